//! Makes a [`Syntax`] of a module's parts, by numbering its symbols and rules in the order of the declarations.

use super::priorities::Priorities;
use super::{
    Catalog, Cfg, Entry, Lexical, Lexicon, Lowered, Part, RuleId, Slot, SymbolId, SymbolKey, Syntax,
    TokenRule,
};
use crate::grammar::{Matcher, Text, Yield};
use crate::source::Result;

impl Syntax {
    /// The syntax of some parts, in their order.
    pub fn of_parts(module: &Text, parts: impl IntoIterator<Item = Part>, catalog: &Catalog) -> Result<Self> {
        let mut lowered = Lowered::new(module.clone());
        let slots = (0..).map(|rank| -> Slot { (0, rank) });
        lowered.replace(slots.zip(parts.into_iter().map(Some)).collect(), catalog);
        lowered.numbered(catalog)
    }
}

impl Lowered {
    /// It fails only where [`Self::rank`] does.
    pub fn numbered(&self, catalog: &Catalog) -> Result<Syntax> {
        let mut cfg = Cfg::new(self.cfg.module.clone());
        cfg.spelling = self.cfg.spelling;
        let mut symbols: Vec<SymbolId> = self.cfg.symbol_ids().skip(1).collect();
        symbols.sort_by_cached_key(|&symbol| (!self.cfg.is_terminal(symbol), self.symbol_order(symbol)));
        for symbol in symbols.into_iter().map(|symbol| self.cfg.symbol(symbol)) {
            let id = cfg.number_symbol(symbol);
            cfg.set_kind(id, Some(symbol.kind));
        }
        let mut rules: Vec<RuleId> = self.cfg.rule_ids().collect();
        rules.sort_by_cached_key(|&rule| self.rule_order(rule));
        let declarations = rules.iter().map(|&rule| self.rule_declarations(rule).collect()).collect();
        for rule in rules.into_iter().map(|rule| self.cfg.rule(rule)) {
            let id = cfg.number_rule_of(rule.key, catalog);
            cfg.rules[id.index()].mark_like(rule);
            cfg.add_rule(id);
        }
        cfg.start = self.cfg.start_key().and_then(|start| cfg.symbol_id(start));
        cfg.settle();
        cfg.priorities = Priorities::new(&cfg, cfg.rule_ids(), self.rankings())?;
        let lexicon = self.lexicon(&cfg);
        Ok(Syntax::new(cfg, lexicon, declarations))
    }

    /// With the numbers that its symbols have in `cfg`.
    pub fn lexicon(&self, cfg: &Cfg) -> Lexicon {
        let mut lexicon = Lexicon { skips_white_space: true, ..Lexicon::default() };
        let mut is_mentioned = vec![false; cfg.symbols.len()];
        for entry in self.parts.values().flat_map(|part| &part.entries) {
            match entry {
                Entry::Symbol(symbol, spelling) => {
                    let id = mentioned(cfg, symbol.key);
                    if !std::mem::replace(&mut is_mentioned[id.index()], true)
                        && let Some(matcher) = spelling
                    {
                        lexicon.rules.push(TokenRule::new(matcher.clone(), Yield::Token(id)));
                    }
                }
                Entry::Lexical(lexical) => add(lexical, &mut lexicon, cfg),
                _ => {}
            }
        }
        mark_inner_terminals(&mut lexicon, cfg);
        follow_options(&mut lexicon);
        lexicon
    }
}

fn mentioned(cfg: &Cfg, key: SymbolKey) -> SymbolId {
    cfg.symbol_id(key).expect("a part mentions each symbol that it uses")
}

fn add(lexical: &Lexical, lexicon: &mut Lexicon, cfg: &Cfg) {
    match lexical.clone() {
        Lexical::Token(TokenRule { matcher, recogniser, result, others, scan, is_inner, is_hole }) => {
            let result = result.map(|&key| mentioned(cfg, key));
            let others = others.into_iter().map(|key| mentioned(cfg, key)).collect();
            lexicon.rules.push(TokenRule { matcher, recogniser, result, others, scan, is_inner, is_hole });
        }
        Lexical::Restriction(key, matcher) => {
            if let Some(symbol) = cfg.symbol_id(key)
                && !lexicon.restrictions.contains(&(symbol, matcher.clone()))
            {
                lexicon.restrictions.push((symbol, matcher));
            }
        }
        Lexical::Rejection(key, rejected) => {
            let rejection = (mentioned(cfg, key), mentioned(cfg, rejected));
            if !lexicon.rejections.contains(&rejection) {
                lexicon.rejections.push(rejection);
            }
        }
        Lexical::Layout(key) => lexicon.layout = cfg.symbol_id(key),
        Lexical::AfterLayout(lookahead) => lexicon.after_layout = lookahead,
        Lexical::Trailing(key) => lexicon.trailing.extend(cfg.symbol_id(key)),
        Lexical::KeepsWhiteSpace => lexicon.skips_white_space = false,
        Lexical::Scanning(scanning) => lexicon.scanning = scanning,
        Lexical::Options(options) => lexicon.options = Some(options),
        Lexical::Code(definition) => lexicon.code.push(definition),
    }
}

/// What is added to a lexer from a file comes before that file's rules, and takes their letter case.
fn follow_options(lexicon: &mut Lexicon) {
    let Some(options) = &lexicon.options else { return };
    lexicon.rules.sort_by_key(|rule| rule.scan.is_some());
    for rule in
        lexicon.rules.iter_mut().filter(|rule| options.is_caseless && rule.scan.is_none() && !rule.is_hole)
    {
        if let Matcher::Literal(text) = &rule.matcher
            && text.contains(char::is_alphabetic)
        {
            rule.matcher = Matcher::Caseless(text.clone());
        }
    }
}

/// Marks the terminals that only layout and reject rules use.
fn mark_inner_terminals(lexicon: &mut Lexicon, cfg: &Cfg) {
    if lexicon.inner_starts().next().is_none() {
        return;
    }
    let inner = cfg.reachable_from(lexicon.inner_starts());
    let outer = cfg.reachable_from(cfg.symbol_ids().filter(|symbol| !inner[symbol.index()]).chain(cfg.start));
    for rule in &mut lexicon.rules {
        rule.is_inner = rule.terminal().is_some_and(|terminal| !outer[terminal.index()]);
    }
}
