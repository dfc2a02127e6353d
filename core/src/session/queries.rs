//! What a program can ask a session, with typed answers. The questions are about the current module.

use super::evaluate::Frame;
use super::parsing::{node_limit, too_many_nodes};
use super::{Request, Session};
use crate::grammar::Action;
use crate::model::{Ambiguity, Automaton, Forest, Method, Module, Rule, Sets};
use crate::notation::{CorpusPin, Reading};
use crate::report::{Corpus, Edit};
use crate::source::{Error, Interrupt, Result, Selection};

impl Session {
    /// A copy to try edits on, here or on another thread. It has the tables that are built already, and an [`Interrupt`] of its
    /// own. It keeps no journal, watches no file and draws no picture.
    ///
    /// ```
    /// # let mut session = gramlab_core::Session::new();
    /// session.declare("E -> E + E | n")?;
    /// let trials = ["E -> E * E", "E -> E + E {left}"].map(|edit| {
    ///     let mut copy = session.fork();
    ///     std::thread::spawn(move || copy.declare(edit).unwrap().conflicts.unwrap().total())
    /// });
    /// assert_eq!(trials.map(|trial| trial.join().unwrap()), [4, 0]);
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn fork(&self) -> Self {
        let mut copy = Self { has_pictures: false, watched: Vec::new(), ..self.clone() };
        copy.workspace.budget.interrupt = Interrupt::default();
        copy
    }

    /// The module that declarations go to.
    ///
    /// ```
    /// assert_eq!(gramlab_core::Session::new().current_module().name(), "Main");
    /// ```
    pub fn current_module(&self) -> Module {
        self.typed_module(self.current_number())
    }

    /// All modules, in the order of their creation.
    ///
    /// ```
    /// # let mut session = gramlab_core::Session::new();
    /// session.declare("module Lists \n L -> x | L x")?;
    /// assert_eq!(session.modules().iter().map(|module| module.rules().len()).collect::<Vec<_>>(), [0, 2]);
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn modules(&self) -> Vec<Module> {
        (0..self.grammar().modules().len()).map(|number| self.typed_module(number)).collect()
    }

    fn typed_module(&self, number: usize) -> Module {
        Module::new(self.workspace.module(number), self.workspace.syntax(number), self.grammar())
    }

    fn current_number(&self) -> usize {
        self.module_number(None).expect("the current module exists")
    }

    /// Deletes a rule from the module that declares it. The start symbol is that of the first rule that is left, unless
    /// `start` names it.
    ///
    /// ```
    /// # let mut session = gramlab_core::Session::new();
    /// session.declare("E -> n | E + E")?;
    /// let edit = session.delete_rule(&session.current_module().rules()[1])?;
    /// assert_eq!((edit.rules.removed, edit.states.total), (1, 3));
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn delete_rule(&mut self, rule: &Rule) -> Result<Edit> {
        self.workspace.budget.begin();
        let implied =
            || Error::new(format!("`{rule}` is not declared, but follows from how another rule is written"));
        let (declared, mut reading) = (rule.declared().ok_or_else(implied)?, Reading::default());
        let modules = [self.grammar().module(&declared.module)?.name.clone(), self.grammar().current.clone()];
        let [there, back] = modules.map(Action::Open);
        for action in [there, Action::Delete(declared.declaration.clone()), back] {
            reading.push(action, 0..0);
        }
        self.edit(reading, Frame::of(""), false)
    }

    /// Nullable, FIRST and FOLLOW. [`Sets`] has an example.
    pub fn sets(&self) -> Result<Sets> {
        let module = self.current_number();
        Ok(Sets::new(
            self.workspace.syntax(module),
            self.workspace.start_symbol(module, None)?,
            self.grammar(),
        ))
    }

    /// The states and conflicts of an LR method. [`Automaton`] has an example.
    pub fn automaton(&self, method: Method) -> Result<Automaton> {
        self.workspace.budget.begin();
        let table = self.workspace.automaton(self.current_number(), method.of_table(), None)?;
        Ok(Automaton::new(table, method, self.grammar()))
    }

    /// Searches as `:ambiguity` does, for as many steps as the setting `search-limit` gives. [`Ambiguity`] has an example.
    pub fn ambiguity(&mut self) -> Result<Ambiguity> {
        self.workspace.budget.begin();
        Ok(self.search_ambiguity(self.module_with_rules()?, 1, false)?.into())
    }

    /// The shortest sentences, up to so many.
    ///
    /// ```
    /// # let mut session = gramlab_core::Session::new();
    /// session.declare("S -> a S b | ε")?;
    /// assert_eq!(session.sentences(3)?, ["", "a b", "a a b b"]);
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn sentences(&self, most: usize) -> Result<Vec<String>> {
        self.workspace.budget.begin();
        self.shortest_texts(self.module_with_rules()?, most)
    }

    fn module_with_rules(&self) -> Result<usize> {
        super::commands::has_rules(self.workspace.syntax(self.current_number()))
            .map(|()| self.current_number())
    }

    /// Pins the files of a folder or a glob, as `:corpus` does. Each later edit then has [`Edit::corpus`].
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # std::fs::write(folder.path().join("sum.txt"), "n + n + n").unwrap();
    /// # let mut session = gramlab_core::Session::new();
    /// # session.set_folder(folder.path());
    /// session.declare("E -> E + E | n")?;
    /// let corpus = session.corpus("*.txt")?;
    /// assert_eq!((corpus.ambiguous, corpus.results[0].count()), (1, Some(2.into())));
    /// # Ok::<(), gramlab_core::Error>(())
    /// ```
    pub fn corpus(&mut self, files: &str) -> Result<Corpus> {
        self.workspace.budget.begin();
        let (module, selection) =
            (self.current_number(), Selection::of(files, |path| self.folder.join(path)));
        self.workspace.start_symbol(module, None)?;
        let pin = CorpusPin { module: None, symbol: None, selection: selection.clone(), files: Vec::new() };
        let warnings = self.pin_files(pin)?;
        let report = self.corpus_report(module, Some((&selection, None)), false, warnings);
        self.write_journal(None);
        Ok(report)
    }

    /// All the trees of a text, or `None` if it has none. [`Forest`] has an example.
    pub fn forest<'a>(&mut self, request: impl Into<Request<'a>>) -> Result<Option<Forest>> {
        self.workspace.budget.begin();
        let parsed = self.parsed(request.into(), None)?;
        let Some(trees) = &parsed.trees else { return Ok(None) };
        let nodes = trees.shared(node_limit(trees), &self.workspace.budget)?;
        if nodes.iter().any(|node| node.alternatives.is_none()) {
            return Err(too_many_nodes(trees));
        }
        Ok(Some(Forest::new(trees, nodes, &parsed.text, self.grammar())))
    }
}
