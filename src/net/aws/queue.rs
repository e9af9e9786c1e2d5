//! One SQS queue, standard or FIFO.

use std::time::Duration;

use aws_sdk_sqs::Client;
use aws_sdk_sqs::error::ProvideErrorMetadata;
use aws_sdk_sqs::types::{
    MessageAttributeValue, MessageSystemAttributeName as System, QueueAttributeName as Attribute,
};
use serde_json::Value;

use super::Config;
use crate::base::{Error, Result};

/// The most that SQS lets a new message be delayed.
const LONGEST_DELAY: Duration = Duration::from_secs(900);

pub struct Message {
    pub body: String,
    /// How often it has been received, this time included.
    pub receipts: u32,
    /// The ARN of the queue that it was dead-lettered from.
    pub source: Option<String>,
    /// On a FIFO queue, messages of one group are handed out one at a time.
    pub group: String,
    handle: String,
}

pub struct Queue {
    client: Client,
    url: String,
    pub arn: String,
    pub largest_message: usize,
    /// The ARN of its dead-letter queue, and how often a message may be received before it goes there.
    redrive: Option<(String, u32)>,
}

impl Queue {
    pub async fn open(config: &Config, url: &str) -> Result<Self> {
        Self::open_with(Client::new(config), url.to_owned()).await
    }

    async fn open_with(client: Client, url: String) -> Result<Self> {
        let mut queue = Self { client, url, arn: String::new(), largest_message: 0, redrive: None };
        let [arn, largest, policy] =
            queue.attributes([Attribute::QueueArn, Attribute::MaximumMessageSize, Attribute::RedrivePolicy]).await?;
        let policy: Value = serde_json::from_str(&policy).unwrap_or_default();
        // The count comes as a number or as a string, whichever it was set as.
        let count = policy["maxReceiveCount"].to_string().trim_matches('"').parse().ok();
        queue.redrive = policy["deadLetterTargetArn"].as_str().map(str::to_owned).zip(count);
        (queue.arn, queue.largest_message) = (arn, largest.parse().unwrap_or(usize::MAX));
        Ok(queue)
    }

    /// The queue that this one's `RedrivePolicy` names.
    pub async fn dead_letters(&self) -> Result<Option<Self>> {
        let Some((arn, _)) = &self.redrive else { return Ok(None) };
        let mut parts = arn.rsplit(':').map(str::to_owned);
        let find =
            self.client.get_queue_url().set_queue_name(parts.next()).set_queue_owner_aws_account_id(parts.next());
        let url =
            find.send().await.map_err(self.failed("find the dead-letter queue of"))?.queue_url.unwrap_or_default();
        Self::open_with(self.client.clone(), url).await.map(Some)
    }

    /// Whether SQS would dead-letter `message` rather than hand it out again.
    pub fn is_last_receipt(&self, message: &Message) -> bool {
        self.redrive.as_ref().is_some_and(|(_, most)| message.receipts >= *most)
    }

    /// About how many messages there are, those that are hidden or delayed included.
    pub async fn depth(&self) -> Result<usize> {
        let counts = [
            Attribute::ApproximateNumberOfMessages,
            Attribute::ApproximateNumberOfMessagesNotVisible,
            Attribute::ApproximateNumberOfMessagesDelayed,
        ];
        Ok(self.attributes(counts).await?.iter().filter_map(|count| count.parse::<usize>().ok()).sum())
    }

    /// Sends a message. `delay` applies only to a standard queue, and `group` only to a FIFO queue.
    pub async fn send(&self, body: &str, group: &str, delay: Duration, attributes: &[(&str, &str)]) -> Result<()> {
        let mut send = self.client.send_message().queue_url(&self.url).message_body(body);
        send = if self.arn.ends_with(".fifo") {
            send.message_group_id(group).message_deduplication_id(format!("{:x}", fastrand::u128(..)))
        } else {
            send.delay_seconds(delay.min(LONGEST_DELAY).as_secs() as i32)
        };
        for (name, text) in attributes {
            let value = MessageAttributeValue::builder().data_type("String").string_value(*text).build();
            send = send.message_attributes(*name, value.expect("its type is set"));
        }
        send.send().await.map(drop).map_err(self.failed("send to"))
    }

    /// Waits up to `wait` for a message, which is then hidden from others for `hide`.
    pub async fn receive(&self, wait: Duration, hide: Duration) -> Result<Option<Message>> {
        let receive = self.client.receive_message().queue_url(&self.url).max_number_of_messages(1);
        let receive = receive.wait_time_seconds(wait.as_secs() as i32).visibility_timeout(hide.as_secs() as i32);
        let receive = receive.message_system_attribute_names(System::All).message_attribute_names("All");
        let reply = receive.send().await.map_err(self.failed("receive from"))?;
        Ok(reply.messages.into_iter().flatten().next().map(|message| {
            let system = |name| message.attributes().and_then(|attributes| attributes.get(&name)).cloned();
            let own_source =
                message.message_attributes().and_then(|attributes| attributes.get("source")?.string_value.clone());
            Message {
                receipts: system(System::ApproximateReceiveCount).and_then(|count| count.parse().ok()).unwrap_or(1),
                source: own_source.or(system(System::DeadLetterQueueSourceArn)),
                group: system(System::MessageGroupId).unwrap_or_else(|| "sitemill".to_owned()),
                handle: message.receipt_handle.unwrap_or_default(),
                body: message.body.unwrap_or_default(),
            }
        }))
    }

    /// Hides `message` for `length` from now. Zero hands it back.
    pub async fn hide(&self, message: &Message, length: Duration) -> Result<()> {
        let change = self.client.change_message_visibility().queue_url(&self.url).receipt_handle(&message.handle);
        change
            .visibility_timeout(length.as_secs() as i32)
            .send()
            .await
            .map(drop)
            .map_err(self.failed("keep a message of"))
    }

    pub async fn delete(&self, message: &Message) -> Result<()> {
        let delete = self.client.delete_message().queue_url(&self.url).receipt_handle(&message.handle);
        delete.send().await.map(drop).map_err(self.failed("delete a message of"))
    }

    async fn attributes<const N: usize>(&self, names: [Attribute; N]) -> Result<[String; N]> {
        let get = self.client.get_queue_attributes().queue_url(&self.url).attribute_names(Attribute::All);
        let mut values = get.send().await.map_err(self.failed("open the queue"))?.attributes.unwrap_or_default();
        Ok(names.map(|name| values.remove(&name).unwrap_or_default()))
    }

    fn failed<E: ProvideErrorMetadata + std::error::Error + 'static>(&self, task: &str) -> impl Fn(E) -> Error {
        move |error| super::failed(&format!("{task} {}", self.url), &error)
    }
}
