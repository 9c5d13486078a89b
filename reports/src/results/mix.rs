//! The columns of a fuzz job that hold lists.

use anyhow::{Context, Result, ensure};
use apn_oracle::testing::Mix;

use super::Row;
use crate::console::clip;

/// The folder of saved findings within a result folder.
pub const FINDINGS: &str = "findings";

impl Row {
    /// As in `compared=98; proved=3/40`, where 3 of 40 trials were proved.
    pub fn set_mix(&mut self, mix: &Mix) {
        let entry = |(label, count, trials): (&str, u64, Option<u64>)| {
            let trials = trials.map_or(String::new(), |trials| format!("/{trials}"));
            format!("{}={count}{trials}", label.replace(';', ","))
        };
        self.mix = Vec::from_iter(mix.iter().map(entry)).join("; ");
    }

    pub fn mix(&self) -> Result<Mix> {
        // Sums over all rows then fit in 64 bits.
        let number = |text: &str| text.parse().ok().filter(|&number: &u64| number < 1 << 44);
        let mut mix = Mix::new();
        for entry in self.mix.split_terminator("; ") {
            let parts = entry.rsplit_once('=').and_then(|(label, counts)| {
                Some(match counts.split_once('/') {
                    Some((count, trials)) => (label, number(count)?, Some(number(trials)?)),
                    None => (label, number(counts)?, None),
                })
            });
            let (label, count, trials) =
                parts.with_context(|| format!("`{}` is no entry of a mix", clip(entry)))?;
            mix.add(label.to_owned(), count, trials);
        }
        Ok(mix)
    }

    /// The saved findings, as paths within the result folder.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.files.split_whitespace()
    }

    pub(super) fn check_lists(&self) -> Result<()> {
        for file in self.files() {
            let name = file
                .strip_prefix(FINDINGS)
                .and_then(|rest| rest.strip_prefix('/'));
            let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
            ensure!(
                name.is_some_and(
                    |name| name.starts_with(char::is_alphabetic) && name.chars().all(is_plain)
                ),
                "`{}` is no file in {FINDINGS}/",
                clip(file)
            );
        }
        self.mix().map(drop)
    }
}
