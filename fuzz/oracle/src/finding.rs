//! A disagreement between the engine and something that knows better.

use std::fmt;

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
