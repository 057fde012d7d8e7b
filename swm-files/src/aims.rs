//! What comes before a problem's objective: a best effort, even loads, and an old result to keep.

use std::borrow::Cow;
use std::path::Path;

use swm_core::{Allocation, Auto, Number, Priorities, Problem, Rule, Settings};

use crate::error::{Error, ErrorKind, Result, error};
use crate::input::Input;
use crate::named::NamedProblem;
use crate::notes::Notes;
use crate::options::Options;
use crate::read::old::{self, OldResult};
use crate::{gaps, number};

#[derive(Clone, Debug)]
pub(crate) struct Aims<T> {
    pub(crate) is_best_effort: bool,
    has_even_agents: bool,
    has_even_items: bool,
    pub(crate) old: Option<OldResult>,
    change_cost: Option<T>,
}

impl<T> Aims<T> {
    pub(crate) const NONE: Self = Self {
        is_best_effort: false,
        has_even_agents: false,
        has_even_items: false,
        old: None,
        change_cost: None,
    };

    fn is_even(&self) -> bool {
        self.has_even_agents || self.has_even_items
    }
}

impl<T: Number> NamedProblem<T> {
    /// Lets the minimums be missed, as [`Priorities::with_best_effort`] does.
    #[must_use]
    pub fn with_best_effort(mut self) -> Self {
        self.aims.is_best_effort = true;
        self
    }

    /// Evens out the agents' loads, as [`Priorities::with_even_agents`] does.
    #[must_use]
    pub fn with_even_agents(mut self) -> Self {
        self.aims.has_even_agents = true;
        self
    }

    /// Evens out the items' loads, as [`Priorities::with_even_items`] does.
    #[must_use]
    pub fn with_even_items(mut self) -> Self {
        self.aims.has_even_items = true;
        self
    }

    /// Keeps as many as can be of these pairs of an agent's name and an item's. A name that the problem
    /// does not have is taken to have left. See [`warnings`](Self::warnings) afterwards.
    ///
    /// # Errors
    ///
    /// If there are pairs, and none has two names of this problem.
    pub fn keeping(mut self, pairs: &[(String, String)]) -> Result<Self> {
        let old = OldResult::new(
            pairs,
            [&self.agents, &self.items],
            &mut Notes::default(),
            &mut self.notes,
        )?;
        self.aims.old = Some(old);
        Ok(self)
    }

    /// As [`keeping`](Self::keeping), for the pairs of an earlier result in JSON, CSV or xlsx.
    ///
    /// # Errors
    ///
    /// Also if the file cannot be read, or it is not clear which columns hold the pairs.
    pub fn keeping_file(self, path: impl AsRef<Path>) -> Result<Self> {
        self.keeping_input(&Input::file(path.as_ref()), &Options::new())
    }

    fn keeping_input(mut self, input: &Input, options: &Options) -> Result<Self> {
        let names = [&self.agents, &self.items];
        let (old, _) = Notes::take(input.name(), |own| {
            OldResult::new(&old::pairs(input, options, names, own)?, names, own, &mut self.notes)
        })?;
        self.aims.old = Some(old);
        Ok(self)
    }

    /// Drops a pair that is being kept wherever that gains more than `cost`.
    #[must_use]
    pub fn with_change_cost(mut self, cost: T) -> Self {
        self.aims.change_cost = Some(cost);
        self
    }

    /// What comes before the objective. A [`NamedSolver`](crate::NamedSolver) minds it.
    pub fn priorities(&self) -> Priorities<T> {
        let old = self.aims.old.iter().map(|old| old.allocation.clone());
        let all = old.fold(self.standing_priorities(), Priorities::with_keep);
        self.aims.change_cost.iter().cloned().fold(all, Priorities::with_change_cost)
    }

    /// Those that have nothing to do with an old result.
    pub(crate) fn standing_priorities(&self) -> Priorities<T> {
        let mut all = Priorities::new();
        all = if self.aims.is_best_effort { all.with_best_effort() } else { all };
        all = if self.aims.has_even_agents { all.with_even_agents() } else { all };
        if self.aims.has_even_items { all.with_even_items() } else { all }
    }

    /// Takes on the aims that the options state.
    pub(crate) fn aiming(mut self, options: &Options) -> Result<Self> {
        self.aims.is_best_effort = options.is_best_effort == Some(true);
        self.aims.has_even_agents = options.has_even_agents;
        self.aims.has_even_items = options.has_even_items;
        if let Some(cost) = &options.change_cost {
            if options.keep.is_none() {
                return Err(error!("--change-cost applies only with --keep"));
            }
            self.aims.change_cost =
                Some(number::amount(cost).map_err(|fault| fault.at("--change-cost"))?);
        }
        options.keep.iter().try_fold(self, |named, old| named.keeping_input(old, options))
    }

    /// Refuses even loads that would all be 0.
    pub(crate) fn check_aims(&self) -> Result<()> {
        let calls = |rule: &Rule| {
            matches!(
                rule,
                Rule::AgentMinimum | Rule::ItemMinimum | Rule::Required | Rule::LimitLeast
            )
        };
        let is_compelled = || {
            self.problem.rules().iter().any(calls)
                || self.problem.quotas().iter().any(|quota| quota.least().is_some())
        };
        if !self.aims.is_even() || self.agents.len() * self.items.len() == 0 || is_compelled() {
            return Ok(());
        }
        let other = if self.aims.has_even_items { "agents" } else { "items" };
        Err(error!("no minimum makes anyone take anything, so the most even loads are all 0")
            .hint(format_args!("Give the {other} a minimum")))
    }

    /// A solver's error, which mentions filled gaps and a best effort if those would have an answer.
    pub(crate) fn explain_search(&self, fault: &swm_core::Error, settings: &Settings) -> Error {
        let mut error = self.explain(fault);
        if error.kind() == ErrorKind::Infeasible
            && self.is_table
            && gaps::are_in_the_way(&self.problem)
        {
            let unit = if self.minimizes { "cost" } else { "value" };
            let pairs = if self.ranks.is_some() { "not chosen" } else { "left empty" };
            error = error.advise(
                format_args!("To allow the pairs that were {pairs}, at a {unit} of NUMBER, pass"),
                "--fill NUMBER",
            );
        }
        let has_minimums = || {
            self.problem
                .rules()
                .iter()
                .any(|rule| matches!(rule, Rule::AgentMinimum | Rule::ItemMinimum))
        };
        let is_cured = matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::NoneFound)
            && !self.aims.is_best_effort
            && has_minimums()
            && self.problem.allows_best_effort(settings);
        if is_cured {
            error.advise("To miss the minimums by as little as can be, pass", "--best-effort")
        } else {
            error
        }
    }

    /// The problem whose rules the allocation must keep, if it is a result with these aims.
    pub(crate) fn binding(&self, allocation: &Allocation) -> Result<Cow<'_, Self>> {
        if !self.aims.is_best_effort && !self.aims.is_even() {
            return Ok(Cow::Borrowed(self));
        }
        let excused = |problem: Cow<Problem<T>>| match self.aims.is_best_effort {
            true => problem.excusing(allocation),
            false => Ok(problem.into_owned()),
        };
        let narrowed = self.priorities().narrow(&Auto::new(), &self.problem, &Settings::new());
        let problem = narrowed.and_then(excused).map_err(|fault| self.explain(&fault))?;
        Ok(Cow::Owned(Self { problem, ..self.clone() }))
    }
}
