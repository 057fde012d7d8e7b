//! Branch and bound on the LP of a program.
//!
//! A node fixes some columns. The search *plunges*: it goes on with a child of the node that it has
//! just solved, whose LP is a few pivots away. When a plunge ends, it takes the open node of the
//! highest bound. It branches on gates first, and then by pseudocosts (Achterberg 2007).
//!
//! **Invariant.** Every point is in an open node, or has been offered, or is worth at most `closed`.
//! A whole point of the LP closes no node by itself: only the [`Certificate`] does. So ties that
//! floats cannot decide are followed down to single points, which the judge compares exactly.

use std::collections::BTreeMap;

use super::certificate::Certificate;
use super::cuts::is_fractional;
use super::goal::Judge;
use super::program::{Fixing, Program, Restriction};
use super::pseudocosts::{Decision, Pseudocosts};
use crate::Result;
use crate::base::Key;
use crate::oracles::simplex::{Simplex, Status};
use crate::runtime::Meter;

/// Once the open nodes hold this many decisions, the search is depth first, to save memory.
const MOST_DECISIONS: usize = 4_000_000;

struct OpenNode {
    bound: f64,
    /// The columns that were branched on, with their values.
    path: Vec<(u32, bool)>,
    last: Option<Decision>,
}

pub(super) struct LpTree {
    program: Program,
    simplex: Simplex,
    pseudocosts: Pseudocosts,
    /// The node that is next, with all that is known to be fixed in it.
    current: Option<OpenNode>,
    fixings: Vec<Fixing>,
    /// What the simplex method has been told to fix.
    applied: Vec<Fixing>,
    /// By bound, and then by age.
    open: BTreeMap<(Key, usize), OpenNode>,
    /// Those that are searched depth first.
    stack: Vec<OpenNode>,
    stored_decisions: usize,
    node_count: usize,
    closed: f64,
}

impl LpTree {
    pub(super) fn new(Restriction { program, start, .. }: Restriction, seed: u64) -> Self {
        let free = vec![None; program.weights.len()];
        Self {
            simplex: program.simplex(&start, seed),
            pseudocosts: Pseudocosts::new(free.len()),
            current: Some(OpenNode { bound: f64::INFINITY, path: Vec::new(), last: None }),
            fixings: free.clone(),
            applied: free,
            open: BTreeMap::new(),
            stack: Vec::new(),
            stored_decisions: 0,
            node_count: 0,
            closed: f64::NEG_INFINITY,
            program,
        }
    }

    pub(super) fn column_count(&self) -> usize {
        self.fixings.len()
    }

    /// Searches until the tree is exhausted, the judge is content, the meter runs out, or it has spent so much `work`. Returns
    /// what it has spent.
    pub(super) fn search(
        &mut self,
        work: f64,
        judge: &mut dyn Judge,
        meter: &mut Meter,
    ) -> Result<f64> {
        let before = meter.spent();
        while !self.is_exhausted() && meter.spent() - before < work && judge.goes_on(meter) {
            self.step(judge, meter)?;
        }
        Ok(meter.spent() - before)
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.current.is_none() && self.open.is_empty() && self.stack.is_empty()
    }

    /// A bound on the points that have not been offered.
    pub(super) fn bound(&self) -> f64 {
        let nodes = self.current.iter().chain(self.open.values().next_back()).chain(&self.stack);
        nodes.map(|node| node.bound).fold(self.closed, f64::max)
    }

    /// Searches one node, or part of it if the meter runs out.
    fn step(&mut self, judge: &mut dyn Judge, meter: &mut Meter) -> Result<()> {
        let Some(mut node) = self.current.take().or_else(|| self.jump()) else { return Ok(()) };
        let cutoff = judge.cutoff();
        if node.bound <= cutoff {
            self.closed = self.closed.max(node.bound);
            return Ok(());
        }
        let Some(certificate) = self.relax(cutoff, meter) else {
            self.current = Some(node);
            return Ok(());
        };
        self.node_count += 1;
        node.bound = node.bound.min(certificate.bound);
        if let Some(decision) = node.last {
            self.pseudocosts.learn(decision, certificate.bound.max(cutoff));
        }
        let point = self.simplex.point();
        let choice = self.choose(&point);
        if node.bound > cutoff && choice.is_none() {
            let is_one = |&column: &usize| self.fixings[column].unwrap_or(point[column] > 0.5);
            judge.offer(&self.program.in_first_program((0..point.len()).filter(is_one)), meter)?;
        }
        if node.bound <= judge.cutoff() {
            self.closed = self.closed.max(node.bound);
            return Ok(());
        }
        // A node with no free column is the one point that has just been offered.
        let is_free = |&column: &usize| self.fixings[column].is_none();
        let any = || (0..point.len()).filter(is_free).max_by_key(|&column| Key(point[column]));
        if let Some(column) = choice.or_else(any) {
            self.closed = self.closed.max(certificate.fix(judge.cutoff(), &mut self.fixings));
            // Taking an offer decides more than barring it does.
            let is_up = column < self.program.first_gate || point[column] >= 0.5;
            self.split(
                node,
                Decision { column, is_up, from: point[column], bound: certificate.bound },
            );
        }
        Ok(())
    }

    /// Takes an open node, and its fixings.
    fn jump(&mut self) -> Option<OpenNode> {
        let node = self.stack.pop().or_else(|| Some(self.open.pop_last()?.1))?;
        self.stored_decisions -= node.path.len();
        self.fixings.fill(None);
        node.path.iter().for_each(|&(column, value)| self.fixings[column as usize] = Some(value));
        Some(node)
    }

    /// Bounds the points that keep the fixings. `None` if the meter runs out.
    fn relax(&mut self, cutoff: f64, meter: &mut Meter) -> Option<Certificate> {
        let empty = Certificate { bound: f64::NEG_INFINITY, reduced_weights: Vec::new() };
        let changed = (0..self.fixings.len()).filter(|&at| self.fixings[at] != self.applied[at]);
        let rows = changed.flat_map(|column| self.program.columns.line(column)).map(|own| own.0);
        let rows = rows.collect();
        let (work, is_feasible) = self.program.propagate(&mut self.fixings, rows);
        meter.spend(work + 2.0 * self.program.pass_work())?;
        if !is_feasible {
            return Some(empty);
        }
        for (column, (applied, &fixing)) in self.applied.iter_mut().zip(&self.fixings).enumerate() {
            if std::mem::replace(applied, fixing) != fixing {
                self.simplex.fix(column, fixing);
            }
        }
        let mut own_cutoff = cutoff - self.program.constant;
        loop {
            let status = self.simplex.solve(own_cutoff, meter);
            match &status {
                Status::Interrupted => return None,
                Status::Infeasible(ray)
                    if Certificate::refutes(&self.program, ray, &self.fixings) =>
                {
                    return Some(empty);
                }
                _ => {}
            }
            let certificate = Certificate::new(&self.program, &self.simplex.duals(), &self.fixings);
            if status != Status::CutOff || certificate.bound <= cutoff {
                return Some(certificate);
            }
            // The perturbed objective was below the cutoff, and the true one is not.
            own_cutoff = self.simplex.objective() - 2.0 * (certificate.bound - cutoff);
        }
    }

    /// The free column to branch on, if one is fractional.
    fn choose(&self, point: &[f64]) -> Option<usize> {
        let is_open =
            |&column: &usize| is_fractional(point[column]) && self.fixings[column].is_none();
        let merit = |&column: &usize| {
            (column >= self.program.first_gate, Key(self.pseudocosts.score(column, point[column])))
        };
        (0..point.len()).filter(is_open).max_by_key(merit)
    }

    /// Goes on with the child that takes the `decision`, and keeps the other for later.
    fn split(&mut self, mut node: OpenNode, decision: Decision) {
        let (column, other) =
            (decision.column as u32, Decision { is_up: !decision.is_up, ..decision });
        let path = [&node.path[..], &[(column, other.is_up)]].concat();
        let sibling = OpenNode { bound: node.bound, path, last: Some(other) };
        self.stored_decisions += sibling.path.len();
        if self.stored_decisions > MOST_DECISIONS || !self.stack.is_empty() {
            self.stack.push(sibling);
        } else {
            self.open.insert((Key(node.bound), self.node_count), sibling);
        }
        node.path.push((column, decision.is_up));
        self.fixings[decision.column] = Some(decision.is_up);
        self.current = Some(OpenNode { last: Some(decision), ..node });
    }
}
