//! Weights and prices: a number for each column, in order or by name.

use swm_core::Number;

use crate::error::{Result, error};
use crate::input::Input;
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::{Delimiter, Mark, Options};
use crate::read::cells::notation::{Notation, is_missing, is_number, is_unfinished};
use crate::read::cells::{self, Cell, CellRow, CellTable, Origin};
use crate::read::frame::margins::above_total;
use crate::read::json::node::{Kind, Node};
use crate::read::source::Source;
use crate::text::{counted, quoted};

/// Collects one number for each column.
pub(super) struct Vector<'a> {
    /// `weight` or `price`.
    pub(super) noun: &'static str,
    pub(super) columns: &'a mut Names,
    /// Whether a new name adds a column of zeros, which pairs and baskets cannot list.
    pub(super) adds_columns: bool,
    pub(super) notes: &'a mut Notes,
}

/// The numbers found so far by name.
type Slots<T> = Vec<Option<T>>;

impl Vector<'_> {
    /// The numbers, and whether they were given by name.
    pub(super) fn read<T: Number>(
        mut self,
        input: &Input,
        options: &Options,
    ) -> Result<(Vec<T>, bool)> {
        let (source, mut options) = (Source::open(input, options.encoding)?, options.shared());
        if let Some(text) = source.json() {
            return self.read_json(Node::parse(text)?);
        }
        let mut table = cells::read(&source, &options, &mut Notes::default())?.0;
        if self.splits_numbers(&table, &options) {
            options.delimiter = Some(Delimiter::None);
            table = cells::read(&source, &options, &mut Notes::default())?.0;
        }
        table.check_faults()?;
        self.read_table(&table, &options)
    }

    fn read_json<T: Number>(&mut self, root: Node) -> Result<(Vec<T>, bool)> {
        if root.kind() == Kind::List {
            return self.in_order(root.list()?.map(Node::amount).collect::<Result<_>>()?);
        }
        let mut slots = vec![None; self.columns.len()];
        for (name, node) in root.entries()? {
            node.check(self.fill(&mut slots, &name, node.amount()?))?;
        }
        self.by_name(slots)
    }

    /// Whether lines such as `0,25` or `1 200` are single numbers that the delimiter has cut.
    /// They are, unless each starts with the name of another column.
    fn splits_numbers(&self, table: &CellTable, options: &Options) -> bool {
        let glue = match table.origin {
            Origin::Text(Delimiter::Comma) => ",",
            Origin::Text(Delimiter::Space) => " ",
            _ => return false,
        };
        if table.all_rows().all(|row| row.width() == 1) {
            return false;
        }
        let all = table.rows();
        let (above, rows) = all.split_at(first_data_row(&all));
        let is_one_number = |row: &CellRow| is_number(&joined(row.cells(), glue));
        let has_two_headings = glue == "," && above.last().is_some_and(|row| row.width() == 2);
        let mut seen = foldhash::HashSet::default();
        let are_pairs = rows.iter().all(|row| row.filled() == 2 && seen.insert(row.text(0)))
            && (0..self.columns.len()).all(|column| seen.contains(&*self.columns.get(column)))
            && (glue == " " || options.decimal != Some(Mark::Comma));
        (rows.len() > 1 || self.columns.len() == 1)
            && rows.iter().all(is_one_number)
            && !(has_two_headings || are_pairs)
    }

    fn read_table<T: Number>(
        &mut self,
        table: &CellTable,
        options: &Options,
    ) -> Result<(Vec<T>, bool)> {
        let all = table.rows();
        if let Some((rows, columns)) = self.find_columns(&all) {
            return self.read_columns(rows, columns, options);
        }
        let (above, rows) = all.split_at(first_data_row(&all));
        let Some(first) = rows.first() else {
            return Err(error!("there are no {}s", self.noun)
                .hint("Each line must be a number, or a name and then a number"));
        };
        let has_label = first.filled() > 1 && !is_number(first.text(first.start()));
        if (has_label || first.filled() == 2) && (rows.len() > 1 || self.columns.len() == 1) {
            let is_spaced = table.origin == Origin::Text(Delimiter::Space);
            // What directly follows a header of two cells is data, even if it has no number.
            let is_header = |at: &usize| {
                all[*at].filled() == 2 && first.line() - all[*at].line() == above.len() - at
            };
            let header = (0..above.len()).find(is_header).filter(|_| !is_spaced);
            return self.read_pairs(header.map_or(rows, |at| &all[at + 1..]), is_spaced, options);
        }
        let cells = rows.iter().flat_map(|row| row.cells()).skip(usize::from(has_label));
        let notation = Notation::new(options.decimal, cells.clone());
        // One row of numbers may stand below a row of the columns' names.
        let is_across = rows.len() == 1 && self.columns.are_given();
        let Some(header) = above.last().filter(|row| is_across && row.end() >= first.end()) else {
            let numbers = cells.map(|cell| notation.amount(cell)).collect::<Result<_>>()?;
            return self.in_order(numbers).map_err(|error| match above.last() {
                Some(row) => {
                    error.hint(format_args!("The text on {} was taken for a heading", row.place()))
                }
                None => error,
            });
        };
        let mut slots = vec![None; self.columns.len()];
        for cell in cells {
            let (name, number) = (header.require(cell.column(), "name")?, notation.amount(cell)?);
            name.read(|name| self.fill(&mut slots, name, number))?;
        }
        self.by_name(slots)
    }

    /// Where a table has its numbers first, or has remarks: the rows that name a column each, and
    /// the places of their names and their one column of numbers.
    fn find_columns<'r, 't>(
        &self,
        all: &'r [CellRow<'t>],
    ) -> Option<(&'r [CellRow<'t>], [usize; 2])> {
        let (above, rows) = all.split_at(all.len().checked_sub(self.columns.len())?);
        let last = rows.last()?;
        let holds_names = |at: usize| {
            let names = |row: &CellRow| self.columns.find(row.text(at)).is_some();
            !is_number(last.text(at)) && rows.iter().all(names) && !above.iter().any(names)
        };
        let holds_numbers = |&at: &usize| {
            let is_numeric = |row: &CellRow| is_number(row.text(at));
            rows.iter().all(is_numeric) && !above.iter().any(is_numeric)
        };
        let name = last.cells().map(Cell::column).find(|&at| holds_names(at))?;
        let [number] = Vec::from_iter(last.cells().map(Cell::column).filter(holds_numbers))[..]
        else {
            return None;
        };
        // An index has no heading, and a cut decimal makes a second column of numbers in some rows.
        let is_headed = above.last().is_none_or(|header| header.get(number).is_some());
        let is_sole = |row: &CellRow| row.cells().filter(|it| is_number(it.text())).count() == 1;
        (is_headed && rows.len() > 1 && rows.iter().all(is_sole)).then_some((rows, [name, number]))
    }

    fn read_columns<T: Number>(
        &mut self,
        rows: &[CellRow],
        [names, numbers]: [usize; 2],
        options: &Options,
    ) -> Result<(Vec<T>, bool)> {
        let notation =
            Notation::new(options.decimal, rows.iter().filter_map(|row| row.get(numbers)));
        let mut slots = vec![None; self.columns.len()];
        for row in rows {
            let number = notation.amount(row.require(numbers, self.noun)?)?;
            self.fill(&mut slots, row.text(names), number)
                .map_err(|error| error.at(row.place()))?;
        }
        self.by_name(slots)
    }

    /// Where spaces separate the cells, a name may be several of them.
    fn read_pairs<T: Number>(
        &mut self,
        rows: &[CellRow],
        is_spaced: bool,
        options: &Options,
    ) -> Result<(Vec<T>, bool)> {
        let numbers = rows.iter().filter_map(|row| row.cells().next_back());
        let notation = Notation::new(options.decimal, numbers);
        let mut slots = vec![None; self.columns.len()];
        let ends_in_a_column = rows.last().and_then(|row| self.columns.find(row.text(0))).is_some();
        for row in if ends_in_a_column { rows } else { above_total(rows, &notation, self.notes) } {
            let is_pair = row.filled() == 2 || is_spaced && row.filled() > 2;
            let mut cells = row.cells();
            let Some(number) = cells.next_back().filter(|_| is_pair) else {
                let found = counted(row.filled(), "cell");
                return Err(row.error(format_args!("expected a name and a number, found {found}")));
            };
            self.fill(&mut slots, &joined(cells, " "), notation.amount(number)?)
                .map_err(|error| error.at(row.place()))?;
        }
        self.by_name(slots)
    }

    fn fill<T: Number>(&mut self, slots: &mut Slots<T>, name: &str, number: T) -> Result<()> {
        let column = match self.adds_columns {
            true => self.columns.intern(name)?,
            false => self.columns.require(name)?,
        };
        slots.resize(self.columns.len(), None);
        match slots[column].replace(number) {
            Some(_) => Err(error!("duplicate {} for {}", self.noun, self.columns.mention(column))),
            None => Ok(()),
        }
    }

    fn by_name<T: Number>(&self, slots: Slots<T>) -> Result<(Vec<T>, bool)> {
        if let Some(column) = slots.iter().position(Option::is_none) {
            let error = error!("there is no {} for {}", self.noun, self.columns.mention(column));
            let stated = self.columns.given().zip(&slots).filter(|(_, slot)| slot.is_some());
            let near = nearest(&self.columns.get(column), stated.map(|(name, _)| name));
            return Err(match near.filter(|_| self.adds_columns) {
                Some(near) => error.hint(format_args!("Is {} a typo for it?", quoted(near))),
                None => error,
            });
        }
        Ok((slots.into_iter().flatten().collect(), true))
    }

    fn in_order<T: Number>(&self, numbers: Vec<T>) -> Result<(Vec<T>, bool)> {
        if numbers.len() != self.columns.len() {
            let columns = counted(self.columns.len(), "column");
            return Err(error!("there are {} for {columns}", counted(numbers.len(), self.noun)));
        }
        let ids: Option<Vec<u64>> = self.columns.given().map(|name| name.parse().ok()).collect();
        if self.adds_columns && ids.is_some_and(|ids| !ids.is_sorted()) {
            return Err(error!("the order is ambiguous: the numbered columns appear out of order")
                .hint(format_args!("Give each {} after its column's name", self.noun)));
        }
        Ok((numbers, false))
    }
}

/// Skips a title and a header: rows that do not end in a number or, above lone numbers, have words.
fn first_data_row(rows: &[CellRow]) -> usize {
    let is_value = |cell: Cell| {
        is_number(cell.text()) || is_missing(cell.text()) || is_unfinished(cell.text())
    };
    let ends_in_value = |row: &CellRow| row.cells().next_back().is_some_and(is_value);
    let are_lone = rows.last().is_some_and(|last| last.filled() == 1 && ends_in_value(last));
    let is_data =
        |row: &CellRow| if are_lone { row.cells().all(is_value) } else { ends_in_value(row) };
    rows.iter().position(is_data).unwrap_or(rows.len())
}

fn joined<'a>(cells: impl Iterator<Item = Cell<'a>>, glue: &str) -> String {
    cells.map(Cell::text).collect::<Vec<_>>().join(glue)
}
