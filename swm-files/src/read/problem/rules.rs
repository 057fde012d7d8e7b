//! From all that was read, and the options, to a problem.

use swm_core::{Agent, Allocation, Limit, Number, Objective, Problem};

use super::joint;
use super::market::{Bidder, Market};
use crate::error::{Result, error};
use crate::named::NamedProblem;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Curve, Layout, Options, Range, Role};
use crate::ranks::Ranks;
use crate::scores::Scores;
use crate::{limits, number};

pub(super) fn build<T: Number>(
    mut market: Market<T>,
    options: &Options,
    notes: &mut Notes,
) -> Result<NamedProblem<T>> {
    let are_choices = options.layout == Some(Layout::Choices);
    let minimizes = options.counts_costs();
    let per_agent = options.per_agent.or(are_choices.then_some(Range { least: 1, most: Some(1) }));
    for (range, is_even, what) in [
        (per_agent, options.has_even_agents, "items for an agent"),
        (options.per_item, options.has_even_items, "agents for an item"),
    ] {
        let shown =
            |range: Range| if is_even { "as even as can be".into() } else { range.to_string() };
        range.inspect(|&range| notes.role(format_args!("{what}: {}", shown(range))));
    }
    let groups = groups(&market, options.per_group, notes)?;
    let terms = Terms::new(&market, options, per_agent, minimizes, notes)?;
    let is_yes_or_no =
        !minimizes && !are_choices && options.meanings.is_empty() && is_yes_or_no(&market);
    let builder = joint::add(Problem::builder(market.items.len()), &market, options, notes)?;
    let ranks = Ranks::new(market.bidders.iter_mut().map(|it| std::mem::take(&mut it.ranks)));
    let Market { agents: names, items, bidders, goods, .. } = market;
    let agent = |(position, bidder)| {
        terms.agent(bidder, &items).map_err(|error| error.at(names.mention(position)))
    };
    let agents = bidders.into_iter().enumerate().map(agent).collect::<Result<Vec<_>>>()?;
    let counts = goods.iter().map(|good| match good.count.within(options.per_item) {
        Range { least, most: None } if options.per_item.is_some() => {
            (least, least.max(agents.len()))
        }
        Range { least, most } => (least, most.unwrap_or(1)),
    });
    let (minimums, supplies): (Vec<usize>, Vec<usize>) = counts.unzip();
    let builder = builder
        .with_objective(options.objective.unwrap_or_default())
        .with_minimums(minimums)
        .with_supplies(supplies)
        .with_agents(agents);
    let builder = groups.into_iter().fold(builder, |builder, limit| builder.with_limit(limit));
    let named = NamedProblem::built(builder.build(), names, items)?;
    // Only rules make anyone take anything at a cost, so the empty allocation must break one.
    let nothing = Allocation::new(vec![Vec::new(); named.agents.len()]);
    let is_compelled = (minimizes || is_yes_or_no) && named.problem.values(&nothing).is_err();
    if minimizes && !is_compelled && !options.optional.is_empty() {
        return Err(error!(
            "--optional lets everyone go without, so the least cost is that of nothing"
        )
        .hint(
            "Keep a minimum on the side that is not optional, or give values in place of costs",
        ));
    }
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
    Ok(NamedProblem { minimizes, ranks, is_table: true, ..named })
}

/// Whether the cells are 0 and 1, with both among them.
fn is_yes_or_no<T: Number>(market: &Market<T>) -> bool {
    let values = || market.bidders.iter().flat_map(|it| &it.offers).map(|it| it.1.to_float());
    values().all(|it| it == 0.0 || it == 1.0)
        && [0.0, 1.0].iter().all(|&bit| values().any(|it| it == bit))
}

fn groups<T: Number>(
    market: &Market<T>,
    range: Option<Range>,
    notes: &mut Notes,
) -> Result<Vec<Limit<T>>> {
    let Some(range) = range else {
        if !market.item_groups.is_empty() {
            notes.warn("the items' groups have no effect without --per-group");
        }
        return Ok(Vec::new());
    };
    if market.item_groups.is_empty() {
        return Err(error!("--per-group needs the items' groups")
            .hint("Give them in a column \"group\" of --items FILE"));
    }
    notes.role(format_args!("items of one group for an agent: {range}"));
    market.item_groups.doubt(notes);
    let limit = |(name, members)| {
        let ([least, most], limit) = (range.ends(), Limit::of_items(members).with_name(name));
        most.into_iter().fold(least.into_iter().fold(limit, Limit::with_least), Limit::with_most)
    };
    Ok(market.item_groups.iter().map(limit).collect())
}

/// What holds for every agent.
struct Terms<T: Number> {
    per_agent: Option<Range>,
    are_optional: bool,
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
        let is_nash = options.objective == Some(Objective::Nash);
        if minimizes && is_nash && any(|it| it.offers.iter().any(|it| it.1 > T::zero())) {
            return Err(error!("the objective nash takes no costs").hint(
                "Use max-min or leximin, or leave out --minimize. If the cells are ranks, give them points, as in --map 1=3 --map 2=2 --map 3=1",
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
        let are_optional = options.optional.contains(&Role::Agent);
        Ok(Self {
            per_agent,
            are_optional,
            minimizes,
            fill,
            curve: options.curve,
            sizes,
            are_all_sized,
            room,
        })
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
        let Range { least, most } = bidder.count.within(self.per_agent);
        let mut agent = scores
            .with_budget(bidder.budget)
            .open_agent(offers)?
            .with_minimum(least)
            .with_forbidden(bidder.forbidden)
            .with_required(bidder.required);
        agent = most.into_iter().fold(agent, Agent::with_capacity);
        agent = allowed.into_iter().fold(agent, Agent::with_allowed);
        agent = bidder.entitlement.into_iter().fold(agent, Agent::with_entitlement);
        if bidder.is_optional.unwrap_or(self.are_optional) {
            agent = agent.optional();
        }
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
