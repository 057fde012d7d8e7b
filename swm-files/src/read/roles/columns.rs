//! The columns of a wide table that may be no items.

use foldhash::HashSet;

use super::doubts::{Doubts, Level};
use super::oddities::{Line, telling_words};
use super::profile::Profile;
use super::survey::Survey;
use super::{rows, sense, texts};
use crate::options::Role;
use crate::read::words::{self, IDS, ITEMS, Kinship, NAMES, VALUES};

/// The most columns that are looked at closely.
const MOST_EXAMINED: usize = 16;

/// The columns that are taken for items, less those that a doubt has ruled out.
pub(super) struct Columns<'s, 'a> {
    survey: &'s Survey<'a>,
    items: Vec<(usize, Profile)>,
}

impl<'s, 'a> Columns<'s, 'a> {
    pub(super) fn new(survey: &'s Survey<'a>, items: &[usize]) -> Self {
        Self {
            survey,
            items: items.iter().map(|&column| (column, survey.profile(column))).collect(),
        }
    }

    pub(super) fn doubt(mut self, are_agents_named: bool, doubts: &mut Doubts) {
        let survey = self.survey;
        if self.doubt_long(doubts)
            || !are_agents_named && self.doubt_names(doubts)
            || texts::doubt(survey, &self.items, are_agents_named, doubts)
        {
            return;
        }
        self.items.retain(|item| item.1.numbers > 0 || item.1.words == 0);
        let last = self.items.len().saturating_sub(1);
        let is_notable = |&(at, &(column, _)): &(usize, &(usize, Profile))| {
            let heading = survey.frame.heading(column);
            at < 3
                || at + 3 > last
                || !telling_words(heading).is_empty()
                || words::misspelled(heading, &[Role::Budget, Role::Capacity]).is_some()
        };
        let notable = self.items.iter().enumerate().filter(is_notable).map(|(_, item)| item.0);
        let notable: Vec<usize> = notable.collect();
        let (first, rest) = notable.split_at(notable.len().min(MOST_EXAMINED / 2));
        for &column in first.iter().chain(&rest[rest.len().saturating_sub(MOST_EXAMINED / 2)..]) {
            if self.doubt_item(column, doubts) {
                self.items.retain(|item| item.0 != column);
            }
        }
        if !sense::doubt_wide(survey, &self.positions(), doubts) {
            rows::doubt_limits(survey, &self.positions(), doubts);
        }
    }

    fn positions(&self) -> Vec<usize> {
        self.items.iter().map(|item| item.0).collect()
    }

    fn line(&self, column: usize) -> Line<'a> {
        let frame = &self.survey.frame;
        let (name, others) =
            (frame.heading(column), self.items.iter().filter(|item| item.0 != column));
        let (names, own_words) =
            (others.clone().map(|item| frame.heading(item.0)), telling_words(name));
        let shares = |other: &str| {
            !own_words.is_empty()
                && own_words.iter().all(|word| telling_words(other).contains(word))
        };
        let sharing = names.clone().take(MOST_EXAMINED).filter(|other| shares(other)).count();
        Line {
            name,
            is_column: true,
            kinship: Kinship::of(
                name,
                names.filter(|other| telling_words(other).is_empty() || shares(other)),
            ),
            shares_word: 2 * sharing >= self.items.len().min(MOST_EXAMINED) && sharing > 0,
            own: self.survey.profile(column),
            others: others.fold(Profile::EMPTY, |all, item| all.merged(&item.1)),
            is_outer: [self.items.first(), self.items.last()]
                .into_iter()
                .flatten()
                .any(|item| item.0 == column),
            reach: self.items.len() as f64,
        }
    }

    /// Doubts that the columns are items, if they may be an item's number and its value, perhaps
    /// after an index and the agent's number. Says whether reading stops.
    fn doubt_long(&self, doubts: &mut Doubts) -> bool {
        let (survey, frame) = (self.survey, &self.survey.frame);
        let is_index = |column| {
            frame.header.is_some()
                && frame.heading(column).is_empty()
                && survey.profile(column).is_whole()
        };
        let (agent, item, value) = match self.items[..] {
            [item, value] => (None, item.0, value),
            [agent, item, value] if survey.column(Role::Agent).is_some_and(is_index) => {
                (Some(agent.0), item.0, value)
            }
            _ => return false,
        };
        let Some(level) = self.numbers_items(agent, item, value) else { return false };
        let [subject, values] = [item, value.0].map(|column| frame.mention(column));
        let cause = format!("{subject} may hold the items' numbers, and {values} their values");
        let stops = doubts.raise(level, cause, "--layout long");
        if stops && agent.is_none() {
            doubts
                .or("If it holds the agents' ids", format_args!("--ignore {}", frame.spell(item)));
        }
        stops
    }

    fn numbers_items(
        &self,
        agent: Option<usize>,
        item: usize,
        (value, values): (usize, Profile),
    ) -> Option<Level> {
        let (survey, line) = (self.survey, Line { others: values, ..self.line(item) });
        let (name, ids) = (line.name, &line.own);
        let names_agents = IDS.ends(name) && NAMES.heads(name) && !ITEMS.heads(name);
        let agents_are_ids = agent.is_none_or(|agent| survey.profile(agent).is_whole());
        if !ids.is_whole() || !agents_are_ids || line.kinship == Kinship::Alike || names_agents {
            return None;
        }
        let is_headed = VALUES.heads(survey.frame.heading(value)) && !VALUES.heads(name)
            || ITEMS.heads(name) && IDS.ends(name);
        let recur =
            agent.into_iter().chain([item]).all(|column| survey.first_repeat(column).is_some());
        let stand_apart = values.numbers > 0 && (ids.least > values.most || values.wholes == 0);
        // The offers of one agent stand together, and name no item twice.
        let are_offers = agent.is_some_and(|agent| {
            let (mut pairs, sample) = (HashSet::default(), survey.sample());
            let numbers = survey.cells(agent).filter_map(|cell| survey.entries.estimate(cell));
            (stand_apart || sample.len() > 3 && numbers.is_sorted())
                && sample.iter().all(|row| pairs.insert([row.text(agent), row.text(item)]))
        });
        let is_far = ids.least > 10.0 * values.most.max(1.0) && ids.most < 1e3
            || values.wholes == 0 && values.numbers > 2;
        let is_probable = is_headed
            || stand_apart && line.id() == Some(Level::Probable)
            || recur && (are_offers || stand_apart && is_far);
        Level::of(is_probable, recur && stand_apart && ids.numbers > 2)
    }

    /// Says whether reading stops because another column has the names.
    fn doubt_names(&self, doubts: &mut Doubts) -> bool {
        let (frame, Some(column)) = (&self.survey.frame, self.survey.column(Role::Agent)) else {
            return false;
        };
        let heading = frame.heading(column);
        if words::role(heading) == Some(Role::Item) && self.survey.options.transposes.is_none() {
            let cause =
                format!("{} is read as the agents, but may hold the items", frame.mention(column));
            doubts.raise(Level::Suspect, cause, "--transpose");
        }
        let is_headed = frame.header.is_some() && heading.is_empty()
            || NAMES.is_in(heading)
            || ITEMS.heads(heading)
            || IDS.ends(heading);
        let line = self.line(column);
        let is_in_series = line.kinship == Kinship::Alike && !heading.is_empty();
        let Some(level) = line.measurement().filter(|_| !is_headed || is_in_series) else {
            return false;
        };
        let cause = format!("{} may hold values, and not the agents' names", frame.mention(column));
        let names = self.items.iter().find(|item| item.1.is_text() && item.1.numbers == 0);
        match names.filter(|names| self.survey.first_repeat(names.0).is_none()) {
            Some(names) => doubts.raise(
                Level::Certain,
                cause,
                format_args!("--column agent={}", frame.spell(names.0)),
            ),
            None => {
                doubts.raise(level, cause, "--labels no");
                false
            }
        }
    }

    /// Says whether a doubt about the column stops the reading.
    fn doubt_item(&self, column: usize, doubts: &mut Doubts) -> bool {
        let (frame, line) = (&self.survey.frame, self.line(column));
        let (subject, spelled) = (frame.mention(column), frame.spell(column));
        if self.survey.follows_index(column)
            && line.own.is_whole()
            && (line.kinship == Kinship::Apart || NAMES.heads(line.name))
        {
            let cause = format!("{subject} may name the agents, and not an item");
            return doubts.raise(Level::Probable, cause, format_args!("--column agent={spelled}"));
        }
        let is_budget = !line.shares_word && words::is_budget(line.name);
        let (level, role) = match (
            words::role(line.name),
            words::misspelled(line.name, &[Role::Budget, Role::Capacity]),
        ) {
            (Some(Role::Supply), _) if line.own.is_whole() => {
                let cause = format!("{subject} describes items, so these may run down the side");
                return doubts.raise(Level::Probable, cause, rows::turning(self.survey));
            }
            (_, Some(role)) => (Some(Level::Probable), role),
            _ if is_budget && line.kinship != Kinship::Alike => {
                (Some(Level::Probable), Role::Budget)
            }
            _ if frame.header.is_none() => return false,
            _ => (line.limit(), line.role(Role::Capacity)),
        };
        let id = line.id();
        if let Some(level) = level.filter(|_| level >= id && self.survey.column(role).is_none()) {
            let cause = format!("{subject} may hold each agent's {role}, and not an item");
            return doubts.raise(level, cause, format_args!("--column {role}={spelled}"));
        }
        id.is_some_and(|level| {
            let cause = format!("{subject} may hold ids, and not an item");
            doubts.raise(level, cause, format_args!("--ignore {spelled}"))
        })
    }
}
