//! Writes syntax trees as code on one line, which reads back to trees that mean the same.

use std::fmt::{self, Display, Formatter};

use super::expressions::operator;
use super::lexemes::quoted;
use super::tree::{Definition, Expression, Function, Operation, Statement, Type, Variable};
use crate::grammar::join;

/// How tightly the kinds of expression bind. The binary operators lie between the first two.
const ASSIGNMENT: usize = 1;
const PREFIX: usize = 20;
const POSTFIX: usize = 21;

impl Expression {
    fn tightness(&self) -> usize {
        match &self.operation {
            Operation::Binary(sign) => operator(sign).map_or(0, |(_, level)| ASSIGNMENT + 1 + level),
            Operation::Assign(_) | Operation::Conditional => ASSIGNMENT,
            Operation::Unary(_) | Operation::Address | Operation::Cast(_) | Operation::SizeOf => PREFIX,
            Operation::Integer(..0) => PREFIX,
            _ => POSTFIX,
        }
    }

    /// In brackets unless it binds so tightly.
    fn at_least(&self, tightness: usize) -> String {
        if self.tightness() < tightness { format!("({self})") } else { self.to_string() }
    }
}

fn list(operands: &[Expression]) -> String {
    join(operands.iter().map(|operand| operand.at_least(ASSIGNMENT)), ", ")
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let own = self.tightness();
        let tight =
            |at: usize| self.operands.get(at).map_or(String::new(), |operand| operand.at_least(POSTFIX));
        let loose = |at: usize| self.operands[at].at_least(ASSIGNMENT);
        match &self.operation {
            Operation::Integer(value) => write!(f, "{value}"),
            Operation::Character(byte) => f.write_str(&quoted(&[*byte], '\'')),
            Operation::String(bytes) => f.write_str(&quoted(&bytes[..bytes.len() - 1], '"')),
            Operation::Name(name) => f.write_str(name),
            Operation::Opaque(word) => write!(f, "__opaque({word})"),
            Operation::Unary(sign) => write!(f, "{sign}{}", tight(0)),
            Operation::Binary(",") => f.write_str(&list(&self.operands)),
            Operation::Binary(sign) => f.write_str(&join(
                self.operands.iter().map(|operand| operand.at_least(own + 1)),
                &format!(" {sign} "),
            )),
            Operation::Assign(sign) => write!(f, "{} {}= {}", tight(0), sign.unwrap_or_default(), loose(1)),
            Operation::Postfix(step) => write!(f, "{}{}", tight(0), if *step > 0 { "++" } else { "--" }),
            Operation::Conditional => {
                write!(f, "{} ? {} : {}", self.operands[0].at_least(own + 1), loose(1), loose(2))
            }
            Operation::Address => write!(f, "&{}", tight(0)),
            Operation::Index => write!(f, "{}[{}]", tight(0), self.operands[1]),
            Operation::Member(field) => write!(f, "{}.{field}", tight(0)),
            Operation::Call(name) => write!(f, "{name}({})", list(&self.operands)),
            Operation::Method(name) => write!(f, "{}.{name}({})", tight(0), list(&self.operands[1..])),
            Operation::Cast(kind) if self.operands.len() == 1 => write!(f, "({kind}){}", tight(0)),
            Operation::Cast(kind) => write!(f, "static_cast<{kind}>({})", list(&self.operands)),
            Operation::SizeOf => write!(f, "sizeof({})", self.operands[0]),
            Operation::List => write!(f, "{{{}}}", list(&self.operands)),
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer { bits, is_signed } => {
                let size = match bits {
                    8 => "char",
                    16 => "short",
                    ..=32 => "int",
                    _ => "long",
                };
                write!(f, "{}{size}", if *is_signed { "" } else { "unsigned " })
            }
            Self::Bool => f.write_str("bool"),
            Self::Pointer(true) => f.write_str("unsigned char*"),
            Self::Pointer(false) => f.write_str("void*"),
            Self::Reference => f.write_str("auto&"),
            Self::String => f.write_str("string"),
            Self::Sequence => f.write_str("const vector"),
            Self::Set => f.write_str("const set"),
            Self::Map => f.write_str("const map"),
            Self::Union => f.write_str("union {}"),
            Self::Named(name) if matches!(&**name, "auto" | "void") => f.write_str(name),
            Self::Named(name) => write!(f, "struct {name}"),
        }
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.kind, self.name)?;
        if let Type::Integer { bits, .. } = self.kind
            && self.kind.is_bit_field()
        {
            write!(f, " : {bits}")?;
        }
        for length in &self.lengths {
            write!(f, "[{}]", list(length.as_slice()))?;
        }
        self.value.iter().try_for_each(|value| write!(f, " = {}", value.at_least(ASSIGNMENT)))
    }
}

/// A statement where an `else` may follow, or where just one can stand.
struct Body<'a>(&'a Statement);

impl Display for Body<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0.parts() {
            [] => f.write_str("{}"),
            [
                only @ (Statement::Expression(_)
                | Statement::Return(_)
                | Statement::Fail(_)
                | Statement::Break),
            ] => only.fmt(f),
            parts => write!(f, "{{ {} }}", join(parts, " ")),
        }
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            // Without the cast, it could look like a declaration.
            Self::Expression(own) if matches!(own.operation, Operation::Binary(_)) => {
                write!(f, "(void)({own});")
            }
            Self::Expression(own) => write!(f, "{own};"),
            Self::Declare(variable) => write!(f, "{variable};"),
            Self::Block(_) => Body(self).fmt(f),
            Self::If(arms, otherwise) => {
                let arms = arms.iter().map(|(condition, arm)| format!("if ({condition}) {}", Body(arm)));
                f.write_str(&join(arms, " else "))?;
                if otherwise.is_nothing() { Ok(()) } else { write!(f, " else {}", Body(otherwise)) }
            }
            Self::Loop(own) if own.tests_last => {
                write!(f, "do {} while ({});", Body(&own.body), own.condition)
            }
            Self::Loop(own) if own.step.is_nothing() => {
                write!(f, "while ({}) {}", own.condition, Body(&own.body))
            }
            Self::Loop(own) => {
                let steps =
                    own.step.parts().iter().map(|step| step.to_string().trim_end_matches(';').to_owned());
                write!(
                    f,
                    "for (; {}; {}) {}",
                    own.condition.at_least(ASSIGNMENT),
                    join(steps, ", "),
                    Body(&own.body)
                )
            }
            Self::Each(variable, container, body) => {
                write!(f, "for ({variable} : {container}) {}", Body(body))
            }
            Self::Switch(value, parts) => write!(f, "switch ({value}) {{ {} }}", join(parts, " ")),
            Self::Case(Some(value)) => write!(f, "case {value}:"),
            Self::Case(None) => f.write_str("default:"),
            Self::Label(label) => write!(f, "{label}:"),
            Self::Goto(label) => write!(f, "goto {label};"),
            Self::Break => f.write_str("break;"),
            Self::Continue => f.write_str("continue;"),
            Self::Return(Some(value)) => write!(f, "return {value};"),
            Self::Return(None) => f.write_str("return;"),
            Self::Fail(words) => write!(f, "throw {};", quoted(words.as_bytes(), '"')),
        }
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(Function { name, result, parameters, body }) => {
                write!(f, "{result} {name}({}) {{ {} }}", join(parameters, ", "), join(body.parts(), " "))
            }
            Self::Variable(variable) => write!(f, "{variable};"),
            Self::Record(name, fields) => {
                write!(
                    f,
                    "struct {name} {{ {} }};",
                    join(fields.iter().map(|field| format!("{field};")), " ")
                )
            }
            Self::Volatile(name) => write!(f, "volatile int {name};"),
        }
    }
}
