//! ANTLR 4 grammars. Each file becomes a module with its grammar's name, which holds the rules of its
//! imports too, since its own override those. A parser's `tokenVocab` becomes a module that it imports.

mod lexer;
mod outline;
mod parser;

use std::borrow::Cow;

use super::{Companions, Reading};
use crate::grammar::{Action, Declaration};
use crate::source::{Error, InputLimits, Result, Source, Span};
use outline::{Definition, Lexeme, Outline};

/// A file of the grammar.
struct File<'a> {
    name: Option<String>,
    text: Cow<'a, str>,
    outline: Outline,
    /// Where its offsets begin among those of the [`Reading`].
    base: usize,
}

/// A file and all that it imports, each after the one that imports it.
struct Family<'a>(Vec<File<'a>>);

/// A rule with its file.
#[derive(Clone, Copy)]
struct Located<'a> {
    rule: &'a Definition,
    file: &'a File<'a>,
}

pub fn read(source: Source<'_>, start: usize, companions: &Companions) -> Result<Reading> {
    let top = File {
        name: source.file.map(str::to_owned),
        text: source.text.into(),
        outline: outline::outline(source.text, start)?,
        base: 0,
    };
    let mut grammar = Family::new(top, companions)?;
    let mut vocabulary = grammar.0[0]
        .option("tokenVocab")
        .map(|name| Family::new(grammar.0[0].companion(name, companions)?, companions))
        .transpose()?;
    let mut reading = Reading::default();
    for file in grammar.0.iter_mut().skip(1).chain(vocabulary.iter_mut().flat_map(|family| &mut family.0)) {
        file.base = reading.include(source.text.len(), file.name.clone().unwrap_or_default(), &file.text);
    }
    let mut tokens = lexer::Tokens::default();
    if let Some(vocabulary) = &vocabulary {
        vocabulary.open(&mut reading);
        tokens.declare(vocabulary, &mut reading)?;
    }
    grammar.open(&mut reading);
    if let Some((vocabulary, option)) = vocabulary.as_ref().zip(grammar.0[0].option("tokenVocab")) {
        reading
            .declare(Declaration::Import(vocabulary.0[0].outline.name.as_str().into()), option.span.clone());
    }
    tokens.declare(&grammar, &mut reading)?;
    parser::declare(&grammar, &tokens, &mut reading)?;
    Ok(reading)
}

impl File<'_> {
    fn source(&self) -> Source<'_> {
        Source { file: self.name.as_deref(), text: &self.text }
    }

    fn span(&self, own: &Span) -> Span {
        self.base + own.start..self.base + own.end
    }

    fn option(&self, name: &str) -> Option<&Lexeme> {
        self.outline.options.iter().find(|(key, _)| key.text == name).map(|(_, value)| value)
    }

    fn companion(&self, name: &Lexeme, companions: &Companions) -> Result<File<'static>> {
        let file_name = format!("{}.g4", name.text.trim_matches('\''));
        let (path, text) =
            companions.find(&file_name).map_err(|error| error.at(name.span.clone()).locate(self.source()))?;
        let outline = outline::outline(&text, 0)
            .map_err(|error| error.locate(Source { file: Some(&path), text: &text }))?;
        Ok(File { name: Some(path), text: text.into(), outline, base: 0 })
    }
}

impl<'a> Family<'a> {
    fn new(top: File<'a>, companions: &Companions) -> Result<Self> {
        let (mut files, mut pending) = (Vec::<File<'a>>::new(), vec![top]);
        while let Some(file) = pending.pop() {
            if files.iter().any(|known| known.outline.name == file.outline.name) {
                continue;
            }
            if files.len() == 4 * InputLimits::now().load_depth {
                return Err(Error::new(format!("this grammar imports more than {} others", files.len())));
            }
            for name in file.outline.imports.iter().rev() {
                pending.push(file.companion(name, companions)?);
            }
            files.push(file);
        }
        Ok(Self(files))
    }

    /// Begins the module, and passes on the warnings of its files.
    fn open(&self, reading: &mut Reading) {
        reading.push(Action::Open(self.0[0].outline.name.as_str().into()), 0..0);
        reading.push(Action::Clear, 0..0);
        for file in &self.0 {
            let base = file.option("superClass").map(|name| {
                (format!("what {} does to the parser or lexer is left out", name.text), name.span.clone())
            });
            base.iter()
                .chain(&file.outline.warnings)
                .for_each(|(message, span)| reading.warn_in(file.source(), message.clone(), span.clone()));
        }
    }

    /// The rules of the lexer or of the parser, without those that an importer overrides.
    fn rules(&self, is_lexical: bool) -> Result<Vec<Located<'_>>> {
        let mut owners = rustc_hash::FxHashMap::default();
        let mut rules = Vec::new();
        for (number, file) in self.0.iter().enumerate() {
            for rule in file.outline.rules.iter().filter(|rule| rule.name.is_token_name() == is_lexical) {
                match owners.get(&rule.name.text) {
                    Some(&owner) if owner == number => {
                        return Err(rule
                            .name
                            .error(format!("{} is defined twice", rule.name.text))
                            .locate(file.source()));
                    }
                    Some(_) => {}
                    None => {
                        owners.insert(&rule.name.text, number);
                        rules.push(Located { rule, file });
                    }
                }
            }
        }
        Ok(rules)
    }
}
