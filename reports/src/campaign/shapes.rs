//! A family of shapes: a series for each, with a job for each size.

use anyhow::{Result, ensure};
use apn_generators::{Question, Shape};
use serde::Deserialize;

use super::file::{Family, LimitsTable, Setting};
use super::sweep::Sweep;
use super::{Series, check_room};
use crate::job::{Instance, Job, Source};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShapesTable {
    #[serde(default = "default_name")]
    family: String,
    shapes: Option<Sweep>,
    sizes: Sweep,
    #[serde(default)]
    limits: LimitsTable,
}

fn default_name() -> String {
    "shapes".to_owned()
}

impl Family for ShapesTable {
    fn name(&self) -> &str {
        &self.family
    }

    fn expand(&self, setting: &Setting) -> Result<Vec<Series>> {
        let known = Vec::from_iter(Shape::ALL.iter().map(|shape| shape.name()));
        let names = Sweep::among(&self.shapes, "shapes", &known)?;
        let sizes = self.sizes.numbers("sizes", 2, u32::MAX.into())?;
        ensure!(
            sizes.len() > 1,
            "growth shows only between two `sizes` or more"
        );
        check_room(names.len().checked_mul(sizes.len()), setting.room)?;
        // All shapes have the same range of sizes, and this one is quick to build.
        let largest = usize::try_from(sizes[sizes.len() - 1])?;
        "sort".parse::<Shape>()?.instance(largest)?;
        let limits = self.limits.over(setting.limits)?;
        let job = |name: &str, size: u64| {
            let source = Source::Shape(name.to_owned());
            let method = match name.parse::<Shape>()?.question() {
                Question::Check => "check",
                Question::Validity => "validity",
                Question::Explore => "explore",
                Question::Invariants => "invariants",
                Question::Bounds => "bounds",
                Question::Zeros => "zeros",
                Question::Convert(_) => "convert",
            };
            Ok(Job {
                instance: Instance {
                    size: Some(size.try_into()?),
                    ..Instance::new(&self.family, &format!("{name}/n{size}"), source)
                },
                method: method.to_owned(),
                limits,
            })
        };
        let series = |name| sizes.iter().map(|&size| job(name, size)).collect();
        names.into_iter().map(series).collect()
    }
}
