//! Typed lines about tokens: `%token`, and the lines of precedence with the place that a comment gives them.

use rustc_hash::FxHashSet;

use super::Prompt;
use crate::grammar::{Action, Declaration, Placement, PrecedenceLine, Role, Text};
use crate::notation::yacc::lexemes::{Rule, lex};
use crate::notation::yacc::outline::{Statement, Symbol};
use crate::notation::yacc::spelling::keyword;
use crate::notation::yacc::{Directive, Writer};
use crate::source::{Error, Result, Span, lines};

impl Prompt<'_> {
    pub(super) fn declare_tokens(&mut self, statement: &Statement<'_>) -> Result<()> {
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

    pub(super) fn declare_level(&mut self, statement: &Statement<'_>) -> Result<()> {
        let mut symbols = statement.typed_symbols();
        let comment = self.comment_after(statement.end());
        let words = comment
            .clone()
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
            _ => {
                if let Some(comment) = comment.filter(|inside| is_about_place(&self.text[inside.clone()])) {
                    return Err(Error::new("this comment does not name one token to place the level beside")
                        .at(comment)
                        .hint("write it as `/* above '+' */` or `/* below NAME */`"));
                }
                None
            }
        };
        if let Some((name, _)) =
            symbols.iter().find(|(name, _)| name.kind == Rule::name && self.scope.is_head(name.text))
        {
            return Err(
                name.error(format!("`{}` has rules, and only a token can have a precedence", name.text))
            );
        }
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
        Ok(())
    }

    /// The inside of a comment that comes next on the same line.
    fn comment_after(&self, offset: usize) -> Option<Span> {
        let line = self.text[offset..][lines(&self.text[offset..]).next()?].trim_end();
        let inside = line.trim_start().strip_prefix("/*").or(line.trim_start().strip_prefix("//"))?;
        let start = offset + line.len() - inside.len();
        Some(start..start + inside.strip_suffix("*/").unwrap_or(inside).len())
    }

    pub(super) fn unrank(&mut self, statement: &Statement<'_>) -> Result<()> {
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
                let is_idle = |earlier: &PrecedenceLine<_>| {
                    rest.placement == Placement::Joining
                        && earlier.associativity == rest.associativity
                        && rest.tokens.iter().all(|token| earlier.tokens.contains(token))
                };
                let mut earlier =
                    self.scope.precedence_lines().take_while(|(other, _)| other.id != declared.id);
                if !rest.tokens.is_empty() && !earlier.any(|(_, line)| is_idle(&line)) {
                    self.reading.declare(Declaration::Precedence(rest.into()), statement.span());
                }
            }
        }
        Ok(())
    }

    /// Of `%token` and `%start`.
    pub(super) fn delete_symbols(&mut self, statement: &Statement<'_>) -> Result<()> {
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
}

fn is_about_place(comment: &str) -> bool {
    comment.split_whitespace().next().and_then(is_tighter).is_some()
}

fn is_tighter(side: &str) -> Option<bool> {
    match side {
        "above" | "tighter" | "higher" => Some(true),
        "below" | "looser" | "lower" => Some(false),
        _ => None,
    }
}
