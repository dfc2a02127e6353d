//! Loads files and the built-in grammars. Loading a file again replaces what it declared before.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Session;
use super::evaluate::{Ending, Frame, Run};
use super::loaded::LoadedFile;
use super::origins::Origin;
use super::script::{Script, Statement};
use crate::grammar::{Action, Step, either};
use crate::notation::native::FORMAT;
use crate::notation::sdf::binary_format;
use crate::notation::{Companions, Notation, Reading, Tool, detect, flex, tree_sitter};
use crate::report::Warning;
use crate::source::{Decoded, Error, Result, Source, did_you_mean, first_bytes, identity, read_file, stamp};
use crate::support::fingerprint;

/// A grammar that comes with gramlab. Its first line is a comment that says what it is.
pub struct BuiltIn {
    pub name: &'static str,
    notation: &'static str,
    text: &'static str,
}

macro_rules! built_in {
    ($($name:literal $notation:literal,)*) => {
        &[$(BuiltIn { name: $name, notation: $notation, text: include_str!(concat!("../../grammars/", $name, ".", $notation)) }),*]
    };
}

pub const BUILT_IN: &[BuiltIn] = built_in! {
    "expr" "gram",
    "calc" "gram",
    "dangling-else" "gram",
    "english" "gram",
    "json" "gram",
    "lambda" "gram",
    "pascal" "gram",
    "typed" "eag",
    "offside" "eag",
    "operators" "gram",
    "typedef" "gram",
};

impl BuiltIn {
    pub fn named(name: &str) -> Result<&'static Self> {
        let names = || BUILT_IN.iter().map(|example| example.name);
        BUILT_IN.iter().find(|example| example.name == name).ok_or_else(|| {
            Error::new(format!("there is no built-in grammar `{name}`"))
                .with_help(format!("there are {}", names().collect::<Vec<_>>().join(", ")))
                .with_help(did_you_mean(name, names()))
        })
    }

    pub fn summary(&self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }
}

/// A file, and how to load it.
#[derive(Clone)]
pub struct Load {
    pub path: PathBuf,
    pub notation: Option<Notation>,
    pub companions: Companions,
    /// Whether it is open in an editor, where a line may be half written.
    pub is_being_typed: bool,
}

impl Load {
    pub fn new(path: &Path, lexer: Option<&Path>, folder: Option<&Path>) -> Self {
        let path = &tree_sitter::file_in(path).unwrap_or_else(|| path.to_owned());
        let folders = path.parent().into_iter().chain(folder).map(Path::to_owned).collect();
        Self {
            path: path.to_owned(),
            notation: None,
            is_being_typed: false,
            companions: Companions { lexer: lexer.map(Path::to_owned), folders, ..Companions::default() },
        }
    }
}

impl Session {
    pub(super) fn load_file(
        &mut self,
        Load { path, notation, companions: given, is_being_typed }: &Load,
        is_repeat: bool,
        run: &mut Run<'_>,
    ) -> Result<Ending> {
        if notation.or(Notation::of_file(path)) == Some(Notation::Table)
            && let Some(format) = binary_format(&first_bytes(path))
        {
            return Err(Error::new(format!(
                "{} is in {format}, and only textual tables can be read",
                path.display()
            ))
            .hint("`baffle -wt` writes a table as text, or load the grammar that it was made from"));
        }
        let inner = tree_sitter::grammars_in(path);
        if !inner.is_empty() {
            let names: Vec<String> = inner.iter().map(|folder| folder.display().to_string()).collect();
            return Err(Error::new(format!("{} is a folder with no grammar of its own", path.display()))
                .hint(&format!("name {}", either(&names))));
        }
        let Decoded { text, guess } = read_file(path)?;
        let programs = self.runs_programs.then(|| self.workspace.budget.clone());
        let companions = &Companions { modules: self.dialects(), programs, ..given.clone() };
        let notation = notation.or(text.starts_with(FORMAT.0).then_some(Notation::Native));
        let notation = notation.or(Notation::of_file(path));
        if notation.is_none() && flex::is_named(path) {
            return Err(Error::new(format!("{} is a lexer, and no grammar", path.display()))
                .hint("a Flex file goes with a Bison grammar: `:load --lexer FILE.l FILE.y`"));
        }
        let notation = match notation {
            None if tree_sitter::is_grammar(path, &text) => Some(Notation::TreeSitter),
            None if companions.lexer.is_some() => detect::of_tool(&text),
            None if *is_being_typed && detect::is_mostly_own(&text) => Some(Notation::Native),
            known => known,
        };
        if companions.lexer.is_some() && notation != Some(Notation::Yacc) {
            return Err(Error::new("only a Bison grammar takes a lexer"));
        }
        let (name, identity) = (path.display().to_string(), identity(path));
        if self.loading.contains(&identity) {
            return Err(Error::new(format!("{name} loads itself")));
        }
        let most = self.workspace.budget.limits.input.load_depth;
        if self.loading.len() >= most {
            return Err(Error::new(format!("files load one another more than {most} deep"))
                .hint("`:set load-limit N` raises the limit"));
        }
        let text = Arc::<str>::from(text);
        let source = Source { file: Some(&name), text: &text };
        let (module, context) =
            (path.file_stem().unwrap_or_default().to_string_lossy(), &self.context(companions));
        let script = match notation {
            Some(Notation::Native) => Script::read(source, context),
            Some(notation) => Script::in_notation(notation, source, 0, Some(&module), context),
            None => Script::of_unknown_file(source, &module, context),
        };
        run.guesses.extend(guess.map(|guess| Warning::of_guess(&guess, source)));
        for (file, guess) in companions.guessed.take() {
            run.guesses.push(Warning::new(guess.message(&file), None));
        }
        let steps = || script.readings().flat_map(|reading| &reading.steps);
        let opening = |step: &Step| {
            if let Action::Open(module) = &step.action {
                Some((module.clone(), step.span.start))
            } else {
                None
            }
        };
        let fills_module = steps().any(|step| step.action == Action::Clear);
        let tool = steps().take(3).find_map(|step| match &step.action {
            Action::Declare(declaration) if fills_module => Tool::marked_by(declaration),
            _ => None,
        });
        if let Some((module, _)) = steps().find_map(opening).filter(|_| tool == Some(Tool::TreeSitter)) {
            let corpus = tree_sitter::Corpus::beside(&tree_sitter::folder_of(path));
            companions.used.borrow_mut().extend(corpus.iter().flat_map(tree_sitter::Corpus::paths));
            self.verdicts.entry(module).or_default().corpus = corpus;
        }
        given.used.replace(companions.used.borrow().clone());
        let mut file = LoadedFile {
            path: path.clone(),
            lexer: given.lexer.clone(),
            folders: given.folders.clone(),
            companions: script
                .readings()
                .flat_map(|reading| &reading.included)
                .filter(|_| tool.is_some())
                .take(if given.lexer.is_some() { 1 } else { usize::MAX })
                .map(|(_, name, text)| (name.into(), text.clone()))
                .collect(),
            identity: identity.clone(),
            origin: self.origin_of(&script, &identity),
            text: text.clone(),
            notation: match notation {
                _ if fills_module => match (tool, text.trim_start()) {
                    (Some(Tool::Bison), text) if !text.starts_with("%%yacc") => Some(Notation::Yacc),
                    (Some(Tool::Antlr), text) if !text.starts_with("%%") => Some(Notation::Antlr),
                    _ => None,
                },
                None | Some(Notation::Native) => Some(Notation::Native),
                Some(_) => None,
            },
            current: [self.grammar().current.clone(), self.grammar().current.clone()],
            openings: steps().filter_map(opening).collect(),
            own: Vec::new(),
            others: Vec::new(),
            earlier: Vec::new(),
        };
        let (first_new, depth) = (self.grammar().next_id(), self.workspace.undo_depth());
        let frame =
            Frame { source, kept: Some((&name, &text)), folder: path.parent(), origin: None, is_repeat };
        let ending = self.load_script(script, identity, &companions.used.borrow(), frame, run);
        if self.workspace.undo_depth() > depth {
            file.current[1] = self.grammar().current.clone();
            self.note_loaded(file, first_new);
        }
        Ok(ending)
    }

    pub(super) fn load_example(&mut self, example: &BuiltIn, is_repeat: bool, run: &mut Run<'_>) -> Ending {
        let frame = Frame { is_repeat, ..Frame::of(example.text) };
        let module = example.name[..1].to_uppercase() + &example.name[1..];
        let script = match Notation::named(example.notation) {
            Ok(Notation::Affixes) => Script::in_notation(
                Notation::Affixes,
                frame.source,
                0,
                Some(&module),
                &self.context(&Companions::default()),
            ),
            _ => self.script(frame),
        };
        self.load_script(script, example.name.into(), &[], frame, run)
    }

    fn origin_of(&self, script: &Script<'_>, identity: &Path) -> Origin {
        let first_step = script.readings().find_map(|reading| reading.steps.first());
        let names_its_module = first_step.is_some_and(|step| matches!(step.action, Action::Open(_)));
        Origin::File(identity.to_owned(), (!names_its_module).then(|| self.grammar().current.clone()))
    }

    fn load_script<'a>(
        &mut self,
        mut script: Script<'a>,
        identity: PathBuf,
        companions: &[PathBuf],
        frame: Frame<'a>,
        run: &mut Run<'_>,
    ) -> Ending {
        let hash =
            fingerprint((frame.source.text, companions.iter().map(|path| stamp(path)).collect::<Vec<_>>()));
        // An unchanged cell that loads a file still picks up changes to the file.
        let is_repeat = frame.is_repeat && self.origins.files.get(&identity) == Some(&hash);
        let origin = self.origin_of(&script, &identity);
        if script.statements.is_empty() {
            script.statements.push(Ok(Statement::Edit(Reading::default(), None)));
        }
        self.note_file(origin.clone());
        self.loading.push(identity.clone());
        let ending = self.run_script(script, Frame { origin: Some(&origin), is_repeat, ..frame }, run);
        self.loading.pop();
        if ending == Ending::Done {
            self.origins.files.insert(identity, hash);
        }
        ending
    }
}
