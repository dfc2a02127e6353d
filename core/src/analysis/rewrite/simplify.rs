//! Removes empty, chain and useless rules, and makes the short rules of Chomsky's normal form.

use rustc_hash::FxHashMap;

use super::draft::{Body, Draft};
use crate::source::Result;

impl Draft {
    /// By symbol: whether it derives a string of nothing but terminals that `is_allowed`.
    pub fn deriving(&self, is_allowed: bool) -> Vec<bool> {
        let mut found: Vec<bool> =
            (0..self.symbols.len()).map(|symbol| is_allowed && !self.is_own(symbol)).collect();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for head in self.heads().into_iter().rev() {
                if !found[head] && self.rules(head).iter().any(|body| body.iter().all(|&part| found[part])) {
                    (found[head], has_changed) = (true, true);
                }
            }
        }
        found
    }

    pub fn nullable(&self) -> Vec<bool> {
        self.deriving(false)
    }

    /// The symbols that `from` lead to, themselves first, going from a head to the `parts` of its bodies.
    pub fn reach(
        &self,
        from: impl IntoIterator<Item = usize>,
        parts: impl Fn(&Body) -> &[usize],
    ) -> Vec<usize> {
        let mut seen = vec![false; self.symbols.len()];
        let mut is_new = |&symbol: &usize| self.is_own(symbol) && !std::mem::replace(&mut seen[symbol], true);
        let mut found: Vec<usize> = from.into_iter().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&head) = found.get(done) {
            found.extend(self.rules(head).iter().flat_map(&parts).copied().filter(&mut is_new));
            done += 1;
        }
        found
    }

    pub fn retain(&mut self, keep: impl Fn(usize, &Body) -> bool) {
        for (head, symbol) in self.symbols.iter_mut().enumerate() {
            symbol.rules.iter_mut().for_each(|rules| rules.retain(|body| keep(head, body)));
        }
    }

    /// A symbol with no rules cannot be written, so the rules that use one go too.
    pub fn drop_dangling(&mut self) {
        let is_bare = |draft: &Self| -> Vec<bool> {
            draft.symbols.iter().map(|symbol| symbol.rules.as_ref().is_some_and(Vec::is_empty)).collect()
        };
        let mut before = Vec::new();
        while let bare = is_bare(self)
            && bare != before
        {
            self.retain(|_, body| body.iter().all(|&part| !bare[part]));
            before = bare;
        }
        self.note(|_| "drop the rules that use a symbol with no rule left".to_owned());
    }

    pub fn remove_useless(&mut self) -> Result<()> {
        let productive = self.deriving(true);
        self.retain(|_, body| body.iter().all(|&part| productive[part]));
        self.note(|_| "drop the rules with a symbol that derives no text".to_owned());
        let mut reachable = vec![false; self.symbols.len()];
        self.reach(self.roots.iter().copied(), |body| body)
            .into_iter()
            .for_each(|symbol| reachable[symbol] = true);
        self.retain(|head, _| reachable[head]);
        self.note(|_| "drop what the start symbol does not reach".to_owned());
        Ok(())
    }

    pub fn remove_empty(&mut self) -> Result<()> {
        let nullable = self.nullable();
        let emptied: Vec<usize> = self.roots.iter().copied().filter(|&root| nullable[root]).collect();
        emptied.iter().try_for_each(|&root| self.isolate(root))?;
        let (nullable, mut size) = (self.nullable(), 0);
        for head in self.heads() {
            let mut bodies = Vec::new();
            for body in self.rules(head) {
                let mut variants = vec![Body::new()];
                for &part in body {
                    let without = if nullable[part] { variants.clone() } else { Vec::new() };
                    variants.iter_mut().for_each(|variant| variant.push(part));
                    variants.extend(without);
                    self.check(size + variants.len() * body.len() / 2)?;
                }
                size += variants.iter().map(Vec::len).sum::<usize>();
                bodies.extend(variants.into_iter().filter(|variant| *variant != [head] || body.len() == 1));
            }
            self.set_rules(
                head,
                bodies.into_iter().filter(|body| !body.is_empty() || emptied.contains(&head)),
            )?;
            self.note(|draft| {
                format!(
                    "`{}` takes each rule with and without its nullable symbols, instead of ε",
                    draft.spell(&[head])
                )
            });
        }
        self.drop_dangling();
        Ok(())
    }

    /// Takes a symbol out of all bodies, by handing its rules to a new one.
    fn isolate(&mut self, root: usize) -> Result<()> {
        if self.heads().iter().flat_map(|&head| self.rules(head)).all(|body| !body.contains(&root)) {
            return Ok(());
        }
        let inner = self.add_primed(root);
        self.symbols[inner].rules = self.symbols[root].rules.take();
        let parts = self.symbols.iter_mut().flat_map(|symbol| symbol.rules.iter_mut().flatten().flatten());
        parts.filter(|part| **part == root).for_each(|part| *part = inner);
        self.set_rules(root, [vec![inner]])?;
        self.note(|draft| {
            format!(
                "`{}` must stay nullable, so `{}` takes its place in the rules",
                draft.spell(&[root]),
                draft.spell(&[inner])
            )
        });
        Ok(())
    }

    pub fn remove_chains(&mut self) -> Result<()> {
        let is_chain = |body: &Body| matches!(body[..], [only] if self.is_own(only));
        let (mut new, mut size) = (Vec::new(), 0);
        for head in self.heads() {
            let below = self.reach([head], |body| if is_chain(body) { body } else { &[] });
            let bodies: Vec<Body> = below
                .iter()
                .flat_map(|&symbol| self.rules(symbol))
                .filter(|body| !is_chain(body))
                .cloned()
                .collect();
            size += bodies.iter().map(Vec::len).sum::<usize>();
            self.check(size)?;
            new.push((head, bodies));
        }
        for (head, bodies) in new {
            self.set_rules(head, bodies)?;
            self.note(|draft| {
                format!("`{}` takes the rules of all that its chains lead to", draft.spell(&[head]))
            });
        }
        self.drop_dangling();
        Ok(())
    }

    /// Gives each terminal in a longer body a nonterminal of its own.
    pub fn name_terminals(&mut self) -> Result<()> {
        let mut names = FxHashMap::default();
        for head in self.heads() {
            let mut bodies = self.rules(head).to_vec();
            for part in bodies.iter_mut().filter(|body| body.len() > 1).flatten() {
                if !self.is_own(*part) {
                    *part = *names
                        .entry(*part)
                        .or_insert_with(|| self.add(&format!("T_{}", self.stem(*part)), head));
                }
            }
            self.set_rules(head, bodies)?;
        }
        names.into_iter().try_for_each(|(terminal, name)| self.set_rules(name, [vec![terminal]]))?;
        self.note(|_| "give each terminal in a longer rule a nonterminal of its own".to_owned());
        Ok(())
    }

    /// Cuts each body into pairs.
    pub fn shorten(&mut self) -> Result<()> {
        let mut names = FxHashMap::default();
        for head in self.heads() {
            let mut bodies = self.rules(head).to_vec();
            for body in &mut bodies {
                while body.len() > 2 {
                    let pair = body.split_off(body.len() - 2);
                    body.push(*names.entry(pair).or_insert_with(|| {
                        self.add(&format!("{}_rest", self.stem(head).trim_end_matches('\'')), head)
                    }));
                }
            }
            self.set_rules(head, bodies)?;
        }
        names.into_iter().try_for_each(|(pair, name)| self.set_rules(name, [pair]))?;
        self.note(|_| "cut the long rules into pairs".to_owned());
        Ok(())
    }
}
