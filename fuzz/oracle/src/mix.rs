//! Counts what a run has compared, so that a fuzzer that compares nothing does not look green.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug, Default)]
pub struct Mix(BTreeMap<&'static str, u64>);

impl Mix {
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    pub(crate) fn note(&mut self, label: &'static str) {
        *self.0.entry(label).or_default() += 1;
    }

    pub fn count(&self, label: &str) -> u64 {
        self.0.get(label).copied().unwrap_or_default()
    }

    /// As a percentage of the inputs.
    pub fn share(&self, label: &str) -> f64 {
        100.0 * self.count(label) as f64 / self.count("inputs").max(1) as f64
    }
}

impl fmt::Display for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mix of {} inputs:", self.count("inputs"))?;
        let mut labels = self.0.keys().filter(|&&label| label != "inputs");
        labels.try_for_each(|label| write!(f, " {label} {:.1}%;", self.share(label)))
    }
}
