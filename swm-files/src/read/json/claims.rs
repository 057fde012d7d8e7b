//! What a result file claims. Fields that are not checked are passed over, so results can grow.

use swm_core::{Allocation, BigRational, Objective};

use crate::error::{Error, Result, error};
use crate::names::Names;
use crate::number;
use crate::options::Word;
use crate::read::json::node::{Kind, Node, Object};
use crate::read::source::Source;
use crate::text::{listed, quoted};

pub(crate) struct Claims<'a> {
    root: Object<'a>,
}

/// A stated number, and its exact twin if it has one.
pub(crate) struct Claim<'a> {
    pub(crate) float: f64,
    pub(crate) exact: Option<BigRational>,
    node: Node<'a>,
}

/// What is claimed of one agent.
pub(crate) struct Share<'a> {
    pub(crate) value: Option<Claim<'a>>,
    /// The totals of its limits, by position.
    pub(crate) loads: Vec<(usize, Claim<'a>)>,
}

/// A claimed total of a quota, or of one item under it.
pub(crate) struct QuotaTotal<'a> {
    pub(crate) item: Option<usize>,
    pub(crate) total: Claim<'a>,
}

impl<'a> Share<'a> {
    fn read(entry: &Object<'a>) -> Result<Self> {
        let mut loads = Vec::new();
        for load in entry.list("limits")? {
            let load = load.object()?;
            let position = load.required("limit")?.whole()?;
            loads.extend(Claim::find(&load, "total")?.map(|total| (position, total)));
        }
        Ok(Self { value: Claim::find(entry, "value")?, loads })
    }
}

impl<'a> Claim<'a> {
    fn find(object: &Object<'a>, field: &str) -> Result<Option<Self>> {
        let twin = object.optional(&format!("{field}_exact"));
        let exact = twin.map(|twin| twin.check(number::fraction(&twin.string()?))).transpose()?;
        match (object.optional(field), twin) {
            (Some(node), _) => Ok(Some(Self { float: node.signed()?, exact, node })),
            (None, Some(twin)) => Err(twin.error(format_args!("\"{field}\" is missing"))),
            (None, None) => Ok(None),
        }
    }

    /// The error that shows this claim to be false.
    pub(crate) fn refute(&self, cause: impl std::fmt::Display) -> Error {
        self.node.error(cause).refuting()
    }
}

impl<'a> Claims<'a> {
    pub(crate) fn read(source: &'a Source) -> Result<Self> {
        let text = source.json().ok_or_else(|| error!("a result must be JSON"))?;
        let root = Node::parse(text)?.object()?;
        root.check_version()?;
        Ok(Self { root })
    }

    pub(crate) fn are_exact(&self) -> bool {
        ["welfare_exact", "value_exact"].iter().any(|twin| self.root.optional(twin).is_some())
    }

    pub(crate) fn optional(&self, field: &str) -> Result<Option<Claim<'a>>> {
        Claim::find(&self.root, field)
    }

    pub(crate) fn required(&self, field: &str) -> Result<Claim<'a>> {
        let node = self.root.required(field)?;
        self.optional(field)?.ok_or_else(|| node.expected("a number"))
    }

    /// A field that is not a number.
    pub(crate) fn node(&self, field: &str) -> Option<Node<'a>> {
        self.root.optional(field)
    }

    pub(crate) fn is_optimal(&self) -> Result<bool> {
        self.root.is_set("optimal")
    }

    /// Refutes a result for another objective.
    pub(crate) fn check_objective(&self, objective: Objective) -> Result<()> {
        let Some(node) = self.root.optional("objective") else { return Ok(()) };
        match node.check(Objective::parse(&node.string()?))? {
            stated if stated == objective => Ok(()),
            stated => Err(node
                .error(format_args!("the objective is {objective}, not {stated}"))
                .hint(format_args!("To verify it for that, pass --objective {stated}"))
                .refuting()),
        }
    }

    /// Refutes the list `field`, if there is one, unless it has just the `names` at `positions`.
    pub(crate) fn check_list(&self, field: &str, names: &Names, positions: &[usize]) -> Result<()> {
        let Some(node) = self.root.optional(field) else { return Ok(()) };
        let mut stated = node.list()?.map(|name| refer(name, names)).collect::<Result<Vec<_>>>()?;
        stated.sort_unstable();
        if stated == positions {
            return Ok(());
        }
        let [truth, stated] = [positions, &stated].map(|list| names.cited(list, 10));
        Err(node.error(format_args!("\"{field}\" is [{truth}], not [{stated}]")).refuting())
    }

    /// Refutes the list `closed`, if there is one, unless it has just these `names`.
    pub(crate) fn check_closed(&self, mut names: Vec<String>) -> Result<()> {
        let Some(node) = self.root.optional("closed") else { return Ok(()) };
        let mut stated = node.list()?.map(Node::string).collect::<Result<Vec<_>>>()?;
        stated.sort_unstable();
        names.sort_unstable();
        if stated == names {
            return Ok(());
        }
        let truth = listed(names.iter().map(|name| quoted(name)), 10);
        let stated = listed(stated.iter().map(|name| quoted(name)), 10);
        Err(node.error(format_args!("\"closed\" is [{truth}], not [{stated}]")).refuting())
    }

    /// The totals that are claimed of each quota, by its position among `count`.
    pub(crate) fn quotas(
        &self,
        count: usize,
        items: &Names,
    ) -> Result<Vec<(usize, Vec<QuotaTotal<'a>>)>> {
        let read = |line: Node<'a>| {
            let (line, mut totals) = (line.object()?, Vec::new());
            let position = line.required("quota")?.whole()?;
            if position >= count {
                return Err(line
                    .node
                    .error(format_args!("there is no quota {position}"))
                    .refuting());
            }
            totals
                .extend(Claim::find(&line, "total")?.map(|total| QuotaTotal { item: None, total }));
            for entry in line.list("items")? {
                let entry = entry.object()?;
                let item = Some(refer(entry.required("item")?, items)?);
                totals
                    .extend(Claim::find(&entry, "total")?.map(|total| QuotaTotal { item, total }));
            }
            Ok((position, totals))
        };
        self.root.list("quotas")?.map(read).collect()
    }

    /// The allocation, and what is claimed of each agent.
    pub(crate) fn allocation(
        &self,
        agents: &Names,
        items: &Names,
    ) -> Result<(Allocation, Vec<Share<'a>>)> {
        let (mut bundles, mut shares) = (Vec::new(), Vec::new());
        for entry in self.entries("allocation", "agent", agents)? {
            let bundle = entry.required("items")?.list()?.map(|item| refer(item, items));
            bundles.push(bundle.collect::<Result<_>>()?);
            shares.push(Share::read(&entry)?);
        }
        Ok((Allocation::new(bundles), shares))
    }

    /// For each row, its bundles of columns.
    pub(crate) fn scheme(&self, rows: &Names, columns: &Names) -> Result<Vec<Vec<Vec<usize>>>> {
        let bundle = |bundle: Node| bundle.list()?.map(|column| refer(column, columns)).collect();
        let row = |entry: Object| entry.required("bundles")?.list()?.map(bundle).collect();
        self.entries("scheme", "row", rows)?.into_iter().map(row).collect()
    }

    /// The list `field`, with an entry for each of `names`, in order, that names it under `key`.
    fn entries(&self, field: &str, key: &str, names: &Names) -> Result<Vec<Object<'a>>> {
        let list = self.root.required(field)?;
        let entries: Vec<Object> = list.list()?.map(Node::object).collect::<Result<_>>()?;
        for (position, entry) in entries.iter().enumerate().take(names.len()) {
            let name = entry.required(key)?;
            if refer(name, names)? != position {
                return Err(name.expected(&names.mention(position)).refuting());
            }
        }
        if entries.len() != names.len() {
            let cause = format!("the list has length {}, for {}", entries.len(), names.counted());
            return Err(list.error(cause).refuting());
        }
        Ok(entries)
    }
}

/// A name or a position that does not exist makes a result wrong, where another type is malformed.
fn refer(node: Node, names: &Names) -> Result<usize> {
    let is_well_formed = matches!(node.kind(), Kind::Text | Kind::Number);
    node.position(names).map_err(|error| if is_well_formed { error.refuting() } else { error })
}
