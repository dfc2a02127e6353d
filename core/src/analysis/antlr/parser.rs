//! Walks the network over a text's tokens, and builds the tree.
//!
//! It first takes the first way wherever a general prediction leaves several. If that reads the whole text, exact predictions
//! would have gone the same ways. Only otherwise does it begin again with those.

use std::sync::Arc;

use super::contexts::Context;
use super::network::{Construction, Network, State, StateId};
use super::prediction::{Predictor, Verdict, Way};
use crate::analysis::TrialParser;
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::forest::{Forest, Node, Trees};
use crate::scan::Token;
use crate::source::{Activity, Budget, Error, Result};

/// With more entries than this, what the predictions have found is forgotten before the next text.
const MAX_REMEMBERED: usize = 4_000_000;
/// How many tokens it reads before it tells its progress.
const STRIDE: usize = 1 << 14;

#[derive(Clone)]
pub struct AntlrParser {
    syntax: Arc<Syntax>,
    start: SymbolId,
    network: Arc<Network>,
    predictor: Predictor,
}

pub struct Run {
    pub tree: Option<Trees>,
    /// The token that it could not take, or else the first that it has left unread.
    pub stop: Token,
}

struct Frame {
    next: StateId,
    /// That of the caller.
    precedence: u32,
}

struct Walk<'a> {
    network: &'a Network,
    predictor: &'a mut Predictor,
    budget: &'a Budget,
    is_exact: bool,
    /// The last is the end of the text.
    tokens: &'a [Token],
    position: usize,
    frames: Vec<Frame>,
    /// Those of the lowest frames, as far as a prediction has needed them.
    contexts: Vec<Context>,
    precedence: u32,
    nodes: Vec<Node>,
    forest: Forest,
}

impl AntlrParser {
    pub fn new(syntax: &Arc<Syntax>, start: SymbolId) -> Result<Self> {
        let name = &syntax.symbol(start).name;
        if syntax.symbol(start).kind != SymbolKind::Nonterminal {
            return Err(Error::new(format!(
                "ANTLR's parser begins with a parser rule, and `{name}` is none"
            )));
        }
        let network = Arc::new(Network::new(syntax)?);
        let predictor = Predictor::new(&network, start, syntax.terminal_count);
        Ok(Self { syntax: syntax.clone(), start, network, predictor })
    }

    /// `tokens` are those of a text with `length` bytes.
    pub fn parse(&mut self, mut tokens: Vec<Token>, length: usize, budget: &Budget) -> Result<Run> {
        if self.predictor.size() > MAX_REMEMBERED {
            self.predictor = Predictor::new(&self.network, self.start, self.syntax.terminal_count);
        }
        tokens.push(Token { symbol: SymbolId::END, start: length as u32, end: length as u32 });
        let quick = self.walk(&tokens, false, budget)?;
        if quick.tree.is_some() && quick.stop.symbol == SymbolId::END {
            Ok(quick)
        } else {
            self.walk(&tokens, true, budget)
        }
    }

    /// Its tree for all of a text, with the tokens that another parser of the module cuts.
    pub fn tree_of(&mut self, text: &str, trial: &mut TrialParser) -> Result<Option<Trees>> {
        let tokens = trial.parser(self.start)?.cut(text)?;
        Ok(self.parse(tokens, text.len(), &trial.budget)?.whole())
    }

    fn walk(&mut self, tokens: &[Token], is_exact: bool, budget: &Budget) -> Result<Run> {
        let mut walk = Walk {
            network: &self.network,
            predictor: &mut self.predictor,
            budget,
            is_exact,
            tokens,
            position: 0,
            frames: vec![Frame { next: StateId::EXIT, precedence: 0 }],
            contexts: Vec::new(),
            precedence: 0,
            nodes: Vec::new(),
            forest: Forest::new(self.syntax.clone()),
        };
        let root = walk.run(self.network.callees[self.start.index()].entry)?;
        // The lexer is one token ahead of the parser.
        let stop = tokens[walk.position];
        let root = root.filter(|_| stop.is_terminal());
        Ok(Run {
            tree: root.map(|root| Trees::counted(walk.forest, root, self.start, budget)).transpose()?,
            stop,
        })
    }
}

impl Run {
    /// The tree, if that has all the text.
    pub fn whole(self) -> Option<Trees> {
        self.tree.filter(|_| self.stop.symbol == SymbolId::END)
    }
}

impl Walk<'_> {
    fn run(&mut self, mut state: StateId) -> Result<Option<Node>> {
        let network = self.network;
        loop {
            let terminal = self.tokens[self.position].symbol;
            state = match network.state(state) {
                State::Token(wanted, next) if wanted == terminal => {
                    self.shift()?;
                    next
                }
                State::Set(set, next)
                    if let Some(&Some(rule)) = network.sets[set as usize].get(terminal.index()) =>
                {
                    self.shift()?;
                    self.build(Construction::Rule(rule));
                    next
                }
                State::End(rule, next) if terminal == SymbolId::END => {
                    rule.into_iter().for_each(|rule| self.build(Construction::Rule(rule)));
                    next
                }
                State::Token(..) | State::Set(..) | State::End(..) => return Ok(None),
                State::Call { callee, precedence, next } => {
                    self.frames.push(Frame {
                        next,
                        precedence: std::mem::replace(&mut self.precedence, precedence),
                    });
                    network.callees[callee.index()].entry
                }
                State::Choice(decision) => match self.predict(decision)? {
                    Some(way) => network.decisions[decision as usize].ways[way as usize],
                    None => return Ok(None),
                },
                State::Build(construction, next) => {
                    self.build(construction);
                    next
                }
                State::Return(_) => {
                    let caller = self.frames.pop().expect("each rule has been called");
                    self.contexts.truncate(self.frames.len());
                    self.precedence = caller.precedence;
                    caller.next
                }
                State::Exit => return Ok(self.nodes.pop()),
            }
        }
    }

    #[inline]
    fn shift(&mut self) -> Result<()> {
        let Token { start, end, .. } = self.tokens[self.position];
        self.nodes.push(self.forest.token(start, end));
        self.position += 1;
        if self.position.is_multiple_of(STRIDE) {
            self.budget.report(Activity::Parse, 100 * self.position / self.tokens.len())?;
            if self.forest.is_full() {
                return Err(Error::new("this text is too long to parse in one piece"));
            }
        }
        Ok(())
    }

    #[inline]
    fn predict(&mut self, decision: u32) -> Result<Option<Way>> {
        let (network, tokens) = (self.network, &self.tokens[self.position..]);
        let precedence =
            if network.decisions[decision as usize].operators.is_some() { self.precedence } else { 0 };
        let (mut verdict, mut passed) =
            self.predictor.general(network, decision, precedence, tokens, self.budget)?;
        if passed > STRIDE {
            self.budget.check()?;
        }
        if verdict == Verdict::Unsure || (self.is_exact && matches!(verdict, Verdict::First(_))) {
            self.budget.check()?;
            let context = self.context();
            (verdict, passed) =
                self.predictor.exact(network, (decision, precedence, context), tokens, self.budget)?;
        }
        Ok(match verdict {
            // What the lexer cannot match is an error, also where it is only looked at.
            Verdict::Only(way) | Verdict::First(way) | Verdict::None(Some(way))
                if tokens[passed].is_terminal() =>
            {
                Some(way)
            }
            _ => {
                self.position += passed;
                None
            }
        })
    }

    fn context(&mut self) -> Context {
        let mut context = self.contexts.last().copied().unwrap_or(Context::ANY);
        for frame in &self.frames[self.contexts.len()..] {
            context = self.predictor.contexts.push(self.network.significant(frame.next), context);
            self.contexts.push(context);
        }
        context
    }

    /// A list with no item yet is [`Node::NONE`].
    #[inline]
    fn build(&mut self, construction: Construction) {
        let rule = match construction {
            Construction::Rule(rule) => rule,
            Construction::Open => return self.nodes.push(Node::NONE),
            Construction::Append(first, _) if self.nodes[self.nodes.len() - 2] == Node::NONE => {
                self.nodes.swap_remove(self.nodes.len() - 2);
                first
            }
            Construction::Close(empty, _) if self.nodes.pop_if(|list| *list == Node::NONE).is_some() => empty,
            Construction::Append(_, rule) | Construction::Close(_, rule) => rule,
        };
        let first = self.nodes.len() - self.forest.syntax.body(rule).len();
        let node = self.forest.branch(rule, self.nodes.drain(first..));
        self.nodes.push(node);
    }
}
