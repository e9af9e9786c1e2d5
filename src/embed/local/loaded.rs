//! The models that are in memory, shared by the jobs that use them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use tracing::info;

use super::WEIGHTS_FILE;
use super::encoder::Encoder;
use super::tokens::Tokens;
use crate::base::{Registry, Result};

/// Keyed by folder and by the weights' modification time, so that a model replaced on disk is loaded again.
pub type LoadedModels = Registry<(PathBuf, Option<SystemTime>), Slot>;

/// It is locked while its model loads, so that other jobs wait for that model rather than load it too.
type Slot = Mutex<Option<Arc<Network>>>;

pub struct Network {
    pub encoder: Encoder,
    pub tokens: Tokens,
}

/// A model that stays in memory for as long as any job holds it.
pub struct Loaded {
    pub network: Arc<Network>,
    _slot: Arc<Slot>,
}

impl Loaded {
    pub fn open(folder: &Path, models: &LoadedModels) -> Result<Self> {
        let written = folder.join(WEIGHTS_FILE).metadata().and_then(|file| file.modified()).ok();
        let slot = models.get((folder.canonicalize().unwrap_or_else(|_| folder.to_owned()), written));
        let network = match &mut *slot.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(network) => network.clone(),
            empty => {
                let (encoder, tokens) = rayon::join(|| Encoder::load(folder), || Tokens::load(folder));
                let network = Arc::new(Network { encoder: encoder?, tokens: tokens? });
                info!(folder = %folder.display(), "loaded a model");
                empty.insert(network).clone()
            }
        };
        Ok(Self { network, _slot: slot })
    }
}
