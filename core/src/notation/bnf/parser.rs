//! Reads the body of one rule. All dialects share this parser; they differ in the lexemes that they have.

use super::expression::{Definition, Expression};
use super::lexemes::{Family, Lexeme, Rule, angled_name};
use super::outline::Chunk;
use super::survey::Survey;
use super::terminals;
use crate::grammar::typography::{EMPTY, NEARLY_EMPTY, with_plain_primes};
use crate::grammar::{Text, Times};
use crate::source::{Error, Kind, Mention, Result, Span, max_nesting, too_deep};

/// What the text as a whole has shown about its signs.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub family: Family,
    pub survey: &'a Survey,
    /// Whether commas join the symbols, so that a space is part of a name.
    pub has_commas: bool,
    pub braces_only_group: bool,
    pub has_escapes: bool,
}

struct Parser<'a, 'b> {
    style: Style<'b>,
    head: &'b str,
    rest: &'b [Lexeme<'a>],
    last: &'b Lexeme<'a>,
    mentions: &'b mut Vec<Mention>,
}

/// It has no alternatives if it is only described, in a comment or in prose.
pub fn definition(chunk: &Chunk<'_>, style: Style<'_>, mentions: &mut Vec<Mention>) -> Result<Definition> {
    let sign = &chunk.head[chunk.head.len() - 1];
    let mut parser = Parser { style, head: &chunk.name, rest: &chunk.body, last: sign, mentions };
    let mut is_atomic = false;
    let mut alternatives = if style.family == Family::Pest {
        is_atomic = parser
            .take_if(|next| next.is_any("@$!") || next.text == "_")
            .is_some_and(|modifier| modifier.is_any("@$"));
        let opener = parser
            .take_if(|next| next.is("{"))
            .ok_or_else(|| sign.error("a pest rule is written `name = { … }`"))?;
        let alternatives = parser.alternatives(0)?;
        parser.close(opener)?;
        alternatives
    } else {
        parser.alternatives(0)?
    };
    if let Some(next) = parser.rest.first() {
        return Err(unexpected(next, style.family));
    }
    let says_empty = ["empty", "nothing", "epsilon", "ε", "null"]
        .iter()
        .any(|word| sign.comment.to_lowercase().contains(word));
    if chunk.body.is_empty() && !sign.comment.is_empty() && !says_empty {
        alternatives.clear();
    }
    if let [(Expression::Name(prose), _)] = &alternatives[..]
        && prose.starts_with(['?', '!', '<'])
        && style.family != Family::Abnf
    {
        alternatives.clear();
    }
    Ok(Definition {
        name: chunk.name.as_str().into(),
        span: chunk.head[0].span.start..parser.last.span.end,
        alternatives,
        is_atomic,
    })
}

fn unexpected(lexeme: &Lexeme<'_>, family: Family) -> Error {
    match lexeme.text {
        ")" | "]" | "}" => lexeme.error(format!("this `{}` closes no bracket", lexeme.text)),
        "\"" | "'" | "“" | "‘" => {
            lexeme.error("this quote is never closed").hint("close it on the same line")
        }
        "::=" | "=" if family != Family::Pest => lexeme
            .error(format!("`{}` cannot stand inside a rule", lexeme.text))
            .hint("does the rule before it lack its end?"),
        sign => lexeme
            .error(format!("`{sign}` means nothing here"))
            .with_help(format!("a terminal needs quotes: \"{sign}\"")),
    }
}

impl<'a, 'b> Parser<'a, 'b> {
    fn take_if(&mut self, test: impl Fn(&Lexeme<'a>) -> bool) -> Option<&'b Lexeme<'a>> {
        let (next, rest) = self.rest.split_first().filter(|(next, _)| test(next))?;
        (self.last, self.rest) = (next, rest);
        Some(next)
    }

    fn close(&mut self, opener: &Lexeme<'_>) -> Result<()> {
        let closer = match opener.text {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        match (self.take_if(|next| next.is(closer)), self.rest.first()) {
            (Some(_), _) => Ok(()),
            (None, Some(next)) if !next.is_any(")]}") => Err(unexpected(next, self.style.family)),
            (None, next) => {
                let error = opener.error(format!("this `{}` is never closed", opener.text));
                Err(if next.is_none() { error.of_kind(Kind::Unfinished) } else { error })
            }
        }
    }

    fn bars(&self) -> &'static str {
        if self.style.family == Family::Pest { "|" } else { "|/" }
    }

    fn alternatives(&mut self, depth: usize) -> Result<Vec<(Expression, Span)>> {
        let (mut all, mut is_gap, bars) = (Vec::<(Expression, Span)>::new(), false, self.bars());
        // A bar before the first of several lines is only layout, unless a comment says that it is not.
        if self.last.comment.is_empty() {
            let is_pest = self.style.family == Family::Pest;
            self.take_if(|next| next.is("|") && (is_pest || (next.indent.is_some() && depth == 0)));
        }
        loop {
            let first = self.rest.first().unwrap_or(self.last);
            if !all.is_empty() && self.take_if(|next| next.kind == Rule::ellipsis).is_some() {
                is_gap = true;
            } else {
                let mut body = self.sequence(depth)?;
                let mut span = first.span.start.min(self.last.span.start)..self.last.span.end;
                if let Some((low, before)) = all.pop_if(|_| std::mem::take(&mut is_gap)) {
                    (body, span.start) = (self.range(&low, &body)?, before.start);
                }
                all.push((body, span));
            }
            if self.take_if(|next| next.is_any(bars)).is_none() {
                return if is_gap {
                    Err(self.last.error("a range needs its last character"))
                } else {
                    Ok(all)
                };
            }
        }
    }

    fn range(&self, first: &Expression, last: &Expression) -> Result<Expression> {
        let (first, last) = first
            .letter()
            .zip(last.letter())
            .ok_or_else(|| self.last.error("a range runs from one character to another"))?;
        terminals::between(first.into(), last.into(), self.last).map(Expression::Set)
    }

    fn sequence(&mut self, depth: usize) -> Result<Expression> {
        let (mut parts, bars) = (Vec::new(), self.bars());
        let joint = if self.style.family == Family::Pest { "~" } else { "," };
        while self.rest.first().is_some_and(|next| !next.is_any(bars) && !next.is_any(")]}")) {
            if self.style.family == Family::Abnf
                || parts.is_empty()
                || self.take_if(|next| next.is(joint)).is_none()
            {
                parts.push(self.difference(depth)?);
            } else if self.rest.is_empty() {
                return Err(self.last.error("a symbol is expected after this").of_kind(Kind::Unfinished));
            }
        }
        if parts.is_empty() && self.style.family == Family::Abnf {
            return Err(self
                .last
                .error("a symbol is expected after this")
                .hint("the empty text is `\"\"`")
                .of_kind(Kind::Unfinished));
        }
        Ok(terminals::caseless(&parts).unwrap_or_else(|| Expression::sequence(parts)))
    }

    fn difference(&mut self, mut depth: usize) -> Result<Expression> {
        let mut kept = self.repeated(depth)?;
        while self.style.family == Family::Ebnf
            && let Some(minus) = self.take_if(|next| next.is_any("-−–"))
        {
            depth += 1;
            kept = match kept {
                // ISO's `{x}-` excepts the empty text.
                Expression::Repeat(item, Times::ANY)
                    if self.rest.first().is_none_or(|next| next.is_any(",|)]}")) =>
                {
                    item.repeat(Times::SOME)
                }
                Expression::Name(name) if *name == *self.head => return Err(unexpected(minus, Family::Ebnf)),
                _ => match self.repeated(depth)? {
                    last if kept.letter().is_some() && last.letter().is_some() => self.range(&kept, &last)?,
                    excepted => Expression::Except(kept.into(), excepted.into()),
                },
            };
        }
        Ok(kept)
    }

    fn times(&self, written: &str) -> Result<Times> {
        Times::parse(written.trim_matches(['{', '}'])).map_err(|error| error.at(self.last.span.clone()))
    }

    /// With the operators before it and after it.
    fn repeated(&mut self, mut depth: usize) -> Result<Expression> {
        let Some(first) = self.take_if(|_| true) else {
            return Err(self.last.error("a symbol is expected after this"));
        };
        if depth > max_nesting() {
            return Err(too_deep("this rule").at(first.span.clone()));
        }
        if first.kind == Rule::repeat
            || (first.kind == Rule::number && self.take_if(|next| next.is("*")).is_some())
        {
            let (times, item) = (self.times(first.text)?, self.repeated(depth + 1)?);
            return Ok(if first.text.contains('#') {
                super::abnf::list(item, times)
            } else {
                item.repeat(times)
            });
        }
        if self.style.family == Family::Pest && first.is_any("!&") {
            return Ok(Expression::Predicate(
                self.repeated(depth + 1)?.into(),
                first.is("&"),
                first.span.clone(),
            ));
        }
        let mut item = self.primary(first, depth)?;
        let is_suffix =
            |next: &Lexeme<'_>| next.is_any("*+?") || matches!(next.kind, Rule::count | Rule::ellipsis);
        while self.style.family != Family::Abnf
            && !self.is_at_special()
            && let Some(suffix) = self.take_if(is_suffix)
        {
            depth += 1;
            item = match (suffix.kind, suffix.text) {
                _ if depth > max_nesting() => return Err(too_deep("this rule").at(suffix.span.clone())),
                (Rule::ellipsis, _) if item.letter().is_some() && !self.rest.is_empty() => {
                    let first = self.take_if(|_| true).unwrap_or(suffix);
                    let last = self.primary(first, depth)?;
                    self.range(&item, &last)?
                }
                (Rule::count, count) => item.repeat(self.times(count)?),
                (_, "?") => item.repeat(Times::OPTIONAL),
                (_, "*") => item.repeat(Times::ANY),
                _ => item.repeat(Times::SOME),
            };
        }
        Ok(item)
    }

    /// Whether a question mark opens ISO's special sequence, as in `? any letter ?`.
    fn is_at_special(&self) -> bool {
        let is_apart = |mark: &Lexeme<'_>| mark.is("?") && !mark.is_glued;
        matches!(self.rest, [mark, words @ ..] if is_apart(mark) && words.iter().find(|word| word.kind != Rule::name).is_some_and(is_apart))
            && self.style.family == Family::Ebnf
            && self.style.has_commas
    }

    fn primary(&mut self, first: &'b Lexeme<'a>, depth: usize) -> Result<Expression> {
        let expression = match (first.kind, first.text) {
            (Rule::sign, "(" | "[" | "{") => return self.bracket(first, depth),
            (Rule::sign, "?") if self.style.family == Family::Ebnf => {
                let length = self
                    .rest
                    .iter()
                    .position(|next| next.is("?"))
                    .ok_or_else(|| unexpected(first, Family::Ebnf))?;
                let words: Vec<&str> =
                    (0..=length).filter_map(|_| Some(self.take_if(|_| true)?.text)).collect();
                Expression::Name(format!("? {}", words.join(" ")).into())
            }
            // The end of the text, which the start symbol implies.
            (Rule::sign, "$") if self.head == "EOF" => Expression::EMPTY,
            (Rule::name, _) => self.name(first),
            (Rule::angled, written) => self.named(&angled_name(written), Expression::Name),
            (Rule::prose, written) => {
                Expression::Name(written.split_whitespace().collect::<Vec<_>>().join(" ").into())
            }
            (Rule::terminal, written) if NEARLY_EMPTY.contains(&written) => Expression::EMPTY,
            (Rule::terminal, written) if self.style.survey.is_angled => Expression::Literal(written.into()),
            (Rule::terminal, written) => Expression::Word(written.into()),
            (Rule::literal, _) => terminals::literal(first, self.style.family, self.style.has_escapes)?,
            (Rule::hex | Rule::value, _) => terminals::numbered(first)?,
            (Rule::class, _) => terminals::class(first)?,
            _ => return Err(unexpected(first, self.style.family)),
        };
        if let Expression::Name(text) | Expression::Word(text) | Expression::Literal(text) = &expression {
            self.mentions.push((text.clone(), first.span.start..self.last.span.end));
        }
        Ok(expression)
    }

    fn bracket(&mut self, opener: &Lexeme<'_>, depth: usize) -> Result<Expression> {
        let inside =
            Expression::choice(self.alternatives(depth + 1)?.into_iter().map(|(body, _)| body).collect());
        self.close(opener)?;
        match (opener.text, self.style.family) {
            ("(", _) => Ok(inside),
            ("{", Family::Abnf) | (_, Family::Pest) => Err(unexpected(opener, self.style.family)),
            ("[", _) => Ok(inside.repeat(Times::OPTIONAL)),
            _ if self.style.braces_only_group
                || self.rest.first().is_some_and(|next| next.is_any("*+") && next.is_glued) =>
            {
                Ok(inside)
            }
            _ => Ok(inside.repeat(Times::ANY)),
        }
    }

    /// With the words after it, if those are part of it.
    fn name(&mut self, first: &Lexeme<'_>) -> Expression {
        let Style { family, survey, has_commas, .. } = self.style;
        if family == Family::Loose {
            return self.named(first.text, Expression::Word);
        }
        let words = self
            .rest
            .iter()
            .take(8)
            .take_while(|word| family == Family::Ebnf && matches!(word.kind, Rule::name | Rule::number));
        let words: Vec<&str> = [first.text].into_iter().chain(words.map(|word| word.text)).collect();
        let is_name = |&length: &usize| survey.defines(&words[..length].join(" "));
        let length =
            (1..=words.len()).rev().find(is_name).unwrap_or(if has_commas { words.len() } else { 1 });
        for _ in 1..length {
            self.take_if(|_| true);
        }
        let name = words[..length].join(" ");
        match name.split_once('-') {
            // In ISO's EBNF a hyphen is never part of a name.
            Some((kept, excepted))
                if has_commas
                    && !survey.defines(&name)
                    && survey.defines(kept)
                    && survey.defines(excepted) =>
            {
                Expression::Except(
                    Expression::Name(kept.into()).into(),
                    Expression::Name(excepted.into()).into(),
                )
            }
            _ => self.named(&name, Expression::Name),
        }
    }

    fn named(&self, name: &str, kind: fn(Text) -> Expression) -> Expression {
        let is_empty =
            EMPTY.contains(&name) || (NEARLY_EMPTY.contains(&name) && !name.eq_ignore_ascii_case("lambda"));
        let has_own_empty =
            matches!(self.style.family, Family::Abnf | Family::Pest) || self.style.survey.defines(name);
        if is_empty && !has_own_empty { Expression::EMPTY } else { kind(with_plain_primes(name).into()) }
    }
}
