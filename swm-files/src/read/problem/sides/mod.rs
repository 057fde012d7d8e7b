//! The tables beside the main one: of agents, items or pools, of pairs, and of parties.

mod columns;
mod pairs;
mod parties;
mod roster;

use indexmap::IndexSet;
use swm_core::Number;

use super::market::Market;
use crate::error::{Error, Result, error};
use crate::input::Input;
use crate::notes::Notes;
use crate::options::{Delimiter, Options, Role, Word};
use crate::read::cells::notation::{Notation, is_number};
use crate::read::cells::{self, Cell, CellRow, CellTable, Origin};
use crate::read::frame::margins::above_total;
use crate::read::frame::title::below_title;
use crate::read::frame::{self, Frame};
use crate::read::source::Source;
use crate::read::words;
use crate::text::{argument, counted, folded, listed, quoted};

/// A side file's table.
pub(super) struct Side {
    /// Its own, so that errors and warnings name it.
    notes: Notes,
    table: CellTable,
    /// Those that hold for it.
    options: Options,
    /// How to pick another sheet, if there is one.
    other_sheets: Option<String>,
}

impl Side {
    /// Opens a table of agents or of items. Lines of words that make no table are whole names.
    pub(super) fn open_roster(input: Option<&Input>, options: &Options) -> Result<Option<Self>> {
        let Some(mut side) = Self::open(input, options)? else { return Ok(None) };
        let rows = side.table.rows();
        let is_list = side.table.origin == Origin::Text(Delimiter::Space)
            && !rows[0].cells().skip(1).any(|it| columns::is_role(it.text(), options))
            && options
                .columns
                .iter()
                .all(|named| !side.has_heading(|it| folded(it) == folded(&named.1)));
        if is_list {
            let line = |row: &CellRow| Vec::from_iter(row.cells().map(Cell::text)).join(" ");
            let names = Vec::from_iter(rows.iter().map(|row| ((row.index(), 0), line(row))));
            let rest = Vec::from_iter(1..rows.iter().map(|row| row.end()).max().unwrap_or(0));
            side.table.overwrite(&names)?;
            side.table.remove_columns(rest);
        }
        Ok(Some(side))
    }

    pub(super) fn open(input: Option<&Input>, options: &Options) -> Result<Option<Self>> {
        let Some(input) = input else { return Ok(None) };
        let (book, mut options) = (input.sheet(), options.shared());
        options.sheet = book.as_ref().map(|book| book.1.clone());
        let ((table, later), notes) = Notes::take(input.name(), |notes| {
            let file = book.as_ref().map_or(input, |book| &book.0);
            let source = Source::open(file, options.encoding)?;
            if source.json().or(source.matrix_market()).is_some() {
                return Err(error!("this file must be a table in CSV, TSV or xlsx"));
            }
            cells::load(&source, &options, notes)
        })?;
        let others =
            later.iter().map(|sheet| argument(&format!("{}#{}", input.name(), sheet.name)));
        let other_sheets = (!later.is_empty())
            .then(|| format!("For another sheet, give the file as {}", listed(others, 5)));
        Ok(Some(Self { notes, table, options, other_sheets }))
    }

    /// The cells of the columns that may hold its names: those with no role and the fewest repeats.
    pub(super) fn names(&self) -> Vec<String> {
        let rows = self.table.rows();
        let rows = below_title(&rows, &mut Notes::default());
        let has_no_role = |heading: &Cell| {
            self.options.columns.iter().all(|named| folded(&named.1) != folded(heading.text()))
                && columns::spelled(Role::Item, heading.text(), &self.options).is_none()
        };
        let names = |heading: Cell| {
            IndexSet::<_>::from_iter(rows.iter().map(|row| row.text(heading.column())))
        };
        let columns = Vec::from_iter(rows[0].cells().filter(has_no_role).map(names));
        let most = columns.iter().map(IndexSet::len).max();
        columns
            .into_iter()
            .filter(|it| Some(it.len()) == most)
            .flatten()
            .map(String::from)
            .collect()
    }

    fn has_heading(&self, is_meant: impl Fn(&str) -> bool) -> bool {
        let rows = self.table.rows();
        below_title(&rows, &mut Notes::default())[0].cells().any(|cell| is_meant(cell.text()))
    }

    /// Takes the `--column` and `--ignore` of `all` that name its headings. Those that name nothing
    /// in the `main` table leave the `rest`. It describes `whom`.
    pub(super) fn claim(
        &mut self,
        whom: Role,
        all: &Options,
        main: &CellTable,
        rest: &mut Options,
    ) {
        const HEADER_LINES: usize = 10;
        let is_here = |wanted: &str| {
            !is_number(wanted) && self.has_heading(|heading| folded(heading) == folded(wanted))
        };
        let is_in_main = |wanted: &str| {
            let (rows, wanted) = (main.rows(), folded(wanted));
            let labels = rows.iter().filter_map(|row| row.cells().next());
            let mut cells =
                rows.iter().take(HEADER_LINES).flat_map(|row| row.cells()).chain(labels);
            cells.any(|cell| folded(cell.text()) == wanted)
        };
        let (roles, mut own) = (columns::roles(whom), self.options.clone());
        for named @ (role, heading) in all.columns.iter().filter(|named| is_here(&named.1)) {
            let is_only_here = *role == Role::Optional || !is_in_main(heading);
            let role = if *role == Role::Capacity && is_only_here { roles[0] } else { *role };
            if roles.contains(&role) {
                own.columns.push((role, heading.clone()));
                rest.columns.retain(|other| other != named || !is_only_here);
            }
        }
        if all.headings(whom).count() > 1 && all.headings(whom).all(is_here) {
            own.columns.extend(all.headings(whom).map(|heading| (whom, heading.into())));
        }
        own.ignored.extend(all.ignored.iter().filter(|it| is_here(it) && !is_in_main(it)).cloned());
        rest.ignored.retain(|heading| !own.ignored.contains(heading));
        self.options = own;
    }

    /// Whether an option or a heading gives one of its columns `role`.
    pub(super) fn gives(&self, role: Role) -> bool {
        self.options.columns.iter().any(|named| named.0 == role)
            || self.has_heading(|heading| words::role(heading) == Some(role))
    }

    /// Runs `read`, which returns what it found, and hands the notes on.
    fn read(
        self,
        main: &mut Notes,
        read: impl FnOnce(CellTable, &Options, &mut Notes) -> Result<String>,
    ) -> Result<()> {
        let Self { mut notes, table, options, other_sheets } = self;
        let found = read(table, &options, &mut notes)
            .map_err(|error| notes.blame(other_sheets.iter().fold(error, Error::hint)))?;
        notes.warn_of_respellings();
        if let Some(hint) = other_sheets {
            notes.warn(format_args!("its first table is read. {hint}"));
        }
        main.role(format_args!("{found} from {}", notes.file.unwrap_or_default()));
        main.warnings.extend(notes.warnings);
        Ok(())
    }

    /// Reads a table of names, which are those of `whom`. If the main table's gaps
    /// `are_filled`, it may add names.
    pub(super) fn describe<T: Number>(
        self,
        whom: Role,
        market: &mut Market<T>,
        are_filled: bool,
        notes: &mut Notes,
    ) -> Result<()> {
        self.read(notes, |table, options, notes| {
            let options = &mut options.clone();
            let table = frame::tidy(table, options, notes)?;
            options.columns.retain(|named| named.0 != whom);
            let rows = table.rows();
            let has_header = roster::has_header(&rows, whom, market, notes);
            let frame = Frame::new(rows, has_header)?;
            let (label, columns) = columns::decide(&frame, market, whom, options, notes)?;
            let names = market.names(whom)[0];
            let numbers = columns.iter().filter(|entry| entry.0.is_numeric());
            let numbers = frame
                .body
                .iter()
                .flat_map(|row| numbers.clone().filter_map(|entry| row.get(entry.1)));
            let notation = Notation::new(options.decimal, numbers);
            let is_named =
                frame.body.last().is_some_and(|last| names.find(last.text(label)).is_some());
            let body =
                if is_named { &frame.body[..] } else { above_total(&frame.body, &notation, notes) };
            let body = if whom == Role::Pool {
                roster::without_empty_pools(body, label, market, notes)
            } else {
                roster::admit(body, label, whom, market, are_filled, notes)?;
                body.to_vec()
            };
            for row in &body {
                if let Some(stray) =
                    row.cells().find(|cell| frame.columns.binary_search(&cell.column()).is_err())
                {
                    return Err(stray.blame(error!("{} is under no heading", quoted(stray.text()))));
                }
                let position =
                    row.require(label, "name")?.read(|name| market.find(whom, name, notes))?;
                for (role, cell) in
                    columns.iter().filter_map(|&(role, at)| Some((role, row.get(at)?)))
                {
                    match whom {
                        Role::Agent => market.describe_agent(position, role, cell, &notation)?,
                        Role::Pool => market.describe_pool(position, role, cell, &notation)?,
                        _ => market.describe_item(position, role, cell, &notation)?,
                    }
                }
            }
            let roles = listed(columns.iter().map(|entry| entry.0.to_string()), 5);
            let roles = if columns.is_empty() { "names" } else { &roles };
            Ok(format!("{roles} of {}", counted(body.len(), whom.word())))
        })
    }

    /// Reads a list of agents from each line. They are kept `how`: together or apart.
    pub(super) fn parties<T: Number>(
        self,
        how: &str,
        market: &Market<T>,
        notes: &mut Notes,
    ) -> Result<Vec<Vec<usize>>> {
        let mut lists = Vec::new();
        self.read(notes, |table, _, notes| {
            lists = parties::read(&table.rows(), market, notes)?;
            Ok(format!("{} of agents to keep {how}", counted(lists.len(), "list")))
        })?;
        Ok(lists)
    }

    /// Reads pairs, and hands each agent and item to `add`. They are `what`: forbidden or required.
    pub(super) fn pair<T: Number>(
        self,
        what: &str,
        market: &mut Market<T>,
        add: fn(&mut Market<T>, usize, usize),
        notes: &mut Notes,
    ) -> Result<()> {
        self.read(notes, |table, _, notes| {
            let rows = table.rows();
            let rows = below_title(&rows, notes);
            let (lines, [agents, items]) = pairs::decide(rows, market, notes)?;
            for line in lines {
                let agent = line
                    .require(agents, "agent")?
                    .read(|name| market.find(Role::Agent, name, notes))?;
                let item = line
                    .require(items, "item")?
                    .read(|name| market.find(Role::Item, name, notes))?;
                add(market, agent, item);
            }
            Ok(counted(lines.len(), &format!("{what} pair")))
        })
    }
}
