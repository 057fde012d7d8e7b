//! What each agent gets.

use std::io::{self, Write};

use swm_core::Number;

use super::html::{MOST_LINES, bar, escaped, open_list};
use crate::text::{clipped, grouped};
use crate::write::amount::Amount;
use crate::write::run::largest;
use crate::write::shares::Shares;
use crate::write::summary;
use crate::write::target::Sink;

pub(super) fn list<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (names, bundles) = (&shares.input.agents, shares.allocation.bundles());
    let value = |agent: usize| shares.values[agent].to_float();
    let capacity = |agent: usize| shares.input.problem.agents()[agent].capacity();
    let shown = largest(names.len(), MOST_LINES, value);
    let highest = shown.iter().map(|&agent| value(agent)).fold(0.0, f64::max);
    let heaviest = shown.iter().map(|&agent| bundles[agent].len()).max().unwrap_or(0);
    let header = "<th>agent<th class=number>value<th><th class=number>load<th><th>items";
    open_list("Each agent's value and load", names.len(), header, out)?;
    for agent in shown {
        let held = bundles[agent].len();
        let limit =
            capacity(agent).map(|most| format!(" of {}", grouped(most))).unwrap_or_default();
        writeln!(
            out,
            "<tr><td>{}{}{}<td>{}",
            escaped(&clipped(&names.get(agent), 40)),
            bar(&Amount::of(&shares.values[agent]).to_string(), value(agent), highest, ""),
            bar(&(grouped(held) + &limit), held as f64, heaviest as f64, "plain"),
            escaped(&summary::names(&bundles[agent], &shares.input.items, 6)),
        )?;
    }
    writeln!(out, "</table></div>")
}
