//! What a skeleton refuses as it writes its parser: features that it lacks, and variables that need another feature.

use super::Objections;
use super::variables::{definitions, language, statement};
use crate::notation::yacc::code::{Target, references};
use crate::notation::yacc::outline::Outline;

const OF_LOCATIONS: [&str; 4] =
    ["api.filename.type", "api.location.file", "api.location.type", "api.position.type"];

pub fn check(outline: &Outline<'_>, found: &mut Objections) {
    let Some(language) = language(outline) else { return };
    let definitions = definitions(outline);
    let has_variants = definitions.iter().any(|&(variable, name, value)| {
        name == "api.value.type" && (value == "variant" || variable.text == "variant")
    });
    let skeleton =
        statement(outline, "skeleton").and_then(|own| own.arguments.first()).map(|name| name.value());
    let lacks_variants = match skeleton {
        Some(skeleton) => ["yacc.c", "glr.c", "glr.cc", "lalr1.d"].contains(&skeleton),
        None => language != "java" && (language != "c++" || statement(outline, "glr-parser").is_some()),
    };
    let has_locations =
        definitions.iter().any(|&(_, name, _)| name == "locations") || uses_locations(outline);
    for (variable, name, value) in definitions {
        let needed = match name {
            "api.value.type" if value == "variant" && lacks_variants && !is_code(outline, variable.end) => {
                "the skeleton lalr1.cc or glr2.cc"
            }
            "api.token.constructor" if language == "c++" && value != "false" && !has_variants => {
                "`%define api.value.type variant`"
            }
            "api.value.automove" if language == "c++" && !has_values(outline) => "an action with a `$n`",
            _ if OF_LOCATIONS.contains(&name) && language != "java" && !has_locations => "`%locations`",
            _ => continue,
        };
        found.at(variable, format!("this `{name}` needs {needed}"));
    }
    for own in &outline.statements {
        let is_lacking = match &*own.name {
            "glr-parser" | "header" | "defines" => language == "java" || language == "d",
            "destructor" => language == "java" && own.symbols().next().is_some(),
            _ => false,
        };
        if is_lacking {
            found.at(
                own.directive,
                format!("a parser in {} cannot have `{}`", language.to_uppercase(), own.directive.text),
            );
        }
        for parameter in own.arguments.iter().filter(|_| own.name.ends_with("param")) {
            if !parameter.text.contains(|c: char| c.is_ascii_alphabetic() || c == '_') {
                found.at(parameter, "this parameter has no name");
            }
        }
    }
}

/// Any `@` in code turns locations on.
fn uses_locations(outline: &Outline<'_>) -> bool {
    let of_rules = outline.rules.iter().flat_map(|rule| rule.lexemes);
    let mut lexemes = of_rules.chain(outline.statements.iter().flat_map(|own| own.arguments));
    statement(outline, "locations").is_some()
        || lexemes.any(|lexeme| references(lexeme.text).iter().any(|reference| !reference.is_value))
}

/// Whether an action of a rule takes the value of a symbol.
fn has_values(outline: &Outline<'_>) -> bool {
    let mut lexemes = outline.rules.iter().flat_map(|rule| rule.lexemes);
    lexemes.any(|lexeme| {
        references(lexeme.text).iter().any(|own| own.is_value && !matches!(own.target, Target::Result))
    })
}

/// Whether the value after a variable is in braces, and so is the name of a type.
fn is_code(outline: &Outline<'_>, after: usize) -> bool {
    let mut arguments = outline.statements.iter().flat_map(|own| own.arguments);
    arguments.find(|value| value.span.start >= after).is_some_and(|value| value.text.starts_with('{'))
}
