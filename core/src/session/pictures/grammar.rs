//! The pictures of a grammar itself: its imports, and railroad diagrams of its rules.

use rustc_hash::FxHashMap;

use super::{Room, short};
use crate::grammar::{Element, Grammar, Matcher, Production, Scope};
use crate::report::picture::{Drawing, Flow, Graph, Mark, Node, Shape, Track};
use crate::report::{Modules, Picture};

const LABEL: usize = 40;

/// `None` where a page would show nothing that the table does not.
pub fn imports(report: &Modules, room: Room) -> Option<Picture> {
    let modules = &report.modules;
    if room == Room::Page && (modules.len() > 60 || modules.iter().all(|module| module.imports.is_empty())) {
        return None;
    }
    let is_imported = |name: &String| modules.iter().any(|module| module.imports.contains(name));
    let is_in_use = |module: &&crate::report::ModuleSummary| {
        *module.name != *Grammar::FIRST_MODULE
            || module.start.is_some()
            || !module.imports.is_empty()
            || module.name == report.current
            || is_imported(&module.name)
    };
    let mut graph = Graph::new(Flow::Across);
    let mut numbers = FxHashMap::default();
    for module in modules.iter().filter(is_in_use) {
        let lines = vec![
            (Mark::Strong, short(&module.name, LABEL)),
            (Mark::Faint, format!("{} rule{}", module.rules, if module.rules == 1 { "" } else { "s" })),
        ];
        let mark = if module.name == report.current { Mark::Token } else { Mark::Plain };
        numbers.insert(&module.name, graph.add(Node { shape: Shape::Pill, mark, lines, ..Node::default() }));
    }
    let imports =
        modules.iter().flat_map(|module| module.imports.iter().map(move |import| (&module.name, import)));
    for (&from, &to) in imports.filter_map(|(module, import)| numbers.get(module).zip(numbers.get(import))) {
        graph.connect(from, to);
    }
    Some(graph.picture("which module imports which", None))
}

/// The rules that a module sees, or those of one symbol. `None` if there are none, or too many for a page.
pub fn railroad(scope: &Scope<'_>, symbol: Option<&str>, room: Room) -> Option<Picture> {
    let mut heads: Vec<Vec<&Production>> = Vec::new();
    let mut places = FxHashMap::default();
    for (rule, _) in scope.rules().filter(|(rule, _)| symbol.is_none_or(|symbol| *rule.head == *symbol)) {
        let at = *places.entry(&rule.head).or_insert(heads.len());
        heads.resize_with(heads.len().max(at + 1), Vec::new);
        if !heads[at].iter().any(|earlier| scope.same_rule(earlier, rule)) {
            heads[at].push(rule);
        }
    }
    if heads.is_empty() || heads.iter().map(Vec::len).sum::<usize>() > room.pick(30, usize::MAX) {
        return None;
    }
    let diagram = |rules: &Vec<&Production>| {
        (
            rules[0].head.to_string(),
            Track::Choice(rules.iter().map(|rule| sequence(scope, &rule.body)).collect()),
        )
    };
    Some(Picture {
        title: "railroad diagrams".to_owned(),
        caption: None,
        drawing: Drawing::Railroad(heads.iter().map(diagram).collect()),
    })
}

fn sequence(scope: &Scope<'_>, elements: &[Element]) -> Track {
    Track::Sequence(elements.iter().map(|element| track(scope, element)).collect())
}

fn track(scope: &Scope<'_>, element: &Element) -> Track {
    match element {
        Element::Name(name) | Element::Word(name) if scope.is_token(name) => {
            Track::Terminal(short(name, LABEL))
        }
        Element::Name(name) => Track::Name(short(name, LABEL)),
        Element::Word(name) if scope.defines(name) => Track::Name(short(name, LABEL)),
        Element::Word(text) | Element::Match(Matcher::Literal(text) | Matcher::Caseless(text)) => {
            Track::Terminal(short(text, LABEL))
        }
        Element::Match(pattern) => Track::Terminal(short(&pattern.to_string(), LABEL)),
        Element::Group(choices) => {
            Track::Choice(choices.iter().map(|choice| sequence(scope, choice)).collect())
        }
        Element::Optional(item) => Track::Optional(Box::new(track(scope, item))),
        Element::Counted(item, times) => {
            let list = Track::Repeat(Box::new(track(scope, item)), Box::new(Track::Note(times.to_string())));
            if times.least == 0 { Track::Optional(Box::new(list)) } else { list }
        }
        Element::List { item, separator, may_be_empty } => {
            let between =
                separator.as_ref().map_or(Track::Sequence(Vec::new()), |separator| track(scope, separator));
            let list = Track::Repeat(Box::new(track(scope, item)), Box::new(between));
            if *may_be_empty { Track::Optional(Box::new(list)) } else { list }
        }
    }
}
