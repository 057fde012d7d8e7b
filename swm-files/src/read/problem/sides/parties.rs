//! A table with two or more agents on each line, who stay together or apart.

use swm_core::Number;

use crate::error::Result;
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::Role;
use crate::read::cells::notation::{is_missing, is_number};
use crate::read::cells::{Cell, CellRow};
use crate::read::problem::market::Market;
use crate::read::words::{self, FRIENDS, NAMES, PARTIES};
use crate::text::{counted, listed, quoted};

/// What may stand between the names within one cell.
const SEPARATORS: [char; 4] = [';', '|', ',', '\n'];
/// A title and a header take no more lines than this.
const MOST_HEADING_LINES: usize = 4;

/// The agents on each line.
pub(super) fn read<T: Number>(
    rows: &[CellRow],
    market: &Market<T>,
    notes: &mut Notes,
) -> Result<Vec<Vec<usize>>> {
    let is_heading =
        |cell: Cell| heads_agents(cell.text(), market) && !has_agent(cell, &market.agents);
    if let [only] = rows
        && only.cells().all(is_heading)
    {
        return Err(only.error("there is no row below the header"));
    }
    let (headings, lines) = rows.split_at(heading_lines(rows, market, notes));
    let header = headings.last().filter(|header| header.filled() > 1);
    let remarks = header.map_or(Vec::new(), |&header| remarks(header, lines, market, notes));
    let (mut parties, mut lone) = (Vec::new(), Vec::new());
    for line in lines {
        let mut party = Vec::new();
        for cell in line.cells().filter(|cell| !remarks.contains(&cell.column())) {
            for name in names_in(cell, &market.agents) {
                party.push(cell.read(|_| market.find(Role::Agent, name, notes))?);
            }
        }
        party.sort_unstable();
        party.dedup();
        if party.len() > 1 { parties.push(party) } else { lone.push(line) }
    }
    match lone.first() {
        Some(first) if parties.is_empty() => {
            return Err(first.error("expected two or more agents on each line"));
        }
        Some(first) => notes.warn(format_args!(
            "{} with fewer than two agents left out; the first is {}",
            counted(lone.len(), "line"),
            first.place()
        )),
        None => {}
    }
    Ok(parties)
}

/// One agent's name, none for a gap, or else the names that the cell lists.
fn names_in<'a>(cell: Cell<'a>, agents: &Names) -> Vec<&'a str> {
    let parts = cell.text().split(SEPARATORS).map(str::trim).filter(|part| !part.is_empty());
    match cell.text() {
        name if agents.recognize(name).is_some() => vec![name],
        gap if is_missing(gap) => Vec::new(),
        _ if parts.clone().any(|part| agents.recognize(part).is_some()) => parts.collect(),
        unknown => vec![unknown],
    }
}

fn has_agent(cell: Cell, agents: &Names) -> bool {
    names_in(cell, agents).iter().any(|name| agents.recognize(name).is_some())
}

fn heads_agents<T: Number>(heading: &str, market: &Market<T>) -> bool {
    NAMES.is_in(heading)
        || FRIENDS.is_in(heading)
        || market.side_headed(heading) == Some(Role::Agent)
}

/// How many lines at the top are a title or a header. One line always remains.
fn heading_lines<T: Number>(rows: &[CellRow], market: &Market<T>, notes: &mut Notes) -> usize {
    let agents = &market.agents;
    let is_heading = |cell: Cell| heads_agents(cell.text(), market);
    let may_be_slip =
        |cell: Cell| is_number(cell.text()) || nearest(cell.text(), agents.given()).is_some();
    let is_above = |row: &&CellRow| {
        !row.cells().any(|cell| has_agent(cell, agents))
            && (row.cells().any(is_heading) || !row.cells().all(may_be_slip))
    };
    let above = rows[..rows.len() - 1].iter().take(MOST_HEADING_LINES).take_while(is_above);
    let count = above.count();
    // Where the first line of data is unknown too, the file is likelier of other names.
    if !rows[count].cells().any(|cell| has_agent(cell, agents)) {
        return usize::from(count > 0 && rows[0].cells().any(is_heading));
    }
    let is_sure = |at: usize| at + 1 == count && rows[at].cells().any(is_heading);
    for at in (0..count).filter(|&at| !is_sure(at)) {
        notes.warn(format_args!(
            "{} names no agent, and is left out as a heading",
            rows[at].place()
        ));
    }
    count
}

/// The columns that hold no agents: an index, a name for the line, or a reason.
fn remarks<T: Number>(
    header: CellRow,
    lines: &[CellRow],
    market: &Market<T>,
    notes: &mut Notes,
) -> Vec<usize> {
    const SAMPLE: usize = 100;
    let (agents, headings) = (&market.agents, || header.cells().map(Cell::text));
    // Numbers may look like numbered agents, and then only the headings tell.
    let are_people_headed = headings().filter(|text| heads_agents(text, market)).count() > 1;
    let may_be_agent = |cell: Cell| match is_number(cell.text()) {
        true => !are_people_headed && has_agent(cell, agents),
        false => has_agent(cell, agents) || nearest(cell.text(), agents.given()).is_some(),
    };
    let is_remark = |heading: &Cell| {
        let (text, series) = (heading.text(), words::series(heading.text()));
        let is_in_series =
            series.is_some() && headings().filter(|it| words::series(it) == series).count() > 1;
        let names_line = words::parts(text).iter().all(|part| PARTIES.has(part));
        let mut cells = lines.iter().filter_map(|line| line.get(heading.column())).take(SAMPLE);
        !is_in_series
            && market.side_headed(text) != Some(Role::Agent)
            && (names_line || !heads_agents(text, market) && !cells.any(may_be_agent))
    };
    let headed = Vec::from_iter(header.cells().filter(is_remark));
    if !headed.is_empty() {
        let names = listed(headed.iter().map(|heading| quoted(heading.text())), 5);
        notes.warn(format_args!("left out, as no column of agents: {names}"));
    }
    // An index stands under no heading.
    (0..header.start()).chain(headed.into_iter().map(Cell::column)).collect()
}
