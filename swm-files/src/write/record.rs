//! A result as plain data, for a search that no single solver made.

use std::time::Duration;

use swm_core::{Allocation, Number, Termination};

use crate::error::{Result, error};
use crate::names::Names;
use crate::notes::Notes;
use crate::text::counted;

/// An allocation whose welfare is the sum of the agents' values, with no problem behind it.
///
/// ```
/// use swm_core::Allocation;
/// use swm_files::{Form, Record, Solved};
///
/// let items = vec!["moss".into(), "ferns".into()];
/// let record = Record::new(Allocation::new([vec![1]]), vec![6.0], 2)?.named(None, Some(items))?;
/// let mut csv = Vec::new();
/// Solved::record(&record).write(Form::Csv, &mut csv)?;
/// assert_eq!(csv, b"agent,item,agent_value\n0,ferns,6\n,moss,\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Record<T = f64> {
    pub(super) allocation: Allocation,
    pub(super) values: Vec<T>,
    pub(super) welfare: T,
    pub(super) bound: Option<T>,
    pub(super) termination: Termination,
    pub(super) elapsed: Duration,
    pub(super) agents: Names,
    pub(super) items: Names,
    pub(super) minimizes: bool,
    pub(super) notes: Notes,
}

impl<T: Number> Record<T> {
    /// Each agent's bundle of the `item_count` items, and its value. Nothing is proven of it.
    ///
    /// # Errors
    ///
    /// If there is not one value for each bundle, or an item does not exist.
    pub fn new(allocation: Allocation, values: Vec<T>, item_count: usize) -> Result<Self> {
        let agents = Names::numbered("agent", allocation.bundles().len());
        let items = Names::numbered("item", item_count);
        if values.len() != agents.len() {
            return Err(error!("{} for {}", counted(values.len(), "value"), agents.counted()));
        }
        for &item in allocation.bundles().iter().flatten() {
            items.require_position(item)?;
        }
        let mut notes = Notes::default();
        notes.fact(format_args!("{} and {}", agents.counted(), items.counted()));
        Ok(Self {
            welfare: values.iter().fold(T::zero(), |sum, value| sum + value),
            allocation,
            values,
            bound: None,
            termination: Termination::Completed,
            elapsed: Duration::ZERO,
            agents,
            items,
            minimizes: false,
            notes,
        })
    }

    /// Names the agents and the items. With `None` they go by their positions.
    ///
    /// # Errors
    ///
    /// If there is not one name for each, or a name is empty or repeated.
    pub fn named(self, agents: Option<Vec<String>>, items: Option<Vec<String>>) -> Result<Self> {
        let agents = Names::of("agent", self.agents.len(), agents)?;
        Ok(Self { agents, items: Names::of("item", self.items.len(), items)?, ..self })
    }

    /// Sets the bound that the search proved, why it ended, and how long it took.
    #[must_use]
    pub fn ended(self, bound: Option<T>, termination: Termination, elapsed: Duration) -> Self {
        Self { bound, termination, elapsed, ..self }
    }

    /// With `true` it speaks of a cost and a lower bound: minus the welfare, and minus its bound.
    #[must_use]
    pub fn minimizing(self, minimizes: bool) -> Self {
        Self { minimizes, ..self }
    }

    /// The least of the agents' values, and their median.
    pub(super) fn least_and_median(&self) -> [T; 2] {
        let mut ranked = self.values.clone();
        ranked.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let Some(last) = ranked.len().checked_sub(1) else { return [T::zero(), T::zero()] };
        let half = |rank: usize| ranked[rank].clone() / (T::one() + T::one());
        [ranked[0].clone(), half(last / 2) + half(last.div_ceil(2))]
    }
}
