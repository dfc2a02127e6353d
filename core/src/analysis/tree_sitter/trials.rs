//! Tries other precedences on all the contests of a table: to find fixes for its conflicts, and what it does not need.

use super::causes::Cause;
use super::precedences::{Item, Precedences, annotations};
use super::survey::Survey;
use crate::grammar::{Associativity, Declaration, DeclarationId, Text, join};
use crate::notation::tree_sitter::{
    Definition, Kind, Level, Precedence, Prepared, Rule, Setting, SymbolNumber, Wrapper,
};
use crate::source::{Budget, Result};

/// A fix changes at most this many places. Beyond that, it goes for whole rules.
const PLACES: usize = 3;

pub struct Fix {
    /// What to write in `grammar.js`, and what comes of it.
    pub change: String,
    pub effect: String,
    pub declarations: Vec<Declaration>,
}

/// A declaration that changes no cell of the table, or a precedence in one.
pub struct Needless {
    pub message: String,
    pub declaration: DeclarationId,
    /// Which of the rule's precedences it is, and how many that has.
    pub precedence: Option<(usize, usize)>,
}

enum Change {
    /// Each annotation with its new precedence.
    Annotations(Vec<(usize, Precedence)>),
    Order(Vec<Rule>),
}

pub struct Trials<'a> {
    grammar: &'a Prepared,
    survey: &'a Survey,
    precedences: Precedences,
    /// By annotation: the contests that it has a part in.
    contests: Vec<Vec<usize>>,
}

impl<'a> Trials<'a> {
    pub fn new(grammar: &'a Prepared, survey: &'a Survey) -> Self {
        let mut contests = vec![Vec::new(); grammar.annotations.len()];
        for (number, (contest, _)) in survey.contests.iter().enumerate() {
            for &annotation in contest.items().flat_map(|item| annotations(grammar, item)) {
                if contests[annotation as usize].last() != Some(&number) {
                    contests[annotation as usize].push(number);
                }
            }
        }
        Self { grammar, survey, precedences: Precedences::of(grammar), contests }
    }

    fn is_as_before(&self, precedences: &Precedences, contest: usize) -> bool {
        let (contest, decision) = &self.survey.contests[contest];
        precedences.decide(self.grammar, contest) == *decision
    }

    /// Whether only its precedence keeps a rule from being a token, which has no child for a query to find.
    fn would_be_token(&self, rule: usize) -> bool {
        let (grammar, own) = (self.grammar, &self.grammar.rules[rule]);
        let mut inner = &*own.rule;
        while let Rule::Wrapped(Wrapper::Precedence(_), content) = inner {
            inner = content;
        }
        if rule == 0 || !inner.is_token() {
            return false;
        }
        let head = grammar.by_name[&own.name];
        let token =
            grammar.productions[grammar.productions_of(head)].first().map(|only| only.steps[0].symbol);
        let others = grammar.productions.iter().filter(|production| production.head != head);
        others.flat_map(|production| &production.steps).all(|step| Some(step.symbol) != token)
    }

    /// All of them can go together. Where either of two would do, the first is named.
    pub fn needless(&self, budget: &Budget) -> Result<Vec<Needless>> {
        let (grammar, mut precedences, mut found) = (self.grammar, self.precedences.clone(), Vec::new());
        for (rules, setting, declaration) in &grammar.conflicts {
            if self.survey.conflicts.iter().all(|conflict| conflict.rules != *rules) {
                let message = format!(
                    "`{}` in `conflicts` is not needed: the table has no conflict of just these rules",
                    setting.entry()
                );
                found.push(Needless { message, declaration: *declaration, precedence: None });
            }
        }
        for (number, annotation) in grammar.annotations.iter().enumerate() {
            budget.check()?;
            if annotation.is_in_list || self.would_be_token(annotation.rule) {
                continue;
            }
            let Some(precedence) = precedences.given[number].take() else { continue };
            if !self.contests[number].iter().all(|&contest| self.is_as_before(&precedences, contest)) {
                precedences.given[number] = Some(precedence);
                continue;
            }
            let own = &grammar.rules[annotation.rule];
            let mut all = Vec::new();
            own.rule.for_each(&mut |part| {
                if let Rule::Wrapped(Wrapper::Precedence(_), _) = part {
                    all.push(part);
                }
            });
            let place = all.iter().position(|&part| std::ptr::eq(part, own.rule.at(&annotation.path)));
            let call = Wrapper::Precedence(precedence).around("…");
            let which = if all.len() > 1 {
                format!(" around `{}`", own.rule.at(&annotation.path).parts()[0].abridged())
            } else {
                String::new()
            };
            let message =
                format!("`{call}`{which} in `{}` is not needed: the table is the same without it", own.name);
            found.push(Needless {
                message,
                declaration: own.declaration,
                precedence: place.map(|place| (place, all.len())),
            });
        }
        for (number, (order, declaration)) in grammar.orders.iter().enumerate() {
            budget.check()?;
            precedences.orders[number].clear();
            let is_listed =
                |name: &Text| precedences.orders.iter().any(|own| own.contains(&Rule::String(name.clone())));
            let mut levels = precedences.given.iter().flatten().map(|own| &own.level);
            if levels.all(|level| !matches!(level, Level::Name(name) if !is_listed(name)))
                && (0..self.survey.contests.len()).all(|contest| self.is_as_before(&precedences, contest))
            {
                let message = format!(
                    "`[{}]` in `precedences` is not needed: the table is the same without it",
                    join(order, ", ")
                );
                found.push(Needless { message, declaration: *declaration, precedence: None });
            } else {
                precedences.orders[number].clone_from(order);
            }
        }
        Ok(found)
    }

    /// Each settles all the conflicts of a cause, and brings no other.
    pub fn fixes(&self, cause: &Cause<'_>, budget: &Budget) -> Result<Vec<Fix>> {
        let (grammar, mut fixes) = (self.grammar, Vec::new());
        let of_kind = |kind: usize| {
            cause.conflicts.iter().flat_map(move |own| self.survey.ways(own)[kind].iter().copied())
        };
        let (reductions, shifts): (Vec<Item>, Vec<Item>) = (of_kind(0).collect(), of_kind(1).collect());
        for (side, word) in [(Associativity::Left, "left"), (Associativity::Right, "right")] {
            let grouped = |item: Item| {
                let level = self.precedences.at(grammar, item).0.cloned().unwrap_or(Level::Number(0));
                Precedence { level, associativity: Some(side) }
            };
            let effect = match side {
                Associativity::Left => format!("groups to the {word}: the rule ends as early as it can"),
                _ => format!("groups to the {word}: the rule goes on as long as it can"),
            };
            fixes.extend(self.best(cause, self.changes(&reductions, &grouped), &effect));
        }
        let all = [reductions, shifts].concat();
        let head = |&(own, _): &Item| grammar.productions[own].head;
        let mut heads: Vec<SymbolNumber> = all.iter().map(head).collect();
        heads.sort_unstable();
        heads.dedup();
        for &winner in heads.iter().filter(|_| heads.len() > 1) {
            budget.check()?;
            let (own, others): (Vec<Item>, Vec<Item>) = all.iter().partition(|item| head(item) == winner);
            let number = |&item: &Item| match self.precedences.at(grammar, item).0 {
                Some(Level::Number(number)) => *number,
                _ => 0,
            };
            let level = Level::Number(others.iter().map(number).max().unwrap_or(0).saturating_add(1));
            let raised = |item: Item| Precedence {
                level: level.clone(),
                associativity: self.precedences.at(grammar, item).1,
            };
            let mut changes = self.changes(&own, &raised);
            if let [one, other] = heads[..]
                && heads.iter().all(|&head| grammar.symbol(head).kind == Kind::Rule)
            {
                let order = if one == winner { [one, other] } else { [other, one] };
                changes.push(Change::Order(
                    order.map(|head| Rule::Symbol(grammar.symbol(head).name.clone())).into(),
                ));
            }
            fixes.extend(self.best(cause, changes, &format!("`{}` wins", grammar.spell(winner))));
        }
        let entry =
            Setting::Conflict(cause.rules.iter().map(|&rule| grammar.symbol(rule).name.clone()).collect());
        fixes.push(Fix {
            change: format!("add `{}` to `conflicts`", entry.entry()),
            effect: "the parser tries each way, and `prec.dynamic` chooses if several succeed".to_owned(),
            declarations: vec![Declaration::of(entry)],
        });
        Ok(fixes)
    }

    /// The ways to give some items another precedence: each at its nearest place, or at its rule.
    fn changes(&self, items: &[Item], new: &dyn Fn(Item) -> Precedence) -> Vec<Change> {
        let mut changes = Vec::new();
        for pick in [<[u32]>::first, <[u32]>::last] {
            let mut places: Vec<(usize, Precedence)> = Vec::new();
            for &item in items {
                let Some(&place) = pick(annotations(self.grammar, item)) else { continue };
                let precedence = new(item);
                let is_known = places.iter().any(|&(other, _)| other == place as usize);
                if !is_known && self.precedences.given[place as usize].as_ref() != Some(&precedence) {
                    places.push((place as usize, precedence));
                }
            }
            if (1..=PLACES).contains(&places.len()) {
                changes.push(Change::Annotations(places));
            }
        }
        changes
    }

    /// The change that works and bears on the fewest other contests.
    fn best(&self, cause: &Cause<'_>, changes: Vec<Change>, effect: &str) -> Option<Fix> {
        let tried =
            changes.into_iter().filter_map(|change| Some((self.side_effects(cause, &change)?, change)));
        let (others, change) = tried.min_by_key(|&(others, _)| others)?;
        let effect = match others {
            0 => effect.to_owned(),
            1 => format!("{effect}; it also decides 1 other choice of the parser anew"),
            _ => format!("{effect}; it also decides {others} other choices of the parser anew"),
        };
        let (change, declarations) = self.written(change);
        Some(Fix { change, effect, declarations })
    }

    /// How many contests it decides otherwise that were no fault. `None` if it does not work.
    fn side_effects(&self, cause: &Cause<'_>, change: &Change) -> Option<usize> {
        let (mut precedences, mut touched) = (self.precedences.clone(), fixedbitset::FixedBitSet::new());
        match change {
            Change::Annotations(places) => {
                for (place, precedence) in places {
                    precedences.given[*place] = Some(precedence.clone());
                    touched.extend(self.contests[*place].iter().copied());
                }
            }
            Change::Order(order) => {
                precedences.orders.push(order.clone());
                touched.extend(0..self.survey.contests.len());
            }
        }
        let decide = |contest: usize| precedences.decide(self.grammar, &self.survey.contests[contest].0);
        if cause.conflicts.iter().any(|conflict| decide(conflict.contest).is_conflict()) {
            return None;
        }
        let mut others = 0;
        for contest in
            touched.ones().filter(|&own| cause.conflicts.iter().all(|conflict| conflict.contest != own))
        {
            let (before, after) = (&self.survey.contests[contest].1, decide(contest));
            // Without its shift, a conflict has other rules, which may not be declared.
            if after.is_conflict() && (!before.is_conflict() || before.shifts != after.shifts) {
                return None;
            }
            others += usize::from(*before != after);
        }
        Some(others)
    }

    /// In words, and as declarations.
    fn written(&self, change: Change) -> (String, Vec<Declaration>) {
        let mut places = match change {
            Change::Annotations(places) => places,
            Change::Order(order) => {
                let entry = Setting::Order(order);
                return (format!("add `{}` to `precedences`", entry.entry()), vec![Declaration::of(entry)]);
            }
        };
        let (mut words, mut definitions): (Vec<String>, Vec<Definition>) = (Vec::new(), Vec::new());
        // A new wrapper makes the ways into it longer, so the deepest place is changed first.
        let depth = |&(place, _): &(usize, Precedence)| self.grammar.annotations[place].path.len();
        while let Some(deepest) = (0..places.len()).rev().max_by_key(|&at| depth(&places[at])) {
            let (place, precedence) = places.remove(deepest);
            let (annotation, wrapper) = (&self.grammar.annotations[place], Wrapper::Precedence(precedence));
            let own = &self.grammar.rules[annotation.rule];
            let at = definitions.iter().position(|known| known.name == own.name).unwrap_or_else(|| {
                definitions.push(Definition { name: own.name.clone(), rule: own.rule.clone() });
                definitions.len() - 1
            });
            let (part, call) = (
                std::sync::Arc::make_mut(&mut definitions[at].rule).at_mut(&annotation.path),
                wrapper.around("…"),
            );
            match part {
                Rule::Wrapped(old, inner) if annotation.precedence.is_some() => {
                    let content =
                        if annotation.path.is_empty() { "…".to_owned() } else { inner.abridged() };
                    words.push(format!("change `{}` in `{}` to `{call}`", old.around(content), own.name));
                    *old = wrapper;
                }
                _ => {
                    let what = if annotation.path.is_empty() {
                        String::new()
                    } else {
                        format!("`{}` in ", part.abridged())
                    };
                    words.push(format!("wrap {what}`{}` in `{call}`", own.name));
                    *part = part.clone().wrapped(wrapper);
                }
            }
        }
        (words.join(", and "), definitions.into_iter().map(Declaration::of).collect())
    }
}
