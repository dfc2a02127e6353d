//! One line of a rule's body as a list of pieces, with what the module's habits make of them.
//! Without habits, the pieces are the lexemes.

use super::cutting::{Cut, cut};
use super::habits::{Habit, Manner};
use super::lexemes::{Lexeme, Rule, lex};
use super::operators::{with_operators, with_ranges};
use crate::grammar::typography::{NEARLY_EMPTY, with_plain_primes};
use crate::grammar::{Element, Form, Text};
use crate::source::{Error, Result, Span};

pub const ARROWS: [&str; 4] = ["-->", "->", "→", "⟶"];

#[derive(Clone)]
pub struct Piece<'a> {
    pub kind: Kind<'a>,
    pub text: &'a str,
    pub span: Span,
}

#[derive(Clone)]
pub enum Kind<'a> {
    Word,
    Bar,
    /// That of a further rule on the line.
    Head,
    Element(Element),
    Other(Lexeme<'a>),
}

impl<'a> Piece<'a> {
    pub fn of(lexeme: Lexeme<'a>) -> Self {
        let (text, span) = (lexeme.text(), lexeme.span());
        let kind = match lexeme.kind() {
            Rule::word => Kind::Word,
            Rule::bar => Kind::Bar,
            _ => Kind::Other(lexeme),
        };
        Self { kind, text, span }
    }

    pub fn is_word(&self) -> bool {
        matches!(self.kind, Kind::Word)
    }

    pub fn is_bar(&self) -> bool {
        matches!(self.kind, Kind::Bar)
    }

    /// Whether it ends an alternative.
    pub fn is_border(&self) -> bool {
        matches!(self.kind, Kind::Bar | Kind::Head)
    }

    /// Whether it is not in quotes or slashes.
    fn is_bare(&self) -> bool {
        match &self.kind {
            Kind::Other(lexeme) => lexeme.kind() == Rule::stray,
            kind => matches!(kind, Kind::Word),
        }
    }

    pub fn name(&self) -> Text {
        with_plain_primes(self.text).into()
    }

    /// As words with these texts, which together are all of it.
    fn parts(&self, texts: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let (mut parts, mut start) = (Vec::new(), self.span.start);
        for text in texts.into_iter().filter(|text| !text.is_empty()) {
            parts.push(Self { kind: Kind::Word, text, span: start..start + text.len() });
            start += text.len();
        }
        parts
    }
}

/// `opens_rule` is false for a line that continues one.
pub fn pieces<'a>(
    text: &'a str,
    span: Span,
    (form, opens_rule): (Form, bool),
    manner: Manner<'_>,
) -> Result<Vec<Piece<'a>>> {
    let mut pieces = lexed(text, span.clone(), form, manner)?;
    if manner.habits.is_empty() {
        return Ok(pieces);
    }
    for habit in manner.habits {
        let Habit::Comment(signs) = habit else { continue };
        while let Some(start) = opener(&pieces, text, signs)
            && let Some(end) = comment_end(signs, &text[..span.end], start)
        {
            let first = pieces.iter().position(|piece| piece.span.end > start).unwrap_or(0);
            let before = pieces.split_off(first)[0].span.start..start;
            pieces.extend(lexed(text, before, form, manner)?);
            pieces.extend(lexed(text, end..span.end, form, manner)?);
        }
    }
    pieces.pop_if(|last| manner.has(&Habit::RuleNumbers) && last.is_word() && is_rule_number(last.text));
    if let Some(last) = pieces.pop_if(|last| last.is_bare() && ending(last.text, manner).is_some()) {
        let kept = last.span.start..last.span.end - ending(last.text, manner).unwrap_or(0);
        pieces.extend(lexed(text, kept, form, manner)?);
    }
    if form == Form::Textbook {
        pieces = with_habits_of_words(pieces, text, manner);
    }
    if opens_rule && manner.has(&Habit::LeadingBar) && pieces.first().is_some_and(Piece::is_bar) {
        pieces.remove(0);
    }
    Ok(pieces)
}

fn lexed<'a>(text: &'a str, mut span: Span, form: Form, manner: Manner<'_>) -> Result<Vec<Piece<'a>>> {
    if form == Form::Textbook
        && let Some(pieces) = plain_words(text, span.clone())
    {
        return Ok(pieces);
    }
    let entry = if form == Form::Textbook { Rule::textbook_body } else { Rule::ebnf_body };
    let mut pieces = Vec::new();
    loop {
        let lexemes = lex(entry, text, span.clone())
            .map_err(|at| Error::new("this cannot be read as a rule").at(at))?;
        let end = lexemes.last().map_or(span.start, |last| last.span().end);
        pieces.extend(lexemes.into_iter().map(Piece::of));
        let Some(start) = text[end..span.end].find('#').map(|at| end + at) else { return Ok(pieces) };
        let (kind, length) = match character_number(&text[start..span.end]) {
            Some((letter, length)) if manner.has(&Habit::CharacterNumbers) => {
                (Kind::Element(Element::literal(letter.to_string())), length)
            }
            _ if form == Form::Textbook && manner.has(&Habit::Hash) => (Kind::Word, 1),
            _ => return Ok(pieces),
        };
        span.start = start + length;
        pieces.push(Piece { kind, text: &text[start..span.start], span: start..span.start });
    }
}

/// Most lines are only words and bars between spaces. Each is cut twice, to read it and to doubt it, so these skip the lexer.
fn plain_words(text: &str, span: Span) -> Option<Vec<Piece<'_>>> {
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !b"\"'{#|".contains(&byte);
    let (mut pieces, mut start) = (Vec::new(), span.start);
    for word in text[span].split(' ') {
        let span = start..start + word.len();
        start = span.end + 1;
        let kind = match word {
            "" => continue,
            "|" => Kind::Bar,
            _ if word.bytes().all(is_plain) => Kind::Word,
            _ => return None,
        };
        pieces.push(Piece { kind, text: word, span });
    }
    Some(pieces)
}

/// The character that a text such as `#x2D` begins with, and the length of that.
pub fn character_number(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix("#x")?;
    let digits = &digits[..digits.find(|c: char| !c.is_alphanumeric()).unwrap_or(digits.len())];
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, 2 + digits.len()))
}

/// Where two signs first stand outside quotes.
pub fn opener(pieces: &[Piece<'_>], text: &str, signs: &str) -> Option<usize> {
    pieces.iter().filter(|piece| piece.is_bare()).find_map(|piece| match piece.text.find(signs) {
        Some(at) => Some(piece.span.start + at),
        None => text[piece.span.start..].starts_with(signs).then_some(piece.span.start),
    })
}

/// The length of the sign at the end of a word, if that ends rules.
fn ending(word: &str, manner: Manner<'_>) -> Option<usize> {
    manner.habits.iter().find_map(|habit| match habit {
        Habit::Ending(sign) if word.ends_with(&**sign) => Some(sign.len()),
        _ => None,
    })
}

fn with_habits_of_words<'a>(mut pieces: Vec<Piece<'a>>, text: &'a str, manner: Manner<'_>) -> Vec<Piece<'a>> {
    if manner.has(&Habit::SeveralRules) {
        pieces = with_heads(pieces, manner);
    }
    for habit in manner.habits {
        if let Habit::Bar(sign) = habit {
            pieces = with_bars(pieces, sign);
        }
    }
    if manner.has(&Habit::Ranges) {
        pieces = with_ranges(pieces);
    }
    for alternative in pieces.split_mut(Piece::is_border) {
        if let [only] = alternative
            && only.is_word()
            && manner.has(&Habit::Empty(only.text.into()))
        {
            only.kind = Kind::Element(Element::Word("ε".into()));
        }
    }
    for (habit, how) in [(Habit::Letters, Cut::Letters), (Habit::Signs, Cut::Signs)] {
        if manner.has(&habit) {
            pieces = with_words_cut(pieces, |word| {
                if NEARLY_EMPTY.contains(&word) { vec![word] } else { cut(word, how, manner.defines) }
            });
            break;
        }
    }
    if manner.has(&Habit::Suffixes) || manner.has(&Habit::Brackets) {
        pieces = with_operators(pieces, text, manner);
    }
    pieces
}

pub fn with_words_cut<'a>(pieces: Vec<Piece<'a>>, cut: impl Fn(&'a str) -> Vec<&'a str>) -> Vec<Piece<'a>> {
    let mut all = Vec::new();
    for piece in pieces {
        if piece.is_word() { all.extend(piece.parts(cut(piece.text))) } else { all.push(piece) }
    }
    all
}

/// What stands before the first arrow of a word, the arrow, and the rest.
pub fn around_arrow(word: &str) -> Vec<&str> {
    match ARROWS.iter().find_map(|arrow| Some((word.find(arrow)?, arrow.len()))) {
        Some((at, length)) => {
            let head = word[..at].rfind([',', ';']).map_or(0, |comma| comma + 1);
            vec![&word[..head], &word[head..at], &word[at..at + length], &word[at + length..]]
        }
        None => vec![word],
    }
}

/// A word before an arrow is a head, and a comma or an ending before that is dropped.
fn with_heads<'a>(pieces: Vec<Piece<'a>>, manner: Manner<'_>) -> Vec<Piece<'a>> {
    let mut all: Vec<Piece<'a>> = Vec::new();
    for piece in with_words_cut(pieces, around_arrow) {
        let is_arrow = piece.is_word() && ARROWS.contains(&piece.text);
        let Some(head) = all.pop_if(|last| is_arrow && last.is_word()) else {
            all.push(piece);
            continue;
        };
        let separator = |word: &str| ending(word, manner).or(word.ends_with([',', ';']).then_some(1));
        if let Some(last) = all.pop_if(|last| last.is_word() && separator(last.text).is_some()) {
            all.extend(last.parts([&last.text[..last.text.len() - separator(last.text).unwrap_or(0)]]));
        }
        all.push(Piece { kind: Kind::Head, ..head });
    }
    all
}

/// The sign is a symbol where an alternative begins with it.
fn with_bars<'a>(pieces: Vec<Piece<'a>>, sign: &str) -> Vec<Piece<'a>> {
    let around_sign = |part: &'a str| {
        <[&str; 2]>::from(part.split_at(part.strip_suffix(sign).map_or(part.len(), str::len)))
    };
    let mut pieces =
        with_words_cut(pieces, |word| word.split_inclusive(sign).flat_map(around_sign).collect());
    for at in 1..pieces.len() {
        if pieces[at].is_word() && pieces[at].text == sign && !pieces[at - 1].is_border() {
            pieces[at].kind = Kind::Bar;
        }
    }
    pieces
}

/// Where a comment ends that begins at `start` of a line. `None` if it needs a closer and has none.
pub fn comment_end(opener: &str, line: &str, start: usize) -> Option<usize> {
    let closer = match opener {
        "/*" => "*/",
        "(*" => "*)",
        _ => return Some(line.len()),
    };
    line[start + 2..].find(closer).map(|length| start + length + 4)
}

pub fn is_rule_number(word: &str) -> bool {
    let number = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    number.is_some_and(|number| {
        number.starts_with(|c: char| c.is_ascii_digit())
            && number.chars().all(|c| c.is_ascii_digit() || c == '.')
    })
}
