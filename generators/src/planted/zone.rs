//! The equation of a planted net: zones of places, each under a tag of its own.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use crate::coefficients::signed;
use crate::dice::{Dice, Dimension};
use crate::draft::{Equation, Monomial, Summand, Term};
use crate::random::Shape;

/// What every satisfying marking has on a zone's first place.
pub(super) enum Pin {
    /// Anything.
    None,
    /// Instances of this pattern, since the places of the other sign show no other values.
    Pattern(Term),
    /// Exactly these tokens, since the zone has one sign and the right-hand side asks for them.
    Stock(Vec<Monomial>),
}

pub(super) struct Zone {
    /// The first has the bare token under the tag, so it can show every value of the zone.
    pub places: Vec<usize>,
    pub unit: Vec<BigInt>,
    pub pin: Pin,
}

/// A place's coefficient is `times` the unit of its zone.
#[derive(Clone)]
pub(super) struct Weight {
    pub zone: usize,
    pub times: BigInt,
    pub term: Term,
}

pub(super) struct Layout<'a> {
    pub shape: &'a Shape,
    pub zones: Vec<Zone>,
    pub weights: Vec<Option<Weight>>,
    /// The tokens whose weight is the right-hand side.
    pub stock: Vec<Monomial>,
}

impl<'a> Layout<'a> {
    /// If `guarded`, at least one zone has a pin.
    pub fn new(shape: &'a Shape, dice: &mut Dice<'_>, guarded: bool) -> Self {
        let mut places: Vec<usize> = (0..shape.places).collect();
        dice.shuffle(&mut places);
        let unweighted = dice.below(shape.places.div_ceil(3));
        let (letters, mut rest) = (shape.signature.letters(), &places[unweighted..]);
        let mut groups = Vec::new();
        while !rest.is_empty() {
            let size = dice.size(Dimension::Places, 2..=5, 300);
            let last = letters.len() < 2 || rest.len() < size + 2;
            groups.extend(rest.split_off(..if last { rest.len() } else { size }));
        }
        let mut layout = Self {
            shape,
            zones: Vec::new(),
            weights: vec![None; shape.places],
            stock: Vec::new(),
        };
        for (number, places) in groups.iter().enumerate() {
            // The zone's number, written with as many letters as the last one needs.
            let (mut tag, mut digits, mut span) = (Term::HOLE, number, 1);
            while span < groups.len() {
                tag = letters[digits % letters.len()].fill(&tag);
                (digits, span) = (digits / letters.len(), span * letters.len());
            }
            let pinned = guarded && (number == 0 || !dice.one_in(4));
            layout.add_zone(dice, places, &tag, pinned);
        }
        layout
    }

    fn add_zone(&mut self, dice: &mut Dice<'_>, places: &[usize], tag: &Term, pinned: bool) {
        let Shape {
            signature,
            coefficients,
            depth,
            ..
        } = self.shape;
        let stocked = self.shape.right_hand_side && (self.zones.is_empty() || dice.one_in(3));
        let one_sign = places.len() == 1 || signature.has_one_token();
        let pin = if !pinned {
            Pin::None
        } else if one_sign || stocked && !dice.one_in(3) {
            let token = |dice: &mut Dice<'_>| signature.term(dice, (*depth).min(1), 0);
            let count = if stocked {
                dice.size(Dimension::Values, 1..=2, 5)
            } else {
                0
            };
            Pin::Stock(
                (0..count)
                    .map(|_| Monomial::new(places[0], token(dice), 1))
                    .collect(),
            )
        } else {
            Pin::Pattern(self.pattern(dice))
        };
        let negative = dice.one_in(2);
        for (number, &place) in places.iter().enumerate() {
            let opposed = number == 1 || number > 1 && !dice.one_in(3);
            let opposed = opposed && !matches!(pin, Pin::Stock(_));
            let term = match &pin {
                _ if number == 0 => Term::HOLE,
                Pin::Pattern(pattern) if opposed => pattern.fill(&signature.term(dice, 1, 1)),
                _ => signature.term(dice, *depth, 1),
            };
            let size = coefficients.size(dice);
            self.weights[place] = Some(Weight {
                zone: self.zones.len(),
                times: signed(size, negative != opposed),
                term: tag.fill(&term),
            });
        }
        match &pin {
            Pin::Stock(tokens) => self.stock.extend(tokens.iter().cloned()),
            // The second place is opposed, so its values keep to the pin.
            Pin::Pattern(_) if stocked => self.stock.push(self.shape.monomial(dice, places[1], 0)),
            Pin::None if stocked => self.stock.push(self.shape.monomial(dice, places[0], 0)),
            _ => {}
        }
        self.zones.push(Zone {
            places: places.to_vec(),
            unit: coefficients.unit(dice),
            pin,
        });
    }

    /// A pattern that has a constant or two holes, so that it says something of its instances.
    fn pattern(&self, dice: &mut Dice<'_>) -> Term {
        let Shape {
            signature, depth, ..
        } = self.shape;
        let wide = |&symbol: &usize| signature.symbols[symbol].1 > 1 && *depth > 0;
        let wide: Vec<usize> = signature.functions.iter().copied().filter(wide).collect();
        if wide.is_empty() || dice.one_in(4) {
            return signature.term(dice, *depth, 0);
        }
        let (symbol, other) = (*dice.pick(&wide), signature.term(dice, depth - 1, 1));
        if dice.one_in(2) {
            signature.apply(symbol, &Term::HOLE, &other)
        } else {
            signature.apply(symbol, &other, &Term::HOLE)
        }
    }

    pub fn weight(&self, place: usize) -> &Weight {
        self.weights[place]
            .as_ref()
            .expect("the place is in a zone")
    }

    pub fn coefficient(&self, weight: &Weight) -> Vec<BigInt> {
        self.shape
            .coefficients
            .multiple(&weight.times, &self.zones[weight.zone].unit)
    }

    pub fn equation(&self) -> Equation {
        let summand = |(place, weight): (usize, &Option<Weight>)| {
            weight
                .as_ref()
                .map(|weight| Summand::new(place, self.coefficient(weight), weight.term.clone()))
        };
        let left = self.weights.iter().enumerate().filter_map(summand);
        Equation::new("E", self.shape.coefficients.moduli.clone(), left.collect())
    }

    /// `first`, scaled, and tokens of the same value and absolute weight on a place of its zone.
    /// The flag says that the two cancel; otherwise they are equal.
    pub fn pair(&self, dice: &mut Dice<'_>, first: Monomial) -> (Monomial, Monomial, bool) {
        self.pair_with(dice, first.clone(), |place, _| place != first.place)
            .unwrap_or_else(|| (first.clone(), first, false))
    }

    fn pair_with(
        &self,
        dice: &mut Dice<'_>,
        mut first: Monomial,
        suits: impl Fn(usize, bool) -> bool,
    ) -> Option<(Monomial, Monomial, bool)> {
        let own = self.weight(first.place);
        let (value, places) = (own.term.fill(&first.term), &self.zones[own.zone].places);
        let start = dice.below(places.len());
        // A zone can be the whole net, so only a few places are tried, and then the first two.
        let tried = places.iter().cycle().skip(start).take(places.len().min(8));
        let (place, token, cancels) = tried.chain(places.iter().take(2)).find_map(|&place| {
            let other = self.weight(place);
            let cancels = other.times.sign() != own.times.sign();
            let token = other.term.token_showing(&value, &first.term)?;
            suits(place, cancels).then_some((place, token, cancels))
        })?;
        let other = self.weight(place).times.abs();
        let total = (&first.count * &own.times).lcm(&other);
        first.count = &total / own.times.abs();
        Some((first, Monomial::new(place, token, total / other), cancels))
    }

    /// A marking of weight 0 that holds `tokens`, if one or two places suffice.
    pub fn zero_through(&self, dice: &mut Dice<'_>, mut tokens: Monomial) -> Option<Vec<Monomial>> {
        let coefficients = &self.shape.coefficients;
        if self.weights[tokens.place].is_none() {
            return Some(vec![tokens]);
        }
        if coefficients.is_finite() {
            tokens.count = tokens.count.next_multiple_of(&coefficients.exponent());
            return Some(vec![tokens]);
        }
        let (first, second, _) = self.pair_with(dice, tokens, |_, cancels| cancels)?;
        Some(vec![first, second])
    }
}
