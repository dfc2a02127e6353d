//! Abstract syntax: what is left of an SDF tree without its layout and the insides of its lexemes (Rekers 1992, 6.2.1).

use super::provenance::is_lexeme;
use super::{Function, Provenance, Symbol};
use crate::cfg::RuleId;
use crate::forest::{Kind, Layout, Tree, Trees, constructor, write};
use crate::grammar::Quoted;
use crate::source::{Budget, Result};

impl Provenance {
    /// Whether a rule only puts a list together.
    pub(super) fn is_list_rule(&self, rule: RuleId) -> bool {
        let Some(function) = &self.functions[rule.index()] else { return false };
        let list = function.result.bare();
        let is_part = |part: &Symbol| {
            part.is_layout()
                || list.parts().contains(&part.bare())
                || (matches!(part.bare(), Symbol::List { .. })
                    && part.bare().parts() == list.parts()
                    && !matches!((part, &function.result), (Symbol::Lexical(_), Symbol::ContextFree(_))))
        };
        matches!(list, Symbol::List { .. }) && function.body.iter().all(is_part)
    }

    /// The children of a list, with those of the lists that it is put together from.
    pub(super) fn items(&self, tree: &Tree, list: usize) -> Vec<usize> {
        let meaning = |at: usize| self.symbols[tree.nodes[at].symbol.index()].bare();
        let (mut items, mut at) = (Vec::new(), list + 1);
        while at < tree.nodes[list].end as usize {
            let is_inner = matches!(tree.nodes[at].kind, Kind::Rule(rule) if self.is_list_rule(rule))
                && meaning(at).parts() == meaning(list).parts();
            if is_inner {
                at += 1;
            } else {
                items.push(at);
                at = tree.nodes[at].end as usize;
            }
        }
        items
    }

    /// A term built from `cons` names. A function without one is left out if it is an injection or a
    /// bracket, and is otherwise named by its keywords.
    pub fn imploded(&self, trees: &Trees, tree: &Tree, text: &str, budget: &Budget) -> Result<String> {
        let provenance = self.extended(&trees.forest.syntax);
        let meaning = |at: usize| &provenance.symbols[tree.nodes[at].symbol.index()];
        let kept = |mut children: Vec<usize>| {
            children.retain(|&child| !meaning(child).is_layout() && !meaning(child).is_literal());
            children
        };
        write(budget, |at| {
            let (node, kind) = (&tree.nodes[at], meaning(at));
            let own = || Quoted(trees.text(node, text)).to_string();
            let mut children = Vec::new();
            let (opening, closing) = match (node.kind, kind) {
                (Kind::Cycle, _) => (format!("cycle({})", Quoted(&kind.bare().to_string())), ""),
                (Kind::Ambiguity, _) => {
                    children.extend(tree.children(at));
                    ("amb([".to_owned(), "])")
                }
                (_, Symbol::Variable(_)) => (format!("meta-var({})", own()), ""),
                (Kind::Token, Symbol::Class(_)) => {
                    (trees.text(node, text).chars().map(|letter| u32::from(letter).to_string()).collect(), "")
                }
                (Kind::Rule(rule), _) if !is_lexeme(kind) && provenance.is_list_rule(rule) => {
                    children = kept(provenance.items(tree, at));
                    ("[".to_owned(), "]")
                }
                (Kind::Rule(rule), _)
                    if !is_lexeme(kind)
                        && let Some(function) = &provenance.functions[rule.index()] =>
                {
                    children = kept(tree.children(at).collect());
                    let (opening, closing) = application(function, children.len());
                    // A choice among keywords, or an optional one, says no more than its text.
                    if children.is_empty()
                        && !node.tokens.is_empty()
                        && matches!(kind.bare(), Symbol::Optional(_) | Symbol::Alternative(..))
                    {
                        (opening + &own(), closing)
                    } else {
                        (opening, closing)
                    }
                }
                _ => (own(), ""),
            };
            Layout { opening, children, separator: ",", closing }
        })
    }
}

fn application(function: &Function, children: usize) -> (String, &'static str) {
    let name = match (function.constructor(), function.result.bare()) {
        (Some(name), _) => constructor(name),
        (_, Symbol::Optional(_)) => if function.body.is_empty() { "None" } else { "Some" }.to_owned(),
        (_, Symbol::Alternative(..)) => return (String::new(), ""),
        (_, Symbol::Sequence(_) | Symbol::Tuple(_)) if children != 1 => String::new(),
        (_, result)
            if children == 1
                && (function.body.len() == 1
                    || function.has("bracket")
                    || *result == Symbol::start()
                    || matches!(result, Symbol::Sequence(_))) =>
        {
            return (String::new(), "");
        }
        _ => {
            let word = |part: &Symbol| {
                if let Symbol::Literal(text) | Symbol::Caseless(text) = part {
                    text.to_string()
                } else {
                    "_".to_owned()
                }
            };
            let words: Vec<String> =
                function.body.iter().filter(|part| !part.is_layout()).map(word).collect();
            constructor(&if words.is_empty() { function.result.bare().to_string() } else { words.join(" ") })
        }
    };
    (name + "(", ")")
}
