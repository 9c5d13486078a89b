//! A job: one method on one instance, under limits.

mod equation;
mod file;
mod inputs;

use std::borrow::Cow;

use anyhow::{Result, bail};
use apn_engine::{Group, Model};
use apn_generators::Recipe;
use apn_generators::testing::Shape;
use serde::{Deserialize, Serialize};

use crate::results::{Axis, Row, Table, Verdict};
pub use equation::{BareEquation, MAX_PLACES, all_places};
pub use file::ModelFile;
pub use inputs::Inputs;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub seconds: f64,
    pub bytes: u64,
    pub work: Option<u64>,
}

/// The answer that a generated net has by construction.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Want {
    Stable,
    Subtle,
    Unstable,
}

/// Where the model of an instance comes from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Source {
    /// Random coefficients on bare tokens.
    Random,
    /// Every non-zero element of a finite group, or ±1 … ±n in Z.
    All,
    /// A random net.
    Net {
        want: Option<Want>,
        transitions: Option<usize>,
        right_hand_side: bool,
    },
    /// An equation of a file, by its position.
    File {
        #[serde(flatten)]
        file: ModelFile,
        equation: usize,
    },
    /// The net of a file, whose invariants and bounds are to be found.
    Invariants {
        file: ModelFile,
        name: String,
        transitions: usize,
        unfolded_places: Option<String>,
    },
    /// The inputs of a fuzz target.
    Fuzz(Inputs),
    /// A shape by its name, at the size of the instance.
    Shape(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Instance {
    /// Unique in its campaign, and the same in any campaign that has this instance.
    pub key: String,
    pub family: String,
    pub axis: Option<Axis>,
    pub source: Source,
    pub group: String,
    pub places: usize,
    pub max_coefficient: Option<u64>,
    pub seed: u64,
    /// Of each sort that is declared `any`, or of a shape.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub instance: Instance,
    pub method: String,
    pub limits: Limits,
}

impl Instance {
    /// One without the parameters of a generated equation.
    pub fn new(family: &str, subject: &str, source: Source) -> Self {
        Self {
            key: format!("{family}/{subject}"),
            family: family.to_owned(),
            axis: None,
            source,
            group: Group::default().to_string(),
            places: 0,
            max_coefficient: None,
            seed: 0,
            size: None,
        }
    }

    pub fn table(&self) -> Table {
        match self.source {
            Source::Random | Source::All => Table::Zeros,
            Source::Net { .. } | Source::File { .. } => Table::Stability,
            Source::Invariants { .. } => Table::Invariants,
            Source::Fuzz(_) => Table::Fuzz,
            Source::Shape(_) => Table::Shapes,
        }
    }

    pub fn expected(&self) -> Option<Verdict> {
        match self.source {
            Source::Net {
                want: Some(Want::Unstable),
                ..
            } => Some(Verdict::Unstable),
            Source::Net { want: Some(_), .. } => Some(Verdict::Stable),
            _ => None,
        }
    }

    /// The model, and the position of the equation in it.
    pub fn load(&self) -> Result<(Model, usize)> {
        let group = self.group.parse()?;
        Ok(match &self.source {
            Source::Random | Source::All => (self.equation(group).model()?, 0),
            Source::Net { .. } => (Model::parse(&self.recipe(group).generate()?)?, 0),
            Source::File { file, equation } => (file.load()?, *equation),
            Source::Invariants { file, .. } => (file.load()?, 0),
            Source::Fuzz(_) | Source::Shape(_) => bail!("this job makes its own models"),
        })
    }

    fn equation(&self, group: Group) -> BareEquation {
        BareEquation {
            group,
            places: matches!(self.source, Source::Random).then_some(self.places as u64),
            max_coefficient: self.max_coefficient.unwrap_or(1),
            seed: self.seed,
        }
    }

    fn recipe(&self, group: Group) -> Recipe {
        let mut recipe = Recipe::new(self.places, group).seed(self.seed).equations(1);
        if let Some(largest) = self.max_coefficient {
            recipe = recipe.max_coefficient(largest);
        }
        if let Source::Net {
            want,
            transitions,
            right_hand_side,
        } = self.source
        {
            recipe = recipe.right_hand_side(right_hand_side);
            if let Some(transitions) = transitions {
                recipe = recipe.transitions(transitions);
            }
            if let Some(want) = want {
                recipe = recipe.want(match want {
                    Want::Stable => apn_generators::Want::Stable,
                    Want::Subtle => apn_generators::Want::Subtle,
                    Want::Unstable => apn_generators::Want::Unstable,
                });
            }
        }
        recipe
    }
}

impl Job {
    pub fn key(&self) -> String {
        format!("{}/{}", self.instance.key, self.method)
    }

    /// The row of this job, should it be skipped.
    pub fn row(&self) -> Result<Row> {
        let instance = &self.instance;
        let group: Group = instance.group.parse()?;
        let mut row = Row {
            table: instance.table(),
            job: self.key(),
            family: instance.family.clone(),
            axis: instance.axis,
            group: instance.group.clone(),
            order: group.order().map(|order| order.to_string()),
            places: instance.places,
            max_coefficient: instance.max_coefficient,
            seed: instance.seed,
            method: self.method.clone(),
            expected: instance.expected(),
            command: self.command(group)?,
            size: instance.size,
            ..Row::default()
        };
        if let Source::Invariants {
            name,
            transitions,
            unfolded_places,
            ..
        } = &instance.source
        {
            // A spreadsheet would take such a name for a formula.
            let guard = if name.starts_with(['=', '+', '-', '@']) {
                "./"
            } else {
                ""
            };
            row.model = format!("{guard}{name}");
            row.transitions = Some(*transitions);
            row.unfolded_places.clone_from(unfolded_places);
        }
        match &instance.source {
            Source::Fuzz(inputs) => row.target.clone_from(&inputs.target),
            Source::Shape(name) => row.shape.clone_from(name),
            _ => {}
        }
        Ok(row)
    }

    /// The shell command that does this job again.
    fn command(&self, group: Group) -> Result<String> {
        let Self {
            instance, method, ..
        } = self;
        Ok(match &instance.source {
            Source::Random | Source::All => instance
                .equation(group)
                .command(&format!("--method {method} --count"))?,
            Source::Net { .. } => format!(
                "{} | apn check - --method {method}",
                instance.recipe(group).command()
            ),
            Source::File { file, .. } => file.command(&format!("check --method {method}")),
            Source::Invariants { file, .. } => file.command("invariants"),
            Source::Shape(name) => {
                let size = instance.size.unwrap_or_default();
                name.parse::<Shape>()?.command(size as usize)
            }
            Source::Fuzz(inputs) => {
                inputs.command(&format!("0..{}", inputs.cases - 1), self.limits.bytes)
            }
        })
    }
}

fn quoted(word: &str) -> Cow<'_, str> {
    if word
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "-_,./".contains(c))
    {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''")).into()
    }
}
