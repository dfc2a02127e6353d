//! What the reader of a lexer needs to know about the grammar beside it.

use rustc_hash::FxHashMap;

use super::evaluator::character;
use super::names::{of_token, token_in};
use crate::grammar::{Element, Text};
use crate::notation::c::{Expression, Operation};

/// Those that Bison names for every grammar, with their numbers.
pub const PREDEFINED: [(&str, i64); 3] = [("YYEOF", 0), ("YYerror", 256), ("YYUNDEF", 257)];

pub struct Token {
    pub element: Element,
    /// What the lexer returns for it.
    pub number: i64,
    /// Whether some rule has it.
    pub is_used: bool,
}

pub struct Grammar<'a> {
    pub tokens: Vec<Token>,
    /// What the code puts before the name of each token.
    prefix: &'a str,
    /// The places of the named tokens.
    places: FxHashMap<Text, usize>,
    /// The code that Bison puts into its header, and the rest of its definitions.
    pub shared_code: String,
    pub own_code: String,
    pub actions: Vec<&'a str>,
    /// For the number of an action: the tokens that can be the last before it.
    pub tokens_before: Box<dyn Fn(usize) -> Vec<Element> + 'a>,
}

impl<'a> Grammar<'a> {
    /// It has no code yet.
    pub fn new(tokens: Vec<Token>, prefix: &'a str) -> Self {
        let name = |(place, token): (usize, &Token)| match &token.element {
            Element::Name(name)
                if name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') =>
            {
                Some((name.clone(), place))
            }
            _ => None,
        };
        let places = tokens.iter().enumerate().filter_map(name).collect();
        let (shared_code, own_code, actions) = Default::default();
        Self {
            tokens,
            prefix,
            places,
            shared_code,
            own_code,
            actions,
            tokens_before: Box::new(|_| Vec::new()),
        }
    }

    /// The token that a name in the code stands for. In a namespace, as after `make_`, it may lack the prefix.
    pub(super) fn token_called(&self, name: &str, is_in_namespace: bool) -> Option<Text> {
        let known = |name: &str| {
            let predefined = PREDEFINED
                .iter()
                .find(|(own, _)| {
                    *own == name || name.strip_suffix(own).is_some_and(|prefix| prefix.ends_with('_'))
                })
                .map(|&(own, _)| own.into());
            self.places.get_key_value(name).map(|(own, _)| own.clone()).or(predefined)
        };
        name.strip_prefix(self.prefix).and_then(known).or_else(|| known(name).filter(|_| is_in_namespace))
    }

    /// The token that a constant is.
    pub(super) fn token_of(&self, constant: &Expression) -> Option<Element> {
        let with_number = |number: i64| self.tokens.iter().find(|token| token.number == number);
        let token = match &constant.operation {
            Operation::Name(name) => self.tokens.get(*self.places.get(token_in(name)?)?),
            Operation::Character(byte) => with_number((*byte).into()),
            Operation::Integer(number) => with_number(*number),
            _ => None,
        };
        token.filter(|token| token.number != 0).map(|token| token.element.clone())
    }

    /// The constant for a token, if the code can name it.
    pub(super) fn code_of(&self, token: &Element) -> Option<Expression> {
        match (character(token), token) {
            (Some(byte), _) => Some(Expression::leaf(Operation::Character(byte))),
            (None, Element::Name(name)) if self.places.contains_key(name) => {
                Some(Expression::name(of_token(name)))
            }
            _ => None,
        }
    }

    /// A definition that gives each named token its number.
    pub(super) fn enumeration(&self) -> Text {
        let named = self.tokens.iter().filter_map(|token| match &token.element {
            Element::Name(name) if self.places.contains_key(name) => Some((&**name, token.number)),
            _ => None,
        });
        let (mut parts, mut next) = (Vec::new(), 0);
        for (name, number) in PREDEFINED.into_iter().chain(named) {
            parts.push(if number == next {
                of_token(name).to_string()
            } else {
                format!("{} = {number}", of_token(name))
            });
            next = number + 1;
        }
        format!("enum {{ {} }};", parts.join(", ")).into()
    }
}
