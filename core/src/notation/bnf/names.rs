//! What the words of a grammar stand for, once all its rules are known.

use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Definition, Expression};
use crate::grammar::{Text, some_names};
use crate::notation::{Reading, imported_name};

/// One definition for each name that has alternatives, in the order of their first rules.
pub fn merged(written: Vec<Definition>) -> Vec<Definition> {
    let (mut all, mut places) = (Vec::<Definition>::new(), FxHashMap::default());
    for definition in written.into_iter().filter(|definition| !definition.alternatives.is_empty()) {
        let at = *places.entry(definition.name.clone()).or_insert(all.len());
        match all.get_mut(at) {
            Some(earlier) => earlier.alternatives.extend(definition.alternatives),
            None => all.push(definition),
        }
    }
    all
}

/// Leaves out what only looks like a rule, as an equation in prose does: it uses no rule, and none uses it.
pub fn drop_strays(definitions: &mut Vec<Definition>, is_defined: impl Fn(&str) -> bool) -> Vec<Definition> {
    let used: FxHashSet<Text> = definitions.iter().flat_map(Definition::names).cloned().collect();
    let is_stray = |definition: &mut Definition| {
        !used.contains(&definition.name)
            && definition.names().next().is_some()
            && !definition.names().any(|name| is_defined(name))
    };
    definitions.extract_if(.., is_stray).collect()
}

/// In print, keywords are often bold or in capitals, and not quoted. `described` names have a rule in prose.
pub fn find_keywords(
    definitions: &mut [Definition],
    is_defined: &dyn Fn(&str) -> bool,
    is_whole: bool,
    reading: &mut Reading,
) {
    let is_word = |part: &Expression| matches!(part, Expression::Literal(text) if text.len() > 1 && text.chars().all(char::is_alphabetic));
    let quotes_words = definitions.iter().flat_map(Definition::bodies).any(|body| body.any(&is_word));
    let mut keywords: Vec<Text> = Vec::new();
    for definition in definitions {
        definition.change(&mut |part| {
            let Expression::Name(name) = part else { return };
            let is_in_capitals = name.len() > 1 && !name.contains(char::is_lowercase);
            let is_keyword =
                is_in_capitals || (is_whole && !quotes_words && !name.contains(char::is_uppercase));
            if is_keyword && !is_defined(name) && name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                if !keywords.contains(name) {
                    keywords.push(name.clone());
                }
                *part = if &**name == "EOF" { Expression::EMPTY } else { Expression::Literal(name.clone()) };
            }
        });
    }
    keywords.retain(|keyword| &**keyword != "EOF");
    if !keywords.is_empty() {
        reading
            .assumptions
            .push(format!("with no rule, each of these is its own text: {}", some_names(&keywords)));
    }
}

/// A rule of plain words stays one, so that a word can get its rules later. In any other, a word must be decided now.
pub fn decide_words(definitions: &mut [Definition], is_defined: &dyn Fn(&str) -> bool, is_angled: bool) {
    let is_simple = |word: &Expression| matches!(word, Expression::Word(text) if !text.contains(['"', '\'', '#', '|']) || is_defined(text));
    for (body, _) in definitions.iter_mut().flat_map(|definition| &mut definition.alternatives) {
        let is_plain =
            is_simple(body) || matches!(body, Expression::Sequence(parts) if parts.iter().all(is_simple));
        if is_plain && !is_angled {
            continue;
        }
        body.change(&mut |part| {
            if let Expression::Word(word) = part {
                *part = if is_defined(word) && !is_angled {
                    Expression::Name(word.clone())
                } else {
                    Expression::Literal(word.clone())
                };
            }
        });
    }
}

fn rename(definitions: &mut [Definition], new_name: impl Fn(&str) -> Text) {
    for definition in definitions {
        definition.name = new_name(&definition.name);
        definition.change(&mut |part| {
            if let Expression::Name(name) = part {
                *name = new_name(name);
            }
        });
    }
}

/// `layout` means something else in gramlab.
pub fn rename_layout(definitions: &mut [Definition]) {
    rename(definitions, |name| imported_name(name).into());
}

/// After an arrow, gramlab's own notation takes them as part of a name.
pub fn keep_angle_brackets(definitions: &mut [Definition]) {
    rename(definitions, |name| format!("<{name}>").into());
}
