//! The seeded inputs of a fuzz job.

use anyhow::{Result, anyhow};
use apn_oracle::testing::Target;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inputs {
    pub target: String,
    pub seed: u64,
    pub cases: u64,
    /// A case that takes longer hangs.
    pub case_seconds: f64,
}

impl Inputs {
    pub fn target(&self) -> Result<Target> {
        self.target
            .parse()
            .map_err(|problem: String| anyhow!(problem))
    }

    /// The shell command that runs these of the cases again, in so many bytes.
    pub fn command(&self, cases: &str, bytes: u64) -> String {
        format!(
            "reports replay --target {} --seed {} --cases {cases} --memory-mb {}",
            self.target,
            self.seed,
            bytes / 1_000_000
        )
    }
}
