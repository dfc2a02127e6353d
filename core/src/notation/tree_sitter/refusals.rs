//! What tree-sitter refuses in the rules of a grammar before it makes a table, and what it passes over.

use std::convert::Infallible;

use super::declarations::Setting;
use super::outline::{NamedRule, Outline};
use super::prepared::{Kind, Prepared, Remark, SymbolNumber};
use super::rule::{Level, Precedence, Rule, Wrapper};
use crate::grammar::some_names;
use crate::source::did_you_mean;
use crate::support::{Lists, components};

/// The productions must not be inlined yet. A rule that cannot be inlined is marked so.
pub fn add(outline: &Outline, grammar: &mut Prepared) {
    if let Some(first) = outline.rules.first().filter(|first| first.name.starts_with('_')) {
        let message =
            format!("the first rule is the root of every tree, so `{}` cannot be hidden", first.name);
        grammar.refusals.push(Remark::new(message, first.declaration));
    }
    for own in &outline.rules {
        add_for_rule(own, outline, grammar);
    }
    for (terminal, symbol) in grammar.lexicon.terminals.iter().zip(&grammar.symbols) {
        if let Some(token) = terminal.token.as_ref().filter(|token| is_empty_string(token)) {
            let declaration = symbol.rule.map(|rule| grammar.rules[rule].declaration);
            grammar.refusals.push(Remark::new(
                format!("the token {} can be the empty string", token.abridged()),
                declaration,
            ));
        }
    }
    add_empty_rules(grammar);
    add_cycles(grammar);
    add_long_supertypes(grammar);
    add_contradictions(grammar);
    for extra in grammar.extras.clone() {
        let mut firsts =
            grammar.productions_of(extra).filter_map(|own| grammar.productions[own].steps.first());
        if let Some(first) = firsts.find(|first| !grammar.is_terminal(first.symbol)) {
            let (extra_name, first) = (grammar.spell(extra), grammar.spell(first.symbol));
            let message = format!("the extra `{extra_name}` must begin with a token, and `{first}` is none");
            grammar.refusals.push(Remark::new(message, grammar.declaration_of(extra)));
        }
    }
    add_external_tokens(outline, grammar);
    for own in &outline.unused {
        let message = format!("`{}` is passed over, since the first rule does not lead to it", own.name);
        grammar.remarks.push(Remark::new(message, own.declaration));
    }
    for &declaration in &outline.foreign {
        let message = "tree-sitter has no such declaration, so its parser knows nothing of it".to_owned();
        grammar.remarks.push(Remark::new(message, declaration));
    }
}

/// Names those that have no stand-in.
fn add_external_tokens(outline: &Outline, grammar: &mut Prepared) {
    let (mut unmatched, mut internal) = (Vec::new(), Vec::new());
    for (number, terminal) in grammar.lexicon.terminals.iter().enumerate() {
        if terminal.is_external && terminal.stand_in.is_none() {
            let names = if terminal.token.is_some() { &mut internal } else { &mut unmatched };
            names.push(format!("`{}`", grammar.spell(SymbolNumber::new(number))));
        }
    }
    let mut effects = Vec::new();
    for (subject, names) in
        [("nothing matches", unmatched), ("only the grammar's own tokens match", internal)]
    {
        if !names.is_empty() {
            effects.push(format!("{subject} {}", names.join(", ")));
        }
    }
    if !effects.is_empty() {
        let message = format!(
            "the external scanner is not run, so {}; a line such as `name = /pattern/` stands in for it",
            effects.join(", and ")
        );
        let list = outline.settings.iter().rfind(|(setting, _)| matches!(setting, Setting::Externals(_)));
        grammar.remarks.push(Remark::new(message, list.map(|&(_, declaration)| declaration)));
    }
}

fn add_for_rule(own: &NamedRule, outline: &Outline, grammar: &mut Prepared) {
    let mut found: Vec<Remark> = Vec::new();
    own.rule.for_each(&mut |part| {
        let (message, name) = match part {
            Rule::Symbol(name) if grammar.symbol(grammar.by_name[name]).kind == Kind::Undefined => {
                let names = outline.rules.iter().chain(&outline.unused).map(|rule| &*rule.name);
                let hint = did_you_mean(name, names).map_or(String::new(), |hint| format!("; {hint}"));
                (format!("`{name}` has no rule{hint}"), Some(name))
            }
            Rule::Wrapped(Wrapper::Token { .. }, inner) if let Some(name) = inner.symbols().first() => {
                (format!("a token cannot hold the rule `{name}`"), Some(*name))
            }
            Rule::Wrapped(Wrapper::Precedence(Precedence { level: Level::Name(name), .. }), _)
                if !grammar.orders.iter().any(|(order, _)| order.contains(&Rule::String(name.clone()))) =>
            {
                (format!("the precedence '{name}' is in no list of `precedences`"), None)
            }
            _ => return,
        };
        let refusal = Remark { name: name.cloned(), ..Remark::new(message, own.declaration) };
        if !found.contains(&refusal) {
            found.push(refusal);
        }
    });
    grammar.refusals.extend(found);
}

/// tree-sitter only looks at strings. A pattern or an option may match nothing.
fn is_empty_string(token: &Rule) -> bool {
    match token {
        Rule::String(text) => text.is_empty(),
        Rule::Sequence(members) => members.iter().all(is_empty_string),
        other => other.parts().iter().any(is_empty_string),
    }
}

fn add_empty_rules(grammar: &mut Prepared) {
    let mut is_used = vec![false; grammar.symbols.len()];
    for step in grammar.productions.iter().flat_map(|production| &production.steps) {
        is_used[step.symbol.index()] = true;
    }
    for production in grammar.productions.iter().filter(|production| production.steps.is_empty()) {
        if !std::mem::take(&mut is_used[production.head.index()]) {
            continue;
        }
        let symbol = grammar.symbol(production.head);
        let name = symbol.rule.map_or(&symbol.name, |rule| &grammar.rules[rule].name);
        let message = match symbol.kind {
            Kind::List => format!("a repetition in `{name}` has an item that can be empty"),
            _ => format!(
                "`{name}` can be empty and is used in a rule; let it need a token, and make its uses `optional` instead"
            ),
        };
        grammar
            .refusals
            .push(Remark { is_fatal: true, ..Remark::new(message, grammar.declaration_of(production.head)) });
    }
}

/// The groups of symbols that lead to one another.
fn cycles(grammar: &Prepared, edges: &[(u32, u32)]) -> Vec<Vec<SymbolNumber>> {
    let (size, mut found) = (grammar.symbols.len(), Vec::new());
    let edges = Lists::group(size, edges);
    let successors = |symbol: u32| edges[symbol as usize].iter().copied();
    let Ok(()) = components::<_, Infallible>(size, 0..size as u32, successors, |members| {
        if members.len() > 1 || edges[members[0] as usize].contains(&members[0]) {
            let mut members: Vec<SymbolNumber> = members.iter().copied().map(SymbolNumber).collect();
            members.sort_unstable();
            found.push(members);
        }
        Ok(())
    });
    found
}

/// The names that a rule can be with nothing around them, not even a `seq`.
fn alone<'a>(rule: &'a Rule, names: &mut Vec<&'a str>) {
    match rule {
        Rule::Symbol(name) => names.push(name),
        Rule::Choice(_) | Rule::Wrapped(..) => rule.parts().iter().for_each(|part| alone(part, names)),
        _ => {}
    }
}

fn add_cycles(grammar: &mut Prepared) {
    let (mut chains, mut inlinings) = (Vec::new(), Vec::new());
    for own in &grammar.rules {
        let mut names = Vec::new();
        alone(&own.rule, &mut names);
        let others = names.into_iter().filter(|name| **name != *own.name);
        chains.extend(others.map(|name| (grammar.by_name[&own.name].0, grammar.by_name[name].0)));
    }
    for production in grammar.productions.iter().filter(|own| grammar.symbol(own.head).is_inlined) {
        inlinings.extend(production.steps.iter().map(|step| (production.head.0, step.symbol.0)));
    }
    let names = |grammar: &Prepared, cycle: &[SymbolNumber]| {
        some_names(&cycle.iter().map(|&symbol| grammar.spell(symbol)).collect::<Vec<_>>())
    };
    for cycle in cycles(grammar, &chains) {
        let message = format!("{} can each be just another of them, without end", names(grammar, &cycle));
        grammar
            .refusals
            .push(Remark { is_fatal: true, ..Remark::new(message, grammar.declaration_of(cycle[0])) });
    }
    for cycle in cycles(grammar, &inlinings) {
        let message = format!("{} cannot be inlined, since that would never end", names(grammar, &cycle));
        grammar.refusals.push(Remark::new(message, grammar.declaration_of(cycle[0])));
        cycle.iter().for_each(|symbol| grammar.symbols[symbol.index()].is_inlined = false);
    }
}

/// A supertype stands for one node, also through hidden rules.
fn add_long_supertypes(grammar: &mut Prepared) {
    let symbols = (0..grammar.symbols.len()).map(SymbolNumber::new);
    for supertype in symbols.filter(|&own| grammar.symbol(own).is_supertype).collect::<Vec<_>>() {
        let (mut found, mut done) = (vec![supertype], 0);
        while let Some(&symbol) = found.get(done) {
            done += 1;
            let productions = &grammar.productions[grammar.productions_of(symbol)];
            if productions.iter().any(|production| production.steps.len() > 1) {
                let [name, long] = [supertype, symbol].map(|own| grammar.spell(own));
                let message =
                    format!("the supertype `{name}` must be one node, and `{long}` can be a sequence");
                grammar.refusals.push(Remark::new(message, grammar.declaration_of(symbol)));
                break;
            }
            for step in productions.iter().flat_map(|production| &production.steps) {
                let is_hidden =
                    !grammar.symbol(step.symbol).is_named && grammar.labels[step.label].alias.is_none();
                if is_hidden && !found.contains(&step.symbol) {
                    found.push(step.symbol);
                }
            }
        }
    }
}

fn add_contradictions(grammar: &mut Prepared) {
    for (at, (order, declaration)) in grammar.orders.iter().enumerate() {
        let reversed = |(earlier, _): &(Vec<Rule>, _)| {
            let shared: Vec<_> = order
                .iter()
                .filter_map(|entry| Some((entry, earlier.iter().position(|own| own == entry)?)))
                .collect();
            shared.array_windows().find(|[one, other]| one.1 > other.1).map(|[one, other]| (one.0, other.0))
        };
        if let Some((one, other)) = grammar.orders[..at].iter().find_map(reversed) {
            let message =
                format!("`precedences` has {one} before {other} here, and after it in another list");
            grammar.refusals.push(Remark::new(message, *declaration));
        }
    }
}
