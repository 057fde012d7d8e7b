//! Reads a table's cells by their roles.

use foldhash::{HashMap, HashSet};
use swm_core::Number;

use super::market::Market;
use super::ranking;
use crate::error::{Result, error};
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Layout, Options, Role};
use crate::read::cells::notation::{is_missing, truth};
use crate::read::cells::{Cell, CellRow, Entries, Entry};
use crate::read::roles::Roles;
use crate::read::shape::duplicates;
use crate::text::{listed, quoted};

pub(super) fn read<T: Number>(
    roles: &Roles,
    options: &Options,
    listed_items: &[String],
    notes: &mut Notes,
) -> Result<Market<T>> {
    let mut reader = Reader::new(roles, options)?;
    match roles.layout {
        Layout::Long => reader.read_long(notes)?,
        Layout::Choices => reader.read_choices(options, listed_items, notes)?,
        _ => reader.read_wide()?,
    }
    notes.look_alikes(&reader.market.agents);
    if roles.layout != Layout::Choices {
        ranking::read(&mut reader.market, options)?;
    }
    reader.note_roles(notes);
    for meaning in options.meanings.iter().filter(|meaning| !reader.met.contains(&*meaning.word)) {
        notes.warn(format_args!(
            "no value is {}, so its --map has no effect",
            quoted(&meaning.word)
        ));
    }
    Ok(reader.market)
}

pub(super) struct Reader<'a, T> {
    pub(super) roles: &'a Roles<'a>,
    pub(super) entries: Entries<'a>,
    pub(super) market: Market<T>,
    /// For each column, its position among the listed ones.
    pub(super) listing: Vec<Option<usize>>,
    /// For each column, whether it may have cells.
    is_known: Vec<bool>,
    /// The words of `--map` that a cell had.
    pub(super) met: HashSet<&'a str>,
    /// The ranks among those words.
    ranks: HashMap<&'a str, usize>,
    /// Whether a column of groups is of the agents, and not of the items.
    groups_agents: bool,
}

impl<'a, T: Number> Reader<'a, T> {
    fn new(roles: &'a Roles<'a>, options: &'a Options) -> Result<Self> {
        let frame = &roles.frame;
        let known = frame.columns.iter().copied().chain(roles.columns.iter().map(|entry| entry.1));
        let width = known.clone().max().map_or(0, |last| last + 1);
        let (mut listing, mut is_known, mut is_amount) =
            (vec![None; width], vec![false; width], vec![false; width]);
        known.for_each(|column| is_known[column] = true);
        for (position, &column) in roles.listed.iter().enumerate() {
            (listing[column], is_amount[column]) = (Some(position), roles.layout == Layout::Wide);
        }
        for &(role, column) in &roles.columns {
            is_amount[column] = role.is_numeric();
        }
        let described =
            roles.rows.iter().filter(|entry| entry.0.is_numeric()).map(|entry| &entry.1);
        let cells = frame.body.iter().chain(described).flat_map(|row| row.cells());
        let entries =
            Entries::new(options, cells.filter(|cell| is_amount.get(cell.column()) == Some(&true)));

        let unnamed = if roles.column(Role::Agent).is_none() { frame.body.len() } else { 0 };
        let mut items = Names::new("item");
        match frame.header.filter(|_| roles.layout == Layout::Wide) {
            Some(header) => {
                for &column in &roles.listed {
                    header.require(column, "heading")?.read(|name| items.add(name))?;
                }
            }
            None if roles.layout == Layout::Wide => {
                items = Names::numbered("item", roles.listed.len())
            }
            None => {}
        }
        let mut market = Market::new(Names::numbered("agent", unnamed), items);
        market.may_omit_names = roles.layout != Layout::Wide;
        market.headings = [Role::Agent, Role::Item]
            .map(|role| roles.column(role).map_or("", |column| frame.heading(column)).into());
        // The corner stands over the file's first column.
        if roles.layout == Layout::Wide && frame.top.table().is_transposed() {
            market.headings.reverse();
        }
        let (met, ranks) = (HashSet::default(), ranking::mapped_ranks(options));
        let groups_agents =
            options.mix.is_some() && (roles.layout != Layout::Long || options.per_group.is_none());
        Ok(Self { roles, entries, market, listing, is_known, met, ranks, groups_agents })
    }

    fn is_of_agents(&self, role: Role) -> bool {
        role.is_of_agents() || role == Role::Group && self.groups_agents
    }

    /// Refuses a row that ends before the column `last`, or has a cell under no heading.
    pub(super) fn check_shape(&self, row: CellRow, last: Option<usize>) -> Result<()> {
        row.require_width(last.map_or(0, |last| last + 1))?;
        match row.cells().find(|cell| self.is_known.get(cell.column()) != Some(&true)) {
            Some(cell) => Err(cell.blame(error!("{} is under no heading", quoted(cell.text())))),
            None => Ok(()),
        }
    }

    /// The agent of the body's row at `position`.
    pub(super) fn agent(
        &mut self,
        position: usize,
        find: fn(&mut Names, &str) -> Result<usize>,
    ) -> Result<usize> {
        let row = self.roles.frame.body[position];
        let agent = match self.roles.column(Role::Agent) {
            Some(column) => {
                let name = row.require(column, "agent's name")?;
                let agent =
                    name.read(|name| find(&mut self.market.agents, self.roles.agent_name(name)));
                agent.map_err(|error| duplicates::advise(error, name, self.roles.layout))?
            }
            None => position,
        };
        self.market.grow();
        Ok(agent)
    }

    pub(super) fn read_terms(&mut self, agent: usize, row: CellRow) -> Result<()> {
        for &(role, column) in &self.roles.columns {
            if let Some(cell) = row.get(column).filter(|_| self.is_of_agents(role)) {
                self.market.describe_agent(agent, role, cell, &self.entries.notation)?;
            }
        }
        Ok(())
    }

    /// Says whether the cell has a number.
    #[inline]
    fn offer(&mut self, agent: usize, item: usize, cell: Cell) -> Result<bool> {
        if let Some(meaning) = self.entries.meaning(cell.text()) {
            self.met.insert(&meaning.word);
            let rank = self.ranks.get(&*meaning.word);
            self.market.bidders[agent].ranks.extend(rank.map(|&rank| (item, rank)));
        }
        let bidder = &mut self.market.bidders[agent];
        match self.entries.read(cell)? {
            Entry::Number(number) => bidder.offers.push((item, number)),
            Entry::Forbidden => bidder.forbidden.push(item),
            Entry::Missing => return Ok(false),
        }
        Ok(true)
    }

    fn read_wide(&mut self) -> Result<()> {
        let (roles, last) = (self.roles, self.roles.listed.last().copied());
        for (position, &row) in roles.frame.body.iter().enumerate() {
            self.check_shape(row, last)?;
            let agent = self.agent(position, Names::add)?;
            self.market.bidders[agent].offers.reserve_exact(row.filled());
            for cell in row.cells() {
                if let Some(item) = self.listing[cell.column()] {
                    self.offer(agent, item, cell)?;
                }
            }
            self.read_terms(agent, row)?;
        }
        for &(role, row) in &roles.rows {
            self.check_shape(row, last)?;
            for cell in row.cells() {
                if let Some(item) = self.listing[cell.column()] {
                    self.market.describe_item(item, role, cell, &self.entries.notation)?;
                }
            }
        }
        Ok(())
    }

    fn read_long(&mut self, notes: &mut Notes) -> Result<()> {
        let (roles, body) = (self.roles, &self.roles.frame.body);
        let [items, values] =
            [Role::Item, Role::Value].map(|role| roles.column(role).unwrap_or_default());
        let mut offers = Vec::with_capacity(body.len());
        let mut of_offers = roles.columns.clone();
        of_offers.retain(|entry| entry.0 != Role::Agent && !self.is_of_agents(entry.0));
        for (position, &row) in body.iter().enumerate() {
            self.check_shape(row, Some(items.max(values)))?;
            let agent = self.agent(position, Names::intern)?;
            self.read_terms(agent, row)?;
            let cells = of_offers.iter().filter_map(|&(role, at)| Some((role, row.get(at)?)));
            // A row may state an agent's terms alone.
            if cells.clone().next().is_none() {
                continue;
            }
            let item = row.require(items, "item")?.read(|name| self.market.items.intern(name))?;
            self.market.grow();
            for (role, cell) in cells {
                let bidder = &mut self.market.bidders[agent];
                match role {
                    Role::Item => {}
                    Role::Value => offers.extend(self.offer(agent, item, cell)?.then_some((
                        agent as u32,
                        item as u32,
                        position as u32,
                    ))),
                    _ if is_missing(cell.text()) => {}
                    Role::Conflict => bidder.forbidden.extend(
                        (cell.read(|text| Ok(truth(text)))? != Some(false)).then_some(item),
                    ),
                    Role::Size => bidder.sizes.push((item, self.entries.notation.amount(cell)?)),
                    _ => self.market.describe_item(item, role, cell, &self.entries.notation)?,
                }
            }
        }
        notes.look_alikes(&self.market.items);
        offers.sort_unstable();
        match offers.array_windows().find(|[one, next]| (one.0, one.1) == (next.0, next.1)) {
            Some(&[(agent, item, first), (.., second)]) => Err(body[second as usize]
                .error(format_args!(
                    "duplicate offer of {} for {}; the first is on {}",
                    self.market.agents.mention(agent as usize),
                    self.market.items.mention(item as usize),
                    body[first as usize].place()
                ))
                .advise("If the later one replaces it, pass", "--duplicates last")),
            None => Ok(()),
        }
    }

    /// Says where the agents, the items and all else came from.
    fn note_roles(&self, notes: &mut Notes) {
        const FEW: usize = 4;
        let (roles, frame) = (self.roles, &self.roles.frame);
        let items = match roles.layout {
            Layout::Choices => "the choices",
            _ if frame.header.is_some() => "the header",
            _ => "their order",
        };
        for (role, names, otherwise) in [
            (Role::Agent, &self.market.agents, "their order"),
            (Role::Item, &self.market.items, items),
        ] {
            let from = roles.column(role).map_or(otherwise.into(), |column| frame.mention(column));
            notes.role(format_args!("{role}s from {from}: {}", names.first(FEW)));
        }
        let mut others = roles.columns.clone();
        others.retain(|entry| !matches!(entry.0, Role::Agent | Role::Item));
        others.sort_by_key(|entry| entry.1);
        for (role, column) in others {
            notes.role(format_args!("{role} from {}", frame.mention(column)));
        }
        if !roles.listed.is_sorted() {
            let order = listed(roles.listed.iter().map(|&at| quoted(frame.heading(at))), FEW);
            notes.role(format_args!("choices in the order {order}"));
        }
        for (role, row) in &roles.rows {
            notes.role(format_args!(
                "each item's {role} from {}, {}",
                row.place(),
                quoted(row.text(row.start()))
            ));
        }
    }
}
