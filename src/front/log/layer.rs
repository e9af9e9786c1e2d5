//! Turns `tracing` events into lines.

use serde_json::{Map, Value};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::{Event, Metadata, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::LookupSpan;

use super::line::Line;
use super::redact::redact;

/// Passes this crate's events, at the levels of its `Targets`. Libraries log headers and signed requests at their
/// lower levels, so theirs never pass.
pub struct LogLayer(pub Targets);

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for LogLayer {
    fn enabled(&self, metadata: &Metadata<'_>, _: Context<'_, S>) -> bool {
        let target = metadata.target();
        target.split("::").next() == Some(env!("CARGO_CRATE_NAME"))
            && (metadata.is_span() || self.0.would_enable(target, metadata.level()))
    }

    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let mut fields = Fields::default();
        attributes.record(&mut fields);
        context.span(id).expect("the span has just been made").extensions_mut().insert(fields);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let mut fields = Fields::default();
        event.record(&mut fields);
        let spans = context.event_scope(event).into_iter().flatten();
        spans.for_each(|span| {
            fields.0.extend(span.extensions().get().map(|Fields(own)| own.clone()).unwrap_or_default())
        });
        let mut take = |name| fields.0.shift_remove(name).and_then(|value| value.as_str().map(str::to_owned));
        let mut line = Line::new(*event.metadata().level(), &take("message").unwrap_or_default());
        line.ids = take("jobId").zip(take("correlationId"));
        line.fields = fields.0;
        line.write();
    }
}

#[derive(Default)]
struct Fields(Map<String, Value>);

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        self.0.insert(field.name().to_owned(), redact(value).into());
    }

    fn record_debug(&mut self, field: &Field, value: &dyn std::fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.0.insert(field.name().to_owned(), value.into());
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.0.insert(field.name().to_owned(), value.into());
    }
}
