//! The syntax trees of code. They keep what evaluation needs, so most of a type is gone.

use std::sync::Arc;

use crate::grammar::Text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub operation: Operation,
    pub operands: Vec<Expression>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operation {
    Integer(i64),
    Character(u8),
    /// With the zero that ends it.
    String(Arc<Vec<u8>>),
    Name(Text),
    /// What cannot be read or is not followed, with a word for it.
    Opaque(Text),
    /// `-`, `!` or `~`.
    Unary(&'static str),
    /// Of two operands or more, from left to right.
    Binary(&'static str),
    /// With the binary operator that it applies first, if any.
    Assign(Option<&'static str>),
    /// `++` or `--` after its operand, with what that adds.
    Postfix(i64),
    Conditional,
    Address,
    /// `*p` is `p[0]`.
    Index,
    /// With `.` or `->`.
    Member(Text),
    /// The operands are the arguments.
    Call(Text),
    /// The first operand is the object.
    Method(Text),
    Cast(Type),
    SizeOf,
    /// In braces.
    List,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Integer {
        bits: u32,
        is_signed: bool,
    },
    Bool,
    /// With whether it points to unsigned characters.
    Pointer(bool),
    Reference,
    String,
    /// A vector, a stack or the like.
    Sequence,
    Set,
    Map,
    /// Its members share their bytes, so none is known.
    Union,
    /// A struct, or a type that is not known.
    Named(Text),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: Text,
    pub kind: Type,
    /// For an array: the length of each dimension, where that is given.
    pub lengths: Vec<Option<Expression>>,
    pub value: Option<Expression>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Expression(Expression),
    Declare(Variable),
    Block(Vec<Statement>),
    /// The arms of a chain of `else if`, and what comes after the last `else`.
    If(Vec<(Expression, Statement)>, Box<Statement>),
    Loop(Box<Loop>),
    /// A loop over the elements of a container.
    Each(Variable, Expression, Box<Statement>),
    Switch(Expression, Vec<Statement>),
    /// Without a value, `default`.
    Case(Option<Expression>),
    Label(Text),
    Goto(Text),
    Break,
    Continue,
    Return(Option<Expression>),
    /// It reports an error, in these words.
    Fail(Text),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loop {
    pub condition: Expression,
    /// Whether the body runs once before the condition is tested.
    pub tests_last: bool,
    pub step: Statement,
    pub body: Statement,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Text,
    pub result: Type,
    pub parameters: Vec<Variable>,
    pub body: Statement,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Function(Function),
    Variable(Variable),
    /// A struct, with its fields.
    Record(Text, Vec<Variable>),
    /// A variable or a field that other code may change between any two actions.
    Volatile(Text),
}

impl Expression {
    pub fn new(operation: Operation, operands: impl Into<Vec<Self>>) -> Self {
        Self { operation, operands: operands.into() }
    }

    pub fn leaf(operation: Operation) -> Self {
        Self::new(operation, [])
    }

    pub fn integer(value: i64) -> Self {
        Self::leaf(Operation::Integer(value))
    }

    pub fn name(name: Text) -> Self {
        Self::leaf(Operation::Name(name))
    }

    pub fn opaque(word: impl Into<Text>) -> Self {
        Self::leaf(Operation::Opaque(word.into()))
    }

    pub fn is_name(&self, name: &str) -> bool {
        matches!(&self.operation, Operation::Name(own) if **own == *name)
    }
}

impl Type {
    pub const INT: Self = Self::Integer { bits: 32, is_signed: true };
    pub const CHAR: Self = Self::Integer { bits: 8, is_signed: true };
    pub const UNSIGNED_CHAR: Self = Self::Integer { bits: 8, is_signed: false };

    /// One as wide as a whole type behaves as that does.
    pub fn is_bit_field(&self) -> bool {
        matches!(self, Self::Integer { bits, .. } if !matches!(bits, 8 | 16 | 32 | 64))
    }
}

impl Variable {
    pub fn constant(name: Text, value: Expression) -> Self {
        Self { name, kind: Type::INT, lengths: Vec::new(), value: Some(value) }
    }
}

impl Statement {
    pub const NOTHING: Self = Self::Block(Vec::new());

    pub fn is_nothing(&self) -> bool {
        *self == Self::NOTHING
    }

    /// The statements of a block, or else itself.
    pub fn parts(&self) -> &[Self] {
        if let Self::Block(parts) = self { parts } else { std::slice::from_ref(self) }
    }
}

impl Definition {
    pub fn name(&self) -> &Text {
        match self {
            Self::Function(Function { name, .. })
            | Self::Variable(Variable { name, .. })
            | Self::Record(name, _)
            | Self::Volatile(name) => name,
        }
    }
}
