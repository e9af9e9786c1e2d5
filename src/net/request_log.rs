//! The log line that each HTTP request gets at the debug level. Headers and bodies are never logged.

use std::time::Instant;

use reqwest::{RequestBuilder, Response};
use tracing::debug;

use crate::base::Failure;

/// Sends `request`, and logs its status and the time until its headers came. `url` is what the log may show of it.
pub async fn send(request: RequestBuilder, url: &str) -> Result<Response, Failure> {
    let (client, request) = request.build_split();
    let (request, began) = (request?, Instant::now());
    let method = request.method().clone();
    let result = client.execute(request).await.map_err(Failure::from);
    let ms = began.elapsed().as_millis() as u64;
    match &result {
        Ok(response) => debug!(url, %method, status = response.status().as_u16(), ms, "request"),
        Err(failure) => debug!(url, %method, error = %failure, ms, "request"),
    }
    result
}
