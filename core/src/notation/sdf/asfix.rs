//! A tree of characters in SGLR's formats: AsFix2, and the flatter AsFix2ME (Boogerd 2005, 4.4.2).

use super::{Class, Function, Provenance, Symbol, letters};
use crate::forest::{Kind, Layout, Tree, Trees, write};
use crate::grammar::{Associativity, Quoted, join};
use crate::source::{Budget, Result};

impl Provenance {
    pub fn asfix(
        &self,
        trees: &Trees,
        tree: &Tree,
        text: &str,
        is_flat: bool,
        budget: &Budget,
    ) -> Result<String> {
        let provenance = self.extended(&trees.forest.syntax);
        let productions: Vec<String> = provenance
            .functions
            .iter()
            .map(|function| function.as_ref().map(production).unwrap_or_default())
            .collect();
        let meaning = |at: usize| &provenance.symbols[tree.nodes[at].symbol.index()];
        let codes = |at: usize| join(trees.text(&tree.nodes[at], text).chars().map(u32::from), ",");
        let body = write(budget, |at| {
            let (node, kind) = (&tree.nodes[at], meaning(at));
            let leaf = |opening: String| Layout { opening, children: Vec::new(), separator: "", closing: "" };
            let parent = |opening: String, children: Vec<usize>| Layout {
                opening,
                children,
                separator: ",",
                closing: "])",
            };
            let is_certain = || {
                tree.nodes[at..node.end as usize]
                    .iter()
                    .all(|node| matches!(node.kind, Kind::Token | Kind::Rule(_)))
            };
            match node.kind {
                Kind::Ambiguity => parent("amb([".to_owned(), tree.children(at).collect()),
                Kind::Cycle => leaf(format!("cycle({},{})", symbol(kind), cycle_length(tree, at))),
                _ if is_flat && kind.is_literal() => leaf(format!("lit({})", Quoted(trees.text(node, text)))),
                Kind::Token if kind.is_literal() => leaf(format!(
                    "appl({},[{}])",
                    production(&Function::new(letters(kind), kind.clone())),
                    codes(at)
                )),
                Kind::Token => leaf(codes(at)),
                Kind::Rule(rule) => {
                    let (opening, children) = (
                        format!("appl({},[", productions[rule.index()]),
                        tree.children(at).collect::<Vec<_>>(),
                    );
                    match children[..] {
                        _ if !is_flat => parent(opening, children),
                        _ if kind.is_layout() && is_certain() => parent(opening + &codes(at), Vec::new()),
                        [only]
                            if matches!(meaning(only), Symbol::Lexical(twin) if **twin == *kind.bare())
                                && is_certain() =>
                        {
                            parent(
                                format!(
                                    "{opening}appl(list(iter-star(char-class([range(0,255)]))),[{}])",
                                    codes(at)
                                ),
                                Vec::new(),
                            )
                        }
                        _ if matches!(kind.bare(), Symbol::List { .. }) && provenance.is_list_rule(rule) => {
                            parent(format!("appl(list({}),[", symbol(kind)), provenance.items(tree, at))
                        }
                        _ => parent(opening, children),
                    }
                }
            }
        })?;
        Ok(format!(
            "parsetree({body},{})",
            tree.nodes.iter().filter(|node| node.kind == Kind::Ambiguity).count()
        ))
    }
}

/// How many nodes up the one is that a cycle returns to.
fn cycle_length(tree: &Tree, at: usize) -> usize {
    let cycle = &tree.nodes[at];
    let ancestors =
        tree.nodes[..at].iter().rev().filter(|node| node.end as usize > at && node.kind != Kind::Ambiguity);
    1 + ancestors.take_while(|node| (node.symbol, &node.tokens) != (cycle.symbol, &cycle.tokens)).count()
}

fn production(function: &Function) -> String {
    let attribute = |term: &str| match term {
        _ if Associativity::named(term).is_some() => format!("assoc({term})"),
        "bracket" | "reject" | "prefer" | "avoid" => term.to_owned(),
        _ if term.starts_with("id(") => term.to_owned(),
        _ => format!("term({term})"),
    };
    let attributes = match &function.attributes[..] {
        [] => "no-attrs".to_owned(),
        all => format!("attrs([{}])", join(all.iter().map(|term| attribute(term)), ",")),
    };
    format!("prod({},{},{attributes})", symbols(&function.body), symbol(&function.result))
}

fn symbols(parts: &[Symbol]) -> String {
    format!("[{}]", join(parts.iter().map(symbol), ","))
}

fn symbol(whole: &Symbol) -> String {
    match whole {
        Symbol::Sort(name, parameters) if parameters.is_empty() => format!("sort({})", Quoted(name)),
        Symbol::Sort(name, parameters) => {
            format!("parameterized-sort({},{})", Quoted(name), symbols(parameters))
        }
        Symbol::Literal(text) => format!("lit({})", Quoted(text)),
        Symbol::Caseless(text) => format!("ci-lit({})", Quoted(text)),
        Symbol::Class(own) => class(own),
        Symbol::Pattern(_) => format!("sort({})", Quoted(&whole.to_string())),
        Symbol::Layout => "layout".to_owned(),
        Symbol::ContextFree(inner) => format!("cf({})", symbol(inner)),
        Symbol::Lexical(inner) => format!("lex({})", symbol(inner)),
        Symbol::Variable(inner) => format!("varsym({})", symbol(inner)),
        Symbol::Optional(inner) => format!("opt({})", symbol(inner)),
        Symbol::List { separator, may_be_empty, .. } => {
            let (star, separated) =
                (if *may_be_empty { "-star" } else { "" }, if separator.is_some() { "-sep" } else { "" });
            format!("iter{star}{separated}({})", join(whole.parts().into_iter().map(symbol), ","))
        }
        Symbol::Sequence(parts) if parts.is_empty() => "empty".to_owned(),
        Symbol::Sequence(parts) => format!("seq({})", symbols(parts)),
        Symbol::Alternative(left, right) => format!("alt({},{})", symbol(left), symbol(right)),
        Symbol::Tuple(parts) => format!("tuple({},{})", symbol(&parts[0]), symbols(&parts[1..])),
        Symbol::Function(arguments, result) => format!("func({},{})", symbols(arguments), symbol(result)),
    }
}

/// SGLR's last character is number 255, so a class that runs to the end is written up to that.
fn class(class: &Class) -> String {
    let range = |&(first, last): &(char, char)| match (u32::from(first), u32::from(last)) {
        (first @ ..255, _) if last == char::MAX => format!("range({first},255)"),
        (first, last) if first == last || (first, last) == (255, u32::from(char::MAX)) => first.to_string(),
        (first, last) => format!("range({first},{last})"),
    };
    format!("char-class([{}])", join(class.ranges().iter().map(range), ","))
}
