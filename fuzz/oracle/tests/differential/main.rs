//! The engine as a whole, against oracles and known answers. These tests are the first judges of
//! the mutation run.

mod fuzzed;
mod large_decisions;
mod large_zeros;
mod memory;
mod ranges;
