//! The course of a search: the LP, a dive, cuts, and then neighbourhoods and the tree in turn.

use super::dive::Dive;
use super::goal::Goal;
use super::neighbourhoods::Neighbourhoods;
use super::program::Program;
use super::root::{Root, SETUP_PASSES, Solved};
use super::shapes::{Draw, NeighbourhoodKind, Owners};
use super::tree::LpTree;
use crate::Result;
use crate::base::stream;
use crate::base::tolerance::WHOLE;
use crate::oracles::simplex::WarmStart;
use crate::runtime::Meter;

/// The tree starts afresh once the root's reduced weights leave this part of its columns free.
const RESTART: f64 = 0.5;
/// The tree's work for each unit that the neighbourhoods get. It grows while they find nothing, by
/// 1 for so much work.
const TREE_SHARES: std::ops::Range<f64> = 0.1..4.0;
const PATIENCE: f64 = 1e9;

/// The dive may change this many columns that the LP leaves whole, and so many for each that
/// it uses.
const DIVE_COLUMNS: usize = 2_000;
const DIVE_COLUMNS_PER_USED: usize = 4;

/// It can be paused anywhere.
pub(super) struct ProgramSearch {
    /// How many columns the root has.
    pub(super) column_count: usize,
    /// Whether to dive and cut, or else go from the LP straight to the neighbourhoods.
    pub(super) tightens: bool,
    root: Root,
    /// Whether the LP has been solved with no cuts, and the dive from there while it lasts.
    is_relaxed: bool,
    dive: Option<Dive>,
    /// The LP with all its cuts.
    solved: Option<Solved>,
    neighbourhoods: Neighbourhoods,
    tree: Option<LpTree>,
    /// A bound on the points outside the tree.
    outside: f64,
    /// The work that the tree is owed, and that earlier calls have spent.
    owed: f64,
    spent: f64,
    seed: u64,
}

impl ProgramSearch {
    pub(super) fn new(program: Program, owners: Vec<Owners>, start: &WarmStart, seed: u64) -> Self {
        Self {
            column_count: program.weights.len(),
            tightens: true,
            root: Root::new(program, start, seed),
            is_relaxed: false,
            dive: None,
            solved: None,
            neighbourhoods: Neighbourhoods::new(owners, seed),
            tree: None,
            outside: f64::INFINITY,
            owed: 0.0,
            spent: 0.0,
            seed,
        }
    }

    /// Whether the LP or the dive has yet to end. Neither shows anything before that.
    pub(super) fn is_starting(&self) -> bool {
        !self.is_relaxed || self.dive.is_some()
    }

    /// Solves the LP with no cuts, and prepares the dive.
    pub(super) fn relax(&mut self, goal: &mut dyn Goal, meter: &mut Meter) -> Result<()> {
        let Some(root) = self.root.relax(goal, meter)? else { return Ok(()) };
        if !self.tightens {
            (self.is_relaxed, self.solved) = (true, Some(root));
            return Ok(());
        }
        let used = root.optimum.point.iter().filter(|&&value| value > WHOLE).count();
        let (fixings, rng) = (vec![None; self.column_count], &mut stream(self.seed, 1));
        let draw = Draw { root: &root, owners: &[], centre: &[], fixings, rng };
        let size = DIVE_COLUMNS + DIVE_COLUMNS_PER_USED * used;
        let part = root
            .program
            .restrict(draw.neighbourhood(NeighbourhoodKind::AroundLp, size), &root.optimum);
        (self.is_relaxed, self.dive) = (true, part.map(|part| Dive::new(part, self.seed, meter)));
        Ok(())
    }

    /// Searches on until the goal is reached, or the tree or the meter runs out.
    pub(super) fn advance(&mut self, goal: &mut dyn Goal, meter: &mut Meter) -> Result<()> {
        let start = meter.spent();
        if !self.is_relaxed {
            self.relax(goal, meter)?;
        }
        if let Some(dive) = &mut self.dive
            && dive.advance(goal, meter)?
        {
            self.dive = None;
        }
        if self.solved.is_none() && !self.is_starting() && goal.goes_on(meter) {
            self.solved = self.root.solve(goal, meter)?;
        }
        while let Some(root) = &self.solved
            && goal.goes_on(meter)
            && !self.tree.as_ref().is_some_and(LpTree::is_exhausted)
        {
            let mut fixings = vec![None; root.program.weights.len()];
            let ruled_out = root.certificate.fix(goal.cutoff(), &mut fixings);
            if self.owed <= 0.0 {
                let before = meter.spent();
                self.neighbourhoods.search(
                    root,
                    fixings,
                    self.spent + before - start,
                    goal,
                    meter,
                )?;
                let share = TREE_SHARES.start + self.neighbourhoods.fruitless_work / PATIENCE;
                self.owed += share.min(TREE_SHARES.end) * (meter.spent() - before);
                continue;
            }
            let free = fixings.iter().filter(|fixing| fixing.is_none()).count() as f64;
            if self.tree.as_ref().is_none_or(|tree| free < RESTART * tree.column_count() as f64) {
                let Some(part) = root.program.restrict(fixings, &root.optimum) else {
                    return goal.prove(ruled_out, None);
                };
                meter.spend(SETUP_PASSES * part.program.pass_work());
                (self.tree, self.outside) = (Some(LpTree::new(part, self.seed)), ruled_out);
            }
            if let Some(tree) = &mut self.tree {
                self.owed -= tree.search(self.owed, goal, meter)?;
                goal.prove(tree.bound().max(self.outside), None)?;
            }
        }
        self.spent += meter.spent() - start;
        Ok(())
    }
}
