//! The kernel's sockets. Each has its own task, and the session its own thread, so that heartbeats
//! and interrupts get through while it computes, and no slow client holds up another.

use std::io;
use std::path::Path;
use std::sync::mpsc;
use std::time::Duration;

use gramlab_core::{Interrupt, Session};
use jupyter_protocol::ConnectionInfo;
use jupyter_zmq_client as zmq;
use serde_json::json;
use zeromq::{SocketRecv, SocketSend};

use crate::registry::Registration;
use crate::turns::Turns;
use crate::wire::{self, Incoming, Outbox, PATIENCE};
use crate::worker::{Worker, kernel_info};

/// Time for the last messages to leave before the process ends.
const LINGER: Duration = Duration::from_millis(100);
const WORKER_STACK_BYTES: usize = 16 << 20;

/// Runs a kernel until a client shuts it down, or the Jupyter process that started it is gone.
pub fn serve(connection_file: &Path) -> io::Result<()> {
    let info = wire::connection_info(connection_file)?;
    let failed = |cause| io::Error::other(format!("the kernel cannot open its sockets: {cause}"));
    wire::runtime()?.block_on(run(&info, connection_file)).map_err(failed)
}

async fn run(info: &ConnectionInfo, connection_file: &Path) -> zmq::Result<()> {
    let id = uuid::Uuid::new_v4().to_string();
    // A plain PUB socket drops what a subscriber does not read. XPUB would wait for it.
    let iopub = Outbox::new(wire::signed(zmq::create_kernel_iopub_connection(info, &id).await?, info));
    let (shell, mut requests) =
        wire::signed(zmq::create_kernel_shell_connection(info, &id).await?, info).split();
    let (control, mut orders) =
        wire::signed(zmq::create_kernel_control_connection(info, &id).await?, info).split();
    let (shell, control) = (Outbox::new(shell), Outbox::new(control));
    let _stdin = zmq::create_kernel_stdin_connection(info, &id).await?;
    tokio::spawn(echo(zmq::create_kernel_heartbeat_connection(info).await?.socket));
    let _registration = Registration::new(connection_file);

    let session = Session::new();
    let interrupt = session.interrupt();
    tokio::spawn(interrupt_on_signal(interrupt.clone()));
    let (queue, queued) = mpsc::channel();
    let worker = Worker::new(session, queued, shell.clone(), iopub.clone());
    let turns = Turns::default();
    let taken = turns.clone();
    std::thread::Builder::new().stack_size(WORKER_STACK_BYTES).spawn(move || worker.run(&taken))?;

    let orphaned = orphaned();
    tokio::pin!(orphaned);
    loop {
        let (request, replies, is_urgent) = tokio::select! {
            order = wire::receive(&mut orders) => (order, &control, true),
            request = wire::receive(&mut requests) => (request, &shell, false),
            () = &mut orphaned => return Ok(()),
        };
        let is_shutdown = request.kind() == "shutdown_request";
        if is_shutdown || is_urgent {
            obey(&request, &interrupt, &turns, replies, &iopub);
        } else {
            let _ = queue.send(request);
        }
        if is_shutdown {
            tokio::time::sleep(LINGER).await;
            return Ok(());
        }
    }
}

/// Answers a request that must not wait for the session.
fn obey(order: &Incoming, interrupt: &Interrupt, turns: &Turns, replies: &Outbox, iopub: &Outbox) {
    // An attached REPL names the request that it wants stopped.
    let withdrawn = order.metadata["gramlab"]["stop"].as_str().filter(|request| turns.withdraw(request));
    let content = match order.kind() {
        "kernel_info_request" => kernel_info(),
        "interrupt_request" => json!({ "status": "ok" }),
        "shutdown_request" => json!({ "status": "ok", "restart": order.flag("restart", false) }),
        _ => return,
    };
    iopub.send(order.status("busy"));
    if order.kind() != "kernel_info_request" && withdrawn.is_none() {
        interrupt.raise();
    }
    if order.kind() == "shutdown_request" {
        iopub.send(order.broadcast("shutdown_reply", content.clone()));
    }
    replies.send(order.reply(content).with_metadata(json!({ "gramlab": { "withdrawn": withdrawn } })));
    iopub.send(order.status("idle"));
}

async fn echo(mut socket: zeromq::RepSocket) {
    loop {
        match socket.recv().await {
            Ok(ping) => drop(tokio::time::timeout(PATIENCE, socket.send(ping)).await),
            Err(_) => tokio::time::sleep(PATIENCE).await,
        }
    }
}

/// Some clients interrupt with SIGINT whatever the kernel asks for, and that must not end the session.
async fn interrupt_on_signal(interrupt: Interrupt) {
    while tokio::signal::ctrl_c().await.is_ok() {
        interrupt.raise();
    }
}

/// Ends when the Jupyter process that started the kernel has died.
async fn orphaned() {
    #[cfg(unix)]
    if std::env::var_os("JPY_PARENT_PID").is_some() {
        let parent = std::os::unix::process::parent_id();
        while std::os::unix::process::parent_id() == parent {
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
        return;
    }
    std::future::pending().await
}
