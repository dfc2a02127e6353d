//! Left factoring. Rules that begin with the same symbols share those. Where they only begin with the same tokens, the
//! nonterminals at their fronts are opened first. That need not end, so it is bounded.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::draft::{Body, Draft};
use crate::source::Result;

/// For one symbol: how often nonterminals may be opened, and how many rules that may give at once.
const OPENINGS: usize = 40;
const RULES: usize = 200;

/// The symbol for each set of bodies that has been met. The rest of a recursive rule may be one of those again.
type Rests = FxHashMap<BTreeSet<Body>, usize>;

/// What is known of the symbols that there were at the beginning. Only those stand in rules that are still to be factored.
struct Original {
    draft: Draft,
    nullable: Vec<bool>,
    /// By symbol: all that it can begin with, itself too.
    corners: Vec<BTreeSet<usize>>,
    is_left_recursive: Vec<bool>,
}

impl Original {
    fn new(draft: &Draft) -> Result<Self> {
        let (nullable, corners, is_left_recursive) = (draft.nullable(), Vec::new(), Vec::new());
        let mut original = Self { draft: draft.clone(), nullable, corners, is_left_recursive };
        for symbol in 0..draft.symbols.len() {
            draft.check(0)?;
            let (mut found, mut pending) = (BTreeSet::new(), vec![symbol]);
            while let Some(head) = pending.pop() {
                let firsts = draft.rules(head).iter().flat_map(|body| original.front(body));
                pending.extend(firsts.filter(|&&first| found.insert(first)));
            }
            original.is_left_recursive.push(!found.insert(symbol));
            original.corners.push(found);
        }
        Ok(original)
    }

    /// The symbols of a body up to the first that is not nullable.
    fn front<'a>(&self, body: &'a [usize]) -> &'a [usize] {
        body.split_inclusive(|&part| !self.nullable[part]).next().unwrap_or_default()
    }

    fn first(&self, body: &[usize]) -> BTreeSet<usize> {
        let corners = self.front(body).iter().flat_map(|&part| &self.corners[part]);
        corners.copied().filter(|&corner| !self.draft.is_own(corner)).collect()
    }

    /// The nonterminals at the fronts of some bodies that keep a token from choosing the way.
    fn obstacles(&self, bodies: &[Body]) -> BTreeSet<usize> {
        let firsts: Vec<BTreeSet<usize>> = bodies.iter().map(|body| self.first(body)).collect();
        let mut obstacles = BTreeSet::new();
        for (body, tokens) in bodies.iter().zip(&firsts) {
            let Some((&first, rest)) = body.split_first().filter(|&(&first, _)| self.draft.is_own(first))
            else {
                continue;
            };
            let competes =
                |(other, theirs): (&Body, _)| other.first() != Some(&first) && !tokens.is_disjoint(theirs);
            let competes_with_rest =
                self.nullable[first] && !self.first(&[first]).is_disjoint(&self.first(rest));
            if competes_with_rest || bodies.iter().zip(&firsts).any(competes) {
                obstacles.insert(first);
            }
        }
        obstacles
    }

    /// Of some obstacles, one that no other begins with. Opening that may already make two fronts the same.
    fn outermost(&self, obstacles: &BTreeSet<usize>) -> Option<usize> {
        let candidates = obstacles.iter().copied().filter(|&own| !self.is_left_recursive[own]);
        candidates.max_by_key(|&own| (self.corners[own].len(), std::cmp::Reverse(own)))
    }
}

impl Draft {
    pub fn left_factor(&mut self) -> Result<()> {
        let (original, mut pending) = (Original::new(self)?, VecDeque::from(self.heads()));
        let used = self.reach(self.roots.iter().copied(), |body| body);
        while let Some(head) = pending.pop_front() {
            let start = self.checkpoint(head);
            if !self.factor_fully(head, &original)? {
                self.go_back(start);
                if !original.obstacles(self.rules(head)).is_empty() {
                    self.unfactored.push(self.stem(head));
                }
                pending.extend(self.share_fronts(head, &mut Rests::default())?);
            }
        }
        let still_used = self.reach(self.roots.iter().copied(), |body| body);
        let others =
            self.heads().into_iter().filter(|own| *own < original.corners.len() && !used.contains(own));
        let kept = self.reach(still_used.into_iter().chain(others), |body| body);
        self.retain(|head, _| kept.contains(&head));
        self.note(|_| "drop what is no longer used".to_owned());
        Ok(())
    }

    /// Factors a symbol and the rests that come of it, and says whether that has removed all obstacles.
    fn factor_fully(&mut self, symbol: usize, original: &Original) -> Result<bool> {
        let (mut pending, mut openings) = (VecDeque::from([symbol]), 0);
        let mut rests = Rests::from_iter([(self.rules(symbol).iter().cloned().collect(), symbol)]);
        while let Some(head) = pending.pop_front() {
            while let obstacles = original.obstacles(self.rules(head))
                && !obstacles.is_empty()
            {
                openings += 1;
                let is_hopeful = openings <= OPENINGS && self.rules(head).len() <= RULES;
                let Some(front) = original.outermost(&obstacles).filter(|_| is_hopeful) else {
                    return Ok(false);
                };
                self.substitute(head, front, original.draft.rules(front))?;
            }
            pending.extend(self.share_fronts(head, &mut rests)?);
        }
        Ok(true)
    }

    /// `A → x y | x z` becomes `A → x A'` and `A' → y | z`. Gives the new symbols.
    fn share_fronts(&mut self, head: usize, known: &mut Rests) -> Result<Vec<usize>> {
        let (mut left, mut bodies, mut tails) = (self.rules(head).to_vec(), Vec::new(), Vec::new());
        while let Some(first) = left.first().map(|body| body.first().copied()) {
            let alike: Vec<Body> = left.extract_if(.., |body| body.first().copied() == first).collect();
            if let [only] = &alike[..] {
                bodies.push(only.clone());
                continue;
            }
            let is_shared = |&at: &usize| alike.iter().all(|body| body.get(at) == alike[0].get(at));
            let front = &alike[0][..(0..alike[0].len()).take_while(is_shared).count()];
            let rests = alike.iter().map(|body| body[front.len()..].to_vec());
            let tail = *known
                .entry(rests.clone().collect())
                .or_insert_with(|| *tails.push_mut(self.add_primed(head)));
            if self.rules(tail).is_empty() {
                self.set_rules(tail, rests)?;
            }
            bodies.push([front, &[tail]].concat());
            self.set_rules(head, bodies.iter().chain(&left).cloned())?;
            self.note(|draft| {
                let [head, front, tail] = [&[head], front, &[tail]].map(|symbols| draft.spell(symbols));
                format!("rules of `{head}` begin with `{front}`: leave the choice to `{tail}`")
            });
        }
        self.set_rules(head, bodies)?;
        Ok(tails)
    }
}
