//! Quality, PII, duplicates and the site template.
