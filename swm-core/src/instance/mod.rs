//! A statement compiled for the engine, into offers and rows, and the [`Problem`] that holds both.

mod curve;
mod curved;
mod envy;
mod feasibility;
mod joint;
mod layout;
mod nesting;
mod offers;
mod problem;
mod ramped;
mod refute;
mod reslotted;
mod rows;
mod shaped;
mod slots;
mod span;
mod view;

pub(crate) use curve::{Curve, Ramp, Shape};
pub use envy::Envy;
pub(crate) use joint::{Entry, Gate, JointLoads};
pub(crate) use layout::Layout;
pub(crate) use nesting::{Forest, Nesting, Side};
pub(crate) use offers::{Offer, Offers};
pub use problem::Problem;
pub(crate) use refute::check_requirements;
pub(crate) use reslotted::Reslotted;
pub(crate) use rows::{Rows, Source};
pub(crate) use shaped::Singles;
pub(crate) use slots::Listing;
pub(crate) use span::Span;
pub(crate) use view::{Summed, View};
