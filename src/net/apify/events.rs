//! The platform's WebSocket, on which it warns a run of its end.

use std::time::Duration;

use async_tungstenite::WebSocketStream;
use async_tungstenite::tokio::TokioAdapter;
use async_tungstenite::tungstenite::handshake::client::generate_key;
use async_tungstenite::tungstenite::protocol::Role;
use futures_util::StreamExt;
use reqwest::header;
use serde_json::Value;

const RECONNECT_AFTER: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warning {
    /// The run is about to move to another machine, and to lose its disk.
    Migrating,
    /// The run has 30 seconds left.
    Aborting,
}

/// Waits for a warning, through any number of dropped connections.
pub async fn next_warning(url: &str) -> Warning {
    loop {
        if let Some(warning) = listen(url).await {
            return warning;
        }
        tokio::time::sleep(RECONNECT_AFTER).await;
    }
}

/// `None` when the connection fails or ends.
async fn listen(url: &str) -> Option<Warning> {
    // The HTTP client makes the connection, so that `wss:` needs no second TLS set-up.
    let request = reqwest::Client::builder().http1_only().no_proxy().build().ok()?.get(url.replacen("ws", "http", 1));
    let request = request
        .header(header::CONNECTION, "Upgrade")
        .header(header::UPGRADE, "websocket")
        .header(header::SEC_WEBSOCKET_VERSION, "13")
        .header(header::SEC_WEBSOCKET_KEY, generate_key());
    let connection = request.send().await.ok()?.upgrade().await.ok()?;
    let mut messages = WebSocketStream::from_raw_socket(TokioAdapter::new(connection), Role::Client, None).await;
    loop {
        let event: Value = serde_json::from_slice(&messages.next().await?.ok()?.into_data()).unwrap_or_default();
        match event["name"].as_str() {
            Some("migrating") => return Some(Warning::Migrating),
            Some("aborting") => return Some(Warning::Aborting),
            _ => {}
        }
    }
}
