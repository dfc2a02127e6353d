//! What one declaration gives to a plain grammar, said in catalog keys.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Lookahead, Ranking, RuleKey, Symbol, SymbolKey, TokenRule};
use crate::grammar::{
    Attributes, DeclarationId, Form, LexerOptions, Matcher, PrecedenceLine, Rank, Scanning, Text,
};

/// Where a part stands: the place of its module among those that are visible, and the rank of its declaration.
pub type Slot = (u32, Rank);

/// That of the part with the start symbol, which comes after all others.
pub const LAST_SLOT: Slot = (u32::MAX, Rank::MAX);

/// Other parts, or none, for some slots.
pub type Replacements = BTreeMap<Slot, Option<Part>>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Part {
    pub declaration: Option<DeclarationId>,
    /// Each symbol comes before the rules and tokens that use it.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// With the text that it matches, if it is a literal or a pattern that has no declaration of its own.
    /// The first mention of a symbol describes it.
    Symbol(Symbol, Option<Matcher>),
    /// A rule that the declaration only implies, such as one of a list, has no marks.
    Rule(RuleKey, Form, Option<Arc<Marks>>),
    Start(SymbolKey),
    Lexical(Arc<Lexical>),
    Ranking(Arc<Ranking>),
    Precedence(Arc<PrecedenceLine<SymbolKey>>),
    /// No rule takes a precedence from its last terminal.
    OnlyNamedPrecedences,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    pub attributes: Attributes,
    /// The key of the token that `attributes` name for the rule's precedence.
    pub precedence: Option<SymbolKey>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lexical {
    Token(TokenRule<SymbolKey>),
    /// It is dropped if no rule mentions the symbol.
    Restriction(SymbolKey, Matcher),
    /// A symbol, and the one that has the bodies of its reject rules as its rules.
    Rejection(SymbolKey, SymbolKey),
    /// The symbol of the rules that define layout.
    Layout(SymbolKey),
    AfterLayout(Lookahead),
    Trailing(SymbolKey),
    KeepsWhiteSpace,
    Scanning(Scanning),
    Options(LexerOptions),
    /// A definition for the code of `scan` rules.
    Code(Text),
}

impl Entry {
    /// The symbol that it mentions, if that is all it does.
    pub fn symbol(&self) -> Option<SymbolKey> {
        if let Self::Symbol(symbol, _) = self { Some(symbol.key) } else { None }
    }
}

impl From<Lexical> for Entry {
    fn from(lexical: Lexical) -> Self {
        Self::Lexical(Arc::new(lexical))
    }
}
