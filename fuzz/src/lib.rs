//! What the cargo-fuzz targets share.

#[cfg(unix)]
mod start;

use std::sync::Mutex;

use apn_oracle::testing::Mix;
pub use apn_oracle::testing::Target;

/// Runs before libFuzzer reads its flags.
pub fn start(target: Target) {
    #[cfg(unix)]
    start::start(target);
}

/// Prints the mix now and then, and panics on a finding.
pub fn fuzz(target: Target, bytes: &[u8]) {
    static MIX: Mutex<Mix> = Mutex::new(Mix::new());
    let mut mix = MIX.lock().expect("a finding ends the process");
    if let Err(finding) = target.run(bytes, &mut mix) {
        panic!("{finding}");
    }
    if mix.is_due() {
        eprintln!("{mix}");
    }
}

/// Defines the libFuzzer target for a variant of [`Target`].
#[macro_export]
macro_rules! target {
    ($name:ident) => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::start($crate::Target::$name),
            |bytes: &[u8]| $crate::fuzz($crate::Target::$name, bytes)
        );
    };
}
