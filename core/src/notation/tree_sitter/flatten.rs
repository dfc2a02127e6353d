//! Multiplies the choices of each rule out into productions. Only a repetition gets a symbol of its own.

use rustc_hash::FxHashMap;

use super::declarations::Setting;
use super::outline::Outline;
use super::prepared::{Annotation, Kind, Prepared, Production, Remark, Step, SymbolNumber};
use super::rule::{Precedence, Rule, Wrapper};
use super::symbols::Tokens;
use crate::source::{Error, Result};

/// Twenty options in one sequence give more.
pub const MOST_PRODUCTIONS: usize = 500_000;

/// Part of a production, with its dynamic precedence.
type Sequence = (Vec<Step>, i32);

/// What the wrappers around a part say of its steps.
#[derive(Clone, Copy, Default)]
struct Context {
    chain: u32,
    label: u32,
    reserved: u32,
    /// Whether nothing follows the part in its rule, not even an option.
    is_last: bool,
    is_in_list: bool,
}

struct Flattening<'a, 'b> {
    outline: &'a Outline,
    tokens: &'b Tokens<'a>,
    grammar: &'b mut Prepared,
    /// By item.
    lists: FxHashMap<&'a Rule, SymbolNumber>,
    /// The rule at hand, the way to the part at hand, and how many lists the rule has brought.
    rule: usize,
    path: Vec<usize>,
    own_lists: usize,
}

pub fn too_many(name: &str) -> Error {
    Error::new(format!("with the choices of `{name}` multiplied out, the grammar has more than {MOST_PRODUCTIONS} productions"))
        .hint("each `optional` in a sequence doubles them; give some neighbours a hidden rule of their own")
}

/// Of two dynamic precedences in one production, the first of the greatest size counts.
pub fn stronger(first: i32, second: i32) -> i32 {
    if second.unsigned_abs() > first.unsigned_abs() { second } else { first }
}

pub fn flatten<'a>(outline: &'a Outline, tokens: &Tokens<'a>, grammar: &mut Prepared) -> Result<()> {
    let lists = FxHashMap::default();
    let mut flattening =
        Flattening { outline, tokens, grammar, lists, rule: 0, path: Vec::new(), own_lists: 0 };
    for (place, own) in outline.rules.iter().enumerate() {
        let head = flattening.grammar.by_name[&own.name];
        (flattening.rule, flattening.own_lists) = (place, 0);
        match (flattening.grammar.symbol(head).kind, &*own.rule) {
            (Kind::List, Rule::Repeat { item, .. }) => {
                let items = flattening.items(item)?;
                flattening.add_list(head, items)?;
            }
            (Kind::Rule, rule) => {
                let sequences =
                    flattening.annotated(rule, Context { is_last: true, ..Context::default() })?;
                flattening.add(head, sequences)?;
            }
            _ => {}
        }
    }
    let is_long = |extra: &&SymbolNumber| !flattening.grammar.is_terminal(**extra);
    let long: Vec<Sequence> = flattening
        .grammar
        .extras
        .iter()
        .filter(is_long)
        .flat_map(|&extra| step(extra, Context::default()))
        .collect();
    if !long.is_empty() {
        let head = flattening.grammar.add_symbol("extras".into(), Kind::Rule, None);
        flattening.grammar.long_extras = Some(head);
        flattening.add(head, long)?;
    }
    grammar.productions.sort_by_key(|production| production.head);
    Ok(())
}

fn step(symbol: SymbolNumber, Context { chain, label, reserved, .. }: Context) -> Vec<Sequence> {
    vec![(vec![Step { symbol, chain, label, reserved }], 0)]
}

impl<'a> Flattening<'a, '_> {
    fn add(&mut self, head: SymbolNumber, sequences: Vec<Sequence>) -> Result<()> {
        self.make_room(self.grammar.productions.len() + sequences.len())?;
        let productions = sequences.into_iter().map(|(steps, dynamic)| Production { head, steps, dynamic });
        self.grammar.productions.extend(productions);
        Ok(())
    }

    fn make_room(&self, count: usize) -> Result<()> {
        if count > MOST_PRODUCTIONS { Err(too_many(&self.outline.rules[self.rule].name)) } else { Ok(()) }
    }

    fn add_list(&mut self, list: SymbolNumber, items: Vec<Sequence>) -> Result<()> {
        let itself = Step { symbol: list, chain: 0, label: 0, reserved: 0 };
        self.add(list, vec![(vec![itself; 2], 0)])?;
        self.add(list, items)
    }

    /// No wrapper around a repetition reaches its items.
    fn items(&mut self, item: &'a Rule) -> Result<Vec<Sequence>> {
        self.part(0, item, Context { is_last: true, is_in_list: true, ..Context::default() })
    }

    fn list(&mut self, item: &'a Rule) -> Result<SymbolNumber> {
        if let Some(&known) = self.lists.get(item) {
            return Ok(known);
        }
        let items = self.items(item)?;
        self.own_lists += 1;
        let name = format!("{}_repeat{}", self.outline.rules[self.rule].name, self.own_lists);
        let list = self.grammar.add_symbol(name.into(), Kind::List, Some(self.rule));
        self.lists.insert(item, list);
        self.add_list(list, items).map(|()| list)
    }

    fn annotate(&mut self, context: &mut Context, depth: usize, precedence: Option<Precedence>) {
        let path = self.path.iter().copied().chain(std::iter::repeat_n(0, depth)).collect();
        let Prepared { annotations, chains, .. } = &mut *self.grammar;
        context.chain = chains.number([&[annotations.len() as u32], &chains[context.chain][..]].concat());
        annotations.push(Annotation { rule: self.rule, path, precedence, is_in_list: context.is_in_list });
    }

    /// A whole rule and each of its choices is a place for a precedence, also if it has none.
    fn annotated(&mut self, rule: &'a Rule, mut context: Context) -> Result<Vec<Sequence>> {
        let has_one = rule.unwrapped().0.iter().any(|wrapper| matches!(wrapper, Wrapper::Precedence(_)));
        if !has_one || rule.is_token() {
            self.annotate(&mut context, 0, None);
        }
        self.sequences(rule, context)
    }

    fn part(&mut self, place: usize, part: &'a Rule, context: Context) -> Result<Vec<Sequence>> {
        self.path.push(place);
        let parent = self.outline.rules[self.rule].rule.at(&self.path[..self.path.len() - 1]);
        let is_choice_of_rule = matches!(parent, Rule::Choice(_))
            && std::ptr::eq(parent, self.outline.rules[self.rule].rule.unwrapped().1);
        let sequences =
            if is_choice_of_rule { self.annotated(part, context) } else { self.sequences(part, context) };
        self.path.pop();
        sequences
    }

    fn sequences(&mut self, rule: &'a Rule, context: Context) -> Result<Vec<Sequence>> {
        if rule.is_token() {
            return Ok(self.tokens.find(rule).map_or(Vec::new(), |terminal| step(terminal, context)));
        }
        let mut all = Vec::new();
        match rule {
            Rule::Symbol(name) => all = step(self.grammar.by_name[name], context),
            Rule::Repeat { item, may_be_empty } => {
                all = step(self.list(item)?, context);
                if *may_be_empty {
                    all.push(Sequence::default());
                }
            }
            Rule::Choice(members) => {
                for (place, member) in members.iter().enumerate() {
                    all.extend(self.part(place, member, context)?);
                    self.make_room(all.len())?;
                }
            }
            Rule::Sequence(members) => {
                all.push(Sequence::default());
                for (place, member) in members.iter().enumerate() {
                    let is_last = context.is_last && place + 1 == members.len();
                    let endings = self.part(place, member, Context { is_last, ..context })?;
                    self.make_room(all.len().saturating_mul(endings.len()))?;
                    all = product(all, &endings);
                }
            }
            Rule::Wrapped(..) => all = self.wrapped(rule, context)?,
            _ => all.push(Sequence::default()),
        }
        Ok(all)
    }

    fn wrapped(&mut self, rule: &'a Rule, outer: Context) -> Result<Vec<Sequence>> {
        let (wrappers, content) = rule.unwrapped();
        let (mut context, mut label, mut dynamic) = (outer, self.grammar.labels[outer.label].clone(), 0);
        for (depth, wrapper) in wrappers.iter().enumerate().rev() {
            match wrapper {
                Wrapper::Precedence(precedence) => {
                    self.annotate(&mut context, depth, Some(precedence.clone()))
                }
                Wrapper::Dynamic(number) => dynamic = *number,
                Wrapper::Alias(alias) => label.alias = Some(alias.clone()),
                Wrapper::Field(name) => label.field = Some(name.clone()),
                Wrapper::Reserved(name) => context.reserved = self.reserved_set(name),
                Wrapper::Token { .. } => {}
            }
        }
        context.label = self.grammar.labels.number(label);
        let depth = self.path.len();
        self.path.resize(depth + wrappers.len(), 0);
        let mut all = self.sequences(content, context)?;
        self.path.truncate(depth);
        for (steps, own) in &mut all {
            *own = stronger(dynamic, *own);
            // A precedence holds between the steps of its part, and after them only at the end of the rule.
            if let Some(last) = steps.last_mut().filter(|_| !outer.is_last) {
                last.chain = outer.chain;
            }
        }
        Ok(all)
    }

    fn reserved_set(&mut self, name: &str) -> u32 {
        let mut sets =
            self.outline.settings.iter().filter(|(setting, _)| matches!(setting, Setting::Reserved(..)));
        let found =
            sets.position(|(setting, _)| matches!(setting, Setting::Reserved(own, _) if **own == *name));
        if found.is_none() {
            let message = format!("`reserved` has no set of words called '{name}'");
            self.grammar.refusals.push(Remark::new(message, self.outline.rules[self.rule].declaration));
        }
        found.unwrap_or(0) as u32
    }
}

/// Each beginning with each ending.
fn product(mut beginnings: Vec<Sequence>, endings: &[Sequence]) -> Vec<Sequence> {
    if let [(ending, dynamic)] = endings {
        for (steps, own) in &mut beginnings {
            steps.extend_from_slice(ending);
            *own = stronger(*own, *dynamic);
        }
        return beginnings;
    }
    let mut all = Vec::with_capacity(beginnings.len() * endings.len());
    for (steps, own) in &beginnings {
        all.extend(
            endings.iter().map(|(ending, dynamic)| ([&steps[..], ending].concat(), stronger(*own, *dynamic))),
        );
    }
    all
}
