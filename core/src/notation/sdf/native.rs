//! Between SDF's functions and gramlab's own rules, so that one module can hold both.

use std::sync::Arc;

use super::{Dialect, Entry, Function, Item, Section, Symbol};
use crate::grammar::{Attributes, Declaration, Element, Form, Matcher, Meaning, Production, Role, Scope};
use crate::notation::native::Habit;
use crate::source::{Error, Result};

impl Symbol {
    /// A symbol with no counterpart becomes a name, spelled as it is.
    fn as_element(&self) -> Element {
        let boxed = |part: &Arc<Self>| Box::new(part.as_element());
        match self {
            Self::Literal(text) => Element::literal(text.clone()),
            Self::Caseless(text) => Element::Match(Matcher::Caseless(text.clone())),
            Self::Pattern(pattern) => Element::Match(Matcher::Pattern(pattern.clone())),
            Self::Optional(item) => Element::Optional(boxed(item)),
            Self::List { item, separator, may_be_empty } => Element::List {
                item: boxed(item),
                separator: separator.as_ref().map(boxed),
                may_be_empty: *may_be_empty,
            },
            Self::Sequence(parts) => Element::Group(vec![parts.iter().map(Self::as_element).collect()]),
            Self::Alternative(left, right) => {
                Element::Group(vec![vec![left.as_element()], vec![right.as_element()]])
            }
            other => Element::Name(other.to_string().into()),
        }
    }

    fn of(element: &Element, scope: &Scope<'_>) -> Self {
        let shared = |part: &Element| Arc::new(Self::of(part, scope));
        match (scope.meaning(element), element) {
            (Some(Meaning::Name(name)), _) if &**name == "LAYOUT" => Self::Layout,
            (Some(Meaning::Name(name)), _) => Self::sort(name),
            (_, Element::Name(text) | Element::Word(text) | Element::Match(Matcher::Literal(text))) => {
                Self::Literal(text.clone())
            }
            (_, Element::Match(Matcher::Caseless(text))) => Self::Caseless(text.clone()),
            (_, Element::Match(Matcher::Pattern(pattern))) => Self::Pattern(pattern.clone()),
            (_, Element::Optional(item)) => Self::Optional(shared(item)),
            (_, Element::List { item, separator, may_be_empty }) => Self::List {
                item: shared(item),
                separator: separator.as_deref().map(shared),
                may_be_empty: *may_be_empty,
            },
            (_, Element::Group(choices)) => Self::any(choices, scope),
            (_, Element::Counted(item, times)) => Self::any(&times.choices(item), scope),
        }
    }

    /// Halving keeps a long choice shallow.
    fn any(choices: &[Vec<Element>], scope: &Scope<'_>) -> Self {
        match choices {
            [only] if only.len() == 1 => Self::of(&only[0], scope),
            [_, _, ..] => {
                let (left, right) = choices.split_at(choices.len() / 2);
                Self::Alternative(Self::any(left, scope).into(), Self::any(right, scope).into())
            }
            _ => Self::Sequence(choices.iter().flatten().map(|part| Self::of(part, scope)).collect()),
        }
    }
}

impl Function {
    pub fn as_rule(&self) -> (Production, Attributes) {
        let body = self.body.iter().map(Symbol::as_element).collect();
        let attributes = Attributes {
            label: self.constructor().map(Into::into),
            associativity: self.associativity(),
            preference: self.preference(),
            bracket: self.has("bracket"),
            reject: self.has("reject"),
            ..Attributes::default()
        };
        (Production { head: self.result.to_string().into(), body, form: Form::Ebnf }, attributes)
    }

    pub fn of(rule: &Production, attributes: &Attributes, scope: &Scope<'_>) -> Self {
        let mut function = Self::new(
            rule.body.iter().map(|element| Symbol::of(element, scope)).collect(),
            Symbol::of(&Element::Name(rule.head.clone()), scope),
        );
        function.attributes.extend(attributes.marks().into_iter().map(Into::into));
        function.attributes.extend(attributes.label.iter().map(|label| Function::constructor_term(label)));
        function
    }
}

/// A `->` rule as a `::=` rule, for a module in which `->` is SDF's arrow.
pub fn without_words(rule: &Production, scope: &Scope<'_>) -> Production {
    Function::of(rule, &Attributes::default(), scope).as_rule().0
}

/// What a declaration in gramlab's own notation says in a module that also sees SDF.
pub fn items(declaration: &Declaration, scope: &Scope<'_>) -> Result<Vec<Item>> {
    Ok(match declaration {
        Declaration::Rule(rule, attributes)
            if declaration.possible_start().is_some() || attributes.reject =>
        {
            // A name may be the spelling of a symbol that only SDF can write.
            let entries = scope
                .having(Role::Defines, &rule.head)
                .filter_map(|other| other.declaration.foreign::<Entry>());
            let mut twins = entries
                .filter(|entry| entry.rule.as_ref().is_some_and(|(own, _)| scope.same_rule(own, rule)));
            let twin = twins.next().and_then(Entry::function);
            let function = Function::of(rule, attributes, scope);
            vec![Item::Function(
                Section::ContextFree,
                Function { attributes: function.attributes.clone(), ..twin.cloned().unwrap_or(function) },
            )]
        }
        Declaration::Token(name, matchers) => {
            let body = |matcher: &Matcher| {
                vec![matcher.text().map_or_else(
                    || Symbol::Pattern(matcher.regex().into()),
                    |text| match matcher {
                        Matcher::Caseless(_) => Symbol::Caseless(text.into()),
                        _ => Symbol::Literal(text.into()),
                    },
                )]
            };
            matchers
                .iter()
                .map(|matcher| {
                    Item::Function(Section::Lexical, Function::new(body(matcher), Symbol::sort(name)))
                })
                .collect()
        }
        Declaration::Import(_) | Declaration::Start(_) | Declaration::Priority(_) => Vec::new(),
        manner if manner.foreign::<Dialect>().is_some() || manner.foreign::<Habit>().is_some() => Vec::new(),
        other => {
            return Err(Error::new(format!(
                "{} sees SDF, in which `{other}` has no meaning",
                scope.module.name
            ))
            .hint("write layout, restrictions and priorities in SDF's notation; see `:help sdf`"));
        }
    })
}
