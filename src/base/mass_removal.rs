//! The guard that a refresh and a sync share: losing much of a source is more likely an outage or a wrong setting.

const MOST_LOST_PAGES_PERCENT: usize = 30;

/// One long page can be a third of a site's text, so this share is higher.
const MOST_LOST_CONTENT_PERCENT: usize = 50;

/// Up to this size, a source loses such a share by dropping one or two pages.
const A_FEW_PAGES: usize = 5;

/// What a source had, and what it is about to lose. Sizes are in tokens.
#[derive(Clone, Copy, Debug, Default)]
pub struct Loss {
    pub known_pages: usize,
    pub known_size: usize,
    /// Pages that go, or that lose most of their text.
    pub pages: usize,
    pub size: usize,
}

impl Loss {
    /// Counts a page of `size` that goes.
    pub fn add_removed(&mut self, size: usize) {
        self.pages += 1;
        self.size += size;
    }

    /// Counts a page that stays, if it loses most of its text. Says whether it does.
    pub fn add_shrunk(&mut self, size_before: usize, size_now: usize) -> bool {
        let has_shrunk = has_shrunk(size_before, size_now);
        if has_shrunk {
            self.add_removed(size_before - size_now);
        }
        has_shrunk
    }

    /// Whether it needs `allowMassRemoval`. `pages_left` is how many there would be afterwards, new ones included.
    pub fn is_mass_removal(self, pages_left: usize) -> bool {
        let is_large = self.pages * 100 > self.known_pages * MOST_LOST_PAGES_PERCENT
            || self.size * 100 > self.known_size * MOST_LOST_CONTENT_PERCENT;
        self.pages > 0 && (pages_left == 0 || self.known_pages > A_FEW_PAGES && is_large)
    }
}

/// Whether a page has lost most of its text.
pub fn has_shrunk(size_before: usize, size_now: usize) -> bool {
    size_now * 2 < size_before
}
