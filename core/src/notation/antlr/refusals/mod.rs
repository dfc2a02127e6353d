//! What ANTLR 4.13 refuses in a grammar that gramlab reads all the same.

mod labels;
mod lexer;
mod recursion;

use rustc_hash::FxHashSet;

use super::files::{Families, Family, File, Located};
use super::lexemes::{Lexeme, Rule};
use super::tree::{GrammarKind, Part};
use crate::source::{Place, Source, Span};

/// The words of ANTLR's own notation. It takes `options`, `tokens` and `channels` as names in some places.
const KEYWORDS: [&str; 11] = [
    "grammar", "lexer", "parser", "fragment", "import", "mode", "returns", "locals", "throws", "catch",
    "finally",
];

/// The names that every generated lexer and parser has already.
const CONSTANTS: [&str; 8] = [
    "EOF",
    "HIDDEN",
    "DEFAULT_TOKEN_CHANNEL",
    "DEFAULT_MODE",
    "SKIP",
    "MORE",
    "MAX_CHAR_VALUE",
    "MIN_CHAR_VALUE",
];

/// One grammar with its imports, while it is being checked.
struct Checks<'a> {
    family: &'a Family<'a>,
    parser_rules: Vec<Located<'a>>,
    lexer_rules: Vec<Located<'a>>,
    /// The names of all tokens that it knows.
    tokens: FxHashSet<&'a str>,
    found: Vec<(String, Place)>,
}

pub fn of_families(families: &Families<'_>) -> Vec<(String, Place)> {
    let (mut found, mut tokens, mut literals) = (Vec::new(), FxHashSet::default(), Vec::new());
    for family in families.each() {
        let [parser_rules, lexer_rules] =
            [false, true].map(|is_lexical| family.rules(is_lexical).unwrap_or_default());
        tokens.extend(lexer_rules.iter().filter(|own| !own.rule.is_fragment).map(|own| &*own.rule.name.text));
        tokens.extend(family.files.iter().flat_map(|file| &file.outline.tokens).map(|token| &*token.text));
        let used = parser_rules.iter().flat_map(|own| own.rule.atoms()).filter(|atom| atom.is_token_name());
        tokens.extend(used.map(|atom| &*atom.text));
        literals.extend(
            lexer_rules.iter().filter_map(|own| own.rule.only_literal()).map(|literal| &*literal.text),
        );
        let mut checks =
            Checks { family, parser_rules, lexer_rules, tokens: tokens.clone(), found: Vec::new() };
        family.files.iter().for_each(|file| checks.file(file));
        checks.header();
        checks.calls(&literals);
        checks.labels();
        checks.lexer();
        checks.recursion();
        found.append(&mut checks.found);
    }
    found
}

fn kind_name(kind: GrammarKind) -> &'static str {
    match kind {
        GrammarKind::Combined => "combined",
        GrammarKind::Lexer => "lexer",
        GrammarKind::Parser => "parser",
    }
}

impl Checks<'_> {
    fn refuse(&mut self, source: Source<'_>, span: &Span, message: String) {
        self.found.push((message, source.place(span.clone())));
    }

    fn header(&mut self) {
        let top = self.family.top();
        let (source, outline) = (top.source(), &top.outline);
        // A text with no extension is still to be saved.
        let file = source.file.map(std::path::Path::new).filter(|file| file.extension().is_some());
        let stem = file.and_then(|file| file.file_stem()?.to_str());
        if let Some(stem) = stem.filter(|&stem| stem != outline.name) {
            self.refuse(
                source,
                &outline.name_span,
                format!("the grammar {} is in a file named {stem}", outline.name),
            );
        }
        let own_rules =
            if outline.kind == GrammarKind::Lexer { &self.lexer_rules } else { &self.parser_rules };
        if own_rules.is_empty() {
            self.refuse(source, &outline.name_span, format!("{} has no rules", outline.name));
        }
    }

    fn file(&mut self, file: &File<'_>) {
        let (source, outline, kind) = (file.source(), &file.outline, file.outline.kind);
        for (at, section) in outline.sections.iter().enumerate() {
            if section.text != "channels"
                && outline.sections[..at].iter().any(|earlier| earlier.text == section.text)
            {
                self.refuse(source, &section.span, format!("`{}` may stand only once", section.text));
            }
            if section.text == "channels" && kind != GrammarKind::Lexer {
                self.refuse(source, &section.span, "only a lexer grammar can declare channels".to_owned());
            }
            if outline.rules.first().is_some_and(|rule| rule.span.start < section.span.start) {
                self.refuse(
                    source,
                    &section.span,
                    format!("`{}` must come before the first rule", section.text),
                );
            }
        }
        for import in &outline.imports {
            let imported =
                self.family.files.iter().map(|other| &other.outline).find(|other| other.name == import.text);
            if let Some(other) = imported.filter(|other| kind != GrammarKind::Combined && other.kind != kind)
            {
                let message = format!(
                    "a {} grammar cannot import a {} grammar",
                    kind_name(kind),
                    kind_name(other.kind)
                );
                self.refuse(source, &import.span, message);
            }
        }
        if let Some(mode) = outline.modes.first().filter(|_| kind != GrammarKind::Lexer) {
            self.refuse(source, &mode.span, "only a lexer grammar can have modes".to_owned());
        }
        if let Some(token) = outline.tokens.iter().find(|token| !token.is_token_name()) {
            self.refuse(
                source,
                &token.span,
                "`tokens` takes only names that begin with a capital, with commas between".to_owned(),
            );
        }
        let rule_names = outline.rules.iter().map(|rule| &rule.name);
        let modes = outline.modes.iter().filter(|mode| mode.text != "DEFAULT_MODE");
        let is_reserved = |name: &str| CONSTANTS.contains(&name) || KEYWORDS.contains(&name);
        for name in rule_names.chain(modes).chain(&outline.channels).filter(|name| is_reserved(&name.text)) {
            self.refuse(source, &name.span, format!("the name {} is reserved", name.text));
        }
        for rule in &outline.rules {
            match (kind, rule.name.is_token_name()) {
                (GrammarKind::Parser, true) | (GrammarKind::Lexer, false) => {
                    let message = format!(
                        "a {} grammar cannot have a rule such as {}",
                        kind_name(kind),
                        rule.name.text
                    );
                    self.refuse(source, &rule.name.span, message);
                }
                (_, false) if rule.is_fragment => {
                    self.refuse(source, &rule.name.span, "only a lexer rule can be a fragment".to_owned())
                }
                _ => {}
            }
        }
    }

    /// The symbols of parser rules. `literals` are those that a lexer rule is, each as often.
    fn calls(&mut self, literals: &[&str]) {
        let is_split = self.family.top().outline.kind == GrammarKind::Parser;
        for Located { rule, source, .. } in self.parser_rules.clone() {
            for atom in rule.atoms() {
                let callee = self.parser_rules.iter().find(|own| own.name() == atom.text);
                let has_arguments = rule.calls_with_arguments.contains(&atom.span);
                let fault = match (callee.is_some_and(|own| own.rule.has_parameters), has_arguments) {
                    (true, false) => "needs arguments",
                    (false, true) => "takes no arguments",
                    _ if is_split
                        && atom.kind == Rule::literal
                        && literals.iter().filter(|&&own| own == atom.text).count() != 1 =>
                    {
                        "must be all of exactly one lexer rule to stand in a parser grammar"
                    }
                    _ => continue,
                };
                self.refuse(source, &atom.span, format!("{} {fault}", atom.text));
            }
            for alternative in &rule.alternatives {
                for (command, _) in &alternative.commands {
                    self.refuse(source, &command.span, "only a lexer rule can have commands".to_owned());
                }
                for part in alternative.all_parts() {
                    if let Part::Not(inner, span) = part
                        && (!inner.is_token_set() || inner.is("."))
                    {
                        self.refuse(source, span, "`~` takes only tokens".to_owned());
                    }
                }
            }
            rule.atoms().for_each(|atom: &Lexeme| self.escapes(source, atom));
        }
    }
}
