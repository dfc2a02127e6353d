//! Two trees of one text, written so that their difference stands out: `E[E[n + n] + n]` beside
//! `E[n + E[n + n]]`. Only the nodes that the other tree lacks get a name and brackets.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::cfg::{RuleId, SymbolKind};
use crate::forest::{Kind, Tree, Trees};
use crate::grammar::Form;
use crate::grammar::typography::visible;

/// How many nodes a tree may have, and how many trees of a text are looked at.
const NODES: usize = 100_000;
const TREES: usize = 64;
const SMALL: usize = 24;
const NAME_BYTES: usize = 20;

/// What makes a node the same in two trees: its rule, its tokens and where its children end.
type Signature = (RuleId, Range<u32>, Vec<u32>);

pub fn first_trees(trees: &Trees) -> Vec<Tree> {
    trees.readings(NODES).take(TREES).collect()
}

/// The same trees, with a node for each reduction.
pub fn first_derivations(trees: &Trees) -> Vec<Tree> {
    trees.derivations(NODES).take(TREES).collect()
}

fn signature(tree: &Tree, at: usize) -> Option<Signature> {
    let Kind::Rule(rule) = tree.nodes[at].kind else { return None };
    Some((
        rule,
        tree.nodes[at].tokens.clone(),
        tree.children(at).map(|child| tree.nodes[child].tokens.end).collect(),
    ))
}

/// The nodes of a tree that another lacks, in preorder, each with its rule.
pub fn own_nodes(tree: &Tree, other: &Tree) -> Vec<(usize, RuleId)> {
    let theirs: FxHashSet<Signature> = (0..other.nodes.len()).filter_map(|at| signature(other, at)).collect();
    let own = |at| signature(tree, at).filter(|ours| !theirs.contains(ours)).map(|(rule, ..)| (at, rule));
    (0..tree.nodes.len()).filter_map(own).collect()
}

/// `tree` is one of `trees`, and `other` has the same tokens. That may be from before a fix, with symbols that have gone.
pub fn contrasted(trees: &Trees, tree: &Tree, other: &Tree, text: &str) -> String {
    let mut named: Vec<usize> = own_nodes(tree, other).into_iter().map(|(at, _)| at).collect();
    // Trees that differ in empty nodes or cycles only are shown whole.
    if named.iter().all(|&at| tree.nodes[at].tokens.is_empty()) && tree.nodes.len() <= SMALL {
        named = (0..tree.nodes.len()).filter(|&at| tree.nodes[at].kind != Kind::Token).collect();
    }
    // Where the trees differ in a list or an option, its neighbours show what the other tree has in its place.
    let syntax = &trees.forest.syntax;
    let is_repetition = |tree: &Tree, at: usize| {
        let symbol = syntax.symbols.get(tree.nodes[at].symbol.index());
        symbol.is_some_and(|own| matches!(own.kind, SymbolKind::List | SymbolKind::Optional))
    };
    let differs_in_one = |this, that| own_nodes(this, that).iter().any(|&(at, _)| is_repetition(this, at));
    if differs_in_one(tree, other) || differs_in_one(other, tree) {
        let children: Vec<usize> =
            named.iter().flat_map(|&at| tree.children(at)).filter(|&at| is_repetition(tree, at)).collect();
        named.extend(children);
        named.sort_unstable();
    }
    // A group around one node says no more than that node.
    let only_wraps = |at: usize| tree.children(at).count() == 1 && named.binary_search(&(at + 1)).is_ok();
    let is_needless = |at: usize| {
        syntax.symbol(tree.nodes[at].symbol).kind == SymbolKind::Group
            && only_wraps(at)
            && other.nodes.iter().any(|twin| twin.symbol == tree.nodes[at + 1].symbol)
    };
    let named: Vec<usize> = named.iter().copied().filter(|&at| !is_needless(at)).collect();
    let (mut written, mut ends) = (String::new(), Vec::new());
    let mut is_opening = true;
    for (at, node) in tree.nodes.iter().enumerate() {
        let is_named = named.binary_search(&at).is_ok();
        if is_named || node.kind == Kind::Token {
            written += if std::mem::replace(&mut is_opening, is_named) { "" } else { " " };
        }
        if is_named {
            let symbol = syntax.symbol(node.symbol);
            // A group is named by all its content.
            let name = if symbol.kind.is_helper()
                && symbol.name.len() > NAME_BYTES
                && symbol.name.starts_with(['(', '{'])
            {
                format!("(…){}", symbol.name.rsplit([')', '}']).next().unwrap_or_default())
            } else if symbol.kind.is_helper() {
                syntax.spell(node.symbol, Form::Ebnf)
            } else {
                symbol.name.to_string()
            };
            written += &format!("{name}[");
            ends.push(node.end as usize);
        } else if node.kind == Kind::Token {
            let is_shared = other.nodes.iter().any(|twin| {
                (twin.kind, twin.symbol, &twin.tokens) == (Kind::Token, node.symbol, &node.tokens)
            });
            let (word, name) = (
                &text[trees.forest.span(node.tokens.clone())],
                &*trees.forest.syntax.symbol(node.symbol).name,
            );
            written += &if is_shared || word == name {
                visible(word).into_owned()
            } else {
                format!("{name}[{}]", visible(word))
            };
        }
        while ends.pop_if(|end| *end == at + 1).is_some() {
            written += "]";
            is_opening = false;
        }
    }
    written
}

pub fn side_by_side(trees: &Trees, [one, other]: [&Tree; 2], text: &str) -> [String; 2] {
    [contrasted(trees, one, other, text), contrasted(trees, other, one, text)]
}

/// Two of the trees of a text.
#[derive(Clone)]
pub struct TwoTrees {
    pub pair: [Tree; 2],
    pub of: Trees,
}

impl TwoTrees {
    pub fn first(trees: &Trees) -> Option<Self> {
        let mut all = trees.readings(NODES);
        Some(Self { pair: [all.next()?, all.next()?], of: trees.clone() })
    }

    pub fn written(&self, text: &str) -> [String; 2] {
        side_by_side(&self.of, self.pair.each_ref(), text)
    }
}
