//! Reads expressions, by the precedence of their operators.

use super::integers::Rank;
use super::lexemes::{Kind, Lexeme};
use super::parser::Parser;
use super::tree::{Expression, Operation, Type};
use super::types::standard_type;
use crate::grammar::Text;

/// The binary operators, the loosest first.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// A binary operator with its level.
pub fn operator(sign: &str) -> Option<(&'static str, usize)> {
    let mut all =
        LEVELS.iter().enumerate().flat_map(|(level, signs)| signs.iter().map(move |&own| (own, level)));
    all.find(|&(own, _)| own == sign)
}

/// A chain of one operator is one node, however long it is.
fn chained(sign: &'static str, mut left: Expression, right: Expression) -> Expression {
    if left.operation != Operation::Binary(sign) {
        return Expression::new(Operation::Binary(sign), [left, right]);
    }
    left.operands.push(right);
    left
}

/// One without a sign is cast to its type.
fn number(lexeme: &Lexeme) -> Expression {
    let Some(value) = lexeme.integer() else { return Expression::opaque("double") };
    match Rank::of_literal(&lexeme.text, value) {
        Rank::Int | Rank::Long => Expression::integer(value),
        rank => Expression::new(Operation::Cast(rank.kind()), [Expression::integer(value)]),
    }
}

impl Parser {
    pub(super) fn expression(&mut self) -> Option<Expression> {
        let mut left = self.assignment()?;
        while self.takes(",") {
            left = chained(",", left, self.assignment()?);
        }
        Some(left)
    }

    /// An expression without commas. One that cannot be read is opaque, up to the next comma or the end of its bracket.
    pub(super) fn operand(&mut self) -> Expression {
        let is_whole = |parser: &Self| matches!(parser.ahead(0), "," | ")" | "]" | "}" | ";" | "");
        self.attempt(|parser| parser.assignment().filter(|_| is_whole(parser))).unwrap_or_else(|| {
            let word = self.first_word();
            self.skip_to(&[",", ";"]);
            Expression::opaque(word)
        })
    }

    /// Something to call the next phrase by.
    pub(super) fn first_word(&self) -> Text {
        (0..8).find(|&distance| self.is_word(distance)).map_or("code", |distance| self.ahead(distance)).into()
    }

    /// Those up to a bracket, and that too.
    pub(super) fn operands(&mut self, closing: &str) -> Option<Vec<Expression>> {
        let mut operands = Vec::new();
        while !self.takes(closing) {
            operands.push(self.operand());
            if self.ahead(0) != closing {
                self.expect(",")?;
            }
        }
        Some(operands)
    }

    pub(super) fn assignment(&mut self) -> Option<Expression> {
        self.nested(|parser| {
            let left = parser.binary(0)?;
            if parser.takes("?") {
                let chosen = parser.expression()?;
                parser.expect(":")?;
                return Some(Expression::new(Operation::Conditional, [left, chosen, parser.assignment()?]));
            }
            let Some(before) = parser.ahead(0).strip_suffix('=') else { return Some(left) };
            let operation = Operation::Assign(operator(before).map(|(sign, _)| sign));
            parser.at += 1;
            Some(Expression::new(operation, [left, parser.assignment()?]))
        })
    }

    /// With the operators from a level on.
    fn binary(&mut self, least: usize) -> Option<Expression> {
        let mut left = self.unary()?;
        while let Some((sign, level)) = operator(self.ahead(0)).filter(|&(_, level)| level >= least) {
            self.at += 1;
            if left.operation != Operation::Binary(sign) {
                self.deepen()?;
            }
            left = chained(sign, left, self.nested(|parser| parser.binary(level + 1))?);
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Expression> {
        if let Some(kind) = self.attempt(Self::cast) {
            return Some(Expression::new(Operation::Cast(kind), [self.nested(Self::unary)?]));
        }
        let (operation, second) = match self.ahead(0) {
            "-" => (Operation::Unary("-"), None),
            "!" => (Operation::Unary("!"), None),
            "~" => (Operation::Unary("~"), None),
            "&" => (Operation::Address, None),
            "+" => (Operation::Binary("+"), Some(0)),
            "*" => (Operation::Index, Some(0)),
            "++" => (Operation::Assign(Some("+")), Some(1)),
            "--" => (Operation::Assign(Some("-")), Some(1)),
            "sizeof" => return self.size(),
            _ => return self.postfix(),
        };
        self.at += 1;
        let mut operands = vec![self.nested(Self::unary)?];
        operands.extend(second.map(Expression::integer));
        Some(Expression::new(operation, operands))
    }

    /// A type in brackets, and whether it can be nothing else.
    fn bracketed_type(&mut self) -> Option<(Type, bool)> {
        self.expect("(")?;
        let specifiers = self.specifiers()?;
        let kind = self.indirections(specifiers.kind.clone());
        self.expect(")")?;
        let is_sure = specifiers.is_sure || kind != specifiers.kind;
        Some((kind, is_sure))
    }

    fn cast(&mut self) -> Option<Type> {
        let (kind, is_sure) = self.bracketed_type()?;
        let next = self.peek()?;
        let is_operand = next.kind != Kind::Sign || matches!(&*next.text, "(" | "!" | "~");
        let is_sign_of_operand = matches!(&*next.text, "-" | "+" | "*" | "&" | "++" | "--" | "{");
        let looks_like_type = is_sure || matches!(&kind, Type::Named(name) if name.ends_with("_t"));
        (is_operand || (looks_like_type && is_sign_of_operand)).then_some(kind)
    }

    fn size(&mut self) -> Option<Expression> {
        self.at += 1;
        let operand = match self.attempt(|parser| parser.bracketed_type().filter(|&(_, is_sure)| is_sure)) {
            Some((kind, _)) => Expression::new(Operation::Cast(kind), [Expression::integer(0)]),
            None => self.nested(Self::postfix_or_pointed)?,
        };
        Some(Expression::new(Operation::SizeOf, [operand]))
    }

    fn postfix_or_pointed(&mut self) -> Option<Expression> {
        if self.ahead(0) == "(" { self.postfix() } else { self.unary() }
    }

    fn postfix(&mut self) -> Option<Expression> {
        let mut left = self.primary()?;
        loop {
            let sign = self.peek().map_or("".into(), |sign| sign.text.clone());
            if !matches!(&*sign, "++" | "--" | "[" | "." | "->" | "(") {
                return Some(left);
            }
            self.deepen()?;
            self.at += 1;
            left = match &*sign {
                "++" => Expression::new(Operation::Postfix(1), [left]),
                "--" => Expression::new(Operation::Postfix(-1), [left]),
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    Expression::new(Operation::Index, [left, index])
                }
                // A call through a pointer is not followed.
                "(" => self.operands(")").map(|_| Expression::opaque("function"))?,
                _ => self.member(left)?,
            };
        }
    }

    fn member(&mut self, object: Expression) -> Option<Expression> {
        let name = self.word()?;
        let arguments = self.arguments();
        // Inside a class, a member is a variable or a function like any other.
        Some(match (object.is_name("this"), arguments) {
            (true, None) => Expression::name(name),
            (true, Some(arguments)) => Expression::new(Operation::Call(name), arguments),
            (false, None) => Expression::new(Operation::Member(name), [object]),
            (false, Some(arguments)) => {
                Expression::new(Operation::Method(name), [vec![object], arguments].concat())
            }
        })
    }

    /// Those of a call, if one comes next. Those of a template are dropped.
    fn arguments(&mut self) -> Option<Vec<Expression>> {
        let opening = |parser: &mut Self| {
            if parser.ahead(0) == "<" && parser.peek().is_some_and(|sign| !sign.is_spaced) {
                parser.skip_angles()?;
            }
            parser.expect("(")
        };
        self.attempt(opening)?;
        Some(self.operands(")").unwrap_or_default())
    }

    fn primary(&mut self) -> Option<Expression> {
        let first = self.peek()?.clone();
        self.at += 1;
        match (first.kind, &*first.text) {
            (Kind::Number, _) => Some(number(&first)),
            (Kind::Character, _) => Some(Expression::leaf(Operation::Character(first.bytes().pop()?))),
            (Kind::String, _) => {
                let mut bytes = first.bytes();
                while let Some(more) = self.peek().filter(|next| next.kind == Kind::String) {
                    bytes.extend(more.bytes());
                    self.at += 1;
                }
                bytes.push(0);
                Some(Expression::leaf(Operation::String(bytes.into())))
            }
            (Kind::Word, _) => self.named(first.text),
            (_, "(") => {
                let mut operands = self.operands(")")?;
                if operands.len() > 1 {
                    Some(Expression::new(Operation::Binary(","), operands))
                } else {
                    operands.pop()
                }
            }
            (_, "{") => Some(Expression::new(Operation::List, self.operands("}")?)),
            // A value for one field.
            (_, ".") if self.ahead(1) == "=" => Some(Expression::leaf(Operation::Member(self.word()?))),
            _ => None,
        }
    }

    /// What begins with a word.
    fn named(&mut self, word: Text) -> Option<Expression> {
        match &*word {
            "new" | "delete" | "throw" => return None,
            "static_cast" | "reinterpret_cast" | "const_cast" => {
                self.expect("<")?;
                let base = self.specifiers()?.kind;
                let kind = self.indirections(base);
                self.expect(">")?;
                return Some(Expression::new(Operation::Cast(kind), self.arguments()?));
            }
            "__opaque" => {
                self.expect("(")?;
                let cause = self.peek()?.text.clone();
                self.skip_to(&[")"]);
                self.expect(")")?;
                return Some(Expression::opaque(cause));
            }
            _ => {}
        }
        let kind = match &*word {
            "int" => Some(Type::INT),
            "char" => Some(Type::CHAR),
            _ => self.aliases.get(&word).cloned().or_else(|| standard_type(&word)),
        };
        let arguments = if self.takes("{") { Some(self.operands("}")?) } else { self.arguments() };
        Some(match (arguments, kind) {
            (None, _) => Expression::name(self.statics.get(&word).cloned().unwrap_or(word)),
            (Some(arguments), Some(kind)) => Expression::new(Operation::Cast(kind), arguments),
            (Some(arguments), None) => Expression::new(Operation::Call(word), arguments),
        })
    }
}
