//! The joint rows: those that no demand query can keep.
//!
//! They are the quotas, which span agents, and the *conditional* leasts. A conditional least has a
//! *gate*, an optional item or agent, and holds only while the gate is *open*: not empty. A bound may
//! ignore it. An allocation may not.
//!
//! A *block* is the rows of one rule: one for each item of a quota that holds for each, and else one.

mod build;
mod loads;

use std::ops::Range;

pub(crate) use loads::JointLoads;

use super::offers::Offer;
use super::rows::Source;
use super::span::Span;

/// An optional item or agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gate {
    Item(usize),
    Agent(usize),
}

/// An offer's part in one row. Its size is above 0.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub(crate) row: usize,
    pub(crate) span: &'a Span,
    pub(crate) size: f64,
}

/// Each offer's entries are found from its item, from the offer itself, or from its agent: whichever
/// stores a rule in about the room that its statement takes.
#[derive(Default)]
pub(crate) struct JointRows {
    rows: Range<usize>,
    blocks: Vec<Block>,
    /// Rules in which all agents weigh 1.
    by_item: Lists<Stored>,
    /// Rules of some agents, unless they are `by_agent`.
    by_offer: Lists<Stored>,
    /// The blocks of many rows that each agent is in, with its weight.
    by_agent: Lists<(usize, f64)>,
    /// Where each agent's offers begin.
    offer_starts: Vec<usize>,
    /// For each item, whether it is a gate.
    may_close: Vec<bool>,
    /// What required pairs put on rows, by row.
    first_loads: Vec<(usize, f64)>,
    /// The conditional rows, by gate.
    gated: Vec<(Gate, usize)>,
}

struct Block {
    source: Source,
    rows: Range<usize>,
    /// The span of a row whose least always holds, and of one whose least has a gate.
    spans: [Span; 2],
    /// Where there is a row for each item: the items and their sizes, or `None` for all of size 1.
    items: Option<Vec<(usize, f64)>>,
    is_for_each_item: bool,
}

/// An [`Entry`] as it is kept.
#[derive(Clone, Copy, Default)]
struct Stored {
    row: usize,
    size: f64,
    block: u32,
    is_conditional: bool,
}

/// A list for each key, end to end.
#[derive(Default)]
struct Lists<V> {
    starts: Vec<usize>,
    values: Vec<V>,
}

impl<V> Lists<V> {
    #[inline]
    fn of(&self, key: usize) -> &[V] {
        self.starts.get(key..key + 2).map_or(&[], |ends| &self.values[ends[0]..ends[1]])
    }
}

impl Block {
    /// The row and the size of an item of a block that has a row for each.
    #[inline]
    fn find(&self, item: usize) -> Option<(usize, f64)> {
        let Some(items) = &self.items else { return Some((self.rows.start + item, 1.0)) };
        let position = items.binary_search_by_key(&item, |&(own, _)| own).ok()?;
        Some((self.rows.start + position, items[position].1))
    }

    fn item(&self, row: usize) -> Option<usize> {
        let position = Some(row - self.rows.start).filter(|_| self.is_for_each_item)?;
        Some(self.items.as_ref().map_or(position, |items| items[position].0))
    }
}

impl JointRows {
    /// Their numbers in the table of all rows.
    #[inline]
    pub(crate) fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The rows in which the offer for `item` has a size.
    #[inline]
    pub(crate) fn entries(&self, offer: Offer, item: usize) -> impl Iterator<Item = Entry<'_>> {
        let index = self.offer_starts.get(offer.agent()).map_or(0, |start| start + offer.slot());
        let stored = self.by_item.of(item).iter().chain(self.by_offer.of(index)).map(|own| {
            let span = &self.blocks[own.block as usize].spans[usize::from(own.is_conditional)];
            Entry { row: own.row, span, size: own.size }
        });
        stored.chain(self.by_agent.of(offer.agent()).iter().filter_map(move |&(block, weight)| {
            let block = &self.blocks[block];
            let (row, size) = block.find(item).filter(|&(_, size)| size > 0.0)?;
            let span = &block.spans[usize::from(self.may_close[item])];
            Some(Entry { row, span, size: weight * size })
        }))
    }

    pub(crate) fn span(&self, row: usize) -> &Span {
        &self.block(row).spans[usize::from(self.gate(row).is_some())]
    }

    /// The gate of a conditional row.
    pub(crate) fn gate(&self, row: usize) -> Option<Gate> {
        let block = Some(self.block(row)).filter(|block| block.spans[1].is_conditional())?;
        match block.source {
            Source::Minimum(gate) => Some(gate),
            Source::Limit { agent, .. } => Some(Gate::Agent(agent)),
            Source::Quota { .. } => block.item(row).filter(|&j| self.may_close[j]).map(Gate::Item),
        }
    }

    /// The conditional rows with their gates, in the order of the gates.
    pub(crate) fn conditional(&self) -> &[(Gate, usize)] {
        &self.gated
    }

    /// The rows whose least holds only while this gate is open.
    pub(crate) fn gated_by(&self, gate: Gate) -> impl Iterator<Item = usize> {
        let later = &self.gated[self.gated.partition_point(|&(own, _)| own < gate)..];
        later.iter().take_while(move |&&(own, _)| own == gate).map(|&(_, row)| row)
    }

    /// The rows that have a least, conditional or not.
    pub(crate) fn demanding(&self) -> impl Iterator<Item = usize> {
        let blocks = self.blocks.iter().filter(|block| block.spans[0].least > 0.0);
        blocks.flat_map(|block| block.rows.clone())
    }

    /// The row's total when only the required pairs are assigned.
    pub(crate) fn first_load(&self, row: usize) -> f64 {
        let position = self.first_loads.binary_search_by_key(&row, |&(own, _)| own);
        position.map_or(0.0, |position| self.first_loads[position].1)
    }

    /// The row of a quota, for this item if it has one for each.
    pub(crate) fn row_of(&self, quota: usize, item: usize) -> Option<usize> {
        let block = &self.blocks[quota];
        if block.is_for_each_item { Some(block.find(item)?.0) } else { Some(block.rows.start) }
    }

    /// Whether two offers of one agent are in the same rows with the same sizes, also in exact numbers.
    pub(crate) fn are_alike(&self, first: (Offer, usize), second: (Offer, usize)) -> bool {
        let parts = |(offer, item)| self.entries(offer, item).map(|entry| (entry.row, entry.size));
        parts(first).eq(parts(second))
            && self.entries(first.0, first.1).all(|entry| entry.span.is_faithful)
            && [first.1, second.1].iter().all(|&j| self.gated_by(Gate::Item(j)).next().is_none())
    }

    pub(super) fn source(&self, row: usize) -> Source {
        match self.block(row).source {
            Source::Quota { quota, .. } => Source::Quota { quota, item: self.block(row).item(row) },
            source => source,
        }
    }

    fn block(&self, row: usize) -> &Block {
        &self.blocks[self.blocks.partition_point(|block| block.rows.end <= row)]
    }
}
