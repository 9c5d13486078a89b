//! A family of the user's own models: every equation of every file below a folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use apn_engine::Model;

use super::{Series, check_room, digest, read_file, refusal};
use crate::console::note;
use crate::job::{Instance, Job, Limits, Source};
use crate::units::plural;

/// Files have no order of size, so each job is a series of its own and none is skipped.
pub fn expand(
    family: &str,
    folder: &Path,
    methods: &[&str],
    limits: Limits,
    room: usize,
) -> Result<Vec<Series>> {
    let mut series = Vec::new();
    let mut refused = 0;
    for path in model_files(folder)? {
        let plain = |path: &&str| !path.contains(char::is_control);
        let name = path
            .to_str()
            .filter(plain)
            .with_context(|| format!("the name {path:?} is not plain UTF-8 text"))?;
        let bytes = read_file(&path)?;
        let model = Model::read(&bytes).with_context(|| name.to_owned())?;
        ensure!(model.equations().next().is_some(), "{name} has no equation");
        let digest = digest(&bytes);
        let steps: Vec<_> = path
            .strip_prefix(folder)?
            .iter()
            .map(|step| step.to_string_lossy())
            .collect();
        for (position, equation) in model.equations().enumerate() {
            let instance = Instance {
                key: format!(
                    "{family}/{}/{}",
                    steps.join("/"),
                    equation.name().escape_debug()
                ),
                family: family.to_owned(),
                axis: None,
                source: Source::File {
                    path: name.to_owned(),
                    digest: digest.clone(),
                    equation: position,
                },
                group: equation.group().to_string(),
                places: model.places().len(),
                max_coefficient: None,
                seed: 0,
            };
            for &method in methods {
                if refusal(&instance, &model, position, method)?.is_some() {
                    refused += 1;
                } else {
                    series.push(vec![Job {
                        instance: instance.clone(),
                        method: method.to_owned(),
                        limits,
                    }]);
                }
            }
            check_room(Some(series.len()), room)?;
        }
    }
    ensure!(
        !series.is_empty(),
        "none of the methods applies to an equation in {}",
        folder.display()
    );
    if refused > 0 {
        note(&format!(
            "{family}: left out {} whose method does not apply to the equation",
            plural(refused, "job")
        ));
    }
    Ok(series)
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
            } else if path
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("apn"))
            {
                files.push(path);
            }
        }
    }
    ensure!(!files.is_empty(), "{} holds no .apn file", folder.display());
    files.sort();
    Ok(files)
}
