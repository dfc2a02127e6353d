//! The notation of the standards of C and Java: each line under a head is an alternative, `opt` after a name makes it an
//! option, and `one of` lists terminals. Java's has `[X]` and `{X}` instead of `opt`, and writes its own brackets with spaces.

use super::lexemes::{Lexeme, Rule};
use super::loose::pairs;
use super::survey::Survey;

/// The same body with bars and question marks. Its own signs are terminals, but for the brackets that touch their content.
pub fn with_operators<'a>(body: &[Lexeme<'a>], survey: &Survey, has_brackets: bool) -> Vec<Lexeme<'a>> {
    let (is_list, body) = match body {
        [one, of, rest @ ..] if (one.text, of.text) == ("one", "of") => (true, rest),
        [_, one, of, _, rest @ ..] if (one.text, of.text) == ("one", "of") => (true, rest),
        _ => (false, body),
    };
    let touches =
        |&[start, end]: &[usize; 2]| !body[start].is("(") && body[start + 1].is_glued && body[end].is_glued;
    let brackets: Vec<usize> =
        pairs(body).into_iter().filter(|pair| has_brackets && !is_list && touches(pair)).flatten().collect();
    let mut all = Vec::new();
    for (at, lexeme) in body.iter().enumerate() {
        let operator = |text| Lexeme { kind: Rule::sign, text, indent: None, ..lexeme.clone() };
        if at > 0 && (lexeme.indent.is_some() || (is_list && !lexeme.is_glued)) {
            all.push(operator("|"));
        }
        let stem = lexeme.text.strip_suffix("opt").map(|stem| stem.trim_end_matches(['_', '-']));
        match (lexeme.kind, stem.filter(|_| !survey.defines(lexeme.text))) {
            (Rule::name, Some("")) if at > 0 => all.push(operator("?")),
            (Rule::name, Some(text)) if text.len() > 2 => {
                all.extend([Lexeme { text, ..lexeme.clone() }, operator("?")])
            }
            _ if brackets.contains(&at) => all.push(lexeme.clone()),
            (Rule::name | Rule::angled, _) => all.push(lexeme.clone()),
            _ => all.push(Lexeme { kind: Rule::terminal, ..lexeme.clone() }),
        }
    }
    all
}
