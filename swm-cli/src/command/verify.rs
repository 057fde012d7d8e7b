//! `swm verify` and `swm abmp verify`: a result's claims against the definitions.

use std::io::Write;
use std::path::Path;

use abmp::Scheme;
use swm_core::{Allocation, BigRational, Number};

use super::outputs::Outputs;
use super::solve::gap;
use crate::args::{MatrixInput, Output, ProblemInput, Verify};
use crate::error::{Error, Result};
use crate::explain::{explain, explain_matrix};
use crate::read::result::{Claim, Claims};
use crate::read::source::{Source, file_name};
use crate::read::{NamedInstance, NamedProblem};
use crate::text::{clipped, printable};
use crate::write::{Amount, Reading, summary};

/// The relative error that a float may have from rounding, and the largest gap of an optimum.
const TOLERANCE: f64 = 1e-9;

/// What was read, the name of the value, and the value as recomputed.
type Verdict = (Reading, &'static str, Amount);

pub(super) fn problem(args: &Verify<ProblemInput>) -> Result<()> {
    fn check<T: Number>(input: &ProblemInput, claims: &Claims) -> Result<Verdict> {
        let (input, reading) = input.read::<T>()?;
        let held = read_allocation(claims, &input)?;
        for (agent, (claim, value)) in held.claims.iter().zip(&held.values).enumerate() {
            if let Some(claim) = claim {
                check_equal(claim, value, || {
                    format!("the value of {}", input.agents.mention(agent))
                })?;
            }
        }
        let welfare = input.problem.welfare(&held.allocation).map_err(Error::new)?;
        Ok((reading, "welfare", check_totals(claims, "welfare", &welfare)?))
    }
    verify(&args.result, &args.output, args.input.paths(), |claims| {
        let exact = args.input.rational || claims.are_exact();
        (if exact { check::<BigRational> } else { check::<f64> })(&args.input, claims)
    })
}

pub(super) fn matrix(args: &Verify<MatrixInput>) -> Result<()> {
    fn check<T: Number>(input: &MatrixInput, claims: &Claims) -> Result<Verdict> {
        let (input, reading) = input.read::<T>()?;
        let scheme = read_scheme(claims, &input)?;
        let value = input.instance.partition_value(&scheme).map_err(Error::new)?;
        Ok((reading, "value", check_totals(claims, "value", &value)?))
    }
    verify(&args.result, &args.output, args.input.paths(), |claims| {
        let exact = args.input.rational || claims.are_exact();
        (if exact { check::<BigRational> } else { check::<f64> })(&args.input, claims)
    })
}

fn verify<'a>(
    result: &'a Path,
    output: &Output,
    mut inputs: Vec<&'a Path>,
    check: impl FnOnce(&Claims) -> Result<Verdict>,
) -> Result<()> {
    inputs.push(result);
    let outputs = Outputs::of_answer(output, &inputs)?;
    let (reading, noun, value) =
        match Source::with(result, None, |source| check(&Claims::read(source)?)) {
            Err(error) if error.refutes() => {
                outputs.write_answer(
                    |document| {
                        document.field("verified", false)?;
                        document.field("cause", error.to_string())
                    },
                    |_| Ok(()),
                )?;
                return Err(error);
            }
            verdict => verdict?,
        };
    outputs.write_answer(
        |document| {
            document.field("verified", true)?;
            document.amount(noun, Some(&value), value.exact.is_some())
        },
        |out| {
            summary::reading(&reading, out)?;
            let file = file_name(result);
            writeln!(out, "Verified {}: feasible, with {noun} {value}.", printable(&file))
        },
    )
}

/// A feasible allocation from a result, with each agent's true and claimed value.
pub(super) struct Held<'a, T> {
    pub(super) allocation: Allocation,
    values: Vec<T>,
    claims: Vec<Option<Claim<'a>>>,
}

pub(super) fn read_allocation<'a, T: Number>(
    claims: &Claims<'a>,
    input: &NamedProblem<T>,
) -> Result<Held<'a, T>> {
    let (allocation, claims) = claims.allocation(&input.agents, &input.items)?;
    let values = input.problem.values(&allocation);
    let values = values.map_err(|fault| explain(&fault, &input.agents, &input.items))?;
    Ok(Held { allocation, values, claims })
}

pub(super) fn read_scheme<T: Number>(claims: &Claims, input: &NamedInstance<T>) -> Result<Scheme> {
    Scheme::new(&input.instance, claims.scheme(&input.rows, &input.columns)?)
        .map_err(|fault| explain_matrix(&fault, &input.rows, &input.columns).refuting())
}

/// Checks the value, and that the bound, the gap and `optimal` agree with it.
fn check_totals<T: Number>(claims: &Claims, noun: &str, value: &T) -> Result<Amount> {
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
    if value.clone() - &bound > T::from_finite(slack) * value {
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

fn check_equal<T: Number>(claim: &Claim, truth: &T, what: impl Fn() -> String) -> Result<()> {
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
