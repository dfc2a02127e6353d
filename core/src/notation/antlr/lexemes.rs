//! The words and signs of an ANTLR grammar.

use pest::Parser;

use crate::notation::imported_name;
use crate::source::{Error, Kind, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/antlr/antlr.pest"]
struct Antlr;

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub kind: Rule,
    pub text: String,
    pub span: Span,
}

impl Lexeme {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span.clone())
    }

    pub fn is_token_name(&self) -> bool {
        self.kind == Rule::name && is_token_name(&self.text)
    }
}

pub fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

/// Without the comments. `base` is the offset of the text.
pub fn lex(text: &str, base: usize) -> Result<Vec<Lexeme>> {
    let pairs = Antlr::parse(Rule::file, text)
        .map_err(|_| Error::new("this is not ANTLR's notation").at(base..base))?;
    let lexeme = |pair: pest::iterators::Pair<'_, Rule>| Lexeme {
        kind: pair.as_rule(),
        text: imported_name(pair.as_str()).to_owned(),
        span: base + pair.as_span().start()..base + pair.as_span().end(),
    };
    let lexemes: Vec<Lexeme> =
        pairs.filter(|pair| !matches!(pair.as_rule(), Rule::EOI | Rule::comment)).map(lexeme).collect();
    let Some(stray) = lexemes.iter().find(|lexeme| lexeme.kind == Rule::stray) else { return Ok(lexemes) };
    Err(match &*stray.text {
        "{" => stray.error("this `{` is never closed").of_kind(Kind::Unfinished),
        "'" | "\"" | "[" => stray.error(format!("this `{}` is never closed", stray.text)),
        "/" if text[stray.span.start - base..].starts_with("/*") => {
            stray.error("this comment is never closed").of_kind(Kind::Unfinished)
        }
        sign => stray.error(format!("`{}` means nothing in an ANTLR grammar", sign.escape_debug())),
    })
}

/// Some part of a rule without its comments, and with one space for each gap.
pub fn in_one_line(text: &str, keeps_actions: bool) -> String {
    let (lexemes, mut line, mut end) = (lex(text, 0).unwrap_or_default(), String::new(), 0);
    for (at, lexeme) in lexemes.iter().enumerate() {
        let is_action = lexeme.kind == Rule::code
            && lexemes.get(at + 1).is_none_or(|next| next.text != "?")
            && lexemes[..at].last().is_none_or(|before| !matches!(&*before.text, "options" | "="));
        if is_action && !keeps_actions {
            continue;
        }
        if lexeme.span.start > end && !line.is_empty() {
            line.push(' ');
        }
        line += &text[lexeme.span.clone()];
        end = lexeme.span.end;
    }
    line
}

/// The length of the comment that a text begins with.
pub fn comment_length(text: &str) -> Option<usize> {
    Some(Antlr::parse(Rule::comment, text).ok()?.as_str().len())
}
