//! The precedences of a patch. As many tokens as possible stay on their lines, and each other level gets a new line.

use super::Patcher;
use crate::grammar::{Element, PrecedenceLevel};
use crate::notation::yacc::lexemes::Rule;
use crate::notation::yacc::outline::{Statement, Symbol};
use crate::notation::yacc::spelling::keyword;
use crate::source::Result;
use crate::support::Order;

/// A line of the file, with its tokens as they are written and as the module has them.
struct Line<'a> {
    statement: &'a Statement<'a>,
    tokens: Vec<(Symbol<'a>, Element)>,
}

/// For each level, the line that it keeps. Those are in order, and share the most tokens with their levels.
fn kept_lines(lines: &[Line<'_>], levels: &[PrecedenceLevel<Element>]) -> Vec<Option<usize>> {
    let shared = |line: usize, level: usize| {
        lines[line].tokens.iter().filter(|(_, token)| levels[level].tokens.contains(token)).count()
    };
    // The most that the lines and levels from some places on can share.
    let mut best = vec![vec![0; levels.len() + 1]; lines.len() + 1];
    for line in (0..lines.len()).rev() {
        for level in (0..levels.len()).rev() {
            best[line][level] = (shared(line, level) + best[line + 1][level + 1])
                .max(best[line + 1][level])
                .max(best[line][level + 1]);
        }
    }
    let (mut kept, mut line, mut level) = (vec![None; levels.len()], 0, 0);
    while line < lines.len() && level < levels.len() {
        if shared(line, level) > 0 && best[line][level] == shared(line, level) + best[line + 1][level + 1] {
            kept[level] = Some(line);
            (line, level) = (line + 1, level + 1);
        } else if best[line][level] == best[line + 1][level] {
            line += 1;
        } else {
            level += 1;
        }
    }
    kept
}

impl<'a> Patcher<'a> {
    pub(super) fn write_levels(&mut self) -> Result<()> {
        if self.changes.all().all(|declared| declared.declaration.precedence().is_none()) {
            return Ok(());
        }
        let line = |statement: &'a Statement<'a>| {
            let tokens =
                statement.symbols().map(|token| (token, self.scope.symbol(&self.words.resolved(token))));
            Line { statement, tokens: tokens.collect() }
        };
        let (lines, levels): (Vec<Line<'a>>, _) =
            (self.outline.levels.iter().map(line).collect(), self.scope.levels());
        let kept = kept_lines(&lines, levels.all());
        for (at, line) in lines.iter().enumerate() {
            match kept.iter().position(|&own| own == Some(at)) {
                Some(level) => self.revise_line(line, &levels.all()[level], &lines)?,
                None => self.remove_statement(line.statement),
            }
        }
        for (at, level) in levels.all().iter().enumerate().filter(|&(at, _)| kept[at].is_none()) {
            let keyword = keyword(level.associativity);
            let model =
                lines.iter().map(|line| line.statement).find(|statement| statement.directive.text == keyword);
            let text = format!(
                "{keyword}{}{}",
                model.map_or(" ", |model| self.gap_in(model)),
                self.ranked(&level.tokens, &lines)?
            );
            match (kept[..at].iter().flatten().next_back(), kept[at..].iter().flatten().next()) {
                (Some(&below), _) => self.insert_after(lines[below].statement, &text),
                (None, Some(&above)) => self.insert_before(lines[above].statement, &text),
                (None, None) => self.insert_beside(
                    |statement| statement.declares_tokens() || statement.associativity().is_some(),
                    &text,
                ),
            }
        }
        Ok(())
    }

    fn revise_line(
        &mut self,
        line: &Line<'a>,
        level: &PrecedenceLevel<Element>,
        lines: &[Line<'a>],
    ) -> Result<()> {
        let statement = line.statement;
        if statement.associativity() != Some(level.associativity) {
            self.editor.replace(statement.directive.span.clone(), keyword(level.associativity));
        }
        let gone: Vec<Symbol<'_>> = line
            .tokens
            .iter()
            .filter(|(_, token)| !level.tokens.contains(token))
            .map(|&(written, _)| written)
            .collect();
        self.remove_symbols(statement, &gone);
        let new: Vec<Element> = level
            .tokens
            .iter()
            .filter(|&token| line.tokens.iter().all(|(_, own)| own != token))
            .cloned()
            .collect();
        if !new.is_empty() {
            // At the end they would get the type of the tokens before them.
            let has_type = statement.arguments.iter().any(|argument| argument.kind == Rule::tag);
            let offset = if has_type { statement.directive.end } else { statement.span().end };
            self.editor.insert(offset, &format!(" {}", self.ranked(&new, lines)?));
        }
        Ok(())
    }

    /// Some tokens for a line. One that comes from another line brings its type and its number along.
    fn ranked(&self, tokens: &[Element], lines: &[Line<'a>]) -> Result<String> {
        let mut words: Vec<(Option<&str>, String)> = Vec::new();
        for token in tokens {
            let old = lines
                .iter()
                .find_map(|line| Some((line.statement, line.tokens.iter().find(|(_, own)| own == token)?.0)));
            words.push(match old {
                Some((statement, written)) => {
                    let tag = statement
                        .typed_symbols()
                        .into_iter()
                        .find(|(own, _)| own.span == written.span)
                        .and_then(|(_, tag)| tag);
                    (tag.map(|tag| tag.text), self.editor.text[statement.span_of(written)].to_owned())
                }
                None => (None, self.words.symbol(token)?),
            });
        }
        words.order_by_key(|(tag, _)| *tag);
        let group = |group: &[(Option<&str>, String)]| {
            group[0].0.into_iter().chain(group.iter().map(|(_, word)| &**word)).collect::<Vec<_>>().join(" ")
        };
        Ok(words.chunk_by(|one, other| one.0 == other.0).map(group).collect::<Vec<_>>().join(" "))
    }
}
