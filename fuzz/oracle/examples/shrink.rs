//! Turns a libFuzzer artifact into a small `.apn` file under `fuzz/regressions`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use apn_oracle::testing::{Case, Mix, Target, shrink};

const USAGE: &str = "usage: cargo shrink fuzz/artifacts/TARGET/crash-…";

fn main() -> std::process::ExitCode {
    match run() {
        Ok(path) => println!("{}", path.display()),
        Err(problem) => {
            eprintln!("error: {problem}");
            return 2.into();
        }
    }
    0.into()
}

fn run() -> Result<PathBuf, Box<dyn Error>> {
    let artifact = PathBuf::from(std::env::args_os().nth(1).ok_or(USAGE)?);
    let name = |path: &Path| Some(path.file_name()?.to_str()?.to_owned());
    let target: Target = artifact.parent().and_then(name).ok_or(USAGE)?.parse()?;
    let bytes = fs::read(&artifact).map_err(|error| format!("{}: {error}", artifact.display()))?;
    let id: String = name(&artifact).ok_or(USAGE)?.chars().take(14).collect();
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("regressions")
        .join(format!("{}-{id}", target.name()));
    let Some(case) = target.case(&bytes) else {
        // The readers' inputs are no models, so the bytes themselves are kept.
        fs::write(path.with_extension("bytes"), bytes)?;
        return Ok(path.with_extension("bytes"));
    };
    std::panic::set_hook(Box::new(|_| {}));
    let finding = |case: &Case| case.check(&mut Mix::new()).err();
    let first = finding(&case).ok_or("this artifact does not fail")?;
    // A smaller model no longer has the planted verdict, so a finding that needs it stays whole.
    let mut small = Case {
        expected: None,
        ..case.clone()
    };
    let same = |case: &Case| finding(case).is_some_and(|other| other.kind == first.kind);
    if same(&small) {
        small.draft = shrink(small.draft.clone(), |draft| {
            same(&Case {
                draft: draft.clone(),
                ..small.clone()
            })
        });
    } else {
        small = case;
    }
    small.draft.comments = vec![format!("finding: {}", first.kind)];
    fs::write(path.with_extension("apn"), small.to_string())?;
    Ok(path.with_extension("apn"))
}
