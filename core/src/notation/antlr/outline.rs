//! Reads the lexemes of a file, or of rules that are typed, into an [`Outline`].

use super::lexemes::{Lexeme, Rule, lex};
use super::tree::{Alternative, Definition, GrammarKind, Label, Options, Outline, Part};
use crate::source::{Error, Kind, Result, Span, max_nesting};

const CHANNEL_OF_MORE: &str = "a channel beside `more` is left out; give it to the rule that ends the token";
const MISPLACED_ASSOC: &str =
    "ANTLR ignores `assoc` here; it belongs at the beginning of one of the rule's own alternatives";

struct Cursor {
    /// The next one is last.
    rest: Vec<Lexeme>,
    /// Those of the last lexeme that was taken, and of the text.
    taken: Span,
    end: usize,
    /// Whether the last rule needs no `;`.
    is_typed: bool,
    warnings: Vec<(String, Span)>,
    /// These are about the rule at hand.
    is_lexical: bool,
    labels: Vec<Label>,
    calls_with_arguments: Vec<Span>,
}

pub fn outline(text: &str, start: usize) -> Result<Outline> {
    let mut cursor = Cursor::new(&text[start..], start)?;
    let kind = match (cursor.take("parser"), cursor.take("lexer")) {
        (Some(_), _) => GrammarKind::Parser,
        (_, Some(_)) => GrammarKind::Lexer,
        _ => GrammarKind::Combined,
    };
    cursor.expect("grammar").map_err(|error| error.hint("an ANTLR 4 grammar begins with `grammar NAME;`"))?;
    let Lexeme { text: name, span: name_span, .. } = cursor.name()?;
    cursor.expect(";")?;
    Ok(Outline { name, name_span, kind, ..cursor.sections()? })
}

/// Rules without a header. With a `head`, they may begin with a `|` that continues its rule.
pub fn typed_rules(text: &str, part: Span, head: Option<&str>) -> Result<Outline> {
    let mut cursor = Cursor { is_typed: true, ..Cursor::new(&text[part.clone()], part.start)? };
    if let Some(head) = head
        && let Some(bar) = cursor.take("|")
    {
        let name = Lexeme { kind: Rule::name, text: head.to_owned(), span: bar.span.clone() };
        cursor.rest.extend([Lexeme { text: ":".to_owned(), ..bar }, name]);
    }
    cursor.sections()
}

/// A rule that a module keeps as text.
pub fn definition(text: &str) -> Option<Definition> {
    typed_rules(text, 0..text.len(), None).ok()?.rules.pop()
}

/// An alternative of a parser rule that a module keeps as text.
pub fn alternative(text: &str) -> Option<Alternative> {
    Cursor::new(text, 0).and_then(|mut cursor| cursor.alternative(0)).ok()
}

impl Cursor {
    fn new(text: &str, base: usize) -> Result<Self> {
        let mut rest = lex(text, base)?;
        rest.reverse();
        Ok(Self {
            rest,
            taken: base..base,
            end: base + text.len(),
            is_typed: false,
            warnings: Vec::new(),
            is_lexical: false,
            labels: Vec::new(),
            calls_with_arguments: Vec::new(),
        })
    }

    fn peek(&self, ahead: usize) -> Option<&Lexeme> {
        self.rest.iter().rev().nth(ahead)
    }

    fn is_ahead(&self, ahead: usize, kind: Rule) -> bool {
        self.peek(ahead).is_some_and(|next| next.kind == kind)
    }

    fn take_if(&mut self, is_wanted: impl FnOnce(&Lexeme) -> bool) -> Option<Lexeme> {
        let next = self.rest.pop_if(|next| is_wanted(next))?;
        self.taken = next.span.clone();
        Some(next)
    }

    fn next(&mut self) -> Option<Lexeme> {
        self.take_if(|_| true)
    }

    fn take(&mut self, text: &str) -> Option<Lexeme> {
        self.take_if(|next| next.text == text)
    }

    fn take_kind(&mut self, kind: Rule) -> Option<Lexeme> {
        self.take_if(|next| next.kind == kind)
    }

    fn missing(&self, what: &str) -> Error {
        Error::new(format!("{what} is expected here"))
            .at(self.peek(0).map_or(self.end..self.end, |next| next.span.clone()))
    }

    fn expect(&mut self, text: &str) -> Result<Lexeme> {
        self.take(text).ok_or_else(|| self.missing(&format!("`{text}`")))
    }

    fn name(&mut self) -> Result<Lexeme> {
        self.take_kind(Rule::name).ok_or_else(|| self.missing("a name"))
    }

    fn sections(mut self) -> Result<Outline> {
        let mut outline = Outline::default();
        while let Some(first) = self.peek(0).cloned() {
            let has_block = self.is_ahead(1, Rule::code);
            match &*first.text {
                "options" if has_block => outline.options.extend(self.options()?),
                "tokens" if has_block => outline.tokens.extend(self.block()?.rest.into_iter().rev()),
                "channels" if has_block => outline.channels.extend(self.block()?.rest.into_iter().rev()),
                "import" => outline.imports.extend(self.names()?),
                "@" => {
                    let mut name = Lexeme { text: String::new(), ..first };
                    while let Some(word) = self.next().filter(|word| word.kind != Rule::code) {
                        name.text += &word.text;
                    }
                    outline.sections.push(name);
                    continue;
                }
                "mode" if self.is_ahead(1, Rule::name) => {
                    outline.modes.extend(self.names()?.pop());
                    continue;
                }
                _ => {
                    let mode = outline.modes.last().map(|mode| mode.text.clone());
                    outline.rules.push(self.definition(mode)?);
                    continue;
                }
            }
            outline.sections.push(first);
        }
        outline.tokens.retain(|token| token.text != ",");
        outline.channels.retain(|channel| channel.text != ",");
        Ok(Outline { warnings: self.warnings, ..outline })
    }

    /// After a keyword: `a, b = c;` gives `a` and `c`.
    fn names(&mut self) -> Result<Vec<Lexeme>> {
        let mut names = Vec::new();
        while self.next().is_some_and(|before| before.text != ";") {
            let name = self.name()?;
            names.push(if self.take("=").is_some() { self.name()? } else { name });
            self.peek(0)
                .filter(|next| matches!(&*next.text, "," | ";"))
                .ok_or_else(|| self.missing("`;`"))?;
        }
        Ok(names)
    }

    /// After a keyword: what is in the braces.
    fn block(&mut self) -> Result<Self> {
        self.next();
        let code = self.take_kind(Rule::code).ok_or_else(|| self.missing("`{`"))?;
        Self::new(&code.text[1..code.text.len() - 1], code.span.start + 1)
    }

    fn options(&mut self) -> Result<Options> {
        let (mut block, mut options) = (self.block()?, Vec::new());
        while !block.rest.is_empty() {
            let name = block.name()?;
            block.expect("=")?;
            options.push((name, block.next().ok_or_else(|| block.missing("a value"))?));
            while block.next().is_some_and(|lexeme| lexeme.text != ";") {}
        }
        Ok(options)
    }

    /// Options in angle brackets, if some come next. Gives their span and whether they say `assoc=right`, if they have `assoc`.
    fn element_options(&mut self) -> Result<Option<(Span, bool)>> {
        let Some(opener) = self.take("<") else { return Ok(None) };
        let mut words = Vec::new();
        while self.take(">").is_none() {
            let word = self.take_if(|next| !matches!(&*next.text, ";" | "|"));
            words.push(word.ok_or_else(|| opener.error("this `<` is never closed"))?.text);
        }
        let value = words.array_windows().find(|[name, sign, _]| name == "assoc" && sign == "=");
        Ok(value.map(|[.., value]| (opener.span.start..self.taken.end, value == "right")))
    }

    fn definition(&mut self, mode: Option<String>) -> Result<Definition> {
        let start = self.peek(0).map_or(self.end, |first| first.span.start);
        while self.is_ahead(1, Rule::name)
            && self.take_if(|next| matches!(&*next.text, "public" | "private" | "protected")).is_some()
        {
        }
        let is_fragment = self.take("fragment").is_some();
        let name = self.take_kind(Rule::name).ok_or_else(|| self.missing("a rule"))?;
        let (has_parameters, mut options, mut variables) =
            (self.is_ahead(0, Rule::set), Vec::new(), Vec::new());
        // Arguments, results, locals and actions only concern the generated code.
        while let Some(next) = self.peek(0).filter(|next| next.text != ":") {
            let is_last_variable = self.peek(1).is_some_and(|after| after.text == "]");
            match (next.kind, &*next.text) {
                (_, "options") => options.extend(self.options()?),
                (_, "@" | "throws") => self.rest.truncate(self.rest.len().saturating_sub(2)),
                (Rule::set, _) => variables.extend(self.next()),
                (Rule::name, _) if is_last_variable && !variables.is_empty() => variables.extend(self.next()),
                (Rule::code, _) | (_, "returns" | "locals" | "]" | ",") => drop(self.next()),
                _ => break,
            }
        }
        self.expect(":")?;
        self.is_lexical = name.is_token_name();
        let alternatives = self.alternatives(0)?;
        if !(self.is_typed && self.rest.is_empty()) {
            self.expect(";").map_err(|error| {
                error.with_help(format!("is the `;` after the rule {} missing?", name.text))
            })?;
        }
        let span = start..self.taken.end;
        while (self.is_ahead(1, Rule::set) || self.is_ahead(1, Rule::code))
            && self.take_if(|next| matches!(&*next.text, "catch" | "finally")).is_some()
        {
            self.take_kind(Rule::set);
            self.take_kind(Rule::code);
        }
        Ok(Definition {
            name,
            is_fragment,
            mode,
            options,
            alternatives,
            span,
            end: self.taken.end,
            has_parameters,
            variables,
            labels: std::mem::take(&mut self.labels),
            calls_with_arguments: std::mem::take(&mut self.calls_with_arguments),
        })
    }

    fn alternatives(&mut self, depth: usize) -> Result<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative(depth)?];
        while self.take("|").is_some() {
            alternatives.push(self.alternative(depth)?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self, depth: usize) -> Result<Alternative> {
        let mut alternative = Alternative { opener: self.taken.clone(), ..Alternative::default() };
        let (first, mut label) = (self.peek(0).map_or(self.end, |first| first.span.start), None);
        loop {
            match self.element_options()? {
                own @ Some(_) if depth == 0 && alternative.parts.is_empty() => {
                    alternative.associativity = own
                }
                Some((span, _)) => self.warnings.push((MISPLACED_ASSOC.to_owned(), span)),
                None => {}
            }
            let Some(next) = self.take_if(|next| !matches!(&*next.text, "|" | ")" | ";" | ":")) else {
                break;
            };
            match (next.kind, &*next.text) {
                (_, "#") => alternative.label = Some((self.name()?.text, next.span.start..self.taken.end)),
                (_, "->") => alternative.commands.push(self.command()?),
                (_, ",") if !alternative.commands.is_empty() => alternative.commands.push(self.command()?),
                (Rule::code, _) => alternative.parts.push(self.code(next)),
                (Rule::name, _)
                    if let Some(sign) = self.take_if(|sign| matches!(&*sign.text, "=" | "+=")) =>
                {
                    label = Some((next, sign.text == "+="));
                }
                _ => {
                    let has_symbol = alternative.symbols().next().is_some();
                    let start = if has_symbol { alternative.span.start } else { next.span.start };
                    let part = self.part(next.clone(), depth)?;
                    if let Some((name, is_list)) = label.take() {
                        let is_of_block = matches!(part, Part::Group(_)) && !part.is_token_set();
                        self.labels.push(Label { name, is_list, target: next, is_of_block });
                    }
                    alternative.parts.push(self.repeated(part));
                    alternative.span = start..self.taken.end;
                }
            }
        }
        if alternative.symbols().next().is_none() {
            alternative.span = self.peek(0).map_or(self.taken.clone(), |end| end.span.clone());
        }
        let command = |name| alternative.commands.iter().find(|(own, _)| own.text == name);
        if let (Some(_), Some((channel, _))) = (command("more"), command("channel")) {
            self.warnings.push((CHANNEL_OF_MORE.to_owned(), channel.span.clone()));
        }
        alternative.whole = first.min(self.taken.end)..self.taken.end;
        Ok(alternative)
    }

    fn code(&mut self, code: Lexeme) -> Part {
        let first_line = code.span.start..code.span.start + code.text.lines().next().map_or(0, str::len);
        if self.take("?").is_none() {
            self.warnings.push(("this action was skipped".to_owned(), first_line));
            return Part::Action(code);
        }
        self.warnings
            .push(("this predicate cannot be evaluated, so it goes both ways".to_owned(), first_line));
        let text = code.text.split_whitespace().collect::<Vec<_>>().join(" ") + "?";
        Part::Predicate(Lexeme { text, span: code.span.start..self.taken.end, ..code })
    }

    fn command(&mut self) -> Result<(Lexeme, Option<Lexeme>)> {
        let name = self.name()?;
        if self.take("(").is_none() {
            return Ok((name, None));
        }
        let argument = self.next();
        self.expect(")")?;
        Ok((name, argument))
    }

    fn repeated(&mut self, part: Part) -> Part {
        match self.take_if(|next| matches!(&*next.text, "?" | "*" | "+")) {
            Some(sign) => Part::Repeat(Box::new(part), sign, self.take("?").map(|lazy| lazy.span)),
            None => part,
        }
    }

    fn part(&mut self, first: Lexeme, depth: usize) -> Result<Part> {
        if depth >= max_nesting() / 2 {
            return Err(first
                .error(format!("this rule nests more than {} deep", max_nesting() / 2))
                .hint("that is half of the limit that `:set nesting-limit N` raises"));
        }
        let part = match (first.kind, &*first.text) {
            (_, "(") => return self.group(&first, depth),
            (_, "~") => {
                let next = self.next().ok_or_else(|| self.missing("a set"))?;
                Part::Not(Box::new(self.part(next, depth + 1)?), first.span)
            }
            (Rule::literal, _) if self.take("..").is_some() => {
                Part::Range(first, self.take_kind(Rule::literal).ok_or_else(|| self.missing("a literal"))?)
            }
            (Rule::name, _) if !self.is_lexical && self.take_kind(Rule::set).is_some() => {
                self.calls_with_arguments.push(first.span.clone());
                Part::Atom(first)
            }
            (Rule::set, _) if self.is_lexical => Part::Atom(first),
            (Rule::name | Rule::literal, _) | (_, ".") => Part::Atom(first),
            (_, text) => return Err(first.error(format!("`{text}` cannot stand here"))),
        };
        if let Some((span, _)) = self.element_options()? {
            self.warnings.push((MISPLACED_ASSOC.to_owned(), span));
        }
        Ok(part)
    }

    fn group(&mut self, opener: &Lexeme, depth: usize) -> Result<Part> {
        if self.peek(0).is_some_and(|next| next.text == "options") {
            self.options()?;
        }
        self.take(":");
        let alternatives = self.alternatives(depth + 1)?;
        if self.take(")").is_some() {
            return Ok(Part::Group(alternatives));
        }
        let error = opener.error("this `(` is never closed");
        Err(if self.rest.is_empty() { error.of_kind(Kind::Unfinished) } else { error })
    }
}
