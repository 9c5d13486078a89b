//! Counts what a run has compared, so that a fuzzer that compares nothing does not look green.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug, Default)]
pub struct Mix {
    counts: BTreeMap<&'static str, u64>,
    /// For a label that is no share of the inputs, what it is a share of.
    trials: BTreeMap<&'static str, u64>,
}

impl Mix {
    pub const fn new() -> Self {
        Self {
            counts: BTreeMap::new(),
            trials: BTreeMap::new(),
        }
    }

    pub(crate) fn note(&mut self, label: &'static str) {
        *self.counts.entry(label).or_default() += 1;
    }

    /// For something of which an input has any number, such as its claims.
    pub(crate) fn tally(&mut self, label: &'static str, applies: bool) {
        *self.counts.entry(label).or_default() += u64::from(applies);
        *self.trials.entry(label).or_default() += 1;
    }

    pub fn count(&self, label: &str) -> u64 {
        self.counts.get(label).copied().unwrap_or_default()
    }

    /// As a percentage of the inputs, or of its own trials.
    pub fn share(&self, label: &str) -> f64 {
        let whole = self.trials.get(label).copied();
        100.0 * self.count(label) as f64 / whole.unwrap_or(self.count("inputs")).max(1) as f64
    }
}

impl fmt::Display for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mix of {} inputs:", self.count("inputs"))?;
        let mut labels = self.counts.keys().filter(|&&label| label != "inputs");
        labels.try_for_each(|label| {
            let whole = self.trials.get(label).map(|trials| format!(" of {trials}"));
            write!(
                f,
                " {label} {:.1}%{};",
                self.share(label),
                whole.unwrap_or_default()
            )
        })
    }
}
