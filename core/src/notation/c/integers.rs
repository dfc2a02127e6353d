//! The arithmetic of C where `int` has 32 bits and `long` has 64. What would overflow a signed type goes on in 64 bits.

use std::cmp::Ordering;

use super::tree::Type;
use super::value::Value;

/// The type that an integer is computed in. Of two operands, the later one in this order decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Int,
    Unsigned,
    Long,
    UnsignedLong,
}

/// The result of an expression. Its rank means nothing unless it is an integer.
#[derive(Clone)]
pub struct Operand {
    pub value: Value,
    pub rank: Rank,
}

impl Rank {
    /// `None` unless the type is one of integers.
    pub fn of(kind: &Type) -> Option<Self> {
        let &Type::Integer { bits, is_signed } = kind else { return None };
        Some(match (bits, is_signed) {
            (32, false) => Self::Unsigned,
            (..=32, _) => Self::Int,
            (64, false) => Self::UnsignedLong,
            _ => Self::Long,
        })
    }

    /// That of a number, given how it is written.
    pub fn of_literal(text: &str, value: i64) -> Self {
        let (has_u, has_l) = (text.contains(['u', 'U']), text.contains(['l', 'L']));
        let may_be_unsigned = has_u || text.starts_with('0');
        match value {
            _ if !has_l && !has_u && i32::try_from(value).is_ok_and(|own| own >= 0) => Self::Int,
            _ if !has_l && may_be_unsigned && u32::try_from(value).is_ok() => Self::Unsigned,
            0.. if !has_u => Self::Long,
            _ => Self::UnsignedLong,
        }
    }

    pub fn kind(self) -> Type {
        let bits = if self < Self::Long { 32 } else { 64 };
        Type::Integer { bits, is_signed: matches!(self, Self::Int | Self::Long) }
    }

    fn wrapped(self, value: i64) -> i64 {
        if self == Self::Unsigned { i64::from(value as u32) } else { value }
    }

    /// That of the operands of a binary operator, once they are converted.
    pub fn common(sign: &str, left: Self, right: Self) -> Self {
        if let "<<" | ">>" = sign { left } else { left.max(right) }
    }

    /// `None` for a division by zero.
    pub fn compute(self, sign: &str, left: i64, right: i64) -> Option<Value> {
        let wide = |value: i64| match self {
            Self::UnsignedLong => i128::from(value.cast_unsigned()),
            _ => self.wrapped(value).into(),
        };
        let (left, right) = (wide(left), wide(right));
        let result = match sign {
            "+" => left + right,
            "-" => left - right,
            "*" => left.wrapping_mul(right),
            "/" => left.checked_div(right)?,
            "%" => left.checked_rem(right)?,
            "&" => left & right,
            "|" => left | right,
            "^" => left ^ right,
            "<<" => left << (right & 63),
            ">>" => left >> (right & 63),
            _ => return compared(sign, left.cmp(&right)),
        };
        Some(Value::Integer(self.wrapped(result as i64)))
    }
}

/// `None` unless the operator is a comparison.
pub fn compared(sign: &str, order: Ordering) -> Option<Value> {
    let holds = match sign {
        "==" => order.is_eq(),
        "!=" => order.is_ne(),
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        _ => return None,
    };
    Some(holds.into())
}

impl Operand {
    /// Where no type of integers is known for it, it has the least signed one that holds it.
    pub fn new(value: Value, rank: Option<Rank>) -> Self {
        let is_long = value.integer().is_some_and(|own| i32::try_from(own).is_err());
        Self { value, rank: rank.unwrap_or(if is_long { Rank::Long } else { Rank::Int }) }
    }
}

impl From<Value> for Operand {
    fn from(value: Value) -> Self {
        Self::new(value, None)
    }
}
