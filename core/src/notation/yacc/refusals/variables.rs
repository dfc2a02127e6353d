//! `%define` and the other directives that choose what kind of parser Bison writes.

use super::Objections;
use crate::notation::yacc::lexemes::{Lexeme, Rule};
use crate::notation::yacc::outline::{Outline, Statement};
use crate::source::closest;

/// The version whose verdicts are followed.
const VERSION: [usize; 3] = [3, 8, 2];
const BOOLEAN: &[&str] = &["", "true", "false"];
const ALL: &str = "c c++ java d";

/// Each variable with the languages that have it, and its values unless it takes any.
const VARIABLES: &[(&str, &str, &[&str])] = &[
    ("api.filename.type", "c++", &[]),
    ("api.header.include", "c c++", &[]),
    ("api.location.file", "c++", &[]),
    ("api.location.include", "c++", &[]),
    ("api.location.type", ALL, &[]),
    ("api.namespace", "c++", &[]),
    ("api.package", "java d", &[]),
    ("api.parser.abstract", "java d", BOOLEAN),
    ("api.parser.annotations", "java d", &[]),
    ("api.parser.class", "c++ java d", &[]),
    ("api.parser.extends", "java d", &[]),
    ("api.parser.final", "java d", BOOLEAN),
    ("api.parser.implements", "java d", &[]),
    ("api.parser.public", "java d", BOOLEAN),
    ("api.parser.strictfp", "java", BOOLEAN),
    ("api.position.type", "java d", &[]),
    ("api.prefix", ALL, &[]),
    ("api.pure", "c", &["", "true", "false", "full"]),
    ("api.push-pull", "c java d", &["pull", "push", "both"]),
    ("api.symbol.prefix", ALL, &[]),
    ("api.token.constructor", "c++ d", BOOLEAN),
    ("api.token.prefix", ALL, &[]),
    ("api.token.raw", ALL, BOOLEAN),
    ("api.value.automove", "c++", BOOLEAN),
    ("api.value.type", ALL, &[]),
    ("api.value.union.name", "c c++", &[]),
    ("define_location_comparison", "c++", BOOLEAN),
    ("init_throws", "java", &[]),
    ("lex_throws", "java", &[]),
    ("locations", ALL, BOOLEAN),
    ("lr.default-reduction", ALL, &["most", "consistent", "accepting"]),
    ("lr.keep-unreachable-state", ALL, BOOLEAN),
    ("lr.type", ALL, &["lalr", "ielr", "canonical-lr", "lr(0)"]),
    ("parse.assert", "c c++", BOOLEAN),
    ("parse.error", ALL, &["simple", "detailed", "verbose", "custom"]),
    ("parse.lac", ALL, &["none", "full"]),
    ("parse.lac.es-capacity-initial", "c", &[]),
    ("parse.lac.memory-trace", "c", &["failures", "full"]),
    ("parse.trace", ALL, BOOLEAN),
    ("posix", "c", BOOLEAN),
    ("throws", "java", &[]),
];

/// Today's name for a variable.
pub fn variable_name(name: &str) -> &str {
    match name {
        "abstract" => "api.parser.abstract",
        "annotations" => "api.parser.annotations",
        "api.push_pull" => "api.push-pull",
        "api.tokens.prefix" => "api.token.prefix",
        "extends" => "api.parser.extends",
        "filename_type" => "api.filename.type",
        "final" => "api.parser.final",
        "implements" => "api.parser.implements",
        "lex_symbol" => "api.token.constructor",
        "location_type" => "api.location.type",
        "lr.default-reductions" => "lr.default-reduction",
        "lr.keep-unreachable-states" | "lr.keep_unreachable_states" => "lr.keep-unreachable-state",
        "namespace" => "api.namespace",
        "package" => "api.package",
        "parser_class_name" => "api.parser.class",
        "position_type" => "api.position.type",
        "public" => "api.parser.public",
        "strictfp" => "api.parser.strictfp",
        "stype" | "variant" => "api.value.type",
        name => name,
    }
}

/// Each `%define`: its variable as written, today's name for that, and its value.
pub fn definitions<'a>(outline: &Outline<'a>) -> Vec<(&'a Lexeme<'a>, &'a str, &'a str)> {
    let defines = outline.statements.iter().filter(|statement| statement.name == "define");
    let definition = |statement: &Statement<'a>| {
        let variable = statement.arguments.first()?;
        Some((variable, variable_name(variable.text), statement.arguments.get(1).map_or("", Lexeme::value)))
    };
    defines.filter_map(definition).collect()
}

pub fn check_values(outline: &Outline<'_>, found: &mut Objections) {
    for (variable, name, value) in definitions(outline) {
        match VARIABLES.iter().find(|(known, ..)| *known == name) {
            Some((_, _, values @ [_, ..])) if !values.contains(&value) => {
                let named: Vec<&str> = values.iter().copied().filter(|value| !value.is_empty()).collect();
                found.at(variable, format!("`{name}` is one of {}, and not `{value}`", named.join(", ")));
            }
            None if language(outline).is_some() => {
                let near = closest(name, VARIABLES.iter().map(|(known, ..)| *known));
                found.at(
                    variable,
                    format!(
                        "Bison has no variable `{name}`{}",
                        near.map_or(String::new(), |near| format!("; did you mean `{near}`?"))
                    ),
                );
            }
            _ => {}
        }
    }
}

pub fn statement<'a, 'b>(outline: &'b Outline<'a>, name: &str) -> Option<&'b Statement<'a>> {
    outline.statements.iter().find(|statement| statement.name == name)
}

/// `None` for a skeleton of the user's own, which may take any variable.
pub fn language(outline: &Outline<'_>) -> Option<String> {
    let value = |name| Some(statement(outline, name)?.arguments.first()?.value());
    let language = match value("skeleton") {
        None => return Some(value("language").unwrap_or("c").to_lowercase()),
        Some("yacc.c" | "glr.c") => "c",
        Some("lalr1.cc" | "glr.cc" | "glr2.cc") => "c++",
        Some("lalr1.java") => "java",
        Some("lalr1.d") => "d",
        Some(_) => return None,
    };
    Some(language.to_owned())
}

/// What is wrong only beside another directive.
pub fn check_together(outline: &Outline<'_>, found: &mut Objections) {
    let (definitions, language) = (definitions(outline), language(outline));
    let is_for =
        |languages: &str| language.as_ref().is_none_or(|own| languages.split(' ').any(|one| one == own));
    let of_language = |what: &str| {
        format!(
            "{what} means nothing to a parser in {}",
            language.as_deref().unwrap_or_default().to_uppercase()
        )
    };
    for (at, &(variable, name, value)) in definitions.iter().enumerate() {
        match definitions[..at].iter().find(|(_, earlier, _)| *earlier == name) {
            Some(&(_, _, earlier)) if earlier != value => {
                found.at(variable, format!("`{name}` is defined again, with another value"))
            }
            Some(_) => found.warning(&variable.span, format!("`{name}` is defined again")),
            None => {}
        }
        if is_for(ALL) && VARIABLES.iter().any(|(known, languages, _)| *known == name && !is_for(languages)) {
            found.at(variable, of_language(&format!("`{name}`")));
        }
        let rival = match (name, value) {
            ("api.value.type", "union") => statement(outline, "union").or(statement(outline, "yacc")),
            ("api.push-pull" | "parse.lac", _) => statement(outline, "glr-parser"),
            ("api.value.type", _) => statement(outline, "union"),
            ("api.prefix", _) => statement(outline, "name-prefix"),
            _ => None,
        };
        if let Some(rival) = rival {
            found.at(variable, format!("`{name}` and `{}` cannot both be used", rival.directive.text));
        }
        let mut symbols = outline
            .rules
            .iter()
            .flat_map(|rule| rule.lexemes)
            .chain(outline.statements.iter().flat_map(|own| own.arguments));
        if name == "api.token.raw"
            && let Some(character) = symbols.find(|symbol| symbol.kind == Rule::character)
        {
            found.at(character, "with `api.token.raw`, a token cannot be a character");
        }
    }
    let is_glr = statement(outline, "glr-parser").is_some();
    for own in &outline.statements {
        let Some(argument) = own.arguments.first() else { continue };
        match (&*own.name, argument.value()) {
            ("language", _) if !is_for(ALL) => found.at(argument, "Bison's languages are C, C++, D and Java"),
            ("language" | "skeleton", _)
                if statement(outline, &own.name).is_some_and(|first| first.span() != own.span()) =>
            {
                found.at(own.directive, format!("`{}` is given twice", own.directive.text));
            }
            ("require", version) => check_version(argument, version, found),
            ("code", qualifier) if argument.kind == Rule::name => {
                let languages = match qualifier {
                    "top" | "requires" | "provides" | "pre-printer" | "post-printer" => "c c++",
                    "imports" | "lexer" | "init" => "java d",
                    "epilogue" => ALL,
                    _ => "",
                };
                if !is_for(languages) {
                    found.at(argument, of_language(&format!("`%code {qualifier}`")));
                }
            }
            ("expect-rr", _) if !is_glr => {
                found.warning(&own.span(), "`%expect-rr` applies only with `%glr-parser`")
            }
            _ => {}
        }
    }
    for [directive, _] in outline.rules.iter().flat_map(|rule| &rule.directives) {
        if !is_glr && directive.text != "%expect" {
            found.warning(&directive.span, format!("`{}` applies only with `%glr-parser`", directive.text));
        }
    }
}

fn check_version(argument: &Lexeme<'_>, version: &str, found: &mut Objections) {
    let digits = version.split(|c: char| !c.is_ascii_digit() && c != '.').next().unwrap_or_default();
    match digits.split('.').map(str::parse).take(3).collect::<Result<Vec<usize>, _>>() {
        Ok(numbers) if numbers.len() > 1 && numbers[..] <= VERSION[..] => {}
        Ok(numbers) if numbers.len() > 1 => {
            found.at(argument, format!("this needs Bison {version}, and gramlab checks as 3.8.2 does"))
        }
        _ => found.at(argument, format!("`{version}` is no version such as 3.8")),
    }
}
