//! A loopback site and a runner for the binary.
