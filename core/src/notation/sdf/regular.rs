//! Lexical symbols as patterns and as automata.
//!
//! A symbol gets a pattern if its functions recurse only at one end. It gets an automaton only with a proof
//! that it gives no text two trees, and that no priority or preference looks inside it.

use std::sync::Arc;

use super::kernel::Rule;
use super::lists::letters;
use super::{Class, Kernel, Sort, Symbol};
use crate::cfg::recogniser::{Draft, Lookahead, Recogniser};
use crate::grammar::{Associativity, Matcher};

const MAX_PATTERN: usize = 20_000;
/// The pattern reader allows about twice as many brackets.
const MAX_DEPTH: usize = 32;
/// Reject rules have no part in a pattern, so a chain of them needs a limit of its own.
const MAX_NESTING: usize = 256;

pub struct Regular<'a> {
    kernel: &'a Kernel,
    is_ranked: Vec<bool>,
    /// By symbol; `Some(None)` also while it is being worked on, so that recursion finds nothing.
    patterns: Vec<Option<Option<String>>>,
    /// Likewise.
    recognisers: Vec<Option<Option<Arc<Recogniser>>>>,
    /// How many patterns are being worked on, and how many recognisers.
    depth: usize,
    nesting: usize,
}

/// The bodies of a symbol's rules, without the symbol itself.
#[derive(Default)]
struct Shape<'a> {
    before: Vec<&'a [Sort]>,
    middle: Vec<&'a [Sort]>,
    after: Vec<&'a [Sort]>,
    rejected: Vec<&'a [Sort]>,
}

impl<'a> Regular<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        let is_marked = |rule: &Rule| {
            let is_recursive = |end: Option<&Sort>| end == Some(&rule.head);
            let bans_itself = match rule.function.associativity() {
                Some(Associativity::Left) => is_recursive(rule.body.last()),
                Some(Associativity::Right) => is_recursive(rule.body.first()),
                Some(Associativity::Neither) => {
                    is_recursive(rule.body.first()) || is_recursive(rule.body.last())
                }
                None => false,
            };
            bans_itself || rule.function.preference().is_some()
        };
        let mut is_ranked: Vec<bool> = kernel.sorts().map(|sort| kernel.rules(sort).any(is_marked)).collect();
        for &(parent, _, child) in &kernel.bans {
            [parent, child].iter().for_each(|&rule| is_ranked[kernel.rules[rule].head.index()] = true);
        }
        let count = kernel.symbols.len();
        let (patterns, recognisers) = (vec![None; count], vec![None; count]);
        Self { kernel, is_ranked, patterns, recognisers, depth: 0, nesting: 0 }
    }

    fn shape(&self, sort: Sort) -> Shape<'a> {
        let mut shape = Shape::default();
        for Rule { body, is_reject, .. } in self.kernel.rules(sort) {
            match &body[..] {
                _ if *is_reject => shape.rejected.push(body),
                [first, rest @ ..] if *first == sort => shape.after.push(rest),
                [rest @ .., last] if *last == sort => shape.before.push(rest),
                _ => shape.middle.push(body),
            }
        }
        shape
    }

    /// It leaves out restrictions and reject rules, so it may match more than the symbol does.
    pub fn pattern(&mut self, sort: Sort) -> Option<String> {
        if self.patterns[sort.index()].is_none() && self.depth < MAX_DEPTH {
            (self.patterns[sort.index()], self.depth) = (Some(None), self.depth + 1);
            self.patterns[sort.index()] =
                Some(self.compose_pattern(sort).filter(|pattern| pattern.len() < MAX_PATTERN));
            self.depth -= 1;
        }
        self.patterns[sort.index()].clone()?
    }

    fn compose_pattern(&mut self, sort: Sort) -> Option<String> {
        let Shape { before, middle, after, .. } = self.shape(sort);
        let mut any = |bodies: &[&[Sort]], mark: &str| {
            let choices: Vec<String> = bodies
                .iter()
                .map(|body| body.iter().map(|&part| self.pattern(part)).collect())
                .collect::<Option<_>>()?;
            Some(match &choices[..] {
                [] => String::new(),
                [only] if mark.is_empty() => only.clone(),
                _ => format!("(?:{}){mark}", choices.join("|")),
            })
        };
        if !middle.is_empty() {
            return Some(any(&before, "*")? + &any(&middle, "")? + &any(&after, "*")?);
        }
        Some(match self.kernel.symbol(sort) {
            Symbol::Literal(text) => regex_syntax::escape(text),
            Symbol::Caseless(text) => format!("(?:{})", Matcher::Caseless(text.clone()).regex()),
            Symbol::Pattern(pattern) => format!("(?:{pattern})"),
            Symbol::Class(class) => class.regex(),
            _ => Class::default().regex(),
        })
    }

    /// The symbol exactly, with its restrictions and reject rules.
    pub fn recogniser(&mut self, sort: Sort) -> Option<Arc<Recogniser>> {
        if self.recognisers[sort.index()].is_none()
            && self.nesting < MAX_NESTING
            && self.pattern(sort).is_some()
            && !self.is_ranked[sort.index()]
        {
            self.recognisers[sort.index()] = Some(None);
            self.nesting += 1;
            self.recognisers[sort.index()] = Some(self.compose(sort).map(Arc::new));
            self.nesting -= 1;
        }
        self.recognisers[sort.index()].clone()?
    }

    fn compose(&mut self, sort: Sort) -> Option<Recogniser> {
        let (Shape { before, middle, after, rejected }, symbol) =
            (self.shape(sort), self.kernel.symbol(sort));
        let restriction = self.kernel.lookahead(sort);
        // With recursion at both ends, one way through an automaton stands for several trees.
        let kinds = [&before, &after, &rejected].iter().filter(|bodies| !bodies.is_empty()).count();
        if kinds > 1 || matches!(symbol, Symbol::Pattern(_)) {
            return None;
        }
        let mut draft = Draft::default();
        let [start, matched, checked] = [(); 3].map(|()| draft.node());
        draft.skip(matched, checked, restriction);
        if middle.is_empty() && (symbol.is_literal() || matches!(symbol, Symbol::Class(_))) {
            let end = letters(symbol).iter().fold(start, |from, letter| match letter {
                Symbol::Class(class) => draft.read(from, class.encodings()),
                _ => from,
            });
            draft.skip(end, matched, Lookahead::default());
        }
        for (bodies, from, to) in
            [(before, start, start), (middle, start, matched), (after, checked, matched)]
        {
            bodies.iter().try_for_each(|body| self.connect(&mut draft, body, from, to))?;
        }
        let veto = draft.begin_veto();
        rejected.iter().try_for_each(|body| self.connect(&mut draft, body, start, veto))?;
        draft.determinise(start, checked)
    }

    fn connect(&mut self, draft: &mut Draft, body: &[Sort], from: u32, to: u32) -> Option<()> {
        let end =
            body.iter().try_fold(from, |from, &part| Some(draft.append(from, &*self.recogniser(part)?)))?;
        draft.skip(end, to, Lookahead::default());
        Some(())
    }
}

impl Kernel {
    /// What may not follow a symbol.
    pub fn lookahead(&self, sort: Sort) -> Lookahead {
        let encodings = |sequence: &Vec<Class>| {
            sequence.iter().fold(vec![Vec::new()], |earlier: Vec<Vec<(u8, u8)>>, class| {
                earlier
                    .iter()
                    .flat_map(|earlier| class.encodings().map(move |bytes| [&earlier[..], &bytes].concat()))
                    .collect()
            })
        };
        Lookahead::new(self.restrictions[sort.index()].iter().flat_map(encodings))
    }
}
