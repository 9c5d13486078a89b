//! The oracle's own arithmetic: checked 128-bit integers, in groups of a few factors.

use std::collections::BTreeMap;

use apn_engine::BigInt;

pub const FACTORS: usize = 4;

/// The model is beyond what the oracle can represent or afford. That is never a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

pub type Element = [i128; FACTORS];
pub const ZERO: Element = [0; FACTORS];

pub fn integer(number: &BigInt) -> Result<i128, TooLarge> {
    i128::try_from(number).map_err(|_| TooLarge)
}

pub fn element(components: &[BigInt]) -> Result<Element, TooLarge> {
    let mut element = ZERO;
    for (number, component) in components.iter().enumerate() {
        *element.get_mut(number).ok_or(TooLarge)? = integer(component)?;
    }
    Ok(element)
}

/// A modulus for each factor; 0 stands for Z.
#[derive(Clone, Copy, Debug)]
pub struct Group(pub Element);

impl Group {
    /// `sum + times·element`, with residues in `0..modulus`.
    pub fn add(self, mut sum: Element, times: i128, element: Element) -> Result<Element, TooLarge> {
        for ((total, part), modulus) in sum.iter_mut().zip(element).zip(self.0) {
            if part != 0 {
                *total = (part
                    .checked_mul(times)
                    .and_then(|more| more.checked_add(*total)))
                .ok_or(TooLarge)?;
                *total = total.checked_rem_euclid(modulus).unwrap_or(*total);
            }
        }
        Ok(sum)
    }

    /// The same at one key of a table that holds no 0.
    pub fn add_at(
        self,
        sums: &mut BTreeMap<usize, Element>,
        key: usize,
        times: i128,
        element: Element,
    ) -> Result<(), TooLarge> {
        match self.add(sums.get(&key).copied().unwrap_or(ZERO), times, element)? {
            ZERO => sums.remove(&key),
            sum => sums.insert(key, sum),
        };
        Ok(())
    }
}
