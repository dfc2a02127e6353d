//! The rules of a patch: which alternatives go, which are revised, and where and how the new ones are written.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Patcher, span_of};
use crate::grammar::{Declaration, Declared, Element, Text};
use crate::notation::patch::{Block, Separator, Written};
use crate::notation::yacc::code::references;
use crate::notation::yacc::lexemes::Rule;
use crate::notation::yacc::outline::Alternative;
use crate::notation::yacc::{Notes, Writer, action_name};
use crate::source::{Error, Result, Span};

/// What becomes of the file's alternatives, by their place among all of them.
struct Plan {
    is_removed: Vec<bool>,
    /// Each with the alternative that it follows.
    added: Vec<(usize, String)>,
    /// The alternatives of heads that the file has no rule for.
    new_heads: Vec<(Text, Vec<String>)>,
}

fn is_written_rule(declared: &&Arc<Declared>) -> bool {
    matches!(*declared.declaration, Declaration::Rule(..)) && !Writer::is_implied(&declared.declaration)
}

impl<'a> Patcher<'a> {
    /// Gives the head of the first rule that the file will have.
    pub(super) fn write_rules(&mut self) -> Result<Option<String>> {
        let (plan, rules) = (self.plan()?, &self.outline.rules);
        let runs: Vec<&[Alternative<'_>]> = rules.chunk_by(|_, next| next.opener.kind == Rule::bar).collect();
        let blocks: Vec<Block> = runs.iter().map(|run| self.block(run)).collect();
        let usual = Block::usual_separator(&blocks, &self.editor).unwrap_or(Separator::Aligned);
        let (mut first, mut first_head) = (0, None);
        for (block, run) in blocks.iter().zip(&runs) {
            let own = first..first + run.len();
            let added: Vec<_> = plan
                .added
                .iter()
                .filter(|(at, _)| own.contains(at))
                .map(|(at, text)| (at - first, text.clone()))
                .collect();
            if plan.is_removed[own.clone()].contains(&false) || !added.is_empty() {
                first_head.get_or_insert(run[0].head.text.to_owned());
            }
            block.edit(&plan.is_removed[own.clone()], added, &usual, &mut self.editor);
            first = own.end;
        }
        let model = blocks
            .iter()
            .rposition(|block| block.separator(&self.editor).as_ref() == Some(&usual))
            .unwrap_or(blocks.len() - 1);
        let is_spaced = blocks.array_windows().last().is_none_or(|[one, next]| {
            self.editor.text[one.end..next.start].matches(self.editor.newline).count() > 1
        });
        for (head, alternatives) in &plan.new_heads {
            let rule = self.new_block(head, alternatives, (&blocks[model], runs[model]), &usual);
            self.editor.insert_lines_after(
                blocks[blocks.len() - 1].end,
                &format!("{}{rule}", if is_spaced { "\n" } else { "" }),
            );
            first_head.get_or_insert(head.to_string());
        }
        Ok(first_head)
    }

    fn block(&self, run: &[Alternative<'_>]) -> Block {
        let written = |rule: &Alternative<'_>| {
            let mut content = rule.extent();
            // Such a comment says that the rule is empty.
            if let Some(comment) = self.editor.comment_at(rule.opener.end).filter(|_| rule.body.is_empty()) {
                content = comment.start..content.end.max(comment.end);
            }
            Written { opener: rule.opener.span.clone(), content }
        };
        let alternatives: Vec<Written> = run.iter().map(written).collect();
        let end =
            run[run.len() - 1].semicolon.map_or(alternatives[run.len() - 1].content.end, |sign| sign.end);
        Block { start: run[0].head.span.start, alternatives, end, is_by_lines: false }
    }

    /// Laid out as a rule of the file is.
    fn new_block(
        &self,
        head: &str,
        alternatives: &[String],
        (model, run): (&Block, &[Alternative<'_>]),
        usual: &Separator,
    ) -> String {
        let (text, first, last) =
            (self.editor.text, &model.alternatives[0], &model.alternatives[model.alternatives.len() - 1]);
        let gap = |span: Span, otherwise: &'a str| {
            Some(&text[span]).filter(|gap| gap.trim().is_empty()).unwrap_or(otherwise)
        };
        let indentation = gap(self.editor.line_start(model.start)..model.start, "");
        let before_colon = gap(run[0].head.end..first.opener.start, "");
        let after_colon = Some(gap(first.opener.end..first.content.start, " "))
            .filter(|gap| !gap.is_empty())
            .unwrap_or(" ");
        let opening = format!("{indentation}{head}{before_colon}");
        let under_colon: String = opening
            .rsplit(['\n', '\r'])
            .next()
            .unwrap_or_default()
            .chars()
            .map(|c| if c == '\t' { c } else { ' ' })
            .collect();
        let separator = match usual {
            Separator::Aligned => format!("\n{under_colon}| "),
            Separator::Line(beginning) => format!("\n{beginning}"),
            Separator::Inline(separator) => separator.clone(),
        };
        let ending = match run[run.len() - 1].semicolon {
            None => String::new(),
            Some(sign) if !self.editor.begins_line(sign.span.start) => {
                format!("{};", gap(last.content.end..sign.span.start, " "))
            }
            Some(_) if *usual == Separator::Aligned => format!("\n{under_colon};"),
            Some(sign) => format!("\n{};", self.editor.prefix(sign.span.start)),
        };
        format!("{opening}:{after_colon}{}{ending}", alternatives.join(&separator))
    }

    fn plan(&mut self) -> Result<Plan> {
        let (changes, rules) = (self.changes, &self.outline.rules);
        let places: FxHashMap<Span, usize> = rules.iter().map(|rule| rule.span.clone()).zip(0..).collect();
        let place_of = |declared: &Declared| places.get(&span_of(declared)?).copied();
        let mut plan =
            Plan { is_removed: vec![false; rules.len()], added: Vec::new(), new_heads: Vec::new() };
        for [old, new] in changes.kept.iter().filter(|[old, _]| is_written_rule(&old)) {
            if let Some(at) = place_of(old) {
                let splices = self.revision(&rules[at], &old.declaration, &new.declaration)?;
                self.editor.extend(splices);
            }
        }
        let mut heirs = FxHashSet::default();
        for old in changes.removed.iter().filter(is_written_rule) {
            let Some(at) = place_of(old) else { continue };
            let is_heir = |new: &&Arc<Declared>| {
                new.site == old.site && new.declaration.defines() == old.declaration.defines()
            };
            let mut own = changes.added.iter().filter(is_written_rule).filter(is_heir);
            heirs.extend(own.clone().map(|new| new.id));
            match own.next() {
                Some(first) => {
                    let splices = self.revision(&rules[at], &old.declaration, &first.declaration)?;
                    self.editor.extend(splices);
                }
                None => self.remove_rule(at, old, &mut plan)?,
            }
            for new in own {
                let splices = self.revision(&rules[at], &old.declaration, &new.declaration)?;
                plan.added.push((
                    at,
                    splices.applied_to(self.editor.text, rules[at].extent()).trim_start().to_owned(),
                ));
            }
            for repeated in self.repetitions_of(at, old) {
                plan.is_removed[repeated] = true;
            }
        }
        for new in changes.added.iter().filter(is_written_rule).filter(|new| !heirs.contains(&new.id)) {
            self.add_rule(&new.declaration, &mut plan)?;
        }
        Ok(plan)
    }

    fn remove_rule(&mut self, at: usize, old: &Declared, plan: &mut Plan) -> Result<()> {
        let rule = &self.outline.rules[at];
        self.check_successor(rule, old)?;
        plan.is_removed[at] = true;
        if rule.action.is_some() || rule.body.iter().any(|part| !part.is_symbol()) {
            self.patch
                .warnings
                .push(("this rule is deleted together with its action".to_owned(), old.site.clone()));
        }
        Ok(())
    }

    /// A rule that has become one of a new symbol cannot take the values of its action along.
    fn check_successor(&self, rule: &Alternative<'_>, old: &Declared) -> Result<()> {
        let Some((action, first)) =
            rule.action.and_then(|action| Some((action, references(action.text).into_iter().next()?)))
        else {
            return Ok(());
        };
        for new in self.changes.added.iter().filter(is_written_rule).filter(|new| new.site == old.site) {
            let Declaration::Rule(production, attributes) = &*new.declaration else { continue };
            let is_new_head = self.outline.rules.iter().all(|other| other.head.text != &*production.head);
            if is_new_head && Notes::of(attributes.extras.as_deref()).action.is_none() {
                let successor = Writer(self.scope).declaration(&new.declaration)?;
                return Err(Error::new(format!("this rule has become `{successor}`, where the `$n` of its action would mean other symbols"))
                    .at(action.span.start + first.span.start..action.span.start + first.span.end)
                    .hint(super::TYPE_AGAIN));
            }
        }
        Ok(())
    }

    /// What is to stand between the symbols of a new rule and its action, going by the last sibling that has one.
    fn gap_before_action(&self, head: &str, width: usize) -> String {
        let mut siblings =
            self.outline.rules.iter().rev().filter(|rule| rule.head.text == head && !rule.body.is_empty());
        let Some((rule, action)) = siblings.find_map(|rule| Some((rule, rule.action?))) else {
            return " ".to_owned();
        };
        let before = &self.editor.text[rule.extent().start..action.span.start];
        match &before[before.trim_end().len()..] {
            "" | " " => " ".to_owned(),
            gap if gap.chars().all(|c| c == ' ') && !before.contains('\n') => {
                " ".repeat(before.chars().count().saturating_sub(width).max(1))
            }
            gap => gap.to_owned(),
        }
    }

    /// The later alternatives that are the same rule.
    fn repetitions_of(&self, at: usize, old: &Declared) -> Vec<usize> {
        let rules = &self.outline.rules;
        let is_repeated = old
            .declaration
            .as_rule()
            .is_some_and(|(_, own)| Notes::of(own.extras.as_deref()).repetitions > 0);
        let known = self.changes.kept.iter().map(|[then, _]| then).chain(&self.changes.removed);
        let declared: FxHashSet<Span> =
            known.filter(|_| is_repeated).filter_map(|other| span_of(other)).collect();
        let is_same = |other: &Alternative<'_>| {
            let keys = |rule: &Alternative<'_>| {
                rule.body.iter().map(|part| self.words.resolved(part)).collect::<Vec<_>>()
            };
            other.head.text == rules[at].head.text
                && !declared.contains(&other.span)
                && keys(other) == keys(&rules[at])
        };
        (at + 1..rules.len()).filter(|&other| is_repeated && is_same(&rules[other])).collect()
    }

    fn add_rule(&mut self, declaration: &Declaration, plan: &mut Plan) -> Result<()> {
        let Declaration::Rule(rule, attributes) = declaration else { return Ok(()) };
        let part = |element: &Element| match action_name(element) {
            Some(name) => self.action_in(rule, name),
            None => self.words.symbol(element),
        };
        let mut text = Writer::alternative((rule, attributes), self.words.empty, &part)?;
        if let Some(action) = Notes::of(attributes.extras.as_deref()).action {
            let symbols = text[..text.len() - action.len()].trim_end();
            text =
                format!("{symbols}{}{action}", self.gap_before_action(&rule.head, symbols.chars().count()));
        }
        let siblings =
            || self.outline.rules.iter().enumerate().filter(|(_, other)| other.head.text == &*rule.head);
        let shown = Writer(self.scope).declaration(declaration)?;
        if Notes::of(attributes.extras.as_deref()).action.is_none()
            && siblings().any(|(_, other)| other.action.is_some())
        {
            self.patch.warnings.push((
                format!(
                    "`{shown}` has no action, unlike other rules of `{}`; typing it again with one adds that",
                    rule.head
                ),
                None,
            ));
        }
        for part in &rule.body {
            if let Ok(word) = self.words.symbol(part)
                && word.starts_with('"')
                && !self.words.is_known(&word)
                && !matches!(self.scope.symbol(part), Element::Name(_))
            {
                self.patch.warnings.push((
                    format!("{word} has no name for a lexer to return; `%token NAME {word}` gives it one"),
                    None,
                ));
            }
        }
        match (siblings().next_back(), plan.new_heads.iter_mut().find(|(head, _)| *head == rule.head)) {
            (Some((last, _)), _) => plan.added.push((last, text)),
            (None, Some((_, alternatives))) => alternatives.push(text),
            (None, None) => plan.new_heads.push((rule.head.clone(), vec![text])),
        }
        Ok(())
    }
}
