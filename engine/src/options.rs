//! Limits on a computation, and the meter that enforces them.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The bytes that a search may store before it gives up with [`Limit::Memory`].
pub(crate) const MEMORY: usize = 1 << 30;

/// The limit that ended a computation before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Options::timeout`].
    Timeout,
    /// [`Options::max_work`].
    Work,
    /// [`Options::max_markings`].
    Markings,
    /// What had to be stored outgrew the engine's bound of about a gigabyte.
    Memory,
    /// A variable on output arcs alone has infinitely many values, and only some were tried.
    Values,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "timeout",
            Self::Work => "max-work",
            Self::Markings => "max-markings",
            Self::Memory => "memory",
            Self::Values => "free-variable",
        })
    }
}

/// Where each fast path takes over from the plain one. No answer depends on
/// these; tests move them. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The term index scans sets up to this size.
    pub index_leaf: usize,
    /// Backtracking hands over to clause learning after this many dead ends.
    pub dead_ends: u64,
    /// Clause learning describes each cover by at most this many positions.
    pub positions: usize,
    /// The search of a numerical semigroup builds a table after this many nodes.
    pub semigroup_nodes: u64,
    /// Up to this group order or coefficient, the bit-set search runs at once.
    pub bitset_always: u64,
    /// Above this, only completion runs. In between, completion tries first.
    pub bitset_never: u64,
    /// Completion gets this share, in 1/1024, of the bit-set search's estimated work.
    pub completion_patience: u64,
    /// Completion sketches a coordinate in at most this many bits.
    pub lane_bits: usize,
    /// Clause learning lets a demand grow by this factor to do without a variable a cover.
    pub nogoods: usize,
    /// Numbers of up to this many bits are computed in machine integers.
    pub machine_bits: u64,
    /// An enumeration starts more threads after this much work.
    pub parallel_work: u64,
    /// Completion spreads a step over threads from this many pairs.
    pub parallel_pairs: usize,
    /// Zeros are handed on in batches of this many.
    pub batch: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            index_leaf: 4,
            dead_ends: 16,
            positions: 4096,
            semigroup_nodes: 10_000,
            bitset_always: 48,
            bitset_never: 1 << 13,
            completion_patience: 1024,
            lane_bits: 32,
            nogoods: 16,
            machine_bits: 60,
            parallel_work: 20_000,
            parallel_pairs: 4096,
            batch: 1024,
        }
    }
}

/// Limits and resources. By default only the number of markings is limited.
#[derive(Clone)]
pub struct Options {
    pub(crate) timeout: Option<Duration>,
    pub(crate) max_work: u64,
    pub(crate) max_markings: usize,
    threads: usize,
    pub(crate) progress: Option<Arc<dyn Fn(u64) + Send + Sync>>,
    pub(crate) tuning: Tuning,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: None,
            max_work: u64::MAX,
            max_markings: 5_000_000,
            threads: 0,
            progress: None,
            tuning: Tuning::default(),
        }
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("timeout", &self.timeout)
            .field("max_work", &self.max_work)
            .field("max_markings", &self.max_markings)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the time of each call that is given these options.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Limits the work of each call, a count of search steps that is the same on every machine.
    #[must_use]
    pub fn max_work(self, max_work: u64) -> Self {
        Self { max_work, ..self }
    }

    /// Limits the markings that an exploration stores. The default is 5,000,000.
    #[must_use]
    pub fn max_markings(self, max_markings: usize) -> Self {
        Self {
            max_markings,
            ..self
        }
    }

    /// Sets the threads for enumerating zeros. The default, 0, is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Has `report` called now and then with the number of zeros or markings found so far.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64) + Send + Sync + 'static) -> Self {
        Self {
            progress: Some(Arc::new(report)),
            ..self
        }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning, ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        match self.threads {
            // Threads would reach a limit on work at a point that varies from run to run.
            _ if self.max_work < u64::MAX => 1,
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(1024),
        }
    }

    pub(crate) fn report(&self, found: u64) {
        if let Some(report) = &self.progress {
            report(found);
        }
    }
}

/// Counts work and watches the clock.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Meter {
    work: u64,
    next_check: u64,
    max_work: u64,
    deadline: Option<Instant>,
}

impl Meter {
    pub fn start(options: &Options) -> Self {
        let deadline = options
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        Self {
            work: 0,
            next_check: 0,
            max_work: options.max_work,
            deadline,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// A meter with the same deadline that stops after `max_work` of its own.
    pub fn fork(&self, max_work: u64) -> Self {
        Self {
            work: 0,
            next_check: 0,
            max_work: max_work.min(self.max_work.saturating_sub(self.work)),
            deadline: self.deadline,
        }
    }

    /// Takes on the work that a fork did.
    pub fn absorb(&mut self, work: u64) -> Result<(), Limit> {
        self.work += work;
        self.check()
    }

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.work += work as u64;
        if self.work < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    #[cold]
    fn check(&mut self) -> Result<(), Limit> {
        if self.work > self.max_work {
            return Err(Limit::Work);
        }
        if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            return Err(Limit::Timeout);
        }
        self.next_check = (self.work + 256).min(self.max_work);
        Ok(())
    }
}
