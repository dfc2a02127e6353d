//! Flex files, read as the `scan` rules of the Bison grammar beside them.
//! An action counts for the token that it returns and the start condition that it sets.

mod action;
mod pattern;

use pest::Parser;
use pest::error::InputLocation;
use pest::iterators::Pair;
use rustc_hash::FxHashMap;

use super::regex;
use crate::grammar::{EVERY_MODE, Element, FIRST_MODE, Matcher, Scan, Text, Yield};
use crate::source::{Error, Result, Span, did_you_mean};
use action::{Effect, Macros, Returned};
use pattern::Definitions;

#[derive(pest_derive::Parser)]
#[grammar = "notation/flex/flex.pest"]
struct Flex;

/// The macro that Flex runs before every action.
const HOOK: &str = "YY_USER_ACTION";

/// The tokens of the grammar, as the lexer's code names them.
#[derive(Default)]
pub struct Terminals {
    pub named: FxHashMap<String, Element>,
    pub characters: Vec<(char, Element)>,
}

#[derive(Default)]
pub struct Lexer {
    /// Each with the span of its pattern.
    pub scans: Vec<(Scan, Span)>,
    /// The tokens that it returns at the end of the text.
    pub last: Vec<Element>,
    pub warnings: Vec<(String, Span)>,
}

struct Reader<'a> {
    terminals: &'a Terminals,
    definitions: Definitions<'a>,
    macros: Macros,
    /// Each start condition, and whether it is exclusive.
    conditions: Vec<(Text, bool)>,
    is_caseless: bool,
    /// The start conditions of each open block.
    blocks: Vec<(Vec<Text>, Span)>,
    /// The rules whose action is `|`.
    waiting: Vec<(Vec<Text>, Pair<'a, Rule>)>,
    lexer: Lexer,
}

fn span(pair: &Pair<'_, Rule>) -> Span {
    pair.as_span().start()..pair.as_span().end()
}

pub fn read(text: &str, terminals: &Terminals) -> Result<Lexer> {
    let lines = if text.contains('\n') { format!("{text}\n") } else { text.replace('\r', "\n") + "\n" };
    let pairs = Flex::parse(Rule::file, &lines).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        Error::new("this is not Flex's notation").at(at.min(text.len())..at.min(text.len()))
    })?;
    let mut reader = Reader {
        terminals,
        definitions: Definitions::default(),
        macros: Macros::default(),
        conditions: vec![(FIRST_MODE.into(), false)],
        is_caseless: false,
        blocks: Vec::new(),
        waiting: Vec::new(),
        lexer: Lexer::default(),
    };
    for code in pairs
        .clone()
        .filter(|pair| matches!(pair.as_rule(), Rule::prologue | Rule::indented | Rule::epilogue))
    {
        reader.macros.read(code.as_str());
        let hook =
            code.as_str().find(HOOK).filter(|_| reader.macros.steers(HOOK)).map(|at| span(&code).start + at);
        reader.lexer.warnings.extend(
            hook.map(|at| (format!("{HOOK} steers the lexer, and was ignored"), at..at + HOOK.len())),
        );
    }
    let (mut has_rules, mut margin_end) = (false, None);
    for pair in pairs {
        // Outside of a block, an indented line is code.
        let is_code = margin_end == Some(span(&pair).start) && reader.blocks.is_empty();
        match pair.as_rule() {
            Rule::separator => has_rules = true,
            Rule::margin => margin_end = Some(span(&pair).end),

            Rule::stray
                if has_rules && reader.blocks.is_empty() && pair.as_str().starts_with([' ', '\t']) => {}
            _ if is_code => {}
            _ => reader.line(pair, has_rules)?,
        }
    }
    match (reader.blocks.pop(), reader.waiting.pop()) {
        _ if !has_rules => {
            Err(Error::new("no `%%` line starts the rules of this Flex file").at(text.len()..text.len()))
        }
        (Some((_, opening)), _) => Err(Error::new("this block of rules is never closed").at(opening)),
        (_, Some((_, last))) => {
            Err(Error::new("no rule follows whose action this one could share").at(span(&last)))
        }
        _ => Ok(reader.lexer),
    }
}

impl<'a> Reader<'a> {
    fn line(&mut self, pair: Pair<'a, Rule>, is_in_rules: bool) -> Result<()> {
        let whole = span(&pair);
        match pair.as_rule() {
            Rule::directive => self.directive(pair.as_str()).map_err(|error| error.at(whole))?,
            Rule::definition => self.definitions.add(pair),
            Rule::opening => self.blocks.push((self.conditions(pair.into_inner().next())?, whole)),
            Rule::closing => {
                drop(self.blocks.pop().ok_or_else(|| Error::new("this `}` closes no block").at(whole))?)
            }
            Rule::rule => self.rule(pair)?,
            Rule::stray if is_in_rules => {
                return Err(Error::new("this rule cannot be read")
                    .at(whole)
                    .hint("is a quote, a `[` or a `{` never closed?"));
            }
            Rule::stray => {
                return Err(Error::new("a definition, an option or `%%` is expected here")
                    .at(whole)
                    .hint("a definition is a name, a space and a pattern"));
            }
            _ => {}
        }
        Ok(())
    }

    fn directive(&mut self, line: &str) -> Result<()> {
        let mut words = line
            .split("/*")
            .next()
            .unwrap_or_default()
            .split(|c: char| c.is_whitespace() || c == ',')
            .filter(|word| !word.is_empty());
        match &*words.next().unwrap_or_default().to_lowercase() {
            kind @ ("%x" | "%s" | "%start" | "%state") => {
                self.conditions.extend(words.map(|name| (name.into(), kind == "%x")))
            }
            "%option" => {
                self.is_caseless |= words.any(|word| matches!(word, "caseless" | "case-insensitive"))
            }
            // The single letters are the sizes of tables, which only the first Lex needed.
            "%array" | "%pointer" | "%a" | "%e" | "%k" | "%n" | "%o" | "%p" => {}
            other => return Err(Error::new(format!("Flex has no directive `{other}`"))),
        }
        Ok(())
    }

    /// Those that a list names, and those of the block around it.
    fn conditions(&self, list: Option<Pair<'_, Rule>>) -> Result<Vec<Text>> {
        let mut modes = self.blocks.last().map_or(Vec::new(), |(modes, _)| modes.clone());
        for name in list.into_iter().flat_map(Pair::into_inner) {
            let known = || self.conditions.iter().map(|(name, _)| &**name);
            if name.as_rule() != Rule::every && !known().any(|known| known == name.as_str()) {
                return Err(Error::new(format!(
                    "no `%x` or `%s` declares the start condition {}",
                    name.as_str()
                ))
                .at(span(&name))
                .with_help(did_you_mean(name.as_str(), known())));
            }
            modes.push(name.as_str().into());
        }
        Ok(if modes.iter().any(|mode| **mode == *EVERY_MODE) { vec![EVERY_MODE.into()] } else { modes })
    }

    fn rule(&mut self, pair: Pair<'a, Rule>) -> Result<()> {
        let mut parts = pair.into_inner().peekable();
        let modes = self.conditions(parts.next_if(|part| part.as_rule() == Rule::conditions))?;
        let (Some(pattern), Some(action)) = (parts.next(), parts.next()) else { return Ok(()) };
        self.waiting.push((modes, pattern));
        if action.as_str().starts_with('|') {
            return Ok(());
        }
        let effect = action::effect(action.as_str(), &self.macros, self.terminals, &self.conditions);
        let first_line =
            span(&action).start..span(&action).start + action.as_str().lines().next().map_or(0, str::len);
        self.lexer.warnings.extend(effect.doubts.iter().map(|doubt| (doubt.clone(), first_line.clone())));
        std::mem::take(&mut self.waiting)
            .into_iter()
            .try_for_each(|(modes, pattern)| self.scans(modes, &pattern, &effect))
    }

    fn scans(&mut self, mut modes: Vec<Text>, pattern: &Pair<'_, Rule>, effect: &Effect) -> Result<()> {
        if pattern.as_rule() == Rule::end {
            match &effect.returned {
                Returned::Match(Yield::Token(token)) => self.lexer.last.push(token.clone()),
                _ if effect.complains
                    && !modes.is_empty()
                    && modes.iter().all(|mode| ![FIRST_MODE, EVERY_MODE].contains(&&**mode)) =>
                {
                    self.lexer.scans.push((
                        Scan { modes, ..Scan::new(Matcher::Pattern(r"\z".into()), Yield::Error) },
                        span(pattern),
                    ));
                }
                _ => {}
            }
            return Ok(());
        }
        if effect.ends_text {
            self.lexer.warnings.push({
                ("Flex would stop reading at this match; here it is an error".to_owned(), span(pattern))
            });
        }
        if modes.is_empty() {
            modes.extend(
                self.conditions
                    .iter()
                    .filter(|(_, is_exclusive)| !is_exclusive)
                    .map(|(name, _)| name.clone()),
            );
        }
        if matches!(&modes[..], [only] if **only == *FIRST_MODE) {
            modes.clear();
        }
        let (whole, translated) =
            (span(pattern), self.definitions.translate(pattern, &mut self.lexer.warnings)?);
        let matcher = |pattern: &str| regex::matcher(pattern, self.is_caseless, &whole);
        let scan = Scan {
            modes,
            at_line_start: translated.at_line_start,
            before: translated.context.as_deref().map(matcher).transpose()?,
            switches: effect.switches.clone(),
            ..Scan::new(matcher(&translated.token)?, Yield::Error)
        };
        let result = match &effect.returned {
            Returned::Match(result) => result.clone(),
            Returned::FirstCharacter => return self.characters(scan, whole),
        };
        self.lexer.scans.push((Scan { result, ..scan }, whole));
        Ok(())
    }

    /// `return yytext[0]` is one rule for each character of the grammar, and an error for any other.
    fn characters(&mut self, scan: Scan, whole: Span) -> Result<()> {
        let (firsts, is_single) = pattern::first_characters(&scan.matcher);
        let mut tokens = self
            .terminals
            .characters
            .iter()
            .filter(|(letter, _)| firsts.iter().any(|range| range.contains(letter)));
        let is_one = matches!(&firsts[..], [only] if only.start() == only.end());
        if is_one && let Some((_, token)) = tokens.next() {
            self.lexer.scans.push((Scan { result: Yield::Token(token.clone()), ..scan }, whole));
            return Ok(());
        }
        if !is_single {
            self.lexer.warnings.push(("this returns the first character of a longer match; only matches of one character become tokens".to_owned(), whole.clone()));
        }
        let rule = |(letter, token): &(char, Element)| Scan {
            matcher: Matcher::Literal(letter.to_string().into()),
            result: Yield::Token(token.clone()),
            ..scan.clone()
        };
        let count = self.lexer.scans.len();
        self.lexer.scans.extend(tokens.map(|token| (rule(token), whole.clone())));
        let covers_all = is_single
            && self.lexer.scans.len() - count
                == firsts.iter().map(|range| range.clone().take(300).count()).sum::<usize>();
        if !covers_all {
            self.lexer.scans.push((scan, whole));
        }
        Ok(())
    }
}
