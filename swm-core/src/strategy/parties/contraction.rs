//! The problem in which each party is one agent.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::valuation::PartyValuation;
use crate::model::Amounts;
use crate::{Agent, Allocation, Error, Limit, NoAllocation, Number, Problem, Quota, Result};

pub(super) struct Contraction<T: Number> {
    pub(super) problem: Problem<T>,
    /// The members of each of its agents. An agent in no party is a party of one.
    parties: Vec<Vec<usize>>,
    /// The party of each agent of the original.
    party_of: Vec<usize>,
}

impl<T: Number> Contraction<T> {
    pub(super) fn new(original: &Problem<T>) -> Result<Self> {
        let mut parties = original.together().to_vec();
        let mut party_of = vec![usize::MAX; original.agents().len()];
        for (party, members) in parties.iter().enumerate() {
            members.iter().for_each(|&agent| party_of[agent] = party);
        }
        for (agent, party) in party_of.iter_mut().enumerate().filter(|(_, own)| **own == usize::MAX)
        {
            *party = parties.len();
            parties.push(vec![agent]);
        }
        let agents: Vec<_> =
            parties.iter().map(|own| merged(original, own)).collect::<Result<_>>()?;
        let heads = parties.iter().map(|members| T::from_finite(members.len() as f64));
        let heads = Arc::new(Amounts::new(heads.enumerate()));
        let reweighed = |quota: &Quota<T>| {
            let mut quota = quota.clone();
            let own = quota.weights.as_ref().map(|weights| {
                let terms = weights.iter().map(|(agent, weight)| (party_of[agent], weight));
                Arc::new(Amounts::new(sums(terms)))
            });
            quota.weights = Some(own.unwrap_or_else(|| heads.clone()));
            quota
        };
        // The counts of parties stay as a relaxation, for the flow to keep.
        let largest = parties.iter().map(Vec::len).max().unwrap_or(1);
        let builder = Problem::builder(original.item_count())
            .with_agents(agents)
            .with_supplies(original.supplies().iter().copied())
            .with_minimums(original.minimums().iter().map(|minimum| minimum.div_ceil(largest)))
            .with_optional_items(original.optional_items().iter().copied());
        let builder =
            original.limits().iter().cloned().fold(builder, |own, limit| own.with_limit(limit));
        let counts = head_counts(original);
        let quotas = original.quotas().iter().chain(&counts).map(reweighed);
        let problem = quotas.fold(builder, |own, quota| own.with_quota(quota)).build()?;
        Ok(Self { problem, parties, party_of })
    }

    pub(super) fn contract(&self, allocation: &Allocation) -> Allocation {
        Allocation::new(self.parties.iter().map(|own| allocation.bundles()[own[0]].clone()))
    }

    pub(super) fn expand(&self, allocation: &Allocation) -> Allocation {
        Allocation::new(self.party_of.iter().map(|&party| allocation.bundles()[party].clone()))
    }

    /// Puts an error about the contracted problem in the terms of the original.
    pub(super) fn translate(&self, original: &Problem<T>, error: Error) -> Error {
        match error {
            Error::FaultyValuation { agent, bundle, cause } => {
                let members = &self.parties[agent];
                let fault =
                    members.iter().find_map(|&own| original.gross_value(own, &bundle).err());
                fault.unwrap_or(Error::FaultyValuation { agent: members[0], bundle, cause })
            }
            Error::NoAllocation(cause) => {
                let mut quotas = match cause {
                    NoAllocation::Joint { quotas, limits } if limits.is_empty() => quotas,
                    _ => Vec::new(),
                };
                quotas.retain(|&quota| quota < original.quotas().len());
                NoAllocation::Joint { quotas, limits: Vec::new() }.into()
            }
            other => other,
        }
    }
}

/// The items' minimums and supplies, as quotas in which each agent counts.
fn head_counts<T: Number>(problem: &Problem<T>) -> Vec<Quota<T>> {
    let mut items_by_range: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (item, range) in problem.minimums().iter().zip(problem.supplies()).enumerate() {
        items_by_range.entry(range).or_default().push(item);
    }
    let count = |count: usize| T::from_finite(count as f64);
    let quota = |((&least, &most), items)| {
        Quota::of_items(items).for_each_item().with_least(count(least)).with_most(count(most))
    };
    items_by_range.into_iter().map(quota).collect()
}

/// One agent with the values, the costs and the rules of all the members.
fn merged<T: Number>(problem: &Problem<T>, members: &[usize]) -> Result<Agent<T>> {
    let all = || members.iter().map(|&member| &problem.agents()[member]);
    if let [only] = members {
        return Ok(problem.agents()[*only].clone());
    }
    let valuation = PartyValuation::new(all().map(|own| own.valuation.clone()).collect());
    let costs = all().flat_map(|own| &own.costs).flat_map(|costs| costs.iter());
    let mut party = Agent::new(valuation)
        .with_costs(sums(costs))
        .with_required(all().flat_map(Agent::required).copied())
        .with_forbidden(all().flat_map(Agent::forbidden).copied());
    if let Some(allowed) = all().find_map(Agent::allowed) {
        party = party
            .with_allowed(allowed.iter().copied().filter(|&j| all().all(|own| own.may_take(j))));
    }
    party = all().flat_map(Agent::limits).cloned().fold(party, Agent::with_limit);

    let may_be_empty = |&member: &usize| {
        let own = &problem.agents()[member];
        own.is_optional()
            || own.minimum() == 0 && !problem.limits_of(member).any(Limit::is_demanding)
    };
    if members.iter().all(may_be_empty) {
        party = party.optional();
    }
    let minimum = all().map(Agent::minimum).max().unwrap_or(0);
    let capacity = all().filter_map(Agent::capacity).min();
    let open = (0..problem.item_count()).filter(|&item| party.may_take(item));
    let open = party.allowed().map_or_else(|| open.take(minimum).count(), <[_]>::len);
    let fits = minimum <= open
        && capacity.is_none_or(|capacity| minimum.max(party.required().len()) <= capacity);
    if fits && party.required().iter().all(|&item| party.may_take(item)) {
        Ok(capacity.into_iter().fold(party.with_minimum(minimum), Agent::with_capacity))
    } else if party.may_close() {
        Ok(party.with_capacity(0))
    } else {
        Err(NoAllocation::Together { agents: members.to_vec() }.into())
    }
}

/// The sum of the terms of each key.
fn sums<'a, T: Number>(terms: impl Iterator<Item = (usize, &'a T)>) -> BTreeMap<usize, T> {
    let mut sums = BTreeMap::new();
    terms.for_each(|(key, term)| *sums.entry(key).or_insert_with(T::zero) += term);
    sums
}
