//! The families that are given by a kernel, a graph or a list of bundles.

use std::any::Any;

use petgraph::graph::{DiGraph, NodeIndex};
use swm_core::Number;
use swm_valuations::{GraphicRank, LogDeterminant, Table, reach};

use super::builder::{Boxed, Builder, irrational};
use super::elements::Elements;
use crate::error::Result;
use crate::explain::explain_valuation;
use crate::limits;
use crate::read::json::node::{Node, Object};

pub(crate) const BUNDLE_FIELDS: &[&str] = &["items", "value"];

impl Builder<'_> {
    pub(super) fn log_determinant<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let mut entries = Vec::new();
        for (item, row) in fields.required("kernel")?.per(self.items)? {
            for (other, entry) in row.per(self.items)? {
                entries.push((item, other, entry.signed()?));
            }
        }
        let built = LogDeterminant::sparse(self.items.len(), entries);
        let built =
            fields.node.check(built.map_err(|fault| explain_valuation(&fault, self.items)))?;
        // The family exists for floats alone, so this cast fails for exact numbers.
        let floats: Box<dyn Any> = Box::new(Box::new(built) as Boxed<f64>);
        floats.downcast().map(|cast| *cast).map_err(|_| irrational(fields.node, "log-determinant"))
    }

    pub(super) fn reach<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let is_directed = fields.optional("directed").map_or(Ok(false), Node::boolean)?;
        self.nodes = fields.node.check(limits::NODES.check(self.nodes + self.items.len()))?;
        let mut graph = DiGraph::<(), ()>::new();
        for _ in 0..self.items.len() {
            graph.add_node(());
        }
        for edge in fields.required("edges")?.list()? {
            let [from, to] = ends(edge, |end| end.position(self.items))?.map(NodeIndex::new);
            graph.add_edge(from, to, ());
            if !is_directed {
                graph.add_edge(to, from, ());
            }
        }
        let mut built = reach(&graph, fields.optional("hops").map_or(Ok(1), Node::whole)?);
        if let Some(stated) = fields.optional("weights") {
            let mut weights = vec![T::one(); self.items.len()];
            for (item, weight) in stated.per(self.items)? {
                weights[item] = weight.amount()?;
            }
            built = built.and_then(|coverage| coverage.with_weights(weights));
        }
        self.boxed(fields, built)
    }

    pub(super) fn graphic_rank<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let (mut edges, mut nodes) = (Vec::new(), Elements::new());
        for (item, edge) in fields.required("edges")?.per(self.items)? {
            let [from, to] = ends(edge, |end| nodes.one(end))?;
            edges.push((item, from, to));
        }
        self.boxed(fields, GraphicRank::sparse(self.items.len(), edges))
    }

    pub(super) fn table<T: Number>(&mut self, fields: &Object) -> Result<Boxed<T>> {
        let bundle = |node: Node| {
            let fields = node.object()?.allow(BUNDLE_FIELDS)?;
            Ok((
                fields.required("items")?.positions(self.items)?,
                fields.required("value")?.amount()?,
            ))
        };
        let bundles =
            fields.required("bundles")?.list()?.map(bundle).collect::<Result<Vec<_>>>()?;
        self.boxed(fields, Table::new(self.items.len(), bundles))
    }
}

fn ends(edge: Node, mut find: impl FnMut(Node) -> Result<usize>) -> Result<[usize; 2]> {
    match edge.list()?.collect::<Vec<_>>()[..] {
        [from, to] => Ok([find(from)?, find(to)?]),
        _ => Err(edge.expected("two nodes")),
    }
}
