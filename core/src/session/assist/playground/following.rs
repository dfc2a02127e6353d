//! From the files to the session. They are loaded into an empty session without tables, and the live one then takes on that grammar
//! in one edit. So it answers as a new session would, whatever the files have said before.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Playground;
use crate::grammar::{Declared, Grammar, Text};
use crate::notation::{Example, Notation, detect, flex, tree_sitter};
use crate::report::{Edit, Report};
use crate::session::Session;
use crate::session::assist::Options;
use crate::source::{Error, Folder, Result};
use crate::workspace::Outcome;

/// A file in a session of its own.
pub(super) struct Loaded {
    session: Session,
    /// The reports of its edits, which tell how it was read.
    edits: Vec<Edit>,
}

impl Loaded {
    pub fn grammar(&self) -> &Grammar {
        self.session.grammar()
    }
}

impl Playground {
    /// Makes the grammar that of a file, in one edit of what differs, and gives its report unless nothing does. The current module is
    /// `module` if there is one of that name, and else the one that the file ends in. After an error the grammar stays as it was.
    ///
    /// Of the file's commands, only those that change the grammar are run. Earlier edits can no longer be undone.
    pub fn follow(&mut self, file: &Path, options: Options, module: Option<&str>) -> Result<Option<Edit>> {
        (self.file, self.options) = (file.to_owned(), options);
        self.session.workspace.budget.begin();
        self.session.workspace.forget_history();
        self.session.origins.forget_history();
        self.versions.clear();
        self.is_faulty = true;
        let loaded = self.load(&mut self.folder.clone(), file, &self.options)?;
        let edits = loaded.edits.clone();
        let outcome = self.take_on(loaded, module.map(Text::from))?;
        self.is_faulty = false;
        self.note_version();
        let [before, after] = &outcome.delta.current;
        if outcome.delta.is_idle() && before == after {
            return Ok(None);
        }
        let mut edit = self.folder.in_force(|| self.session.answer(outcome));
        for read in edits {
            edit.warnings.extend(read.warnings);
            edit.assumptions.extend(read.assumptions);
            edit.notation = edit.notation.or(read.notation);
        }
        self.session.offer_fixes(&mut edit);
        self.prompted = self.session.offer.take();
        Ok(Some(edit))
    }

    /// Finds the grammar among some files that belong together, by their extensions: the one that names most others and that fewest
    /// name. A Bison grammar gets a Flex file if there is one.
    pub fn grammar_among(folder: &Folder) -> Option<(PathBuf, Options)> {
        let empty = Folder::default();
        let files: Vec<(&Path, &str)> = folder.changes_since(&empty).collect();
        // Of a tree-sitter grammar, only the JSON can be read here.
        let is_grammar = |(path, text): &&(&Path, &str)| {
            let is_json = path.extension().is_some_and(|extension| extension == "json");
            Notation::of_file(path).is_some() || (is_json && tree_sitter::is_grammar(path, text))
        };
        let grammars: Vec<_> = files.iter().filter(is_grammar).collect();
        let names =
            |text: &str, path: &Path| text.contains(&*path.file_stem().unwrap_or_default().to_string_lossy());
        let rank = |&&(path, text): &&(&Path, &str)| {
            let others = || grammars.iter().filter(|(other, _)| *other != path);
            let named_by = others().filter(|(_, other)| names(other, path)).count();
            (named_by, Reverse(others().filter(|(other, _)| names(text, other)).count()), Reverse(text.len()))
        };
        let (file, _) = grammars.iter().copied().min_by_key(rank)?;
        let lexers = files.iter().map(|(path, _)| *path).filter(|path| flex::is_named(path));
        let lexer = lexers.min_by_key(|lexer| lexer.file_stem() != file.file_stem());
        let lexer = lexer.filter(|_| Notation::of_file(file) == Some(Notation::Yacc)).map(Path::to_owned);
        Some((file.to_path_buf(), Options { lexer, ..Options::default() }))
    }

    /// The extension that a file with the grammar's text should have, whatever its name is. For the JSON of a tree-sitter
    /// grammar it is `tree-sitter`, which names that notation as the others do theirs.
    pub fn extension(&self) -> &str {
        let extension = self.file.extension().and_then(|extension| extension.to_str());
        let named =
            self.options.notation.as_deref().or(extension).filter(|name| Notation::named(name).is_ok());
        let has_heading = || self.folder.text(&self.file).is_some_and(detect::has_heading);
        match self.session.loaded.last().map_or(Some(Notation::Native), |file| file.notation) {
            Some(Notation::Yacc) => {
                extension.filter(|_| Notation::of_file(&self.file) == Some(Notation::Yacc)).unwrap_or("y")
            }
            Some(Notation::Antlr) => "g4",
            None if self
                .folder
                .text(&self.file)
                .is_some_and(|text| tree_sitter::is_grammar(&self.file, text)) =>
            {
                "tree-sitter"
            }
            _ if let Some(named) = named => named,
            Some(_) => "gram",
            None if has_heading() => "gram",
            None if self.session.dialect().is_some() => "sdf",
            None if self.found_notation.as_deref() == Some("ABNF") => "abnf",
            None => "bnf",
        }
    }

    /// Reads the grammar from some files.
    pub(super) fn load(&self, folder: &mut Folder, file: &Path, options: &Options) -> Result<Loaded> {
        let mut session = Session::for_editor(&self.session.interrupt());
        (session.is_draft, session.only_edits) = (true, true);
        session.workspace.budget.limits = self.session.workspace.budget.limits;
        session.workspace.set_lazy(true);
        let (mut edits, mut failure) = (Vec::new(), None::<Error>);
        folder.in_force(|| {
            session.run(options.input(file), |report| match report {
                Report::Edit(edit) => edits.push(edit),
                Report::Error(error) => failure = Some(error.into()),
                _ => {}
            })
        });
        failure.map_or(Ok(Loaded { session, edits }), Err)
    }

    /// Makes the edit that leads to what has been loaded. The live session then knows the files as if it had loaded them itself.
    pub(super) fn take_on(&mut self, loaded: Loaded, module: Option<Text>) -> Result<Outcome> {
        let mut model = loaded.session;
        let last_module = model.grammar().current.clone();
        if let Some(module) = module {
            model.workspace.enter(&module);
        }
        let pins: Vec<Example> = model.workspace.pins().iter().map(|pin| pin.example.clone()).collect();
        let old_pins = std::mem::replace(&mut self.file_pins, pins);
        let wanted = [self.file_pins.clone(), self.text_pins(&model.grammar().current)].concat();
        self.session.workspace.retain_pins(|_, pin| {
            let is_gone = old_pins.contains(&pin.example) || model.grammar().find(pin.module()).is_none();
            !is_gone || wanted.contains(&pin.example)
        });
        self.unpin_texts(&self.texts.clone(), &model.grammar().current);

        let session = &mut self.session;
        session.workspace.budget.limits = model.workspace.budget.limits;
        session.workspace.budget.limits.input.apply();
        let outcome = session.workspace.imitate(model.grammar(), &wanted)?;
        if model.workspace.corpora().next().is_some() {
            session.workspace.take_corpora_of(&mut model.workspace);
        }
        let counterparts: FxHashMap<_, _> = declarations(model.grammar())
            .map(|own| own.id)
            .zip(declarations(session.workspace.grammar()).cloned())
            .collect();
        for file in model.loaded.iter_mut().map(Arc::make_mut) {
            for declared in file.own.iter_mut().chain(&mut file.others) {
                if let Some(counterpart) = counterparts.get(&declared.id) {
                    *declared = counterpart.clone();
                }
            }
        }
        model.origins.history = std::mem::take(&mut session.origins.history);
        (session.origins, session.loaded, session.written) = (model.origins, model.loaded, model.written);
        session.watched.clear();
        self.last_module = Some(last_module);
        self.found_notation = loaded.edits.into_iter().find_map(|edit| edit.notation);
        Ok(outcome)
    }
}

fn declarations(grammar: &Grammar) -> impl Iterator<Item = &Arc<Declared>> {
    grammar.modules().iter().flat_map(|module| module.declared())
}
