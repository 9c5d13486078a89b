//! The engine as a whole, against oracles and known answers. These tests are the first judges of
//! the mutation run.

mod fuzzed;
mod hard_sums;
mod large_decisions;
mod large_zeros;
mod memory;
mod proofs;
mod ranges;
mod support;
mod witnesses;
