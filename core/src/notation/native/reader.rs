//! Cuts an input into entries: runs of declarations, and command lines.
//! Entries are read one at a time, because a command decides whether it takes the lines after it.

use std::cell::{LazyCell, OnceCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::habits::{Habit, Manner};
use super::lexemes::{Lexeme, Rule, lex};
use super::openings::{defined_names, is_sdf, unknown};
use super::rules::{RuleLine, RuleText};
use super::{NUMBERED, priority, tokens};
use crate::grammar::{
    Action, Attributes, Declaration, Form, Grammar, LAYOUT, Production, Quoted, Scanning, Scope, Step, Text,
};
use crate::notation::sdf::Dialect;
use crate::notation::{CorpusPin, Example, Reading, Tool, antlr, bnf, eag, flex, sdf, tree_sitter, yacc};
use crate::source::{Error, Result, Selection, Span, lines};

/// The rule that a line starting with `|` continues.
pub type LastRule = Option<(Text, Form)>;

pub enum Entry {
    Edit(Box<Reading>),
    /// A line from its colon on.
    Command(Span),
}

pub struct Reader<'a> {
    pub(super) text: &'a str,
    pub(super) rest: Span,
    /// The input ended inside a bracket or before an end marker, so more lines could mend it.
    pub is_unfinished: bool,
    /// The modules that are in SDF, and the dialect of the current one.
    pub dialects: Vec<(Text, Option<Dialect>)>,
    pub dialect: Option<Dialect>,
    heading: sdf::Heading,
    /// The grammar that the text is for. Without one, no habit applies.
    pub(super) grammar: Option<&'a Grammar>,
    pub(super) module: Text,
    /// The habits that the text has declared so far, each with its module.
    habits: Vec<(Text, Habit)>,
    /// Whether no habit applies, though the grammar is known.
    is_plain: bool,
    /// The modules that the text has made take a tool's lines.
    pub(super) marked: Vec<(Text, Tool)>,
    /// The modules whose whole lexer the text has, beginning with its options.
    lexers: Vec<Text>,
    /// The names that the text defines.
    names: OnceCell<FxHashSet<Text>>,
    /// The last module that the edit at hand has opened.
    opened: Option<Text>,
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
            grammar: None,
            module: Grammar::FIRST_MODULE.into(),
            habits: Vec::new(),
            is_plain: false,
            marked: Vec::new(),
            lexers: Vec::new(),
            names: OnceCell::new(),
            opened: None,
        }
    }

    /// Reads each module's lines with its habits, beginning in `module`.
    pub fn with_habits_of(self, grammar: &'a Grammar, module: &Text) -> Self {
        Self { grammar: Some(grammar), module: module.clone(), ..self }
    }

    /// Reads lines as reports spell them for a module: in its notation, and without habits.
    pub fn spelled_for(self, scope: &Scope<'a>) -> Self {
        Self { is_plain: true, ..self.with_habits_of(scope.grammar, &scope.module.name) }
    }

    /// Where the next line starts.
    pub fn position(&self) -> usize {
        self.rest.start
    }

    pub(super) fn line(&mut self) -> Option<Span> {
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
        let (mut reading, mut has_declaration) = (Reading::default(), false);
        self.opened = None;
        while let Some(line) = self.line() {
            if let Some((tool, part)) = self.lines_of_tool(&line, last_rule) {
                let head = last_rule.as_ref().map(|(head, _)| &**head);
                self.in_module(|scope| tool.declare(scope, (self.text, part), head, &mut reading))?;
                *last_rule = reading.last_head().map(|head| (head, Form::Ebnf)).or(last_rule.take());
                has_declaration = true;
                continue;
            }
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
            let opening = opening.map_err(|_| unknown(self.text, &line))?;
            let Some(last) = opening.last() else { continue };
            if last.kind() != Rule::colon {
                self.declaration(&opening, last.span().end..line.end, &mut reading, last_rule)?;
                has_declaration = true;
            } else if reading.steps.is_empty() && !has_declaration {
                return Ok(Some(Entry::Command(last.span().start..line.end)));
            } else {
                self.rest.start = line.start;
                break;
            }
        }
        Ok((!reading.steps.is_empty() || has_declaration).then(|| Entry::Edit(Box::new(reading))))
    }

    /// All of a text that holds only declarations.
    pub fn declarations(mut self) -> Result<Reading> {
        let mut reading = Reading::default();
        while let Some(entry) = self.entry(&mut None)? {
            match entry {
                Entry::Edit(edit) => reading = *edit,
                Entry::Command(line) => return Err(no_declaration().at(line)),
            }
        }
        Ok(reading)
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
        mut opening: &[Lexeme<'a>],
        rest: Span,
        reading: &mut Reading,
        last_rule: &mut LastRule,
    ) -> Result<()> {
        if opening[0].kind() == Rule::number {
            reading.notation = Some(NUMBERED.to_owned());
            opening = &opening[1..];
        }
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
            Rule::equals if self.is_rule_of_dialect(first, &rest) => Err(last
                .error("in this module, `=` begins a rule of its dialect")
                .hint("a token is a /pattern/")),
            Rule::not_followed_by | Rule::equals => {
                let declarations = tokens::definitions(opening, self.text, rest)?;
                declarations.into_iter().for_each(|declaration| reading.declare(declaration, span.clone()));
                Ok(())
            }
            opener => {
                let opens = opening.len() > 1;
                let (head, form) = match opener {
                    _ if !opens => last_rule.clone().ok_or_else(|| {
                        first.error(format!("there is no rule for this `{}` to continue", first.text()))
                    })?,
                    Rule::arrow => (first.value()?, Form::Textbook),
                    _ => (first.value()?, Form::Ebnf),
                };
                let (module, offset, text) =
                    (self.opened.clone(), Some(rest.start), self.text[rest.clone()].into());
                let (first_step, next_line) = (reading.steps.len(), self.position());
                let last_head =
                    self.rule(RuleText::new(head.clone(), form, last.span(), opens), rest, reading)?;
                if self.position() == next_line {
                    let declarations = reading.declared_from(first_step);
                    reading.lines.push(RuleLine { module, head, form, opens, text, offset, declarations });
                }
                *last_rule = Some((last_head, form));
                Ok(())
            }
        }
    }

    /// Reads on while a bracket is open. Gives the last head, since a habit may allow several.
    fn rule(&mut self, mut rule: RuleText<'a>, mut rest: Span, reading: &mut Reading) -> Result<Text> {
        let (text, grammar, habits) = (self.text, self.grammar, self.habits());
        let (names, module) = (std::mem::take(&mut self.names), self.module.clone());
        let scope =
            LazyCell::new(|| grammar.and_then(|grammar| Some(Scope::new(grammar, grammar.find(&module)?))));
        let defines = |name: &str| {
            names.get_or_init(|| defined_names(text)).contains(name)
                || scope.as_ref().is_some_and(|scope| scope.defines(name))
        };
        let manner = Manner { habits: &habits, defines: &defines };
        // A bracket that runs into the next declaration is reported where it was opened.
        let starts_anew = |opening: Vec<Lexeme<'_>>| {
            opening.len() > 1 || opening.iter().any(|one| one.kind() == Rule::colon)
        };
        loop {
            rule.read(text, rest, manner, reading)?;
            let Some(next) = rule.is_open().then(|| self.line()).flatten() else {
                self.is_unfinished = rule.is_open();
                break;
            };
            if lex(Rule::opening, text, next.clone()).is_ok_and(starts_anew) {
                self.rest.start = next.start;
                break;
            }
            rest = next;
        }
        let head = rule.head.clone();
        rule.finish(manner, reading)?;
        self.names = names;
        Ok(head)
    }

    /// In ABNF, `a = "x"` is a rule like any other.
    fn is_rule_of_dialect(&self, name: &Lexeme<'_>, rest: &Span) -> bool {
        let is_own = name.text() == LAYOUT || self.text[rest.clone()].trim_start().starts_with('/');
        !is_own && Habit::dialect(&self.habits()) == Some(bnf::Dialect::Abnf)
    }

    /// Those of the current module.
    fn habits(&self) -> Vec<Habit> {
        let Some(grammar) = self.grammar.filter(|_| !self.is_plain) else { return Vec::new() };
        let mut habits = grammar.find(&self.module).map(Habit::of).unwrap_or_default();
        let declared = self.habits.iter().filter(|(module, _)| *module == self.module);
        habits.extend(declared.map(|(_, habit)| habit.clone()));
        habits
    }

    /// What follows `notation`: a dialect of SDF, or a habit.
    fn notation(&mut self, rest: Span) -> Result<Declaration> {
        let usage = |at: Span| {
            Error::new("`notation` takes `bison`, `antlr`, `tree-sitter`, `sdf1`, `sdf2` or a habit such as `letters`")
                .at(at)
                .hint("`:help habits` lists the habits")
        };
        let words = lex(Rule::habit, self.text, rest).map_err(usage)?;
        let is_named = |dialect: &Dialect| words.len() == 1 && dialect.name() == words[0].text();
        if let Some(dialect) = [Dialect::First, Dialect::Second].into_iter().find(is_named) {
            self.dialect = Some(dialect);
            self.dialects.splice(..0, self.opened.clone().map(|module| (module, Some(dialect))));
            return Ok(Declaration::of(dialect));
        }
        let word = words.get(1).map(Lexeme::value).transpose()?;
        if matches!(words[0].text(), "bison" | "yacc") {
            self.marked.push((self.module.clone(), Tool::Bison));
            return Ok(word
                .map_or(Declaration::of(yacc::Marker), |text| Declaration::of(yacc::Directive::new(text))));
        }
        if words[0].text() == "antlr" {
            self.marked.push((self.module.clone(), Tool::Antlr));
            return antlr::directive(word).ok_or_else(|| usage(words[words.len() - 1].span()));
        }
        if words[0].text() == "tree-sitter" {
            self.marked.push((self.module.clone(), Tool::TreeSitter));
            return tree_sitter::directive(word.as_deref())
                .map_err(|error| error.at(words[words.len() - 1].span()));
        }
        let habit = Habit::named(words[0].text(), word).ok_or_else(|| usage(words[0].span()))?;
        self.habits.push((self.module.clone(), habit.clone()));
        Ok(Declaration::of(habit))
    }

    /// What follows `scan`. A rule that is added to a lexer from a file comes before the rules of that.
    fn scan(&mut self, rest: Span, span: Span, reading: &mut Reading) -> Result<()> {
        let module = self.grammar.and_then(|grammar| grammar.find(&self.module));
        let declaration = tokens::scan(self.text, rest, module, &mut reading.mentions)?;
        if declaration.foreign::<flex::Options>().is_some() {
            self.lexers.push(self.module.clone());
        }
        let module = module.filter(|own| !self.lexers.contains(&own.name));
        let goes_first =
            matches!(declaration, Declaration::Scan(_)) && module.and_then(flex::Options::of).is_some();
        reading.steps.push(Step { goes_first, ..Step::new(Action::declare(declaration), span) });
        Ok(())
    }

    /// What follows `delete`.
    fn deletion(&mut self, rest: Span, reading: &mut Reading) -> Result<()> {
        let usage =
            || Error::new("`delete` takes a declaration, such as `delete E -> E + E`").at(rest.clone());
        if let Some(tool) = self.tool_of(&rest) {
            return self.in_module(|scope| tool.delete(scope, (self.text, rest), reading));
        }
        let opening = lex(Rule::opening, self.text, rest.clone()).map_err(|_| usage())?;
        let is_declaration = |last: &&Lexeme<'_>| {
            last.kind() != Rule::colon
                && !matches!(last.text(), "delete" | "module" | "example" | "corpus" | "notation")
        };
        let last = opening.last().filter(is_declaration).ok_or_else(usage)?;
        let mut targets = Reading::default();
        // It names a rule as reports spell it.
        let grammar = self.grammar.take();
        let read = self.declaration(&opening, last.span().end..rest.end, &mut targets, &mut None);
        self.grammar = grammar;
        read?;
        for target in targets.declared_from(0) {
            reading.push(Action::Delete(target), rest.clone());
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
                (self.module, self.opened) = (name.clone(), Some(name.clone()));
                reading.push(Action::Open(name), span);
            }
            "notation" => reading.declare(self.notation(rest)?, span),
            "delete" => self.deletion(rest, reading)?,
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
                let module = self.opened.clone();
                let symbol = (parts.len() > 1).then(|| parts[0].value()).transpose()?;
                reading.examples.push(Example { module, symbol, text: parts[parts.len() - 1].value()? });
            }
            "corpus" => {
                let parts =
                    lex(Rule::corpus, self.text, rest).map_err(|at| usage("`corpus \"FOLDER\"`", at))?;
                reading.corpora.push(corpus_pin(&parts, self.opened.clone())?);
            }
            "scan" => self.scan(rest, span, reading)?,
            _ => {
                let form = "`scanner longest`, `scanner contextual` or `scanner none`";
                let (word, at) = name(form)?;
                let scanning = Scanning::ALL.into_iter().find(|scanning| *scanning.name() == *word);
                reading.declare(Declaration::Scanner(scanning.ok_or_else(|| usage(form, at))?), span);
            }
        }
        Ok(())
    }
}

fn corpus_pin(parts: &[Lexeme<'_>], module: Option<Text>) -> Result<CorpusPin> {
    let selection = Selection { base: parts[0].value()?.as_ref().into(), glob: None };
    let mut pin = CorpusPin { module, symbol: None, selection, files: Vec::new() };
    for part in &parts[1..] {
        match part.kind() {
            Rule::glob => pin.selection.glob = Some(part.inner().value()?.to_string()),
            Rule::sort => pin.symbol = Some(part.inner().value()?),
            _ => {
                pin.files =
                    part.parts().map(|file| Ok(file.value()?.as_ref().into())).collect::<Result<_>>()?
            }
        }
    }
    Ok(pin)
}

/// A text that holds only declarations, read without habits.
pub fn declarations(text: &str, span: Span, dialect: Option<Dialect>) -> Result<Reading> {
    Reader { dialect, ..Reader::new(text, span) }.declarations()
}

/// Declarations and deletions as reports spell them for a module.
pub fn spelled_declarations(text: &str, scope: &Scope<'_>) -> Result<Reading> {
    Reader::new(text, 0..text.len()).spelled_for(scope).declarations()
}

pub fn no_declaration() -> Error {
    Error::new("a declaration is expected here, not a command")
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
