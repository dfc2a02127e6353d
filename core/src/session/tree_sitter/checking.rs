//! `gramlab check` for a tree-sitter grammar: all that `tree-sitter generate` refuses, what the grammar does not need,
//! which rules cost the most, and the corpus tests.

use crate::analysis::tree_sitter::{Survey, Trials};
use crate::notation::tree_sitter::precedence_calls;
use crate::report::{Cost, Costs, Note, Severity, Tests};
use crate::session::Session;
use crate::session::diagnosing::Findings;
use crate::session::explaining::Selection;
use crate::source::{Result, Site};

/// How many rules are named for their cost.
const COSTLIEST: usize = 5;

impl Session {
    pub(in crate::session) fn check_tree_sitter(
        &mut self,
        module: usize,
        findings: &mut Findings,
    ) -> Result<Option<Tests>> {
        let grammar = self.workspace.prepared(module)?;
        for (severity, remarks) in
            [(Severity::Error, &grammar.refusals), (Severity::Warning, &grammar.remarks)]
        {
            for remark in remarks {
                findings.add(
                    severity,
                    &remark.message,
                    self.site_of_remark(remark).map(|site| site.location()),
                );
            }
        }
        if grammar.has_parser().is_err() || grammar.start.is_none() {
            return Ok(None);
        }
        // The tests need no complete table.
        let (survey, tests) = self.survey_and_tests(module, &grammar);
        match survey.and_then(|survey| self.check_table(module, &survey, findings)) {
            Err(error) if error.is_interrupt() => return Err(error),
            checked => checked.unwrap_or_else(|error| findings.add_error(&error)),
        }
        tests
    }

    fn check_table(&mut self, module: usize, survey: &Survey, findings: &mut Findings) -> Result<()> {
        let grammar = self.workspace.prepared(module)?;
        for group in self.explained(module, survey, Selection::All)?.conflicts {
            let others = if group.tokens.len() > 1 { " and other tokens" } else { "" };
            let example = group.case.ways.first().and_then(|way| way.dotted()).unwrap_or_default();
            let message = format!("{} on {}{others}, as in  {example}", group.cause, group.case.token);
            let place = group.case.ways.iter().find_map(|way| way.location.clone());
            let notes = &mut findings.add(Severity::Error, message, place).notes;
            for way in group.case.ways {
                notes.push(Note {
                    message: format!("{}  {}", way.action, way.tree.unwrap_or(way.rule)),
                    location: way.location,
                });
            }
            for fix in group.outcomes {
                let message = format!(
                    "fix: {}; {}",
                    fix.change.unwrap_or(fix.declaration),
                    fix.effect.unwrap_or_default()
                );
                notes.push(Note { message, location: None });
            }
        }
        for &rule in &survey.endless_extras {
            let message = format!("the extra `{}` may both end and go on at one place", grammar.spell(rule));
            findings.add(
                Severity::Error,
                message,
                self.site_of(grammar.declaration_of(rule)).map(|site| site.location()),
            );
        }
        // With a rule missing, what is declared may be needed once that is there.
        if grammar.refusals.is_empty() {
            for needless in Trials::new(&grammar, survey).needless(&self.workspace.budget)? {
                let site =
                    self.site_of(needless.declaration).map(|site| at_precedence(site, needless.precedence));
                findings.add(Severity::Warning, needless.message, site.map(|site| site.location()));
            }
        }
        let (generated, budget) = self.workspace.generated(module)?;
        let ((states, mut costs), mut rules) = (generated.costs(budget)?, Vec::new());
        while rules.len() < COSTLIEST
            && let Some(rule) =
                (0..costs.len()).rev().max_by_key(|&rule| costs[rule]).filter(|&rule| costs[rule] > 0)
        {
            let (own, states) = (&grammar.rules[rule], std::mem::take(&mut costs[rule]));
            let location = self.site_of(own.declaration).map(|site| site.location());
            rules.push(Cost { rule: own.name.to_string(), states, location });
        }
        findings.costs = Some(Costs { states, rules });
        Ok(())
    }
}

/// The place of one of a rule's precedences, if its text shows them all. A helper function may have made some.
fn at_precedence(mut site: Site, precedence: Option<(usize, usize)>) -> Site {
    let calls = precedence_calls(&site.source.text()[site.span.clone()]);
    if let Some((place, _)) = precedence.filter(|&(_, count)| count == calls.len()) {
        site.span.start += calls[place];
    }
    site
}
