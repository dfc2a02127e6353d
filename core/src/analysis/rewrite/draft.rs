//! A module's rules as plain lists of numbered symbols, and the way back to declarations.
//! A list, option or group gets rules as in a table, and a name only if a rewrite changes those.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Record, RewriteStep};
use crate::grammar::{
    Attributes, Declaration, Element, Form, Grammar, LAYOUT, Meaning, Module, Production, Scope, Text, join,
};
use crate::notation::yacc;
use crate::source::{Budget, Error, Result};
use crate::support::Order;

/// Some rewrites can multiply rules without bound.
const MAX_SYMBOLS_IN_RULES: usize = 500_000;

pub type Body = Vec<usize>;

#[derive(Clone)]
pub struct Symbol {
    /// A name, a matcher, or a list, option or group.
    element: Element,
    /// `None` for a terminal, and for whatever another module defines.
    pub rules: Option<Vec<Body>>,
    /// The symbol that it was made for, beside whose rules its own will stand.
    parent: usize,
}

/// How things were before one symbol was rewritten.
pub struct Checkpoint {
    head: usize,
    rules: Vec<Body>,
    symbols: usize,
    record: Option<Record>,
}

#[derive(Clone)]
pub struct Draft {
    pub symbols: Vec<Symbol>,
    /// The start symbol, and the symbols that other modules use. Their languages must not change.
    pub roots: BTreeSet<usize>,
    /// The symbols whose rules may still begin with the same token after left factoring.
    pub unfactored: Vec<String>,
    /// If the steps are wanted.
    record: Option<Record>,
    original: Vec<Symbol>,
    declared: FxHashMap<(usize, Body), Declaration>,
    numbers: FxHashMap<Element, usize>,
    taken: FxHashSet<Text>,
    /// The words that stand for their own text.
    words: FxHashSet<Text>,
    start: Option<Text>,
    form: Form,
    /// What is put after a name to make that of its rest.
    prime: &'static str,
    budget: Budget,
}

impl Draft {
    pub fn new(grammar: &Grammar, module: &Module, budget: &Budget) -> Result<Self> {
        let scope = Scope::new(grammar, module);
        let mut draft = Self {
            symbols: Vec::new(),
            roots: BTreeSet::new(),
            unfactored: Vec::new(),
            record: None,
            original: Vec::new(),
            declared: FxHashMap::default(),
            numbers: FxHashMap::default(),
            taken: FxHashSet::default(),
            words: FxHashSet::default(),
            start: grammar.start(module).cloned(),
            form: Form::Textbook,
            prime: if yacc::is_notation_of(module) { "_rest" } else { "'" },
            budget: budget.clone(),
        };
        for declaration in module.declarations() {
            let Some(rule) = declaration.rule() else { continue };
            let head = draft.number(&Element::Name(rule.head.clone()), 0, &scope);
            let body: Body = rule.body.iter().map(|part| draft.number(part, head, &scope)).collect();
            draft.symbols[head].rules.get_or_insert_default().push(body.clone());
            draft.declared.insert((head, body), declaration.clone());
            draft.form = if rule.form == Form::Ebnf { Form::Ebnf } else { draft.form };
        }
        draft.roots.extend(draft.start.as_ref().and_then(|start| draft.own(start)));
        draft.roots.extend(draft.own(&LAYOUT.into()));
        draft.survey(grammar, module)?;
        draft.original = draft.symbols.clone();
        Ok(draft)
    }

    fn own(&self, name: &Text) -> Option<usize> {
        self.numbers.get(&Element::Name(name.clone())).copied().filter(|&symbol| self.is_own(symbol))
    }

    /// Finds the names in use, and what other declarations need of the module's symbols.
    fn survey(&mut self, grammar: &Grammar, module: &Module) -> Result<()> {
        let views: Vec<Vec<&Module>> =
            grammar.modules().iter().map(|viewer| grammar.visible(viewer)).collect();
        let together = views.iter().filter(|view| view.iter().any(|seen| seen.name == module.name)).flatten();
        for (other, declaration) in
            together.flat_map(|other| other.declarations().map(move |declaration| (other, declaration)))
        {
            let is_rewritten = other.name == module.name && declaration.rule().is_some();
            let guarded = if let Declaration::Restriction(Element::Name(name), _) = declaration {
                Some(name)
            } else {
                None
            };
            if let Some(name) =
                declaration.defines().or(guarded).filter(|name| !is_rewritten && self.own(name).is_some())
            {
                return Err(Error::new(format!("{name} also depends on `{declaration}` in {}", other.name))
                    .hint(
                        "a symbol can only be rewritten if one module has all its rules, and it is no token",
                    ));
            }
            let mut names: Vec<Text> = declaration.defines().into_iter().cloned().collect();
            match declaration {
                Declaration::Start(name) => names.push(name.clone()),
                Declaration::Rule(rule, _) => rule.body.iter().for_each(|part| {
                    part.for_each_leaf(&mut |leaf| {
                        if let Element::Name(name) | Element::Word(name) = leaf {
                            names.push(name.clone());
                        }
                    })
                }),
                _ => {}
            }
            let used: Vec<usize> =
                names.iter().filter(|_| !is_rewritten).filter_map(|name| self.own(name)).collect();
            self.roots.extend(used);
            self.taken.extend(names);
        }
        Ok(())
    }

    fn number(&mut self, element: &Element, parent: usize, scope: &Scope<'_>) -> usize {
        let plain = match (element, scope.meaning(element)) {
            (Element::Word(_), Some(Meaning::Name(name))) => Element::Name(name.clone()),
            (Element::Word(word), _) => {
                self.words.insert(word.clone());
                Element::literal(word.clone())
            }
            _ => element.clone(),
        };
        if let Some(&known) = self.numbers.get(&plain) {
            return known;
        }
        let symbol = self.symbols.len();
        let is_helper = !plain.is_leaf();
        self.numbers.insert(plain.clone(), symbol);
        self.symbols.push(Symbol {
            element: plain,
            rules: None,
            parent: if is_helper { parent } else { symbol },
        });
        let mut number = |part: &Element| self.number(part, parent, scope);
        self.symbols[symbol].rules = match element {
            Element::Group(choices) => {
                Some(choices.iter().map(|choice| choice.iter().map(&mut number).collect()).collect())
            }
            Element::Counted(item, times) => Some(
                times.choices(item).iter().map(|choice| choice.iter().map(&mut number).collect()).collect(),
            ),
            Element::Optional(item) => Some(vec![vec![], vec![number(item)]]),
            Element::List { item, separator, may_be_empty: true } => Some(vec![
                vec![],
                vec![number(&Element::List {
                    item: item.clone(),
                    separator: separator.clone(),
                    may_be_empty: false,
                })],
            ]),
            Element::List { item, separator, .. } => {
                let (item, separator) = (number(item), separator.as_deref().map(number));
                Some(vec![vec![item], [symbol].into_iter().chain(separator).chain([item]).collect()])
            }
            _ => None,
        };
        symbol
    }

    pub fn is_own(&self, symbol: usize) -> bool {
        self.symbols[symbol].rules.is_some()
    }

    pub fn heads(&self) -> Vec<usize> {
        (0..self.symbols.len()).filter(|&symbol| self.is_own(symbol)).collect()
    }

    pub fn rules(&self, head: usize) -> &[Body] {
        self.symbols[head].rules.as_deref().unwrap_or_default()
    }

    /// Drops repeated bodies.
    pub fn set_rules(&mut self, head: usize, bodies: impl IntoIterator<Item = Body>) -> Result<()> {
        let (mut seen, mut size) = (FxHashSet::default(), 0);
        let mut rules = Vec::new();
        for body in bodies {
            size += body.len() + 1;
            self.check(size)?;
            if seen.insert(body.clone()) {
                rules.push(body);
            }
        }
        self.symbols[head].rules = Some(rules);
        Ok(())
    }

    pub fn check(&self, size: usize) -> Result<()> {
        if size > MAX_SYMBOLS_IN_RULES {
            return Err(Error::new(format!(
                "the rewritten rules would have more than {MAX_SYMBOLS_IN_RULES} symbols"
            )));
        }
        self.budget.check()
    }

    pub fn size(&self) -> usize {
        self.symbols.iter().flat_map(|symbol| symbol.rules.iter().flatten()).map(|body| body.len() + 1).sum()
    }

    /// A symbol's name, or one made from what it is.
    pub fn stem(&self, symbol: usize) -> String {
        let Symbol { element, parent, .. } = &self.symbols[symbol];
        let word =
            |text: &str| text.chars().all(|c| c.is_alphanumeric() || c == '_').then(|| text.to_owned());
        match element {
            Element::Name(name) | Element::Word(name) => name.to_string(),
            Element::Match(matcher) => matcher.text().and_then(word).unwrap_or_else(|| "sign".to_owned()),
            Element::Group(_) | Element::Counted(..) => format!("{}_group", self.stem(*parent)),
            Element::Optional(_) | Element::List { may_be_empty: true, .. } => {
                format!("{}_option", self.stem(*parent))
            }
            Element::List { .. } => format!("{}_list", self.stem(*parent)),
        }
    }

    fn unused_name(&mut self, stem: &str) -> Text {
        let (bare, primes) = (stem.trim_end_matches('\''), stem.ends_with('\''));
        let name = |attempt: usize| match attempt {
            0 => stem.to_owned(),
            1 if primes => format!("{stem}'"),
            _ => format!("{bare}{}", attempt + usize::from(!primes)),
        };
        (0..)
            .map(|attempt| Text::from(name(attempt)))
            .find(|name| self.taken.insert(name.clone()))
            .unwrap_or_default()
    }

    /// A new nonterminal with no rules yet.
    pub fn add(&mut self, stem: &str, parent: usize) -> usize {
        let (element, parent) = (Element::Name(self.unused_name(stem)), self.symbols[parent].parent);
        self.symbols.push(Symbol { element, rules: Some(Vec::new()), parent });
        self.symbols.len() - 1
    }

    /// A new nonterminal, named after another with a prime.
    pub fn add_primed(&mut self, parent: usize) -> usize {
        self.add(&format!("{}{}", self.stem(parent), self.prime), parent)
    }

    pub fn checkpoint(&self, head: usize) -> Checkpoint {
        Checkpoint {
            head,
            rules: self.rules(head).to_vec(),
            symbols: self.symbols.len(),
            record: self.record.clone(),
        }
    }

    /// Only the checkpoint's symbol may have changed since, and those that were added.
    pub fn go_back(&mut self, Checkpoint { head, rules, symbols, record }: Checkpoint) {
        for added in self.symbols.drain(symbols..) {
            if let Element::Name(name) = &added.element {
                self.taken.remove(name);
            }
        }
        (self.symbols[head].rules, self.record) = (Some(rules), record);
    }

    /// An error if the rewrite has taken all rules from a symbol that must stay, or from any while one of those has no text.
    pub fn check_losses(&self) -> Result<()> {
        let mut before = self.clone();
        before.symbols.clone_from(&self.original);
        let productive = before.deriving(true);
        let is_emptied = |head: usize| self.rules(head).is_empty() && !before.rules(head).is_empty();
        match self.roots.iter().find(|&&root| !productive[root]) {
            Some(&root) if before.heads().into_iter().any(is_emptied) => Err(Error::new(format!(
                "`{}` has no sentence, so this rewrite would delete its rules",
                self.stem(root)
            ))
            .hint(
                "`:check` names the symbols that derive no text; each needs a rule that ends its recursion",
            )),
            _ => Ok(()),
        }
    }

    pub fn begin_record(&mut self) {
        self.record = Some(Record::new(self.spelled_rules()));
    }

    /// Ends a step of the record, if there is one.
    pub fn note(&mut self, purpose: impl FnOnce(&Self) -> String) {
        if let Some(mut record) = self.record.take_if(|record| !record.is_full()) {
            record.note(purpose(self), self.spelled_rules());
            self.record = Some(record);
        }
    }

    pub fn end_record(&mut self) -> Vec<RewriteStep> {
        self.record.take().map_or(Vec::new(), |record| record.finish(self.spelled_rules()))
    }

    pub fn spell(&self, symbols: &[usize]) -> String {
        join(symbols.iter().map(|&part| self.element(part)), " ")
    }

    fn spelled_rules(&self) -> Vec<String> {
        let mut rules = Vec::new();
        for head in self.heads() {
            for body in self.rules(head) {
                let body = if body.is_empty() { "ε".to_owned() } else { self.spell(body) };
                rules.push(format!("{} {} {body}", self.spell(&[head]), self.form.arrow()));
            }
        }
        rules
    }

    /// The module's new rules, or `None` if they are the old ones.
    pub fn declarations(mut self) -> Option<Vec<Declaration>> {
        let is_changed =
            |at: usize| self.original.get(at).is_none_or(|original| original.rules != self.symbols[at].rules);
        let mut changed: Vec<bool> = (0..self.symbols.len()).map(is_changed).collect();
        changed.iter().find(|&&is_changed| is_changed)?;
        // Helpers are numbered from the outside in, so this meets the inner ones first.
        let mut renamed = vec![false; changed.len()];
        while let Some(helper) = self.heads().into_iter().rfind(|&at| {
            let holds_renamed = self.rules(at).iter().flatten().any(|&part| renamed[part]);
            !matches!(self.symbols[at].element, Element::Name(_)) && (changed[at] || holds_renamed)
        }) {
            self.symbols[helper].element = Element::Name(self.unused_name(&self.stem(helper)));
            (changed[helper], renamed[helper]) = (true, true);
        }
        let mut heads = self.heads();
        heads.order_by_key(|&head| (self.symbols[head].parent, head != self.symbols[head].parent));
        let first_rules: Vec<usize> =
            heads.iter().copied().filter(|&head| self.symbols[head].parent == head).collect();
        let mut declarations = Vec::new();
        for head in heads {
            let Element::Name(name) = &self.symbols[head].element else { continue };
            for body in self.rules(head) {
                let kept = self
                    .declared
                    .get(&(head, body.clone()))
                    .filter(|_| body.iter().all(|&part| !renamed[part]));
                declarations.push(kept.cloned().unwrap_or_else(|| self.rule(name, body)));
            }
        }
        // If the first symbol has lost all its rules, the next must not become the start.
        if first_rules.first().is_some_and(|&first| self.rules(first).is_empty()) {
            declarations.extend(self.start.map(Declaration::Start));
        }
        Some(declarations)
    }

    /// A symbol as the module's rules would have it.
    fn element(&self, symbol: usize) -> Element {
        match &self.symbols[symbol].element {
            Element::Name(name) if self.form == Form::Textbook => Element::Word(name.clone()),
            Element::Match(matcher)
                if self.form == Form::Textbook
                    && matcher.text().is_some_and(|text| self.words.contains(text)) =>
            {
                Element::Word(matcher.text().unwrap_or_default().into())
            }
            element => element.clone(),
        }
    }

    fn rule(&self, head: &Text, body: &[usize]) -> Declaration {
        let body = body.iter().map(|&part| self.element(part)).collect();
        Declaration::Rule(Production { head: head.clone(), body, form: self.form }, Attributes::default())
    }
}
