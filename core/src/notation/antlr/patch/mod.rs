//! A session's changes, as changes to the files of an ANTLR grammar. The files are read again and compared with their
//! modules rule by rule, so each change goes to the file that has its rule.

mod layout;
mod rules;
mod tokens;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::files::{Families, Family, File, Finder};
use super::lexemes::comment_length;
use super::notes::lexer_rule;
use super::parser::is_ranking;
use super::spelling::{Writer, is_implied, is_in_order};
use super::{placed, refusals};
use crate::grammar::{Action, Declaration, Declared, Grammar, Scope};
use crate::notation::Reading;
use crate::notation::patch::Editor;
use crate::source::{Error, Result, Site, Source, Span};

/// For all the files of a grammar.
#[derive(Default)]
pub struct Patches {
    /// The new text of each, by its name.
    pub texts: Vec<(String, String)>,
    pub warnings: Vec<(String, Option<Site>)>,
    /// Declarations that no file can say, and that must outlast the reading of the files.
    pub unwritten: Vec<Arc<Declared>>,
}

/// The files of one module, while they are being changed.
struct Files<'a> {
    family: &'a Family<'a>,
    scope: &'a Scope<'a>,
    editors: Vec<Editor<'a>>,
    /// What the files declare as they are.
    reading: &'a Reading,
    patches: &'a mut Patches,
}

pub fn patch(source: Source<'_>, find: Finder<'_>, grammar: &Grammar) -> Result<Patches> {
    let (families, reading) = placed(source, 0, find)?;
    let mut patches = Patches::default();
    for family in families.each() {
        let gone = || Error::new(format!("its module {} has been deleted", family.name()));
        let scope = Scope::new(grammar, grammar.find(family.name()).ok_or_else(gone)?);
        let editors = family.files.iter().map(|file| Editor::new(&file.text, comment_length)).collect();
        let mut files = Files { family, scope: &scope, editors, reading: &reading, patches: &mut patches };
        files.check_others()?;
        files.patch_rules()?;
        files.patch_tokens()?;
        for (file, editor) in family.files.iter().zip(files.editors) {
            let text = editor.finish().applied_to(&file.text, 0..file.text.len());
            files.patches.texts.push((file.name.clone().unwrap_or_default(), text));
        }
    }
    verify(source, &families, find, &mut patches)?;
    Ok(patches)
}

/// The patched files must load, and what ANTLR will refuse in them is a warning.
fn verify(source: Source<'_>, old: &Families<'_>, find: Finder<'_>, patches: &mut Patches) -> Result<()> {
    let patched =
        |path: &str| patches.texts.iter().find(|(name, _)| name == path).map(|(_, text)| text.clone());
    let find_patched = |name: &str| {
        let (path, text) = find(name)?;
        Ok((path.clone(), patched(&path).unwrap_or(text)))
    };
    let text = patched(source.file.unwrap_or_default()).unwrap_or_default();
    let (new, _) = placed(Source { text: &text, ..source }, 0, &find_patched).map_err(|error| {
        Error::new(format!("it would no longer load: {}", error.message()))
            .with_help(error.help().map(str::to_owned))
    })?;
    let known: FxHashSet<String> =
        refusals::of_families(old).into_iter().map(|(message, _)| message).collect();
    for (message, _) in
        refusals::of_families(&new).into_iter().filter(|(message, _)| !known.contains(message))
    {
        patches.warnings.push((format!("ANTLR will refuse the result: {message}"), None));
    }
    Ok(())
}

impl<'a> Files<'a> {
    /// The number of the file whose offsets begin at `base`.
    fn number(&self, base: usize) -> usize {
        self.family.files.iter().position(|file: &File<'_>| file.base == base).unwrap_or(0)
    }

    /// What the files declare at a span of the reading.
    fn declared_at(&self, span: &Span) -> Option<&'a Declaration> {
        self.reading.steps.iter().filter(|step| step.span == *span).find_map(|step| match &step.action {
            Action::Declare(declaration) if declaration.is_rule() && !is_implied(declaration) => {
                Some(&**declaration)
            }
            _ => None,
        })
    }

    /// Refuses what is neither a rule nor implied by the rules, unless the files have it already.
    fn check_others(&mut self) -> Result<()> {
        let from_files: FxHashSet<Arc<Declaration>> = self.reading.declared_from(0).into_iter().collect();
        for declared in self.scope.module.declared() {
            let own = &*declared.declaration;
            if is_ranking(own) {
                if is_in_order(own, self.scope) {
                    continue;
                }
            } else if own.rule().is_some()
                || lexer_rule(own).is_some()
                || is_implied(own)
                || from_files.contains(own)
            {
                continue;
            } else if let Declaration::Start(_) = own {
                let message =
                    "ANTLR's files do not name a start rule, so this stays in the session".to_owned();
                self.patches.warnings.push((message, declared.site.clone()));
                self.patches.unwritten.push(declared.clone());
                continue;
            }
            Writer(self.scope).declaration(own)?;
        }
        Ok(())
    }
}
