//! The `.apn` text format.

mod declaration;
mod definition;
mod equation;
mod inference;
mod lexer;
mod parser;
mod printer;
mod reader;
mod role;
mod scope;
mod sum;
mod syntax;
mod writer;

pub use printer::quoted;
