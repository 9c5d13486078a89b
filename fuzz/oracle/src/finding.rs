//! A disagreement between the engine and something that knows better.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The shrinker keeps `kind` the same; `detail` may change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub kind: &'static str,
    pub detail: String,
}

impl Finding {
    pub fn new(kind: &'static str, detail: impl fmt::Display) -> Self {
        Self {
            kind,
            detail: detail.to_string(),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.kind, self.detail)
    }
}

pub fn ensure(
    holds: bool,
    kind: &'static str,
    detail: impl FnOnce() -> String,
) -> Result<(), Finding> {
    if holds {
        Ok(())
    } else {
        Err(Finding::new(kind, detail()))
    }
}

/// Makes a panic a finding.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Finding> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = (panic.downcast_ref::<String>().map(String::as_str))
            .or(panic.downcast_ref::<&str>().copied());
        Finding::new("panic", text.unwrap_or_default())
    })
}
