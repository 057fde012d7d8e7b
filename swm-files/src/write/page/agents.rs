//! What each agent gets, how full the limits and quotas are, and whom it envies.

use std::io::{self, Write};

use swm_core::Number;

use super::html::{MOST_LINES, bar, escaped, open_list};
use crate::explain::quota_range;
use crate::text::{clipped, grouped, share_of};
use crate::write::amount::Amount;
use crate::write::joint::shown_total;
use crate::write::run::largest;
use crate::write::shares::Shares;
use crate::write::target::Sink;

const END_OF_LIST: &str = "</table></div>";

pub(super) fn leftovers<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let sentences = shares.leftovers(MOST_LINES);
    sentences.iter().try_for_each(|text| writeln!(out, "<p class=notice>{}</p>", escaped(text)))
}

pub(super) fn list<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (names, noun) = (shares.agents, shares.noun());
    let shown = largest(names.len(), MOST_LINES, |agent| shares.shown(agent).float);
    let highest = shown.iter().map(|&agent| shares.shown(agent).float.abs()).fold(0.0, f64::max);
    let heaviest = shown.iter().map(|&agent| shares.bundle(agent).len()).max().unwrap_or(0);
    let header = format!("<th>agent<th class=number>{noun}<th><th class=number>load<th><th>items");
    let title = format!("Each agent's {noun} and load");
    open_list(&title, names.len(), &format!("of highest {noun}"), &header, out)?;
    for agent in shown {
        let (value, bundle) = (shares.shown(agent), shares.bundle(agent));
        let capacity = shares.problem().and_then(|problem| problem.agents()[agent].capacity());
        let limit = capacity.map(|most| format!(" of {}", grouped(most))).unwrap_or_default();
        let class = if value.float < 0.0 { "negative" } else { "" };
        writeln!(
            out,
            "<tr><td>{}{}{}<td>{}",
            escaped(&names.short(agent, 40)),
            bar(&value.to_string(), value.float.abs(), highest, class),
            bar(&(grouped(bundle.len()) + &limit), bundle.len() as f64, heaviest as f64, "plain"),
            escaped(&shares.items.shown(bundle, 6)),
        )?;
    }
    writeln!(out, "{END_OF_LIST}")
}

pub(super) fn limits<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (loads, count) = shares.tightest(MOST_LINES);
    if loads.is_empty() {
        return Ok(());
    }
    let header = "<th>agent<th>limit<th class=number>total<th><th>allowed";
    open_list("How full each limit is", count, "tightest", header, out)?;
    for load in loads {
        let (total, most) = (Amount::of(&load.total), load.limit.most().map(Number::to_float));
        writeln!(
            out,
            "<tr><td>{}<td>{}{}<td>{}",
            escaped(&shares.agents.short(load.agent, 40)),
            escaped(&clipped(&load.name(), 40)),
            bar(&total.to_string(), total.float, most.unwrap_or(total.float), "gauge"),
            load.allowed(),
        )?;
    }
    writeln!(out, "{END_OF_LIST}")
}

pub(super) fn quotas<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (loads, count) = shares.tightest_quotas(MOST_LINES);
    if loads.is_empty() {
        return Ok(());
    }
    let header = "<th>quota<th class=number>total<th><th>allowed";
    open_list("How full each quota is", count, "tightest", header, out)?;
    for load in loads {
        let (total, most) = (load.total.to_float(), load.quota.most().map(Number::to_float));
        writeln!(
            out,
            "<tr><td>{}{}<td>{}",
            escaped(&clipped(&load.name(), 60)),
            bar(&shown_total(&load), total, most.unwrap_or(total), "gauge"),
            quota_range(load.quota),
        )?;
    }
    writeln!(out, "{END_OF_LIST}")
}

pub(super) fn choices<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let tally = shares.choices();
    let all: usize = tally.iter().map(|&(_, count)| count).sum();
    if all == 0 {
        return Ok(());
    }
    let header = format!("<th>choice<th class=number>{}<th><th>share", shares.choosers());
    open_list("How many got each choice", tally.len(), "first", &header, out)?;
    for (rank, count) in tally {
        let bar = bar(&grouped(count), count as f64, all as f64, "");
        writeln!(out, "<tr><td>{rank}{bar}<td>{}", share_of(count, all))?;
    }
    writeln!(out, "{END_OF_LIST}")
}

pub(super) fn envy<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let Some(verdict) = shares.envy_verdict() else { return Ok(()) };
    writeln!(out, "<h2>Envy</h2><p>{verdict}</p>")?;
    let lines = shares.envy_lines(MOST_LINES);
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        "<div class=scroll><table class=list><tr><th>agent<th>envies<th>ended by one item"
    )?;
    for line in lines {
        writeln!(out, "<tr><td>{}", line.map(|cell| escaped(&cell)).join("<td>"))?;
    }
    writeln!(out, "{END_OF_LIST}")
}
