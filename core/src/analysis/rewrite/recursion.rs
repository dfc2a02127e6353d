//! Removes left recursion (Paull 1968), for top-down parsers.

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
                let fronts = self.rules(earlier).to_vec();
                self.substitute(head, earlier, &fronts)?;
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

    /// Puts `fronts`, the bodies of `first`, in its place where it begins a body of `head`.
    pub fn substitute(&mut self, head: usize, first: usize, fronts: &[Body]) -> Result<()> {
        let bodies = self.rules(head).to_vec();
        let expand = |body: Body| match body.strip_prefix(&[first]) {
            Some(rest) => fronts.iter().map(|front| [front, rest].concat()).collect(),
            None => vec![body],
        };
        self.set_rules(head, bodies.into_iter().flat_map(expand))?;
        self.note(|draft| {
            format!("open `{}` where it begins a rule of `{}`", draft.spell(&[first]), draft.spell(&[head]))
        });
        self.check(self.size())
    }

    /// `A → A x | y` becomes `A → y A'` and `A' → x A' | ε`.
    fn turn_right(&mut self, head: usize) -> Result<()> {
        let (recursive, others): (Vec<Body>, Vec<Body>) =
            self.rules(head).iter().cloned().partition(|body| body.first() == Some(&head));
        if recursive.is_empty() || others.is_empty() {
            self.set_rules(head, others)?;
            self.note(|draft| {
                format!("every rule of `{}` begins with itself, so it derives no text", draft.spell(&[head]))
            });
            return Ok(());
        }
        let tail = self.add_primed(head);
        self.set_rules(head, others.iter().map(|body| [&body[..], &[tail]].concat()))?;
        self.set_rules(
            tail,
            recursive.iter().map(|body| [&body[1..], &[tail]].concat()).chain([Body::new()]),
        )?;
        self.note(|draft| {
            format!(
                "`{}` begins with itself: leave the repetition to `{}`",
                draft.spell(&[head]),
                draft.spell(&[tail])
            )
        });
        Ok(())
    }
}
