//! Writes new `scan` rules into a Flex file, in the manner of the rules that it has, and takes deleted ones out.

use super::evaluator::character;
use super::outline::{Outline, Rule, outline};
use super::rules::matching;
use super::with_line_feeds;
use crate::grammar::{
    EVERY_MODE, Element, FIRST_MODE, LexerOptions, Matcher, Moment, Scan, Switch, Text, Yield, join,
};
use crate::notation::c::{opaque_length, quoted};
use crate::notation::patch::{Editor, Patch};
use crate::source::{Error, Result, Span};

/// What a session has made of a lexer.
pub struct LexerChanges<'a> {
    pub options: &'a LexerOptions,
    /// What the file has given, each with the span of its rule's pattern, and whether the session still has it.
    pub old: Vec<(&'a Scan, Span, bool)>,
    pub new: Vec<Scan>,
    /// Writes a pattern as Flex reads it.
    pub spell: &'a dyn Fn(&Matcher) -> Result<String>,
}

struct Patcher<'a> {
    outline: &'a Outline<'a>,
    changes: &'a LexerChanges<'a>,
    editor: Editor<'a>,
    /// The rules that stay and do nothing but return one token for one text, each with that text and that token.
    models: Vec<(&'a Rule, &'a str, &'a Element)>,
}

pub fn patch(text: &str, changes: &LexerChanges<'_>) -> Result<Patch> {
    let lines = with_line_feeds(text);
    let outline = outline(&lines)?;
    let comment = |rest: &str| opaque_length(rest.as_bytes()).filter(|_| rest.starts_with('/'));
    let mut patcher =
        Patcher { outline: &outline, changes, editor: Editor::new(text, comment), models: Vec::new() };
    let mut patch = Patch::default();
    for (number, rule) in outline.rules.iter().enumerate() {
        let own: Vec<_> = changes.old.iter().filter(|(_, span, _)| *span == rule.span).collect();
        let gives_action = number > 0 && outline.rules[number - 1].shares_action() && !rule.shares_action();
        match own[..] {
            [(Scan { matcher, result: Yield::Token(token), switches, code: None, .. }, _, true)]
                if switches.is_empty() && !rule.shares_action() =>
            {
                patcher.models.extend(matcher.text().map(|word| (rule, word, token)));
            }
            _ if own.iter().all(|(.., is_kept)| *is_kept) => {}
            _ if own.iter().all(|(.., is_kept)| !is_kept) && !gives_action => {
                patcher.editor.remove(rule.extent.clone())
            }
            _ => {
                let pattern = &text[rule.span.clone()];
                patch.warnings.push((
                    format!(
                        "the lexer keeps its rule for `{pattern}`, since more than what was deleted needs it"
                    ),
                    None,
                ));
            }
        }
    }
    patcher.declare_conditions();
    changes
        .new
        .iter()
        .try_for_each(|scan| patcher.add(scan).map_err(|error| error.about(&format!("`{scan}`"))))?;
    patch.splices = patcher.editor.finish();
    let result = patch.splices.applied_to(text, 0..text.len());
    super::outline::outline(&with_line_feeds(&result))
        .map_err(|error| Error::new(format!("Flex could not read the result: {}", error.message())))?;
    Ok(patch)
}

fn is_word(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
}

impl<'a> Patcher<'a> {
    fn text(&self, span: &Span) -> &'a str {
        &self.outline.text[span.clone()]
    }

    fn has_option(&self, name: &str) -> bool {
        let head = &self.outline.text[..self.outline.separator.start];
        head.lines()
            .any(|line| line.starts_with("%option") && line.split_whitespace().any(|word| word == name))
    }

    /// Those that the new rules name, and the stack if they use that.
    fn declare_conditions(&mut self) {
        let (mut new, mut uses_stack) = (Vec::<&Text>::new(), false);
        for scan in &self.changes.new {
            let entered = scan.switches.iter().filter_map(|switch| {
                if let Switch::Begin(mode) | Switch::Push(mode) = switch { Some(mode) } else { None }
            });
            for mode in scan.modes.iter().chain(entered) {
                if **mode != *EVERY_MODE
                    && !new.contains(&mode)
                    && self.outline.conditions.iter().all(|(own, _)| own != mode)
                {
                    new.push(mode);
                }
            }
            uses_stack |= scan.switches.iter().any(|switch| !matches!(switch, Switch::Begin(_)));
        }
        if uses_stack && !self.has_option("stack") {
            self.editor.insert_lines_before(self.outline.separator.start, "%option stack noyy_top_state");
        }
        if !new.is_empty() {
            self.editor.insert_lines_before(self.outline.separator.start, &format!("%x {}", join(new, " ")));
        }
    }

    /// The names of the start conditions of a rule of the file.
    fn conditions_of(&self, own: Option<&[usize]>) -> Vec<&'a str> {
        let is_in = |&(number, &(_, is_exclusive)): &(usize, &(Text, bool))| {
            own.map_or(!is_exclusive, |own| own.contains(&number))
        };
        self.outline.conditions.iter().enumerate().filter(is_in).map(|(_, (name, _))| &**name).collect()
    }

    fn add(&mut self, scan: &Scan) -> Result<()> {
        let modes = if scan.modes.is_empty() { &self.changes.options.usual_modes } else { &scan.modes };
        let wanted: Vec<&str> = match &modes[..] {
            [] => vec![FIRST_MODE],
            [only] if **only == *EVERY_MODE => {
                self.outline.conditions.iter().map(|(name, _)| &**name).collect()
            }
            _ => modes.iter().map(|mode| &**mode).collect(),
        };
        let is_same =
            |own: Vec<&str>| own.len() == wanted.len() && own.iter().all(|name| wanted.contains(name));
        let neighbour =
            self.neighbour(scan)?.filter(|rule| is_same(self.conditions_of(rule.conditions.as_deref())));
        let opening = match neighbour {
            Some(rule) => self.editor.prefix(rule.span.start).to_owned(),
            None if is_same(self.conditions_of(None)) => String::new(),
            None if modes.is_empty() => format!("<{FIRST_MODE}>"),
            None => format!("<{}>", join(modes, ",")),
        };
        let left = opening + &self.pattern(scan, neighbour)?;
        let model = neighbour.or(self.models.first().map(|&(rule, ..)| rule)).or(self
            .outline
            .rules
            .first()
            .filter(|own| !own.shares_action()));
        let gap = model.map_or("", |rule| self.text(&(rule.span.end..rule.action.start)));
        let width = model
            .filter(|_| gap.len() > 1)
            .map_or(0, |rule| self.editor.prefix(rule.action.start).chars().count().saturating_sub(1));
        let action = self.action(scan)?;
        let line = if gap.contains('\t') {
            format!("{left}{gap}{action}")
        } else {
            format!("{left:width$} {action}")
        };
        match (neighbour, self.outline.rules.first()) {
            (Some(rule), _) => self.editor.insert_lines_after(rule.extent.end, &line),
            (None, Some(first)) => {
                self.editor.insert_lines_before(first.block.unwrap_or(first.extent.start), &line)
            }
            (None, None) => self.editor.insert_lines_after(self.outline.separator.end, &line),
        }
        Ok(())
    }

    /// For a literal: the last rule for a text of its kind that stands before all the rules which match it too.
    fn neighbour(&self, scan: &Scan) -> Result<Option<&'a Rule>> {
        let Some(word) = scan.matcher.text().filter(|_| scan.before.is_none()) else { return Ok(None) };
        let mut limit = usize::MAX;
        for (old, span, _) in
            self.changes.old.iter().filter(|(old, ..)| old.moment == Moment::Match && !old.warns)
        {
            let cases = [word.to_owned(), word.to_uppercase()].map(String::into_bytes);
            if span.start < limit
                && (old.before.is_some() && old.matcher.text().is_none()
                    || !matching(&old.matcher, cases.into())?.is_empty())
            {
                limit = span.start;
            }
        }
        let earlier = || {
            self.models
                .iter()
                .filter(|(rule, ..)| rule.span.start < limit && self.editor.begins_line(rule.extent.start))
        };
        let alike = earlier().rfind(|(_, own, _)| is_word(own) == is_word(word));
        Ok(alike.or(earlier().next_back()).map(|&(rule, ..)| rule))
    }

    fn pattern(&self, scan: &Scan, neighbour: Option<&Rule>) -> Result<String> {
        let is_caseless = self.outline.patterns.is_caseless;
        let spell = |matcher: &Matcher| match matcher {
            Matcher::Caseless(text) if is_caseless => (self.changes.spell)(&Matcher::Literal(text.clone())),
            Matcher::Caseless(_) => (self.changes.spell)(matcher),
            _ if is_caseless && matcher.regex().contains(char::is_alphabetic) => {
                Ok(format!("(?-i:{})", (self.changes.spell)(matcher)?))
            }
            _ => (self.changes.spell)(matcher),
        };
        let mut pattern = match &scan.matcher {
            Matcher::Pattern(own) if **own == *r"\z" => return Ok("<<EOF>>".to_owned()),
            matcher => spell(matcher)?,
        };
        // Where keywords go without quotes, so does a new one.
        if let Some(model) = neighbour.map(|rule| self.text(&rule.span)).filter(|own| is_word(own))
            && pattern.trim_matches('"').chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        {
            let is_in_capitals = is_caseless && !model.contains(char::is_lowercase);
            pattern = if is_in_capitals { pattern.to_uppercase() } else { pattern }.replace('"', "");
        }
        let context =
            scan.before.as_ref().map(spell).transpose()?.map_or(String::new(), |own| format!("/{own}"));
        Ok(format!("{}{pattern}{context}", if scan.at_line_start { "^" } else { "" }))
    }

    fn action(&self, scan: &Scan) -> Result<String> {
        let scanner = if self.has_option("reentrant") { "yyscanner" } else { "" };
        let switch = |switch: &Switch| match switch {
            Switch::Begin(mode) => format!("BEGIN({mode}); "),
            Switch::Push(mode) if scanner.is_empty() => format!("yy_push_state({mode}); "),
            Switch::Push(mode) => format!("yy_push_state({mode}, {scanner}); "),
            Switch::Pop => format!("yy_pop_state({scanner}); "),
        };
        let before = join(scan.switches.iter().map(switch), "");
        let own = match &scan.result {
            _ if let Some(code) = &scan.code => return Ok(format!("{{ {code} }}")),
            Yield::Skip => return Ok(format!("{{ {before}}}")),
            Yield::More => "yymore();".to_owned(),
            Yield::Error => self.returning("YYUNDEF"),
            Yield::Token(token) if let Some(byte) = character(token) => {
                format!("return {};", quoted(&[byte], '\''))
            }
            Yield::Token(Element::Name(name)) => self.returning(name),
            Yield::Token(_) => {
                return Err(Error::new("Flex can only return a token that has a name or is one character"));
            }
        };
        let has_braces =
            self.models.first().is_some_and(|(rule, ..)| self.text(&rule.action).starts_with('{'));
        let inside = own.strip_prefix('{').and_then(|own| own.strip_suffix('}'));
        Ok(match inside {
            Some(inside) if !before.is_empty() => format!("{{ {before}{} }}", inside.trim()),
            None if has_braces || !before.is_empty() => format!("{{ {before}{own} }}"),
            _ => own,
        })
    }

    /// The action that most rules have around the name of their token, such as a macro or `make_NAME`.
    fn returning(&self, name: &str) -> String {
        let mut forms: Vec<(&str, &str)> = Vec::new();
        for (rule, _, token) in &self.models {
            let action = self.text(&rule.action);
            let action =
                action.split("/*").next().and_then(|own| own.split("//").next()).unwrap_or(action).trim_end();
            if let Element::Name(own) = token
                && !action.contains(['\n', '"'])
                && action.matches('{').count() == action.matches('}').count()
            {
                forms.extend(action.rsplit_once(&**own).filter(|(before, _)| !before.contains(&**own)));
            }
        }
        let weight = |form: &&(&str, &str)| {
            (forms.iter().filter(|other| other == form).count(), usize::MAX - form.0.len())
        };
        let (before, after) = forms.iter().max_by_key(weight).copied().unwrap_or(("return ", ";"));
        format!("{before}{name}{after}")
    }
}
