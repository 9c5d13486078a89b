#![no_main]

use apn_oracle::testing::{Target, fuzz};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| fuzz(Target::ZerosOracle, bytes));
