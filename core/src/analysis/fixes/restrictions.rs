//! Follow restrictions for words that can be split anywhere.

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind};

use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::forest::{Tree, TreeNode, Trees};
use crate::grammar::{Declaration, Element, Matcher};
use crate::notation::class_pattern;

/// How many of the symbols that end too early are tried, the outermost first.
const SYMBOLS: usize = 3;

/// For each symbol that one tree ends inside a word where the other goes on: that nothing of it may follow it.
pub fn drafts(trees: &Trees, [one, other]: [&Tree; 2], text: &str) -> Vec<Declaration> {
    let syntax = &*trees.forest.syntax;
    let mut drafts = Vec::new();
    let mut symbols: Vec<SymbolId> = Vec::new();
    for (this, that) in [(one, other), (other, one)] {
        for node in this.nodes.iter().filter(|node| !node.tokens.is_empty()) {
            let span = trees.forest.span(node.tokens.clone());
            let goes_on = |twin: &TreeNode| {
                twin.symbol == node.symbol && !twin.tokens.is_empty() && {
                    let longer = trees.forest.span(twin.tokens.clone());
                    longer.start == span.start && longer.end > span.end
                }
            };
            let symbol = syntax.symbol(node.symbol);
            let is_named = matches!(symbol.kind, SymbolKind::Nonterminal | SymbolKind::Token);
            let Some(next) = text[span.end..].chars().next() else { continue };
            if !is_named
                || symbols.len() == SYMBOLS
                || symbols.contains(&node.symbol)
                || !that.nodes.iter().any(goes_on)
            {
                continue;
            }
            symbols.push(node.symbol);
            let Some(letters) = letters_of(syntax, node.symbol) else { continue };
            if letters.iter().any(|range| (range.start()..=range.end()).contains(&next)) {
                let subject = match symbol.name.strip_prefix('/').and_then(|rest| rest.strip_suffix('/')) {
                    Some(pattern) => Element::Match(Matcher::Pattern(pattern.into())),
                    None => Element::Name(symbol.name.clone()),
                };
                drafts.push(Declaration::Restriction(
                    subject,
                    Matcher::Pattern(class_pattern(&letters).into()),
                ));
            }
        }
    }
    drafts
}

/// The characters that a symbol can go on with, if it is spelled one character at a time, or is a token that repeats some.
fn letters_of(syntax: &Syntax, symbol: SymbolId) -> Option<ClassUnicode> {
    let mut letters = ClassUnicode::empty();
    let reached = syntax.reachable(symbol);
    let follow = syntax.follow(symbol);
    for terminal in syntax.terminals().filter(|terminal| reached[terminal.index()]) {
        let can_come_later = || reached.ones().any(|other| follow.of(SymbolId::new(other))[terminal.index()]);
        for rule in syntax.lexicon.rules_of(terminal) {
            let tree = crate::grammar::pattern_tree(&rule.matcher.regex()).ok()?;
            match one_letter(&tree) {
                Some(own) if can_come_later() => letters.union(&own),
                Some(_) => {}
                None => letters.union(&repeated_last(&tree)?),
            }
        }
    }
    Some(letters)
}

fn one_letter(tree: &Hir) -> Option<ClassUnicode> {
    match tree.kind() {
        HirKind::Class(Class::Unicode(class)) => Some(class.clone()),
        HirKind::Literal(bytes) => {
            let letter = str::from_utf8(&bytes.0).ok()?.parse().ok()?;
            Some(ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]))
        }
        HirKind::Capture(group) => one_letter(&group.sub),
        _ => None,
    }
}

/// The class that a pattern ends by repeating. The pattern reader bounds the recursion.
fn repeated_last(tree: &Hir) -> Option<ClassUnicode> {
    match tree.kind() {
        HirKind::Repetition(repetition) => one_letter(&repetition.sub),
        HirKind::Concat(parts) => repeated_last(parts.last()?),
        HirKind::Capture(group) => repeated_last(&group.sub),
        _ => None,
    }
}
