//! Reads an SGLR parse table in its textual form, versions 4 to 6 (Boogerd 2005, appendix A.2).

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::terms::{Term, Terms};
use crate::grammar::Associativity;
use crate::notation::sdf::table::{Action, State, Table};
use crate::notation::sdf::{Class, Dialect, Function, Kernel, Symbol};
use crate::source::{Error, Result, max_nesting};
use crate::support::Order;

/// The code of the end of a text. Smaller ones are characters, and larger ones name functions.
const END: u32 = 256;

struct Reader {
    kernel: Kernel,
    /// The rule for each label; `None` for those that ordinary parsing leaves out.
    labels: FxHashMap<u32, Option<usize>>,
    /// The first code of each class of the alphabet.
    cuts: Vec<u32>,
    state_count: usize,
}

/// What a table is, if its first bytes show that it is not text.
pub fn binary_format(head: &[u8]) -> Option<&'static str> {
    match head {
        [0x00, 0x8B, 0xAF, ..] | [0x8B, 0xAF, ..] => Some("BAF, the binary format of ATerms"),
        [b'?', ..] => Some("SAF, the streamable binary format of ATerms"),
        [b'!', ..] => Some("TAF, the compressed format of ATerms"),
        [0xAC, 0xED, ..] => Some("a serialised Java object"),
        _ => None,
    }
}

pub fn read_table(text: &str, start: usize) -> Result<Table> {
    let terms = Terms::whole(text, start)?;
    let [version, initial, labels, states, priorities] = terms.root().parts_of("parse-table")?;
    if !(4..=6).contains(&version.number()?) {
        return Err(version.is_not("a version from 4 to 6"));
    }
    let mut records = states.parts_of::<1>("states")?[0]
        .items()?
        .into_iter()
        .map(|state| state.parts_of::<3>("state-rec"))
        .collect::<Result<Vec<_>>>()?;
    records.order_by_key(|[number, ..]| number.number().ok());
    let mut cuts = BTreeSet::from([0, END]);
    for (at, [number, _, actions]) in (0..).zip(&records) {
        if number.number()? != at {
            return Err(number.is_not(&format!("state {at}")));
        }
        for action in actions.items()? {
            cuts.extend(
                ranges(action.parts_of::<2>("action")?[0])?
                    .iter()
                    .flat_map(|range| [*range.start(), range.end().saturating_add(1)]),
            );
        }
    }
    let cuts = cuts.into_iter().filter(|&cut| cut <= END).collect();
    let mut reader = Reader {
        kernel: Kernel::empty(Dialect::Second),
        labels: FxHashMap::default(),
        cuts,
        state_count: records.len(),
    };
    labels.items()?.into_iter().rev().try_for_each(|label| reader.label(label))?;
    priorities.parts_of::<1>("priorities")?[0]
        .items()?
        .into_iter()
        .try_for_each(|priority| reader.priority(priority))?;
    let states: Vec<State> =
        records.iter().map(|&[_, gotos, actions]| reader.state(gotos, actions)).collect::<Result<_>>()?;
    if let Some(state) = reader.inconsistent(&states) {
        return Err(Error::new(format!(
            "state {state} reduces a function that does not end in what leads to it"
        ))
        .at(records[state as usize][0].span()));
    }
    if reader.kernel.starts.is_empty() {
        return Err(Error::new("this table has no start symbol").at(labels.span()));
    }
    let alphabet = reader.cuts.array_windows().map(|&[first, next]| class(&[first..=next - 1])).collect();
    Ok(Table {
        text: terms.text.as_str().into(),
        version: version.number()?,
        initial: reader.state_number(initial)?,
        kernel: reader.kernel.into(),
        alphabet,
        states,
    })
}

fn ranges(list: Term<'_>) -> Result<Vec<RangeInclusive<u32>>> {
    let range = |range: Term<'_>| match range.parts_of("range") {
        Ok([first, last]) => Ok(first.number()?..=last.number()?),
        Err(_) => range.number().map(|only| only..=only),
    };
    list.items()?.into_iter().map(range).collect()
}

/// A table knows 256 characters. All beyond them count as its last.
fn class(ranges: &[RangeInclusive<u32>]) -> Class {
    let letter = |code: u32| char::from(code.min(END - 1) as u8);
    let known = ranges.iter().filter(|range| *range.start() < END);
    Class::new(known.map(|range| {
        (letter(*range.start()), if *range.end() < END - 1 { letter(*range.end()) } else { char::MAX })
    }))
}

fn symbol(term: Term<'_>, depth: usize) -> Result<Symbol> {
    if depth > max_nesting() {
        return Err(term.is_not(&format!("a symbol at most {} deep", max_nesting())));
    }
    let one = |part: Term<'_>| symbol(part, depth + 1).map(Arc::new);
    let all = |list: Term<'_>| {
        list.items()?.into_iter().map(|part| symbol(part, depth + 1)).collect::<Result<Vec<_>>>()
    };
    let may_be_empty = term.name().starts_with("iter-star");
    Ok(match (term.name(), &term.parts()[..]) {
        ("sort", &[name]) => Symbol::sort(&name.string()?),
        ("parameterized-sort", &[name, parameters]) => Symbol::Sort(name.string()?.into(), all(parameters)?),
        ("lit", &[text]) => Symbol::Literal(text.string()?.into()),
        ("ci-lit", &[text]) => Symbol::Caseless(text.string()?.into()),
        ("char-class", &[list]) => Symbol::Class(class(&ranges(list)?)),
        ("layout", []) => Symbol::Layout,
        ("empty", []) => Symbol::Sequence(Vec::new()),
        ("cf", &[inner]) => Symbol::ContextFree(one(inner)?),
        ("lex", &[inner]) => Symbol::Lexical(one(inner)?),
        ("varsym", &[inner]) => Symbol::Variable(one(inner)?),
        ("opt", &[inner]) => Symbol::Optional(one(inner)?),
        ("iter" | "iter-star", &[item]) => Symbol::List { item: one(item)?, separator: None, may_be_empty },
        ("iter-sep" | "iter-star-sep", &[item, separator]) => {
            Symbol::List { item: one(item)?, separator: Some(one(separator)?), may_be_empty }
        }
        ("seq", &[parts]) => Symbol::Sequence(all(parts)?),
        ("alt", &[left, right]) => Symbol::Alternative(one(left)?, one(right)?),
        ("tuple", &[first, rest]) => Symbol::Tuple([vec![symbol(first, depth + 1)?], all(rest)?].concat()),
        ("func", &[arguments, result]) => Symbol::Function(all(arguments)?, one(result)?),
        _ => return Err(term.is_not("a symbol")),
    })
}

impl Reader {
    fn label(&mut self, label: Term<'_>) -> Result<()> {
        let [production, number] = label.parts_of("label")?;
        let [body, result, attributes] = production.parts_of("prod")?;
        let mut function = Function::new(
            body.items()?.into_iter().map(|part| symbol(part, 0)).collect::<Result<_>>()?,
            symbol(result, 0)?,
        );
        for attribute in attributes.parts().into_iter().flat_map(Term::parts) {
            let inner = attribute
                .parts_of("term")
                .or_else(|_| attribute.parts_of("assoc"))
                .map_or(attribute, |[inner]| inner);
            function.attributes.push(inner.text().trim_end_matches("()").into());
        }
        let is_for_editors = ["recover", "placeholder", "completion"].iter().any(|word| function.has(word));
        if function.result == Symbol::start() {
            let starts = function
                .body
                .iter()
                .filter(|part| !part.is_layout())
                .map(|part| self.kernel.intern(part))
                .collect::<Vec<_>>();
            self.kernel.starts.extend(starts);
        }
        let rule = (!is_for_editors).then(|| self.kernel.add(function));
        self.labels.insert(number.number()?, rule);
        Ok(())
    }

    fn rule(&self, label: Term<'_>) -> Result<Option<usize>> {
        self.labels.get(&label.number()?).copied().ok_or_else(|| label.is_not("the label of a function"))
    }

    fn state_number(&self, number: Term<'_>) -> Result<u32> {
        number
            .number()
            .ok()
            .filter(|&state| (state as usize) < self.state_count)
            .ok_or_else(|| number.is_not(&format!("the number of a state, below {},", self.state_count)))
    }

    fn priority(&mut self, priority: Term<'_>) -> Result<()> {
        let parts = priority.parts();
        let [parent, ref place @ .., child] = parts[..] else { return Err(priority.is_not("a priority")) };
        let Some((parent, child)) = self.rule(parent)?.zip(self.rule(child)?) else { return Ok(()) };
        match (priority.name().trim_end_matches("-prio"), place) {
            ("gtr", []) => self.kernel.ban_everywhere(parent, child),
            ("arg-gtr", [place]) => self.kernel.ban(parent, place.number()? as usize, child),
            (side, []) if let Some(side) = Associativity::named(side) => {
                self.kernel.associate(side, parent, child)
            }
            _ => return Err(priority.is_not("a priority")),
        }
        Ok(())
    }

    fn state(&mut self, gotos: Term<'_>, actions: Term<'_>) -> Result<State> {
        let mut state = State { actions: vec![Vec::new(); self.cuts.len()], gotos: Vec::new() };
        for goto in gotos.items()? {
            let [codes, target] = goto.parts_of("goto")?;
            let (target, last) = (self.state_number(target)?, END + 2 * self.labels.len() as u32);
            let labels = ranges(codes)?.into_iter().flat_map(|range| *range.start()..=last.min(*range.end()));
            state.gotos.extend(labels.filter_map(|label| Some(((*self.labels.get(&label)?)?, target))));
        }
        for action in actions.items()? {
            let [codes, choices] = action.parts_of("action")?;
            let codes = ranges(codes)?;
            for choice in choices.items()? {
                let Some(action) = self.action(choice, &codes)? else { continue };
                let columns =
                    (1..).zip(&self.cuts).filter(|(_, cut)| codes.iter().any(|range| range.contains(cut)));
                columns.for_each(|(column, _)| state.actions[column % self.cuts.len()].push(action));
            }
        }
        Ok(state)
    }

    fn action(&mut self, choice: Term<'_>, codes: &[RangeInclusive<u32>]) -> Result<Option<Action>> {
        Ok(match (choice.name(), &choice.parts()[..]) {
            ("accept", []) => Some(Action::Accept),
            ("shift", &[target]) => Some(Action::Shift(self.state_number(target)?)),
            ("reduce", &[length, label, _, ref lookaheads @ ..]) => {
                let Some(rule) = self.rule(label)? else { return Ok(None) };
                let function = self.kernel.rules[rule].function.clone();
                if length.number()? as usize != function.body.len() {
                    return Err(length.is_not(&format!("the length of `{function}`")));
                }
                for lookahead in lookaheads.iter().flat_map(|list| list.parts()) {
                    self.restrict(&function.result, vec![class(codes)], lookahead)?;
                }
                (!function.has("reject")).then_some(Action::Reduce(rule))
            }
            _ => return Err(choice.is_not("an action")),
        })
    }

    /// A lookahead speaks of what comes after the character that the action is for.
    fn restrict(&mut self, restricted: &Symbol, mut next: Vec<Class>, lookahead: Term<'_>) -> Result<()> {
        let (classes, rests) = match (lookahead.name(), &lookahead.parts()[..]) {
            ("follow-restriction", &[classes]) => (classes.items()?, Vec::new()),
            ("look", &[class, rests]) if next.len() < max_nesting() => (vec![class], rests.items()?),
            _ => return Err(lookahead.is_not("a lookahead")),
        };
        for term in classes {
            next.push(class(&ranges(term.parts_of::<1>("char-class")?[0])?));
        }
        if rests.is_empty() {
            self.kernel.restrict(restricted, next.clone());
        }
        rests.into_iter().try_for_each(|rest| self.restrict(restricted, next.clone(), rest))
    }

    /// A state that could reduce for ever where the functions have no cycle.
    fn inconsistent(&self, states: &[State]) -> Option<u32> {
        let entries: BTreeSet<_> = states
            .iter()
            .flat_map(|state| &state.gotos)
            .map(|&(rule, target)| (target, self.kernel.rules[rule].head))
            .collect();
        let disagrees = |head, action: &Action| matches!(*action, Action::Reduce(rule) if self.kernel.rules[rule].body.last().is_some_and(|&last| last != head));
        entries
            .into_iter()
            .find(|&(target, head)| {
                states[target as usize].actions.iter().flatten().any(|action| disagrees(head, action))
            })
            .map(|(target, _)| target)
    }
}
