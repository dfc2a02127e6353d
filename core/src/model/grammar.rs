//! Symbols, rules, modules and their sets.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use crate::cfg::{RuleId, SymbolId, SymbolKind, Syntax};
use crate::grammar::{self, Declared, Grammar, Text};

/// A terminal or a nonterminal. A list, an option or a group in a rule is a nonterminal too, named as it is written.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("List -> x | List , x")?;
/// let module = session.current_module();
/// let terminals = module.symbols().iter().filter(|symbol| symbol.is_terminal());
/// assert_eq!(terminals.map(|symbol| symbol.name()).collect::<Vec<_>>(), ["x", ","]);
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    name: Text,
    kind: Kind,
}

/// A literal and a name with the same letters are two symbols.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Nonterminal,
    Token,
    Literal,
    End,
}

impl Symbol {
    /// A literal's text, or the name of any other symbol.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A name with no definition counts as one.
    pub fn is_terminal(&self) -> bool {
        self.kind != Kind::Nonterminal
    }

    /// Whether it is `$`, the end of a text.
    pub fn is_end(&self) -> bool {
        self.kind == Kind::End
    }
}

/// A head and a body. Two rules are equal if those are.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare(r#"E ::= add: E "+" "n" | "n""#)?;
/// let module = session.current_module();
/// let rule = module.rules().iter().find(|rule| rule.body().first() == Some(rule.head())).unwrap();
/// assert_eq!((rule.label(), rule.to_string().as_str()), (Some("add"), r#"E ::= E "+" "n""#));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Rule(Arc<RuleData>);

struct RuleData {
    head: Symbol,
    body: Vec<Symbol>,
    label: Option<Text>,
    text: String,
    declared: Option<Arc<Declared>>,
}

impl Rule {
    /// The nonterminal that it is a rule of.
    pub fn head(&self) -> &Symbol {
        &self.0.head
    }

    /// The symbols that it derives.
    pub fn body(&self) -> &[Symbol] {
        &self.0.body
    }

    /// The label before its body.
    pub fn label(&self) -> Option<&str> {
        self.0.label.as_deref()
    }

    /// `None` for the rule of a list, an option or a group, and for an added start rule.
    pub(crate) fn declared(&self) -> Option<&Declared> {
        self.0.declared.as_deref()
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        (self.head(), self.body()) == (other.head(), other.body())
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.head(), self.body()).hash(state);
    }
}

macro_rules! shown_as {
    ($($kind:ty: $($field:tt).+),*) => {$(
        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.$($field).+)
            }
        }

        impl fmt::Debug for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "`{self}`")
            }
        }
    )*};
}

shown_as!(Symbol: name, Rule: 0.text);

/// A module, with the symbols and rules that it sees.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("module Atoms \n E -> n \n module Sums \n import Atoms \n E -> E + E")?;
/// let sums = session.current_module();
/// assert_eq!((sums.name(), sums.imports()), ("Sums", &["Atoms".to_owned()][..]));
/// assert_eq!((sums.rules().len(), sums.start()), (2, sums.symbol("E")));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Module {
    name: Text,
    imports: Vec<String>,
    start: Option<Symbol>,
    symbols: Vec<Symbol>,
    rules: Vec<Rule>,
}

impl Module {
    pub(crate) fn new(module: &grammar::Module, syntax: &Syntax, grammar: &Grammar) -> Self {
        let Vocabulary { symbols, rules } = Vocabulary::new(syntax, grammar);
        Self {
            name: module.name.clone(),
            imports: module.imports().map(ToString::to_string).collect(),
            start: syntax.start.map(|start| symbols[start.index()].clone()),
            symbols: symbols.into_iter().filter(|symbol| !symbol.is_end()).collect(),
            rules: rules.into_iter().filter(|rule| rule.declared().is_some()).collect(),
        }
    }

    /// What `module` and `import` call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of the modules that it imports directly.
    pub fn imports(&self) -> &[String] {
        &self.imports
    }

    /// `None` if it has no rule.
    pub fn start(&self) -> Option<&Symbol> {
        self.start.as_ref()
    }

    /// Its terminals, and then its nonterminals.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The symbol with a name, or else the literal with that text.
    pub fn symbol(&self, name: &str) -> Option<&Symbol> {
        self.symbols.iter().filter(|symbol| symbol.name() == name).min_by_key(|symbol| symbol.kind)
    }

    /// Those that it and its imports declare, in order.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }
}

/// Nullable, FIRST and FOLLOW for each symbol of a module.
///
/// ```
/// # let mut session = gramlab_core::Session::new();
/// session.declare("S -> A b \n A -> a | ε")?;
/// let (module, sets) = (session.current_module(), session.sets()?);
/// let [s, a, b] = ["S", "A", "b"].map(|name| module.symbol(name).unwrap());
/// assert!(sets.is_nullable(a) && sets.first(s).contains(b) && sets.follow(s)[0].is_end());
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sets(BTreeMap<Symbol, (bool, Vec<Symbol>, Vec<Symbol>)>);

impl Sets {
    pub(crate) fn new(syntax: &Syntax, start: SymbolId, grammar: &Grammar) -> Self {
        let (names, follow) = (Vocabulary::new(syntax, grammar), syntax.follow(start));
        let entry = |symbol: SymbolId| {
            let (first, is_nullable) = syntax.first_of(&[symbol]);
            (names.symbol(symbol), (is_nullable, names.set(&first), names.set(&follow.of(symbol))))
        };
        Self(syntax.symbol_ids().map(entry).collect())
    }

    /// Whether it derives the empty text.
    pub fn is_nullable(&self, symbol: &Symbol) -> bool {
        self.0.get(symbol).is_some_and(|&(is_nullable, ..)| is_nullable)
    }

    /// The terminals that it can begin with. A symbol of another module has none.
    pub fn first(&self, symbol: &Symbol) -> &[Symbol] {
        self.0.get(symbol).map_or(&[], |(_, first, _)| first)
    }

    /// The terminals that can come right after it.
    pub fn follow(&self, symbol: &Symbol) -> &[Symbol] {
        self.0.get(symbol).map_or(&[], |(.., follow)| follow)
    }
}

/// The symbols and rules of a syntax, by their numbers.
pub(crate) struct Vocabulary {
    symbols: Vec<Symbol>,
    rules: Vec<Rule>,
}

impl Vocabulary {
    pub fn new(syntax: &Syntax, grammar: &Grammar) -> Self {
        let mut names = Self { symbols: Vec::new(), rules: Vec::new() };
        for symbol in &syntax.symbols {
            let kind = match symbol.kind {
                SymbolKind::End => Kind::End,
                SymbolKind::Literal => Kind::Literal,
                other if other.is_terminal() => Kind::Token,
                _ => Kind::Nonterminal,
            };
            names.symbols.push(Symbol { name: symbol.name.clone(), kind });
        }
        for (id, rule) in (0..).map(RuleId).zip(&syntax.rules) {
            let declarations = syntax.declarations.get(id.index()).into_iter().flatten();
            let declared =
                declarations.filter_map(|&own| grammar.declared(own)).find(|own| own.declaration.is_rule());
            names.rules.push(Rule(Arc::new(RuleData {
                head: names.symbol(rule.head),
                body: syntax.body(id).iter().map(|&part| names.symbol(part)).collect(),
                label: rule.label.clone(),
                text: syntax.spell_rule(id, None),
                declared: declared.cloned(),
            })));
        }
        names
    }

    /// Also the rule that an automaton adds, after all others.
    pub fn with_start_rule(mut self, start: SymbolId) -> Self {
        let (head, start) = (Symbol { name: "$start".into(), kind: Kind::Nonterminal }, self.symbol(start));
        let text = format!("{head} -> {start}");
        self.rules.push(Rule(Arc::new(RuleData {
            head,
            body: vec![start],
            label: None,
            text,
            declared: None,
        })));
        self
    }

    pub fn symbol(&self, symbol: SymbolId) -> Symbol {
        self.symbols[symbol.index()].clone()
    }

    pub fn rule(&self, rule: RuleId) -> Rule {
        self.rules[rule.index()].clone()
    }

    pub fn set(&self, terminals: &FixedBitSet) -> Vec<Symbol> {
        terminals.ones().map(|terminal| self.symbols[terminal].clone()).collect()
    }
}
