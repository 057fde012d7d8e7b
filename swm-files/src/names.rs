//! The names of agents, items, rows and columns, and the nearest one to a typo.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashMap;
use indexmap::IndexSet;

use crate::error::{Error, Result, error};
use crate::limits;
use crate::text::{counted, folded, grouped, listed, quoted, quoted_among, shortened, squeezed};

/// Distinct names in order.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub(crate) noun: &'static str,
    /// How many things go by their position alone. With any, `given` is empty.
    numbered: usize,
    given: IndexSet<Box<str>, foldhash::fast::RandomState>,
    /// The position for each [`squeezed`] name, or `None` if several have it. Made when first needed.
    by_squeezed: OnceLock<HashMap<String, Option<usize>>>,
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        (self.noun, self.numbered, &self.given) == (other.noun, other.numbered, &other.given)
    }
}

impl Names {
    pub(crate) fn new(noun: &'static str) -> Self {
        Self::numbered(noun, 0)
    }

    /// The names `0`, `1`, …, which take no memory.
    pub(crate) fn numbered(noun: &'static str, count: usize) -> Self {
        Self { noun, numbered: count, given: IndexSet::default(), by_squeezed: OnceLock::new() }
    }

    /// The `given` names of `count` things, or else their positions.
    pub(crate) fn of(noun: &'static str, count: usize, given: Option<Vec<String>>) -> Result<Self> {
        let Some(given) = given else { return Ok(Self::numbered(noun, count)) };
        if given.len() != count {
            return Err(error!("{} for {}", counted(given.len(), "name"), counted(count, noun)));
        }
        let mut names = Self::new(noun);
        given.iter().try_for_each(|name| names.add(name).map(drop))?;
        Ok(names)
    }

    pub(crate) fn len(&self) -> usize {
        self.numbered + self.given.len()
    }

    /// `3 items`.
    pub(crate) fn counted(&self) -> String {
        counted(self.len(), self.noun)
    }

    pub(crate) fn are_given(&self) -> bool {
        !self.given.is_empty()
    }

    pub(crate) fn get(&self, position: usize) -> Cow<'_, str> {
        self.given.get_index(position).map_or_else(|| position.to_string().into(), |n| (**n).into())
    }

    pub(crate) fn given(&self) -> impl Iterator<Item = &str> {
        self.given.iter().map(|name| &**name)
    }

    /// `item "lamp"` or `item 3`, for a message.
    pub(crate) fn mention(&self, position: usize) -> String {
        match self.given.get_index(position) {
            Some(name) => format!("{} {}", self.noun, quoted_among(name, self.given())),
            None => format!("{} {position}", self.noun),
        }
    }

    /// The `most` first names at these positions, for a message.
    pub(crate) fn cited(&self, positions: &[usize], most: usize) -> String {
        listed(positions.iter().map(|&at| quoted_among(&self.get(at), self.given())), most)
    }

    /// The `most` first names at these positions, for a table.
    pub(crate) fn shown(&self, positions: &[usize], most: usize) -> String {
        self.list(positions.iter().copied(), most)
    }

    /// The `most` first of all the names, for a table.
    pub(crate) fn first(&self, most: usize) -> String {
        self.list(0..self.len(), most)
    }

    /// The name at a position, in at most `width` terminal columns.
    pub(crate) fn short(&self, position: usize, width: usize) -> String {
        shortened(&self.get(position), width, self.given())
    }

    fn list(&self, positions: impl ExactSizeIterator<Item = usize>, most: usize) -> String {
        const WIDTH: usize = 32;
        match positions.len() {
            0 => "-".into(),
            _ => listed(positions.map(|at| self.short(at, WIDTH)), most),
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        if self.are_given() {
            return self.given.get_index_of(name);
        }
        let canonical = name == "0" || !name.starts_with(['0', '+']);
        name.parse().ok().filter(|&position| canonical && position < self.numbered)
    }

    /// The position of `name`, or else of the only one that differs from it just in case or spacing.
    pub(crate) fn recognize(&self, name: &str) -> Option<usize> {
        let index = || {
            let mut index = HashMap::default();
            for (position, name) in self.given().enumerate() {
                index.entry(squeezed(name)).and_modify(|it| *it = None).or_insert(Some(position));
            }
            index
        };
        self.find(name).or_else(|| *self.by_squeezed.get_or_init(index).get(&squeezed(name))?)
    }

    /// The position of a name that must exist.
    pub(crate) fn require(&self, name: &str) -> Result<usize> {
        self.find(name).ok_or_else(|| match self.numbered {
            0 => unknown(self.noun, name, self.given()),
            _ => self.out_of_range(&quoted(name)),
        })
    }

    /// Checks a position.
    pub(crate) fn require_position(&self, position: usize) -> Result<usize> {
        if position < self.len() { Ok(position) } else { Err(self.out_of_range(&position)) }
    }

    fn out_of_range(&self, what: &dyn std::fmt::Display) -> Error {
        error!("there is no {} {what}: there are {}, from 0", self.noun, grouped(self.len()))
    }

    /// The position of a name, which is added if it is new.
    pub(crate) fn intern(&mut self, name: &str) -> Result<usize> {
        if let Some(position) = self.find(name) {
            return Ok(position);
        }
        limits::COUNT.of("names").check(self.len() + 1)?;
        self.by_squeezed.take();
        Ok(self.given.insert_full(name.into()).0)
    }

    /// Adds a name that must be new.
    pub(crate) fn add(&mut self, name: &str) -> Result<usize> {
        let next = self.len();
        if name.is_empty() {
            Err(error!("the {} has no name", self.noun))
        } else if self.intern(name)? < next {
            Err(error!("duplicate {} {}", self.noun, quoted(name)))
        } else {
            Ok(next)
        }
    }
}

/// The error for a name that is none of the `known` ones.
pub(crate) fn unknown<'a>(
    noun: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    let error = error!("unknown {noun} {}", quoted(name));
    match nearest(name, known) {
        Some(near) => error.hint(format_args!("Did you mean {}?", quoted(near))),
        None => error,
    }
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A comparison costs the product of two lengths, so the whole search has a budget.
    const BUDGET: usize = 50_000_000;
    let name = folded(name);
    let allowed = name.chars().count().div_ceil(3);
    let mut spent = 0;
    known
        .into_iter()
        .filter(|other| other.len().abs_diff(name.len()) <= 2 * allowed)
        .take_while(|other| {
            spent += (other.len() + 4) * (name.len() + 4);
            spent <= BUDGET
        })
        .map(|other| (strsim::osa_distance(&name, &folded(other)), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_gets_the_nearest_name_and_a_stranger_none() {
        let known = ["lamp", "desk", "chair"];
        assert_eq!(nearest("lmap", known), Some("lamp"));
        assert_eq!(nearest("CHAIRS ", known), Some("chair"));
        assert_eq!(nearest("window", known), None);
    }

    #[test]
    fn a_numbered_name_has_one_spelling() {
        let names = Names::numbered("item", 11);
        assert_eq!(["0", "10"].map(|name| names.find(name)), [Some(0), Some(10)]);
        assert_eq!(["11", "01", "+1", "1.0"].map(|name| names.find(name)), [None; 4]);
    }
}
