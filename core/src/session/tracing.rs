//! `:parse --trace`: the tokens of a real parser's run as a text of their names, and the way back to the trace.

use super::Session;
use crate::analysis::token_name;
use crate::notation::yacc::read_trace;
use crate::report::{SyntaxError, Warning};
use crate::source::{Result, Source, Span};

pub struct Traced {
    pub text: String,
    pub warnings: Vec<Warning>,
    /// The offset of each token in the text, and of its end, each with its span in the trace.
    spans: Vec<(usize, Span)>,
}

impl Session {
    pub(super) fn traced(&self, module: usize, source: Source<'_>) -> Result<Traced> {
        let syntax = self.workspace.syntax(module);
        let trace = read_trace(source.text, syntax, self.workspace.module(module))
            .map_err(|error| error.locate(source))?;
        let names: Vec<_> =
            syntax.symbol_ids().take(syntax.terminal_count).map(|own| token_name(syntax, own)).collect();
        let (mut text, mut spans, mut warnings) = (String::new(), Vec::new(), Vec::new());
        for (terminal, span) in trace.tokens {
            text += if text.is_empty() { "" } else { " " };
            spans.push((text.len(), span));
            text += &names[terminal.index()];
        }
        let last = source.text.trim_end().len();
        if trace.end.is_none() {
            let message =
                "the parser stopped before it saw the end of its input, so these may not be all the tokens";
            warnings.push(Warning::new(
                message.to_owned(),
                Some(source.place(spans.last().map_or(last..last, |(_, own)| own.clone()))),
            ));
        }
        if let Some(next) = trace.next_parse {
            warnings.push(Warning::new(
                "another parse begins here; only the first is taken".to_owned(),
                Some(source.place(next)),
            ));
        }
        spans.push((text.len(), trace.end.unwrap_or(last..last)));
        Ok(Traced { text, warnings, spans })
    }
}

impl Traced {
    /// Moves an error from the text to the trace.
    pub fn relocate(&self, error: &mut SyntaxError, trace: Source<'_>) {
        let token = self.spans.partition_point(|(offset, _)| *offset <= error.place.offset).saturating_sub(1);
        error.place = trace.place(self.spans[token].1.clone());
    }
}
