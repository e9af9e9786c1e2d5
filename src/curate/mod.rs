//! Quality, PII, duplicates and the site template. Plain functions: no I/O.
