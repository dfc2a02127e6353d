//! `gramlab check`: the faults of grammar files, each checked in a session of its own.

use std::io;
use std::path::{Path, PathBuf};

use gramlab_core::Report;

use crate::printer::Printer;

/// Those of the files that are looked for in a folder.
const EXTENSIONS: [&str; 11] = ["gram", "y", "yy", "ypp", "g4", "bnf", "ebnf", "abnf", "pest", "eag", "sdf"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Grammars in any notation that `:load` takes, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Exit with status 1 after a warning too
    #[arg(long)]
    deny_warnings: bool,
}

pub fn check(arguments: &Arguments, all: &crate::Arguments, printer: &mut Printer) -> io::Result<()> {
    for path in &arguments.paths {
        let mut files = Vec::new();
        match path.is_dir() {
            true => grammars_in(path, &mut files)?,
            false => files.push(path.clone()),
        }
        if files.is_empty() && path.join("grammar.json").is_file() {
            files.push(path.clone());
        }
        if files.is_empty() {
            return Err(io::Error::other(format!("{} holds no grammar file", path.display())));
        }
        for file in &files {
            let mut session = crate::backend::session();
            let reports = crate::progress::during(session.interrupt(), || session.check(all.input(file)));
            for report in reports.iter() {
                printer.has_failed |=
                    arguments.deny_warnings && matches!(report, Report::Diagnostics(own) if own.warnings > 0);
                printer.print(report);
            }
        }
    }
    Ok(())
}

/// Checking it may run its `grammar.js`, so those of other tools and of installed packages must not count.
fn is_tree_sitter(folder: &Path) -> bool {
    let has = |file: &str, word: &str| {
        std::fs::read(folder.join(file))
            .is_ok_and(|bytes| String::from_utf8_lossy(&bytes).replace('\0', "").contains(word))
    };
    has("src/grammar.json", "\"rules\"") || has("grammar.js", "grammar(")
}

/// Hidden folders, and links to folders, are left out.
fn grammars_in(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let unreadable =
        |cause: io::Error| io::Error::other(format!("cannot read {}: {cause}", folder.display()));
    let mut entries =
        std::fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>).map_err(unreadable)?;
    if is_tree_sitter(folder) {
        files.push(folder.to_owned());
    }
    entries.sort_by_key(std::fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            let known = files.len();
            grammars_in(&path, files)?;
            if entry.file_name() == "node_modules" {
                files.extract_if(known.., |file| file.is_dir()).for_each(drop);
            }
        } else if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
        {
            files.push(path);
        }
    }
    Ok(())
}
