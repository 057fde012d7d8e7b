//! The JSON form of each family of valuations.

pub(crate) mod amounts;
mod builder;
mod elements;
pub(crate) mod structures;

use std::sync::Arc;

use swm_core::{Number, Valuation};
use swm_valuations::{Scaled, Sum, Truncated};

use self::builder::{Boxed, Builder};
use super::node::{Kind, Node, Object};
use crate::error::Result;
use crate::limits;
use crate::names::{Names, unknown};
use crate::notes::Notes;

/// A `type`, its other fields, and its reader.
pub(crate) type Family<'a, T> =
    (&'static str, &'static [&'static str], fn(&mut Reader<'a, T>, &Object) -> Result<Boxed<T>>);

pub(crate) struct Reader<'a, T: Number> {
    builder: Builder<'a>,
    /// Empty until all are defined, so that none refers to another and none to itself.
    names: Names,
    named: Vec<Arc<dyn Valuation<T>>>,
    /// Valuations that are written alike are read once, and their agents known to be alike.
    written: foldhash::HashMap<&'a str, Arc<dyn Valuation<T>>>,
    offers: usize,
}

impl<'a, T: Number> Reader<'a, T> {
    pub(crate) const FAMILIES: &'a [Family<'a, T>] = &[
        ("additive", &["values"], |r, f| r.builder.additive(f)),
        ("budget-additive", &["values", "budget"], |r, f| r.builder.budget_additive(f)),
        ("unit-demand", &["values"], |r, f| r.builder.unit_demand(f)),
        ("concave", &["values", "curve"], |r, f| r.builder.concave(f)),
        ("features", &["amounts", "curve", "weights"], |r, f| r.builder.features(f)),
        ("coverage", &["covers", "weights"], |r, f| r.builder.coverage(f)),
        ("probabilistic-coverage", &["covers", "weights"], |r, f| {
            r.builder.probabilistic_coverage(f)
        }),
        ("facility-location", &["similarities", "weights"], |r, f| r.builder.facility_location(f)),
        ("log-determinant", &["kernel"], |r, f| r.builder.log_determinant(f)),
        ("reach", &["edges", "hops", "directed", "weights"], |r, f| r.builder.reach(f)),
        ("graphic-rank", &["edges"], |r, f| r.builder.graphic_rank(f)),
        ("assignment", &["seats"], |r, f| r.builder.assignment(f)),
        ("table", &["bundles"], |r, f| r.builder.table(f)),
        ("sum", &["terms"], Self::sum),
        ("scaled", &["valuation", "factor"], Self::scaled),
        ("truncated", &["valuation", "cap"], Self::truncated),
    ];

    pub(crate) fn new(items: &'a Names, notes: &'a mut Notes) -> Self {
        let (names, written) = (Names::new("valuation"), foldhash::HashMap::default());
        let builder = Builder { items, notes, nodes: 0 };
        Self { builder, names, named: Vec::new(), written, offers: 0 }
    }

    /// Reads the valuations that agents share by name.
    pub(crate) fn define(&mut self, valuations: Node) -> Result<()> {
        let mut names = Names::new("valuation");
        for (name, node) in valuations.entries()? {
            node.check(names.add(&name))?;
            let valuation = self.inline(node)?;
            self.named.push(valuation.into());
        }
        self.names = names;
        Ok(())
    }

    /// Refuses the agents' `valuations` if their uses of named ones are past the limit, before any
    /// time goes into building them.
    pub(crate) fn foresee(&self, valuations: impl Iterator<Item = Node<'a>>) -> Result<()> {
        let (mut offers, mut widths) = (self.offers, foldhash::HashMap::default());
        for node in valuations.take_while(|_| !self.named.is_empty()) {
            let width =
                *widths.entry(node.source()).or_insert_with(|| self.width(node, &mut offers));
            offers = node.check(limits::OFFERS.check(offers + width))?;
        }
        Ok(())
    }

    /// The items of the largest named valuation within `node`. Adds its parts' uses to `offers`.
    fn width(&self, node: Node, offers: &mut usize) -> usize {
        if node.kind() == Kind::Text {
            return node.position(&self.names).map_or(0, |at| self.slots(&*self.named[at]));
        }
        let Ok(fields) = node.object() else { return 0 };
        let terms = fields.optional("terms").and_then(|terms| terms.list().ok());
        let parts = terms.into_iter().flatten().chain(fields.optional("valuation"));
        parts.fold(0, |widest, part| {
            let width = self.width(part, offers);
            *offers += width;
            widest.max(width)
        })
    }

    fn slots(&self, valuation: &dyn Valuation<T>) -> usize {
        valuation.support().map_or(self.builder.items.len(), <[usize]>::len)
    }

    /// An agent's valuation.
    pub(crate) fn shared(&mut self, node: Node<'a>) -> Result<Arc<dyn Valuation<T>>> {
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
        self.offers = node.check(limits::OFFERS.check(self.offers + self.slots(used)))?;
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
        self.builder.boxed(fields, Sum::new(terms))
    }

    fn scaled(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let part = self.part(fields.required("valuation")?)?;
        self.builder.boxed(fields, Scaled::new(part, fields.required("factor")?.amount()?))
    }

    fn truncated(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let part = self.part(fields.required("valuation")?)?;
        self.builder.boxed(fields, Truncated::new(part, fields.required("cap")?.amount()?))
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
}
