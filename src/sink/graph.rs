//! The link graph of a walk: its edges, and for each URL, the pages that link to it.

use foldhash::{HashMap, HashMapExt, HashSet};

use crate::base::Result;
use crate::record::{Edge, EdgeType, MOST_REFERRERS};
use crate::state::{PageRow, State};

#[derive(Default)]
pub struct Graph {
    /// The URLs of the pages, in crawl order.
    urls: Vec<String>,
    /// For each internal key, indexes into `urls`.
    referrers: HashMap<String, Vec<u32>>,
    aliases: HashMap<String, Vec<String>>,
    /// For the key of each alias, the key that it leads to.
    targets: HashMap<String, String>,
}

impl Graph {
    /// Reads the links of every page, and gives each edge to `take`.
    pub fn read(state: &State, walk: u32, mut take: impl FnMut(Edge) -> Result<()>) -> Result<Self> {
        let (mut graph, mut targets) = (Self::default(), HashMap::new());
        for alias in state.aliases()? {
            graph.aliases.entry(alias.target_key.clone()).or_default().push(alias.url);
            targets.insert(alias.key, alias.target_key);
        }
        // One spelling may redirect while another is a page.
        if !targets.is_empty() {
            state.each_page(walk, |page| {
                targets.remove(&page.place.normalized_url);
                Ok(())
            })?;
        }
        graph.targets = targets;
        state.each_page(walk, |page| graph.add_page(state, &page, &mut take))?;
        Ok(graph)
    }

    /// Adds the links of the next page in crawl order, and gives each edge to `take`.
    pub fn add_page(&mut self, state: &State, page: &PageRow, mut take: impl FnMut(Edge) -> Result<()>) -> Result<()> {
        let (from, index) = (&page.place.normalized_url, self.urls.len() as u32);
        self.urls.push(page.place.url.clone());
        let mut seen = HashSet::from_iter([from.clone()]);
        for link in state.page_links(page.id)? {
            let to = self.targets.get(&link.key).cloned().unwrap_or(link.key);
            if !seen.insert(to.clone()) {
                continue;
            }
            if link.kind == EdgeType::Internal {
                let referrers = self.referrers.entry(to.clone()).or_default();
                referrers.extend((referrers.len() < MOST_REFERRERS).then_some(index));
            }
            take(Edge { from: from.clone(), to, kind: link.kind, anchor_text: link.text })?;
        }
        Ok(())
    }

    pub fn page_count(&self) -> usize {
        self.urls.len()
    }

    /// Where the pages that link to `key` stand in crawl order.
    pub fn referrer_positions(&self, key: &str) -> &[u32] {
        self.referrers.get(key).map_or(&[], Vec::as_slice)
    }

    pub fn referrers(&self, key: &str) -> Vec<String> {
        self.referrer_positions(key).iter().map(|&index| self.urls[index as usize].clone()).collect()
    }

    pub fn aliases(&self, key: &str) -> Vec<String> {
        self.aliases.get(key).cloned().unwrap_or_default()
    }
}
