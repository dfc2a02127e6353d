//! The `{format: …}` of a rule: its symbols in order, with what is to stand between them.

use crate::source::{Error, Result};

/// What an unparser puts between two symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    Nothing,
    Space,
    /// A space if all of the rule fits on its line, and else a new line with this indentation.
    Break(usize),
    /// Likewise, but nothing if it fits.
    Joint(usize),
    /// Always a new line.
    Line(usize),
}

/// The gap before each symbol but the first. `literals` has the text of each symbol that is one.
pub fn gaps<'a>(format: &str, literals: impl Iterator<Item = Option<&'a str>>) -> Result<Vec<Gap>> {
    let mismatch = |message: String| {
        Error::new(message)
            .hint("a format has `_` for each symbol of its rule, or a literal's own text; see `:help format`")
    };
    let (mut rest, mut gaps) = (format.trim(), Vec::new());
    for (number, literal) in (1..).zip(literals) {
        let is_joint = rest.starts_with("~\n");
        let (blanks, word) = rest[usize::from(is_joint)..]
            .split_at(rest.len() - usize::from(is_joint) - rest[usize::from(is_joint)..].trim_start().len());
        let indentation = blanks.len() - blanks.trim_end_matches(' ').len();
        if number > 1 {
            gaps.push(match blanks.matches('\n').count() {
                0 if blanks.is_empty() => Gap::Nothing,
                0 => Gap::Space,
                1 if is_joint => Gap::Joint(indentation),
                1 => Gap::Break(indentation),
                _ => Gap::Line(indentation),
            });
        }
        let after = literal.and_then(|literal| word.strip_prefix(literal)).or(word.strip_prefix('_'));
        rest = after
            .ok_or_else(|| mismatch(format!("this format does not match symbol {number} of its rule")))?;
    }
    if rest.is_empty() {
        Ok(gaps)
    } else {
        Err(mismatch(format!("this format goes on with {rest:?} after the end of its rule")))
    }
}
