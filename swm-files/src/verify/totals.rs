//! Stated numbers against the true ones.

use swm_core::Number;

use crate::error::{Error, Result};
use crate::read::json::claims::{Claim, Claims};
use crate::text::clipped;
use crate::write::amount::{Amount, gap};

/// The relative error that a float may have from rounding, and the largest gap of an optimum.
const TOLERANCE: f64 = 1e-9;

/// A number as recomputed.
pub(super) struct Truth<T> {
    pub(super) value: T,
    /// The costs that were taken off. Rounding errors follow them, however small the rest is.
    pub(super) costs: f64,
}

impl<T: Number> Truth<T> {
    pub(super) fn of(value: T) -> Self {
        Self { value, costs: 0.0 }
    }

    /// Checks a claim, if there is one, to be this number.
    pub(super) fn check(&self, claim: Option<&Claim>, what: impl Fn() -> String) -> Result<()> {
        let Some(claim) = claim else { return Ok(()) };
        if !self.is_close(claim.float) {
            return Err(mismatch(claim, &what(), &claim.float, &(self.value.to_float() + 0.0)));
        }
        self.check_twin(claim, what)
    }

    fn check_twin(&self, claim: &Claim, what: impl Fn() -> String) -> Result<()> {
        let Some(twin) = &claim.exact else { return Ok(()) };
        let agrees = match T::EXACT {
            true => T::from_rational(twin) == self.value,
            false => self.is_close(twin.to_float()),
        };
        if agrees { Ok(()) } else { Err(mismatch(claim, &what(), twin, &self.value)) }
    }

    pub(super) fn is_close(&self, stated: f64) -> bool {
        let own = self.value.to_float();
        let size = own.abs().max(stated.abs()).max(self.costs);
        size.is_finite() && (own - stated).abs() <= TOLERANCE * size
    }

    /// Checks the value called `noun`, and that the bound, the gap and `optimal` agree with it.
    /// Returns the stated bound.
    pub(super) fn check_totals(&self, claims: &Claims, noun: &str) -> Result<Option<T>> {
        let stated = claims.required(noun)?;
        self.check(Some(&stated), || format!("the {noun}"))?;
        let (is_optimal, stated_gap) = (claims.is_optimal()?, claims.optional("gap")?);
        let Some(claim) = claims.optional("upper_bound")? else {
            if is_optimal || stated_gap.is_some() {
                return Err(stated.refute("a gap or an optimum is claimed with no upper_bound"));
            }
            return Ok(None);
        };
        let exact_bound = claim.exact.as_ref().filter(|_| T::EXACT).map(T::from_rational);
        // Near 0, the gap of floats turns on how the value was rounded, so it is the stated one's.
        let (slack, value) = match exact_bound {
            Some(_) => (0.0, self.value.clone()),
            None => (TOLERANCE, T::from_finite(stated.float)),
        };
        let bound = Truth::of(exact_bound.unwrap_or_else(|| T::from_finite(claim.float)));
        if !bound.is_close(claim.float) {
            return Err(claim.refute("upper_bound and upper_bound_exact differ"));
        }
        let gap = Truth::of(gap(&value, &bound.value));
        if gap.value < T::from_finite(-slack) {
            let (bound, value) = (Amount::of(&bound.value), Amount::of(&self.value));
            return Err(claim.refute(format_args!("the bound {bound} is below the {noun} {value}")));
        }
        if is_optimal && gap.value > T::from_finite(slack * (1.0 + 1e-6)) {
            let gap = Amount::of(&gap.value);
            return Err(claim.refute(format_args!("an optimum is claimed, but the gap is {gap}")));
        }
        if let Some(claim) = stated_gap {
            if (claim.float - gap.value.to_float()).abs() > TOLERANCE {
                return Err(mismatch(&claim, "the gap", &claim.float, &gap.value.to_float()));
            }
            gap.check_twin(&claim, || "the gap".into())?;
        }
        Ok(Some(bound.value))
    }
}

fn mismatch(claim: &Claim, what: &str, stated: &dyn ToString, truth: &dyn ToString) -> Error {
    let [stated, truth] = [stated, truth].map(|number| clipped(&number.to_string(), 60));
    claim.refute(format_args!("{what} is {truth}, not {stated}"))
}
