//! How tree-sitter chooses among the actions of one cell. It is a function of the items there and of the precedences,
//! so other precedences can be tried without another table.

use std::cmp::Ordering;

use crate::grammar::Associativity;
use crate::notation::tree_sitter::{Kind, Level, Precedence, Prepared, Rule, SymbolNumber};

/// The number of a production, and the place of a dot in it.
pub type Item = (usize, usize);

/// The items that want something done on one token.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contest {
    pub reductions: Vec<Item>,
    /// Only those of the kernel count, whose next symbol can begin with the token.
    pub shifts: Vec<Item>,
    pub can_shift: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decision {
    pub reductions: Vec<Item>,
    pub shifts: bool,
    /// Whether it is only about how the items of a repetition group, which no tree shows.
    pub is_repetition: bool,
}

#[derive(Clone)]
pub struct Precedences {
    /// By annotation.
    pub given: Vec<Option<Precedence>>,
    pub orders: Vec<Vec<Rule>>,
}

impl Contest {
    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.reductions.iter().chain(&self.shifts).copied()
    }

    /// The items that tree-sitter blames. Those are all reductions, even the ones that have lost.
    pub fn blamed(&self, decision: &Decision) -> impl Iterator<Item = Item> {
        self.reductions.iter().chain(self.shifts.iter().filter(|_| decision.shifts)).copied()
    }
}

impl Decision {
    pub fn is_conflict(&self) -> bool {
        !self.is_repetition && self.reductions.len() + usize::from(self.shifts) > 1
    }
}

/// The annotations that hold at the dot of an item, the one that counts most first.
pub fn annotations(grammar: &Prepared, (production, dot): Item) -> &[u32] {
    &grammar.chains
        [dot.checked_sub(1).map_or(0, |before| grammar.productions[production].steps[before].chain)]
}

impl Precedences {
    pub fn of(grammar: &Prepared) -> Self {
        Self {
            given: grammar.annotations.iter().map(|own| own.precedence.clone()).collect(),
            orders: grammar.orders.iter().map(|(order, _)| order.clone()).collect(),
        }
    }

    /// The level and the associativity that hold at the dot of an item.
    pub fn at(&self, grammar: &Prepared, item: Item) -> (Option<&Level>, Option<Associativity>) {
        self.of_chain(annotations(grammar, item))
    }

    pub fn of_chain(&self, chain: &[u32]) -> (Option<&Level>, Option<Associativity>) {
        let all = || chain.iter().filter_map(|&own| self.given[own as usize].as_ref());
        (all().next().map(|own| &own.level), all().find_map(|own| own.associativity))
    }

    /// Each side is a level, and the rules that have it.
    fn compare(&self, grammar: &Prepared, sides: [(Option<&Level>, &[SymbolNumber]); 2]) -> Ordering {
        let numbers = sides.map(|(level, _)| match level {
            Some(Level::Name(_)) => None,
            Some(Level::Number(number)) => Some(*number),
            None => Some(0),
        });
        if let [Some(one), Some(other)] = numbers
            && (one != 0 || other != 0)
        {
            return one.cmp(&other);
        }
        let names = |entry: &Rule, (level, heads): (Option<&Level>, &[SymbolNumber])| match (entry, level) {
            (Rule::String(name), Some(Level::Name(own))) => name == own,
            (Rule::Symbol(name), _) => heads.iter().any(|&head| grammar.symbol(head).name == *name),
            _ => false,
        };
        for order in &self.orders {
            let mut met = order.iter().filter_map(|entry| sides.iter().position(|&side| names(entry, side)));
            if let Some(first) = met.next()
                && met.any(|side| side != first)
            {
                return if first == 0 { Ordering::Greater } else { Ordering::Less };
            }
        }
        Ordering::Equal
    }

    /// Two productions that end alike, and build the same node, are one.
    fn are_alike(&self, grammar: &Prepared, one: Item, other: Item) -> bool {
        let [ours, theirs] = [one, other].map(|(own, _)| &grammar.productions[own]);
        (ours.head, ours.dynamic, self.at(grammar, one))
            == (theirs.head, theirs.dynamic, self.at(grammar, other))
            && ours.steps.iter().map(|step| step.label).eq(theirs.steps.iter().map(|step| step.label))
    }

    pub fn decide(&self, grammar: &Prepared, contest: &Contest) -> Decision {
        let head = |(own, _): Item| grammar.productions[own].head;
        let (mut reductions, mut heads, mut level) = (Vec::new(), Vec::new(), None);
        for &item in &contest.reductions {
            if reductions.iter().any(|&kept| self.are_alike(grammar, kept, item)) {
                continue;
            }
            let (own, _) = self.at(grammar, item);
            match self.compare(grammar, [(own, &[head(item)]), (level, &heads)]) {
                _ if reductions.is_empty() => {}
                Ordering::Greater => (reductions, heads) = (Vec::new(), Vec::new()),
                Ordering::Less => continue,
                Ordering::Equal => {}
            }
            reductions.push(item);
            heads.push(head(item));
            level = own;
        }
        let mut decision = Decision { reductions, shifts: contest.can_shift, is_repetition: false };
        let Some(&first) = heads.first().filter(|_| contest.can_shift) else { return decision };
        if grammar.symbol(first).kind == Kind::List && contest.items().all(|item| head(item) == first) {
            return Decision { shifts: false, is_repetition: true, ..decision };
        }
        let shift = |&item: &Item| {
            self.compare(grammar, [(self.at(grammar, item).0, &[head(item)]), (level, &heads)])
        };
        let is_some = |ordering| contest.shifts.iter().any(|item| shift(item) == ordering);
        let are_all = |side| decision.reductions.iter().all(|&item| self.at(grammar, item).1 == Some(side));
        match (is_some(Ordering::Greater), is_some(Ordering::Less)) {
            (true, false) => decision.reductions.clear(),
            (false, true) => decision.shifts = false,
            (false, false) if are_all(Associativity::Left) => decision.shifts = false,
            (false, false) if are_all(Associativity::Right) => decision.reductions.clear(),
            _ => {}
        }
        decision
    }
}
