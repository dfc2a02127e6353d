//! Reads a grammar from its `grammar.js` or its `grammar.json`. Places point into the former wherever they can.

use std::path::{Path, PathBuf};

use super::declarations::Marker;
use super::json::{self, Contents};
use super::node::{self, Evaluation, Failure};
use super::places::{Script, begins_with_key, mentions};
use super::prompt;
use crate::grammar::Declaration;
use crate::notation::{Companions, Reading};
use crate::source::{Error, Result, Source, Span, disk, identity, lines};

const PROGRAM: &str = "grammar.js";
const JSON: &str = "src/grammar.json";

/// A file of JavaScript that has been read, with the offset of its first byte among those of the edit.
type Program = (usize, String);

fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["js", "cjs", "mjs"].iter().any(|own| extension == *own))
}

/// Whether the name of a file is one that tree-sitter's grammars have.
pub fn is_named(path: &Path) -> bool {
    is_program(path) || path.ends_with("grammar.json")
}

/// Whether a text has the looks of a `grammar.json` or a `grammar.js`.
pub fn is_grammar(path: &Path, text: &str) -> bool {
    let start = text.trim_start();
    if start.strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
        return text.contains("\"rules\"") || path.ends_with("grammar.json");
    }
    let exports = |line: &str| {
        (line.starts_with("module.exports") || line.starts_with("export default"))
            && line.contains("grammar(")
    };
    path.ends_with(PROGRAM) || (is_program(path) && text.contains("grammar")) || text.lines().any(exports)
}

/// The file to load for a grammar's folder.
pub fn file_in(folder: &Path) -> Option<PathBuf> {
    [PROGRAM, JSON, "grammar.json"].iter().map(|name| folder.join(name)).find(|file| disk::is_file(file))
}

/// The grammars directly inside a folder, as a repository of several has them.
pub fn grammars_in(folder: &Path) -> Vec<PathBuf> {
    let mut inner = disk::entries(folder).unwrap_or_default();
    inner.retain(|own| file_in(own).is_some());
    inner.sort();
    inner
}

/// The folder of the grammar that a file is part of.
pub fn folder_of(file: &Path) -> PathBuf {
    let folder = file.parent().unwrap_or(Path::new(""));
    match folder.file_name() {
        _ if is_program(file) => folder.to_owned(),
        Some(name) if name == "src" => folder.parent().unwrap_or(folder).to_owned(),
        None if identity(file).ends_with(JSON) => folder.join(".."),
        _ => folder.to_owned(),
    }
}

/// `module` names the module of a cell that has entries and no whole grammar.
pub fn read(source: Source<'_>, start: usize, module: &str, companions: &Companions) -> Result<Reading> {
    let (text, path) = (source.text, source.file.map(Path::new));
    let mut reading = Reading::default();
    if text[start..].trim_start().starts_with('{') {
        let (contents, mut programs) = (json::read(text, start)?, Vec::new());
        let program = path.map(|path| folder_of(path).join(PROGRAM)).filter(|path| disk::is_file(path));
        if let Some(Ok((name, program))) = program.map(|path| companions.read(&path)) {
            programs.push((reading.include(text.len(), name, &program), program));
        }
        return Ok(declared(reading, contents, &programs, None, Some(0)));
    }
    if let Some(path) = path.filter(|path| is_program(path)) {
        return read_program(source, path, companions);
    }
    if is_grammar(Path::new(""), text) {
        return Err(Error::new(
            "a grammar.js is a program, and is only run from a file whose name ends in `.js`",
        )
        .at(start..start)
        .hint("the `src/grammar.json` that tree-sitter makes of it can be read anywhere"));
    }
    reading.declare(Declaration::of(Marker), 0..0);
    super::declare(text, start..text.len(), &mut reading)?;
    Ok(reading.filling(module))
}

fn read_program(source: Source<'_>, path: &Path, companions: &Companions) -> Result<Reading> {
    let (mut reading, mut programs) = (Reading::default(), vec![(0, source.text.to_owned())]);
    let evaluation = match &companions.programs {
        Some(budget) => node::evaluate(&identity(path), source.text, &companions.node, budget)?,
        None => None,
    };
    let Some(Evaluation { grammar, functions, files }) = evaluation else {
        let why = match &companions.programs {
            _ if cfg!(target_family = "wasm") => "the playground runs no programs",
            Some(_) => "Node is not installed",
            None => "the language server runs no programs without `--evaluate`",
        };
        let Ok((name, json)) = companions.read(&folder_of(path).join(JSON)) else {
            return Err(Error::new(format!("this grammar is a program, and {why}"))
                .at(0..0)
                .hint("`tree-sitter generate` writes a `src/grammar.json`, which can be read without running anything"));
        };
        let contents =
            json::read(&json, 0).map_err(|error| error.locate(Source { file: Some(&name), text: &json }))?;
        reading.warnings.push((format!("{why}, so the rules are those of {name}, which may be older"), 0..0));
        let base = reading.include(source.text.len(), name, &json);
        return Ok(declared(reading, contents, &programs, None, Some(base)));
    };
    let folder = folder_of(path);
    for file in &files {
        let beside = file.strip_prefix(identity(&folder.join("."))).map(|rest| folder.join(rest));
        if let Ok((name, program)) = companions.read(beside.as_deref().unwrap_or(file)) {
            programs.push((reading.include(source.text.len(), name, &program), program));
        }
    }
    let json = grammar.map_err(|failure| reading.locate(failed(&failure, path, &files, &programs)))?;
    let contents = json::read(&json, 0).map_err(|error| Error::new(error.message()).at(0..0))?;
    Ok(declared(reading, contents, &programs, Some(&functions), None))
}

fn failed(failure: &Failure, path: &Path, files: &[PathBuf], programs: &[Program]) -> Error {
    let Failure { message, entry, place } = failure;
    let at_place = place.as_ref().and_then(|(file, line, column)| {
        let is_own = *file == identity(path);
        let (base, text) =
            programs.get(if is_own { 0 } else { 1 + files.iter().position(|own| own == file)? })?;
        // What is never closed is blamed on a line after the last.
        let Some(line) = lines(text).nth(line.checked_sub(1)?) else {
            return Some(base + text.trim_end().len());
        };
        let within = text[line.clone()].char_indices().nth(column.saturating_sub(1)).map_or(0, |(at, _)| at);
        Some(base + line.start + within)
    });
    let at_entry = || Script::new(&programs[0].1).key(entry.as_ref()?).map(|span| span.start);
    let at = at_place.or_else(at_entry).unwrap_or(0);
    let mut error = match (entry, place) {
        (Some(entry), _) => Error::new(format!("in `{entry}`: {message}")),
        (None, Some((file, line, _))) if at_place.is_none() => {
            Error::new(format!("in {}:{line}: {message}", file.display()))
        }
        (None, _) => Error::new(format!("Node stops here: {message}")),
    };
    if message.starts_with("Cannot find ") {
        error = error.hint(
            "`npm install` fetches the packages that a grammar needs; its `src/grammar.json` needs none",
        );
    }
    error.at(at..at)
}

/// `json` is the offset of the JSON among those of the edit, if that is a file.
fn declared(
    mut reading: Reading,
    contents: Contents,
    programs: &[Program],
    functions: Option<&serde_json::Value>,
    json: Option<usize>,
) -> Reading {
    let scripts: Vec<(usize, Script<'_>)> =
        programs.iter().map(|(base, text)| (*base, Script::new(text))).collect();
    let moved = |span: Span, base: usize| base + span.start..base + span.end;
    let in_scripts = |find: &dyn Fn(&Script<'_>) -> Option<Span>| {
        scripts.iter().find_map(|(base, script)| Some(moved(find(script)?, *base)))
    };
    let place =
        |found: Option<Span>, in_json: Span| found.or(json.map(|base| moved(in_json, base))).unwrap_or(0..0);
    reading.declare(Declaration::of(Marker), 0..0);
    for (definition, in_json) in contents.definitions {
        let find = |script: &Script<'_>| match functions.and_then(|all| all[&*definition.name].as_str()) {
            Some(function) => script.function(&definition.name, function),
            None => script.key(&definition.name),
        };
        let span = place(in_scripts(&find), in_json);
        let has_key = |(base, text): &Program| {
            let rest = span.start.checked_sub(*base).and_then(|at| text.get(at..));
            rest.is_some_and(|rest| begins_with_key(rest, &definition.name))
        };
        if programs.iter().any(has_key) {
            reading.mentions.push((definition.name.clone(), span.start..span.start + definition.name.len()));
        }
        reading.declare(Declaration::of(definition), span);
    }
    for (setting, in_json) in contents.settings {
        let own = in_scripts(&|script| script.setting(&setting));
        let span = place(own.or_else(|| in_scripts(&|script| script.list(&setting))), in_json);
        reading.declare(Declaration::of(setting), span);
    }
    for (base, text) in programs {
        reading.mentions.extend(mentions(text).map(|(name, span)| (name, moved(span, *base))));
    }
    reading.filling(&contents.name)
}

/// What a line `notation tree-sitter` declares, perhaps with an entry after it.
pub fn directive(entry: Option<&str>) -> Result<Declaration> {
    let Some(entry) = entry else { return Ok(Declaration::of(Marker)) };
    let mut all = prompt::entries(entry, 0..entry.len()).map_err(|error| Error::new(error.message()))?;
    let only = all.pop().filter(|_| all.is_empty());
    only.map(|(declaration, _)| declaration)
        .ok_or_else(|| Error::new("one entry of a grammar is expected here"))
}
