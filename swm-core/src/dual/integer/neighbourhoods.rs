//! Large neighbourhood search: most columns are fixed, and a small tree searches the rest.
//!
//! Each [`NeighbourhoodKind`] has a size, which grows when its tree is exhausted and shrinks when it is not
//! (Hendel 2022). The shapes that have found better points get more of the work. The *centre* is the
//! incumbent, or a later point that ties with it, so the search drifts over plateaus.

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::goal::{Goal, Judge};
use super::program::Fixing;
use super::root::{SETUP_PASSES, Solved};
use super::shapes::{Draw, NeighbourhoodKind, Owners};
use super::tree::LpTree;
use crate::Result;
use crate::base::tolerance::EQUAL_VALUES;
use crate::base::{Key, stream};
use crate::runtime::Meter;

const FIRST_SIZE: f64 = 150.0;
const GROWTH: f64 = 1.25;
const SURCHARGE: f64 = 4.0;
/// A tree may spend this much, or this part of all that the search has spent.
const LEAST_WORK: f64 = 2e7;
const PART_OF_WORK: f64 = 0.03;
/// Drawing a neighbourhood takes so many passes over the matrix.
const DRAW_PASSES: f64 = 5.0;

/// How one shape has fared.
struct ShapeRecord {
    shape: NeighbourhoodKind,
    size: f64,
    /// The work that it has had, which halves with each success.
    charged: f64,
    /// How many times over its work is charged. That grows while its trees stay too large.
    rate: f64,
}

/// A neighbourhood that is being searched.
struct NeighbourhoodVisit {
    turn: usize,
    tree: LpTree,
    work_left: f64,
    /// Just below the centre's value, until a point has tied with that.
    tie: Option<f64>,
}

pub(super) struct Neighbourhoods {
    records: [ShapeRecord; 4],
    owners: Vec<Owners>,
    centre: Vec<bool>,
    /// The goal's cutoff when the centre was taken from it.
    cutoff: f64,
    visit: Option<NeighbourhoodVisit>,
    /// The work since that cutoff changed.
    pub(super) fruitless_work: f64,
    rng: Pcg64Mcg,
}

impl Neighbourhoods {
    pub(super) fn new(owners: Vec<Owners>, seed: u64) -> Self {
        let shapes = [
            NeighbourhoodKind::AroundLp,
            NeighbourhoodKind::Between,
            NeighbourhoodKind::Agents,
            NeighbourhoodKind::Items,
        ];
        let records =
            shapes.map(|shape| ShapeRecord { shape, size: FIRST_SIZE, charged: 0.0, rate: 1.0 });
        Self {
            records,
            owners,
            centre: Vec::new(),
            cutoff: f64::NAN,
            visit: None,
            fruitless_work: 0.0,
            rng: stream(seed, 0),
        }
    }

    /// Searches on in the last neighbourhood, or in a new one within the `fixings`. The whole search
    /// has `spent` so much work.
    pub(super) fn search(
        &mut self,
        root: &Solved,
        fixings: Vec<Fixing>,
        spent: f64,
        goal: &mut dyn Goal,
        meter: &mut Meter,
    ) -> Result<()> {
        let (before, cutoff) = (meter.spent(), goal.cutoff());
        if cutoff != self.cutoff {
            (self.centre, self.cutoff) = (goal.incumbent().unwrap_or_default(), cutoff);
            self.fruitless_work = 0.0;
            self.visit.iter_mut().for_each(|visit| visit.tie = None);
        }
        let usable = if self.centre.is_empty() { 1 } else { self.records.len() };
        let least_charged = (0..usable).min_by_key(|&turn| Key(self.records[turn].charged));
        let turn = self.visit.as_ref().map(|visit| visit.turn).or(least_charged).unwrap_or(0);
        let work = LEAST_WORK.max(PART_OF_WORK * spent);
        let mut visit = self.visit.take().or_else(|| self.draw(turn, root, fixings, work, meter));
        if let Some(NeighbourhoodVisit { tree, work_left, tie, .. }) = &mut visit {
            let mut drift = Drift { goal, tie, centre: &mut self.centre };
            *work_left -= tree.search(*work_left, &mut drift, meter)?;
        }

        let record = &mut self.records[turn];
        self.fruitless_work += meter.spent() - before;
        record.charged += record.rate * (meter.spent() - before);
        if goal.cutoff() > cutoff {
            record.charged /= 2.0;
        }
        match visit.filter(|visit| !visit.tree.is_exhausted()) {
            None => {
                (record.size, record.rate) =
                    ((record.size * GROWTH).min(self.owners.len() as f64), 1.0)
            }
            Some(visit) if visit.work_left > 0.0 => self.visit = Some(visit),
            Some(_) => {
                (record.size, record.rate) =
                    ((record.size / GROWTH).max(1.0), record.rate * SURCHARGE)
            }
        }
        Ok(())
    }

    /// `None` if the neighbourhood is plainly empty.
    fn draw(
        &mut self,
        turn: usize,
        root: &Solved,
        fixings: Vec<Fixing>,
        work_left: f64,
        meter: &mut Meter,
    ) -> Option<NeighbourhoodVisit> {
        let (ShapeRecord { shape, size, .. }, seed) = (&self.records[turn], self.rng.random());
        let draw =
            Draw { root, owners: &self.owners, centre: &self.centre, fixings, rng: &mut self.rng };
        meter.spend(DRAW_PASSES * root.program.pass_work());
        let part =
            root.program.restrict(draw.neighbourhood(*shape, *size as usize), &root.optimum)?;
        meter.spend(SETUP_PASSES * part.program.pass_work());
        let value = (!self.centre.is_empty()).then(|| root.program.value(&self.centre));
        let tie = value.map(|value| value - EQUAL_VALUES * value.abs());
        Some(NeighbourhoodVisit { turn, tree: LpTree::new(part, seed), work_left, tie })
    }
}

/// The goal's incumbent, and also one point that ties with the centre and takes its place.
struct Drift<'d> {
    goal: &'d mut dyn Goal,
    tie: &'d mut Option<f64>,
    centre: &'d mut [bool],
}

impl Judge for Drift<'_> {
    fn cutoff(&self) -> f64 {
        self.tie.unwrap_or_else(|| self.goal.cutoff())
    }

    fn offer(&mut self, ones: &[u32], meter: &mut Meter) -> Result<()> {
        if self.tie.take().is_some() {
            self.centre.fill(false);
            ones.iter().for_each(|&column| self.centre[column as usize] = true);
        }
        self.goal.offer(ones, meter)
    }

    fn is_reached(&self) -> bool {
        self.goal.is_reached()
    }
}
