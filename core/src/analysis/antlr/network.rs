//! A module's rules as a transition network. Groups, options and lists are put in where they stand, and a rule that begins with
//! itself becomes an operand and a loop over its operators, as ANTLR rewrites it.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::cfg::{Cfg, RuleId, SymbolId, SymbolKind, Syntax};
use crate::grammar::{Associativity, Form, some_names};
use crate::notation::antlr::Notes;
use crate::source::{Error, Result};
use crate::support::{Order, components, id};

id! {
    /// A state of a [`Network`].
    StateId
}

impl StateId {
    /// Where the start rule returns to.
    pub const EXIT: Self = Self(0);
}

#[derive(Clone, Copy)]
pub enum State {
    Token(SymbolId, StateId),
    /// Any token of the set with that number.
    Set(u32, StateId),
    /// The end of the text, with the rule that stands for it in a tree.
    End(Option<RuleId>, StateId),
    /// Only operators of at least that precedence may be on top of the callee.
    Call {
        callee: SymbolId,
        precedence: u32,
        next: StateId,
    },
    /// With the number of its decision.
    Choice(u32),
    Build(Construction, StateId),
    Return(SymbolId),
    /// The parse ends.
    Exit,
}

/// What the parser does to its stack of nodes. It has no say in any choice.
#[derive(Clone, Copy)]
pub enum Construction {
    Rule(RuleId),
    /// Makes room for a list.
    Open,
    /// By the rules for a list's first item, and for a further one.
    Append(RuleId, RuleId),
    /// By the rules for an empty list, and for one with items.
    Close(RuleId, RuleId),
}

#[derive(Default)]
pub struct Decision {
    /// The most preferred first.
    pub ways: Vec<StateId>,
    /// For the loop over a rule's operators: that rule, and the precedence of each way but the last, which leaves.
    pub operators: Option<(SymbolId, Vec<u32>)>,
}

pub struct Network {
    pub states: Vec<State>,
    pub decisions: Vec<Decision>,
    /// Each by terminal: the rule that has just that.
    pub sets: Vec<Vec<Option<RuleId>>>,
    /// By symbol.
    pub callees: Vec<Callee>,
    /// By state: the first from there on that builds nothing.
    significant: Vec<StateId>,
}

#[derive(Clone)]
pub struct Callee {
    pub entry: StateId,
    /// The terminals that it can begin with. `None` if it can do without one.
    pub first: Option<FixedBitSet>,
    /// Where its calls go on, each with whether it is the operand of an operator.
    pub follows: Vec<(StateId, bool)>,
}

struct Builder<'a> {
    syntax: &'a Syntax,
    network: Network,
    /// By symbol: its set, if it is one.
    sets: Vec<Option<u32>>,
    /// The alternative at hand, its lazy repetitions, and how many of all have been met.
    host: RuleId,
    lazy: Vec<usize>,
    repetitions: usize,
}

/// The entry of a symbol that is never called.
const NO_ENTRY: StateId = StateId(u32::MAX);

impl Network {
    /// It fails where ANTLR's parser would never end.
    pub fn new(syntax: &Syntax) -> Result<Self> {
        let callee = Callee { entry: NO_ENTRY, first: None, follows: Vec::new() };
        let callees = vec![callee; syntax.symbols.len()];
        let network = Self {
            states: vec![State::Exit],
            decisions: Vec::new(),
            sets: Vec::new(),
            callees,
            significant: Vec::new(),
        };
        let sets = vec![None; syntax.symbols.len()];
        let mut builder =
            Builder { syntax, network, sets, host: RuleId(0), lazy: Vec::new(), repetitions: 0 };
        for symbol in
            syntax.symbol_ids().filter(|&symbol| syntax.symbol(symbol).kind == SymbolKind::Nonterminal)
        {
            builder.nonterminal(symbol)?;
        }
        let mut network = builder.network;
        network.link();
        network.check_left_recursion(syntax)?;
        Ok(network)
    }

    #[inline]
    pub fn state(&self, state: StateId) -> State {
        self.states[state.index()]
    }

    /// The first state from this one on that matters to a choice.
    #[inline]
    pub fn significant(&self, state: StateId) -> StateId {
        self.significant[state.index()]
    }

    fn link(&mut self) {
        for number in 0..self.states.len() {
            let mut state = StateId::new(number);
            while let State::Build(_, next) = self.state(state) {
                state = next;
            }
            self.significant.push(state);
        }
        for &state in &self.states {
            if let State::Call { callee, precedence, next } = state {
                self.callees[callee.index()].follows.push((self.significant[next.index()], precedence > 0));
            }
        }
        for callee in &mut self.callees {
            callee.follows.sort_unstable();
            callee.follows.dedup();
        }
    }

    /// The rules that one calls before it has read a token.
    fn first_calls(&self, entry: StateId) -> Vec<u32> {
        let (mut calls, mut pending) =
            (Vec::new(), Vec::from_iter(Some(entry).filter(|&entry| entry != NO_ENTRY)));
        let mut seen = FxHashSet::default();
        while let Some(state) = pending.pop() {
            match self.state(state) {
                _ if !seen.insert(state) => {}
                State::End(_, next) | State::Build(_, next) => pending.push(next),
                State::Choice(decision) => pending.extend(&self.decisions[decision as usize].ways),
                State::Call { callee, next, .. } => {
                    calls.push(callee.0);
                    if self.callees[callee.index()].first.is_none() {
                        pending.push(next);
                    }
                }
                State::Token(..) | State::Set(..) | State::Return(_) | State::Exit => {}
            }
        }
        calls
    }

    fn check_left_recursion(&self, syntax: &Syntax) -> Result<()> {
        let calls: Vec<Vec<u32>> = self.callees.iter().map(|callee| self.first_calls(callee.entry)).collect();
        let callees = |symbol: u32| calls[symbol as usize].iter().copied();
        components(calls.len(), 0..calls.len() as u32, callees, |members| {
            if members.len() == 1 && !calls[members[0] as usize].contains(&members[0]) {
                return Ok(());
            }
            let names: Vec<_> =
                members.iter().rev().map(|&member| &syntax.symbol(SymbolId(member)).name).collect();
            Err(Error::new(format!("ANTLR refuses the left recursion through {}", some_names(&names)))
                .hint("it only rewrites a rule whose alternatives begin with that rule's own name"))
        })
    }
}

/// The rule for the end of the text, if a symbol has one.
pub fn end_rule(syntax: &Cfg, symbol: SymbolId) -> Option<RuleId> {
    syntax
        .rules_of(symbol)
        .iter()
        .copied()
        .find(|&rule| syntax.rule(rule).at_end && syntax.body(rule).is_empty())
}

/// Its functions add the states that lead to `next`, and give the first of them.
/// The nesting limit bounds the depth of their recursion.
impl Builder<'_> {
    fn add(&mut self, state: State) -> StateId {
        self.network.states.push(state);
        StateId::new(self.network.states.len() - 1)
    }

    fn build(&mut self, construction: Construction, next: StateId) -> StateId {
        self.add(State::Build(construction, next))
    }

    fn choice(&mut self, decision: Decision) -> StateId {
        if let [only] = decision.ways[..] {
            return only;
        }
        self.network.decisions.push(decision);
        self.add(State::Choice(self.network.decisions.len() as u32 - 1))
    }

    /// A choice whose ways lead back to it, and so are given later.
    fn open_choice(&mut self) -> (StateId, usize) {
        (self.choice(Decision::default()), self.network.decisions.len() - 1)
    }

    fn nonterminal(&mut self, head: SymbolId) -> Result<()> {
        let syntax = self.syntax;
        let (rules, exit) = (syntax.rules_of(head), self.add(State::Return(head)));
        let (first, is_nullable) = syntax.first_of(&[head]);
        self.network.callees[head.index()].first = Some(first).filter(|_| !is_nullable);
        if let Some(set) = self.set(head) {
            self.network.callees[head.index()].entry = self.add(State::Set(set, exit));
            return Ok(());
        }
        let is_operator = |rule: RuleId| syntax.body(rule).first() == Some(&head);
        let has_operand =
            |rule: RuleId| syntax.body(rule).len() > 1 && syntax.body(rule).last() == Some(&head);
        let operators = rules.iter().any(|&rule| is_operator(rule)).then(|| self.open_choice());
        let (mut operands, mut loops) = (Vec::new(), Vec::new());
        for (&rule, precedence) in rules.iter().zip((1..=rules.len() as u32).rev()) {
            let is_left = is_operator(rule) && syntax.rule(rule).associativity != Some(Associativity::Right);
            let of_operand =
                if operators.is_some() && has_operand(rule) { precedence + u32::from(is_left) } else { 0 };
            let rest = &syntax.body(rule)[usize::from(is_operator(rule))..];
            let way = self.alternative(rule, rest, of_operand, operators.map_or(exit, |(state, _)| state))?;
            if !is_operator(rule) {
                operands.push(way);
            } else if syntax.first_of(rest).1 {
                return Err(self.refusal("it can go round without a token"));
            } else {
                loops.push((!has_operand(rule), way, precedence));
            }
        }
        if let Some((_, number)) = operators {
            // ANTLR tries the binary operators before the postfix ones.
            loops.order_by_key(|&(is_postfix, ..)| is_postfix);
            let (mut ways, precedences): (Vec<_>, _) =
                loops.into_iter().map(|(_, way, own)| (way, own)).unzip();
            ways.push(exit);
            self.network.decisions[number] = Decision { ways, operators: Some((head, precedences)) };
        }
        self.network.callees[head.index()].entry = self.choice(Decision { ways: operands, operators: None });
        Ok(())
    }

    fn refusal(&self, why: &str) -> Error {
        Error::new(format!("ANTLR refuses `{}`: {why}", self.syntax.spell_rule(self.host, None)))
    }

    /// The last of the symbols is called with a precedence.
    fn alternative(
        &mut self,
        rule: RuleId,
        symbols: &[SymbolId],
        precedence: u32,
        next: StateId,
    ) -> Result<StateId> {
        let notes = Notes::of(self.syntax.rule(rule).extras.as_deref());
        let mut next = self.build(Construction::Rule(rule), next);
        if notes.ends_text || self.syntax.rule(rule).at_end {
            next = self.add(State::End(None, next));
        }
        (self.host, self.lazy) = (rule, notes.lazy);
        self.repetitions = symbols.iter().map(|&symbol| self.repetitions_in(symbol)).sum();
        match symbols.split_last().filter(|_| precedence > 0) {
            Some((&callee, before)) => {
                let operand = self.add(State::Call { callee, precedence, next });
                self.sequence(before, operand)
            }
            None => self.sequence(symbols, next),
        }
    }

    /// Everything is built from its end, so the repetitions are counted down.
    fn sequence(&mut self, symbols: &[SymbolId], mut next: StateId) -> Result<StateId> {
        for &symbol in symbols.iter().rev() {
            next = self.symbol(symbol, next)?;
        }
        Ok(next)
    }

    fn symbol(&mut self, symbol: SymbolId, next: StateId) -> Result<StateId> {
        let syntax = self.syntax;
        match syntax.symbol(symbol).kind {
            SymbolKind::Group if let Some(set) = self.set(symbol) => Ok(self.add(State::Set(set, next))),
            SymbolKind::Group => {
                let mut ways = Vec::new();
                for &rule in syntax.rules_of(symbol).iter().rev() {
                    let end = self.build(Construction::Rule(rule), next);
                    ways.push(self.sequence(syntax.body(rule), end)?);
                }
                ways.reverse();
                Ok(self.choice(Decision { ways, operators: None }))
            }
            SymbolKind::Optional => {
                let [empty, filled] = self.two_rules(symbol);
                let end = self.build(Construction::Rule(filled), next);
                let ways =
                    [self.sequence(syntax.body(filled), end)?, self.build(Construction::Rule(empty), next)];
                let ways = self.in_order_of_greed(ways);
                Ok(self.choice(Decision { ways, operators: None }))
            }
            SymbolKind::List => self.list(symbol, next),
            SymbolKind::Nonterminal
                if let Some(rule) =
                    end_rule(syntax, symbol).filter(|_| syntax.rules_of(symbol).len() == 1) =>
            {
                Ok(self.add(State::End(Some(rule), next)))
            }
            SymbolKind::Nonterminal => Ok(self.add(State::Call { callee: symbol, precedence: 0, next })),
            _ => Ok(self.add(State::Token(symbol, next))),
        }
    }

    /// Those of an option or a list, the shorter first.
    fn two_rules(&self, symbol: SymbolId) -> [RuleId; 2] {
        let mut rules = [0, 1].map(|at| self.syntax.rules_of(symbol)[at]);
        rules.order_by_key(|&rule| self.syntax.body(rule).len());
        rules
    }

    /// The list that has items, and the rules that lead to it if it may have none.
    fn filled(&self, list: SymbolId) -> (SymbolId, Option<[RuleId; 2]>) {
        match self.two_rules(list) {
            [empty, filled] if self.syntax.body(empty).is_empty() => {
                (self.syntax.body(filled)[0], Some([empty, filled]))
            }
            _ => (list, None),
        }
    }

    fn repetitions_in(&self, symbol: SymbolId) -> usize {
        let inside = |rule: RuleId| {
            self.syntax.body(rule).iter().map(|&part| self.repetitions_in(part)).sum::<usize>()
        };
        match self.syntax.symbol(symbol).kind {
            SymbolKind::Group => self.syntax.rules_of(symbol).iter().map(|&rule| inside(rule)).sum(),
            SymbolKind::Optional => 1 + inside(self.two_rules(symbol)[1]),
            SymbolKind::List => 1 + inside(self.two_rules(self.filled(symbol).0)[0]),
            _ => 0,
        }
    }

    /// The ways into a repetition and past it, after all inside it has been built.
    fn in_order_of_greed(&mut self, [into, past]: [StateId; 2]) -> Vec<StateId> {
        self.repetitions = self.repetitions.saturating_sub(1);
        if self.lazy.contains(&self.repetitions) { vec![past, into] } else { vec![into, past] }
    }

    fn list(&mut self, list: SymbolId, next: StateId) -> Result<StateId> {
        let (syntax, (filled, wrappers)) = (self.syntax, self.filled(list));
        let [first, further] = self.two_rules(filled);
        if syntax.first_of(&syntax.body(further)[1..]).1 {
            return Err(
                self.refusal(&format!("`{}` can go round without a token", syntax.spell(list, Form::Ebnf)))
            );
        }
        let past =
            wrappers.map_or(next, |[empty, filled]| self.build(Construction::Close(empty, filled), next));
        let (again, number) = self.open_choice();
        let end = self.build(Construction::Append(first, further), again);
        let item = self.sequence(syntax.body(first), end)?;
        let separators = &syntax.body(further)[1..syntax.body(further).len() - 1];
        let into = self.sequence(separators, item)?;
        self.network.decisions[number].ways = self.in_order_of_greed([into, past]);
        let entry = match wrappers {
            None => item,
            Some(_) if separators.is_empty() => again,
            Some(_) => self.choice(Decision { ways: vec![item, past], operators: None }),
        };
        Ok(self.build(Construction::Open, entry))
    }

    /// Its number, if each rule of a symbol is one token.
    fn set(&mut self, symbol: SymbolId) -> Option<u32> {
        let (syntax, rules) = (self.syntax, self.syntax.rules_of(symbol));
        let is_token = |&rule: &RuleId| {
            matches!(syntax.body(rule), &[only] if syntax.is_terminal(only))
                && !Notes::of(syntax.rule(rule).extras.as_deref()).ends_text
        };
        if self.sets[symbol.index()].is_none() && rules.iter().all(is_token) {
            let mut set = vec![None; syntax.terminal_count];
            rules.iter().for_each(|&rule| set[syntax.body(rule)[0].index()] = Some(rule));
            self.sets[symbol.index()] = Some(self.network.sets.len() as u32);
            self.network.sets.push(set);
        }
        self.sets[symbol.index()]
    }
}
