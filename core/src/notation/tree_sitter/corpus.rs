//! The corpus tests of a grammar: each a header between lines of `=`, a text, a line of `-`, and the expected tree.

use std::path::{Path, PathBuf};

use super::prepared::{Prepared, SymbolNumber};
use crate::source::{Result, Span, disk, identity, read_file};

#[derive(Clone, Debug, Default)]
pub struct Test {
    pub name: String,
    pub file: String,
    pub line: usize,
    pub text: String,
    /// On one line, as a parse writes it.
    pub tree: String,
    /// With `:error`, the text must have no tree.
    pub expects_error: bool,
    /// Why it is not to be run.
    pub obstacle: Option<&'static str>,
    languages: Vec<String>,
    platforms: Vec<String>,
}

/// The folder of a grammar's tests, and whether those that name no language are its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Corpus {
    folder: PathBuf,
    is_default: bool,
}

impl Corpus {
    /// Where several grammars share a repository, the tests are in the folder above them.
    pub fn beside(grammar: &Path) -> Option<Self> {
        let within = |root: &Path| {
            ["test/corpus", "corpus"].iter().map(|name| root.join(name)).find(|own| disk::is_folder(own))
        };
        if let Some(folder) = within(grammar) {
            return Some(Self { folder, is_default: true });
        }
        let root = grammar
            .parent()
            .filter(|_| grammar.file_name().is_some())
            .map_or(grammar.join(".."), Path::to_owned);
        let list: serde_json::Value =
            serde_json::from_str(&read_file(&root.join("tree-sitter.json")).ok()?.text).ok()?;
        let is_it = |entry: &serde_json::Value| {
            entry["path"]
                .as_str()
                .is_some_and(|path| identity(&root.join(path)) == identity(&grammar.join(".")))
        };
        let place = list["grammars"].as_array()?.iter().position(is_it)?;
        Some(Self { folder: within(&root)?, is_default: place == 0 })
    }

    /// Its folders and files, in order. Hidden ones are left out, and so are links back to a folder.
    pub fn paths(&self) -> Vec<PathBuf> {
        let (mut found, mut pending, mut folders) = (Vec::new(), vec![self.folder.clone()], Vec::new());
        while let Some(path) = pending.pop() {
            if disk::is_folder(&path) && !folders.contains(&identity(&path)) {
                folders.push(identity(&path));
                let mut entries = disk::entries(&path).unwrap_or_default();
                entries.retain(|entry| {
                    !entry.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".")
                });
                entries.sort();
                pending.extend(entries.into_iter().rev());
            }
            found.push(path);
        }
        found
    }

    pub fn tests(&self, language: &str) -> Result<Vec<Test>> {
        let mut tests = Vec::new();
        for path in self.paths().into_iter().filter(|path| disk::is_file(path)) {
            tests.extend(read(&path.display().to_string(), &read_file(&path)?.text));
        }
        tests.retain(|test| match &test.languages[..] {
            [] => self.is_default,
            languages => languages.iter().any(|own| own == language),
        });
        Ok(tests)
    }
}

/// What follows a row of at least three of a sign, if a line is one. A file can so tell its own rows from those of its texts.
fn suffix(line: &str, sign: char) -> Option<&str> {
    let rest = line.trim_start_matches(sign);
    (line.len() - rest.len() >= 3).then(|| rest.trim_end_matches(['\n', '\r']))
}

/// The lines of each header, with the suffix that all rows of the file have.
fn headers<'a>(lines: &[&'a str]) -> (Vec<Span>, &'a str) {
    let (mut found, mut own, mut at) = (Vec::new(), None, 0);
    while at < lines.len() {
        let opening = suffix(lines[at], '=');
        let is_inside = |line: &&&str| !line.starts_with(['=', '\n', '\r']);
        let length = opening.map_or(0, |_| lines[at + 1..].iter().take_while(is_inside).count());
        let closing = lines.get(at + 1 + length).and_then(|line| suffix(line, '='));
        if length > 0 && closing.is_some() {
            if *own.get_or_insert(opening) == opening && closing == opening {
                found.push(at..at + length + 2);
            }
            at += length + 1;
        }
        at += 1;
    }
    (found, own.flatten().unwrap_or_default())
}

fn read(file: &str, text: &str) -> Vec<Test> {
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (headers, own) = headers(&lines);
    if headers.is_empty() && text.contains("===") {
        let obstacle = Some("no header in this file stands between two lines of `===`");
        return vec![Test {
            name: "the whole file".to_owned(),
            file: file.to_owned(),
            line: 1,
            obstacle,
            ..Test::default()
        }];
    }
    let mut tests = Vec::new();
    for (number, header) in headers.iter().enumerate() {
        let body = &lines[header.end..headers.get(number + 1).map_or(lines.len(), |next| next.start)];
        let mut test = Test { file: file.to_owned(), line: header.start + 2, ..Test::default() };
        for line in &lines[header.start + 1..header.end - 1] {
            test.take_header(line.trim());
        }
        let rows = (0..body.len()).filter(|&at| suffix(body[at], '-') == Some(own));
        match rows.max_by_key(|&at| body[at].len()) {
            Some(divider) => {
                let text = body[..divider].concat();
                let text = text.strip_suffix('\n').unwrap_or(&text);
                test.text = text.strip_suffix('\r').unwrap_or(text).to_owned();
                let tree = body[divider + 1..].iter().filter(|line| !line.trim_start().starts_with(';'));
                test.tree = tree
                    .flat_map(|line| line.split_whitespace())
                    .collect::<Vec<_>>()
                    .join(" ")
                    .replace(" )", ")");
            }
            None => test.obstacle = Some("it has no line of `---`"),
        }
        if !test.expects_error
            && ["(ERROR", "(MISSING", "(UNEXPECTED"].iter().any(|node| test.tree.contains(node))
        {
            test.obstacle.get_or_insert("it needs error recovery");
        }
        tests.push(test);
    }
    tests
}

impl Test {
    /// A line of its name, or an attribute.
    fn take_header(&mut self, line: &str) {
        const OTHER_PLATFORM: &str = "it is for another platform";
        let argument =
            |name: &str| line.strip_prefix(name)?.strip_prefix('(')?.strip_suffix(')').map(str::trim);
        match line {
            ":skip" => self.obstacle = Some("it says `:skip`"),
            ":cst" => self.obstacle = Some("it expects a tree in the form of `:cst`"),
            ":error" => self.expects_error = true,
            ":fail-fast" => {}
            _ if let Some(language) = argument(":language") => self.languages.push(language.to_owned()),
            _ if let Some(platform) = argument(":platform") => {
                self.platforms.push(platform.to_owned());
                self.obstacle.take_if(|obstacle| *obstacle == OTHER_PLATFORM);
                if !self.platforms.iter().any(|own| own == std::env::consts::OS) {
                    self.obstacle.get_or_insert(OTHER_PLATFORM);
                }
            }
            _ if self.name.is_empty() => self.name = line.to_owned(),
            _ => self.name = format!("{} {line}", self.name),
        }
    }

    /// Whether its text may have a token: the expected tree has a node that can be that, or the nearest named one above it.
    pub fn may_hold(&self, grammar: &Prepared, token: SymbolNumber) -> bool {
        let has_node = |name: &str| self.tree.split(['(', ')', ' ']).any(|word| word == name);
        let (mut found, mut done) = (vec![token], 0);
        while let Some(&symbol) = found.get(done) {
            done += 1;
            let own = grammar.symbol(symbol);
            if self.expects_error
                || (own.is_named && has_node(&own.name))
                || (!own.is_named && grammar.extras.contains(&symbol))
            {
                return true;
            }
            for production in &grammar.productions {
                for step in production.steps.iter().filter(|step| step.symbol == symbol) {
                    match &grammar.labels[step.label].alias {
                        Some(alias) if alias.is_named && has_node(&alias.name) => return true,
                        Some(alias) if alias.is_named => {}
                        None if own.is_named => {}
                        _ if found.contains(&production.head) => {}
                        _ => found.push(production.head),
                    }
                }
            }
        }
        false
    }

    /// A test that names no field leaves them all unchecked.
    pub fn has_fields(&self) -> bool {
        self.tree.contains(": (")
    }
}
