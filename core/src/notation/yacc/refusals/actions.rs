//! The `$` and `@` of actions that refer to nothing or to a value with no type, and default actions that mix types.

use rustc_hash::FxHashMap;

use super::variables::statement;
use super::{Objections, SymbolTable};
use crate::notation::yacc::code::{Reference, Target, named_action, references};
use crate::notation::yacc::lexemes::Rule;
use crate::notation::yacc::outline::{Alternative, Outline, Symbol};

/// Without a table, types are not looked at.
pub fn check<'a>(outline: &Outline<'a>, table: Option<&SymbolTable<'a>>, found: &mut Objections) {
    let has_union = outline.statements.iter().any(|statement| statement.name == "union");
    let mut types = Types {
        table,
        are_used: has_union || table.is_some_and(SymbolTable::has_types),
        were_left_out: false,
    };
    if let Some(table) = table {
        check_mergers(outline, table, found);
    }
    for rule in &outline.rules {
        let inner = rule
            .body
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, part)| !part.is_symbol() && named_action(part.text).is_none());
        for (seen, action) in inner.chain(rule.action.map(|action| (rule.body.len(), action))) {
            for reference in references(action.text) {
                let span = action.span.start + reference.span.start..action.span.start + reference.span.end;
                let fault = rule
                    .target_of(&reference, seen)
                    .and_then(|target| types.check(rule, &reference, target, seen));
                if let Err(fault) = fault {
                    found.error(&span, format!("`{}` {fault}", &action.text[reference.span]));
                }
            }
        }
        if let Some(table) = table.filter(|_| rule.action.is_none()) {
            check_default_action(rule, table, found);
        }
    }
}

struct Types<'a, 'b> {
    table: Option<&'b SymbolTable<'a>>,
    are_used: bool,
    were_left_out: bool,
}

impl<'a> Types<'a, '_> {
    /// The action comes after `seen` symbols.
    fn check(
        &mut self,
        rule: &Alternative<'a>,
        reference: &Reference<'_>,
        target: Option<i64>,
        seen: usize,
    ) -> Result<(), String> {
        let Some(table) = self.table.filter(|_| reference.is_value) else { return Ok(()) };
        if reference.has_type {
            self.are_used = true;
            return if self.were_left_out {
                Err("gives a type, but earlier values have none".to_owned())
            } else {
                Ok(())
            };
        }
        let symbol = match target {
            None => Some(rule.body.get(seen).copied().unwrap_or(rule.head)),
            Some(place) => usize::try_from(place - 1).ok().map(|at| rule.body[at]),
        };
        if symbol.is_some_and(|symbol| type_of(symbol, rule, table).is_some()) {
            return Ok(());
        }
        self.were_left_out |= !self.are_used;
        match symbol {
            _ if !self.are_used => Ok(()),
            Some(symbol) if symbol.is_symbol() => {
                Err(format!("is the value of `{}`, which has no declared type", symbol.text))
            }
            _ => Err("has no declared type; `$<type>` gives one in place".to_owned()),
        }
    }
}

fn type_of<'a>(part: Symbol<'a>, rule: &Alternative<'a>, table: &SymbolTable<'a>) -> Option<&'a str> {
    if part.is_symbol() { table.type_of(part) } else { rule.before(part, Rule::tag).map(|tag| tag.text) }
}

/// One function merges values of one type.
fn check_mergers<'a>(outline: &Outline<'a>, table: &SymbolTable<'a>, found: &mut Objections) {
    let mut first_heads: FxHashMap<&str, Symbol<'a>> = FxHashMap::default();
    for rule in outline.rules.iter().filter(|_| statement(outline, "glr-parser").is_some()) {
        for [_, function] in rule.directives.iter().filter(|[directive, _]| directive.text == "%merge") {
            let first = *first_heads.entry(function.text).or_insert(rule.head);
            if table.type_of(first) != table.type_of(rule.head) {
                let (name, one, other) = (function.text, first.text, rule.head.text);
                found.at(function, format!("{name} merges both `{one}` and `{other}`, whose types differ"));
            }
        }
    }
}

fn check_default_action<'a>(rule: &Alternative<'a>, table: &SymbolTable<'a>, found: &mut Objections) {
    let (Some(wanted), head) = (table.type_of(rule.head), rule.head.text) else { return };
    let message = match rule.body.first().map(|first| type_of(first, rule, table).unwrap_or("<>")) {
        None => format!("this empty rule has no action, but `{head}` has the type {wanted}"),
        Some(given) if given != wanted => {
            format!("with no action, `{head}` of type {wanted} gets a value of type {given}")
        }
        Some(_) => return,
    };
    found.warning(&rule.span, message);
}

impl Alternative<'_> {
    /// The place from 1 that a reference means in an action after `seen` symbols, or `None` for the action's own result.
    pub fn target_of(&self, reference: &Reference<'_>, seen: usize) -> Result<Option<i64>, String> {
        let name = match reference.target {
            Target::Result => return Ok(None),
            Target::Place(place) if (i64::from(i32::MIN)..=seen as i64).contains(&place) => {
                return Ok(Some(place));
            }
            Target::Place(_) => {
                return Err(format!("is beyond the symbols before this action, which go up to {seen}"));
            }
            Target::Name(name) => name,
        };
        let is_called = |symbol: Symbol<'_>| symbol.reference.unwrap_or(symbol.text) == name;
        let mut targets = Vec::new();
        if seen == self.body.len() && is_called(self.head) {
            targets.push(None);
        }
        for (at, _) in self.body.iter().enumerate().take(seen + 1).filter(|(_, part)| is_called(part)) {
            targets.push(Some(at as i64 + 1).filter(|_| at < seen));
        }
        match targets[..] {
            [only] => Ok(only),
            [] => Err("names no symbol that this action can see".to_owned()),
            _ => Err("could be several symbols; a name in brackets, as in `exp[left]`, tells them apart"
                .to_owned()),
        }
    }
}
