//! Why a question about a well-formed model got no answer.

/// A question that cannot be answered. A limit is no error: it gives "undecided".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The equation is outside the range of the chosen method.
    #[error("{0}")]
    Unsupported(String),
    /// The engine caught itself in a mistake, such as a witness that does not replay.
    #[error("internal fault: {0}")]
    Internal(String),
}
