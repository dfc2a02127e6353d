//! What a grammar still allows after some tokens, as a value. Prefixes that leave the same value allow the same rests.
//!
//! The value is the set of stacks of a left-corner parser (Rosenkrantz and Lewis 1970), which left recursion does not make
//! infinite. A set is a tree of stacks from their tops down, and equal sets are one node. A goal that can only end is taken
//! off at once, so right recursion does not make stacks grow either.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sentences::binarised;
use super::shortest::{LONGEST, NEVER, Rules, Shortest};
use crate::cfg::SymbolId;
use crate::support::id;

id! {
    /// A set of stacks.
    Remainder
}

impl Remainder {
    /// No stack: the tokens begin no sentence.
    pub const NONE: Self = Self(0);
    /// Only the empty stack.
    const DONE: Self = Self(1);
}

/// An entry of a stack: a goal, and a left corner of it that has been found.
type Entry = (SymbolId, SymbolId);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Node {
    has_empty_stack: bool,
    /// Sorted: each top entry, with the stacks below it.
    tops: Vec<(Entry, Remainder)>,
}

/// What can be done with an entry.
struct Options {
    can_end: bool,
    /// Find this symbol, and so have that corner.
    moves: Vec<(SymbolId, SymbolId)>,
}

type Successors = Rc<BTreeMap<SymbolId, Remainder>>;

pub struct Remainders {
    /// Of rules with one or two symbols, each of which derives some text that is not empty.
    shortest: Shortest,
    by_head: Vec<Vec<usize>>,
    by_first: Vec<Vec<usize>>,
    corners: FxHashMap<SymbolId, Rc<FxHashSet<SymbolId>>>,
    options: FxHashMap<Entry, Rc<Options>>,
    nodes: Vec<Node>,
    numbers: FxHashMap<Node, Remainder>,
    unions: FxHashMap<[Remainder; 2], Remainder>,
    successors: FxHashMap<Remainder, Successors>,
    /// Before the first token.
    pub initial: Remainder,
    pub steps: usize,
}

/// Rules for the same texts but the empty one, and whether the start symbol has that.
fn without_empty(rules: &Rules, start: SymbolId) -> (Rules, bool) {
    let binary = Shortest::new(binarised(rules));
    let mut list = Vec::new();
    for (head, body) in binary.rules.list.iter().filter(|(_, body)| !body.is_empty()) {
        list.push((*head, body.clone()));
        if let [left, right] = body[..] {
            for (kept, dropped) in [(left, right), (right, left)] {
                if binary.lengths[dropped.index()] == 0 {
                    list.push((*head, vec![kept]));
                }
            }
        }
    }
    let solid = Shortest::new(Rules { list, ..binary.rules.clone() });
    let list = solid.rules.list.iter().filter(|(_, body)| solid.of(body) != NEVER).cloned().collect();
    (Rules { list, ..solid.rules }, binary.lengths[start.index()] == 0)
}

impl Remainders {
    pub fn new(rules: &Rules, start: SymbolId) -> Self {
        let (mut rules, is_nullable) = without_empty(rules, start);
        // An added rule has a marker before the start symbol, and the parser begins when it has found that.
        let [whole, marker] = [0, 1].map(|at| SymbolId::new(rules.symbol_count + at));
        rules.symbol_count += 2;
        if rules.terminals.contains(&start) || rules.list.iter().any(|&(head, _)| head == start) {
            rules.list.push((whole, vec![marker, start]));
        }
        if is_nullable {
            rules.list.push((whole, vec![marker]));
        }
        let (mut by_head, mut by_first) =
            (vec![Vec::new(); rules.symbol_count], vec![Vec::new(); rules.symbol_count]);
        for (at, (head, body)) in rules.list.iter().enumerate() {
            by_head[head.index()].push(at);
            by_first[body[0].index()].push(at);
        }
        let mut remainders = Self {
            shortest: Shortest::new(rules),
            by_head,
            by_first,
            corners: FxHashMap::default(),
            options: FxHashMap::default(),
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            unions: FxHashMap::default(),
            successors: FxHashMap::default(),
            initial: Remainder::NONE,
            steps: 0,
        };
        for has_empty_stack in [false, true] {
            remainders.number(Node { has_empty_stack, tops: Vec::new() });
        }
        remainders.initial = remainders.push((whole, marker), Remainder::DONE);
        remainders
    }

    /// The symbols that a goal can begin with, itself among them.
    fn corners(&mut self, goal: SymbolId) -> Rc<FxHashSet<SymbolId>> {
        let corners = self.corners.entry(goal).or_insert_with(|| {
            let (mut found, mut pending) = (FxHashSet::from_iter([goal]), vec![goal]);
            while let Some(head) = pending.pop() {
                let firsts =
                    self.by_head[head.index()].iter().map(|&rule| self.shortest.rules.list[rule].1[0]);
                pending.extend(firsts.filter(|&first| found.insert(first)));
            }
            Rc::new(found)
        });
        self.steps += corners.len();
        corners.clone()
    }

    fn options(&mut self, entry @ (goal, corner): Entry) -> Rc<Options> {
        if let Some(known) = self.options.get(&entry) {
            return known.clone();
        }
        let corners = self.corners(goal);
        let (mut reached, mut pending, mut moves) =
            (FxHashSet::from_iter([corner]), vec![corner], Vec::new());
        while let Some(found) = pending.pop() {
            for (head, body) in
                self.by_first[found.index()].iter().map(|&rule| &self.shortest.rules.list[rule])
            {
                match body[..] {
                    _ if !corners.contains(head) => {}
                    [_, next] => moves.push((next, *head)),
                    _ if reached.insert(*head) => pending.push(*head),
                    _ => {}
                }
            }
        }
        let options = Rc::new(Options { can_end: reached.contains(&goal), moves });
        self.options.insert(entry, options.clone());
        options
    }

    fn number(&mut self, node: Node) -> Remainder {
        self.steps += 1 + node.tops.len();
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Remainder::new(self.nodes.len() - 1)
        })
    }

    fn push(&mut self, entry: Entry, below: Remainder) -> Remainder {
        let options = self.options(entry);
        match (options.moves.is_empty(), options.can_end) {
            (false, _) => self.number(Node { has_empty_stack: false, tops: vec![(entry, below)] }),
            (true, true) => below,
            (true, false) => Remainder::NONE,
        }
    }

    /// This and the next recurse on the height of a stack, which is at most twice the number of tokens.
    fn union(&mut self, one: Remainder, other: Remainder) -> Remainder {
        let pair @ [low, high] = [one.min(other), one.max(other)];
        if low == Remainder::NONE || low == high {
            return high;
        }
        if let Some(&known) = self.unions.get(&pair) {
            return known;
        }
        let [ours, theirs] = pair.map(|own| self.nodes[own.index()].clone());
        let mut tops: BTreeMap<Entry, Remainder> = ours.tops.into_iter().collect();
        for (entry, below) in theirs.tops {
            self.unite(tops.entry(entry).or_insert(Remainder::NONE), below);
        }
        let has_empty_stack = ours.has_empty_stack || theirs.has_empty_stack;
        let union = self.number(Node { has_empty_stack, tops: tops.into_iter().collect() });
        self.unions.insert(pair, union);
        union
    }

    fn unite(&mut self, set: &mut Remainder, more: Remainder) {
        self.steps += 1;
        *set = self.union(*set, more);
    }

    /// The remainder after each token that can come next. With [`SymbolId::END`] among them, the text can end here.
    pub fn successors(&mut self, remainder: Remainder) -> Successors {
        if let Some(known) = self.successors.get(&remainder) {
            return known.clone();
        }
        let (node, mut after) = (self.nodes[remainder.index()].clone(), BTreeMap::new());
        if node.has_empty_stack {
            after.insert(SymbolId::END, Remainder::DONE);
        }
        for (entry, below) in node.tops {
            let options = self.options(entry);
            for &(next, corner) in &options.moves {
                let later = self.push((entry.0, corner), below);
                for &token in self.corners(next).iter() {
                    if self.by_head[token.index()].is_empty() {
                        let stacks = self.push((next, token), later);
                        self.unite(after.entry(token).or_insert(Remainder::NONE), stacks);
                    }
                }
            }
            if options.can_end {
                for (&token, &stacks) in self.successors(below).iter() {
                    self.unite(after.entry(token).or_insert(Remainder::NONE), stacks);
                }
            }
        }
        let after = Rc::new(after);
        self.successors.insert(remainder, after.clone());
        after
    }

    /// The ways to see a set as some tops, each of which lies on all of some other stacks. The shortest tops come first.
    pub fn cuts(&mut self, remainder: Remainder) -> Vec<[Remainder; 2]> {
        let (mut cuts, mut rest) = (Vec::new(), remainder);
        while let Some(&(_, below)) = self.nodes[rest.index()].tops.first()
            && below != Remainder::DONE
        {
            rest = below;
            cuts.extend(self.above(remainder, rest, &mut FxHashMap::default()).map(|top| [top, rest]));
        }
        cuts
    }

    /// What lies on `rest` in a set, if all of its stacks end in those.
    fn above(
        &mut self,
        set: Remainder,
        rest: Remainder,
        known: &mut FxHashMap<Remainder, Remainder>,
    ) -> Option<Remainder> {
        self.steps += 1;
        if let Some(&top) = if set == rest { Some(&Remainder::DONE) } else { known.get(&set) } {
            return Some(top);
        }
        let mut node = Some(self.nodes[set.index()].clone()).filter(|node| !node.has_empty_stack)?;
        for (_, below) in &mut node.tops {
            *below = self.above(*below, rest, known)?;
        }
        let top = self.number(node);
        known.insert(set, top);
        Some(top)
    }

    /// Some tokens that end a sentence from here, unless they would be very many.
    pub fn completion(&mut self, mut remainder: Remainder) -> Option<Vec<SymbolId>> {
        let mut symbols = Vec::new();
        while !self.nodes[remainder.index()].has_empty_stack {
            let ((goal, corner), below) = *self.nodes[remainder.index()].tops.first()?;
            let (mut seen, mut pending) =
                (FxHashSet::from_iter([corner]), VecDeque::from([(corner, Vec::new())]));
            symbols.extend(loop {
                let (corner, path) = pending.pop_front()?;
                let options = self.options((goal, corner));
                if options.can_end {
                    break path;
                }
                for &(next, larger) in options.moves.iter().filter(|&&(_, larger)| seen.insert(larger)) {
                    pending.push_back((larger, [&path[..], &[next]].concat()));
                }
            });
            remainder = below;
        }
        (self.shortest.of(&symbols) <= LONGEST)
            .then(|| symbols.iter().flat_map(|&own| self.shortest.text(own)).collect())
    }
}
