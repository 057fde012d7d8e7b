//! A welfare problem with its names, from JSON or a table.

mod choices;
mod groups;
mod joint;
mod market;
mod offers;
mod ranking;
mod rules;
mod sides;

use std::path::Path;

use swm_core::Number;

use self::sides::Side;
use super::cells::CellTable;
use super::json::node::Node;
use super::roles::Beside;
use super::shape::duplicates;
use super::source::Source;
use super::{advice, cells, frame, json, roles};
use crate::error::{Result, error};
use crate::input::Input;
use crate::named::NamedProblem;
use crate::notes::Notes;
use crate::options::{Options, Role};
use crate::text::argument;

impl<T: Number> NamedProblem<T> {
    /// Reads JSON, or a table in CSV, TSV or xlsx. The path `-` is standard input.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, is malformed or past a limit, or may be read in two ways.
    pub fn read(path: impl AsRef<Path>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::file(path.as_ref()), options)
    }

    /// As [`read`](Self::read), for the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>, options: &Options) -> Result<Self> {
        Self::from_input(&Input::memory(name, bytes), options)
    }

    fn from_input(input: &Input, options: &Options) -> Result<Self> {
        let options = &options.retaining_streams()?;
        let (named, mut notes) = Notes::take(input.name(), |notes| {
            let source = Source::open(input, options.encoding)?;
            let read =
                |options: &Options, notes: &mut Notes| Self::from_source(&source, options, notes);
            advice::tried(options, notes, read)
        })?;
        notes.facts.insert(0, format!("{} and {}", named.agents.counted(), named.items.counted()));
        Self { notes, ..named }.aiming(options)
    }

    fn from_source(source: &Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        if source.matrix_market().is_some() {
            return Err(error!("this is a matrix").hint("Solve it with `swm abmp solve`"));
        }
        source.note_encoding(notes);
        if let Some(text) = source.json() {
            options.allow(&[&["encoding", "objective"], &options.aims()[..]].concat(), "JSON")?;
            notes.fact("JSON");
            return json::problem::read(Node::parse(text)?, options.objective, notes);
        }
        options.refuse(&["weights"], "a welfare problem")?;
        let (table, later) = cells::read(source, options, notes)?;
        frame::sheets::check_choice(&table, &later)?;
        // A fault in a side file is none of the sheet's.
        from_table(table, &options.with_implied()?, notes).map_err(|error| {
            let sheets = later.iter().filter(|_| !error.has_file());
            let options =
                Vec::from_iter(sheets.map(|it| format!("--sheet {}", argument(&it.name))));
            options.into_iter().fold(error, |error, it| error.advise("For another sheet, pass", it))
        })
    }
}

fn from_table<T: Number>(
    table: CellTable,
    options: &Options,
    notes: &mut Notes,
) -> Result<NamedProblem<T>> {
    let open = |input: &Option<Input>| Side::open(input.as_ref(), options);
    let roster = |input: &Option<Input>| Side::open_roster(input.as_ref(), options);
    let (mut agents, mut items) = (roster(&options.agents)?, roster(&options.items)?);
    let (mut pools, mut rest) = (open(&options.pools)?, options.clone());
    for (whom, side) in
        [(Role::Agent, &mut agents), (Role::Item, &mut items), (Role::Pool, &mut pools)]
    {
        side.iter_mut().for_each(|side| side.claim(whom, options, &table, &mut rest));
    }
    let gives = |side: &Option<Side>, role| side.as_ref().is_some_and(|side| side.gives(role));
    let beside = Beside {
        sizes: gives(&items, Role::Size),
        rooms: gives(&agents, Role::Room),
        items: items.as_ref().map(Side::names).unwrap_or_default(),
    };

    frame::title::check_stack(&table, &rest)?;
    let table = frame::tidy(table, &mut rest, notes)?;
    let options = &rest;
    // A cell that cannot be used is the likelier cause of any confusion.
    let mut roles = roles::decide(&table, options, &beside, notes)
        .map_err(|error| table.check_faults().err().unwrap_or(error))?;
    options.duplicates.map_or(Ok(()), |kept| duplicates::keep(kept, &mut roles, notes))?;
    let mut market = offers::read(&roles, options, &beside.items, notes)?;
    drop(table);

    for (whom, side) in [(Role::Agent, agents), (Role::Item, items)] {
        side.map_or(Ok(()), |side| {
            side.describe(whom, &mut market, options.fill.is_some(), notes)
        })?;
    }
    if let Some(side) = pools {
        joint::require_pools(&market)?;
        side.describe(Role::Pool, &mut market, false, notes)?;
    }
    if let Some(side) = open(&options.together)? {
        market.together = side.parties("together", &market, notes)?;
    }
    if let Some(side) = open(&options.apart)? {
        market.apart = side.parties("apart", &market, notes)?;
    }
    if let Some(side) = open(&options.forbidden)? {
        side.pair(
            "forbidden",
            &mut market,
            |market, agent, item| market.bidders[agent].forbidden.push(item),
            notes,
        )?;
    }
    if let Some(side) = open(&options.required)? {
        side.pair(
            "required",
            &mut market,
            |market, agent, item| market.bidders[agent].required.push(item),
            notes,
        )?;
    }
    rules::build(market, options, notes)
}
