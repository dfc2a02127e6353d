//! Cuts a Flex file into its options, its rules and its code, line by line as Flex does.

use super::pattern::{self, Context, Pattern, name_in};
use crate::grammar::{FIRST_MODE, Text};
use crate::notation::c::opaque_length;
use crate::source::{Error, Result, Span, did_you_mean};

const BLANKS: [char; 3] = [' ', '\t', '\u{A0}'];

pub struct Outline<'a> {
    pub text: &'a str,
    /// Each start condition, and whether it is exclusive.
    pub conditions: Vec<(Text, bool)>,
    pub patterns: Context<'a>,
    /// Whether a character that no rule matches is skipped.
    pub has_default_rule: bool,
    /// What stands for `yy` in the names that other files see.
    pub prefix: Option<&'a str>,
    /// The code of the first section, that before the first rule, and the last section.
    pub prologue: Vec<Span>,
    pub entry: Vec<Span>,
    pub epilogue: Span,
    /// The `%%` before the rules.
    pub separator: Span,
    pub rules: Vec<Rule>,
}

#[derive(Clone)]
pub struct Rule {
    /// The numbers of its start conditions, if it names some.
    pub conditions: Option<Vec<usize>>,
    /// `None` for `<<EOF>>`.
    pub pattern: Option<Pattern>,
    /// That of the pattern, and of all from its start conditions to the end of its own action or `|`.
    pub span: Span,
    pub extent: Span,
    /// That of a later rule, if it shares one.
    pub action: Span,
    /// Where the outermost block of start conditions around it opens.
    pub block: Option<usize>,
}

struct Reader<'a> {
    outline: Outline<'a>,
    at: usize,
    /// The start conditions of each open block, with its opening.
    blocks: Vec<(Vec<usize>, Span)>,
    /// How many of the last rules wait for the action of the next.
    waiting: usize,
}

/// Its lines must end with `\n` or `\r\n`.
pub fn outline(text: &str) -> Result<Outline<'_>> {
    let outline = Outline {
        text,
        conditions: vec![(FIRST_MODE.into(), false)],
        patterns: Context::default(),
        has_default_rule: true,
        prefix: None,
        prologue: Vec::new(),
        entry: Vec::new(),
        epilogue: text.len()..text.len(),
        separator: 0..0,
        rules: Vec::new(),
    };
    let mut reader = Reader { outline, at: 0, blocks: Vec::new(), waiting: 0 };
    while !reader.rest().starts_with("%%") {
        if reader.rest().is_empty() {
            return Err(
                Error::new("no `%%` line starts the rules of this Flex file").at(text.len()..text.len())
            );
        }
        reader.definition()?;
    }
    reader.outline.separator = reader.at..reader.at + 2;
    reader.line();
    while !reader.rest().is_empty() && !reader.rest().starts_with("%%") {
        reader.rule_or_code()?;
    }
    reader.line();
    reader.outline.epilogue.start = reader.at;
    match (reader.blocks.pop(), reader.outline.rules.last().filter(|_| reader.waiting > 0)) {
        (Some((_, opening)), _) => Err(Error::new("this block of rules is never closed").at(opening)),
        (_, Some(last)) => {
            Err(Error::new("no rule follows whose action this one could share").at(last.span.clone()))
        }
        _ => Ok(reader.outline),
    }
}

impl Rule {
    pub fn shares_action(&self) -> bool {
        self.action.start > self.extent.end
    }
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.outline.text[self.at..]
    }

    /// Goes to the next line, and gives the rest of this one without its end.
    fn line(&mut self) -> Span {
        let (start, line) = (self.at, self.rest().split_inclusive('\n').next().unwrap_or_default());
        self.at += line.len();
        start..start + line.trim_end().len()
    }

    fn pass(&mut self, is_passed: impl Fn(char) -> bool) {
        self.at = self.outline.text.len() - self.rest().trim_start_matches(is_passed).len();
    }

    fn pass_blanks(&mut self) {
        self.pass(|letter| BLANKS.contains(&letter));
    }

    fn takes(&mut self, sign: &str) -> bool {
        let is_next = self.rest().starts_with(sign);
        self.at += if is_next { sign.len() } else { 0 };
        is_next
    }

    fn error(&self, message: &str) -> Error {
        Error::new(message).at(self.at..self.at + self.rest().lines().next().map_or(0, str::len))
    }

    /// Takes code up to the first line end that is in no braces and no comment.
    fn code(&mut self) -> Result<Span> {
        let (start, bytes, mut open) = (self.at, self.outline.text.as_bytes(), Vec::new());
        while let Some(&byte) = bytes.get(self.at).filter(|&&byte| byte != b'\n' || !open.is_empty()) {
            match byte {
                b'{' => open.push(self.at),
                b'}' => drop(open.pop()),
                _ => {}
            }
            self.at += opaque_length(&bytes[self.at..]).unwrap_or(1);
        }
        if let Some(&first) = open.first() {
            return Err(Error::new("this `{` is never closed").at(first..first + 1));
        }
        let end = start + self.outline.text[start..self.at].trim_end().len();
        self.line();
        Ok(start..end)
    }

    /// Takes what is between `%{` and `%}`, and the rest of that line.
    fn enclosed(&mut self) -> Result<Span> {
        let is_closer = |&(at, _): &(usize, &str)| {
            let (before, after) = (self.rest()[..at].trim_end_matches(BLANKS), &self.rest()[at + 2..]);
            before.ends_with('\n') || after.lines().next().is_none_or(|rest| rest.trim().is_empty())
        };
        let closer = self.rest().match_indices("%}").find(is_closer).map(|(at, _)| at.max(2));
        let inside = self.at + 2..self.at + closer.ok_or_else(|| self.error("no `%}` closes this code"))?;
        self.at = inside.end;
        self.line();
        Ok(inside)
    }

    /// Takes a line, with all of a comment that begins in it.
    fn commented_line(&mut self) -> Span {
        let (start, bytes) = (self.at, self.outline.text.as_bytes());
        while bytes.get(self.at).is_some_and(|&byte| byte != b'\n') {
            self.at += opaque_length(&bytes[self.at..]).unwrap_or(1);
        }
        start..self.line().start
    }

    /// Lines of code that follow one another are one piece.
    fn indented(&mut self, is_entry: bool) {
        let start = self.commented_line().start;
        let pieces = if is_entry { &mut self.outline.entry } else { &mut self.outline.prologue };
        let start = pieces.pop_if(|last| last.end == start).map_or(start, |last| last.start);
        pieces.push(start..self.at);
    }

    fn definition(&mut self) -> Result<()> {
        let (rest, name) = (self.rest(), name_in(self.rest()));
        if rest.starts_with("%{") {
            let code = self.enclosed()?;
            self.outline.prologue.push(code);
        } else if rest.starts_with("%top") {
            self.pass(|letter| letter != '{');
            let code = self.code()?;
            let inside =
                self.outline.text[code.clone()].rfind('}').map(|end| code.start + 1..code.start + end);
            self.outline.prologue.extend(inside);
        } else if rest.starts_with(BLANKS)
            || rest.starts_with(['\r', '\n'])
            || rest.starts_with("/*")
            || rest.starts_with("//")
        {
            self.indented(false);
        } else if rest.starts_with('%') {
            self.directive()?;
        } else if rest.strip_prefix('#').is_some_and(|rest| rest.trim_start().starts_with("line")) {
            self.line();
        } else if !name.is_empty()
            && rest.lines().next().is_some_and(|line| !line[name.len()..].trim().is_empty())
        {
            self.at += name.len();
            self.pass_blanks();
            let line = self.line();
            self.outline.patterns.definitions.insert(name, without_comment(self.outline.text, line));
        } else {
            return Err(self
                .error("a definition, an option or `%%` is expected here")
                .hint("a definition is a name, a space and a pattern"));
        }
        Ok(())
    }

    fn directive(&mut self) -> Result<()> {
        let whole = self.commented_line();
        let line = self.outline.text[whole.clone()].split("/*").next().unwrap_or_default();
        let mut words = line
            .split(|letter: char| letter.is_whitespace() || ",=".contains(letter))
            .filter(|word| !word.is_empty());
        let directive = words.next().unwrap_or_default().to_lowercase();
        let outline = &mut self.outline;
        match &*directive {
            "%option" => {
                while let Some(word) = words.next() {
                    // Each `no` turns it round.
                    let name = word.trim_start_matches("no");
                    let is_on = (word.len() - name.len()) % 4 == 0;
                    match name {
                        "caseless" | "case-insensitive" => outline.patterns.is_caseless = is_on,
                        "caseful" | "case-sensitive" => outline.patterns.is_caseless = !is_on,
                        "lex-compat" => outline.patterns.is_lex = is_on,
                        "posix-compat" => outline.patterns.is_posix = is_on,
                        "default" => outline.has_default_rule = is_on,
                        "prefix" => outline.prefix = words.next().map(|own| own.trim_matches('"')),
                        _ => {}
                    }
                }
            }
            // The single letters are the sizes of tables, which only the first Lex needed.
            "%array" | "%pointer" | "%a" | "%c" | "%e" | "%k" | "%n" | "%o" | "%p" | "%r" => {}
            kind if kind.starts_with("%s") || kind.starts_with("%x") => {
                outline.conditions.extend(words.map(|name| (name.into(), kind.starts_with("%x"))));
            }
            other => return Err(Error::new(format!("Flex has no directive `{other}`")).at(whole)),
        }
        Ok(())
    }

    fn rule_or_code(&mut self) -> Result<()> {
        let is_before_rules = self.outline.rules.is_empty() && self.blocks.is_empty();
        let (line_start, content) = (self.at, self.rest().trim_start_matches(BLANKS));
        if content.starts_with("%{") {
            self.pass_blanks();
            let code = self.enclosed()?;
            if is_before_rules {
                self.outline.entry.push(code);
            }
        } else if content.starts_with(['\r', '\n']) || content.is_empty() {
            self.line();
        } else if is_before_rules && content.len() < self.rest().len() {
            self.indented(true);
        } else if content.starts_with("/*") || content.starts_with("//") {
            self.code()?;
        } else if content.starts_with('}') {
            self.pass_blanks();
            self.blocks.pop().ok_or_else(|| self.error("this `}` closes no block"))?;
            self.code()?;
        } else {
            self.pass_blanks();
            let is_indented = self.at > line_start;
            self.rule().map_err(|error| match is_indented && self.blocks.is_empty() {
                true => error.hint(
                    "after the first rule, an indented line is a rule too; code goes between `%{` and `%}`",
                ),
                false => error,
            })?;
        }
        Ok(())
    }

    /// Those between `<` and `>`, if that comes next.
    fn conditions(&mut self) -> Result<Option<Vec<usize>>> {
        if self.rest().starts_with("<<EOF>>") || !self.takes("<") {
            return Ok(None);
        }
        let mut numbers = Vec::new();
        loop {
            self.pass(|letter| letter.is_whitespace() || letter == ',');
            let (name, known) = (name_in(self.rest()), &self.outline.conditions);
            if self.rest().starts_with('*') {
                numbers.extend(0..known.len());
                self.at += 1;
            } else if name.is_empty() {
                let is_closed = !numbers.is_empty() && self.takes(">");
                return if is_closed {
                    Ok(Some(numbers))
                } else {
                    Err(self.error("a start condition is expected here").hint("`\\<` is the sign itself"))
                };
            } else {
                let undeclared = || {
                    Error::new(format!("no `%x` or `%s` declares the start condition {name}"))
                        .at(self.at..self.at + name.len())
                        .with_help(did_you_mean(name, known.iter().map(|(own, _)| &**own)))
                };
                numbers.push(known.iter().position(|(own, _)| **own == *name).ok_or_else(undeclared)?);
                self.at += name.len();
            }
        }
    }

    fn rule(&mut self) -> Result<()> {
        let start = self.at;
        let own = self.conditions()?;
        let mut all: Vec<usize> =
            self.blocks.last().map(|(outer, _)| outer).into_iter().chain(&own).flatten().copied().collect();
        all.sort_unstable();
        all.dedup();
        let after = self.rest().trim_start();
        let opens_block = after
            .strip_prefix('{')
            .is_some_and(|rest| rest.starts_with(char::is_whitespace) || rest.starts_with('/'));
        if own.is_some() && opens_block {
            self.at = self.outline.text.len() - after.len() + 1;
            self.blocks.push((all, start..self.at));
            return self.code().map(drop);
        }
        let (first, mut pattern) = (self.at, None);
        if !self.takes("<<EOF>>") {
            let (own, end) = pattern::read(self.outline.text, self.at, &self.outline.patterns)?;
            (pattern, self.at) = (Some(own), end);
        }
        let span = first..self.at;
        self.pass_blanks();
        let is_shared = self.rest().starts_with('|');
        let (action, end) = match self.rest().starts_with("%{") {
            true => self.enclosed().map(|inside| (inside.clone(), inside.end + 2))?,
            false => self.code().map(|code| (code.clone(), code.end))?,
        };
        let (rules, block) = (&mut self.outline.rules, self.blocks.first().map(|(_, opening)| opening.start));
        rules.push(Rule {
            conditions: Some(all).filter(|all| !all.is_empty()),
            pattern,
            span,
            extent: start..end,
            action: action.clone(),
            block,
        });
        self.waiting += 1;
        if !is_shared {
            rules
                .iter_mut()
                .rev()
                .take(std::mem::take(&mut self.waiting))
                .for_each(|rule| rule.action = action.clone());
        }
        Ok(())
    }
}

/// Flex would make a comment part of a definition, which is never what is meant.
fn without_comment(text: &str, line: Span) -> Span {
    let own = &text[line.clone()];
    let comment =
        own.strip_suffix("*/").and_then(|rest| rest.rfind("/*")).filter(|&at| own[..at].ends_with(BLANKS));
    line.start..line.start + comment.map_or(own, |at| own[..at].trim_end()).len()
}
