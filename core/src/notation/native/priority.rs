//! Reads what follows `priority` and `precedence`.

use super::body::Body;
use super::lexemes::{Lexeme, Rule, lex};
use crate::grammar::{Declaration, Form, Level, Member, Placement, PrecedenceLine, Production, Selector};
use crate::source::{Error, Mention, Result, Span};

pub fn priority(text: &str, span: Span, mentions: &mut Vec<Mention>) -> Result<Declaration> {
    let levels = lex(Rule::priority, text, span).map_err(|at| {
        Error::new("a priority is a chain of rules, or groups of rules, joined by `>`")
            .at(at)
            .hint("for example `priority \"*\" > {left: \"+\", minus, [E -> E or E]}`")
    })?;
    mentions.extend(levels.iter().flat_map(Lexeme::mentions));
    let read: Vec<Level> = levels.iter().map(level).collect::<Result<_>>()?;
    if let [Level { associativity: None, .. }] = read[..] {
        return Err(levels[0]
            .error("this priority says nothing")
            .hint("put it above another rule with `>`, or give it a side, as in `{left: \"+\"}`"));
    }
    Ok(Declaration::Priority(read))
}

pub fn precedence(text: &str, span: Span, mentions: &mut Vec<Mention>) -> Result<Declaration> {
    let mut parts = lex(Rule::precedence, text, span).map_err(|at| {
        Error::new("a precedence is one group of tokens")
            .at(at)
            .hint("for example `precedence {left: \"+\", MINUS}`, perhaps with `above TOKEN` or `below TOKEN` after it")
    })?;
    let placement = match parts.pop_if(|last| last.kind() == Rule::placement) {
        None => Placement::Top,
        Some(placement) => match &placement.parts().collect::<Vec<_>>()[..] {
            [side, token] if side.text() == "above" => Placement::Above(token.element()?),
            [_, token] => Placement::Below(token.element()?),
            _ => Placement::Joining,
        },
    };
    let (sides, tokens): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| part.kind() == Rule::associativity);
    mentions.extend(tokens.iter().flat_map(Lexeme::mentions));
    let tokens = tokens.iter().map(Lexeme::element).collect::<Result<_>>()?;
    let associativity = sides.first().map(Lexeme::associativity);
    Ok(Declaration::Precedence(PrecedenceLine { associativity, tokens, placement }.into()))
}

fn level(level: &Lexeme<'_>) -> Result<Level> {
    let (sides, members): (Vec<_>, Vec<_>) =
        level.parts().partition(|part| part.kind() == Rule::associativity);
    let member = |member| Ok(Member { selector: selector(member)?, rules: Vec::new() });
    Ok(Level {
        associativity: sides.first().map(Lexeme::associativity),
        members: members.iter().map(member).collect::<Result<_>>()?,
    })
}

fn selector(member: &Lexeme<'_>) -> Result<Selector> {
    match member.kind() {
        Rule::literals => {
            member.parts().map(|part| part.value()).collect::<Result<_>>().map(Selector::Literals)
        }
        Rule::operator => Ok(Selector::Literals(vec![member.value()?])),
        Rule::whole => whole(member),
        _ => member.value().map(Selector::Label),
    }
}

fn whole(member: &Lexeme<'_>) -> Result<Selector> {
    let mut parts: Vec<_> = member.parts().collect();
    let may_be_missing = parts.pop_if(|last| last.kind() == Rule::may_be_missing).is_some();
    let form = if parts[1].kind() == Rule::arrow { Form::Textbook } else { Form::Ebnf };
    let mut body = Body::default();
    body.extend(parts.drain(2..))?;
    let Ok([alternative]) = <[_; 1]>::try_from(body.finish()?) else {
        return Err(member.error("brackets hold one alternative").hint("list several as `{[…], […]}`"));
    };
    let production = Production { head: parts[0].value()?, body: alternative.elements, form };
    Ok(Selector::Whole { production, may_be_missing })
}
