//! A family of given models: the stability of each equation, or the invariants of each net.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use apn_engine::{Group, Model};

use super::unfolding::unfolded_places;
use super::{Series, check_room, refusal, spaces};
use crate::console::{clip, note};
use crate::job::{Instance, Job, Limits, ModelFile, Source};
use crate::units::plural;

const ENDINGS: [&str; 3] = [".apn", ".pnml", ".pnml.xz"];

pub enum Origin<'a> {
    Folder(PathBuf),
    BuiltIn(&'a [String]),
}

impl Origin<'_> {
    /// A campaign that was copied from a page may have no-break spaces for a name's plain ones.
    pub fn folder(base: &Path, name: &str) -> Self {
        let (exact, plain) = (base.join(name), base.join(spaces::plain(name)));
        if exact.exists() || !plain.exists() {
            return Self::Folder(exact);
        }
        note(&format!(
            "no folder has the no-break space of {name:?}; reading {}",
            plain.display()
        ));
        Self::Folder(plain)
    }
}

pub enum Task {
    Stability(Vec<&'static str>),
    Invariants,
}

pub struct Models<'a> {
    pub family: &'a str,
    pub origin: Origin<'a>,
    pub task: Task,
    /// For the sorts that are declared `any`, ascending. With none, those stay open.
    pub sizes: Vec<u64>,
    pub limits: Limits,
}

impl Models<'_> {
    /// Files have no order of size, so only the sizes of one model make a series.
    pub fn expand(&self, room: usize) -> Result<Vec<Series>> {
        let (mut all, mut jobs, mut refused) = (Vec::<Series>::new(), 0, 0);
        for (name, path) in self.members()? {
            let (file, model) = match &path {
                Some(path) => ModelFile::open(path)?,
                None => ModelFile::built_in(&name)?,
            };
            let mut series = Vec::new();
            let mut add = |file: &ModelFile, model: &Model, size| {
                let more = self.jobs(&name, file, model, size)?;
                series.resize(more.len(), Series::new());
                for (series, job) in series.iter_mut().zip(more) {
                    *(if job.is_some() {
                        &mut jobs
                    } else {
                        &mut refused
                    }) += 1;
                    series.extend(job);
                }
                check_room(Some(jobs), room)
            };
            if self.sizes.is_empty() || model.open_sorts().next().is_none() {
                add(&file, &model, None)?;
            } else {
                for &size in &self.sizes {
                    let size = u32::try_from(size)?;
                    let (file, model) = file.with_size(&model, size)?;
                    add(&file, &model, Some(size))?;
                }
            }
            all.extend(series.into_iter().filter(|series| !series.is_empty()));
        }
        ensure!(jobs > 0, "none of the methods applies to any equation");
        ensure!(
            self.sizes.is_empty() || all.iter().any(|series| series[0].instance.size.is_some()),
            "`sizes` is given, but no model has a sort that is declared `any`"
        );
        if refused > 0 {
            note(&format!(
                "{}: left out {} whose method does not apply to the equation",
                self.family,
                plural(refused, "job")
            ));
        }
        Ok(all)
    }

    /// The name of each model, with its path unless it is built in.
    fn members(&self) -> Result<Vec<(String, Option<PathBuf>)>> {
        let folder = match &self.origin {
            Origin::Folder(folder) => folder,
            Origin::BuiltIn(names) => {
                ensure!(!names.is_empty(), "`built_in` is empty");
                for (number, name) in names.iter().enumerate() {
                    let is_new = !names[..number].contains(name);
                    ensure!(is_new, "`built_in` lists `{}` twice", clip(name));
                }
                return Ok(names.iter().map(|name| (name.clone(), None)).collect());
            }
        };
        let (mut files, shown) = (model_files(folder)?, folder.display());
        ensure!(
            !files.is_empty(),
            "{shown} holds no .apn, .pnml or .pnml.xz file"
        );
        if let Task::Stability(_) = self.task {
            const WHY: &str = "PNML has no equations, so it needs `invariants = true`";
            let pnml = files
                .extract_if(.., |path| !ends_with(path, ".apn"))
                .count();
            ensure!(!files.is_empty(), "{shown} holds no .apn file; {WHY}");
            if pnml > 0 {
                let files = plural(pnml, "file");
                note(&format!("{}: left out {files}: {WHY}", self.family));
            }
        }
        let member = |path: PathBuf| {
            let steps = path.strip_prefix(folder)?.iter();
            let steps: Vec<_> = steps.map(|step| step.to_string_lossy()).collect();
            Ok((steps.join("/"), Some(path)))
        };
        files.into_iter().map(member).collect()
    }

    /// The jobs of a model at one size, with `None` where a method does not apply.
    fn jobs(
        &self,
        name: &str,
        file: &ModelFile,
        model: &Model,
        size: Option<u32>,
    ) -> Result<Vec<Option<Job>>> {
        let sized = size.map_or(String::new(), |size| format!("/n{size}"));
        let job = |subject: &str, source, group: &Group, method: &str| Job {
            instance: Instance {
                group: group.to_string(),
                places: model.places().len(),
                size,
                ..Instance::new(self.family, &format!("{subject}{sized}"), source)
            },
            method: method.to_owned(),
            limits: self.limits,
        };
        let Task::Stability(methods) = &self.task else {
            let source = Source::Invariants {
                file: file.clone(),
                name: name.to_owned(),
                transitions: model.transitions().len(),
                unfolded_places: unfolded_places(model).map(|places| places.to_string()),
            };
            return Ok(vec![Some(job(
                name,
                source,
                &Group::default(),
                "invariants",
            ))]);
        };
        ensure!(
            model.equations().next().is_some(),
            "{} has no equation",
            file.path
        );
        let mut jobs = Vec::new();
        for (position, equation) in model.equations().enumerate() {
            let subject = format!("{name}/{}", equation.name().escape_debug());
            for method in methods {
                let source = Source::File {
                    file: file.clone(),
                    equation: position,
                };
                let job = job(&subject, source, equation.group(), method);
                let applies = refusal(&job.instance, model, position, method)?.is_none();
                jobs.push(applies.then_some(job));
            }
        }
        Ok(jobs)
    }
}

fn ends_with(path: &Path, ending: &str) -> bool {
    let name = path.as_os_str().to_ascii_lowercase();
    name.as_encoded_bytes().ends_with(ending.as_bytes())
}

/// Sorted, so that every machine finds the same jobs in the same order.
fn model_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    while let Some(folder) = folders.pop() {
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        for entry in
            entries.with_context(|| format!("cannot read the folder {}", folder.display()))?
        {
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if ENDINGS.iter().any(|ending| ends_with(&path, ending)) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
