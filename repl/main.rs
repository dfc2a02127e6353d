//! The `gramlab` command: its arguments, and which front end they ask for.
//! No grammar logic lives here; text goes to a session, and reports come back.

mod backend;
mod checking;
mod editor;
mod files;
mod heap;
mod journals;
mod jupyter;
mod lsp;
mod pipe;
mod printer;
mod progress;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use gramlab_core::{Ending, Input, Report};

use backend::{Backend, Local};
use printer::Printer;

/// A grammar engineering REPL: edit a modular grammar, see the table change, count the trees.
///
/// With no file and no -e it starts the REPL, where `:help` tells the rest. With piped input it takes
/// one entry a line. The exit status is 1 after an error or a failed `:assert`, and 2 for wrong usage.
#[derive(Parser)]
#[command(version, disable_help_subcommand = true)]
struct Arguments {
    #[command(subcommand)]
    task: Option<Task>,
    /// Grammars or scripts to load first: .gram, .y, .g4, .bnf, .ebnf, .abnf, .pest, .eag, .sdf, .def, .tbl, .testsuite, or any file of rules
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The notation of the grammars, whatever their extension: gram, yacc, antlr, tree-sitter, bnf, ebnf, iso, wirth, w3c, abnf, pest, eag, sdf1, sdf2, tbl or testsuite
    #[arg(long, value_name = "NAME", global = true)]
    notation: Option<String>,
    /// The Flex file of the Bison grammar
    #[arg(long, value_name = "FILE", global = true)]
    lexer: Option<PathBuf>,
    /// Another folder in which to look for imports
    #[arg(long, value_name = "DIR", global = true)]
    path: Option<PathBuf>,
    /// Go on with the modules and examples of the last session that ended or was killed, or with those of a journal
    #[arg(long, value_name = "JOURNAL", num_args = 0..=1, require_equals = true)]
    resume: Option<Option<PathBuf>>,
    #[command(flatten)]
    entries: Entries,
    /// Print each report as one line of JSON
    #[arg(long, global = true)]
    json: bool,
}

impl Arguments {
    fn input<'a>(&'a self, file: &'a Path) -> Input<'a> {
        let is_script =
            self.notation.is_none() && file.extension().is_some_and(|extension| extension == "gram");
        let input = Input::file(file).notation(self.notation.as_deref()).path(self.path.as_deref());
        input.lexer(self.lexer.as_deref().filter(|_| !is_script)).keep_going(self.entries.keep_going)
    }
}

#[derive(Args)]
struct Entries {
    /// Evaluate declarations or commands; may be given several times
    #[arg(short, long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    eval: Vec<String>,
    /// Stay in the REPL afterwards
    #[arg(short, long)]
    interactive: bool,
    /// Go on after an error
    #[arg(short, long)]
    keep_going: bool,
}

impl Entries {
    fn want_repl(&self, has_files: bool) -> bool {
        self.interactive || (!has_files && self.eval.is_empty())
    }
}

#[derive(Subcommand)]
enum Task {
    /// Parse files on all cores, with one report for each
    Parse(files::Arguments),
    /// Report the errors and conflicts of grammars as a compiler would, for CI and editors
    Check(checking::Arguments),
    /// Serve an editor: for grammar files, or with --grammar for the texts of a language
    Lsp(lsp::Arguments),
    /// Use gramlab in Jupyter
    #[command(subcommand)]
    Kernel(jupyter::Task),
    /// Open the REPL on a running kernel's session
    Attach {
        /// The kernel's connection file [default: that of the newest gramlab kernel]
        connection_file: Option<PathBuf>,
        #[command(flatten)]
        entries: Entries,
    },
    /// Print the script that completes gramlab's arguments in a shell
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let mut arguments = Arguments::parse();
    if let Some(journal @ None) = &mut arguments.resume {
        *journal = arguments.files.extract_if(.., |file| journals::is_journal(file)).next();
    }
    let mut printer = Printer::new(arguments.json);
    let outcome = match &arguments.task {
        Some(_)
            if !arguments.files.is_empty()
                || !arguments.entries.eval.is_empty()
                || arguments.resume.is_some() =>
        {
            let conflict = clap::error::ErrorKind::ArgumentConflict;
            Arguments::command()
                .error(conflict, "files, -e and --resume cannot come before a subcommand")
                .exit()
        }
        Some(Task::Parse(request)) => files::parse(request, arguments.input(&request.grammar), &mut printer),
        Some(Task::Check(request)) => checking::check(request, &arguments, &mut printer),
        Some(Task::Lsp(request)) => {
            lsp::serve(request, &arguments).map(|is_orderly| printer.has_failed = !is_orderly)
        }
        Some(Task::Kernel(task)) => jupyter::run(task),
        Some(Task::Attach { connection_file, entries }) => {
            gramlab_kernel::Client::connect(connection_file.as_deref())
                .and_then(|mut client| converse(&mut client, None, false, entries, &mut printer))
        }
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "gramlab", &mut script);
            io::stdout().write_all(&script)
        }
        None => local(&arguments, &mut printer),
    };
    let outcome = outcome.or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe
            && matches!(arguments.task, Some(Task::Completions { .. }))
        {
            Ok(())
        } else {
            Err(error)
        }
    });
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err() || printer.has_failed))
}

fn local(arguments: &Arguments, printer: &mut Printer) -> io::Result<()> {
    // The operating system frees a large table faster than dropping it would.
    let local = &mut *std::mem::ManuallyDrop::new(Local::new());
    let Arguments { files, entries, .. } = arguments;
    let mut scratch = None;
    if let Some(given) = &arguments.resume {
        let journal = given.clone().map_or_else(journals::latest, Ok)?;
        let listing = (given.is_none() && !arguments.json).then(journals::listing).flatten();
        printer.print(&local.session().resume(journal).map_or_else(Report::from, Report::from));
        listing.iter().for_each(|listing| drop(write!(io::stderr(), "{listing}")));
        if printer.has_failed {
            return Ok(());
        }
    } else if let Some(journal) = entries.want_repl(!files.is_empty()).then(journals::fresh).flatten() {
        local.session().keep_journal(&journal);
        // A script that runs to its end can be run again, and its journal would only hide a person's.
        scratch = (!io::stdin().is_terminal()).then_some(journal);
    }
    let load = |file: &PathBuf| local.run(arguments.input(file), |report| printer.print(&report));
    let ending = files.iter().map(load).find(|&ending| ending != Ending::Done);
    converse(local, ending, !files.is_empty(), entries, printer)?;
    scratch.iter().for_each(|journal| drop(std::fs::remove_file(journal)));
    if local.has_news() && !entries.interactive && !entries.eval.is_empty() {
        local.watch(|report| printer.print(&report));
    }
    Ok(())
}

/// Evaluates the `-e` entries unless the files have ended the run, and then goes to the REPL if that is asked for.
fn converse(
    backend: &mut dyn Backend,
    mut ending: Option<Ending>,
    has_files: bool,
    entries: &Entries,
    printer: &mut Printer,
) -> io::Result<()> {
    for text in &entries.eval {
        if ending.is_none() {
            let this = backend
                .evaluate(text.as_bytes(), entries.keep_going, &mut |report| printer.print(&report))?;
            ending = Some(this).filter(|&ending| ending != Ending::Done);
        }
    }

    match io::stdin().is_terminal() {
        _ if !entries.want_repl(has_files) || ending == Some(Ending::Quit) => Ok(()),
        true => editor::converse(backend, printer),
        false => pipe::converse(backend, printer),
    }
}
