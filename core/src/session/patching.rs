//! `:patch`: the changes of a session as changes to the files that it loaded. Either all of those are written or none.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use super::bison::unexpected;
use super::evaluate::{Ending, Run};
use super::lexer_patch::{is_of_lexer, with_named_tokens};
use super::loaded::LoadedFile;
use super::script::{Script, Statement};
use crate::grammar::{Action, Declaration, Declared, Grammar, Module, Scope, Step, Text, some_names};
use crate::notation::patch::{Changes, Patch};
use crate::notation::{Notation, native, spelled, yacc};
use crate::report::{self, Report, Warning};
use crate::source::{Error, Replacement, Result, Source, Splices, decode, identity, read_bytes};
use crate::support::unified_diff;

/// One file with its changes.
pub(super) struct Patched {
    pub file: Arc<LoadedFile>,
    pub patch: Patch,
    pub text: String,
    /// Those of each of its companions.
    pub companion_splices: Vec<Splices>,
    /// The declarations that the file will make from now on.
    pub written: Vec<Arc<Declared>>,
    /// A rule that the session has in another place.
    pub moved: Option<Arc<Declared>>,
}

/// All that a patch would do.
pub(super) struct Patches {
    pub report: report::Patch,
    all: Vec<Patched>,
    /// The modules that no file holds, or would.
    pub homeless: Vec<Text>,
}

impl Patches {
    /// Each file that changes, with its old text and its new. It fails if the files cannot say all of their modules' changes.
    pub fn texts(&self) -> Result<Vec<(String, String, String)>> {
        if self.all.iter().any(|patched| !patched.patch.unwritten.is_empty()) {
            return Err(Error::new("some of the changes cannot be written"));
        }
        let targets = self.all.iter().flat_map(Patched::targets);
        Ok(targets.map(|own| (own.name, own.old.to_owned(), own.new)).collect())
    }
}

/// A file on the disk that is to change.
struct Target<'a> {
    name: String,
    path: PathBuf,
    old: &'a str,
    splices: &'a Splices,
    new: String,
}

impl Patched {
    /// The file and its companions, as far as they change.
    fn targets(&self) -> Vec<Target<'_>> {
        let (file, new) = (&*self.file, self.text.clone());
        let mut targets = vec![Target {
            name: file.name(),
            path: file.identity.clone(),
            old: &file.text,
            splices: &self.patch.splices,
            new,
        }];
        for ((path, old), splices) in file.companions.iter().zip(&self.companion_splices) {
            let name = path.display().to_string();
            let path = identity(path);
            targets.push(Target { name, path, old, splices, new: splices.applied_to(old, 0..old.len()) });
        }
        targets.retain(|target| target.new != target.old);
        targets
    }
}

impl Session {
    pub(super) fn patch(&mut self, writes: bool) -> Result<report::Patch> {
        let Patches { mut report, all, homeless } = self.patches()?;
        if !homeless.is_empty() {
            let message =
                format!("no loaded file holds {}; `:save` keeps all modules", some_names(&homeless));
            report.warnings.push(Warning::new(message, None));
        }
        let targets: Vec<Target<'_>> = all.iter().flat_map(Patched::targets).collect();
        let contents: Vec<Result<Vec<u8>>> = targets.iter().map(new_bytes).collect();
        if !writes {
            let refusals = contents.into_iter().filter_map(Result::err);
            report.warnings.extend(refusals.map(|error| Warning::new(error.message().to_owned(), None)));
            return Ok(report);
        }
        let prepared =
            targets.iter().zip(contents).map(|(target, bytes)| Replacement::prepare(&target.path, &bytes?));
        prepared.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Replacement::commit)?;
        report.written = true;
        report.warnings.extend(self.read_back(&all));
        Ok(report)
    }

    pub(super) fn patches(&mut self) -> Result<Patches> {
        let latest: Vec<_> = self
            .loaded
            .iter()
            .filter(|file| file.own.is_empty() || self.origins.has_declared(&file.origin))
            .cloned()
            .collect();
        let files: Vec<_> = latest.iter().map(|file| self.version_in_use(file)).collect();
        if files.is_empty() {
            return Err(Error::new("no file has been loaded, so there is none to patch")
                .hint("`:save FILE` writes the session to a new one"));
        }
        let (mut report, mut all) = (report::Patch::default(), Vec::new());
        let mut homeless = self.modules_without_file(&files);
        for (version, file) in files.iter().zip(&latest) {
            let patched = match file.notation {
                Some(Notation::Antlr) => self
                    .antlr_patch(file)
                    .map_err(|error| error.about(&format!("cannot patch {}", file.name())))?,
                _ => self.patched_with_lexer([version, file], &files, &mut homeless)?,
            };
            let place = |site: &Option<_>| site.as_ref().map(|site| self.workspace.place(site));
            report.warnings.extend(
                patched
                    .patch
                    .warnings
                    .iter()
                    .map(|(message, site)| Warning::new(message.clone(), place(site))),
            );
            // The order of the rules only tells which of two Bison reduces.
            if let Some(moved) = patched.moved.as_ref().filter(|_| file.notation == Some(Notation::Yacc))
                && self.workspace.conflicts(self.module_number(Some(&moved.module))?)?.reduce_reduce > 0
            {
                let message =
                    "the session has this rule in another place, and the file keeps it here".to_owned();
                report
                    .warnings
                    .push(Warning::new(message, moved.site.as_ref().map(|site| self.workspace.place(site))));
            }
            for Target { name, old, new, .. } in patched.targets() {
                report.diff += &unified_diff(&name, old, &new);
                report.files.push(name);
            }
            if !patched.targets().is_empty() {
                report.warnings.extend(self.refusal_of(file)?);
                all.push(patched);
            }
        }
        Ok(Patches { report, all, homeless })
    }

    /// `version` is the one of `file` that the patch starts from.
    fn patched_with_lexer(
        &self,
        [version, file]: [&Arc<LoadedFile>; 2],
        files: &[Arc<LoadedFile>],
        homeless: &mut Vec<Text>,
    ) -> Result<Patched> {
        let source = Source { file: Some(&file.name()), text: &version.text };
        let named = file.lexer_text().filter(|_| self.grammar().find(&file.current[1]).is_some());
        let named =
            named.map(|_| with_named_tokens(self.grammar(), &file.current[1], version)).transpose()?;
        let grammar = named.as_ref().unwrap_or(self.grammar());
        let mut patched = self
            .patched(grammar, version, files, homeless)
            .map_err(|error| error.about(&format!("cannot patch {}", file.name())).locate(source))?;
        if !Arc::ptr_eq(version, file) {
            (patched.patch.splices, patched.file) =
                (Splices::between(&file.text, &patched.text), file.clone());
        }
        if let Some((path, text)) = file.lexer.as_ref().zip(file.lexer_text().map(|text| &**text)) {
            let scope = Scope::new(grammar, grammar.module(&file.current[1])?);
            let version = self.lexer_version_in_use(file);
            let base = version.lexer_text().map(|text| &**text).unwrap_or(text);
            let (own, written) = self
                .lexer_patch(version, base, &scope, &patched.text)
                .map_err(|error| error.about(&format!("cannot patch {}", path.display())))?;
            patched.companion_splices.push(if base == text {
                own.splices
            } else {
                Splices::between(text, &own.splices.applied_to(base, 0..base.len()))
            });
            patched.patch.warnings.extend(own.warnings);
            patched.patch.unwritten.extend(own.unwritten);
            patched.written.extend(written);
        }
        Ok(patched)
    }

    /// Those with declarations that neither are in a file nor came with one.
    fn modules_without_file(&self, files: &[Arc<LoadedFile>]) -> Vec<Text> {
        let held: FxHashSet<&Text> = files.iter().flat_map(|file| file.modules()).collect();
        let known: FxHashSet<_> =
            files.iter().flat_map(|file| &file.others).map(|declared| &declared.declaration).collect();
        let is_new = |module: &&Module| {
            !held.contains(&module.name)
                && module.declared().iter().any(|own| !known.contains(&own.declaration))
        };
        self.grammar().modules().iter().filter(is_new).map(|module| module.name.clone()).collect()
    }

    /// How a module of a file has changed. What several files could take goes to the one that defines its symbol, or else to the last.
    fn changes(&self, file: &LoadedFile, scope: &Scope<'_>, files: &[Arc<LoadedFile>]) -> Changes {
        let name = &scope.module.name;
        let old: Vec<&Arc<Declared>> = file.own.iter().filter(|declared| declared.module == *name).collect();
        let sharers: Vec<_> = files
            .iter()
            .filter(|other| file.notation == Some(Notation::Native) && other.modules().contains(&name))
            .collect();
        let foreign = files
            .iter()
            .filter(|other| other.origin == file.origin || !sharers.is_empty())
            .flat_map(|other| &other.others);
        let theirs = sharers.iter().filter(|other| other.origin != file.origin).flat_map(|other| &other.own);
        let elsewhere: FxHashSet<_> = foreign
            .chain(theirs)
            .filter(|declared| declared.module == *name)
            .map(|declared| &declared.declaration)
            .collect();
        let is_for_another = |declared: &Declared| {
            let defines = |other: &&&Arc<LoadedFile>| {
                other.own.iter().any(|own| {
                    own.module == *name
                        && own
                            .declaration
                            .defines()
                            .is_some_and(|symbol| Some(symbol) == declared.declaration.defines())
                })
            };
            let of_tool = sharers.iter().find(|other| other.notation != Some(Notation::Native));
            of_tool
                .or(sharers.iter().rfind(defines))
                .or(sharers.last())
                .is_some_and(|home| home.origin != file.origin)
        };
        Changes::between(&old, scope, |declared| {
            let is_for_lexer = file.lexer_text().is_some() && is_of_lexer(&declared.declaration);
            elsewhere.contains(&declared.declaration) || is_for_lexer || is_for_another(declared)
        })
    }

    fn patched(
        &self,
        grammar: &Grammar,
        file: &Arc<LoadedFile>,
        files: &[Arc<LoadedFile>],
        homeless: &mut Vec<Text>,
    ) -> Result<Patched> {
        let mut parts = Vec::new();
        for name in file.modules() {
            let gone = || {
                Error::new(format!("its module {name} has been deleted"))
                    .hint("take the module out of the file itself")
            };
            let scope = Scope::new(grammar, grammar.find(name).ok_or_else(gone)?);
            let opening = file.openings.iter().find(|(module, _)| module == name).map(|&(_, offset)| offset);
            parts.push(native::Part { changes: self.changes(file, &scope, files), scope, opening });
        }
        let mut written: Vec<_> = parts.iter().flat_map(|part| part.changes.new_content()).cloned().collect();
        let first =
            parts.iter().find_map(|part| Some(spelled(&part.changes.all().next()?.declaration, &part.scope)));
        let mut patch = match (file.notation, first) {
            (_, None) => Patch::default(),
            (Some(Notation::Yacc), _) => yacc::patch(&file.text, &parts[0].scope, &parts[0].changes)?,
            (Some(Notation::Native), _) => {
                let mut imported: Vec<&Module> = Vec::new();
                for module in parts.iter().flat_map(|part| &part.scope.visible) {
                    imported.extend(homeless.extract_if(.., |name| *name == module.name).map(|_| module));
                }
                written.extend(imported.iter().flat_map(|module| module.declared()).cloned());
                native::patch(&file.text, &parts, &imported, &file.current[1])
            }
            (_, Some(change)) => {
                let hint = match file.notation {
                    Some(Notation::TreeSitter) => {
                        "make the change in grammar.js, which `:watch` follows; `:save FILE.gram` keeps the session"
                    }
                    _ => "`:save` and `:export` write the grammar to a new file",
                };
                return Err(Error::new(format!(
                    "`{change}` has changed, and only Bison's, ANTLR's and gramlab's own files take a patch"
                ))
                .hint(hint));
            }
        };
        let is_in_other_file = |old: &&Arc<Declared>| files.iter().any(|other| other.own.contains(old));
        if let Some(gone) = file
            .others
            .iter()
            .filter(|old| {
                old.site.is_some() && file.lexer_text().is_none() && grammar.declared(old.id).is_none()
            })
            .find(|old| !is_in_other_file(old))
        {
            patch.warnings.push((
                "this has been deleted, but only the files that were loaded by name are patched".to_owned(),
                gone.site.clone(),
            ));
        }
        let text = patch.splices.applied_to(&file.text, 0..file.text.len());
        if file.notation == Some(Notation::Native) && text != *file.text {
            self.verify(file, &text, &parts, &written)?;
        }
        let moved = parts.iter().find_map(|part| part.changes.moved_rule()).cloned();
        Ok(Patched { file: file.clone(), patch, text, companion_splices: Vec::new(), written, moved })
    }

    /// Whether the declarations of a patched `.gram` file are those of the session. A habit or a command may stand in the way.
    fn verify(
        &self,
        file: &LoadedFile,
        text: &str,
        parts: &[native::Part<'_>],
        written: &[Arc<Declared>],
    ) -> Result<()> {
        let unreadable = |error: Error| Error::new(format!("it would no longer load: {}", error.message()));
        let kept = parts.iter().flat_map(|part| &part.changes.kept).map(|[_, now]| now);
        let mut steps = retractions(kept.chain(written));
        steps.push(Step::new(Action::Open(file.current[0].clone()), 0..0));
        let (mut copy, companions) = (self.grammar().edited(&steps)?, self.companions());
        let context = super::script::Context { grammar: &copy.clone(), ..self.context(&companions) };
        for statement in Script::read(Source { file: None, text }, &context).statements {
            if let Statement::Edit(reading, _) = statement.map_err(unreadable)? {
                copy.edit(&reading.steps).map_err(unreadable)?;
            }
        }
        for part in parts {
            let (session, module) = (part.scope.module, copy.module(&part.scope.module.name)?);
            let left = Changes::between(
                &session.declared().iter().collect::<Vec<_>>(),
                &Scope::new(&copy, module),
                |_| false,
            );
            let differs = left
                .all()
                .find(|declared| !native::names_rules(&declared.declaration))
                .map(|declared| declared.declaration.to_string());
            let start = self.grammar().start(session).filter(|&start| {
                copy.start(module) != Some(start)
                    && part.changes.kept.len() + written.len() == session.declared().len()
            });
            if let Some(difference) =
                differs.or(start.map(|start| Declaration::Start(start.clone()).to_string()))
            {
                return Err(Error::new(format!(
                    "it would not be read as the session has it, in `{difference}`"
                ))
                .hint("`:save` writes the session to a new file"));
            }
        }
        Ok(())
    }

    /// A warning if Bison will refuse a patched file for its conflicts.
    fn refusal_of(&mut self, file: &LoadedFile) -> Result<Option<Warning>> {
        let module = self.module_number(Some(&file.current[1]))?;
        let expects = yacc::Settings::of(self.workspace.module(module)).required().is_some();
        let table = if expects && file.notation == Some(Notation::Yacc) {
            self.bison_table_if_any(module)?
        } else {
            None
        };
        let refusal = table.as_deref().and_then(unexpected);
        Ok(refusal.map(|refusal| {
            Warning::new(
                format!("Bison will refuse the result: it {refusal}; `:conflicts` offers fixes"),
                None,
            )
        }))
    }

    /// Loads the files that have been written, so that places and later patches are about their new text.
    /// That is no edit of its own to undo. Gives what has come out otherwise than the session had it.
    fn read_back(&mut self, all: &[Patched]) -> Vec<Warning> {
        let depth = self.workspace.undo_depth();
        let edit = match self.reloaded(all).and_then(|copy| self.adopt(copy)) {
            Ok(edit) => edit,
            Err(error) => {
                return vec![Warning::new(
                    format!("the files were written, but not loaded again: {}", error.message()),
                    None,
                )];
            }
        };
        if depth > 0 && self.workspace.undo_depth() > depth {
            self.workspace.join_last_edits();
            self.origins.join_last_edits();
        }
        let counts = edit
            .examples
            .iter()
            .filter_map(|example| Some((&example.text, example.before.as_ref()?, &example.after)));
        let changed = counts
            .chain(edit.regrouped.iter().map(|example| (&example.text, &example.before, &example.after)));
        changed
            .map(|(text, before, after)| {
                Warning::new(
                    format!("as the files are read now, the trees of `{text}` go from {before} to {after}"),
                    None,
                )
            })
            .collect()
    }

    fn reloaded(&self, all: &[Patched]) -> Result<Session> {
        let mut copy = Session { is_draft: true, only_checks: true, ..self.clone() };
        for Patched { file, patch, written, .. } in all {
            copy.workspace.edit(&retractions(written), &[])?;
            copy.workspace.enter(&file.current[0]);
            let mut failure = None;
            let mut note = |report| {
                failure = if let Report::Error(error) = report { Some(error) } else { failure.take() }
            };
            if copy.load_file(&file.load(), false, &mut Run::new(&mut note, false))? == Ending::Stopped
                && let Some(failure) = failure
            {
                return Err(failure.into());
            }
            copy.note_patched(file);
            let again = patch.unwritten.iter().flat_map(|declared| {
                [Action::Open(declared.module.clone()), Action::Declare(declared.declaration.clone())]
            });
            copy.workspace.edit(&again.map(|action| Step::new(action, 0..0)).collect::<Vec<_>>(), &[])?;
        }
        copy.workspace.enter(&self.grammar().current);
        Ok(copy)
    }
}

fn retractions<'a>(all: impl IntoIterator<Item = &'a Arc<Declared>>) -> Vec<Step> {
    let mut by_module: Vec<(Text, Vec<Arc<Declaration>>)> = Vec::new();
    for declared in all {
        match by_module.iter_mut().find(|(module, _)| *module == declared.module) {
            Some((_, own)) => own.push(declared.declaration.clone()),
            None => by_module.push((declared.module.clone(), vec![declared.declaration.clone()])),
        }
    }
    by_module.into_iter().map(|(module, own)| Step::new(Action::Retract(module, own), 0..0)).collect()
}

/// The bytes that a file is to have, unless it is no longer the one that was loaded.
fn new_bytes(Target { name, path, old, splices, .. }: &Target<'_>) -> Result<Vec<u8>> {
    let bytes = read_bytes(path)?;
    if !decode(bytes.clone()).is_ok_and(|now| now.text == **old) {
        return Err(Error::new(format!("{name} has changed since it was loaded, so it is not overwritten"))
            .hint("loading it again keeps what you have added"));
    }
    splices.applied_to_bytes(&bytes, old).map_err(|error| error.about(&format!("cannot write {name}")))
}
