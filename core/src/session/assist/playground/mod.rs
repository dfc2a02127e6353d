//! A session that is kept in step with the files of an editor, both ways: each version of the files is one edit of the session,
//! and each edit at its prompt is written into the files. So the files alone are enough to bring the grammar back.

mod following;
mod writing;

use std::path::{Path, PathBuf};

use super::{Folder, Options};
use crate::grammar::{Grammar, Module, Text};
use crate::notation::Example;
use crate::report::{Parse, Report, Reports};
use crate::session::explaining::Offer;
use crate::session::{Completions, Input, Request, Session};
use crate::source::Result;

/// A grammar in a [`Folder`], with a session that follows it. It never touches the disk.
///
/// ```
/// use gramlab_core::assist::{Options, Playground};
///
/// let mut playground = Playground::default();
/// playground.folder_mut().insert("sums.gram", "E -> E + E | n  # sums\n");
/// playground.follow("sums.gram".as_ref(), Options::default(), None)?;
/// playground.run(":parse n + n + n");
/// playground.run(":fix 1");
/// assert_eq!(playground.folder().text("sums.gram"), Some("E -> E + E {left} | n  # sums\n"));
///
/// playground.folder_mut().insert("sums.gram", "E -> E + E {left} | n | ( E )\n");
/// let edit = playground.follow("sums.gram".as_ref(), Options::default(), None)?;
/// assert_eq!(edit.map(|edit| edit.rules.added), Some(1));
/// # Ok::<(), gramlab_core::Error>(())
/// ```
#[derive(Default)]
pub struct Playground {
    session: Session,
    folder: Folder,
    /// The file that holds the grammar, and how it is loaded.
    file: PathBuf,
    options: Options,
    /// Whether that has an error, so that the session has an earlier version.
    is_faulty: bool,
    /// The module that it ends in, and the notation that its text was found to be in.
    last_module: Option<Text>,
    found_notation: Option<String>,
    /// What the file pins, and what the editor does.
    file_pins: Vec<Example>,
    texts: Vec<Text>,
    /// The files before each edit that `:undo` can take back, and after each that `:redo` can make again.
    versions: Vec<writing::Version>,
    /// The fixes that were last proposed at the prompt, and in answer to a question.
    prompted: Offer,
    asked: Offer,
    /// That question, with its files.
    question: (String, Folder),
}

impl Playground {
    /// The files.
    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// The files, for the editor to change. The session learns of that in [`Self::follow`].
    pub fn folder_mut(&mut self) -> &mut Folder {
        &mut self.folder
    }

    /// The file that holds the grammar, and how it is loaded. An entry at the prompt may make it another one.
    pub fn file(&self) -> (&Path, &Options) {
        (&self.file, &self.options)
    }

    /// The session, with the last version of the grammar that had no error.
    pub fn session(&self) -> &Session {
        &self.session
    }

    /// The names of the modules. `Main` is left out while nothing uses it.
    pub fn modules(&self) -> Vec<&str> {
        let is_used = |module: &&Module| {
            *module.name != *Grammar::FIRST_MODULE
                || !module.declared().is_empty()
                || *module.name == *self.session.module()
        };
        self.session.grammar().modules().iter().filter(is_used).map(|module| &*module.name).collect()
    }

    /// The current module, unless it is the one that the file ends in.
    pub fn chosen_module(&self) -> Option<&str> {
        Some(self.session.module()).filter(|&current| Some(current) != self.last_module.as_deref())
    }

    /// The texts that are pinned in the current module as its start symbol.
    pub fn examples(&self) -> Vec<&str> {
        let pins = self.session.workspace.pins().iter();
        let own = pins.filter(|pin| pin.module() == self.session.module() && pin.example.symbol.is_none());
        own.map(|pin| &*pin.example.text).collect()
    }

    /// Pins the editor's texts in place of those that it had, so that edits tell what they do to them.
    pub fn pin(&mut self, texts: &[&str]) -> Result<()> {
        self.session.workspace.budget.begin();
        let old = std::mem::replace(&mut self.texts, texts.iter().map(|&text| text.into()).collect());
        self.unpin_texts(&old, &self.session.grammar().current.clone());
        for example in self.text_pins(&self.session.grammar().current) {
            self.session.workspace.pin(example, None)?;
        }
        Ok(())
    }

    fn text_pins(&self, module: &Text) -> Vec<Example> {
        let pin = |text: &Text| Example { module: Some(module.clone()), symbol: None, text: text.clone() };
        self.texts.iter().map(pin).collect()
    }

    /// Unpins some texts in every module, unless the file pins them, or the editor still does in `module`.
    fn unpin_texts(&mut self, texts: &[Text], module: &Text) {
        let kept = [self.text_pins(module), self.file_pins.clone()].concat();
        self.session.workspace.retain_pins(|_, pin| {
            pin.example.symbol.is_some() || !texts.contains(&pin.example.text) || kept.contains(&pin.example)
        });
    }

    /// As [`Session::parse`], with no pictures.
    pub fn count(&mut self, text: &str) -> Result<Parse> {
        self.session.workspace.budget.begin();
        Ok(self.session.parsed(Request::text(text), None)?.report)
    }

    /// As [`Session::complete`].
    pub fn complete(&mut self, text: &str, cursor: usize) -> Completions {
        self.folder.in_force(|| self.session.complete(text, cursor))
    }

    /// Runs commands that change nothing, with some other files, and gives their reports and the fixes that they propose.
    pub fn ask(&mut self, commands: &str, files: &mut Folder) -> (Reports, Vec<String>) {
        self.session.offer = None;
        let (known, its_files) = std::mem::replace(&mut self.question, (commands.to_owned(), files.clone()));
        let is_repeat = known == commands && files.changes_since(&its_files).next().is_none();
        let reports = files.in_force(|| self.session.eval(commands));
        self.asked = self.session.offer.take();
        if !is_repeat && self.asked.is_some() {
            self.prompted = None;
        }
        (reports, self.asked.clone().map(|(_, fixes)| fixes).unwrap_or_default())
    }

    /// Runs the file as a script in a session of its own, where no command writes, and gives what its commands answer.
    pub fn answers(&mut self) -> Reports {
        let (mut session, mut answers) = (Session { only_checks: true, ..Session::new() }, Vec::new());
        self.folder.in_force(|| {
            session.run(self.options.input(&self.file).keep_going(true), |report| {
                if !matches!(report, Report::Edit(_)) {
                    answers.push(report);
                }
            })
        });
        Reports(answers)
    }

    /// Takes an entry as the REPL does, and writes its edits into the files. `:fix` goes by the last entry or new question whose fixes still hold.
    pub fn run(&mut self, entry: &str) -> Reports {
        let holds = |(syntax, _): &(_, _)| self.session.workspace.is_current(syntax);
        let is_outdated = !self.prompted.as_ref().is_some_and(holds) && self.asked.is_some();
        self.session.offer = if is_outdated { self.asked.clone() } else { self.prompted.clone() };
        let (offer, depth, mut reports) =
            (self.session.offer.clone(), self.session.workspace.undo_depth(), Vec::new());
        let before = self.session.grammar().clone();
        self.folder.in_force(|| self.session.run(Input::text(entry), |report| reports.push(report)));
        let fixes = |offer: &Offer| offer.clone().map(|(_, fixes)| fixes);
        if !is_outdated || fixes(&self.session.offer) != fixes(&offer) {
            self.prompted = self.session.offer.clone();
        }
        if reports.iter().any(|report| matches!(report, Report::Edit(_))) {
            self.write_back(&before, depth, &mut reports);
        }
        Reports(reports)
    }

    /// Declares a fix that the last question has proposed. They count from 1.
    pub fn fix(&mut self, number: usize) -> Reports {
        self.prompted = None;
        self.run(&format!(":fix {number}"))
    }
}
