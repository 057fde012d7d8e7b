//! What each column stands for.

pub(super) mod columns;
