//! The files of a grammar: the one that is loaded, the lexer that it names, and all that those import.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::lexemes::Lexeme;
use super::outline::outline;
use super::tree::{Definition, Outline, is_caseless, option};
use crate::source::{Error, InputLimits, Result, Source, Span};

/// Gives the path and the text of the file with some name.
pub type Finder<'a> = &'a dyn Fn(&str) -> Result<(String, String)>;

pub struct File<'a> {
    pub name: Option<String>,
    pub text: Cow<'a, str>,
    pub outline: Outline,
    /// Where its offsets begin among those of a [`Reading`](crate::notation::Reading).
    pub base: usize,
}

/// A file and all that it imports, each after the one that imports it.
pub struct Family<'a> {
    pub files: Vec<File<'a>>,
}

/// A grammar, with the lexer that its `tokenVocab` names.
pub struct Families<'a> {
    pub grammar: Family<'a>,
    pub vocabulary: Option<Family<'a>>,
}

/// A rule with the text that it stands in.
#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub rule: &'a Definition,
    pub source: Source<'a>,
    /// That of its file.
    pub base: usize,
}

impl Located<'_> {
    /// A span of its text, among those of a [`Reading`](crate::notation::Reading).
    pub fn span(&self, own: &Span) -> Span {
        self.base + own.start..self.base + own.end
    }

    pub fn name(&self) -> &str {
        &self.rule.name.text
    }
}

impl File<'_> {
    pub fn source(&self) -> Source<'_> {
        Source { file: self.name.as_deref(), text: &self.text }
    }

    pub fn option(&self, name: &str) -> Option<&Lexeme> {
        option(&self.outline.options, name)
    }

    fn companion(&self, name: &Lexeme, find: Finder<'_>) -> Result<File<'static>> {
        let file_name = format!("{}.g4", name.text.trim_matches('\''));
        let (path, text) =
            find(&file_name).map_err(|error| error.at(name.span.clone()).locate(self.source()))?;
        let outline =
            outline(&text, 0).map_err(|error| error.locate(Source { file: Some(&path), text: &text }))?;
        Ok(File { name: Some(path), text: text.into(), outline, base: 0 })
    }
}

impl<'a> Families<'a> {
    pub fn read(source: Source<'a>, start: usize, find: Finder<'_>) -> Result<Self> {
        let (name, text) = (source.file.map(str::to_owned), source.text.into());
        let grammar = Family::new(File { name, text, outline: outline(source.text, start)?, base: 0 }, find)?;
        let lexer = grammar.top().option("tokenVocab").map(|name| grammar.top().companion(name, find));
        let vocabulary = lexer.map(|lexer| Family::new(lexer?, find)).transpose()?;
        Ok(Self { grammar, vocabulary })
    }

    /// The lexer comes first.
    pub fn each(&self) -> impl Iterator<Item = &Family<'a>> {
        self.vocabulary.iter().chain([&self.grammar])
    }
}

impl<'a> Family<'a> {
    fn new(top: File<'a>, find: Finder<'_>) -> Result<Self> {
        let (mut files, mut pending) = (Vec::<File<'a>>::new(), vec![top]);
        while let Some(file) = pending.pop() {
            if files.iter().any(|known| known.outline.name == file.outline.name) {
                continue;
            }
            if files.len() == 4 * InputLimits::now().load_depth {
                return Err(Error::new(format!("this grammar imports more than {} others", files.len())));
            }
            for name in file.outline.imports.iter().rev() {
                pending.push(file.companion(name, find)?);
            }
            files.push(file);
        }
        Ok(Self { files })
    }

    pub fn top(&self) -> &File<'a> {
        &self.files[0]
    }

    /// That of its module.
    pub fn name(&self) -> &str {
        &self.top().outline.name
    }

    pub fn is_caseless(&self) -> bool {
        is_caseless(&self.top().outline.options).unwrap_or(false)
    }

    /// The names of the modes after the first, in the order of their numbers.
    pub fn modes(&self) -> Vec<&str> {
        let mut modes = Vec::new();
        for mode in self.files.iter().flat_map(|file| &file.outline.modes) {
            if !modes.contains(&&*mode.text) {
                modes.push(&*mode.text);
            }
        }
        modes
    }

    /// The rules of the lexer or of the parser, without those that an importer overrides.
    pub fn rules(&self, is_lexical: bool) -> Result<Vec<Located<'_>>> {
        let (mut owners, mut rules) = (FxHashMap::default(), Vec::new());
        for (number, file) in self.files.iter().enumerate() {
            for rule in file.outline.rules.iter().filter(|rule| rule.name.is_token_name() == is_lexical) {
                match owners.get(&rule.name.text) {
                    Some(&owner) if owner == number => {
                        let error = rule.name.error(format!("{} is defined twice", rule.name.text));
                        return Err(error.locate(file.source()));
                    }
                    Some(_) => {}
                    None => {
                        owners.insert(&rule.name.text, number);
                        rules.push(Located { rule, source: file.source(), base: file.base });
                    }
                }
            }
        }
        Ok(rules)
    }
}
