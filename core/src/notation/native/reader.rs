//! Cuts an input into entries: runs of declarations, and command lines.
//! Entries are read one at a time, because a command decides whether it takes the lines after it.

use std::sync::Arc;

use super::body::Body;
use super::lexemes::{Lexeme, Rule, lex};
use super::{KEYWORDS, priority, tokens};
use crate::grammar::typography::SOFT_BREAKS;
use crate::grammar::{Action, Attributes, Declaration, Form, Production, Quoted, Scanning, Text};
use crate::notation::sdf::Dialect;
use crate::notation::{Example, Reading, eag, sdf};
use crate::source::{Error, Result, Span, did_you_mean, lines};

/// The rule that a line starting with `|` continues.
pub type LastRule = Option<(Text, Form)>;

pub enum Entry {
    Edit(Reading),
    /// A line from its colon on.
    Command(Span),
}

pub struct Reader<'a> {
    text: &'a str,
    rest: Span,
    /// The input ended inside a bracket or before an end marker, so more lines could mend it.
    pub is_unfinished: bool,
    /// The modules that are in SDF, and the dialect of the current one.
    pub dialects: Vec<(Text, Option<Dialect>)>,
    pub dialect: Option<Dialect>,
    heading: sdf::Heading,
}

impl<'a> Reader<'a> {
    /// Reads a part of `text`. All spans are into the whole.
    pub fn new(text: &'a str, part: Span) -> Self {
        Self {
            text,
            rest: part,
            is_unfinished: false,
            dialects: Vec::new(),
            dialect: None,
            heading: sdf::Heading::default(),
        }
    }

    /// Where the next line starts.
    pub fn position(&self) -> usize {
        self.rest.start
    }

    fn line(&mut self) -> Option<Span> {
        let (base, rest) = (self.rest.start, &self.text[self.rest.clone()]);
        let length = lines(rest).next()?.end;
        let ending = if rest[length..].starts_with("\r\n") { 2 } else { 1 };
        self.rest.start = (base + length + ending).min(self.rest.end);
        Some(base..base + length)
    }

    /// After an error, reading goes on at the next command: the rest of a faulty edit is dropped with it.
    pub fn entry(&mut self, last_rule: &mut LastRule) -> Result<Option<Entry>> {
        self.read_entry(last_rule).inspect_err(|_| {
            while let Some(line) = self.line() {
                if self.text[line.clone()]
                    .trim_start()
                    .strip_prefix(':')
                    .is_some_and(|rest| rest.starts_with(char::is_alphabetic))
                {
                    self.rest.start = line.start;
                    break;
                }
            }
        })
    }

    fn read_entry(&mut self, last_rule: &mut LastRule) -> Result<Option<Entry>> {
        let mut reading = Reading::default();
        while let Some(line) = self.line() {
            if self.dialect.is_none() && eag::is_rule_line(&self.text[line.clone()]) {
                eag::read_rules(self.text, line, &mut reading)?;
                continue;
            }
            let opening = lex(Rule::opening, self.text, line.clone());
            if let Some(dialect) =
                self.dialect.filter(|_| is_sdf(opening.as_deref().ok(), &self.text[line.clone()]))
            {
                sdf::read_line(self.text, line, dialect, &mut self.heading, &mut reading)?;
                continue;
            }
            let opening = opening.map_err(|_| self.unknown(&line))?;
            let Some(last) = opening.last() else { continue };
            if last.kind() != Rule::colon {
                self.declaration(&opening, last.span().end..line.end, &mut reading, last_rule)?;
            } else if reading.steps.is_empty() && reading.examples.is_empty() {
                return Ok(Some(Entry::Command(last.span().start..line.end)));
            } else {
                self.rest.start = line.start;
                break;
            }
        }
        Ok((!reading.steps.is_empty() || !reading.examples.is_empty()).then_some(Entry::Edit(reading)))
    }

    /// The lines up to the one that holds only the word at `marker`.
    pub fn lines_until(&mut self, marker: Span) -> Result<Span> {
        let word = &self.text[marker.clone()];
        let mut taken = self.rest.start..self.rest.start;
        while let Some(line) = self.line() {
            if self.text[line.clone()].trim() == word {
                return Ok(taken);
            }
            taken.end = line.end;
        }
        self.is_unfinished = true;
        Err(Error::new(format!("no line `{word}` ends this text")).at(marker))
    }

    fn declaration(
        &mut self,
        opening: &[Lexeme<'a>],
        rest: Span,
        reading: &mut Reading,
        last_rule: &mut LastRule,
    ) -> Result<()> {
        let (first, last) = (&opening[0], &opening[opening.len() - 1]);
        let span = first.span().start..rest.end;
        if last.kind() != Rule::keyword {
            reading.mentions.extend(opening.iter().flat_map(Lexeme::mentions));
        }
        match last.kind() {
            Rule::keyword => {
                last_rule.take_if(|_| first.text() == "module");
                self.keyword(first, rest, reading)
            }
            Rule::not_followed_by | Rule::equals => {
                let declarations = tokens::definitions(opening, self.text, rest)?;
                declarations.into_iter().for_each(|declaration| reading.declare(declaration, span.clone()));
                Ok(())
            }
            opener => {
                let (head, form) = match opener {
                    Rule::bar => last_rule
                        .clone()
                        .ok_or_else(|| first.error("there is no rule for this `|` to continue"))?,
                    Rule::arrow => (first.value()?, Form::Textbook),
                    _ => (first.value()?, Form::Ebnf),
                };
                self.rule(&head, form, last, rest, reading)?;
                *last_rule = Some((head, form));
                Ok(())
            }
        }
    }

    fn rule(
        &mut self,
        head: &Text,
        form: Form,
        sign: &Lexeme<'_>,
        mut rest: Span,
        reading: &mut Reading,
    ) -> Result<()> {
        let entry = if form == Form::Textbook { Rule::textbook_body } else { Rule::ebnf_body };
        let mut body = Body::default();
        loop {
            let lexemes = lex(entry, self.text, rest)
                .map_err(|at| Error::new("this cannot be read as a rule").at(at))?;
            reading.warnings.extend(lexemes.array_windows().filter_map(infix_sign));
            reading.warnings.extend(lexemes.array_windows().filter_map(|pair| soft_break(self.text, pair)));
            if let Some(last) = lexemes
                .last()
                .filter(|last| last.kind() == Rule::word && self.text[last.span().end..].starts_with('#'))
            {
                let sign = last.span().end;
                reading.warnings.push((
                    "this `#` starts a comment; quotes make it part of a symbol".to_owned(),
                    sign..sign + 1,
                ));
            }
            reading.mentions.extend(lexemes.iter().flat_map(Lexeme::mentions));
            body.extend(lexemes)?;
            let Some(next) = body.is_open().then(|| self.line()).flatten() else { break };
            // A bracket that runs into the next declaration is reported where it was opened.
            let starts_anew = |opening: Vec<Lexeme<'_>>| {
                opening.len() > 1 || opening.iter().any(|one| one.kind() == Rule::colon)
            };
            if lex(Rule::opening, self.text, next.clone()).is_ok_and(starts_anew) {
                self.rest.start = next.start;
                return body.finish().map(drop);
            }
            rest = next;
        }
        self.is_unfinished = body.is_open();
        for alternative in body.finish()? {
            let production = Production { head: head.clone(), body: alternative.elements, form };
            reading.declare(
                Declaration::Rule(production, alternative.attributes),
                alternative.span.unwrap_or(sign.span()),
            );
        }
        Ok(())
    }

    fn keyword(&mut self, keyword: &Lexeme<'_>, rest: Span, reading: &mut Reading) -> Result<()> {
        let span = keyword.span().start..rest.end;
        let usage =
            |form: &str, at: Span| Error::new(format!("`{}` is written {form}", keyword.text())).at(at);
        let text = self.text;
        let names = |form: &str| lex(Rule::names, text, rest.clone()).map_err(|at| usage(form, at));
        let name = |form: &str| match &names(form)?[..] {
            [_, extra, ..] => Err(usage(form, extra.span())),
            one => Ok((one[0].value()?, one[0].span())),
        };
        match keyword.text() {
            "module" => {
                let (name, span) = name("`module NAME`")?;
                self.dialect = self
                    .dialects
                    .iter()
                    .find(|(module, _)| *module == name)
                    .and_then(|&(_, dialect)| dialect);
                self.heading = sdf::Heading::default();
                reading.push(Action::Open(name), span);
            }
            "notation" => {
                let form = "`notation sdf1` or `notation sdf2`";
                let (word, at) = name(form)?;
                let dialect = [Dialect::First, Dialect::Second]
                    .into_iter()
                    .find(|dialect| *dialect.name() == *word)
                    .ok_or_else(|| usage(form, at))?;
                self.dialect = Some(dialect);
                self.dialects.splice(..0, opened(reading).map(|module| (module, Some(dialect))));
                reading.declare(Declaration::of(dialect), span);
            }
            "table" => reading.declare(
                Declaration::of(Arc::new(sdf::read_table(&text[..rest.end], rest.start)?)),
                keyword.span(),
            ),
            "start" => {
                let (name, span) = name("`start SYMBOL`")?;
                reading.mentions.push((name.clone(), span.clone()));
                reading.declare(Declaration::Start(name), span);
            }
            "import" => {
                for name in names("`import MODULE…`")? {
                    reading.declare(Declaration::Import(name.value()?), name.span());
                }
            }
            "layout" => {
                let form = "`layout = /PATTERN/`, `layout ::= RULE` or `layout none`";
                match name(form)? {
                    (word, _) if &*word == "none" => reading.declare(Declaration::NoLayout, span),
                    (_, at) => return Err(usage(form, at)),
                }
            }
            "priority" => {
                let priority = priority::priority(self.text, rest, &mut reading.mentions)?;
                reading.declare(priority, span);
            }
            "precedence" => {
                let precedence = priority::precedence(self.text, rest, &mut reading.mentions)?;
                reading.declare(precedence, span);
            }
            "example" => {
                let parts =
                    lex(Rule::example, self.text, rest).map_err(|at| usage("`example \"TEXT\"`", at))?;
                let module = opened(reading);
                let symbol = (parts.len() > 1).then(|| parts[0].value()).transpose()?;
                reading.examples.push(Example { module, symbol, text: parts[parts.len() - 1].value()? });
            }
            "scan" => {
                let scan = tokens::scan(self.text, rest, &mut reading.mentions)?;
                reading.declare(scan, span);
            }
            _ => {
                let form = "`scanner longest`, `scanner contextual` or `scanner none`";
                let (word, at) = name(form)?;
                let scanning = Scanning::ALL.into_iter().find(|scanning| *scanning.name() == *word);
                reading.declare(Declaration::Scanner(scanning.ok_or_else(|| usage(form, at))?), span);
            }
        }
        Ok(())
    }

    fn unknown(&self, line: &Span) -> Error {
        let text = self.text[line.clone()].trim();
        let start = line.start + self.text[line.clone()].find(text).unwrap_or(0);
        let word = text.split_whitespace().next().unwrap_or_default();
        let after = text[word.len()..].trim_start();
        let help = if text.contains("):") || text.contains(" :: ") {
            "outside a `.eag` file or a `%%eag` cell, a rule of an affix grammar takes one line and ends with `.`".to_owned()
        } else if word.ends_with(':') || (after.starts_with(':') && !after.starts_with("::=")) {
            "a rule is written `E -> E + n` or `E ::= E \"+\" N`; `:load FILE.y` reads Bison's notation"
                .to_owned()
        } else if matches!(word, "context-free" | "lexical" | "exports" | "sorts") {
            "`notation sdf2` makes a module take SDF; see `:help sdf`".to_owned()
        } else if text.contains("->") || text.contains("::=") || text.contains('→') {
            "the head of a rule is one name, without quotes or angle brackets".to_owned()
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
}

/// The last module that an edit has opened so far.
fn opened(reading: &Reading) -> Option<Text> {
    reading
        .steps
        .iter()
        .rev()
        .find_map(|step| if let Action::Open(module) = &step.action { Some(module.clone()) } else { None })
}

/// In a module in SDF, `->` is SDF's arrow, and what is no other declaration is SDF too.
fn is_sdf(opening: Option<&[Lexeme<'_>]>, line: &str) -> bool {
    match opening.map(|opening| opening.last().map(|last| (last.kind(), last.text()))) {
        None | Some(Some((Rule::arrow | Rule::not_followed_by, _))) => true,
        Some(Some((Rule::keyword, word))) => !matches!(word, "example" | "priority") && line.contains("->"),
        Some(_) => false,
    }
}

/// A warning for `E ::= E + E`, which is a rule, but not the one that it looks like.
fn infix_sign([before, sign, after]: &[Lexeme<'_>; 3]) -> Option<(String, Span)> {
    let is_repetition = sign.kind() == Rule::sign && "*+?".contains(sign.text());
    (is_repetition && before.span().end < sign.span().start && after.kind() == Rule::name).then(|| {
        (
            format!("this `{0}` applies to the symbol before it; the sign itself is \"{0}\"", sign.text()),
            sign.span(),
        )
    })
}

/// A warning for two rules that were pasted as one line.
fn soft_break(text: &str, [before, after]: &[Lexeme<'_>; 2]) -> Option<(String, Span)> {
    let gap = before.span().end..after.span().start;
    let joins =
        before.kind() != Rule::bar && after.kind() != Rule::bar && text[gap.clone()].contains(SOFT_BREAKS);
    joins.then(|| ("this is a word processor's line break, which does not end a rule".to_owned(), gap))
}

/// A text that holds only declarations.
pub fn declarations(text: &str, span: Span, dialect: Option<Dialect>) -> Result<Reading> {
    let mut reader = Reader { dialect, ..Reader::new(text, span) };
    let mut reading = Reading::default();
    while let Some(entry) = reader.entry(&mut None)? {
        match entry {
            Entry::Edit(edit) => reading = edit,
            Entry::Command(line) => {
                return Err(Error::new("a declaration is expected here, not a command").at(line));
            }
        }
    }
    Ok(reading)
}

/// The rules that a change's text declares.
pub fn change_rules(text: &str) -> Result<Vec<(Production, Attributes)>> {
    let unreadable = |why: &str| {
        Error::new(format!(
            "the change {} cannot be read: {why}",
            Quoted(&text[..text.floor_char_boundary(100)])
        ))
    };
    let reading = declarations(text, 0..text.len(), None).map_err(|error| unreadable(error.message()))?;
    let mut rules = Vec::new();
    for step in reading.steps {
        match &step.action {
            Action::Declare(declaration)
                if let Declaration::Rule(rule, attributes) = &**declaration
                    && !attributes.reject =>
            {
                rules.push((rule.clone(), attributes.clone()))
            }
            _ => return Err(unreadable("it may hold only rules")),
        }
    }
    Ok(rules)
}
