//! The roles of the pieces of a line in Bison's notation, for colouring it.

use super::lexemes::{Rule, lex};
use crate::notation::native::Role;
use crate::source::Span;

/// In order, and not overlapping. Any other line has none.
pub fn roles(line: &str) -> Vec<(Span, Role)> {
    let lexemes = if super::begins_entry(line, "") { lex(line, 0).unwrap_or_default() } else { Vec::new() };
    let mut roles = Vec::new();
    for (at, lexeme) in lexemes.iter().enumerate() {
        let role = match lexeme.kind {
            Rule::name if lexemes.get(at + 1).is_some_and(|next| next.kind == Rule::colon) => Role::Head,
            Rule::directive => Role::Keyword,
            Rule::character | Rule::string => Role::Literal,
            Rule::colon | Rule::bar | Rule::semicolon => Role::Operator,
            Rule::code | Rule::predicate | Rule::tag => Role::Attribute,
            _ => continue,
        };
        roles.push((lexeme.span.clone(), role));
    }
    if let Some(last) = lexemes.last().filter(|last| last.end < line.len()) {
        roles.push((last.end..line.len(), Role::Comment));
    }
    roles
}
