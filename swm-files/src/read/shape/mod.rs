//! Does to a table what the options say. Nothing here guesses.

pub(super) mod duplicates;
pub(super) mod headings;
pub(super) mod joins;
