//! Takes alternatives out of a written rule and puts others in, laid out as its own are.

use super::Editor;
use crate::source::Span;

/// A head with its alternatives.
pub struct Block {
    pub start: usize,
    /// There is at least one.
    pub alternatives: Vec<Written>,
    /// After the sign that ends the rule, if it has one.
    pub end: usize,
    /// Whether a line break ends an alternative, so that a head alone on its line would have an empty one.
    pub is_by_lines: bool,
}

pub struct Written {
    /// The bar, or the sign after the head.
    pub opener: Span,
    pub content: Span,
}

/// What stands between two alternatives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Separator {
    /// The second has a line of its own, which begins so.
    Line(String),
    /// The same, with its bar under the sign after the head.
    Aligned,
    Inline(String),
}

impl Block {
    /// The one before an alternative other than the first.
    fn separator_before(&self, at: usize, editor: &Editor<'_>) -> Separator {
        let Written { opener, content } = &self.alternatives[at];
        let bar = &editor.text[opener.clone()];
        let gap =
            |span: Span| Some(&editor.text[span]).filter(|gap| !gap.is_empty() && gap.trim().is_empty());
        let after = gap(opener.end..content.start);
        if editor.begins_line(opener.start) {
            let line = format!("{}{bar}{}", editor.prefix(opener.start), after.unwrap_or(" "));
            return if line == self.aligned(editor) { Separator::Aligned } else { Separator::Line(line) };
        }
        let before = gap(self.alternatives[at - 1].content.end..opener.start);
        let is_tight = opener.end == content.start && !content.is_empty();
        Separator::Inline(if is_tight {
            bar.to_owned()
        } else {
            format!("{}{bar}{}", before.unwrap_or(" "), after.unwrap_or(" "))
        })
    }

    /// The beginning of a line whose bar stands under the last character of the first opener.
    fn aligned(&self, editor: &Editor<'_>) -> String {
        let blank = |c: char| if c == '\t' { c } else { ' ' };
        let mut line: String = editor.prefix(self.alternatives[0].opener.end).chars().map(blank).collect();
        line.pop();
        line + "| "
    }

    /// Its last separator.
    pub fn separator(&self, editor: &Editor<'_>) -> Option<Separator> {
        (self.alternatives.len() > 1).then(|| self.separator_before(self.alternatives.len() - 1, editor))
    }

    /// The one that most of some rules have.
    pub fn usual_separator(blocks: &[Self], editor: &Editor<'_>) -> Option<Separator> {
        let mut counts: Vec<(Separator, usize)> = Vec::new();
        for separator in blocks.iter().filter_map(|block| block.separator(editor)) {
            match counts.iter_mut().find(|(known, _)| *known == separator) {
                Some((_, count)) => *count += 1,
                None => counts.push((separator, 1)),
            }
        }
        counts.into_iter().max_by_key(|&(_, count)| count).map(|(separator, _)| separator)
    }

    /// `added` are new alternatives, each with the place of the one that it is to follow. `usual` is the file's separator.
    pub fn edit(
        &self,
        is_removed: &[bool],
        mut added: Vec<(usize, String)>,
        usual: &Separator,
        editor: &mut Editor<'_>,
    ) {
        let mut is_removed = is_removed.to_vec();
        if !is_removed.contains(&false) {
            if added.is_empty() {
                return self.remove_whole(editor);
            }
            let (content, (_, first)) = (self.alternatives[0].content.clone(), added.remove(0));
            let gap = if content.is_empty() { " " } else { "" };
            editor.replace(content, &format!("{gap}{first}"));
            is_removed[0] = false;
        }
        let first = is_removed.iter().position(|removed| !removed).unwrap_or(0);
        if first > 0 {
            self.remove_first(first, editor);
        }
        for at in (first..is_removed.len()).filter(|&at| is_removed[at]) {
            self.remove_one(at, editor);
        }
        for (place, new) in added {
            let anchor = (first..=place).rfind(|&at| !is_removed[at]).unwrap_or(first);
            let separator = match anchor {
                0 => self.separator(editor).unwrap_or_else(|| usual.clone()),
                _ => self.separator_before(anchor, editor),
            };
            let end = self.alternatives[anchor].content.end;
            let beginning = match separator {
                Separator::Inline(separator) => {
                    editor.insert(end, &format!("{separator}{new}"));
                    continue;
                }
                Separator::Aligned => self.aligned(editor),
                Separator::Line(beginning) => beginning,
            };
            match editor.rest_of_line(end) {
                Some(_) => editor.insert_lines_after(end, &format!("{beginning}{new}")),
                None => editor.insert(end, &format!("\n{beginning}{new}")),
            }
        }
    }

    /// Puts new alternatives before its first.
    pub fn put_first(&self, new: &[String], usual: &Separator, editor: &mut Editor<'_>) {
        let separator = match self.separator(editor).unwrap_or_else(|| usual.clone()) {
            Separator::Inline(separator) => separator,
            Separator::Aligned => format!("\n{}", self.aligned(editor)),
            Separator::Line(beginning) => format!("\n{beginning}"),
        };
        for text in new {
            editor.insert(self.alternatives[0].content.start, &format!("{text}{separator}"));
        }
    }

    /// The comments between its alternatives stay.
    fn remove_whole(&self, editor: &mut Editor<'_>) {
        let mut parts: Vec<Span> = self
            .alternatives
            .iter()
            .flat_map(|written| [written.opener.clone(), written.content.clone()])
            .collect();
        parts[0].start = self.start;
        if parts.last().is_some_and(|last| last.end < self.end) {
            parts.push(self.end - 1..self.end);
        }
        parts.dedup_by(|later, earlier| {
            let meets = later.start <= earlier.end || editor.text[earlier.end..later.start].trim().is_empty();
            if meets {
                earlier.end = later.end;
            }
            meets
        });
        parts.into_iter().for_each(|span| editor.remove(span));
    }

    fn remove_one(&self, at: usize, editor: &mut Editor<'_>) {
        let Written { opener, content } = &self.alternatives[at];
        if editor.text[opener.end..content.start].trim().is_empty() {
            editor.remove(opener.start..content.end);
        } else {
            editor.remove(opener.clone());
            editor.remove(content.clone());
        }
    }

    /// Removes all before the alternative that is to be the first.
    fn remove_first(&self, heir: usize, editor: &mut Editor<'_>) {
        let (first, kept) = (&self.alternatives[0], &self.alternatives[heir]);
        let has_only_blanks = self.alternatives[..=heir].array_windows().all(|[one, next]| {
            [one.content.end..next.opener.start, next.opener.end..next.content.start]
                .into_iter()
                .all(|gap| editor.text[gap].trim().is_empty())
        });
        if has_only_blanks {
            let start = if kept.content.is_empty() { first.opener.end } else { first.content.start };
            let gap = if first.content.is_empty() && !kept.content.is_empty() { " " } else { "" };
            return editor.replace(start..kept.content.start, gap);
        }
        (1..heir).for_each(|at| self.remove_one(at, editor));
        if self.is_by_lines {
            editor.remove(self.start..first.content.end);
            let head = &editor.text[editor.line_start(self.start)..first.opener.end];
            editor.replace(editor.line_start(kept.opener.start)..kept.opener.end, head);
        } else {
            editor.remove(first.content.clone());
            match editor.begins_line(kept.opener.start) {
                true => editor.replace(kept.opener.clone(), " "),
                false => editor.remove(kept.opener.clone()),
            }
        }
    }
}
