//! The time since the Unix epoch.

use std::time::{SystemTime, UNIX_EPOCH};

pub fn millis() -> i64 {
    nanos() / 1_000_000
}

pub fn nanos() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos() as i64
}
