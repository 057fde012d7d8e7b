//! The rules over several agents, as the options and the side files state them.

use swm_core::{Number, ProblemBuilder, Quota};

use super::market::Market;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Options, Range, Role};
use crate::text::{counted, listed, quoted};

/// The most names in a quota's name, or in a warning.
const FEW: usize = 5;

/// A builder with the quotas, the optional items and the agents that stay together.
pub(super) fn add<T: Number>(
    builder: ProblemBuilder<T>,
    market: &Market<T>,
    options: &Options,
    notes: &mut Notes,
) -> Result<ProblemBuilder<T>> {
    let quotas = [pools(market, options, notes)?, mix(market, options.mix, notes)?, apart(market)];
    let builder = quotas.into_iter().flatten().fold(builder, ProblemBuilder::with_quota);
    let builder = market.together.iter().cloned().fold(builder, ProblemBuilder::with_together);
    for side in [Role::Agent, Role::Item].iter().filter(|side| options.optional.contains(side)) {
        notes.role(format_args!("{side}s are optional"));
    }
    let is_optional = |&item: &usize| {
        market.goods[item].is_optional.unwrap_or(options.optional.contains(&Role::Item))
    };
    Ok(builder.with_optional_items((0..market.goods.len()).filter(is_optional)))
}

/// A quota on the pairs in each pool.
fn pools<T: Number>(
    market: &Market<T>,
    options: &Options,
    notes: &mut Notes,
) -> Result<Vec<Quota<T>>> {
    if !options.bounds_pools() {
        if !market.pools.is_empty() {
            notes.warn("the items' pools have no effect without --per-pool or --pools");
        }
        return Ok(Vec::new());
    }
    require_pools(market)?;
    options.per_pool.inspect(|range| notes.role(format_args!("pairs in one pool: {range}")));
    market.pools.doubt(notes);
    let (mut quotas, mut unbounded) = (Vec::new(), Vec::new());
    for (pool, (name, items)) in market.pools.iter().enumerate() {
        let stated = market.pool_counts.get(pool).copied().unwrap_or_default();
        match stated.within(options.per_pool) {
            Range { least, most: Some(most) } if least > most => {
                let pool = market.pools.names.mention(pool);
                return Err(error!(
                    "{pool} has a minimum of {least}, above its capacity of {most}"
                ));
            }
            Range { least: 0, most: None } if options.per_pool.is_none() => unbounded.push(name),
            range => quotas.push(bounded(Quota::of_items(items).with_name(name), range)),
        }
    }
    if !unbounded.is_empty() {
        let count = counted(unbounded.len(), "pool");
        let names = listed(unbounded.into_iter().map(quoted), FEW);
        notes.warn(format_args!("--pools gives no number for {count}, and so no limit: {names}"));
    }
    Ok(quotas)
}

pub(super) fn require_pools<T>(market: &Market<T>) -> Result<()> {
    if market.pools.is_empty() {
        return Err(error!("--per-pool and --pools need the items' pools").hint(
            "Give them in a column \"pool\" of --items FILE, or name it with --column pool=HEADING",
        ));
    }
    Ok(())
}

/// For each group of agents, a quota on how many of them an item gets.
fn mix<T: Number>(
    market: &Market<T>,
    range: Option<Range>,
    notes: &mut Notes,
) -> Result<Vec<Quota<T>>> {
    let groups = &market.agent_groups;
    let Some(range) = range else {
        if !groups.is_empty() {
            notes.warn("the agents' groups have no effect without --mix");
        }
        return Ok(Vec::new());
    };
    if groups.is_empty() {
        return Err(error!("--mix needs the agents' groups").hint(
            "Give them in a column \"group\" of --agents FILE, or name it with --column group=HEADING",
        ));
    }
    notes.role(format_args!("agents of one group for an item: {range}"));
    groups.doubt(notes);
    Ok(groups.iter().map(|(name, agents)| for_each_item(name, agents, range)).collect())
}

fn apart<T: Number>(market: &Market<T>) -> Vec<Quota<T>> {
    let quota = |agents: &Vec<usize>| {
        let name = format!("apart: {}", market.agents.shown(agents, FEW));
        for_each_item(&name, agents.iter().copied(), Range { least: 0, most: Some(1) })
    };
    market.apart.iter().map(quota).collect()
}

fn for_each_item<T: Number>(
    name: &str,
    agents: impl Iterator<Item = usize>,
    range: Range,
) -> Quota<T> {
    bounded(Quota::of_all_items().with_agents(agents).for_each_item().with_name(name), range)
}

fn bounded<T: Number>(quota: Quota<T>, range: Range) -> Quota<T> {
    let [least, most] = range.ends();
    most.into_iter().fold(least.into_iter().fold(quota, Quota::with_least), Quota::with_most)
}
