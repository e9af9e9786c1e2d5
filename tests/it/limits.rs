//! Hostile input costs one issue and a few seconds, under a cap on memory and time, and the crawl goes on.
