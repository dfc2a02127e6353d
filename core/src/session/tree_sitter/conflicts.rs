//! The conflicts that tree-sitter refuses: each cause with an example, its ways, and its fixes.

use crate::analysis::tree_sitter::{self, Cause, Examples, Survey, Trials};
use crate::grammar::{join, some_names};
use crate::notation::tree_sitter::Prepared;
use crate::report::{Case, ConflictCounts, ConflictGroup, Conflicts, Fix, Verdict, Way};
use crate::session::Session;
use crate::session::explaining::Selection;
use crate::source::Result;

/// How many items of each kind an example shows.
const WAYS: usize = 3;

pub(super) fn counts(survey: &Survey, causes: &[Cause<'_>]) -> ConflictCounts {
    let all = || causes.iter().flat_map(|cause| &cause.conflicts);
    let shift_reduce = all().filter(|conflict| survey.contests[conflict.contest].1.shifts).count();
    ConflictCounts { shift_reduce, reduce_reduce: all().count() - shift_reduce }
}

impl Session {
    pub(in crate::session) fn tree_sitter_counts(&mut self, module: usize) -> Result<ConflictCounts> {
        let grammar = self.workspace.prepared(module)?;
        let survey = Survey::new(grammar.clone(), &self.workspace.budget)?;
        Ok(counts(&survey, &survey.causes(&grammar)))
    }

    pub(in crate::session) fn tree_sitter_conflicts(
        &mut self,
        module: usize,
        selection: Selection,
    ) -> Result<Conflicts> {
        let grammar = self.workspace.prepared(module)?;
        self.explained(module, &Survey::new(grammar, &self.workspace.budget)?, selection)
    }

    pub(super) fn explained(
        &mut self,
        module: usize,
        survey: &Survey,
        selection: Selection,
    ) -> Result<Conflicts> {
        let grammar = self.workspace.prepared(module)?;
        let (causes, mut conflicts, mut offer) = (survey.causes(&grammar), Vec::new(), Vec::new());
        let chosen = selection.among(causes.len())?;
        if !chosen.is_empty() {
            let (examples, trials) = (Examples::new(&grammar), Trials::new(&grammar, survey));
            for (number, cause) in (chosen.start + 1..).zip(&causes[chosen]) {
                let outcomes = offered(trials.fixes(cause, &self.workspace.budget)?, &mut offer);
                let mut tokens: Vec<String> = Vec::new();
                for token in cause.conflicts.iter().map(|conflict| grammar.spell(conflict.token)) {
                    if !tokens.contains(&token) {
                        tokens.push(token);
                    }
                }
                let rules: Vec<String> = cause.rules.iter().map(|&rule| grammar.spell(rule)).collect();
                conflicts.push(ConflictGroup {
                    number,
                    cause: match &rules[..] {
                        [] => "a conflict within a repetition".to_owned(),
                        [only] => format!("a conflict within `{only}`"),
                        [one, other] => format!("a conflict between `{one}` and `{other}`"),
                        all => format!("a conflict among {}", some_names(all)),
                    },
                    case: self.case(&grammar, survey, &examples, cause),
                    tokens,
                    count: cause.conflicts.len(),
                    cases: Vec::new(),
                    fixes: outcomes.iter().map(|fix| fix.declaration.clone()).collect(),
                    outcomes,
                    lost: None,
                });
            }
        }
        let (syntax, ConflictCounts { shift_reduce, reduce_reduce }) =
            (self.workspace.syntax(module), counts(survey, &causes));
        self.offer = Some((syntax.clone(), offer));
        Ok(Conflicts {
            module: syntax.module.to_string(),
            shift_reduce,
            reduce_reduce,
            conflicts,
            causes: causes.len(),
            undefined: Vec::new(),
            effort: 1,
            tool: None,
            table: Some("tree-sitter's table".to_owned()),
        })
    }

    /// The first conflict of a cause, which has the shortest way to it.
    pub(super) fn case(
        &self,
        grammar: &Prepared,
        survey: &Survey,
        examples: &Examples<'_>,
        cause: &Cause<'_>,
    ) -> Case {
        let conflict = cause.conflicts[0];
        let [before, token] = [&conflict.before[..], &[conflict.token]].map(|symbols| examples.text(symbols));
        let gap = if before.is_empty() || token.is_empty() { "" } else { " " };
        let sentence = format!("{before}{gap}{token}");
        let mut ways = Vec::new();
        for (action, items) in ["reduce", "shift"].into_iter().zip(survey.ways(conflict)) {
            ways.extend(items.iter().take(WAYS).map(|&item| {
                Way {
                    action: action.to_owned(),
                    rule: examples.item(item),
                    location: self
                        .site_of(grammar.declaration_of(grammar.productions[item.0].head))
                        .map(|site| site.location()),
                    sentence: Some(sentence.clone()),
                    offset: sentence.len() - token.len(),
                    tree: Some(examples.reading(conflict, item)),
                    blanks_are_tokens: false,
                    taken: false,
                }
            }));
        }
        Case {
            state: 0,
            after: join(conflict.before.iter().map(|&symbol| grammar.spell(symbol)), " "),
            token: grammar.spell(conflict.token),
            verdict: Verdict::Refused,
            ambiguous: false,
            example: Some(sentence),
            bound: None,
            taken: None,
            ways,
            picture: None,
        }
    }
}

/// Numbers the fixes after those that are on offer already.
fn offered(fixes: Vec<tree_sitter::Fix>, offer: &mut Vec<String>) -> Vec<Fix> {
    let fix = |fix: tree_sitter::Fix| {
        let declaration = offer.push_mut(join(&fix.declarations, "\n")).clone();
        Fix {
            number: offer.len(),
            declaration,
            trees: String::new(),
            reading: String::new(),
            tree: String::new(),
            may_lose: false,
            conflicts: None,
            reason: None,
            effect: Some(fix.effect),
            beside: Vec::new(),
            loses: None,
            change: Some(fix.change),
        }
    };
    fixes.into_iter().map(fix).collect()
}
