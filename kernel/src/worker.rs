//! The thread that owns the session, and answers the shell's requests one at a time.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;

use gramlab_core::{Readiness, Session};
use jupyter_protocol::JupyterMessage;
use serde_json::{Value, json};

use crate::display::bundle;
use crate::history::History;
use crate::turns::Turns;
use crate::wire::{Incoming, Outbox, byte_offset};

pub struct Worker {
    pub session: Session,
    pub history: History,
    pub queue: Receiver<Incoming>,
    /// Requests that were waiting when a cell failed, each with whether it is to be aborted.
    pub held: VecDeque<(Incoming, bool)>,
    shell: Outbox,
    pub iopub: Outbox,
}

pub fn kernel_info() -> Value {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": "5.3",
        "implementation": "gramlab",
        "implementation_version": version,
        "language_info": {
            "name": "gramlab",
            "version": version,
            "mimetype": "text/x-gramlab",
            "file_extension": ".gram",
            "codemirror_mode": "gramlab",
            // Pygments has no lexer for gramlab. Julia's has the same comments, strings, arrows and primes.
            "pygments_lexer": "julia",
        },
        "banner": format!("gramlab {version}. Type a rule such as  E -> E + E | n  or :help"),
        "help_links": [],
        "debugger": false,
    })
}

impl Worker {
    pub fn new(session: Session, queue: Receiver<Incoming>, shell: Outbox, iopub: Outbox) -> Self {
        Self { session, history: History::default(), queue, held: VecDeque::new(), shell, iopub }
    }

    pub fn run(mut self, turns: &Turns) {
        while let Some((request, is_aborted)) =
            self.held.pop_front().or_else(|| Some((self.queue.recv().ok()?, false)))
        {
            let is_aborted = !turns.begin(request.id()) || is_aborted;
            self.iopub.send(request.status("busy"));
            // A fault of gramlab's own must not leave the notebook waiting for ever.
            let reply =
                catch_unwind(AssertUnwindSafe(|| self.answer(&request, is_aborted))).unwrap_or_else(|_| {
                    let message = "gramlab failed on this input; `:save` the session and restart the kernel";
                    let mut error =
                        json!({ "ename": "InternalError", "evalue": message, "traceback": [message] });
                    self.iopub.send(request.broadcast("error", error.clone()));
                    (error["status"], error["execution_count"]) =
                        ("error".into(), self.history.count().into());
                    Some(request.reply(error))
                });
            reply.into_iter().for_each(|reply| self.shell.send(reply));
            self.iopub.send(
                request
                    .status("idle")
                    .with_metadata(json!({ "gramlab": { "module": self.session.module() } })),
            );
        }
    }

    fn answer(&mut self, request: &Incoming, is_aborted: bool) -> Option<JupyterMessage> {
        self.session.set_folder(request.metadata["gramlab"]["folder"].as_str().unwrap_or_default());
        let code = request.text("code");
        let cursor = request.number("cursor_pos").map_or(code.len(), |position| byte_offset(code, position));
        let position = |offset: usize| code[..offset].chars().count();
        Some(request.reply(match request.kind() {
            "execute_request" if is_aborted => json!({ "status": "aborted", "execution_count": self.history.count() }),
            "execute_request" => return Some(self.execute(request)),
            "kernel_info_request" => kernel_info(),
            "complete_request" => {
                let found = self.session.complete(code, cursor);
                let (start, end) = (position(found.start), position(cursor));
                json!({ "status": "ok", "matches": found.candidates, "cursor_start": start, "cursor_end": end, "metadata": {} })
            }
            "inspect_request" => {
                let report = self.session.inspect(code, cursor);
                json!({ "status": "ok", "found": report.is_some(), "data": report.as_ref().map_or(json!({}), bundle), "metadata": {} })
            }
            "is_complete_request" => match self.session.readiness(code) {
                Readiness::Unfinished => json!({ "status": "incomplete", "indent": "" }),
                Readiness::Faulty => json!({ "status": "invalid" }),
                _ => json!({ "status": "complete" }),
            },
            "history_request" => json!({ "status": "ok", "history": self.history.answer(request) }),
            "comm_info_request" => json!({ "status": "ok", "comms": {} }),
            "comm_open" => {
                self.iopub.send(request.broadcast("comm_close", json!({ "comm_id": request.text("comm_id"), "data": {} })));
                return None;
            }
            _ => return None,
        }))
    }
}
