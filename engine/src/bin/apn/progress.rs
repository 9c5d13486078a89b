//! A running count on standard error, for work that turns out to be long.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use apn_engine::Options;
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::outcome::say;

const DELAY: Duration = Duration::from_millis(300);
/// Without a terminal there is one line after this long, and one whenever the time has doubled.
const FIRST_LINE: Duration = Duration::from_secs(5);
const LONGEST_SILENCE: Duration = Duration::from_secs(300);

pub struct Progress {
    unit: &'static str,
    bar: ProgressBar,
    /// The thread that shows it, which ends when the sender is dropped.
    ticker: std::cell::OnceCell<(Sender<()>, Option<JoinHandle<()>>)>,
}

impl Progress {
    /// Without a unit, only the time is shown.
    pub fn new(unit: &'static str) -> Self {
        let template = if unit.is_empty() {
            "{spinner} {elapsed}"
        } else {
            "{spinner} {human_pos} {msg} in {elapsed}"
        };
        let style = ProgressStyle::with_template(template).expect("the template is well formed");
        let bar = ProgressBar::hidden().with_style(style).with_message(unit);
        Self {
            unit,
            bar,
            ticker: std::cell::OnceCell::new(),
        }
    }

    /// Starts to show the count that the engine reports.
    pub fn watch(&self, options: Options) -> Options {
        let (unit, bar, started) = (self.unit, self.bar.clone(), Instant::now());
        let (sender, ended) = mpsc::channel();
        let show = move || {
            let is_terminal = std::io::stderr().is_terminal();
            let mut pause = if is_terminal { DELAY } else { FIRST_LINE };
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if !is_terminal {
                    let count = (!unit.is_empty())
                        .then(|| format!(": {} {unit}", HumanCount(bar.position())));
                    say(format_args!(
                        "still working after {} s{}",
                        started.elapsed().as_secs(),
                        count.unwrap_or_default()
                    ));
                    pause = started.elapsed().min(LONGEST_SILENCE);
                } else if std::mem::replace(&mut pause, DELAY / 3) == DELAY {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                }
                bar.tick();
            }
        };
        // The work goes on without a display if no thread can be started.
        self.ticker
            .get_or_init(|| (sender, std::thread::Builder::new().spawn(show).ok()));
        let bar = self.bar.clone();
        options.progress(move |found| bar.set_position(found))
    }

    /// Clears the count while `write` uses the terminal.
    pub fn suspend<T>(&self, write: impl FnOnce() -> T) -> T {
        self.bar.suspend(write)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, Some(thread))) = self.ticker.take() {
            drop(sender);
            let _ = thread.join();
        }
        self.bar.finish_and_clear();
    }
}
