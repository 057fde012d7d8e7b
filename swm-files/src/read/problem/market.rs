//! All that a table and its side files say of the agents and the items.

use swm_core::Number;

use super::groups::Groups;
use crate::error::{Error, Result, error};
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::{Range, Role};
use crate::read::cells::Cell;
use crate::read::cells::notation::{Notation, is_missing, truth};
use crate::read::words;
use crate::text::quoted;

pub(super) struct Market<T> {
    pub(super) agents: Names,
    pub(super) items: Names,
    pub(super) bidders: Vec<Bidder<T>>,
    pub(super) goods: Vec<Good<T>>,
    pub(super) item_groups: Groups,
    pub(super) agent_groups: Groups,
    pub(super) pools: Groups,
    /// The pairs in each pool, if a file of pools was read.
    pub(super) pool_counts: Vec<Count>,
    /// Lists of agents that get the same items, and of those that share none.
    pub(super) together: Vec<Vec<usize>>,
    pub(super) apart: Vec<Vec<usize>>,
    /// The main table's headings over its agents and its items. Either may be empty.
    pub(super) headings: [String; 2],
    /// Whether the main table has only the names that its rows mention.
    pub(super) may_omit_names: bool,
}

/// To how many of the other side an agent or an item goes, where a file says so.
#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub(super) least: Option<usize>,
    pub(super) most: Option<usize>,
}

impl Count {
    /// Fills its gaps from an option, whose end gives way to the other end that is stated here.
    pub(super) fn within(self, range: Option<Range>) -> Range {
        let range = range.unwrap_or_default();
        let least = self.least.unwrap_or(range.least.min(self.most.unwrap_or(usize::MAX)));
        Range { least, most: self.most.or(range.most.map(|most| most.max(least))) }
    }
}

#[derive(Clone)]
pub(super) struct Bidder<T> {
    /// The cells' numbers, of either sign.
    pub(super) offers: Vec<(usize, T)>,
    /// Each offer's rank from 0, if the cells are ranks.
    pub(super) ranks: Vec<(usize, usize)>,
    /// The sizes that items have for this agent alone.
    pub(super) sizes: Vec<(usize, T)>,
    pub(super) forbidden: Vec<usize>,
    pub(super) required: Vec<usize>,
    pub(super) count: Count,
    pub(super) budget: Option<T>,
    pub(super) room: Option<T>,
    pub(super) entitlement: Option<T>,
    pub(super) is_optional: Option<bool>,
}

#[derive(Clone)]
pub(super) struct Good<T> {
    pub(super) count: Count,
    pub(super) size: Option<T>,
    pub(super) is_optional: Option<bool>,
}

impl<T: Number> Market<T> {
    pub(super) fn new(agents: Names, items: Names) -> Self {
        let mut market = Self {
            agents,
            items,
            bidders: Vec::new(),
            goods: Vec::new(),
            item_groups: Groups::new("group"),
            agent_groups: Groups::new("group"),
            pools: Groups::new("pool"),
            pool_counts: Vec::new(),
            together: Vec::new(),
            apart: Vec::new(),
            headings: Default::default(),
            may_omit_names: false,
        };
        market.grow();
        market
    }

    /// The names of the agents, the items or the pools, and then those they may be confused with.
    pub(super) fn names(&self, whom: Role) -> [&Names; 2] {
        match whom {
            Role::Agent => [&self.agents, &self.items],
            Role::Pool => [&self.pools.names, &self.items],
            _ => [&self.items, &self.agents],
        }
    }

    /// The position of an agent, an item or a pool, in any case or spacing that leaves no doubt.
    pub(super) fn recognize(&self, whom: Role, name: &str) -> Option<usize> {
        let [own, other] = self.names(whom);
        if other.find(name).is_some() { own.find(name) } else { own.recognize(name) }
    }

    /// As [`recognize`](Self::recognize), for one that must exist.
    pub(super) fn find(&self, whom: Role, name: &str, notes: &mut Notes) -> Result<usize> {
        let [own, other] = self.names(whom);
        if let Some(position) = self.recognize(whom, name) {
            notes.respell(name, &own.get(position));
            return Ok(position);
        }
        own.require(name).map_err(|error| match (other.find(name), nearest(name, own.given())) {
            (Some(_), _) => error.hint(format_args!("It is one of the table's {}s", other.noun)),
            (None, None) => {
                error.hint(format_args!("The table's {}s are {}", own.noun, own.first(10)))
            }
            (None, Some(_)) => error,
        })
    }

    /// Whether a side file's heading stands over agents or over items, as the main table has it.
    pub(super) fn side_headed(&self, heading: &str) -> Option<Role> {
        let subject = words::subject(heading);
        match self
            .headings
            .each_ref()
            .map(|own| !subject.is_empty() && words::subject(own) == subject)
        {
            [true, false] => Some(Role::Agent),
            [false, true] => Some(Role::Item),
            _ => words::role(heading).filter(|role| matches!(role, Role::Agent | Role::Item)),
        }
    }

    /// Makes room for the names that were added.
    pub(super) fn grow(&mut self) {
        self.bidders.resize_with(self.agents.len(), || {
            let (offers, ranks, sizes, forbidden, required, count) = Default::default();
            Bidder {
                offers,
                ranks,
                sizes,
                forbidden,
                required,
                count,
                budget: None,
                room: None,
                entitlement: None,
                is_optional: None,
            }
        });
        self.goods.resize_with(self.items.len(), || Good {
            count: Count::default(),
            size: None,
            is_optional: None,
        });
    }

    /// Reads one of an agent's numbers, which may be repeated but not changed, or some of its groups.
    pub(super) fn describe_agent(
        &mut self,
        agent: usize,
        role: Role,
        cell: Cell,
        notation: &Notation,
    ) -> Result<()> {
        let bidder = &mut self.bidders[agent];
        let is_kept = match role {
            _ if is_missing(cell.text()) => true,
            Role::Capacity => keep(&mut bidder.count.most, notation.whole(cell)?),
            Role::Minimum => keep(&mut bidder.count.least, notation.whole(cell)?),
            Role::Group => self.agent_groups.enrol(agent, cell).map(|()| true)?,
            Role::Optional => keep(&mut bidder.is_optional, yes_or_no(cell)?),
            Role::Budget => keep(&mut bidder.budget, notation.amount(cell)?),
            Role::Room => keep(&mut bidder.room, notation.amount(cell)?),
            _ => match notation.amount::<T>(cell)? {
                none if none.is_zero() => {
                    return Err(cell.blame(error!("an entitlement must be above 0")));
                }
                entitlement => keep(&mut bidder.entitlement, entitlement),
            },
        };
        if is_kept { Ok(()) } else { Err(changed(cell, self.agents.mention(agent), role)) }
    }

    /// Reads one of an item's numbers, which may be repeated but not changed, or some of its groups.
    pub(super) fn describe_item(
        &mut self,
        item: usize,
        role: Role,
        cell: Cell,
        notation: &Notation,
    ) -> Result<()> {
        let good = &mut self.goods[item];
        let is_kept = match role {
            _ if is_missing(cell.text()) => true,
            Role::Supply => keep(&mut good.count.most, notation.whole(cell)?),
            Role::Minimum => keep(&mut good.count.least, notation.whole(cell)?),
            Role::Size => keep(&mut good.size, notation.amount(cell)?),
            Role::Optional => keep(&mut good.is_optional, yes_or_no(cell)?),
            Role::Pool => self.pools.enrol(item, cell).map(|()| true)?,
            _ => self.item_groups.enrol(item, cell).map(|()| true)?,
        };
        if is_kept { Ok(()) } else { Err(changed(cell, self.items.mention(item), role)) }
    }

    /// Reads a pool's minimum or its capacity.
    pub(super) fn describe_pool(
        &mut self,
        pool: usize,
        role: Role,
        cell: Cell,
        notation: &Notation,
    ) -> Result<()> {
        self.pool_counts.resize(self.pools.names.len(), Count::default());
        let count = &mut self.pool_counts[pool];
        let end = if role == Role::Minimum { &mut count.least } else { &mut count.most };
        let is_kept = is_missing(cell.text()) || keep(end, notation.whole(cell)?);
        if is_kept { Ok(()) } else { Err(changed(cell, self.pools.names.mention(pool), role)) }
    }
}

fn yes_or_no(cell: Cell) -> Result<bool> {
    cell.read(|text| {
        truth(text).ok_or_else(|| error!("expected yes or no, found {}", quoted(text)))
    })
}

/// Says whether `slot` was empty or held the same.
fn keep<N: PartialEq>(slot: &mut Option<N>, number: N) -> bool {
    let is_kept = slot.as_ref().is_none_or(|earlier| *earlier == number);
    *slot = Some(number);
    is_kept
}

fn changed(cell: Cell, who: String, role: Role) -> Error {
    cell.blame(match role {
        Role::Optional => error!("{who} is said both to be optional and not to be"),
        _ => error!("{who} has another {role} already"),
    })
}
