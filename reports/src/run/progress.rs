//! A bar on a terminal, and an occasional plain line elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::console::note;
use crate::results::Row;

pub struct Progress {
    bar: ProgressBar,
    next_line: Instant,
}

impl Progress {
    pub fn new(done: usize, total: usize) -> Self {
        let style =
            ProgressStyle::with_template("{elapsed_precise} {bar:30} {pos}/{len} jobs  {wide_msg}");
        let bar = ProgressBar::new(total as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            .with_position(done as u64)
            .with_finish(ProgressFinish::AndClear);
        let mut progress = Self {
            bar,
            next_line: Instant::now(),
        };
        progress.show();
        progress
    }

    pub fn count(&mut self, row: &Row) {
        self.bar.set_message(row.family.clone());
        self.bar.inc(1);
        self.show();
    }

    pub fn show(&mut self) {
        self.bar.tick();
        if self.bar.is_hidden() && Instant::now() >= self.next_line {
            let (done, total) = (self.bar.position(), self.bar.length().unwrap_or_default());
            let elapsed = self.bar.elapsed();
            note(&format!(
                "{done}/{total} jobs after {} s",
                elapsed.as_secs()
            ));
            // Rarer as the run goes on, so that a night's log stays short.
            self.next_line = Instant::now()
                + (elapsed / 10).clamp(Duration::from_secs(10), Duration::from_secs(600));
        }
    }
}
