//! The tables and keys of a campaign file.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use apn_engine::Group;
use serde::Deserialize;
use toml::Spanned;

use super::grid::Grid;
use super::models::{Models, Origin, Task};
use super::sweep::Sweep;
use super::{FORMAT, Series};
use crate::job::{Limits, MAX_PLACES, Source, Want};

const ZERO_METHODS: &[&str] = &["basis", "paper"];
const METHODS: &[&str] = &["auto", "basis", "paper"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CampaignFile {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(default)]
    pub limits: LimitsTable,
    #[serde(default)]
    zeros: Vec<Spanned<ZerosTable>>,
    #[serde(default)]
    stability: Vec<Spanned<StabilityTable>>,
    #[serde(default)]
    models: Vec<Spanned<ModelsTable>>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LimitsTable {
    seconds: Option<f64>,
    memory_mb: Option<u32>,
    work: Option<u64>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Coefficients {
    #[default]
    Random,
    All,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ZerosTable {
    family: String,
    #[serde(default)]
    coefficients: Coefficients,
    groups: Option<Sweep>,
    places: Option<Sweep>,
    max_coefficient: Option<Sweep>,
    seeds: Option<Sweep>,
    methods: Option<Sweep>,
    #[serde(default)]
    limits: LimitsTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StabilityTable {
    family: String,
    want: Option<Want>,
    transitions: Option<usize>,
    #[serde(default)]
    right_hand_side: bool,
    groups: Option<Sweep>,
    places: Option<Sweep>,
    max_coefficient: Option<Sweep>,
    seeds: Option<Sweep>,
    methods: Option<Sweep>,
    #[serde(default)]
    limits: LimitsTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelsTable {
    family: String,
    folder: Option<String>,
    built_in: Option<Vec<String>>,
    #[serde(default)]
    invariants: bool,
    sizes: Option<Sweep>,
    methods: Option<Sweep>,
    #[serde(default)]
    limits: LimitsTable,
}

pub enum Family<'a> {
    Zeros(&'a ZerosTable),
    Stability(&'a StabilityTable),
    Models(&'a ModelsTable),
}

impl CampaignFile {
    /// An error is an offset in `text` and what is wrong there.
    pub fn parse(text: &str) -> Result<Self, (usize, String)> {
        #[derive(Deserialize)]
        struct Version {
            format: Option<u32>,
        }
        let explain = |error: toml::de::Error| {
            (
                error.span().map_or(0, |span| span.start),
                error.message().to_owned(),
            )
        };
        // The version comes first: a later format's new keys are no mistakes.
        match toml::from_str::<Version>(text).map_err(explain)?.format {
            Some(FORMAT) => toml::from_str(text).map_err(explain),
            Some(other) => Err((
                0,
                format!("the campaign has format {other}, and this version reads format {FORMAT}"),
            )),
            None if text.trim().is_empty() => Err((0, "the file is empty".into())),
            None => Err((
                0,
                format!("a campaign starts with the line `format = {FORMAT}`"),
            )),
        }
    }

    /// The families with their offsets, in the order of the file.
    pub fn families(&self) -> Vec<(usize, Family<'_>)> {
        let zeros = self
            .zeros
            .iter()
            .map(|t| (t.span().start, Family::Zeros(t.get_ref())));
        let stability = self
            .stability
            .iter()
            .map(|t| (t.span().start, Family::Stability(t.get_ref())));
        let models = self
            .models
            .iter()
            .map(|t| (t.span().start, Family::Models(t.get_ref())));
        let mut families: Vec<_> = zeros.chain(stability).chain(models).collect();
        families.sort_by_key(|(offset, _)| *offset);
        families
    }
}

impl LimitsTable {
    fn over(self, shared: Self) -> Result<Limits> {
        let seconds = self.seconds.or(shared.seconds).unwrap_or(60.0);
        let megabytes = self.memory_mb.or(shared.memory_mb).unwrap_or(2000);
        let work = self.work.or(shared.work);
        ensure!(
            seconds > 0.0 && seconds <= 1e7,
            "the limit `seconds` must be above 0 and at most 10000000"
        );
        ensure!(megabytes > 0, "the limit `memory_mb` must be at least 1");
        ensure!(work != Some(0), "the limit `work` must be at least 1");
        Ok(Limits {
            seconds,
            bytes: u64::from(megabytes) * 1_000_000,
            work,
        })
    }
}

impl Family<'_> {
    pub fn name(&self) -> &str {
        match self {
            Self::Zeros(table) => &table.family,
            Self::Stability(table) => &table.family,
            Self::Models(table) => &table.family,
        }
    }

    /// At most `room` jobs. Folders are relative to `base`.
    pub fn expand(&self, shared: LimitsTable, base: &Path, room: usize) -> Result<Vec<Series>> {
        let family = self.name();
        match self {
            Self::Zeros(table) => Grid {
                family,
                source: match table.coefficients {
                    Coefficients::Random => Source::Random,
                    Coefficients::All => Source::All,
                },
                groups: groups(&table.groups)?,
                places: sizes(&table.places, "places", MAX_PLACES)?,
                coefficients: sizes(&table.max_coefficient, "max_coefficient", u64::MAX)?,
                seeds: seeds(&table.seeds)?,
                methods: methods(&table.methods, ZERO_METHODS)?,
                limits: table.limits.over(shared)?,
            }
            .expand(room),
            Self::Stability(table) => Grid {
                family,
                source: Source::Net {
                    want: table.want,
                    transitions: table.transitions,
                    right_hand_side: table.right_hand_side,
                },
                groups: groups(&table.groups)?,
                places: sizes(&table.places, "places", MAX_PLACES)?,
                coefficients: sizes(&table.max_coefficient, "max_coefficient", u64::MAX)?,
                seeds: seeds(&table.seeds)?,
                methods: methods(&table.methods, METHODS)?,
                limits: table.limits.over(shared)?,
            }
            .expand(room),
            Self::Models(table) => Models {
                family,
                origin: match (&table.folder, &table.built_in) {
                    (Some(folder), None) => Origin::folder(base, folder),
                    (None, Some(names)) => Origin::BuiltIn(names),
                    _ => bail!("give either `folder` or `built_in`"),
                },
                task: match (table.invariants, &table.methods) {
                    (false, _) => Task::Stability(methods(&table.methods, METHODS)?),
                    (true, None) => Task::Invariants,
                    (true, Some(_)) => bail!(
                        "`methods` decide equations, and `invariants = true` finds invariants instead; use two families"
                    ),
                },
                sizes: sizes(&table.sizes, "sizes", u32::MAX.into())?,
                limits: table.limits.over(shared)?,
            }
            .expand(room),
        }
    }
}

fn groups(sweep: &Option<Sweep>) -> Result<Vec<Group>> {
    sweep
        .as_ref()
        .map_or(Ok(vec![Group::default()]), Sweep::groups)
}

fn sizes(sweep: &Option<Sweep>, key: &str, most: u64) -> Result<Vec<u64>> {
    sweep
        .as_ref()
        .map_or(Ok(Vec::new()), |sweep| sweep.numbers(key, 1, most))
}

fn seeds(sweep: &Option<Sweep>) -> Result<Vec<u64>> {
    let Some(sweep) = sweep else {
        return Ok(vec![0]);
    };
    ensure!(
        !sweep.is_number,
        "`seeds` is ambiguous: write \"0..4\" for five seeds, or [5] for the seed 5"
    );
    sweep.numbers("seeds", 0, u64::MAX)
}

/// By default the first of the known methods, which has the widest range.
fn methods(sweep: &Option<Sweep>, known: &[&'static str]) -> Result<Vec<&'static str>> {
    sweep
        .as_ref()
        .map_or(Ok(vec![known[0]]), |sweep| sweep.methods(known))
}
