//! The deterministic parser that Bison writes, move for move: with its default reductions, and its recovery by `error` rules.

use super::table::{BisonTable, Step, is_at_end};
use crate::cfg::{RuleId, SymbolId};
use crate::forest::{Forest, Node, Trees};
use crate::notation::yacc::Notes;
use crate::scan::Token;
use crate::source::{Budget, Error, Result};
use crate::table::Number;

/// After an error, so many tokens must be shifted before the next is reported.
const QUIET_TOKENS: u8 = 3;
/// How many moves the parser may make at one token, for each of its states and for each frame of its stack.
const IDLE_MOVES: usize = 100;

/// In the module's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Shift(SymbolId),
    Reduce(RuleId),
}

/// An error that the parser reports.
pub struct Stumble {
    pub token: Token,
    pub expected: Vec<SymbolId>,
}

pub struct Run {
    pub tree: Option<Trees>,
    pub errors: Vec<Stumble>,
    /// Up to the first error.
    pub moves: Vec<Move>,
}

struct Frame {
    state: Number,
    node: Node,
    /// How many tokens the forest has with it.
    tokens: usize,
}

struct Parser<'a> {
    table: &'a BisonTable,
    /// The last is the end, and is never taken off.
    input: &'a [Token],
    stack: Vec<Frame>,
    forest: Forest,
    /// Whether the parser has asked for the next token, and whether it has seen that it can take that.
    has_lookahead: bool,
    is_viable: Option<bool>,
    expected: Vec<SymbolId>,
    quiet: u8,
    run: Run,
}

impl BisonTable {
    /// `tokens` are those of a text with `length` bytes.
    pub fn parse(&self, mut tokens: Vec<Token>, length: usize, budget: &Budget) -> Result<Run> {
        let at_end = |symbol| Token { symbol, start: length as u32, end: length as u32 };
        let is_last = |&symbol: &SymbolId| {
            is_at_end(&self.module, symbol) && self.grammar.symbols[symbol.index()] != Some(self.grammar.end)
        };
        tokens.extend(self.module.symbol_ids().find(is_last).map(at_end));
        tokens.push(at_end(SymbolId::END));
        let mut parser = Parser {
            table: self,
            input: &tokens,
            stack: vec![Frame { state: Number(0), node: Node::UNSEEN, tokens: 0 }],
            forest: Forest::new(self.module.clone()),
            has_lookahead: false,
            is_viable: None,
            expected: Vec::new(),
            quiet: 0,
            run: Run { tree: None, errors: Vec::new(), moves: Vec::new() },
        };
        let root = parser.run(budget)?;
        let tree = root.map(|root| Trees::counted(parser.forest, root, self.start, budget)).transpose()?;
        Ok(Run { tree, ..parser.run })
    }
}

impl Parser<'_> {
    fn state(&self) -> Number {
        self.stack[self.stack.len() - 1].state
    }

    fn terminal(&self) -> Option<SymbolId> {
        *self.table.grammar.symbols.get(self.input[0].symbol.index())?
    }

    fn patience(&self) -> usize {
        IDLE_MOVES * (self.table.states.len() + self.stack.len())
    }

    fn run(&mut self, budget: &Budget) -> Result<Option<Node>> {
        let (mut left, mut patience) = (self.input.len(), self.patience());
        loop {
            if self.input.len() < left {
                budget.check()?;
                (left, patience) = (self.input.len(), self.patience());
            }
            patience = patience.checked_sub(1).ok_or_else(|| {
                Error::new(format!(
                    "Bison's parser never gets past byte {} of this text",
                    self.input[0].start
                ))
                .hint(
                    "it loops in rules that take no token; `:check` names the symbols that derive themselves",
                )
            })?;
            match self.next_step() {
                Step::Shift(target) => {
                    if let Some(root) = self.shift(target) {
                        return Ok(Some(root));
                    }
                }
                Step::Reduce(rule) => self.reduce(rule),
                Step::Error if self.recover() => {}
                Step::Error => return Ok(None),
            }
        }
    }

    fn next_step(&mut self) -> Step {
        let (table, state) = (self.table, self.state());
        if let Some(rule) = table.only_action(state) {
            return Step::Reduce(rule);
        }
        self.has_lookahead = true;
        if self.is_viable.is_none() {
            self.is_viable = Some(self.takes(self.terminal()));
            // What could have come shows only before the default reductions.
            if self.is_viable == Some(false) && self.quiet == 0 {
                let terminals = table
                    .module
                    .terminals()
                    .filter(|&own| table.module.is_worth_expecting(own))
                    .filter(|&own| Some(own) != table.module.error_token);
                self.expected =
                    terminals.filter(|own| self.takes(table.grammar.symbols[own.index()])).collect();
            }
        }
        if table.settings.corrects_lookahead && self.is_viable == Some(false) {
            return Step::Error;
        }
        table.step(state, self.terminal())
    }

    /// Whether the reductions for a terminal end with its shift. They are played through beside the stack.
    fn takes(&self, terminal: Option<SymbolId>) -> bool {
        let (syntax, mut kept, mut pushed) = (&self.table.grammar.syntax, self.stack.len(), Vec::new());
        let top =
            |kept: usize, pushed: &[Number]| pushed.last().copied().unwrap_or(self.stack[kept - 1].state);
        for _ in 0..self.patience() {
            let rule = match self.table.step(top(kept, &pushed), terminal) {
                Step::Reduce(rule) => rule,
                step => return step != Step::Error,
            };
            let length = syntax.body(rule).len();
            kept -= length.saturating_sub(pushed.len());
            pushed.truncate(pushed.len().saturating_sub(length));
            pushed.extend(self.table.states[top(kept, &pushed).index()].goto(syntax.rule(rule).head));
        }
        false
    }

    fn note(&mut self, made: Move) {
        if self.run.errors.is_empty() {
            self.run.moves.push(made);
        }
    }

    fn push(&mut self, state: Number, node: Node) {
        self.stack.push(Frame { state, node, tokens: self.forest.tokens.len() });
    }

    fn advance(&mut self) {
        self.input = &self.input[usize::from(self.input.len() > 1)..];
        (self.has_lookahead, self.is_viable) = (false, None);
    }

    /// Gives the root, if the text is accepted.
    fn shift(&mut self, target: Number) -> Option<Node> {
        let (grammar, module, token) = (&self.table.grammar, &self.table.module, self.input[0]);
        let is_last = |&&(rule, dot): &&(RuleId, usize)| {
            grammar.syntax.rule(rule).head == grammar.accept && dot == grammar.syntax.body(rule).len()
        };
        if let Some(&(rule, _)) = self.table.states[target.index()].kernel.iter().find(is_last) {
            let children = self.stack[1..].iter().map(|frame| frame.node);
            return Some(
                grammar.rules[rule.index()]
                    .map_or(self.stack[1].node, |rule| self.forest.branch(rule, children)),
            );
        }
        let symbol = grammar.terminals[self.terminal()?.index()];
        let (node, made) = match *module.rules_of(symbol) {
            [at_end] => (self.forest.branch(at_end, std::iter::empty()), Move::Reduce(at_end)),
            _ => (self.forest.token(token.start, token.end), Move::Shift(symbol)),
        };
        self.note(made);
        self.push(target, node);
        self.quiet = self.quiet.saturating_sub(1);
        self.advance();
        None
    }

    fn reduce(&mut self, own: RuleId) {
        let table = self.table;
        let rule = table.grammar.rules[own.index()].expect("the start rule is accepted, and not reduced");
        let first = self.stack.len() - table.grammar.syntax.body(own).len();
        let node = self.forest.branch(rule, self.stack.drain(first..).map(|frame| frame.node));
        let target = table.states[self.state().index()].goto(table.grammar.syntax.rule(own).head);
        self.push(target.expect("a state that predicts a rule has a transition for its head"), node);
        self.note(Move::Reduce(rule));
        let notes = Notes::of(table.module.rule(rule).extras.as_deref());
        if notes.calls("yyerrok") {
            (self.quiet, self.is_viable) = (0, None);
        }
        if notes.calls("yyclearin") && self.has_lookahead {
            self.advance();
        }
    }

    /// Goes back to a state that shifts `error`, and says whether there is one. That token stands for all that is dropped.
    fn recover(&mut self) -> bool {
        let token = self.input[0];
        let mut end = self.forest.tokens.last().map_or(0, |&[_, end]| end);
        if self.quiet == 0 {
            self.run.errors.push(Stumble { token, expected: std::mem::take(&mut self.expected) });
        } else if self.quiet == QUIET_TOKENS {
            if self.terminal() == Some(self.table.grammar.end) {
                return false;
            }
            end = token.end;
            self.advance();
        }
        (self.quiet, self.is_viable) = (QUIET_TOKENS, None);
        while let Some(&Frame { state, tokens, .. }) = self.stack.last() {
            if let Step::Shift(target) = self.table.step(state, self.table.error()) {
                let dropped = self.forest.tokens[tokens..].iter().find(|[start, end]| start < end);
                let start = dropped.map_or(token.start.min(end), |&[start, _]| start);
                self.forest.tokens.truncate(tokens);
                let node = self.forest.token(start, end);
                self.push(target, node);
                return true;
            }
            self.stack.pop();
        }
        false
    }
}
