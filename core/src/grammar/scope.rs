//! What names mean in one module: which are defined, and which rule a selector picks.
//! A scope looks at the module and its imports, and at nothing else.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::sdf::Dialect;
use super::{Attributes, Declaration, Element, Grammar, Matcher, Module, Production, Selector, Text};
use crate::source::{Error, Result, did_you_mean};

pub struct Scope<'a> {
    pub module: &'a Module,
    pub visible: Vec<&'a Module>,
    /// That of the first module in SDF among those.
    pub dialect: Option<Dialect>,
    pub has_table: bool,
    pub has_affixes: bool,
    pub heads: FxHashSet<&'a str>,
    pub tokens: FxHashSet<&'a str>,
    /// The literals that a lexer returns. They do not match their own text unless it says so.
    pub scanned: FxHashSet<&'a str>,
    /// A literal that a token is declared to match is another name for that token.
    aliases: FxHashMap<&'a str, &'a Text>,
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
        let mut heads = FxHashSet::default();
        let mut tokens = FxHashSet::default();
        let (mut last_head, mut dialect, mut has_table, mut has_affixes) = (None, None, false, false);
        let mut aliases = FxHashMap::default();
        let mut scanned = FxHashSet::default();
        for declaration in visible.iter().flat_map(|module| module.declarations()) {
            match declaration {
                Declaration::Rule(_, attributes) if attributes.reject => {}
                Declaration::Scan(scan) => match (scan.result.token(), scan.matcher.text()) {
                    (Some(Element::Name(name)), text) => {
                        tokens.insert(&**name);
                        text.into_iter().for_each(|text| _ = aliases.entry(text).or_insert(name));
                    }
                    (Some(Element::Match(literal)), _) => scanned.extend(literal.text()),
                    _ => {}
                },
                // The rules of one head mostly stand together.
                Declaration::Rule(rule, _) if last_head.replace(&rule.head) == Some(&rule.head) => {}
                Declaration::Rule(rule, _) => drop(heads.insert(&*rule.head)),
                Declaration::Dialect(own) => dialect = dialect.or(Some(*own)),
                Declaration::Table(_) => has_table = true,
                Declaration::Affixed(rule) => {
                    has_affixes = true;
                    heads.extend(rule.members().map(|_| &*rule.name));
                }
                Declaration::Sdf(entry) => heads.extend(entry.defines().map(|name| &**name)),
                Declaration::Token(name, matchers) => {
                    tokens.insert(&**name);
                    for matcher in matchers {
                        if let Matcher::Literal(text) = matcher {
                            aliases.entry(&**text).or_insert(name);
                        }
                    }
                }
                _ => {}
            }
        }
        aliases.retain(|text, name| !heads.contains(&***name) && !scanned.contains(text));
        Self { module, visible, dialect, has_table, has_affixes, heads, tokens, scanned, aliases }
    }

    pub fn declarations(&self) -> impl Iterator<Item = &'a Declaration> {
        self.visible.iter().flat_map(|module| module.declarations())
    }

    pub fn rules(&self) -> impl Iterator<Item = (&'a Production, &'a Attributes)> {
        self.declarations().filter_map(Declaration::as_rule)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.heads.contains(name) || self.tokens.contains(name)
    }

    /// The meaning of a name, word or literal; `None` for any other element.
    pub fn meaning<'b>(&self, element: &'b Element) -> Option<Meaning<'b>>
    where
        'a: 'b,
    {
        let alias = |text: &str| self.aliases.get(text).map(|&name| Meaning::Name(name));
        match element {
            Element::Name(name) => Some(Meaning::Name(name)),
            Element::Word(word) if self.defines(word) => Some(Meaning::Name(word)),
            Element::Word(word) => alias(word).or(Some(Meaning::Undefined(word))),
            Element::Match(Matcher::Literal(text)) => alias(text).or(Some(Meaning::Literal(text))),
            _ => None,
        }
    }

    /// Whether two productions are one rule, in whichever form each was written.
    pub fn same_rule(&self, one: &Production, other: &Production) -> bool {
        one.head == other.head && self.same_elements(&one.body, &other.body)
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
        let mut hasher = DefaultHasher::new();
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
        let mut found: Vec<Production> = Vec::new();
        for (rule, attributes) in self.rules() {
            let is_named = match selector {
                Selector::Label(label) => attributes.label.as_ref() == Some(label),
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

    pub fn literals(&self, rule: &'a Production) -> Vec<&'a Text> {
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
