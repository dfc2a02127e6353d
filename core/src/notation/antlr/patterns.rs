//! The patterns of lexer rules. A rule that another uses is put in there, unless it leads back to itself: then it is called.

use std::convert::Infallible;

use rustc_hash::{FxHashMap, FxHashSet};

use super::characters::{inside_of, single, text};
use super::files::Located;
use super::lexemes::{Lexeme, Rule};
use super::tree::{Alternative, Part, is_caseless};
use crate::notation::regex;
use crate::source::{Error, Result, did_you_mean, max_nesting};
use crate::support::components;

/// All the rules of a lexer.
pub struct LexerRules<'a> {
    by_name: FxHashMap<&'a str, Located<'a>>,
    recursive: FxHashSet<&'a str>,
    is_caseless: bool,
}

/// What some alternatives match.
pub struct Patterns {
    /// Without any flag for its letter case. `None` if it matches nothing.
    pub own: Option<String>,
    pub is_caseless: bool,
    /// Those that it calls, from the number 1 on.
    pub called: Vec<String>,
    /// The first predicate that it has met.
    pub predicate: Option<String>,
}

struct Translator<'a, 'b> {
    rules: &'b LexerRules<'a>,
    predicates_hold: bool,
    predicate: Option<String>,
    /// The rule with each number. The first is only there if the token is all of that rule.
    called: Vec<Option<Located<'a>>>,
    /// These two are about the rule that is being put in.
    is_caseless: bool,
    depth: usize,
}

impl<'a> LexerRules<'a> {
    /// Of two rules with one name, the later counts.
    pub fn new(rules: &[Located<'a>], is_caseless: bool) -> Self {
        let numbers: FxHashMap<&str, u32> = rules.iter().map(Located::name).zip(0..).collect();
        let callees = |rule: u32| {
            rules[rule as usize].rule.atoms().filter_map(|atom| numbers.get(&*atom.text).copied())
        };
        let mut recursive = FxHashSet::default();
        let Ok(()) = components::<_, Infallible>(rules.len(), 0..rules.len() as u32, callees, |members| {
            if members.len() > 1 || callees(members[0]).any(|callee| callee == members[0]) {
                recursive.extend(members.iter().map(|&member| &*rules[member as usize].rule.name.text));
            }
            Ok(())
        });
        let by_name = rules.iter().map(|located| (&*located.rule.name.text, *located)).collect();
        Self { by_name, recursive, is_caseless }
    }

    fn case_of(&self, located: Located<'_>) -> bool {
        is_caseless(&located.rule.options).unwrap_or(self.is_caseless)
    }

    /// For some of a rule's alternatives, if all predicates hold or if none does.
    pub fn patterns(
        &self,
        located: Located<'a>,
        alternatives: &'a [Alternative],
        predicates_hold: bool,
    ) -> Result<Patterns> {
        let (is_caseless, is_whole) =
            (self.case_of(located), alternatives.len() == located.rule.alternatives.len());
        let called = vec![is_whole.then_some(located)];
        let mut translator =
            Translator { rules: self, predicates_hold, predicate: None, called, is_caseless, depth: 0 };
        let own = translator.alternatives(alternatives).map_err(|error| error.locate(located.source))?;
        let mut called = Vec::new();
        while let Some(&Some(callee)) = translator.called.get(called.len() + 1) {
            translator.is_caseless = self.case_of(callee);
            let pattern = translator
                .alternatives(&callee.rule.alternatives)
                .map_err(|error| error.locate(callee.source))?;
            called
                .push(with_case(&pattern.unwrap_or_else(|| regex::class("", false)), translator.is_caseless));
        }
        Ok(Patterns { own, is_caseless, called, predicate: translator.predicate })
    }
}

/// A pattern that can stand between slashes.
pub fn with_case(pattern: &str, is_caseless: bool) -> String {
    if is_caseless || pattern.is_empty() { format!("(?i){pattern}") } else { pattern.to_owned() }
}

impl<'a> Translator<'a, '_> {
    fn alternatives(&mut self, alternatives: &'a [Alternative]) -> Result<Option<String>> {
        if alternatives.len() > 1
            && let Some(inside) = self.union(alternatives)?
        {
            return Ok(Some(regex::class(&inside, false)));
        }
        let mut choices = Vec::new();
        for alternative in alternatives {
            let parts = alternative.parts.iter().map(|part| self.part(part)).collect::<Result<Vec<_>>>()?;
            choices.extend(parts.into_iter().collect::<Option<String>>());
        }
        Ok((!choices.is_empty()).then(|| choices.join("|")))
    }

    /// The same, so that it can stand beside other parts.
    fn enclosed(&mut self, alternatives: &'a [Alternative]) -> Result<Option<String>> {
        let pattern = self.alternatives(alternatives)?;
        Ok(if alternatives.len() > 1 { pattern.as_deref().map(regex::grouped) } else { pattern })
    }

    fn part(&mut self, part: &'a Part) -> Result<Option<String>> {
        Ok(Some(match part {
            Part::Atom(atom)
                if atom.kind == Rule::literal
                    && single(atom)?.is_none_or(|code| char::from_u32(code).is_some()) =>
            {
                regex::literal(&text(atom)?)
            }
            Part::Atom(atom) if atom.text == "." => regex::class("", true),
            Part::Atom(atom) if atom.text == "EOF" => r"\z".to_owned(),
            Part::Atom(atom) if atom.kind == Rule::name => return self.reference(atom),
            Part::Atom(_) | Part::Range(..) => regex::class(&self.set(part)?.unwrap_or_default(), false),
            Part::Group(alternatives) => return self.enclosed(alternatives),
            Part::Repeat(item, sign, lazy) => match self.part(item)? {
                Some(item) => regex::grouped(&item) + &sign.text + if lazy.is_some() { "?" } else { "" },
                None if sign.text == "+" => return Ok(None),
                None => String::new(),
            },
            Part::Not(inner, span) => {
                let no_set =
                    || Error::new("`~` takes only single characters, ranges and sets").at(span.clone());
                regex::class(&self.set(inner)?.ok_or_else(no_set)?, true)
            }
            Part::Predicate(predicate) => {
                self.predicate.get_or_insert_with(|| predicate.text.clone());
                return Ok(self.predicates_hold.then(String::new));
            }
            Part::Action(_) => String::new(),
        }))
    }

    fn reference(&mut self, name: &Lexeme) -> Result<Option<String>> {
        let callee = self.rule(name)?;
        if self.rules.recursive.contains(callee.name()) {
            let known = self.called.iter().position(|own| own.is_some_and(|own| own.name() == callee.name()));
            if known.is_none() {
                self.called.push(Some(callee));
            }
            return Ok(Some(format!("(?&{})", known.unwrap_or(self.called.len() - 1))));
        }
        let Some(pattern) = self.inside(callee, Self::enclosed)? else { return Ok(None) };
        if pattern.len() > regex::MAX_BYTES {
            return Err(name.error("with its fragments put in, this pattern is too long"));
        }
        Ok(Some(match (self.is_caseless, self.rules.case_of(callee)) {
            (false, true) => format!("(?i:{pattern})"),
            (true, false) => format!("(?-i:{pattern})"),
            _ => pattern,
        }))
    }

    fn rule(&self, name: &Lexeme) -> Result<Located<'a>> {
        if self.depth >= max_nesting() / 4 {
            return Err(name.error(format!("lexer rules use one another more than {} deep", self.depth)));
        }
        self.rules.by_name.get(&*name.text).copied().ok_or_else(|| {
            name.error(format!("there is no lexer rule {}", name.text))
                .with_help(did_you_mean(&name.text, self.rules.by_name.keys().copied()))
        })
    }

    /// Works on the alternatives of a rule that is being put in.
    fn inside<T>(
        &mut self,
        callee: Located<'a>,
        work: impl FnOnce(&mut Self, &'a [Alternative]) -> Result<T>,
    ) -> Result<T> {
        let outer = (self.is_caseless, self.depth);
        (self.is_caseless, self.depth) = (self.rules.case_of(callee), self.depth + 1);
        let result = work(self, &callee.rule.alternatives);
        (self.is_caseless, self.depth) = outer;
        result.map_err(|error| error.locate(callee.source))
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
            Part::Atom(atom) if atom.kind == Rule::set => Some(inside_of(atom)?),
            Part::Atom(atom) if atom.kind == Rule::name && atom.text != "EOF" => {
                let callee = self.rule(atom)?;
                let fits = !self.rules.recursive.contains(callee.name())
                    && self.rules.case_of(callee) == self.is_caseless;
                if fits { self.inside(callee, Self::union)? } else { None }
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
