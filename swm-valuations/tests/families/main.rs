//! The families against their definitions and the laws, and the bounds that are proven on them.

mod definitions;
mod differential;
mod draw;
mod exact;
mod laws;
mod rounding;
mod storage;
