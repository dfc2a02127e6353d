//! The two rewrites that top-down parsers need: no left recursion (Paull 1968), and no common prefixes.

use super::draft::{Body, Draft};
use crate::source::Result;

impl Draft {
    pub fn remove_left_recursion(&mut self) -> Result<()> {
        // Substitution only sees first symbols, and would go round a cycle for ever.
        if self.recurs_through(|body, nullable| {
            let skipped = body.iter().take_while(|&&part| nullable[part]).count();
            body.iter()
                .take(skipped + 1)
                .skip(usize::from(body.iter().skip(1).any(|&part| !nullable[part]) || body.len() == 1))
                .copied()
                .collect()
        }) {
            self.remove_empty()?;
        }
        let is_chain = |body: &Body| body.len() == 1;
        if self
            .heads()
            .into_iter()
            .any(|head| self.leads_back(head, |body| if is_chain(body) { body } else { &[] }))
        {
            self.remove_empty()?;
            self.remove_chains()?;
        }
        let heads = self.heads();
        let corners: Vec<Vec<usize>> =
            heads.iter().map(|&head| self.reach([head], |body| &body[..body.len().min(1)])).collect();
        for (at, &head) in heads.iter().enumerate() {
            for (&earlier, _) in heads[..at]
                .iter()
                .zip(&corners)
                .filter(|(earlier, theirs)| theirs.contains(&head) && corners[at].contains(earlier))
            {
                self.substitute(head, earlier)?;
            }
            self.turn_right(head)?;
        }
        self.drop_dangling();
        Ok(())
    }

    fn leads_back(&self, head: usize, parts: impl Fn(&Body) -> &[usize] + Copy) -> bool {
        self.reach(self.rules(head).iter().flat_map(parts).copied(), parts).contains(&head)
    }

    /// Whether some symbol begins with itself by way of one of the `parts` of its bodies.
    fn recurs_through(&self, parts: impl Fn(&Body, &[bool]) -> Vec<usize>) -> bool {
        let nullable = self.nullable();
        self.heads().into_iter().any(|head| {
            let first = self.rules(head).iter().flat_map(|body| parts(body, &nullable));
            self.reach(first, |body| body.split_inclusive(|&part| !nullable[part]).next().unwrap_or_default())
                .contains(&head)
        })
    }

    /// Puts the bodies of `first` in its place, where it begins a body of `head`.
    fn substitute(&mut self, head: usize, first: usize) -> Result<()> {
        let (bodies, fronts) = (self.rules(head).to_vec(), self.rules(first).to_vec());
        let expand = |body: Body| match body.strip_prefix(&[first]) {
            Some(rest) => fronts.iter().map(|front| [front, rest].concat()).collect(),
            None => vec![body],
        };
        self.set_rules(head, bodies.into_iter().flat_map(expand))?;
        self.check(self.size())
    }

    /// `A → A x | y` becomes `A → y A'` and `A' → x A' | ε`.
    fn turn_right(&mut self, head: usize) -> Result<()> {
        let (recursive, others): (Vec<Body>, Vec<Body>) =
            self.rules(head).iter().cloned().partition(|body| body.first() == Some(&head));
        if recursive.is_empty() || others.is_empty() {
            return self.set_rules(head, others);
        }
        let tail = self.add_primed(head);
        self.set_rules(head, others.iter().map(|body| [&body[..], &[tail]].concat()))?;
        self.set_rules(tail, recursive.iter().map(|body| [&body[1..], &[tail]].concat()).chain([Body::new()]))
    }

    pub fn left_factor(&mut self) -> Result<()> {
        let mut head = 0;
        while head < self.symbols.len() {
            let (mut left, mut bodies) = (self.rules(head).to_vec(), Vec::new());
            while let Some(first) = left.first().map(|body| body.first().copied()) {
                let alike: Vec<Body> = left.extract_if(.., |body| body.first().copied() == first).collect();
                if let [only] = &alike[..] {
                    bodies.push(only.clone());
                    continue;
                }
                let shared = (0..alike[0].len())
                    .take_while(|&at| alike.iter().all(|body| body.get(at) == alike[0].get(at)))
                    .count();
                let tail = self.add_primed(head);
                self.set_rules(tail, alike.iter().map(|body| body[shared..].to_vec()))?;
                bodies.push([&alike[0][..shared], &[tail]].concat());
            }
            if self.is_own(head) {
                self.set_rules(head, bodies)?;
            }
            head += 1;
        }
        Ok(())
    }
}
