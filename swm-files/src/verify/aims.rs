//! What a result says of the aims before its objective, and whether its prices prove its bound.

use swm_core::{Allocation, Constraint, Multiplier, Number, Objective};

use crate::error::Result;
use crate::named::NamedProblem;
use crate::read::json::claims::Claims;
use crate::read::json::node::Node;

/// Refutes a wrong `short` or `dropped`, if `input` has those aims.
pub(super) fn check<T: Number>(
    claims: &Claims,
    input: &NamedProblem<T>,
    allocation: &Allocation,
) -> Result<()> {
    if let Some(list) = claims.node("short") {
        let entry = |node: Node| {
            let entry = node.object()?;
            let names =
                if entry.optional("agent").is_some() { &input.agents } else { &input.items };
            let position = entry.required(names.noun)?.position(names)?;
            Ok((names.noun, position, entry.required("missing")?.whole()?))
        };
        let mut stated = list.list()?.map(entry).collect::<Result<Vec<_>>>()?;
        stated.sort_unstable();
        let truth = input.short(allocation).into_iter().map(|(names, at, by)| (names.noun, at, by));
        if !truth.eq(stated) {
            return Err(list
                .error("\"short\" is not the list of the minimums that are missed")
                .refuting());
        }
    }
    match claims.node("dropped").zip(input.changes(allocation)) {
        Some((node, (dropped, _))) if node.whole()? != dropped => {
            Err(node.error(format_args!("the count of dropped pairs is {dropped}")).refuting())
        }
        _ => Ok(()),
    }
}

/// Why the result's bound was not checked, or `None` if it follows from the result's prices.
pub(super) fn unchecked<T: Number>(
    claims: &Claims,
    input: &NamedProblem<T>,
) -> Result<Option<&'static str>> {
    let problem = input.problem();
    let Some(claim) = claims.optional("upper_bound")? else {
        return Ok(Some("the result has none"));
    };
    let is_additive =
        problem.agents().iter().all(|own| own.valuation().additive_values().is_some());
    if problem.objective() != Objective::Sum || !is_additive {
        return Ok(Some("that takes additive values under the sum"));
    }
    let Some(prices) = claims.node("prices") else { return Ok(Some("the result has no prices")) };
    // Prices that cannot be read prove nothing, and make no other claim false.
    let prices =
        prices.list().and_then(|list| list.map(Node::signed::<f64>).collect::<Result<Vec<_>>>());
    let (Ok(prices), Ok(multipliers)) = (prices, multipliers(claims, input)) else {
        return Ok(Some("the result's prices cannot be read"));
    };
    let exact = claim.exact.as_ref().filter(|_| T::EXACT).map(T::from_rational);
    let bound = exact.unwrap_or_else(|| T::from_finite(claim.float));
    Ok((!problem.check_bound(&bound, &prices, &multipliers))
        .then_some("it does not follow from the result's prices"))
}

fn multipliers<T: Number>(claims: &Claims, input: &NamedProblem<T>) -> Result<Vec<Multiplier>> {
    let entry = |node: Node| {
        let entry = node.object()?;
        let constraint = match entry.optional("quota") {
            Some(quota) => {
                let item = entry.optional("item").map(|item| item.position(&input.items));
                Constraint::Quota { quota: quota.whole()?, item: item.transpose()? }
            }
            None => {
                let agent = entry.required("agent")?.position(&input.agents)?;
                Constraint::Limit { agent, limit: entry.required("limit")?.whole()? }
            }
        };
        Ok(Multiplier::new(constraint, entry.required("price")?.signed()?))
    };
    claims.node("multipliers").map_or(Ok(Vec::new()), |list| list.list()?.map(entry).collect())
}
