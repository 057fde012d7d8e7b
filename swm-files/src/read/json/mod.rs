//! Problems and results in JSON.

pub(crate) mod claims;
pub(super) mod families;
pub(super) mod joint;
pub(crate) mod node;
pub(super) mod problem;
mod syntax;
