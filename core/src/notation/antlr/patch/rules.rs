//! The changes to parser rules. An alternative keeps its bytes, its element labels and its actions, also when it moves.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Files;
use super::layout::{gaps, with_label_like};
use crate::grammar::{Attributes, Declared, Role, Text};
use crate::notation::antlr::files::Located;
use crate::notation::antlr::parser::{Translated, alternatives};
use crate::notation::antlr::spelling::{Writer, is_implied, revisions};
use crate::notation::antlr::tree::{Alternative, Definition, GrammarKind};
use crate::notation::patch::{Block, Separator, Written};
use crate::source::{Error, Result};

fn block(rule: &Definition) -> Block {
    let written = |own: &Alternative| Written { opener: own.opener.clone(), content: own.whole.clone() };
    Block {
        start: rule.span.start,
        alternatives: rule.alternatives.iter().map(written).collect(),
        end: rule.span.end,
        is_by_lines: false,
    }
}

impl Files<'_> {
    pub(super) fn patch_rules(&mut self) -> Result<()> {
        let rules = self.family.rules(false)?;
        let blocks: Vec<Block> = self.family.top().outline.rules.iter().map(block).collect();
        let usual =
            Block::usual_separator(&blocks, &self.editors[0]).unwrap_or(Separator::Inline(" | ".to_owned()));
        let mut labels = FxHashSet::default();
        for &located in &rules {
            self.patch_rule(located, &usual, &mut labels)?;
        }
        let mut heads: FxHashSet<&str> = rules.iter().map(Located::name).collect();
        for declaration in self.scope.module.declarations().filter(|own| !is_implied(own)) {
            if let Some(rule) = declaration.rule()
                && heads.insert(&rule.head)
            {
                self.add_rule(&rule.head, &usual, &mut labels)?;
            }
        }
        Ok(())
    }

    /// `labels` are those that the patch has made up so far.
    fn patch_rule(
        &mut self,
        located: Located<'_>,
        usual: &Separator,
        labels: &mut FxHashSet<Text>,
    ) -> Result<()> {
        let (written, now) = (&located.rule.alternatives, alternatives(self.scope, located.name()));
        let then: Vec<Option<Translated>> =
            written.iter().map(|own| Translated::of(self.declared_at(&located.span(&own.span))?)).collect();
        // By alternative of the module: its place in the file.
        let places: Vec<Option<usize>> = now.iter().map(|declared| self.place_of(declared, &then)).collect();
        let has_labels = written[0].label.is_some() && places.iter().any(Option::is_some);
        let has_labels = has_labels
            || now.iter().filter_map(|own| own.declaration.as_rule()).any(|(_, own)| own.label.is_some());
        let mut slots: Vec<usize> = places.iter().flatten().copied().collect();
        slots.sort_unstable();
        let (mut slots, mut previous) = (slots.into_iter(), None);
        let (mut replaced, mut first, mut added) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (declared, place) in now.iter().zip(&places) {
            let Some(mut own) = Translated::of(&declared.declaration) else { continue };
            if has_labels {
                self.label(&mut own, declared, labels);
            }
            let Some((at, old)) = place.and_then(|at| Some((at, then[at].as_ref()?))) else {
                let text = Writer(self.scope).alternative(&own.production, &own.attributes)?;
                let text = with_label_like(text, written, located.source.text);
                match previous {
                    Some(slot) => added.push((slot, text)),
                    None => first.push(text),
                }
                continue;
            };
            previous = slots.next();
            replaced
                .insert(previous.unwrap_or(at), self.revised(located, &written[at], old, (&own, declared))?);
        }
        // An alternative that is written twice declares nothing, and goes when any other does.
        let has_lost = (0..written.len()).any(|at| then[at].is_some() && !replaced.contains_key(&at));
        let mut is_removed: Vec<bool> = (0..written.len())
            .map(|at| {
                !replaced.contains_key(&at)
                    && (then[at].is_some() || (has_lost && self.repeats_removed(located, at, &replaced)))
            })
            .collect();
        for at in (0..written.len()).filter(|&at| is_removed[at] && written[at].actions().next().is_some()) {
            let text = &located.source.text[written[at].span.clone()];
            self.patches
                .warnings
                .push((format!("the action of `{}: {text}` goes with it", located.name()), None));
        }
        let (block, number) = (block(located.rule), self.number(located.base));
        let editor = &mut self.editors[number];
        if !first.is_empty() && is_removed[0] {
            let gap = if written[0].whole.is_empty() { " " } else { "" };
            replaced.insert(0, format!("{gap}{}", first.remove(0)));
            is_removed[0] = false;
            added.splice(..0, first.drain(..).map(|text| (0, text)));
        }
        block.put_first(&first, usual, editor);
        for (slot, text) in replaced {
            editor.replace(written[slot].whole.clone(), &text);
        }
        block.edit(&is_removed, added, usual, editor);
        Ok(())
    }

    fn repeats_removed(&self, located: Located<'_>, at: usize, kept: &FxHashMap<usize, String>) -> bool {
        let words = |own: &Alternative| {
            own.all_parts().filter_map(|part| Some(&*part.atom()?.text)).collect::<Vec<_>>().join(" ")
        };
        let written = &located.rule.alternatives;
        written
            .iter()
            .position(|own| words(own) == words(&written[at]))
            .is_some_and(|first| first < at && !kept.contains_key(&first))
    }

    /// A wildcard may stand for other tokens by now.
    fn place_of(&self, declared: &Declared, then: &[Option<Translated>]) -> Option<usize> {
        let now = Translated::of(&declared.declaration)?;
        then.iter().position(|old| {
            old.as_ref().is_some_and(|old| {
                self.scope.same_rule(&old.production, &now.production)
                    || (old.notes().written.is_some() && old.notes().written == now.notes().written)
            })
        })
    }

    /// The text of an alternative that the file has.
    fn revised(
        &mut self,
        located: Located<'_>,
        written: &Alternative,
        old: &Translated,
        (now, declared): (&Translated, &Declared),
    ) -> Result<String> {
        let (text, [then, notes]) = (located.source.text, [old.notes(), now.notes()]);
        if old.attributes == now.attributes {
            return Ok(text[written.whole.clone()].to_owned());
        }
        let spelled = Writer(self.scope).alternative(&now.production, &now.attributes)?;
        let has_typed_action =
            notes.written.as_ref().is_some_and(|own| own.contains('{')) && notes.written != then.written;
        if (&then.predicates, then.ends_text) == (&notes.predicates, notes.ends_text) && !has_typed_action {
            return Ok(revisions(text, written, &now.attributes).applied_to(text, written.whole.clone()));
        }
        if written.actions().next().is_some() {
            let message = "this alternative is written anew, without the action that it had".to_owned();
            self.patches.warnings.push((message, declared.site.clone()));
        }
        Ok(spelled)
    }

    /// ANTLR wants a label on all the alternatives of a rule, or on none.
    fn label(&mut self, own: &mut Translated, declared: &Arc<Declared>, taken: &mut FxHashSet<Text>) {
        if own.attributes.label.is_some() {
            return;
        }
        let head = &own.production.head;
        let (initial, rest) = head.split_at(head.ceil_char_boundary(1));
        let is_free = |label: &Text| {
            let has = |role, name: &str| self.scope.having(role, name).next().is_some();
            !has(Role::Labels, label)
                && !has(Role::Defines, &format!("{head}{}", &label[head.len()..]))
                && !taken.contains(label)
        };
        let label = (1..)
            .map(|number| Text::from(format!("{}{rest}{number}", initial.to_ascii_uppercase())))
            .find(is_free);
        taken.extend(label.clone());
        let name = label.as_deref().unwrap_or_default();
        let message = format!(
            "an alternative of {head} gets the label {name}, since ANTLR wants one on all or on none"
        );
        self.patches.warnings.push((message, declared.site.clone()));
        own.attributes = Attributes { label, ..own.attributes.clone() };
    }

    /// It follows the last parser rule of the file, and is laid out as that is.
    fn add_rule(&mut self, head: &str, usual: &Separator, labels: &mut FxHashSet<Text>) -> Result<()> {
        let (top, all) = (self.family.top(), alternatives(self.scope, head));
        if top.outline.kind == GrammarKind::Lexer {
            return Err(Error::new(format!("a lexer grammar has no parser rule such as {head}")));
        }
        let has_labels =
            all.iter().filter_map(|own| own.declaration.as_rule()).any(|(_, own)| own.label.is_some());
        let mut texts = Vec::new();
        for declared in all {
            let Some(mut own) = Translated::of(&declared.declaration) else { continue };
            Writer(self.scope).declaration(&declared.declaration)?;
            if has_labels {
                self.label(&mut own, declared, labels);
            }
            texts.push(Writer(self.scope).alternative(&own.production, &own.attributes)?);
        }
        let model = top.outline.rules.iter().rfind(|rule| !rule.name.is_token_name());
        let gaps = model.map_or([None; 3], |rule| gaps(rule, &top.text));
        let opening = format!("{head}{}:", gaps[0].unwrap_or_default());
        let separator = match usual {
            Separator::Inline(separator) => separator.clone(),
            Separator::Line(beginning) => format!("\n{beginning}"),
            Separator::Aligned => {
                let before = opening.rsplit(['\n', '\r']).next().unwrap_or_default().trim_end_matches(':');
                format!("\n{}| ", before.replace(|c: char| c != '\t', " "))
            }
        };
        let after_colon = gaps[1].filter(|gap| !gap.is_empty()).unwrap_or(" ");
        let rule = format!("{opening}{after_colon}{}{};", texts.join(&separator), gaps[2].unwrap_or(" "));
        self.insert_after(0, model, &rule);
        Ok(())
    }

    /// Puts a rule after another, with an empty line between if that has one before it. Without one it ends the file.
    pub(super) fn insert_after(&mut self, file: usize, other: Option<&Definition>, rule: &str) {
        let editor = &mut self.editors[file];
        let is_spaced = other.is_none_or(|own| {
            editor.has_empty_line_before(own.span.start) || editor.text[own.span.clone()].contains('\n')
        });
        let end = other.map_or(editor.text.trim_end().len(), |own| own.end);
        editor.insert_lines_after(end, &format!("{}{rule}", if is_spaced { "\n" } else { "" }));
    }
}
