//! Lists the tokens that an action with code may return. A list may be too long, but a token that is in none is one that
//! the lexer never returns.

use rustc_hash::FxHashSet;

use super::Grammar;
use super::evaluator::character;
use super::names::token_in;
use super::pattern::Pattern;
use super::rules::{Made, Maker, matching};
use super::shape::members;
use crate::grammar::{Element, Moment, Scan, Text};
use crate::notation::c::{Expression, Operation, Statement};

fn uses(parts: &[&Expression], name: &str) -> bool {
    parts.iter().any(|own| own.own_name().is_some_and(|own| **own == *name))
}

fn is_constant(value: &Expression) -> bool {
    match &value.operation {
        Operation::Name(name) => token_in(name).is_some(),
        other => matches!(other, Operation::Integer(_) | Operation::Character(_)),
    }
}

impl<'a> Maker<'a> {
    /// All that an action may return, unless it returns something unknown.
    pub(super) fn mentioned_tokens(
        &self,
        action: usize,
        pattern: Option<&Pattern>,
        conditions: &[usize],
    ) -> Vec<Element> {
        let mut results = Vec::new();
        self.code.actions[action].visit(&mut |part| {
            if let Statement::Return(Some(value)) = part {
                results.push(value);
            }
        });
        if results.iter().all(|value| is_constant(value)) {
            return results.into_iter().filter_map(|value| self.grammar.token_of(value)).collect();
        }
        let own = self.reach(action);
        let others = self.writers_for(action, &own);
        let is_continued = conditions.iter().any(|mode| self.continued.contains(mode));
        let reads_any =
            uses(&own, "input") || uses(&others, "yytext") || (is_continued && uses(&own, "yytext"));
        let changes_case = uses(&own, "toupper") || uses(&own, "tolower");
        let sets = pattern.filter(|_| uses(&own, "yytext")).map(|own| own.token.sets()).unwrap_or_default();
        let is_read = |byte: u8| {
            let is_like = |other: u8| other == byte || (changes_case && other.eq_ignore_ascii_case(&byte));
            reads_any || sets.iter().any(|set| members(set).any(is_like))
        };
        let characters =
            self.grammar.tokens.iter().filter(|token| u8::try_from(token.number).is_ok_and(is_read));
        let named = own
            .into_iter()
            .chain(others)
            .filter(|part| !matches!(part.operation, Operation::Integer(..256)))
            .filter_map(|part| self.grammar.token_of(part));
        named.chain(characters.map(|token| token.element.clone())).collect()
    }

    /// The parts of the other actions that write to a variable among an action's own parts.
    fn writers_for(&self, action: usize, parts: &[&'a Expression]) -> Vec<&'a Expression> {
        let name = |part: &&'a Expression| {
            if let Operation::Member(field) = &part.operation { Some(field) } else { part.own_name() }
        };
        let variables: FxHashSet<&Text> =
            parts.iter().filter_map(name).filter(|own| self.evaluator.changes(own)).collect();
        let mut others = Vec::new();
        for other in (0..self.code.actions.len()).filter(|&other| other != action && !variables.is_empty()) {
            let reach = self.reach(other);
            if reach.iter().any(|own| own.written().is_some_and(|target| variables.contains(target.name()))) {
                others.extend(reach);
            }
        }
        others
    }
}

pub fn add_tokens(scan: &mut Scan, tokens: impl IntoIterator<Item = Element>) {
    let mut known: FxHashSet<Element> = scan.tokens().cloned().collect();
    scan.others.extend(tokens.into_iter().filter(|token| known.insert(token.clone())));
}

/// A token that is not known may be any that no other rule returns. Where the action names none, it may also be one that
/// another rule returns for more than one text.
pub fn add_unknown_tokens(all: &mut [Made], grammar: &Grammar<'_>) {
    let returned: FxHashSet<Element> = all.iter().flat_map(|made| made.scan.tokens()).cloned().collect();
    let variable: FxHashSet<Element> = all
        .iter()
        .filter(|made| made.scan.matcher.text().is_none())
        .flat_map(|made| made.scan.tokens())
        .cloned()
        .collect();
    for Made { scan, .. } in all.iter_mut().filter(|made| made.returns_unknown) {
        let names_one = scan.tokens().any(|token| character(token).is_none());
        if names_one && scan.matcher.text().is_some() {
            continue;
        }
        let takes_variable = !names_one && scan.moment == Moment::Match && scan.matcher.text().is_none();
        let can_be = |token: &&Element| match character(token) {
            Some(_) => {
                scan.moment == Moment::Match
                    && scan.matcher.text().is_none_or(|text| text.len() == 1)
                    && !returned.contains(token)
                    && matching(&scan.matcher, vec![Vec::from_iter(character(token))])
                        .is_ok_and(|own| !own.is_empty())
            }
            None => !returned.contains(token) || (takes_variable && variable.contains(token)),
        };
        let more: Vec<Element> = grammar
            .tokens
            .iter()
            .filter(|token| token.is_used)
            .map(|token| &token.element)
            .filter(can_be)
            .cloned()
            .collect();
        add_tokens(scan, more);
    }
}
