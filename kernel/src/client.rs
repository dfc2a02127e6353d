//! Joins a running kernel as one more Jupyter client, with a blocking interface for a REPL.
//! A thread of its own listens all the time, so news from other clients arrives while the REPL waits.

use std::io;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use gramlab_core::{Completions, Ending, Report};
use jupyter_protocol::ConnectionInfo;
use jupyter_zmq_client as zmq;
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};

use crate::registry;
use crate::wire::{self, Incoming, Outbox, REPORT_TYPE, byte_offset, message};

const CONNECTING: Duration = Duration::from_secs(3);
const HEARTBEAT: Duration = Duration::from_millis(500);
/// A kernel whose heart is silent for this long is taken for dead. A closed socket shows at once.
const SILENCE: Duration = Duration::from_secs(20);
/// How long a question waits for a kernel that is busy with another client's cell.
const BUSY: Duration = Duration::from_secs(1);

/// Something that happened without this client asking.
#[derive(Debug)]
#[non_exhaustive]
pub enum Notice {
    /// Another client made this edit.
    Edited(Box<Report>),
    /// This client's input has to wait for another client's.
    Busy,
    /// An interrupt took the input back before its turn came.
    Withdrawn,
    /// The kernel was shut down, or died.
    Stopped,
}

/// A connection to a gramlab kernel. Dropping it leaves the kernel running.
pub struct Client {
    shell: Outbox,
    control: Outbox,
    /// The messages about this client's own requests. It closes when the kernel stops.
    answers: mpsc::Receiver<Incoming>,
    shared: Arc<Mutex<Shared>>,
}

#[derive(Default)]
struct Shared {
    module: String,
    listener: Option<Box<dyn FnMut(Notice) + Send>>,
    /// The request that this client is waiting for.
    awaited: Option<String>,
}

impl Shared {
    fn notify(&mut self, notice: Notice) {
        if let Some(listener) = &mut self.listener {
            listener(notice);
        }
    }
}

fn lock(shared: &Mutex<Shared>) -> std::sync::MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

fn stopped() -> io::Error {
    io::Error::other("the kernel has stopped, and its session is gone")
}

fn report(message: &Incoming) -> Option<Report> {
    let value = [&message.content["data"], &message.metadata]
        .into_iter()
        .find_map(|holder| holder.get(REPORT_TYPE))?;
    serde_json::from_value(value.clone()).ok()
}

impl Client {
    /// Connects by a connection file, or else to the newest gramlab kernel that answers.
    pub fn connect(connection_file: Option<&Path>) -> io::Result<Self> {
        let Some(file) = connection_file else {
            let newest = registry::connection_files()?.iter().find_map(|file| Self::connect_to(file).ok());
            return newest.ok_or_else(|| {
                io::Error::other(
                    "no gramlab kernel is running; open a notebook with one, or name its connection file",
                )
            });
        };
        // Jupyter shows connection files by their bare names.
        let among_runtime_files = registry::runtime_folder().map(|folder| folder.join(file)).ok();
        Self::connect_to(
            among_runtime_files.as_deref().filter(|found| !file.exists() && found.exists()).unwrap_or(file),
        )
    }

    fn connect_to(file: &Path) -> io::Result<Self> {
        let (info, runtime) = (wire::connection_info(file)?, wire::runtime()?);
        let failed =
            |cause: String| io::Error::other(format!("cannot attach by {}: {cause}", file.display()));
        let opened = runtime.block_on(async { timeout(CONNECTING, Link::open(&info)).await });
        let (link, shell) = opened
            .map_err(|_| failed("no kernel answers".to_owned()))?
            .map_err(|cause| failed(cause.to_string()))?;
        let (sender, answers) = mpsc::channel();
        let client = Self { shell, control: link.control.clone(), answers, shared: Arc::default() };
        let shared = client.shared.clone();
        std::thread::spawn(move || runtime.block_on(link.listen(&sender, &shared)));
        // The kernel names its current module after every request.
        client.ask("kernel_info_request", json!({}), json!({}), |_| {}).ok();
        Ok(client)
    }

    /// Has `listener` called, on another thread, for each notice from now on.
    pub fn listen(&self, listener: impl FnMut(Notice) + Send + 'static) {
        lock(&self.shared).listener = Some(Box::new(listener));
    }

    /// The session's current module, as last heard.
    pub fn module(&self) -> String {
        lock(&self.shared).module.clone()
    }

    /// A function that interrupts this client's input, or withdraws it if it is still waiting. It leaves other clients' cells running.
    pub fn interrupter(&self) -> impl Fn() + Send + use<> {
        let (control, shared) = (self.control.clone(), self.shared.clone());
        move || {
            if let Some(request) = &lock(&shared).awaited {
                control.send(
                    message("interrupt_request", json!({}), None)
                        .with_metadata(json!({ "gramlab": { "stop": request } })),
                );
            }
        }
    }

    /// Evaluates an input in the kernel's session. Paths in it start from this process's folder.
    pub fn evaluate(
        &self,
        input: &str,
        keeps_going: bool,
        mut emit: impl FnMut(Report),
    ) -> io::Result<Ending> {
        let content = json!({ "code": input, "silent": false, "store_history": false, "allow_stdin": false, "stop_on_error": false });
        let on_output = |output: &Incoming| report(output).into_iter().for_each(&mut emit);
        let reply = self.ask("execute_request", content, json!({ "keep_going": keeps_going }), on_output)?;
        match reply.metadata["gramlab"]["ending"].as_str() {
            Some("quit") => Ok(Ending::Quit),
            Some("done") => Ok(Ending::Done),
            Some(_) => Ok(Ending::Stopped),
            None if reply.kind() == "interrupt_reply" => {
                lock(&self.shared).notify(Notice::Withdrawn);
                Ok(Ending::Stopped)
            }
            None => Err(io::Error::other(reply.text("evalue").to_owned())),
        }
    }

    /// There are none while the kernel is busy. `cursor` is a byte offset.
    pub fn complete(&self, text: &str, cursor: usize) -> Completions {
        let content =
            json!({ "code": text, "cursor_pos": text[..text.floor_char_boundary(cursor)].chars().count() });
        let mut completions = Completions::default();
        if let Ok(reply) = self.ask("complete_request", content, json!({}), |_| {}) {
            completions.start = byte_offset(text, reply.number("cursor_start").unwrap_or_default());
            completions.candidates =
                serde_json::from_value(reply.content["matches"].clone()).unwrap_or_default();
        }
        completions
    }

    /// Sends a request, and waits until it has its reply and all its outputs. Only an input waits for long.
    fn ask(
        &self,
        kind: &str,
        content: Value,
        mut options: Value,

        mut on_output: impl FnMut(&Incoming),
    ) -> io::Result<Incoming> {
        options["folder"] = std::env::current_dir().unwrap_or_default().to_string_lossy().into();
        let request = message(kind, content, None).with_metadata(json!({ "gramlab": options }));
        let id = request.header.msg_id.clone();
        lock(&self.shared).awaited = Some(id.clone());
        self.shell.send(request);
        let (mut reply, mut is_idle, mut is_explained) = (None, false, false);
        loop {
            if let Some(reply) = reply.take_if(|_| is_idle) {
                lock(&self.shared).awaited = None;
                return Ok(reply);
            }
            let answer = match self.answers.recv_timeout(BUSY) {
                Ok(answer) => answer,
                Err(RecvTimeoutError::Timeout) if kind == "execute_request" => {
                    if !std::mem::replace(&mut is_explained, true) {
                        lock(&self.shared).notify(Notice::Busy);
                    }
                    continue;
                }
                Err(_) => {
                    lock(&self.shared).awaited = None;
                    return Err(stopped());
                }
            };
            is_explained |= answer.parent["msg_id"] == id;
            match answer.kind() {
                _ if answer.metadata["gramlab"]["withdrawn"] == id => (reply, is_idle) = (Some(answer), true),
                _ if answer.parent["msg_id"] != id => {}
                "status" => is_idle = answer.text("execution_state") == "idle",
                kind if kind.ends_with("_reply") => reply = Some(answer),
                _ => on_output(&answer),
            }
        }
    }
}

/// The receiving ends of the sockets.
struct Link {
    session: String,
    iopub: zmq::ClientIoPubConnection,
    replies: zmq::DealerRecvConnection,
    control: Outbox,
    control_replies: zmq::DealerRecvConnection,
    heart: zmq::ClientHeartbeatConnection,
}

impl Link {
    async fn open(info: &ConnectionInfo) -> Result<(Self, Outbox), Box<dyn std::error::Error>> {
        let session = uuid::Uuid::new_v4().to_string();
        let identity = zmq::peer_identity_for_session(&session)?;
        let (shell, replies) = wire::signed(
            zmq::create_client_shell_connection_with_identity(info, &session, identity).await?,
            info,
        )
        .split();
        let (control, mut control_replies) =
            wire::signed(zmq::create_client_control_connection(info, &session).await?, info).split();
        let (control, mut iopub) = (
            Outbox::new(control),
            wire::signed(zmq::create_client_iopub_connection(info, "", &session).await?, info),
        );
        // A subscription takes hold some time after it is made, and what is published before is lost.
        loop {
            control.send(message("kernel_info_request", json!({}), None));
            if wire::receive(&mut control_replies).await.content["implementation"] != "gramlab" {
                return Err("it belongs to another kind of kernel".into());
            }
            if timeout(Duration::from_millis(50), wire::receive(&mut iopub)).await.is_ok() {
                break;
            }
        }
        let heart = zmq::create_client_heartbeat_connection(info).await?;
        Ok((Self { session, iopub, replies, control, control_replies, heart }, Outbox::new(shell)))
    }

    async fn listen(mut self, answers: &mpsc::Sender<Incoming>, shared: &Mutex<Shared>) {
        let death = async {
            while let Ok(Ok(())) = timeout(SILENCE, self.heart.single_heartbeat()).await {
                sleep(HEARTBEAT).await;
            }
        };
        tokio::pin!(death);
        let notify = |notice| lock(shared).notify(notice);
        loop {
            let message = tokio::select! {
                biased;
                message = wire::receive(&mut self.iopub) => message,
                message = wire::receive(&mut self.replies) => message,
                message = wire::receive(&mut self.control_replies) => message,
                () = &mut death => break,
            };
            let is_ours = message.parent["session"] == self.session;
            if let Some(module) = message.metadata["gramlab"]["module"].as_str() {
                module.clone_into(&mut lock(shared).module);
            }
            match message.kind() {
                "shutdown_reply" => break,
                _ if is_ours && answers.send(message.clone()).is_err() => return,
                _ if is_ours => {}
                _ if let Some(edit @ Report::Edit(_)) = report(&message) => {
                    notify(Notice::Edited(Box::new(edit)))
                }
                _ => {}
            }
        }
        // An input that is waiting gets the news as its error.
        if lock(shared).awaited.is_none() {
            notify(Notice::Stopped);
        }
    }
}
