//! Shapes for invariants, bounds, zeros and conversion.

use super::{Instance, model};

const RING: &str = "places {P#}
{transition t#\n  take P#: 1\n  put  P^: 1|\n}
initial P0: 1
equation e: {P#| + } = 1";

const PAIRS: &str = "places {A# B#}
{transition t#\n  take A#: 1\n  put  B#: 1|\n}
{initial A#: 1|\n}";

const SORTED_RING: &str = "sort S = 1..50\nplaces {P#} : S
{transition t#\n  take P#: X\n  put  P^: X|\n}
initial P0: all";

pub(super) fn ring(size: usize) -> Instance {
    model(size, 1, RING)
}

/// It has a step, and a bound of 1, for each place.
pub(super) fn ring_steps(size: usize) -> Instance {
    model(size, size, RING)
}

pub(super) fn pairs(size: usize) -> Instance {
    model(size, size, PAIRS)
}

pub(super) fn pair_bounds(size: usize) -> Instance {
    model(size, 2 * size, PAIRS)
}

pub(super) fn sorted_ring(size: usize) -> Instance {
    model(size, 1, SORTED_RING)
}

pub(super) fn sorted_bounds(size: usize) -> Instance {
    model(size, 50 * size, SORTED_RING)
}

/// The zeros are A + B and 2C, with 2nA and nA + C, and the same for B.
pub(super) fn modulus(size: usize) -> Instance {
    let order = 2 * size;
    let text = format!("places A B C\nequation e over Z/{order}: A - B + {size}*C = 0");
    model(size, 6, &text)
}

pub(super) fn star(size: usize) -> Instance {
    model(size, size, "places B {A#}\nequation e: {A#| + } - B = 0")
}
