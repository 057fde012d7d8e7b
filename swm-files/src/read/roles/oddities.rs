//! Whether a line of a wide table is an id or a limit, and not an item or an agent.

use super::doubts::Level;
use super::profile::Profile;
use crate::options::Role;
use crate::read::words::{self, IDS, ITEMS, Kinship, LIMITS, LOOSE_LIMITS, NAMES, NEEDS, THINGS};

/// A column or a row beside its neighbours.
pub(super) struct Line<'a> {
    pub(super) name: &'a str,
    pub(super) is_column: bool,
    pub(super) kinship: Kinship,
    /// Whether a neighbour's name has the word that raises a doubt too.
    pub(super) shares_word: bool,
    pub(super) own: Profile,
    pub(super) others: Profile,
    /// Whether it is the first or the last, where people put what describes the rest.
    pub(super) is_outer: bool,
    /// The greatest limit that would bind.
    pub(super) reach: f64,
}

/// The words of a name that speak of a limit or an id.
pub(super) fn telling_words(name: &str) -> Vec<String> {
    let mut parts = words::parts(name);
    parts.retain(|part| [LIMITS, LOOSE_LIMITS, NEEDS, IDS].iter().any(|words| words.has(part)));
    parts
}

impl Line<'_> {
    fn may_be_odd(&self) -> bool {
        self.own.is_whole() && self.kinship != Kinship::Alike
    }

    /// Whether its name, or its small whole numbers among larger or finer ones, make it a limit.
    pub(super) fn limit(&self) -> Option<Level> {
        let (own, others) = (&self.own, &self.others);
        let is_unlike = others.numbers > 0
            && (2 * others.wholes < others.numbers
                || others.most > 2.0 * own.most
                || own.least > others.most);
        let are_fine = others.numbers > 3 && 10 * others.wholes <= others.numbers;
        let is_plausible = self.is_outer && own.least >= 1.0 && own.most <= self.reach;
        let is_evident = is_plausible && own.numbers > 1 && is_unlike;
        let is_loosely_named =
            !self.shares_word && LOOSE_LIMITS.is_in(self.name) && !self.is_person();
        let is_thing = self.is_column && THINGS.contains(&&*words::keyword(self.name));
        let is_probable = self.is_named_as_limit(is_evident)
            || self.is_off_scale()
            || is_evident && (is_loosely_named && !is_thing || self.kinship == Kinship::Apart)
            || is_evident && are_fine && (own.numbers > 2 || own.least > others.most);
        let is_suspect = is_plausible && is_loosely_named
            || is_evident && (are_fine || own.least > others.most && words::has_bound(self.name))
            || is_evident && self.is_column && own.numbers > 2 && others.most >= 3.0 * own.most;
        Level::of(is_probable, is_suspect).filter(|_| self.may_be_odd())
    }

    /// Whether it counts people, where the others only say no, yes or perhaps maybe.
    pub(super) fn is_off_scale(&self) -> bool {
        let (own, others) = (&self.own, &self.others);
        // So many cells would have shown the top of their scale.
        let is_shown =
            others.numbers >= 8 && others.most == 1.0 || others.numbers >= 32 && others.most == 2.0;
        self.is_outer && others.is_whole() && is_shown && own.most > others.most && own.numbers > 1
    }

    /// Whether the name is written as `Max` and `Min Li` are.
    fn is_person(&self) -> bool {
        let name = self.name;
        let is_proper = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase);
        words::has_bound(name) && is_proper && !name.contains('_')
    }

    /// `quota`, `max_papers` and `Max Papers` are, and `Max Cases` is if the numbers agree.
    fn is_named_as_limit(&self, numbers_agree: bool) -> bool {
        let mut counted = words::parts(self.name);
        counted.retain(|word| !words::has_bound(word));
        let is_counted = |word: &String| {
            [ITEMS, NAMES, LOOSE_LIMITS].iter().any(|words| words.has(word))
                || self.is_column && numbers_agree && word.ends_with('s')
        };
        let is_bound = words::has_bound(self.name)
            && !counted.is_empty()
            && (!self.is_person() || counted.iter().any(is_counted));
        !self.shares_word
            && (is_bound || LIMITS.is_in(self.name) || self.is_outer && NEEDS.ends(self.name))
    }

    /// The role of a limit with this name, where `most` is that of an upper one.
    pub(super) fn role(&self, most: Role) -> Role {
        if words::is_least(self.name) { Role::Minimum } else { most }
    }

    /// Whether its name, or its large and close or odd numbers, make it a column of ids.
    pub(super) fn id(&self) -> Option<Level> {
        let (own, others) = (&self.own, &self.others);
        let above = |times: f64| {
            others.numbers > 0 && own.least >= times * others.most.max(-others.least).max(1.0)
        };
        let is_odd = own.numbers > 1 && own.rounds < own.numbers.div_ceil(2).max(2);
        let is_close = own.most - own.least <= 3.0 * own.numbers as f64;
        let has_one_length =
            own.least >= 1e3 && own.least.log10().floor() == own.most.log10().floor();
        let has_word = !self.shares_word
            && IDS.ends(self.name)
            && !self.name.contains(|c: char| c.is_ascii_digit());
        let is_sure = words::parts(self.name).last().is_some_and(|word| word == "id");
        let is_probable = has_word && (is_sure || own.counts_up() || own.least > others.most)
            || own.counts_up() && own.least > 100.0 && above(5.0)
            || is_odd && has_one_length && above(100.0);
        let numbers_the_rows = own.counts_up() && own.numbers > 5 && own.most > others.most;
        let is_suspect =
            has_word || is_odd && (above(20.0) || is_close && above(5.0)) || numbers_the_rows;
        Level::of(is_probable, is_suspect).filter(|_| self.may_be_odd())
    }

    /// Whether a first column of numbers holds values, where names were expected.
    pub(super) fn measurement(&self) -> Option<Level> {
        let (own, others) = (&self.own, &self.others);
        if own.words > 0 || own.numbers == 0 {
            return None;
        }
        let is_beyond =
            own.most > 2.0 * others.most || own.least >= 100.0 && own.least > 10.0 * others.least;
        // Ids are listed in order, which a few values may be by chance.
        let is_in_order =
            own.rises && own.numbers > 3 || own.counts_up() || own.numbers == 1 && own.most <= 1.0;
        let are_ids = own.is_whole() && (is_beyond || is_in_order);
        let may_be_names = is_in_order || self.kinship == Kinship::Apart && own.is_whole();
        Level::of(self.kinship == Kinship::Alike || !are_ids && !may_be_names, !are_ids)
    }
}
