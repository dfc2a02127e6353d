//! Each folder of the core uses only those above it in the table of `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn layers() -> Vec<String> {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("Layers")).unwrap();
    table.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).map(str::to_owned).collect()
}

/// The lines of a folder's files that are not comments, each with its file.
fn code(folder: &str) -> Vec<(PathBuf, String)> {
    let mut lines = Vec::new();
    for file in sources(&Path::new("core/src").join(folder)) {
        for line in fs::read_to_string(&file).unwrap().lines() {
            if !line.trim_start().starts_with("//") {
                lines.push((file.clone(), line.to_owned()));
            }
        }
    }
    lines
}

#[test]
fn the_engine_names_no_notation() {
    for layer in layers().iter().take_while(|&layer| layer != "notation") {
        for (file, line) in code(layer) {
            let line = line.to_lowercase();
            let mut words = line.split(|c: char| !c.is_alphabetic());
            let is_named =
                ["sdf", "yacc", "bison", "antlr", "asfix", "sitter"].iter().any(|name| line.contains(name))
                    || words.any(|word| word == "flex" || word == "eag");
            assert!(!is_named, "{}: {line}", file.display());
        }
    }
}

#[test]
fn notations_know_no_tables() {
    for (file, line) in code("notation") {
        assert!(
            !line.contains("crate::table") && !line.contains("crate::parse"),
            "{}: {line}",
            file.display()
        );
    }
}

#[test]
fn folders_use_only_those_above_them() {
    let layers = layers();
    for folder in
        fs::read_dir("core/src").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir())
    {
        let own =
            layers.iter().position(|layer| folder.ends_with(layer)).expect("each folder is in the table");
        for file in sources(&folder) {
            let text = fs::read_to_string(&file).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    let used = layers.iter().position(|layer| {
                        path.split(|c: char| !c.is_alphabetic()).next() == Some(layer.as_str())
                    });
                    assert!(used.is_some_and(|used| used <= own), "{}: {line}", file.display());
                }
            }
        }
    }
}
