//! What the scanner finds at a place: one token, or a doubt that the parser's stacks must settle.

use smallvec::SmallVec;

use crate::cfg::SymbolId;
use crate::grammar::Yield;

/// The symbol of a doubtful token is this plus the number of its [`Tie`], or just this if it has none.
pub(super) const DOUBTFUL: u32 = 1 << 30;
/// The symbol of what is skipped.
pub(super) const LAYOUT: SymbolId = SymbolId(Token::NO_MATCH.0 - 1);

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub symbol: SymbolId,
    pub start: u32,
    pub end: u32,
}

impl Token {
    /// The symbol of an empty token at a place where nothing matches.
    pub const NO_MATCH: SymbolId = SymbolId(2 * DOUBTFUL - 2);

    /// A token of which nothing is known but its start.
    pub fn doubtful(start: u32) -> Self {
        Self { symbol: SymbolId(DOUBTFUL), start, end: start }
    }

    #[inline(always)]
    pub fn is_terminal(self) -> bool {
        self.symbol.0 < DOUBTFUL
    }

    pub fn is_doubtful(self) -> bool {
        !self.is_terminal() && self.symbol != Self::NO_MATCH
    }
}

/// Whether a byte can only continue a character.
pub(super) fn continues_character(byte: u8) -> bool {
    (0x80..0xC0).contains(&byte)
}

/// A pattern on bytes may end at such an offset, and no token does.
pub fn is_inside_character(text: &[u8], offset: usize) -> bool {
    text.get(offset).is_some_and(|&byte| continues_character(byte))
}

/// The terminals that match at a doubtful token, if nothing but the context is in doubt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tie {
    /// Each once, in the order in which they win.
    pub terminals: SmallVec<[SymbolId; 4]>,
    /// How many of them match the whole token. That is at least one; the others may match a beginning of it.
    pub whole: usize,
}

/// One way to read the text at a place.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub entry: u32,
    pub result: Yield<SymbolId>,
    pub end: usize,
    /// Where the match ends with its trailing context.
    pub reach: usize,
}
