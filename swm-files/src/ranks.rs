//! Where values are ranks: which choice of an agent each item is, and how many got each.

use swm_core::{Agent, Allocation, Number, Problem};

/// For each agent, the items that it ranks, in their order, each with its rank from 0.
#[derive(Clone, Debug)]
pub(crate) struct Ranks(Vec<Vec<(usize, usize)>>);

impl Ranks {
    /// `None` unless some agent has a second choice.
    pub(crate) fn new(lists: impl Iterator<Item = Vec<(usize, usize)>>) -> Option<Self> {
        let mut lists = Vec::from_iter(lists);
        lists.iter_mut().for_each(|list| list.sort_unstable());
        lists.iter().flatten().any(|&(_, rank)| rank > 0).then_some(Self(lists))
    }

    /// The ranks of a problem in which each agent has no values, and costs that are a [`ranking`].
    pub(crate) fn of_costs<T: Number>(problem: &Problem<T>) -> Option<Self> {
        let ranked = |agent: &Agent<T>| {
            let all = || (0..problem.item_count()).collect();
            let mut open: Vec<usize> = agent.allowed().map_or_else(all, <[usize]>::to_vec);
            open.retain(|&item| agent.may_take(item));
            let ranks = ranking(open.iter().map(|&item| (item, agent.cost(&[item]).to_float())))?;
            agent.valuation().value(&open).is_zero().then_some(ranks)
        };
        Self::new(problem.agents().iter().map(ranked).collect::<Option<Vec<_>>>()?.into_iter())
    }

    /// How many assigned pairs are a first choice, a second, and so on, each under its name. The
    /// first three are always there, if anyone has so many.
    pub(crate) fn tally(&self, allocation: &Allocation) -> Vec<(&'static str, usize)> {
        const NAMES: [&str; 11] =
            ["1st", "2nd", "3rd", "4th", "5th", "6th", "7th", "8th", "9th", "10th", "later"];
        const ALWAYS: usize = 3;
        let (mut counts, mut unranked) = (NAMES.map(|name| (name, 0)), 0);
        for (list, bundle) in self.0.iter().zip(allocation.bundles()) {
            for item in bundle {
                match list.binary_search_by_key(item, |entry| entry.0) {
                    Ok(at) => counts[list[at].1.min(NAMES.len() - 1)].1 += 1,
                    Err(_) => unranked += 1,
                }
            }
        }
        let longest = self.0.iter().flatten().map(|&(_, rank)| rank.min(ALWAYS - 1) + 1).max();
        let used = counts.iter().rposition(|&(_, count)| count > 0).map(|last| last + 1);
        let shown = counts.into_iter().take(longest.max(used).unwrap_or(0));
        shown.chain((unranked > 0).then_some(("not chosen", unranked))).collect()
    }
}

/// Each item's rank from 0, if the `costs` count up from 1, perhaps with ties.
pub(crate) fn ranking(costs: impl Iterator<Item = (usize, f64)>) -> Option<Vec<(usize, usize)>> {
    let rank = |(item, cost): (usize, f64)| {
        (cost >= 1.0 && cost.fract() == 0.0).then(|| (item, cost as usize - 1))
    };
    let mut ranks: Vec<_> = costs.map(rank).collect::<Option<_>>()?;
    ranks.sort_unstable_by_key(|&(_, rank)| rank);
    ranks.iter().enumerate().all(|(better, &(_, rank))| rank <= better).then_some(ranks)
}
