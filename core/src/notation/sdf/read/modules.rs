//! Reads SDF modules, finds the files of their imports, and makes one edit of them all.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::sections::Heading;
use crate::grammar::{Action, Declaration, Text};
use crate::notation::sdf::{Dialect, Entry, Function, Item, Ranked, Section, Symbol};
use crate::notation::{Companions, Reading};
use crate::source::{Error, Result, Source, Span, did_you_mean, disk};

/// Its spans are those of [`Reading::include`].
struct Module {
    name: Text,
    entries: Vec<(Entry, Span)>,
    mentions: Vec<(Text, Span)>,
}

/// Without a dialect, a `module` line tells SDF2 from the first SDF. `name` is for a module that has none.
pub fn read(
    source: Source<'_>,
    start: usize,
    dialect: Option<Dialect>,
    name: &str,
    companions: &Companions,
) -> Result<Reading> {
    let has_header =
        matches!(Cursor::new(source.text, start, Dialect::Second).next.text, "module" | "definition");
    let dialect = dialect.unwrap_or(if has_header { Dialect::Second } else { Dialect::First });
    let mut reading = Reading::default();
    let mut modules = modules(source.text, start, dialect, name, 0, &mut reading)?;
    let top = top_module(&modules);
    let folders: Vec<PathBuf> =
        implied_root(source.file, &top).into_iter().chain(companions.folders.iter().cloned()).collect();

    let (mut done, mut is_whole) = (0, true);
    while let Some(module) = modules.get(done) {
        let imports: Vec<(Text, Span)> = module
            .entries
            .iter()
            .filter_map(|(entry, span)| {
                if let Item::Import(import) = &entry.item {
                    Some((import.module.clone(), span.clone()))
                } else {
                    None
                }
            })
            .collect();
        for (import, span) in imports {
            let file = format!("{}.sdf", import.trim_start_matches('/'));
            let path = folders.iter().map(|folder| folder.join(&file)).find(|path| disk::is_file(path));
            match path {
                _ if modules.iter().any(|module| module.name == import) => {}
                _ if (path.is_none() || source.file.is_none())
                    && companions.modules.iter().any(|(name, _)| *name == import) =>
                {
                    is_whole = false
                }
                Some(path) => {
                    let (name, text) =
                        companions.read(&path).map_err(|error| reading.locate(error.at(span)))?;
                    let base = reading.include(source.text.len(), name, &text);
                    let found = self::modules(&text, 0, dialect, &import, base, &mut reading)
                        .map_err(|error| error.locate(Source { file: path.to_str(), text: &text }))?;
                    // A module goes by the name that it is imported under.
                    modules.extend(
                        found.into_iter().take(1).map(|module| Module { name: import.clone(), ..module }),
                    );
                }
                None => {
                    let error =
                        Error::new(format!("there is no file {file} for the import of {import}")).at(span);
                    return Err(reading.locate(error.hint("imports are looked for from the root that the module's name implies, beside the file, and under `--path DIR`")));
                }
            }
        }
        done += 1;
    }
    for error in unknown_sorts(&modules).into_iter().filter(|_| is_whole) {
        // SDF2's own tools only warn, and grammars rely on that.
        if dialect == Dialect::First {
            return Err(reading.locate(error));
        }
        reading.warn_of(error, source);
    }
    declare_ranked_functions(&mut modules, is_whole);
    for module in modules.into_iter().rev() {
        reading.mentions.extend(module.mentions);
        [Action::Open(module.name), Action::Clear, Action::declare(Declaration::of(dialect))]
            .into_iter()
            .for_each(|action| reading.push(action, start..start));
        module.entries.into_iter().for_each(|(entry, span)| reading.declare(Declaration::of(entry), span));
    }
    reading.push(Action::Open(top), start..start);
    Ok(reading)
}

/// The folder from which the module's name is the path of its file.
fn implied_root(file: Option<&str>, module: &str) -> Option<PathBuf> {
    let path = Path::new(file?);
    let is_named = |path: &PathBuf| path.with_extension("").ends_with(module);
    let whole = [path.to_owned(), disk::identity(path)].into_iter().find(is_named)?;
    whole.ancestors().nth(module.split('/').count()).map(Path::to_owned)
}

/// `Main`, or else the first that no other imports.
fn top_module(modules: &[Module]) -> Text {
    let is_imported = |name: &Text| {
        modules
            .iter()
            .flat_map(|module| &module.entries)
            .any(|(entry, _)| matches!(&entry.item, Item::Import(import) if import.module == *name))
    };
    let names = || modules.iter().map(|module| &module.name);
    names()
        .find(|name| ***name == *"Main")
        .or_else(|| names().find(|name| !is_imported(name)))
        .unwrap_or(&modules[0].name)
        .clone()
}

/// The modules of one text, of which there is at least one.
fn modules(
    text: &str,
    start: usize,
    dialect: Dialect,
    name: &str,
    base: usize,
    reading: &mut Reading,
) -> Result<Vec<Module>> {
    let mut cursor = Cursor::new(text, start, dialect);
    let shifted = |span: Span| base + span.start..base + span.end;
    let mut modules: Vec<Module> = Vec::new();
    cursor.eat("definition");
    while modules.is_empty() || !cursor.is_at_end() {
        let (first, mut entries) = (cursor.next.span.clone(), Vec::new());
        let name = if cursor.eat("module") { cursor.module_name()? } else { name.into() };
        if modules.iter().any(|module| module.name == name) {
            return Err(Error::new(format!("the module {name} is defined twice")).at(first.start..cursor.at));
        }
        if cursor.at > first.start && cursor.eat("[") {
            entries.push((Entry::new(Item::Parameters(cursor.symbols()?), false), first));
            cursor.expect("]")?;
        }
        entries.extend(cursor.entries(&mut Heading::default())?);
        if cursor.next.text == "equations" {
            reading.warnings.push((
                "equations belong to ASF, and are left out".to_owned(),
                shifted(cursor.next.span.clone()),
            ));
            cursor.go_to(
                cursor.next.span.start + cursor.rest().find("\nmodule ").unwrap_or(cursor.rest().len()),
            );
        }
        modules.push(Module {
            name,
            entries: entries.into_iter().map(|(entry, span)| (entry, shifted(span))).collect(),
            mentions: cursor.mentions.drain(..).map(|(sort, span)| (sort, shifted(span))).collect(),
        });
    }
    Ok(modules)
}

/// An error for each sort that no module declares or gives a function.
fn unknown_sorts(modules: &[Module]) -> Vec<Error> {
    let mut known: FxHashSet<&str> = FxHashSet::from_iter(["<START>", "<Start>"]);
    for (entry, _) in modules.iter().flat_map(|module| &module.entries) {
        let symbols: Vec<&Symbol> = match &entry.item {
            Item::Sort(sort) | Item::Alias(_, sort) | Item::Function(_, Function { result: sort, .. }) => {
                vec![sort]
            }
            Item::Parameters(parameters) => parameters.iter().collect(),
            Item::Import(import) => {
                import.renamings.iter().map(|(_, new)| new).chain(&import.arguments).collect()
            }
            _ => Vec::new(),
        };
        known.extend(symbols.into_iter().filter_map(|symbol| {
            if let Symbol::Sort(name, _) = symbol.bare() { Some(&**name) } else { None }
        }));
    }
    let mut reported = FxHashSet::default();
    let unknown = modules
        .iter()
        .flat_map(|module| &module.mentions)
        .filter(|(sort, _)| !known.contains(&**sort) && reported.insert(sort));
    let error = |(sort, span): &(Text, Span)| {
        Error::new(format!("the sort {sort} is unknown"))
            .at(span.clone())
            .hint("declare it under `sorts`, or import its module")
            .with_help(did_you_mean(sort, known.iter().copied()))
    };
    unknown.map(error).collect()
}

/// To write a function in a priority is to declare it.
fn declare_ranked_functions(modules: &mut [Module], is_whole: bool) {
    let key =
        |section: Section, function: &Function| (section, function.body.clone(), function.result.clone());
    let entries = modules.iter().flat_map(|module| &module.entries);
    let mut declared: FxHashSet<_> = entries
        .filter_map(|(entry, _)| {
            if let Item::Function(section, function) = &entry.item {
                Some(key(*section, function))
            } else {
                None
            }
        })
        .collect();
    for module in modules.iter_mut().filter(|_| is_whole) {
        for (entry, span) in module.entries.clone() {
            let Item::Priority(section, groups) = entry.item else { continue };
            for member in groups.into_iter().flat_map(|group| group.members) {
                if let Ranked::Function(function) = member
                    && declared.insert(key(section, &function))
                {
                    module
                        .entries
                        .push((Entry::new(Item::Function(section, function), entry.is_hidden), span.clone()));
                }
            }
        }
    }
}
