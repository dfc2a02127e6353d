//! All that a module says about cutting a text into tokens.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::{Lookahead, Recogniser, SymbolId};
use crate::grammar::{
    EVERY_MODE, FIRST_MODE, LexerOptions, Matcher, Moment, Nest, Scan, Scanning, Switch, Text, Yield,
};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lexicon {
    /// In the order of declaration.
    pub rules: Vec<TokenRule>,
    pub skips_white_space: bool,
    pub scanning: Scanning,
    /// Each symbol with something that may not follow it.
    pub restrictions: Vec<(SymbolId, Matcher)>,
    /// Each symbol that has reject rules, with the symbol that has their bodies as its rules.
    pub rejections: Vec<(SymbolId, SymbolId)>,
    /// The symbol of the rules that define layout.
    pub layout: Option<SymbolId>,
    /// What only layout may begin with.
    pub after_layout: Lookahead,
    /// The symbols whose reject rules would see the layout after them, were that not skipped.
    pub trailing: Vec<SymbolId>,
    /// It is that of a parse of layout or for a reject rule, which may end before any token.
    pub is_inner: bool,
    /// If it is a lexer from a file of its own.
    pub options: Option<LexerOptions>,
    /// The definitions that the code of its rules uses.
    pub code: Vec<Text>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TokenRule<T = SymbolId> {
    pub matcher: Matcher,
    /// It says exactly what the rule matches, where the matcher can only say more.
    pub recogniser: Option<Arc<Recogniser>>,
    pub result: Yield<T>,
    /// The further terminals that its code may give.
    pub others: Vec<T>,
    pub scan: Option<Arc<Scan>>,
    /// Only layout and reject rules use its terminal, so the module's scanner leaves it out.
    pub is_inner: bool,
    /// It is the spelling of a hole, which counts in every mode and for every symbol that it fits.
    pub is_hole: bool,
}

impl<T> TokenRule<T> {
    pub fn new(matcher: Matcher, result: Yield<T>) -> Self {
        Self {
            matcher,
            recogniser: None,
            result,
            others: Vec::new(),
            scan: None,
            is_inner: false,
            is_hole: false,
        }
    }

    pub fn nest(&self) -> Option<&Nest> {
        self.scan.as_ref()?.nest.as_ref()
    }

    pub fn condition(&self) -> Option<&Text> {
        self.scan.as_ref()?.condition.as_ref()
    }

    /// Whether it matches the empty text where nothing else matches, if its pattern allows.
    pub fn may_be_empty(&self) -> bool {
        self.scan.as_ref().is_some_and(|scan| scan.nest.is_some() && !scan.switches.is_empty())
    }

    /// Ties go to a literal, then to one in any letter case, and then to the earlier rule.
    pub fn rank(&self) -> u8 {
        match (&self.matcher, &self.scan) {
            (Matcher::Literal(_), None) => 0,
            (Matcher::Caseless(_), None) => 1,
            _ => 2,
        }
    }
}

impl TokenRule {
    pub fn terminal(&self) -> Option<SymbolId> {
        self.result.token().copied()
    }

    pub fn terminals(&self) -> impl Iterator<Item = SymbolId> {
        self.terminal().into_iter().chain(self.others.iter().copied())
    }

    pub fn code(&self) -> Option<&Text> {
        self.scan.as_ref()?.code.as_ref()
    }

    pub fn moment(&self) -> Moment {
        self.scan.as_ref().map_or(Moment::Match, |scan| scan.moment)
    }

    pub fn warns(&self) -> bool {
        self.scan.as_ref().is_some_and(|scan| scan.warns)
    }

    /// `usual` are the modes of a rule that names none.
    pub fn is_in(&self, mode: &str, usual: &[Text]) -> bool {
        match self.scan.as_ref().map(|scan| &scan.modes[..]).filter(|own| !own.is_empty()).unwrap_or(usual) {
            _ if self.is_hole => true,
            [] => mode == FIRST_MODE,
            modes => modes.iter().any(|own| [mode, EVERY_MODE].contains(&&**own)),
        }
    }
}

impl Lexicon {
    pub fn rules_of(&self, terminal: SymbolId) -> impl Iterator<Item = &TokenRule> {
        self.rules
            .iter()
            .filter(move |rule| rule.terminal() == Some(terminal) || rule.others.contains(&terminal))
    }

    pub fn usual_modes(&self) -> &[Text] {
        self.options.as_ref().map_or(&[], |options| &options.usual_modes)
    }

    pub fn has_code(&self) -> bool {
        self.rules.iter().any(|rule| rule.scan.as_deref().is_some_and(Scan::has_code))
    }

    /// The first mode, and then all that are named.
    pub fn modes(&self) -> Vec<Text> {
        let mut modes = vec![Text::from(FIRST_MODE)];
        modes.extend(self.options.iter().flat_map(|options| &options.modes).cloned());
        for scan in self.rules.iter().filter_map(|rule| rule.scan.as_ref()) {
            let entered = scan.switches.iter().filter_map(|switch| match switch {
                Switch::Begin(mode) | Switch::Push(mode) => Some(mode),
                Switch::Pop => None,
            });
            for mode in scan.modes.iter().chain(entered).filter(|mode| ***mode != *EVERY_MODE) {
                if !modes.contains(mode) {
                    modes.push(mode.clone());
                }
            }
        }
        modes
    }

    /// Whether two lexicons differ, and one has more than literals or they skip different layout.
    pub fn differs_beyond_literals(&self, other: &Self) -> bool {
        let is_rich = |lexicon: &Self| {
            lexicon.layout.is_some()
                || lexicon.rules.iter().any(|rule| rule.rank() > 0 || rule.terminal().is_none())
        };
        let texts = |lexicon: &Self| {
            lexicon
                .rules
                .iter()
                .map(|rule| (rule.matcher.clone(), rule.scan.clone()))
                .collect::<FxHashSet<_>>()
        };
        (self.skips_white_space, self.scanning) != (other.skips_white_space, other.scanning)
            || ((is_rich(self) || is_rich(other))
                && (self.layout.is_some() || other.layout.is_some() || texts(self) != texts(other)))
    }

    pub fn has_layout(&self) -> bool {
        self.skips_white_space
            || self.layout.is_some()
            || self.rules.iter().any(|rule| rule.result == Yield::Skip)
    }

    /// Whether a reject rule or a follow restriction applies to a symbol.
    pub fn guards(&self, symbol: SymbolId) -> bool {
        self.guarded().any(|guarded| guarded == symbol)
    }

    pub fn guarded(&self) -> impl Iterator<Item = SymbolId> {
        self.restrictions
            .iter()
            .map(|&(symbol, _)| symbol)
            .chain(self.rejections.iter().map(|&(symbol, _)| symbol))
    }

    /// The symbols that are parsed on their own: layout, and what reject rules reject.
    pub fn inner_starts(&self) -> impl Iterator<Item = SymbolId> {
        self.layout.into_iter().chain(self.rejections.iter().map(|&(_, rejected)| rejected))
    }

    /// The lexicon that those are parsed with: every match of every terminal that is `used`.
    pub fn inner(&self, used: &FixedBitSet, has_layout: bool) -> Self {
        let kept = self.rules.iter().filter(|rule| {
            !rule.is_hole && rule.terminal().map_or(has_layout, |terminal| used[terminal.index()])
        });
        Self {
            rules: kept.map(|rule| TokenRule { is_inner: false, ..rule.clone() }).collect(),
            skips_white_space: self.skips_white_space && has_layout,
            scanning: Scanning::None,
            is_inner: true,
            layout: self.layout.filter(|_| has_layout),
            ..self.clone()
        }
    }
}
