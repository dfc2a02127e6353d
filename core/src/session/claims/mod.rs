//! A claim about FIRST, FOLLOW or nullable, read in the ways that books and students write it, and compared with the truth.

mod members;

pub use members::terminal_named;
use members::{EMPTY, Members, is_empty_word, symbol_named, words};

use super::commands::terminals;
use crate::cfg::{SymbolId, Syntax};
use crate::grammar::typography::visible;
use crate::grammar::{Quoted, join};
use crate::source::{Error, Result, did_you_mean};

/// A word of up to so many bytes may be several symbols.
const JUXTAPOSED: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    First,
    Follow,
    Nullable,
}

pub struct Claim<'a> {
    kind: Kind,
    /// What stands between the name of the set and the `=`, and what after that.
    subject: &'a str,
    members: Option<&'a str>,
}

pub struct Verdict {
    pub missing: Vec<String>,
    pub extra: Vec<String>,
    pub finding: String,
}

impl Verdict {
    /// That on the first of some claims that is wrong, or else on them all.
    pub fn on(claims: &[Claim<'_>], syntax: &Syntax, start: SymbolId) -> Result<Self> {
        let mut findings = Vec::new();
        for claim in claims {
            let verdict = claim.check(syntax, start)?;
            if !verdict.missing.is_empty() || !verdict.extra.is_empty() {
                return Ok(verdict);
            }
            findings.push(verdict.finding);
        }
        Ok(Self { missing: Vec::new(), extra: Vec::new(), finding: findings.join("; ") })
    }
}

impl<'a> Claim<'a> {
    /// One for each set that is said to have the members, as in `FIRST(E) = FIRST(T) = …`. `None` if the text is about something else.
    pub fn read(text: &'a str) -> Option<Vec<Self>> {
        let mut claims = vec![Self::first_of(text)?];
        let is_set =
            |text: &&str| text.split_once('(').is_some_and(|(name, _)| !name.contains(char::is_whitespace));
        while let Some(next) = claims[claims.len() - 1].members.filter(is_set).and_then(Self::first_of) {
            claims.iter_mut().for_each(|claim| claim.members = next.members);
            claims.push(next);
        }
        Some(claims)
    }

    fn first_of(text: &'a str) -> Option<Self> {
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
        let kind = match &*name.to_lowercase() {
            "first" => Kind::First,
            "follow" => Kind::Follow,
            "nullable" => Kind::Nullable,
            _ => return None,
        };
        let rest = ["_1", "1", "₁"].iter().find_map(|one| rest.strip_prefix(one)).unwrap_or(rest).trim();
        let (subject, rest) = match rest.strip_prefix(['(', '[']) {
            Some(inner) => {
                let is_last = |&at: &usize| {
                    inner[at + 1..].trim_start().chars().next().is_none_or(|next| "=:".contains(next))
                };
                let end = inner.match_indices([')', ']']).map(|(at, _)| at).find(is_last);
                end.map_or((rest, ""), |end| (&inner[..end], inner[end + 1..].trim_start()))
            }
            None => rest.split_at(rest.find(['=', ':']).unwrap_or(rest.len())),
        };
        let members = ["==", ":=", "=", ":"].iter().find_map(|sign| rest.strip_prefix(sign));
        Some(Self { kind, subject: subject.trim(), members: members.map(str::trim) })
    }

    fn check(&self, syntax: &Syntax, start: SymbolId) -> Result<Verdict> {
        let name = |symbol: SymbolId| syntax.symbol(symbol).name.to_string();
        let listed = |set: fixedbitset::FixedBitSet| -> Vec<String> {
            terminals(syntax).filter(|own| set[own.index()]).map(name).collect()
        };
        let subject = self.symbols(syntax)?;
        let (title, truth, is_nullable) = match (self.kind, &subject[..], self.members) {
            (Kind::First, _, Some(_)) if !self.subject.is_empty() => {
                let (first, is_nullable) = syntax.first_of(&subject);
                (format!("FIRST({})", self.subject), listed(first), is_nullable)
            }
            (Kind::Follow, &[symbol], Some(_)) => {
                (format!("FOLLOW({})", self.subject), listed(syntax.follow(start).of(symbol)), false)
            }
            (Kind::Nullable, [], Some(_)) => {
                // A student does not know of the symbols that stand for lists and options.
                let named = syntax.named_symbols().filter(|(own, _)| syntax.nullable()[own.index()]);
                (
                    "the set of nullable symbols".to_owned(),
                    named.map(|(_, name)| name.to_owned()).collect(),
                    false,
                )
            }
            (Kind::Nullable, [_, ..], _) => return self.check_nullable(&subject, syntax),
            _ => {
                return Err(Error::new("this claim about a set is not complete")
                    .hint("it is written `first X = a b`, `follow X = a $` or `nullable = X Y`"));
            }
        };
        let compared = |claimed: Vec<String>| {
            let missing: Vec<String> = truth.iter().filter(|own| !claimed.contains(own)).cloned().collect();
            let is_extra = |own: &&String| !(truth.contains(own) || (is_nullable && *own == EMPTY));
            let extra: Vec<String> = claimed.iter().filter(is_extra).cloned().collect();
            (claimed, missing, extra)
        };
        let members = Members { syntax, are_terminals: self.kind != Kind::Nullable };
        let readings = members.readings(self.members.unwrap_or_default())?.into_iter().map(compared);
        let (claimed, missing, extra) =
            readings.min_by_key(|(_, missing, extra)| missing.len() + extra.len()).unwrap_or_default();

        let is_right = missing.is_empty() && extra.is_empty();
        let mut finding = format!("{title} is {}{}", if is_right { "" } else { "not " }, braced(&claimed));
        for (word, members) in [("missing", &missing), ("extra", &extra)] {
            if !members.is_empty() {
                finding += &format!("; {word}: {}", spaced(members));
            }
        }
        if is_right && is_nullable && !claimed.iter().any(|own| own == EMPTY) {
            finding += &format!(", and many books add ε, since {} is nullable", self.subject);
        }
        Ok(Verdict { missing, extra, finding })
    }

    /// `nullable X`, and `nullable(X) = no`.
    fn check_nullable(&self, symbols: &[SymbolId], syntax: &Syntax) -> Result<Verdict> {
        let is_claimed = match self.members.map(str::to_lowercase).as_deref() {
            None | Some("yes" | "true") => true,
            Some("no" | "false") => false,
            Some(_) => {
                return Err(Error::new("`yes` or `no` is expected after the `=`")
                    .hint("`nullable = X Y` names all nullable symbols"));
            }
        };
        let wrong = symbols.iter().filter(|own| syntax.nullable()[own.index()] != is_claimed);
        let wrong: Vec<String> = wrong.map(|&own| syntax.symbol(own).name.to_string()).collect();
        let not = if is_claimed == wrong.is_empty() { "" } else { "not " };
        let finding = format!(
            "{} is {not}nullable",
            if wrong.is_empty() { self.subject.to_owned() } else { spaced(&wrong) }
        );
        let (missing, extra) = if is_claimed { (Vec::new(), wrong) } else { (wrong, Vec::new()) };
        Ok(Verdict { missing, extra, finding })
    }

    /// Those of its subject. They may stand with no blank between them, as in `FIRST(TE')`.
    fn symbols(&self, syntax: &Syntax) -> Result<Vec<SymbolId>> {
        let named =
            |word: &str| symbol_named(syntax, word, false).or_else(|| symbol_named(syntax, word, true));
        let (is_list, mut symbols) = (self.kind == Kind::Nullable, Vec::new());
        for word in words(self.subject, is_list) {
            if (is_list && word == ",")
                || (self.kind == Kind::First && named(word).is_none() && is_empty_word(word))
            {
                continue;
            }
            let mut rest = word;
            while !rest.is_empty() {
                let ends = (1..=rest.len()).rev().filter(|&end| rest.is_char_boundary(end));
                let mut fronts = ends.take(if self.kind == Kind::First && word.len() <= JUXTAPOSED {
                    usize::MAX
                } else {
                    1
                });
                let Some((symbol, end)) = fronts.find_map(|end| Some((named(&rest[..end])?, end))) else {
                    let names = syntax.named_symbols().map(|(_, name)| name);
                    return Err(Error::new(format!("{} has no symbol `{word}`", syntax.module))
                        .with_help(did_you_mean(word, names)));
                };
                symbols.push(symbol);
                rest = &rest[end..];
            }
        }
        Ok(symbols)
    }
}

/// Quotes tell a brace or a comma that is a member from one that is not.
fn spaced(members: &[String]) -> String {
    let shown = |own: &String| {
        if own.contains([',', '{', '}', ';', ' ']) {
            Quoted(own).to_string()
        } else {
            visible(own).into_owned()
        }
    };
    join(members.iter().map(shown), " ")
}

fn braced(members: &[String]) -> String {
    if members.is_empty() { "empty".to_owned() } else { format!("{{ {} }}", spaced(members)) }
}
