//! The DevTools connection: commands with a deadline, and each tab's events.

use std::collections::HashMap;
use std::time::Duration;

use async_tungstenite::tokio::{ConnectStream, connect_async_with_config};
use async_tungstenite::tungstenite::protocol::WebSocketConfig;
use async_tungstenite::{WebSocketStream, tungstenite};
use futures_util::StreamExt;
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::{mpsc, oneshot};

use super::outcome::RenderError;

/// A page may keep its thread busy for seconds as it starts up, on a small machine. Past this it is stuck.
const CALL_TIME: Duration = Duration::from_secs(15);

/// An event, or the answer to the command with this `id`.
#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Message {
    pub method: String,
    pub params: Value,
    session_id: Option<String>,
    id: Option<u64>,
    result: Value,
    error: Option<Value>,
}

pub type Events = mpsc::UnboundedReceiver<Message>;

type Answer = oneshot::Sender<Result<Value, String>>;

enum Order {
    Call { command: Value, answer: Answer },
    Listen { session: String, events: mpsc::UnboundedSender<Message> },
}

/// Speaks to the browser, or to one of its tabs.
#[derive(Clone)]
pub struct Devtools {
    orders: mpsc::UnboundedSender<Order>,
    session: Option<String>,
}

impl Devtools {
    pub async fn connect(address: &str) -> Result<Self, String> {
        // A rendered page comes as one message, and the scripts that read it hold it to the limit on bodies.
        let unlimited = WebSocketConfig::default().max_message_size(None).max_frame_size(None);
        let (socket, _) = connect_async_with_config(address, Some(unlimited)).await.map_err(|it| it.to_string())?;
        let (orders, inbox) = mpsc::unbounded_channel();
        tokio::spawn(relay(socket, inbox));
        Ok(Self { orders, session: None })
    }

    pub fn is_open(&self) -> bool {
        !self.orders.is_closed()
    }

    /// The handle and events of a tab that has been attached to as `session`.
    pub fn join(&self, session: String) -> (Self, Events) {
        let (events, inbox) = mpsc::unbounded_channel();
        _ = self.orders.send(Order::Listen { session: session.clone(), events });
        (Self { orders: self.orders.clone(), session: Some(session) }, inbox)
    }

    pub async fn call(&self, method: &str, params: Value) -> Result<Value, RenderError> {
        let answer =
            tokio::time::timeout(CALL_TIME, self.submit(method, params)).await.map_err(|_| RenderError::Silent)?;
        answer.map_err(|_| RenderError::Crashed)?.map_err(RenderError::Refused)
    }

    /// Calls a command that answers with an id under `key`.
    pub async fn id_from(&self, method: &str, params: Value, key: &str) -> Result<String, RenderError> {
        let id = self.call(method, params).await?[key].as_str().map(str::to_owned);
        id.ok_or_else(|| RenderError::Refused(format!("{method} gave no {key}")))
    }

    /// Sends a command whose answer does not matter.
    pub fn tell(&self, method: &str, params: Value) {
        drop(self.submit(method, params));
    }

    fn submit(&self, method: &str, params: Value) -> oneshot::Receiver<Result<Value, String>> {
        let (answer, receiver) = oneshot::channel();
        let mut command = json!({ "method": method });
        command["params"] = params;
        if let Some(session) = &self.session {
            command["sessionId"] = json!(session);
        }
        _ = self.orders.send(Order::Call { command, answer });
        receiver
    }
}

/// Runs until the socket closes or the last handle is dropped. Its end fails every call that is waiting.
async fn relay(mut socket: WebSocketStream<ConnectStream>, mut orders: mpsc::UnboundedReceiver<Order>) {
    let mut answers: HashMap<u64, Answer> = HashMap::new();
    let mut listeners: HashMap<String, mpsc::UnboundedSender<Message>> = HashMap::new();
    let mut last_id = 0;
    loop {
        tokio::select! {
            order = orders.recv() => match order {
                Some(Order::Call { mut command, answer }) => {
                    last_id += 1;
                    command["id"] = json!(last_id);
                    answers.insert(last_id, answer);
                    if socket.send(tungstenite::Message::text(command.to_string())).await.is_err() {
                        return;
                    }
                }
                Some(Order::Listen { session, events }) => {
                    // Tabs that have closed leave these behind.
                    answers.retain(|_, answer| !answer.is_closed());
                    listeners.retain(|_, events| !events.is_closed());
                    listeners.insert(session, events);
                }
                None => return,
            },
            frame = socket.next() => {
                let Some(Ok(frame)) = frame else { return };
                // Half a surrogate pair in a page's string is valid to Chromium, and not to the JSON parser.
                let Ok(message) = serde_json::from_slice::<Message>(&frame.into_data()) else { continue };
                if let Some(id) = message.id {
                    let refusal = message.error.map(|error| error["message"].as_str().unwrap_or_default().to_owned());
                    if let Some(answer) = answers.remove(&id) {
                        _ = answer.send(refusal.map_or(Ok(message.result), Err));
                    }
                } else if let Some(events) = message.session_id.as_ref().and_then(|session| listeners.get(session)) {
                    _ = events.send(message);
                }
            }
        }
    }
}
