//! Problems and matrices with their names: what reading gives, and what writing takes.

use std::borrow::Cow;

use abmp::Instance;
use swm_core::{Number, Problem, Rule};

use crate::aims::Aims;
use crate::error::{Error, ErrorKind, Result};
use crate::explain::{Cast, explain_matrix};
use crate::names::Names;
use crate::notes::Notes;
use crate::ranks::Ranks;

/// A welfare problem with the names of its agents and items.
#[derive(Clone, Debug)]
pub struct NamedProblem<T: Number = f64> {
    pub(crate) problem: Problem<T>,
    pub(crate) agents: Names,
    pub(crate) items: Names,
    pub(crate) minimizes: bool,
    /// Where a table's values are ranks.
    pub(crate) ranks: Option<Ranks>,
    /// Whether it is read from a table, whose gaps `--fill` would open.
    pub(crate) is_table: bool,
    pub(crate) aims: Aims<T>,
    pub(crate) notes: Notes,
}

impl<T: Number> NamedProblem<T> {
    /// Names the agents and the items of `problem`. With `None` they go by their positions.
    ///
    /// # Errors
    ///
    /// If there is not one name for each, or a name is empty or repeated.
    pub fn new(
        problem: Problem<T>,
        agents: Option<Vec<String>>,
        items: Option<Vec<String>>,
    ) -> Result<Self> {
        let agents = Names::of("agent", problem.agents().len(), agents)?;
        let items = Names::of("item", problem.item_count(), items)?;
        let mut notes = Notes::default();
        notes.fact(format_args!("{} and {}", agents.counted(), items.counted()));
        Ok(Self {
            problem,
            agents,
            items,
            minimizes: false,
            ranks: None,
            is_table: false,
            aims: Aims::NONE,
            notes,
        })
    }

    /// A problem that a reader has built, or the reason why it could not.
    pub(crate) fn built(
        problem: swm_core::Result<Problem<T>>,
        agents: Names,
        items: Names,
    ) -> Result<Self> {
        let cast = Cast::<T> { agents: &agents, items: &items, problem: None };
        let problem = problem.map_err(|fault| cast.explain(&fault))?;
        Ok(Self {
            problem,
            agents,
            items,
            minimizes: false,
            ranks: None,
            is_table: false,
            aims: Aims::NONE,
            notes: Notes::default(),
        })
    }

    /// Has results speak of a cost and a lower bound: minus the welfare, and minus its bound.
    #[must_use]
    pub fn minimizing(self) -> Self {
        Self { minimizes: true, ..self }
    }

    /// Whether results speak of a cost.
    pub fn minimizes(&self) -> bool {
        self.minimizes
    }

    /// What a solver takes. Even loads, a best effort and a result to keep are not part of it, but of
    /// the [`priorities`](Self::priorities).
    pub fn problem(&self) -> &Problem<T> {
        &self.problem
    }

    /// The name of the agent at a position.
    pub fn agent(&self, position: usize) -> Cow<'_, str> {
        self.agents.get(position)
    }

    /// The name of the item at a position.
    pub fn item(&self, position: usize) -> Cow<'_, str> {
        self.items.get(position)
    }

    /// The position of the agent of this name.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn find_agent(&self, name: &str) -> Result<usize> {
        self.agents.require(name)
    }

    /// The position of the item of this name.
    ///
    /// # Errors
    ///
    /// If there is none.
    pub fn find_item(&self, name: &str) -> Result<usize> {
        self.items.require(name)
    }

    /// What was read, in words for people.
    pub fn facts(&self) -> &[String] {
        &self.notes.facts
    }

    /// What was left out, or looks like a slip. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// A solver's error, with names in place of positions.
    pub fn explain(&self, error: &swm_core::Error) -> Error {
        let error = self.cast().explain(error);
        // Rules that cannot be kept may come from several files and the options.
        let is_of_rules = matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::NoneFound);
        if is_of_rules { error } else { self.notes.blame(error) }
    }

    pub(crate) fn cast(&self) -> Cast<'_, T> {
        Cast { agents: &self.agents, items: &self.items, problem: Some(&self.problem) }
    }
}

/// Whether some agent has costs, so that a value of 0 is not the worst.
pub(crate) fn has_costs<T: Number>(problem: &Problem<T>) -> bool {
    problem.rules().contains(&Rule::Costs)
}

/// A binary matrix with the names of its rows and columns.
#[derive(Clone, Debug)]
pub struct NamedMatrix<T: Number = f64> {
    pub(crate) instance: Instance<T>,
    pub(crate) rows: Names,
    pub(crate) columns: Names,
    pub(crate) notes: Notes,
}

impl<T: Number> NamedMatrix<T> {
    /// Names the rows and the columns of `instance`. With `None` they go by their positions.
    ///
    /// # Errors
    ///
    /// If there is not one name for each, or a name is empty or repeated.
    pub fn new(
        instance: Instance<T>,
        rows: Option<Vec<String>>,
        columns: Option<Vec<String>>,
    ) -> Result<Self> {
        let rows = Names::of("row", instance.row_count(), rows)?;
        let columns = Names::of("column", instance.column_count(), columns)?;
        let mut notes = Notes::default();
        notes.fact(format_args!("{} and {}", rows.counted(), columns.counted()));
        Ok(Self { instance, rows, columns, notes })
    }

    /// What a solver takes.
    pub fn instance(&self) -> &Instance<T> {
        &self.instance
    }

    /// The name of the row at a position.
    pub fn row(&self, position: usize) -> Cow<'_, str> {
        self.rows.get(position)
    }

    /// The name of the column at a position.
    pub fn column(&self, position: usize) -> Cow<'_, str> {
        self.columns.get(position)
    }

    /// The position of a row that is given by its position, or by a label that is no number.
    ///
    /// # Errors
    ///
    /// If there is no such row.
    pub fn find_row(&self, row: &str) -> Result<usize> {
        let position = match row.parse() {
            Ok(position) => self.rows.require_position(position),
            Err(_) => self.rows.require(row),
        };
        position.map_err(|error| self.notes.blame(error.at("--row")))
    }

    /// What was read, in words for people.
    pub fn facts(&self) -> &[String] {
        &self.notes.facts
    }

    /// What was left out, or looks like a slip. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// A solver's error, with names in place of positions.
    pub fn explain(&self, error: &abmp::Error) -> Error {
        self.notes.blame(explain_matrix(error, &self.rows, &self.columns))
    }
}
