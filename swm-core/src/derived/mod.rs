//! Questions that come after an answer, each put as a problem derived from the user's own.
//!
//! The ordinary solvers answer them, so they work with any valuation and rule. An aim that comes
//! before the objective is first solved on the rules alone, and then held while the objective is
//! pursued.
//!
//! | File | Aim | Held by |
//! |---|---|---|
//! | [`shortfall`] | miss the minimums least | a quota on the [stand-ins](stand_ins) that fill them |
//! | [`even`] | even loads | narrower ranges |
//! | [`keep`] | drop the fewest old pairs | requiring them, or the least [bonus] that suffices |
//! | [`why`] | one pair the other way round | requiring or forbidding it |
//!
//! [`certificate`] checks a bound, and uses nothing but the model.

mod bonus;
mod certificate;
mod changes;
mod even;
mod extended;
mod keep;
mod priorities;
mod shortfall;
mod stages;
mod stand_ins;
mod undo;
mod why;

pub use changes::Change;
pub use priorities::Priorities;
pub use shortfall::Shortfall;
pub use why::Alternative;
