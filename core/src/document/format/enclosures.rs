//! The parts of a construct that are indented when it takes several lines: those in brackets, those between
//! keywords such as `begin` and `end`, and the declarations after a keyword such as `var`.

use std::ops::Range;

use super::construct::Construct;
use super::page::Class;
use crate::support::Order;

const PAIRS: [(char, char); 3] = [('(', ')'), ('[', ']'), ('{', '}')];
/// Besides these, a keyword closes a construct if it begins with `end`, or is an earlier one backwards.
const CLOSERS: [&str; 3] = ["done", "until", "wend"];
/// What follows these is no condition and no name.
const OPENERS: [&str; 5] = ["begin", "do", "loop", "repeat", "try"];

pub struct Enclosure {
    pub kind: Kind,
    /// The parts inside, of which there may be none.
    pub parts: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Round or square brackets, which may stand on lines of their own.
    Brackets,
    /// Those that may not: around a condition, one token, or an operand.
    Parentheses,
    Angles,
    Braces,
    Keywords,
    /// Nothing closes it.
    Section,
}

impl Kind {
    pub fn is_block(self) -> bool {
        matches!(self, Self::Braces | Self::Keywords | Self::Section)
    }
}

impl Construct<'_> {
    /// From left to right, and outer ones first.
    pub fn enclosures(&self) -> Vec<Enclosure> {
        let mut all = self.in_brackets();
        let outer = match self.closer() {
            Some(closer) => self.between_keywords(closer, &all),
            None => self.section().into_iter().collect(),
        };
        all.splice(..0, outer);
        all.order_by_key(|enclosure| enclosure.parts.start);
        all
    }

    fn in_brackets(&self) -> Vec<Enclosure> {
        let (mut found, mut open) = (Vec::new(), Vec::<(usize, char)>::new());
        for (at, part) in
            self.parts.iter().enumerate().filter(|&(at, part)| part.is_literal && self.is_sign(at))
        {
            let text = self.page.text_of(part.first());
            if let Some(&(_, closer)) = PAIRS.iter().find(|(opener, _)| text.ends_with(*opener)) {
                open.push((at, closer));
            } else if text == "<" {
                open.push((at, '>'));
            } else if text == ">" {
                let opener = open
                    .pop_if(|&mut (opener, sign)| sign == '>' && self.parts[opener].owner.0 == part.owner.0);
                found.extend(
                    opener.map(|(opener, _)| Enclosure { kind: Kind::Angles, parts: opener + 1..at }),
                );
            } else if let Some(&(_, closer)) = PAIRS.iter().find(|(_, closer)| text.contains(*closer)) {
                while open.pop_if(|(_, sign)| *sign == '>').is_some() {}
                if let Some((opener, _)) = open.pop_if(|(_, sign)| *sign == closer) {
                    found.push(Enclosure {
                        kind: self.kind_of_brackets(opener, at, closer),
                        parts: opener + 1..at,
                    });
                }
            }
        }
        found
    }

    fn kind_of_brackets(&self, opener: usize, closer: usize, sign: char) -> Kind {
        let page = self.page;
        let inside = self.parts[opener].tokens.end..self.parts[closer].first();
        let content = &self.parts[opener + 1..closer];
        let is_condition = opener == 1
            && self.is_keyword(0)
            && self.parts.len() > closer + 1
            && !self.is(closer + 1, &[";"]);
        let is_operand = match content {
            [only] if opener == 0 && page.class(only.first()) != Class::Keyword => {
                page.may_begin_with(only.symbol, self.parts[0].first()) && !self.has_commas(only.core)
            }
            _ => false,
        };
        let is_argument =
            self.tokens().start.checked_sub(1).is_some_and(|before| page.class(before) == Class::Name);
        match sign {
            '}' => Kind::Braces,
            _ if inside.len() <= 1 => Kind::Parentheses,
            ')' if is_condition || (is_operand && !is_argument) => Kind::Parentheses,
            _ => Kind::Brackets,
        }
    }

    fn has_commas(&self, piece: usize) -> bool {
        let inner = Construct::new(self.page, piece, self.place);
        (0..inner.parts.len()).any(|part| inner.is(part, &[","]))
    }

    /// The keyword that ends what earlier ones have begun.
    fn closer(&self) -> Option<usize> {
        let word = |part: usize| self.page.text_of(self.parts[part].first()).to_lowercase();
        let keywords: Vec<usize> = (0..self.parts.len()).filter(|&part| self.is_keyword(part)).collect();
        let closes = |&part: &usize| {
            let (own, backwards) = (word(part), word(part).chars().rev().collect::<String>());
            let is_mirror = own != backwards
                && keywords.iter().take(4).any(|&other| other < part && word(other) == backwards);
            let before = &self.parts[part.max(1) - 1];
            let ends_list = part + 1 == self.parts.len()
                && self.parts[part].owner.0 == self.piece
                && self.is_keyword(0)
                && !before.is_literal
                && (before.item.is_some() || self.page.may_be_list(before.symbol));
            part > 0 && (own.starts_with("end") || CLOSERS.contains(&&*own) || is_mirror || ends_list)
        };
        keywords.iter().copied().find(closes)
    }

    /// The runs of parts between keywords, but for a condition after the first and others like it.
    fn between_keywords(&self, closer: usize, brackets: &[Enclosure]) -> Vec<Enclosure> {
        let mut is_bracketed = vec![false; self.parts.len()];
        brackets.iter().for_each(|inner| is_bracketed[inner.parts.clone()].fill(true));
        // A statement may be written out in the rule's own list, and its keywords part nothing.
        let is_statement = |part: usize| {
            self.parts[part].item.is_some_and(|(_, item)| {
                let last = self.parts.partition_point(|own| own.first() < self.page.tokens_of(item).end) - 1;
                self.is(last, &[";"]) && self.parts[last].item == self.parts[part].item
            })
        };
        let keywords: Vec<usize> = (0..=closer)
            .filter(|&part| self.is_keyword(part) && !is_bracketed[part] && !is_statement(part))
            .collect();
        let starts = [0].into_iter().chain(keywords.iter().map(|keyword| keyword + 1));
        let mut runs: Vec<Range<usize>> = starts.zip(&keywords).map(|(start, &end)| start..end).collect();
        runs.retain(|run| !run.is_empty());
        let Some(first) = runs.first().cloned() else { return Vec::new() };
        if !self.is(first.start.max(1) - 1, &OPENERS) {
            let parts = &self.parts[first.clone()];
            let is_one = parts.len() == 1 && !self.page.is(parts[0].last(), &[";"]);
            if runs.len() > 1 && (is_one || parts.iter().all(|part| part.item.is_none())) {
                runs.remove(0);
                runs.retain(|run| {
                    !(is_one && run.len() == 1 && self.parts[run.start].symbol == parts[0].symbol)
                });
            } else {
                runs[0].start = self.after_heading(first, brackets);
            }
        }
        // Before a `begin` or a `do`, only declarations are a block.
        let begin = keywords.iter().copied().find(|&keyword| self.is(keyword, &OPENERS)).unwrap_or(0);
        runs.retain(|run| run.start > 0 && !run.is_empty());
        runs.retain(|run| run.start > begin || self.page.is(self.parts[run.end - 1].last(), &[";"]));
        runs.into_iter().map(|parts| Enclosure { kind: Kind::Keywords, parts }).collect()
    }

    /// A block may begin with its name and its parameters.
    fn after_heading(&self, run: Range<usize>, brackets: &[Enclosure]) -> usize {
        let first = &self.parts[run.start];
        let is_name = run.len() > 1 && first.tokens.len() == 1 && first.item.is_none() && !first.is_literal;
        let mut start = run.start + usize::from(is_name);
        if let Some(parameters) = brackets.iter().find(|own| own.parts.start == start + 1) {
            start = parameters.parts.end + 1;
        }
        start + usize::from(start > run.start && self.is(start, &[";", ":", "="]))
    }

    fn section(&self) -> Option<Enclosure> {
        let (page, [keyword, first, ..]) = (self.page, &self.parts[..]) else { return None };
        let rest = 1..self.parts.len();
        if !self.is_keyword(0)
            || keyword.item.is_some()
            || rest.clone().any(|part| self.is_keyword(part) || self.is(part, &["(", "{"]))
            || !page.is(self.tokens().end - 1, &[";"])
            || page.opens_block(first.first())
        {
            return None;
        }
        let ends: Vec<usize> =
            rest.clone().filter(|&part| page.is(self.parts[part].last(), &[";"])).collect();
        let has_several = match ends[..] {
            [only] => page.is_list(self.parts[only].core),
            _ => ends.iter().any(|&part| self.parts[part].item.is_some()),
        };
        let is_set_off = ends.len() == 1 && first.tokens.len() > 1 && page.has_line_end_before(first.first());
        (has_several || is_set_off).then_some(Enclosure { kind: Kind::Section, parts: rest })
    }
}
