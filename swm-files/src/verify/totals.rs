//! Stated numbers against the true ones.

use swm_core::Number;

use crate::error::{Error, Result};
use crate::read::json::claims::{Claim, Claims};
use crate::text::clipped;
use crate::write::amount::{Amount, gap};

/// The relative error that a float may have from rounding, and the largest gap of an optimum.
const TOLERANCE: f64 = 1e-9;

/// Checks the value, and that the bound, the gap and `optimal` agree with it.
pub(super) fn check_totals<T: Number>(claims: &Claims, noun: &str, value: &T) -> Result<Amount> {
    let stated = claims.required(noun)?;
    check_equal(&stated, value, || format!("the {noun}"))?;
    let (is_optimal, stated_gap) = (claims.is_optimal()?, claims.optional("gap")?);
    let Some(claim) = claims.optional("upper_bound")? else {
        if is_optimal || stated_gap.is_some() {
            return Err(stated.refute("a gap or an optimum is claimed with no upper_bound"));
        }
        return Ok(Amount::of(value));
    };
    let exact_bound = claim.exact.as_ref().filter(|_| T::EXACT).map(T::from_rational);
    let slack = if exact_bound.is_some() { 0.0 } else { TOLERANCE };
    let bound = exact_bound.unwrap_or_else(|| T::from_finite(claim.float));
    let true_gap = gap(value, &bound);
    if !is_close(claim.float, bound.to_float()) {
        return Err(claim.refute("upper_bound and upper_bound_exact differ"));
    }
    if value.clone() - &bound > T::from_finite(slack) * value.abs() {
        let (bound, value) = (Amount::of(&bound), Amount::of(value));
        return Err(claim.refute(format_args!("the bound {bound} is below the {noun} {value}")));
    }
    if is_optimal && true_gap > T::from_finite(slack * (1.0 + 1e-6)) {
        let gap = Amount::of(&true_gap);
        return Err(claim.refute(format_args!("an optimum is claimed, but the gap is {gap}")));
    }
    if let Some(claim) = stated_gap {
        if (claim.float - true_gap.to_float()).abs() > TOLERANCE {
            return Err(mismatch(&claim, "the gap", &claim.float, &true_gap.to_float()));
        }
        check_twin(&claim, &true_gap, || "the gap".into())?;
    }
    Ok(Amount::of(value))
}

pub(super) fn check_equal<T: Number>(
    claim: &Claim,
    truth: &T,
    what: impl Fn() -> String,
) -> Result<()> {
    if !is_close(claim.float, truth.to_float()) {
        return Err(mismatch(claim, &what(), &claim.float, &(truth.to_float() + 0.0)));
    }
    check_twin(claim, truth, what)
}

fn check_twin<T: Number>(claim: &Claim, truth: &T, what: impl Fn() -> String) -> Result<()> {
    let Some(twin) = &claim.exact else { return Ok(()) };
    let agrees = match T::EXACT {
        true => T::from_rational(twin) == *truth,
        false => is_close(twin.to_float(), truth.to_float()),
    };
    if agrees { Ok(()) } else { Err(mismatch(claim, &what(), twin, truth)) }
}

fn mismatch(claim: &Claim, what: &str, stated: &dyn ToString, truth: &dyn ToString) -> Error {
    let [stated, truth] = [stated, truth].map(|number| clipped(&number.to_string(), 60));
    claim.refute(format_args!("{what} is {truth}, not {stated}"))
}

fn is_close(one: f64, other: f64) -> bool {
    one.is_finite()
        && other.is_finite()
        && (one - other).abs() <= TOLERANCE * one.abs().max(other.abs())
}
