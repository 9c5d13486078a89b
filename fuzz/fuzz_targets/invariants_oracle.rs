#![no_main]

use apn_oracle::testing::{Target, choose_schedule, fuzz};

libfuzzer_sys::fuzz_target!(init: choose_schedule(), |bytes: &[u8]| fuzz(Target::InvariantsOracle, bytes));
