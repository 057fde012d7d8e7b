//! From results to text and files.

pub(crate) mod amount;
mod answer;
mod csv;
mod form;
mod joint;
mod json;
mod moves;
mod page;
mod partitions;
mod record;
mod run;
mod shares;
mod sheet;
mod solved;
mod summary;
mod target;
mod why;
mod xlsx;

pub use self::answer::Answer;
pub use self::form::Form;
pub use self::moves::NamedChange;
pub use self::record::Record;
pub use self::solved::Solved;
pub use self::target::Target;
