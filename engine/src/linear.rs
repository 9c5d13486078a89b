//! Linear problems over the integers, in exact arithmetic.

pub(crate) mod cone;
pub(crate) mod semigroup;
