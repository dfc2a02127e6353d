//! The LR(1) loop that changes its grammar. After a change it finds the states of its stack anew from the symbols,
//! and reads the next token again, since that may be a literal by now.

use std::ops::Range;

use super::conservation::{WHOLE, conserved};
use super::rules::{Rules, Sequence};
use super::states::{Conflict, START, States};
use crate::forest::{Forest, Node, Trees};
use crate::grammar::{Attributes, Quoted, Scanning, SymbolId, Text, Yield, either, instantiated, references};
use crate::notation::native::change_rules;
use crate::parse::{Fault, Means, Parser};
use crate::source::{Activity, Error, Result, Span};

/// How often changes at one place may make the next token another. The proof of halting needs it fixed.
const RESCANS: usize = 64;
/// How many terminals a message names.
const EXPECTED: usize = 8;

/// A reduction by a rule that changes the grammar, as a transformer sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction<'a> {
    /// The head of the rule.
    pub symbol: &'a str,
    /// Its label.
    pub label: Option<&'a str>,
    /// The text of each symbol of its body.
    pub parts: Vec<&'a str>,
    /// All the text up to the end of the rule.
    pub read: &'a str,
}

/// The rules that one reduction adds and removes, in gramlab's notation.
#[derive(Clone, Debug, Default)]
pub struct Transformation(Vec<(bool, String)>);

impl Transformation {
    /// One that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also adds some rules.
    pub fn adds(mut self, rules: impl Into<String>) -> Self {
        self.0.push((true, rules.into()));
        self
    }

    /// Also removes some rules.
    pub fn removes(mut self, rules: impl Into<String>) -> Self {
        self.0.push((false, rules.into()));
        self
    }
}

pub type Transformer<'a> = dyn FnMut(&Reduction<'_>) -> Transformation + 'a;

/// One rule that a part of the text has added or removed.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub is_added: bool,
    pub rule: String,
    pub span: Span,
}

struct Entry {
    /// A literal has its own, and not its class's.
    symbol: SymbolId,
    node: Node,
    tokens: Range<u32>,
}

struct Run<'a, 'b> {
    parser: &'a mut Parser<'b>,
    text: &'a str,
    rules: Rules,
    states: States,
    forest: Forest,
    /// One more state than entries.
    stack: Vec<usize>,
    entries: Vec<Entry>,
    /// The own symbol of the next token, if any matches, and its bytes.
    next: (Option<SymbolId>, Span),
    /// The scanner's modes before that token.
    modes: Vec<usize>,
    rescans: usize,
    rewrites: &'a mut Vec<Rewrite>,
}

impl Parser<'_> {
    /// The tree of a text, or why it has none. Each change that it has made is added to `rewrites`.
    pub fn transform(
        &mut self,
        text: &str,
        transformer: &mut Transformer<'_>,
        rewrites: &mut Vec<Rewrite>,
    ) -> Result<Result<Trees, Fault>> {
        let (syntax, start, budget) = (self.table.syntax().clone(), self.table.start(), self.budget);
        if syntax.lexicon.scanning == Scanning::None {
            return Err(Error::new(format!("{} changes its grammar while it parses, so it has one stack, and `scanner none` needs several", syntax.module)).hint("use `scanner contextual`"));
        }
        let (rules, mut states) = (Rules::new(&syntax), States::new(start));
        if let Some(conflict) = states.update(&rules, budget)? {
            return Err(Error::new(format!(
                "{} changes its grammar while it parses, so it must be LR(1), but {}",
                syntax.module,
                described(&conflict, &rules)
            ))
            .hint("priorities do not count here, and `:conflicts` has examples"));
        }
        let (forest, next) = (Forest::new(syntax), (None, 0..0));
        let mut run = Run {
            parser: self,
            text,
            rules,
            states,
            forest,
            stack: vec![0],
            entries: Vec::new(),
            next,
            modes: vec![0],
            rescans: 0,
            rewrites,
        };
        let root = match run.run(transformer)? {
            Ok(root) => root,
            Err(fault) => return Ok(Err(fault)),
        };
        run.forest.syntax = run.rules.syntax();
        Trees::counted(run.forest, root, start, budget).map(Ok)
    }
}

fn described(Conflict { terminal, items }: &Conflict, rules: &Rules) -> String {
    let [one, other] = items.each_ref().map(|(rule, dot)| match rule[0] {
        START => "accept".to_owned(),
        _ if dot + 1 == rule.len() => format!("reduce by  {}", rules.spell_rule(rule, None)),
        _ => format!("shift in  {}", rules.spell_rule(rule, Some(*dot))),
    });
    format!("on {} it could {one}  or {other}", rules.spell(*terminal))
}

impl Run<'_, '_> {
    fn run(&mut self, transformer: &mut Transformer<'_>) -> Result<Result<Node, Fault>> {
        self.scan()?;
        // What was wrong with the next token before reductions were made in the hope of a change.
        let mut doubt = None;
        loop {
            self.parser.budget.report(Activity::Parse, 100 * self.next.1.start / self.text.len().max(1))?;
            let (state, terminal) = (
                &self.states.all[self.stack[self.stack.len() - 1]],
                self.next.0.map(|own| self.rules.terminal(own)),
            );
            if let Some((symbol, &target)) =
                self.next.0.zip(terminal.and_then(|terminal| state.moves.get(&terminal)))
            {
                let (position, node) = (
                    self.forest.tokens.len() as u32,
                    self.forest.token(self.next.1.start as u32, self.next.1.end as u32),
                );
                self.entries.push(Entry { symbol, node, tokens: position..position + 1 });
                self.stack.push(target);
                (self.modes, self.rescans) = (self.parser.lexer.scanner.modes().to_vec(), 0);
                self.scan()?;
                continue;
            }
            let rule = match terminal.and_then(|terminal| state.reductions.get(&terminal)) {
                Some(rule) => rule.clone(),
                None => {
                    let fault = doubt.take().unwrap_or_else(|| self.unexpected());
                    let mut rules = state.reductions.values();
                    let only = rules.next().filter(|&first| {
                        first[0] != START && rules.all(|other| other == first) && self.rescans < RESCANS
                    });
                    let Some(only) = only else { return Ok(Err(fault)) };
                    (doubt, self.rescans) = (Some(fault), self.rescans + 1);
                    only.clone()
                }
            };
            if rule[0] == START {
                return Ok(Ok(self.entries[0].node));
            }
            match self.reduce(&rule, transformer)? {
                Err(fault) => return Ok(Err(fault)),
                Ok(has_changed) => doubt = doubt.filter(|_| !has_changed),
            }
        }
    }

    fn is_acceptable(&self, terminal: SymbolId) -> bool {
        let state = &self.states.all[self.stack[self.stack.len() - 1]];
        state.moves.contains_key(&terminal) || state.reductions.contains_key(&terminal)
    }

    /// Reads the token after the last. An added literal wins a tie.
    fn scan(&mut self) -> Result<()> {
        let (mut start, mut matches) =
            (self.forest.tokens.last().map_or(0, |&[_, end]| end as usize), Vec::new());
        let is_contextual = self.parser.lexer.lexicon.scanning != Scanning::Longest;
        self.parser.lexer.scanner.set_modes(&self.modes);
        while start < self.text.len() {
            self.parser.lexer.matches(
                self.text.as_bytes(),
                start,
                &mut matches,
                Means { catalog: self.parser.table.catalog, budget: self.parser.budget },
            )?;
            let added = self
                .rules
                .matches(&self.text[start..])
                .map(|(length, terminal)| (start + length, Yield::Token(terminal), None));
            let mut all: Vec<_> =
                added.chain(matches.iter().map(|found| (found.end, found.result, Some(found)))).collect();
            all.sort_by_key(|&(end, ..)| std::cmp::Reverse(end));
            let is_hole = |found: &crate::scan::Match| {
                self.parser.lexer.scanner.vocabulary.entries[found.entry as usize].rule.is_hole
            };
            let chooses = is_contextual || matches.first().is_some_and(is_hole);
            let fitting = all.iter().find(|(_, result, _)| {
                !chooses || result.token().is_none_or(|&terminal| self.is_acceptable(terminal))
            });
            // An error names a word, and not all that some pattern could swallow.
            let word = || all.iter().find(|&&(end, ..)| !self.text[start..end].contains(char::is_whitespace));
            let Some(&(end, result, found)) = fitting.or_else(word).or(all.first()) else { break };
            found.iter().for_each(|found| self.parser.lexer.scanner.take(found));
            match result {
                Yield::Skip => start = end,
                Yield::Token(terminal) => {
                    self.next = (Some(self.rules.own_symbol(terminal, &self.text[start..end])), start..end);
                    return Ok(());
                }
                Yield::More | Yield::Error => break,
            }
        }
        self.next = (
            (start == self.text.len()).then_some(SymbolId::END),
            start..self.text.ceil_char_boundary(start + 1),
        );
        Ok(())
    }

    /// Says whether the grammar has changed.
    fn reduce(&mut self, rule: &Sequence, transformer: &mut Transformer<'_>) -> Result<Result<bool, Fault>> {
        let (first, position) = (self.entries.len() + 1 - rule.len(), self.forest.tokens.len() as u32);
        let (parts, attributes) = (self.entries.split_off(first), self.rules.active[rule]);
        let own: Vec<SymbolId> = [rule[0]].into_iter().chain(parts.iter().map(|part| part.symbol)).collect();
        let node = self.forest.branch(self.rules.id(&own, attributes), parts.iter().map(|part| part.node));
        let tokens = parts.first().map_or(position, |part| part.tokens.start)..position;
        let span = self.forest.span(tokens.clone());
        let means = Means { catalog: self.parser.table.catalog, budget: self.parser.budget };
        if self.parser.lexer.lexicon.guards(rule[0])
            && self.parser.lexer.forbids(rule[0], self.text.as_bytes(), span.clone(), means)?
        {
            let message = format!(
                "a reject rule or a follow restriction rules this out as {}",
                self.rules.spell(rule[0])
            );
            return Ok(Err(Fault { span, message, ..Fault::default() }));
        }
        self.entries.push(Entry { symbol: rule[0], node, tokens });
        self.stack.truncate(first + 1);
        self.stack.push(self.states.all[self.stack[first]].moves[&rule[0]]);
        let Attributes { label, extras, .. } = &self.rules.attributes[attributes];
        let Some(extras) = extras.as_ref().filter(|extras| extras.is_transformative()) else {
            return Ok(Ok(false));
        };
        let parts: Vec<&str> =
            parts.iter().map(|part| &self.text[self.forest.span(part.tokens.clone())]).collect();
        // What a change would be is not known while it depends on a hole.
        let has_hole = |part: &&str| {
            part.contains("<|") && self.parser.lexer.lexicon.rules.iter().any(|rule| rule.is_hole)
        };
        let is_known = |(_, template): &&(bool, Text)| {
            references(template).iter().all(|&(_, number)| !parts.get(number - 1).is_some_and(has_hole))
        };
        let mut changes: Vec<_> = extras
            .changes
            .iter()
            .filter(is_known)
            .map(|(adds, template)| (*adds, instantiated(template, &parts)))
            .collect();
        let reduction = Reduction {
            symbol: &self.rules.symbols[rule[0].index()].name,
            label: label.as_deref(),
            parts: parts.clone(),
            read: &self.text[..span.end],
        };
        changes.extend(transformer(&reduction).0);
        let refused = |error: Error, rules: &Rules| Fault {
            span: span.clone(),
            message: error.message().to_owned(),
            help: error.help().map(str::to_owned),
            construct: Some(rules.spell_rule(&own, None)),
            ..Fault::default()
        };
        match self.change(&changes, &parts, &span)? {
            Err(error) => Ok(Err(refused(error, &self.rules))),
            Ok(()) if changes.is_empty() || self.rescans == RESCANS => Ok(Ok(false)),
            Ok(()) => {
                self.rescans += 1;
                self.scan().map(|()| Ok(true))
            }
        }
    }

    /// The inner error rejects the text.
    fn change(&mut self, changes: &[(bool, String)], parts: &[&str], span: &Span) -> Result<Result<()>> {
        let (version, mut read) = (self.rules.version, Vec::new());
        let classes = |run: &Self, read: &[(bool, Sequence, Attributes)]| {
            read.iter()
                .flat_map(|(_, rule, _)| rule.iter())
                .map(|&symbol| run.rules.terminal(symbol))
                .collect::<Vec<_>>()
        };
        for (adds, text) in changes {
            let sequences = change_rules(text).and_then(|rules| {
                rules
                    .into_iter()
                    .map(|(rule, attributes)| Ok((*adds, self.rules.read(&rule)?, attributes)))
                    .collect::<Result<Vec<_>>>()
            });
            match sequences {
                Ok(sequences) => read.extend(sequences),
                Err(error) => return Ok(Err(error)),
            }
        }
        let before = classes(self, &read);
        let removed: Vec<&Sequence> =
            read.iter().filter(|(adds, ..)| !adds).map(|(_, rule, _)| rule).collect();
        removed.iter().for_each(|rule| self.rules.single_out_all(rule));
        if let Some(missing) = removed.iter().find(|rule| !self.rules.active.contains_key(**rule)) {
            return Ok(Err(Error::new(format!(
                "this removes  {}  which is no rule here",
                self.rules.spell_rule(missing, None)
            ))));
        }
        let mut needed = Default::default();
        if !removed.is_empty() {
            self.rebuild()?.ok();
            let next =
                self.next.0.map(|own| self.rules.terminal(own)).filter(|&next| self.is_acceptable(next));
            needed = conserved(
                &self.states,
                &self.rules,
                &self.stack[..self.entries.len()],
                self.entries[self.entries.len() - 1].symbol,
                next,
            );
        }
        removed.iter().for_each(|rule| _ = self.rules.remove(rule));
        for (is_added, rule, attributes) in &read {
            is_added.then(|| self.rules.add(rule.clone(), attributes.clone(), parts));
            self.rewrites.push(Rewrite {
                is_added: *is_added,
                rule: self.rules.spell_rule(rule, None),
                span: span.clone(),
            });
        }
        for (rule, &length) in removed.iter().filter_map(|&rule| Some((rule, needed.get(rule)?))) {
            let kept = &rule[..rule.len().min(length.saturating_add(1))];
            let stands_in =
                |other: &Sequence| if length == WHOLE { other == rule } else { other.starts_with(kept) };
            if !self.rules.active.keys().any(|other| {
                stands_in(other)
                    && other[1..]
                        .iter()
                        .all(|symbol| self.rules.is_terminal(*symbol) || self.derives(*symbol))
            }) {
                let help = if length == WHOLE {
                    "all of it is needed before the next token".to_owned()
                } else {
                    format!("a rule that begins  {}  must remain", self.rules.spell_rule(kept, None))
                };
                return Ok(Err(Error::new(format!(
                    "this change does not conserve  {}  which is in use",
                    self.rules.spell_rule(rule, None)
                ))
                .with_help(help)));
            }
        }
        // A literal that is new is on no stack, and one that has changed its class may be.
        let has_moved = read
            .iter()
            .flat_map(|(_, rule, _)| rule.iter())
            .zip(before)
            .any(|(&own, class)| class != own && class != self.rules.terminal(own));
        if version == self.rules.version && !has_moved { Ok(Ok(())) } else { self.rebuild() }
    }

    /// Whether a symbol derived some text before the change, or has a rule since.
    fn derives(&self, symbol: SymbolId) -> bool {
        self.states.facts.contains_key(&symbol) || self.rules.active.keys().any(|rule| rule[0] == symbol)
    }

    fn rebuild(&mut self) -> Result<Result<()>> {
        if let Some(conflict) = self.states.update(&self.rules, self.parser.budget)? {
            return Ok(Err(Error::new(format!(
                "after this change the grammar is not LR(1): {}",
                described(&conflict, &self.rules)
            ))));
        }
        self.stack.truncate(1);
        for (depth, entry) in self.entries.iter().enumerate() {
            let Some(&next) =
                self.states.all[self.stack[depth]].moves.get(&self.rules.terminal(entry.symbol))
            else {
                return Ok(Err(Error::new("after this change no sentence begins with the text so far")));
            };
            self.stack.push(next);
        }
        Ok(Ok(()))
    }

    fn unexpected(&self) -> Fault {
        let (state, rules, (own, span)) =
            (&self.states.all[self.stack[self.stack.len() - 1]], &self.rules, self.next.clone());
        let mut terminals: Vec<SymbolId> = state
            .moves
            .keys()
            .chain(state.reductions.keys())
            .copied()
            .filter(|&symbol| rules.is_terminal(symbol))
            .collect();
        let is_only_a_hole = |terminal: SymbolId| {
            self.parser
                .lexer
                .lexicon
                .rules
                .iter()
                .filter(|rule| rule.terminal() == Some(terminal))
                .map(|rule| rule.is_hole)
                .min()
                == Some(true)
        };
        terminals.retain(|&terminal| !is_only_a_hole(terminal));
        terminals.sort_unstable();
        let found = match own {
            Some(SymbolId::END) => "the text ends too soon".to_owned(),
            _ => format!(
                "unexpected {}",
                Quoted(&self.text[span.start..self.text.floor_char_boundary(span.end.min(span.start + 60))])
            ),
        };
        let mut wanted: Vec<String> =
            terminals.iter().take(EXPECTED).map(|&terminal| rules.spell(terminal)).collect();
        wanted.extend(
            (terminals.len() > EXPECTED).then(|| format!("one of {} more", terminals.len() - EXPECTED)),
        );
        let begun = state
            .kernel
            .keys()
            .filter(|(rule, dot)| *dot > 1 && dot + 1 < rule.len())
            .max_by_key(|(_, dot)| *dot);
        Fault {
            span,
            message: if terminals.is_empty() {
                format!("{found}; nothing can come here")
            } else {
                format!("{found}; expected {}", either(&wanted))
            },
            expected: terminals
                .iter()
                .flat_map(|&terminal| rules.names(terminal))
                .map(|name| name.to_string())
                .collect(),
            construct: begun.map(|(rule, dot)| rules.spell_rule(rule, Some(*dot))),
            help: None,
        }
    }
}
