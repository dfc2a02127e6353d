//! Affix values, each stored once so that equal ones have one number (van den Brand 1992, 5.6.2), and the two
//! directions of an expression: building a value, and splitting one.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::cfg::affixes::Term;
use crate::grammar::{Quoted, Text};
use crate::source::{Error, Result};
use crate::support::id;

id! {
    Value
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// It comes from a hole, and agrees with any value (5.4.2).
    Unspecified,
    Text(Text),
    Number(u64),
    /// `nil` is the empty one.
    Tuple(Arc<[Value]>),
}

/// Variables with their new values.
pub type Bindings = SmallVec<[(usize, Value); 4]>;

#[derive(Clone)]
pub struct Values {
    /// Each with whether the unspecified value is in it.
    contents: Vec<(Content, bool)>,
    known: FxHashMap<Content, Value>,
    /// Work that was done and not yet counted against the limit.
    pub work: usize,
}

impl Value {
    pub const UNSPECIFIED: Self = Self(0);
}

impl Default for Values {
    fn default() -> Self {
        Self { contents: vec![(Content::Unspecified, true)], known: FxHashMap::default(), work: 0 }
    }
}

/// A term's variables: those of all the clauses in use, and where its own begin.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub variables: &'a [Option<Value>],
    pub base: usize,
}

/// A step of work is this many bytes of a string.
const STRIDE: usize = 32;
/// How many ways to split a value are held at once.
const MAX_SPLITS: usize = 1_000_000;

impl Values {
    pub fn count(&self) -> usize {
        self.contents.len()
    }

    pub fn content(&self, value: Value) -> &Content {
        &self.contents[value.index()].0
    }

    pub fn is_vague(&self, value: Value) -> bool {
        self.contents[value.index()].1
    }

    pub fn intern(&mut self, content: Content) -> Value {
        let is_vague =
            matches!(&content, Content::Tuple(parts) if parts.iter().any(|&part| self.is_vague(part)));
        *self.known.entry(content).or_insert_with_key(|content| {
            self.contents.push((content.clone(), is_vague));
            Value::new(self.contents.len() - 1)
        })
    }

    pub fn text(&mut self, text: &str) -> Value {
        self.work += text.len() / STRIDE;
        self.intern(Content::Text(text.into()))
    }

    /// The value of a term, if all its variables have one.
    pub fn build(&mut self, term: &Term, scope: Scope<'_>) -> Result<Option<Value>> {
        let parts = match term {
            Term::Variable(variable) => return Ok(scope.variables[scope.base + variable]),
            Term::Text(text) => return Ok(Some(self.intern(Content::Text(text.clone())))),
            Term::Number(number) => return Ok(Some(self.intern(Content::Number(*number)))),
            Term::Nil => &[][..],
            Term::Unspecified => return Ok(Some(Value::UNSPECIFIED)),
            Term::Sum(parts) | Term::Tuple(parts) => parts,
        };
        let parts: Option<SmallVec<[Value; 4]>> =
            parts.iter().map(|part| self.build(part, scope)).collect::<Result<_>>()?;
        match (term, parts) {
            (_, None) => Ok(None),
            (Term::Sum(_), Some(parts)) => self.sum(&parts).map(Some),
            (_, Some(parts)) => Ok(Some(self.intern(Content::Tuple(parts[..].into())))),
        }
    }

    fn sum(&mut self, parts: &[Value]) -> Result<Value> {
        let contents = || parts.iter().map(|&part| self.content(part));
        let texts: Option<String> = contents()
            .map(|part| if let Content::Text(text) = part { Some(&**text) } else { None })
            .collect();
        let numbers: Option<u128> = contents()
            .map(|part| if let Content::Number(number) = part { Some(u128::from(*number)) } else { None })
            .sum();
        match (texts, numbers.map(u64::try_from)) {
            (Some(text), _) => Ok(self.text(&text)),
            (_, Some(number)) => Ok(self
                .intern(Content::Number(number.map_err(|_| Error::new("an affix has grown beyond 2^64"))?))),
            _ if parts.contains(&Value::UNSPECIFIED) => Ok(Value::UNSPECIFIED),
            _ => Err(Error::new(format!(
                "`+` takes only strings or only numbers, and here it has {}",
                self.show_all(parts.iter().copied().map(Some), 40).join(" and ")
            ))),
        }
    }

    /// Whether two values are equal, or could be once the holes are filled.
    pub fn agree(&mut self, one: Value, other: Value) -> bool {
        let mut pending: SmallVec<[(Value, Value); 4]> = [(one, other)].into_iter().collect();
        while let Some((one, other)) = pending.pop() {
            self.work += 1;
            match (self.content(one), self.content(other)) {
                _ if one == other || self.work > MAX_SPLITS => {}
                (Content::Unspecified, _) | (_, Content::Unspecified) => {}
                (Content::Tuple(ours), Content::Tuple(theirs))
                    if ours.len() == theirs.len() && (self.is_vague(one) || self.is_vague(other)) =>
                {
                    pending.extend(ours.iter().copied().zip(theirs.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }

    /// Numbers go by size, and strings as in a dictionary.
    pub fn order(&self, one: Value, other: Value) -> Option<Ordering> {
        match (self.content(one), self.content(other)) {
            (Content::Number(one), Content::Number(other)) => Some(one.cmp(other)),
            (Content::Text(one), Content::Text(other)) => Some(one.cmp(other)),
            _ => None,
        }
    }

    /// Extends each of some bindings in every way that gives a term a value.
    pub fn split(
        &mut self,
        term: &Term,
        value: Value,
        scope: Scope<'_>,
        ways: Vec<Bindings>,
    ) -> Result<Vec<Bindings>> {
        match (term, self.content(value).clone()) {
            (Term::Variable(variable), _) => {
                let variable = scope.base + variable;
                let mut ways = ways;
                ways.retain_mut(|way| {
                    let known = bound(variable, way, scope);
                    if known.is_none_or(|known| known == Value::UNSPECIFIED && known != value) {
                        way.push((variable, value));
                    }
                    known.is_none_or(|known| known == value || self.agree(known, value))
                });
                Ok(ways)
            }
            (Term::Sum(parts) | Term::Tuple(parts), Content::Unspecified) => {
                parts.iter().try_fold(ways, |ways, part| self.split(part, value, scope, ways))
            }
            (Term::Tuple(parts), Content::Tuple(values)) if parts.len() == values.len() => parts
                .iter()
                .zip(&*values)
                .try_fold(ways, |ways, (part, &value)| self.split(part, value, scope, ways)),
            (Term::Sum(parts), whole @ (Content::Text(_) | Content::Number(_))) => {
                self.split_sum(parts, &whole, scope, ways)
            }
            (Term::Sum(_) | Term::Tuple(_), _) => Ok(Vec::new()),
            (constant, _) => Ok(if self.build(constant, scope)?.is_some_and(|own| self.agree(own, value)) {
                ways
            } else {
                Vec::new()
            }),
        }
    }

    /// A string is cut at a byte, and a number is "cut" at a smaller one.
    fn split_sum(
        &mut self,
        parts: &[Term],
        whole: &Content,
        scope: Scope<'_>,
        ways: Vec<Bindings>,
    ) -> Result<Vec<Bindings>> {
        let size = |content: &Content| match content {
            Content::Text(text) => Some(text.len() as u64),
            Content::Number(number) => Some(*number),
            _ => None,
        };
        let total = size(whole).unwrap_or(0);
        let mut cuts: Vec<(u64, Bindings)> = ways.into_iter().map(|way| (0, way)).collect();
        for (at, part) in parts.iter().enumerate() {
            let mut longer = Vec::new();
            for (start, way) in cuts {
                let known = |part: &Term| match part {
                    Term::Variable(variable) => {
                        size(self.content(bound(scope.base + variable, &way, scope)?))
                    }
                    Term::Text(text) => Some(text.len() as u64),
                    Term::Number(number) => Some(*number),
                    _ => None,
                };
                let rest =
                    parts[at + 1..].iter().try_fold(0u64, |sum, part| Some(sum.saturating_add(known(part)?)));
                let ends = match (known(part), rest) {
                    (Some(own), _) => start.saturating_add(own)..=start.saturating_add(own).min(total),
                    (None, Some(rest)) => total.saturating_sub(rest).max(start)..=total.saturating_sub(rest),
                    (None, None) => start..=total,
                };
                for end in ends {
                    self.work += 1;
                    if longer.len() > MAX_SPLITS || self.work > 100 * MAX_SPLITS {
                        return Err(Error::new(format!(
                            "a `+` can split its value in more than {MAX_SPLITS} ways"
                        )));
                    }
                    let piece = match whole {
                        Content::Text(text) => {
                            text.get(start as usize..end as usize).map(|piece| self.text(piece))
                        }
                        _ => Some(self.intern(Content::Number(end - start))),
                    };
                    let ways = piece
                        .map_or(Ok(Vec::new()), |piece| self.split(part, piece, scope, vec![way.clone()]))?;
                    longer.extend(ways.into_iter().map(|way| (end, way)));
                }
            }
            cuts = longer;
        }
        Ok(cuts.into_iter().filter(|&(end, _)| end == total).map(|(_, way)| way).collect())
    }

    /// As in an affix grammar, and cut off after about `most` bytes. `_` is a value that nothing has settled.
    pub fn show_all(&self, values: impl IntoIterator<Item = Option<Value>>, most: usize) -> Vec<String> {
        values.into_iter().map(|value| value.map_or("_".to_owned(), |value| self.show(value, most))).collect()
    }

    fn show(&self, value: Value, most: usize) -> String {
        let (mut shown, mut pending) = (String::new(), vec![Ok(value)]);
        while let Some(next) = pending.pop().filter(|_| shown.len() <= most) {
            match next.map(|next| (next != value, self.content(next))) {
                Err(sign) => shown += sign,
                Ok((_, Content::Unspecified)) => shown += "□",
                Ok((_, Content::Text(text))) => {
                    shown += &Quoted(&text[..text.floor_char_boundary(most + 1)]).to_string()
                }
                Ok((_, Content::Number(number))) => shown += &number.to_string(),
                Ok((_, Content::Tuple(parts))) if parts.is_empty() => shown += "nil",
                Ok((is_inner, Content::Tuple(parts))) => {
                    if is_inner {
                        pending.push(Err(")"));
                    }
                    pending.extend(parts.iter().rev().flat_map(|&part| [Err("*"), Ok(part)]).skip(1));
                    if is_inner {
                        pending.push(Err("("));
                    }
                }
            }
        }
        if shown.len() > most { format!("{}…", &shown[..shown.floor_char_boundary(most)]) } else { shown }
    }
}

fn bound(variable: usize, way: &Bindings, scope: Scope<'_>) -> Option<Value> {
    way.iter().rfind(|&&(other, _)| other == variable).map(|&(_, value)| value).or(scope.variables[variable])
}
