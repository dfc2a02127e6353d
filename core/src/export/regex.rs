//! Token patterns in Flex's notation, which reads bytes, and in the W3C's EBNF, which reads characters.
//! Neither has repetitions that stop early, so a pattern with one is first rebuilt from its automaton.

use std::collections::BTreeMap;

use regex_syntax::hir::{
    Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition,
};
use regex_syntax::utf8::Utf8Sequences;

use crate::grammar::{Matcher, Pattern, pattern_tree};
use crate::scan::Machines;
use crate::source::{Budget, Result};

/// A class that needs more sequences of bytes than this would make Flex's tables huge.
const SEQUENCES: usize = 24;
/// Rebuilding can grow a pattern exponentially in the states of its automaton.
const STATES: usize = 16;
const NO_END: &str = "the end of the text cannot be part of it";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Flex,
    Ebnf,
}

pub struct Writer<'a> {
    pub dialect: Dialect,
    /// What the pattern is for.
    pub subject: &'a str,
    pub warnings: &'a mut Vec<String>,
    pub budget: &'a Budget,
}

impl Writer<'_> {
    pub fn write(&mut self, matcher: &Matcher) -> Result<String> {
        let pattern = matcher.regex();
        let mut tree = pattern_tree(&pattern).unwrap_or_else(|_| Hir::fail());
        if let (Matcher::Caseless(text), Dialect::Flex) = (matcher, self.dialect)
            && text.is_ascii()
        {
            return Ok(format!("(?i:{})", self.literal(text)));
        }
        if Pattern::compile(&pattern, 0)?.is_reluctant {
            self.budget.check()?;
            if !tree.properties().look_set().is_empty() {
                self.warn(NO_END);
            }
            match rebuilt(matcher, &tree)? {
                Some(greedy) => tree = greedy,
                None => self.warn("its repetitions take as much as they can, not as little"),
            }
        }
        Ok(self.tree(&tree, 0))
    }

    fn warn(&mut self, message: &str) {
        let warning = format!("{}: {message}", self.subject);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// `level` is 0 among alternatives, 1 in a sequence and 2 before a repetition.
    fn tree(&mut self, tree: &Hir, level: u8) -> String {
        let gap = if self.dialect == Dialect::Flex { "" } else { " " };
        let (text, own) = match tree.kind() {
            HirKind::Empty => ("\"\"".to_owned(), 2),
            HirKind::Literal(bytes) => (
                self.literal_of_bytes(&bytes.0),
                if bytes.0.iter().all(u8::is_ascii_alphanumeric) { 2 } else { 1 },
            ),
            HirKind::Class(Class::Unicode(class)) => (self.class(class), 2),
            HirKind::Class(Class::Bytes(class)) => (self.class_of_bytes(class), 2),
            HirKind::Look(_) => {
                self.warn(NO_END);
                (self.class(&ClassUnicode::empty()), 2)
            }
            HirKind::Capture(capture) => return self.tree(&capture.sub, level),
            HirKind::Concat(parts) => {
                (parts.iter().map(|part| self.tree(part, 1)).collect::<Vec<_>>().join(gap), 1)
            }
            HirKind::Alternation(parts) => (
                parts.iter().map(|part| self.tree(part, 0)).collect::<Vec<_>>().join(&format!("{gap}|{gap}")),
                0,
            ),
            HirKind::Repetition(Repetition { min, max, sub, .. }) => {
                let is_any_length = max.is_none() && (*min == 0 || (*min == 1 && level == 0));
                let item = match sub.kind() {
                    HirKind::Class(Class::Unicode(class))
                        if is_any_length && let Some(bytes) = self.bytes_of_run(class) =>
                    {
                        bytes
                    }
                    _ => self.tree(sub, 2),
                };
                let spelled_out = |rest: Vec<String>| {
                    std::iter::repeat_n(item.clone(), *min as usize).chain(rest).collect::<Vec<_>>().join(gap)
                };
                let text = match (min, max) {
                    (0, Some(1)) => format!("{item}?"),
                    (0, None) => format!("{item}*"),
                    (1, None) => format!("{item}+"),
                    (_, max) if self.dialect == Dialect::Flex => {
                        format!("{item}{{{min},{}}}", max.map_or(String::new(), |max| max.to_string()))
                    }
                    (_, None) => spelled_out(vec![format!("{item}*")]),
                    (_, Some(max)) => spelled_out(vec![format!("{item}?"); (max - min) as usize]),
                };
                (text, 1)
            }
        };
        if own < level { format!("({text})") } else { text }
    }

    /// For Flex, a run of all but some ASCII characters is a run of all but those bytes.
    fn bytes_of_run(&self, class: &ClassUnicode) -> Option<String> {
        let mut others = class.clone();
        others.negate();
        if self.dialect != Dialect::Flex || !others.is_ascii() || others.ranges().is_empty() {
            return None;
        }
        let codes = others.iter().map(|range| (u32::from(range.start()), u32::from(range.end())));
        Some(format!("[^{}]", self.ranges(codes)))
    }

    /// In EBNF, the bytes above ASCII stand for all the characters above it.
    fn class_of_bytes(&mut self, class: &ClassBytes) -> String {
        if self.dialect == Dialect::Flex && !class.is_ascii() {
            return format!(
                "[{}]",
                self.ranges(class.iter().map(|range| (range.start().into(), range.end().into())))
            );
        }
        let letters = |range: &ClassBytesRange| {
            let last = if range.end().is_ascii() { range.end().into() } else { char::MAX };
            ClassUnicodeRange::new(range.start().min(0x80).into(), last)
        };
        self.class(&ClassUnicode::new(class.iter().map(letters)))
    }

    pub fn literal(&self, text: &str) -> String {
        self.literal_of_bytes(text.as_bytes())
    }

    fn literal_of_bytes(&self, bytes: &[u8]) -> String {
        if self.dialect == Dialect::Flex {
            let byte = |byte: u8| {
                if byte == b' ' || (byte.is_ascii_graphic() && !b"\"\\".contains(&byte)) {
                    char::from(byte).to_string()
                } else {
                    self.member(byte.into())
                }
            };
            return format!("\"{}\"", bytes.iter().copied().map(byte).collect::<String>());
        }
        let letters: Vec<char> = String::from_utf8_lossy(bytes).chars().collect();
        let piece = |piece: &[char]| match piece[0] {
            '"' => format!("'{}'", String::from_iter(piece)),
            first if first.is_control() => {
                piece.iter().map(|&letter| self.member(letter.into())).collect::<Vec<_>>().join(" ")
            }
            _ => format!("\"{}\"", String::from_iter(piece)),
        };
        letters
            .chunk_by(|one, other| (*one == '"', one.is_control()) == (*other == '"', other.is_control()))
            .map(piece)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn member(&self, code: u32) -> String {
        match (char::from_u32(code).unwrap_or_default(), self.dialect) {
            (letter, _) if letter.is_ascii_graphic() && !"\\[]^-\"#".contains(letter) => letter.to_string(),
            (_, Dialect::Ebnf) => format!("#x{code:X}"),
            ('\n', _) => r"\n".to_owned(),
            (sign, _) if sign.is_ascii_graphic() => format!("\\{sign}"),
            _ => format!("\\x{code:02X}"),
        }
    }

    fn ranges(&self, ranges: impl Iterator<Item = (u32, u32)>) -> String {
        // In EBNF a digit would run into the number before it, so a class with a number has only numbers.
        let ranges: Vec<_> = ranges.collect();
        let is_numeric = self.dialect == Dialect::Ebnf
            && ranges.iter().any(|&(first, last)| self.member(first).len() + self.member(last).len() > 2);
        let member = |code: u32| if is_numeric { format!("#x{code:X}") } else { self.member(code) };
        ranges
            .iter()
            .map(
                |&(first, last)| {
                    if first == last { member(first) } else { format!("{}-{}", member(first), member(last)) }
                },
            )
            .collect()
    }

    fn class(&mut self, class: &ClassUnicode) -> String {
        let codes = |class: &ClassUnicode| {
            class
                .iter()
                .map(|range| (u32::from(range.start()), u32::from(range.end())))
                .collect::<Vec<_>>()
                .into_iter()
        };
        if self.dialect == Dialect::Ebnf {
            let mut others = class.clone();
            others.negate();
            let is_negated = class.ranges().is_empty()
                || (class.ranges().last().is_some_and(|last| last.end() == char::MAX)
                    && !others.ranges().is_empty());
            return if is_negated {
                format!("[^{}]", self.ranges(codes(&others)))
            } else {
                format!("[{}]", self.ranges(codes(class)))
            };
        }
        let (mut low, mut high) = (class.clone(), class.clone());
        low.intersect(&ascii());
        high.difference(&ascii());
        let mut choices =
            Vec::from_iter((!low.ranges().is_empty()).then(|| format!("[{}]", self.ranges(codes(&low)))));
        let sequences: Vec<_> =
            high.iter().flat_map(|range| Utf8Sequences::new(range.start(), range.end())).collect();
        if sequences.len() > SEQUENCES {
            self.warn("a class of letters takes every character beyond ASCII");
        }
        if sequences.len() > SEQUENCES || high == beyond_ascii() {
            choices.push(r"[\xC2-\xF4][\x80-\xBF]+".to_owned());
        } else {
            choices.extend(sequences.iter().map(|bytes| {
                bytes
                    .into_iter()
                    .map(|range| {
                        format!("[{}]", self.ranges([(range.start.into(), range.end.into())].into_iter()))
                    })
                    .collect::<String>()
            }));
        }
        match &choices[..] {
            [] => r"[^\x00-\xFF]".to_owned(),
            [only] if high.ranges().is_empty() => only.clone(),
            _ => format!("({})", choices.join("|")),
        }
    }
}

fn ascii() -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new('\0', '\x7F')])
}

fn beyond_ascii() -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new('\u{80}', char::MAX)])
}

/// Whether the pattern treats all characters beyond ASCII alike. The pattern reader bounds the recursion.
fn is_blind_beyond_ascii(tree: &Hir) -> bool {
    match tree.kind() {
        HirKind::Literal(bytes) => bytes.0.is_ascii(),
        HirKind::Class(Class::Unicode(class)) => {
            let mut high = class.clone();
            high.difference(&ascii());
            high.ranges().is_empty() || high == beyond_ascii()
        }
        kind => kind.subs().iter().all(is_blind_beyond_ascii),
    }
}

/// A pattern for the texts that a matcher's automaton accepts, by eliminating its states (Brzozowski and McCluskey 1963).
fn rebuilt(matcher: &Matcher, tree: &Hir) -> Result<Option<Hir>> {
    const EXIT: usize = usize::MAX;
    let machines = Machines::new([(matcher.clone(), None)])?;
    let mut states = vec![machines.start([0])];
    let mut edges: BTreeMap<(usize, usize), Hir> = BTreeMap::from([((EXIT - 1, 0), Hir::empty())]);
    let join = |edges: &mut BTreeMap<_, Hir>, ends, more: Hir| {
        let all = edges.remove(&ends).into_iter().chain([more]).collect();
        edges.insert(ends, Hir::alternation(all));
    };
    let mut from = 0;
    while let Some(threads) = states.get(from).cloned() {
        if states.len() > STATES || !is_blind_beyond_ascii(tree) {
            return Ok(None);
        }
        let letters = ('\0'..='\x7F')
            .map(|letter| (letter, ClassUnicode::new([ClassUnicodeRange::new(letter, letter)])));
        let mut classes: BTreeMap<usize, ClassUnicode> = BTreeMap::new();
        for (letter, class) in letters.chain([('é', beyond_ascii())]) {
            let next = letter
                .to_string()
                .bytes()
                .fold(threads.clone(), |threads, byte| machines.step(&threads, Some(byte)));
            if !next.is_empty() {
                let to = states.iter().position(|known| *known == next).unwrap_or(states.len());
                if to == states.len() {
                    states.push(next);
                }
                classes.entry(to).or_insert_with(ClassUnicode::empty).union(&class);
            }
        }
        edges.extend(classes.into_iter().map(|(to, class)| ((from, to), Hir::class(Class::Unicode(class)))));
        edges.extend(machines.matched(&threads).next().map(|_| ((from, EXIT), Hir::empty())));
        from += 1;
    }
    for state in (0..states.len()).rev() {
        let looping = edges.remove(&(state, state)).map_or(Hir::empty(), |sub| {
            Hir::repetition(Repetition { min: 0, max: None, greedy: true, sub: Box::new(sub) })
        });
        let (ins, outs): (Vec<_>, Vec<_>) = edges
            .extract_if(.., |&(from, to), _| from == state || to == state)
            .partition(|&((_, to), _)| to == state);
        for (((from, _), before), ((_, to), after)) in
            ins.iter().flat_map(|one| outs.iter().map(move |other| (one, other)))
        {
            join(&mut edges, (*from, *to), Hir::concat(vec![before.clone(), looping.clone(), after.clone()]));
        }
    }
    Ok(Some(edges.into_values().next().unwrap_or_else(Hir::fail)))
}
