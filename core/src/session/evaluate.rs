//! Runs an input, one statement after another.

use std::path::Path;
use std::sync::Arc;

use super::Session;
use super::call::Call;
use super::commands::{Effect, Outcome};
use super::loading::Load;
use super::origins::Origin;
use super::output::{self, Medium};
use super::script::{Context, Script, Statement};
use crate::notation::native::Habit;
use crate::notation::{Companions, Notation, Reading, Tool, tree_sitter};
use crate::report::{Edit, Report, Reports, Warning};
use crate::source::{Decoded, Error, Result, Source, decode};
use crate::workspace::Direction;

/// A text for [`Session::run`], with how to run it.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    content: Content<'a>,
    cell: Option<&'a str>,
    title: Option<&'a str>,
    notation: Option<&'a str>,
    lexer: Option<&'a Path>,
    path: Option<&'a Path>,
    keeps_going: bool,
    is_being_typed: bool,
    runs_programs: bool,
}

#[derive(Clone, Copy, Debug)]
enum Content<'a> {
    Text(&'a str),
    Bytes(&'a [u8]),
    File(&'a Path),
}

impl<'a> Input<'a> {
    fn new(content: Content<'a>) -> Self {
        Self {
            content,
            cell: None,
            title: None,
            notation: None,
            lexer: None,
            path: None,
            keeps_going: false,
            is_being_typed: false,
            runs_programs: true,
        }
    }

    /// Declarations and commands, as in the REPL.
    pub fn text(text: &'a str) -> Self {
        Self::new(Content::Text(text))
    }

    /// A text in any common encoding.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self::new(Content::Bytes(bytes))
    }

    /// The file at a path, or the folder of a tree-sitter grammar, as `:load` takes it.
    pub fn file(path: &'a (impl AsRef<Path> + ?Sized)) -> Self {
        Self::new(Content::File(path.as_ref()))
    }

    /// The notation of a file, as `:load --notation` names it, whatever its extension.
    pub fn notation(self, name: impl Into<Option<&'a str>>) -> Self {
        Self { notation: name.into(), ..self }
    }

    /// Gives a Bison file the tokens of a Flex file.
    pub fn lexer(self, path: impl Into<Option<&'a Path>>) -> Self {
        Self { lexer: path.into(), ..self }
    }

    /// Looks for a file's imports in this folder too.
    pub fn path(self, folder: impl Into<Option<&'a Path>>) -> Self {
        Self { path: folder.into(), ..self }
    }

    /// Says that a file is open in an editor, and whether a grammar that is a program may be run there.
    pub(super) fn being_typed(self, runs_programs: bool) -> Self {
        Self { is_being_typed: true, runs_programs, ..self }
    }

    /// What diagnostics call it.
    pub(super) fn name(&self) -> String {
        match self.content {
            Content::File(path) => {
                tree_sitter::file_in(path).as_deref().unwrap_or(path).display().to_string()
            }
            _ => self.title.unwrap_or("input").to_owned(),
        }
    }

    /// Goes on with the next statement after an error.
    pub fn keep_going(self, keeps_going: bool) -> Self {
        Self { keeps_going, ..self }
    }

    /// Makes the text the content of a notebook cell.
    ///
    /// A cell runs in the module in which it first ran. When its text has changed, it replaces what it
    /// declared before. When it has not, it changes nothing, and only its questions are answered again.
    pub fn cell(self, id: &'a str) -> Self {
        Self { cell: Some(id), ..self }
    }

    /// What reports call the text from now on where they name a place in it, such as `In [3]`.
    /// Without one, a cell is called `cell` and its id, and other text has no places.
    pub fn title(self, title: &'a str) -> Self {
        Self { title: Some(title), ..self }
    }
}

/// How an input ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Every statement was tried.
    Done,
    /// An error or an interrupt stopped it.
    Stopped,
    /// It asked to leave, with `:quit`.
    Quit,
}

/// What reading a text shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readiness {
    /// It can be evaluated.
    Ready,
    /// It stops inside a bracket or before its end marker, so more lines should follow.
    Unfinished,
    /// It has an error that more lines cannot mend.
    Faulty,
}

/// What the statements of an input have in common, and those of the files that it loads.
pub(super) struct Run<'a> {
    pub emit: &'a mut dyn FnMut(Report),
    pub keeps_going: bool,
    /// About encodings. They go with the next report that can tell them.
    pub guesses: Vec<Warning>,
}

/// Where a script comes from.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub source: Source<'a>,
    /// For a file or a cell: its name and its text, for the sites of its declarations to keep.
    pub kept: Option<(&'a str, &'a Arc<str>)>,
    pub folder: Option<&'a Path>,
    pub origin: Option<&'a Origin>,
    /// It has run before with the same text, and must change nothing.
    pub is_repeat: bool,
}

impl<'a> Frame<'a> {
    pub fn of(text: &'a str) -> Self {
        Self { source: Source { file: None, text }, kept: None, folder: None, origin: None, is_repeat: false }
    }
}

impl<'a> Run<'a> {
    pub fn new(emit: &'a mut dyn FnMut(Report), keeps_going: bool) -> Self {
        Self { emit, keeps_going, guesses: Vec::new() }
    }

    pub fn report(&mut self, report: impl Into<Report>) -> Ending {
        let mut report = report.into();
        report.take_warnings(&mut self.guesses);
        (self.emit)(report);
        Ending::Done
    }

    pub fn fail(&mut self, error: Error) -> Ending {
        let goes_on = self.keeps_going && !error.is_interrupt();
        self.report(error);
        if goes_on { Ending::Done } else { Ending::Stopped }
    }
}

impl Session {
    /// Evaluates declarations and commands up to the first error, and returns their reports.
    pub fn eval(&mut self, text: &str) -> Reports {
        let mut reports = Vec::new();
        self.run(Input::text(text), |report| reports.push(report));
        Reports(reports)
    }

    /// Evaluates an input, and hands over each report as soon as it is ready.
    pub fn run(&mut self, input: Input<'_>, mut emit: impl FnMut(Report)) -> Ending {
        self.workspace.budget.begin();
        if input.is_being_typed {
            self.runs_programs = input.runs_programs;
        }
        let run = &mut Run::new(&mut emit, input.keeps_going);
        self.document.iter_mut().for_each(|open| open.is_fresh = false);
        self.reload_stale_files(run);
        let ending = match input.content {
            Content::Text(text) => Ok(self.run_text(text, input, run)),
            Content::Bytes(bytes) => decode(bytes.to_vec())
                .map(|Decoded { text, guess }| {
                    run.guesses.extend(
                        guess.map(|guess| Warning::of_guess(&guess, Source { file: None, text: &text })),
                    );
                    self.run_text(&text, input, run)
                })
                .map_err(|cause| Error::new(format!("cannot read the input: {}", cause.message()))),
            Content::File(path) => input.notation.map(Notation::named).transpose().and_then(|notation| {
                let mut load = Load::new(path, input.lexer, input.path);
                (load.notation, load.is_being_typed) = (notation, input.is_being_typed);
                self.load_file(&load, false, run)
            }),
        };
        ending.unwrap_or_else(|error| run.fail(error))
    }

    fn run_text(&mut self, text: &str, input: Input<'_>, run: &mut Run<'_>) -> Ending {
        let folder = self.folder.clone();
        let frame = Frame { folder: Some(&folder), ..Frame::of(text) };
        match (input.cell, input.title) {
            (Some(id), title) => self.run_cell(id, title, frame, run),
            (None, Some(title)) => {
                let kept = Arc::from(text);
                self.run_script(self.script(frame), Frame { kept: Some((title, &kept)), ..frame }, run)
            }
            (None, None) => self.run_script(self.script(frame), frame, run),
        }
    }

    pub(super) fn script<'a>(&self, frame: Frame<'a>) -> Script<'a> {
        Script::read(
            frame.source,
            &Context { last_rule: self.last_rule.clone(), ..self.context(&self.companions()) },
        )
    }

    /// For a text that continues no rule.
    pub(super) fn context<'a>(&'a self, companions: &'a Companions) -> Context<'a> {
        Context { grammar: self.grammar(), companions, last_rule: None, dialect: self.dialect() }
    }

    pub(super) fn companions(&self) -> Companions {
        Companions { folders: vec![self.folder.clone()], modules: self.dialects(), ..Companions::default() }
    }

    /// Whether a text is ready to be evaluated, as far as reading it can tell.
    pub fn readiness(&self, text: &str) -> Readiness {
        self.workspace.budget.limits.input.apply();
        let script = self.script(Frame::of(text));
        match script.statements.iter().all(Result::is_ok) {
            _ if script.is_unfinished => Readiness::Unfinished,
            true => Readiness::Ready,
            false => Readiness::Faulty,
        }
    }

    pub(super) fn run_script<'a>(
        &mut self,
        mut script: Script<'a>,
        frame: Frame<'a>,
        run: &mut Run<'_>,
    ) -> Ending {
        let mut replaces =
            !frame.is_repeat && frame.origin.is_some_and(|origin| self.origins.has_declared(origin));
        if replaces && script.statements.iter().all(|statement| matches!(statement, Ok(Statement::Call(..))))
        {
            script.statements.insert(0, Ok(Statement::Edit(Reading::default(), None)));
        }
        let (mut statements, mut depth_at_reading) =
            (script.statements.into_iter(), self.workspace.undo_depth());
        while let Some(statement) = statements.next() {
            let ending = statement.and_then(|statement| match statement {
                Statement::Edit(reading, _) if frame.is_repeat => {
                    self.repeat(&reading).map(|edit| run.report(edit))
                }
                Statement::Edit(reading, last_rule) => {
                    let edit = self.edit(reading, frame, replaces)?;
                    (self.last_rule, replaces) = (last_rule, false);
                    Ok(run.report(edit))
                }
                Statement::Suite(suite) => {
                    self.run_suite(&suite, frame.source, frame.folder).map(|tests| run.report(tests))
                }
                Statement::Call(mut call, rest, dialect) => {
                    (call.folder, call.is_repeat) = (frame.folder, frame.is_repeat);
                    let manner = |session: &Self| {
                        let module = session.grammar().current_module();
                        // A tool's lines are read with the tokens and aliases of their module.
                        let tool = Tool::of(module).map(|_| module.name.clone());
                        (Habit::of(module), tool, session.workspace.budget.limits.input)
                    };
                    let before = manner(self);
                    let ending = self.call(&call, frame, run).map_err(|error| error.at(call.span))?;
                    // After a change of notation or of limits, the same lines mean something else.
                    // ANTLR's also depend on the order of the rules that are there.
                    let has_order = Tool::of(self.grammar().current_module()) == Some(Tool::Antlr)
                        && std::mem::replace(&mut depth_at_reading, self.workspace.undo_depth())
                            != depth_at_reading;
                    if self.dialect() != dialect || manner(self) != before || has_order {
                        statements = Script::native(frame.source, rest, &self.context(&self.companions()))
                            .statements
                            .into_iter();
                    }
                    Ok(ending)
                }
            });
            match ending.unwrap_or_else(|error| run.fail(error.locate(frame.source))) {
                Ending::Done => {}
                ending => return ending,
            }
        }
        Ending::Done
    }

    fn call(&mut self, call: &Call<'_>, frame: Frame<'_>, run: &mut Run<'_>) -> Result<Ending> {
        self.workspace.budget.check()?;
        let writes = matches!(call.command.name, "save" | "export" | "write" | "patch" | "watch")
            || call.option("--output").or(call.option("--into")).is_some();
        let edits =
            matches!(call.command.name, "load" | "delete" | "undo" | "redo" | "reset" | "rewrite" | "set");
        if (writes && self.only_checks) || (self.only_edits && !edits) {
            return Ok(Ending::Done);
        }
        call.checked("--output", |file| file.map(|file| Medium::of(file.as_ref())).transpose())?;
        run.guesses.extend(self.caveat(call)?);
        let outcome = (call.command.run)(self, call);
        run.guesses.extend(call.guess.take());
        let mut outcome = match outcome? {
            Outcome::Effect(way @ (Effect::Undo | Effect::Redo))
                if let Some(document) =
                    self.travel_in_document(matches!(way, Effect::Undo), frame.is_repeat)? =>
            {
                document.into()
            }
            Outcome::Effect(Effect::Delete(reading)) if frame.is_repeat => self.repeat(&reading)?.into(),
            Outcome::Effect(Effect::Undo | Effect::Redo | Effect::Edit(..)) if frame.is_repeat => {
                self.repeat(&Reading::default())?.into()
            }
            Outcome::Effect(Effect::Delete(reading)) => self.delete_once(*reading, frame)?.into(),
            Outcome::Effect(Effect::Edit(reading, steps)) => {
                // A cell that only holds the command must not take the result away when it is edited.
                let origin = frame.origin.filter(|origin| self.origins.has_declared(origin));
                Edit { steps, ..self.edit(*reading, Frame { origin, kept: None, ..frame }, false)? }.into()
            }
            Outcome::Effect(Effect::Reset) => self.reset()?.into(),
            Outcome::Effect(Effect::Watch(load)) => {
                return self.watch(*load, run).map_err(|error| error.at(call.text.clone()));
            }
            Outcome::Effect(Effect::Undo) => self.travel(Direction::Undo)?.into(),
            Outcome::Effect(Effect::Redo) => self.travel(Direction::Redo)?.into(),
            Outcome::Effect(Effect::Pin(example, report)) => {
                let cell = if let Some(Origin::Cell(id)) = frame.origin { Some(id.clone()) } else { None };
                self.workspace.pin(example, cell)?;
                self.write_journal(None);
                Report::Parse(*report)
            }
            Outcome::Effect(Effect::Load(load)) => {
                return self
                    .load_for_cell(call, frame, |session| session.load_file(&load, frame.is_repeat, run))
                    .map_err(|error| error.at(call.text.clone()));
            }
            Outcome::Effect(Effect::LoadExample(example)) => {
                return Ok(self.load_for_cell(call, frame, |session| {
                    session.load_example(example, frame.is_repeat, run)
                }));
            }
            Outcome::Effect(Effect::Quit) => return Ok(Ending::Quit),
            Outcome::Report(report) => *report,
        };
        let Some(file) = call.option("--output") else { return Ok(run.report(outcome)) };
        let written = call.checked("--output", |_| output::write(&mut outcome, &call.path(file)));
        // A text with no tree has no picture, and the parse says why.
        if written.is_ok() || matches!(&outcome, Report::Parse(parse) if !parse.accepted) {
            run.report(outcome);
        }
        written.map(|()| Ending::Done)
    }
}
