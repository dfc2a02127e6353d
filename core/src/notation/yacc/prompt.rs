//! Rules and directives that are typed into a module, whose tokens, aliases and levels they build on.
//! Unlike a file's, their actions are kept whole, for a patch to write.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lexemes::{Lexeme, Rule, lex, lex_all, significant};
use super::module::{declare_starts, production};
use super::outline::{Alternative, Outline, Statement, Symbol};
use super::spelling::{alias_in, keyword};
use super::{ACCEPT, ACTION, Directive, Notes, PREDEFINED, SWITCH, Writer, code, is_action, refusals};
use crate::grammar::{
    Action, Attributes, Declaration, Declared, Element, Matcher, Placement, PrecedenceLine, Role, Scope, Text,
};
use crate::notation::Reading;
use crate::source::{Error, Result, Span, lines};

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
        !lex(&text[..part.end], part.start).is_err_and(|error| error.is(crate::source::Kind::Unfinished))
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
                Some(_) => self.declare_level(statement),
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
        for rule in &outline.rules {
            let Some(old) = self.existing(rule) else {
                let written = &self.text[rule.extent()];
                let hint = format!("`:rules {}` lists those that it has", rule.head.text);
                return Err(Error::new(format!(
                    "{} has no rule `{}: {written}`",
                    self.scope.module.name, rule.head.text
                ))
                .at(rule.span.clone())
                .with_help(hint));
            };
            let names = old
                .declaration
                .rule()
                .iter()
                .flat_map(|rule| &rule.body)
                .filter_map(action_name)
                .cloned()
                .collect::<Vec<_>>();
            for name in names.iter().filter(|name| self.scope.having(Role::Names, name).count() == 1) {
                let action = Declaration::Rule(production(name.clone(), Vec::new()), Attributes::default());
                self.reading.push(Action::Delete(action.into()), rule.span.clone());
            }
            self.reading.push(Action::Delete(old.declaration.clone()), rule.span.clone());
        }
        Ok(())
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

    fn declare_tokens(&mut self, statement: &Statement<'_>) -> Result<()> {
        for (token, tag) in
            statement.typed_symbols().into_iter().filter(|(token, _)| token.kind != Rule::string)
        {
            let name: Text = token.key().into();
            if self.scope.is_head(&name) {
                return Err(token.error(format!("`{name}` has rules, so it cannot be a token")));
            }
            let after = statement.arguments.iter().skip_while(|other| other.span != token.span).skip(1);
            let details: Vec<Symbol<'_>> =
                after.take_while(|other| matches!(other.kind, Rule::number | Rule::string)).collect();
            let alias =
                details.iter().find(|detail| detail.kind == Rule::string).map(|alias| alias.unquoted());
            let is_scanned = self
                .scope
                .having(Role::Defines, &name)
                .any(|own| matches!(*own.declaration, Declaration::Scan(_)));
            let has_text = token.kind == Rule::name && !is_scanned;
            self.aliases.extend(alias.clone().map(|alias| (alias, name.clone())));
            if has_text && (alias.is_some() || !self.is_defined(&name)) {
                self.declare_token(&name, alias, token.span.clone());
            }
            // The declaration of a token says no more than its texts.
            if tag.is_some() || details.iter().any(|detail| detail.kind == Rule::number || !has_text) {
                let words = tag.into_iter().chain([token]).chain(details).map(|word| word.text);
                let directive = Directive::new(format!("%token {}", words.collect::<Vec<_>>().join(" ")));
                self.reading.declare(Declaration::of(directive), token.span.clone());
            }
        }
        Ok(())
    }

    fn declare_level(&mut self, statement: &Statement<'_>) {
        let mut symbols = statement.typed_symbols();
        let comment = self.comment_after(statement.end());
        let words = comment
            .and_then(|comment| lex(&self.text[..comment.end], comment.start).ok())
            .unwrap_or_default();
        let side = match (&words[..], &symbols[..]) {
            ([side, token] | [side, _, token], _) if token.is_symbol() && is_tighter(side.text).is_some() => {
                is_tighter(side.text).zip(Some(token))
            }
            // Bison would take these words for tokens.
            (_, [.., _, (side, _), (token, _)])
                if !self.is_defined(side.text) && is_tighter(side.text).is_some() =>
            {
                let side = is_tighter(side.text).zip(Some(*token));
                symbols.truncate(symbols.len() - 2);
                side
            }
            _ => None,
        };
        let only_names = std::mem::replace(&mut self.only_names, true);
        let placement = match side {
            Some((true, token)) => Placement::Above(self.element(token, false)),
            Some((false, token)) => Placement::Below(self.element(token, false)),
            None => Placement::Joining,
        };
        self.only_names = only_names;
        let mut tokens = Vec::new();
        for (token, tag) in symbols {
            tokens.push(self.element(token, true));
            if let Some(tag) = tag {
                self.reading.declare(
                    Declaration::of(Directive::new(format!("%type {} {}", tag.text, token.text))),
                    token.span.clone(),
                );
            }
        }
        let line = PrecedenceLine { associativity: statement.associativity().flatten(), tokens, placement };
        self.reading.declare(Declaration::Precedence(line.into()), statement.span());
    }

    /// The inside of a comment that comes next on the same line.
    fn comment_after(&self, offset: usize) -> Option<Span> {
        let line = self.text[offset..][lines(&self.text[offset..]).next()?].trim_end();
        let inside = line.trim_start().strip_prefix("/*").or(line.trim_start().strip_prefix("//"))?;
        let start = offset + line.len() - inside.len();
        Some(start..start + inside.strip_suffix("*/").unwrap_or(inside).len())
    }

    fn unrank(&mut self, statement: &Statement<'_>) -> Result<()> {
        let (mut tokens, levels) = (Vec::new(), self.scope.levels());
        for symbol in statement.symbols() {
            let token = self.scope.symbol(&self.element(symbol, false));
            match levels.of(&token).map(|level| levels.all()[level].associativity) {
                None => {
                    return Err(symbol
                        .error(format!("{} has no precedence", symbol.text))
                        .hint("`:rules` lists the levels"));
                }
                Some(own) if Some(own) != statement.associativity() => {
                    return Err(symbol.error(format!("{} is `{}`", symbol.text, keyword(own))));
                }
                Some(_) => tokens.push(token),
            }
        }
        let mut seen = FxHashSet::default();
        for (declared, line) in
            self.scope.precedence_lines().filter(|(declared, _)| seen.insert(&declared.declaration))
        {
            let mut rest = line.clone();
            rest.tokens.retain(|token| !tokens.contains(token));
            // A level that was placed beside one of the tokens stays beside those that are left of its level.
            if let Placement::Above(anchor) | Placement::Below(anchor) = &mut rest.placement
                && let Some(level) = levels.of(anchor).filter(|_| tokens.contains(anchor))
                && let Some(other) = levels.all()[level].tokens.iter().find(|other| !tokens.contains(other))
            {
                *anchor = other.clone();
            }
            if rest != line {
                self.reading.push(Action::Delete(declared.declaration.clone()), statement.span());
                if !rest.tokens.is_empty() {
                    self.reading.declare(Declaration::Precedence(rest.into()), statement.span());
                }
            }
        }
        Ok(())
    }

    /// Of `%token` and `%start`.
    fn delete_symbols(&mut self, statement: &Statement<'_>) -> Result<()> {
        for symbol in statement.symbols().filter(|symbol| symbol.kind != Rule::string) {
            let is_meant = |declaration: &Declaration| match declaration {
                Declaration::Start(_) => {
                    statement.name == "start" && Writer(self.scope).starts(declaration) == [symbol.text]
                }
                _ if statement.name == "start" => false,
                Declaration::Token(name, _) => **name == *symbol.key(),
                other => other.foreign::<Directive>().and_then(Directive::token) == Some(symbol.text),
            };
            let targets: Vec<_> =
                self.scope.module.declared().iter().filter(|own| is_meant(&own.declaration)).collect();
            if targets.is_empty() {
                let module = &self.scope.module.name;
                return Err(symbol
                    .error(format!(
                        "{module} does not declare `{} {}`",
                        statement.directive.text, symbol.text
                    ))
                    .hint("`:rules` lists its declarations"));
            }
            for target in targets {
                self.reading.push(Action::Delete(target.declaration.clone()), symbol.span.clone());
            }
        }
        Ok(())
    }

    /// The rule that has the same symbols, and actions between the same ones.
    fn existing(&mut self, rule: &Alternative<'_>) -> Option<&'a Arc<Declared>> {
        let only_names = std::mem::replace(&mut self.only_names, true);
        let body: Vec<Option<Element>> = rule
            .body
            .iter()
            .map(|&part| match code::named_action(part.text) {
                Some(name) => Some(Element::Name(name.into())),
                None => part.is_symbol().then(|| self.scope.symbol(&self.element(part, false))),
            })
            .collect();
        self.only_names = only_names;
        let is_same = |(typed, own): (&Option<Element>, &Element)| match typed {
            Some(typed) => *typed == self.scope.symbol(own),
            None => action_name(own).is_some(),
        };
        self.scope.having(Role::Defines, rule.head.text).find(|declared| {
            declared
                .declaration
                .rule()
                .is_some_and(|own| own.body.len() == body.len() && body.iter().zip(&own.body).all(is_same))
        })
    }

    fn declare_rule(&mut self, rule: &Alternative<'_>) -> Result<()> {
        if rule.head.reference.is_some() {
            return Err(rule
                .head
                .error("the head of a typed rule cannot have a name for actions")
                .hint("`$$` is its value"));
        }
        let is_token =
            |own: &Arc<Declared>| matches!(*own.declaration, Declaration::Token(..) | Declaration::Scan(_));
        if self.scope.having(Role::Defines, rule.head.text).any(is_token) {
            let message = format!("`{}` is a token, and Bison takes no rule for one", rule.head.text);
            self.reading.warnings.push((message, rule.head.span.clone()));
        }
        let old = self.existing(rule).and_then(|old| old.declaration.as_rule());
        let text = self.text;
        let code = |action: Symbol<'_>| Text::from(&text[rule.typed_span(action)]);
        let (mut body, mut notes) = (Vec::new(), Notes::of_directives(&rule.directives));
        notes.action = rule.action.map(code);
        for (place, &part) in rule.body.iter().enumerate() {
            notes.references.extend(part.reference.map(|name| (place, name.into())));
            let earlier = old.and_then(|(old, _)| action_name(&old.body[place]));
            body.push(match code::named_action(part.text) {
                Some(name) => self.named_action(name, part)?,
                None if part.is_symbol() => self.element(part, false),
                None => self.new_action(earlier, rule.head.text, &code(part), part.span.clone()),
            });
        }
        if let Some((_, attributes)) = old {
            let earlier = Notes::of(attributes.extras.as_deref());
            notes.repetitions = earlier.repetitions;
            if notes.action.is_none() {
                (notes.action, notes.references) = (earlier.action, earlier.references);
            }
        }
        let precedence = rule.precedence.map(|token| self.element(token, true));
        self.reading.mentions.push((rule.head.text.into(), rule.head.span.clone()));
        let attributes = Attributes { precedence, ..notes.attributes() };
        self.reading.declare(
            Declaration::Rule(production(rule.head.text.into(), body), attributes),
            rule.span.clone(),
        );
        Ok(())
    }

    /// It stays, even if the same edit deletes the rule that had it.
    fn named_action(&mut self, name: &str, written: Symbol<'_>) -> Result<Element> {
        let declared =
            self.scope.definition(name).ok_or_else(|| written.error(format!("there is no action {name}")))?;
        self.reading.steps.retain(|step| !matches!(&step.action, Action::Delete(target) if target.defines().is_some_and(|own| **own == *name)));
        Ok(Element::Name(declared.declaration.defines().cloned().unwrap_or_default()))
    }

    /// It takes the name of the `earlier` one in its place, if there is one.
    fn new_action(&mut self, earlier: Option<&Text>, head: &str, code: &Text, span: Span) -> Element {
        let is_free =
            |name: &Text| !self.is_defined(name) && self.scope.having(Role::Names, name).next().is_none();
        // The numbers that the file has, or may come to have, are left to it.
        let mut names = (1001..).map(|number| Text::from(format!("{ACTION}{number}")));
        let name = earlier.cloned().or_else(|| names.find(is_free)).unwrap_or_default();
        let notes =
            Notes { host: Some(format!("of {head}").into()), action: Some(code.clone()), ..Notes::default() };
        self.defined.insert(name.clone());
        self.reading
            .declare(Declaration::Rule(production(name.clone(), Vec::new()), notes.attributes()), span);
        Element::Name(name)
    }
}

fn action_name(element: &Element) -> Option<&Text> {
    match element {
        Element::Name(name) | Element::Word(name) if is_action(name) => Some(name),
        _ => None,
    }
}

fn is_tighter(side: &str) -> Option<bool> {
    match side {
        "above" | "tighter" => Some(true),
        "below" | "looser" => Some(false),
        _ => None,
    }
}
