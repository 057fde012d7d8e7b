//! The options that say what a file does not.

mod rules;
mod shape;
mod values;

use std::path::Path;

use encoding_rs::Encoding;
use swm_core::Objective;

use self::rules::checked_number;
pub(crate) use self::rules::{Curve, Meaning, Range, Role};
pub(crate) use self::shape::{CellRange, Duplicates};
pub(crate) use self::values::{Delimiter, Layout, Mark, Word};
use crate::error::{Result, error};
use crate::input::Input;
use crate::names::unknown;

/// How to read a file.
///
/// An option has the name and the values of the `swm` command's flag, as errors suggest it in
/// those words. One that does not apply to the file is an error when the file is read.
///
/// ```
/// let mut options = swm_files::Options::new();
/// options.set("per-item", "2..4")?.set("column", "capacity=load")?.set("minimize", "yes")?;
/// # Ok::<(), swm_files::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Options {
    given: Vec<&'static str>,
    pub(crate) header: Option<bool>,
    pub(crate) labels: Option<bool>,
    pub(crate) delimiter: Option<Delimiter>,
    pub(crate) decimal: Option<Mark>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) sheet: Option<String>,
    pub(crate) range: Option<CellRange>,
    pub(crate) header_rows: Option<usize>,
    pub(crate) duplicates: Option<Duplicates>,
    pub(crate) split: Option<String>,
    /// What each rank costs, as written. It is not empty.
    pub(crate) ranks: Option<Vec<String>>,
    pub(crate) layout: Option<Layout>,
    pub(crate) objective: Option<Objective>,
    pub(crate) ignored: Vec<String>,
    pub(crate) columns: Vec<(Role, String)>,
    pub(crate) transposes: Option<bool>,
    pub(crate) minimizes: Option<bool>,
    pub(crate) meanings: Vec<Meaning>,
    pub(crate) fill: Option<String>,
    pub(crate) curve: Option<Curve>,
    pub(crate) per_agent: Option<Range>,
    pub(crate) per_item: Option<Range>,
    pub(crate) per_group: Option<Range>,
    pub(crate) per_pool: Option<Range>,
    pub(crate) mix: Option<Range>,
    /// The sides that are optional as a whole.
    pub(crate) optional: Vec<Role>,
    pub(crate) pools: Option<Input>,
    pub(crate) together: Option<Input>,
    pub(crate) apart: Option<Input>,
    pub(crate) agents: Option<Input>,
    pub(crate) items: Option<Input>,
    pub(crate) forbidden: Option<Input>,
    pub(crate) required: Option<Input>,
    pub(crate) weights: Option<Input>,
    /// The range of a side that is to be even is open.
    pub(crate) has_even_agents: bool,
    pub(crate) has_even_items: bool,
    pub(crate) is_best_effort: Option<bool>,
    pub(crate) keep: Option<Input>,
    /// As written.
    pub(crate) change_cost: Option<String>,
}

type Setter = fn(&mut Options, &str) -> Result<()>;
type SideFile = fn(&mut Options) -> &mut Option<Input>;

const SETTERS: &[(&str, Setter)] = &[
    ("header", |to, text| put(&mut to.header, Word::parse(text))),
    ("labels", |to, text| put(&mut to.labels, Word::parse(text))),
    ("delimiter", |to, text| put(&mut to.delimiter, Word::parse(text))),
    ("decimal", |to, text| put(&mut to.decimal, Word::parse(text))),
    ("encoding", |to, text| put(&mut to.encoding, encoding(text))),
    ("sheet", |to, text| put(&mut to.sheet, Ok(text.into()))),
    ("range", |to, text| put(&mut to.range, CellRange::parse(text))),
    ("header-rows", |to, text| put(&mut to.header_rows, shape::row_count(text))),
    ("duplicates", |to, text| put(&mut to.duplicates, Word::parse(text))),
    ("split", |to, text| put(&mut to.split, shape::separator(text))),
    ("ranks", |to, text| put(&mut to.ranks, shape::rank_costs(text))),
    ("objective", |to, text| put(&mut to.objective, Word::parse(text))),
    ("layout", |to, text| put(&mut to.layout, Word::parse(text))),
    ("ignore", |to, text| add(&mut to.ignored, Ok(text.into()))),
    ("column", |to, text| add(&mut to.columns, Role::with_heading(text))),
    ("transpose", |to, text| put(&mut to.transposes, Word::parse(text))),
    ("minimize", |to, text| put(&mut to.minimizes, Word::parse(text))),
    ("map", |to, text| add(&mut to.meanings, Meaning::parse(text))),
    ("fill", |to, text| put(&mut to.fill, checked_number(text))),
    ("best-effort", |to, text| put(&mut to.is_best_effort, Word::parse(text))),
    ("change-cost", |to, text| put(&mut to.change_cost, checked_number(text))),
    ("curve", |to, text| put(&mut to.curve, Word::parse(text))),
    ("per-agent", |to, text| load(&mut to.per_agent, &mut to.has_even_agents, text)),
    ("per-item", |to, text| load(&mut to.per_item, &mut to.has_even_items, text)),
    ("per-group", |to, text| put(&mut to.per_group, Range::parse(text))),
    ("per-pool", |to, text| put(&mut to.per_pool, Range::parse(text))),
    ("mix", |to, text| put(&mut to.mix, Range::parse(text))),
    ("optional", |to, text| add(&mut to.optional, Role::of_side(text))),
];

const SIDE_FILES: &[(&str, SideFile)] = &[
    ("agents", |of| &mut of.agents),
    ("items", |of| &mut of.items),
    ("forbidden", |of| &mut of.forbidden),
    ("required", |of| &mut of.required),
    ("pools", |of| &mut of.pools),
    ("together", |of| &mut of.together),
    ("apart", |of| &mut of.apart),
    ("keep", |of| &mut of.keep),
    ("weights", |of| &mut of.weights),
];

impl Options {
    /// No options: all is found from the file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the option `name`, which is a flag without its dashes. A switch is set to `yes`, and a
    /// repeatable option by further calls.
    ///
    /// # Errors
    ///
    /// If there is no such option, or it cannot have this value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<&mut Self> {
        self.set_path(name, value)
    }

    /// As [`set`](Self::set), for an option that names a file.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set).
    pub fn set_path(&mut self, name: &str, value: impl AsRef<Path>) -> Result<&mut Self> {
        let value = value.as_ref();
        if let Some((name, set)) = SETTERS.iter().find(|setter| setter.0 == name) {
            set(self, &value.to_string_lossy()).map_err(|error| error.at(format!("--{name}")))?;
            self.given.push(name);
            return Ok(self);
        }
        self.set_input(name, Input::file(value))
    }

    pub(crate) fn set_input(&mut self, name: &str, input: Input) -> Result<&mut Self> {
        let Some((name, file)) = SIDE_FILES.iter().find(|file| file.0 == name) else {
            let known = SETTERS.iter().map(|s| s.0).chain(SIDE_FILES.iter().map(|file| file.0));
            return Err(unknown("option", name, known));
        };
        *file(self) = Some(input);
        self.given.push(name);
        Ok(self)
    }

    /// The same options, with side files that can be read again.
    pub(crate) fn retaining_streams(&self) -> Result<Self> {
        let mut options = self.clone();
        for (_, file) in SIDE_FILES {
            file(&mut options).iter_mut().try_for_each(Input::retain_stream)?;
        }
        Ok(options)
    }

    /// The same options, with the layout and the header that others among them imply.
    pub(crate) fn with_implied(&self) -> Result<Self> {
        let mut options = self.clone();
        let has_choices = self.split.is_some() || self.headings(Role::Choice).next().is_some();
        if has_choices && *options.layout.get_or_insert(Layout::Choices) != Layout::Choices {
            return Err(error!("--column choice and --split apply to --layout choices only"));
        }
        if self.header_rows.is_some() && !*options.header.get_or_insert(true) {
            return Err(error!("--header-rows does not apply with --header no"));
        }
        Ok(options)
    }

    /// The headings to which `--column` gives `role`, in its order.
    pub(crate) fn headings(&self, role: Role) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(move |named| named.0 == role).map(|named| &*named.1)
    }

    /// The options that also hold for side files.
    pub(crate) fn shared(&self) -> Self {
        let Self { decimal, encoding, mix, per_pool, .. } = *self;
        Self { decimal, encoding, mix, per_pool, pools: self.pools.clone(), ..Self::default() }
    }

    /// Whether the items' pools have an effect.
    pub(crate) fn bounds_pools(&self) -> bool {
        self.per_pool.is_some() || self.pools.is_some()
    }

    /// Whether a side file is a sheet of this name.
    pub(crate) fn has_side_sheet(&self, name: &str) -> bool {
        let sides = [&self.agents, &self.items, &self.forbidden, &self.required];
        let sides = sides.into_iter().chain([&self.pools, &self.together, &self.apart]);
        sides.flatten().filter_map(Input::sheet).any(|book| book.1 == name)
    }

    /// Whether the table's numbers are costs. Under nash and max-min, choices earn points, unless
    /// their costs are given.
    pub(crate) fn counts_costs(&self) -> bool {
        let earn_points = matches!(self.objective, Some(Objective::Nash | Objective::MaxMin));
        let are_ranked = self.ranks.is_some() || !earn_points;
        self.minimizes == Some(true) || self.layout == Some(Layout::Choices) && are_ranked
    }

    /// The options that say what comes before the objective, in a problem of any format.
    pub(crate) fn aims(&self) -> Vec<&'static str> {
        let loads = [("per-agent", self.has_even_agents), ("per-item", self.has_even_items)];
        let even = loads.into_iter().filter(|load| load.1);
        even.map(|load| load.0).chain(["best-effort", "keep", "change-cost"]).collect()
    }

    /// Refuses every option but those `allowed`, for a file that is `kind`.
    pub(crate) fn allow(&self, allowed: &[&str], kind: &str) -> Result<()> {
        self.refuse_if(|name| !allowed.contains(&name), kind)
    }

    pub(crate) fn refuse(&self, refused: &[&str], kind: &str) -> Result<()> {
        self.refuse_if(|name| refused.contains(&name), kind)
    }

    fn refuse_if(&self, is_refused: impl Fn(&str) -> bool, kind: &str) -> Result<()> {
        match self.given.iter().find(|name| is_refused(name)) {
            Some(name) => Err(error!("--{name} does not apply to {kind}")),
            None => Ok(()),
        }
    }
}

fn put<T>(option: &mut Option<T>, value: Result<T>) -> Result<()> {
    value.map(|value| *option = Some(value))
}

/// A range, or `even`.
fn load(range: &mut Option<Range>, is_even: &mut bool, text: &str) -> Result<()> {
    put(range, if text == "even" { Ok(Range::default()) } else { Range::parse(text) })?;
    *is_even = text == "even";
    Ok(())
}

fn add<T>(list: &mut Vec<T>, value: Result<T>) -> Result<()> {
    value.map(|value| list.push(value))
}

fn encoding(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        error!("not an encoding; try utf-8, windows-1250, windows-1251, gbk or shift_jis")
    })
}
