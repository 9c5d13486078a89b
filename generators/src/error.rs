//! The one error of this crate.

/// A request that cannot be met, or input that cannot be read. `Display` says why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

/// The most symbols that a generated model may have, so that the engine reads it.
const MAX_SIZE: usize = 9_000_000;

pub(crate) fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error(problem())) }
}

pub(crate) fn require_size(size: usize) -> Result<(), Error> {
    require(size <= MAX_SIZE, || {
        format!("the model would be larger than the limit of {MAX_SIZE} symbols")
    })
}

/// Foreign text at a length that fits a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut rest = text.chars();
    let start: String = rest
        .by_ref()
        .take(30)
        .flat_map(char::escape_debug)
        .collect();
    format!("`{start}{}`", rest.next().map_or("", |_| "…"))
}
