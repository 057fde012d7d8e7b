//! From all that was read, and the options, to a problem.

use foldhash::HashMap;
use swm_core::{Agent, Limit, Number, Problem};

use super::market::{Bidder, Count, Market};
use crate::error::{Result, error};
use crate::named::NamedProblem;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Curve, Layout, Options, Range};
use crate::scores::Scores;
use crate::text::quoted;
use crate::{limits, number};

pub(super) fn build<T: Number>(
    market: Market<T>,
    options: &Options,
    notes: &mut Notes,
) -> Result<NamedProblem<T>> {
    let are_choices = options.layout == Some(Layout::Choices);
    let minimizes = options.counts_costs();
    let per_agent = options.per_agent.or(are_choices.then_some(Range { least: 1, most: Some(1) }));
    for (range, what) in
        [(per_agent, "items for an agent"), (options.per_item, "agents for an item")]
    {
        range.inspect(|range| notes.role(format_args!("{what}: {range}")));
    }
    let groups = groups(&market, options.per_group, notes)?;
    let terms = Terms::new(&market, options, per_agent, minimizes, notes)?;
    let is_yes_or_no =
        !minimizes && !are_choices && options.meanings.is_empty() && is_yes_or_no(&market);
    let Market { agents: names, items, bidders, goods, .. } = market;
    let agent = |(position, bidder)| {
        terms.agent(bidder, &items).map_err(|error| error.at(names.mention(position)))
    };
    let agents = bidders.into_iter().enumerate().map(agent).collect::<Result<Vec<_>>>()?;
    let counts = goods.iter().map(|good| match resolve(good.count, options.per_item) {
        (least, None) if options.per_item.is_some() => (least, least.max(agents.len())),
        (least, most) => (least, most.unwrap_or(1)),
    });
    let (minimums, supplies): (Vec<usize>, Vec<usize>) = counts.unzip();
    let is_compelled = minimums.iter().any(|&least| least > 0)
        || agents.iter().any(|agent| agent.minimum() > 0 || !agent.required().is_empty())
        || options.per_group.is_some_and(|range| range.least > 0);
    if minimizes && !is_compelled {
        return Err(error!(
            "no minimum makes anyone take anything, so the least cost is that of nothing"
        )
        .advise("To serve every agent, pass", "--per-agent 1")
        .advise("To give out every item, pass", "--per-item 1"));
    }
    if is_yes_or_no && is_compelled {
        notes.suggest(
            "a minimum can force a pair of value 0, which here may mean no",
            "--map 0=forbid",
        );
    }
    let builder = Problem::builder(items.len())
        .with_objective(options.objective.unwrap_or_default())
        .with_minimums(minimums)
        .with_supplies(supplies)
        .with_agents(agents);
    let builder = groups.into_iter().fold(builder, |builder, limit| builder.with_limit(limit));
    Ok(NamedProblem { minimizes, ..NamedProblem::built(builder.build(), names, items)? })
}

/// Whether the cells are 0 and 1, with both among them.
fn is_yes_or_no<T: Number>(market: &Market<T>) -> bool {
    let values = || market.bidders.iter().flat_map(|it| &it.offers).map(|it| it.1.to_float());
    values().all(|it| it == 0.0 || it == 1.0)
        && [0.0, 1.0].iter().all(|&bit| values().any(|it| it == bit))
}

/// The least and the most. An option's end gives way to the other end that a file states.
fn resolve(stated: Count, range: Option<Range>) -> (usize, Option<usize>) {
    let range = range.unwrap_or_default();
    let least = stated.least.unwrap_or(range.least.min(stated.most.unwrap_or(usize::MAX)));
    (least, stated.most.or(range.most.map(|most| most.max(least))))
}

fn groups<T: Number>(
    market: &Market<T>,
    range: Option<Range>,
    notes: &mut Notes,
) -> Result<Vec<Limit<T>>> {
    let Some(range) = range else {
        if !market.members.is_empty() {
            notes.warn("the items' groups have no effect without --per-group");
        }
        return Ok(Vec::new());
    };
    if market.members.is_empty() {
        return Err(error!("--per-group needs the items' groups")
            .hint("Give them in a column \"group\" of --items FILE"));
    }
    notes.role(format_args!("items of one group for an agent: {range}"));
    doubt_lists(&market.groups, notes);
    let limit = |(name, members): (&str, &Vec<usize>)| {
        let mut members = members.clone();
        members.sort_unstable();
        members.dedup();
        let limit = Limit::of_items(members).with_name(name);
        let limit = range
            .most
            .into_iter()
            .fold(limit, |limit, most| limit.with_most(T::from_finite(most as f64)));
        if range.least > 0 || range.most.is_none() {
            limit.with_least(T::from_finite(range.least as f64))
        } else {
            limit
        }
    };
    Ok(market.groups.given().zip(&market.members).map(limit).collect())
}

/// Warns of a group such as `Mon, Wed` that has a part in common with another.
fn doubt_lists(groups: &Names, notes: &mut Notes) {
    let mut first_with = HashMap::default();
    for name in groups.given() {
        let parts = name.split([',', '/', '+', '&']).flat_map(|part| part.split(" and "));
        for part in parts.map(str::trim).filter(|part| !part.is_empty()) {
            let other = *first_with.entry(part).or_insert(name);
            if other != name {
                let [other, name, part] = [other, name, part].map(quoted);
                return notes.warn(format_args!(
                    "{other} and {name} are read as two groups, though both have {part}; if a cell lists groups, put \";\" between them"
                ));
            }
        }
    }
}

/// What holds for every agent.
struct Terms<T: Number> {
    per_agent: Option<Range>,
    minimizes: bool,
    fill: Option<T>,
    curve: Option<Curve>,
    sizes: Vec<Option<T>>,
    are_all_sized: bool,
    /// The same sizes, stored once for all the agents that have none of their own.
    room: Limit<T>,
}

impl<T: Number> Terms<T> {
    fn new(
        market: &Market<T>,
        options: &Options,
        per_agent: Option<Range>,
        minimizes: bool,
        notes: &mut Notes,
    ) -> Result<Self> {
        let any = |has: fn(&Bidder<T>) -> bool| market.bidders.iter().any(has);
        if minimizes && (options.curve.is_some() || any(|bidder| bidder.budget.is_some())) {
            return Err(error!("a budget or a --curve applies to values, and these are costs")
                .hint("To cap what an agent's items add up to, give them a size and it a room"));
        }
        if minimizes && options.is_fair() && any(|it| it.offers.iter().any(|it| it.1 > T::zero())) {
            return Err(error!("the objectives nash and max-min take no costs").hint(
                "Leave out --minimize. If the cells are ranks, give them points, as in --map 1=3 --map 2=2 --map 3=1",
            ));
        }
        if T::EXACT && options.curve.is_some() {
            return Err(error!("--curve has irrational values").hint("Solve it without --rational"));
        }
        let sizes: Vec<Option<T>> = market.goods.iter().map(|good| good.size.clone()).collect();
        let has_sizes = any(|bidder| !bidder.sizes.is_empty()) || sizes.iter().any(Option::is_some);
        if has_sizes && !any(|bidder| bidder.room.is_some()) {
            notes.warn("the sizes have no effect, as no agent has a room");
        }
        let fill = options.fill.as_deref().map(number::signed::<T>).transpose()?;
        if fill.as_ref().is_some_and(|fill| !fill.is_zero()) {
            limits::CELLS
                .of("pairs to fill")
                .check(market.agents.len().saturating_mul(market.items.len()))?;
        }
        let room = Limit::of_sizes(
            sizes.iter().enumerate().filter_map(|(item, size)| Some((item, size.clone()?))),
        );
        let are_all_sized = sizes.iter().all(Option::is_some);
        Ok(Self { per_agent, minimizes, fill, curve: options.curve, sizes, are_all_sized, room })
    }

    fn agent(&self, mut bidder: Bidder<T>, items: &Names) -> Result<Agent<T>> {
        let mut offers = std::mem::take(&mut bidder.offers);
        offers.sort_unstable_by_key(|offer| offer.0);
        let is_partial = self.fill.is_none() && offers.len() < items.len();
        let allowed = is_partial.then(|| offers.iter().map(|offer| offer.0).collect::<Vec<_>>());
        let is_closed = |item: &&usize| {
            allowed.as_ref().is_some_and(|all| all.binary_search(item).is_err())
                && !bidder.forbidden.contains(item)
        };
        if let Some(&item) = bidder.required.iter().find(is_closed) {
            return Err(error!(
                "{} is required of it, but the pair has no value",
                items.mention(item)
            )
            .hint("Give it one, or pass --fill 0"));
        }
        if let Some(fill) = self.fill.as_ref().filter(|fill| !fill.is_zero()) {
            let mut stated = offers.into_iter().peekable();
            let offer = |item| {
                stated.next_if(|offer| offer.0 == item).unwrap_or_else(|| (item, fill.clone()))
            };
            offers = (0..items.len()).map(offer).collect();
        }
        let curve = self.curve.map(|curve| match curve {
            Curve::Sqrt => swm_valuations::Curve::Sqrt,
            Curve::Log1p => swm_valuations::Curve::Log1p,
        });
        let scores = Scores::new(items.len()).minimizing(self.minimizes).with_curve(curve);
        let (least, most) = resolve(bidder.count, self.per_agent);
        let mut agent = scores
            .with_budget(bidder.budget)
            .open_agent(offers)?
            .with_minimum(least)
            .with_forbidden(bidder.forbidden)
            .with_required(bidder.required);
        agent = most.into_iter().fold(agent, Agent::with_capacity);
        agent = allowed.into_iter().fold(agent, Agent::with_allowed);
        agent = bidder.entitlement.into_iter().fold(agent, Agent::with_entitlement);
        let Some(room) = bidder.room else { return Ok(agent) };
        let limit = self.sizes(&agent, bidder.sizes, items)?;
        Ok(agent.with_limit(limit.with_name("room").with_most(room)))
    }

    /// The agent's `own` sizes, and else the items'. All that it may take must have one.
    fn sizes(&self, agent: &Agent<T>, mut own: Vec<(usize, T)>, items: &Names) -> Result<Limit<T>> {
        if own.is_empty() && self.are_all_sized {
            return Ok(self.room.clone());
        }
        own.sort_by_key(|size| size.0);
        let size = |item: usize| match own.binary_search_by_key(&item, |size| size.0) {
            Ok(at) => Ok((item, &own[at].1)),
            Err(_) => self.sizes[item].as_ref().map(|size| (item, size)).ok_or_else(|| {
                error!("it has a room, but {} has no size", items.mention(item))
                    .hint("Give sizes in a column \"size\"")
            }),
        };
        let open = (0..agent.allowed().map_or(items.len(), <[usize]>::len))
            .map(|at| agent.allowed().map_or(at, |all| all[at]));
        let sizes =
            open.filter(|&item| agent.may_take(item)).map(size).collect::<Result<Vec<_>>>()?;
        if own.is_empty() {
            return Ok(self.room.clone());
        }
        Ok(Limit::of_sizes(sizes.into_iter().map(|(item, size)| (item, size.clone()))))
    }
}
