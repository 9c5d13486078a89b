//! The `.apn` text format.

mod equation;
mod lexer;
mod printer;
mod reader;
mod sum;

pub use printer::quoted;
