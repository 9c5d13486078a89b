//! Linear problems over the integers, in exact arithmetic.

pub(crate) mod cone;
mod elimination;
pub(crate) mod integer;
pub(crate) mod kernel;
mod lattice;
pub(crate) mod program;
pub(crate) mod rays;
pub(crate) mod semigroup;
mod shorten;
pub(crate) mod span;
pub(crate) mod sparse;
