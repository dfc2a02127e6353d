//! Rules that are typed into a module. The alternatives of a parser rule add to those that it has, and a lexer rule takes
//! the place of the one with its name. What is typed together comes to stand in that order.

mod rules;
mod tokens;

pub use tokens::Lexer;

use super::files::Located;
use super::lexemes::{is_token_name, lex};
use super::outline::{definition, typed_rules};
use super::tree::Outline;
use crate::grammar::{Action, Grammar, Scope, Step};
use crate::notation::Reading;
use crate::source::{Kind, Result, Source, Span};

/// Whether a line is a comment, a `mode`, or the beginning of a section or a rule. The colon may be on the line after it.
pub fn begins_entry(line: &str, rest: &str) -> bool {
    let line = line.trim();
    let has_rule_next = || {
        let body = rest.trim_start().strip_prefix(':');
        body.is_some_and(|body| !body.starts_with(|c: char| c.is_alphabetic() || c == ':'))
    };
    let (word, after) =
        line.split_at(line.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(line.len()));
    let after = after.trim_start();
    match word {
        "" => line.starts_with("/*"),
        _ if after.starts_with(':') => !after.starts_with("::") && !after.starts_with(":="),
        "fragment" => after.is_empty() || is_token_name(after),
        "options" | "tokens" | "channels" if after.starts_with('{') => true,
        "mode" => after.starts_with(char::is_alphabetic) && after.contains(';'),
        _ if after.is_empty() || after.starts_with("//") => has_rule_next(),
        _ => {
            let has_header =
                ["[", "returns", "locals", "options", "@"].iter().any(|word| after.starts_with(word));
            has_header && (after.contains(':') || has_rule_next())
        }
    }
}

/// Whether a part of a text ends outside all actions, comments and parentheses.
pub fn is_closed(text: &str, part: Span) -> bool {
    !typed_rules(text, part, Some("rule")).is_err_and(|error| error.is(Kind::Unfinished))
}

/// Whether a text is alternatives of a parser rule, and has no attributes in braces.
pub fn is_alternative(text: &str) -> bool {
    !text.contains('{')
        && definition(&format!("rule: {text}")).is_some_and(|rule| rule.atoms().all(|atom| atom.text != "ε"))
}

/// Whether a module sees a lexer rule of some name.
pub fn names_lexer_rule(name: &str, scope: &Scope<'_>) -> bool {
    is_token_name(name) && Lexer::of(scope).has(name)
}

pub struct Prompt<'a> {
    /// The module before the edit.
    pub scope: &'a Scope<'a>,
    pub text: &'a str,
    pub reading: &'a mut Reading,
}

impl Prompt<'_> {
    /// Declares what a part of the text says. A first `|` continues the rule of `head`.
    pub fn declare(mut self, part: Span, head: Option<&str>) -> Result<()> {
        let outline = self.outline(part, head)?;
        self.reading.warnings.extend(outline.warnings.iter().cloned());
        let (lexical, others): (Vec<_>, Vec<_>) =
            self.located(&outline).partition(|own| own.rule.name.is_token_name());
        if !lexical.is_empty() {
            self.with_scope(|prompt, scope| tokens::declare(&lexical, scope, prompt.reading))?;
        }
        for located in others {
            self.with_scope(|prompt, scope| rules::declare(located, [prompt.scope, scope], prompt.reading))?;
        }
        self.renew_wildcards()
    }

    /// Deletes the alternatives and the lexer rules in a part of the text, or the lexer rule that it names.
    pub fn delete(mut self, part: Span) -> Result<()> {
        if let [name] = &lex(&self.text[part.clone()], part.start)?[..] {
            self.with_scope(|prompt, scope| tokens::delete(name, scope, prompt.reading))?;
            return self.renew_wildcards();
        }
        let outline = self.outline(part, None)?;
        for located in self.located(&outline).collect::<Vec<_>>() {
            self.with_scope(|prompt, scope| match located.rule.name.is_token_name() {
                true => tokens::delete(&located.rule.name, scope, prompt.reading),
                false => rules::delete(located, scope, prompt.reading),
            })?;
        }
        self.renew_wildcards()
    }

    fn outline(&self, part: Span, head: Option<&str>) -> Result<Outline> {
        let outline = typed_rules(self.text, part, head)?;
        if let Some(first) = outline.sections.first() {
            return Err(first.error(format!("`{}` belongs in a file", first.text)).hint(
                "rules and `mode NAME;` can be typed; an input that begins with `%%antlr` is a whole grammar",
            ));
        }
        if let Some(mode) = outline.modes.last()
            && outline.rules.last().is_none_or(|rule| rule.span.start < mode.span.start)
        {
            let error = mode.error("a mode holds only for the rules after it in the same input");
            return Err(
                error.with_help(format!("type them together, as in `mode {}; NAME : 'x' ;`", mode.text))
            );
        }
        Ok(outline)
    }

    fn located<'b>(&self, outline: &'b Outline) -> impl Iterator<Item = Located<'b>> + use<'b, '_>
    where
        Self: 'b,
    {
        let source = Source { file: None, text: self.text };
        outline.rules.iter().map(move |rule| Located { rule, source, base: 0 })
    }

    fn renew_wildcards(&mut self) -> Result<()> {
        if rules::wildcards(self.scope.module).next().is_none() {
            return Ok(());
        }
        self.with_scope(|prompt, scope| rules::renew_wildcards(scope, prompt.reading))
    }

    /// Does some work on the module as the steps so far leave it.
    fn with_scope(&mut self, work: impl FnOnce(&mut Self, &Scope<'_>) -> Result<()>) -> Result<()> {
        let scope = self.scope;
        let edited: Option<Grammar> = (!self.reading.steps.is_empty())
            .then(|| {
                let opening = Step::new(Action::Open(scope.module.name.clone()), 0..0);
                scope.grammar.edited(&[&[opening], &self.reading.steps[..]].concat()).ok()
            })
            .flatten();
        match &edited {
            Some(grammar) => work(self, &Scope::new(grammar, grammar.current_module())),
            None => work(self, scope),
        }
    }
}
