//! What an edit has done that is allowed, but probably not meant. Each is said once, when it begins.

use std::collections::BTreeSet;

use super::changes::Difference;
use crate::grammar::typography::NEARLY_EMPTY;
use crate::grammar::{Declaration, Element, Grammar, Properties, Sampler, SymbolId, SymbolKind, Syntax};
use crate::report::ChangeKind;
use crate::source::closest;

/// How many symbols a warning names.
const NAMED: usize = 6;

/// The current module, before and after an edit.
pub struct Comparison<'a> {
    pub old: Option<&'a Syntax>,
    pub new: &'a Syntax,
    pub changes: &'a [Difference<'a>],
}

impl Comparison<'_> {
    pub fn warnings(&self, grammar: &Grammar) -> Vec<String> {
        if self.changes.is_empty() {
            return Vec::new();
        }
        let undefined =
            self.listed(self.newly(SymbolKind::Undefined), ["has", "have"], "no rule or token yet");
        // What a text adds can define a symbol, or reach it.
        let is_final = !self.new.is_transformative;
        let general = [
            self.moved_start(),
            undefined.filter(|_| is_final),
            self.unreachable().filter(|_| is_final),
            self.unproductive().filter(|_| is_final),
            self.empty_tokens(),
            self.import_cycle(grammar),
        ];
        general.into_iter().flatten().chain(self.slips()).collect()
    }

    fn added(&self) -> impl Iterator<Item = &Declaration> {
        self.changes
            .iter()
            .filter(|change| change.kind == ChangeKind::Added)
            .filter_map(|change| change.declaration)
    }

    fn before(&self, symbol: SymbolId) -> Option<(&Syntax, SymbolId)> {
        self.old.and_then(|old| Some((old, old.symbol_id(self.new.symbol(symbol).key)?)))
    }

    fn newly(&self, kind: SymbolKind) -> Vec<SymbolId> {
        let was = |symbol| self.before(symbol).is_some_and(|(old, symbol)| old.symbol(symbol).kind == kind);
        self.new.symbol_ids().filter(|&symbol| self.new.symbol(symbol).kind == kind && !was(symbol)).collect()
    }

    fn listed(&self, symbols: Vec<SymbolId>, [one, many]: [&str; 2], rest: &str) -> Option<String> {
        let names: Vec<String> =
            symbols.iter().take(NAMED).map(|&symbol| format!("`{}`", self.new.symbol(symbol).name)).collect();
        let more = if symbols.len() > NAMED {
            format!(" and {} more", symbols.len() - NAMED)
        } else {
            String::new()
        };
        (!names.is_empty()).then(|| {
            format!("{}{more} {} {rest}", names.join(", "), if symbols.len() == 1 { one } else { many })
        })
    }

    fn moved_start(&self) -> Option<String> {
        let [old, new] = [self.old?, self.new].map(|syntax| syntax.start.map(|start| syntax.symbol(start)));
        let (old, new) = old.zip(new).filter(|(old, new)| old.key != new.key)?;
        let is_declared =
            self.changes.iter().any(|change| matches!(change.declaration, Some(Declaration::Start(_))));
        let still_has_rules = self.new.symbol_id(old.key).is_some_and(|symbol| !self.new.is_terminal(symbol));
        (still_has_rules && !is_declared).then(|| {
            format!(
                "the start symbol is now `{}`, the head of the first rule; `start {}` keeps the old one",
                new.name, old.name
            )
        })
    }

    fn unreachable(&self) -> Option<String> {
        let mut heads = self.newly(SymbolKind::Nonterminal);
        let start = self.new.start.filter(|_| !heads.is_empty() && self.new.table().is_none())?;
        let reachable = Properties(self.new).used(start);
        heads.retain(|head| !reachable[head.index()]);
        self.listed(
            heads,
            ["is", "are"],
            &format!("not reached from the start symbol `{}`", self.new.symbol(start).name),
        )
    }

    /// Where a name is undefined, that is the news.
    fn unproductive(&self) -> Option<String> {
        if self.new.symbols.iter().any(|symbol| symbol.kind == SymbolKind::Undefined) {
            return None;
        }
        let productive = Properties(self.new).productive();
        let mut barren: Vec<_> = productive
            .zeroes()
            .map(SymbolId::new)
            .filter(|&symbol| self.new.symbol(symbol).kind == SymbolKind::Nonterminal)
            .collect();
        if let Some(old) = self.old.filter(|_| !barren.is_empty()) {
            let productive = Properties(old).productive();
            barren.retain(|&symbol| self.before(symbol).is_none_or(|(_, symbol)| productive[symbol.index()]));
        }
        self.listed(barren, ["derives", "derive"], "no text; such rules still count in states and conflicts")
    }

    fn empty_tokens(&self) -> Option<String> {
        let patterns = self.new.lexicon.rules.iter().filter(|rule| rule.matcher.text().is_none());
        let new = patterns.filter(|rule| {
            self.old.is_none_or(|old| old.lexicon.rules.iter().all(|known| known.matcher != rule.matcher))
        });
        let terminals =
            new.filter(|rule| Sampler::new(&rule.matcher).can_be_empty()).filter_map(|rule| rule.terminal());
        self.listed(
            terminals.collect(),
            ["allows", "allow"],
            "the empty text, but a token is never empty; put `?` after it in a rule",
        )
    }

    fn import_cycle(&self, grammar: &Grammar) -> Option<String> {
        self.added().find(|declaration| matches!(declaration, Declaration::Import(_)))?;
        let members = grammar.modules.iter().filter(|module| grammar.is_in_import_cycle(module));
        let members: Vec<&str> = members.map(|module| &*module.name).collect();
        (!members.is_empty())
            .then(|| format!("imports form a cycle, whose modules all see the same: {}", members.join(", ")))
    }

    /// In a `->` rule a misspelt name is a literal. One that only differs in case is usually meant.
    fn slips(&self) -> Vec<String> {
        let bodies = self.added().filter_map(|declaration| {
            if let Declaration::Rule(rule, _) = declaration { Some(&rule.body) } else { None }
        });
        let words: BTreeSet<&str> = bodies
            .flatten()
            .filter_map(|element| if let Element::Word(word) = element { Some(&**word) } else { None })
            .collect();
        let literals = if words.is_empty() { Vec::new() } else { self.newly(SymbolKind::Literal) };
        let is_alone = |word: &str| {
            self.added().any(|declaration| {
        matches!(declaration, Declaration::Rule(rule, _) if matches!(&rule.body[..], [Element::Word(only)] if **only == *word))
    })
        };
        let slip = |word: &str| {
            if NEARLY_EMPTY.contains(&word) && is_alone(word) {
                return Some(format!(
                    "`{word}` is a new literal; an empty alternative is written `ε`, or left blank"
                ));
            }
            let name = closest(word, self.new.named_symbols().map(|(_, name)| name))
                .filter(|name| word.len() > 3 && !name.eq_ignore_ascii_case(word))?;
            Some(format!("`{word}` is a new literal; did you mean `{name}`?"))
        };
        let literals = literals.iter().map(|&symbol| &*self.new.symbol(symbol).name);
        literals
            .filter(|word| (word.len() > 3 || NEARLY_EMPTY.contains(word)) && words.contains(word))
            .take(NAMED)
            .filter_map(slip)
            .collect()
    }
}
