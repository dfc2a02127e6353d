//! Reads types, and the declarations of variables.

use super::lexemes::closing;
use super::parser::Parser;
use super::tree::{Definition, Expression, Operation, Type, Variable};
use crate::grammar::Text;

/// They say nothing about a value.
const QUALIFIERS: &str = "const constexpr constinit inline __inline __inline__ register restrict __restrict \
    thread_local _Thread_local __thread mutable typename virtual explicit friend noexcept override _Noreturn";
const INTEGER_WORDS: [&str; 6] = ["char", "short", "int", "long", "signed", "unsigned"];
/// The words that begin a statement or an expression, and so are no type.
const KEYWORDS: &str = "return goto case default break continue if else switch while do for throw delete new sizeof operator try";
const MAX_DIMENSIONS: usize = 8;

/// What stands before the names in a declaration.
#[derive(Clone)]
pub struct Specifiers {
    pub kind: Type,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_volatile: bool,
    pub is_alias: bool,
    /// Whether its words can be nothing but a type.
    pub is_sure: bool,
}

fn is_among(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|own| own == word)
}

/// A type of the language or of its library.
pub fn standard_type(name: &str) -> Option<Type> {
    let integer = |bits, is_signed| Type::Integer { bits, is_signed };
    Some(match name {
        "bool" | "_Bool" => Type::Bool,
        "int8_t" => integer(8, true),
        "uint8_t" | "u_char" | "uchar" => integer(8, false),
        "int16_t" => integer(16, true),
        "uint16_t" => integer(16, false),
        "int32_t" => integer(32, true),
        "uint32_t" | "u_int" => integer(32, false),
        "int64_t" | "ssize_t" | "ptrdiff_t" => integer(64, true),
        "uint64_t" | "size_t" | "yy_size_t" => integer(64, false),
        "string" | "string_view" => Type::String,
        "vector" | "stack" | "deque" | "list" => Type::Sequence,
        "set" | "unordered_set" => Type::Set,
        "map" | "unordered_map" => Type::Map,
        "void" | "auto" | "float" | "double" => Type::Named(name.into()),
        _ => return None,
    })
}

fn integer_type(words: &[Text]) -> Type {
    let has = |word: &str| words.iter().any(|own| **own == *word);
    let bits = [("char", 8), ("short", 16), ("long", 64)].into_iter().find(|(word, _)| has(word));
    Type::Integer { bits: bits.map_or(32, |(_, bits)| bits), is_signed: !has("unsigned") }
}

impl Parser {
    /// Passes over qualifiers and attributes, and says whether there were any.
    pub(super) fn skip_qualifiers(&mut self) -> bool {
        let start = self.at;
        loop {
            match (self.ahead(0), self.ahead(1)) {
                ("__attribute__" | "__declspec" | "alignas", "(") => {
                    self.at += 1;
                    self.skip();
                }
                ("[", "[") => self.skip(),
                (word, _) if is_among(QUALIFIERS, word) => self.at += 1,
                _ => return self.at > start,
            }
        }
    }

    pub(super) fn specifiers(&mut self) -> Option<Specifiers> {
        let (mut kind, mut words, mut is_sure) = (None, Vec::new(), false);
        let (mut is_static, mut is_extern, mut is_volatile, mut is_alias) = (false, false, false, false);
        loop {
            is_sure |= self.skip_qualifiers();
            let Some(word) = self.peek().filter(|_| self.is_word(0)).map(|word| word.text.clone()) else {
                break;
            };
            match &*word {
                "static" => is_static = true,
                "extern" => is_extern = true,
                "volatile" => is_volatile = true,
                "typedef" => is_alias = true,
                _ if INTEGER_WORDS.contains(&&*word) => words.push(word),
                "struct" | "class" | "union" | "enum" => {
                    (kind, is_sure) = (Some(self.nested(Self::tagged_type)?), true);
                    continue;
                }
                _ if is_among(KEYWORDS, &word) => break,
                // A macro that is not known may stand before the type.
                _ if words.is_empty() && (kind.is_none() || self.is_before_declarator()) => {
                    let known = self.aliases.get(&word).cloned().or_else(|| standard_type(&word));
                    is_sure |=
                        known.is_some() && !matches!(known, Some(Type::Sequence | Type::Set | Type::Map));
                    self.at += 1;
                    kind = Some(self.rest_of_name(known.unwrap_or(Type::Named(word)))?);
                    continue;
                }
                _ => break,
            }
            is_sure = true;
            self.at += 1;
        }
        let kind = if words.is_empty() { kind? } else { integer_type(&words) };
        Some(Specifiers { kind, is_static, is_extern, is_volatile, is_alias, is_sure })
    }

    fn is_before_declarator(&self) -> bool {
        self.ahead(1) == "*" || (self.is_word(1) && !self.ahead(1).starts_with("__attribute"))
    }

    /// The arguments of a template, and the name of a type inside that.
    fn rest_of_name(&mut self, kind: Type) -> Option<Type> {
        if self.ahead(0) == "<" {
            self.skip_angles()?;
        }
        if self.takes("::") { self.word().map(Type::Named) } else { Some(kind) }
    }

    /// A struct, a union or an enumeration, with its definition if it has one.
    fn tagged_type(&mut self) -> Option<Type> {
        let tag = self.word()?;
        let _ = self.takes("class") || self.takes("struct");
        self.skip_qualifiers();
        let name = self.word();
        if self.ahead(0) == ":" || self.ahead(0) == "final" {
            self.skip_to(&["{", ";"]);
        }
        if *tag == *"enum" {
            if self.takes("{") {
                self.enumerators()?;
            }
            self.aliases.extend(name.map(|name| (name, Type::INT)));
            return Some(Type::INT);
        }
        if *tag == *"union" {
            if self.takes("{") {
                self.fields()?;
            }
            self.aliases.extend(name.map(|name| (name, Type::Union)));
            return Some(Type::Union);
        }
        let name = name.unwrap_or_else(|| format!("unnamed_{}", self.definitions.len()).into());
        if self.takes("{") {
            let fields = self.fields()?;
            self.definitions.push(Definition::Record(name.clone(), fields));
        }
        Some(Type::Named(name))
    }

    fn enumerators(&mut self) -> Option<()> {
        let (mut base, mut offset) = (Expression::integer(0), 0);
        while !self.takes("}") {
            let name = self.word()?;
            self.skip_qualifiers();
            if self.takes("=") {
                (base, offset) = (self.operand(), 0);
            }
            let value = match base.operation {
                Operation::Integer(first) => Expression::integer(first.wrapping_add(offset)),
                _ if offset == 0 => base.clone(),
                _ => Expression::new(Operation::Binary("+"), [base.clone(), Expression::integer(offset)]),
            };
            self.definitions.push(Definition::Variable(Variable::constant(name, value)));
            offset += 1;
            self.takes(",");
        }
        Some(())
    }

    /// Methods are left out.
    fn fields(&mut self) -> Option<Vec<Variable>> {
        let mut fields = Vec::new();
        while !self.takes("}") {
            self.peek()?;
            if matches!(self.ahead(0), "public" | "private" | "protected") {
                self.at += 2;
                continue;
            }
            let read = |parser: &mut Self| {
                let specifiers = parser.specifiers()?;
                parser.variables(&specifiers, false).filter(|_| !specifiers.is_static)
            };
            match self.attempt(Self::anonymous_union).or_else(|| self.attempt(read)) {
                Some(own) => fields.extend(own),
                None => self.skip_phrase(),
            }
        }
        Some(fields)
    }

    /// Its members, which count as fields of the struct around it.
    fn anonymous_union(&mut self) -> Option<Vec<Variable>> {
        self.expect("union")?;
        self.expect("{")?;
        let end = closing(&self.lexemes, self.at - 1)?;
        self.lexemes.get(end + 1).filter(|next| *next.text == *";")?;
        let members = self.nested(Self::fields)?;
        self.expect(";")?;
        let as_field = |own: Variable| Variable { kind: Type::Union, lengths: Vec::new(), ..own };
        Some(members.into_iter().map(as_field).collect())
    }

    /// What stars and ampersands make of a type.
    pub(super) fn indirections(&mut self, mut kind: Type) -> Type {
        loop {
            self.skip_qualifiers();
            kind = match self.ahead(0) {
                "*" => Type::Pointer(kind == Type::UNSIGNED_CHAR),
                "&" | "&&" => Type::Reference,
                _ => return kind,
            };
            self.at += 1;
        }
    }

    /// A name with its stars and its dimensions. Only a parameter may lack the name.
    pub(super) fn declarator(&mut self, base: &Type, needs_name: bool) -> Option<Variable> {
        let mut kind = self.indirections(base.clone());
        let is_function_pointer =
            (self.ahead(0), self.ahead(1), self.ahead(3), self.ahead(4)) == ("(", "*", ")", "(");
        self.at += 2 * usize::from(is_function_pointer);
        let name = if needs_name { self.word()? } else { self.word().unwrap_or("_".into()) };
        if is_function_pointer {
            self.at += 1;
            self.skip();
            kind = Type::Pointer(false);
        }
        let mut lengths = Vec::new();
        while lengths.len() < MAX_DIMENSIONS && self.ahead(1) != "[" && self.takes("[") {
            lengths.push(if self.ahead(0) == "]" { None } else { Some(self.operand()) });
            self.expect("]")?;
        }
        self.skip_qualifiers();
        Some(Variable { name, kind, lengths, value: None })
    }

    /// All those of one declaration, through its `;`. In a block, brackets after a name hold its value.
    pub(super) fn variables(&mut self, specifiers: &Specifiers, is_in_block: bool) -> Option<Vec<Variable>> {
        let mut variables = Vec::new();
        while !self.takes(";") {
            if !variables.is_empty() {
                self.expect(",")?;
            }
            let mut variable = self.declarator(&specifiers.kind, true)?;
            if !is_in_block && self.takes(":") {
                let width = self.operand().operation;
                if let (Type::Integer { bits, .. }, Operation::Integer(width @ 1..=64)) =
                    (&mut variable.kind, width)
                {
                    *bits = width as u32;
                }
            }
            let is_string = variable.kind == Type::String && !self.is_word(2);
            if self.takes("=") || self.ahead(0) == "{" {
                variable.value = Some(self.operand());
            } else if (is_in_block || is_string) && self.takes("(") {
                variable.value =
                    Some(Expression::new(Operation::Cast(variable.kind.clone()), self.operands(")")?));
            }
            variables.push(variable);
        }
        Some(variables)
    }
}
