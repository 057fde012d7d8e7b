//! The evidence that columns hold choices: they draw on one set of names, and a class, a surname
//! or a score draws on another.

use foldhash::{HashMap, HashSet};

use super::survey::Survey;
use crate::read::cells::notation::is_number;
use crate::read::words;
use crate::text::squeezed;

/// One entry in so many is more than chance, or than people's slips, would give.
const OFTEN: usize = 3;
/// One row in so many may repeat a choice by a slip.
pub(super) const RARELY: usize = 30;

/// What all the cells of a column look like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    Name,
    Address,
    Number,
    /// A date or a time.
    Time,
}

impl Look {
    pub(super) fn of(survey: &Survey, column: usize) -> Self {
        let names = || survey.sample().iter().flat_map(|row| survey.choices(row.get(column)));
        let is_time = |it: &str| it.starts_with(char::is_numeric) && it.contains(':');
        match names().next() {
            Some(_) if names().all(is_number) => Self::Number,
            Some(_) if names().all(is_time) => Self::Time,
            Some(_) if names().all(|it| it.contains('@')) => Self::Address,
            _ => Self::Name,
        }
    }
}

/// The names in one column.
pub(super) struct Vocabulary {
    pub(super) column: usize,
    pub(super) look: Look,
    /// Each name with its row.
    uses: Vec<(usize, String)>,
    names: HashSet<String>,
    /// Whether its heading calls it a choice, and gives it a place.
    pub(super) is_placed: bool,
    series: Option<String>,
    words: Vec<String>,
}

impl Vocabulary {
    pub(super) fn of(survey: &Survey, column: usize) -> Self {
        let rows = survey.sample().iter().enumerate();
        let uses = rows.flat_map(|(at, row)| {
            survey.choices(row.get(column)).map(move |it| (at, squeezed(it)))
        });
        let (uses, heading) = (Vec::from_iter(uses), survey.frame.heading(column));
        let names = uses.iter().map(|it| it.1.clone()).collect();
        // `First` alone heads a first name, unless a second follows and no other first.
        let place = |it: &str| words::place(it).filter(|_| words::is_choice(it));
        let places = || survey.frame.top.cells().filter_map(|it| place(it.text()));
        let is_placed = place(heading).is_some_and(|own| {
            !heading.eq_ignore_ascii_case("first")
                || places().filter(|&it| it == own).count() == 1 && places().count() > 1
        });
        let series = survey.frame.header.map_or(Some(String::new()), |_| words::series(heading));
        Self {
            column,
            look: Look::of(survey, column),
            uses,
            names,
            is_placed,
            series,
            words: words::parts(heading),
        }
    }

    /// Whether its names recur so often that it has shown most of those that it draws on.
    fn is_settled(&self) -> bool {
        // It takes fewer rows to outweigh `Q1`, which says nothing, than `Toive 1`.
        let fewest = if self.series.as_ref().is_some_and(|stem| stem.len() < 3) { 4 } else { 12 };
        self.uses.len() >= (3 * self.names.len() / 2).max(fewest)
    }

    pub(super) fn shares_names(&self, other: &Self) -> bool {
        self.column != other.column && self.often(|name| other.names.contains(name))
    }

    /// Whether its heading and that of another are a series.
    pub(super) fn is_serial(&self, other: &Self) -> bool {
        self.column != other.column && self.series.is_some() && self.series == other.series
    }

    /// Whether the two may draw on one set of names, and have few in common by chance.
    fn may_differ_by_chance(&self, other: &Self) -> bool {
        self.look == other.look && !self.is_settled() && !other.is_settled()
    }

    /// Whether the headings make the two a pair, and the cells do not speak against it.
    fn is_headed_like(&self, other: &Self) -> bool {
        let agree = || {
            self.may_differ_by_chance(other)
                || self.uses.is_empty()
                || !self.names.is_disjoint(&other.names)
        };
        self.is_placed && other.is_placed || self.is_serial(other) && agree()
    }

    /// Whether a name, a series of names or a word in the headings links the two, among so many
    /// names that no more is to be expected.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let has_word = self.words.iter().any(|it| it.len() > 3 && other.words.contains(it));
        let stem = |it: &Self| words::series(&it.uses.first()?.1).filter(|stem| !stem.is_empty());
        let has_stem = stem(self).is_some() && stem(self) == stem(other);
        self.may_differ_by_chance(other)
            && (has_word || has_stem || !self.names.is_disjoint(&other.names))
    }

    /// Whether a third of its entries pass `test`.
    fn often(&self, test: impl Fn(&String) -> bool) -> bool {
        OFTEN * self.uses.iter().filter(|it| test(&it.1)).count() >= self.uses.len().max(1)
    }

    /// Whether it has the same name as `other` in one row of `rows` or more, as marks and answers
    /// do, and choices do not.
    pub(super) fn echoes(&self, other: &Self, rows: usize) -> bool {
        let uses: HashSet<_> = other.uses.iter().collect();
        let same = self.uses.iter().filter(|it| uses.contains(it)).count();
        self.column != other.column && self.uses.len() > 3 && rows * same >= self.uses.len()
    }
}

/// The largest set of `columns` that draw on the same names, or on the `items` of a side file.
pub(super) fn choices<'v>(
    columns: &'v [Vocabulary],
    items: &HashSet<String>,
) -> Vec<&'v Vocabulary> {
    let mut columns_with = HashMap::<&String, usize>::default();
    columns
        .iter()
        .flat_map(|it| &it.names)
        .for_each(|it| *columns_with.entry(it).or_default() += 1);
    let is_listed = |own: &Vocabulary| own.often(|name| items.contains(name));
    let has_evidence = |&(at, own): &(usize, &Vocabulary)| {
        let neighbours = [at.wrapping_sub(1), at + 1].map(|at| columns.get(at));
        own.is_placed
            || is_listed(own)
            || columns.iter().any(|other| own.is_headed_like(other))
            || own.often(|name| columns_with[name] > 1)
                && !neighbours.into_iter().flatten().any(|other| own.echoes(other, OFTEN))
    };
    let mut sets: Vec<Vec<&Vocabulary>> = Vec::new();
    for (_, own) in columns.iter().enumerate().filter(has_evidence) {
        let is_linked = |other: &&Vocabulary| {
            own.is_headed_like(other)
                || !own.names.is_disjoint(&other.names)
                || is_listed(own) && is_listed(other)
        };
        let linked = sets.extract_if(.., |set| set.iter().any(is_linked));
        let set = linked.flatten().chain([own]).collect();
        sets.push(set);
    }
    let weight = |set: &Vec<&Vocabulary>| {
        let any = |test: &dyn Fn(&Vocabulary) -> bool| set.iter().any(|it| test(it));
        // Many choose one item, and few the same friend.
        let is_popular = any(&|it| it.is_settled() && it.uses.len() > 3 * it.names.len());
        (any(&is_listed), any(&|it| it.is_placed), is_popular, set.len())
    };
    let set = sets.into_iter().max_by_key(weight).unwrap_or_default();
    // A year or a mark falls among numbered items, but it has few of them, and repeats choices.
    let is_mark = |own: &Vocabulary| {
        own.look == Look::Number
            && !own.is_placed
            && !set.iter().any(|it| own.is_serial(it))
            && set.iter().any(|it| {
                own.echoes(it, RARELY)
                    && (it.is_placed || it.series.is_some() || it.names.len() > 2 * own.names.len())
            })
    };
    let mut best = Vec::from_iter(set.iter().copied().filter(|it| !is_mark(it)));
    best.sort_by_key(|it| it.column);
    best
}

/// The text between the names, if the column's cells are lists: a name then turns up alone, or at
/// another place in another cell.
pub(super) fn separator(survey: &Survey, column: usize) -> Option<&'static str> {
    let separates = |sign: &&str| {
        let (mut places, mut moved) = (HashMap::default(), HashSet::default());
        for cell in survey.cells(column) {
            let names = cell.text().split(*sign).map(str::trim).filter(|it| !it.is_empty());
            let is_alone = names.clone().count() == 1;
            let has_moved = |it: &(usize, _)| {
                *places.entry(it.1).or_insert((it.0, is_alone)) != (it.0, is_alone)
            };
            moved.extend(names.enumerate().filter(has_moved).map(|it| it.1));
        }
        !moved.is_empty() && 4 * moved.len() >= places.len()
    };
    let is_open = survey.options.split.is_none() && survey.profile(column).is_text();
    [";", "|", "\n", ",", ">", "/"].into_iter().find(separates).filter(|_| is_open)
}
