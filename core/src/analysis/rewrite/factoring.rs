//! Left factoring. Rules that begin with the same symbols share those. Where they only begin with the same tokens, the
//! nonterminals at their fronts are opened first. That need not end, so it is bounded.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::draft::{Body, Draft};
use crate::source::Result;

/// For one symbol: how often nonterminals may be opened, and how many rules that may give at once.
const OPENINGS: usize = 40;
const RULES: usize = 200;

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
        let (original, heads) = (Original::new(self)?, self.heads());
        let used = self.reach(self.roots.iter().copied(), |body| body);
        for head in heads {
            if !self.factor(head, Some(&original))? {
                self.factor(head, None)?;
                self.unfactored.push(self.stem(head));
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

    /// Factors a symbol and the rests that come of it. With `original` it opens nonterminals too, and if that does not
    /// remove all obstacles, it changes nothing and says so.
    fn factor(&mut self, symbol: usize, original: Option<&Original>) -> Result<bool> {
        let start = self.checkpoint(symbol);
        let as_set = |bodies: &[Body]| bodies.iter().cloned().collect::<BTreeSet<Body>>();
        // The rest of a recursive rule may be one that has been met before.
        let mut known = FxHashMap::default();
        let (mut pending, mut openings) = (std::collections::VecDeque::from([symbol]), 0);
        if original.is_some() {
            known.insert(as_set(self.rules(symbol)), symbol);
        }
        while let Some(head) = pending.pop_front() {
            while let Some(original) = original
                && let obstacles = original.obstacles(self.rules(head))
                && !obstacles.is_empty()
            {
                openings += 1;
                let is_hopeful = openings <= OPENINGS
                    && self.rules(head).len() <= RULES
                    && !original.is_left_recursive[symbol];
                let Some(front) = original.outermost(&obstacles).filter(|_| is_hopeful) else {
                    self.go_back(start);
                    return Ok(false);
                };
                self.substitute(head, front, original.draft.rules(front))?;
            }
            let (mut left, mut bodies) = (self.rules(head).to_vec(), Vec::new());
            while let Some(first) = left.first().map(|body| body.first().copied()) {
                let alike: Vec<Body> = left.extract_if(.., |body| body.first().copied() == first).collect();
                if let [only] = &alike[..] {
                    bodies.push(only.clone());
                    continue;
                }
                let is_shared = |&at: &usize| alike.iter().all(|body| body.get(at) == alike[0].get(at));
                let front = &alike[0][..(0..alike[0].len()).take_while(is_shared).count()];
                let rests: Vec<Body> = alike.iter().map(|body| body[front.len()..].to_vec()).collect();
                let tail = match known.get(&as_set(&rests)).filter(|_| openings > 0) {
                    Some(&tail) => tail,
                    None => *pending.push_back_mut(self.add_primed(head)),
                };
                if self.rules(tail).is_empty() {
                    known.insert(as_set(&rests), tail);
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
        }
        Ok(true)
    }
}
