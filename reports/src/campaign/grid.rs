//! A generated family: every combination of its parameters, cut into series.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use apn_engine::Group;

use super::{Series, check_room, refusal};
use crate::job::{Instance, Job, Limits, Source, all_places};
use crate::results::Axis;

pub struct Grid<'a> {
    pub family: &'a str,
    pub source: Source,
    pub groups: Vec<Group>,
    pub places: Vec<u64>,
    pub coefficients: Vec<u64>,
    pub seeds: Vec<u64>,
    pub methods: Vec<&'static str>,
    pub limits: Limits,
}

impl Grid<'_> {
    pub fn expand(mut self, room: usize) -> Result<Vec<Series>> {
        let lengths = [
            self.groups.len(),
            self.places.len(),
            self.coefficients.len(),
            self.seeds.len(),
            self.methods.len(),
        ];
        check_room(
            lengths
                .iter()
                .try_fold(1, |jobs: usize, &length| jobs.checked_mul(length.max(1))),
            room,
        )?;
        self.check_keys()?;
        self.groups.sort_by_cached_key(Group::order);
        let axis = self.axis();
        let mut lines: BTreeMap<_, Vec<Instance>> = BTreeMap::new();
        for (number, group) in self.groups.iter().enumerate() {
            let instances = self.instances(group, axis)?;
            self.probe(&instances)?;
            for instance in instances {
                // Z/n and Z/2 x Z/n grow differently, so they are series of their own.
                let line = match axis {
                    Axis::Order if group.order().is_some() => (0, group.moduli().len(), None),
                    Axis::Places => (1, number, instance.max_coefficient),
                    _ => (1, number, None),
                };
                lines
                    .entry((line, instance.seed))
                    .or_default()
                    .push(instance);
            }
        }
        let job = |instance: &Instance, method: &str| Job {
            instance: instance.clone(),
            method: method.to_owned(),
            limits: self.limits,
        };
        let series = |&method| {
            lines
                .values()
                .map(move |line| line.iter().map(|instance| job(instance, method)).collect())
        };
        Ok(self.methods.iter().flat_map(series).collect())
    }

    /// Refuses keys that are missing, and keys that would have no effect.
    fn check_keys(&self) -> Result<()> {
        if matches!(self.source, Source::All) {
            ensure!(
                self.places.is_empty(),
                "with `coefficients = \"all\"` the group sets `places`; remove that key"
            );
            ensure!(
                self.seeds == [0],
                "with `coefficients = \"all\"` nothing is random; remove `seeds`"
            );
        } else {
            ensure!(
                !self.places.is_empty(),
                "`places` is missing; write for instance `places = \"2..12\"`"
            );
        }
        match self.groups.iter().find(|group| group.order().is_none()) {
            Some(group)
                if self.coefficients.is_empty() && !matches!(self.source, Source::Net { .. }) =>
            {
                bail!("`max_coefficient` is missing, which {group} needs")
            }
            None if !self.coefficients.is_empty() => {
                bail!("`max_coefficient` has no effect in a finite group; remove that key")
            }
            _ => Ok(()),
        }
    }

    /// The parameter along which the series grow: the first that varies.
    fn axis(&self) -> Axis {
        let finite = self
            .groups
            .iter()
            .filter(|group| group.order().is_some())
            .count();
        match (self.places.len(), self.coefficients.len(), finite) {
            (2.., _, _) => Axis::Places,
            (_, 2.., _) => Axis::Coefficient,
            (_, _, 2..) => Axis::Order,
            _ => Axis::Places,
        }
    }

    fn instances(&self, group: &Group, axis: Axis) -> Result<Vec<Instance>> {
        let coefficients = match group.order() {
            None if !self.coefficients.is_empty() => {
                self.coefficients.iter().copied().map(Some).collect()
            }
            _ => vec![None],
        };
        let mut instances = Vec::new();
        for max_coefficient in coefficients {
            let places = match self.source {
                Source::All => &vec![all_places(group, max_coefficient)?],
                _ => &self.places,
            };
            let name = group.to_string().replace(['/', ' '], "");
            let bound = max_coefficient.map_or(String::new(), |bound| format!("/c{bound}"));
            for &places in places {
                let places = usize::try_from(places)?;
                instances.extend(self.seeds.iter().map(|&seed| Instance {
                    key: format!("{}/{name}/p{places}{bound}/s{seed}", self.family),
                    family: self.family.to_owned(),
                    axis: Some(axis),
                    source: self.source.clone(),
                    group: group.to_string(),
                    places,
                    max_coefficient,
                    seed,
                    size: None,
                }));
            }
        }
        Ok(instances)
    }

    /// Builds a group's smallest and largest instance, and asks whether each method takes them.
    fn probe(&self, instances: &[Instance]) -> Result<()> {
        for instance in [instances.first(), instances.last()].into_iter().flatten() {
            let (model, equation) = instance
                .load()
                .with_context(|| format!("cannot build {}", instance.key))?;
            for method in &self.methods {
                if let Some(why) = refusal(instance, &model, equation, method)? {
                    bail!("`{method}` does not apply to {}: {why}", instance.key);
                }
            }
        }
        Ok(())
    }
}
