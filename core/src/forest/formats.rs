//! A tree as text: bracketed tokens, an abstract term, or JSON.

use std::fmt::Write;

use serde_json::json;

use super::Trees;
use super::tree::{Kind, Tree, TreeNode};
use crate::cfg::SymbolKind;
use crate::grammar::Quoted;
use crate::grammar::typography::visible_if_blank;
use crate::source::{Budget, Result};

/// How one node is written: what opens it, which children follow, what parts them, what closes it.
pub struct Layout {
    pub opening: String,
    pub children: Vec<usize>,
    pub separator: &'static str,
    pub closing: &'static str,
}

pub fn write(budget: &Budget, layout: impl Fn(usize) -> Layout) -> Result<String> {
    let mut text = String::new();
    let mut open: Vec<(std::vec::IntoIter<usize>, &str, &str)> = Vec::new();
    let mut next = Some(0);
    loop {
        if let Some(node) = next {
            budget.check()?;
            let Layout { opening, children, separator, closing } = layout(node);
            text.push_str(&opening);
            let mut children = children.into_iter();
            next = children.next();
            open.push((children, separator, closing));
            continue;
        }
        let Some((children, separator, closing)) = open.last_mut() else { return Ok(text) };
        next = children.next();
        text.push_str(if next.is_some() { separator } else { closing });
        open.pop_if(|_| next.is_none());
    }
}

impl Trees {
    pub fn text<'a>(&self, node: &TreeNode, text: &'a str) -> &'a str {
        &text[self.forest.span(node.tokens.clone())]
    }

    /// The tokens, with `[ ]` around each node that has two or more non-empty children.
    pub fn bracketed(&self, tree: &Tree, text: &str, shows_blanks: bool) -> String {
        let text = write(&Budget::default(), |at| {
            let children: Vec<_> =
                tree.children(at).filter(|&child| !tree.nodes[child].tokens.is_empty()).collect();
            let (opening, closing) = match tree.nodes[at].kind {
                Kind::Token
                    if let Some(error) =
                        self.forest.syntax.error_token.filter(|&own| own == tree.nodes[at].symbol) =>
                {
                    ((&*self.forest.syntax.symbol(error).name).into(), "")
                }
                Kind::Token if shows_blanks => (visible_if_blank(self.text(&tree.nodes[at], text)), ""),
                Kind::Token => (self.text(&tree.nodes[at], text).into(), ""),
                _ if children.len() > 1 => ("[".into(), "]"),
                _ => ("".into(), ""),
            };
            Layout { opening: opening.into_owned(), children, separator: " ", closing }
        });
        // Nothing can interrupt that budget.
        text.unwrap_or_default()
    }

    /// A term, in the syntax of ATerms. Literals, `{bracket}` rules and unlabelled chain rules are left out.
    pub fn term(&self, tree: &Tree, text: &str, budget: &Budget) -> Result<String> {
        let syntax = &*self.forest.syntax;
        let kind = |at: usize| syntax.symbol(tree.nodes[at].symbol).kind;
        write(budget, |at| {
            let node = &tree.nodes[at];
            let name = &syntax.symbol(node.symbol).name;
            let mut children: Vec<_> = tree.children(at).collect();
            let meaningful: Vec<_> =
                children.iter().copied().filter(|&child| kind(child) != SymbolKind::Literal).collect();
            let is_chain = children.len() == 1;
            let label =
                if let Kind::Rule(rule) = node.kind { syntax.rule(rule).label.as_ref() } else { None };
            // Without a label, the literals are all that tells one rule from another.
            if label.is_some() || (kind(at).is_helper() && !meaningful.is_empty()) {
                children.clone_from(&meaningful);
            }
            let (opening, closing) = match (node.kind, kind(at)) {
                (Kind::Token, _) => (Quoted(self.text(node, text)).to_string(), ""),
                (Kind::Cycle, _) => (format!("cycle({})", Quoted(name)), ""),
                (Kind::Ambiguity, _) => ("amb([".to_owned(), "])"),
                (_, SymbolKind::List) => ("[".to_owned(), "]"),
                (_, SymbolKind::Optional) => {
                    (if children.is_empty() { "None(" } else { "Some(" }.to_owned(), ")")
                }
                (_, SymbolKind::Group) if children.len() != 1 => ("(".to_owned(), ")"),
                (_, SymbolKind::Group) => (String::new(), ""),
                (Kind::Rule(rule), _)
                    if meaningful.len() == 1
                        && (syntax.rule(rule).bracket || (is_chain && label.is_none())) =>
                {
                    children = meaningful;
                    (String::new(), "")
                }
                _ => (format!("{}(", constructor(label.unwrap_or(name))), ")"),
            };
            Layout { opening, children, separator: ",", closing }
        })
    }

    /// The whole tree, literals included, as nested objects.
    pub fn json(&self, tree: &Tree, text: &str, budget: &Budget) -> Result<String> {
        let syntax = &*self.forest.syntax;
        write(budget, |at| {
            let node = &tree.nodes[at];
            let span = self.forest.span(node.tokens.clone());
            let symbol = json!(*syntax.symbol(node.symbol).name);
            let mut opening = format!(r#"{{"symbol":{symbol},"start":{},"end":{},"#, span.start, span.end);
            if let Kind::Rule(rule) = node.kind
                && let Some(label) = &syntax.rule(rule).label
            {
                let _ = write!(opening, r#""label":{},"#, json!(**label));
            }
            if let affixes @ [_, ..] = self.affixes(node.origin) {
                let _ = write!(opening, r#""affixes":{},"#, json!(affixes));
            }
            let (field, closing) = match node.kind {
                Kind::Token => (format!(r#""text":{}"#, json!(text[span])), "}"),
                Kind::Cycle => (r#""cycle":true"#.to_owned(), "}"),
                Kind::Ambiguity => (r#""alternatives":["#.to_owned(), "]}"),
                Kind::Rule(_) => (r#""children":["#.to_owned(), "]}"),
            };
            Layout {
                opening: opening + &field,
                children: tree.children(at).collect(),
                separator: ",",
                closing,
            }
        })
    }
}

pub fn constructor(name: &str) -> String {
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_plain { name.to_owned() } else { Quoted(name).to_string() }
}
