//! Joins the copy of the engine. The variable `MUTANT` says which mutant runs.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static CHOSEN: LazyLock<Option<usize>> =
    LazyLock::new(|| std::env::var("MUTANT").ok()?.parse().ok());
static ENTERED: [AtomicBool; MUTANTS] = [const { AtomicBool::new(false) }; MUTANTS];

#[inline]
pub fn is_on(mutant: usize) -> bool {
    ENTERED[mutant].store(true, Relaxed);
    *CHOSEN == Some(mutant)
}

/// The mutants whose functions were entered since the last call.
pub fn entered() -> impl Iterator<Item = usize> {
    (0..MUTANTS).filter(|&mutant| ENTERED[mutant].swap(false, Relaxed))
}
