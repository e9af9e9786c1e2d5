//! The DevTools connection: commands with a deadline, and each tab's events.
//!
//! chromiumoxide gives the protocol's types and the socket. Its own page handler is left out, as it turns on request
//! interception, network logging and frame tracking in its own way, where this module must be the only one to.

use std::collections::HashMap;
use std::time::Duration;

use chromiumoxide::types::{EventMessage, Message, MethodId};
use chromiumoxide::{Command, Connection, Method};
use futures_util::StreamExt;
use serde::Deserialize;
use serde_json::Value;
use tokio::sync::{mpsc, oneshot};

use super::Trouble;

/// A page may keep its thread busy for seconds as it starts up, on a small machine. Past this it is stuck.
const CALL_TIME: Duration = Duration::from_secs(15);

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Event {
    pub method: MethodId,
    session_id: Option<String>,
    #[serde(default)]
    pub params: Value,
}

impl Method for Event {
    fn identifier(&self) -> MethodId {
        self.method.clone()
    }
}

impl EventMessage for Event {
    fn session_id(&self) -> Option<&str> {
        self.session_id.as_deref()
    }
}

pub type Events = mpsc::UnboundedReceiver<Event>;

type Answer = oneshot::Sender<Result<Value, String>>;

enum Order {
    Call { method: MethodId, session: Option<String>, params: Value, answer: Answer },
    Listen { session: String, events: mpsc::UnboundedSender<Event> },
}

/// Speaks to the browser, or to one of its tabs.
#[derive(Clone)]
pub struct Devtools {
    orders: mpsc::UnboundedSender<Order>,
    session: Option<String>,
}

impl Devtools {
    pub async fn connect(address: &str) -> Result<Self, String> {
        let connection = Connection::connect(address).await.map_err(|error| error.to_string())?;
        let (orders, inbox) = mpsc::unbounded_channel();
        tokio::spawn(relay(connection, inbox));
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

    pub async fn call<C: Command>(&self, command: C) -> Result<C::Response, Trouble> {
        let answer = tokio::time::timeout(CALL_TIME, self.submit(&command)).await.map_err(|_| Trouble::Silent)?;
        let value = answer.map_err(|_| Trouble::Crashed)?.map_err(Trouble::Refused)?;
        C::response_from_value(value).map_err(|error| Trouble::Refused(error.to_string()))
    }

    /// Sends a command whose answer does not matter.
    pub fn tell(&self, command: impl Command) {
        drop(self.submit(&command));
    }

    fn submit(&self, command: &impl Command) -> oneshot::Receiver<Result<Value, String>> {
        let (answer, receiver) = oneshot::channel();
        let params = serde_json::to_value(command).unwrap_or_default();
        _ = self.orders.send(Order::Call {
            method: command.identifier(),
            session: self.session.clone(),
            params,
            answer,
        });
        receiver
    }
}

/// Runs until the socket closes or the last handle is dropped. Its end fails every call that is waiting.
async fn relay(mut connection: Connection<Event>, mut orders: mpsc::UnboundedReceiver<Order>) {
    let mut answers = HashMap::new();
    let mut listeners: HashMap<String, mpsc::UnboundedSender<Event>> = HashMap::new();
    loop {
        tokio::select! {
            order = orders.recv() => match order {
                Some(Order::Call { method, session, params, answer }) => {
                    if let Ok(id) = connection.submit_command(method, session.map(Into::into), params) {
                        answers.insert(id, answer);
                    }
                }
                Some(Order::Listen { session, events }) => {
                    // Tabs that have closed leave these behind.
                    answers.retain(|_, answer: &mut Answer| !answer.is_closed());
                    listeners.retain(|_, events| !events.is_closed());
                    listeners.insert(session, events);
                }
                None => return,
            },
            message = connection.next() => match message {
                Some(Ok(Message::Response(response))) => {
                    let result = response.error.map_or(Ok(response.result.unwrap_or_default()), |it| Err(it.message));
                    if let Some(answer) = answers.remove(&response.id) {
                        _ = answer.send(result);
                    }
                }
                Some(Ok(Message::Event(event))) => {
                    if let Some(events) = event.session_id.as_ref().and_then(|session| listeners.get(session)) {
                        _ = events.send(event);
                    }
                }
                // Half a surrogate pair in a page's string is valid to Chromium, and not to the JSON parser.
                Some(Err(chromiumoxide::error::CdpError::InvalidMessage(..))) => {}
                Some(Err(_)) | None => return,
            },
        }
    }
}
