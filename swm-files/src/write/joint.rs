//! The quotas of a result and what stayed closed, as each form shows them.

use std::borrow::Cow;
use std::io;

use serde::Serialize;
use swm_core::Number;

use super::amount::Amount;
use super::json::Document;
use super::run::largest;
use super::shares::{Shares, tightness};
use super::sheet::{Appendix, Cell};
use crate::fullness::QuotaLoad;

impl<'a, T: Number> Shares<'a, T> {
    fn quota_loads(&self) -> impl Iterator<Item = QuotaLoad<'a, T>> {
        let quotas = self.problem().into_iter().flat_map(|problem| problem.quotas()).enumerate();
        quotas.map(|(position, quota)| QuotaLoad::new(position, quota, self.allocation))
    }

    /// The `most` tightest quotas in their order, and how many there are. Those for each item come
    /// last, as a pair that is kept apart is always tight.
    pub(super) fn tightest_quotas(&self, most: usize) -> (Vec<QuotaLoad<'a, T>>, usize) {
        const FULL_RANGE: f64 = 2.0;
        let loads = Vec::from_iter(self.quota_loads());
        let shown = largest(loads.len(), most, |at| {
            let QuotaLoad { quota, total, .. } = &loads[at];
            let demotion = if quota.is_for_each_item() { FULL_RANGE } else { 0.0 };
            tightness(total, quota.least(), quota.most()) - demotion
        });
        let count = loads.len();
        (loads.into_iter().filter(|it| shown.binary_search(&it.position).is_ok()).collect(), count)
    }
}

/// A quota's total in words. That of a quota for each item is the largest.
pub(super) fn shown_total<T: Number>(load: &QuotaLoad<T>) -> String {
    let varies = load.item_totals.iter().any(|(_, total)| *total != load.total);
    format!("{}{}", if varies { "up to " } else { "" }, Amount::of(&load.total))
}

#[derive(Serialize)]
struct QuotaLine<'a> {
    quota: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(flatten)]
    total: Total,
    #[serde(skip_serializing_if = "Option::is_none")]
    least: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    most: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<Vec<ItemLine<'a>>>,
}

#[derive(Serialize)]
struct ItemLine<'a> {
    item: Cow<'a, str>,
    #[serde(flatten)]
    total: Total,
}

#[derive(Serialize)]
struct Total {
    total: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    total_exact: Option<String>,
}

impl Total {
    fn of<T: Number>(total: &T) -> Self {
        let Amount { float: total, exact: total_exact } = Amount::of(total);
        Self { total, total_exact }
    }
}

/// Writes `closed` and `quotas`.
pub(super) fn fields<T: Number>(shares: &Shares<T>, document: &mut Document) -> io::Result<()> {
    document.field("closed", shares.input.map_or(Vec::new(), |it| shares.closed.names(it)))?;
    let item_line = |(item, total): &(usize, T)| ItemLine {
        item: shares.items.get(*item),
        total: Total::of(total),
    };
    let lines = shares.quota_loads().map(|QuotaLoad { position, quota, total, item_totals }| {
        let [least, most] = [quota.least(), quota.most()].map(|end| end.map(T::to_float));
        let items = quota.is_for_each_item().then(|| item_totals.iter().map(item_line).collect());
        QuotaLine {
            quota: position,
            name: quota.name(),
            total: Total::of(&total),
            least,
            most,
            items,
        }
    });
    document.lines("quotas", lines)
}

/// A line for each quota or, if it holds for each item, for each item that its agents hold.
pub(super) fn quota_sheet<'a, T: Number>(shares: &Shares<'a, T>) -> Appendix<'a> {
    let number = |number: Option<&T>| number.map_or(Cell::Empty, |it| Cell::Number(it.to_float()));
    let mut lines = Vec::new();
    for load in shares.quota_loads() {
        let totals = load.item_totals.iter().map(|(item, total)| (Some(*item), total));
        for (item, total) in
            totals.chain(load.item_totals.is_empty().then_some((None, &load.total)))
        {
            let item = item.map_or(Cell::Empty, |item| Cell::Text(shares.items.get(item)));
            let numbers = [Some(total), load.quota.least(), load.quota.most()].map(number);
            lines.push([Cell::Text(load.name().into()), item].into_iter().chain(numbers).collect());
        }
    }
    Appendix { title: "Quotas", headings: &["quota", "item", "total", "least", "most"], lines }
}

pub(super) fn closed_sheet<'a, T: Number>(shares: &Shares<'a, T>) -> Appendix<'a> {
    let sides = [(shares.items, &shares.closed.items), (shares.agents, &shares.closed.agents)];
    let lines = sides.into_iter().flat_map(|(names, closed)| {
        closed.iter().map(move |&at| vec![Cell::Text(names.get(at)), Cell::Text(names.noun.into())])
    });
    Appendix { title: "Closed", headings: &["name", "kind"], lines: lines.collect() }
}
