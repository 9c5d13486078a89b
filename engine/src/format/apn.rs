//! The `.apn` text format.

mod equation;
mod lexer;
mod printer;
mod reader;
mod sum;

pub(crate) use printer::quoted;
