//! The comments with which an export in EBNF begins. They say what that notation cannot, so that the file reads back as it was.

use crate::grammar::{LAYOUT, Scanning};

const BETWEEN: &str = "Between two tokens there may be ";
const WHITE_SPACE: &str = "white space";
const TOKENS: &str = "The tokens are ";
const SCANNER: &str = "The scanner is ";

pub struct Header<'a> {
    pub skips_white_space: bool,
    pub has_layout: bool,
    /// `None` if it names none.
    pub tokens: Option<Vec<&'a str>>,
    pub scanning: Scanning,
}

impl<'a> Header<'a> {
    pub fn read(text: &'a str) -> Option<Self> {
        let comment = |opening: &str| {
            let mut lines = text.trim_start().lines().take(3);
            lines.find_map(|line| {
                line.strip_prefix("/* ")?.strip_prefix(opening)?.trim_end().strip_suffix(". */")
            })
        };
        let (between, scanner) = (comment(BETWEEN)?, comment(SCANNER));
        Some(Self {
            skips_white_space: between.contains(WHITE_SPACE),
            has_layout: between.contains(LAYOUT),
            tokens: comment(TOKENS).map(|names| names.split(", ").collect()),
            scanning: Scanning::ALL
                .into_iter()
                .find(|scanning| Some(scanning.name()) == scanner)
                .unwrap_or_default(),
        })
    }

    pub fn write(&self) -> String {
        let between = match (self.skips_white_space, self.has_layout) {
            (true, true) => &format!("{WHITE_SPACE} and {LAYOUT}"),
            (true, false) => WHITE_SPACE,
            (false, true) => LAYOUT,
            (false, false) => "nothing",
        };
        let mut text = format!("/* {BETWEEN}{between}. */\n");
        if let Some(tokens) = &self.tokens {
            text += &format!("/* {TOKENS}{}. */\n", tokens.join(", "));
        }
        if self.scanning.name() != Scanning::Longest.name() {
            text += &format!("/* {SCANNER}{}. */\n", self.scanning.name());
        }
        text + "\n"
    }
}
