//! The tokens of a grammar as one nondeterministic automaton (Thompson 1968). Unlike the engine's, each of its steps has
//! a precedence, and knows whether it only skips what stands before a token.

use fixedbitset::FixedBitSet;
use regex_syntax::hir::{Class, Hir, HirKind};
use rustc_hash::FxHashMap;

use crate::notation::tree_sitter::{Level, Lexicon, Rule, SymbolNumber, Wrapper};
use crate::source::{Error, InputLimits, Result};
use crate::support::Interner;

/// A class of characters that no token tells apart.
pub type Letter = u32;

/// Sorted nodes, none of them a fork.
pub type Position = Vec<u32>;

type Ranges = Vec<(u32, u32)>;

#[derive(Clone, Copy)]
enum Node {
    Step { class: u32, next: u32, precedence: i32, is_separator: bool },
    Fork(u32, u32),
    Done { precedence: i32, specificity: u32 },
}

#[derive(Clone)]
pub struct Patterns {
    /// Each with the terminal that it is part of.
    nodes: Vec<(Node, SymbolNumber)>,
    /// By terminal: the first node of its token, and of its stand-in.
    pub starts: Vec<Option<u32>>,
    pub stand_ins: Vec<Option<u32>>,
    /// The first character of each stretch that has one letter.
    stretches: Vec<(u32, Letter)>,
    /// By class.
    letters: Vec<FixedBitSet>,
}

/// A token that has been matched.
#[derive(Clone, Copy)]
pub struct Done {
    pub terminal: SymbolNumber,
    precedence: i32,
}

/// Where a letter leads.
pub struct Move {
    pub target: Position,
    precedence: i32,
    pub is_separator: bool,
}

struct Builder {
    nodes: Vec<(Node, SymbolNumber)>,
    classes: Interner<Ranges>,
    trees: FxHashMap<Rule, Hir>,
    terminal: SymbolNumber,
    is_separator: bool,
}

/// That of the outermost `prec` among some wrappers, if it is a number.
fn precedence_of(wrappers: &[&Wrapper]) -> Option<i32> {
    let first =
        wrappers.iter().find_map(|own| if let Wrapper::Precedence(own) = own { Some(own) } else { None })?;
    if let Level::Number(number) = first.level { Some(number) } else { None }
}

fn is_immediate(wrappers: &[&Wrapper]) -> bool {
    wrappers.contains(&&Wrapper::Token { is_immediate: true })
}

/// A string is more specific than a pattern, and either is more so if it is immediate.
fn specificity(token: &Rule) -> u32 {
    match token.unwrapped() {
        (wrappers, Rule::String(_)) if wrappers.is_empty() => 2,
        (wrappers, _) if wrappers.is_empty() => 0,
        (wrappers, inner) => specificity(inner) + u32::from(is_immediate(&wrappers)),
    }
}

/// Each method adds what comes before the node `next`, and gives its first node.
impl Builder {
    fn add(&mut self, node: Node) -> Result<u32> {
        let most = InputLimits::now().pattern_megabytes;
        if size_of_val(&self.nodes[..]) >> 20 >= most {
            return Err(Error::new(format!("the tokens of this grammar take more than {most} MB"))
                .hint("`:set pattern-limit N` raises the limit"));
        }
        self.nodes.push((node, self.terminal));
        Ok(self.nodes.len() as u32 - 1)
    }

    fn step(&mut self, ranges: Ranges, precedence: i32, next: u32) -> Result<u32> {
        let class = self.classes.number(ranges);
        self.add(Node::Step { class, next, precedence, is_separator: self.is_separator })
    }

    fn text(&mut self, text: &str, precedence: i32, next: u32) -> Result<u32> {
        text.chars()
            .rev()
            .try_fold(next, |next, own| self.step(vec![(own.into(), own.into())], precedence, next))
    }

    fn any(&mut self, starts: Vec<u32>, next: u32) -> Result<u32> {
        let mut starts = starts.into_iter();
        let first = starts.next().unwrap_or(next);
        starts.try_fold(first, |others, start| self.add(Node::Fork(start, others)))
    }

    fn repeated(
        &mut self,
        may_be_empty: bool,
        next: u32,
        item: &mut dyn FnMut(&mut Self, u32) -> Result<u32>,
    ) -> Result<u32> {
        let again = self.add(Node::Fork(next, next))?;
        let start = item(self, again)?;
        self.nodes[again as usize].0 = Node::Fork(start, next);
        Ok(if may_be_empty { again } else { start })
    }

    fn token(&mut self, token: &Rule, separators: &Rule) -> Result<u32> {
        let (wrappers, _) = token.unwrapped();
        let precedence = precedence_of(&wrappers).unwrap_or(0);
        let done = self.add(Node::Done { precedence, specificity: specificity(token) })?;
        self.is_separator = false;
        let start = self.rule(token, 0, done)?;
        self.is_separator = true;
        if is_immediate(&wrappers) { Ok(start) } else { self.rule(separators, 0, start) }
    }

    fn rule(&mut self, rule: &Rule, precedence: i32, next: u32) -> Result<u32> {
        match rule {
            Rule::Blank | Rule::Symbol(_) => Ok(next),
            Rule::String(text) => self.text(text, precedence, next),
            Rule::Pattern { .. } => {
                let (rule, tree) = self
                    .trees
                    .remove_entry(rule)
                    .map_or_else(|| Ok((rule.clone(), rule.tree()?)), Ok::<_, Error>)?;
                let start = self.pattern(&tree, precedence, next);
                self.trees.insert(rule, tree);
                start
            }
            Rule::Sequence(members) => {
                members.iter().rev().try_fold(next, |next, member| self.rule(member, precedence, next))
            }
            Rule::Choice(members) => {
                let starts = members
                    .iter()
                    .map(|member| self.rule(member, precedence, next))
                    .collect::<Result<_>>()?;
                self.any(starts, next)
            }
            Rule::Repeat { item, may_be_empty } => {
                self.repeated(*may_be_empty, next, &mut |builder, again| {
                    builder.rule(item, precedence, again)
                })
            }
            Rule::Wrapped(..) => {
                let (wrappers, inner) = rule.unwrapped();
                self.rule(inner, precedence_of(&wrappers).unwrap_or(precedence), next)
            }
        }
    }

    fn pattern(&mut self, tree: &Hir, precedence: i32, next: u32) -> Result<u32> {
        match tree.kind() {
            HirKind::Empty | HirKind::Look(_) => Ok(next),
            HirKind::Literal(literal) => self.text(&String::from_utf8_lossy(&literal.0), precedence, next),
            HirKind::Class(Class::Unicode(class)) => {
                let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
                self.step(ranges.collect(), precedence, next)
            }
            HirKind::Class(Class::Bytes(class)) => {
                let ranges = class.iter().map(|range| (range.start().into(), range.end().into()));
                self.step(ranges.collect(), precedence, next)
            }
            HirKind::Capture(capture) => self.pattern(&capture.sub, precedence, next),
            HirKind::Concat(parts) => {
                parts.iter().rev().try_fold(next, |next, part| self.pattern(part, precedence, next))
            }
            HirKind::Alternation(parts) => {
                let starts =
                    parts.iter().map(|part| self.pattern(part, precedence, next)).collect::<Result<_>>()?;
                self.any(starts, next)
            }
            HirKind::Repetition(repetition) => {
                let item = &mut |builder: &mut Self, next| builder.pattern(&repetition.sub, precedence, next);
                let mut start =
                    if repetition.max.is_none() { self.repeated(true, next, item)? } else { next };
                for _ in repetition.min..repetition.max.unwrap_or(0) {
                    let once = item(self, start)?;
                    start = self.add(Node::Fork(once, next))?;
                }
                (0..repetition.min).try_fold(start, |next, _| item(self, next))
            }
        }
    }
}

impl Patterns {
    pub fn new(lexicon: &Lexicon) -> Result<Self> {
        let mut builder = Builder {
            nodes: Vec::new(),
            classes: Interner::beginning_with(Vec::new()),
            trees: FxHashMap::default(),
            terminal: SymbolNumber::END,
            is_separator: false,
        };
        let separators = Rule::choice(lexicon.separators.clone()).repeated(true);
        let (mut starts, mut stand_ins) = (Vec::new(), Vec::new());
        for (number, terminal) in lexicon.terminals.iter().enumerate() {
            builder.terminal = SymbolNumber::new(number);
            // The end of the text is a token with nothing after its separators.
            let token = if builder.terminal == SymbolNumber::END {
                Some(&Rule::Blank)
            } else {
                terminal.token.as_ref()
            };
            for (token, starts) in [(token, &mut starts), (terminal.stand_in.as_ref(), &mut stand_ins)] {
                starts.push(token.map(|token| builder.token(token, &separators)).transpose()?);
            }
        }
        let mut patterns =
            Self { nodes: builder.nodes, starts, stand_ins, stretches: Vec::new(), letters: Vec::new() };
        patterns.find_letters(
            &(0..builder.classes.count() as u32).map(|class| &builder.classes[class]).collect::<Vec<_>>(),
        );
        Ok(patterns)
    }

    /// Each class in turn splits the letters that it has only a part of.
    fn find_letters(&mut self, classes: &[&Ranges]) {
        let mut firsts = vec![0];
        firsts.extend(classes.iter().copied().flatten().flat_map(|&(first, last)| [first, last + 1]));
        firsts.sort_unstable();
        firsts.dedup();
        let place = |character: u32| firsts.partition_point(|&first| first < character);
        let within: Vec<Vec<usize>> = classes
            .iter()
            .map(|ranges| ranges.iter().flat_map(|&(first, last)| place(first)..place(last + 1)).collect())
            .collect();
        let (mut letters, mut count) = (vec![0; firsts.len()], 1);
        for stretches in &within {
            let mut parts = FxHashMap::<Letter, Letter>::default();
            for &stretch in stretches {
                let new = count + parts.len() as Letter;
                letters[stretch] = *parts.entry(letters[stretch]).or_insert(new);
            }
            count += parts.len() as Letter;
        }
        let mut dense = Interner::beginning_with(letters[0]);
        letters.iter_mut().for_each(|letter| *letter = dense.number(*letter));
        self.letters =
            within.iter().map(|own| own.iter().map(|&at| letters[at] as usize).collect()).collect();
        self.stretches = firsts.into_iter().zip(letters).collect();
    }

    pub fn letter(&self, character: char) -> Letter {
        self.stretches[self.stretches.partition_point(|&(first, _)| first <= character.into()) - 1].1
    }

    pub fn position(&self, nodes: impl IntoIterator<Item = u32>) -> Position {
        let (mut pending, mut is_met) = (Vec::from_iter(nodes), FixedBitSet::with_capacity(self.nodes.len()));
        let mut position = Vec::with_capacity(2 * pending.len());
        while let Some(node) = pending.pop() {
            match self.nodes[node as usize].0 {
                _ if is_met.put(node as usize) => {}
                Node::Fork(one, other) => pending.extend([one, other]),
                _ => position.push(node),
            }
        }
        position.sort_unstable();
        position
    }

    pub fn terminals<'a>(&'a self, position: &'a [u32]) -> impl Iterator<Item = SymbolNumber> + 'a {
        position.iter().map(|&node| self.nodes[node as usize].1)
    }

    /// The letters of each step, and whether that is a separator.
    pub fn steps<'a>(&'a self, position: &'a [u32]) -> impl Iterator<Item = (&'a FixedBitSet, bool)> {
        position.iter().filter_map(|&node| match self.nodes[node as usize].0 {
            Node::Step { class, is_separator, .. } => Some((&self.letters[class as usize], is_separator)),
            _ => None,
        })
    }

    /// Whether each character of some letters has a property.
    pub fn are_all(&self, letters: &FixedBitSet, property: fn(char) -> bool) -> bool {
        let ends = self.stretches.iter().skip(1).map(|&(first, _)| first).chain([u32::from(char::MAX) + 1]);
        let stretches =
            self.stretches.iter().zip(ends).filter(|((_, letter), _)| letters.contains(*letter as usize));
        stretches.flat_map(|(&(first, _), end)| first..end).filter_map(char::from_u32).all(property)
    }

    /// The tokens that end at a position. The first wins: by precedence, then by specificity, and then by order.
    pub fn done(&self, position: &[u32]) -> Vec<Done> {
        let mut all: Vec<(Done, u32)> = Vec::new();
        for &node in position {
            if let (Node::Done { precedence, specificity }, terminal) = self.nodes[node as usize]
                && terminal != SymbolNumber::END
            {
                all.push((Done { terminal, precedence }, specificity));
            }
        }
        let best = (0..all.len()).rev().max_by_key(|&at| (all[at].0.precedence, all[at].1));
        best.into_iter().for_each(|best| all.swap(0, best));
        all.into_iter().map(|(done, _)| done).collect()
    }

    /// Whether the text may end at a position.
    pub fn is_end(&self, position: &[u32]) -> bool {
        position
            .iter()
            .any(|&node| matches!(self.nodes[node as usize], (Node::Done { .. }, SymbolNumber::END)))
    }

    pub fn step(&self, position: &[u32], letter: Letter) -> Option<Move> {
        let (mut targets, mut highest, mut only_separators) = (Vec::new(), i32::MIN, true);
        for &node in position {
            if let Node::Step { class, next, precedence, is_separator } = self.nodes[node as usize].0
                && self.letters[class as usize].contains(letter as usize)
            {
                targets.push(next);
                highest = highest.max(precedence);
                only_separators &= is_separator;
            }
        }
        (!targets.is_empty()).then(|| Move {
            target: self.position(targets),
            precedence: highest,
            is_separator: only_separators,
        })
    }

    /// Whether the lexer makes a move although it has a token. A higher precedence beats a longer match.
    pub fn goes_on(&self, position: &[u32], done: Done, next: &Move) -> bool {
        if next.precedence != done.precedence {
            return next.precedence > done.precedence;
        }
        let is_among_separators = self.steps(position).any(|(_, is_separator)| is_separator);
        !next.is_separator
            && (!is_among_separators || self.terminals(&next.target).any(|own| own == done.terminal))
    }
}
