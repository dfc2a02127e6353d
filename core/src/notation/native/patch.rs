//! Writes the changes of some modules into their `.gram` file. Its comments, commands and layout stay.

use std::sync::Arc;

use super::highlight::{Role, roles};
use super::writer::{names_rules, standalone_lines, write_module};
use crate::grammar::{Declaration, Declared, Form, Module, Name, Scope};
use crate::notation::patch::{Block, Changes, Editor, Patch, Separator, Written};
use crate::source::{Span, lines};
use crate::support::Order;

/// One module of a file.
pub struct Part<'a> {
    pub scope: Scope<'a>,
    pub changes: Changes,
    /// Where the file opens it, if it does.
    pub opening: Option<usize>,
}

/// What the file declares in a module, with what that is now.
type Old<'a> = (Span, &'a Arc<Declared>, Option<&'a Arc<Declared>>);

struct Patcher<'a, 'b> {
    part: &'a Part<'a>,
    editor: &'a mut Editor<'b>,
    /// In the order of the file.
    old: Vec<Old<'a>>,
}

fn comment(text: &str) -> Option<usize> {
    (text.starts_with('#') || text.starts_with("//")).then(|| text.find(['\n', '\r']).unwrap_or(text.len()))
}

/// `new_modules` are imported, and in no file yet. `last` is the module that the file ends in.
pub fn patch(text: &str, parts: &[Part<'_>], new_modules: &[&Module], last: &str) -> Patch {
    let mut editor = Editor::new(text, comment);
    for part in parts {
        let kept = part.changes.kept.iter().map(|[then, now]| (then, Some(now)));
        let all = kept.chain(part.changes.removed.iter().map(|then| (then, None)));
        let mut old: Vec<_> =
            all.filter_map(|(then, now)| Some((then.site.as_ref()?.span.clone(), then, now))).collect();
        old.order_by_key(|(span, ..)| span.start);
        let mut patcher = Patcher { part, editor: &mut editor, old };
        let elsewhere = patcher.write_rules();
        patcher.write_others();
        patcher.add(&elsewhere);
    }
    if let Some(part) = parts.first().filter(|_| !new_modules.is_empty()) {
        // They come first, so that all which follows can import them.
        let grammar = part.scope.grammar;
        let written = |module: &&Module| {
            format!("module {}\n{}\n", Name(&module.name), write_module(grammar, module, |_| true).join("\n"))
        };
        let mut new: Vec<String> = new_modules.iter().map(written).collect();
        let first = lines(text).find(|line| {
            comment(text[line.clone()].trim_start()).is_none() && !text[line.clone()].trim().is_empty()
        });
        let first = first.map_or(text.len(), |line| line.start);
        if !text[first..].starts_with("module ") {
            let opened =
                parts.iter().find(|part| part.opening.is_none()).map_or(last, |part| &part.scope.module.name);
            new.push(format!("module {}", Name(opened)));
        }
        let mut splices = crate::source::Splices::default();
        splices.insert(first, editor.own_line_ends(&(new.join("\n") + "\n")));
        splices.extend(editor.finish());
        return Patch { splices, ..Patch::default() };
    }
    Patch { splices: editor.finish(), ..Patch::default() }
}

impl<'a> Patcher<'a, '_> {
    /// Where an alternative stands. Its site leaves out its label, and is its opener if it is empty.
    fn written(&self, span: &Span, declaration: &Declaration) -> (Written, bool) {
        let text = self.editor.text;
        let is_sign =
            |sign: &str| ["|", "∣", "::=", "→"].contains(&sign) || (sign.len() <= 4 && sign.ends_with('>'));
        let Some((rule, attributes)) = declaration.as_rule() else {
            unreachable!("only rules have alternatives")
        };
        let mut content = span.clone();
        if rule.body.is_empty() && is_sign(&text[span.clone()]) {
            content = span.end..span.end;
        } else if let Some(label) = attributes.label.as_ref().filter(|_| rule.form == Form::Ebnf)
            && let Some(before) = self.editor.prefix(span.start).trim_end().strip_suffix(':')
            && let Some(before) = before.trim_end().strip_suffix(&Name(label).to_string())
        {
            content.start = self.editor.line_start(span.start) + before.len();
        }
        let before = text[..content.start].trim_end();
        let sign = before.chars().next_back().unwrap_or(' ');
        let is_first = !"|∣/".contains(sign);
        (Written { opener: before.len().saturating_sub(sign.len_utf8())..before.len(), content }, is_first)
    }

    /// What follows the opener of a rule in a block of some form, if that form can say it.
    fn alternative(&self, declaration: &Declaration, form: Form) -> Option<String> {
        let Declaration::Rule(rule, attributes) = declaration else { return None };
        match (rule.form, form) {
            (Form::Textbook, Form::Ebnf) => Some(
                rule.clone().without_words(&|word| self.part.scope.defines(word)).alternative(attributes),
            ),
            (own, _) => (own == form).then(|| rule.alternative(attributes)),
        }
    }

    /// Gives the new declarations that belong to no rule of the file.
    fn write_rules(&mut self) -> Vec<&'a Arc<Declared>> {
        let (mut blocks, mut members): (Vec<Block>, Vec<Vec<_>>) = (Vec::new(), Vec::new());
        for (span, then, now) in
            self.old.iter().filter(|(_, then, _)| matches!(*then.declaration, Declaration::Rule(..)))
        {
            let (written, is_first) = self.written(span, &then.declaration);
            if is_first || blocks.is_empty() {
                let start = self.editor.after_blanks(self.editor.line_start(written.opener.start));
                blocks.push(Block { start, alternatives: Vec::new(), end: 0, is_by_lines: true });
                members.push(Vec::new());
            }
            let at = blocks.len() - 1;
            blocks[at].end = written.content.end;
            blocks[at].alternatives.push(written);
            members[at].push((*then, *now));
        }
        let form_of =
            |declared: &Declared| declared.declaration.as_rule().map_or(Form::Ebnf, |(rule, _)| rule.form);
        let (mut added, mut elsewhere) = (vec![Vec::new(); blocks.len()], Vec::new());
        for new in &self.part.changes.added {
            let is_sibling = |then: &Declared| then.declaration.defines() == new.declaration.defines();
            let places = || {
                members.iter().enumerate().flat_map(|(block, own)| {
                    own.iter().enumerate().map(move |(at, &(then, _))| (block, at, then))
                })
            };
            // One that has taken the place of a deleted rule stands where that stood.
            let place = places()
                .find(|(.., then)| then.site == new.site && is_sibling(then))
                .or_else(|| places().rfind(|(.., then)| is_sibling(then)));
            match place.and_then(|(block, at, then)| {
                Some((block, at, self.alternative(&new.declaration, form_of(then))?))
            }) {
                Some((block, at, text)) => added[block].push((at, text)),
                None => elsewhere.push(new),
            }
        }
        let usual =
            Block::usual_separator(&blocks, self.editor).unwrap_or(Separator::Inline(" | ".to_owned()));
        for ((block, members), added) in blocks.iter().zip(&members).zip(added) {
            for (written, &(then, now)) in block.alternatives.iter().zip(members) {
                if let (Declaration::Rule(rule, before), Some((_, after))) =
                    (&*then.declaration, now.and_then(|now| now.declaration.as_rule()))
                    && before != after
                {
                    self.revise(written, &rule.alternative(before), &rule.alternative(after));
                }
            }
            let is_removed: Vec<bool> = members.iter().map(|(_, now)| now.is_none()).collect();
            block.edit(&is_removed, added, &usual, self.editor);
        }
        elsewhere
    }

    /// Attributes that are only added leave the symbols as they were written.
    fn revise(&mut self, written: &Written, before: &str, after: &str) {
        match after.strip_prefix(before) {
            Some(more) => self.editor.insert(written.content.end, more),
            None => self.editor.replace(
                written.content.clone(),
                &format!("{}{after}", if written.content.is_empty() { " " } else { "" }),
            ),
        }
    }

    /// The line at an offset without its indentation and its comment.
    fn statement(&self, offset: usize) -> Span {
        let line = self.editor.line_start(offset)..self.editor.line_end(offset);
        let text = &self.editor.text[line.clone()];
        let comment = roles(text)
            .into_iter()
            .find(|(_, role)| *role == Role::Comment)
            .map_or(text.len(), |(span, _)| span.start);
        self.editor.after_blanks(line.start)..line.start + text[..comment].trim_end().len()
    }

    /// A line that declares several things is written anew as a whole.
    fn write_others(&mut self) {
        let mut spell = standalone_lines(self.part.scope.grammar, self.part.scope.module);
        let others: Vec<_> = self
            .old
            .iter()
            .filter(|(_, then, _)| !matches!(*then.declaration, Declaration::Rule(..)))
            .cloned()
            .collect();
        for of_line in others
            .chunk_by(|one, other| {
                self.editor.line_start(one.0.start) == self.editor.line_start(other.0.start)
            })
            .collect::<Vec<_>>()
        {
            let mut is_changed = false;
            let mut left: Vec<String> = Vec::new();
            for (_, then, now) in of_line {
                let line = now.map(|now| spell(&now.declaration));
                // A priority may need other words for the rules that it ranks.
                let is_reworded =
                    names_rules(&then.declaration) && line != Some(then.declaration.to_string());
                is_changed |= is_reworded || now.is_none_or(|now| now.declaration != then.declaration);
                left.extend(line);
            }
            let span = self.statement(of_line[0].0.start);
            match &left[..] {
                _ if !is_changed => {}
                [] => self.editor.remove(span),
                [first, ..] if first.starts_with("import ") => self
                    .editor
                    .replace(span, &left.concat().replace("import ", " ").replacen(' ', "import ", 1)),
                _ => self.editor.replace(span, &left.join("\n")),
            }
        }
    }

    /// Each goes after the last of its kind, or else at the end of its module.
    fn add(&mut self, new: &[&Arc<Declared>]) {
        let (grammar, module) = (self.part.scope.grammar, self.part.scope.module);
        let end_of = |span: &Span| self.editor.line_end(span.end);
        let last = self
            .old
            .last()
            .map(|(span, ..)| span)
            .map(end_of)
            .or(self.part.opening.map(|offset| self.editor.line_end(offset)));
        let mut groups: Vec<(Option<usize>, Vec<&Declaration>)> = Vec::new();
        for declaration in new.iter().map(|declared| &*declared.declaration) {
            let kind = std::mem::discriminant(declaration);
            let sibling = self
                .old
                .iter()
                .rfind(|(_, then, _)| std::mem::discriminant(&*then.declaration) == kind)
                .map(|(span, ..)| end_of(span));
            let place = match declaration {
                // The rules that it names must have been declared, also if a command parts the file into several edits.
                Declaration::Priority(_) => last,
                Declaration::Import(_) | Declaration::Start(_) => {
                    sibling.or(self.part.opening.map(|offset| self.editor.line_end(offset))).or(last)
                }
                _ => sibling.or(last),
            };
            match groups.iter_mut().find(|(known, _)| *known == place) {
                Some((_, group)) => group.push(declaration),
                None => groups.push((place, vec![declaration])),
            }
        }
        for (place, group) in groups {
            let lines = write_module(grammar, module, |declaration| {
                group.iter().any(|own| std::ptr::eq(*own, declaration))
            });
            self.editor.insert_lines_after(place.unwrap_or(self.editor.text.len()), &lines.join("\n"));
        }
    }
}
