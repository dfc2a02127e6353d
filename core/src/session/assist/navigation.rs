//! The questions about one name in a grammar file: where it is defined and used, what its sets are, and how to rename it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use fixedbitset::FixedBitSet;

use super::index::{Index, Occurrence, key};
use super::{Buffers, Change, Extent, GrammarFile};
use crate::cfg::{SymbolId, SymbolKind, Syntax};
use crate::grammar::Form;
use crate::notation::{Notation, antlr, yacc};
use crate::source::{Error, Result, Source, Splices, disk, identity};

/// How many members of a set are shown.
const MEMBERS: usize = 40;
/// Files with these extensions import one another by name.
const IMPORTING: [&str; 2] = ["g4", "sdf"];

/// A place at which a symbol gets rules, or is declared a token.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The symbol.
    pub name: String,
    /// Whether it has no rules.
    pub is_token: bool,
    /// Its name there.
    pub extent: Extent,
    /// The name with the rules that follow it.
    pub whole: Range<usize>,
}

impl GrammarFile {
    fn index(&self) -> &Index {
        self.index
            .get_or_init(|| if self.mended.is_loaded { Index::new(&self.session) } else { Index::default() })
    }

    fn occurrence(&self, offset: usize) -> Option<&Occurrence> {
        let is_there = |own: &&Occurrence| {
            (own.extent.span.start..=own.extent.span.end).contains(&offset) && own.extent.file == self.path
        };
        self.index().occurrences.iter().rfind(is_there)
    }

    /// The bytes of the symbol's name that is at an offset.
    pub fn name_at(&self, offset: usize) -> Option<Range<usize>> {
        self.occurrence(offset).filter(|own| !own.is_alias).map(|own| own.extent.span.clone())
    }

    /// All those of the grammar, also in its other files.
    pub fn definitions(&self) -> Vec<Definition> {
        let scope = self.session.workspace.scope(self.session.module_number(None).unwrap_or_default());
        let definition = |own: &Occurrence| {
            let (name, extent) = (own.name.to_string(), own.extent.clone());
            Some(Definition { whole: own.definition.clone()?, is_token: !scope.is_head(&name), name, extent })
        };
        self.index().occurrences.iter().filter_map(definition).collect()
    }

    /// Where the symbol at an offset is defined. For a token that only a precedence declares, that is its first mention.
    pub fn definitions_at(&self, offset: usize) -> Vec<Extent> {
        let Some(Occurrence { key, name, .. }) = self.occurrence(offset) else { return Vec::new() };
        let mut found: Vec<&Occurrence> =
            self.index().of(key).filter(|own| own.definition.is_some()).collect();
        if found.is_empty()
            && self
                .session
                .workspace
                .scope(self.session.module_number(None).unwrap_or_default())
                .defines(name)
        {
            found.extend(self.index().of(key).next());
        }
        found.into_iter().map(|own| own.extent.clone()).collect()
    }

    /// Every mention of the symbol at an offset, also in the grammars beside this one that import it.
    pub fn references(&self, offset: usize) -> Vec<Extent> {
        let Some(Occurrence { key, .. }) = self.occurrence(offset) else { return Vec::new() };
        self.occurrences(key, &self.importers(key)).into_iter().map(|own| own.extent).collect()
    }

    fn occurrences(&self, key: &str, importers: &[GrammarFile]) -> Vec<Occurrence> {
        let mut all: Vec<Occurrence> = Vec::new();
        for file in [self].into_iter().chain(importers) {
            let known: Vec<PathBuf> = all
                .chunk_by(|one, other| one.extent.file == other.extent.file)
                .map(|same| identity(&same[0].extent.file))
                .collect();
            all.extend(
                file.index()
                    .of(key)
                    .filter(|own| known.is_empty() || !known.contains(&identity(&own.extent.file)))
                    .cloned(),
            );
        }
        all
    }

    /// The other grammars in the folder of a symbol's definition that read its file.
    fn importers(&self, key: &str) -> Vec<GrammarFile> {
        let home = self
            .index()
            .of(key)
            .find(|own| own.definition.is_some())
            .map_or(&self.path, |own| &own.extent.file);
        let (Some(stem), Some(extension)) = (home.file_stem(), home.extension()) else { return Vec::new() };
        let folder = home.parent().filter(|_| IMPORTING.iter().any(|known| extension == *known));
        let mut paths = folder.and_then(|folder| disk::entries(folder).ok()).unwrap_or_default();
        paths.retain(|path| path.extension() == Some(extension) && !self.reads(path));
        paths
            .retain(|path| self.buffers.text(path).is_ok_and(|text| text.contains(&*stem.to_string_lossy())));
        paths.sort();
        paths
            .iter()
            .filter_map(|path| self.sibling(path, &self.buffers).ok())
            .filter(|other| other.reads(home))
            .collect()
    }

    fn sibling(&self, path: &Path, buffers: &Buffers) -> Result<GrammarFile> {
        let mut other = GrammarFile::new(path, self.options.clone());
        other.update(buffers).map(|()| other)
    }

    /// Gives the symbol at an offset another name. The files are read again with that, and must give a grammar of the same shape.
    pub fn rename(&self, offset: usize, name: &str) -> Result<Vec<Change>> {
        let old = self
            .occurrence(offset)
            .filter(|own| !own.is_alias)
            .ok_or_else(|| Error::new("there is no symbol here"))?;
        let importers = self.importers(&old.key);
        let files = || [self].into_iter().chain(&importers);
        if let Some(faulty) = files().find(|file| !file.mended.errors.is_empty()) {
            return Err(Error::new(format!(
                "{} has an error, so some uses of `{}` could be missed",
                faulty.path.display(),
                old.name
            )));
        }
        if key(name) != old.key && files().any(|file| file.index().of(&key(name)).next().is_some()) {
            return Err(Error::new(format!("there is a symbol `{name}` already")));
        }
        let mut occurrences = self.occurrences(&old.key, &importers);
        occurrences.retain(|own| !own.is_alias);
        let mut by_file: BTreeMap<&Path, Splices> = BTreeMap::new();
        for Extent { file, span } in occurrences.iter().map(|own| &own.extent) {
            by_file.entry(file).or_default().replace(span.clone(), name);
        }
        let mut buffers = self.buffers.clone();
        for (file, splices) in by_file {
            let text = self.buffers.text(file)?;
            buffers.insert(file, splices.applied_to(&text, 0..text.len()).into());
        }
        for file in files() {
            let renamed = self.sibling(&file.path, &buffers)?;
            if let Some(error) = renamed.mended.errors.first() {
                return Err(Error::new(format!(
                    "with `{name}`, the grammar cannot be read: {}",
                    error.message()
                )));
            }
            if let Some(objection) =
                renamed.objections().get(file.objections().len()..).and_then(<[String]>::last)
            {
                return Err(Error::new(format!(
                    "with `{name}`, the grammar's own tool would refuse it: {objection}"
                )));
            }
            if renamed.shape(&key(name)) != file.shape(&old.key) {
                return Err(Error::new(format!(
                    "with `{name}` for `{}`, it would be another grammar",
                    old.name
                )));
            }
        }
        Ok(occurrences.into_iter().map(|own| Change { extent: own.extent, text: name.to_owned() }).collect())
    }

    /// What a new name must not change: the numbers of rules, symbols, terminals, tokens' rules, layout and error tokens, and of a name's mentions.
    fn shape(&self, key: &str) -> [usize; 7] {
        let syntax = self.syntax();
        [
            syntax.rules.len(),
            syntax.symbols.len(),
            syntax.terminal_count,
            syntax.lexicon.rules.len(),
            syntax.lexicon.rules.iter().filter(|rule| rule.terminal().is_none()).count()
                + usize::from(syntax.lexicon.layout.is_some()),
            usize::from(syntax.error_token.is_some()),
            self.index().of(key).count(),
        ]
    }

    /// Why Bison or ANTLR refuses the file.
    fn objections(&self) -> Vec<String> {
        let Some(file) = self.session.loaded.last() else { return Vec::new() };
        match file.notation {
            Some(Notation::Yacc) => yacc::objections(&file.text)
                .into_iter()
                .filter(|own| own.is_error)
                .map(|own| own.message)
                .collect(),
            Some(Notation::Antlr) => {
                let all = antlr::objections(Source { file: Some(&file.name()), text: &file.text }, &|name| {
                    file.companion(name)
                });
                all.unwrap_or_default().into_iter().map(|(message, _)| message).collect()
            }
            _ => Vec::new(),
        }
    }

    fn syntax(&self) -> &Syntax {
        self.session.workspace.syntax(self.session.module_number(None).unwrap_or_default())
    }

    /// A few lines of plain text on the symbol at an offset, with its FIRST and FOLLOW, and the bytes that they are about.
    pub fn describe(&self, offset: usize) -> Option<(String, Range<usize>)> {
        let (Occurrence { key: wanted, name, extent, .. }, syntax) =
            (self.occurrence(offset)?, self.syntax());
        let Some((symbol, _)) = syntax.named_symbols().find(|&(_, name)| key(name) == *wanted) else {
            return Some((format!("{name} is no symbol of the parse table"), extent.span.clone()));
        };
        let ((first, is_nullable), rules) = (syntax.first_of(&[symbol]), syntax.rules_of(symbol).len());
        let mut lines = vec![match rules {
            0 if syntax.symbol(symbol).kind == SymbolKind::Undefined => format!("{name}: no rule or token"),
            0 => format!("{name}: a token"),
            _ => format!(
                "{name}: {rules} rule{}{}",
                if rules == 1 { "" } else { "s" },
                if is_nullable { ", may be empty" } else { "" }
            ),
        }];
        if rules > 0 {
            lines.push(format!("FIRST   {}", members(syntax, &first)));
        }
        if let Some(start) = syntax.start {
            lines.push(format!("FOLLOW  {}", members(syntax, &syntax.follow(start).of(symbol))));
        }
        Some((lines.join("\n"), extent.span.clone()))
    }
}

fn members(syntax: &Syntax, set: &FixedBitSet) -> String {
    let spell = |terminal: usize| {
        if terminal == SymbolId::END.index() {
            "$".to_owned()
        } else {
            syntax.spell(SymbolId::new(terminal), Form::Ebnf)
        }
    };
    let shown: Vec<String> = set.ones().take(MEMBERS).map(spell).collect();
    match set.count_ones(..) - shown.len() {
        _ if shown.is_empty() => "none".to_owned(),
        0 => shown.join(" "),
        more => format!("{} and {more} more", shown.join(" ")),
    }
}
