//! The tables beside the main one: of agents, of items, and of pairs.

use swm_core::Number;

use super::market::Market;
use crate::error::{Result, error};
use crate::input::Input;
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::{Options, Role, Word};
use crate::read::cells::notation::{Notation, is_datum, is_number};
use crate::read::cells::{self, Cell, Row, Table};
use crate::read::frame::margins::above_total;
use crate::read::frame::title::below_title;
use crate::read::frame::{self, Frame};
use crate::read::source::Source;
use crate::read::words::{self, ITEMS, LIMITS, NAMES};
use crate::text::{counted, listed, quoted};

const OF_AGENTS: &[Role] =
    &[Role::Capacity, Role::Minimum, Role::Budget, Role::Room, Role::Entitlement];
const OF_ITEMS: &[Role] = &[Role::Supply, Role::Minimum, Role::Size, Role::Group];

/// A side file's table.
pub(super) struct Side {
    /// Its own, so that errors and warnings name it.
    notes: Notes,
    table: Table,
}

impl Side {
    pub(super) fn open(input: Option<&Input>, options: &Options) -> Result<Option<Self>> {
        let Some(input) = input else { return Ok(None) };
        let (table, notes) = Notes::take(input.name(), |notes| {
            let (source, options) = (Source::open(input, options.encoding)?, options.shared());
            if source.json().or(source.matrix_market()).is_some() {
                return Err(error!("this file must be a table in CSV, TSV or xlsx"));
            }
            Ok(cells::read(&source, &options, notes)?.0)
        })?;
        Ok(Some(Self { notes, table }))
    }

    /// Whether a heading near its top spells out `role`.
    pub(super) fn gives(&self, role: Role) -> bool {
        let rows = self.table.rows();
        below_title(&rows, &mut Notes::default())[0]
            .cells()
            .any(|cell| words::role(cell.text()) == Some(role))
    }

    /// Runs `read`, which returns what it found, and hands the notes on.
    fn read(
        self,
        main: &mut Notes,
        read: impl FnOnce(Table, &mut Notes) -> Result<String>,
    ) -> Result<()> {
        let Self { mut notes, table } = self;
        let found = read(table, &mut notes).map_err(|error| notes.blame(error))?;
        main.role(format_args!("{found} from {}", notes.file.unwrap_or_default()));
        main.warnings.extend(notes.warnings);
        Ok(())
    }

    /// Reads a table of names, which are the agents' or else the items'.
    pub(super) fn describe<T: Number>(
        self,
        whom: Role,
        market: &mut Market<T>,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<()> {
        self.read(notes, |table, notes| {
            let table = frame::tidy(table, &options.shared(), notes)?;
            let frame = Frame::new(table.rows(), true)?;
            let (names, roles) = if whom == Role::Agent {
                (&market.agents, OF_AGENTS)
            } else {
                (&market.items, OF_ITEMS)
            };
            let (label, columns) = columns(&frame, names, roles, notes)?;
            let numbers = columns.iter().filter(|entry| entry.0 != Role::Group);
            let numbers = frame
                .body
                .iter()
                .flat_map(|row| numbers.clone().filter_map(|entry| row.get(entry.1)));
            let notation = Notation::new(options.decimal, numbers);
            let is_named =
                frame.body.last().is_some_and(|last| names.find(last.text(label)).is_some());
            let body =
                if is_named { &frame.body[..] } else { above_total(&frame.body, &notation, notes) };
            for row in body {
                if let Some(stray) =
                    row.cells().find(|cell| frame.columns.binary_search(&cell.column()).is_err())
                {
                    return Err(stray.blame(error!("{} is under no heading", quoted(stray.text()))));
                }
                let position = row.require(label, "name")?.read(|name| find(market, whom, name))?;
                for (role, cell) in
                    columns.iter().filter_map(|&(role, at)| Some((role, row.get(at)?)))
                {
                    match whom {
                        Role::Agent => market.describe_agent(position, role, cell, &notation)?,
                        _ => market.describe_item(position, role, cell, &notation)?,
                    }
                }
            }
            notes.look_alikes(&market.groups);
            let roles = listed(columns.iter().map(|entry| entry.0.to_string()), 5);
            Ok(format!("{roles} of {}", counted(body.len(), whom.word())))
        })
    }

    /// Reads pairs, and hands each agent and item to `add`. They are `what`: forbidden or required.
    pub(super) fn pair<T: Number>(
        self,
        what: &str,
        market: &mut Market<T>,
        add: fn(&mut Market<T>, usize, usize),
        notes: &mut Notes,
    ) -> Result<()> {
        self.read(notes, |table, notes| {
            let rows = table.rows();
            let rows = below_title(&rows, notes);
            let (lines, [agents, items]) = pairs(rows, &market.agents, &market.items, notes)?;
            for line in lines {
                let agent =
                    line.require(agents, "agent")?.read(|name| find(market, Role::Agent, name))?;
                let item =
                    line.require(items, "item")?.read(|name| find(market, Role::Item, name))?;
                add(market, agent, item);
            }
            Ok(counted(lines.len(), &format!("{what} pair")))
        })
    }
}

/// The position of an agent or an item that the main table must have.
fn find<T>(market: &Market<T>, whom: Role, name: &str) -> Result<usize> {
    let sides = [&market.agents, &market.items];
    let [own, other] = if whom == Role::Agent { sides } else { [sides[1], sides[0]] };
    own.require(name).map_err(|error| match (other.find(name), nearest(name, own.given())) {
        (Some(_), _) => error.hint(format_args!("It is one of the table's {}s", other.noun)),
        (None, None) => error.hint(format_args!("The table's {}s are {}", own.noun, own.first(10))),
        (None, Some(_)) => error,
    })
}

/// The column of names, and those that have one of `roles`, of which the first is the most.
fn columns(
    frame: &Frame,
    names: &Names,
    roles: &[Role],
    notes: &mut Notes,
) -> Result<(usize, Vec<(Role, usize)>)> {
    let wanted = listed(roles.iter().map(Role::to_string), 5);
    let (mut found, mut others) = (Vec::<(Role, usize)>::new(), Vec::new());
    for &column in &frame.columns {
        let heading = frame.heading(column);
        let refusal = |cause: String| error!("{cause}").at(frame.top.place_of(column));
        let role = match (words::role(heading), &*words::keyword(heading)) {
            (Some(Role::Capacity), _) | (_, "max" | "maximum") => Some(roles[0]),
            (_, "min") => Some(Role::Minimum),
            (role, _) => role.filter(|role| roles.contains(role)),
        };
        let is_limit = LIMITS.is_in(heading) || words::has_bound(heading);
        match (role, words::misspelled(heading, &roles[..2])) {
            (Some(role), _) if found.iter().any(|entry| entry.0 == role) => {
                return Err(refusal(format!("a second column for the {role}")));
            }
            (Some(role), _) => found.push((role, column)),
            (None, Some(role)) => {
                return Err(refusal(format!(
                    "unknown heading {}. Did you mean \"{role}\"?",
                    quoted(heading)
                )));
            }
            (None, None) if is_limit && column != frame.columns[0] => {
                return Err(refusal(format!(
                    "unknown heading {}. Rename it to one of {wanted}",
                    quoted(heading)
                )));
            }
            (None, None) => others.push(column),
        }
    }
    let known = |&&column: &&usize| {
        frame.body.iter().take(100).filter(|row| names.find(row.text(column)).is_some()).count()
    };
    // An index under no heading may match numbered names as well as they do.
    let best = others.iter().take(100).filter(|column| known(column) > 0);
    let label = best
        .min_by_key(|column| (std::cmp::Reverse(known(column)), frame.heading(**column).is_empty()))
        .or(others.first());
    let (Some(&label), false) = (label, found.is_empty()) else {
        return Err(frame
            .top
            .error(format_args!("expected a header with a column of names and any of {wanted}")));
    };
    others.retain(|&column| column != label && !frame.heading(column).is_empty());
    if !others.is_empty() {
        let names = listed(others.iter().map(|&column| quoted(frame.heading(column))), 5);
        notes.warn(format_args!("left out, as none of {wanted}: {names}"));
    }
    Ok((label, found))
}

/// The lines below any header, and the columns of their agents and items.
fn pairs<'r, 'a>(
    rows: &'r [Row<'a>],
    agents: &Names,
    items: &Names,
    notes: &mut Notes,
) -> Result<(&'r [Row<'a>], [usize; 2])> {
    // An index stands under no heading.
    let (top, left) = (rows[0], rows[0].start());
    let [first, second] = [left, left + 1].map(|column| top.text(column));
    let is_near = |name| nearest(name, agents.given().chain(items.given())).is_some();
    let is_known = |name| agents.find(name).or(items.find(name)).is_some();
    let is_heading = |name| NAMES.heads(name) || ITEMS.heads(name);
    let is_headed = [first, second].into_iter().any(is_heading);
    let has_header = ![first, second].into_iter().any(is_known)
        && (is_headed
            || rows.len() > 1
                && ![first, second].into_iter().any(|name| is_number(name) || is_near(name)));
    if has_header && !is_headed {
        notes.warn(format_args!(
            "{} names no agent or item, and is left out as a header",
            top.place()
        ));
    }
    let lines = &rows[usize::from(has_header)..];
    let mut extras =
        lines.iter().flat_map(|line| line.cells()).filter(|cell| cell.column() > left + 1);
    if let Some(flag) = extras.clone().find(|cell: &Cell| is_datum(cell.text())) {
        return Err(flag.blame(error!(
            "expected an agent and an item alone, as each line counts whatever else it says"
        )));
    } else if let Some(remark) = extras.next() {
        notes.warn(format_args!(
            "remarks after the agent and the item are left out, from {} on",
            remark.place()
        ));
    }
    let fitting = |[agent, item]: [usize; 2]| {
        lines
            .iter()
            .filter(|line| agents.find(line.text(agent)).and(items.find(line.text(item))).is_some())
            .count()
    };
    let is_said = has_header
        && (words::role(first) == Some(Role::Item) || words::role(second) == Some(Role::Agent));
    let is_swapped = is_said || fitting([left, left + 1]) == 0 && fitting([left + 1, left]) > 0;
    Ok((lines, if is_swapped { [left + 1, left] } else { [left, left + 1] }))
}
