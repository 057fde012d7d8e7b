//! Whether a line of a wide table is an id or a limit, and not an item or an agent.

use super::doubts::Level;
use super::profile::Profile;
use crate::options::Role;
use crate::read::words::{self, IDS, ITEMS, Kinship, LIMITS, LOOSE_LIMITS, NAMES};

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
    parts.retain(|part| [LIMITS, LOOSE_LIMITS, IDS].iter().any(|words| words.has(part)));
    parts
}

impl Line<'_> {
    fn may_be_odd(&self) -> bool {
        self.own.is_whole() && self.kinship != Kinship::Alike
    }

    /// Whether its name, or its small whole numbers among larger or finer ones, make it a limit.
    pub(super) fn limit(&self) -> Option<Level> {
        let (own, others, parts) = (&self.own, &self.others, words::parts(self.name));
        let is_small = own.most <= self.reach;
        let are_fine = others.numbers > 3 && 10 * others.wholes <= others.numbers;
        let is_unlike = 2 * others.wholes < others.numbers
            || others.most > 2.0 * own.most
            || own.least > others.most;
        let has_word = |words: words::Words| !self.shares_word && words.is_in(self.name);
        // Max is a first name, but not in `max_papers` or `Max Papers`.
        let is_proper = self.name.starts_with(char::is_uppercase)
            && self.name.contains(char::is_lowercase)
            && !self.name.contains('_');
        let bounds = |word: &String| word == "max" || word == "min";
        let counts_things = |word: &String| {
            ITEMS.has(word)
                || !bounds(word) && LOOSE_LIMITS.has(word)
                || NAMES.has(word)
                || self.is_column && is_small && is_unlike && word.ends_with('s')
        };
        let is_bound = parts.len() > 1
            && parts.iter().any(bounds)
            && (!is_proper || parts.iter().any(counts_things));
        let is_person = is_proper && parts.iter().any(bounds);
        let stands_out = self.is_outer && is_small && own.least >= 1.0 && own.numbers > 1;
        match () {
            () if !self.may_be_odd() => None,
            () if has_word(LIMITS) || has_word(LOOSE_LIMITS) && is_bound => Some(Level::Probable),
            () if has_word(LOOSE_LIMITS)
                && is_small
                && is_unlike
                && self.is_outer
                && !is_person =>
            {
                Some(Level::Probable)
            }
            () if has_word(LOOSE_LIMITS) && is_small && (is_unlike || !is_person) => {
                Some(Level::Suspect)
            }
            () if stands_out && is_unlike && self.kinship == Kinship::Apart => {
                Some(Level::Probable)
            }
            () if stands_out && are_fine && (own.numbers > 2 || own.least > others.most) => {
                Some(Level::Probable)
            }
            () if stands_out && (are_fine || own.numbers > 2 && others.most >= 3.0 * own.most) => {
                Some(Level::Suspect)
            }
            () => None,
        }
    }

    /// The role of a limit with this name, where `most` is that of an upper one.
    pub(super) fn role(&self, most: Role) -> Role {
        let is_least =
            words::parts(self.name).iter().any(|part| part == "min" || part == "minimum");
        if is_least { Role::Minimum } else { most }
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
            own.least >= 1e4 && own.least.log10().floor() == own.most.log10().floor();
        let has_word = !self.shares_word
            && IDS.ends(self.name)
            && !self.name.contains(|c: char| c.is_ascii_digit());
        let is_sure = words::parts(self.name).last().is_some_and(|word| word == "id");
        match () {
            () if !self.may_be_odd() => None,
            () if has_word && (is_sure || own.counts_up() || own.least > others.most) => {
                Some(Level::Probable)
            }
            () if is_odd
                && (is_close && own.least > 100.0 && above(5.0)
                    || has_one_length && above(100.0)) =>
            {
                Some(Level::Probable)
            }
            () if has_word
                || is_odd && above(20.0)
                || own.counts_up() && own.numbers > 5 && own.most > others.most =>
            {
                Some(Level::Suspect)
            }
            () => None,
        }
    }

    /// Whether a first column of numbers holds values, where names were expected.
    pub(super) fn measurement(&self) -> Option<Level> {
        let (own, others) = (&self.own, &self.others);
        let is_within = others.numbers > 0 && own.most <= 2.0 * others.most;
        // Ids are listed in order, which a few values may be by chance.
        let is_in_order = own.rises && own.numbers > 3 || own.counts_up();
        match () {
            () if own.words > 0 || own.numbers == 0 => None,
            () if self.kinship == Kinship::Alike && !self.name.is_empty() => Some(Level::Probable),
            () if own.counts_up() || own.is_whole() && (!is_within || is_in_order) => None,
            () if is_in_order || self.kinship == Kinship::Apart && own.is_whole() => {
                Some(Level::Suspect)
            }
            () => Some(Level::Probable),
        }
    }
}
