//! The functions that SDF implies: those of lists, options, alternatives, sequences, tuples and layout,
//! and the injection of each lexical symbol into its context-free twin.

use std::sync::Arc;

use super::{Class, Function, Grain, Kernel, Section, Sort, Symbol};

impl Kernel {
    pub(super) fn define_regular_symbols(&mut self, grain: Grain) {
        let is_plain: Vec<bool> =
            self.sorts().map(|sort| self.rules(sort).next().is_none() && !self.is_guarded(sort)).collect();
        let is_plain =
            |sort: Option<Sort>| sort.is_none_or(|sort| is_plain.get(sort.index()) != Some(&false));
        let mut done = 0;
        // Lexical symbols are all known only once the others are done.
        let mut injected = 0;
        while injected < self.symbols.len() {
            while let Some(symbol) = self.symbols.get(done).cloned() {
                self.define(&symbol, grain, &is_plain);
                done += 1;
            }
            for at in std::mem::replace(&mut injected, done)..done {
                if let lexical @ Symbol::Lexical(inner) = &self.symbols[at]
                    && (matches!(**inner, Symbol::Sort(..)) || self.find(&inner.context_free()).is_some())
                    && !self.rules_of[at].is_empty()
                {
                    self.add(Function::new(vec![lexical.clone()], inner.context_free()));
                }
            }
        }
    }

    fn define(&mut self, symbol: &Symbol, grain: Grain, is_plain: &dyn Fn(Option<Sort>) -> bool) {
        let section = match symbol {
            Symbol::ContextFree(_) => Section::ContextFree,
            Symbol::Lexical(_) => Section::Lexical,
            _ => Section::Kernel,
        };
        let (bare, literal) = (symbol.bare(), |text: &str| Symbol::Literal(text.into()));
        let bodies = match bare {
            // A literal is a terminal, unless it has functions of its own.
            Symbol::Literal(_) | Symbol::Caseless(_)
                if self.find(symbol).is_some_and(|sort| self.rules(sort).next().is_some()) =>
            {
                vec![letters(bare)]
            }
            Symbol::Optional(item) => vec![vec![], vec![(**item).clone()]],
            Symbol::Alternative(left, right) => vec![vec![(**left).clone()], vec![(**right).clone()]],
            Symbol::Sequence(parts) => vec![parts.clone()],
            Symbol::Tuple(parts) => {
                let inner = parts.iter().flat_map(|part| [literal(","), part.clone()]).skip(1);
                vec![[literal("<")].into_iter().chain(inner).chain([literal(">")]).collect()]
            }
            Symbol::Function(arguments, result) => {
                let body = [bare.clone(), literal("(")]
                    .into_iter()
                    .chain(arguments.iter().cloned())
                    .chain([literal(")")]);
                self.add(section.kernel(&Function::new(body.collect(), (**result).clone())));
                Vec::new()
            }
            Symbol::List { item, separator, may_be_empty } => {
                let list = |may_be_empty| Symbol::List {
                    item: item.clone(),
                    separator: separator.clone(),
                    may_be_empty,
                };
                let [plus, star] = [list(false), list(true)];
                let [plus_is_plain, star_is_plain] =
                    [&plus, &star].map(|list| is_plain(self.find(&section.mark(list))));
                let joined = |left: &Symbol, right: &Symbol| {
                    [left].into_iter().chain(separator.as_deref()).chain([right]).cloned().collect::<Vec<_>>()
                };
                match (*may_be_empty, star_is_plain) {
                    (true, _) => vec![vec![], vec![plus]],
                    (false, true) if plus_is_plain && grain != Grain::Characters => {
                        vec![vec![(**item).clone()], joined(&plus, item)]
                    }
                    (false, true) => {
                        self.add(section.kernel(&left(joined(&plus, &plus), &plus)));
                        vec![vec![(**item).clone()]]
                    }
                    (false, false) => {
                        let joins = [
                            left(joined(&plus, &plus), &plus),
                            Function::new(joined(&plus, &star), plus.clone()),
                            Function::new(joined(&star, &plus), plus.clone()),
                            left(joined(&star, &star), &star),
                        ];
                        let wrappers = [vec![], vec![plus]].map(|body| Function::new(body, star.clone()));
                        self.join_lists(
                            joins.map(|join| section.kernel(&join)),
                            wrappers.map(|wrapper| section.kernel(&wrapper)),
                        );
                        vec![vec![(**item).clone()]]
                    }
                }
            }
            Symbol::Layout if section == Section::ContextFree => {
                return self.define_layout(grain, is_plain(self.find(symbol)));
            }
            _ => Vec::new(),
        };
        for body in bodies {
            self.add(section.kernel(&Function::new(body, bare.clone())));
        }
    }

    /// Lists that are the results of functions can stand in one another, and then nest to the left.
    fn join_lists(&mut self, joins: [Function; 4], wrappers: [Function; 2]) {
        let (joins, wrappers) = (joins.map(|join| self.add(join)), wrappers.map(|wrapper| self.add(wrapper)));
        for join in joins {
            joins.iter().for_each(|&other| self.ban(join, self.rules[join].body.len() - 1, other));
            wrappers.iter().for_each(|&wrapper| self.ban_everywhere(join, wrapper));
        }
    }

    fn define_layout(&mut self, grain: Grain, is_plain: bool) {
        let (whole, piece) = (Symbol::Layout.context_free(), Symbol::Lexical(Arc::new(Symbol::Layout)));
        self.add(Function::new(vec![piece.clone()], whole.clone()));
        if is_plain && grain != Grain::Characters {
            self.add(Function::new(vec![whole.clone(), piece], whole));
        } else {
            self.add(left(vec![whole.clone(); 2], &whole));
        }
    }
}

fn left(body: Vec<Symbol>, result: &Symbol) -> Function {
    Function { body, result: result.clone(), attributes: vec!["left".into()] }
}

/// The classes that spell a literal.
pub fn letters(literal: &Symbol) -> Vec<Symbol> {
    match literal {
        Symbol::Literal(text) => text.chars().map(|letter| Symbol::Class(Class::of(letter))).collect(),
        Symbol::Caseless(text) => text.chars().map(|letter| Symbol::Class(Class::caseless(letter))).collect(),
        other => vec![other.clone()],
    }
}
