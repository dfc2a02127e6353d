//! From a name to the declarations that have to do with it, in all modules.
//! It lets an edit look at the few declarations that it concerns.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Declaration, Declared, Element, Matcher, Text};

/// What a declaration does with a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Defines,
    Labels,
    /// It gives a token that text, or a lexer returns that literal.
    Spells,
    /// Its code may return a token of that name.
    Returns,
    /// It uses it as a name, whether or not anything defines that.
    Names,
    /// It has it in any other way, such as a word, a literal, or a token to be ranked.
    Mentions,
}

/// Sorted by id.
type Declarations = SmallVec<[Arc<Declared>; 2]>;

#[derive(Clone, Debug, Default)]
pub struct Index([FxHashMap<Text, Declarations>; 6]);

impl Role {
    pub const ALL: [Self; 6] =
        [Self::Defines, Self::Labels, Self::Spells, Self::Returns, Self::Names, Self::Mentions];
}

impl Index {
    pub fn get(&self, role: Role, text: &str) -> &[Arc<Declared>] {
        self.0[role as usize].get(text).map_or(&[], SmallVec::as_slice)
    }

    pub fn insert(&mut self, declared: &Arc<Declared>) {
        declared.declaration.for_each_role(&mut |role, text| {
            let list = self.0[role as usize].entry(text.clone()).or_default();
            if list.last().is_none_or(|last| last.id < declared.id) {
                list.push(declared.clone());
            } else if let Err(place) = list.binary_search_by_key(&declared.id, |other| other.id) {
                list.insert(place, declared.clone());
            }
        });
    }

    pub fn remove(&mut self, declared: &Declared) {
        declared.declaration.for_each_role(&mut |role, text| {
            let lists = &mut self.0[role as usize];
            let Some(list) = lists.get_mut(text) else { return };
            if let Ok(place) = list.binary_search_by_key(&declared.id, |other| other.id) {
                list.remove(place);
            }
            if list.is_empty() {
                lists.remove(text);
            }
        });
    }
}

impl Declaration {
    /// Visits each text whose meaning the declaration depends on, or has a part in.
    pub fn for_each_role<'a>(&'a self, visit: &mut dyn FnMut(Role, &'a Text)) {
        if let Some(name) = self.defines() {
            visit(Role::Defines, name);
        }
        if let Some((rule, attributes)) = self.as_rule() {
            if attributes.reject {
                visit(Role::Names, &rule.head);
            }
            if let Some(label) = &attributes.label {
                visit(Role::Labels, label);
            }
            leaves(&rule.body, Role::Names, visit);
            leaves(attributes.precedence.as_slice(), Role::Mentions, visit);
        }
        match self {
            Self::Token(_, matchers) => {
                for text in matchers.iter().filter_map(Matcher::literal) {
                    visit(Role::Spells, text);
                }
            }
            Self::Scan(scan) => {
                if let Some(text) = scan.matcher.literal() {
                    visit(Role::Spells, text);
                }
                for token in scan.tokens() {
                    if let Element::Match(matcher) = token
                        && let Some(text) = matcher.literal()
                    {
                        visit(Role::Spells, text);
                    }
                }
                for token in &scan.others {
                    if let Element::Name(name) = token {
                        visit(Role::Returns, name);
                    }
                }
            }
            Self::Restriction(symbol, _) => {
                let role = if matches!(symbol, Element::Name(_)) { Role::Mentions } else { Role::Names };
                leaves(std::slice::from_ref(symbol), role, visit);
            }
            Self::Precedence(line) => {
                leaves(&line.tokens, Role::Mentions, visit);
                if let Some(anchor) = line.placement.anchor() {
                    leaves(std::slice::from_ref(anchor), Role::Mentions, visit);
                }
            }
            Self::Priority(levels) => {
                for rule in levels.iter().flat_map(|level| &level.members).flat_map(|member| &member.rules) {
                    leaves(&rule.body, Role::Mentions, visit);
                }
            }
            _ => {}
        }
    }
}

fn leaves<'a>(elements: &'a [Element], role_of_names: Role, visit: &mut dyn FnMut(Role, &'a Text)) {
    for element in elements {
        element.for_each_leaf(&mut |leaf| match leaf {
            Element::Name(name) => visit(role_of_names, name),
            Element::Word(text) | Element::Match(Matcher::Literal(text) | Matcher::Caseless(text)) => {
                visit(Role::Mentions, text)
            }
            _ => {}
        });
    }
}
