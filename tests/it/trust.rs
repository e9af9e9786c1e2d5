//! What a page, or an input from a stranger, cannot make a run do.
