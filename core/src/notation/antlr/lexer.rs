//! ANTLR's lexer rules as `scan` rules. Fragments are put in where they are used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Alternative, Lexeme, Part, Rule};
use super::{Family, Located};
use crate::grammar::{Declaration, Element, FIRST_MODE, Scan, Switch, Text, Yield};
use crate::notation::{Reading, regex};
use crate::source::{Error, Result, did_you_mean, max_nesting};

/// A pattern cannot call itself, so a rule that does is written out this many times.
const RECURSION: usize = 8;

#[derive(Default)]
pub struct Tokens {
    /// Those that a parser can get, in order.
    pub names: Vec<Text>,
    /// The token of each rule that is just a literal.
    pub literals: FxHashMap<String, Text>,
    /// The names that a parser rule may use.
    pub known: FxHashSet<Text>,
}

struct Translator<'a> {
    rules: FxHashMap<&'a str, Located<'a>>,
    /// The rules that are being put in, outermost first.
    open: Vec<&'a str>,
    is_recursive: bool,
}

pub fn is_caseless(options: &[(Lexeme, Lexeme)]) -> Option<bool> {
    options.iter().find(|(name, _)| name.text == "caseInsensitive").map(|(_, value)| value.text == "true")
}

impl Tokens {
    pub fn declare(&mut self, family: &Family<'_>, reading: &mut Reading) -> Result<()> {
        let rules = family.rules(true)?;
        let mut translator = Translator {
            rules: rules.iter().map(|located| (&*located.rule.name.text, *located)).collect(),
            open: Vec::new(),
            is_recursive: false,
        };
        let modes: Vec<&str> = rules.iter().filter_map(|located| located.rule.mode.as_deref()).collect();
        if !rules.is_empty() {
            reading.declare(Declaration::NoLayout, 0..0);
        }
        for &Located { rule, file } in rules.iter().filter(|located| !located.rule.is_fragment) {
            let is_caseless =
                is_caseless(&rule.options).or(is_caseless(&family.0[0].outline.options)).unwrap_or(false);
            let name: Text = rule.name.text.as_str().into();
            // Commands belong to one alternative, so only those without any stay together.
            let has_commands = rule.alternatives.iter().any(|alternative| !alternative.commands.is_empty());
            for alternatives in rule.alternatives.chunks(if has_commands { 1 } else { usize::MAX }) {
                translator.open = vec![&rule.name.text];
                let pattern =
                    translator.alternatives(alternatives).map_err(|error| error.locate(file.source()))?;
                let matcher = regex::matcher(&pattern, is_caseless, &rule.name.span)
                    .map_err(|error| error.locate(file.source()))?;
                let mut scan = Scan {
                    modes: rule
                        .mode
                        .iter()
                        .filter(|mode| *mode != "DEFAULT_MODE")
                        .map(|mode| mode.as_str().into())
                        .collect(),
                    ..Scan::new(matcher, Yield::Token(Element::Name(name.clone())))
                };
                alternatives[0]
                    .commands
                    .iter()
                    .try_for_each(|command| obey(command, &modes, &mut scan))
                    .map_err(|error| error.locate(file.source()))?;
                if let Yield::Token(Element::Name(token)) = &scan.result
                    && self.known.insert(token.clone())
                {
                    self.names.push(token.clone());
                }
                reading.declare(Declaration::Scan(scan.into()), file.span(&rule.name.span));
            }
            if std::mem::take(&mut translator.is_recursive) {
                reading.warn_in(file.source(), format!("{name} calls itself, and is only matched up to {RECURSION} deep; `layout ::=` has no such limit"), rule.name.span.clone());
            }
            if let [Alternative { parts, .. }] = &rule.alternatives[..]
                && let [Part::Atom(only)] = &parts[..]
                && only.kind == Rule::literal
            {
                self.literals.entry(text(only)?).or_insert(name);
            }
        }
        Ok(())
    }
}

fn obey((command, argument): &(Lexeme, Option<Lexeme>), modes: &[&str], scan: &mut Scan) -> Result<()> {
    let mode = |name: &Lexeme| match &*name.text {
        "DEFAULT_MODE" | "0" => Ok(FIRST_MODE.into()),
        known if modes.contains(&known) => Ok(Text::from(known)),
        unknown => Err(name
            .error(format!("there is no mode {unknown}"))
            .with_help(did_you_mean(unknown, modes.iter().copied()))),
    };
    match (&*command.text, argument) {
        ("channel", Some(channel)) if matches!(&*channel.text, "0" | "DEFAULT_TOKEN_CHANNEL") => {}
        ("skip", None) | ("channel", Some(_)) => scan.result = Yield::Skip,
        ("more", None) => scan.result = Yield::More,
        ("type", Some(_)) if scan.result == Yield::Skip => {}
        ("type", Some(token)) => scan.result = Yield::Token(Element::Name(token.text.as_str().into())),
        ("popMode", None) => scan.switches.push(Switch::Pop),
        ("mode", Some(name)) => scan.switches.push(Switch::Begin(mode(name)?)),
        ("pushMode", Some(name)) => scan.switches.push(Switch::Push(mode(name)?)),
        _ => {
            return Err(command
                .error("this is no lexer command")
                .hint("they are skip, more, popMode, type(…), channel(…), mode(…) and pushMode(…)"));
        }
    }
    Ok(())
}

/// A character by its number, since it may be half of a pair; or a Unicode class as a pattern writes it.
enum Member {
    Code(u32),
    /// A `-` with no backslash.
    Dash,
    Class(String),
}

/// What stands between a literal's quotes or a set's brackets.
fn members(lexeme: &Lexeme) -> Result<Vec<Member>> {
    let (mut rest, mut members) = (&lexeme.text[1..lexeme.text.len() - 1], Vec::new());
    while let Some(first) = rest.chars().next() {
        let escaped = rest.strip_prefix('\\').and_then(|rest| rest.chars().next());
        let braced = rest
            .get(2..)
            .and_then(|rest| rest.strip_prefix('{'))
            .and_then(|rest| rest.split_once('}'))
            .map(|(inside, _)| inside);
        let code = |digits: Option<&str>| {
            let code = digits
                .and_then(|digits| u32::from_str_radix(digits, 16).ok())
                .filter(|&code| code <= char::MAX.into());
            code.map(Member::Code).ok_or_else(|| {
                lexeme.error("`\\u` needs four hexadecimal digits, or a character's number in braces")
            })
        };
        let (member, length) = match (escaped, braced) {
            (Some('u'), Some(digits)) => (code(Some(digits))?, digits.len() + 4),
            (Some('u'), None) => (code(rest.get(2..6))?, 6),
            (Some('p' | 'P'), Some(name)) => {
                (Member::Class(rest[..name.len() + 4].to_owned()), name.len() + 4)
            }
            (Some('b'), _) => (Member::Code(0x08), 2),
            (Some('t'), _) => (Member::Code(0x09), 2),
            (Some('n'), _) => (Member::Code(0x0A), 2),
            (Some('f'), _) => (Member::Code(0x0C), 2),
            (Some('r'), _) => (Member::Code(0x0D), 2),
            (Some(sign), _) => (Member::Code(sign.into()), 1 + sign.len_utf8()),
            (None, _) if first == '-' => (Member::Dash, 1),
            (None, _) => (Member::Code(first.into()), first.len_utf8()),
        };
        members.push(member);
        rest = &rest[length..];
    }
    Ok(members)
}

impl Member {
    fn code(&self) -> u32 {
        if let Self::Code(code) = self { *code } else { '-'.into() }
    }
}

pub fn text(literal: &Lexeme) -> Result<String> {
    let units = members(literal)?.into_iter().flat_map(|member| {
        char::from_u32(member.code())
            .map_or(vec![member.code() as u16], |letter| letter.encode_utf16(&mut [0; 2]).to_vec())
    });
    let text = String::from_utf16_lossy(&units.collect::<Vec<_>>());
    if text.is_empty() { Err(literal.error("a literal cannot be empty")) } else { Ok(text) }
}

fn single(literal: &Lexeme) -> Result<Option<u32>> {
    Ok(if let [only] = &members(literal)?[..] { Some(only.code()) } else { None })
}

impl<'a> Translator<'a> {
    fn alternatives(&mut self, alternatives: &'a [Alternative]) -> Result<String> {
        if let Some(inside) = self.union(alternatives)?.filter(|_| alternatives.len() > 1) {
            return Ok(regex::class(&inside, false));
        }
        let mut sequence = |alternative: &'a Alternative| {
            alternative.parts.iter().map(|part| self.part(part)).collect::<Result<String>>()
        };
        Ok(alternatives.iter().map(&mut sequence).collect::<Result<Vec<_>>>()?.join("|"))
    }

    fn part(&mut self, part: &'a Part) -> Result<String> {
        let enclosed = |pattern: String, alternatives: &[Alternative]| {
            if alternatives.len() > 1 { regex::grouped(&pattern) } else { pattern }
        };
        Ok(match part {
            Part::Atom(atom)
                if atom.kind == Rule::literal
                    && single(atom)?.is_none_or(|code| char::from_u32(code).is_some()) =>
            {
                regex::literal(&text(atom)?)
            }
            Part::Atom(atom) if atom.text == "." => regex::class("", true),
            Part::Atom(atom) if atom.text == "EOF" => r"\z".to_owned(),
            Part::Atom(atom) if atom.kind == Rule::name => {
                let pattern = self.call(atom, |translator, alternatives| {
                    Ok(enclosed(translator.alternatives(alternatives)?, alternatives))
                })?;
                match pattern {
                    Some(pattern) if pattern.len() > regex::MAX_BYTES => {
                        return Err(atom.error("with its fragments put in, this pattern is too long"));
                    }
                    pattern => pattern.unwrap_or_else(|| regex::class("", false)),
                }
            }
            Part::Group(alternatives) => enclosed(self.alternatives(alternatives)?, alternatives),
            Part::Repeat(item, sign, is_reluctant) => {
                regex::grouped(&self.part(item)?) + &sign.text + if *is_reluctant { "?" } else { "" }
            }
            Part::Not(inner, span) => regex::class(
                &self.set(inner)?.ok_or_else(|| {
                    Error::new("`~` takes only single characters, ranges and sets").at(span.clone())
                })?,
                true,
            ),
            Part::Atom(_) | Part::Range(..) => regex::class(&self.set(part)?.unwrap_or_default(), false),
        })
    }

    /// Works on the rule that a name refers to. `None` if that is being put in too often already.
    fn call<T>(
        &mut self,
        name: &'a Lexeme,
        work: impl FnOnce(&mut Self, &'a [Alternative]) -> Result<T>,
    ) -> Result<Option<T>> {
        let missing = || {
            name.error(format!("there is no lexer rule {}", name.text))
                .with_help(did_you_mean(&name.text, self.rules.keys().copied()))
        };
        let Located { rule, file } = *self.rules.get(&*name.text).ok_or_else(missing)?;
        if self.open.len() >= max_nesting() / 4 {
            return Err(
                name.error(format!("lexer rules call one another more than {} deep", self.open.len()))
            );
        }
        if self.open.iter().filter(|open| **open == name.text).count() >= RECURSION {
            self.is_recursive = true;
            return Ok(None);
        }
        self.open.push(&name.text);
        let result = work(self, &rule.alternatives).map_err(|error| error.locate(file.source()));
        self.open.pop();
        result.map(Some)
    }

    /// The inside of a class, if each alternative is a set of characters.
    fn union(&mut self, alternatives: &'a [Alternative]) -> Result<Option<String>> {
        let mut inside = String::new();
        for alternative in alternatives {
            let [only] = &alternative.parts[..] else { return Ok(None) };
            let Some(more) = self.set(only)?.filter(|_| inside.len() < regex::MAX_BYTES) else {
                return Ok(None);
            };
            inside += &more;
        }
        Ok(Some(inside))
    }

    fn set(&mut self, part: &'a Part) -> Result<Option<String>> {
        Ok(match part {
            Part::Atom(atom) if atom.kind == Rule::literal => {
                single(atom)?.map(|code| regex::range(code, code))
            }
            Part::Atom(atom) if atom.kind == Rule::set => {
                let (members, mut inside) = (members(atom)?, String::new());
                let mut rest = &members[..];
                while let [first, after @ ..] = rest {
                    let piece;
                    (piece, rest) = match (first, after) {
                        (Member::Class(class), _) => (class.clone(), after),
                        (_, [Member::Dash, last @ (Member::Code(_) | Member::Dash), after @ ..]) => {
                            (regex::range(first.code(), last.code()), after)
                        }
                        _ => (regex::range(first.code(), first.code()), after),
                    };
                    inside += &piece;
                }
                Some(inside)
            }
            Part::Atom(atom) if atom.kind == Rule::name && atom.text != "EOF" => {
                self.call(atom, Self::union)?.flatten()
            }
            Part::Range(first, last) => match single(first)?.zip(single(last)?) {
                Some((first, last)) => Some(regex::range(first, last)),
                None => return Err(first.error("a range goes from one character to another")),
            },
            Part::Group(alternatives) => self.union(alternatives)?,
            _ => None,
        })
    }
}
