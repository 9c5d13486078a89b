//! From a solution for a world's classes to zeros in their final form, handed on in batches.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::world::World;
use crate::algebra::number::Number;
use crate::model::PlaceId;
use crate::options::{Limit, Meter, Options, Room};

const BATCH_BYTES: usize = 1 << 17;
/// The text that counts as one step of work.
const LINE_BYTES: usize = 128;
/// What a remembered support takes.
const SUPPORT_BYTES: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Count,
    Csv {
        columns: usize,
    },
    Sparse,
    /// As `Sparse`, but a zero with a known support may be left out.
    Supports,
}

#[derive(Default)]
pub(super) struct Batch {
    pub zeros: u64,
    pub text: Vec<u8>,
    pub sparse: Vec<Vec<(PlaceId, BigInt)>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Stop {
    Limit(Limit),
    /// The consumer wants no more.
    Cancelled,
}

impl Stop {
    pub fn limit(self) -> Option<Limit> {
        match self {
            Self::Limit(limit) => Some(limit),
            Self::Cancelled => None,
        }
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(super) struct Emitter<'a> {
    pub world: &'a World<'a>,
    pub form: Form,
    pub meter: Meter,
    pub options: &'a Options,
    pub consume: &'a mut dyn FnMut(Batch) -> Result<(), Stop>,
    only_counts: bool,
    batch: Batch,
    supports: FxHashSet<Vec<PlaceId>>,
}

/// Space that [`Emitter::emit`] uses again and again.
pub(super) struct Scratch<N> {
    /// The class, the position in it, and the count of each place of the support.
    shares: Vec<(usize, usize, N)>,
    zero: Vec<(PlaceId, N)>,
}

impl<N> Default for Scratch<N> {
    fn default() -> Self {
        Self {
            shares: Vec::new(),
            zero: Vec::new(),
        }
    }
}

impl<'a> Emitter<'a> {
    pub fn new(
        world: &'a World<'a>,
        form: Form,
        meter: Meter,
        options: &'a Options,
        consume: &'a mut dyn FnMut(Batch) -> Result<(), Stop>,
    ) -> Self {
        let only_counts = form == Form::Count && world.is_plain();
        let (batch, supports) = Default::default();
        Self {
            world,
            form,
            meter,
            options,
            consume,
            only_counts,
            batch,
            supports,
        }
    }

    pub fn emit_unit(&mut self, place: PlaceId) -> Result<(), Stop> {
        self.push(&[(place, 1_i64)])
    }

    /// Emits every way to spread each class's count over its places.
    #[inline]
    pub fn emit<N: Number>(&mut self, counts: &[N], scratch: &mut Scratch<N>) -> Result<(), Stop> {
        if self.only_counts {
            self.meter.spend(1)?;
            return self.tally();
        }
        self.spread(counts, scratch)
    }

    fn spread<N: Number>(
        &mut self,
        counts: &[N],
        Scratch { shares, zero }: &mut Scratch<N>,
    ) -> Result<(), Stop> {
        let classes = &self.world.classes;
        let all_on_first =
            |class: usize| (!counts[class].is_zero()).then(|| (class, 0, counts[class].clone()));
        shares.clear();
        shares.extend((0..counts.len()).filter_map(all_on_first));
        loop {
            self.meter.spend(counts.len() / 64)?;
            zero.clear();
            zero.extend(
                shares
                    .iter()
                    .map(|(class, at, count)| (classes[*class].places[*at], count.clone())),
            );
            if self.world.is_first_with(zero.iter().map(|entry| entry.0)) {
                zero.sort_unstable_by_key(|entry| entry.0);
                self.push(zero)?;
            } else {
                self.meter.spend(1 + zero.len() / 8)?;
            }
            // The last token that can move goes one place on, and those behind it join it.
            let Some(moving) = shares
                .iter()
                .rposition(|(class, at, _)| at + 1 < classes[*class].places.len())
            else {
                return Ok(());
            };
            let (class, at, _) = shares[moving];
            let behind = shares.get(moving + 1).filter(|share| share.0 == class);
            let moved = behind.map_or_else(N::one, |share| N::one() + &share.2);
            shares[moving].2 -= N::one();
            shares.truncate(moving + usize::from(!shares[moving].2.is_zero()));
            shares.push((class, at + 1, moved));
            shares.extend((class + 1..counts.len()).filter_map(all_on_first));
        }
    }

    fn push<N: Number>(&mut self, zero: &[(PlaceId, N)]) -> Result<(), Stop> {
        self.meter.spend(1 + zero.len() / 32)?;
        match self.form {
            Form::Count => {}
            Form::Csv { columns } => {
                let before = self.batch.text.len();
                write_row(&mut self.batch.text, zero, columns);
                // A long line is work of its own. If that is too much, the line is taken back.
                let spent = self
                    .meter
                    .spend((self.batch.text.len() - before) / LINE_BYTES);
                spent.inspect_err(|_| self.batch.text.truncate(before))?;
            }
            Form::Supports
                if !self
                    .supports
                    .insert(zero.iter().map(|entry| entry.0).collect()) => {}
            Form::Supports | Form::Sparse => {
                // Forgetting supports only lets repeats through.
                let room = Room::new(self.options.tuning.spare_memory, SUPPORT_BYTES);
                if room.hold(self.supports.len()).is_err() {
                    self.supports.clear();
                }
                self.batch.sparse.push(
                    zero.iter()
                        .map(|(place, count)| (*place, count.clone().into()))
                        .collect(),
                );
            }
        }
        self.tally()
    }

    #[inline]
    fn tally(&mut self) -> Result<(), Stop> {
        self.batch.zeros += 1;
        // A bare count takes no memory, so it can wait longer.
        let size = if self.form == Form::Count {
            self.batch.zeros / 32
        } else {
            self.batch.zeros
        };
        if size < self.options.tuning.batch && self.batch.text.len() < BATCH_BYTES {
            Ok(())
        } else {
            self.flush()
        }
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        if self.batch.zeros == 0 {
            Ok(())
        } else {
            (self.consume)(std::mem::take(&mut self.batch))
        }
    }

    /// Hands on what is left, also after a limit, and gives the meter back.
    pub fn finish(mut self, outcome: Result<(), Stop>, meter: &mut Meter) -> Result<(), Stop> {
        *meter = self.meter;
        self.flush().and(outcome)
    }
}

fn write_row<N: Number>(text: &mut Vec<u8>, zero: &[(PlaceId, N)], columns: usize) {
    let pad =
        |text: &mut Vec<u8>, zeros: usize| (0..zeros).for_each(|_| text.extend_from_slice(b"0,"));
    let mut column = 0;
    for (place, count) in zero {
        pad(text, place - column);
        count.write_decimal(text);
        text.push(b',');
        column = place + 1;
    }
    pad(text, columns - column);
    text.pop();
    text.push(b'\n');
}
