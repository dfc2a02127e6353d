//! What names mean in one module: which are defined, and which rule a selector picks.
//! A scope looks at the module and its imports, and at nothing else.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Attributes, Declaration, Declared, Element, Grammar, Levels, Matcher, Member, Module, PrecedenceLine,
    Production, Rank, Role, Selector, Text,
};
use crate::source::{Error, Result, did_you_mean};
use crate::support::{Fingerprinter, Order};

pub struct Scope<'a> {
    pub grammar: &'a Grammar,
    pub module: &'a Module,
    /// The module comes last, and each of the others after its own imports.
    pub visible: Vec<&'a Module>,
    places: FxHashMap<&'a str, u32>,
}

/// What a name, word or literal refers to.
#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Name(&'a Text),
    Literal(&'a Text),
    /// A word with no definition. It stands for its own text, until it gets one.
    Undefined(&'a Text),
}

impl<'a> Scope<'a> {
    pub fn new(grammar: &'a Grammar, module: &'a Module) -> Self {
        let visible = grammar.visible(module);
        let places = visible.iter().map(|module| &*module.name).zip(0..).collect();
        Self { grammar, module, visible, places }
    }

    /// Where a declaration comes among all that the module sees; `None` if it is in no visible module.
    pub fn order(&self, declared: &Declared) -> Option<(u32, Rank)> {
        Some((*self.places.get(&*declared.module)?, declared.rank))
    }

    pub fn declared(&self) -> impl Iterator<Item = &'a Arc<Declared>> {
        self.visible.iter().flat_map(|module| module.declared())
    }

    /// The visible declarations in which a text has a role, in no order.
    pub fn having(&self, role: Role, text: &str) -> impl Iterator<Item = &'a Arc<Declared>> {
        self.grammar
            .index
            .get(role, text)
            .iter()
            .filter(|declared| self.places.contains_key(&*declared.module))
    }

    /// The first declaration that defines a name.
    pub fn definition(&self, name: &str) -> Option<&'a Arc<Declared>> {
        self.having(Role::Defines, name).min_by_key(|declared| self.order(declared))
    }

    pub fn declarations(&self) -> impl Iterator<Item = &'a Declaration> {
        self.visible.iter().flat_map(|module| module.declarations())
    }

    pub fn rules(&self) -> impl Iterator<Item = (&'a Production, &'a Attributes)> {
        self.declarations().filter_map(Declaration::as_rule)
    }

    pub fn is_head(&self, name: &str) -> bool {
        self.having(Role::Defines, name).any(|declared| declared.declaration.defines_head())
    }

    pub fn is_token(&self, name: &str) -> bool {
        self.having(Role::Defines, name)
            .any(|declared| matches!(*declared.declaration, Declaration::Token(..) | Declaration::Scan(_)))
            || self.having(Role::Returns, name).next().is_some()
    }

    pub fn defines(&self, name: &str) -> bool {
        self.is_head(name) || self.is_token(name)
    }

    /// Whether a lexer returns this literal. If so, it does not match its own text unless the lexer says that.
    pub fn is_scanned(&self, text: &str) -> bool {
        self.having(Role::Spells, text).any(|declared| match &*declared.declaration {
            Declaration::Scan(scan) => scan
                .tokens()
                .any(|token| matches!(token, Element::Match(literal) if literal.text() == Some(text))),
            _ => false,
        })
    }

    /// The token that a literal is another name for, because it is the first that is declared to match it.
    pub fn alias(&self, text: &str) -> Option<&'a Text> {
        let is_it = |matcher: &Matcher| matches!(matcher, Matcher::Literal(own) if **own == *text);
        let tokens = self.having(Role::Spells, text).filter(|declared| match &*declared.declaration {
            Declaration::Token(_, matchers) => matchers.iter().any(is_it),
            scan => scan.defines().is_some(),
        });
        let name = tokens.min_by_key(|declared| self.order(declared))?.declaration.defines()?;
        if self.is_head(name) || self.is_scanned(text) { None } else { Some(name) }
    }

    /// The meaning of a name, word or literal; `None` for any other element.
    pub fn meaning<'b>(&self, element: &'b Element) -> Option<Meaning<'b>>
    where
        'a: 'b,
    {
        let alias = |text: &str| self.alias(text).map(Meaning::Name);
        match element {
            Element::Name(name) => Some(Meaning::Name(name)),
            Element::Word(word) if self.defines(word) => Some(Meaning::Name(word)),
            Element::Word(word) => alias(word).or(Some(Meaning::Undefined(word))),
            Element::Match(Matcher::Literal(text)) => alias(text).or(Some(Meaning::Literal(text))),
            _ => None,
        }
    }

    /// One element for all the ways to write a symbol.
    pub fn symbol(&self, element: &Element) -> Element {
        match self.meaning(element) {
            Some(Meaning::Name(name)) => Element::Name(name.clone()),
            Some(Meaning::Literal(text) | Meaning::Undefined(text)) => Element::literal(text.clone()),
            None => element.clone(),
        }
    }

    /// The declarations of precedence in order, each with its tokens as [`Self::symbol`] gives them.
    pub fn precedence_lines(&self) -> impl Iterator<Item = (&'a Arc<Declared>, PrecedenceLine<Element>)> {
        let directives = self.visible.iter().flat_map(|module| module.directives());
        directives.filter_map(|declared| {
            Some((declared, declared.declaration.precedence()?.map(|token| Some(self.symbol(token)))))
        })
    }

    pub fn levels(&self) -> Levels<Element> {
        let mut levels = Levels::default();
        for (_, line) in self.precedence_lines() {
            levels.add(&line);
        }
        levels
    }

    /// Whether two productions are one rule, in whichever form each was written.
    pub fn same_rule(&self, one: &Production, other: &Production) -> bool {
        one.head == other.head && self.same_elements(&one.body, &other.body)
    }

    pub fn has_rule(&self, rule: &Production) -> bool {
        let mut siblings =
            self.having(Role::Defines, &rule.head).filter_map(|other| other.declaration.as_rule());
        siblings.any(|(other, _)| self.same_rule(rule, other))
    }

    pub fn same_elements(&self, one: &[Element], other: &[Element]) -> bool {
        let same = |(one, other)| match (self.meaning(one), self.meaning(other)) {
            (Some(Meaning::Name(_)), Some(Meaning::Literal(_)))
            | (Some(Meaning::Literal(_)), Some(Meaning::Name(_))) => false,
            (Some(one), Some(other)) => one.text() == other.text(),
            _ => one == other,
        };
        one.len() == other.len() && one.iter().zip(other).all(same)
    }

    /// A hash that is equal for productions that are the same rule.
    pub fn fingerprint(&self, production: &Production) -> u64 {
        let mut hasher = Fingerprinter::default();
        production.head.hash(&mut hasher);
        for element in &production.body {
            match self.meaning(element) {
                Some(Meaning::Literal(text)) if self.defines(text) => element.hash(&mut hasher),
                Some(meaning) => meaning.text().hash(&mut hasher),
                None => element.hash(&mut hasher),
            }
        }
        hasher.finish()
    }

    /// The rules that a selector names: all with its label, or else exactly one.
    pub fn select(&self, selector: &Selector) -> Result<Vec<Production>> {
        let mut candidates: Vec<_> = match selector {
            Selector::Label(label) => self.having(Role::Labels, label).collect(),
            Selector::Literals(literals) if let Some(first) = literals.first() => {
                self.having(Role::Mentions, first).collect()
            }
            Selector::Literals(_) => self.declared().collect(),
            Selector::Whole { production, .. } => self.having(Role::Defines, &production.head).collect(),
        };
        candidates.order_by_key(|declared| self.order(declared));
        let mut found: Vec<Production> = Vec::new();
        for (rule, _) in candidates.iter().filter_map(|declared| declared.declaration.as_rule()) {
            let is_named = match selector {
                Selector::Label(_) => true,
                Selector::Literals(literals) => self.literals(rule).into_iter().eq(literals),
                Selector::Whole { production, .. } => self.same_rule(rule, production),
            };
            if is_named && !found.iter().any(|earlier| self.same_rule(earlier, rule)) {
                found.push(rule.clone());
            }
        }
        match (selector, &found[..]) {
            (Selector::Whole { production, may_be_missing: true }, []) => Ok(vec![production.clone()]),
            (Selector::Label(word), []) => self
                .select(&Selector::Literals(vec![word.clone()]))
                .map_err(|_| self.nothing_selected(selector)),
            (_, []) => Err(self.nothing_selected(selector)),
            (Selector::Literals(_), [one, other, ..]) => {
                Err(Error::new(format!("{selector} could be any of {} rules", found.len()))
                    .with_help(format!("give the rule a label, or write it whole: [{one}] or [{other}]")))
            }
            _ => Ok(found),
        }
    }

    /// The shortest way for a priority to name just this rule.
    pub fn member(&self, rule: &Production, label: Option<&Text>) -> Member {
        let literals: Vec<Text> = self.literals(rule).into_iter().cloned().collect();
        let short = [
            label.cloned().map(Selector::Label),
            Some(literals).filter(|all| !all.is_empty()).map(Selector::Literals),
        ];
        let is_exact = |selector: &Selector| self.select(selector).is_ok_and(|rules| rules.len() == 1);
        let whole = || Selector::Whole { production: rule.clone(), may_be_missing: false };
        Member {
            selector: short.into_iter().flatten().find(is_exact).unwrap_or_else(whole),
            rules: Vec::new(),
        }
    }

    pub fn literals<'b>(&self, rule: &'b Production) -> Vec<&'b Text> {
        let mut literals = Vec::new();
        for element in &rule.body {
            element.for_each_leaf(&mut |leaf| match leaf {
                Element::Match(Matcher::Literal(text) | Matcher::Caseless(text)) => literals.push(text),
                Element::Word(word) if !self.defines(word) => literals.push(word),
                _ => {}
            });
        }
        literals
    }

    fn nothing_selected(&self, selector: &Selector) -> Error {
        let module = &self.module.name;
        match selector {
            Selector::Label(label) => {
                let labels = self.rules().filter_map(|(_, attributes)| attributes.label.as_deref());
                Error::new(format!("no rule in {module} has the label `{label}`"))
                    .hint("name a rule by its label, by its literals in quotes, or whole in [ ]")
                    .with_help(did_you_mean(label, labels))
            }
            Selector::Literals(literals) => {
                let near = self.rules().find(|(rule, _)| self.literals(rule).contains(&&literals[0]));
                Error::new(format!("no rule in {module} has just the literals {selector}"))
                    .hint("declare the rule first; `:rules` lists those that exist")
                    .with_help(near.map(|(rule, _)| {
                        format!("give all the rule's literals, or write it whole: [{rule}]")
                    }))
            }
            Selector::Whole { production, .. } => self.missing_rule(production),
        }
    }

    pub fn missing_rule(&self, production: &Production) -> Error {
        let siblings = self.rules().filter(|(rule, _)| rule.head == production.head);
        let siblings: Vec<String> = siblings.map(|(rule, _)| rule.to_string()).collect();
        let listing = if siblings.is_empty() { String::new() } else { format!(" {}", production.head) };
        Error::new(format!("{} has no rule `{production}`", self.module.name))
            .with_help(format!("`:rules{listing}` lists those that it has"))
            .with_help(did_you_mean(&production.to_string(), siblings.iter().map(String::as_str)))
    }
}

impl<'a> Meaning<'a> {
    fn text(self) -> &'a Text {
        let (Self::Name(text) | Self::Literal(text) | Self::Undefined(text)) = self;
        text
    }
}
