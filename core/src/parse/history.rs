//! The graph-structured stack of a whole parse, link by link in the order of making, for traces.

use super::driver::{Parse, Parser};
use super::stacks::VertexId;
use crate::cfg::RuleId;
use crate::scan::Token;
use crate::source::Result;
use crate::table::Kernel;

pub struct History {
    /// The state of each vertex, and how many tokens were read before it.
    pub vertices: Vec<(Kernel, u32)>,
    pub links: Vec<Link>,
}

pub struct Link {
    pub above: usize,
    pub below: usize,
    /// The rule of each derivation that the link stands for; none for a token.
    pub rules: Vec<RuleId>,
}

impl Parser<'_> {
    /// `tokens` are the text as it has been cut.
    pub fn history(&mut self, tokens: &[Token], text: &str) -> Result<History> {
        let mut parse = Parse::new(self, text)?;
        for &token in tokens {
            parse.lookahead = token;
            if !parse.advance()? {
                break;
            }
        }
        let Parse { parser, stacks, forest, .. } = parse;
        let vertices = (0..stacks.size().0).map(|vertex| stacks.vertex(VertexId::new(vertex)));
        let links = stacks.all_edges().into_iter().map(|(above, edge)| Link {
            above: above.index(),
            below: edge.below.index(),
            rules: forest.rules_of_alternatives(edge.node).take(100).collect(),
        });
        Ok(History {
            vertices: vertices
                .map(|vertex| (parser.table.kernel(vertex.row).clone(), vertex.level))
                .collect(),
            links: links.collect(),
        })
    }
}
