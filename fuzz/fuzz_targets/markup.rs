#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sitemill::fuzzing::markup(bytes));
