//! Other spellings of a rule whose lists and options derive one text in several ways. Each keeps the rule's language.

use crate::grammar::{Element, Times};

/// An element as so many of an item, if it is a list without a separator or an option.
fn repetition(element: &Element) -> Option<(&Element, Times)> {
    match element {
        Element::Optional(item) => Some((item, Times::OPTIONAL)),
        Element::List { item, separator: None, may_be_empty } => {
            Some((item, if *may_be_empty { Times::ANY } else { Times::SOME }))
        }
        Element::Group(choices)
            if let [choice] = &choices[..]
                && let [only] = &choice[..] =>
        {
            repetition(only)
        }
        _ => None,
    }
}

/// `X* X*` as `X*`, and `X? X?` as `X{0,2}`.
pub fn simplified(body: &[Element]) -> Vec<Element> {
    let mut all: Vec<Element> = Vec::new();
    for element in body.iter().map(simplified_element) {
        let joined = all.last().and_then(repetition).zip(repetition(&element)).and_then(
            |((item, one), (other_item, other))| {
                let times = Times {
                    least: one.least + other.least,
                    most: one.most.zip(other.most).map(|(one, other)| one + other),
                };
                item.clone().repeated(times).ok().filter(|_| item == other_item)
            },
        );
        if joined.is_some() {
            all.pop();
        }
        all.push(joined.unwrap_or(element));
    }
    all
}

/// `(X+)*` as `X*`, `(X* | Y)+` as `(X | Y)*`, `(X? Y?)*` as `(X | Y)*`, and `(X | X)` as `(X)`.
fn simplified_element(element: &Element) -> Element {
    let Some((item, mut times)) = repetition(element).filter(|_| !matches!(element, Element::Group(_)))
    else {
        let Element::Group(choices) = element else { return element.clone() };
        return Element::Group(distinct(choices.iter().map(|choice| simplified(choice))));
    };
    let item = simplified_element(item);
    let choices =
        if let Element::Group(choices) = &item { choices.clone() } else { vec![vec![item.clone()]] };
    let is_list = times.most.is_none();
    let mut flat = Vec::new();
    for choice in &choices {
        let inner: Option<Vec<_>> = choice.iter().map(repetition).collect();
        let can_be_empty = |inner: &[(&Element, Times)]| inner.iter().all(|(_, times)| times.least == 0);
        match inner.filter(|inner| {
            (inner.len() == 1 && (is_list || choices.len() == 1)) || (is_list && can_be_empty(inner))
        }) {
            Some(inner) => {
                if can_be_empty(&inner) {
                    times.least = 0;
                }
                times.most = times.most.filter(|_| inner.iter().all(|(_, own)| own.most.is_some()));
                flat.extend(inner.into_iter().map(|(item, _)| vec![item.clone()]));
            }
            None => flat.push(choice.clone()),
        }
    }
    let item = match &distinct(flat.into_iter())[..] {
        flat if flat == choices => item,
        [only] if only.len() == 1 => only[0].clone(),
        flat => Element::Group(flat.to_vec()),
    };
    item.repeated(times).unwrap_or_else(|_| element.clone())
}

fn distinct(choices: impl Iterator<Item = Vec<Element>>) -> Vec<Vec<Element>> {
    let mut all = Vec::new();
    for choice in choices {
        if !all.contains(&choice) {
            all.push(choice);
        }
    }
    all
}
