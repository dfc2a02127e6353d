//! Jupyter messages as this crate handles them: signed frames outside, plain JSON inside.
//!
//! Contents are not read into typed structs. Clients leave out fields that those insist on, and a
//! request must be answered all the same.

use std::io;
use std::path::Path;
use std::time::Duration;

use jupyter_protocol::{ConnectionInfo, JupyterMessage, UnknownMessage};
use jupyter_zmq_client::{Connection, RawMessage};
use ring::hmac;
use serde_json::{Value, json};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use zeromq::{SocketRecv, SocketSend};

pub const REPORT_TYPE: &str = "application/vnd.gramlab+json";
/// A message waits this long for a peer whose queue is full, and is then dropped.
pub const PATIENCE: Duration = Duration::from_millis(100);

static SCHEMES: [(&str, &hmac::Algorithm); 4] = [
    ("hmac-sha256", &hmac::HMAC_SHA256),
    ("hmac-sha384", &hmac::HMAC_SHA384),
    ("hmac-sha512", &hmac::HMAC_SHA512),
    ("hmac-sha1", &hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY),
];

/// A message whose signature was right.
#[derive(Clone)]
pub struct Incoming {
    /// Its header and return address.
    envelope: JupyterMessage,
    pub parent: Value,
    pub metadata: Value,
    pub content: Value,
}

pub fn message(kind: &str, content: Value, parent: Option<&Incoming>) -> JupyterMessage {
    let content = UnknownMessage { msg_type: kind.to_owned(), content };
    let mut message = JupyterMessage::new(content, parent.map(|parent| &parent.envelope));
    message.header.username = "gramlab".to_owned();
    message
}

impl Incoming {
    pub fn kind(&self) -> &str {
        &self.envelope.header.msg_type
    }

    pub fn id(&self) -> &str {
        &self.envelope.header.msg_id
    }

    pub fn session(&self) -> &str {
        &self.envelope.header.session
    }

    pub fn text(&self, field: &str) -> &str {
        self.content[field].as_str().unwrap_or_default()
    }

    pub fn flag(&self, field: &str, default: bool) -> bool {
        self.content[field].as_bool().unwrap_or(default)
    }

    pub fn number(&self, field: &str) -> Option<usize> {
        self.content[field].as_u64().and_then(|number| number.try_into().ok())
    }

    pub fn reply(&self, content: Value) -> JupyterMessage {
        message(&self.kind().replace("_request", "_reply"), content, Some(self))
    }

    /// A message to all clients, about this request.
    pub fn broadcast(&self, kind: &str, content: Value) -> JupyterMessage {
        message(kind, content, Some(self)).with_zmq_identities(vec![kind.to_owned().into()])
    }

    pub fn status(&self, state: &str) -> JupyterMessage {
        self.broadcast("status", json!({ "execution_state": state }))
    }

    fn decode(raw: RawMessage) -> Option<Self> {
        let [header, parent, metadata, content] =
            [0, 1, 2, 3].map(|part| serde_json::from_slice::<Value>(&raw.jparts[part]).ok());
        let header = header?;
        let field = |name: &str| header[name].as_str().map(str::to_owned);
        let mut envelope =
            message(&field("msg_type")?, json!({}), None).with_zmq_identities(raw.zmq_identities);
        (envelope.header.msg_id, envelope.header.session) =
            (field("msg_id")?, field("session").unwrap_or_default());
        envelope.header = serde_json::from_value(header.clone()).unwrap_or(envelope.header);
        Some(Self {
            envelope,
            parent: parent?,
            metadata: metadata?,
            content: content.filter(Value::is_object)?,
        })
    }
}

/// The next message that is well formed and rightly signed. Others are dropped.
pub async fn receive(connection: &mut Connection<impl SocketRecv>) -> Incoming {
    loop {
        match connection.socket.recv().await {
            Ok(frames) => {
                match RawMessage::from_multipart(frames, &connection.mac).ok().and_then(Incoming::decode) {
                    Some(incoming) => return incoming,
                    None => eprintln!("gramlab: dropped a message that was malformed or wrongly signed"),
                }
            }
            // A peer has gone, and others may come.
            Err(_) => tokio::time::sleep(PATIENCE).await,
        }
    }
}

/// Sends in order, from a task of its own. A message to a peer that has gone is dropped.
#[derive(Clone)]
pub struct Outbox(UnboundedSender<JupyterMessage>);

impl Outbox {
    pub fn new(mut connection: Connection<impl SocketSend + Send + 'static>) -> Self {
        let (sender, mut messages) = unbounded_channel();
        tokio::spawn(async move {
            while let Some(message) = messages.recv().await {
                let _ = tokio::time::timeout(PATIENCE, connection.send(message)).await;
            }
        });
        Self(sender)
    }

    pub fn send(&self, message: JupyterMessage) {
        let _ = self.0.send(message);
    }
}

pub fn connection_info(path: &Path) -> io::Result<ConnectionInfo> {
    let failed = |cause: String| {
        io::Error::other(format!("cannot use the connection file {}: {cause}", path.display()))
    };
    let text = std::fs::read_to_string(path).map_err(|cause| failed(cause.to_string()))?;
    let info: ConnectionInfo = serde_json::from_str(&text).map_err(|cause| failed(cause.to_string()))?;
    if !info.key.is_empty() && algorithm(&info).is_none() {
        let known = SCHEMES.map(|(name, _)| name).join(", ");
        return Err(failed(format!(
            "its signature scheme is {:?}, and only {known} are known",
            info.signature_scheme
        )));
    }
    Ok(info)
}

fn algorithm(info: &ConnectionInfo) -> Option<hmac::Algorithm> {
    SCHEMES.iter().find(|(name, _)| *name == info.signature_scheme).map(|&(_, &algorithm)| algorithm)
}

/// A new connection signs with SHA-256, whatever its file says.
pub fn signed<S>(mut connection: Connection<S>, info: &ConnectionInfo) -> Connection<S> {
    if let Some(algorithm) = algorithm(info).filter(|_| connection.mac.is_some()) {
        connection.mac = Some(hmac::Key::new(algorithm, info.key.as_bytes()));
    }
    connection
}

pub fn runtime() -> io::Result<tokio::runtime::Runtime> {
    tokio::runtime::Builder::new_current_thread().enable_all().build()
}

/// Jupyter counts cursor positions in code points, and a session in bytes.
pub fn byte_offset(text: &str, code_points: usize) -> usize {
    text.char_indices().nth(code_points).map_or(text.len(), |(at, _)| at)
}
