//! The plugin against the paper and against enumeration.

mod input;
mod paper;
mod properties;
mod reference;
