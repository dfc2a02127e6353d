//! Finds the string or comment that never ends, where that is why a text has no tree.

use super::driver::Parser;
use super::{Failure, Found};
use crate::cfg::SymbolId;
use crate::grammar::{Scanning, Yield};
use crate::scan::Vocabulary;
use crate::source::Span;

pub struct Unclosed {
    /// From its start to the end of its line, or of the text.
    pub span: Span,
    pub result: Yield<SymbolId>,
}

impl Parser<'_> {
    /// At the failure, or before it where the opener has been read as shorter tokens, as `/*` may be.
    pub fn unclosed(&mut self, text: &str, failure: &Failure) -> Option<Unclosed> {
        let (scanner, text, end) = (&mut self.lexer.scanner, text.as_bytes(), failure.span.start);
        if matches!(failure.found, Found::Banned | Found::Unfinished)
            || self.lexer.lexicon.scanning == Scanning::None
            || self.lexer.lexicon.has_code()
        {
            return None;
        }
        scanner.begin_text();
        scanner.set_modes(&[0]);
        let (mut start, mut found) = (0, Vec::new());
        while start <= end && start < text.len() {
            scanner.matches(text, start, &mut found);
            let mode = scanner.modes().last().copied().unwrap_or(0);
            let Some(token) = found.first().filter(|token| token.end > start) else {
                return unclosed_at(&scanner.vocabulary, mode, text, start..start).filter(|_| start == end);
            };
            if token.end < text.len()
                && text[start].is_ascii_punctuation()
                && scanner.reach(text, start) == text.len()
                && let Some(unclosed) = unclosed_at(&scanner.vocabulary, mode, text, start..token.end)
            {
                return Some(unclosed);
            }
            scanner.take(token);
            start = token.end;
        }
        None
    }

    /// Where the lexer has last left its first mode, if the text ends in another.
    pub fn last_opener(&mut self, text: &str) -> Option<usize> {
        let (scanner, text) = (&mut self.lexer.scanner, text.as_bytes());
        scanner.begin_text();
        scanner.set_modes(&[0]);
        let (mut start, mut opener, mut found) = (0, None, Vec::new());
        while start < text.len() {
            scanner.matches(text, start, &mut found);
            let token = found.first().filter(|token| token.end > start)?;
            scanner.take(token);
            let is_inside = scanner.modes().last().is_some_and(|&mode| mode != 0);
            opener = is_inside.then(|| opener.unwrap_or(start));
            start = token.end;
        }
        opener
    }
}

/// A pattern that begins with a sign, has got into a part that takes any words, and never matches. `token` is what does
/// match there, and must be shorter than the opener: a `/` may be a division, but `/*` is a comment.
fn unclosed_at(vocabulary: &Vocabulary, mode: usize, text: &[u8], token: Span) -> Option<Unclosed> {
    let machines = &vocabulary.machines;
    let takes_words =
        |threads: &[_]| !machines.step(&machines.step(threads, Some(b' ')), Some(b'a')).is_empty();
    let entries = (0..).zip(&vocabulary.entries).filter(|(_, entry)| vocabulary.is_in(entry, mode));
    for (machine, entry) in entries.filter(|(_, entry)| entry.rule.matcher.text().is_none()) {
        let (mut threads, mut end) = (machines.start([machine]), token.start);
        let mut is_open = true;
        while let Some(&byte) = text.get(end) {
            let next = machines.step(&threads, Some(byte));
            if next.is_empty() {
                is_open = matches!(byte, b'\n' | b'\r');
                break;
            }
            (threads, end) = (next, end + 1);
            if machines.matched(&threads).next().is_some() || (end == token.end && takes_words(&threads)) {
                is_open = false;
                break;
            }
        }
        if is_open && end > token.start && takes_words(&threads) {
            return Some(Unclosed { span: token.start..end, result: entry.rule.result });
        }
    }
    None
}
