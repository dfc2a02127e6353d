//! `gramlab parse`: many files on all cores, reported in the order in which they were named.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Read, Write};
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use gramlab_core::report::Warning;
use gramlab_core::{Input, Report, Request, Session};

use crate::printer::{Printer, warning_line};

/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(clap::Args)]
pub struct Arguments {
    /// The grammar, in any notation that `:load` takes
    pub grammar: PathBuf,
    /// The texts; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Parse in this module, not the grammar's top one
    #[arg(long = "in", value_name = "MODULE")]
    module: Option<String>,
    /// Parse as this symbol, not the start symbol
    #[arg(long = "as", value_name = "SYMBOL")]
    symbol: Option<String>,
    /// Write out each file's trees
    #[arg(long, value_parser = ["ast", "json", "sexp", "dot", "asfix2", "asfix2me"])]
    format: Option<String>,
    /// Let <|X|> stand for any X, and <|> for any symbol
    #[arg(long)]
    holes: bool,
    /// Measure the reductions, the stack and the forest
    #[arg(long)]
    stats: bool,
    /// Only find out whether each file has a tree
    #[arg(long, conflicts_with = "format")]
    recognize: bool,
    /// Give just the tree that the parser of Bison, ANTLR or tree-sitter builds, or its rejection
    #[arg(long, conflicts_with_all = ["holes", "stats"])]
    resolve: bool,
    /// The files are debug traces of a Bison parser; parse the tokens that they show
    #[arg(long, conflicts_with = "holes")]
    trace: bool,
    /// How many files to parse at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
}

pub fn parse(arguments: &Arguments, grammar: Input<'_>, printer: &mut Printer) -> io::Result<()> {
    let mut session = crate::backend::session();
    session.run(grammar, |report| {
        if report.is_failure() {
            printer.print(&report);
        }
    });
    if printer.has_failed {
        return Ok(());
    }
    let cores = arguments.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    let interrupt = session.interrupt();
    if let [file] = &arguments.files[..] {
        let report = crate::progress::during(interrupt, || parse_file(&mut session, file, arguments))?;
        print(report, printer, &mut HashSet::new());
        return Ok(());
    }
    // Tables fill as they are used, so each thread has its own.
    let sessions = vec![session; cores.min(arguments.files.len())];
    let next = &AtomicUsize::new(0);
    let (sender, reports) = mpsc::channel();
    crate::progress::during(interrupt, || {
        std::thread::scope(|scope| {
            for (mut session, sender) in sessions.into_iter().zip(std::iter::repeat_n(sender, cores)) {
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    let claim = || {
                        Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < arguments.files.len())
                    };
                    std::iter::from_fn(claim).try_for_each(|at| {
                        sender.send((at, parse_file(&mut session, &arguments.files[at], arguments))).ok()
                    })
                })?;
            }
            let (mut waiting, mut printed, mut told) = (BTreeMap::new(), 0, HashSet::new());
            for (at, report) in reports {
                waiting.insert(at, report);
                while let Some(report) = waiting.remove(&printed).transpose()? {
                    print(report, printer, &mut told);
                    printed += 1;
                }
            }
            Ok(())
        })
    })
}

/// Warnings about the grammar's own files go to the standard error, each once unless it explains a rejection.
fn print(mut report: Report, printer: &mut Printer, told: &mut HashSet<String>) {
    let mut lines = Vec::new();
    if let Report::Parse(parse) = &mut report {
        let is_rejected = !parse.accepted || !parse.errors.is_empty();
        printer.has_failed |= is_rejected;
        let is_aside = |warning: &mut Warning| {
            let file = warning.place.as_ref().and_then(|place| place.file.as_ref());
            !printer.is_json && file.is_some() && (file != parse.file.as_ref() || parse.output.is_some())
        };
        for warning in parse.warnings.extract_if(.., is_aside) {
            let line = warning_line(&warning);
            if told.insert(line.clone()) || is_rejected {
                lines.push(line);
            }
        }
    }
    printer.print(&report);
    crate::progress::aside(|| lines.iter().try_for_each(|line| writeln!(io::stderr(), "{line}")).ok());
}

fn parse_file(session: &mut Session, file: &Path, arguments: &Arguments) -> io::Result<Report> {
    let request = if file == Path::new("-") {
        let mut bytes = Vec::new();
        io::stdin().read_to_end(&mut bytes)?;
        Request::bytes("-", bytes)
    } else {
        Request::file(file)
    };
    let request = request
        .module(arguments.module.as_deref())
        .symbol(arguments.symbol.as_deref())
        .format(arguments.format.as_deref())
        .holes(arguments.holes)
        .stats(arguments.stats)
        .recognize(arguments.recognize)
        .resolve(arguments.resolve)
        .trace(arguments.trace);
    Ok(session.parse(request).map_or_else(Report::from, |mut parse| {
        parse.tree = None;
        parse.into()
    }))
}
