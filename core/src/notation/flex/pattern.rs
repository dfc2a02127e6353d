//! Reads the pattern of a rule. As in Flex, a definition is put in as text, and so may hold a `^` or a `$`.

use regex_syntax::hir::ClassBytes;
use rustc_hash::FxHashMap;

use super::shape::{Shape, in_any_case, set_of};
use crate::notation::c::escape;
use crate::source::{Error, Result, Span, did_you_mean};

/// How deep brackets and repetitions may nest, and how many parts a pattern may have with its definitions put in.
const MAX_DEPTH: usize = 100;
const MAX_PARTS: usize = 200_000;
/// Word processors put it where a blank was.
const NO_BREAK_SPACE: &[u8] = "\u{A0}".as_bytes();

/// What the first section of a file says about patterns.
#[derive(Default)]
pub struct Context<'a> {
    pub definitions: FxHashMap<&'a str, Span>,
    pub is_caseless: bool,
    /// As in the first Lex: a definition gets no brackets, and a count repeats all that stands before it.
    pub is_lex: bool,
    pub is_posix: bool,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub at_line_start: bool,
    pub token: Shape,
    /// What must follow.
    pub context: Option<Shape>,
}

#[derive(Clone, Copy)]
struct Flags {
    is_caseless: bool,
    dot_takes_all: bool,
    skips_blanks: bool,
}

struct Reader<'a> {
    text: &'a str,
    context: &'a Context<'a>,
    /// What is left of the rule, and then of each definition that is being put in.
    pieces: Vec<Span>,
    has_context: bool,
    parts: usize,
    depth: usize,
}

/// The pattern that begins at an offset, and its end.
pub fn read(text: &str, start: usize, context: &Context<'_>) -> Result<(Pattern, usize)> {
    let mut reader = Reader {
        text,
        context,
        pieces: Vec::from_iter(Some(start..text.len())),
        has_context: false,
        parts: 0,
        depth: 0,
    };
    let flags = Flags { is_caseless: context.is_caseless, dot_takes_all: false, skips_blanks: false };
    while reader.open_definition(flags)? {}
    let at_line_start = reader.takes(b"^");
    let token = reader.choice(flags)?;
    reader.has_context = reader.takes(b"/");
    let mut after = Vec::new();
    if reader.has_context {
        after.push(reader.choice(flags)?);
    }
    if reader.takes(b"$") {
        after.push(Shape::byte(b'\n'));
    }
    match reader.rest() {
        [b')', ..] => Err(reader.error("this `)` closes no bracket")),
        [b'/', ..] => {
            Err(reader.error("a pattern can have only one trailing context").hint("`\\/` is the sign itself"))
        }
        _ if reader.pieces.len() > 1 => Err(reader.blank_in_definition()),
        _ => Ok((
            Pattern {
                at_line_start,
                token,
                context: (!after.is_empty()).then(|| joined(after, Shape::Sequence)),
            },
            reader.pieces[0].start,
        )),
    }
}

fn joined(mut parts: Vec<Shape>, all: fn(Vec<Shape>) -> Shape) -> Shape {
    if parts.len() == 1 { parts.remove(0) } else { all(parts) }
}

fn is_blank(rest: &[u8]) -> bool {
    matches!(rest, [] | [b' ' | b'\t' | b'\n', ..] | [b'\r', b'\n', ..]) || rest.starts_with(NO_BREAK_SPACE)
}

/// The name that a text begins with.
pub fn name_in(text: &str) -> &str {
    let length = text
        .find(|letter: char| !letter.is_ascii_alphanumeric() && !"_-".contains(letter))
        .unwrap_or(text.len());
    if text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
        &text[..length]
    } else {
        ""
    }
}

fn named_class(name: &str) -> Option<ClassBytes> {
    Some(set_of(match name {
        "alnum" => &[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')],
        "alpha" => &[(b'A', b'Z'), (b'a', b'z')],
        "blank" => &[(b'\t', b'\t'), (b' ', b' ')],
        "cntrl" => &[(0, 31), (127, 127)],
        "digit" => &[(b'0', b'9')],
        "graph" => &[(b'!', b'~')],
        "lower" => &[(b'a', b'z')],
        "print" => &[(b' ', b'~')],
        "punct" => &[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')],
        "space" => &[(b'\t', b'\r'), (b' ', b' ')],
        "upper" => &[(b'A', b'Z')],
        "xdigit" => &[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')],
        _ => return None,
    }))
}

impl<'a> Reader<'a> {
    fn top(&self) -> Span {
        self.pieces[self.pieces.len() - 1].clone()
    }

    /// Of the innermost piece.
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.top()]
    }

    fn rest_as_text(&self) -> &'a str {
        self.text.get(self.top()).unwrap_or_default()
    }

    fn pass(&mut self, length: usize) {
        let last = self.pieces.len() - 1;
        self.pieces[last].start += length;
    }

    fn takes(&mut self, sign: &[u8]) -> bool {
        let is_next = self.rest().starts_with(sign);
        self.pass(if is_next { sign.len() } else { 0 });
        self.close_definitions(1);
        is_next
    }

    /// Goes back from those that have been read, as long as so many pieces are left.
    fn close_definitions(&mut self, least: usize) {
        while self.pieces.len() > least && self.top().is_empty() {
            self.pieces.pop();
        }
    }

    fn error(&self, message: &str) -> Error {
        Error::new(message).at(self.top().start..self.text.len().min(self.top().start + 1))
    }

    fn blank_in_definition(&self) -> Error {
        self.error("a blank ends a pattern, in a definition too").hint("put it in quotes")
    }

    /// The definition that is used next, and the length of that use.
    fn usage(&self) -> Result<Option<(Span, usize)>> {
        let name = self.rest_as_text().strip_prefix('{').map_or("", name_in);
        if name.is_empty() || self.rest().get(name.len() + 1) != Some(&b'}') {
            return Ok(None);
        }
        let at = self.top().start..self.top().start + name.len() + 2;
        let known = &self.context.definitions;
        let Some(definition) = known.get(name) else {
            let error = Error::new(format!("there is no definition of {name}")).at(at);
            return Err(error.with_help(did_you_mean(name, known.keys().copied())));
        };
        if self.pieces[1..].iter().any(|open| open.end == definition.end) {
            return Err(Error::new(format!("the definition of {name} depends on itself")).at(at));
        }
        Ok(Some((definition.clone(), at.len())))
    }

    /// Goes into the next definition if Flex would put no brackets around it, and says whether it has.
    fn open_definition(&mut self, flags: Flags) -> Result<bool> {
        let Some((definition, length)) = self.usage()? else { return Ok(false) };
        let is_last = self.has_context
            && !flags.skips_blanks
            && self.pieces.len() == 1
            && is_blank(&self.rest()[length..]);
        let own = &self.text[definition.clone()];
        let is_bare = self.context.is_lex || own.starts_with('^') || own.ends_with('$') || is_last;
        if is_bare {
            self.count_part()?;
            self.pass(length);
            self.pieces.push(definition);
        }
        Ok(is_bare)
    }

    fn count_part(&mut self) -> Result<()> {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            Err(self.error("with its definitions put in, this pattern is too long"))
        } else {
            Ok(())
        }
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            Err(self.error(&format!("this pattern nests more than {MAX_DEPTH} deep")))
        } else {
            Ok(())
        }
    }

    /// Passes over comments, and over blanks where those do not end the pattern.
    fn pass_comments(&mut self, flags: Flags) -> Result<()> {
        loop {
            let rest = self.rest();
            let end_of = |closer: &str| {
                let end = memchr::memmem::find(&rest[2..], closer.as_bytes()).map(|at| 2 + at + closer.len());
                end.ok_or_else(|| self.error("this comment is never closed"))
            };
            let length = match rest {
                [b'(', b'?', b'#', ..] => end_of(")")?,
                [b'/', b'*', ..] if flags.skips_blanks => end_of("*/")?,
                [byte, ..] if flags.skips_blanks && byte.is_ascii_whitespace() => 1,
                _ => return Ok(()),
            };
            self.pass(length);
        }
    }

    fn choice(&mut self, flags: Flags) -> Result<Shape> {
        let (outer, floor) = (self.depth, self.pieces.len());
        self.deepen()?;
        let mut choices = vec![self.sequence(flags, floor)?];
        while self.rest().starts_with(b"|") {
            self.pass(1);
            choices.push(self.sequence(flags, floor)?);
        }
        self.depth = outer;
        Ok(joined(choices, Shape::Choice))
    }

    /// It leaves no piece among the first `floor`, unless it is the whole pattern.
    fn sequence(&mut self, flags: Flags, floor: usize) -> Result<Shape> {
        let (mut parts, outer) = (Vec::new(), self.depth);
        loop {
            self.close_definitions(if outer == 1 { 1 } else { floor });
            self.pass_comments(flags)?;
            if (self.top().is_empty() && self.pieces.len() > floor) || self.open_definition(flags)? {
                continue;
            }
            match self.rest() {
                [b'|' | b')' | b'/', ..] => break,
                [b'$', after @ ..] if outer == 1 && self.is_over_after(after) => break,
                rest if is_blank(rest) => break,
                _ => {}
            }
            if let Some((least, most, is_count)) = self.repetition()? {
                self.deepen()?;
                let takes_all = is_count && (self.context.is_lex || self.context.is_posix);
                let first = if takes_all { 0 } else { parts.len().saturating_sub(1) };
                let item: Vec<Shape> = parts.drain(first..).collect();
                if item.is_empty() {
                    return Err(self
                        .error("there is nothing to repeat before this")
                        .hint("put a sign in quotes to match it"));
                }
                parts.push(Shape::Repeat(joined(item, Shape::Sequence).into(), least, most));
            } else {
                self.depth = outer;
                parts.push(self.atom(flags)?);
            }
        }
        self.depth = outer;
        if parts.is_empty() {
            Err(self.error("a pattern is expected here"))
        } else {
            Ok(joined(parts, Shape::Sequence))
        }
    }

    /// Whether the pattern ends where this is left of the innermost piece.
    fn is_over_after(&self, rest: &[u8]) -> bool {
        let outer = self.pieces.iter().rev().skip(1).map(|piece| &self.text.as_bytes()[piece.clone()]);
        [rest].into_iter().chain(outer).find(|own| !own.is_empty()).is_none_or(is_blank)
    }

    /// With whether it is written as a count.
    fn repetition(&mut self) -> Result<Option<(u32, Option<u32>, bool)>> {
        let (least, most, length) = match self.rest() {
            [b'*', ..] => (0, None, 1),
            [b'+', ..] => (1, None, 1),
            [b'?', ..] => (0, Some(1), 1),
            [b'{', b'0'..=b'9', ..] => {
                let malformed = || self.error("a count is written `{2}`, `{2,}` or `{2,5}`");
                let (inside, _) = self.rest_as_text()[1..].split_once('}').ok_or_else(malformed)?;
                let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
                let number = |digits: &str| digits.parse::<u32>().map_err(|_| malformed());
                let (least, most) =
                    (number(least)?, if most.is_empty() { None } else { Some(number(most)?) });
                if most.is_some_and(|most| most < least) {
                    return Err(malformed());
                }
                (least, most, inside.len() + 2)
            }
            _ => return Ok(None),
        };
        self.pass(length);
        Ok(Some((least, most, length > 1)))
    }

    fn atom(&mut self, flags: Flags) -> Result<Shape> {
        self.count_part()?;
        if let Some((definition, length)) = self.usage()? {
            self.pass(length);
            self.pieces.push(definition);
            let inside = self.choice(flags)?;
            return match self.rest() {
                [] => {
                    self.pieces.pop();
                    Ok(inside)
                }
                [b'/' | b')', ..] => Err(self
                    .error("this sign cannot stand in a definition that is put in brackets")
                    .hint("put it in quotes")),
                _ => Err(self.blank_in_definition()),
            };
        }
        match self.rest() {
            [b'(', ..] => self.group(flags),
            [b'[', ..] => self.classes(flags),
            [b'"', ..] => self.string(flags),
            [b'{' | b'}', ..] => Err(self
                .error("this brace belongs to no count and no definition")
                .hint("put it in quotes to match it")),
            [b'.', ..] => {
                self.pass(1);
                Ok(Shape::Set(set_of(if flags.dot_takes_all { &[(0, 255)] } else { &[(0, 9), (11, 255)] })))
            }
            _ => Ok(self.letter(flags)),
        }
    }

    /// One byte, perhaps escaped. There must be one.
    fn byte(&mut self) -> u8 {
        let (byte, length) = match self.rest() {
            [b'\\', rest @ ..] => escape(rest),
            rest => (rest[0], 0),
        };
        self.pass(1 + length);
        byte
    }

    fn letter(&mut self, flags: Flags) -> Shape {
        let byte = self.byte();
        if flags.is_caseless { Shape::Set(in_any_case(set_of(&[(byte, byte)]))) } else { Shape::byte(byte) }
    }

    fn group(&mut self, mut flags: Flags) -> Result<Shape> {
        let unclosed =
            self.error("this `(` is never closed").hint("a blank ends a pattern, unless it is in quotes");
        self.pass(1);
        if self.rest().starts_with(b"?") {
            let mut is_on = true;
            loop {
                self.pass(1);
                match self.rest().first() {
                    Some(b'i') => flags.is_caseless = is_on,
                    Some(b's') => flags.dot_takes_all = is_on,
                    Some(b'x') => flags.skips_blanks = is_on,
                    Some(b'-') => is_on = false,
                    Some(b':') => break self.pass(1),
                    _ => {
                        return Err(
                            self.error("the options of a group are `i`, `s` and `x`, as in `(?i-s:…)`")
                        );
                    }
                }
            }
        }
        let inside = self.choice(flags)?;
        match self.rest() {
            [b')', ..] => self.pass(1),
            [b'/', ..] => {
                return Err(self
                    .error("a trailing context cannot stand in brackets")
                    .hint("`\\/` is the sign itself"));
            }
            _ => return Err(unclosed),
        }
        Ok(inside)
    }

    fn string(&mut self, flags: Flags) -> Result<Shape> {
        let (unclosed, mut parts) = (self.error("this quote is never closed"), Vec::new());
        self.pass(1);
        loop {
            match self.rest() {
                [] | [b'\n', ..] => return Err(unclosed),
                [b'"', ..] => break self.pass(1),
                _ => parts.push(self.letter(flags)),
            }
            self.count_part()?;
        }
        Ok(joined(parts, Shape::Sequence))
    }

    /// One class, or several with `{-}` or `{+}` between them.
    fn classes(&mut self, flags: Flags) -> Result<Shape> {
        let mut set = self.class(flags)?;
        while let [b'{', sign @ (b'-' | b'+'), b'}', b'[', ..] = self.rest() {
            self.pass(3);
            let other = self.class(flags)?;
            if *sign == b'-' { set.difference(&other) } else { set.union(&other) }
        }
        Ok(Shape::Set(set))
    }

    fn class(&mut self, flags: Flags) -> Result<ClassBytes> {
        let unclosed = self.error("this `[` is never closed");
        let is_negated = self.rest().starts_with(b"[^");
        self.pass(1 + usize::from(is_negated));
        let (mut set, mut is_first) = (ClassBytes::empty(), true);
        loop {
            match self.rest() {
                [] | [b'\n', ..] => return Err(unclosed),
                [b']', ..] if !is_first => break self.pass(1),
                _ => set.union(&self.member(flags)?),
            }
            is_first = false;
        }
        if is_negated {
            set.negate();
        }
        Ok(set)
    }

    fn member(&mut self, flags: Flags) -> Result<ClassBytes> {
        if let Some(inside) = self.rest_as_text().strip_prefix("[:")
            && let name = name_in(inside.strip_prefix('^').unwrap_or(inside))
            && let length = name.len() + usize::from(inside.starts_with('^'))
            && inside[length..].starts_with(":]")
        {
            let mut set = named_class(&name.to_ascii_lowercase())
                .ok_or_else(|| self.error(&format!("there is no class [:{name}:]")))?;
            self.pass(length + 4);
            if flags.is_caseless {
                set.case_fold_simple();
            }
            if inside.starts_with('^') {
                set.negate();
                // Flex leaves out what is unclear.
                if flags.is_caseless && matches!(name, "upper" | "lower") {
                    set = ClassBytes::empty();
                }
            }
            return Ok(set);
        }
        let (backwards, first) = (self.error("this range ends before it begins"), self.byte());
        let mut last = first;
        if matches!(self.rest(), [b'-', next, ..] if !b"]\n".contains(next)) {
            self.pass(1);
            last = self.byte();
        }
        let mut set = if first <= last { set_of(&[(first, last)]) } else { return Err(backwards) };
        // A range is only taken in the other case too if both its ends are letters of one case.
        if flags.is_caseless
            && first.is_ascii_alphabetic()
            && last.is_ascii_alphabetic()
            && first ^ 32 <= last ^ 32
        {
            set.union(&set_of(&[(first ^ 32, last ^ 32)]));
        }
        Ok(set)
    }
}
