//! The JSON form of each family of valuations.

mod amounts;
mod elements;
mod structures;

use std::sync::Arc;

use swm_core::{Number, Valuation};
use swm_valuations::{Scaled, Sum, Truncated};

use super::Notes;
use super::json::{Kind, Node, Object};
use crate::error::{Error, Result};
use crate::explain::explain_valuation;
use crate::limits;
use crate::names::{Names, unknown};

type Boxed<T> = Box<dyn Valuation<T>>;

/// A `type`, its other fields, and its reader.
pub(super) type Family<'a, T> =
    (&'static str, &'static [&'static str], fn(&mut Reader<'a, T>, &Object) -> Result<Boxed<T>>);

pub(super) const CURVES: [&str; 4] = ["sqrt", "log1p", "power", "cap"];
pub(super) const BUNDLE_FIELDS: &[&str] = &["items", "value"];

pub(super) struct Reader<'a, T: Number> {
    items: &'a Names,
    notes: &'a mut Notes,
    /// Empty until all are defined, so that none refers to another and none to itself.
    names: Names,
    named: Vec<Arc<dyn Valuation<T>>>,
    /// Valuations that are written alike are read once, and their agents known to be alike.
    written: foldhash::HashMap<&'a str, Arc<dyn Valuation<T>>>,
    offers: usize,
    /// The nodes of all `reach` graphs, each of which has every item however short it is to write.
    nodes: usize,
}

impl<'a, T: Number> Reader<'a, T> {
    pub(super) const FAMILIES: &'a [Family<'a, T>] = &[
        ("additive", &["values"], Self::additive),
        ("budget-additive", &["values", "budget"], Self::budget_additive),
        ("unit-demand", &["values"], Self::unit_demand),
        ("concave", &["values", "curve"], Self::concave),
        ("features", &["amounts", "curve", "weights"], Self::features),
        ("coverage", &["covers", "weights"], Self::coverage),
        ("probabilistic-coverage", &["covers", "weights"], Self::probabilistic_coverage),
        ("facility-location", &["similarities", "weights"], Self::facility_location),
        ("log-determinant", &["kernel"], Self::log_determinant),
        ("reach", &["edges", "hops", "directed", "weights"], Self::reach),
        ("graphic-rank", &["edges"], Self::graphic_rank),
        ("assignment", &["seats"], Self::assignment),
        ("table", &["bundles"], Self::table),
        ("sum", &["terms"], Self::sum),
        ("scaled", &["valuation", "factor"], Self::scaled),
        ("truncated", &["valuation", "cap"], Self::truncated),
    ];

    pub(super) fn new(items: &'a Names, notes: &'a mut Notes) -> Self {
        let (names, written) = (Names::new("valuation"), foldhash::HashMap::default());
        Self { items, notes, names, named: Vec::new(), written, offers: 0, nodes: 0 }
    }

    /// Reads the valuations that agents share by name.
    pub(super) fn define(&mut self, valuations: Node) -> Result<()> {
        let mut names = Names::new("valuation");
        for (name, node) in valuations.entries()? {
            node.check(names.add(&name))?;
            let valuation = self.inline(node)?;
            self.named.push(valuation.into());
        }
        self.names = names;
        Ok(())
    }

    /// An agent's valuation.
    pub(super) fn shared(&mut self, node: Node<'a>) -> Result<Arc<dyn Valuation<T>>> {
        let valuation = match self.written.get(node.source()) {
            Some(valuation) => Arc::clone(valuation),
            None => {
                let valuation = self.valuation(node)?;
                self.written.insert(node.source(), Arc::clone(&valuation));
                valuation
            }
        };
        self.count_offers(node, &*valuation)?;
        Ok(valuation)
    }

    /// A valuation, or the name of one.
    fn valuation(&mut self, node: Node) -> Result<Arc<dyn Valuation<T>>> {
        match node.kind() {
            Kind::Text => Ok(Arc::clone(&self.named[node.position(&self.names)?])),
            Kind::Object => self.inline(node).map(Arc::from),
            _ => Err(node.expected("a valuation or the name of one")),
        }
    }

    /// A name is short, but each use of it costs as much as the valuation has items.
    fn count_offers(&mut self, node: Node, used: &dyn Valuation<T>) -> Result<()> {
        let count = used.support().map_or(self.items.len(), <[usize]>::len);
        self.offers = node.check(limits::OFFERS.check(self.offers + count))?;
        Ok(())
    }

    fn inline(&mut self, node: Node) -> Result<Boxed<T>> {
        let fields = node.object()?;
        let kind = fields.required("type")?;
        let name = kind.string()?;
        let Some((_, allowed, read)) = Self::FAMILIES.iter().find(|family| family.0 == name) else {
            let types: Vec<&str> = Self::FAMILIES.iter().map(|family| family.0).collect();
            let error = kind.blame(unknown("type", &name, types.iter().copied()));
            return Err(error.hint(format_args!("The types are {}", types.join(", "))));
        };
        read(self, &fields.allow(&[&["type"], *allowed].concat())?)
    }

    fn sum(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let terms = fields.required("terms")?.list()?.map(|term| self.part(term));
        let terms = terms.collect::<Result<_>>()?;
        self.boxed(fields, Sum::new(terms))
    }

    fn scaled(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let part = self.part(fields.required("valuation")?)?;
        self.boxed(fields, Scaled::new(part, fields.required("factor")?.amount()?))
    }

    fn truncated(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let part = self.part(fields.required("valuation")?)?;
        self.boxed(fields, Truncated::new(part, fields.required("cap")?.amount()?))
    }

    /// A valuation inside another. The clone of a named one shares its data.
    fn part(&mut self, node: Node) -> Result<Boxed<T>> {
        if node.kind() == Kind::Text && !self.names.are_given() {
            return Err(node
                .expected("a valuation")
                .hint("Only an agent's own valuation can use a name from \"valuations\""));
        }
        let part = self.valuation(node)?;
        self.count_offers(node, &*part)?;
        Ok(dyn_clone::clone_box(&*part))
    }

    fn boxed(
        &self,
        fields: &Object,
        built: swm_valuations::Result<impl Valuation<T> + 'static>,
    ) -> Result<Boxed<T>> {
        let built = built.map_err(|fault| explain_valuation(&fault, self.items));
        Ok(Box::new(fields.node.check(built)?))
    }
}

fn irrational(node: Node, what: &str) -> Error {
    node.error(format_args!("{what} has irrational values")).hint("Solve it without --rational")
}
