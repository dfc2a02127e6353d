//! The nodes that tree-sitter's parser builds, in one flat list in which children come before their parents.

use std::cmp::Ordering;
use std::ops::{Index, Range};

use rustc_hash::FxHashMap;

use super::lexer::Lexeme;
use crate::notation::tree_sitter::{Prepared, SymbolNumber};
use crate::source::{Budget, Result};
use crate::support::id;

id! {
    SubtreeId
}

#[derive(Clone, Debug)]
pub struct Subtree {
    pub symbol: SymbolNumber,
    /// A token has none.
    pub production: Option<usize>,
    children: Range<u32>,
    pub start: u32,
    pub end: u32,
    /// The sum of the dynamic precedences in it.
    pub dynamic: i32,
    pub is_extra: bool,
    /// Itself, or if tree-sitter makes no node for its reduction, the one that it has in its place.
    face: SubtreeId,
}

#[derive(Default)]
pub struct Subtrees {
    all: Vec<Subtree>,
    children: Vec<SubtreeId>,
    /// Those that have lost against one, for the same symbol and text.
    pub rivals: FxHashMap<SubtreeId, Vec<SubtreeId>>,
}

impl Index<SubtreeId> for Subtrees {
    type Output = Subtree;

    fn index(&self, id: SubtreeId) -> &Subtree {
        &self.all[id.index()]
    }
}

impl Subtrees {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn token(
        &mut self,
        Lexeme { terminal: symbol, start, end, .. }: Lexeme,
        is_extra: bool,
    ) -> SubtreeId {
        let face = SubtreeId::new(self.all.len());
        self.all.push(Subtree {
            symbol,
            production: None,
            children: 0..0,
            start,
            end,
            dynamic: 0,
            is_extra,
            face,
        });
        face
    }

    /// `position` is where it stands if it has no children.
    pub fn node(
        &mut self,
        grammar: &Prepared,
        number: usize,
        children: &[SubtreeId],
        position: u32,
    ) -> SubtreeId {
        let (id, first, production) =
            (SubtreeId::new(self.all.len()), self.children.len() as u32, &grammar.productions[number]);
        self.children.extend(children);
        self.all.push(Subtree {
            symbol: production.head,
            production: Some(number),
            children: first..self.children.len() as u32,
            start: children.first().map_or(position, |&first| self[first].start),
            end: children.last().map_or(position, |&last| self[last].end),
            dynamic: children
                .iter()
                .fold(production.dynamic, |sum, &child| sum.saturating_add(self[child].dynamic)),
            is_extra: false,
            face: id,
        });
        id
    }

    /// A node that tree-sitter does without, so that even its dynamic precedence is lost.
    pub fn passed_over(&mut self, grammar: &Prepared, production: usize, child: SubtreeId) -> SubtreeId {
        let (id, Subtree { face, dynamic, .. }) =
            (self.node(grammar, production, &[child], 0), self[child].clone());
        (self.all[id.index()].face, self.all[id.index()].dynamic) = (face, dynamic);
        id
    }

    pub fn make_extra(&mut self, id: SubtreeId) {
        self.all[id.index()].is_extra = true;
    }

    pub fn children(&self, id: SubtreeId) -> &[SubtreeId] {
        let Range { start, end } = self[id].children;
        &self.children[start as usize..end as usize]
    }

    pub fn note_rival(&mut self, winner: SubtreeId, loser: SubtreeId) {
        if winner != loser && self[winner].production.is_some() {
            self.rivals.entry(winner).or_default().push(loser);
        }
    }

    /// Whether a stack keeps only one of two.
    pub fn are_equivalent(&self, one: SubtreeId, other: SubtreeId) -> bool {
        let outline = |id: SubtreeId| {
            let own = &self[self[id].face];
            (own.symbol, own.start, own.end, own.children.len(), own.is_extra)
        };
        outline(one) == outline(other)
    }

    /// The higher dynamic precedence wins, then the first symbol that is earlier in the grammar, and then the older tree.
    pub fn better(&mut self, grammar: &Prepared, old: SubtreeId, new: SubtreeId) -> SubtreeId {
        let rank = |id: SubtreeId| {
            let own = &self[id];
            (Some(own.symbol) != grammar.lexicon.word, own.symbol, own.children.len())
        };
        let (mut ordering, mut pending) = (self[new].dynamic.cmp(&self[old].dynamic), vec![(old, new)]);
        while ordering == Ordering::Equal
            && let Some((one, other)) = pending.pop().map(|(one, other)| (self[one].face, self[other].face))
        {
            if one != other {
                ordering = rank(one).cmp(&rank(other));
                pending.extend(
                    self.children(one).iter().copied().zip(self.children(other).iter().copied()).rev(),
                );
            }
        }
        let (winner, loser) = if ordering == Ordering::Greater { (new, old) } else { (old, new) };
        self.note_rival(winner, loser);
        winner
    }

    /// A tree as tree-sitter's tests write it: the named nodes, each after its field.
    pub fn sexp(
        &self,
        grammar: &Prepared,
        root: SubtreeId,
        has_fields: bool,
        budget: &Budget,
    ) -> Result<String> {
        let name_of = |id: SubtreeId| {
            Some(grammar.symbol(self[id].symbol)).filter(|own| own.is_named).map(|own| &*own.name)
        };
        // Each task is a node with its name and its field, or the end of a node.
        let mut tasks = vec![Some((root, Some(&*grammar.symbol(self[root].symbol).name), None::<&str>))];
        let mut text = String::new();
        while let Some(task) = tasks.pop() {
            budget.check()?;
            let Some((id, name, mut field)) = task else {
                text.push(')');
                continue;
            };
            if let Some(name) = name {
                if !text.is_empty() {
                    text.push(' ');
                }
                if let Some(field) = field.take().filter(|_| has_fields) {
                    text.extend([field, ": "]);
                }
                text.extend(["(", name]);
                tasks.push(None);
            }
            let mut steps =
                self[id].production.into_iter().flat_map(|own| &grammar.productions[own].steps).rev();
            for &child in self.children(id).iter().rev() {
                let Some(step) = (!self[child].is_extra).then(|| steps.next()).flatten() else {
                    tasks.push(Some((child, name_of(child), None)));
                    continue;
                };
                let label = &grammar.labels[step.label];
                let name = label
                    .alias
                    .as_ref()
                    .map_or(name_of(child), |alias| alias.is_named.then_some(&*alias.name));
                tasks.push(Some((child, name, label.field.as_deref().or(field))));
            }
        }
        Ok(text)
    }
}
