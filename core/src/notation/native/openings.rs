//! What the beginning of a line tells, before the line is read.

use rustc_hash::FxHashSet;

use super::lexemes::{Lexeme, Rule, lex};
use super::pieces::ARROWS;
use super::{KEYWORDS, declarations};
use crate::grammar::Text;
use crate::grammar::typography::with_plain_primes;
use crate::source::{Error, Span, did_you_mean, lines};

/// The names that a text seems to define, in whichever module.
pub fn defined_names(text: &str) -> FxHashSet<Text> {
    let mut names = FxHashSet::default();
    for line in lines(text) {
        let opening = lex(Rule::opening, text, line.clone()).unwrap_or_default();
        if let [.., name, sign] = &opening[..]
            && sign.kind() != Rule::not_followed_by
        {
            names.extend(name.value());
        }
        let line = &text[line];
        for (at, _) in ARROWS.iter().flat_map(|arrow| line.match_indices(arrow)) {
            let word = line[..at].trim_end().rsplit([' ', '\t', ',', ';']).next().unwrap_or_default();
            if word.starts_with(char::is_alphabetic) {
                names.insert(with_plain_primes(word).into());
            }
        }
    }
    names
}

/// Whether a line is one that no other notation has: it begins with a keyword, or gives a token a pattern.
pub fn is_directive(text: &str, line: Span) -> bool {
    let opening = lex(Rule::opening, text, line.clone()).unwrap_or_default();
    let is_own = opening.last().is_some_and(|last| match last.kind() {
        Rule::equals => text[last.span().end..line.end].trim_start().starts_with('/'),
        kind => matches!(kind, Rule::keyword | Rule::not_followed_by),
    });
    is_own && !text[line.clone()].starts_with([' ', '\t']) && declarations(text, line, None).is_ok()
}

/// In a module in SDF, `->` is SDF's arrow, and what is no other declaration is SDF too.
pub fn is_sdf(opening: Option<&[Lexeme<'_>]>, line: &str) -> bool {
    match opening.map(|opening| opening.last().map(|last| (last.kind(), last.text()))) {
        None | Some(Some((Rule::arrow | Rule::not_followed_by, _))) => true,
        Some(Some((Rule::keyword, word))) => {
            !matches!(word, "example" | "corpus" | "priority") && line.contains("->")
        }
        Some(_) => false,
    }
}

/// The error for a line that opens as nothing does.
pub fn unknown(whole: &str, line: &Span) -> Error {
    let text = whole[line.clone()].trim();
    let start = line.start + whole[line.clone()].find(text).unwrap_or(0);
    let word = text.split_whitespace().next().unwrap_or_default();
    let after = text[word.len()..].trim_start();
    let help = if text.contains("):") || text.contains(" :: ") {
        "outside a `.eag` file or a `%%eag` cell, a rule of an affix grammar takes one line and ends with `.`"
            .to_owned()
    } else if word.starts_with('%') {
        "`notation bison` makes a module take Bison's lines, and `:load FILE.y` makes such a module"
            .to_owned()
    } else if word.ends_with(':') || (after.starts_with(':') && !after.starts_with("::=")) {
        "a rule is written `E -> E + n` or `E ::= E \"+\" N`; `:load FILE.y` reads Bison's notation"
            .to_owned()
    } else if matches!(word, "context-free" | "lexical" | "exports" | "sorts") {
        "`notation sdf2` makes a module take SDF; see `:help sdf`".to_owned()
    } else if text.contains("->") || text.contains("::=") || text.contains('→') {
        "the head of a rule is one name, without quotes".to_owned()
    } else if matches!(word, "help" | "quit" | "exit" | "parse" | "load" | "undo") {
        format!("commands start with a colon: `:{word}`")
    } else {
        "a rule is written `E -> E + n`, and `:parse TEXT` parses a text; `:help` tells more".to_owned()
    };
    Error::new("this line is neither a declaration nor a command")
        .at(start..start + text.len())
        .with_help(help)
        .with_help(did_you_mean(word, KEYWORDS))
}
