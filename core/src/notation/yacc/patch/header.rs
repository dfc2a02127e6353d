//! The tokens, the start symbols and the other directives of a patch, each beside the file's lines of its kind.

use super::Patcher;
use crate::grammar::{Declaration, Element, Role, Text};
use crate::notation::flex::Options;
use crate::notation::yacc::lexemes::{Rule, quoted};
use crate::notation::yacc::outline::{Statement, Symbol};
use crate::notation::yacc::{Directive, Writer};
use crate::source::Result;

impl<'a> Patcher<'a> {
    /// The blanks between a directive and its first argument.
    pub(super) fn gap_in(&self, statement: &Statement<'_>) -> &'a str {
        let gap = statement
            .arguments
            .first()
            .map(|first| &self.editor.text[statement.directive.end..first.span.start]);
        gap.filter(|gap| !gap.is_empty() && gap.chars().all(|c| c == ' ' || c == '\t')).unwrap_or(" ")
    }

    /// A line with the indentation and the ending of another.
    fn line_like(&self, model: &Statement<'_>, text: &str) -> String {
        let start = model.directive.span.start;
        let indentation = if self.editor.begins_line(start) { self.editor.prefix(start) } else { "" };
        format!("{indentation}{text}{}", if model.semicolon.is_some() { ";" } else { "" })
    }

    pub(super) fn insert_after(&mut self, statement: &Statement<'_>, text: &str) {
        self.editor.insert_lines_after(statement.end(), &self.line_like(statement, text));
    }

    pub(super) fn insert_before(&mut self, statement: &Statement<'_>, text: &str) {
        self.editor.insert_lines_before(statement.directive.span.start, &self.line_like(statement, text));
    }

    /// After the last directive of a kind, or else after all of them.
    pub(super) fn insert_beside(&mut self, is_of_kind: impl Fn(&Statement<'_>) -> bool, text: &str) {
        let all = || self.outline.statements.iter().filter(|statement| !statement.is_among_rules);
        match all().rfind(|statement| is_of_kind(statement)) {
            Some(last) => self.insert_after(last, text),
            None => self.editor.insert_lines_before(self.separator, text),
        }
    }

    pub(super) fn remove_statement(&mut self, statement: &Statement<'_>) {
        self.editor.remove(statement.directive.span.start..statement.end());
    }

    /// With their numbers and aliases, and with a type or the whole directive if that is left with no symbol.
    pub(super) fn remove_symbols(&mut self, statement: &Statement<'_>, gone: &[Symbol<'_>]) {
        let is_gone = |symbol: Symbol<'_>| gone.iter().any(|other| other.span == symbol.span);
        let mut symbols = statement.typed_symbols();
        symbols.retain(|(symbol, _)| !statement.declares_tokens() || symbol.kind != Rule::string);
        if !gone.is_empty() && symbols.iter().all(|&(symbol, _)| is_gone(symbol)) {
            return self.remove_statement(statement);
        }
        let tag_span = |tag: Option<Symbol<'_>>| tag.map(|tag| tag.span.clone());
        for group in symbols.chunk_by(|one, other| tag_span(one.1) == tag_span(other.1)) {
            if let Some(tag) =
                tag_span(group[0].1).filter(|_| group.iter().all(|&(symbol, _)| is_gone(symbol)))
            {
                self.editor.remove(tag);
            }
        }
        for symbol in gone {
            self.editor.remove(statement.span_of(symbol));
        }
    }

    pub(super) fn write_tokens(&mut self) -> Result<()> {
        let (outline, scope, changes) = (self.outline, self.scope, self.changes);
        let is_gone = |name: &str| {
            !scope.defines(name)
                && changes
                    .removed
                    .iter()
                    .any(|old| old.declaration.defines().is_some_and(|own| **own == *name))
        };
        for statement in &outline.statements {
            if statement.declares_tokens() || matches!(&*statement.name, "type" | "nterm") {
                let gone: Vec<Symbol<'_>> =
                    statement.symbols().filter(|symbol| is_gone(symbol.text)).collect();
                self.remove_symbols(statement, &gone);
            }
        }
        let mut names: Vec<Text> = Vec::new();
        for declared in changes.new_content() {
            let name = match &*declared.declaration {
                token @ Declaration::Token(name, _) if !Writer::is_implied(token) => Some(name.clone()),
                other => other.foreign::<Directive>().and_then(Directive::token).map(Text::from),
            };
            names.extend(name.filter(|name| !names.contains(name)));
            // Where no white space is skipped, the file would give a token other texts.
            if matches!(*declared.declaration, Declaration::Token(..))
                && !self.patch.unwritten.contains(declared)
                && Writer(scope).has_lexer()
                && Options::of(scope.module).is_none()
            {
                self.patch.unwritten.push(declared.clone());
            }
        }
        // A line of precedence may have been all that declared a token.
        for token in
            outline.levels.iter().flat_map(Statement::symbols).filter(|token| token.kind == Rule::name)
        {
            let has_own_line = outline.tokens.iter().any(|(declared, _)| declared.text == token.text);
            if !has_own_line
                && !self.is_ranked(token.text)
                && scope.is_token(token.text)
                && !names.iter().any(|name| **name == *token.text)
            {
                names.push(token.text.into());
            }
        }
        names.iter().try_for_each(|name| self.write_token(name))
    }

    fn is_ranked(&self, name: &str) -> bool {
        self.scope.levels().of(&Element::Name(name.into())).is_some()
    }

    fn write_token(&mut self, name: &Text) -> Result<()> {
        let directive =
            self.scope.module.foreign_directives::<Directive>().find(|own| own.token() == Some(name));
        let arguments = directive.map(Directive::arguments).unwrap_or_default();
        let detail =
            |kind| arguments.iter().find(|argument| argument.kind == kind).map(|argument| argument.text);
        let (tag, number, alias) = (detail(Rule::tag), detail(Rule::number), self.words.alias(name));
        let statements = self.outline.statements.iter().filter(|statement| statement.declares_tokens());
        let declared = statements.flat_map(|statement| {
            statement.typed_symbols().into_iter().map(move |(token, tag)| (statement, token, tag))
        });
        let Some((statement, token, old_tag)) =
            declared.into_iter().find(|(_, token, _)| token.text == &**name)
        else {
            // One that is only there for `%prec` needs no more than its level.
            let is_used = self.scope.having(Role::Names, name).next().is_some();
            if directive.is_some() || alias.is_some() || is_used || !self.is_ranked(name) {
                let (key, alias) = (
                    Writer(self.scope).key(&Element::Name(name.clone()))?,
                    alias.map(|alias| quoted(&alias, '"')),
                );
                let words: Vec<&str> =
                    [tag, Some(&key), number, alias.as_deref()].into_iter().flatten().collect();
                let last = self.outline.statements.iter().rfind(|statement| statement.declares_tokens());
                let text = format!("%token{}{}", last.map_or(" ", |last| self.gap_in(last)), words.join(" "));
                self.insert_beside(|statement| statement.declares_tokens(), &text);
            }
            return Ok(());
        };
        let span = statement.span_of(token);
        let old =
            |kind| statement.arguments.iter().find(|own| own.kind == kind && span.contains(&own.span.start));
        match (old(Rule::number), number) {
            (Some(old), Some(new)) => self.editor.replace(old.span.clone(), new),
            (None, Some(new)) => self.editor.insert(token.end, &format!(" {new}")),
            (_, None) => {}
        }
        match (old(Rule::string), alias) {
            (Some(old), Some(new)) if old.unquoted() != new => {
                self.editor.replace(old.span.clone(), &quoted(&new, '"'))
            }
            (None, Some(new)) => self.editor.insert(span.end, &format!(" {}", quoted(&new, '"'))),
            _ => {}
        }
        if let Some(tag) = tag.filter(|&tag| old_tag.is_none_or(|old| old.text != tag)) {
            self.insert_after(statement, &format!("%type {tag} {name}"));
        }
        Ok(())
    }

    pub(super) fn write_directives(&mut self) {
        let (outline, text) = (self.outline, self.editor.text);
        let about = |directive: &Directive| {
            let is_about = |statement: &&Statement<'_>| {
                Directive::of(statement, text).is_some_and(|own| own.subject() == directive.subject())
            };
            outline.statements.iter().rfind(is_about)
        };
        for old in self.changes.removed.iter().filter_map(|old| old.declaration.foreign::<Directive>()) {
            about(old).into_iter().for_each(|statement| self.remove_statement(statement));
        }
        for new in self
            .changes
            .new_content()
            .filter_map(|new| new.declaration.foreign::<Directive>())
            .filter(|new| new.token().is_none())
        {
            let line = new.to_string();
            let name = line[1..].split(' ').next().unwrap_or_default();
            match (about(new), new.arguments().last()) {
                (Some(old), Some(value)) if old.arguments.len() == new.arguments().len() => {
                    self.editor.replace(old.arguments[old.arguments.len() - 1].span.clone(), value.text);
                }
                (Some(old), _) => self.editor.replace(old.span(), &line),
                (None, _) => {
                    let is_about_symbols = matches!(name, "type" | "nterm" | "printer" | "destructor");
                    let kind = if outline.statements.iter().any(|own| own.name == name) {
                        name
                    } else if is_about_symbols {
                        "token"
                    } else {
                        "define"
                    };
                    self.insert_beside(|statement| statement.name == kind, &line);
                }
            }
        }
    }

    /// `first_head` is that of the first rule that the file will have.
    pub(super) fn write_start(&mut self, first_head: Option<&str>) {
        let Some(start) = self.scope.grammar.start(self.scope.module) else { return };
        let starts = Writer(self.scope).starts(&Declaration::Start(start.clone()));
        let written: Vec<&str> = self.outline.starts.iter().map(|start| start.text).collect();
        if starts == written || (written.is_empty() && starts == first_head.as_slice()) {
            return;
        }
        let mut statements = self.outline.statements.iter().filter(|statement| statement.name == "start");
        match statements.next() {
            Some(first) => {
                self.editor.replace(first.arguments[0].span.start..first.span().end, &starts.join(" "))
            }
            None => self.insert_beside(|_| false, &format!("%start {}", starts.join(" "))),
        }
        statements.for_each(|statement| self.remove_statement(statement));
    }
}
