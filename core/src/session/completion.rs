//! What can be typed next, and help on the word under a cursor. Both come from the command table.

use std::path::{Path, PathBuf};

use super::Session;
use super::commands::{Argument, Command, SETTINGS, commands, help_on, help_topics};
use super::continuations::candidates;
use super::loading::BUILT_IN;
use super::parsing::FORMATS;
use crate::grammar::{Declaration, Name, Scanning};
use crate::notation::Notation;
use crate::notation::Variant;
use crate::notation::native::{ATTRIBUTES, KEYWORDS};
use crate::report::Report;
use crate::source::disk;

/// The commands whose text begins where a sentence does.
const SENTENCES: [&str; 7] = ["parse", "example", "complete", "format", "open", "trace", "derive"];

/// The ways to finish the word before a cursor.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Completions {
    /// The byte at which that word starts.
    pub start: usize,
    /// Whole words to put in its place, sorted.
    pub candidates: Vec<String>,
}

fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    words.into_iter().map(str::to_owned).collect()
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "_-'′".contains(c)
}

impl Session {
    /// Completes commands, options, paths, modules, symbols, and the text of a `:parse`. `cursor` is a byte offset.
    pub fn complete(&mut self, text: &str, cursor: usize) -> Completions {
        let before = &text[..text.floor_char_boundary(cursor)];
        if let Some(completions) = self.complete_sentence(before) {
            return completions;
        }
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default().trim_start();
        let mut word = line.rsplit(char::is_whitespace).next().unwrap_or_default();
        let earlier: Vec<&str> = line[..line.len() - word.len()].split_whitespace().collect();
        let mut candidates = match earlier.first().and_then(|first| first.strip_prefix(':')) {
            None if earlier.is_empty() && word.starts_with(':') => {
                commands().map(|command| format!(":{}", command.name)).collect()
            }
            None if earlier.is_empty() && word.starts_with('%') => {
                Notation::names().map(|name| format!("%%{name}")).collect()
            }
            Some(name) => Command::named(name)
                .map_or(Vec::new(), |command| self.arguments(command, &earlier[1..], word)),
            None => {
                let name = word.rsplit(|c| !is_in_name(c)).next().unwrap_or_default();
                let is_attribute = word[..word.len() - name.len()].ends_with('{');
                word = name;
                if is_attribute {
                    [owned(ATTRIBUTES), self.symbols(None)].concat()
                } else {
                    self.declaration_words(&earlier)
                }
            }
        };
        candidates.retain(|candidate| candidate.starts_with(word) && !candidate.contains(char::is_control));
        candidates.sort_unstable();
        candidates.dedup();
        Completions { start: before.len() - word.len(), candidates }
    }

    /// What the grammar allows next, if the cursor is in a whole text that has no error so far.
    fn complete_sentence(&mut self, before: &str) -> Option<Completions> {
        let line_starts = [0].into_iter().chain(before.match_indices('\n').map(|(at, _)| at + 1));
        let line =
            line_starts.rev().map(|start| before[start..].trim_start()).find(|rest| rest.starts_with(':'))?;
        let (name, mut text) = line[1..].split_once(' ')?;
        let command = Command::named(name).ok().filter(|command| SENTENCES.contains(&command.name))?;
        let mut options = Vec::new();
        while let Some(rest) = text.trim_start_matches(' ').strip_prefix("--") {
            let (name, rest) = rest.split_once(' ')?;
            let takes_value =
                command.options.iter().any(|option| option.name[2..] == *name && option.value.is_some());
            let value;
            (value, text) = if takes_value { rest.trim_start().split_once(' ')? } else { ("", rest) };
            options.push((name, value));
            if name.is_empty() {
                break;
            }
        }
        if let Some((first, rest)) = text.split_once('\n') {
            let marker = first.trim().strip_prefix("<<")?;
            text = Some(rest).filter(|rest| rest.lines().all(|line| line.trim() != marker))?;
        }
        let option = |wanted: &str| options.iter().find(|(name, _)| *name == wanted).map(|&(_, value)| value);
        let variant =
            Variant { has_holes: option("holes").is_some() || command.name == "open", ..Variant::PLAIN };
        self.workspace.budget.begin();
        let module = self.module_number(option("in")).ok().filter(|_| text != "-")?;
        let (start, candidates) =
            candidates(&mut self.workspace.parser_for(module, option("as"), variant).ok()?, text).ok()?;
        let candidates = candidates.into_iter().filter(|word| !word.contains(char::is_control)).collect();
        Some(Completions { start: before.len() - text.len() + start, candidates })
    }

    /// Help on the command of the line at `cursor`, or the rules of the symbol there.
    pub fn inspect(&self, text: &str, cursor: usize) -> Option<Report> {
        let (before, after) = text.split_at(text.floor_char_boundary(cursor));
        let word = &text[before.trim_end_matches(is_in_name).len()
            ..text.len() - after.trim_start_matches(is_in_name).len()];
        let line = &text[before.rfind('\n').map_or(0, |at| at + 1)..];
        let first = line.split_whitespace().next()?;
        let rules = || self.listing(self.module_number(None).ok()?, Some(word), false).ok().map(Report::from);
        let help = |topic| help_on(topic).ok().map(Report::from);
        match first.strip_prefix(':') {
            Some(command) if command == word => help(command),
            Some(command) => rules().or_else(|| help(command)),
            None => rules().or_else(|| help(word)),
        }
    }

    fn declaration_words(&self, earlier: &[&str]) -> Vec<String> {
        match earlier {
            [] => [owned(KEYWORDS), self.symbols(None)].concat(),
            ["module"] | ["import", ..] => self.module_names(),
            ["scanner"] => owned(Scanning::ALL.map(Scanning::name)),
            ["priority", ..] => {
                let rules = self.grammar().modules().iter().flat_map(|module| module.declarations());
                let labels = rules.filter_map(|rule| {
                    if let Declaration::Rule(_, attributes) = rule {
                        attributes.label.as_deref()
                    } else {
                        None
                    }
                });
                [owned(labels), self.symbols(None)].concat()
            }
            _ => self.symbols(None),
        }
    }

    fn arguments(&self, command: &Command, earlier: &[&str], word: &str) -> Vec<String> {
        let module = earlier.windows(2).find(|pair| pair[0] == "--in").map(|pair| pair[1]);
        let option = command.options.iter().find(|option| earlier.last() == Some(&option.name));
        match option.and_then(|option| option.value).unwrap_or(command.argument) {
            _ if word.starts_with('-') => owned(command.options.iter().map(|option| option.name)),
            Argument::None | Argument::Number => Vec::new(),
            Argument::WordAndPath(_) if earlier.len() > 2 * usize::from(module.is_some()) => {
                paths(&self.folder, word)
            }
            Argument::Word(words) | Argument::WordAndPath(words) => {
                owned(words().into_iter().map(|(word, _)| word))
            }
            Argument::Module => self.module_names(),
            Argument::Symbol | Argument::State => self.symbols(module),
            Argument::Declaration => {
                self.declaration_words(if module.is_some() { &earlier[2..] } else { earlier })
            }
            Argument::Path | Argument::Folder => paths(&self.folder, word),
            Argument::Format => owned(FORMATS),
            Argument::Notation => owned(Notation::names()),
            Argument::BuiltIn => owned(BUILT_IN.iter().map(|example| example.name)),
            Argument::Topic => owned(help_topics()),
            Argument::Setting => match earlier.first() {
                None => owned(SETTINGS.iter().map(|setting| setting.name)),
                Some(name) => owned(
                    SETTINGS
                        .iter()
                        .filter(|setting| setting.name == *name)
                        .flat_map(|setting| setting.words)
                        .copied(),
                ),
            },
            Argument::CountAndText if earlier.is_empty() => {
                owned(["conflicts", "infinite", "same", "ll1", "lr0", "slr1", "lalr1", "lr1"])
            }
            Argument::Text | Argument::CountAndText => {
                let rules = self
                    .module_number(module)
                    .map_or(&[][..], |module| &self.workspace.syntax(module).lexicon.rules);
                owned(
                    rules
                        .iter()
                        .filter(|rule| rule.terminal().is_some() && !rule.is_inner)
                        .filter_map(|rule| rule.matcher.text()),
                )
            }
        }
    }

    fn module_names(&self) -> Vec<String> {
        self.grammar().modules().iter().map(|module| Name(&module.name).to_string()).collect()
    }

    fn symbols(&self, module: Option<&str>) -> Vec<String> {
        let names = |module| {
            owned(
                self.workspace
                    .syntax(module)
                    .named_symbols()
                    .map(|(_, name)| name)
                    .filter(|name| !name.starts_with('/')),
            )
        };
        self.module_number(module).map_or(Vec::new(), names)
    }
}

fn paths(base: &Path, word: &str) -> Vec<String> {
    let (folder, name) = word.split_at(word.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let home = folder.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
    let entries = disk::entries(&home.unwrap_or_else(|| Path::new(".").join(base).join(folder)));
    let spelled = |entry: &PathBuf| {
        let file =
            entry.file_name()?.to_str().filter(|file| !file.starts_with('.') || name.starts_with('.'))?;
        Some(format!("{folder}{file}{}", if disk::is_folder(entry) { "/" } else { "" }))
    };
    entries.unwrap_or_default().iter().filter_map(spelled).collect()
}
