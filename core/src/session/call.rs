//! One command line, cut into its command, its options and its text.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::commands::{Argument, Command};
use crate::notation::native::Reader;
use crate::report::Warning;
use crate::source::{Error, Result, Source, Span, did_you_mean};

pub struct Call<'a> {
    pub command: &'static Command,
    pub source: Source<'a>,
    /// The whole line.
    pub span: Span,
    options: Vec<(&'static str, Span)>,
    /// The word before the text, for a command that takes one.
    pub word: Span,
    pub text: Span,
    /// What relative paths start from, inside a file.
    pub folder: Option<&'a Path>,
    /// Whether its cell has run before with the same text.
    pub is_repeat: bool,
    /// About the encoding of the file that the command has read.
    pub guess: Cell<Option<Warning>>,
}

impl<'a> Call<'a> {
    /// Takes further lines from `reader` if the text is `<<END`.
    pub fn read(source: Source<'a>, span: Span, reader: &mut Reader<'_>) -> Result<Self> {
        let mut rest = span.clone();
        let name = take_word(source.text, &mut rest);
        let command =
            Command::named(&source.text[name.start + 1..name.end]).map_err(|error| error.at(name))?;
        let mut call = Self {
            command,
            source,
            span,
            options: Vec::new(),
            word: 0..0,
            text: rest,
            folder: None,
            is_repeat: false,
            guess: Cell::default(),
        };
        let are_over = call.read_options()?;
        if matches!(command.argument, Argument::CountAndText | Argument::WordAndPath(_)) {
            call.word = take_word(source.text, &mut call.text);
            if !are_over {
                call.read_options()?;
            }
        }
        if let Some(marker) = call.text().trim_end().strip_prefix("<<")
            && !marker.is_empty()
            && marker.chars().all(|c| c.is_alphanumeric() || c == '_')
        {
            call.text = reader.lines_until(call.text.start + 2..call.text.start + 2 + marker.len())?;
        }
        // Options may also follow a number or a word, since no text is at stake.
        if matches!(command.argument, Argument::Number | Argument::Word(_)) && !call.text().starts_with('#') {
            let word = take_word(source.text, &mut call.text);
            call.read_options()?;
            let is_over = call.text().is_empty() || call.text().starts_with('#');
            call.text = if is_over { word } else { word.start..call.text.end };
        }
        if matches!(command.argument, Argument::None)
            && !call.text().is_empty()
            && !call.text().starts_with('#')
        {
            return Err(call.usage_error(format!("`:{}` takes no text", command.name)).at(call.text));
        }
        Ok(call)
    }

    /// Says whether `--` ended them.
    fn read_options(&mut self) -> Result<bool> {
        let text = self.source.text;
        while self.text().starts_with("--") {
            let mut word = take_word(text, &mut self.text);
            if word.len() == 2 {
                return Ok(true);
            }
            let joined = text[word.clone()].find('=').map(|at| word.start + at);
            if let Some(sign) = joined {
                (word.end, self.text.start) = (sign, sign + 1);
            }
            let name = &text[word.clone()];
            let Some(option) = self.command.options.iter().find(|option| option.name == name) else {
                let known = self.command.options.iter().map(|option| option.name);
                let error = self.usage_error(format!("`:{}` has no option `{name}`", self.command.name));
                let escape = self
                    .command
                    .argument
                    .is_text()
                    .then(|| "put `--` before a text that starts with `--`".to_owned());
                return Err(error.at(word).with_help(escape).with_help(did_you_mean(name, known)));
            };
            let value = if option.value.is_some() || joined.is_some() {
                take_word(text, &mut self.text)
            } else {
                word.clone()
            };
            if value.is_empty() || (option.value.is_none() && joined.is_some()) {
                return Err(self
                    .usage_error(format!("this option is written `{}`", option.usage()))
                    .at(word));
            }
            self.options.push((option.name, value));
        }
        Ok(false)
    }

    pub fn text(&self) -> &'a str {
        &self.source.text[self.text.clone()]
    }

    /// The text as a name or a path: trimmed, and without quotes around it.
    pub fn name(&self) -> Option<&'a str> {
        Some(unquoted(self.text().trim())).filter(|name| !name.is_empty())
    }

    pub fn option(&self, name: &str) -> Option<&'a str> {
        self.options
            .iter()
            .rfind(|(option, _)| *option == name)
            .map(|(_, value)| unquoted(&self.source.text[value.clone()]))
    }

    /// Runs `check` on an option's value, and points any error at it.
    pub fn checked<T>(&self, name: &str, check: impl FnOnce(Option<&'a str>) -> Result<T>) -> Result<T> {
        let span =
            self.options.iter().rfind(|(option, _)| *option == name).map_or(&self.span, |(_, value)| value);
        check(self.option(name)).map_err(|error| error.at(span.clone()))
    }

    /// The text as a number, if there is a text.
    pub fn number(&self, range: RangeInclusive<usize>) -> Result<Option<usize>> {
        self.name()
            .map(|digits| number(digits, range))
            .transpose()
            .map_err(|error| error.at(self.text.clone()))
    }

    pub fn option_number(&self, name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>> {
        self.checked(name, |digits| digits.map(|digits| number(digits, range)).transpose())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        match (name.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.folder.unwrap_or(Path::new("")).join(name),
        }
    }

    pub fn usage_error(&self, message: impl Into<String>) -> Error {
        Error::new(message).with_help(format!("it is written `{}`", self.command.usage()))
    }
}

fn number(digits: &str, range: RangeInclusive<usize>) -> Result<usize> {
    let most = if *range.end() == usize::MAX { "on".to_owned() } else { format!("to {}", range.end()) };
    let number = digits.replace([',', '_'], "").parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| Error::new(format!("a number from {} {most} is expected here", range.start())))
}

/// Takes one word, or a text in double quotes, and the blanks after it.
fn take_word(text: &str, rest: &mut Span) -> Span {
    let line = &text[rest.clone()];
    let quoted = line.strip_prefix('"').and_then(|inner| inner.find('"')).map(|length| length + 2);
    let length = quoted.or(line.find(char::is_whitespace)).unwrap_or(line.len());
    let word = rest.start..rest.start + length;
    rest.start = rest.end - line[length..].trim_start().len();
    word
}

fn unquoted(text: &str) -> &str {
    ['"', '\'', '`'].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text)
}
