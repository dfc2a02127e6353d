//! The lexical conflicts that one token of lookahead and FOLLOW sets do not resolve.
//! They are cheap to keep through edits, and only those that are new need the parser's stacks to be looked at.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use super::shadows::Shadow;
use super::{Contexts, LAYOUT, LexicalConflict, Overlap, Overlaps, TrialParser, Warning, with_layout};
use crate::cfg::{Cfg, Delta, Lexical, Lowered, SymbolId, SymbolKey, Syntax};
use crate::grammar::{Matcher, Scanning, Scope};
use crate::notation::LoweredModule;
use crate::source::Result;
use crate::table::{Automaton, Method};

/// A conflict by its lasting keys: its tokens, and the token after the first.
type Suspect = [SymbolKey; 3];

#[derive(Clone)]
pub struct Suspects {
    /// `None` if no tokens compete, or their automaton is too large to look at.
    tokens: Option<Arc<Tokens>>,
    /// `None` after an edit that has changed the table.
    suspects: Option<Arc<FxHashSet<Suspect>>>,
}

/// What the tokens alone show.
struct Tokens {
    /// The one whose numbers the overlaps have.
    syntax: Arc<Syntax>,
    /// Those that a user might act on.
    notable: Vec<Overlap>,
    shadows: Vec<Shadow>,
}

impl Tokens {
    fn new(parser: &mut TrialParser) -> Result<Self> {
        let (syntax, Overlaps { list: mut notable, shadows, .. }) =
            (parser.syntax().clone(), Overlaps::find(parser)?);
        let is_expected = |overlap: &Overlap| {
            let [first, second] = overlap.tokens;
            if !overlap.is_identity {
                return syntax.lexicon.has_layout() && overlap.is_between_words();
            }
            // A reserved word is meant to win, and a token that never does has a warning of its own.
            let reserves = syntax.lexicon.scanning != Scanning::Contextual;
            (reserves && first != LAYOUT && syntax.keyword(first).is_some())
                || shadows.iter().any(|shadow| shadow.token == second)
        };
        notable.retain(|overlap| !is_expected(overlap));
        Ok(Self { syntax, notable, shadows })
    }

    fn suspect(&self, overlap: &Overlap, next: SymbolId) -> Suspect {
        let [one, other] = overlap.tokens.map(|token| self.syntax.symbol(token).key);
        if overlap.is_identity {
            [one.min(other), one.max(other), SymbolKey(u32::MAX - 1)]
        } else {
            [one, other, self.syntax.symbol(next).key]
        }
    }
}

/// Without a pattern or a sign of several characters, tokens can only run together as words do.
fn has_only_words(lowered: &Lowered) -> bool {
    let is_word = |matcher: &Matcher| match matcher {
        Matcher::Literal(text) => {
            text.len() == 1 || text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        }
        _ => false,
    };
    let is_harmless = |lexical: &Lexical| match lexical {
        Lexical::Token(rule) => rule.scan.is_none() && is_word(&rule.matcher),
        other => *other != Lexical::KeepsWhiteSpace,
    };
    let mut texts = FxHashSet::default();
    let has_own_text =
        |lexical: &Lexical| !matches!(lexical, Lexical::Token(rule) if !texts.insert(rule.matcher.clone()));
    lowered.lexical().all(is_harmless)
        && lowered.lexical().all(has_own_text)
        && lowered.cfg.terminals().filter_map(|token| lowered.spelling(token)).all(is_word)
}

impl Suspects {
    /// [`Self::update`] must follow.
    pub fn new(module: &LoweredModule, parser: impl FnOnce() -> Result<TrialParser>) -> Result<Self> {
        let mut tokens = None;
        // With no scanner, every match is tried, and the parser decides.
        let tries_all = module.lowered.lexical().any(|lexical| *lexical == Lexical::Scanning(Scanning::None));
        if module.has_scanner && !tries_all && !has_only_words(&module.lowered) {
            match parser().and_then(|mut parser| Tokens::new(&mut parser)) {
                Ok(found) => tokens = Some(Arc::new(found)),
                Err(error) if error.is_interrupt() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(Self { tokens, suspects: None })
    }

    pub fn is_current(&self) -> bool {
        self.suspects.is_some()
    }

    /// What is left of them after an edit.
    pub fn aged(self, delta: &Delta, module: &LoweredModule, has_other_table: bool) -> Option<Self> {
        let cfg = &module.lowered.cfg;
        // Rules have a say in the tokens if they reject some, or if layout begins with them.
        let depends_on_rules = |lexical: &Lexical| match lexical {
            Lexical::Layout(layout) => delta.first.iter().any(|&symbol| cfg.symbol(symbol).key == *layout),
            other => matches!(other, Lexical::Rejection(..)),
        };
        let has_other_tokens = delta.has_other_lexicon
            || (self.tokens.is_some()
                && delta.has_other_rules()
                && module.lowered.lexical().any(depends_on_rules));
        (!has_other_tokens).then(|| Self { suspects: self.suspects.filter(|_| !has_other_table), ..self })
    }

    /// `acceptable` gives the sets of terminals that the states of the module's table have actions for.
    pub fn update(&mut self, cfg: &Cfg, acceptable: impl FnOnce() -> Result<Vec<FixedBitSet>>) -> Result<()> {
        if self.is_current() {
            return Ok(());
        }
        let mut suspects = FxHashSet::default();
        if let Some((tokens, start)) =
            self.tokens.as_ref().filter(|tokens| !tokens.notable.is_empty()).zip(cfg.start)
        {
            let sets: Vec<FixedBitSet> = acceptable()?.into_iter().map(with_layout).collect();
            let own = |token: SymbolId| match token {
                LAYOUT => Some(LAYOUT),
                _ => cfg.symbol_id(tokens.syntax.symbol(token).key),
            };
            let mut follow = None;
            for overlap in &tokens.notable {
                let [Some(first), Some(second)] = overlap.tokens.map(own) else { continue };
                if !sets.iter().any(|set| set.contains(first.index()) && set.contains(second.index())) {
                    continue;
                }
                if overlap.is_identity {
                    suspects.insert(tokens.suspect(overlap, LAYOUT));
                    continue;
                }
                let possible = with_layout(follow.get_or_insert_with(|| cfg.follow(start)).of(first));
                let following =
                    overlap.followers().filter(|&next| own(next).is_some_and(|next| possible[next.index()]));
                suspects.extend(following.map(|next| tokens.suspect(overlap, next)));
            }
        }
        self.suspects = Some(Arc::new(suspects));
        Ok(())
    }

    /// Warnings for the tokens that never win, and did before.
    pub fn new_shadows(
        &self,
        before: Option<&Self>,
        (scope, lowered): (&Scope<'_>, &Lowered),
        parser: impl FnOnce() -> Result<TrialParser>,
    ) -> Result<Vec<Warning>> {
        /// Each fix costs a pass over all tokens.
        const FIXED: usize = 3;
        let keys = |tokens: &Tokens| -> Vec<SymbolKey> {
            tokens.shadows.iter().map(|shadow| tokens.syntax.symbol(shadow.token).key).collect()
        };
        let Some(tokens) = &self.tokens else { return Ok(Vec::new()) };
        let old = before.and_then(|before| before.tokens.as_deref()).map(keys).unwrap_or_default();
        let new: Vec<_> =
            tokens.shadows.iter().zip(keys(tokens)).filter(|(_, key)| !old.contains(key)).collect();
        let trial = if new.is_empty() { None } else { Some(parser()?) };
        let warning = |(at, (shadow, _)): (usize, (&Shadow, _))| {
            shadow.warning(&tokens.syntax, scope, lowered, trial.as_ref().filter(|_| at < FIXED))
        };
        new.into_iter().enumerate().map(warning).collect()
    }

    /// The conflicts that were not suspected before, and that no context resolves.
    pub fn confirm_new(
        &self,
        before: Option<&Self>,
        parser: impl FnOnce() -> Result<TrialParser>,
    ) -> Result<Vec<LexicalConflict>> {
        let (Some(mut tokens), Some(now)) = (self.tokens.clone(), &self.suspects) else {
            return Ok(Vec::new());
        };
        let new: FxHashSet<&Suspect> = match before.and_then(|before| before.suspects.as_ref()) {
            Some(old) if Arc::ptr_eq(old, now) => FxHashSet::default(),
            Some(old) => now.difference(old).collect(),
            None => now.iter().collect(),
        };
        if new.is_empty() {
            return Ok(Vec::new());
        }
        let mut parser = parser()?;
        let syntax = parser.syntax().clone();
        // The same tokens have other numbers if they are first mentioned in another order.
        if syntax.lexicon != tokens.syntax.lexicon {
            tokens = Arc::new(Tokens::new(&mut parser)?);
        }
        let Some(start) = syntax.start else { return Ok(Vec::new()) };
        let automaton = Automaton::new(&syntax, start, Method::Parser, parser.catalog(), &parser.budget)?;
        let (mut contexts, mut conflicts) = (Contexts::new(&automaton, &parser.budget), Vec::new());
        for overlap in &tokens.notable {
            let mut following = overlap.following();
            following.retain(|&next| new.contains(&tokens.suspect(overlap, next)));
            if !following.is_empty()
                && let Some(witness) = contexts.witness(overlap.tokens, || following)?
            {
                let conflict = LexicalConflict::new(overlap, Some(witness), &automaton);
                // In `1.5`, the longest match takes nothing from a `1` and a `..` after it.
                let ((next, is_whole), rest) =
                    (conflict.next, conflict.example.get(conflict.length..).unwrap_or_default());
                if conflict.is_identity
                    || is_whole
                    || next == LAYOUT
                    || syntax.keyword(next).is_none_or(|text| text.starts_with(rest))
                {
                    conflicts.push(conflict);
                }
            }
        }
        Ok(conflicts)
    }
}
