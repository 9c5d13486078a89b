//! A running count on the terminal, for work that turns out to be long.

use std::io::IsTerminal;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use apn_engine::Options;
use indicatif::{ProgressBar, ProgressStyle};

const DELAY: Duration = Duration::from_millis(300);

pub struct Progress {
    unit: &'static str,
    bar: Arc<OnceLock<ProgressBar>>,
}

impl Progress {
    pub fn new(unit: &'static str) -> Self {
        Self {
            unit,
            bar: Arc::default(),
        }
    }

    pub fn watch(&self, options: Options) -> Options {
        if !std::io::stderr().is_terminal() {
            return options;
        }
        let (unit, bar, started) = (self.unit, Arc::clone(&self.bar), Instant::now());
        let start = move || {
            let style = ProgressStyle::with_template("{spinner} {human_pos} {msg} in {elapsed}")
                .expect("the template is well formed");
            let bar = ProgressBar::new_spinner()
                .with_style(style)
                .with_message(unit)
                .with_elapsed(started.elapsed());
            bar.enable_steady_tick(DELAY / 3);
            bar
        };
        options.progress(move |found| {
            if started.elapsed() > DELAY {
                bar.get_or_init(start).set_position(found);
            }
        })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar
            .get()
            .into_iter()
            .for_each(ProgressBar::finish_and_clear);
    }
}
