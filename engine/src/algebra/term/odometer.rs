//! Counts the work of long walks through terms, which have no meter at hand.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A walk of fewer nodes is part of the step of work that asked for it.
const LONG_WALK: usize = 64;
const NODES_PER_STEP: usize = 4;

/// Atomic only so that threads may share a model. Each computation reads a copy of its own.
#[derive(Debug, Default)]
pub(crate) struct Odometer(AtomicUsize);

impl Clone for Odometer {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Odometer {
    #[inline]
    pub fn walk(&self, nodes: usize) {
        if nodes >= LONG_WALK {
            self.0.fetch_add(nodes / NODES_PER_STEP, Relaxed);
        }
    }

    /// The work since the last call.
    #[inline]
    pub fn take(&mut self) -> usize {
        std::mem::take(self.0.get_mut())
    }
}
