//! The changes to lexer rules, whose order within a mode decides ties.

use similar::DiffTag;

use super::Files;
use super::layout::lexer_rule_like;
use crate::grammar::Declaration;
use crate::notation::antlr::files::Located;
use crate::notation::antlr::lexer::{DEFAULT_MODE, written};
use crate::notation::antlr::prompt::Lexer;
use crate::notation::antlr::spelling::Writer;
use crate::notation::antlr::tree::{Definition, GrammarKind};
use crate::source::{Error, Result};
use crate::support::{Order, differences};

/// A lexer rule of the module.
struct Token {
    name: String,
    /// `None` for a fragment, which has none.
    mode: Option<String>,
    text: String,
}

fn mode_of(rule: &Definition) -> Option<String> {
    (!rule.is_fragment).then(|| rule.mode.clone().unwrap_or(DEFAULT_MODE.to_owned()))
}

impl Files<'_> {
    pub(super) fn patch_tokens(&mut self) -> Result<()> {
        let (then, now) = (self.family.rules(true)?, self.tokens()?);
        let mut modes: Vec<Option<String>> = Vec::new();
        for mode in then.iter().map(|own| mode_of(own.rule)).chain(now.iter().map(|own| own.mode.clone())) {
            if !modes.contains(&mode) {
                modes.push(mode);
            }
        }
        // New modes come last, since they begin at the end of the file.
        modes.order_by_key(|mode| mode.as_deref().is_some_and(|mode| mode != DEFAULT_MODE));
        for mode in modes {
            let old: Vec<Located<'_>> =
                then.iter().copied().filter(|own| mode_of(own.rule) == mode).collect();
            let new: Vec<&Token> = now.iter().filter(|own| own.mode == mode).collect();
            self.patch_mode(&old, &new, &then)?;
        }
        Ok(())
    }

    /// One in gramlab's own notation goes first, as it wins its ties.
    fn tokens(&self) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        for declaration in self.scope.module.declarations() {
            if let Declaration::Token(name, matchers) = declaration
                && !matchers.is_empty()
            {
                let text = Writer(self.scope).declaration(declaration)?;
                tokens.push(Token { name: name.to_string(), mode: Some(DEFAULT_MODE.to_owned()), text });
            }
        }
        for kept in Lexer::in_module(self.scope.module).rules {
            tokens.push(Token {
                mode: mode_of(&kept.rule),
                name: kept.rule.name.text,
                text: kept.written.to_string(),
            });
        }
        Ok(tokens)
    }

    fn patch_mode(&mut self, old: &[Located<'_>], new: &[&Token], all: &[Located<'_>]) -> Result<()> {
        let old_names: Vec<&str> = old.iter().map(Located::name).collect();
        let new_names: Vec<&str> = new.iter().map(|token| &*token.name).collect();
        for (tag, then, now) in differences(&old_names, &new_names).iter().map(|own| own.as_tag_tuple()) {
            if tag == DiffTag::Equal {
                for (&located, token) in old[then].iter().zip(&new[now]) {
                    let (text, file) = (self.text_of(token, all, None), self.number(located.base));
                    self.editors[file].replace(located.rule.span.clone(), &text);
                }
                continue;
            }
            for located in &old[then.clone()] {
                let file = self.number(located.base);
                self.editors[file].remove(located.rule.span.clone());
            }
            let before = now.start.checked_sub(1).and_then(|_| old[..then.start].last());
            let after = old.get(then.end).or(old.first());
            let texts: Vec<String> =
                new[now].iter().map(|token| self.text_of(token, all, before.or(after))).collect();
            match (before, after) {
                _ if texts.is_empty() => {}
                (Some(before), _) => texts
                    .iter()
                    .for_each(|text| self.insert_after(self.number(before.base), Some(before.rule), text)),
                (None, Some(after)) => {
                    let file = self.number(after.base);
                    self.editors[file].insert_lines_before(after.rule.span.start, &texts.join("\n"));
                }
                (None, None) => self.begin_mode(new[0], &texts)?,
            }
        }
        Ok(())
    }

    /// That of the file, unless the rule has changed.
    fn text_of(&mut self, token: &Token, all: &[Located<'_>], neighbour: Option<&Located<'_>>) -> String {
        let like = |model: &Located<'_>| lexer_rule_like(&token.text, model.rule, model.source.text);
        let Some(&old) = all.iter().find(|own| own.name() == token.name) else {
            return neighbour.map_or(token.text.clone(), like);
        };
        if *written(old, false) == token.text {
            return old.source.text[old.rule.span.clone()].to_owned();
        }
        if old.rule.alternatives.iter().any(|own| own.actions().next().is_some()) && !token.text.contains('{')
        {
            self.patches
                .warnings
                .push((format!("{} is written anew, without the action that it had", token.name), None));
        }
        like(&old)
    }

    /// Adds the first fragments, or the first rules of a mode.
    fn begin_mode(&mut self, first: &Token, texts: &[String]) -> Result<()> {
        let outline = &self.family.top().outline;
        let mode = first.mode.as_deref().filter(|&mode| mode != DEFAULT_MODE);
        if outline.kind == GrammarKind::Parser || (mode.is_some() && outline.kind == GrammarKind::Combined) {
            let what = mode
                .map_or(format!("a rule such as {}", first.name), |mode| format!("a mode such as {mode}"));
            return Err(Error::new(format!("only a lexer grammar can have {what}")));
        }
        match mode {
            Some(mode) => self.insert_after(0, None, &format!("mode {mode};\n\n{}", texts.join("\n"))),
            None => self.insert_after(
                0,
                outline.rules.iter().rfind(|rule| rule.mode.is_none()),
                &texts.join("\n"),
            ),
        }
        Ok(())
    }
}
