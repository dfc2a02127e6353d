//! Which symbols of a kernel the scanner takes over, and whether it can skip layout.
//! A plan never changes a text's number of trees: where it has no proof of that, the parser does the work.
//! One case is proved for each text instead: see [`Plan::trailing`].

use std::sync::Arc;

use super::kernel::Rule;
use super::regular::Regular;
use super::{Dialect, Grain, Kernel, Sort, Symbol};
use crate::cfg::{Lookahead, Recogniser};
use crate::grammar::Matcher;
use crate::source::{Error, Result};

#[derive(Clone, Debug)]
pub struct Terminal {
    pub matcher: Matcher,
    pub recogniser: Option<Arc<Recogniser>>,
}

pub struct Plan {
    /// The symbols that a text can be parsed as.
    pub roots: Vec<Sort>,
    /// By symbol.
    pub terminals: Vec<Option<Terminal>>,
    pub is_used: Vec<bool>,
    /// Whether the rules keep their layout symbols. If not, the scanner skips `layout`.
    pub has_gaps: bool,
    pub layout: Option<Terminal>,
    /// What no token may begin with, since it would follow empty layout.
    pub after_layout: Lookahead,
    /// The symbols whose reject rules would see the layout after them, were that not skipped.
    pub trailing: Vec<Sort>,
}

/// By symbol: whether it can be empty, and whether it can end in an empty one. Either way it ends after the layout
/// that precedes the next token.
struct Ends {
    is_nullable: Vec<bool>,
    trails: Vec<bool>,
}

impl Ends {
    fn new(kernel: &Kernel, is_counted: impl Fn(&Rule) -> bool) -> Self {
        let none = vec![false; kernel.symbols.len()];
        let (mut is_nullable, mut trails) = (none.clone(), none);
        loop {
            let mut has_grown = false;
            for rule in kernel.rules.iter().filter(|rule| is_counted(rule)) {
                let head = rule.head.index();
                let is_empty = rule.body.iter().step_by(2).all(|part| is_nullable[part.index()]);
                let is_trailing = rule.body.last().is_some_and(|last| {
                    trails[last.index()] || (rule.body.len() > 1 && is_nullable[last.index()])
                });
                has_grown |= (is_empty && !is_nullable[head]) || (is_trailing && !trails[head]);
                is_nullable[head] |= is_empty;
                trails[head] |= is_trailing;
            }
            if !has_grown {
                return Self { is_nullable, trails };
            }
        }
    }
}

impl Plan {
    pub fn new(kernel: &Kernel, grain: Grain) -> Result<Self> {
        let is_root = |&sort: &Sort| match kernel.symbol(sort) {
            symbol if symbol.is_layout() => false,
            Symbol::ContextFree(inner) => {
                matches!(**inner, Symbol::Sort(..))
                    && (grain == Grain::Characters || !is_lexical(kernel, sort))
            }
            symbol => {
                grain == Grain::Characters
                    && matches!(symbol, Symbol::Sort(..))
                    && kernel.find(&symbol.context_free()).is_none()
                    && *symbol != Symbol::start()
            }
        };
        let others = kernel.sorts().filter(is_root).filter(|sort| !kernel.starts.contains(sort));
        let count = kernel.symbols.len();
        let mut plan = Self {
            roots: kernel.starts.iter().copied().chain(others).collect(),
            terminals: vec![None; count],
            is_used: vec![false; count],
            has_gaps: true,
            layout: None,
            after_layout: Lookahead::default(),
            trailing: Vec::new(),
        };
        let (mut regular, gap) = (Regular::new(kernel), kernel.find(&Symbol::gap()));
        gap.iter().for_each(|gap| plan.is_used[gap.index()] = true);
        plan.visit(plan.roots.clone(), kernel, grain, &mut regular)?;
        let Some(gap) = gap else { return Ok(plan) };
        if kernel.dialect == Dialect::First {
            let layout = kernel
                .find(&Symbol::Layout.lexical())
                .filter(|&layout| kernel.rules(layout).next().is_some());
            (plan.layout, plan.has_gaps) =
                (layout.map(|layout| scanned(kernel, layout, &mut regular)).transpose()?, false);
        } else if let Some(layout) = plan.skippable(kernel, gap, grain, &mut regular) {
            (plan.layout, plan.after_layout, plan.has_gaps) = (Some(layout), kernel.lookahead(gap), false);
        }
        plan.is_used[gap.index()] = false;
        if plan.has_gaps {
            plan.visit(vec![gap], kernel, grain, &mut regular)?;
            plan.shorten_layout(kernel, gap);
        }
        Ok(plan)
    }

    fn visit(
        &mut self,
        mut pending: Vec<Sort>,
        kernel: &Kernel,
        grain: Grain,
        regular: &mut Regular<'_>,
    ) -> Result<()> {
        while let Some(sort) = pending.pop() {
            if !std::mem::replace(&mut self.is_used[sort.index()], true) {
                self.terminals[sort.index()] = terminal(kernel, sort, grain, regular)?;
                pending.extend(
                    kernel
                        .rules(sort)
                        .filter(|_| self.terminals[sort.index()].is_none())
                        .flat_map(|rule| &rule.body),
                );
            }
        }
        Ok(())
    }

    pub fn is_nonterminal(&self, sort: Sort) -> bool {
        self.is_used[sort.index()] && self.terminals[sort.index()].is_none()
    }

    /// Layout can be skipped if it may stand between any two tokens, and has one length wherever it does.
    fn skippable(
        &mut self,
        kernel: &Kernel,
        gap: Sort,
        grain: Grain,
        regular: &mut Regular<'_>,
    ) -> Option<Terminal> {
        let is_counted = |rule: &Rule| rule.head != gap && self.is_nonterminal(rule.head);
        let mut rules = kernel.rules.iter().filter(|rule| is_counted(rule));
        let alternates = |body: &[Sort]| {
            (body.is_empty() || body.len() % 2 == 1)
                && (0..).zip(body).all(|(at, &part)| (part == gap) == (at % 2 == 1))
        };
        let starts_take_layout =
            kernel.starts.iter().all(|&start| matches!(kernel.symbol(start), Symbol::ContextFree(_)));
        if grain == Grain::Characters || !starts_take_layout || !rules.all(|rule| alternates(&rule.body)) {
            return None;
        }
        let Ends { is_nullable, trails } = Ends::new(kernel, is_counted);
        let would_differ = |sort: Sort| {
            (trails[sort.index()] || is_nullable[sort.index()])
                && !kernel.restrictions[sort.index()].is_empty()
        };
        let trailing: Vec<Sort> =
            kernel.sorts().filter(|&sort| trails[sort.index()] && kernel.is_guarded(sort)).collect();
        if grain != Grain::Tokens && !trailing.is_empty() {
            return None;
        }
        let recogniser = regular
            .recogniser(gap)
            .filter(|layout| layout.has_one_length() && !kernel.sorts().any(would_differ))?;
        let pattern = regular.pattern(kernel.find(&Symbol::Layout.context_free())?)?;
        self.trailing = trailing;
        Some(Terminal { matcher: Matcher::Pattern(pattern.into()), recogniser: Some(recogniser) })
    }

    /// A token of layout that only stands in gaps need not be tried at lengths that a gap cannot have.
    fn shorten_layout(&mut self, kernel: &Kernel, gap: Sort) {
        let Some(layout) = kernel.find(&Symbol::Layout.context_free()) else { return };
        let is_elsewhere = kernel
            .rules
            .iter()
            .any(|rule| rule.head != gap && self.is_nonterminal(rule.head) && rule.body.contains(&layout));
        if let Some(Terminal { recogniser: Some(recogniser), .. }) =
            self.terminals[layout.index()].as_mut().filter(|_| !is_elsewhere)
        {
            *recogniser = recogniser.restricted(&kernel.lookahead(gap)).into();
        }
    }
}

/// Whether a context-free symbol is nothing but its lexical twin.
pub fn is_lexical(kernel: &Kernel, sort: Sort) -> bool {
    let mut rules = kernel.rules(sort).filter(|rule| !rule.is_reject).peekable();
    rules.peek().is_some() && rules.all(|rule| matches!(&rule.function.body[..], [Symbol::Lexical(twin)] if **twin == *kernel.symbol(sort).bare()))
}

fn terminal(
    kernel: &Kernel,
    sort: Sort,
    grain: Grain,
    regular: &mut Regular<'_>,
) -> Result<Option<Terminal>> {
    let (symbol, has_rules) = (kernel.symbol(sort), kernel.rules(sort).next().is_some());
    let matcher = match symbol {
        Symbol::Literal(text) if !has_rules && !text.is_empty() => Some(Matcher::Literal(text.clone())),
        Symbol::Caseless(text) if !has_rules && !text.is_empty() => Some(Matcher::Caseless(text.clone())),
        Symbol::Class(class) if !has_rules => Some(Matcher::Pattern(class.regex().into())),
        Symbol::Pattern(pattern) => Some(Matcher::Pattern(pattern.clone())),
        _ => None,
    };
    if let Some(matcher) = matcher {
        let recogniser = kernel.is_guarded(sort).then(|| regular.recogniser(sort)).flatten();
        return Ok(Some(Terminal { matcher, recogniser }));
    }
    let may_be_token = match symbol {
        _ if !has_rules => false,
        Symbol::ContextFree(inner) => **inner == Symbol::Layout || is_lexical(kernel, sort),
        Symbol::Lexical(_) | Symbol::Variable(_) | Symbol::Literal(_) | Symbol::Caseless(_) => true,
        _ => grain == Grain::Tokens,
    };
    if may_be_token && kernel.dialect == Dialect::First {
        return scanned(kernel, sort, regular).map(Some);
    }
    let recogniser = (may_be_token && grain != Grain::Characters)
        .then(|| regular.recogniser(sort))
        .flatten()
        .filter(|token| !token.can_be_empty());
    Ok(recogniser.and_then(|recogniser| {
        Some(Terminal {
            matcher: Matcher::Pattern(regular.pattern(sort)?.into()),
            recogniser: Some(recogniser),
        })
    }))
}

fn scanned(kernel: &Kernel, sort: Sort, regular: &mut Regular<'_>) -> Result<Terminal> {
    let pattern = regular.pattern(sort).ok_or_else(|| {
        Error::new(format!(
            "the lexical syntax of {} is not regular, or too large for a scanner",
            kernel.symbol(sort).bare()
        ))
        .hint("in this dialect a lexical sort can only use itself first or last; SDF2 has no such limit")
    })?;
    Ok(Terminal { matcher: Matcher::Pattern(pattern.into()), recogniser: None })
}
