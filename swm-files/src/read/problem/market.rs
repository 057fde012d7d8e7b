//! All that a table and its side files say of the agents and the items.

use swm_core::Number;

use crate::error::{Error, Result, error};
use crate::names::{Names, nearest};
use crate::options::Role;
use crate::read::cells::Cell;
use crate::read::cells::notation::{Notation, is_missing};
use crate::read::words;

pub(super) struct Market<T> {
    pub(super) agents: Names,
    pub(super) items: Names,
    pub(super) groups: Names,
    pub(super) bidders: Vec<Bidder<T>>,
    pub(super) goods: Vec<Good<T>>,
    /// The items of each group.
    pub(super) members: Vec<Vec<usize>>,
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

#[derive(Clone)]
pub(super) struct Bidder<T> {
    /// The cells' numbers, of either sign.
    pub(super) offers: Vec<(usize, T)>,
    /// The sizes that items have for this agent alone.
    pub(super) sizes: Vec<(usize, T)>,
    pub(super) forbidden: Vec<usize>,
    pub(super) required: Vec<usize>,
    pub(super) count: Count,
    pub(super) budget: Option<T>,
    pub(super) room: Option<T>,
    pub(super) entitlement: Option<T>,
}

#[derive(Clone)]
pub(super) struct Good<T> {
    pub(super) count: Count,
    pub(super) size: Option<T>,
}

impl<T: Number> Market<T> {
    pub(super) fn new(agents: Names, items: Names) -> Self {
        let (groups, (bidders, goods, members)) = (Names::new("group"), Default::default());
        let (headings, may_omit_names) = Default::default();
        let mut market =
            Self { agents, items, groups, bidders, goods, members, headings, may_omit_names };
        market.grow();
        market
    }

    /// The names of the agents or of the items, and then the others.
    pub(super) fn names(&self, whom: Role) -> [&Names; 2] {
        if whom == Role::Agent { [&self.agents, &self.items] } else { [&self.items, &self.agents] }
    }

    /// The position of an agent or an item that must exist.
    pub(super) fn find(&self, whom: Role, name: &str) -> Result<usize> {
        let [own, other] = self.names(whom);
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
            let (offers, sizes, forbidden, required, count) = Default::default();
            Bidder {
                offers,
                sizes,
                forbidden,
                required,
                count,
                budget: None,
                room: None,
                entitlement: None,
            }
        });
        self.goods.resize_with(self.items.len(), || Good { count: Count::default(), size: None });
    }

    /// Reads one of an agent's numbers, which may be repeated but not changed.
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
            _ => {
                let names = cell.text().split([';', '|', '\n']).map(str::trim);
                for name in names.filter(|name| !name.is_empty()) {
                    let group = cell.read(|_| self.groups.intern(name))?;
                    self.members.resize_with(self.groups.len(), Vec::new);
                    self.members[group].push(item);
                }
                true
            }
        };
        if is_kept { Ok(()) } else { Err(changed(cell, self.items.mention(item), role)) }
    }
}

/// Says whether `slot` was empty or held the same.
fn keep<N: PartialEq>(slot: &mut Option<N>, number: N) -> bool {
    let is_kept = slot.as_ref().is_none_or(|earlier| *earlier == number);
    *slot = Some(number);
    is_kept
}

fn changed(cell: Cell, who: String, role: Role) -> Error {
    cell.blame(error!("{who} has another {role} already"))
}
