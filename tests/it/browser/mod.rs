//! JavaScript sites, in real Chromium.
