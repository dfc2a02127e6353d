//! `gramlab kernel`, and the REPL's side of `gramlab attach`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use gramlab_core::{Completions, Ending, Report};
use gramlab_kernel::{Client, Location, Notice};

use crate::backend::Backend;
use crate::printer::Printer;

#[derive(clap::Subcommand)]
pub enum Task {
    /// Register gramlab as a Jupyter kernel
    Install(Destination),
    /// Be the kernel; Jupyter runs this
    #[command(hide = true)]
    Run {
        connection_file: PathBuf,
        /// Some clients add arguments of their own
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        ignored: Vec<String>,
    },
}

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct Destination {
    /// For this user (the default)
    #[arg(long)]
    user: bool,
    /// In the active Python environment
    #[arg(long)]
    sys_prefix: bool,
    /// Under DIR/share/jupyter; /usr/local serves all users
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
}

pub fn run(task: &Task) -> io::Result<()> {
    let location = match task {
        Task::Run { connection_file, .. } => return gramlab_kernel::serve(connection_file),
        Task::Install(Destination { prefix: Some(prefix), .. }) => Location::Prefix(prefix.clone()),
        Task::Install(Destination { sys_prefix: true, .. }) => Location::Environment,
        Task::Install(_) => Location::User,
    };
    println!("installed the kernel gramlab in {}", gramlab_kernel::install(&location)?.display());
    Ok(())
}

impl Backend for Client {
    fn evaluate(
        &mut self,
        input: &[u8],
        keeps_going: bool,
        emit: &mut dyn FnMut(Report),
    ) -> io::Result<Ending> {
        let text = str::from_utf8(input)
            .map_err(|_| io::Error::other("a kernel takes only UTF-8, and this input is not"))?;
        Client::evaluate(self, text, keeps_going, emit)
    }

    fn completions(&mut self, text: &str, cursor: usize) -> Completions {
        self.complete(text, cursor)
    }

    fn current_module(&self) -> String {
        self.module()
    }

    fn interrupter(&self) -> Box<dyn Fn() + Send> {
        Box::new(Client::interrupter(self))
    }

    fn has_news(&self) -> bool {
        true
    }

    fn follow(&self, printer: Printer, mut show: Box<dyn FnMut(String) + Send>) {
        self.listen(move |notice| match notice {
            Notice::Edited(report) => {
                show(format!("from another client:\n{}", printer.text(&report, io::stdout().is_terminal())))
            }
            Notice::Busy => {
                show("waiting for another client's cell; Ctrl-C withdraws this entry\n".to_owned())
            }
            Notice::Withdrawn => show("withdrawn\n".to_owned()),
            _ => show("the kernel has stopped, and its session is gone; Ctrl-D leaves\n".to_owned()),
        });
    }
}
