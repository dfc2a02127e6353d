//! A tree as ANTLR's `toStringTree` writes it.

use super::notes::Notes;
use crate::forest::{Kind, Layout, Tree, Trees, write};
use crate::source::{Budget, Result};

/// Groups, options and lists have no nodes of their own, except among the alternatives of an `amb`.
pub fn sexp(trees: &Trees, tree: &Tree, text: &str, budget: &Budget) -> Result<String> {
    let syntax = &*trees.forest.syntax;
    let is_helper = |at: usize| {
        matches!(tree.nodes[at].kind, Kind::Rule(_)) && syntax.symbol(tree.nodes[at].symbol).kind.is_helper()
    };
    let leaf = |opening: String| Layout { opening, children: Vec::new(), separator: "", closing: "" };
    write(budget, |at| {
        let node = &tree.nodes[at];
        let name = match &*syntax.symbol(node.symbol).name {
            "layout_" => "layout",
            _ if is_helper(at) => "seq",
            name => name,
        };
        let rule = match node.kind {
            Kind::Token => {
                return leaf(
                    trees.text(node, text).replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r"),
                );
            }
            Kind::Cycle => return leaf(format!("(cycle {name})")),
            Kind::Ambiguity => {
                let children = tree.children(at).collect();
                return Layout { opening: "(amb ".to_owned(), children, separator: " ", closing: ")" };
            }
            Kind::Rule(rule) if name == "EOF" && syntax.rule(rule).at_end => return leaf("<EOF>".to_owned()),
            Kind::Rule(rule) => syntax.rule(rule),
        };
        let (mut children, mut inner) = (Vec::new(), at + 1);
        while inner < node.end as usize {
            if is_helper(inner) {
                inner += 1;
            } else {
                children.push(inner);
                inner = tree.nodes[inner].end as usize;
            }
        }
        match (children.is_empty(), Notes::of(rule.extras.as_deref()).ends_text) {
            (true, false) => leaf(name.to_owned()),
            (true, true) => leaf(format!("({name} <EOF>)")),
            (false, ends_text) => {
                let closing = if ends_text { " <EOF>)" } else { ")" };
                Layout { opening: format!("({name} "), children, separator: " ", closing }
            }
        }
    })
}
