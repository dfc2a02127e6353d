//! Modules for a flat grammar, from the graph of which symbol uses which (Rekers 1992, 5.2).
//!
//! Symbols that use one another stay together. A group that only one module needs joins that module,
//! unless it is a concept of its own. A small module that several need joins the one that it builds on.
//! Tokens, layout and what needs nothing else form one module at the bottom.

use std::sync::Arc;

use std::collections::BTreeSet;
use std::convert::Infallible;

use rustc_hash::FxHashMap;

use crate::grammar::{Action, Declaration, Element, Grammar, Module, Production, Text};
use crate::support::components;

/// A module has at least this many rules, and at least this fraction of all.
const LEAST_RULES: usize = 4;
const LEAST_SHARE: usize = 40;

pub struct Split {
    /// Each after those that it imports. The last is the module that was split.
    pub parts: Vec<Part>,
}

#[derive(Default)]
pub struct Part {
    pub name: Text,
    pub imports: Vec<Text>,
    pub symbols: Vec<Text>,
    pub declarations: Vec<Declaration>,
}

/// The heads of a module, numbered in order.
struct Uses<'a> {
    names: Vec<&'a Text>,
    numbers: FxHashMap<&'a Text, u32>,
    sizes: Vec<usize>,
    used: Vec<BTreeSet<u32>>,
}

impl<'a> Uses<'a> {
    fn new(module: &'a Module) -> Self {
        let rules = || {
            module.declarations().filter_map(|declaration| {
                if let Declaration::Rule(rule, _) = declaration { Some(rule) } else { None }
            })
        };
        let (mut names, mut numbers) = (Vec::new(), FxHashMap::default());
        for Production { head, .. } in rules() {
            numbers.entry(head).or_insert_with(|| {
                names.push(head);
                names.len() as u32 - 1
            });
        }
        let (mut sizes, mut used) = (vec![0; names.len()], vec![BTreeSet::new(); names.len()]);
        for rule in rules() {
            let head = numbers[&rule.head] as usize;
            sizes[head] += 1;
            rule.body.iter().for_each(|part| {
                part.for_each_leaf(&mut |leaf| {
                    if let Element::Name(name) | Element::Word(name) = leaf {
                        used[head].extend(numbers.get(name));
                    }
                })
            });
        }
        Self { names, numbers, sizes, used }
    }

    /// By head: its part. Part 0 is the top, 1 the tokens, and a part only uses those with a higher number or 1.
    fn parts(&self, start: Option<u32>) -> Vec<usize> {
        let mut groups: Vec<Vec<u32>> = Vec::new();
        let count = self.names.len();
        let Ok(()) = components::<_, Infallible>(
            count,
            0..count as u32,
            |head| self.used[head as usize].iter().copied(),
            |members| {
                groups.push(members.to_vec());
                Ok(())
            },
        );
        let (mut parts, mut users) = (vec![0; count], vec![BTreeSet::new(); count]);
        let (mut next, least) = (TOKENS, LEAST_RULES.max(self.sizes.iter().sum::<usize>() / LEAST_SHARE));
        for group in groups.iter().rev() {
            let needing: BTreeSet<usize> =
                group.iter().flat_map(|&head| &users[head as usize]).copied().collect();
            let size: usize = group.iter().map(|&head| self.sizes[head as usize]).sum();
            let is_leaf =
                matches!(group[..], [only] if self.used[only as usize].iter().all(|&used| used == only));
            let is_concept = !is_leaf && size >= if group.len() > 1 { least } else { 3 * least };
            let part = match needing.first() {
                None => TOP,
                Some(&only)
                    if needing.len() == 1
                        && (!is_concept
                            || (only == TOP && start.is_some_and(|start| group.contains(&start)))) =>
                {
                    only
                }
                Some(_) if is_leaf => TOKENS,
                Some(_) => {
                    next += 1;
                    next
                }
            };
            for &head in group {
                parts[head as usize] = part;
                for &used in &self.used[head as usize] {
                    users[used as usize].insert(part);
                }
            }
        }
        for part in (TOKENS + 1..=next).rev() {
            let members: Vec<usize> = (0..count).filter(|&head| parts[head] == part).collect();
            if members.iter().map(|&head| self.sizes[head]).sum::<usize>() < least {
                let needed =
                    members.iter().flat_map(|&head| &self.used[head]).map(|&used| parts[used as usize]);
                let base = needed.filter(|&other| other > part).min().unwrap_or(TOKENS);
                members.iter().for_each(|&head| parts[head] = base);
            }
        }
        parts
    }
}

const TOP: usize = 0;
const TOKENS: usize = 1;

impl Split {
    pub fn of(grammar: &Grammar, module: &Module) -> Self {
        let (uses, start) = (Uses::new(module), grammar.start(module));
        let part_of = uses.parts(start.and_then(|start| uses.numbers.get(start).copied()));
        let mut parts: Vec<Part> =
            (0..=part_of.iter().copied().fold(TOKENS, usize::max)).map(|_| Part::default()).collect();
        let of_head = |head: &Text| uses.numbers.get(head).map(|&head| part_of[head as usize]);
        for declaration in module.declarations() {
            let part = match declaration {
                Declaration::Rule(rule, _) => of_head(&rule.head).unwrap_or(TOP),
                Declaration::Priority(levels) => {
                    let rules =
                        levels.iter().flat_map(|level| &level.members).flat_map(|member| &member.rules);
                    let homes: BTreeSet<_> = rules.map(|rule| of_head(&rule.head).unwrap_or(TOP)).collect();
                    homes.first().copied().filter(|_| homes.len() == 1).unwrap_or(TOP)
                }
                Declaration::Start(_) => continue,
                _ => TOKENS,
            };
            let Part { symbols, declarations, .. } = &mut parts[part];
            symbols.extend(declaration.defines().filter(|name| !symbols.contains(name)).cloned());
            declarations.push(declaration.clone());
        }
        let edges = || {
            (0..part_of.len()).flat_map(|head| uses.used[head].iter().map(move |&used| (head, used as usize)))
        };
        let mut taken: BTreeSet<Text> = grammar.modules().iter().map(|module| module.name.clone()).collect();
        let bottom = if part_of.contains(&TOKENS) { "Basics" } else { "Tokens" };
        (parts[TOP].name, parts[TOKENS].name) = (module.name.clone(), unused(bottom, &mut taken));
        parts[TOP].declarations.splice(..0, start.cloned().map(Declaration::Start));
        for (part, Part { name, declarations, .. }) in parts.iter_mut().enumerate().skip(TOKENS + 1) {
            // A part is named after its symbol that most others use.
            let mentions =
                |&head: &usize| uses.used.iter().filter(|used| used.contains(&(head as u32))).count();
            let Some(entry) =
                (0..part_of.len()).rev().filter(|&head| part_of[head] == part).max_by_key(mentions)
            else {
                continue;
            };
            *name = unused(uses.names[entry], &mut taken);
            if declarations.iter().find_map(Declaration::defines) != Some(uses.names[entry]) {
                declarations.insert(0, Declaration::Start(uses.names[entry].clone()));
            }
        }
        let mut imports: BTreeSet<(usize, usize)> =
            edges().map(|(user, used)| (part_of[user], part_of[used])).collect();
        imports.extend(
            (0..parts.len()).filter(|_| !parts[TOKENS].declarations.is_empty()).map(|part| (part, TOKENS)),
        );
        for (importer, imported) in imports.into_iter().filter(|(importer, imported)| importer != imported) {
            let name = parts[imported].name.clone();
            parts[importer].imports.push(name);
        }
        let tokens = parts.remove(TOKENS);
        parts.push(tokens);
        parts.retain(|part| !part.declarations.is_empty() || part.name == module.name);
        parts.reverse();
        Self { parts }
    }

    /// The edit that makes the modules.
    pub fn actions(self, module: &Module) -> Vec<Action> {
        let of_part = |Part { name, imports, declarations, .. }| {
            let declarations = imports.into_iter().map(Declaration::Import).chain(declarations);
            [Action::Open(name)].into_iter().chain(declarations.map(Action::declare))
        };
        [Action::Retract(module.name.clone(), module.declarations().cloned().map(Arc::new).collect())]
            .into_iter()
            .chain(self.parts.into_iter().flat_map(of_part))
            .collect()
    }
}

/// A symbol's name as a module's, such as `ExprList` for `expr_list`.
fn unused(symbol: &str, taken: &mut BTreeSet<Text>) -> Text {
    let capitalised = |word: &str| {
        word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect::<String>()
    };
    let stem: String = symbol.split(|c: char| !c.is_alphanumeric()).map(capitalised).collect();
    let stem = if stem.starts_with(char::is_alphabetic) { stem } else { format!("Part{stem}") };
    let mut names =
        std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}{number}"))).map(Text::from);
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}
