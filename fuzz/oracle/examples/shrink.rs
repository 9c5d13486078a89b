//! Turns a libFuzzer artifact into a small `.apn` file under `fuzz/regressions`.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use apn_oracle::testing::{Saved, Target};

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
    let id: String = name(&artifact).ok_or(USAGE)?.chars().take(26).collect();
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .with_file_name("regressions")
        .join(format!("{}-{id}", target.name()));
    std::panic::set_hook(Box::new(|_| {}));
    let saved =
        Saved::shrunk(target, &bytes, Duration::MAX).ok_or("this artifact does not fail")?;
    let path = path.with_extension(saved.extension);
    fs::write(&path, saved.content)?;
    Ok(path)
}
