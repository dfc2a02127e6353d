//! Makes a module's plain grammar of tree-sitter's own productions, so that its states grow as tree-sitter's do.
//! Precedences, aliases and fields are no part of that.

use std::sync::Arc;

use super::prepared::{Kind, Prepared, SymbolNumber};
use crate::cfg::{
    Anonymous, Entry, Lexical, Lowering, Marks, Part, RuleKey, Symbol, SymbolKey, SymbolKind, TokenRule,
};
use crate::grammar::{Form, Matcher, Scanning, Scope, Yield};
use crate::source::Result;

/// A prepared grammar, with the key that each of its symbols and productions has in the catalog.
#[derive(Debug)]
pub struct Translation {
    pub grammar: Arc<Prepared>,
    pub symbols: Vec<SymbolKey>,
    pub rules: Vec<RuleKey>,
}

impl Translation {
    /// Adds a part for each rule, and a last one for the rest.
    pub fn new(scope: &Scope<'_>, lowering: &mut Lowering<'_>, parts: &mut Vec<Part>) -> Result<Self> {
        let grammar = Arc::new(Prepared::new(scope)?);
        let mentions: Vec<(Symbol, Option<Matcher>)> = (0..grammar.symbols.len())
            .map(|symbol| mention(&grammar, SymbolNumber::new(symbol), lowering))
            .collect();
        let symbols: Vec<SymbolKey> = mentions.iter().map(|(symbol, _)| symbol.key).collect();
        let mut by_rule = vec![Vec::new(); grammar.rules.len() + 1];
        let mut rules = Vec::with_capacity(grammar.productions.len());
        for (number, production) in grammar.productions.iter().enumerate() {
            let all = [production.head].into_iter().chain(production.steps.iter().map(|step| step.symbol));
            rules.push(lowering.catalog.rule(&all.map(|symbol| symbols[symbol.index()]).collect::<Vec<_>>()));
            by_rule[grammar.symbol(production.head).rule.unwrap_or(grammar.rules.len())].push(number);
        }

        let marks = Arc::<Marks>::default();
        // The last part that has had each symbol and each plain rule.
        let mut symbol_parts = vec![None; symbols.len()];
        let mut rule_parts = vec![None; lowering.catalog.rule_count()];
        for (place, productions) in by_rule.iter().enumerate() {
            let own = grammar.rules.get(place);
            let mut add_mention = |symbol: SymbolNumber, lowering: &mut Lowering<'_>| {
                if symbol_parts[symbol.index()].replace(place) != Some(place) {
                    let (symbol, matcher) = mentions[symbol.index()].clone();
                    lowering.mention(symbol, matcher);
                }
            };
            for &number in productions {
                let production = &grammar.productions[number];
                add_mention(production.head, lowering);
                production.steps.iter().for_each(|step| add_mention(step.symbol, lowering));
                if rule_parts[rules[number].index()].replace(place) != Some(place) {
                    lowering.add(Entry::Rule(rules[number], Form::Ebnf, Some(marks.clone())));
                }
            }
            if own.is_none() {
                grammar.start.into_iter().for_each(|start| add_mention(start, lowering));
                add_the_rest(&grammar, &symbols, lowering);
            }
            parts.push(lowering.finish(own.map(|own| own.declaration)));
        }
        Ok(Self { grammar, symbols, rules })
    }
}

fn mention(
    grammar: &Prepared,
    symbol: SymbolNumber,
    lowering: &mut Lowering<'_>,
) -> (Symbol, Option<Matcher>) {
    let (own, terminal) = (grammar.symbol(symbol), grammar.lexicon.terminals.get(symbol.index()));
    let token = terminal.and_then(|terminal| terminal.stand_in.as_ref().or(terminal.token.as_ref()));
    let key = match token {
        _ if own.kind == Kind::End => SymbolKey::END,
        _ if grammar.by_name.get(&own.name) == Some(&symbol) => lowering.catalog.named(&own.name),
        Some(token) => lowering.catalog.anonymous(Anonymous::Foreign(Arc::new(token.clone()))),
        None => lowering.catalog.anonymous(Anonymous::Foreign(Arc::new(own.name.clone()))),
    };
    let kind = match own.kind {
        _ if grammar.long_extras == Some(symbol) => SymbolKind::Group,
        Kind::End => SymbolKind::End,
        Kind::String => SymbolKind::Literal,
        Kind::Pattern | Kind::Token => SymbolKind::Token,
        Kind::Undefined => SymbolKind::Undefined,
        Kind::Rule => SymbolKind::Nonterminal,
        Kind::List => SymbolKind::List,
    };
    (Symbol::new(key, own.name.clone(), kind), token.map(|token| token.matcher()))
}

/// The start symbol, and the engine's nearest scanner, for the commands that work on the rules alone.
fn add_the_rest(grammar: &Prepared, keys: &[SymbolKey], lowering: &mut Lowering<'_>) {
    let terminals = grammar.extras.iter().filter_map(|extra| grammar.lexicon.terminals.get(extra.index()));
    let tokens = terminals.filter_map(|terminal| terminal.stand_in.as_ref().or(terminal.token.as_ref()));
    for skipped in grammar.lexicon.separators.iter().chain(tokens) {
        lowering.add(Lexical::Token(TokenRule::new(skipped.matcher(), Yield::Skip)));
    }
    if let Some(extras) = grammar.long_extras {
        lowering.add(Lexical::Layout(keys[extras.index()]));
    }
    lowering.add(Lexical::KeepsWhiteSpace);
    lowering.add(Lexical::Scanning(Scanning::Contextual));
    if let Some(start) = grammar.start {
        lowering.add(Entry::Start(keys[start.index()]));
    }
}
