//! Reports as something to look at. Each report becomes a few kinds of [`view::Block`], and each
//! medium draws those, so a new report needs no new drawing code.

mod automaton;
mod charts;
mod conflicts;
mod corpus;
mod course;
mod edit;
mod files;
mod fragments;
mod html;
mod language;
mod latex;
mod listings;
mod markup;
mod notebook;
mod parse;
mod picture;
mod scanning;
mod sets;
mod table;
mod terminal;
mod tests;
mod tex;
mod view;
mod warnings;

use std::fmt;

pub use terminal::Terminal;
use view::View;

use crate::report::{Report, Reports};

fn view(report: &Report, can_show_pictures: bool) -> View {
    // A picture for a file may be far too large for a page.
    let picture = report.picture().filter(|_| can_show_pictures && report.written().is_none());
    let mut view = View { blocks: Vec::new(), has_picture: picture.is_some() };
    match report {
        Report::Edit(edit) => view.edit(edit),
        Report::Parse(parse) => view.parse(parse),
        Report::Assert(assert) => view.assert(assert),
        Report::Tests(tests) => view.tests(tests),
        Report::Examples(examples) => view.examples(examples),
        Report::Corpus(corpus) => view.corpus(corpus),
        Report::Rules(rules) => view.rules(rules),
        Report::Modules(modules) => view.modules(modules),
        Report::Check(check) => view.check(check),
        Report::States(states) => view.states(states),
        Report::Conflicts(conflicts) => view.conflicts(conflicts),
        Report::Ambiguity(search) => view.ambiguity_search(search),
        Report::Sentences(sentences) => view.sentences(sentences),
        Report::Diff(diff) => view.diff(diff),
        Report::Split(split) => view.split(split),
        Report::Sets(sets) => view.sets(sets),
        Report::Classify(classify) => view.classify(classify),
        Report::Table(table) => view.table(table),
        Report::Automaton(automaton) => view.automaton(automaton),
        Report::Trace(trace) => view.trace(trace),
        Report::Derivations(derivations) => view.derivations(derivations),
        Report::Tokens(tokens) => view.tokens(tokens),
        Report::LexConflicts(conflicts) => view.lexical_conflicts(conflicts),
        Report::Substring(substring) => view.substring(substring),
        Report::Continuations(next) => view.continuations(next),
        Report::Templates(templates) => view.templates(templates),
        Report::Text(text) => view.text(text),
        Report::Document(document) => view.document(document),
        Report::Export(export) => view.export(export),
        Report::Watch(watch) => view.watch(watch),
        Report::Set(set) => view.settings(set),
        Report::Saved(saved) => view.saved(saved),
        Report::Patch(patch) => view.patch(patch),
        Report::Diagnostics(diagnostics) => view.diagnostics(diagnostics),
        Report::Help(help) => view.help(help),
        Report::Error(failure) => view.failure(failure),
    }
    // As text, a tree in a format stands alone for another program to read. A page has room for more.
    match report {
        Report::Parse(parse) if parse.output.is_some() && can_show_pictures => {
            view.warnings(&parse.warnings, false)
        }
        _ => view.warnings(report.warnings(), false),
    }
    view.field("wrote", report.written().map(view::plain));
    match report {
        // Each cause has its own.
        Report::Conflicts(_) => {}
        // An edit is read at a glance, so its picture waits to be unfolded.
        _ => view.picture(picture, matches!(report, Report::Edit(_))),
    }
    view
}

/// Plain text, with no colour and no limit on its width.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Terminal::plain().render(self))
    }
}

impl fmt::Display for Reports {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.iter().map(Report::to_string).collect::<Vec<_>>().join("\n"))
    }
}
