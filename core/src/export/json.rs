//! All the declarations that a module sees, as JSON for other programs. Nothing is lost.

use serde_json::{Map, Value, json};

use super::Export;
use crate::grammar::{
    Attributes, Declaration, Element, Level, Matcher, Meaning, Moment, Nest, Preference, Production, Scan,
    Scope, Switch, Text, Yield,
};
use crate::notation::flex::{Helper, Options};

pub fn json(scope: &Scope<'_>, start: Option<&Text>) -> Export {
    let mut module = json!({ "format": 1, "module": *scope.module.name, "start": start.map(|start| &**start), "scanner": "longest", "skips_white_space": true });
    let mut lists = ["rules", "tokens", "scans", "layout", "restrictions", "priorities", "precedences"]
        .map(|name| (name, Vec::new()));
    let mut definitions = Vec::new();
    let [
        (_, rules),
        (_, tokens),
        (_, scans),
        (_, layout),
        (_, restrictions),
        (_, priorities),
        (_, precedences),
    ] = &mut lists;
    for declaration in scope.declarations() {
        match declaration {
            Declaration::Rule(production, attributes) => rules.push(rule(production, attributes, scope)),
            Declaration::Token(name, matchers) => tokens
                .push(json!({ "name": **name, "matches": matchers.iter().map(matcher).collect::<Vec<_>>() })),
            Declaration::Scan(rule) => scans.push(scan(rule, scope)),
            Declaration::Layout(skipped) => layout.push(matcher(skipped)),
            Declaration::Restriction(symbol, next) => restrictions
                .push(json!({ "symbol": element(symbol, scope), "not_followed_by": matcher(next) })),
            Declaration::Priority(levels) => {
                priorities.push(levels.iter().map(|one| level(one, scope)).collect())
            }
            Declaration::NoLayout => module["skips_white_space"] = false.into(),
            Declaration::Scanner(scanning) => module["scanner"] = scanning.name().into(),
            Declaration::Foreign(foreign) if let Some(Options(options)) = foreign.downcast() => {
                let (modes, usual) = (&options.modes, &options.usual_modes);
                module["lexer"] = json!({ "modes": modes, "default_modes": usual, "caseless": options.is_caseless, "through": options.wrapper.as_deref() });
            }
            Declaration::Foreign(foreign) if let Some(Helper { code, .. }) = foreign.downcast() => {
                definitions.push(json!(code))
            }
            Declaration::Import(_)
            | Declaration::Start(_)
            | Declaration::Precedence(_)
            | Declaration::Foreign(_) => {}
        }
    }
    for level in scope.levels().all() {
        let associativity = level.associativity.map(|side| side.to_string());
        precedences.push(json!({ "associativity": associativity, "tokens": sequence(&level.tokens, scope) }));
    }
    if !definitions.is_empty() {
        module["lexer_code"] = definitions.into();
    }
    lists.into_iter().for_each(|(name, list)| module[name] = list.into());
    Export { files: vec![("json", format!("{module:#}\n"))], warnings: Vec::new() }
}

/// An object without the fields that are null or false.
fn sparse(value: Value) -> Value {
    let Value::Object(fields) = value else { return value };
    fields
        .into_iter()
        .filter(|(_, value)| !matches!(value, Value::Null | Value::Bool(false)))
        .collect::<Map<_, _>>()
        .into()
}

fn matcher(matcher: &Matcher) -> Value {
    match matcher {
        Matcher::Literal(text) => json!({ "literal": **text }),
        Matcher::Caseless(text) => json!({ "literal": **text, "any_case": true }),
        Matcher::Pattern(pattern) => json!({ "pattern": **pattern }),
    }
}

fn sequence(elements: &[Element], scope: &Scope<'_>) -> Value {
    elements.iter().map(|part| element(part, scope)).collect()
}

fn element(part: &Element, scope: &Scope<'_>) -> Value {
    match (scope.meaning(part), part) {
        (Some(Meaning::Literal(text) | Meaning::Undefined(text)), _) => json!({ "literal": **text }),
        (Some(Meaning::Name(name)), _) | (_, Element::Name(name) | Element::Word(name)) => {
            json!({ "symbol": **name })
        }
        (_, Element::Match(text)) => matcher(text),
        (_, Element::Group(choices)) => {
            json!({ "group": choices.iter().map(|choice| sequence(choice, scope)).collect::<Vec<_>>() })
        }
        (_, Element::Optional(item)) => json!({ "optional": element(item, scope) }),
        (_, Element::Counted(item, times)) => {
            sparse(json!({ "list": element(item, scope), "least": times.least, "most": times.most }))
        }
        (_, Element::List { item, separator, may_be_empty }) => sparse(
            json!({ "list": element(item, scope), "separator": separator.as_ref().map(|separator| element(separator, scope)), "least": u8::from(!may_be_empty) }),
        ),
    }
}

fn rule(rule: &Production, marks: &Attributes, scope: &Scope<'_>) -> Value {
    let extras = marks.extras.as_deref();
    let change =
        |(adds, template): &(bool, Text)| json!({ if *adds { "adds" } else { "removes" }: **template });
    let changes: Vec<Value> = extras.iter().flat_map(|extras| &extras.changes).map(change).collect();
    sparse(json!({
        "head": *rule.head,
        "body": sequence(&rule.body, scope),
        "label": marks.label.as_deref(),
        "associativity": marks.associativity.map(|side| side.to_string()),
        "prefer": marks.preference == Some(Preference::Prefer),
        "avoid": marks.preference == Some(Preference::Avoid),
        "bracket": marks.bracket,
        "reject": marks.reject,
        "at_end": marks.at_end,
        "format": extras.and_then(|extras| extras.format.as_deref()),
        "changes": Some(changes).filter(|changes| !changes.is_empty()),
        "transforms": extras.is_some_and(|extras| extras.transforms),
        "notes": extras.map(|extras| &extras.notes).filter(|notes| !notes.is_empty()),
        "prec": marks.precedence.as_ref().map(|token| element(token, scope)),
    }))
}

fn level(level: &Level, scope: &Scope<'_>) -> Value {
    let rules = level
        .members
        .iter()
        .flat_map(|member| &member.rules)
        .map(|one| rule(one, &Attributes::default(), scope));
    sparse(
        json!({ "associativity": level.associativity.map(|side| side.to_string()), "rules": rules.collect::<Vec<_>>() }),
    )
}

fn scan(scan: &Scan, scope: &Scope<'_>) -> Value {
    let switch = |switch: &Switch| match switch {
        Switch::Begin(mode) => json!({ "begin": **mode }),
        Switch::Push(mode) => json!({ "push": **mode }),
        Switch::Pop => json!({ "pop": true }),
    };
    sparse(json!({
        "modes": scan.modes.iter().map(|mode| &**mode).collect::<Vec<_>>(),
        "line_start": scan.at_line_start,
        "match": matcher(&scan.matcher),
        "nested": scan.nest.as_ref().map(Nest::patterns),
        "condition": scan.condition.as_deref(),
        "written": scan.written.as_deref(),
        "before": scan.before.as_ref().map(matcher),
        "token": scan.result.token().map(|token| element(token, scope)),
        "other_tokens": sequence(&scan.others, scope),
        "code": scan.code.as_deref(),
        "moment": match scan.moment {
            Moment::Match => None,
            Moment::Start => Some("start"),
            Moment::Entry => Some("entry"),
        },
        "warn": scan.warns,
        "skip": scan.result == Yield::Skip,
        "more": scan.result == Yield::More,
        "error": scan.result == Yield::Error,
        "switches": scan.switches.iter().map(switch).collect::<Vec<_>>(),
    }))
}
