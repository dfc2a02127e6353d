//! The declarations about tokens: `=`, `-/-` and `scan`.

use super::lexemes::{Lexeme, Rule, lex};
use crate::grammar::{
    Declaration, Element, LAYOUT, LexerOptions, Matcher, Module, Moment, Nest, Scan, Switch, Text, Yield,
};
use crate::notation::{flex, yacc};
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

/// A literal of Bison that its lexer never returns is a token without a text, with its quotes in its name.
fn returned(token: Element, module: Option<&Module>) -> Element {
    let (Element::Match(Matcher::Literal(text)), Some(module)) = (&token, module) else { return token };
    let names = ['\'', '"'].map(|mark| yacc::quoted(text, mark));
    let declared = module.declarations().find_map(|declaration| match declaration {
        Declaration::Token(name, matchers)
            if matchers.is_empty() && names.iter().any(|own| **own == **name) =>
        {
            Some(name)
        }
        _ => None,
    });
    declared.map_or(token, |name| Element::Name(name.clone()))
}

pub fn scan(
    text: &str,
    rest: Span,
    module: Option<&Module>,
    mentions: &mut Vec<Mention>,
) -> Result<Declaration> {
    let parts = lex(Rule::scan, text, rest.clone()).map_err(|at| {
        Error::new("`scan` is written `scan <MODE> /PATTERN/ -> TOKEN, push MODE`")
            .at(at)
            .hint("`:help lexers` has all its parts")
    })?;
    let mut scan = Scan::new(Matcher::Pattern("".into()), Yield::Skip);
    for part in parts {
        let inner = part.inner();
        match (part.kind(), inner.text()) {
            (Rule::options, _) => return options(&part),
            (Rule::helper, _) => {
                let empty = || {
                    inner.error("this code defines no function, variable or type").hint(
                        "for example `scan with \"int is_type(char *name) { return isupper(*name); }\"`",
                    )
                };
                return flex::Helper::new(inner.value()?).map(Declaration::of).ok_or_else(empty);
            }
            (Rule::moment, word) => {
                scan = Scan::at(if word == "start" { Moment::Start } else { Moment::Entry })
            }
            (Rule::code, _) => scan.code = Some(inner.value()?),
            (Rule::condition, _) => scan.condition = Some(inner.value()?),
            (Rule::written, _) => scan.written = Some(inner.value()?),
            (Rule::nest, _) => {
                let patterns = part.parts().map(|own| own.text()[1..own.text().len() - 1].into()).collect();
                let nest = Nest::new(patterns).map_err(|error| error.at(part.span()))?;
                (scan.matcher, scan.nest) = (nest.approximation(), Some(nest));
            }
            (Rule::warn, _) => scan.warns = true,
            (Rule::other, _) => {
                mentions.extend(inner.mentions());
                scan.others.push(returned(inner.element()?, module));
            }
            (Rule::modes, _) => scan.modes = modes(&part)?,
            (Rule::line_start, _) => scan.at_line_start = true,
            (Rule::before, _) => scan.before = Some(inner.matcher_of_bytes()?),
            (Rule::arrow, _) | (Rule::result, "skip") => {}
            (Rule::result, "more") => scan.result = Yield::More,
            (Rule::result, "error") => scan.result = Yield::Error,
            (Rule::result, _) => {
                mentions.extend(inner.mentions());
                scan.result = Yield::Token(returned(inner.element()?, module));
            }
            (Rule::switch, verb) => {
                scan.switches.push(match part.parts().nth(1).map(|mode| mode.value()).transpose()? {
                    Some(mode) if verb == "begin" => Switch::Begin(mode),
                    Some(mode) => Switch::Push(mode),
                    None => Switch::Pop,
                })
            }
            _ => scan.matcher = part.matcher_of_bytes()?,
        }
    }
    if scan.code.is_none() && (scan.moment != Moment::Match || !scan.others.is_empty()) {
        return Err(Error::new("this rule needs code that decides what it does")
            .at(rest)
            .hint("add `by \"CODE\"`; see `:help flex`"));
    }
    Ok(Declaration::Scan(scan.into()))
}

fn modes(list: &Lexeme<'_>) -> Result<Vec<Text>> {
    list.parts().map(|mode| mode.value()).collect()
}

fn options(line: &Lexeme<'_>) -> Result<Declaration> {
    let mut options = LexerOptions::default();
    for part in line.parts() {
        match part.kind() {
            Rule::all_modes => options.modes = modes(&part.inner())?,
            Rule::usual => options.usual_modes = modes(&part.inner())?,
            Rule::wrapper => options.wrapper = Some(part.inner().value()?),
            _ => options.is_caseless = true,
        }
    }
    Ok(Declaration::of(flex::Options(options)))
}
