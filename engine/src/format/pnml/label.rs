//! The numbers on places and arcs.

use num_bigint::BigInt;
use num_traits::Zero;

use super::refusal::unmodelled;
use super::xml::Node;
use crate::format::{ReadError, bounds, clip};

/// Reads counts, and sees to it that they all count one colour.
#[derive(Default)]
pub(super) struct Counts<'d> {
    colour: Option<&'d str>,
}

impl<'d> Counts<'d> {
    /// A place's tokens, unless it has none.
    pub fn marking(&mut self, place: Node<'d>) -> Result<Option<BigInt>, ReadError> {
        let labels = place
            .children()
            .filter(|label| label.is_any(&["initialMarking", "marking", "tokens"]));
        self.agreed(place, labels, BigInt::ZERO)
    }

    /// An arc's weight, unless it is 0.
    pub fn weight(&mut self, arc: Node<'d>) -> Result<Option<BigInt>, ReadError> {
        // TAPAAL has a time interval or a filler in `inscription`, and the weight beside it.
        let filler = |label: &Node<'_>| {
            label.value().replace(' ', "") == "[0,inf)"
                || !label.is_element() && label.value() == "1" && arc.child("weight").is_some()
        };
        let labels = arc.children().filter(|label| {
            label.is_any(&["weight", "multiplicity"]) || label.is("inscription") && !filler(label)
        });
        self.agreed(arc, labels, BigInt::ONE)
    }

    fn agreed(
        &mut self,
        owner: Node<'d>,
        labels: impl Iterator<Item = Node<'d>>,
        default: BigInt,
    ) -> Result<Option<BigInt>, ReadError> {
        let mut known = None;
        for label in labels {
            if let Some(inner) = label
                .elements()
                .find(|inner| !inner.is_any(&["text", "value", "toolspecific"]))
            {
                return Err(unmodelled(inner, owner, "a high-level inscription"));
            }
            if label
                .elements()
                .any(|inner| !inner.is("toolspecific") && inner.elements().next().is_some())
            {
                return Err(unmodelled(label, owner, "a high-level inscription"));
            }
            let unread =
                |inner: &Node<'_>| !inner.is_element() && !inner.is_any(&["id", "text", "value"]);
            if let Some(inner) = label
                .children()
                .find(unread)
                .filter(|_| label.value().is_empty())
            {
                let what = format!("a number in the attribute {}", clip(inner.name()));
                return Err(unmodelled(label, owner, &what));
            }
            if !label.value().is_empty() {
                let count = self.count(owner, label)?;
                if *known.get_or_insert_with(|| count.clone()) != count {
                    return Err(label
                        .error(format!("{} has two different numbers", owner.describe()))
                        .help("remove one"));
                }
            }
        }
        Ok(Some(known.unwrap_or(default)).filter(|count| !count.is_zero()))
    }

    /// `3`, or PIPE's `Default,3,Red,0`.
    fn count(&mut self, owner: Node<'d>, label: Node<'d>) -> Result<BigInt, ReadError> {
        let no_number = || {
            let message = format!(
                "<{}> of {} is {}, which is no natural number",
                label.name(),
                owner.describe(),
                clip(label.value())
            );
            label
                .error(message)
                .help("expressions, time intervals and high-level inscriptions are not modelled")
        };
        let number = |text: &str| match text.trim().trim_start_matches('+') {
            digits if digits.len() > bounds::DIGITS => Err(label.error(format!(
                "this number is longer than the limit of {} digits",
                bounds::DIGITS
            ))),
            digits => digits
                .parse::<BigInt>()
                .ok()
                .filter(|_| digits.bytes().all(|b| b.is_ascii_digit()))
                .ok_or_else(no_number),
        };
        if !label.value().contains(',') {
            return number(label.value());
        }
        let (mut parts, mut total) = (label.value().split(','), BigInt::ZERO);
        while let Some(colour) = parts.next() {
            // `1,000` is not 0 tokens of the colour 1.
            let count = number(
                parts
                    .next()
                    .filter(|_| colour.contains(char::is_alphabetic))
                    .ok_or_else(no_number)?,
            )?;
            if !count.is_zero() && *self.colour.get_or_insert(colour.trim()) != colour.trim() {
                return Err(unmodelled(
                    label,
                    owner,
                    &format!("one of several token colours, {}", clip(colour.trim())),
                ));
            }
            total += count;
        }
        Ok(total)
    }
}
