//! A welfare problem as a table of offers, wide or long.

use swm_core::{Agent, Number, Problem};
use swm_valuations::{Additive, BudgetAdditive};

use crate::error::{Error, Result, error};
use crate::named::NamedProblem;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::{Layout, Options};
use crate::read::cells::notation::Notation;
use crate::read::cells::{Cell, Row, Table};
use crate::read::frame::margins::{above_total, below_title, describes_columns, is_total_column};
use crate::read::roles::columns::Columns;
use crate::text::quoted;

pub(super) fn read<T: Number>(
    table: &Table,
    options: &Options,
    notes: &mut Notes,
) -> Result<NamedProblem<T>> {
    let (rows, layout) = (table.rows(), options.layout);
    let rows = below_title(&rows, notes);
    let has_header = options.header != Some(false);
    let body = &rows[usize::from(has_header)..];
    if body.is_empty() {
        return Err(rows[0].error("there is no row below the header"));
    }
    let columns = Columns::new(has_header.then_some(rows[0]), body)?;
    let is_long = layout.map_or_else(|| columns.guess_layout(body), Ok)? == Layout::Long;
    if options.header.is_none() {
        columns.check_header(is_long)?;
    }
    notes.fact(if is_long { "long layout" } else { "wide layout" });

    let is_amount = |cell: &Cell| match is_long {
        true => columns.is_term(cell.column()) || columns.rest.get(1) == Some(&cell.column()),
        false => cell.column() != columns.agent,
    };
    let amounts = body.iter().flat_map(|row| row.cells()).filter(is_amount);
    let notation = Notation::new(options.decimal, amounts);
    let body = above_total(body, &notation, notes);
    let mut market = Market::new(&columns, notation);
    if is_long {
        market.read_long(body, notes)?;
    } else {
        market.read_wide(body, layout.is_some(), notes)?;
    }
    market.into_problem(options)
}

struct Market<'a, T> {
    columns: &'a Columns<'a>,
    notation: Notation<'a>,
    agents: Names,
    items: Names,
    bidders: Vec<Bidder<T>>,
}

struct Bidder<T> {
    offers: Vec<(usize, T)>,
    budget: Option<T>,
    capacity: Option<usize>,
}

impl<'a, T: Number> Market<'a, T> {
    fn new(columns: &'a Columns<'a>, notation: Notation<'a>) -> Self {
        let (agents, items) = (Names::new("agent"), Names::new("item"));
        Self { columns, notation, agents, items, bidders: Vec::new() }
    }

    fn read_wide(&mut self, body: &[Row], is_certain: bool, notes: &mut Notes) -> Result<()> {
        let mut item_columns = self.columns.rest.clone();
        if let Some(header) = self.columns.header {
            let summed = |column| column != self.columns.agent && !self.columns.is_term(column);
            let mut is_total = |last| is_total_column(last, body, summed, &self.notation, notes);
            item_columns.pop_if(|last| header.get(*last).is_some_and(&mut is_total));
            for heading in item_columns.iter().filter_map(|&column| header.get(column)) {
                if !is_certain {
                    Columns::check_spelling(heading)
                        .map_err(|error| error.hint("If it is an item, pass --layout wide"))?;
                }
                heading.read(|name| self.items.add(name))?;
            }
        } else {
            self.items = Names::numbered("item", item_columns.len());
        }
        for &row in body {
            self.columns.check_shape(row, self.columns.rest.last().copied())?;
            let name = row.require(self.columns.agent, "agent's name")?;
            let agent = name.read(|name| self.agents.add(name))?;
            if describes_columns(name.text()) {
                let hint = "supplies need JSON, and a weighted matrix needs `swm abmp solve`";
                notes.warn(format_args!("{} is read as an agent: {hint}", quoted(name.text())));
            }
            self.read_terms(agent, row)?;
            for cell in row.cells() {
                if let Ok(item) = item_columns.binary_search(&cell.column()) {
                    self.bidders[agent].offers.push((item, self.notation.amount(cell)?));
                }
            }
        }
        Ok(())
    }

    fn read_long(&mut self, body: &[Row], notes: &mut Notes) -> Result<()> {
        let (item_column, value_column) = self.columns.item_and_value(notes)?;
        let mut offers = Vec::with_capacity(body.len());
        for (index, &row) in body.iter().enumerate() {
            self.columns.check_shape(row, Some(value_column))?;
            let name = row.require(self.columns.agent, "agent's name")?;
            let agent = name.read(|name| self.agents.intern(name))?;
            self.read_terms(agent, row)?;
            // A row may state an agent's terms alone.
            if row.get(item_column).or(row.get(value_column)).is_none() {
                continue;
            }
            let item = row.require(item_column, "item")?.read(|name| self.items.intern(name))?;
            if let Some(value) = row.get(value_column) {
                self.bidders[agent].offers.push((item, self.notation.amount(value)?));
                offers.push((agent as u32, item as u32, index as u32));
            }
        }
        notes.look_alikes(&self.agents);
        notes.look_alikes(&self.items);
        offers.sort_unstable();
        match offers.array_windows().find(|[one, next]| (one.0, one.1) == (next.0, next.1)) {
            Some(&[(agent, item, first), (.., second)]) => {
                Err(body[second as usize].error(format_args!(
                    "duplicate offer of {} for {}; the first is on {}",
                    self.agents.mention(agent as usize),
                    self.items.mention(item as usize),
                    body[first as usize].place()
                )))
            }
            None => Ok(()),
        }
    }

    /// Reads the budget and the capacity, which an agent's rows may repeat but not change.
    fn read_terms(&mut self, agent: usize, row: Row) -> Result<()> {
        if agent == self.bidders.len() {
            self.bidders.push(Bidder { offers: Vec::new(), budget: None, capacity: None });
        }
        let bidder = &mut self.bidders[agent];
        let changed = |cell: Cell, term: &str| {
            cell.blame(error!("{} has another {term} above", self.agents.mention(agent)))
        };
        if let Some(cell) = self.columns.budget.and_then(|column| row.get(column)) {
            let budget: T = self.notation.amount(cell)?;
            if bidder.budget.replace(budget.clone()).is_some_and(|earlier| earlier != budget) {
                return Err(changed(cell, "budget"));
            }
        }
        if let Some(cell) = self.columns.capacity.and_then(|column| row.get(column)) {
            let capacity = self.notation.whole(cell)?;
            if bidder.capacity.replace(capacity).is_some_and(|earlier| earlier != capacity) {
                return Err(changed(cell, "capacity"));
            }
        }
        Ok(())
    }

    fn into_problem(self, options: &Options) -> Result<NamedProblem<T>> {
        let item_count = self.items.len();
        let agent = |(position, bidder): (usize, Bidder<T>)| {
            let agent = match bidder.budget {
                Some(budget) => {
                    BudgetAdditive::sparse(item_count, bidder.offers, budget).map(Agent::new)
                }
                None => Additive::sparse(item_count, bidder.offers).map(Agent::new),
            };
            let agent =
                agent.map_err(|fault| Error::new(fault).at(self.agents.mention(position)))?;
            Ok(match bidder.capacity {
                Some(capacity) => agent.with_capacity(capacity),
                None => agent,
            })
        };
        let agents = self.bidders.into_iter().enumerate().map(agent).collect::<Result<Vec<_>>>()?;
        NamedProblem::built(
            Problem::builder(item_count)
                .with_agents(agents)
                .with_objective(options.objective.unwrap_or_default())
                .build(),
            self.agents,
            self.items,
        )
    }
}
