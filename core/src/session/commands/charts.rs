//! The reports of `:trace --with earley` and `:trace --with cyk`.

use crate::analysis::{self, Operation, TrialParser};
use crate::cfg::{SymbolId, Syntax};
use crate::report::{EarleyItem, Trace};
use crate::scan::Token;
use crate::source::Result;

pub fn earley(trial: &TrialParser, start: SymbolId, tokens: &[Token], text: &str) -> Result<Trace> {
    let syntax = trial.syntax();
    let (sets, is_accepted) = analysis::earley(syntax, start, &symbols(tokens), &trial.budget)?;
    let item = |&analysis::EarleyItem { rule, dot, origin, by }: &analysis::EarleyItem| EarleyItem {
        item: rule
            .map_or_else(|| syntax.spell_start_item(start, dot), |rule| syntax.spell_rule(rule, Some(dot))),
        origin,
        by: match by {
            Operation::Start => "start",
            Operation::Predict => "predict",
            Operation::Scan => "scan",
            Operation::Complete => "complete",
        }
        .to_owned(),
    };
    let sets = sets.iter().map(|set| set.iter().map(item).collect()).collect();
    Ok(Trace { sets, ..chart(syntax, "Earley", is_accepted, tokens, text) })
}

pub fn cyk(trial: &TrialParser, start: SymbolId, tokens: &[Token], text: &str) -> Result<Trace> {
    let syntax = trial.syntax();
    let cells = analysis::cyk(syntax, &symbols(tokens), &trial.budget)?;
    let whole = cells.first().and_then(|from_first| from_first.last());
    let is_accepted = whole.map_or(syntax.nullable()[start.index()], |cell| cell.contains(&start));
    let mut trace = chart(syntax, "CYK", is_accepted, tokens, text);
    for length in 0..tokens.len() {
        let row = trace.triangle.push_mut(Vec::new());
        for cell in cells.iter().filter_map(|from_here| from_here.get(length)) {
            let nonterminals = cell.iter().filter(|&&symbol| !syntax.is_terminal(symbol));
            row.push(nonterminals.map(|&symbol| syntax.symbol(symbol).name.to_string()).collect());
        }
    }
    if !analysis::is_in_chomsky_form(syntax, start) {
        let note = "textbooks need Chomsky's normal form for this, which `:rewrite chomsky` gives";
        trace.notes.push(note.to_owned());
    }
    Ok(trace)
}

fn symbols(tokens: &[Token]) -> Vec<SymbolId> {
    tokens.iter().map(|token| token.symbol).collect()
}

fn chart(syntax: &Syntax, method: &str, is_accepted: bool, tokens: &[Token], text: &str) -> Trace {
    let mut trace = Trace::new(&syntax.module, method, if is_accepted { "accept" } else { "error" });
    trace.tokens =
        tokens.iter().map(|token| text[token.start as usize..token.end as usize].to_owned()).collect();
    if syntax.has_filters() {
        trace.notes.push("priorities and other filters play no part here".to_owned());
    }
    trace
}
