//! What a result says of the quotas, and of what stayed closed.

use swm_core::{Allocation, Number};

use super::totals::Truth;
use crate::error::Result;
use crate::fullness::{Closed, QuotaLoad};
use crate::named::NamedProblem;
use crate::read::json::claims::{Claims, QuotaTotal};
use crate::text::quoted;

pub(super) fn check<T: Number>(
    claims: &Claims,
    input: &NamedProblem<T>,
    allocation: &Allocation,
) -> Result<()> {
    claims.check_closed(Closed::of(&input.problem, allocation).names(input))?;
    let quotas = input.problem.quotas();
    for (position, totals) in claims.quotas(quotas.len(), &input.items)? {
        let load = QuotaLoad::new(position, &quotas[position], allocation);
        let total_of = |item: usize| {
            let found = load.item_totals.binary_search_by_key(&item, |entry| entry.0);
            found.map_or(T::zero(), |at| load.item_totals[at].1.clone())
        };
        for QuotaTotal { item, total } in totals {
            Truth::of(item.map_or(load.total.clone(), total_of)).check(Some(&total), || {
                let name = load.quota.name().map_or_else(|| position.to_string(), quoted);
                let place = item.map(|item| format!(" for {}", input.items.mention(item)));
                format!("the total of quota {name}{}", place.unwrap_or_default())
            })?;
        }
    }
    Ok(())
}
