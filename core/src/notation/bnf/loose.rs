//! Where terminals need no quotes, decides which signs are terminals and which are the operators of an extended BNF.

use super::lexemes::{Lexeme, Rule};
use super::outline::Chunk;
use crate::source::Span;

/// What the rules show about their brackets.
pub struct Brackets {
    /// Whether they are likelier to be operators.
    pub are_operators: bool,
    /// The first pair, if that could be wrong.
    pub doubtful: Option<Span>,
    is_quoted: bool,
    /// As in `{<item>}*`, and in the SQL standard's `{ , <item> }...`.
    pub braces_only_group: bool,
    has_ellipses: bool,
}

/// The places of each pair of brackets that has something in it.
pub fn pairs(body: &[Lexeme<'_>]) -> Vec<[usize; 2]> {
    let (mut pairs, mut open) = (Vec::new(), Vec::<usize>::new());
    for (at, lexeme) in body.iter().enumerate() {
        if lexeme.is_any("([{") {
            open.push(at);
        } else if let Some(start) =
            open.pop_if(|start| ["()", "[]", "{}"].contains(&&*[body[*start].text, lexeme.text].concat()))
            && at > start + 1
            && !body[start + 1].is("|")
            && !body[at - 1].is("|")
        {
            pairs.push([start, at]);
        }
    }
    pairs
}

fn is_operand(lexeme: &Lexeme<'_>) -> bool {
    matches!(lexeme.kind, Rule::angled | Rule::name | Rule::literal | Rule::class)
}

/// Whether a lexeme repeats what it touches, and is no operator between two things.
fn is_suffix(body: &[Lexeme<'_>], at: usize, is_quoted: bool) -> bool {
    let (Some(lexeme), Some(before)) = (body.get(at), at.checked_sub(1).map(|at| &body[at])) else {
        return false;
    };
    let follows_symbol = is_operand(before) || before.is_any(")]}");
    if lexeme.kind == Rule::ellipsis {
        return (before.kind == Rule::angled && lexeme.is_glued)
            || (before.is_any("]}") && lexeme.text != "..");
    }
    let is_infix = body.get(at + 1).is_some_and(|next| next.is_glued && (is_operand(next) || next.is("(")));
    lexeme.is_any("*+?") && follows_symbol && (is_quoted || (lexeme.is_glued && !is_infix))
}

impl Brackets {
    pub fn of(chunks: &[Chunk<'_>]) -> Self {
        let all = || chunks.iter().flat_map(|chunk| &chunk.body);
        let has_bare_sign = all()
            .any(|one| one.kind == Rule::terminal || (one.kind == Rule::sign && !one.is_any("|()[]{}*+?")));
        let has_infix = chunks
            .iter()
            .flat_map(|chunk| chunk.body.windows(2))
            .any(|pair| pair[0].is_any("*+") && !pair[0].is_glued && is_operand(&pair[1]));
        let is_quoted = all().any(|one| one.kind == Rule::literal) && !has_bare_sign && !has_infix;
        let mut found = Self {
            are_operators: false,
            doubtful: None,
            is_quoted,
            braces_only_group: false,
            has_ellipses: false,
        };
        let mut is_sure = is_quoted || all().any(|one| one.kind == Rule::class);
        for Chunk { body, .. } in chunks {
            for at in (0..body.len()).filter(|&at| is_suffix(body, at, is_quoted)) {
                is_sure = true;
                found.braces_only_group |= body[at - 1].is("}");
                found.has_ellipses |= body[at].kind == Rule::ellipsis;
            }
            let may_be_operators = |&[start, end]: &[usize; 2]| {
                !body[start].is("(") || body[start..end].iter().any(|one| one.is("|"))
            };
            for [start, end] in pairs(body).into_iter().filter(may_be_operators) {
                let inside = &body[start + 1..end];
                // As in `<term> { + <term> }` and `[ else <statement> ]`.
                let has_separator =
                    inside[0].kind != Rule::angled && inside[inside.len() - 1].kind == Rule::angled;
                let repeats_last = start > 0
                    && inside.iter().any(|one| one.kind == Rule::angled && one.text == body[start - 1].text);
                found.are_operators |= has_separator
                    || inside.iter().any(|one| one.is("|"))
                    || (body[start].is("{") && repeats_last);
                found.doubtful.get_or_insert(body[start].span.start..body[end].span.end);
            }
        }
        found.are_operators |= is_sure;
        found.doubtful.take_if(|_| is_sure);
        found
    }

    /// Makes a terminal of each sign of a rule that is no operator.
    pub fn mark_terminals(&self, body: &mut [Lexeme<'_>]) {
        let is_suffix = |at: usize| self.are_operators && is_suffix(body, at, self.is_quoted);
        // A rule that is one sign defines that sign, and `a | ... | z` is a range.
        let is_gap = |at: usize| {
            body[at].kind == Rule::ellipsis
                && at > 1
                && at + 2 < body.len()
                && body[at - 1].is("|")
                && body[at + 1].is("|")
        };
        let is_range = |at: usize| {
            body[at].kind == Rule::ellipsis
                && at > 0
                && at + 1 < body.len()
                && [at - 1, at + 1].iter().all(|&end| body[end].kind == Rule::literal)
        };
        let mut is_operator: Vec<bool> = (0..body.len())
            .map(|at| (body[at].is("|") && body.len() > 1) || is_suffix(at) || is_gap(at) || is_range(at))
            .collect();
        for [start, end] in pairs(body).into_iter().filter(|_| self.are_operators) {
            let has_bar = body[start..end].iter().any(|one| one.is("|"));
            let needs_suffix = body[start].is("(") || (self.braces_only_group && !self.has_ellipses);
            let is_meant = match self.is_quoted {
                true => !body[start].is("(") || end > start + 2 || is_suffix(end + 1),
                false => !needs_suffix || is_suffix(end + 1) || has_bar,
            };
            (is_operator[start], is_operator[end]) = (is_meant, is_meant);
        }
        for (lexeme, is_operator) in body.iter_mut().zip(is_operator) {
            if !is_operator && matches!(lexeme.kind, Rule::sign | Rule::ellipsis | Rule::defines) {
                lexeme.kind = Rule::terminal;
            }
        }
    }
}
