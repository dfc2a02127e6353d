//! Makes one change, and refuses it where the theory does: if it removes a rule that is not there or that is in use,
//! or leaves a grammar that is not LR(1).

use rustc_hash::FxHashMap;

use super::Rewrite;
use super::conservation::{WHOLE, conserved};
use super::rules::{Rules, Sequence, Word};
use crate::cfg::{RuleId, SymbolId, SymbolKind};
use crate::grammar::{Attributes, Form, Scanning};
use crate::source::{Budget, Error, Result, Span};
use crate::table::{Automaton, Beginning, Method};

/// What a reduction asks for.
pub struct Change<'a> {
    /// Whether to add or to remove, and the rules as text.
    pub rules: Vec<(bool, String)>,
    /// The texts of the reduction's symbols, and its bytes.
    pub parts: Vec<&'a str>,
    pub span: Span,
}

/// The symbols on the stack, and the next token if there is one.
pub struct Context {
    pub stack: Vec<Word>,
    pub next: Option<Word>,
}

/// Why a change is refused. It rejects the text, while an [`Error`] around it ends the parse.
type Verdict<T> = Result<Result<T>>;

impl Rules {
    /// Says whether the table is another after it. Without a `context`, no rule counts as in use.
    pub fn change(
        &mut self,
        change: &Change<'_>,
        context: Option<Context>,
        rewrites: &mut Vec<Rewrite>,
        budget: &Budget,
    ) -> Verdict<bool> {
        let rules = match self.read_all(&change.rules) {
            Ok(rules) => rules,
            Err(unreadable) => return Ok(Err(unreadable)),
        };
        let removed: Vec<&Sequence> =
            rules.iter().filter(|(adds, ..)| !adds).map(|(_, rule, _)| rule).collect();
        if let Some(missing) = removed.iter().find(|rule| self.find(rule).is_none()) {
            return Ok(Err(Error::new(format!(
                "this removes  {}  which is no rule here",
                self.spell(missing)
            ))));
        }
        let (mut has_other_table, mut in_use) = (false, Vec::new());
        if let Some(context) = context {
            has_other_table = self.settle(budget)?;
            in_use = self.in_use(&removed, &context, budget)?;
            if !in_use.is_empty() {
                // It may be another literal of its class that is in use.
                for rule in &removed {
                    self.single_out_all(rule);
                }
                has_other_table |= self.settle(budget)?;
                in_use = self.in_use(&removed, &context, budget)?;
            }
        }
        for rule in &removed {
            self.remove(rule);
        }
        for (is_added, rule, attributes) in &rules {
            if *is_added {
                self.add(rule, attributes.clone(), &change.parts);
            }
            rewrites.push(Rewrite { is_added: *is_added, rule: self.spell(rule), span: change.span.clone() });
        }
        has_other_table |= self.settle(budget)?;
        match in_use.into_iter().find(|&(_, rule, length)| !self.is_conserved(rule, length)) {
            Some((rule, _, length)) => Ok(Err(self.not_conserved(rule, length))),
            None => Ok(Ok(has_other_table)),
        }
    }

    fn read_all(&mut self, texts: &[(bool, String)]) -> Result<Vec<(bool, Sequence, Attributes)>> {
        let read = self.syntax.read_change.expect("a notation says how its changes are read");
        let mut rules = Vec::new();
        for (adds, text) in texts {
            for (rule, attributes) in read(text)? {
                rules.push((*adds, self.read(&rule)?, attributes));
            }
        }
        Ok(rules)
    }

    /// Those of some rules that are in use, each with how many of its symbols are needed.
    fn in_use<'a>(
        &mut self,
        rules: &[&'a Sequence],
        context: &Context,
        budget: &Budget,
    ) -> Result<Vec<(&'a Sequence, RuleId, usize)>> {
        let next = self.symbols(context.next.as_slice()).and_then(|next| next.first().copied());
        let stack = self.symbols(&context.stack).unwrap_or_default();
        // A rule that derives no text is in no tree, unless a later change may still give its symbols rules.
        let kinds = || self.syntax.symbol_ids().map(|symbol| (symbol, self.syntax.symbol(symbol).kind));
        let has_dead_rules = kinds().any(|(symbol, _)| !self.syntax.productive()[symbol.index()])
            && kinds().all(|(_, kind)| kind != SymbolKind::Undefined);
        let mut table = self.table(budget)?;
        let needed: FxHashMap<RuleId, usize> = match has_dead_rules {
            true => conserved(&mut table.trimmed(Beginning::AtStart), &stack, next)?,
            false => conserved(&mut table, &stack, next)?,
        };
        let use_of = |&rule: &&'a Sequence| {
            let id = self.find(rule)?;
            Some((rule, id, *needed.get(&id)?))
        };
        Ok(rules.iter().filter_map(use_of).collect())
    }

    /// Whether some rule of the moment has the same head and the first `length` symbols.
    fn is_conserved(&self, rule: RuleId, length: usize) -> bool {
        let (syntax, old) = (&self.syntax, self.syntax.body(rule));
        let can_derive =
            |symbol: &SymbolId| syntax.symbol(*symbol).kind != SymbolKind::Undefined || old.contains(symbol);
        syntax.rules_of(syntax.rule(rule).head).iter().map(|&other| syntax.body(other)).any(|body| {
            let stands_in = if length == WHOLE { body == old } else { body.starts_with(&old[..length]) };
            stands_in && body.iter().all(can_derive)
        })
    }

    fn not_conserved(&self, rule: &Sequence, length: usize) -> Error {
        let help = match length {
            WHOLE => "all of it is needed before the next token".to_owned(),
            _ => format!("a rule that begins  {}  must remain", self.spell(&rule[..=length])),
        };
        Error::new(format!("this change does not conserve  {}  which is in use", self.spell(rule)))
            .with_help(help)
    }

    /// A conflict that the priorities leave in the canonical LR(1) table, in words. Where every match is a token, a
    /// parser needs several stacks anyway, and conflicts are allowed.
    pub fn conflict(&mut self, budget: &Budget) -> Result<Option<String>> {
        let syntax = &self.syntax;
        let Some(start) = syntax.start.filter(|_| syntax.lexicon.scanning != Scanning::None) else {
            return Ok(None);
        };
        if self.tables.lalr(syntax, budget)?.is_some_and(|(table, _)| table.conflicts.total() == 0) {
            return Ok(None);
        }
        let automaton = Automaton::new(syntax, start, Method::Lr1, &self.tables.catalog, budget)?;
        let contested =
            |(number, state)| Some((number, state, automaton.state(number).actions.contested().minimum()?));
        let Some((number, state, token)) = automaton.numbered().find_map(contested) else { return Ok(None) };
        let reduce = |rule| format!("reduce by  {}", syntax.spell_rule(rule, None));
        let mut ways: Vec<String> = state.actions.reductions_on(token).map(reduce).collect();
        let token = SymbolId::new(token);
        let shifted =
            automaton.items(number).into_iter().find(|&item| automaton.rest(item).first() == Some(&token));
        ways.push(shifted.map_or("accept".to_owned(), |item| format!("shift in  {}", automaton.spell(item))));
        let token =
            if token == SymbolId::END { "the end".to_owned() } else { syntax.spell(token, Form::Ebnf) };
        Ok(Some(format!("on {token} it could {}  or {}", ways[0], ways[1])))
    }
}
