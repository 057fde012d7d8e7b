//! Results as CSV that a spreadsheet opens safely.

use std::borrow::Cow;
use std::io::{self, Write};

use swm_core::Number;

use super::amount::Amount;
use super::partitions::Partitions;
use super::run::Moment;
use super::shares::Shares;
use super::target::Sink;
use crate::names::Names;
use crate::text::printable;

/// A line for each item that an agent holds, and one for an agent that holds none.
pub(super) fn allocation<T: Number>(shares: &Shares<T>, out: &mut Sink) -> io::Result<()> {
    let (agents, items) = (&shares.input.agents, &shares.input.items);
    mark_encoding([agents, items], out)?;
    writeln!(out, "agent,item,agent_value{}", if T::EXACT { ",agent_value_exact" } else { "" })?;
    for (position, bundle) in shares.allocation.bundles().iter().enumerate() {
        let agent = agents.get(position);
        // On the first line only, so that the column sums to the welfare.
        let mut value = amount(&shares.values[position]);
        let held = bundle.iter().map(|&item| items.get(item));
        for item in held.chain(bundle.is_empty().then_some("".into())) {
            writeln!(out, "{},{},{value}", cell(&agent), cell(&item))?;
            value = if T::EXACT { "," } else { "" }.into();
        }
    }
    Ok(())
}

/// A line for each column: who buys it, at what price, and in which of the buyer's bundles.
pub(super) fn sales<T: Number>(partitions: &Partitions<T>, out: &mut Sink) -> io::Result<()> {
    let (rows, columns) = (&partitions.input.rows, &partitions.input.columns);
    let sales = partitions.sales()?;
    let mut bundle_of = vec![None; sales.len()];
    for row in 0..rows.len() {
        for (bundle, listed) in partitions.scheme.bundles(row).enumerate() {
            for &column in listed.iter().filter(|&&column| sales[column].buyer() == Some(row)) {
                bundle_of[column] = Some(bundle);
            }
        }
    }
    mark_encoding([rows, columns], out)?;
    let twin = |name| if T::EXACT { format!("{name},{name}_exact") } else { String::from(name) };
    writeln!(out, "column,{},buyer,bundle,{}", twin("probability"), twin("price"))?;
    for (column, sale) in sales.iter().enumerate() {
        let buyer = sale.buyer().map(|row| rows.get(row)).unwrap_or_default();
        let bundle = match (sale.buyer(), bundle_of[column]) {
            (_, Some(bundle)) => bundle.to_string(),
            (Some(_), None) => "rest".into(),
            (None, None) => String::new(),
        };
        let (probability, price) = (amount(&partitions.probability(column)), amount(sale.price()));
        let column = columns.get(column);
        writeln!(out, "{},{probability},{},{bundle},{price}", cell(&column), cell(&buyer))?;
    }
    Ok(())
}

pub(super) fn trace(trace: &[Moment], out: &mut Sink) -> io::Result<()> {
    writeln!(out, "seconds,value,bound")?;
    trace.iter().try_for_each(|Moment { seconds, value, bound }| {
        writeln!(out, "{seconds},{value},{}", bound.map(|b| b.to_string()).unwrap_or_default())
    })
}

/// Excel reads a file with no byte-order mark in a legacy code page.
fn mark_encoding(names: [&Names; 2], out: &mut Sink) -> io::Result<()> {
    let is_ascii = names.into_iter().flat_map(Names::given).all(str::is_ascii);
    if is_ascii { Ok(()) } else { write!(out, "\u{feff}") }
}

fn amount<T: Number>(number: &T) -> String {
    match Amount::of(number) {
        Amount { float, exact: Some(exact) } => format!("{float},{exact}"),
        Amount { float, exact: None } => float.to_string(),
    }
}

/// A name that no spreadsheet runs as a formula, even one that splits lines on semicolons.
fn cell(name: &str) -> Cow<'_, str> {
    let mut name = printable(name);
    let starts_formula =
        |text: &str| text.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    if name.split(';').any(starts_formula) {
        let defused =
            |part| if starts_formula(part) { format!("'{part}") } else { part.to_string() };
        name = name.split(';').map(defused).collect::<Vec<_>>().join(";").into();
    }
    if name.contains([',', ';', '"']) || name.trim() != name {
        name = format!("\"{}\"", name.replace('"', "\"\"")).into();
    }
    name
}

#[cfg(test)]
mod tests {
    use super::cell;

    #[test]
    fn names_stay_text() {
        assert_eq!(cell("lamp"), "lamp");
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell(" @SUM(A1)"), "' @SUM(A1)");
        assert_eq!(cell("a;=1"), "\"a;'=1\"");
        assert_eq!(cell("5\" disk, blue"), "\"5\"\" disk, blue\"");
        assert_eq!(cell("\t=1\n"), "\\t=1\\n");
    }
}
