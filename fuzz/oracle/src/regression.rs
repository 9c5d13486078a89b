//! A model with all that is needed to check it again, and its form as a file.

use std::fmt;

use apn_engine::Model;
use apn_generators::testing::{Copier, Draft};

use crate::finding::{Finding, caught};
use crate::mix::Mix;
use crate::targets::Target;

#[derive(Clone, Debug)]
pub struct Case {
    pub target: Target,
    /// Seeds the engine's thresholds and the target's other choices.
    pub knobs: u64,
    pub draft: Draft,
    /// Whether the equation is stable, if that is known beforehand.
    pub expected: Option<bool>,
}

impl Case {
    /// A panic of the engine is a finding too.
    pub fn check(&self, mix: &mut Mix) -> Result<(), Finding> {
        caught(|| self.target.compare(self, mix))?
    }

    /// Reads what `Display` wrote.
    pub fn parse(text: &str) -> Result<Self, String> {
        let field = |key: &str| {
            text.lines()
                .find_map(|line| line.strip_prefix(key))
                .ok_or(format!("no line `{key}`"))
        };
        let model = Model::parse(text).map_err(|error| error.to_string())?;
        Ok(Self {
            target: field("# target ")?.parse()?,
            knobs: field("# knobs ")?
                .parse()
                .map_err(|_| "the knobs are no number")?,
            draft: Copier::new(&model).draft().ok_or("a term is too large")?,
            expected: field("# expect ")
                .ok()
                .map(|line| !line.ends_with("unstable")),
        })
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# target {}\n# knobs {}", self.target.name(), self.knobs)?;
        if let Some(stable) = self.expected {
            writeln!(
                f,
                "# expect {} {}stable",
                self.draft.equations[0].name,
                if stable { "" } else { "un" }
            )?;
        }
        self.draft.fmt(f)
    }
}
