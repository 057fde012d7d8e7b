//! The prices of limits and quotas.

use crate::instance::{Rows, Source};

/// A limit of one agent, or a quota.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant explains its fields")]
pub enum Constraint {
    /// `limit` is a position in [`Problem::limits_of`](crate::Problem::limits_of) the `agent`.
    Limit { agent: usize, limit: usize },
    /// `quota` is a position in [`Problem::quotas`](crate::Problem::quotas). `item` is given if the
    /// quota holds for each item.
    Quota { quota: usize, item: Option<usize> },
}

/// The Lagrange multiplier of a limit or a quota.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multiplier {
    /// What it belongs to.
    pub constraint: Constraint,
    /// The price of one unit of the total. It is above 0 where the most binds, and below 0 where the
    /// least does.
    pub price: f64,
}

impl Multiplier {
    /// A multiplier, such as one read from a saved result.
    pub fn new(constraint: Constraint, price: f64) -> Self {
        Self { constraint, price }
    }

    /// `None` for a row that stands for a minimum.
    pub(crate) fn of_row(rows: &Rows, row: usize, price: f64) -> Option<Self> {
        let constraint = match rows.source(row) {
            Source::Limit { agent, limit } => Constraint::Limit { agent, limit },
            Source::Quota { quota, item } => Constraint::Quota { quota, item },
            Source::Minimum(_) => return None,
        };
        Some(Self { constraint, price })
    }
}
