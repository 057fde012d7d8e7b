//! What the columns of a table of offers stand for, and whether it is wide or long.

use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::Layout;
use crate::read::cells::notation::{is_missing_number, is_number};
use crate::read::cells::{Cell, Row};
use crate::read::frame::margins::{heads_items, heads_names, heads_values, keyword};
use crate::text::{listed, quoted};

const BUDGET: [&str; 2] = ["budget", "budgets"];
const CAPACITY: [&str; 2] = ["capacity", "capacities"];

pub(crate) struct Columns<'a> {
    pub(crate) header: Option<Row<'a>>,
    pub(crate) agent: usize,
    pub(crate) budget: Option<usize>,
    pub(crate) capacity: Option<usize>,
    /// The other columns, from the left.
    pub(crate) rest: Vec<usize>,
}

impl<'a> Columns<'a> {
    pub(crate) fn new(header: Option<Row<'a>>, body: &[Row]) -> Result<Self> {
        let agent = body.iter().chain(&header).map(|row| row.start()).min().unwrap_or(0);
        let mut columns = Self { header, agent, budget: None, capacity: None, rest: Vec::new() };
        let Some(header) = header else {
            columns.rest =
                (agent + 1..body.iter().map(|row| row.end()).max().unwrap_or(0)).collect();
            return Ok(columns);
        };
        for heading in header.cells() {
            let (word, column) = (keyword(heading.text()), heading.column());
            let term = if BUDGET.contains(&&*word) {
                &mut columns.budget
            } else if CAPACITY.contains(&&*word) {
                &mut columns.capacity
            } else {
                columns.rest.extend((column != agent).then_some(column));
                continue;
            };
            if column == agent {
                return Err(heading.blame(error!("the first column must name the agents")));
            } else if term.replace(column).is_some() {
                return Err(heading.blame(error!("duplicate column {}", quoted(heading.text()))));
            }
        }
        if header.end() <= agent + 1 {
            return Err(header
                .error("the table has only one column")
                .hint("If it has more, say what separates them with --delimiter"));
        }
        Ok(columns)
    }

    /// Whether the column holds budgets or capacities.
    pub(crate) fn is_term(&self, column: usize) -> bool {
        [self.budget, self.capacity].contains(&Some(column))
    }

    fn heading(&self, column: usize) -> &'a str {
        self.header.map_or("", |header| header.text(column))
    }

    /// The second column decides: it holds items in a long table, and values in a wide one.
    pub(crate) fn guess_layout(&self, body: &[Row]) -> Result<Layout> {
        let [second, third, ref others @ ..] = self.rest[..] else {
            return Ok(Layout::Wide);
        };
        let hints = [heads_items(self.heading(second)), heads_values(self.heading(third))];
        if hints == [true; 2] {
            return Ok(Layout::Long);
        }
        let seconds = || body.iter().filter_map(|row| row.get(second)).map(Cell::text);
        let names = seconds().filter(|text| !is_number(text) && !is_missing_number(text)).count();
        let mut seen = foldhash::HashSet::default();
        let mut agents = body.iter().filter_map(|row| row.get(self.agent));
        let repeat = agents.find(|cell| !seen.insert(cell.text()));
        // One word alone may be a slip among the values of a wide table.
        let is_plainly_long = others.is_empty() && (names > 1 || hints.contains(&true));
        let cause = match (2 * names > seconds().count(), repeat) {
            (true, _) if repeat.is_some() || is_plainly_long => return Ok(Layout::Long),
            (true, _) => body[0].error(format_args!(
                "{} is not a number, unless the second column names items",
                quoted(seconds().next().unwrap_or_default())
            )),
            (false, Some(cell)) if others.is_empty() => cell.blame(error!(
                "{} is a duplicate agent, unless the numbers in the second column are items",
                quoted(cell.text())
            )),
            (false, _) => return Ok(Layout::Wide),
        };
        Err(cause.hint("Pass --layout wide or --layout long"))
    }

    /// Refuses a header that may as well be the first row of data.
    pub(crate) fn check_header(&self, is_long: bool) -> Result<()> {
        let Some(header) = self.header else { return Ok(()) };
        let corner = header.text(self.agent);
        let headings = if is_long { self.rest.get(1..2).unwrap_or_default() } else { &self.rest };
        let is_marked = corner.is_empty()
            || heads_names(corner)
            || self.budget.or(self.capacity).is_some()
            || headings.iter().any(|&column| !is_number(header.text(column)));
        if is_marked || headings.is_empty() {
            return Ok(());
        }
        Err(header
            .error("the first row holds numbers, so it may be a header or data")
            .hint("Pass --header yes or --header no"))
    }

    /// Refuses a row that ends before the column `last`, or has a cell under no heading.
    pub(crate) fn check_shape(&self, row: Row, last: Option<usize>) -> Result<()> {
        row.require_width(last.unwrap_or(self.agent) + 1)?;
        let is_stray = |cell: &Cell| {
            let is_headed = self.header.is_none_or(|header| header.get(cell.column()).is_some());
            !is_headed && cell.column() != self.agent
        };
        match row.cells().find(is_stray) {
            Some(cell) => Err(cell.blame(error!("{} is under no heading", quoted(cell.text())))),
            None => Ok(()),
        }
    }

    /// Refuses a heading that is one slip from `budget` or `capacity`.
    pub(crate) fn check_spelling(heading: Cell) -> Result<()> {
        let word = keyword(heading.text());
        let is_near = |term: &&str| word.len() < 10 && strsim::osa_distance(&word, term) == 1;
        match [BUDGET[0], CAPACITY[0]].into_iter().find(is_near) {
            Some(term) => Err(heading
                .blame(error!("unknown heading {}", quoted(heading.text())))
                .hint(format_args!("Did you mean \"{term}\"?"))),
            None => Ok(()),
        }
    }

    /// The columns of a long table's items and values. Any later ones are left out, with a warning.
    pub(crate) fn item_and_value(&self, notes: &mut Notes) -> Result<(usize, usize)> {
        let [item, value, ref others @ ..] = self.rest[..] else {
            return Err(error!("a long table starts with three columns: agent, item and value"));
        };
        if others.is_empty() {
            return Ok((item, value));
        }
        let Some(header) = self.header else {
            return Err(error!("a long table of more than three columns needs a header"));
        };
        let headings: Vec<Cell> = others.iter().filter_map(|&column| header.get(column)).collect();
        headings.iter().copied().try_for_each(Self::check_spelling)?;
        let names = listed(headings.iter().map(|heading| quoted(heading.text())), 5);
        notes.warn(format_args!("left out, as neither budget nor capacity: {names}"));
        Ok((item, value))
    }
}
