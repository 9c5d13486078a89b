//! The fuzz targets. Each turns bytes into a comparison, here and under `cargo test` alike.

mod differences;
mod extent;
mod growth;
mod invariants;
mod knobs;
mod metamorphic;
mod minsky;
mod pnml;
mod readers;
mod stability;
mod unfolding;
mod validity;
mod zeros;

use std::str::FromStr;
use std::time::Duration;

use apn_engine::{Model, Path};
use apn_generators::Want;
use apn_generators::testing::{Dice, Draft, Sample};

pub use self::extent::LARGE;
use self::stability::{CLASSIC, perhaps_stretch};
use crate::finding::{Finding, caught};
use crate::mix::Mix;
use crate::regression::Case;

/// An input that takes longer is taken to hang.
pub const HANG: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    StabilityOracle,
    ZerosOracle,
    Metamorphic,
    ValidityOracle,
    MinskyLockstep,
    Parse,
    Pnml,
    Dimacs,
    Unfolding,
    InvariantsOracle,
}

impl Target {
    pub const ALL: [Self; 10] = [
        Self::StabilityOracle,
        Self::ZerosOracle,
        Self::Metamorphic,
        Self::ValidityOracle,
        Self::MinskyLockstep,
        Self::Parse,
        Self::Pnml,
        Self::Dimacs,
        Self::Unfolding,
        Self::InvariantsOracle,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::StabilityOracle => "stability_oracle",
            Self::ZerosOracle => "zeros_oracle",
            Self::Metamorphic => "metamorphic",
            Self::ValidityOracle => "validity_oracle",
            Self::MinskyLockstep => "minsky_lockstep",
            Self::Parse => "parse",
            Self::Pnml => "pnml",
            Self::Dimacs => "dimacs",
            Self::Unfolding => "unfolding",
            Self::InvariantsOracle => "invariants_oracle",
        }
    }

    /// The model that the bytes stand for, if this target is about one.
    pub fn case(self, bytes: &[u8]) -> Option<Case> {
        let dice = &mut Dice::from_bytes(bytes);
        let planted = |sample: Sample| {
            (
                sample.draft,
                sample.planted.map(|want| want != Want::Unstable),
            )
        };
        let (mut draft, expected) = match self {
            Self::StabilityOracle => planted(stability::draw(dice)),
            Self::Metamorphic => {
                perhaps_stretch(dice, CLASSIC);
                planted(Sample::large(dice))
            }
            Self::ValidityOracle => (validity::draw(dice), None),
            Self::ZerosOracle => (zeros::draw(dice), None),
            Self::Unfolding => planted(unfolding::draw(dice)),
            Self::InvariantsOracle => invariants::draw(dice),
            _ => return None,
        };
        if self == Self::Unfolding && dice.one_in(2) {
            validity::supply(&mut draft, dice);
        }
        let draft = Draft {
            comments: Vec::new(),
            ..draft
        };
        Some(Case {
            target: self,
            knobs: dice.fair(),
            draft,
            expected,
        })
    }

    /// A generator can panic too.
    pub(crate) fn try_case(self, bytes: &[u8]) -> Result<Option<Case>, Finding> {
        caught(|| self.case(bytes))
    }

    /// The error's first line names the finding, which may be a panic. The rest shows the input.
    pub fn run(self, bytes: &[u8], mix: &mut Mix) -> Result<(), String> {
        mix.begin_input();
        Path::taken().for_each(drop);
        let compare = || match self {
            Self::MinskyLockstep => minsky::check(bytes, mix),
            Self::Parse => readers::check_apn(bytes, mix),
            Self::Pnml => pnml::check(bytes, mix),
            Self::Dimacs => readers::check_dimacs(bytes, mix),
            _ => {
                let case = self
                    .case(bytes)
                    .expect("the other targets are about a model");
                extent::note(&case.draft, mix);
                case.check(mix)
                    .map_err(|finding| format!("{finding}\n\n{case}"))
            }
        };
        let outcome = caught(compare).map_err(|panic| panic.to_string())?;
        Path::taken().for_each(|path| mix.note(path.name()));
        outcome
    }

    pub(crate) fn compare(self, case: &Case, mix: &mut Mix) -> Result<(), Finding> {
        match self {
            Self::ZerosOracle => zeros::check(case, mix),
            Self::Metamorphic => metamorphic::check(case, mix),
            Self::ValidityOracle => validity::check(case, mix),
            Self::Unfolding => unfolding::check(case, mix),
            Self::InvariantsOracle => invariants::check(case, mix),
            _ => stability::check(case, mix),
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|target| target.name() == name);
        known.ok_or_else(|| format!("there is no target `{name}`"))
    }
}

/// The input with this index among those of a seed, for any target.
pub fn seeded_input(seed: u64, index: u64) -> [u8; 8] {
    let start = Dice::seeded(seed).fair();
    Dice::seeded(start.wrapping_add(index)).fair().to_le_bytes()
}

fn read(draft: &Draft) -> Result<Model, Finding> {
    Model::parse(&draft.to_string())
        .map_err(|error| Finding::new("a valid model is refused", error))
}

/// The model that was read from `draft`, with these sizes for its sorts `any`.
fn with_sizes(model: &Model, draft: &Draft, sizes: &[usize]) -> Result<Model, Finding> {
    let mut sorts = draft.open_sorts().into_iter().zip(sizes);
    let fix = |model: Model, (sort, &size): (usize, _)| {
        model.with_size(&draft.sorts[sort].name, size as u32)
    };
    sorts
        .try_fold(model.clone(), fix)
        .map_err(|error| Finding::new("a size is refused", error))
}
