//! The dialects of BNF in which books and standards print their grammars, and pest's grammars. One reader takes them all.
//! This file tells which dialect a text is in. Where it cannot, the error names those that it could be.

mod abnf;
mod declare;
mod exported;
mod expression;
mod lexemes;
mod lexical;
mod lines;
mod loose;
mod names;
mod outline;
mod parser;
mod peg;
mod read;
mod regular;
mod survey;
mod terminals;

pub use exported::Header;

use self::lexemes::{Family, Lexeme, Rule};
use self::read::Text;
use self::survey::{Sign, Survey};
use super::{Reading, yacc};
use crate::source::{Error, Kind, Result, Span};

/// What the user or a file's name has said about a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    Any,
    Ebnf,
    /// Brackets hold an option, as in ISO's and in Wirth's EBNF.
    Iso,
    /// Brackets hold a class of characters.
    W3c,
    Abnf,
    Pest,
}

pub struct Request<'a> {
    pub text: &'a str,
    pub part: Span,
    pub dialect: Dialect,
    /// Whether it is a whole grammar, as a file is. Otherwise it adds to a module.
    pub is_whole: bool,
    /// Whether that module defines a name, and the head that a first line with a bar continues.
    pub defines: &'a dyn Fn(&str) -> bool,
    pub continued: Option<&'a str>,
}

/// `None` if nothing in the text looks like a rule of any dialect.
pub fn read(request: &Request<'_>) -> Option<Result<Reading>> {
    let text = &request.text[request.part.clone()];
    let is_rfc = text.contains("Request for Comments") || text.contains("[Page ");
    if request.dialect == Dialect::Abnf || (request.dialect == Dialect::Any && is_rfc) {
        return abnf(request, text);
    }
    let continues = request.continued.is_some() && text.trim_start().starts_with('|') && text.contains('<');
    let mut survey = Survey::of(text, &Sign::ALL).or_else(|| continues.then(Survey::of_continuation))?;
    survey.has_only_classes = request.dialect == Dialect::W3c || Header::read(text).is_some();
    let read = |family| Text::new(request, &survey, family, false)?.read();
    // gramlab's own errors about a `->` rule are the better ones, but for these forms.
    let is_other_arrow = || {
        text.contains(" => ")
            || text.contains("\"\"")
            || text.lines().any(|line| line.trim_end().ends_with('|'))
    };
    Some(match (request.dialect, survey.sign) {
        (Dialect::Pest, _) => read(Family::Pest),
        _ if survey.is_angled || survey.has_line_alternatives => read(Family::Loose),
        (_, Sign::Arrow) if request.is_whole || is_other_arrow() => read(Family::Loose),
        (_, Sign::Arrow) => return None,
        (Dialect::Any, Sign::Equals) => with_equals(request, &survey),
        (Dialect::Any, Sign::Colon) => return with_colons(request, &survey),
        _ => ebnf(request, &survey),
    })
}

/// An RFC also has code and examples, and an old one defines its rules with `:=`. The sign that gives the most rules holds.
fn abnf(request: &Request<'_>, text: &str) -> Option<Result<Reading>> {
    let surveys = [Sign::Defines, Sign::Equals].map(|sign| Survey::of(text, &[sign]));
    let read = |survey: &Survey| {
        Text::new(request, survey, if survey.is_angled { Family::Loose } else { Family::Abnf }, false)?.read()
    };
    surveys
        .iter()
        .flatten()
        .map(read)
        .max_by_key(|reading| reading.as_ref().map_or(0, |reading| reading.mentions.len()))
}

/// The error that has got furthest tells most.
pub fn furthest(one: Error, other: Error) -> Error {
    let reach = |error: &Error| error.span().map_or(0, |span| span.start);
    if other.is(Kind::Dialects)
        || (other.is(Kind::Unfinished) && reach(&other) >= reach(&one))
        || reach(&other) > reach(&one)
    {
        other
    } else {
        one
    }
}

fn either(dialects: [&str; 2], names: [&str; 2], span: Span) -> Error {
    let ([one, other], [first, second]) = (dialects, names);
    Error::new(format!("this could be {one}, or {other}"))
        .at(span)
        .with_help(format!(
            "first declare `notation {first}` or `notation {second}`, or give one to `:load --notation`"
        ))
        .of_kind(Kind::Dialects)
}

/// pest, ABNF, or the EBNF of ISO or of Wirth.
fn with_equals(request: &Request<'_>, survey: &Survey) -> Result<Reading> {
    if let Ok(pest) = Text::new(request, survey, Family::Pest, false) {
        let is_braced = |body: &[Lexeme<'_>]| {
            body.iter().take(2).any(|one| one.is("{")) && body.last().is_some_and(|last| last.is("}"))
        };
        let chunks = &pest.outline.chunks;
        if !chunks.is_empty() && chunks.iter().all(|chunk| is_braced(&chunk.body)) {
            let reading = pest.read();
            if chunks.len() == 1 && !pest.has(|one| one.is_any("~@$") || one.text == "_") && reading.is_ok() {
                let dialects = ["pest, in which braces hold a rule", "EBNF, in which they repeat it"];
                return Err(either(dialects, ["pest", "ebnf"], chunks[0].head[0].span.clone()));
            }
            return reading;
        }
    }
    let abnf = Text::new(request, survey, Family::Abnf, false)?;
    let chunks = &abnf.outline.chunks;
    let has_prefix =
        |pair: &[Lexeme<'_>]| pair[0].kind == Rule::repeat && pair[1].is_glued && !pair[1].is_any(")]|/,");
    let is_marked = abnf.has(|one| one.kind == Rule::value || one.text.starts_with("%s"))
        || chunks.iter().any(|chunk| {
            chunk.body.windows(2).any(has_prefix) || chunk.head.iter().any(|sign| sign.text == "=/")
        });
    let is_ended =
        chunks.iter().all(|chunk| chunk.body.last().is_some_and(|last| last.comment.trim_end() == ";"));
    let as_abnf = abnf.read();
    let has_bars = abnf.has(|one| one.is("|"));
    if as_abnf.is_ok()
        && !is_ended
        && (is_marked || (abnf.has(|one| one.is("/")) && !has_bars))
        && !is_mostly_prose_to(&abnf, request, survey)
    {
        return as_abnf;
    }
    match (as_abnf, ebnf(request, survey)) {
        (Ok(_), Ok(reading)) if !is_ended && !has_bars && reading.notation.as_deref() == Some("EBNF") => {
            let dialects = ["ABNF, in which nothing is skipped and letter case does not count", "EBNF"];
            Err(either(dialects, ["abnf", "ebnf"], chunks[0].head[0].span.clone()))
        }
        (_, Ok(reading)) => Ok(reading),
        (Ok(reading), Err(_)) if !has_bars && !is_ended => Ok(reading),
        (Err(one), Err(other)) if is_marked => Err(furthest(one, other)),
        (_, Err(error)) => Err(error),
    }
}

/// The ABNF reader skips what it cannot read in a long text. Whether an EBNF reader has to skip much less.
fn is_mostly_prose_to(abnf: &Text<'_>, request: &Request<'_>, survey: &Survey) -> bool {
    Text::new(request, survey, Family::Ebnf, false).is_ok_and(|ebnf| {
        ebnf.outline.ending.is_some() && 2 * ebnf.outline.prose.len() < abnf.outline.prose.len()
    })
}

/// Yacc's rules, or EBNF as Python's grammar has it.
fn with_colons(request: &Request<'_>, survey: &Survey) -> Option<Result<Reading>> {
    let text = &request.text[request.part.clone()];
    // A line of prose has a colon too.
    if (survey.rules < 2 && !text.contains([';', '|', '\'', '"'])) || text.lines().count() > 40 * survey.rules
    {
        return None;
    }
    Some(
        yacc::read_rules(request.text, request.part.clone(), request.defines, request.is_whole)
            .or_else(|error| ebnf(request, survey).map_err(|other| furthest(error, other))),
    )
}

/// Names are not marked. Where no terminal is quoted, the signs may be terminals.
fn ebnf(request: &Request<'_>, survey: &Survey) -> Result<Reading> {
    let mut text = Text::new(request, survey, Family::Ebnf, false)?;
    if let Some(span) =
        text.lexemes.doubtful.clone().filter(|_| {
            survey.sign == Sign::Defines && matches!(request.dialect, Dialect::Any | Dialect::Ebnf)
        })
    {
        let classes = Text::new(request, survey, Family::Ebnf, true)?;
        if classes.has(|one| one.is_any("[{")) {
            // Other brackets are options, so these are too.
        } else if text.has(|one| matches!(one.kind, Rule::class | Rule::hex)) {
            text = classes;
        } else {
            let dialects = [
                "the W3C's EBNF, in which these brackets hold characters",
                "Wirth's, in which they hold an option",
            ];
            return Err(either(dialects, ["w3c", "wirth"], span));
        }
    }
    let is_slip =
        |one: &Lexeme<'_>| one.is_any("\"'") || matches!(one.kind, Rule::literal | Rule::class | Rule::hex);
    let may_be_loose = request.dialect == Dialect::Any
        && !text.has(is_slip)
        && survey.sign != Sign::Equals
        && !has_pattern(&text);
    let is_infix = |three: &[Lexeme<'_>]| {
        three[1].is_any("+*-/") && three[1].is_glued == three[2].is_glued && three[2].kind == Rule::name
    };
    let is_parenthesis = |three: &[Lexeme<'_>]| three[0].is("(") && three[2].is(")");
    let has_terminal_signs = text
        .outline
        .chunks
        .iter()
        .any(|chunk| chunk.body.windows(3).any(|three| is_infix(three) || is_parenthesis(three)));
    let loose = || Text::new(request, survey, Family::Loose, false)?.read();
    match text.read() {
        Ok(_) if may_be_loose && has_terminal_signs => loose(),
        Err(error) if may_be_loose && is_balanced(&text) => loose().map_err(|_| error),
        read => read,
    }
}

/// Whether a rule has something like gramlab's own `/pattern/`.
fn has_pattern(text: &Text<'_>) -> bool {
    let opens = |pair: &[Lexeme<'_>]| pair[0].is("/") && !pair[0].is_glued && pair[1].is_glued;
    !text.request.is_whole && text.outline.chunks.iter().any(|chunk| chunk.body.windows(2).any(opens))
}

fn is_balanced(text: &Text<'_>) -> bool {
    let count = |signs: &str| text.lexemes.all.iter().filter(|one| one.is_any(signs)).count();
    count("([{") == count(")]}")
}
