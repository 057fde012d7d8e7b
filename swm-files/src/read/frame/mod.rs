//! From cells to a frame: headings and a body.

pub(super) mod margins;
