//! The members of a set as people write them: with or without braces, commas and quotes.
//!
//! Those signs may be terminals too. Where that leaves a text several readings, all are given.

use crate::cfg::{SymbolId, Syntax};
use crate::grammar::Quoted;
use crate::grammar::typography::with_plain_primes;
use crate::source::{Error, Result};

pub const EMPTY: &str = "ε";
const EMPTY_WORDS: &str = r#"ε ϵ 𝜀 𝜖 ɛ λ eps epsilon \epsilon \varepsilon lambda \lambda empty %empty '' """#;
const END_WORDS: &str = r"$ \$ $$ $end eof <eof> # ⊣ ⊥";
const NOTHING: [&str; 4] = ["∅", "Ø", "none", "\\emptyset"];
const BRACKETS: [(&str, &str); 3] = [("{", "}"), ("\\{", "\\}"), ("[", "]")];

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|own| own == word.to_lowercase())
}

pub fn is_empty_word(word: &str) -> bool {
    is_among(word, EMPTY_WORDS)
}

/// A terminal by its text or name, in quotes or not, or the end by one of its signs.
pub fn terminal_named(syntax: &Syntax, word: &str) -> Option<SymbolId> {
    symbol_named(syntax, word, true).or_else(|| is_among(word, END_WORDS).then_some(SymbolId::END))
}

pub fn symbol_named(syntax: &Syntax, word: &str, is_terminal: bool) -> Option<SymbolId> {
    let bare = [('"', '"'), ('\'', '\''), ('`', '`'), ('‘', '’'), ('“', '”'), ('<', '>')]
        .iter()
        .find_map(|&(open, close)| word.strip_prefix(open)?.strip_suffix(close));
    let find = |name: &str| {
        let is_it = |&symbol: &SymbolId| {
            let own = &*syntax.symbol(symbol).name;
            syntax.is_terminal(symbol) == is_terminal
                && (own == name || (is_terminal && Quoted(own).to_string() == name))
        };
        syntax.symbol_ids().find(is_it)
    };
    let by_text =
        |text: &str| syntax.terminals().find(|&own| is_terminal && syntax.keyword(own) == Some(text));
    let all = [Some(word), bare, Some(&with_plain_primes(word))]
        .into_iter()
        .flatten()
        .map(str::to_owned)
        .collect::<Vec<_>>();
    all.iter().find_map(|name| find(name)).or_else(|| all.iter().find_map(|text| by_text(text)))
}

/// Cuts a text at its blanks, and perhaps at its commas, but not inside quotes. A comma that cuts is a word too.
pub fn words(text: &str, cuts_at_commas: bool) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), text.trim());
    let is_cut = |c: char| c.is_whitespace() || (cuts_at_commas && c == ',');
    while let Some(first) = rest.chars().next() {
        let closing =
            rest[first.len_utf8()..].find(first).filter(|&inside| inside > 0 && "\"'`".contains(first));
        let is_word =
            |&end: &usize| rest[end..].chars().next().is_none_or(|next| next.is_whitespace() || next == ',');
        let quoted = closing.map(|inside| inside + 2).filter(is_word);
        let length = quoted.or(rest.find(is_cut)).unwrap_or(rest.len()).max(first.len_utf8());
        words.push(&rest[..length]);
        rest = rest[length..].trim_start();
    }
    words
}

pub struct Members<'a> {
    pub syntax: &'a Syntax,
    /// Otherwise they are nonterminals.
    pub are_terminals: bool,
}

impl Members<'_> {
    /// The name of the member that a word stands for, if the grammar has one.
    fn member(&self, word: &str) -> Option<String> {
        let symbol = if self.are_terminals {
            terminal_named(self.syntax, word)
        } else {
            symbol_named(self.syntax, word, false)
        };
        match symbol {
            Some(symbol) => Some(self.syntax.symbol(symbol).name.to_string()),
            None => is_empty_word(word).then(|| EMPTY.to_owned()),
        }
    }

    fn is_known(&self, word: &str) -> bool {
        self.member(word).is_some()
    }

    fn has_only_members(&self, text: &str) -> bool {
        words(text, true).iter().all(|&word| word == "," || self.is_known(word))
    }

    /// The sets that a text may mean, the likeliest first. A word that the grammar lacks stands for itself, unless it looks like
    /// a piece of punctuation.
    pub fn readings(&self, text: &str) -> Result<Vec<Vec<String>>> {
        let text = self.tidied(text);
        let mut insides: Vec<&str> = BRACKETS
            .iter()
            .filter_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close))
            .collect();
        if insides.is_empty() || self.has_only_members(&text) {
            insides.push(&text);
        }
        let (mut readings, mut stray) = (Vec::new(), None);
        for list in insides.into_iter().flat_map(|inside| self.lists(inside)) {
            match list.iter().find(|word| {
                !self.is_known(word)
                    && (word.contains(['{', '}', '∪']) || (word.len() > 1 && word.contains(['[', ']'])))
            }) {
                Some(&word) => stray = stray.or(Some(word)),
                None => readings.push(self.names(&list)),
            }
        }
        match stray.filter(|_| readings.is_empty()) {
            Some(word) => Err(Error::new(format!("this set cannot be read at `{word}`"))
                .hint("write it as `{ a, b }` or as `a b`, with both braces or neither")),
            None => Ok(readings),
        }
    }

    /// Without a comment or a full stop at its end, and with commas for other ways to join members.
    fn tidied(&self, mut text: &str) -> String {
        // A `#` before more members, or before none, is the end marker.
        let is_comment = |&(at, _): &(usize, &str)| {
            !self.has_only_members(text[at + 2..].trim_end_matches(['}', ']', '.']))
        };
        if let Some((at, _)) = text.match_indices(" #").find(is_comment) {
            text = text[..at].trim_end();
        }
        if text.starts_with('{') && text.ends_with("}.") {
            text = &text[..text.len() - 1];
        }
        let parts: Vec<&str> = text.split('∪').map(str::trim).collect();
        let insides: Option<Vec<&str>> =
            parts.iter().map(|part| part.strip_prefix('{')?.strip_suffix('}')).collect();
        let text = insides
            .filter(|all| all.len() > 1)
            .map_or(text.to_owned(), |all| format!("{{{}}}", all.join(", ")));
        if self.is_known(";") { text } else { text.replace(';', ",") }
    }

    /// The words of a text as a list with commas, if it is one, and as one with blanks.
    fn lists<'t>(&self, text: &'t str) -> Vec<Vec<&'t str>> {
        let (parts, mut lists) = (words(text, true), Vec::new());
        let has_commas = parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(|&part| part == ",");
        if has_commas {
            lists.push(parts.iter().step_by(2).copied().collect());
        }
        let mut spaced = Vec::new();
        for word in words(text, false) {
            if self.is_known(word) {
                spaced.push(word);
            } else {
                spaced.extend(words(word, true).into_iter().filter(|&part| part != ","));
            }
        }
        // A set has its comma once.
        if !has_commas || spaced.iter().filter(|&&word| word == ",").count() <= 1 {
            lists.push(spaced);
        }
        lists
    }

    fn names(&self, list: &[&str]) -> Vec<String> {
        let mut names = Vec::new();
        for &word in list.iter().filter(|word| self.is_known(word) || !NOTHING.contains(word)) {
            let name = self.member(word).unwrap_or_else(|| word.to_owned());
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}
