//! A lexicon made ready to run: a machine for each rule in the order in which they win ties, the modes,
//! and the conditions that a match must meet.

use super::machines::{Machines, Thread};
use super::token::{Match, is_inside_character};
use crate::cfg::{Lexicon, Lookahead, SymbolId, TokenRule};
use crate::grammar::{Matcher, Moment, Nest, Text, Yield};
use crate::source::Result;
use crate::support::Order;

/// The number of the entry of every added literal.
pub const ADDED: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Entry {
    pub rule: TokenRule,
    /// It only shows that layout defined by rules may begin here.
    pub is_opener: bool,
    /// Its match is a token or layout, with nothing to do, and nothing to check but the text that follows.
    pub is_simple: bool,
    /// Its match needs no check.
    pub is_unconditional: bool,
    /// It is both.
    pub is_plain: bool,
    /// With a trailing context: the machines of the token alone and of the context alone.
    parts: Option<[u32; 2]>,
}

impl Entry {
    pub fn has_trailing_context(&self) -> bool {
        self.parts.is_some()
    }
}

#[derive(Clone, Debug)]
pub struct Vocabulary {
    /// The first machines are theirs.
    pub entries: Vec<Entry>,
    pub machines: Machines,
    pub modes: Vec<Text>,
    /// Those of a rule that names none.
    usual_modes: Vec<Text>,
    /// Whether a pattern may ask for the end of the text, and whether a rule asks for the start of a line.
    pub sees_end: bool,
    pub sees_line_starts: bool,
    /// Whether a rule has a condition.
    pub has_conditions: bool,
    /// The entries with the code for the start of a text, and for that of each token.
    moments: [Option<u32>; 2],
    /// Whether a shorter match can win even under `longest`: a hole, or the opening of layout.
    pub has_intruders: bool,
    restrictions: Vec<Restriction>,
    added: Entry,
}

#[derive(Clone, Debug)]
struct Restriction {
    symbol: SymbolId,
    machine: u32,
    /// Whether it applies, where one byte tells.
    by_first_byte: Vec<Option<bool>>,
}

impl Vocabulary {
    /// `openers` are the terminals that the rules of layout can begin with.
    pub fn new(lexicon: &Lexicon, openers: &[SymbolId]) -> Result<Self> {
        let entry = |rule: &TokenRule, is_opener: bool| {
            let scan = rule.scan.as_deref();
            let is_rejectable = |terminal| lexicon.rejections.iter().any(|&(guarded, _)| guarded == terminal);
            let is_ordinary = !is_opener
                && !rule.is_hole
                && scan.is_none_or(|scan| !scan.at_line_start && scan.before.is_none())
                && rule.terminal().is_none_or(|terminal| !is_rejectable(terminal));
            let is_simple = is_ordinary
                && matches!(rule.result, Yield::Skip | Yield::Token(_))
                && scan.is_none_or(|scan| scan.switches.is_empty() && !scan.has_code() && !scan.warns);
            let is_unconditional = is_ordinary
                && rule.terminal().is_none_or(|terminal| !lexicon.guards(terminal))
                && lexicon.after_layout.is_empty()
                && rule.recogniser.as_ref().is_none_or(|exact| !exact.looks_ahead());
            Entry {
                rule: rule.clone(),
                is_opener,
                is_simple,
                is_unconditional,
                is_plain: is_simple && is_unconditional,
                parts: None,
            }
        };
        let mut entries: Vec<Entry> =
            lexicon.rules.iter().filter(|rule| !rule.is_inner).map(|rule| entry(rule, false)).collect();
        entries.order_by_key(|entry| entry.rule.rank());
        // One character at a time, so that any token that starts with white space beats it.
        let white_space = TokenRule::new(Matcher::Pattern(r"\s".into()), Yield::Skip);
        if lexicon.skips_white_space {
            entries.push(entry(&white_space, false));
        }
        let opens = |rule: &&TokenRule| rule.terminal().is_some_and(|terminal| openers.contains(&terminal));
        entries.extend(lexicon.rules.iter().filter(opens).map(|rule| entry(rule, true)));

        let mut matchers: Vec<Matcher> = entries.iter().map(|entry| entry.rule.matcher.clone()).collect();
        for (at, entry) in entries.iter_mut().enumerate() {
            if let Some(context) = entry.rule.scan.as_ref().and_then(|scan| scan.before.clone()) {
                entry.parts = Some([0, 1].map(|part| matchers.len() as u32 + part));
                matchers[at] = Matcher::Pattern(
                    format!("(?:{})(?:{})", entry.rule.matcher.regex(), context.regex()).into(),
                );
                matchers.extend([entry.rule.matcher.clone(), context]);
            }
        }
        let nested = entries.iter().filter_map(|entry| entry.rule.nest()).flat_map(Nest::patterns);
        let patterns = matchers.iter().map(Matcher::regex).chain(nested.map(ToString::to_string));
        let sees_end = patterns.into_iter().any(|pattern| pattern.contains(r"\z"));
        let first = matchers.len() as u32;
        matchers.extend(lexicon.restrictions.iter().map(|(_, matcher)| matcher.clone()));
        let recognisers =
            entries.iter().map(|entry| entry.rule.recogniser.clone()).chain(std::iter::repeat(None));
        let mut machines = Machines::new(matchers.into_iter().zip(recognisers))?;
        for (machine, entry) in entries.iter().enumerate() {
            if let Some(nest) = entry.rule.nest() {
                machines.nest(machine, nest)?;
            }
        }
        let restriction = |(&(symbol, _), machine): (&(SymbolId, Matcher), u32)| {
            let start = machines.start([machine]);
            let is_always = machines.matched(&start).next().is_some();
            let verdict = |byte: usize| match machines.step(&start, Some(byte as u8)) {
                next if is_always || machines.matched(&next).next().is_some() => Some(true),
                next => next.is_empty().then_some(false),
            };
            Restriction { symbol, machine, by_first_byte: (0..256).map(verdict).collect() }
        };
        let restrictions = lexicon.restrictions.iter().zip(first..).map(restriction).collect();
        let added = entry(&TokenRule::new(Matcher::Literal("".into()), Yield::Skip), false);
        let has_intruders = entries.iter().any(|entry| entry.is_opener || entry.rule.is_hole);
        let scans = || entries.iter().map(|entry| entry.rule.scan.as_deref());
        let sees_line_starts = scans().flatten().any(|scan| scan.at_line_start);
        let has_conditions = entries.iter().any(|entry| entry.rule.condition().is_some());
        let moments = [Moment::Start, Moment::Entry].map(|moment| {
            scans()
                .position(|scan| scan.is_some_and(|scan| scan.moment == moment && scan.code.is_some()))
                .map(|at| at as u32)
        });
        let (modes, usual_modes) = (lexicon.modes(), lexicon.usual_modes().to_vec());
        Ok(Self {
            entries,
            machines,
            modes,
            usual_modes,
            sees_end,
            sees_line_starts,
            has_conditions,
            moments,
            has_intruders,
            restrictions,
            added,
        })
    }

    /// The one whose code runs at a moment at which nothing is matched.
    pub fn entry_at(&self, moment: Moment) -> Option<u32> {
        self.moments[usize::from(moment != Moment::Start)]
    }

    pub fn is_in(&self, entry: &Entry, mode: usize) -> bool {
        entry.rule.is_in(&self.modes[mode], &self.usual_modes)
    }

    /// That of a match. For an added literal it only tells that there is nothing special about it.
    #[inline]
    pub fn entry(&self, number: u32) -> &Entry {
        self.entries.get(number as usize).unwrap_or(&self.added)
    }

    pub fn machines_of(&self, mode: usize) -> impl Iterator<Item = u32> {
        let is_in = move |(_, entry): &(u32, &Entry)| self.is_in(entry, mode);
        (0..).zip(&self.entries).filter(is_in).map(|(machine, _)| machine)
    }

    pub fn start(&self, mode: usize) -> Vec<Thread> {
        self.machines.start(self.machines_of(mode))
    }

    /// Whether there is more to a match than its result and its changes of mode.
    #[inline]
    pub fn needs_evaluation(&self, found: &Match, text: &[u8]) -> bool {
        let scan = self.entry(found.entry).rule.scan.as_ref();
        scan.is_some_and(|scan| scan.has_code() || scan.warns || is_inside_character(text, found.end))
    }

    /// Whether a follow restriction forbids a symbol to be followed by `rest`.
    pub fn is_restricted(&self, symbol: SymbolId, rest: &[u8]) -> bool {
        self.restrictions.iter().filter(|restriction| restriction.symbol == symbol).any(|restriction| {
            let verdict = rest.first().and_then(|&byte| restriction.by_first_byte[byte as usize]);
            verdict.unwrap_or_else(|| self.machines.lengths(restriction.machine, rest).next().is_some())
        })
    }

    /// Whether what follows an entry's match allows it.
    pub fn may_end_at(&self, entry: u32, lookahead: &Lookahead, rest: &[u8]) -> bool {
        let rule = &self.entry(entry).rule;
        match (&rule.recogniser, rule.terminal()) {
            (None, Some(terminal)) => !self.is_restricted(terminal, rest),
            _ => !lookahead.forbids(rest),
        }
    }

    /// Whether an entry's match counts, if the entry is simple and the next byte tells. `None` stands for any byte.
    pub fn may_end_before(&self, entry: u32, lookahead: &Lookahead, next: Option<u8>) -> Option<bool> {
        let Entry { rule, is_simple, .. } = self.entry(entry);
        if !is_simple {
            return None;
        }
        if rule.recogniser.is_some() {
            return lookahead.allows(next);
        }
        for restriction in self.restrictions.iter().filter(|other| Some(other.symbol) == rule.terminal()) {
            if restriction.by_first_byte[next? as usize]? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Where the token ends if an entry's machine has matched `start..reach`; `None` if it does not count.
    pub fn end(&self, entry: u32, text: &[u8], start: usize, reach: usize) -> Option<usize> {
        let Entry { rule, parts, is_unconditional, .. } = &self.entries[entry as usize];
        if *is_unconditional || rule.recogniser.is_some() {
            return Some(reach);
        }
        if rule.scan.as_ref().is_some_and(|scan| scan.at_line_start)
            && text[..start].last().is_some_and(|&byte| byte != b'\n')
        {
            return None;
        }
        let end = match *parts {
            Some([token, context]) => {
                let ends: Vec<usize> =
                    self.machines.lengths(token, &text[start..reach]).map(|length| start + length).collect();
                ends.into_iter().rfind(|&end| {
                    (end > start || rule.code().is_some())
                        && self.machines.lengths(context, &text[end..reach]).last() == Some(reach - end)
                })?
            }
            None => reach,
        };
        rule.terminal().is_none_or(|terminal| !self.is_restricted(terminal, &text[end..])).then_some(end)
    }

    /// Makes an entry's changes to a stack of modes.
    pub fn switch(&self, entry: u32, stack: &mut Vec<usize>) {
        for switch in self.entry(entry).rule.scan.iter().flat_map(|scan| &scan.switches) {
            switch.map(|mode| self.modes.iter().position(|other| other == mode).unwrap_or(0)).apply(stack);
        }
    }
}
