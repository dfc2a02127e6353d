//! Nullable, FIRST and FOLLOW as a course works them out: round by round, each using only what the rounds before it found.
//! The round in which a fact appears also gives its reason, a rule and facts from earlier rounds.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::cfg::{RuleId, SymbolId, Syntax};
use crate::source::{Budget, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Nullable(SymbolId),
    /// A nonterminal, and a terminal of its set.
    First(SymbolId, SymbolId),
    Follow(SymbolId, SymbolId),
}

/// In the order in which they are worked out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Nullable,
    First,
    Follow,
}

/// Why a fact holds. Places are those in the rule's body.
#[derive(Clone, Copy)]
pub enum Ground {
    /// The end follows the start symbol.
    Start,
    /// All of the body is nullable.
    Empty(RuleId),
    /// All before this place is nullable, and the symbol there can begin with the terminal.
    Begins(RuleId, usize),
    /// The nonterminal is at the first place, all up to the second is nullable, and the symbol there can begin with the terminal.
    Precedes(RuleId, usize, usize),
    /// The nonterminal is at this place, all after it is nullable, and the terminal follows the head.
    Ends(RuleId, usize),
}

pub struct Rounds<'a> {
    syntax: &'a Syntax,
    /// What each round has found, for nullable, FIRST and FOLLOW.
    pub found: [Vec<Vec<Fact>>; 3],
    grounds: FxHashMap<Fact, Ground>,
}

impl<'a> Rounds<'a> {
    pub fn new(syntax: &'a Syntax, start: SymbolId, budget: &Budget) -> Result<Self> {
        let mut rounds = Self { syntax, found: Default::default(), grounds: FxHashMap::default() };
        let mut nullable = FixedBitSet::with_capacity(syntax.symbols.len());
        let mut first = vec![FixedBitSet::with_capacity(syntax.terminal_count); syntax.symbols.len()];
        let mut follow = first.clone();
        for (terminal, set) in first.iter_mut().enumerate().take(syntax.terminal_count) {
            set.insert(terminal);
        }
        let reachable = syntax.reachable(start);
        for kind in [Kind::Nullable, Kind::First, Kind::Follow] {
            loop {
                budget.check()?;
                let mut round = Vec::new();
                if kind == Kind::Follow {
                    rounds.note(Fact::Follow(start, SymbolId::END), Ground::Start, &mut round);
                }
                for rule in syntax.rule_ids() {
                    match kind {
                        Kind::Nullable => rounds.find_nullable(rule, &nullable, &mut round),
                        Kind::First => rounds.find_first(rule, &first, &mut round),
                        Kind::Follow if reachable[syntax.rule(rule).head.index()] => {
                            rounds.find_follow(rule, [&first, &follow], &mut round)
                        }
                        Kind::Follow => {}
                    }
                }
                if round.is_empty() {
                    break;
                }
                for &fact in &round {
                    match fact {
                        Fact::Nullable(symbol) => nullable.insert(symbol.index()),
                        Fact::First(symbol, terminal) => first[symbol.index()].insert(terminal.index()),
                        Fact::Follow(symbol, terminal) => follow[symbol.index()].insert(terminal.index()),
                    }
                }
                rounds.found[kind as usize].push(round);
            }
        }
        Ok(rounds)
    }

    fn note(&mut self, fact: Fact, ground: Ground, round: &mut Vec<Fact>) {
        self.grounds.entry(fact).or_insert_with(|| {
            round.push(fact);
            ground
        });
    }

    fn find_nullable(&mut self, rule: RuleId, nullable: &FixedBitSet, round: &mut Vec<Fact>) {
        if self.syntax.body(rule).iter().all(|symbol| nullable[symbol.index()]) {
            self.note(Fact::Nullable(self.syntax.rule(rule).head), Ground::Empty(rule), round);
        }
    }

    fn find_first(&mut self, rule: RuleId, first: &[FixedBitSet], round: &mut Vec<Fact>) {
        let head = self.syntax.rule(rule).head;
        for (place, &symbol) in self.syntax.body(rule).iter().enumerate() {
            for terminal in first[symbol.index()].difference(&first[head.index()]) {
                self.note(Fact::First(head, SymbolId::new(terminal)), Ground::Begins(rule, place), round);
            }
            if !self.is_nullable(symbol) {
                break;
            }
        }
    }

    fn find_follow(&mut self, rule: RuleId, [first, follow]: [&[FixedBitSet]; 2], round: &mut Vec<Fact>) {
        let (syntax, body) = (self.syntax, self.syntax.body(rule));
        'places: for (place, &symbol) in body.iter().enumerate().filter(|&(_, &own)| !syntax.is_terminal(own))
        {
            let known = &follow[symbol.index()];
            for (later, &next) in body.iter().enumerate().skip(place + 1) {
                for terminal in first[next.index()].difference(known) {
                    self.note(
                        Fact::Follow(symbol, SymbolId::new(terminal)),
                        Ground::Precedes(rule, place, later),
                        round,
                    );
                }
                if !self.is_nullable(next) {
                    continue 'places;
                }
            }
            for terminal in follow[syntax.rule(rule).head.index()].difference(known) {
                self.note(Fact::Follow(symbol, SymbolId::new(terminal)), Ground::Ends(rule, place), round);
            }
        }
    }

    fn is_nullable(&self, symbol: SymbolId) -> bool {
        self.holds(Fact::Nullable(symbol))
    }

    pub fn holds(&self, fact: Fact) -> bool {
        self.grounds.contains_key(&fact)
    }

    /// The fact with its ground, and then those that this rests on. Only for nullable does that include what is nullable.
    pub fn proof(&self, fact: Fact) -> Vec<(Fact, Ground)> {
        let (mut proof, mut pending) = (Vec::<(Fact, Ground)>::new(), vec![fact]);
        while let Some(fact) = pending.pop() {
            let Some(&ground) = self.grounds.get(&fact).filter(|_| proof.iter().all(|&(own, _)| own != fact))
            else {
                continue;
            };
            proof.push((fact, ground));
            let (Fact::Nullable(member) | Fact::First(_, member) | Fact::Follow(_, member)) = fact;
            match ground {
                Ground::Start => {}
                Ground::Empty(rule) => {
                    pending.extend(self.syntax.body(rule).iter().rev().copied().map(Fact::Nullable))
                }
                Ground::Begins(rule, place) | Ground::Precedes(rule, _, place) => {
                    pending.push(Fact::First(self.syntax.body(rule)[place], member))
                }
                Ground::Ends(rule, _) => pending.push(Fact::Follow(self.syntax.rule(rule).head, member)),
            }
        }
        proof
    }
}
