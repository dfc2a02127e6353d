//! Tables over only the rules that occur in some sentence. On these, a stack that has shifted a token can
//! always be finished, so they tell exactly where a text goes wrong and what can come next.

use std::sync::Arc;

use super::{Graph, Resolver, Rows, Table};
use crate::cfg::{Item, RuleKey, Syntax};

/// Where in a sentence a text begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beginning {
    AtStart,
    /// The first state holds every item, and stands for any stack (Rekers 1992, chapter 4).
    Anywhere,
}

#[derive(Clone, Debug)]
pub(super) struct Trimmed {
    graph: Graph,
    rows: Rows,
}

impl Table<'_> {
    /// It is lazy, and lasts as long as these rows do.
    pub fn trimmed(&mut self, beginning: Beginning) -> Table<'_> {
        let (syntax, start, catalog) = (self.syntax().clone(), self.start(), self.catalog);
        let Trimmed { graph, rows } = &mut **self.rows.trimmed[beginning as usize].get_or_insert_with(|| {
            let productive = syntax.productive();
            let mut syntax =
                syntax.with_only(|rule| syntax.body(rule).iter().all(|symbol| productive[symbol.index()]));
            if beginning == Beginning::Anywhere {
                let reachable = syntax.reachable(start);
                syntax = syntax.with_only(|rule| reachable[syntax.rule(rule).head.index()]);
                // Precedences settle the conflicts of the module's own states, which these are not.
                syntax.rules.iter_mut().for_each(|rule| rule.precedence = None);
            }
            let syntax = Arc::new(syntax);
            let mut graph = Graph::of(&syntax, catalog);
            let mut rows = Rows::new(Resolver::lazy(syntax.clone(), start));
            if beginning == Beginning::Anywhere {
                let mut kernel = inner_items(&syntax, |rule| catalog.first_item(rule));
                kernel.push(catalog.start_item(syntax.symbol(start).key));
                kernel.sort_unstable();
                rows.anywhere = Some(graph.intern(&kernel, catalog));
            }
            Box::new(Trimmed { graph, rows })
        });
        Table { rows, graph, catalog }
    }

    pub fn begins_anywhere(&self) -> bool {
        self.rows.anywhere.is_some()
    }
}

/// The items with a symbol on each side of the dot.
fn inner_items(syntax: &Syntax, first: impl Fn(RuleKey) -> Item) -> Vec<Item> {
    let items = |rule| {
        let all = std::iter::successors(Some(first(syntax.rule(rule).key)), |item| Some(item.advanced()));
        all.take(syntax.body(rule).len()).skip(1)
    };
    syntax.rule_ids().flat_map(items).collect()
}
