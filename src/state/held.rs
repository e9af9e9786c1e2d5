//! New documents that wait beside a URL's last good one, because they may be an outage.

use serde::Serialize;
use serde::de::DeserializeOwned;
use url::Url;

use super::visits::{Document, DocumentInfo, Outcome};
use super::{State, blob};
use crate::base::{Error, Result};

impl State {
    /// Holds `document` for a URL whose visit has just been saved. `signs` is what the caller has seen in it.
    pub fn hold(&self, url: &Url, signs: &impl Serialize, info: &DocumentInfo, document: &Document) -> Result<()> {
        let Document { links, extracted, body } = document;
        self.write(
            "INSERT OR REPLACE INTO held_documents VALUES (?, ?, ?, ?, ?, ?)",
            (url.as_str(), blob::to_json(signs), blob::to_json(info), links, extracted, body),
        )
    }

    /// The URLs whose documents were held in `generation`, each with its signs.
    pub fn held<T: DeserializeOwned>(&self, generation: u32) -> Result<Vec<(Url, T)>> {
        let sql = "SELECT url, signs FROM held_documents JOIN visits USING (url) WHERE generation = ? ORDER BY url";
        self.all_rows(sql, [generation], |row| {
            let (url, signs) = <(String, String)>::try_from(row)?;
            Ok((Url::parse(&url).map_err(|error| Error::State(error.to_string()))?, blob::from_json(signs.as_bytes())?))
        })
    }

    /// Lets the held document replace the last good one.
    pub fn accept_held(&self, url: &Url) -> Result<()> {
        let sql =
            "INSERT OR REPLACE INTO documents SELECT url, links, extracted, body FROM held_documents WHERE url = ?";
        self.write(sql, [url.as_str()])?;
        let sql =
            "UPDATE visits SET outcome = ?2, stamp = (SELECT info FROM held_documents WHERE url = ?1) WHERE url = ?1";
        self.write(sql, (url.as_str(), blob::to_json(&Outcome::Document)))?;
        self.write("DELETE FROM held_documents WHERE url = ?", [url.as_str()])
    }

    /// Changes a visit's outcome, and leaves its documents as they are.
    pub fn set_outcome(&self, url: &Url, outcome: &Outcome) -> Result<()> {
        self.write("UPDATE visits SET outcome = ? WHERE url = ?", (blob::to_json(outcome), url.as_str()))
    }
}
