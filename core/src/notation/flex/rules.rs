//! Makes `scan` rules of a lexer's rules. An action that always does the same becomes a plain rule, and so does each
//! keyword or character for which one does. Only what is left keeps its code, to be evaluated at every match.

use rustc_hash::FxHashSet;

use super::Grammar;
use super::code::Code;
use super::evaluator::{Evaluator, Outcome};
use super::host::Given;
use super::outline::{Outline, Rule};
use super::pattern::Pattern;
use super::results::{add_tokens, add_unknown_tokens};
use crate::cfg::{ActionCall, Effect, Ending, Remark};
use crate::grammar::{Element, Matcher, Moment, Sampler, Scan, Switch, Text, Yield, join};
use crate::notation::c::{Definition, Expression, Operation, Slice};
use crate::scan::Machines;
use crate::source::{Limits, Result, Span};
use crate::support::{Dice, Order};

/// A pattern with no more texts than this has its action tried on each.
const FEW_TEXTS: usize = 300;
/// On how many random texts, and on how many keywords, an action is tried to see what it has to guess.
const SAMPLES: u32 = 8;

/// What a rule does, if that is always the same.
type Plain = (Yield<Element>, Vec<Switch>);

/// A `scan` rule, and where it comes from.
pub struct Made {
    pub scan: Scan,
    pub span: Span,
    /// The numbers of its start conditions.
    pub conditions: Vec<usize>,
    /// What its code has had to assume when it was tried.
    pub remarks: Vec<Remark>,
    pub returns_unknown: bool,
}

pub struct Maker<'a> {
    outline: &'a Outline<'a>,
    pub(super) grammar: &'a Grammar<'a>,
    pub(super) code: &'a Code,
    /// By action.
    printed: Vec<Text>,
    pub(super) evaluator: Evaluator,
    modes: Vec<Text>,
    /// The start conditions in which `yytext` may begin with an earlier match.
    pub(super) continued: FxHashSet<usize>,
    steps: usize,
}

impl<'a> Maker<'a> {
    pub fn new(
        outline: &'a Outline<'a>,
        grammar: &'a Grammar<'a>,
        code: &'a Code,
        definitions: &[Text],
    ) -> Self {
        let printed: Vec<Text> = code.actions.iter().map(|action| join(action.parts(), " ").into()).collect();
        let mut scans: Vec<Scan> =
            printed.iter().map(|own| Scan { code: Some(own.clone()), ..Scan::at(Moment::Entry) }).collect();
        scans[0].others = grammar.tokens.iter().map(|token| token.element.clone()).collect();
        let modes: Vec<Text> = outline.conditions.iter().map(|(name, _)| name.clone()).collect();
        let evaluator = Evaluator::new(definitions, &scans.iter().collect::<Vec<_>>(), &modes);
        let mut maker = Self {
            outline,
            grammar,
            code,
            printed,
            evaluator,
            modes,
            continued: FxHashSet::default(),
            steps: Limits::default().action,
        };
        for (action, rule) in outline.rules.iter().enumerate() {
            let reach = maker.reach(action);
            if reach.iter().any(|own| own.own_name().is_some_and(|name| **name == *"yymore")) {
                let named = (0..maker.modes.len())
                    .filter(|&mode| reach.iter().any(|own| own.is_name(&maker.modes[mode])));
                let continued = match maker.plain(action, None) {
                    Some((_, switches))
                        if matches!(switches.last(), Some(Switch::Begin(_) | Switch::Push(_))) =>
                    {
                        named.collect()
                    }
                    Some((_, switches)) if switches.is_empty() => maker.conditions_of(rule),
                    _ => Vec::from_iter(0..maker.modes.len()),
                };
                maker.continued.extend(continued);
            }
        }
        maker
    }

    pub fn all(&self) -> Result<Vec<Made>> {
        let (mut all, count) = (Vec::new(), self.outline.rules.len());
        let mut without_end: Vec<usize> = (0..self.modes.len()).collect();
        for (action, rule) in self.outline.rules.iter().enumerate() {
            match &rule.pattern {
                Some(pattern) => all.extend(
                    self.of_pattern(action, rule, pattern).map_err(|error| error.at(rule.span.clone()))?,
                ),
                None => {
                    // One that names no start condition is for all that have none yet.
                    let is_named =
                        |mode: &mut usize| rule.conditions.as_ref().is_none_or(|own| own.contains(mode));
                    let conditions = without_end.extract_if(.., is_named).collect();
                    all.extend(self.of_end(action, rule, conditions));
                }
            }
        }
        for (action, moment) in [(count, Moment::Start), (count + 1, Moment::Entry)] {
            if self.plain(action, None) != Some((Yield::Skip, Vec::new())) {
                let span = self
                    .outline
                    .entry
                    .first()
                    .filter(|_| moment == Moment::Entry)
                    .unwrap_or(&self.outline.separator);
                let start = span.end - self.outline.text[span.clone()].trim_start().len();
                let blank = self.made(Scan::at(moment), start..span.end, vec![0]);
                all.insert(0, self.with_code(action, blank, None, &[Vec::new()], &[]));
            }
        }
        add_unknown_tokens(&mut all, self.grammar);
        Ok(all)
    }

    fn conditions_of(&self, rule: &Rule) -> Vec<usize> {
        let inclusive = || (0..self.modes.len()).filter(|&mode| !self.outline.conditions[mode].1).collect();
        rule.conditions.clone().unwrap_or_else(inclusive)
    }

    fn made(&self, scan: Scan, span: Span, conditions: Vec<usize>) -> Made {
        Made { scan, span, conditions, remarks: Vec::new(), returns_unknown: false }
    }

    /// The only thing that an action does on a match, or on any.
    fn only_effect(&self, action: usize, matched: Option<&[u8]>) -> Option<Effect> {
        let Outcome { mut ways, unknown_tokens } =
            self.evaluator.evaluate(action, Given::Abstract(matched), self.steps)?;
        let is_certain = ways.effects.len() == 1 && ways.remarks.is_empty() && unknown_tokens.is_empty();
        ways.effects.pop().filter(|only| is_certain && only.variables.is_none())
    }

    fn plain(&self, action: usize, matched: Option<&[u8]>) -> Option<Plain> {
        let effect = self.only_effect(action, matched)?;
        let result = match (effect.ending, effect.kept) {
            (Ending::Skip, None) => Yield::Skip,
            (Ending::Skip, Some(_)) => Yield::More,
            (Ending::Token(place), None) => Yield::Token(self.grammar.tokens[place].element.clone()),
            // No one means a zero in the text to end it.
            (Ending::End, _) if matches!(matched, Some([0] | [255])) => {
                return Some((Yield::Error, Vec::new()));
            }
            (Ending::Error(_), _) => return Some((Yield::Error, Vec::new())),
            _ => return None,
        };
        Some((
            result,
            effect.switches.iter().map(|switch| switch.map(|&mode| self.modes[mode].clone())).collect(),
        ))
    }

    fn of_end(&self, action: usize, rule: &Rule, conditions: Vec<usize>) -> Option<Made> {
        let blank =
            self.made(Scan::new(Matcher::Pattern(r"\z".into()), Yield::Error), rule.span.clone(), conditions);
        match self.only_effect(action, Some(&[])).map(|effect| effect.ending) {
            _ if blank.conditions.is_empty() => None,
            Some(Ending::End) => None,
            Some(Ending::Error(_)) => Some(blank),
            _ => Some(self.with_code(action, blank, None, &[Vec::new()], &[])),
        }
    }

    fn of_pattern(&self, action: usize, rule: &Rule, pattern: &Pattern) -> Result<Vec<Made>> {
        let general = Scan {
            at_line_start: pattern.at_line_start,
            before: pattern.context.as_ref().map(|context| context.matcher()).transpose()?,
            ..Scan::new(pattern.token.matcher()?, Yield::Skip)
        };
        let conditions = self.conditions_of(rule);
        let made = |matcher: &Matcher, (result, switches): Plain| {
            let warns = rule.span == self.outline.separator && result == Yield::Skip;
            self.made(
                Scan { matcher: matcher.clone(), result, switches, warns, ..general.clone() },
                rule.span.clone(),
                conditions.clone(),
            )
        };
        // Only code can take a match that is empty.
        let can_be_plain = pattern.context.is_none() || !pattern.token.can_be_empty();
        if let Some(plain) = self.plain(action, None).filter(|_| can_be_plain) {
            return Ok(vec![made(&general.matcher, plain)]);
        }
        let all_texts = pattern.token.texts(FEW_TEXTS);
        let has_one_length =
            all_texts.as_ref().is_some_and(|all| all.iter().all(|own| own.len() == all[0].len()));
        let can_split = (pattern.context.is_none() || (has_one_length && can_be_plain))
            && !conditions.iter().any(|own| self.continued.contains(own));
        let (samples, keywords) = (samples(&general.matcher), self.keywords(action, &general.matcher)?);
        let mut tried: Vec<(&Vec<u8>, Option<Plain>)> = Vec::new();
        for text in
            all_texts.as_ref().unwrap_or(&keywords).iter().filter(|text| can_split && !text.is_empty())
        {
            tried.push((text, self.plain(action, Some(text))));
        }
        let (rest, usual) = match all_texts {
            Some(_) if can_split => (commonest(&tried), None),
            _ => (None, samples.first().and_then(|text| self.plain(action, Some(text)))),
        };
        let mut all = Vec::new();
        for (text, plain) in &tried {
            let is_left_to_code =
                |plain: &Plain| rest.is_none() && (plain.0 == Yield::Error || Some(plain) == usual.as_ref());
            if let (Ok(word), Some(plain)) = (
                str::from_utf8(text),
                plain.clone().filter(|own| Some(own) != rest.as_ref() && !is_left_to_code(own)),
            ) {
                all.push(made(&self.keyword(action, word, &plain, &general.matcher)?, plain));
            }
        }
        if let Some(rest) = rest {
            let texts: Vec<_> = tried.iter().filter(|(_, plain)| plain.as_ref() == Some(&rest)).collect();
            let matcher = match texts[..] {
                [(only, _)] if let Ok(word) = str::from_utf8(only) => Matcher::Literal(word.into()),
                _ => general.matcher.clone(),
            };
            all.push(made(&matcher, rest));
            return Ok(all);
        }
        let probes: Vec<Vec<u8>> = samples
            .into_iter()
            .chain(
                tried
                    .iter()
                    .filter(|(_, plain)| plain.is_none())
                    .map(|&(text, _)| text.clone())
                    .take(SAMPLES as usize),
            )
            .collect();
        let blank = made(&general.matcher, (Yield::Skip, Vec::new()));
        all.push(self.with_code(action, blank, Some(pattern), &probes, &all));
        Ok(all)
    }

    /// A word as a literal: in any letter case, if the action does not mind that.
    fn keyword(&self, action: usize, word: &str, plain: &Plain, pattern: &Matcher) -> Result<Matcher> {
        let mixed: String = word
            .chars()
            .zip([true, false].iter().cycle())
            .map(
                |(own, &is_capital)| {
                    if is_capital { own.to_ascii_uppercase() } else { own.to_ascii_lowercase() }
                },
            )
            .collect();
        let cases = [word.to_ascii_lowercase(), word.to_ascii_uppercase(), mixed].map(String::into_bytes);
        let is_caseless = word.is_ascii()
            && cases[0] != cases[1]
            && cases.iter().all(|own| self.plain(action, Some(own)).as_ref() == Some(plain))
            && matching(pattern, cases.to_vec())?.len() == cases.len();
        Ok(if is_caseless {
            Matcher::Caseless(word.to_ascii_lowercase().into())
        } else {
            Matcher::Literal(word.into())
        })
    }

    /// All the parts of the expressions that an action may come to.
    pub(super) fn reach(&self, action: usize) -> Vec<&'a Expression> {
        let (code, mut parts) = (self.code, Vec::new());
        code.actions[action].visit_expressions(&mut |part| parts.push(part));
        let names = Slice::reach(&code.definitions, code.actions[action].names());
        for definition in code.definitions.iter().filter(|own| names.contains(own.name())) {
            definition.visit_expressions(&mut |part| parts.push(part));
        }
        parts
    }

    /// The strings in an action's code that its pattern matches.
    fn keywords(&self, action: usize, pattern: &Matcher) -> Result<Vec<Vec<u8>>> {
        let (mut strings, mut seen) = (Vec::new(), FxHashSet::default());
        for part in self.reach(action) {
            if let Operation::String(bytes) = &part.operation
                && seen.insert(bytes)
            {
                strings.push(bytes[..bytes.len() - 1].to_vec());
            }
        }
        matching(pattern, strings)
    }

    /// Gives a rule its code and the tokens that this may return, and tries it on some matches. `keywords` are the
    /// plain rules that take some of its matches.
    fn with_code(
        &self,
        action: usize,
        mut made: Made,
        pattern: Option<&Pattern>,
        probes: &[Vec<u8>],
        keywords: &[Made],
    ) -> Made {
        let (mut usual, mut tokens) = (None, Vec::new());
        for (matched, &mode) in probes.iter().zip(made.conditions.iter().cycle()) {
            // Only the rules for the end of the text are to see that.
            let rest: &[u8] = if pattern.is_none() && made.scan.moment == Moment::Match { b"" } else { b" " };
            let call = ActionCall {
                matched,
                following: [&[], rest],
                modes: &[0, mode],
                variables: &None,
                steps: self.steps,
            };
            let Some(outcome) = self.evaluator.evaluate(action, Given::Concrete(&call), self.steps) else {
                continue;
            };
            made.returns_unknown |=
                !outcome.unknown_tokens.is_empty() && outcome.ways.remarks != [Remark::CutShort];
            // What the lexer itself sets is mostly known by the time that it is read.
            let is_real = |remark: &Remark| !matches!(remark, Remark::Guess(causes) | Remark::Check(causes) if causes.iter().all(|own| self.evaluator.changes(own)));
            for remark in outcome.ways.remarks.into_iter().filter(is_real) {
                if made
                    .remarks
                    .iter()
                    .all(|known| std::mem::discriminant(known) != std::mem::discriminant(&remark))
                {
                    made.remarks.push(remark);
                }
            }
            let token = |effect: &Effect| {
                if let Ending::Token(place) = effect.ending {
                    Some(self.grammar.tokens[place].element.clone())
                } else {
                    None
                }
            };
            tokens.extend(outcome.ways.effects.iter().filter_map(token));
            if outcome.ways.effects.iter().any(|effect| effect.ending == Ending::Skip) && tokens.is_empty() {
                usual.get_or_insert(Yield::Skip);
            }
        }
        let taken: FxHashSet<&Element> = keywords.iter().flat_map(|own| own.scan.tokens()).collect();
        let mentioned = self.mentioned_tokens(action, pattern, &made.conditions);
        tokens.extend(mentioned.into_iter().filter(|token| !taken.contains(token)));
        made.scan.code = Some(self.printed[action].clone());
        made.scan.result = usual.or(tokens.first().cloned().map(Yield::Token)).unwrap_or(Yield::Skip);
        add_tokens(&mut made.scan, tokens);
        made
    }

    /// Whether some action still has code that needs a definition.
    pub fn needed(&self, all: &[Made]) -> FxHashSet<&'a Text> {
        let code = self.code;
        let is_kept =
            |&action: &usize| all.iter().any(|made| made.scan.code.as_ref() == Some(&self.printed[action]));
        let mut names = Slice::reach(
            &code.definitions,
            (0..code.actions.len()).filter(is_kept).flat_map(|action| code.actions[action].names()),
        );
        if !names.is_empty() {
            names.extend(
                code.definitions
                    .iter()
                    .filter(|own| matches!(own, Definition::Record(..) | Definition::Volatile(_)))
                    .map(Definition::name),
            );
        }
        names
    }
}

/// What most of all the texts of a pattern do, if each does something plain, and the others can be literals.
fn commonest(tried: &[(&Vec<u8>, Option<Plain>)]) -> Option<Plain> {
    let all: Vec<&Plain> = tried.iter().map(|(_, plain)| plain.as_ref()).collect::<Option<_>>()?;
    // A literal for a token lets rules call the token by that text, which a share in a pattern does not.
    let weight =
        |plain: &&&Plain| (all.iter().filter(|other| *other == *plain).count(), plain.0.token().is_none());
    let commonest = *all.iter().max_by_key(weight)?;
    tried
        .iter()
        .all(|(text, plain)| str::from_utf8(text).is_ok() || plain.as_ref() == Some(commonest))
        .then(|| commonest.clone())
}

/// Those of some texts that a pattern matches.
pub fn matching(pattern: &Matcher, mut texts: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
    if !texts.is_empty() {
        let machines = Machines::new([(pattern.clone(), None)])?;
        texts.retain(|text| !text.is_empty() && machines.lengths(0, text).last() == Some(text.len()));
    }
    Ok(texts)
}

/// Some texts of a pattern. The first is long, so that it is no keyword.
fn samples(pattern: &Matcher) -> Vec<Vec<u8>> {
    let (sampler, mut dice) = (Sampler::new(pattern), Dice::with_seed(0));
    let mut texts: Vec<Vec<u8>> =
        (0..SAMPLES).rev().map(|spread| sampler.text(spread, &mut dice).into_bytes()).collect();
    texts.order_by_key(Vec::is_empty);
    texts
}
