//! The crawls that a search looks in, and the models that their vectors need.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;

use super::crawl::{Crawl, Place};
use super::hit::distinct;
use super::matrix::Matrix;
use super::ranking::{self, Admitted, Scored};
use super::{Hit, Mode, Query, keywords};
use crate::base::{Error, Result};
use crate::embed::{self, Embedder, Models, Refusal, Role, Vector};
use crate::input::{EmbedderOptions, SearchJob};
use crate::sink::search_index::{Model, terms};

/// How far down each ranking is read. A chunk below this would add next to nothing to a fused score.
const LEAST_DEPTH: usize = 100;

/// A page's best chunk by words and its best by vector may differ. Each ranking keeps this many, for them to agree on.
const LEAST_PER_PAGE: usize = 5;

pub struct Library {
    places: Vec<Place>,
    pub(super) crawls: Vec<Crawl>,
    /// Rises whenever a crawl changes, comes or goes.
    pub version: u64,
    /// By the id of the model.
    embedders: HashMap<String, Box<dyn Embedder>>,
    /// What has been said already, and is not said with each query.
    said: BTreeSet<String>,
    job: SearchJob,
    models: Models,
}

impl Library {
    pub fn new(places: Vec<Place>, job: &SearchJob, models: &Models) -> Self {
        let (job, models, embedders) = (job.clone(), models.clone(), HashMap::new());
        Self { places, crawls: Vec::new(), version: 0, embedders, said: BTreeSet::new(), job, models }
    }

    /// Does `work` on the crawls as they now are. No view outlasts it, as that would make a crawl's log grow.
    pub fn reading<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let result = self.catch_up().and_then(|()| work(self));
        self.crawls.iter().try_for_each(|crawl| crawl.state.release_view())?;
        result
    }

    fn catch_up(&mut self) -> Result<()> {
        let folders: BTreeSet<PathBuf> = self.places.iter().flat_map(Place::folders).collect();
        let mut open: HashMap<_, _> = self.crawls.drain(..).map(|crawl| (crawl.folder.clone(), crawl)).collect();
        let (earlier, mut is_changed, mut failures) = (open.len(), false, Vec::new());
        for folder in &folders {
            let crawl = open.remove(folder).filter(|crawl| !crawl.is_outdated());
            let crawl = crawl.map_or_else(|| Crawl::open(folder), Ok);
            let if_wanted = |mut crawl: Crawl| {
                let is_wanted = self.job.source_id.is_none() || crawl.state.setting("source")? == self.job.source_id;
                is_wanted.then(|| Ok((crawl.catch_up(&self.models.control)?, crawl))).transpose()
            };
            match crawl.and_then(if_wanted) {
                Ok(None) => {}
                Ok(Some((has_changed, crawl))) => {
                    is_changed |= has_changed;
                    self.crawls.push(crawl);
                }
                Err(error) => failures.push((folder, error)),
            }
        }
        self.version += u64::from(is_changed || earlier != self.crawls.len());
        if self.crawls.is_empty() {
            let places = Vec::from_iter(self.places.iter().map(|place| place.0.display().to_string())).join(", ");
            let source = self.job.source_id.as_ref().map(|id| format!(" of {id}")).unwrap_or_default();
            let advice = "run `sitemill crawl URL --index` first, or name a crawl's folder with --out";
            let none = || Error::Input(format!("there is no crawl{source} in {places}; {advice}"));
            return Err(failures.pop().map_or_else(none, |(_, error)| error));
        }
        for (folder, error) in failures {
            self.say(format!("warning: {} is left out: {error}", folder.display()));
        }
        Ok(())
    }

    /// The best `query.limit` chunks, and whether every means that was asked for could be used.
    pub fn find(&mut self, query: &Query) -> Result<(Vec<Hit>, bool)> {
        if self.crawls.iter().all(|crawl| crawl.chunks.is_empty()) {
            let has_pages =
                self.crawls.iter().any(|crawl| crawl.state.published_counts().is_ok_and(|(pages, _)| pages > 0));
            let cause = if has_pages {
                "crawl with chunkingEnabled"
            } else {
                "the crawl has no page, and its issues.jsonl says why"
            };
            self.say(format!("There are no chunks to search; {cause}"));
        }
        let (depth, per_page) = (LEAST_DEPTH.max(2 * query.limit), query.per_page.max(LEAST_PER_PAGE));
        let admitted = self.crawls.iter().map(|crawl| crawl.admitted(&query.filter)).collect::<Result<Vec<_>>>()?;
        let (models, mut failures) = self.prepare_vectors(query.mode)?;
        let terms = terms::of_query(&query.text);

        let by_model = models.values().map(|(model, crawls)| {
            let matrices = crawls.iter().filter_map(|&index| Some((index, self.crawls[index].matrix.as_ref()?)));
            (&*self.embedders[&model.id], model, Vec::from_iter(matrices))
        });
        let by_model = Vec::from_iter(by_model);
        let (by_words, by_vector) = std::thread::scope(|scope| {
            let by_vector = scope.spawn(|| {
                let scans = by_model.iter().map(|(embedder, model, matrices)| {
                    let vector = embed_query(*embedder, &query.text, Some(model))?;
                    Ok(ranking::best(scan(&vector, matrices, &admitted), depth, per_page))
                });
                scans.collect::<Vec<Result<_>>>()
            });
            let terms = if query.mode == Mode::Vector { &[][..] } else { &terms };
            let by_words = keywords::score(&self.crawls, &admitted, terms);
            (by_words, by_vector.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        });
        let by_words = ranking::best(by_words?, depth, per_page);
        let by_vector: Vec<Vec<Scored>> =
            by_vector.into_iter().filter_map(|ranking| ranking.map_err(|error| failures.push(error)).ok()).collect();
        let is_whole = failures.is_empty();
        for error in failures {
            if query.mode == Mode::Vector {
                return Err(error);
            }
            self.say(format!("warning: searching by keywords alone, as the model failed: {error}"));
        }

        let has_both = query.mode == Mode::Hybrid && !by_vector.is_empty();
        let could_be_in_both = |one: &Scored| has_both && self.crawls[one.crawl].chunks[&one.row].has_vector;
        let hit = |one: Scored| {
            let is_it = |other: &&Scored| (other.crawl, other.row) == (one.crawl, one.row);
            let chunk = self.crawls[one.crawl].state.chunk(one.row, one.page)?;
            let Ok(serde_json::Value::Object(record)) = serde_json::to_value(chunk) else {
                unreachable!("a chunk is an object")
            };
            let similarity = by_vector.iter().flatten().find(is_it).map(|found| found.score);
            Ok(Hit { record, score: one.score, shares_words: by_words.iter().any(|other| is_it(&other)), similarity })
        };
        let fused = ranking::best(ranking::fuse(&by_words, &by_vector, could_be_in_both), 2 * depth, usize::MAX);
        Ok((distinct(fused.into_iter().map(hit), query)?, is_whole))
    }

    /// Loads the models and matrices. Gives each model with its crawls, and why any others cannot be used.
    fn prepare_vectors(&mut self, mode: Mode) -> Result<(CrawlsByModel, Vec<Error>)> {
        let (mut models, mut failures) = (CrawlsByModel::new(), Vec::new());
        for index in (0..self.crawls.len()).filter(|_| mode != Mode::Keyword) {
            let Some(model) = self.crawls[index].model.clone() else { continue };
            if let Err(error) = self.open_embedder(&model) {
                failures.push(error);
                continue;
            }
            self.crawls[index].load_matrix()?;
            models.entry(model.id.clone()).or_insert((model, Vec::new())).1.push(index);
        }
        if mode == Mode::Vector && models.is_empty() && failures.is_empty() {
            return Err(Error::field("--mode", "no crawl here has vectors; crawl again with --index"));
        }
        Ok((models, failures))
    }

    fn open_embedder(&mut self, model: &Model) -> Result<()> {
        if !self.embedders.contains_key(&model.id) {
            let SearchJob { index, environment, .. } = &self.job;
            let options = match index.names_embedder && index.embedder.id == model.id {
                true => index.embedder.clone(),
                false => EmbedderOptions::recall(&model.settings, environment)?,
            };
            if options.id != model.id {
                return Err(Error::Input(format!("{} is no longer what it was; crawl again", model.id)));
            }
            self.embedders.insert(model.id.clone(), self.models.embedder(&options)?);
        }
        Ok(())
    }

    fn say(&mut self, message: String) {
        if self.said.insert(message.clone()) {
            self.models.control.notice(message);
        }
    }
}

/// By id, each model with the indexes of its crawls.
type CrawlsByModel = BTreeMap<String, (Model, Vec<usize>)>;

pub fn embed_query(embedder: &dyn Embedder, query: &str, model: Option<&Model>) -> Result<Vector> {
    let refused =
        |Refusal { message: why, .. }| Error::Service(format!("the model refused the query ({why}); try other words"));
    let vector = embedder.embed(&[query], Role::Query)?.remove(0).map_err(refused)?;
    match model.filter(|model| model.dimension != vector.len()) {
        Some(model) => Err(embed::changed_dimension(&model.id, model.dimension, vector.len())),
        None => Ok(vector),
    }
}

fn scan(query: &[f32], matrices: &[(usize, &Matrix)], admitted: &[Admitted]) -> Vec<Scored> {
    let mut scored = Vec::new();
    matrices.iter().for_each(|(crawl, matrix)| matrix.score(*crawl, &admitted[*crawl], query, &mut scored));
    scored
}
