//! The lexemes of a text in one family of BNF, each with its place in the lines. Lexing never fails on prose.

use pest::Parser;

use super::survey::Survey;
use crate::source::{Error, Result, Span};

#[derive(pest_derive::Parser)]
#[grammar = "notation/bnf/bnf.pest"]
pub struct Bnf;

/// The dialects that have the same lexemes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Terminals are quoted, and names are not marked.
    Ebnf,
    /// Terminals need no quotes.
    Loose,
    Abnf,
    Pest,
}

#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    pub kind: Rule,
    pub text: &'a str,
    pub span: Span,
    /// For the first of a line: how far that is indented.
    pub indent: Option<usize>,
    pub follows_blank_line: bool,
    /// Whether it touches the one before.
    pub is_glued: bool,
    /// The comment right after it, or nothing.
    pub comment: &'a str,
}

pub struct Lexemes<'a> {
    pub all: Vec<Lexeme<'a>>,
    pub is_numbered: bool,
    /// The first brackets that could hold a name as well as a class of characters.
    pub doubtful: Option<Span>,
}

impl Lexeme<'_> {
    /// Whether it is that sign, as an operator.
    pub fn is(&self, sign: &str) -> bool {
        self.kind == Rule::sign && self.text == sign
    }

    pub fn is_any(&self, signs: &str) -> bool {
        self.kind == Rule::sign && signs.contains(self.text)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self.span.clone())
    }
}

/// The kind and the length of what a rule finds at the beginning of a text.
pub fn first(rule: Rule, text: &str) -> Option<(Rule, usize)> {
    let pair = Bnf::parse(rule, text).ok()?.next()?;
    Some((pair.as_rule(), pair.as_span().end()))
}

/// With `has_classes`, brackets that could be either are a class.
pub fn lex<'a>(
    text: &'a str,
    part: Span,
    family: Family,
    survey: &Survey,
    has_classes: bool,
) -> Result<Lexemes<'a>> {
    let mut lexemes = Lexemes { all: Vec::new(), is_numbered: false, doubtful: None };
    let (mut at, mut indent, mut breaks) = (part.start, Some(0), 0);
    while let Some(letter) = text[at..part.end].chars().next() {
        let rest = &text[at..part.end];
        if letter.is_whitespace() || letter == '\u{FEFF}' {
            if letter == '\n' || (letter == '\r' && !rest.starts_with("\r\n")) {
                (indent, breaks) = (Some(0), breaks + 1);
            } else if !matches!(letter, '\u{C}' | '\u{FEFF}') {
                indent = indent.map(|indent| if letter == '\t' { indent / 8 * 8 + 8 } else { indent + 1 });
            }
            at += letter.len_utf8();
            continue;
        }
        let begins_line = indent.is_some() && family != Family::Pest;
        if begins_line && let Some((kind, length)) = first(Rule::furniture, rest) {
            lexemes.is_numbered |= kind == Rule::numbering;
            at += rest.len() - rest[length..].trim_start_matches([' ', '\t']).len();
            continue;
        }
        let bracket =
            if matches!(family, Family::Ebnf | Family::Loose) { bracket(rest, family, survey) } else { None };
        let (kind, length) = match bracket {
            Some((Bracket::Class, length)) => (Rule::class, length),
            Some((Bracket::Either, length)) if has_classes => (Rule::class, length),
            _ => lexeme(rest, family, survey, begins_line),
        };
        if let Some((Bracket::Either, length)) = bracket {
            lexemes.doubtful.get_or_insert(at..at + length);
        }
        let (span, written) = (at..at + length, &rest[..length]);
        at = span.end;
        if kind == Rule::comment {
            if let Some((opener, closer)) =
                [("/*", "*/"), ("(*", "*)")].iter().find(|(opener, _)| written.starts_with(opener))
                && !written[2..].ends_with(closer)
            {
                return Err(
                    Error::new(format!("this `{opener}` comment never ends")).at(span.start..span.start + 2)
                );
            }
            lexemes.all.last_mut().into_iter().for_each(|last| last.comment = written);
            // A line with only a comment is not blank.
            breaks -= usize::from(indent.is_some() && breaks > 0);
            continue;
        }
        let is_glued = lexemes.all.last().is_some_and(|last| last.span.end == span.start);
        let (indent, follows_blank_line) = (indent.take(), std::mem::take(&mut breaks) > 1);
        let (kind, written) = match (kind, written) {
            (Rule::digraph, "(:") => (Rule::sign, "{"),
            (Rule::digraph, ":)") => (Rule::sign, "}"),
            (Rule::digraph, "(/") => (Rule::sign, "["),
            (Rule::digraph, _) => (Rule::sign, "]"),
            // It continues the rule above, whose name is left out.
            (Rule::defines, "=/")
                if indent.is_some() && lexemes.all.last().is_some_and(|last| last.indent.is_none()) =>
            {
                (Rule::sign, "/")
            }
            other => other,
        };
        lexemes.all.push(Lexeme {
            kind,
            text: written,
            span,
            indent,
            follows_blank_line,
            is_glued,
            comment: "",
        });
    }
    Ok(lexemes)
}

/// The families' own kinds of names, literals and comments are told apart no further.
fn lexeme(text: &str, family: Family, survey: &Survey, begins_line: bool) -> (Rule, usize) {
    let entry = match family {
        Family::Ebnf => Rule::ebnf,
        Family::Loose => Rule::loose,
        Family::Abnf => Rule::abnf,
        Family::Pest => Rule::peg,
    };
    let one_sign = (Rule::sign, text.chars().next().map_or(0, char::len_utf8));
    if family == Family::Loose
        && begins_line
        && ["//", "# ", "/*", "(* "].iter().any(|opener| text.starts_with(opener))
    {
        return first(Rule::comment, text).unwrap_or(one_sign);
    }
    let (kind, length) = first(entry, text).unwrap_or(one_sign);
    let written = &text[..length];
    match kind {
        Rule::abnf_name | Rule::pest_name | Rule::word => (Rule::name, length),
        Rule::abnf_literal | Rule::pest_literal => (Rule::literal, length),
        Rule::abnf_comment | Rule::pest_comment | Rule::loose_comment => (Rule::comment, length),
        Rule::abnf_prose => (Rule::prose, length),
        Rule::operator => (Rule::terminal, length),
        // `< a >` may be a name or a comparison, and `" <text> "` is a text between two terminals.
        Rule::angled if written.starts_with("< ") && !survey.defines(&angled_name(written)) => one_sign,
        Rule::literal if family == Family::Loose && holds_name(written, survey) => one_sign,
        Rule::defines if written == "=/" && family != Family::Abnf => (Rule::defines, 1),
        kind => (kind, length),
    }
}

fn holds_name(literal: &str, survey: &Survey) -> bool {
    let mut inside = literal.split('<').skip(1).filter_map(|rest| rest.split_once('>'));
    literal.contains(" | ") || inside.any(|(name, _)| survey.defines(name))
}

/// What stands between angle brackets, with single spaces.
pub fn angled_name(written: &str) -> String {
    let words: Vec<&str> = written.trim_matches(['<', '>', '⟨', '⟩']).split_whitespace().collect();
    words.join(" ")
}

#[derive(Clone, Copy)]
enum Bracket {
    Class,
    Either,
}

/// The brackets that a text begins with, unless they surely hold an option.
fn bracket(text: &str, family: Family, survey: &Survey) -> Option<(Bracket, usize)> {
    const LONGEST: usize = 20_000;
    let rest = text.strip_prefix('[')?;
    let line = rest[..rest.floor_char_boundary(LONGEST)].lines().next()?;
    let whole = &line[..line.find(']').filter(|&at| at > 0)?];
    let has_number =
        whole.contains("#x") && !whole.contains(['"', '\'', '[', '|']) && !whole.starts_with(' ');
    if (survey.has_only_classes && first(Rule::comment, &text[..whole.len() + 2]).is_none()) || has_number {
        return Some((Bracket::Class, whole.len() + 2));
    }
    let is_negated = rest.starts_with('^');
    let ends = |letter: char| !is_negated && (letter == '[' || letter.is_whitespace());
    let inside = Some(whole).filter(|whole| !whole.contains(ends))?;
    let length = inside.len();
    // `['0-9]` has no literal, as `[']']` has.
    let has_lone_quote =
        inside.starts_with(['"', '\'']) && length > 1 && line.matches(&inside[..1]).count() == 1;
    let name = first(Rule::name, inside).map(|(_, length)| &inside[..length]);
    let is_range = matches!(inside.as_bytes(), [low, b'-', high, ..] if low.is_ascii_alphanumeric() && high.is_ascii_alphanumeric() && low < high);
    let is_case_pair =
        inside.len() == 2 && name.is_some() && inside.as_bytes()[0] ^ inside.as_bytes()[1] == 0x20;
    let kind = match name {
        Some(name) if survey.defines(name) => return None,
        _ if is_range || inside.starts_with("#x") || (is_negated && length > 1) => Bracket::Class,
        _ if family == Family::Loose || inside.to_lowercase().starts_with("vc:") => return None,
        _ if is_case_pair || ["'\"", "\"'"].contains(&inside) || has_lone_quote || inside.contains("#x") => {
            Bracket::Class
        }
        Some(_) if inside.contains('\\') => Bracket::Class,
        Some(name) if name == inside => Bracket::Either,
        Some(_) if inside.contains(['"', '\'', '|', '(', '{']) => return None,
        _ if inside.starts_with(['"', '\'', '(', '{', '‘', '“', '`'])
            || first(Rule::angled, inside).is_some() =>
        {
            return None;
        }
        _ => Bracket::Class,
    };
    Some((kind, length + 2))
}
