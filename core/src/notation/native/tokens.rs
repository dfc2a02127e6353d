//! The declarations about tokens: `=`, `-/-` and `scan`.

use super::lexemes::{Lexeme, Rule, lex};
use crate::grammar::{Declaration, LAYOUT, Matcher, Scan, Switch, Yield};
use crate::source::{Error, Mention, Result, Span};

/// `opening` ends with the sign, and `rest` is what follows that.
pub fn definitions(opening: &[Lexeme<'_>], text: &str, rest: Span) -> Result<Vec<Declaration>> {
    let [subjects @ .., sign] = opening else { return Ok(Vec::new()) };
    let is_token = sign.kind() == Rule::equals && subjects[0].text() != LAYOUT;
    if is_token && lex(Rule::no_text, text, rest.clone()).is_ok() {
        return Ok(vec![Declaration::Token(subjects[0].value()?, Vec::new())]);
    }
    let matchers = lex(Rule::matchers, text, rest).map_err(|at| match sign.kind() {
        Rule::equals => Error::new("a token is a /pattern/ or a quoted literal")
            .at(at)
            .hint("for a rule, write `->` or `::=`"),
        _ => Error::new("`-/-` takes a /pattern/ or a quoted literal")
            .at(at)
            .hint("for example `Id -/- /[a-z]/`"),
    })?;
    let matchers: Vec<Matcher> = matchers.iter().map(Lexeme::matcher).collect::<Result<_>>()?;
    match sign.kind() {
        _ if is_token => Ok(vec![Declaration::Token(subjects[0].value()?, matchers)]),
        Rule::equals => Ok(matchers.into_iter().map(Declaration::Layout).collect()),
        _ => {
            let pairs =
                subjects.iter().flat_map(|subject| matchers.iter().map(move |matcher| (subject, matcher)));
            pairs
                .map(|(subject, matcher)| Ok(Declaration::Restriction(subject.element()?, matcher.clone())))
                .collect()
        }
    }
}

pub fn scan(text: &str, rest: Span, mentions: &mut Vec<Mention>) -> Result<Declaration> {
    let parts = lex(Rule::scan, text, rest).map_err(|at| {
        Error::new("`scan` is written `scan <MODE> /PATTERN/ -> TOKEN, push MODE`")
            .at(at)
            .hint("`:help lexers` has all its parts")
    })?;
    let mut scan = Scan::new(Matcher::Pattern("".into()), Yield::Skip);
    for part in parts {
        let inner = part.inner();
        match (part.kind(), inner.text()) {
            (Rule::modes, _) => scan.modes = part.parts().map(|mode| mode.value()).collect::<Result<_>>()?,
            (Rule::line_start, _) => scan.at_line_start = true,
            (Rule::before, _) => scan.before = Some(inner.matcher()?),
            (Rule::arrow, _) | (Rule::result, "skip") => {}
            (Rule::result, "more") => scan.result = Yield::More,
            (Rule::result, "error") => scan.result = Yield::Error,
            (Rule::result, _) => {
                mentions.extend(inner.mentions());
                scan.result = Yield::Token(inner.element()?);
            }
            (Rule::switch, verb) => {
                scan.switches.push(match part.parts().nth(1).map(|mode| mode.value()).transpose()? {
                    Some(mode) if verb == "begin" => Switch::Begin(mode),
                    Some(mode) => Switch::Push(mode),
                    None => Switch::Pop,
                })
            }
            _ => scan.matcher = part.matcher()?,
        }
    }
    Ok(Declaration::Scan(scan.into()))
}
