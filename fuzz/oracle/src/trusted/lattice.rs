//! The integer combinations of some vectors, in echelon form by Euclid's algorithm.

use super::element::TooLarge;

pub type Vector = Vec<i128>;

#[derive(Clone, Debug)]
pub struct Lattice {
    /// For each position, the basis vector that starts there.
    rows: Vec<Option<Vector>>,
    modulus: i128,
}

impl Lattice {
    /// The vectors that are 0 modulo `modulus`. For a modulus of 0, that is only the zero vector.
    pub fn new(width: usize, modulus: i128) -> Self {
        let row = |at| {
            let entries = (0..width).map(|n| if n == at { modulus } else { 0 });
            (modulus != 0).then(|| entries.collect())
        };
        Self {
            rows: (0..width).map(row).collect(),
            modulus,
        }
    }

    /// Returns whether the lattice has grown.
    pub fn insert(&mut self, mut vector: Vector) -> Result<bool, TooLarge> {
        let mut has_grown = false;
        for at in 0..self.rows.len() {
            while vector[at] != 0 {
                let Some(row) = &mut self.rows[at] else {
                    self.rows[at] = Some(vector);
                    return Ok(true);
                };
                let times = vector[at] / row[at];
                for (entry, part) in vector.iter_mut().zip(&*row).skip(at) {
                    let less = part.checked_mul(times).and_then(|x| entry.checked_sub(x));
                    *entry = less.ok_or(TooLarge)?;
                }
                for entry in &mut vector[at + 1..] {
                    *entry = entry.checked_rem(self.modulus).unwrap_or(*entry);
                }
                if vector[at] != 0 {
                    std::mem::swap(row, &mut vector);
                    has_grown = true;
                }
            }
        }
        Ok(has_grown)
    }

    pub fn contains(&self, vector: &[i128]) -> Result<bool, TooLarge> {
        Ok(!self.clone().insert(vector.to_vec())?)
    }

    /// Whether an equation with these coefficients follows. Over Z, it may be divided.
    pub fn implies(&self, vector: &[i128]) -> Result<bool, TooLarge> {
        let mut larger = self.clone();
        let has_grown = larger.insert(vector.to_vec())?;
        Ok(!has_grown || self.modulus == 0 && larger.rank() == self.rank())
    }

    pub fn rank(&self) -> usize {
        self.rows.iter().flatten().count()
    }
}

/// A basis of the integer weights for `chosen` under which those rows add up to 0.
pub fn relations(rows: &[Vector], chosen: &[usize]) -> Result<Vec<Vector>, TooLarge> {
    let width = rows.first().map_or(0, Vec::len);
    let mut lattice = Lattice::new(width + rows.len(), 0);
    for &number in chosen {
        let unit = (0..rows.len()).map(|n| i128::from(n == number));
        lattice.insert(rows[number].iter().copied().chain(unit).collect())?;
    }
    let relations = lattice.rows[width..].iter().flatten();
    Ok(relations.map(|row| row[width..].to_vec()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lattice_holds_what_small_multiples_reach() {
        for modulus in [0, 12] {
            let mut lattice = Lattice::new(2, modulus);
            assert_eq!(lattice.insert(vec![4, 6]), Ok(true));
            assert_eq!(lattice.insert(vec![-6, 3]), Ok(true));
            let pairs =
                |most: i128| (-most..=most).flat_map(move |a| (-most..=most).map(move |b| [a, b]));
            let is_zero = |n: i128| n.checked_rem(modulus).unwrap_or(n) == 0;
            for [x, y] in pairs(8) {
                let reached = pairs(12)
                    .any(|[a, b]| is_zero(4 * a - 6 * b - x) && is_zero(6 * a + 3 * b - y));
                assert_eq!(lattice.contains(&[x, y]), Ok(reached), "{x}, {y}");
            }
        }
    }
}
