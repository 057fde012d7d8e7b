//! A run's record of the valuations' faults and queries.

use std::sync::{Mutex, OnceLock, PoisonError};

use crate::base::is_amount;
use crate::base::tolerance::NEGATIVE_GAIN;
use crate::{Error, Queries, Result};

/// What a run has asked of the valuations, and the first fault in their answers.
#[derive(Default)]
pub(crate) struct Ledger {
    fault: OnceLock<Error>,
    queries: Mutex<Queries>,
}

impl Ledger {
    pub(crate) fn has_fault(&self) -> bool {
        self.fault.get().is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    #[cold]
    pub(crate) fn blame(&self, agent: usize, bundle: Vec<usize>, cause: String) {
        self.fault.get_or_init(|| Error::FaultyValuation { agent, bundle, cause });
    }

    /// Blames the agent unless all of a fast path's answers are finite and not negative. Those
    /// that are negative by rounding become 0.
    pub(crate) fn vet(
        &self,
        agent: usize,
        what: &str,
        value: f64,
        slopes: &mut [f64],
    ) -> Option<f64> {
        // The top bit is set by a sign, or by the carry from a full exponent. This vectorizes.
        let flags = |x: &f64| x.to_bits() | x.to_bits().wrapping_add(1 << 52);
        if slopes.iter().fold(flags(&value), |all, slope| all | flags(slope)) >> 63 == 0 {
            return Some(value);
        }
        let tolerance = NEGATIVE_GAIN * slopes.iter().fold(value, |a, &b| a.max(b));
        if let Some(bad) = slopes.iter().chain([&value]).find(|x| !is_amount(**x + tolerance)) {
            self.blame(agent, Vec::new(), format!("its {what} has the entry {bad}"));
            return None;
        }
        slopes.iter_mut().for_each(|slope| *slope = slope.max(0.0));
        Some(value.max(0.0))
    }

    pub(crate) fn count(&self, add: impl FnOnce(&mut Queries)) {
        add(&mut self.queries.lock().unwrap_or_else(PoisonError::into_inner));
    }

    pub(crate) fn queries(&self) -> Queries {
        *self.queries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
