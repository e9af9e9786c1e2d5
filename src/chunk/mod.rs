//! Markdown to chunks. Plain functions: no I/O.
