//! Random terms for the differential tests.

use fastrand::Rng;

use super::{Head, TermId, Terms};

const ARITIES: [usize; 4] = [0, 0, 1, 2];

impl Terms {
    pub fn arbitrary(&mut self, rng: &mut Rng, depth: u32, variables: u32) -> TermId {
        if variables > 0 && rng.u32(..=depth + 1) == 0 {
            return self.variable(rng.u32(..variables));
        }
        let symbol = if depth == 0 {
            rng.u32(..2)
        } else {
            rng.u32(1..6).min(3)
        };
        let arguments: Vec<TermId> = (0..ARITIES[symbol as usize])
            .map(|_| self.arbitrary(rng, depth - 1, variables))
            .collect();
        self.make(Head::Symbol(symbol), &arguments)
    }
}
