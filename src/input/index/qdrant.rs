//! Which collection to keep in step, and how.

use url::Url;

use super::endpoint::{Endpoint, is_bare_host, parse_url};
use crate::base::{Error, Result};
use crate::input::Environment;
use crate::input::values::Values;

const REST_PORT: u16 = 6333;
const GRPC_PORT: u16 = 6334;

#[derive(Clone)]
pub struct QdrantOptions {
    pub endpoint: Endpoint,
    pub collection: String,
    /// Empty for a collection's one unnamed vector.
    pub vector_name: String,
    pub creates_collection: bool,
    pub shards: Option<u32>,
    pub replicas: Option<u32>,
    pub write_consistency: Option<u32>,
    pub writes_only_changes: bool,
    pub allow_mass_removal: bool,
}

impl QdrantOptions {
    pub(super) fn resolve(
        values: &Values,
        environment: &Environment,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let collection = values.text("qdrantCollectionName");
        let Some(url) = values.text("qdrantUrl") else {
            warnings.extend(collection.map(|_| "qdrantCollectionName has no effect without qdrantUrl".to_owned()));
            return Ok(None);
        };
        let operators = Vec::from_iter(environment.var("QDRANT_URL").and_then(|url| grpc_url(url).ok()));
        let (url, key) = (("qdrantUrl", grpc_url(&url)?), ("qdrantApiKey", &["QDRANT_API_KEY"][..]));
        let count = |field| values.optional_integer(field).map(|count| count as u32);
        let (replicas, write_consistency) = (count("qdrantReplicationFactor"), count("qdrantWriteConsistencyFactor"));
        if replicas.is_some() && write_consistency > replicas {
            let problem = "it is more than qdrantReplicationFactor, so no write could succeed; lower it";
            return Err(Error::field("qdrantWriteConsistencyFactor", problem));
        }
        Ok(Some(Self {
            endpoint: Endpoint::new(url, key, &operators, values, environment)?,
            collection: collection.unwrap_or("sitemill".to_owned()),
            vector_name: values.text("qdrantVectorName").unwrap_or_default(),
            creates_collection: values.switch("qdrantAutoCreateCollection"),
            shards: count("qdrantShardNumber"),
            writes_only_changes: values.switch("enableDeltaUpdates"),
            allow_mass_removal: values.switch("allowMassRemoval"),
            replicas,
            write_consistency,
        }))
    }
}

/// The gRPC address for what people copy: that of the REST API, of the dashboard, or of a cluster in Qdrant Cloud.
fn grpc_url(text: &str) -> Result<Url> {
    let url = parse_url("qdrantUrl", text)?;
    let host = url.host_str().unwrap_or_default();
    // A parsed URL does not tell its scheme's own port from none.
    let usual = url.port_or_known_default().unwrap_or_default();
    let is_portless = url.port().is_none() && !text.to_lowercase().contains(&format!("{host}:{usual}"));
    let is_moved = usual == REST_PORT || host.ends_with(".qdrant.io") || is_portless && is_bare_host(&url);
    parse_url("qdrantUrl", &format!("{}://{host}:{}", url.scheme(), if is_moved { GRPC_PORT } else { usual }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_urls_that_people_copy_lead_to_the_grpc_port() {
        for (given, meant) in [
            ("http://localhost:6333/dashboard#/collections", "http://localhost:6334/"),
            ("localhost", "http://localhost:6334/"),
            ("qdrant:6333", "http://qdrant:6334/"),
            ("http://qdrant:80", "http://qdrant/"),
            ("http://127.0.0.1:7000/", "http://127.0.0.1:7000/"),
            ("https://qdrant.example.com:6333", "https://qdrant.example.com:6334/"),
            ("qdrant.example.com", "https://qdrant.example.com/"),
            ("https://a1.eu-central.aws.cloud.qdrant.io", "https://a1.eu-central.aws.cloud.qdrant.io:6334/"),
            ("a1.cloud.qdrant.io:443", "https://a1.cloud.qdrant.io:6334/"),
        ] {
            assert_eq!(super::grpc_url(given).unwrap().as_str(), meant, "{given}");
        }
    }
}
