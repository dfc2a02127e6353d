//! The roles of the pieces of a line, for colouring it. A line that cannot be read has few or none.

use super::lexemes::{Lexeme, Rule, lex};
use crate::notation::yacc;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Keyword,
    Head,
    Literal,
    Operator,
    Attribute,
    Comment,
}

/// In order, and not overlapping.
pub fn roles(line: &str) -> Vec<(Span, Role)> {
    let mut roles = Vec::new();
    let Ok(opening) = lex(Rule::opening, line, 0..line.len()) else { return yacc::roles(line) };
    let mut end = opening.last().map_or(0, |last| last.span().end);
    let entries: &[Rule] = match opening.last().map(|last| (last.kind(), last.text())) {
        None => &[],
        Some((Rule::colon, _)) => {
            let name = line[end..].find(char::is_whitespace).map_or(line.len(), |length| end + length);
            return vec![(end - 1..name, Role::Keyword)];
        }
        Some((Rule::arrow, _)) => &[Rule::textbook_body],
        Some((Rule::bar, _)) if !line.contains(['"', '/']) => &[Rule::textbook_body],
        Some((_, "priority")) => &[Rule::priority, Rule::ebnf_body],
        Some(_) => &[Rule::ebnf_body],
    };
    if opening.len() == 2 {
        roles.push((opening[0].span(), Role::Head));
    }
    let rest = entries.iter().find_map(|&entry| lex(entry, line, end..line.len()).ok()).unwrap_or_default();
    for lexeme in opening.last().into_iter().chain(&rest) {
        add(lexeme, &mut roles, &mut end);
    }
    roles.extend(line[end..].find('#').map(|at| (end + at..line.len(), Role::Comment)));
    roles
}

fn add(lexeme: &Lexeme<'_>, roles: &mut Vec<(Span, Role)>, end: &mut usize) {
    let role = match lexeme.kind() {
        Rule::level | Rule::whole | Rule::literals => {
            return lexeme.parts().for_each(|part| add(&part, roles, end));
        }
        Rule::keyword => Some(Role::Keyword),
        Rule::literal | Rule::quoted_word | Rule::caseless | Rule::pattern => Some(Role::Literal),
        Rule::arrow | Rule::defines | Rule::equals | Rule::bar | Rule::sign | Rule::count => {
            Some(Role::Operator)
        }
        Rule::attributes | Rule::last_word | Rule::label | Rule::associativity => Some(Role::Attribute),
        _ => None,
    };
    roles.extend(role.map(|role| (lexeme.span(), role)));
    *end = lexeme.span().end;
}
