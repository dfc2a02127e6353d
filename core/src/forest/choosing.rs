//! The readings of one ambiguous part: a rule, and a way to divide the part among the rule's symbols.

use super::arena::{Forest, Node, Pack};
use super::order::Order;
use super::{Division, Trees};
use crate::source::{Budget, Result, Span};

impl Forest {
    /// Each reading as a pack of the node, and one of each rest of the rule after it.
    fn chains(&self, node: Node) -> impl Iterator<Item = Vec<Pack>> {
        let mut pending: Vec<Vec<Pack>> = self.packs(node).rev().map(|&pack| vec![pack]).collect();
        std::iter::from_fn(move || {
            loop {
                let chain = pending.pop()?;
                let rest = chain[chain.len() - 1].parts[1];
                if self.choice_at(rest).is_none_or(|choice| choice.symbol.is_some()) {
                    return Some(chain);
                }
                pending.extend(self.packs(rest).rev().map(|&pack| [&chain[..], &[pack]].concat()));
            }
        })
    }

    /// Leaves a node one reading. The rests of rules are shared, so it gets its own.
    fn keep(&mut self, node: Node, chain: &[Pack]) {
        let mut last = chain[chain.len() - 1];
        for &pack in chain.iter().rev().skip(1) {
            let rest =
                self.choice(None, self.choice_at(pack.parts[1]).map_or(0..0, |rest| rest.tokens.clone()));
            self.settle(rest, &mut vec![last]);
            last = Pack { parts: [pack.parts[0], rest], ..pack };
        }
        self.set_packs(node, &[last]);
    }
}

impl Trees {
    /// Priorities may have split a part into several nodes. That with the most packs comes first.
    fn nodes_of(&self, symbol: &str, span: &Span, budget: &Budget) -> Result<Vec<Node>> {
        let forest = &self.forest;
        let is_it = |node: &Node| {
            forest.choice_at(*node).is_some_and(|choice| {
                choice.symbol.is_some_and(|own| *forest.syntax.symbol(own).name == *symbol)
                    && forest.span(choice.tokens.clone()) == *span
            })
        };
        let mut nodes: Vec<Node> =
            Order::below(forest, self.root, budget)?.nodes().iter().copied().filter(is_it).collect();
        nodes.sort_by_key(|&node| std::cmp::Reverse(forest.packs(node).len()));
        Ok(nodes)
    }

    /// The trees in which a part has one of its readings, if it has that and others.
    pub fn with_reading(
        &self,
        symbol: &str,
        span: &Span,
        number: usize,
        budget: &Budget,
    ) -> Result<Option<Self>> {
        let nodes = self.nodes_of(symbol, span, budget)?;
        let Some(wanted) = nodes.first().and_then(|&node| {
            self.forest.chains(node).nth(number).filter(|_| self.forest.chains(node).nth(1).is_some())
        }) else {
            return Ok(None);
        };
        let mut forest = self.forest.clone();
        let division = |chain: &[Pack]| chain.iter().map(|pack| (pack.rule, pack.pivot)).collect::<Vec<_>>();
        for node in nodes {
            let same =
                self.forest.chains(node).take(number + 1).find(|chain| division(chain) == division(&wanted));
            same.iter().for_each(|chain| forest.keep(node, chain));
        }
        // A reading that only leads back to its own node leaves no tree.
        if !forest.prune(self.root, budget)? {
            return Ok(None);
        }
        Ok(Some(Self {
            decoration: self.decoration.clone(),
            ..Self::counted(forest, self.root, self.symbol, budget)?
        }))
    }

    /// The first `most` readings of a part, each as its rule and its tokens in brackets.
    pub fn readings_of(
        &self,
        symbol: &str,
        span: &Span,
        most: usize,
        text: &str,
        budget: &Budget,
    ) -> Result<Vec<String>> {
        let reading = |division: &Division| {
            format!(
                "{}   by  {}",
                self.divided(division, text, u32::MAX),
                self.forest.syntax.spell_rule(division.rule, None)
            )
        };
        Ok(self.divisions_of(symbol, span, most, budget)?.iter().map(reading).collect())
    }

    /// The same readings as data.
    pub fn divisions_of(
        &self,
        symbol: &str,
        span: &Span,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<Division>> {
        let (forest, nodes) = (&self.forest, self.nodes_of(symbol, span, budget)?);
        let Some((&node, choice)) = nodes.first().and_then(|node| Some((node, forest.choice_at(*node)?)))
        else {
            return Ok(Vec::new());
        };
        let division = |chain: Vec<Pack>| {
            let pivots = chain.iter().filter(|pack| pack.parts().len() == 2).map(|pack| pack.pivot);
            let cuts: Vec<u32> =
                [choice.tokens.start].into_iter().chain(pivots).chain([choice.tokens.end]).collect();
            let parts = cuts.array_windows().map(|&[start, end]| start..end).filter(|part| !part.is_empty());
            Division { rule: chain[0].rule, parts: parts.collect() }
        };
        Ok(forest.chains(node).take(most).map(division).collect())
    }
}
