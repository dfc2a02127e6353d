//! The conflicts of a grammar as diagnostics: one for each cause, with its example and the places of its two ways.

use std::sync::Arc;

use super::Findings;
use crate::analysis::bison::{BisonTable, Contest, losses};
use crate::analysis::{ConflictSearch, Group};
use crate::cfg::{SymbolId, Syntax};
use crate::grammar::{Form, join};
use crate::report::{Case, Note, Severity, Verdict};
use crate::session::Session;
use crate::session::bison::counted;
use crate::session::explaining::{case, cause, share};
use crate::source::Result;

impl Session {
    /// With Bison's table, they are the causes of just its conflicts.
    pub(super) fn add_conflicts(
        &mut self,
        module: usize,
        syntax: &Arc<Syntax>,
        table: Option<&BisonTable>,
        findings: &mut Findings,
    ) -> Result<()> {
        let Some(start) = syntax.start else { return Ok(()) };
        let mut search =
            ConflictSearch::new(syntax, start, self.workspace.catalog(), &self.workspace.budget)?
                .with_antlr(self.is_antlr(module));
        let mut groups = Group::all(&search)?;
        groups
            .iter_mut()
            .for_each(|group| group.forks.retain(|fork| table.is_none_or(|table| table.has(fork))));
        groups.retain(|group| !group.forks.is_empty());
        let steps = share(self.workspace.budget.limits.search, groups.len());
        let lost =
            table.map_or(Ok(vec![None; groups.len()]), |table| losses(table, &mut search, &groups, steps))?;
        let mut unexplained: Vec<&Contest> = table.iter().flat_map(|table| &table.contests).collect();
        for (group, lost) in groups.iter().zip(lost) {
            let (case, fork) =
                case(&mut search, &group.forks, steps, &|rule| self.location_of(module, rule))?;
            let own: Vec<&Contest> = unexplained
                .extract_if(.., |contest| group.forks.iter().any(|fork| contest.has(fork)))
                .collect();
            // Where three actions meet, an earlier cause has counted them all.
            let is_harmless = match case.verdict {
                // ANTLR looks as far ahead as it must.
                Verdict::Lalr | Verdict::Lookahead | Verdict::Unknown => self.is_antlr(module),
                verdict => verdict != Verdict::Ambiguous,
            };
            if table.map_or(is_harmless, |_| own.is_empty()) {
                continue;
            }
            let shifts = group.forks.iter().filter(|fork| fork.shifts()).count();
            let counts =
                if own.is_empty() { [shifts, group.forks.len() - shifts] } else { Contest::counts(own) };
            let token = if fork.token == SymbolId::END {
                "the end".to_owned()
            } else {
                syntax.spell(fork.token, Form::Ebnf)
            };
            let others = if group.forks.iter().any(|other| other.token != fork.token) {
                " and other tokens"
            } else {
                ""
            };
            let message = format!(
                "{} on {token}{others}: {}{}",
                counted(counts),
                cause(group, search.automaton()),
                example(&case)
            );
            let diagnostic = findings.add(
                Severity::Warning,
                message,
                case.ways.iter().find_map(|way| way.location.clone()),
            );
            for way in &case.ways {
                let shown = way
                    .tree
                    .clone()
                    .or_else(|| way.dotted().filter(|_| !case.ambiguous))
                    .map_or(String::new(), |shown| format!(", as in  {shown}"));
                diagnostic.notes.push(Note {
                    message: format!(
                        "{}{} `{}`{shown}",
                        if way.taken { "ANTLR's choice: " } else { "" },
                        way.action,
                        way.rule
                    ),
                    location: way.location.clone(),
                });
            }
            if let Some(tree) = case.taken.as_ref().filter(|_| case.ways.iter().all(|way| !way.taken)) {
                diagnostic.notes.push(Note { message: format!("ANTLR takes  {tree}"), location: None });
            }
            if let Some(sentence) = lost {
                diagnostic.notes.push(Note {
                    message: format!("Bison's parser loses valid sentences, such as  {sentence}"),
                    location: None,
                });
            }
        }
        for same in unexplained.chunk_by(|one, other| one.rules == other.rules) {
            let mut rules = same[0].rules.clone();
            rules.dedup();
            let why = if rules.len() < same[0].rules.len() {
                "is written more than once"
            } else {
                "may end where the text does"
            };
            let named =
                join(rules.iter().map(|&rule| format!("`{}`", syntax.spell_rule(rule, None))), " or ");
            let message = format!("{}: {named} {why}", counted(Contest::counts(same.iter().copied())));
            findings.add(
                Severity::Warning,
                message,
                rules.first().and_then(|&rule| self.location_of(module, rule)),
            );
        }
        Ok(())
    }
}

/// The verdict on a conflict with its example, to go after its cause.
fn example(case: &Case) -> String {
    let verdict = match case.verdict {
        Verdict::Ambiguous => "ambiguous",
        Verdict::Lalr => "only LALR has it",
        Verdict::Lookahead => "a later token decides",
        Verdict::Filtered | Verdict::Unused => "harmless",
        Verdict::Unknown | Verdict::Refused => "perhaps ambiguous",
    };
    let example = case.ways.iter().find_map(|way| way.dotted());
    format!("; {verdict}{}", example.map_or(String::new(), |example| format!(", as in  {example}")))
}
