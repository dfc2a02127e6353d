//! What a parse says about its lexer: the guesses that its count rests on, and what may explain a rejection.

use rustc_hash::FxHashSet;

use super::Session;
use crate::cfg::{Remark, SymbolId, SymbolKind, Syntax};
use crate::grammar::{Declaration, Name, Quoted, Text};
use crate::parse::Note;
use crate::report::{SyntaxError, Warning};
use crate::source::{Place, Source};
use crate::support::Order;

/// How many warnings a parse gives about its lexer.
const MOST: usize = 3;
/// How many bytes before an error a word may stand and still be its cause.
const NEAR: usize = 120;

/// The word at an offset, or else the character.
fn word_at(text: &str, offset: usize) -> &str {
    let rest = &text[text.floor_char_boundary(offset)..];
    let length = rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len());
    &rest[..rest.ceil_char_boundary(length.clamp(1, 40))]
}

/// Whether a token's name is that of a word, perhaps with a prefix or a suffix.
fn is_named_after(name: &str, word: &str) -> bool {
    let (name, word) = (name.to_lowercase(), word.to_lowercase());
    let inner = [name.split_once('_').map(|(_, rest)| rest), name.rsplit_once('_').map(|(rest, _)| rest)];
    word.len() > 1 && (name.trim_matches(['_', '"']) == word || inner.contains(&Some(&word)))
}

/// The text of a token that has only its quoted spelling for a name.
fn sign_of(name: &str) -> Option<&str> {
    let unquoted = |mark: char| name.strip_prefix(mark)?.strip_suffix(mark);
    unquoted('\'').or(unquoted('"')).filter(|sign| !sign.is_empty())
}

/// A token that the lexer never returns, and that a text seems to need at an error.
fn missing_token(syntax: &Syntax, error: &SyntaxError, text: &str) -> Option<SymbolId> {
    let is_missing = |&token: &SymbolId| {
        syntax.symbol(token).kind == SymbolKind::Token
            && syntax.error_token != Some(token)
            && syntax.lexicon.rules_of(token).next().is_none()
    };
    let missing: Vec<SymbolId> =
        syntax.terminals().filter(is_missing).filter(|&token| !syntax.uses(token).is_empty()).collect();
    let (offset, name) = (error.place.offset, |token: &SymbolId| &*syntax.symbol(*token).name);
    // A keyword that is read as a name may only cause an error some tokens later.
    let near =
        &text[text.floor_char_boundary(offset.saturating_sub(NEAR))..offset + word_at(text, offset).len()];
    let mut words = near.rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_');
    let is_sign_there =
        |token: &&SymbolId| sign_of(name(token)).is_some_and(|sign| text[offset..].starts_with(sign));
    let named = missing
        .iter()
        .find(is_sign_there)
        .or_else(|| words.find_map(|word| missing.iter().find(|token| is_named_after(name(token), word))));
    named.or(missing.iter().find(|token| error.expected.iter().any(|own| own == name(token)))).copied()
}

impl Session {
    /// The warnings of a parse that has made some notes. It may give the first error a hint.
    pub(super) fn lexer_warnings(
        &self,
        module: usize,
        mut notes: Vec<Note>,
        error: Option<&mut SyntaxError>,
        source: Source<'_>,
    ) -> Vec<Warning> {
        let is_from_file = self.workspace.syntax(module).lexicon.options.is_some();
        notes.retain(|note| is_from_file || note.remark != Remark::Refusal(None));
        let mut warnings = match error {
            Some(error) => self.explanations(module, notes, error, source),
            None => self.reservations(module, notes, source),
        };
        let mut seen = FxHashSet::default();
        warnings.retain(|warning| seen.insert(warning.message.clone()));
        warnings.truncate(MOST);
        warnings
    }

    /// For a text that is accepted. All checks are told as one.
    fn reservations(&self, module: usize, mut notes: Vec<Note>, source: Source<'_>) -> Vec<Warning> {
        notes.retain(|note| !matches!(note.remark, Remark::Refusal(_) | Remark::Endless));
        let checks: Vec<Note> =
            notes.extract_if(.., |note| matches!(note.remark, Remark::Check(_))).collect();
        let mut causes: Vec<Text> = Vec::new();
        for cause in checks.iter().flat_map(|note| note.remark.causes()) {
            if !causes.contains(cause) {
                causes.push(cause.clone());
            }
        }
        notes.order_by_key(|note| note.remark.is_guess());
        notes.extend(checks.into_iter().next().map(|first| Note { remark: Remark::Check(causes), ..first }));
        let warning = |note: &Note| {
            let mut warning = self.warning_of(module, note, note.first, source);
            if note.remark.is_guess() {
                warning.message = format!("this result rests on a guess: {}", warning.message);
            }
            warning
        };
        notes.iter().map(warning).collect()
    }

    /// For a text that is rejected, the likeliest cause first.
    fn explanations(
        &self,
        module: usize,
        mut notes: Vec<Note>,
        error: &mut SyntaxError,
        source: Source<'_>,
    ) -> Vec<Warning> {
        let (syntax, offset) = (self.workspace.syntax(module), error.place.offset);
        let rank = |note: &Note| match note.remark {
            Remark::Refusal(_) | Remark::Endless | Remark::EarlyEnd => (note.last >= offset).then_some(0),
            Remark::Unmatched | Remark::Unfinished => (note.last + NEAR >= offset).then_some(1),
            Remark::Wrapped(_) | Remark::OtherInput => Some(2),
            Remark::CutShort | Remark::RepeatedEnd => Some(3),
            Remark::Guess(_) | Remark::Condition(_) => (note.last + NEAR >= offset).then_some(4),
            Remark::Check(_) => None,
        };
        notes.retain(|note| rank(note).is_some());
        notes.order_by_key(|note| (rank(note), note.last.abs_diff(offset)));
        let mut warnings: Vec<Warning> = notes
            .iter()
            .take(MOST - 1)
            .map(|note| self.warning_of(module, note, note.last, source))
            .collect();
        // No token is missing where the text ends inside one.
        let is_open = notes.first().is_some_and(|note| match note.remark {
            Remark::Refusal(_) => note.last == source.text.len(),
            _ => note.remark == Remark::Unfinished,
        });
        if let Some(Note { remark: Remark::Refusal(Some(_)) | Remark::Endless, last, .. }) = notes.first()
            && *last < source.text.len()
        {
            (error.message, error.help) =
                (format!("the lexer stops at {}", Quoted(word_at(source.text, *last))), None);
        } else if let Some(token) =
            missing_token(syntax, error, source.text).filter(|_| syntax.lexicon.options.is_some() && !is_open)
        {
            let name = &syntax.symbol(token).name;
            let rule = match sign_of(name) {
                Some(sign) => format!("scan \"{sign}\" -> {name}"),
                None => format!("scan \"TEXT\" -> {}", Name(name)),
            };
            error.help = Some(format!(
                "the lexer never returns {name}; if this text needs it, `{rule}` gives it a text"
            ));
            let place = self.workspace.symbol_place(module, syntax.symbol(token).key);
            warnings.insert(
                0,
                Warning::new(format!("the lexer never returns {name}, so it matches no text"), place),
            );
        }
        warnings
    }

    /// One about the text is placed there, and one about a rule at that.
    fn warning_of(&self, module: usize, note: &Note, offset: usize, source: Source<'_>) -> Warning {
        let in_text = source.place(offset..source.text.ceil_char_boundary(offset + 1));
        if matches!(note.remark, Remark::Unmatched | Remark::Unfinished | Remark::EarlyEnd) {
            return Warning::new(note.remark.to_string(), Some(in_text));
        }
        match (self.rule_place(module, note), &note.rule) {
            (None, Some(rule)) => {
                Warning::new(format!("{}; it is that of `scan {}`", note.remark, rule.matcher), Some(in_text))
            }
            (place, _) => Warning::new(note.remark.to_string(), place.or(Some(in_text))),
        }
    }

    fn rule_place(&self, module: usize, note: &Note) -> Option<Place> {
        let (rule, scope) = (note.rule.as_ref()?, self.workspace.scope(module));
        let declared = scope
            .declared()
            .find(|own| matches!(&*own.declaration, Declaration::Scan(scan) if scan == rule))?;
        Some(self.workspace.place(declared.site.as_ref()?))
    }
}
