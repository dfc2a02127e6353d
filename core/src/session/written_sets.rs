//! A claim about FIRST, FOLLOW or nullable, read in the ways that books and students write it, and compared with the truth.
//!
//! Braces and commas may be terminals too. Where that leaves a text two readings, the one nearer to the truth is taken,
//! and the answer shows it.

use crate::cfg::{SymbolId, Syntax};
use crate::grammar::typography::{visible, with_plain_primes};
use crate::grammar::{Quoted, join};
use crate::source::{Error, Result, did_you_mean};

const EMPTY: &str = "ε";
const EMPTY_WORDS: [&str; 12] =
    ["ε", "ϵ", "λ", "Λ", "eps", "epsilon", "\\epsilon", "lambda", "empty", "%empty", "''", "\"\""];
const END_WORDS: [&str; 8] = ["$", "$end", "eof", "<eof>", "#", "⊣", "⊥", "$$"];
const NOTHING: [&str; 3] = ["∅", "Ø", "none"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    First,
    Follow,
    Nullable,
}

pub struct Claim<'a> {
    kind: Kind,
    /// What stands between the name of the set and the `=`, and what after that.
    subject: &'a str,
    members: Option<&'a str>,
}

pub struct Verdict {
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    pub finding: String,
}

/// A terminal by its text or name, in quotes or not, or the end by one of its signs.
pub fn terminal_named(syntax: &Syntax, word: &str) -> Option<SymbolId> {
    symbol_named(syntax, word, true)
        .or_else(|| END_WORDS.contains(&&*word.to_lowercase()).then_some(SymbolId::END))
}

fn symbol_named(syntax: &Syntax, word: &str, is_terminal: bool) -> Option<SymbolId> {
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
fn words(text: &str, cuts_at_commas: bool) -> Vec<&str> {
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

impl<'a> Claim<'a> {
    /// `None` if the text is about something else.
    pub fn read(text: &'a str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
        let kind = match &*name.to_lowercase() {
            "first" => Kind::First,
            "follow" => Kind::Follow,
            "nullable" => Kind::Nullable,
            _ => return None,
        };
        let (subject, members) =
            rest.split_once('=').map_or((rest, None), |(subject, members)| (subject, Some(members.trim())));
        let subject = subject.trim().trim_end_matches(':').trim_end();
        let inner = [('(', ')'), ('[', ']')]
            .iter()
            .find_map(|&(open, close)| subject.strip_prefix(open)?.strip_suffix(close));
        Some(Self { kind, subject: inner.unwrap_or(subject).trim(), members })
    }

    pub fn check(&self, syntax: &Syntax, start: SymbolId) -> Result<Verdict> {
        let name = |symbol: SymbolId| syntax.symbol(symbol).name.to_string();
        let listed = |set: fixedbitset::FixedBitSet| -> Vec<String> {
            super::commands::terminals(syntax).filter(|own| set[own.index()]).map(name).collect()
        };
        let subject = self.symbols(syntax)?;
        let (title, truth, is_nullable) = match (self.kind, &subject[..], self.members) {
            (Kind::First, [_, ..], Some(_)) => {
                let (first, is_nullable) = syntax.first_of(&subject);
                (format!("FIRST({})", self.subject), listed(first), is_nullable)
            }
            (Kind::Follow, &[symbol], Some(_)) => {
                (format!("FOLLOW({})", self.subject), listed(syntax.follow(start).of(symbol)), false)
            }
            (Kind::Nullable, [], Some(_)) => {
                // A student does not know of the symbols that stand for lists and options.
                let named = syntax.named_symbols().filter(|(own, _)| syntax.nullable()[own.index()]);
                (
                    "the set of nullable symbols".to_owned(),
                    named.map(|(_, name)| name.to_owned()).collect(),
                    false,
                )
            }
            (Kind::Nullable, [_, ..], _) => return self.check_nullable(&subject, syntax),
            _ => {
                return Err(Error::new("this claim about a set is not complete")
                    .hint("it is written `first X = a b`, `follow X = a $` or `nullable = X Y`"));
            }
        };
        let compared = |claimed: Vec<String>| {
            let missing: Vec<String> = truth.iter().filter(|own| !claimed.contains(own)).cloned().collect();
            let is_extra = |own: &&String| !(truth.contains(own) || (is_nullable && *own == EMPTY));
            let extra: Vec<String> = claimed.iter().filter(is_extra).cloned().collect();
            (claimed, missing, extra)
        };
        let readings = self.readings(syntax).into_iter().map(compared);
        let (claimed, missing, extra) =
            readings.min_by_key(|(_, missing, extra)| missing.len() + extra.len()).unwrap_or_default();

        let is_right = missing.is_empty() && extra.is_empty();
        let mut finding = format!("{title} is {}{}", if is_right { "" } else { "not " }, braced(&claimed));
        for (word, members) in [("missing", &missing), ("extra", &extra)] {
            if !members.is_empty() {
                finding += &format!("; {word}: {}", spaced(members));
            }
        }
        if is_right && is_nullable && !claimed.iter().any(|own| own == EMPTY) {
            finding += &format!(", and many books add ε, since {} is nullable", self.subject);
        }
        Ok(Verdict { missing, extra, finding })
    }

    /// `nullable X`, and `nullable(X) = no`.
    fn check_nullable(&self, symbols: &[SymbolId], syntax: &Syntax) -> Result<Verdict> {
        let is_claimed = match self.members.map(str::to_lowercase).as_deref() {
            None | Some("yes" | "true") => true,
            Some("no" | "false") => false,
            Some(_) => {
                return Err(Error::new("`yes` or `no` is expected after the `=`")
                    .hint("`nullable = X Y` names all nullable symbols"));
            }
        };
        let wrong = symbols.iter().filter(|own| syntax.nullable()[own.index()] != is_claimed);
        let wrong: Vec<String> = wrong.map(|&own| syntax.symbol(own).name.to_string()).collect();
        let not = if is_claimed == wrong.is_empty() { "" } else { "not " };
        let finding = format!(
            "{} is {not}nullable",
            if wrong.is_empty() { self.subject.to_owned() } else { spaced(&wrong) }
        );
        let (missing, extra) = if is_claimed { (Vec::new(), wrong) } else { (wrong, Vec::new()) };
        Ok(Verdict { missing, extra, finding })
    }

    fn symbols(&self, syntax: &Syntax) -> Result<Vec<SymbolId>> {
        let symbol = |word: &str| {
            symbol_named(syntax, word, false).or_else(|| symbol_named(syntax, word, true)).ok_or_else(|| {
                let names = syntax.named_symbols().map(|(_, name)| name);
                Error::new(format!("{} has no symbol `{word}`", syntax.module))
                    .with_help(did_you_mean(word, names))
            })
        };
        let is_list = self.kind == Kind::Nullable;
        words(self.subject, is_list).into_iter().filter(|&word| !is_list || word != ",").map(symbol).collect()
    }

    /// The name of the member that a word stands for, if the grammar has one.
    fn member(&self, word: &str, syntax: &Syntax) -> Option<String> {
        let symbol = match self.kind {
            Kind::Nullable => symbol_named(syntax, word, false),
            _ => terminal_named(syntax, word),
        };
        match symbol {
            Some(symbol) => Some(syntax.symbol(symbol).name.to_string()),
            None => (EMPTY_WORDS.contains(&word) || EMPTY_WORDS.contains(&&*word.to_lowercase()))
                .then(|| EMPTY.to_owned()),
        }
    }

    /// The sets that the text may mean, the likeliest first.
    fn readings(&self, syntax: &Syntax) -> Vec<Vec<String>> {
        let (text, is_known) =
            (self.members.unwrap_or_default(), |word: &str| self.member(word, syntax).is_some());
        let mut insides = Vec::from_iter(text.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')));
        if insides.is_empty()
            || (is_known("{")
                && is_known("}")
                && words(text, true).iter().all(|&own| own == "," || is_known(own)))
        {
            insides.push(text);
        }
        let mut lists: Vec<Vec<&str>> = Vec::new();
        for inside in insides {
            let parts = words(inside, true);
            let has_commas = parts.len() % 2 == 1 && parts.iter().skip(1).step_by(2).all(|&part| part == ",");
            if has_commas {
                lists.push(parts.iter().step_by(2).copied().collect());
            }
            let mut spaced = Vec::new();
            for word in words(inside, false) {
                match is_known(word) {
                    true => spaced.push(word),
                    false => spaced.extend(words(word, true).into_iter().filter(|&part| part != ",")),
                }
            }
            // A set has its comma once.
            if !has_commas || spaced.iter().filter(|&&word| word == ",").count() <= 1 {
                lists.push(spaced);
            }
        }
        let named = |list: Vec<&str>| {
            let mut names = Vec::new();
            for word in list.into_iter().filter(|word| is_known(word) || !NOTHING.contains(word)) {
                let name = self.member(word, syntax).unwrap_or_else(|| word.to_owned());
                if !names.contains(&name) {
                    names.push(name);
                }
            }
            names
        };
        lists.into_iter().map(named).collect()
    }
}

/// Quotes tell a brace or a comma that is a member from one that is not.
fn spaced(members: &[String]) -> String {
    let shown = |own: &String| {
        if own.contains([',', '{', '}', ';', ' ']) {
            Quoted(own).to_string()
        } else {
            visible(own).into_owned()
        }
    };
    join(members.iter().map(shown), " ")
}

fn braced(members: &[String]) -> String {
    if members.is_empty() { "empty".to_owned() } else { format!("{{ {} }}", spaced(members)) }
}
