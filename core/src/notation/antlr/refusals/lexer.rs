//! Modes, channels, commands, and the sets and literals of lexer rules.

use super::Checks;
use crate::notation::antlr::characters::{Member, members, single};
use crate::notation::antlr::files::Located;
use crate::notation::antlr::lexemes::{Lexeme, Rule};
use crate::notation::antlr::lexer::command_name;
use crate::notation::antlr::tree::{Alternative, Part};
use crate::source::Source;

impl Checks<'_> {
    pub(super) fn lexer(&mut self) {
        let family = self.family;
        for file in &family.files {
            for mode in file.outline.modes.iter().filter(|mode| mode.text != "DEFAULT_MODE") {
                let is_in =
                    |own: &Located<'_>| !own.rule.is_fragment && own.rule.mode.as_ref() == Some(&mode.text);
                if !self.lexer_rules.iter().any(is_in) {
                    self.refuse(
                        file.source(),
                        &mode.span,
                        format!("the mode {} has no rule but fragments", mode.text),
                    );
                }
                if self.is_token(&mode.text) {
                    self.refuse(
                        file.source(),
                        &mode.span,
                        format!("the mode {} has the name of a token", mode.text),
                    );
                }
            }
            for channel in &file.outline.channels {
                if self.is_token(&channel.text) || family.modes().contains(&&*channel.text) {
                    let message = format!("the channel {} has the name of a token or a mode", channel.text);
                    self.refuse(file.source(), &channel.span, message);
                }
            }
        }
        for located @ Located { rule, source, .. } in self.lexer_rules.clone() {
            self.commands(located);
            for part in rule.alternatives.iter().flat_map(Alternative::all_parts) {
                self.characters(source, part);
            }
            for atom in rule.atoms().filter(|atom| atom.kind == Rule::name && atom.text != "EOF") {
                if self.lexer_rules.iter().all(|other| other.name() != atom.text) {
                    self.refuse(source, &atom.span, format!("there is no lexer rule {}", atom.text));
                }
            }
        }
    }

    /// A rule with `type` or `more` makes no token of its own.
    fn is_token(&self, name: &str) -> bool {
        let rule = self.lexer_rules.iter().find(|own| own.name() == name);
        let mut commands = rule.iter().flat_map(|own| &own.rule.alternatives).flat_map(|own| &own.commands);
        self.tokens.contains(name) && !commands.any(|(command, _)| matches!(&*command.text, "type" | "more"))
    }

    fn commands(&mut self, Located { rule, source, .. }: Located<'_>) {
        let groups =
            rule.alternatives.iter().flat_map(Alternative::all_parts).filter_map(|part| match part {
                Part::Group(choices) => Some(choices),
                _ => None,
            });
        let several = Some(&rule.alternatives).filter(|all| all.len() > 1);
        if let Some((command, _)) = groups.chain(several).flatten().find_map(|own| own.commands.first()) {
            let message =
                "commands must end a rule that has one alternative; put its alternatives in parentheses";
            self.refuse(source, &command.span, message.to_owned());
        }
        for (command, argument) in rule.alternatives.iter().flat_map(|own| &own.commands) {
            let Some(name) = argument.as_ref().filter(|own| own.kind != Rule::number) else { continue };
            let mut channels = self.family.files.iter().flat_map(|file| &file.outline.channels);
            let is_known = match &*command_name(command) {
                "type" => self.tokens.contains(&*name.text) || name.text == "EOF",
                "channel" => {
                    matches!(&*name.text, "HIDDEN" | "DEFAULT_TOKEN_CHANNEL")
                        || channels.any(|own| own.text == name.text)
                }
                _ => true,
            };
            if !is_known {
                let kind = if command.text == "type" { "token" } else { "channel" };
                self.refuse(source, &name.span, format!("there is no {kind} {}", name.text));
            }
        }
    }

    fn characters(&mut self, source: Source<'_>, part: &Part) {
        let code = |literal: &Lexeme| single(literal).ok().flatten();
        match part {
            Part::Atom(atom) => self.escapes(source, atom),
            Part::Range(first, last) if code(first) > code(last) => {
                self.refuse(source, &first.span, "this range ends before it begins".to_owned())
            }
            Part::Not(inner, _) => {
                let members: Vec<&Part> = match &**inner {
                    Part::Group(choices) => choices.iter().flat_map(|own| &own.parts).collect(),
                    only => vec![only],
                };
                for name in members.iter().filter_map(|own| own.atom()).filter(|own| own.kind == Rule::name) {
                    self.refuse(source, &name.span, format!("`~` cannot take a rule such as {}", name.text));
                }
            }
            _ => {}
        }
    }

    /// Those of a literal or a set, and the ranges of a set.
    pub(super) fn escapes(&mut self, source: Source<'_>, atom: &Lexeme) {
        let allowed = match atom.kind {
            Rule::literal => "btnfr\\'u",
            Rule::set => "btnfr\\]-upP",
            _ => return,
        };
        let mut letters = atom.text.chars();
        while let Some(letter) = letters.next() {
            if letter == '\\'
                && let Some(escaped) = letters.next().filter(|&escaped| !allowed.contains(escaped))
            {
                return self.refuse(
                    source,
                    &atom.span,
                    format!("`\\{}` is no escape here", escaped.escape_debug()),
                );
            }
        }
        let members = members(atom).ok().filter(|_| atom.kind == Rule::set);
        let Some(mut rest) = members.as_deref() else { return };
        if rest.is_empty() {
            self.refuse(source, &atom.span, "a set cannot be empty".to_owned());
        }
        while let [first, after @ ..] = rest {
            let [Member::Dash, last, further @ ..] = after else {
                rest = after;
                continue;
            };
            if matches!(first, Member::Class(_)) || matches!(last, Member::Class(_)) {
                return self.refuse(
                    source,
                    &atom.span,
                    "a range cannot begin or end with a property".to_owned(),
                );
            }
            if first.code() > last.code() {
                return self.refuse(
                    source,
                    &atom.span,
                    "a range of this set ends before it begins".to_owned(),
                );
            }
            rest = further;
        }
    }
}
