//! What a standard leaves to its prose: whether white space is skipped, and which rules spell tokens.
//! Where that is in doubt, a part stays rules, so a guess may accept a space too many, and hardly ever loses a text.

use regex_syntax::hir::ClassUnicode;
use rustc_hash::FxHashSet;

use super::expression::{Definition, Expression, range};
use super::regular::Regular;
use crate::grammar::{Text, Times};

/// So many letters or digits make a choice a class of characters, and no list of terminals.
const CLASS: usize = 8;
/// Signs that part tokens, and are hardly ever inside one.
const SEPARATORS: &str = "+*/=,;()[]{}<>|&";

pub struct Lexical<'a> {
    pub regular: Regular<'a>,
    definitions: &'a [Definition],
    /// Whether a choice of single letters may count as a class. In plain BNF each is a terminal of its own.
    has_classes: bool,
}

fn count_of(set: &ClassUnicode, letters: &[(char, char)]) -> usize {
    let mut own = ClassUnicode::empty();
    letters.iter().for_each(|&(first, last)| own.union(&range(first, last)));
    own.intersect(set);
    own.iter().map(|range| range.len()).sum()
}

impl<'a> Lexical<'a> {
    pub fn new(definitions: &'a [Definition], is_angled: bool) -> Self {
        let has_set = |body: &Expression| body.any(&|part| matches!(part, Expression::Set(_)));
        let has_classes = !is_angled || definitions.iter().flat_map(Definition::bodies).any(has_set);
        Self { regular: Regular::new(definitions), definitions, has_classes }
    }

    /// The definitions that some lead to. It does not look into those that `is_closed` accepts.
    pub fn reached(&self, roots: &[&'a Text], is_closed: impl Fn(&Text) -> bool) -> FxHashSet<&'a Text> {
        let (mut seen, mut pending): (FxHashSet<&Text>, _) =
            (roots.iter().copied().collect(), roots.to_vec());
        while let Some(name) = pending.pop() {
            let names = self
                .regular
                .definition(name)
                .filter(|_| !is_closed(name))
                .into_iter()
                .flat_map(Definition::names);
            pending.extend(names.filter(|name| self.regular.definition(name).is_some() && seen.insert(name)));
        }
        seen
    }

    pub fn is_alphabet(&self, expression: &Expression) -> bool {
        self.regular
            .set(expression)
            .is_some_and(|set| count_of(&set, &[('0', '9'), ('A', 'Z'), ('a', 'z')]) >= CLASS)
    }

    fn is_class(&self, expression: &Expression) -> bool {
        matches!(expression, Expression::Set(_)) || (self.has_classes && self.is_alphabet(expression))
    }

    /// Whether it is a class, or one of its choices is.
    fn has_class(&self, expression: &Expression) -> bool {
        let named =
            if let Expression::Name(name) = expression { self.regular.definition(name) } else { None };
        // As in Python's `(["_"] digit)*`.
        let is_spacer = |part: &Expression| matches!(part, Expression::Repeat(item, Times::OPTIONAL) if item.letter() == Some('_'));
        self.is_class(expression)
            || matches!(expression, Expression::Sequence(parts) if matches!(&parts[..], [first, last] if is_spacer(first) && self.is_class(last)))
            || matches!(expression, Expression::Choice(choices) if choices.iter().any(|choice| self.is_class(choice)))
            || named.is_some_and(|definition| {
                self.has_classes
                    && definition
                        .bodies()
                        .any(|body| self.is_alphabet(body) && definition.alternatives.len() > 1)
            })
    }

    /// Whether it repeats characters.
    pub fn is_run(&self, expression: &Expression) -> bool {
        matches!(expression, Expression::Repeat(item, times) if times.most != Some(1) && self.has_class(item))
    }

    pub fn is_letter_or_run(&self, expression: &Expression) -> bool {
        self.is_class(expression) || self.is_run(expression)
    }

    /// Whether it spells a word, a number or a text between two signs, character by character.
    pub fn is_lexeme(&self, expression: &Expression) -> bool {
        let has_neighbours = |parts: &[Expression]| {
            parts.windows(2).any(|pair| pair.iter().all(|part| matches!(part, Expression::Set(_))))
        };
        let spells = |part: &Expression| {
            self.is_run(part) || matches!(part, Expression::Sequence(parts) if has_neighbours(parts))
        };
        expression.any(&spells) && !self.has_tokens(expression) && self.regular.pattern(expression).is_some()
    }

    /// Whether it has a keyword, a separator or another lexeme, outside its runs.
    fn has_tokens(&self, expression: &Expression) -> bool {
        let takes_spaces = |part: &Expression| {
            self.is_run(part)
                && part.parts().iter().any(|item| {
                    item.any(&|one| {
                        self.regular.set(one).is_some_and(|set| count_of(&set, &[(' ', ' ')]) > 0)
                    })
                })
        };
        match expression {
            _ if self.is_run(expression) || self.regular.set(expression).is_some() => false,
            Expression::Name(_) => true,
            Expression::Sequence(parts) if parts.iter().any(takes_spaces) => {
                parts.iter().any(|part| matches!(part, Expression::Name(_)) && self.has_tokens(part))
            }
            Expression::Sequence(parts) => parts.iter().any(|part| match part {
                Expression::Literal(text) | Expression::Caseless(text) => {
                    text.chars().filter(|letter| letter.is_alphabetic()).count() > 2
                        || text.contains(|sign| SEPARATORS.contains(sign))
                }
                other => self.has_tokens(other),
            }),
            Expression::Literal(text) | Expression::Caseless(text) => text.chars().count() > 2,
            other => other.parts().into_iter().any(|part| self.has_tokens(part)),
        }
    }

    /// The rules that the style of their names marks as tokens: in capitals as the W3C writes them, or in small letters as Go's do.
    pub fn tokens_by_name(&self) -> FxHashSet<&'a Text> {
        let styles: [fn(&str) -> bool; 2] = [
            |name| name.len() > 1 && !name.contains(char::is_lowercase),
            |name| name.starts_with(char::is_lowercase),
        ];
        for is_marked in styles {
            let marked = || self.definitions.iter().filter(|definition| is_marked(&definition.name));
            let keeps_apart = |name: &Text| is_marked(name) || self.regular.definition(name).is_none();
            let has_set = marked()
                .flat_map(Definition::bodies)
                .any(|body| body.any(&|part| matches!(part, Expression::Set(_))));
            if has_set
                && marked().count() < self.definitions.len()
                && marked().flat_map(Definition::names).all(keeps_apart)
            {
                return marked().map(|definition| &definition.name).collect();
            }
        }
        FxHashSet::default()
    }

    /// A rule, other than a token, in which white space stands between other symbols.
    pub fn user_of_white_space(&self, start: &'a Text, tokens: &FxHashSet<&Text>) -> Option<&'a Text> {
        let reached = self.reached(&[start], |name| tokens.contains(name));
        let has_space = |part: &Expression| matches!(part, Expression::Sequence(parts) if parts.iter().any(|part| self.is_space(part, 3)));
        let mut rules =
            self.definitions.iter().filter(|own| reached.contains(&own.name) && !tokens.contains(&own.name));
        rules.find(|own| own.bodies().any(|body| body.any(&has_space))).map(|definition| &definition.name)
    }

    /// Whether one of its choices is a blank, and all its terminals are white space. It follows so many names.
    fn is_space(&self, expression: &Expression, names: usize) -> bool {
        let mut letters = ClassUnicode::empty();
        self.has_only_white_space(expression, names, &mut letters) && count_of(&letters, &[(' ', ' ')]) > 0
    }

    fn has_only_white_space(
        &self,
        expression: &Expression,
        names: usize,
        letters: &mut ClassUnicode,
    ) -> bool {
        match expression {
            Expression::Literal(text) => {
                text.chars().for_each(|letter| letters.union(&range(letter, letter)));
                text.trim().is_empty()
            }
            Expression::Set(set) => {
                letters.union(set);
                set.iter().all(|range| (range.start()..=range.end()).all(char::is_whitespace))
            }
            Expression::Name(name) => self.regular.definition(name).is_some_and(|definition| {
                // The recursion of a list of blanks says nothing new.
                names == 0 && !letters.ranges().is_empty()
                    || names > 0
                        && definition.bodies().all(|body| self.has_only_white_space(body, names - 1, letters))
            }),
            Expression::Word(_) | Expression::Caseless(_) | Expression::Pattern(_) => false,
            other => other.parts().into_iter().all(|part| self.has_only_white_space(part, names, letters)),
        }
    }
}
