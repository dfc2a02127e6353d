//! Deterministic automata over bytes for tokens that no pattern can describe, because their parts have
//! follow restrictions or reject rules. A restriction that reaches beyond a token stays with its end.

use std::sync::Arc;

use rustc_hash::FxHashMap;

const MAX_STATES: usize = 4_000;

type Bytes = (u8, u8);

/// Sequences of bytes that may not come next.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lookahead(Option<Arc<[Vec<Bytes>]>>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recogniser {
    /// The first is the start.
    pub states: Vec<State>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub edges: Vec<(Bytes, u32)>,
    /// If a token can end here: what may not follow it then.
    pub ending: Option<Lookahead>,
}

fn holds((first, last): Bytes, byte: u8) -> bool {
    (first..=last).contains(&byte)
}

impl Lookahead {
    pub fn new(sequences: impl IntoIterator<Item = Vec<Bytes>>) -> Self {
        let mut sequences: Vec<_> = sequences.into_iter().collect();
        sequences.sort_unstable();
        sequences.dedup();
        Self((!sequences.is_empty()).then(|| sequences.into()))
    }

    fn sequences(&self) -> &[Vec<Bytes>] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn forbids(&self, rest: &[u8]) -> bool {
        self.sequences().iter().any(|sequence| {
            sequence.len() <= rest.len()
                && sequence.iter().zip(rest).all(|(&range, &byte)| holds(range, byte))
        })
    }

    pub fn and(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            _ => Self::new([self.sequences(), other.sequences()].concat()),
        }
    }

    /// Whether a text may come next, if its first byte tells. `None` stands for any byte.
    pub fn allows(&self, first: Option<u8>) -> Option<bool> {
        let rest = first.map_or(Some(self.clone()), |byte| self.after(byte));
        rest.map_or(Some(false), |rest| rest.is_empty().then_some(true))
    }

    /// What is left of it after a byte, or `None` if that byte is forbidden.
    pub fn after(&self, byte: u8) -> Option<Self> {
        let rests = || {
            self.sequences().iter().filter(|sequence| holds(sequence[0], byte)).map(|sequence| &sequence[1..])
        };
        rests().all(|rest| !rest.is_empty()).then(|| Self::new(rests().map(<[_]>::to_vec)))
    }

    fn ranges(&self) -> impl Iterator<Item = Bytes> {
        self.sequences().iter().map(|sequence| sequence[0])
    }
}

/// The pieces into which some ranges cut one another.
fn pieces(ranges: impl Iterator<Item = Bytes>) -> Vec<Bytes> {
    let mut cuts: Vec<u16> = ranges.flat_map(|(first, last)| [first.into(), u16::from(last) + 1]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts.array_windows().map(|&[first, next]| (first as u8, (next - 1) as u8)).collect()
}

impl Recogniser {
    pub fn step(&self, state: u32, byte: u8) -> Option<u32> {
        self.states[state as usize]
            .edges
            .iter()
            .find(|&&(range, _)| holds(range, byte))
            .map(|&(_, next)| next)
    }

    pub fn can_be_empty(&self) -> bool {
        self.states[0].ending.is_some()
    }

    /// Whether it depends on more than the token's own text.
    pub fn looks_ahead(&self) -> bool {
        self.states.iter().filter_map(|state| state.ending.as_ref()).any(|ending| !ending.is_empty())
    }

    /// The same, with more that may not follow.
    pub fn restricted(&self, lookahead: &Lookahead) -> Self {
        let state = |state: &State| State {
            edges: state.edges.clone(),
            ending: state.ending.as_ref().map(|own| own.and(lookahead)),
        };
        Self { states: self.states.iter().map(state).collect() }
    }

    /// Whether it matches one length at most, at any place of any text.
    pub fn has_one_length(&self) -> bool {
        let mut pending: Vec<(u32, Lookahead)> =
            (0..).zip(&self.states).filter_map(|(at, state)| Some((at, state.ending.clone()?))).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some((state, lookahead)) = pending.pop() {
            for (byte, _) in pieces(
                self.states[state as usize].edges.iter().map(|&(range, _)| range).chain(lookahead.ranges()),
            ) {
                let Some(further) = self.step(state, byte).zip(lookahead.after(byte)) else { continue };
                if self.states[further.0 as usize].ending.is_some() {
                    return false;
                }
                if seen.insert(further.clone()) {
                    pending.push(further);
                }
            }
        }
        true
    }
}

/// A nondeterministic automaton in which each path stands for one tree.
#[derive(Default)]
pub struct Draft {
    edges: Vec<Vec<(Bytes, u32)>>,
    skips: Vec<Vec<(Lookahead, u32)>>,
    /// The node that rejects the texts that reach it. The nodes after it only serve that.
    veto: u32,
}

type Thread = (u32, Lookahead);

impl Draft {
    pub fn node(&mut self) -> u32 {
        self.edges.push(Vec::new());
        self.skips.push(Vec::new());
        self.edges.len() as u32 - 1
    }

    pub fn begin_veto(&mut self) -> u32 {
        self.veto = self.node();
        self.veto
    }

    pub fn skip(&mut self, from: u32, to: u32, lookahead: Lookahead) {
        self.skips[from as usize].push((lookahead, to));
    }

    /// Adds a way over any one of some sequences, and returns its end.
    pub fn read(&mut self, from: u32, sequences: impl Iterator<Item = Vec<Bytes>>) -> u32 {
        let end = self.node();
        for sequence in sequences {
            (1..).zip(&sequence).fold(from, |from, (length, &range)| {
                let to = if length == sequence.len() { end } else { self.node() };
                self.edges[from as usize].push((range, to));
                to
            });
        }
        end
    }

    /// Adds a copy of an automaton, and returns its end.
    pub fn append(&mut self, from: u32, part: &Recogniser) -> u32 {
        let (end, base) = (self.node(), self.edges.len() as u32);
        for state in &part.states {
            self.edges.push(state.edges.iter().map(|&(range, to)| (range, base + to)).collect());
            self.skips.push(state.ending.iter().map(|ending| (ending.clone(), end)).collect());
        }
        self.skip(from, base, Lookahead::default());
        end
    }

    /// `None` if two paths meet, so that some text may have two trees.
    fn spread(&self, mut pending: Vec<Thread>, end: u32) -> Option<Vec<Thread>> {
        let mut threads: Vec<Thread> = Vec::new();
        while let Some(thread) = pending.pop() {
            match threads.binary_search(&thread) {
                Ok(_) if thread.0 < self.veto => return None,
                Ok(_) => {}
                Err(at) => {
                    pending.extend(
                        self.skips[thread.0 as usize]
                            .iter()
                            .map(|(lookahead, to)| (*to, thread.1.and(lookahead))),
                    );
                    threads.insert(at, thread);
                }
            }
        }
        threads
            .retain(|&(node, _)| node == end || node == self.veto || !self.edges[node as usize].is_empty());
        Some(threads)
    }

    /// `None` if that takes too many states, or some text may have two trees.
    pub fn determinise(&self, start: u32, end: u32) -> Option<Recogniser> {
        let mut sets = vec![self.spread(vec![(start, Lookahead::default())], end)?];
        let mut numbers: FxHashMap<Vec<Thread>, u32> = FxHashMap::default();
        // Many ranges of one state lead to the same threads.
        let mut moves: FxHashMap<Vec<Thread>, u32> = FxHashMap::default();
        let mut states = Vec::new();
        while let Some(threads) = sets.get_mut(states.len()).map(std::mem::take) {
            let mut endings =
                threads.iter().filter(|&&(node, _)| node == end).map(|(_, lookahead)| lookahead.clone());
            let mut state = State {
                edges: Vec::new(),
                ending: endings.next().filter(|_| threads.iter().all(|&(node, _)| node != self.veto)),
            };
            if endings.next().is_some() || sets.len() > MAX_STATES {
                return None;
            }
            let edges = |node: u32| self.edges[node as usize].iter().copied();
            let moving = || threads.iter().filter(|&&(node, _)| edges(node).next().is_some());
            for (first, last) in
                pieces(moving().flat_map(|(node, lookahead)| {
                    edges(*node).map(|(range, _)| range).chain(lookahead.ranges())
                }))
            {
                let mut moved = Vec::new();
                for (node, lookahead) in moving() {
                    moved.extend(
                        edges(*node)
                            .filter(|&(range, _)| holds(range, first))
                            .filter_map(|(_, to)| Some((to, lookahead.after(first)?))),
                    );
                }
                if moved.iter().all(|&(node, _)| node >= self.veto) {
                    continue;
                }
                let target = match moves.get(&moved) {
                    Some(&known) => known,
                    None => {
                        let target =
                            *numbers.entry(self.spread(moved.clone(), end)?).or_insert_with_key(|new| {
                                sets.push(new.clone());
                                sets.len() as u32 - 1
                            });
                        *moves.entry(moved).or_insert(target)
                    }
                };
                match state.edges.last_mut() {
                    Some(((_, earlier), to)) if *to == target && *earlier + 1 == first => *earlier = last,
                    _ => state.edges.push(((first, last), target)),
                }
            }
            states.push(state);
        }
        Some(Recogniser { states })
    }
}
