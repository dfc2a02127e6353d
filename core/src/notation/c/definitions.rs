//! Reads what stands outside of functions: their definitions, and those of variables and types.

use super::lexemes::{Kind, closing};
use super::parser::Parser;
use super::tree::{Definition, Function, Type, Variable};
use super::types::Specifiers;

impl Parser {
    pub(super) fn definition(&mut self) -> Option<()> {
        let is_linkage = self.lexemes.get(self.at + 1).is_some_and(|next| next.kind == Kind::String);
        match self.ahead(0) {
            // All namespaces are taken for one.
            "namespace" => {
                self.skip_to(&["{", ";"]);
                self.at += 1;
            }
            "extern" if is_linkage => self.at += 2 + usize::from(self.ahead(2) == "{"),
            "template" => {
                self.at += 1;
                self.skip_angles()?;
            }
            "using" => {
                self.at += 1;
                let name = self.word()?;
                self.expect("=")?;
                let base = self.specifiers()?.kind;
                let kind = self.indirections(base);
                self.aliases.insert(name, kind);
            }
            _ => {
                // The oldest C lets a function go without a type.
                if self.attempt(|parser| parser.function(&Type::INT)).is_some() {
                    return Some(());
                }
                let specifiers = self.specifiers()?;
                if self.attempt(|parser| parser.function(&specifiers.kind)).is_none() {
                    let variables = self.variables(&specifiers, false)?;
                    variables.into_iter().for_each(|variable| self.define(&specifiers, variable));
                }
            }
        }
        Some(())
    }

    pub(super) fn define(&mut self, specifiers: &Specifiers, variable: Variable) {
        if specifiers.is_alias {
            self.aliases.insert(variable.name, variable.kind);
        } else if specifiers.is_volatile && variable.value.is_none() {
            self.definitions.push(Definition::Volatile(variable.name));
        } else if specifiers.is_extern && variable.value.is_none() {
            self.shared.insert(variable.name);
        } else {
            self.definitions.push(Definition::Variable(variable));
        }
    }

    fn function(&mut self, result: &Type) -> Option<()> {
        let result = self.indirections(result.clone());
        let name = self.word()?;
        let end = closing(&self.lexemes, self.at).filter(|_| self.ahead(0) == "(")?;
        let mut parameters = Vec::new();
        while self.at < end {
            self.at += 1;
            parameters.extend(self.parameter());
            self.skip_to(&[","]);
            if self.at < end && self.ahead(0) != "," {
                return None;
            }
        }
        self.at = end + 1;
        self.skip_qualifiers();
        if self.takes("->") {
            self.skip_to(&["{", ";"]);
        }
        while self.is_word(0) {
            self.type_old_parameters(&mut parameters)?;
        }
        let body = self.block()?;
        self.definitions.push(Definition::Function(Function { name, result, parameters, body }));
        Some(())
    }

    fn parameter(&mut self) -> Option<Variable> {
        let is_alone = matches!(self.ahead(1), "," | ")");
        let base = match self.specifiers()? {
            Specifiers { kind: Type::Named(name), .. } if is_alone => {
                let parameter = Variable { name, kind: Type::INT, lengths: Vec::new(), value: None };
                return Some(parameter).filter(|own| *own.name != *"void");
            }
            specifiers => specifiers.kind,
        };
        let mut parameter = self.declarator(&base, false)?;
        if !std::mem::take(&mut parameter.lengths).is_empty() {
            parameter.kind = Type::Pointer(false);
        }
        if self.takes("=") {
            parameter.value = Some(self.operand());
        }
        Some(parameter)
    }

    /// One of the declarations that stood between the parameters and the body, before there were prototypes.
    fn type_old_parameters(&mut self, parameters: &mut [Variable]) -> Option<()> {
        let specifiers = self.specifiers()?;
        for typed in self.variables(&specifiers, false)? {
            parameters.iter_mut().find(|own| own.name == typed.name)?.kind = typed.kind;
        }
        Some(())
    }
}
