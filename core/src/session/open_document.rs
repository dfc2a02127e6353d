//! The open document, with its file, its history, and the module that it follows.

use std::path::PathBuf;
use std::sync::Arc;

use super::Session;
use super::beyond::affixes;
use super::call::Call;
use super::syntax_error::syntax_error;
use crate::cfg::{SymbolId, Syntax};
use crate::document::{Analysis, Change, Document, templates};
use crate::grammar::Text;
use crate::notation::Variant;
use crate::parse::Parser;
use crate::report::{self, DocumentChange, Region, SyntaxError, Templates};
use crate::source::{Error, Result, Source, Span, disk};

#[derive(Clone)]
pub struct OpenDocument {
    pub document: Document,
    pub file: Option<PathBuf>,
    /// The text as it was read or last written.
    pub saved: Arc<String>,
    /// Whether the running input has opened it. If so, a cell that runs again makes its changes again.
    pub is_fresh: bool,
    module: Text,
    symbol: Option<Text>,
    /// What it was last parsed with.
    source: Arc<Syntax>,
    /// To undo and to redo. Each has the number of grammar edits that there were to undo when it was made.
    history: [Vec<(Change, usize)>; 2],
}

fn no_document() -> Error {
    Error::new("no document is open").hint("`:open TEXT` or `:open --file FILE` opens one")
}

impl OpenDocument {
    pub fn is_modified(&self) -> bool {
        !Arc::ptr_eq(&self.saved, &self.document.text) && self.saved != self.document.text
    }

    fn errors(&self, most: usize) -> Vec<SyntaxError> {
        let (Analysis { syntax, start, errors, .. }, file) = (&self.document.analysis, self.file_name());
        let source = Source { file: file.as_deref(), text: &self.document.text };
        errors.iter().take(most).map(|failure| syntax_error(syntax, *start, failure, source)).collect()
    }

    fn file_name(&self) -> Option<String> {
        self.file.as_ref().map(|file| file.display().to_string())
    }

    fn templates(&self) -> Templates {
        let (syntax, (symbol, _)) = (&self.document.analysis.syntax, self.document.focus());
        Templates { symbol: syntax.symbol(symbol).name.to_string(), templates: templates(syntax, symbol) }
    }

    pub fn report(&mut self, most_errors: usize) -> report::Document {
        let reparsed = std::mem::take(&mut self.document.reparsed);
        let spill = "the new text is not one part of the tree, and no bracket rule makes it one";
        let warnings =
            Vec::from_iter(std::mem::take(&mut self.document.has_spilled).then(|| spill.to_owned()));
        let (document, file) = (&self.document, self.file_name());
        let Analysis { syntax, count, ambiguities, marks, .. } = &document.analysis;
        let region = |symbol: SymbolId, span: &Span| Region {
            symbol: syntax.symbol(symbol).name.to_string(),
            start: span.start,
            end: span.end,
        };
        let ((symbol, focus), holes) = (document.focus(), document.holes());
        let options = if holes.contains(&focus) { self.templates().templates } else { Vec::new() };
        report::Document {
            text: document.text.clone(),
            focus: region(symbol, &focus),
            place: Source { file: file.as_deref(), text: &document.text }.place(focus),
            trees: count.to_string(),
            errors: self.errors(most_errors),
            marked: marks.iter().map(|mark| region(document.symbol_over(mark), mark)).collect(),
            ambiguous: ambiguities
                .iter()
                .map(|ambiguity| region(ambiguity.symbol, &ambiguity.span))
                .collect(),
            holes: holes.len(),
            affixes: document.analysis.decoration.as_deref().map(affixes),
            reparsed,
            command: (!options.is_empty()).then(|| "expand".to_owned()),
            options,
            module: self.module.to_string(),
            modified: self.is_modified(),
            file,
            warnings,
            closed: false,
        }
    }
}

impl Session {
    pub(super) fn document_parser(&mut self, module: usize, symbol: Option<&str>) -> Result<Parser<'_>> {
        let variant =
            if self.workspace.syntax(module).table.is_some() { Variant::PLAIN } else { Variant::HOLES };
        self.workspace.parser_for(module, symbol, variant)
    }

    pub(super) fn open(
        &mut self,
        text: Arc<String>,
        file: Option<PathBuf>,
        module: usize,
        symbol: Option<&str>,
    ) -> Result<report::Document> {
        let document = Document::open(text.clone(), &mut self.document_parser(module, symbol)?)?;
        let source = self.workspace.syntax(module).clone();
        let open = OpenDocument {
            document,
            file,
            saved: text,
            is_fresh: true,
            module: source.module.clone(),
            symbol: symbol.map(Into::into),
            source,
            history: Default::default(),
        };
        let is_recoded = open
            .file
            .as_deref()
            .and_then(disk::length)
            .is_some_and(|length| length != open.saved.len() as u64);
        let mut report = self.document.insert(open).report(self.workspace.budget.limits.errors);
        if is_recoded {
            report.warnings.push("this file is not plain UTF-8, which is what `:write` writes".to_owned());
        }
        Ok(report)
    }

    pub(super) fn open_document(&mut self) -> Result<&mut OpenDocument> {
        self.document.as_mut().ok_or_else(no_document)
    }

    pub(super) fn document_module(&self) -> Result<usize> {
        self.module_number(Some(&self.document.as_ref().ok_or_else(no_document)?.module))
    }

    /// Does some work on the document, once that is up to date with the grammar.
    pub(super) fn with_document<T>(
        &mut self,
        work: impl FnOnce(&mut OpenDocument, &mut Parser<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut open = self.document.take().ok_or_else(no_document)?;
        let done = self.module_number(Some(&open.module)).and_then(|module| {
            let source = self.workspace.syntax(module).clone();
            let mut parser = self.document_parser(module, open.symbol.as_deref())?;
            if !Arc::ptr_eq(&source, &open.source) {
                open.document.refresh(&mut parser)?;
                open.source = source;
            }
            work(&mut open, &mut parser)
        });
        self.document = Some(open);
        done
    }

    pub(super) fn focus_templates(&mut self) -> Result<Templates> {
        self.with_document(|open, _| Ok(open.templates()))
    }

    /// `change` leaves the way back in its last argument.
    pub(super) fn change_document(
        &mut self,
        call: &Call<'_>,
        change: impl FnOnce(&mut Document, &mut Parser<'_>, &mut Option<Change>) -> Result<()>,
    ) -> Result<report::Document> {
        let edits = self.workspace.undo_depth();
        self.with_document(|open, parser| {
            let mut back = None;
            let done = if call.is_repeat && !open.is_fresh {
                Ok(())
            } else {
                change(&mut open.document, parser, &mut back)
            };
            if let Some(back) = back {
                open.history[0].push((back, edits));
                open.history[1].clear();
            }
            done.map(|()| open.report(parser.budget.limits.errors))
        })
    }

    /// Undoes or redoes a change of the document, if that is nearer than any edit of the grammar.
    pub(super) fn travel_in_document(
        &mut self,
        is_undo: bool,
        is_repeat: bool,
    ) -> Result<Option<report::Document>> {
        let (from, edits) = (usize::from(!is_undo), self.workspace.undo_depth());
        let is_next = |made: usize| if is_undo { made >= edits } else { made <= edits };
        let open = self.document.as_ref().filter(|open| open.is_fresh || !is_repeat);
        let Some((change, made)) =
            open.and_then(|open| open.history[from].last()).filter(|(_, made)| is_next(*made)).cloned()
        else {
            return Ok(None);
        };
        self.with_document(|open, parser| {
            let back = open.document.apply(&change, parser)?;
            open.history[from].pop();
            open.history[1 - from].push((back, made));
            Ok(Some(open.report(parser.budget.limits.errors)))
        })
    }

    /// Parses the document again after an edit of its grammar. If that fails the edit stands, and the next
    /// command on the document tries again.
    pub(super) fn check_document(&mut self) -> Option<DocumentChange> {
        let open = self.document.as_ref()?;
        if self.workspace.is_current(&open.source) {
            return None;
        }
        let (old, most) = (open.document.analysis.clone(), self.workspace.budget.limits.errors);
        let (before, errors_before) = (old.count.to_string(), old.errors.len().min(most));
        let unknown = DocumentChange {
            before,
            after: "unknown".to_owned(),
            errors_before,
            errors: Vec::new(),
            difference: None,
        };
        let change = self.with_document(|open, _| {
            open.document.reparsed = 0;
            let Document { analysis, text, .. } = &open.document;
            let difference = analysis
                .nodes()
                .zip(old.nodes())
                .find(|(new, old)| new != old)
                .map(|((_, span), _)| Source { file: None, text }.place(span));
            Ok(DocumentChange {
                after: analysis.count.to_string(),
                errors: open.errors(most),
                difference,
                ..unknown.clone()
            })
        });
        let change = change.unwrap_or(unknown);
        (change.before != change.after
            || change.errors_before != change.errors.len()
            || change.difference.is_some())
        .then_some(change)
    }
}
