//! An earlier result that is to be kept: pairs of names, from JSON or a table that people may have edited.

use std::cmp::Reverse;

use indexmap::{IndexMap, IndexSet};
use swm_core::Allocation;

use super::cells::{self, CellRow};
use super::frame::title::below_title;
use super::json::node::{Kind, Node};
use super::source::Source;
use crate::error::{Result, error};
use crate::input::Input;
use crate::names::{Names, nearest};
use crate::notes::Notes;
use crate::options::Options;
use crate::text::{argument, counted, folded, listed, printable, quoted};

/// The most names in one list of a message.
const FEW: usize = 5;

/// The old pairs, matched to today's names.
#[derive(Clone, Debug)]
pub(crate) struct OldResult {
    /// The pairs whose two names remain.
    pub(crate) allocation: Allocation,
    /// The other pairs: an agent's name, and its items'.
    pub(crate) departed: IndexMap<String, IndexSet<String>>,
}

impl OldResult {
    /// `own` are the notes of the old result, and `main` those of the problem.
    pub(crate) fn new(
        pairs: &[(String, String)],
        [agents, items]: [&Names; 2],
        own: &mut Notes,
        main: &mut Notes,
    ) -> Result<Self> {
        let mut bundles = vec![IndexSet::<usize>::new(); agents.len()];
        let mut departed: IndexMap<_, IndexSet<_>> = IndexMap::new();
        for (agent, item) in pairs {
            match agents.recognize(agent).zip(items.recognize(item)) {
                Some((agent, item)) => bundles[agent].insert(item),
                None => departed.entry(agent.clone()).or_default().insert(item.clone()),
            };
        }
        let count: usize = bundles.iter().map(IndexSet::len).sum();
        let is_known = |pair: &(String, String)| agents.recognize(&pair.0).is_some();
        let is_related = pairs.iter().any(is_known)
            || pairs.iter().any(|pair| items.recognize(&pair.1).is_some());
        if let Some((agent, item)) = pairs.first().filter(|_| !is_related) {
            let (agent, item) = (quoted(agent), quoted(item));
            return Err(error!(
                "none of the old pairs, such as {agent} with {item}, has a name of this problem"
            ));
        }
        let from = own.file.as_ref().map(|file| format!(" from {file}")).unwrap_or_default();
        main.role(format_args!("{} to keep{from}", counted(count, "old pair")));
        warn_of_unknown(agents, pairs.iter().map(|pair| &*pair.0).collect(), own);
        warn_of_unknown(items, pairs.iter().map(|pair| &*pair.1).collect(), own);
        if count == 0 && !pairs.is_empty() {
            own.warn("no old pair has two names that remain, so nothing is kept");
        }
        main.warnings.append(&mut own.warnings);
        Ok(Self { allocation: Allocation::new(bundles.into_iter().map(Vec::from_iter)), departed })
    }
}

/// Lists the old names that are spelled otherwise now, or have gone. One that is much like a new
/// name may be a slip.
fn warn_of_unknown(names: &Names, old: IndexSet<&str>, own: &mut Notes) {
    let mut gone = Vec::new();
    for &name in &old {
        match names.recognize(name) {
            Some(position) => own.respell(name, &names.get(position)),
            None => gone.push(name),
        }
    }
    own.warn_of_respellings();
    if gone.is_empty() {
        return;
    }
    let list = listed(gone.iter().map(|name| quoted(name)), FEW);
    own.warn(format_args!("{} no longer in the problem: {list}", counted(gone.len(), names.noun)));
    let is_slip = |name: &str, near: &str| !old.contains(near) || folded(name) == folded(near);
    let slips = gone.iter().filter_map(|&name| {
        Some((name, nearest(name, names.given().filter(|near| is_slip(name, near)))?))
    });
    for (name, near) in slips.take(FEW) {
        let (name, near) = (quoted(name), quoted(near));
        own.warn(format_args!(
            "the {} {name} is taken to have left. Did you mean {near}?",
            names.noun
        ));
    }
}

/// Each assigned pair in the file, as an agent's name and an item's.
pub(crate) fn pairs(
    input: &Input,
    options: &Options,
    names: [&Names; 2],
    notes: &mut Notes,
) -> Result<Vec<(String, String)>> {
    let (book, mut options) = (input.sheet(), options.shared());
    options.sheet = book.as_ref().map(|book| book.1.clone());
    let file = book.as_ref().map_or(input, |book| &book.0);
    let source = Source::open(file, options.encoding)?;
    if let Some(text) = source.json() {
        return of_json(text, names);
    }
    let (table, later) = cells::load(&source, &options, notes)?;
    of_table(below_title(&table.rows(), notes), names).map_err(|error| {
        let other =
            later.first().map(|sheet| argument(&format!("{}#{}", input.name(), sheet.name)));
        other.iter().fold(error, |error, it| {
            error.hint(format_args!("For another sheet, give the file as {it}"))
        })
    })
}

fn of_json(text: &str, [agents, items]: [&Names; 2]) -> Result<Vec<(String, String)>> {
    let root = Node::parse(text)?.object()?;
    root.check_version()?;
    let name = |node: Node, names: &Names| match node.kind() {
        Kind::Number => Ok(names.get(node.whole()?).into_owned()),
        _ => node.string().map(String::from),
    };
    let mut pairs = Vec::new();
    for entry in root.required("allocation")?.list()? {
        let entry = entry.object()?;
        let agent = name(entry.required("agent")?, agents)?;
        for item in entry.required("items")?.list()? {
            pairs.push((agent.clone(), name(item, items)?));
        }
    }
    Ok(pairs)
}

/// A line with no item or no agent is how a result lists who got nothing, and what went to nobody.
fn of_table(rows: &[CellRow], names: [&Names; 2]) -> Result<Vec<(String, String)>> {
    let headed = |heading: &str| rows[0].cells().find(|cell| folded(cell.text()) == heading);
    let (columns, has_header) = match headed("agent").zip(headed("item")) {
        Some((agent, item)) => ([agent.column(), item.column()], true),
        None => {
            let columns = fitting_columns(rows, names, find)
                .or_else(|_| fitting_columns(rows, names, Names::recognize))?;
            let top = [0, 1].map(|side| (names[side], rows[0].text(columns[side])));
            let is_pair = top.iter().any(|(names, text)| find(names, text).is_some())
                || top.iter().all(|(names, text)| names.recognize(text).is_some());
            (columns, !is_pair)
        }
    };
    let mut pairs = Vec::new();
    for row in &rows[usize::from(has_header)..] {
        let [agent, item] = [0, 1].map(|side| {
            let (names, text) = (names[side], row.text(columns[side]));
            let is_known = |part: &str| names.recognize(part.trim()).is_some();
            match find(names, text) {
                Some(position) => Ok(names.get(position).into_owned()),
                None if !is_known(text) && text.split([',', ';']).all(is_known) => Err(row.error(
                    format_args!("{} is a list; give each pair a line of its own", quoted(text)),
                )),
                None => Ok(text.to_string()),
            }
        });
        pairs.extend(Some((agent?, item?)).filter(|pair| !pair.0.is_empty() && !pair.1.is_empty()));
    }
    Ok(pairs)
}

/// The one pair of columns that holds agents and items on more than twice as many lines as any other.
fn fitting_columns(
    rows: &[CellRow],
    [agents, items]: [&Names; 2],
    find: fn(&Names, &str) -> Option<usize>,
) -> Result<[usize; 2]> {
    let mut fits: IndexMap<[usize; 2], usize> = IndexMap::new();
    for row in rows {
        let holding = |names| row.cells().filter(move |cell| find(names, cell.text()).is_some());
        for agent in holding(agents).take(FEW) {
            for item in holding(items).filter(|item| item.column() != agent.column()).take(FEW) {
                *fits.entry([agent.column(), item.column()]).or_default() += 1;
            }
        }
    }
    fits.sort_by_cached_key(|_, &count| Reverse(count));
    let cause = match (fits.get_index(0), fits.get_index(1)) {
        (Some((_, best)), Some((_, next))) if *best <= 2 * next => {
            "several columns could hold the pairs"
        }
        (Some((&columns, _)), _) => return Ok(columns),
        (None, _) => "no line has an agent and an item of this problem",
    };
    Err(error!("{cause}").hint("Give each pair a line, under the headings \"agent\" and \"item\""))
}

/// A result in CSV spells out control characters, and puts a `'` before what looks like a formula.
fn find(names: &Names, text: &str) -> Option<usize> {
    let as_written = || names.given().position(|name| printable(name) == text);
    names
        .find(text)
        .or_else(|| names.find(&text.strip_prefix('\'').unwrap_or(text).replace(";'", ";")))
        .or_else(|| text.contains('\\').then(as_written).flatten())
}
