//! A frame whose columns are being given their roles.

use foldhash::{HashMap, HashSet};

use super::profile::Profile;
use crate::error::{Result, error};
use crate::notes::Notes;
use crate::options::{Layout, Options, Role};
use crate::read::cells::{Cell, CellRow, Entries};
use crate::read::frame::Frame;
use crate::read::shape::headings::{find_column, find_rows, no_such_column};
use crate::read::words;
use crate::text::{quoted, squeezed};

/// What the columns and rows of a table stand for.
pub(crate) struct Roles<'a> {
    pub(crate) layout: Layout,
    /// Its body is less the margins, and the rows that have a role.
    pub(crate) frame: Frame<'a>,
    pub(crate) columns: Vec<(Role, usize)>,
    /// A wide table's columns of items, or the columns of choices.
    pub(crate) listed: Vec<usize>,
    /// A wide table's rows that describe its items.
    pub(crate) rows: Vec<(Role, CellRow<'a>)>,
    /// Under `--duplicates`, the spelling that counts for each squeezed name of an agent.
    pub(crate) spellings: HashMap<String, &'a str>,
}

impl Roles<'_> {
    /// The name of the agent that a cell's `text` means.
    pub(crate) fn agent_name<'n>(&'n self, text: &'n str) -> &'n str {
        if self.spellings.is_empty() {
            return text;
        }
        self.spellings.get(&squeezed(text)).copied().unwrap_or(text)
    }

    pub(crate) fn column(&self, role: Role) -> Option<usize> {
        self.columns.iter().find(|entry| entry.0 == role).map(|entry| entry.1)
    }
}

/// What the side files give.
pub(crate) struct Beside {
    pub(crate) sizes: bool,
    pub(crate) rooms: bool,
    /// The names in `--items`.
    pub(crate) items: Vec<String>,
}

impl Beside {
    pub(super) fn squeezed_items(&self) -> HashSet<String> {
        self.items.iter().map(|name| squeezed(name)).collect()
    }
}

pub(super) struct Survey<'a> {
    pub(super) frame: Frame<'a>,
    pub(super) options: &'a Options,
    pub(super) beside: &'a Beside,
    pub(super) entries: Entries<'a>,
    /// The columns with no role yet, from the left.
    pub(super) free: Vec<usize>,
    pub(super) taken: Vec<(Role, usize)>,
    pub(super) taken_rows: Vec<(Role, CellRow<'a>)>,
}

impl<'a> Survey<'a> {
    /// Starts with the roles that the options give, and with budgets and capacities.
    pub(super) fn new(
        frame: Frame<'a>,
        options: &'a Options,
        beside: &'a Beside,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (sample, left) = (sample(&frame), frame.columns[0]);
        let cells = sample.iter().flat_map(|row| row.cells()).filter(|cell| cell.column() > left);
        let (entries, free) = (Entries::new(options, cells), frame.columns.clone());
        let mut survey = Self {
            frame,
            options,
            beside,
            entries,
            free,
            taken: Vec::new(),
            taken_rows: Vec::new(),
        };
        options.columns.iter().try_for_each(|(role, heading)| survey.name(*role, heading))?;
        survey.take_headed(&[Role::Budget, Role::Capacity], notes)?;
        survey.check_first_column()?;
        Ok(survey)
    }

    fn check_first_column(&self) -> Result<()> {
        let is_said = self.column(Role::Agent).is_some() || self.options.labels == Some(false);
        let (Some(header), false) = (self.frame.header, is_said) else { return Ok(()) };
        let left = self.frame.columns[0];
        let is_term =
            self.taken.iter().any(|&(role, column)| column == left && role.is_of_agents());
        if is_term && !self.free.iter().any(|&column| self.profile(column).is_text()) {
            let error = error!("the first column must name the agents").at(header.place_of(left));
            Err(error.hint("Name theirs with --column agent=HEADING, or pass --labels no"))
        } else if header.end() <= left + 1 {
            let error = header.error("the table has only one column");
            Err(error.hint("If it has more, say what separates them with --delimiter"))
        } else {
            Ok(())
        }
    }

    /// Follows one `--column`. What describes items may also be a row of a wide table.
    fn name(&mut self, role: Role, heading: &str) -> Result<()> {
        let (top, is_header) = (self.frame.top, self.frame.header.is_some());
        let option = format!("--column {role}");
        if role != Role::Choice && self.column(role).is_some() {
            return Err(error!("it is given twice").at(option));
        }
        if role == Role::Optional {
            return Err(
                error!("no column of --agents or --items is headed {}", quoted(heading)).at(option)
            );
        }
        let column = find_column(top, is_header, heading)?;
        let is_of_items = matches!(role, Role::Supply | Role::Size | Role::Group | Role::Pool);
        let may_be_row = is_of_items && heading.parse::<usize>().is_err()
            || column.is_none() && (is_of_items || role == Role::Minimum);
        // A row of needs is both the least and the most.
        let taken = self.taken_rows.iter().map(|entry| entry.1);
        let rows = || Vec::from_iter(taken.chain(self.frame.body.iter().copied()));
        if may_be_row && let [row] = find_rows(&rows(), heading)[..] {
            self.take_row(role, row);
            return Ok(());
        }
        let column = column.ok_or_else(|| no_such_column(&option, top, is_header, heading))?;
        if let Some((other, _)) = self.taken.iter().find(|entry| entry.1 == column) {
            return Err(
                error!("{} already holds the {other}", self.frame.mention(column)).at(option)
            );
        }
        self.take(role, column);
        Ok(())
    }

    pub(super) fn take(&mut self, role: Role, column: usize) {
        self.free.retain(|&free| free != column);
        self.taken.push((role, column));
    }

    pub(super) fn take_row(&mut self, role: Role, row: CellRow<'a>) {
        self.frame.body.retain(|other| other.index() != row.index());
        self.taken_rows.push((role, row));
    }

    /// Gives these roles to the free columns whose headings spell them out.
    pub(super) fn take_headed(&mut self, roles: &[Role], notes: &mut Notes) -> Result<()> {
        for (role, column) in self.headed(roles) {
            if self.options.columns.iter().any(|named| named.0 == role)
                && self.column(role).is_some()
            {
                notes.warn(format_args!(
                    "{} is left out for the one that --column names",
                    self.frame.mention(column)
                ));
                self.free.retain(|&free| free != column);
            } else if self.column(role).is_some() {
                let error = error!("duplicate column {}", quoted(self.frame.heading(column)));
                return Err(error.at(self.frame.top.place_of(column)));
            } else {
                self.take(role, column);
            }
        }
        Ok(())
    }

    /// The free columns whose headings spell out one of `roles`.
    pub(super) fn headed(&self, roles: &[Role]) -> Vec<(Role, usize)> {
        let role = |&column: &usize| Some((words::role(self.frame.heading(column))?, column));
        self.free.iter().filter_map(role).filter(|(role, _)| roles.contains(role)).collect()
    }

    pub(super) fn column(&self, role: Role) -> Option<usize> {
        self.taken.iter().find(|entry| entry.0 == role).map(|entry| entry.1)
    }

    /// The column of `role`, which is the first free one unless it has one already.
    pub(super) fn take_next(&mut self, role: Role) -> Option<usize> {
        self.column(role)
            .or_else(|| self.free.first().copied().inspect(|&column| self.take(role, column)))
    }

    /// Whether `--column` names the item or the value, which makes the table long.
    pub(super) fn names_the_pair(&self) -> bool {
        self.options.columns.iter().any(|named| matches!(named.0, Role::Item | Role::Value))
    }

    pub(super) fn sample(&self) -> &[CellRow<'a>] {
        sample(&self.frame)
    }

    pub(super) fn cells(&self, column: usize) -> impl Iterator<Item = Cell<'a>> {
        self.sample().iter().filter_map(move |row| row.get(column))
    }

    /// The items that a cell of choices names.
    pub(super) fn choices(&self, cell: Option<Cell<'a>>) -> impl Iterator<Item = &'a str> {
        cell.into_iter()
            .flat_map(|cell| self.entries.list(cell))
            .filter(|it| self.entries.is_item(it))
    }

    pub(super) fn profile(&self, column: usize) -> Profile {
        Profile::of(self.cells(column), &self.entries)
    }

    /// Whether the column has no repeat, and comes right after agents that are only an index.
    pub(super) fn follows_index(&self, column: usize) -> bool {
        let is_index = |at| self.frame.heading(at).is_empty() && self.profile(at).counts_up();
        self.column(Role::Agent).is_some_and(|at| at + 1 == column && is_index(at))
            && self.first_repeat(column).is_none()
    }

    /// The first cell of a column, in the whole body, that repeats one above it.
    pub(super) fn first_repeat(&self, column: usize) -> Option<Cell<'a>> {
        let mut seen = HashSet::default();
        self.frame
            .body
            .iter()
            .filter_map(|row| row.get(column))
            .find(|cell| !seen.insert(cell.text()))
    }

    /// Refuses the roles from `--column` that mean nothing in this layout.
    pub(super) fn refuse(&self, roles: &[Role], layout: &str) -> Result<()> {
        match self.taken.iter().find(|entry| roles.contains(&entry.0)) {
            Some((role, _)) => {
                Err(error!("--column {role} does not apply to a column of {layout}"))
            }
            None => Ok(()),
        }
    }

    /// Refuses what describes items or pairs, in a `layout` that has a row for each agent.
    pub(super) fn refuse_terms_of_items(&self, layout: &str) -> Result<()> {
        self.refuse(&[Role::Conflict, Role::Supply, Role::Size, Role::Pool], layout)?;
        if self.options.mix.is_some() { Ok(()) } else { self.refuse(&[Role::Group], layout) }
    }

    /// Takes a column of the agents' groups, if `--mix` calls for them.
    pub(super) fn take_agent_groups(&mut self, notes: &mut Notes) -> Result<()> {
        self.take_headed(self.options.mix.map(|_| Role::Group).as_slice(), notes)
    }

    pub(super) fn into_roles(self, layout: Layout, listed: Vec<usize>) -> Roles<'a> {
        Roles {
            layout,
            frame: self.frame,
            columns: self.taken,
            listed,
            rows: self.taken_rows,
            spellings: HashMap::default(),
        }
    }
}

/// The first rows, which are evidence enough.
fn sample<'f, 'a>(frame: &'f Frame<'a>) -> &'f [CellRow<'a>] {
    const CELLS: usize = 200_000;
    &frame.body[..frame.body.len().min((CELLS / frame.columns.len()).max(3))]
}
