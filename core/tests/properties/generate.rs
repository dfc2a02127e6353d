//! Small random grammars and texts. A symbol is one character, and has rules or stands for itself.

use std::fmt;

use proptest::prelude::*;
use proptest::sample::select;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule {
    pub head: char,
    pub body: Vec<char>,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} -> {}", self.head, spaced(&self.body))
    }
}

pub fn spaced(symbols: &[char]) -> String {
    symbols.iter().map(char::to_string).collect::<Vec<_>>().join(" ")
}

pub fn declarations(rules: &[Rule]) -> String {
    rules.iter().fold("start S".to_owned(), |text, rule| format!("{text}\n{rule}"))
}

pub fn rule() -> impl Strategy<Value = Rule> {
    let body = prop::collection::vec(select(&['S', 'A', 'B', 'a', 'a', 'b', 'c']), 0..4);
    (select(&['S', 'S', 'A', 'B']), body).prop_map(|(head, body)| Rule { head, body })
}

pub fn rules() -> impl Strategy<Value = Vec<Rule>> {
    prop::collection::btree_set(rule(), 2..9).prop_map(|rules| rules.into_iter().collect())
}

pub fn text() -> impl Strategy<Value = Vec<char>> {
    prop::collection::vec(select(&['a', 'a', 'a', 'b', 'c']), 0..6)
}

/// A line of pieces of the notation in no order.
pub fn noise() -> impl Strategy<Value = String> {
    let openings = "E ->,E ::=,T =,|,priority,precedence,layout,import,example,%%yacc,%%,:parse,:delete,:states,:assert,:assert first E =,:assert follow(E) =,:assert nullable,:sets --why,:automaton,:trace --with cyk,:trace --with earley,:rules,:set,:trace,:derive,:table,:rewrite,:diff,:generate,:fix,:tokens,:export,scan,scanner,T -/-,layout ::=,%%antlr,";
    let pieces = "E n + \" ' ` / \\ ( ) [ ] { } * ? | > , : # -- --in --as <<X X left: {left} ε é \u{1b} \u{202e} 1 %% %token ; -> ::= \\u{";
    let piece = (select(pieces.split(' ').collect::<Vec<_>>()), select(&["", " ", " "]))
        .prop_map(|(piece, gap)| format!("{gap}{piece}"));
    (select(openings.split(',').collect::<Vec<_>>()), prop::collection::vec(piece, 0..7))
        .prop_map(|(opening, pieces)| format!("{opening} {}", pieces.concat()))
}
