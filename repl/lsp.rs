//! `gramlab lsp`: a language server on standard input and output.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use gramlab_core::assist::Options;

const SETTING_UP: &str = "An editor starts this server: see docs/editors.md for Neovim, Helix and VS Code.
In a terminal, `gramlab check FILE` reports on a grammar.";

#[derive(clap::Args)]
#[command(after_help = SETTING_UP)]
pub struct Arguments {
    /// Serve the texts in this grammar's language, and not grammar files
    #[arg(long, value_name = "FILE")]
    grammar: Option<PathBuf>,
    /// The length of a formatted line
    #[arg(long, value_name = "N", default_value_t = 80, requires = "grammar", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    width: u32,
    /// Run a tree-sitter grammar's grammar.js after each change, which is a program like any other
    #[arg(long)]
    evaluate: bool,
    /// Some editors pass this, and there is no other way
    #[arg(long, hide = true)]
    stdio: bool,
}

/// Says whether the editor has asked for a shutdown before it left.
pub fn serve(arguments: &Arguments, all: &crate::Arguments) -> io::Result<bool> {
    if io::stdin().is_terminal() {
        eprintln!("{SETTING_UP}\nWaiting for an editor's messages; Ctrl-D leaves.");
    }
    let mut options = Options::default();
    (options.notation, options.lexer, options.path) =
        (all.notation.clone(), all.lexer.clone(), all.path.clone());
    options.evaluate = arguments.evaluate;
    match &arguments.grammar {
        Some(grammar) => {
            gramlab_lsp::serve_texts(grammar, options, arguments.width as usize, io::stdin(), io::stdout())
        }
        None => gramlab_lsp::serve_grammars(options, io::stdin(), io::stdout()),
    }
}
