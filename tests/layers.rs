//! Each folder of the core uses only those above it in the table of `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn folders_use_only_those_above_them() {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let table = page.split("\n## ").find(|section| section.starts_with("Layers")).unwrap();
    let layers: Vec<&str> =
        table.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    for folder in
        fs::read_dir("core/src").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir())
    {
        let own =
            layers.iter().position(|layer| folder.ends_with(layer)).expect("each folder is in the table");
        for file in sources(&folder) {
            let text = fs::read_to_string(&file).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    let used = layers
                        .iter()
                        .position(|layer| path.split(|c: char| !c.is_alphabetic()).next() == Some(layer));
                    assert!(used.is_some_and(|used| used <= own), "{}: {line}", file.display());
                }
            }
        }
    }
}
