//! The reduction of Lenstra, Lenstra and Lovász, on the dual forms of a lattice.
//!
//! Floating point only proposes the steps. They are taken exactly, so rounding can make the
//! basis worse but never wrong.

use super::count::{Count, Scaled, plain};
use super::lattice::Lattice;
use crate::options::{Limit, Meter};

const LOVASZ: f64 = 0.9;
/// A scalar product that is this much smaller than its terms may be all rounding.
const NOISE: f64 = 1e-11;

/// The orthogonal part of a form is its row of floats, in units of 2 to the power `unit`.
#[derive(Clone, Copy, Default)]
struct Orthogonal {
    unit: i64,
    square: f64,
}

/// Makes the forms short, where each axis has a weight. False on overflow, which spoils the lattice.
pub(super) fn reduce<N: Count>(
    lattice: &mut Lattice<N>,
    weights: &[Scaled],
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let width = lattice.width;
    let bits = lattice.bits();
    let (mut floats, mut parts) = (vec![0.0; width * width], vec![Orthogonal::default(); width]);
    // Each form as a sum of the orthogonal parts before it.
    let mut all_shares = floats.clone();
    let mut row = 0;
    // Exact arithmetic would need fewer rounds. The limit keeps rounding from making a cycle.
    for _ in 0..16 * (bits as usize + 8) * width * width {
        if row == width {
            break;
        }
        meter.spend(1 + (row + 1) * width / 16)?;
        let (earlier, own) = floats.split_at_mut(row * width);
        let own = &mut own[..width];
        let form = || {
            let entries = lattice.forms[row * width..][..width].iter().zip(weights);
            entries.map(|(entry, weight)| {
                let entry = entry.scaled();
                (entry.0 * weight.0, entry.1 + weight.1)
            })
        };
        let mut unit = 0;
        if N::UNBOUNDED {
            let units = form().filter(|entry| entry.0 != 0.0).map(|entry| entry.1);
            unit = units.max().unwrap_or(0);
        }
        for (float, (size, exponent)) in own.iter_mut().zip(form()) {
            *float = if N::UNBOUNDED {
                plain((size, exponent - unit))
            } else {
                size
            };
        }
        // First all shares are measured, since a step along one form changes those before it.
        let whole = dot(own, own);
        let (before, shares) = all_shares.split_at_mut(row * width);
        for (other, part) in earlier.chunks_exact(width).enumerate() {
            let (mut product, mut terms) = (0.0, 0.0);
            for (a, b) in own.iter().zip(part) {
                (product, terms) = (product + a * b, terms + (a * b).abs());
            }
            let share = product / parts[other].square;
            own.iter_mut().zip(part).for_each(|(a, b)| *a -= share * b);
            shares[other] = if product.abs() > NOISE * terms {
                share
            } else {
                0.0
            };
        }
        let square = dot(own, own);
        let mut rough = false;
        for other in (0..row).rev() {
            let gap = unit - parts[other].unit;
            if plain((shares[other], gap)).abs() > 0.51 {
                meter.spend(N::cost(bits) * (1 + width / 8))?;
                let Some(times) = N::near((-shares[other], gap)) else {
                    return Ok(false);
                };
                if lattice.shear(row, other, &times).is_none() {
                    return Ok(false);
                }
                let (size, exponent) = times.scaled();
                rough |= exponent > 0 || size.abs() > 1e4;
                let step = plain((size, exponent - gap));
                shares[other] += step;
                let pairs = shares[..other].iter_mut().zip(&before[other * width..]);
                pairs.for_each(|(share, along)| *share += step * along);
                // What cancelled took its precision with it.
                rough |= square < whole * 1e-12;
            }
        }
        if rough {
            continue;
        }
        parts[row] = Orthogonal {
            unit,
            square: square.max(whole * 1e-60),
        };
        let is_short = row.checked_sub(1).is_some_and(|last| {
            let projected = square + shares[last] * shares[last] * parts[last].square;
            plain((projected, 2 * (unit - parts[last].unit))) < LOVASZ * parts[last].square
        });
        if is_short {
            lattice.swap(row);
            row -= 1;
        } else {
            row += 1;
        }
    }
    Ok(true)
}

#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
