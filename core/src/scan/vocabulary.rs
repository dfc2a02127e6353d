//! A lexicon made ready to run: a machine for each rule in the order in which they win ties, the modes,
//! and the conditions that a match must meet.

use super::machines::{Machines, Thread};
use crate::grammar::{Lexicon, Matcher, Switch, SymbolId, Text, TokenRule, Yield};
use crate::source::Result;

#[derive(Clone, Debug)]
pub struct Entry {
    pub rule: TokenRule,
    /// It only shows that layout defined by rules may begin here.
    pub is_opener: bool,
    /// Its match is a token or layout, with nothing to check and nothing to do.
    pub is_plain: bool,
    /// With a trailing context: the machines of the token alone and of the context alone.
    parts: Option<[u32; 2]>,
}

#[derive(Clone, Debug)]
pub struct Vocabulary {
    /// The first machines are theirs.
    pub entries: Vec<Entry>,
    pub machines: Machines,
    pub modes: Vec<Text>,
    restrictions: Vec<(SymbolId, u32)>,
}

impl Vocabulary {
    /// `openers` are the terminals that the rules of layout can begin with.
    pub fn new(lexicon: &Lexicon, openers: &[SymbolId]) -> Result<Self> {
        let entry = |rule: &TokenRule, is_opener: bool| {
            let has_duties = rule
                .scan
                .as_ref()
                .is_some_and(|scan| scan.at_line_start || scan.before.is_some() || !scan.switches.is_empty());
            let is_simple = rule.result == Yield::Skip
                || rule.terminal().is_some_and(|terminal| !lexicon.guards(terminal));
            Entry {
                rule: rule.clone(),
                is_opener,
                is_plain: is_simple && !has_duties && !is_opener,
                parts: None,
            }
        };
        let mut entries: Vec<Entry> =
            lexicon.rules.iter().filter(|rule| !rule.is_inner).map(|rule| entry(rule, false)).collect();
        entries.sort_by_key(|entry| entry.rule.rank());
        // One character at a time, so that any token that starts with white space beats it.
        let white_space = TokenRule {
            matcher: Matcher::Pattern(r"\s".into()),
            result: Yield::Skip,
            scan: None,
            is_inner: false,
        };
        entries.extend(lexicon.skips_white_space.then(|| entry(&white_space, false)));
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
        let restrictions =
            lexicon.restrictions.iter().map(|&(symbol, _)| symbol).zip(matchers.len() as u32..).collect();
        matchers.extend(lexicon.restrictions.iter().map(|(_, matcher)| matcher.clone()));
        Ok(Self { entries, machines: Machines::new(matchers)?, modes: lexicon.modes(), restrictions })
    }

    pub fn start(&self, mode: usize) -> Vec<Thread> {
        let is_in = |(_, entry): &(u32, &Entry)| entry.rule.is_in(&self.modes[mode]);
        self.machines.start((0..).zip(&self.entries).filter(is_in).map(|(machine, _)| machine))
    }

    /// Whether a follow restriction forbids a symbol to be followed by `rest`.
    pub fn is_restricted(&self, symbol: SymbolId, rest: &[u8]) -> bool {
        let mut own = self.restrictions.iter().filter(|&&(restricted, _)| restricted == symbol);
        own.any(|&(_, machine)| self.machines.lengths(machine, rest).next().is_some())
    }

    /// Where the token ends if an entry's machine has matched `start..reach`; `None` if it does not count.
    pub fn end(&self, entry: u32, text: &[u8], start: usize, reach: usize) -> Option<usize> {
        let Entry { rule, parts, .. } = &self.entries[entry as usize];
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
                    end > start
                        && self.machines.lengths(context, &text[end..reach]).last() == Some(reach - end)
                })?
            }
            None => reach,
        };
        rule.terminal().is_none_or(|terminal| !self.is_restricted(terminal, &text[end..])).then_some(end)
    }

    /// Makes an entry's changes to a stack of modes. Its last mode is never popped.
    pub fn switch(&self, entry: u32, stack: &mut Vec<usize>) {
        for switch in self.entries[entry as usize].rule.scan.iter().flat_map(|scan| &scan.switches) {
            if matches!(switch, Switch::Begin(_)) || (*switch == Switch::Pop && stack.len() > 1) {
                stack.pop();
            }
            if let Switch::Begin(mode) | Switch::Push(mode) = switch {
                stack.push(self.modes.iter().position(|other| other == mode).unwrap_or(0));
            }
        }
    }
}
