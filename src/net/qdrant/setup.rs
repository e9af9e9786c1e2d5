//! Whether a collection can take a model's vectors, and making one that can.

use qdrant_client::qdrant::vectors_config::Config;
use qdrant_client::qdrant::{
    CollectionInfo, Condition, CreateCollection, CreateFieldIndexCollectionBuilder, Distance, FieldType, Filter,
    ScrollPointsBuilder, VectorParams, VectorParamsMap, VectorsConfig,
};

use super::points::text_of;
use super::{Collection, equals, field, path};
use crate::base::{Error, Result};

/// The fields that a sync filters by, and those that readers are likely to.
const INDEXED: [&str; 5] = [field::SOURCE, field::MODEL, "url", "language", "contentType"];

impl Collection {
    /// This request also tests the address and the key. It fails if the collection is missing and may not be created.
    pub fn exists(&self) -> Result<bool> {
        let name = &self.options.collection;
        let exists = self.call(|client| client.collection_exists(name))?;
        if !exists && !self.options.creates_collection {
            let advice = "check the name, or have it made with --create-collection (qdrantAutoCreateCollection)";
            return Err(Error::field("qdrantCollectionName", format!("there is no collection {name:?}; {advice}")));
        }
        Ok(exists)
    }

    pub fn create(&self, dimension: usize) -> Result<()> {
        let vector = VectorParams { size: dimension as u64, distance: Distance::Cosine.into(), ..Default::default() };
        let config = match self.options.vector_name.as_str() {
            "" => Config::Params(vector),
            name => Config::ParamsMap(VectorParamsMap { map: [(name.to_owned(), vector)].into() }),
        };
        let request = CreateCollection {
            collection_name: self.options.collection.clone(),
            vectors_config: Some(VectorsConfig { config: Some(config) }),
            shard_number: self.options.shards,
            replication_factor: self.options.replicas,
            write_consistency_factor: self.options.write_consistency,
            ..Default::default()
        };
        match self.call(|client| client.create_collection(request.clone())) {
            // Another job may have created the collection in the meantime.
            Err(error) if !self.exists()? => Err(error),
            _ => Ok(()),
        }
    }

    /// Refuses a collection whose vectors have another dimension, and adds the payload indexes that it lacks.
    pub fn fit(&mut self, model: &str, dimension: Option<usize>, is_dry_run: bool) -> Result<()> {
        let name = &self.options.collection;
        let info = self.call(|client| client.collection_info(name))?.result.unwrap_or_default();
        let size = self.vector_size(&info)?;
        if let Some(dimension) = dimension.filter(|dimension| *dimension as u64 != size) {
            let problem = format!("{name:?} holds vectors of {size} dimensions, and {model} gives {dimension}");
            return Err(Error::field("qdrantCollectionName", format!("{problem}; choose another collection or model")));
        }
        let missing = INDEXED.map(path).into_iter().filter(|path| !info.payload_schema.contains_key(path));
        let missing: Vec<String> = missing.collect();
        for path in missing.iter().filter(|_| !is_dry_run) {
            let request = CreateFieldIndexCollectionBuilder::new(name, path, FieldType::Keyword).wait(true).build();
            match self.call(|client| client.create_field_index(request.clone())) {
                // The API key may lack the right to create indexes. Most servers can filter without them.
                Err(Error::Input(_)) => break,
                other => other?,
            };
        }
        self.is_filterable = !is_dry_run || missing.is_empty();
        Ok(())
    }

    fn vector_size(&self, info: &CollectionInfo) -> Result<u64> {
        let config =
            info.config.as_ref().and_then(|config| config.params.as_ref()?.vectors_config.as_ref()?.config.as_ref());
        let mut sizes: Vec<(&str, u64)> = match config {
            Some(Config::Params(vector)) => vec![("", vector.size)],
            Some(Config::ParamsMap(named)) => {
                named.map.iter().map(|(name, vector)| (name.as_str(), vector.size)).collect()
            }
            None => Vec::new(),
        };
        sizes.sort_unstable();
        let wanted = &self.options.vector_name;
        sizes.iter().find(|(name, _)| name == wanted).map(|(_, size)| *size).ok_or_else(|| {
            let names: Vec<&str> = sizes.iter().map(|(name, _)| *name).collect();
            Error::field("qdrantVectorName", format!("the collection has no vector {wanted:?}; give one of {names:?}"))
        })
    }

    /// A model other than `model` whose vectors are in the collection, outside the source `except`.
    pub fn other_model(&self, model: &str, except: Option<&str>) -> Result<Option<String>> {
        if !self.is_filterable {
            return Ok(None);
        }
        let fitting = [equals(field::MODEL, model), Condition::is_empty(path(field::MODEL))];
        let filter = Filter::must_not(fitting.into_iter().chain(except.map(|source| equals(field::SOURCE, source))));
        let request =
            ScrollPointsBuilder::new(&self.options.collection).filter(filter).limit(1).with_payload(true).build();
        let found = self.call(|client| client.scroll(request.clone()))?.result.pop();
        Ok(found.and_then(|point| text_of(&point, field::MODEL).map(str::to_owned)))
    }
}
