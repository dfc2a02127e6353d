//! Sets of call stacks, as a graph in which equal sets have one number.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::network::StateId;
use crate::support::Interner;

/// A set of stacks.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Context(u32);

impl Context {
    /// Every stack that the rules allow.
    pub const ANY: Self = Self(0);
}

/// Each state that a rule may return to, in order, with the stacks below that.
type Returns = SmallVec<[(StateId, Context); 2]>;

#[derive(Clone)]
pub struct Contexts {
    all: Interner<Returns>,
    unions: FxHashMap<[Context; 2], Context>,
}

impl Default for Contexts {
    fn default() -> Self {
        Self { all: Interner::beginning_with(Returns::new()), unions: FxHashMap::default() }
    }
}

impl Contexts {
    pub fn size(&self) -> usize {
        self.all.count() + self.unions.len()
    }

    #[inline]
    pub fn returns(&self, context: Context) -> &[(StateId, Context)] {
        &self.all[context.0]
    }

    pub fn push(&mut self, state: StateId, below: Context) -> Context {
        Context(self.all.number(smallvec![(state, below)]))
    }

    pub fn union(&mut self, one: Context, other: Context) -> Context {
        let mut pending = Vec::new();
        loop {
            let [this, that] = pending.last().copied().unwrap_or([one, other]);
            match self.known_union(this, that).map_or_else(|| self.unite(this, that), Ok) {
                Ok(union) if pending.pop().is_none() => return union,
                Ok(_) => {}
                Err(needed) => pending.push(needed),
            }
        }
    }

    fn known_union(&self, one: Context, other: Context) -> Option<Context> {
        match [one.min(other), one.max(other)] {
            [low, high] if low == high || low == Context::ANY => Some(low),
            pair => self.unions.get(&pair).copied(),
        }
    }

    /// The error is two contexts whose union it needs first.
    fn unite(&mut self, one: Context, other: Context) -> Result<Context, [Context; 2]> {
        let mut all: Vec<(StateId, Context)> = [self.returns(one), self.returns(other)].concat();
        all.sort_unstable();
        let mut returns = Returns::new();
        for same in all.chunk_by(|one, other| one.0 == other.0) {
            let [(state, first), (_, last)] = [same[0], same[same.len() - 1]];
            returns.push((state, self.known_union(first, last).ok_or([first, last])?));
        }
        let union = Context(self.all.number(returns));
        self.unions.insert([one.min(other), one.max(other)], union);
        Ok(union)
    }
}
