//! Rules and directives that are typed into a module, whose tokens, aliases and levels they build on.
//! Unlike a file's, their actions are kept whole, for a patch to write.

mod directives;
mod rules;

use rustc_hash::FxHashSet;

use super::lexemes::{Lexeme, Rule, lex, lex_all, significant};
use super::module::declare_starts;
use super::outline::{Outline, Symbol};
use super::spelling::alias_in;
use super::{ACCEPT, Directive, PREDEFINED, SWITCH, Writer, refusals};
use crate::grammar::{Action, Declaration, Element, Matcher, Scope, Text};
use crate::notation::Reading;
use crate::source::{Kind, Result, Span};

/// Whether a line is a directive, a comment or the beginning of a rule. The colon may be on the line after it.
pub fn begins_entry(line: &str, rest: &str) -> bool {
    let line = line.trim();
    let after_name = line.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_.-".contains(c));
    let has_name = line.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    let after_reference = after_name.trim_start().strip_prefix('[').and_then(|rest| rest.split_once(']'));
    match after_reference.map_or(after_name, |(_, rest)| rest).trim_start() {
        _ if line.starts_with('%') || line.starts_with("/*") => true,
        "" => {
            has_name
                && rest
                    .trim_start()
                    .strip_prefix(':')
                    .is_some_and(|body| !body.starts_with(|c: char| c.is_alphabetic() || c == ':'))
        }
        after => has_name && after.starts_with(':') && !after.starts_with("::") && !after.starts_with(":="),
    }
}

pub struct Prompt<'a> {
    scope: &'a Scope<'a>,
    text: &'a str,
    reading: &'a mut Reading,
    /// The names that the edit has defined so far, and the aliases that it has given.
    defined: FxHashSet<Text>,
    aliases: Vec<(String, Text)>,
    /// Whether it only names declarations, and so must declare no token.
    only_names: bool,
}

impl<'a> Prompt<'a> {
    pub fn new(scope: &'a Scope<'a>, text: &'a str, reading: &'a mut Reading) -> Self {
        let defined = reading
            .declared_from(0)
            .iter()
            .filter_map(|declaration| declaration.defines().cloned())
            .collect();
        Self { scope, text, reading, defined, aliases: Vec::new(), only_names: false }
    }

    /// Whether a part of a text ends outside all actions and comments.
    pub fn is_closed(text: &str, part: Span) -> bool {
        !lex(&text[..part.end], part.start).is_err_and(|error| error.is(Kind::Unfinished))
    }

    /// Declares what a part of the text says. A first `|` continues the rules of `head`.
    pub fn declare(mut self, part: Span, head: Option<&str>) -> Result<()> {
        let lexemes = self.lexemes(&part)?;
        let span = part.start..part.start;
        let continued =
            head.map(|text| Lexeme { kind: Rule::name, text, span, reference: None, end: part.start });
        let mut outline = Outline::default();
        outline.add_rules(&lexemes, continued.as_ref())?;
        refusals::check_typed(&outline)?;
        self.defined.extend(outline.rules.iter().map(|rule| rule.head.text.into()));
        for statement in &outline.statements {
            match statement.associativity() {
                Some(_) => self.declare_level(statement)?,
                None if statement.declares_tokens() => self.declare_tokens(statement)?,
                None => {
                    if let Some(directive) = Directive::of(statement, self.text) {
                        self.reading.declare(Declaration::of(directive), statement.span());
                    }
                }
            }
        }
        if !outline.starts.is_empty() {
            let switches = self.scope.module.declared().iter().filter(|declared| {
                declared
                    .declaration
                    .defines()
                    .is_some_and(|name| **name == *ACCEPT || name.starts_with(SWITCH))
            });
            for old in switches {
                self.reading.push(Action::Delete(old.declaration.clone()), part.clone());
            }
            declare_starts(&outline.starts, self.reading);
        }
        outline.rules.iter().try_for_each(|rule| self.declare_rule(rule))
    }

    /// Deletes what a part of the text names. A line of precedence takes just its own tokens off their levels.
    pub fn delete(mut self, part: Span) -> Result<()> {
        let lexemes = self.lexemes(&part)?;
        let mut outline = Outline::default();
        outline.add_rules(&lexemes, None)?;
        self.only_names = true;
        for statement in &outline.statements {
            if statement.associativity().is_some() {
                self.unrank(statement)?;
            } else if statement.declares_tokens() || statement.name == "start" {
                self.delete_symbols(statement)?;
            } else if let Some(directive) = Directive::of(statement, self.text) {
                self.reading.push(Action::Delete(Declaration::of(directive).into()), statement.span());
            }
        }
        outline.rules.iter().try_for_each(|rule| self.delete_rule(rule))
    }

    fn lexemes(&self, part: &Span) -> Result<Vec<Lexeme<'a>>> {
        let mut lexemes = lex_all(&self.text[..part.end], part.start)?;
        if let Some(code) = lexemes.iter().find(|lexeme| lexeme.kind == Rule::prologue) {
            return Err(code
                .error("a module has no prologue")
                .hint("write code into the file itself, or type it as `%code { … }`"));
        }
        // In another notation's rule, this would be an operator.
        if let Some(sign) = lexemes.iter().find(|lexeme| lexeme.kind == Rule::equals) {
            return Err(sign.error("`=` means nothing in a Bison grammar"));
        }
        lexemes.retain(|lexeme| lexeme.kind != Rule::separator);
        Ok(significant(lexemes))
    }

    fn is_defined(&self, name: &str) -> bool {
        self.defined.contains(name) || self.scope.defines(name)
    }

    /// With a lexer, the name of a token is no text of it.
    fn declare_token(&mut self, name: &Text, alias: Option<String>, span: Span) {
        let own = Some(name.clone()).filter(|_| !Writer(self.scope).has_lexer());
        let texts = own.into_iter().chain(alias.map(Text::from)).filter(|text| !text.is_empty());
        let mut matchers: Vec<Matcher> = texts.map(Matcher::Literal).collect();
        matchers.dedup();
        self.defined.insert(name.clone());
        self.reading.declare(Declaration::Token(name.clone(), matchers), span);
    }

    /// `is_token` says that a new name is one, which in a rule only one in capitals is.
    fn element(&mut self, symbol: Symbol<'_>, is_token: bool) -> Element {
        let key: Text = symbol.key().into();
        let is_new_token = match symbol.kind {
            _ if self.is_defined(&key) => false,
            Rule::name => is_token || !key.contains(char::is_lowercase) || PREDEFINED.contains(&symbol.text),
            Rule::string if let Some(token) = self.token_with_alias(&symbol.unquoted()) => {
                return Element::Name(token);
            }
            // A character whose text a named token has is a token of its own.
            Rule::character if self.scope.alias(&symbol.unquoted()).is_some() => true,
            _ if symbol.unquoted().is_empty() => true,
            _ => return Element::literal(symbol.unquoted()),
        };
        if is_new_token && !self.only_names {
            self.declare_token(&key, None, symbol.span.clone());
        }
        self.reading.mentions.push((key.clone(), symbol.span.clone()));
        Element::Name(key)
    }

    fn token_with_alias(&self, text: &str) -> Option<Text> {
        let typed = self.aliases.iter().find(|(alias, _)| alias == text).map(|(_, token)| token.clone());
        let mut directives = self.scope.module.foreign_directives::<Directive>();
        let described = || {
            directives.find(|directive| alias_in(directive).as_deref() == Some(text))?.token().map(Text::from)
        };
        typed.or_else(described).or_else(|| self.scope.alias(text).cloned())
    }
}
