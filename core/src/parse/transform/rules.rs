//! The grammar of the moment.
//!
//! Most changes add one more operator or name: rules that are those of another literal, but for the literal.
//! Such literals form a *class*, which the table sees as one terminal. A copy of a terminal makes no conflict and
//! settles none, so a change that leaves the classes as they are costs the table nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::grammar::{
    Attributes, Element, Form, Matcher, Production, Quoted, Rule, RuleId, Symbol, SymbolId, SymbolKey,
    SymbolKind, Syntax, Text, join,
};
use crate::source::{Error, Result};

/// Stands in a shape for the literal whose shape it is.
const OWN: SymbolId = SymbolId(u32::MAX);

/// A head and a body.
pub type Sequence = Arc<[SymbolId]>;

/// A rule's sequence with `OWN` for one literal, and its attributes.
type Shapes = BTreeMap<Sequence, usize>;

pub struct Rules {
    base: Arc<Syntax>,
    pub symbols: Vec<Symbol>,
    /// By whether it is a literal, and its name.
    named: FxHashMap<(bool, Text), SymbolId>,
    /// What the table is built from, each with the number of its attributes.
    pub active: BTreeMap<Sequence, usize>,
    pub attributes: Vec<Attributes>,
    /// It grows whenever `active` changes.
    pub version: usize,
    /// The added literals that are in use. One that is in no class has no shapes, and is its own terminal.
    literals: FxHashMap<Text, (SymbolId, Shapes)>,
    /// How many of those there are of each length.
    lengths: BTreeMap<usize, usize>,
    classes: FxHashMap<Shapes, (SymbolId, BTreeSet<Text>)>,
    /// The rules that the tree uses and the syntax lacks.
    appended: Vec<(Sequence, usize)>,
    ids: FxHashMap<(Sequence, usize), RuleId>,
}

impl Rules {
    pub fn new(base: &Arc<Syntax>) -> Self {
        let named = base
            .symbol_ids()
            .zip(&base.symbols)
            .skip(1)
            .map(|(id, symbol)| ((symbol.kind == SymbolKind::Literal, symbol.name.clone()), id));
        let mut rules = Self {
            base: base.clone(),
            symbols: base.symbols.clone(),
            named: named.collect(),
            active: BTreeMap::new(),
            attributes: Vec::new(),
            version: 0,
            literals: FxHashMap::default(),
            lengths: BTreeMap::new(),
            classes: FxHashMap::default(),
            appended: Vec::new(),
            ids: FxHashMap::default(),
        };
        for id in base.rule_ids() {
            let Rule { head, label, bracket, extras, .. } = base.rule(id).clone();
            let (sequence, attributes) = (
                Sequence::from([&[head], base.body(id)].concat()),
                rules.number(Attributes { label, bracket, extras, ..Attributes::default() }),
            );
            rules.ids.insert((sequence.clone(), attributes), id);
            rules.active.insert(sequence, attributes);
        }
        rules
    }

    fn number(&mut self, attributes: Attributes) -> usize {
        self.attributes.iter().position(|known| *known == attributes).unwrap_or_else(|| {
            self.attributes.push(attributes);
            self.attributes.len() - 1
        })
    }

    /// A name without rules is a nonterminal here, since it may get some.
    pub fn is_terminal(&self, symbol: SymbolId) -> bool {
        matches!(self.symbols[symbol.index()].kind, SymbolKind::End | SymbolKind::Literal | SymbolKind::Token)
    }

    fn new_symbol(&mut self, name: Text, kind: SymbolKind) -> SymbolId {
        self.symbols.push(Symbol { key: SymbolKey(u32::MAX), name, kind, precedence: None });
        SymbolId::new(self.symbols.len() - 1)
    }

    /// The symbol of a name or a literal, and whether it is new.
    fn symbol(&mut self, name: &Text, kind: SymbolKind) -> (SymbolId, bool) {
        let key = (kind == SymbolKind::Literal, name.clone());
        let known = self.named.get(&key).copied();
        let id = known.unwrap_or_else(|| self.new_symbol(name.clone(), kind));
        self.named.insert(key, id);
        (id, known.is_none())
    }

    fn element(&mut self, element: &Element) -> Result<SymbolId> {
        let spelled = || Text::from(element.to_string());
        let (kind, parts) = match element {
            Element::Word(word) if !self.named.contains_key(&(false, word.clone())) => {
                return Ok(self.symbol(word, SymbolKind::Literal).0);
            }
            Element::Name(name) | Element::Word(name) => {
                return Ok(self.symbol(name, SymbolKind::Nonterminal).0);
            }
            Element::Match(Matcher::Literal(text)) => {
                let alias = self
                    .base
                    .lexicon
                    .rules
                    .iter()
                    .find(|rule| rule.matcher == Matcher::Literal(text.clone()))
                    .and_then(|rule| rule.terminal());
                return Ok(alias.unwrap_or_else(|| self.symbol(text, SymbolKind::Literal).0));
            }
            Element::Match(matcher) => {
                let known = self
                    .base
                    .lexicon
                    .rules
                    .iter()
                    .find(|rule| rule.matcher == *matcher)
                    .and_then(|rule| rule.terminal());
                return known.ok_or_else(|| {
                    Error::new(format!(
                        "a change can bring new literals, but {matcher} must be a token of the module"
                    ))
                });
            }
            Element::Group(choices) => (SymbolKind::Group, choices.clone()),
            Element::Optional(item) => (SymbolKind::Optional, vec![Vec::new(), vec![(**item).clone()]]),
            Element::List { item, separator, may_be_empty: true } => (
                SymbolKind::List,
                vec![
                    Vec::new(),
                    vec![Element::List {
                        item: item.clone(),
                        separator: separator.clone(),
                        may_be_empty: false,
                    }],
                ],
            ),
            Element::List { item, separator, .. } => {
                let longer = [Element::Name(spelled())]
                    .into_iter()
                    .chain(separator.as_deref().cloned())
                    .chain([(**item).clone()]);
                (SymbolKind::List, vec![vec![(**item).clone()], longer.collect()])
            }
        };
        let (helper, is_new) = self.symbol(&spelled(), kind);
        for body in parts.iter().filter(|_| is_new) {
            let (sequence, plain) = (self.sequence(helper, body)?, self.number(Attributes::default()));
            // A tree tells the kind of a list from all its rules.
            self.id(&sequence, plain);
            self.add_plainly(sequence, plain);
        }
        Ok(helper)
    }

    fn sequence(&mut self, head: SymbolId, body: &[Element]) -> Result<Sequence> {
        [Ok(head)].into_iter().chain(body.iter().map(|element| self.element(element))).collect()
    }

    pub fn read(&mut self, rule: &Production) -> Result<Sequence> {
        let head = self.symbol(&rule.head, SymbolKind::Nonterminal).0;
        if self.is_terminal(head) {
            return Err(Error::new(format!("{} is a token, so it can have no rule", rule.head)));
        }
        self.sequence(head, &rule.body)
    }

    fn added_literals(&self, sequence: &[SymbolId]) -> BTreeSet<SymbolId> {
        sequence
            .iter()
            .copied()
            .filter(|&symbol| symbol.index() >= self.base.symbols.len() && self.is_terminal(symbol))
            .collect()
    }

    /// `varying` has the texts that came from the input. A rule with just one of them can join a class.
    pub fn add(&mut self, sequence: Sequence, attributes: Attributes, varying: &[&str]) {
        let (attributes, literals) = (self.number(attributes), self.added_literals(&sequence));
        let name = |literal: &SymbolId| self.symbols[literal.index()].name.clone();
        let mut candidates =
            literals.iter().filter(|literal| literals.len() == 1 || varying.contains(&&*name(literal)));
        let own = match (candidates.next(), candidates.next()) {
            (Some(&own), None)
                if self.literals.get(&name(&own)).is_none_or(|(_, shapes)| !shapes.is_empty()) =>
            {
                own
            }
            _ => return self.add_plainly(sequence, attributes),
        };
        let text = name(&own);
        literals.into_iter().filter(|&other| other != own).for_each(|other| self.single_out(other));
        let mut shapes = self.leave_class(&text);
        shapes.insert(replaced(&sequence, own, OWN), attributes);
        if !self.classes.contains_key(&shapes) {
            let class = self.new_symbol(text.clone(), SymbolKind::Literal);
            self.active
                .extend(shapes.iter().map(|(shape, &attributes)| (replaced(shape, OWN, class), attributes)));
            self.classes.insert(shapes.clone(), (class, BTreeSet::new()));
            self.version += 1;
        }
        let Some((class, members)) = self.classes.get_mut(&shapes) else { return };
        members.insert(text.clone());
        *self.lengths.entry(text.len()).or_default() += 1;
        self.literals.insert(text, (*class, shapes));
    }

    fn add_plainly(&mut self, sequence: Sequence, attributes: usize) {
        self.added_literals(&sequence).into_iter().for_each(|literal| self.single_out(literal));
        self.version += usize::from(self.active.insert(sequence, attributes).is_none());
    }

    /// Says whether there was such a rule. Its literals must have been singled out.
    pub fn remove(&mut self, sequence: &Sequence) -> bool {
        let was_there = self.active.remove(sequence).is_some();
        self.version += 1;
        for literal in self.added_literals(sequence) {
            if !self.active.keys().any(|other| other.contains(&literal)) {
                self.leave_class(&self.symbols[literal.index()].name.clone());
            }
        }
        was_there
    }

    pub fn single_out_all(&mut self, sequence: &[SymbolId]) {
        self.added_literals(sequence).into_iter().for_each(|literal| self.single_out(literal));
    }

    /// Makes a literal a terminal of its own.
    fn single_out(&mut self, literal: SymbolId) {
        let text = self.symbols[literal.index()].name.clone();
        let shapes = self.leave_class(&text);
        self.version += shapes.len();
        self.active.extend(
            shapes.into_iter().map(|(shape, attributes)| (replaced(&shape, OWN, literal), attributes)),
        );
        *self.lengths.entry(text.len()).or_default() += 1;
        self.literals.insert(text, (literal, Shapes::new()));
    }

    /// Takes a literal out of use, and gives the shapes that it had.
    fn leave_class(&mut self, text: &Text) -> Shapes {
        let Some((class, shapes)) = self.literals.remove(text) else { return Shapes::new() };
        self.lengths.entry(text.len()).and_modify(|count| *count -= 1);
        if self
            .classes
            .get_mut(&shapes)
            .is_some_and(|(_, members)| members.remove(text) && members.is_empty())
        {
            self.classes.remove(&shapes);
            shapes.keys().for_each(|shape| _ = self.active.remove(&replaced(shape, OWN, class)));
            self.version += 1;
        }
        shapes
    }

    /// The added literals that a text begins with, the longest first, each as its length and its terminal.
    pub fn matches<'a>(&'a self, text: &'a str) -> impl Iterator<Item = (usize, SymbolId)> {
        let lengths = self.lengths.range(..=text.len()).rev().filter(|(_, count)| **count > 0);
        lengths.filter_map(|(&length, _)| Some((length, self.literals.get(text.get(..length)?)?.0)))
    }

    /// The terminal that a literal's own symbol counts as now.
    pub fn terminal(&self, symbol: SymbolId) -> SymbolId {
        let is_added = symbol.index() >= self.base.symbols.len() && self.is_terminal(symbol);
        self.literals
            .get(&self.symbols[symbol.index()].name)
            .filter(|_| is_added)
            .map_or(symbol, |&(class, _)| class)
    }

    /// The own symbol of a token that the table sees as some terminal.
    pub fn own_symbol(&self, terminal: SymbolId, text: &str) -> SymbolId {
        let added =
            (terminal.index() >= self.base.symbols.len()).then(|| self.named.get(&(true, text.into())));
        added.flatten().copied().unwrap_or(terminal)
    }

    /// The names of all that a terminal stands for.
    pub fn names(&self, terminal: SymbolId) -> Vec<Text> {
        let class = self.classes.values().find(|(class, _)| *class == terminal);
        class.map_or(vec![self.symbols[terminal.index()].name.clone()], |(_, members)| {
            members.iter().cloned().collect()
        })
    }

    pub fn spell(&self, symbol: SymbolId) -> String {
        match (symbol, self.symbols[symbol.index()].kind) {
            (SymbolId::END, _) => "the end".to_owned(),
            (_, SymbolKind::Literal) => Quoted(&self.names(symbol)[0]).to_string(),
            _ => self.symbols[symbol.index()].name.to_string(),
        }
    }

    pub fn spell_rule(&self, sequence: &[SymbolId], dot: Option<usize>) -> String {
        let mut words: Vec<String> = sequence[1..].iter().map(|&symbol| self.spell(symbol)).collect();
        match dot {
            Some(dot) => words.insert(dot, "·".to_owned()),
            None => words.extend(words.is_empty().then(|| "ε".to_owned())),
        }
        format!("{} {} {}", self.symbols[sequence[0].index()].name, Form::Ebnf.arrow(), join(words, " "))
    }

    /// The number that a rule has in the tree. Its literals are their own symbols.
    pub fn id(&mut self, sequence: &[SymbolId], attributes: usize) -> RuleId {
        *self.ids.entry((sequence.into(), attributes)).or_insert_with_key(|key| {
            self.appended.push(key.clone());
            RuleId::new(self.base.rules.len() + self.appended.len() - 1)
        })
    }

    /// The syntax of the tree.
    pub fn syntax(&self) -> Arc<Syntax> {
        if self.appended.is_empty() {
            return self.base.clone();
        }
        let rules =
            self.appended.iter().map(|(sequence, attributes)| (&sequence[..], &self.attributes[*attributes]));
        Arc::new(self.base.with_appended(&self.symbols[self.base.symbols.len()..], rules))
    }
}

fn replaced(sequence: &[SymbolId], old: SymbolId, new: SymbolId) -> Sequence {
    sequence.iter().map(|&symbol| if symbol == old { new } else { symbol }).collect()
}
