//! Values that concurrent jobs share by key, for as long as any of them holds one.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, Weak};

/// Holds its values weakly, so a process that runs job after job does not grow.
pub struct Registry<K, V>(Mutex<HashMap<K, Weak<V>>>);

impl<K, V> Default for Registry<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Default> Registry<K, V> {
    /// The value that is in use under `key`, or else a new one.
    pub fn get(&self, key: K) -> Arc<V> {
        let mut values = self.0.lock().expect("nothing panics under this lock");
        if let Some(value) = values.get(&key).and_then(Weak::upgrade) {
            return value;
        }
        // Sweeping only when the table is full keeps the cost of an insertion constant on average.
        if values.len() == values.capacity() {
            values.retain(|_, value| value.strong_count() > 0);
        }
        let value = Arc::default();
        values.insert(key, Arc::downgrade(&value));
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shared_while_it_is_held_and_then_forgotten() {
        let registry = Registry::<u32, Mutex<u32>>::default();
        let held = registry.get(0);
        *held.lock().unwrap() = 7;
        (1..1000).for_each(|key| *registry.get(key).lock().unwrap() = 1);
        assert_eq!((*registry.get(0).lock().unwrap(), *registry.get(999).lock().unwrap()), (7, 0));
        assert!(registry.0.lock().unwrap().len() < 10);
    }
}
