//! A grammar in the form from which tree-sitter makes its table and its lexer: numbered symbols, and productions that
//! are plain sequences. Symbols have tree-sitter's own order, since its ties go by that.

use rustc_hash::FxHashMap;

use super::declarations::Setting;
use super::outline::{NamedRule, Outline};
use super::rule::{Alias, Precedence, Rule, Wrapper};
use super::spelling::Quoted;
use super::{flatten, inline, refusals, symbols};
use crate::grammar::{DeclarationId, Scope, Text};
use crate::source::{Error, Result};
use crate::support::{Interner, id};

id! {
    /// A symbol of one [`Prepared`] grammar. The terminals come first.
    SymbolNumber
}

impl SymbolNumber {
    pub const END: Self = Self(0);
    /// What follows an extra that is no single token.
    pub const END_OF_EXTRA: Self = Self(1);
}

#[derive(Debug)]
pub struct Prepared {
    /// The start rule comes first.
    pub rules: Vec<NamedRule>,
    pub symbols: Vec<Symbol>,
    pub by_name: FxHashMap<Text, SymbolNumber>,
    pub lexicon: Lexicon,
    /// In the order of their heads. Those of inlined rules have gone into the others.
    pub productions: Vec<Production>,
    pub start: Option<SymbolNumber>,
    pub extras: Vec<SymbolNumber>,
    /// The symbol that has each extra as a production which is no token, if there is such an extra.
    pub long_extras: Option<SymbolNumber>,
    /// The rules of each are sorted.
    pub conflicts: Vec<(Vec<SymbolNumber>, Setting, DeclarationId)>,
    pub orders: Vec<(Vec<Rule>, DeclarationId)>,
    pub annotations: Vec<Annotation>,
    /// Lists of annotations, the one that counts most first.
    pub chains: Interner<Vec<u32>>,
    pub labels: Interner<Label>,
    /// Why tree-sitter refuses the grammar before it looks for conflicts.
    pub refusals: Vec<Remark>,
    /// What it passes over.
    pub remarks: Vec<Remark>,
}

/// All that the lexer is made from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lexicon {
    /// By symbol.
    pub terminals: Vec<Terminal>,
    /// The extras that are skipped as the beginning of the next token.
    pub separators: Vec<Rule>,
    pub word: Option<SymbolNumber>,
    /// The first set holds wherever no other is named.
    pub reserved: Vec<Vec<SymbolNumber>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terminal {
    pub token: Option<Rule>,
    pub is_external: bool,
    /// What the user has put in the place of the external scanner.
    pub stand_in: Option<Rule>,
}

impl Terminal {
    /// Whether nothing may be skipped before it.
    pub fn is_immediate(&self) -> bool {
        self.token
            .as_ref()
            .is_some_and(|token| token.unwrapped().0.contains(&&Wrapper::Token { is_immediate: true }))
    }
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: Text,
    pub kind: Kind,
    /// The place among the rules of the one that defines it, or else that has it first.
    pub rule: Option<usize>,
    /// Whether trees show it by its name.
    pub is_named: bool,
    pub is_supertype: bool,
    pub is_inlined: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    End,
    /// A token that is called by its text.
    String,
    /// One that is called by its pattern.
    Pattern,
    Token,
    Undefined,
    Rule,
    /// A repetition: its item, or two of itself.
    List,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub head: SymbolNumber,
    pub steps: Vec<Step>,
    pub dynamic: i32,
}

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub symbol: SymbolNumber,
    /// The annotations that hold after the symbol.
    pub chain: u32,
    pub label: u32,
    /// The number of a set of reserved words.
    pub reserved: u32,
}

/// What a tree says of a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    pub alias: Option<Alias>,
    pub field: Option<Text>,
}

/// A part of a rule that has a precedence, or that a fix could give one.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub rule: usize,
    pub path: Vec<usize>,
    pub precedence: Option<Precedence>,
    /// Equal repetitions share one symbol, so a change in here may change the states too.
    pub is_in_list: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub message: String,
    pub declaration: Option<DeclarationId>,
    /// The name that it is about, if that is only used there.
    pub name: Option<Text>,
    /// Whether there can be no parser.
    pub is_fatal: bool,
}

impl Remark {
    pub fn new(message: String, declaration: impl Into<Option<DeclarationId>>) -> Self {
        Self { message, declaration: declaration.into(), name: None, is_fatal: false }
    }
}

impl Prepared {
    pub fn new(scope: &Scope<'_>) -> Result<Self> {
        let outline = Outline::of(scope);
        let mut grammar = Self {
            rules: outline.rules.clone(),
            symbols: Vec::new(),
            by_name: FxHashMap::default(),
            lexicon: Lexicon::default(),
            productions: Vec::new(),
            start: None,
            extras: Vec::new(),
            long_extras: None,
            conflicts: Vec::new(),
            orders: Vec::new(),
            annotations: Vec::new(),
            chains: Interner::beginning_with(Vec::new()),
            labels: Interner::beginning_with(Label::default()),
            refusals: Vec::new(),
            remarks: Vec::new(),
        };
        let tokens = symbols::number(&outline, &mut grammar);
        symbols::apply_settings(&outline, &tokens, &mut grammar);
        flatten::flatten(&outline, &tokens, &mut grammar)?;
        refusals::add(&outline, &mut grammar);
        inline::inline(&mut grammar)?;
        Ok(grammar)
    }

    /// Fails if no table can be made of it.
    pub fn has_parser(&self) -> Result<()> {
        match self.refusals.iter().find(|refusal| refusal.is_fatal) {
            Some(refusal) => {
                Err(Error::new(format!("tree-sitter makes no parser of this grammar: {}", refusal.message)))
            }
            None => Ok(()),
        }
    }

    pub fn symbol(&self, symbol: SymbolNumber) -> &Symbol {
        &self.symbols[symbol.index()]
    }

    pub fn is_terminal(&self, symbol: SymbolNumber) -> bool {
        symbol.index() < self.lexicon.terminals.len()
    }

    pub fn add_symbol(&mut self, name: Text, kind: Kind, rule: Option<usize>) -> SymbolNumber {
        let is_named = matches!(kind, Kind::Token | Kind::Rule) && !name.starts_with('_');
        self.symbols.push(Symbol { name, kind, rule, is_named, is_supertype: false, is_inlined: false });
        SymbolNumber::new(self.symbols.len() - 1)
    }

    /// The numbers of its productions.
    pub fn productions_of(&self, head: SymbolNumber) -> std::ops::Range<usize> {
        let before = |symbol: u32| self.productions.partition_point(|production| production.head.0 < symbol);
        before(head.0)..before(head.0 + 1)
    }

    pub fn declaration_of(&self, symbol: SymbolNumber) -> Option<DeclarationId> {
        self.symbol(symbol).rule.map(|rule| self.rules[rule].declaration)
    }

    pub fn spell(&self, symbol: SymbolNumber) -> String {
        let Symbol { name, kind, .. } = self.symbol(symbol);
        if *kind == Kind::String { Quoted(name).to_string() } else { name.to_string() }
    }
}
