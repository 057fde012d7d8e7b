//! From files to named problems and matrices.
//!
//! | Step | Gives |
//! |---|---|
//! | [`source`] | Text in one encoding, or a workbook |
//! | [`cells`] | A table of cells, from CSV, TSV or xlsx |
//! | [`shape`] | The table as the options cut and join it |
//! | [`frame`] | Its headings and its body, without title and margins |
//! | [`roles`] | What each column and row stands for |
//! | [`problem`], [`matrix`] | The named problem or matrix |
//!
//! [`json`] goes straight from the text to the problem. [`advice`] tries the options that a
//! step suggests.

mod advice;
mod cells;
mod frame;
pub(crate) mod json;
mod matrix;
pub(crate) mod old;
mod problem;
mod roles;
mod shape;
pub(crate) mod source;
mod words;

#[cfg(test)]
mod tests;
