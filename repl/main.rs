//! The `gramlab` command: its arguments, and which front end they ask for.
//! No grammar logic lives here; text goes to a session, and reports come back.

mod backend;
mod editor;
mod files;
mod heap;
mod jupyter;
mod pipe;
mod printer;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use gramlab_core::{Ending, Input};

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
    /// Grammars or scripts to load first: .gram, .y, .g4, .sdf, .def, .tbl or .testsuite
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The Flex file of the Bison grammar
    #[arg(long, value_name = "FILE", global = true)]
    lexer: Option<PathBuf>,
    /// Another folder in which to look for imports
    #[arg(long, value_name = "DIR", global = true)]
    path: Option<PathBuf>,
    #[command(flatten)]
    entries: Entries,
    /// Print each report as one line of JSON
    #[arg(long, global = true)]
    json: bool,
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

#[derive(Subcommand)]
enum Task {
    /// Parse files on all cores, with one report for each
    Parse(files::Arguments),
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
    let arguments = Arguments::parse();
    let mut printer = Printer::new(arguments.json);
    let outcome = match &arguments.task {
        Some(_) if !arguments.files.is_empty() || !arguments.entries.eval.is_empty() => {
            let conflict = clap::error::ErrorKind::ArgumentConflict;
            Arguments::command().error(conflict, "files and -e cannot come before a subcommand").exit()
        }
        Some(Task::Parse(request)) => {
            files::parse(request, arguments.lexer.as_deref(), arguments.path.as_deref(), &mut printer)
        }
        Some(Task::Kernel(task)) => jupyter::run(task),
        Some(Task::Attach { connection_file, entries }) => {
            gramlab_kernel::Client::connect(connection_file.as_deref())
                .and_then(|mut client| converse(&mut client, None, false, entries, &mut printer))
        }
        Some(Task::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "gramlab", &mut script);
            io::Write::write_all(&mut io::stdout(), &script)
        }
        None => local(&arguments, &mut printer),
    };
    if let Err(error) = &outcome {
        eprintln!("error: {error}");
    }
    ExitCode::from(u8::from(outcome.is_err() || printer.has_failed))
}

fn local(arguments: &Arguments, printer: &mut Printer) -> io::Result<()> {
    // The operating system frees a large table faster than dropping it would.
    let local = &mut *std::mem::ManuallyDrop::new(Local::new());
    let Arguments { files, entries, .. } = arguments;
    let load = |file: &PathBuf| {
        let is_script = file.extension().is_some_and(|extension| extension == "gram");
        let lexer = arguments.lexer.as_deref().filter(|_| !is_script);
        local.session().run(
            Input::file(file).lexer(lexer).path(arguments.path.as_deref()).keep_going(entries.keep_going),
            |report| printer.print(&report),
        )
    };
    let ending = files.iter().map(load).find(|&ending| ending != Ending::Done);
    converse(local, ending, !files.is_empty(), entries, printer)?;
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
    let wants_repl = entries.interactive || (!has_files && entries.eval.is_empty());
    match io::stdin().is_terminal() {
        _ if !wants_repl || ending == Some(Ending::Quit) => Ok(()),
        true => editor::converse(backend, printer),
        false => pipe::converse(backend, printer),
    }
}
