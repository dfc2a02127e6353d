//! The table that Bison builds for a module. It differs from the module's own: useless rules are left out, the end of the
//! text is shifted, a rule that is written twice counts twice, the method is that of `lr.type`, and states that
//! precedences cut off are dropped.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::analysis::Fork;
use crate::cfg::{
    Catalog, Entry, Part, Precedence, RuleId, RuleKey, Symbol, SymbolId, SymbolKey, SymbolKind, Syntax,
};
use crate::grammar::Form;
use crate::notation::yacc::{ACCEPT, DefaultReductions, LrType, Notes, Settings};
use crate::source::{Budget, Error, Result};
use crate::table::{Automaton, Method, Number, State};

pub struct BisonTable {
    pub module: Arc<Syntax>,
    pub start: SymbolId,
    pub settings: Settings,
    /// The module's rules that occur in some sentence.
    pub useful: FixedBitSet,
    pub contests: Vec<Contest>,
    pub(super) grammar: Augmented,
    pub(super) states: Vec<State>,
    /// By state: the rule that is reduced on any token without an action of its own.
    pub(super) defaults: Vec<Option<RuleId>>,
    reachable: Vec<Number>,
}

/// One state and one token with several actions, in the module's numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Contest {
    pub rules: Vec<RuleId>,
    pub token: SymbolId,
    pub shifts: bool,
}

/// The grammar as Bison has it, with numbers of its own.
pub(super) struct Augmented {
    pub syntax: Arc<Syntax>,
    pub accept: SymbolId,
    pub end: SymbolId,
    /// By the module's symbol.
    pub symbols: Vec<Option<SymbolId>>,
    /// By its own terminal and rule: the module's.
    pub terminals: Vec<SymbolId>,
    pub rules: Vec<Option<RuleId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Shift(Number),
    Reduce(RuleId),
    Error,
}

/// A name for the end of the text, or for what a lexer returns there. It is a token to Bison.
pub(super) fn is_at_end(syntax: &Syntax, symbol: SymbolId) -> bool {
    matches!(*syntax.rules_of(symbol), [only] if syntax.rule(only).at_end && syntax.body(only).is_empty())
}

fn useful_rules(syntax: &Syntax, start: SymbolId) -> FixedBitSet {
    let productive =
        syntax.with_only(|rule| syntax.body(rule).iter().all(|symbol| syntax.productive()[symbol.index()]));
    let reachable = productive.reachable(start);
    let mut useful = FixedBitSet::with_capacity(syntax.rules.len());
    useful.extend(
        productive.rule_ids().filter(|&rule| reachable[syntax.rule(rule).head.index()]).map(RuleId::index),
    );
    useful
}

impl Contest {
    /// Shift/reduce, and then reduce/reduce.
    pub fn counts<'a>(all: impl IntoIterator<Item = &'a Self>) -> [usize; 2] {
        let add = |[shifts, reductions]: [usize; 2], own: &Self| {
            [shifts + usize::from(own.shifts), reductions + own.rules.len().saturating_sub(1)]
        };
        all.into_iter().fold([0; 2], add)
    }

    pub fn has(&self, fork: &Fork) -> bool {
        self.token == fork.token
            && (self.shifts || !fork.shifts())
            && fork.rules().all(|rule| self.rules.contains(&rule))
    }
}

impl Augmented {
    fn new(
        module: &Syntax,
        start: SymbolId,
        useful: &FixedBitSet,
        end_name: &str,
        catalog: &mut Catalog,
    ) -> Result<Self> {
        let is_terminal = |symbol: SymbolId| module.is_terminal(symbol) || is_at_end(module, symbol);
        let named_end = module
            .named_symbols()
            .find(|&(symbol, name)| name == end_name && is_terminal(symbol))
            .map(|(symbol, _)| symbol);
        let end = named_end.map_or_else(|| catalog.new_symbol(), |symbol| module.symbol(symbol).key);
        let is_joined = *module.symbol(start).name == *ACCEPT;
        let accept = if is_joined { module.symbol(start).key } else { catalog.new_symbol() };
        let mention = |key, name: &str, kind| Entry::Symbol(Symbol::new(key, name.into(), kind), None);
        let mut entries =
            vec![mention(end, end_name, SymbolKind::Token), mention(accept, ACCEPT, SymbolKind::Nonterminal)];
        // Bison numbers nonterminals by their first rules.
        for symbol in module.rule_ids().map(|rule| module.rule(rule).head).chain(module.terminals().skip(1)) {
            let kind = if is_terminal(symbol) { SymbolKind::Token } else { SymbolKind::Nonterminal };
            entries.push(mention(module.symbol(symbol).key, &module.symbol(symbol).name, kind));
        }
        let mut rules: Vec<(RuleKey, Option<RuleId>)> = Vec::new();
        if !is_joined {
            rules.push((catalog.new_rule(&[accept, module.symbol(start).key, end]), None));
        }
        for rule in useful.ones().map(RuleId::new).filter(|&rule| !is_terminal(module.rule(rule).head)) {
            let symbols = [&module.rule(rule).head].into_iter().chain(module.body(rule));
            let mut keys: Vec<SymbolKey> = symbols.map(|&symbol| module.symbol(symbol).key).collect();
            if keys[0] == accept {
                keys.push(end);
            }
            for _ in 0..=Notes::of(module.rule(rule).extras.as_deref()).repetitions {
                rules.push((catalog.new_rule(&keys), Some(rule)));
            }
        }
        entries.extend(rules.iter().map(|&(key, _)| Entry::Rule(key, Form::Ebnf, None)));
        entries.push(Entry::Start(accept));
        let mut syntax = Syntax::of_parts(&module.module, [Part { declaration: None, entries }], catalog)?;

        let number = |key| syntax.symbol_id(key).expect("it was mentioned");
        let (accept, end) = (number(accept), number(end));
        let mut symbols: Vec<_> = module.symbols.iter().map(|symbol| syntax.symbol_id(symbol.key)).collect();
        symbols[SymbolId::END.index()] = Some(end);
        let mut terminals = vec![SymbolId::END; syntax.terminal_count];
        for symbol in module.symbol_ids().skip(1).filter(|&symbol| is_terminal(symbol)) {
            let Some(own) = symbols[symbol.index()] else { continue };
            (terminals[own.index()], syntax.symbols[own.index()].precedence) =
                (symbol, module.symbol(symbol).precedence);
        }
        for (own, (_, rule)) in syntax.rules.iter_mut().zip(&rules) {
            own.precedence = rule.and_then(|rule| precedence(module, rule));
        }
        Ok(Self {
            syntax: Arc::new(syntax),
            accept,
            end,
            symbols,
            terminals,
            rules: rules.into_iter().map(|(_, rule)| rule).collect(),
        })
    }
}

/// To the module, a name for the end is no terminal, so a rule that ends with one has taken the precedence of an earlier token.
fn precedence(module: &Syntax, rule: RuleId) -> Option<Precedence> {
    let last = |test: &dyn Fn(SymbolId) -> bool| {
        module
            .body(rule)
            .iter()
            .rfind(|&&symbol| test(symbol))
            .and_then(|&symbol| module.symbol(symbol).precedence)
    };
    match module.rule(rule).precedence {
        own if own == last(&|symbol| module.is_terminal(symbol)) => {
            last(&|symbol| module.is_terminal(symbol) || is_at_end(module, symbol))
        }
        named => named,
    }
}

impl BisonTable {
    pub fn new(
        module: &Arc<Syntax>,
        start: SymbolId,
        settings: Settings,
        catalog: &Catalog,
        budget: &Budget,
    ) -> Result<Self> {
        if !module.productive()[start.index()] {
            return Err(Error::new(format!(
                "the start symbol `{}` derives no sentence",
                module.symbol(start).name
            )));
        }
        let (useful, mut catalog) = (useful_rules(module, start), catalog.clone());
        let grammar = Augmented::new(module, start, &useful, &settings.end, &mut catalog)?;
        let method = match (settings.lr_type, settings.default_reductions) {
            (LrType::Lalr, DefaultReductions::Accepting) => Method::Lalr,
            (LrType::Lalr, _) => Method::Parser,
            (LrType::Ielr, _) => Method::Ielr,
            (LrType::Canonical, _) => Method::Lr1,
        };
        let states = Automaton::new(&grammar.syntax, grammar.accept, method, &catalog, budget)?.states;
        let mut table = Self {
            module: module.clone(),
            start,
            settings,
            useful,
            contests: Vec::new(),
            grammar,
            states,
            defaults: Vec::new(),
            reachable: Vec::new(),
        };
        table.defaults = table.states.iter().map(|state| table.default_of(state)).collect();
        table.reachable = table.find_reachable();
        table.contests = table.find_contests();
        Ok(table)
    }

    fn find_reachable(&self) -> Vec<Number> {
        if self.settings.keeps_unreachable_states {
            return (0..self.states.len()).map(Number::new).collect();
        }
        let (mut found, mut seen, mut next) =
            (vec![Number(0)], FixedBitSet::with_capacity(self.states.len()), 0);
        while let Some(state) = found.get(next).map(|number| &self.states[number.index()]) {
            for &(symbol, target) in &state.transitions {
                let is_left =
                    !self.grammar.syntax.is_terminal(symbol) || state.actions.shifts.contains(symbol.index());
                if is_left && !seen.put(target.index()) {
                    found.push(target);
                }
            }
            next += 1;
        }
        found
    }

    fn find_contests(&self) -> Vec<Contest> {
        let mut contests = Vec::new();
        for actions in self.reachable.iter().map(|state| &self.states[state.index()].actions) {
            for token in actions.contested().ones() {
                let rules = actions
                    .reductions_on(token)
                    .filter_map(|rule| self.grammar.rules[rule.index()])
                    .collect();
                contests.push(Contest {
                    rules,
                    token: if token == self.grammar.end.index() {
                        SymbolId::END
                    } else {
                        self.grammar.terminals[token]
                    },
                    shifts: actions.shifts.contains(token),
                });
            }
        }
        contests.sort();
        contests
    }

    /// The rule that the most tokens reduce, unless the state must look at the token or can shift `error`.
    fn default_of(&self, state: &State) -> Option<RuleId> {
        let (actions, syntax) = (&state.actions, &self.grammar.syntax);
        let is_consistent = actions.reductions.len() == 1
            && state.transitions.first().is_none_or(|&(symbol, _)| !syntax.is_terminal(symbol));
        match self.settings.default_reductions {
            DefaultReductions::Accepting => return None,
            _ if is_consistent => return Some(actions.reductions[0].0),
            DefaultReductions::Consistent => return None,
            DefaultReductions::Most
                if self.error().is_some_and(|error| actions.shifts.contains(error.index())) =>
            {
                return None;
            }
            DefaultReductions::Most => {}
        }
        let mut taken = actions.shifts.clone();
        taken.union_with(&actions.forbidden);
        let mut best = (None, 0);
        for (rule, lookaheads) in &actions.reductions {
            let count = lookaheads.difference(&taken).count();
            if count > best.1 {
                best = (Some(*rule), count);
            }
            taken.union_with(lookaheads);
        }
        best.0
    }

    pub(super) fn error(&self) -> Option<SymbolId> {
        self.grammar.symbols[self.module.error_token?.index()]
    }

    /// In a conflict the shift wins, and else the earlier rule. `None` is a token that the grammar does not have.
    pub(super) fn step(&self, number: Number, token: Option<SymbolId>) -> Step {
        let state = &self.states[number.index()];
        let own = token.and_then(|token| match state.goto(token) {
            _ if state.actions.forbidden.contains(token.index()) => Some(Step::Error),
            Some(target) if state.actions.shifts.contains(token.index()) => Some(Step::Shift(target)),
            _ => state.actions.reductions_on(token.index()).next().map(Step::Reduce),
        });
        own.or(self.defaults[number.index()].map(Step::Reduce)).unwrap_or(Step::Error)
    }

    /// The rule that a state reduces without asking for the next token, since none would make a difference.
    pub(super) fn only_action(&self, number: Number) -> Option<RuleId> {
        let (actions, default) = (&self.states[number.index()].actions, self.defaults[number.index()]?);
        let others = actions.reductions.iter().filter(|(rule, _)| *rule != default);
        let mut tokens = others
            .flat_map(|(_, tokens)| tokens.ones())
            .chain(actions.shifts.ones())
            .chain(actions.forbidden.ones());
        tokens
            .all(|token| self.step(number, Some(SymbolId::new(token))) == Step::Reduce(default))
            .then_some(default)
    }

    /// Whether it has a conflict of the module's own table.
    pub fn has(&self, fork: &Fork) -> bool {
        self.contests.iter().any(|contest| contest.has(fork))
    }

    pub fn counts(&self) -> [usize; 2] {
        Contest::counts(&self.contests)
    }

    /// Those that one rule takes part in.
    pub fn counts_of(&self, rule: RuleId) -> [usize; 2] {
        let own = || self.contests.iter().filter(|contest| contest.rules.contains(&rule));
        [own().filter(|contest| contest.shifts).count(), own().map(|contest| contest.rules.len() - 1).sum()]
    }

    /// Whether the file's `%expect` and `%expect-rr` allow it to be built.
    pub fn is_as_expected(&self) -> bool {
        self.settings.required().is_none_or(|required| required == self.counts())
    }

    /// The useful rules that a deterministic parser never reduces, since they lose every conflict.
    pub fn never_reduced(&self) -> Vec<RuleId> {
        let mut reduced = FixedBitSet::with_capacity(self.module.rules.len());
        for &number in &self.reachable {
            for (rule, lookaheads) in &self.states[number.index()].actions.reductions {
                let mut tokens = lookaheads.ones().map(|token| Some(SymbolId::new(token))).chain([None]);
                if tokens.any(|token| self.step(number, token) == Step::Reduce(*rule)) {
                    reduced.extend(self.grammar.rules[rule.index()].map(RuleId::index));
                }
            }
        }
        let mut rules: Vec<RuleId> = self.grammar.rules.iter().flatten().copied().collect();
        rules.dedup();
        rules.retain(|&rule| !self.settings.is_glr && !reduced[rule.index()]);
        rules
    }
}
