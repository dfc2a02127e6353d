//! What tree-sitter's parser has built, as a forest of the module's plain grammar. Extras are layout there.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::subtrees::{SubtreeId, Subtrees};
use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::forest::{Forest, Node, Pack, Trees};
use crate::notation::tree_sitter::Translation;
use crate::source::{Budget, Result};

struct Conversion<'a> {
    subtrees: &'a Subtrees,
    translation: &'a Translation,
    forest: Forest,
    /// By subtree: its node and its tokens. One that is cut otherwise than the chosen tree has none.
    known: Vec<Option<(Node, Range<u32>)>>,
    choices: FxHashMap<(Owner, Range<u32>), (Node, Vec<Pack>)>,
}

/// What the tokens of a choice are read as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Symbol(SymbolId),
    /// The symbols of a rule from one on.
    Rest(RuleId, usize),
}

/// The tree that the parser has chosen, and if it `has_rivals`, also those with the same tokens that have lost against it.
pub fn trees(
    (subtrees, root): (&Subtrees, SubtreeId),
    has_rivals: bool,
    translation: &Translation,
    (syntax, start): (&Arc<Syntax>, SymbolId),
    budget: &Budget,
) -> Result<Trees> {
    let (forest, known) = (Forest::new(syntax.clone()), vec![None; subtrees.count()]);
    let mut conversion = Conversion { subtrees, translation, forest, known, choices: FxHashMap::default() };
    let (chosen, mut tokens) = (conversion.below(root, false), FxHashMap::default());
    for &id in chosen.iter().filter(|&&id| subtrees[id].production.is_none()) {
        let node = conversion.forest.token(subtrees[id].start, subtrees[id].end);
        conversion.known[id.index()] = Some((node, node.token_end() - 1..node.token_end()));
        tokens.insert((subtrees[id].start, subtrees[id].end), id);
    }
    let all = if has_rivals { conversion.below(root, true) } else { Vec::new() };
    let is_shared = all.len() > chosen.len() && !tokens.is_empty();
    let wanted: fixedbitset::FixedBitSet =
        if is_shared { all } else { chosen }.iter().map(|id| id.index()).collect();
    for id in wanted.ones().map(SubtreeId::new) {
        budget.check()?;
        conversion.known[id.index()] = match subtrees[id].production {
            Some(production) => conversion.node(id, production, is_shared),
            None => {
                let twin = tokens.get(&(subtrees[id].start, subtrees[id].end)).unwrap_or(&id);
                conversion.known[id.index()].clone().or(conversion.known[twin.index()].clone())
            }
        };
    }
    let Conversion { mut forest, known, choices, .. } = conversion;
    let mut by_slot = vec![None; forest.slots()];
    for (node, packs) in choices.into_values() {
        by_slot[forest.slot(node)] = Some((node, packs));
    }
    by_slot.into_iter().flatten().for_each(|(node, mut packs)| forest.settle(node, &mut packs));
    let (root, _) = known[root.index()].clone().expect("the chosen tree has given the tokens");
    Trees::counted(forest, root, start, budget)
}

impl Conversion<'_> {
    fn children(&self, id: SubtreeId) -> impl DoubleEndedIterator<Item = SubtreeId> {
        self.subtrees.children(id).iter().copied().filter(|&child| !self.subtrees[child].is_extra)
    }

    /// In the order of the text.
    fn below(&self, root: SubtreeId, has_rivals: bool) -> Vec<SubtreeId> {
        let (mut found, mut pending, mut is_found) =
            (Vec::new(), vec![root], vec![false; self.subtrees.count()]);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_found[id.index()], true) {
                found.push(id);
                pending.extend(self.children(id).rev());
                pending.extend(self.subtrees.rivals.get(&id).filter(|_| has_rivals).into_iter().flatten());
            }
        }
        found
    }

    /// Where nodes are shared, all subtrees of one symbol over the same tokens become one choice.
    fn node(&mut self, id: SubtreeId, production: usize, is_shared: bool) -> Option<(Node, Range<u32>)> {
        let rule =
            self.forest.syntax.rule_id(self.translation.rules[self.with_symbols_of(id, production)?])?;
        let parts: Vec<_> =
            self.children(id).map(|child| self.known[child.index()].clone()).collect::<Option<_>>()?;
        if !is_shared {
            return Some((self.forest.branch(rule, parts.into_iter().map(|(node, _)| node)), 0..0));
        }
        if parts.array_windows().any(|[one, next]| one.1.end != next.1.start) {
            return None;
        }
        let (head, (last, Range { end, .. })) = (self.forest.syntax.rule(rule).head, parts.last()?.clone());
        if let [(_, tokens)] = &parts[..] {
            return Some((
                self.add_pack(
                    Owner::Symbol(head),
                    tokens.clone(),
                    Pack { rule, pivot: end, parts: [last, Node::NONE] },
                ),
                tokens.clone(),
            ));
        }
        let mut rest = last;
        for (at, (first, tokens)) in parts.iter().enumerate().rev().skip(1) {
            let owner = if at == 0 { Owner::Symbol(head) } else { Owner::Rest(rule, at) };
            rest = self.add_pack(
                owner,
                tokens.start..end,
                Pack { rule, pivot: tokens.end, parts: [*first, rest] },
            );
        }
        Some((rest, parts[0].1.start..end))
    }

    /// A state forgets the symbols behind it, so the production that it has reduced may only be like that of a node.
    fn with_symbols_of(&self, id: SubtreeId, production: usize) -> Option<usize> {
        let grammar = &self.translation.grammar;
        let fits = |&own: &usize| {
            let symbols = grammar.productions[own].steps.iter().map(|step| step.symbol);
            symbols.eq(self.children(id).map(|child| self.subtrees[child].symbol))
        };
        Some(production).filter(fits).or_else(|| grammar.productions_of(self.subtrees[id].symbol).find(fits))
    }

    fn add_pack(&mut self, owner: Owner, tokens: Range<u32>, pack: Pack) -> Node {
        let symbol = if let Owner::Symbol(symbol) = owner { Some(symbol) } else { None };
        let entry = self.choices.entry((owner, tokens.clone()));
        let (node, packs) = entry.or_insert_with(|| (self.forest.choice(symbol, tokens), Vec::new()));
        packs.push(pack);
        *node
    }
}
