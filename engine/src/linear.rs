//! Linear problems over the integers, in exact arithmetic.

pub(crate) mod cone;
mod elimination;
pub(crate) mod kernel;
pub(crate) mod rays;
pub(crate) mod semigroup;
mod shorten;
pub(crate) mod sparse;
