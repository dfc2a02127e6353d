//! Reports as something to look at. Each report becomes a few kinds of [`view::Block`], and each
//! medium draws those, so a new report needs no new drawing code.

mod edit;
mod listings;
mod parse;
mod table;
mod terminal;
mod view;

use std::fmt;

pub use terminal::Terminal;
use view::View;

use crate::report::Report;

fn view(report: &Report) -> View {
    let mut view = View::default();
    match report {
        Report::Edit(edit) => view.edit(edit),
        Report::Parse(parse) => view.parse(parse),
        Report::Assert(assert) => view.assert(assert),
        Report::Examples(examples) => view.examples(examples),
        Report::Rules(rules) => view.rules(rules),
        Report::Modules(modules) => view.modules(modules),
        Report::Check(check) => view.check(check),
        Report::States(states) => view.states(states),
        Report::Conflicts(conflicts) => view.conflicts(conflicts),
        Report::Set(set) => view.settings(set),
        Report::Saved(saved) => view.saved(saved),
        Report::Help(help) => view.help(help),
        Report::Error(failure) => view.failure(failure),
    }
    view
}

/// Plain text, with no colour and no limit on its width.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Terminal::plain().render(self))
    }
}
