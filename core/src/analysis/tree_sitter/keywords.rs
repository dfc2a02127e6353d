//! Finds the keywords: the tokens whose every text the `word` matches too. The lexer reads a whole word in their place,
//! and only then asks which keyword that is.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::patterns::{Letter, Patterns, Position};
use crate::notation::tree_sitter::{Lexicon, Rule, SymbolNumber};

/// How a token fares against another where both are allowed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Rivalry {
    wins_same_text: bool,
    has_other_text: bool,
    wins_by_length: bool,
    wins_as_prefix: bool,
    matches_separators: bool,
}

#[derive(Clone, Default)]
pub struct Keywords {
    pub all: FixedBitSet,
    /// The other tokens that can begin as a word does.
    rivals: FixedBitSet,
    word: Option<SymbolNumber>,
    pub rivalries: Rivalries,
}

/// Those that have been asked for. Each depends only on its two tokens, on their order and on the separators.
#[derive(Clone, Default)]
pub struct Rivalries(FxHashMap<[SymbolNumber; 2], Rivalry>);

impl Rivalries {
    fn of(&mut self, patterns: &Patterns, pair: [SymbolNumber; 2]) -> Rivalry {
        *self.0.entry(pair).or_insert_with(|| rivalry(patterns, pair))
    }

    /// Those of an old lexicon that hold in a new one.
    pub fn carried(&self, old: &Lexicon, new: &Lexicon) -> Self {
        let mut carried = Self::default();
        if old.separators != new.separators {
            return carried;
        }
        let numbers: FxHashMap<&Rule, SymbolNumber> = (0..)
            .zip(&new.terminals)
            .filter_map(|(number, terminal)| Some((terminal.token.as_ref()?, SymbolNumber(number))))
            .collect();
        let renumbered: Vec<Option<SymbolNumber>> =
            old.terminals.iter().map(|terminal| numbers.get(terminal.token.as_ref()?).copied()).collect();
        for (&[own, other], &rivalry) in &self.0 {
            if let (Some(new_own), Some(new_other)) = (renumbered[own.index()], renumbered[other.index()])
                && own.cmp(&other) == new_own.cmp(&new_other)
            {
                carried.0.insert([new_own, new_other], rivalry);
            }
        }
        carried
    }
}

fn start(patterns: &Patterns, terminals: &[SymbolNumber]) -> Position {
    patterns.position(terminals.iter().filter_map(|terminal| patterns.starts[terminal.index()]))
}

fn letters(patterns: &Patterns, position: &[u32], with_separators: bool) -> FixedBitSet {
    let mut letters = FixedBitSet::new();
    for (own, _) in patterns.steps(position).filter(|&(_, is_separator)| with_separators || !is_separator) {
        letters.union_with(own);
    }
    letters
}

/// The letters that take the same steps from a position as one does which takes some.
fn alike(patterns: &Patterns, position: &[u32], letter: usize) -> FixedBitSet {
    let mut alike = letters(patterns, position, true);
    for (own, _) in patterns.steps(position) {
        if own.contains(letter) { alike.intersect_with(own) } else { alike.difference_with(own) }
    }
    alike
}

/// That of the first of two tokens. It follows every text that both can begin with.
fn rivalry(patterns: &Patterns, pair @ [own, other]: [SymbolNumber; 2]) -> Rivalry {
    let (mut rivalry, mut pending, mut seen) =
        (Rivalry::default(), vec![start(patterns, &pair)], FxHashSet::default());
    let has = |position: &[u32], terminal| patterns.terminals(position).any(|live| live == terminal);
    while let Some(position) = pending.pop() {
        let done = patterns.done(&position);
        let is_among_separators = patterns.steps(&position).any(|(_, is_separator)| is_separator);
        rivalry.matches_separators |= is_among_separators && done.iter().any(|done| done.terminal == own);
        rivalry.wins_same_text |= done.len() > 1 && done[0].terminal == own;
        // Without a token at hand, a letter that only the other takes tells nothing.
        let nodes: Position =
            position.iter().copied().filter(|&node| !done.is_empty() || has(&[node], own)).collect();
        let mut left = letters(patterns, &nodes, true);
        while let Some(letter) = left.minimum() {
            left.difference_with(&alike(patterns, &position, letter));
            let Some(next) = patterns.step(&position, letter as Letter) else { continue };
            if let Some(&done) = done.first().filter(|done| !has(&next.target, done.terminal)) {
                let goes_on = patterns.goes_on(&position, done, &next);
                rivalry.wins_by_length |= goes_on && done.terminal == other;
                rivalry.wins_as_prefix |= !goes_on && done.terminal == own;
            }
            if !has(&next.target, other) {
                rivalry.has_other_text = true;
            } else if has(&next.target, own) && seen.insert(next.target.clone()) {
                pending.push(next.target);
            }
        }
    }
    rivalry
}

impl Keywords {
    pub fn new(patterns: &Patterns, lexicon: &Lexicon, mut rivalries: Rivalries) -> Self {
        let Some(word) = lexicon.word else { return Self::default() };
        let firsts = |terminal| letters(patterns, &start(patterns, &[terminal]), false);
        let (of_word, mut rivals, mut candidates) = (firsts(word), FixedBitSet::new(), Vec::new());
        for terminal in (0..patterns.starts.len()).map(SymbolNumber::new).filter(|&terminal| terminal != word)
        {
            let own = firsts(terminal);
            if own.is_disjoint(&of_word) {
                continue;
            }
            let Rivalry { wins_same_text, has_other_text, .. } = rivalries.of(patterns, [terminal, word]);
            if wins_same_text
                && !has_other_text
                && patterns.are_all(&own, |first| first.is_alphabetic() || first == '_')
            {
                candidates.push((terminal, own));
            } else {
                rivals.grow_and_insert(terminal.index());
            }
        }
        // Two strings are one token, or have no text in common.
        let is_string =
            |own: SymbolNumber| matches!(lexicon.terminals[own.index()].token, Some(Rule::String(_)));
        let may_meet =
            |one: SymbolNumber, other: SymbolNumber| one != other && !(is_string(one) && is_string(other));
        let mut is_shadowed = |(terminal, own): &(SymbolNumber, FixedBitSet)| {
            let mut others = candidates
                .iter()
                .filter(|(other, theirs)| may_meet(*other, *terminal) && !own.is_disjoint(theirs));
            others.any(|(other, _)| rivalries.of(patterns, [*other, *terminal]).wins_same_text)
        };
        let all =
            candidates.iter().filter(|own| !is_shadowed(own)).map(|(terminal, _)| terminal.index()).collect();
        Self { all, rivals, word: Some(word), rivalries }
    }

    /// The tokens to look for where some are allowed. The word stands for a keyword unless it would treat a rival otherwise.
    pub fn with_word(&mut self, patterns: &Patterns, allowed: &FixedBitSet) -> FixedBitSet {
        let (Some(word), mut wanted) = (self.word, allowed.clone()) else { return allowed.clone() };
        let mut against = |terminal: SymbolNumber, rival: usize| {
            self.rivalries.of(patterns, [terminal, SymbolNumber::new(rival)])
        };
        for keyword in allowed.intersection(&self.all) {
            let mut rivals = allowed.intersection(&self.rivals);
            if allowed.contains(word.index())
                || rivals.all(|rival| against(SymbolNumber::new(keyword), rival) == against(word, rival))
            {
                wanted.remove(keyword);
                wanted.grow_and_insert(word.index());
            }
        }
        wanted
    }
}
