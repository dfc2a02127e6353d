//! The labels of alternatives and of elements, and the names that actions use.

use rustc_hash::FxHashMap;

use super::Checks;
use crate::notation::antlr::files::Located;
use crate::notation::antlr::lexemes::{Lexeme, Rule};
use crate::notation::antlr::tree::{Alternative, Label, Part};

/// What an action can ask of its own rule.
const ATTRIBUTES: [&str; 5] = ["text", "start", "stop", "ctx", "parser"];

fn capitalised(name: &str) -> String {
    let (initial, rest) = name.split_at(name.ceil_char_boundary(1));
    initial.to_uppercase() + rest
}

/// The rule that a label names, if it names no token.
fn rule_of(label: &Label) -> Option<&str> {
    (label.target.kind == Rule::name && !label.target.is_token_name()).then_some(&label.target.text)
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|own| own == word)
}

/// Those in `[int a = 1, b: int]`. Nothing is said of brackets with a comma that may be part of a type or a value.
fn variable_names(brackets: &str) -> Vec<&str> {
    let list = brackets.trim_start_matches('[').trim_end_matches(']');
    if list.contains(',') && list.contains(['<', '(', '[', '{', '"', '\'']) {
        return Vec::new();
    }
    let words =
        |text| str::split(text, |c: char| !c.is_alphanumeric() && c != '_').filter(|own| !own.is_empty());
    let declarators = list.split(',').filter_map(|variable| variable.split('=').next());
    let name = |declarator| match str::split_once(declarator, ':') {
        Some((before, after)) if !after.starts_with(':') => words(before).next(),
        _ => words(declarator).next_back(),
    };
    declarators.filter_map(name).collect()
}

/// The names after a `$` in some code, outside its strings and comments. One before `::` is another rule's.
fn attributes(code: &Lexeme) -> Vec<&str> {
    let (mut names, mut rest) = (Vec::new(), &code.text[..]);
    while let Some(at) = rest.find(['$', '\\', '/']) {
        let (sign, after) = rest[at..].split_at(1);
        let length = after.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(after.len());
        rest = match sign {
            "\\" => &after[after.ceil_char_boundary(1)..],
            "/" if after.starts_with('*') => after.split_once("*/").map_or("", |(_, rest)| rest),
            "/" if after.starts_with('/') => return names,
            "$" if after.starts_with(char::is_alphabetic) && !after[length..].starts_with("::") => {
                names.push(&after[..length]);
                after
            }
            _ => after,
        };
    }
    names
}

fn code(alternative: &Alternative) -> impl Iterator<Item = &Lexeme> {
    alternative.actions().chain(alternative.predicates())
}

impl Checks<'_> {
    pub(super) fn labels(&mut self) {
        let mut owners: FxHashMap<String, &str> = FxHashMap::default();
        for located @ Located { rule, source, .. } in self.parser_rules.clone() {
            let labelled = rule.alternatives.iter().filter_map(|own| own.label.as_ref());
            if !matches!(labelled.clone().count(), 0) && labelled.clone().count() < rule.alternatives.len() {
                let message = format!("{} needs a label on all its alternatives, or on none", rule.name.text);
                self.refuse(source, &rule.name.span, message);
            }
            for (label, span) in labelled {
                let name = capitalised(label);
                if self.parser_rules.iter().any(|other| capitalised(other.name()) == name) {
                    self.refuse(source, span, format!("the label {label} has the name of a rule"));
                }
                let owner = *owners.entry(name).or_insert(&rule.name.text);
                if owner != rule.name.text {
                    self.refuse(source, span, format!("the rule {owner} has the label {label} too"));
                }
            }
            for inner in rule.alternatives.iter().flat_map(Alternative::all_parts) {
                let Part::Group(choices) = inner else { continue };
                for (_, span) in choices.iter().filter_map(|own| own.label.as_ref()) {
                    self.refuse(
                        source,
                        span,
                        "only an alternative of the rule itself can have a label".to_owned(),
                    );
                }
            }
            self.element_labels(located);
            self.variables(located);
            self.attribute_names(located);
        }
        for Located { rule, source, .. } in self.lexer_rules.clone() {
            let of_alternatives = rule.alternatives.iter().filter_map(|own| Some(&own.label.as_ref()?.1));
            for span in rule.labels.iter().map(|label| &label.name.span).chain(of_alternatives) {
                self.refuse(source, span, "a lexer rule cannot have labels".to_owned());
            }
            for action in rule.alternatives.iter().flat_map(code).filter(|own| !attributes(own).is_empty()) {
                self.refuse(source, &action.span, "the code of a lexer rule cannot use `$`".to_owned());
            }
        }
    }

    fn element_labels(&mut self, Located { rule, source, .. }: Located<'_>) {
        // Each label of an alternative makes a class of its own.
        let class = |label: &Label| {
            let host = rule.alternatives.iter().find(|own| own.whole.contains(&label.name.span.start));
            host.and_then(|own| Some(&own.label.as_ref()?.0))
        };
        for (at, label) in rule.labels.iter().enumerate() {
            let name = &*label.name.text;
            let differs = |earlier: &Label| {
                earlier.name.text == name
                    && class(earlier) == class(label)
                    && (earlier.is_list, rule_of(earlier)) != (label.is_list, rule_of(label))
            };
            let fault = match () {
                _ if label.is_of_block => "names a group that is more than a choice of tokens",
                _ if self.parser_rules.iter().any(|other| other.name() == name) => "has the name of a rule",
                _ if self.tokens.contains(name) => "has the name of a token",
                _ if rule.labels[..at].iter().any(differs) => {
                    "stands for another kind of thing elsewhere in its rule"
                }
                _ => continue,
            };
            self.refuse(source, &label.name.span, format!("the label {name} {fault}"));
        }
    }

    /// The parameters, results and locals of a rule.
    fn variables(&mut self, Located { rule, source, .. }: Located<'_>) {
        let mut earlier: Vec<&str> = Vec::new();
        for brackets in rule.variables.iter().filter(|own| own.kind == Rule::set) {
            let names = variable_names(&brackets.text);
            for &name in &names {
                let fault = match () {
                    _ if earlier.contains(&name) => "is declared twice in its rule",
                    _ if self.parser_rules.iter().any(|other| other.name() == name) => {
                        "has the name of a rule"
                    }
                    _ if self.tokens.contains(name) => "has the name of a token",
                    _ if rule.labels.iter().any(|label| label.name.text == name) => "has the name of a label",
                    _ => continue,
                };
                self.refuse(source, &brackets.span, format!("the variable {name} {fault}"));
            }
            earlier.extend(names);
        }
    }

    fn attribute_names(&mut self, Located { rule, source, .. }: Located<'_>) {
        for alternative in &rule.alternatives {
            let is_known = |name: &str| {
                ATTRIBUTES.contains(&name)
                    || name == rule.name.text
                    || rule.labels.iter().any(|label| label.name.text == name)
                    || rule.variables.iter().any(|own| has_word(&own.text, name))
                    || alternative.all_parts().any(|part| part.is(name))
            };
            for action in code(alternative) {
                if let Some(name) = attributes(action).into_iter().find(|name| !is_known(name)) {
                    self.refuse(source, &action.span, format!("`${name}` names nothing in this alternative"));
                }
            }
        }
    }
}
