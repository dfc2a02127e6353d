//! The lines of precedence of an edit that do more than rank new tokens: they move a token, turn a level, or have nothing to stand beside.

use super::{Change, ChangeKind, Warning};
use crate::grammar::{Declaration, Element, Levels, Placement, PrecedenceLine, Scope, join};
use crate::notation::{spelled, yacc};

pub fn reranked(scope: &Scope<'_>, changes: &[Change]) -> Vec<Warning> {
    let declared = changes
        .iter()
        .filter(|change| change.kind != ChangeKind::Removed)
        .flat_map(|change| &change.declared);
    let new: Vec<_> =
        declared.filter(|own| own.declaration.precedence().is_some()).map(|own| own.id).collect();
    if new.is_empty() {
        return Vec::new();
    }
    let (mut levels, mut warnings) = (Levels::default(), Vec::new());
    for (declared, line) in scope.precedence_lines() {
        if new.contains(&declared.id) {
            for (message, fix) in effects(&line, &levels, scope) {
                let fixes = fix.map(|joining| format!("delete {}\n{joining}", declared.declaration));
                warnings.push(Warning {
                    fixes: Vec::from_iter(fixes),
                    ..Warning::new(message, declared.site.clone())
                });
            }
        }
        levels.add(&line);
    }
    warnings
}

/// Each with the line that may have been meant in its place. `levels` are those before the line.
fn effects(
    line: &PrecedenceLine<Element>,
    levels: &Levels<Element>,
    scope: &Scope<'_>,
) -> Vec<(String, Option<String>)> {
    let name = |token: &Element| match yacc::is_notation_of(scope.module) {
        true => yacc::Writer(scope).symbol(token).unwrap_or_else(|_| token.to_string()),
        false => token.to_string(),
    };
    let names = |tokens: &[&Element]| join(tokens.iter().map(|token| format!("`{}`", name(token))), ", ");
    let (joined, mut effects) = (levels.joined_by(line), Vec::new());
    let moved: Vec<&Element> = line
        .tokens
        .iter()
        .filter(|token| levels.of(token).is_some_and(|level| Some(level) != joined))
        .collect();
    let (verb, it) = if moved.len() == 1 { ("has", "it") } else { ("have", "them") };
    let ranked = format!("{} {verb} a precedence already", names(&moved));
    match &line.placement {
        _ if moved.is_empty() => {}
        Placement::Top => {
            let joining = Declaration::Precedence(
                PrecedenceLine { placement: Placement::Joining, ..line.clone() }.into(),
            );
            let fix = (moved.len() < line.tokens.len()).then(|| spelled(&joining, scope));
            effects.push((format!("{ranked}, and this line moves {it} above all earlier levels"), fix));
        }
        Placement::Joining => {
            let first: Vec<&Element> =
                line.tokens.iter().filter(|token| levels.of(token) == joined).take(1).collect();
            effects.push((
                format!("{ranked}, and this line moves {it} to the level of {}", names(&first)),
                None,
            ));
        }
        Placement::Above(_) | Placement::Below(_) => {
            effects.push((format!("{ranked}, and this line moves {it} to a new level"), None))
        }
    }
    if let Some(level) =
        joined.map(|level| &levels.all()[level]).filter(|level| level.associativity != line.associativity)
    {
        let all: Vec<&Element> = level.tokens.iter().collect();
        effects.push((format!("this changes the associativity of the whole level of {}", names(&all)), None));
    }
    if let Some(anchor) = line.placement.anchor().filter(|anchor| levels.of(anchor).is_none()) {
        effects.push((
            format!("{} has no precedence, so this level goes above all others", names(&[anchor])),
            None,
        ));
    }
    effects
}
