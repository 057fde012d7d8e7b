//! Reads the cells of choices, and gives each rank its cost.

use foldhash::{HashMap, HashSet};
use swm_core::Number;

use super::offers::Reader;
use super::ranking::cost_of;
use crate::error::Result;
use crate::names::Names;
use crate::notes::Notes;
use crate::options::Options;
use crate::read::cells::notation::is_missing;
use crate::read::cells::{Cell, CellRow};
use crate::text::{counted, quoted, squeezed};

/// One entry in an agent's row.
struct Choice<'a> {
    /// From 0.
    rank: usize,
    name: &'a str,
    cell: Cell<'a>,
}

impl<'a, T: Number> Reader<'a, T> {
    /// The k-th of n choices costs k, or what `--ranks` says. Where choices are no costs, it is
    /// worth n + 1 - k. `listed` are the names in `--items`.
    pub(super) fn read_choices(
        &mut self,
        options: &Options,
        listed: &[String],
        notes: &mut Notes,
    ) -> Result<()> {
        let rows = Vec::from_iter(self.roles.frame.body.iter().map(|&row| self.choices(row)));
        let longest = rows.iter().flatten().map(|choice| choice.rank + 1).max().unwrap_or(0);
        let numbers = rank_numbers::<T>(longest.max(self.roles.listed.len()), options, notes)?;
        let names = rows.iter().flatten().map(|choice| choice.name);
        let spellings = spellings(names.filter(|name| self.entries.is_item(name)), listed, notes);
        let (mut repeats, mut abstentions) = (Vec::new(), Vec::new());
        for (position, (&row, choices)) in self.roles.frame.body.iter().zip(&rows).enumerate() {
            self.check_shape(row, None)?;
            let (agent, mut chosen) = (self.agent(position, Names::add)?, HashSet::default());
            self.read_terms(agent, row)?;
            for choice in choices {
                if let Some(name) = spellings.get(choice.name) {
                    let item = choice.cell.read(|_| self.market.items.intern(name))?;
                    if chosen.insert(item) {
                        let bidder = &mut self.market.bidders[agent];
                        bidder.offers.push((item, numbers[choice.rank].clone()));
                        bidder.ranks.push((item, choice.rank));
                    } else {
                        repeats.push(choice);
                    }
                } else if let Some(meaning) = self.entries.meaning(choice.name) {
                    self.met.insert(&meaning.word);
                } else if !is_missing(choice.name) {
                    abstentions.push(choice);
                }
            }
        }
        self.market.grow();
        notes.look_alikes(&self.market.items);
        if let Some(first) = abstentions.first() {
            notes.warn(format_args!(
                "{} such as {} left out, as no choice; the first is at {}. --fill opens the items that an agent did not choose",
                counted(abstentions.len(), "cell"), quoted(first.name), first.cell.place()
            ));
        }
        if let Some(first) = repeats.first() {
            let count = counted(repeats.len(), "repeated choice");
            notes.warn(format_args!("{count} left out; the first is at {}", first.cell.place()));
        }
        Ok(())
    }

    /// A row's entries, best first. A single list is a ranking. Of several, each is one rank.
    fn choices(&self, row: CellRow<'a>) -> Vec<Choice<'a>> {
        let (is_ranking, mut choices) = (self.roles.listed.len() == 1, Vec::new());
        for cell in row.cells() {
            let Some(&Some(place)) = self.listing.get(cell.column()) else { continue };
            for (position, name) in self.entries.list(cell).enumerate() {
                choices.push(Choice {
                    rank: if is_ranking { position } else { place },
                    name,
                    cell,
                });
            }
        }
        choices.sort_by_key(|choice| choice.rank);
        choices
    }
}

/// The cost or the points of each of `count` ranks.
fn rank_numbers<T: Number>(count: usize, options: &Options, notes: &mut Notes) -> Result<Vec<T>> {
    let whole = |number: usize| T::from_finite(number as f64);
    if let Some(costs) = &options.ranks {
        notes.role(format_args!("cost of each rank: {}", costs.join(", ")));
        (0..count).map(|rank| cost_of(rank, costs)).collect()
    } else if options.counts_costs() {
        Ok((1..=count).map(whole).collect())
    } else {
        notes.role(format_args!(
            "points for a choice: from {count} for the first to 1 for the last"
        ));
        Ok((1..=count).rev().map(whole).collect())
    }
}

/// The item for each of the `names`. Those that differ only in case or spacing are one, spelled as
/// in the `listed` names, or else as most often.
fn spellings<'n>(
    names: impl Iterator<Item = &'n str>,
    listed: &'n [String],
    notes: &mut Notes,
) -> HashMap<&'n str, &'n str> {
    let mut uses = indexmap::IndexMap::<_, usize, foldhash::fast::RandomState>::default();
    names.for_each(|name| *uses.entry(name).or_default() += 1);
    uses.sort_by_cached_key(|_, &count| std::cmp::Reverse(count));
    let (listed, mut usual) = (listed.iter().map(String::as_str), HashMap::default());
    for name in listed.clone().chain(uses.keys().copied()) {
        usual.entry(squeezed(name)).or_insert(name);
    }
    let listed: HashSet<&str> = listed.collect();
    let item = |name: &'n str| if listed.contains(name) { name } else { usual[&squeezed(name)] };
    let spellings = Vec::from_iter(uses.keys().map(|&name| (name, item(name))));
    spellings.iter().for_each(|(name, item)| notes.respell(name, item));
    notes.warn_of_respellings();
    spellings.into_iter().collect()
}
