//! The course of a search: the root's LP, and then neighbourhoods and the tree in turn.

use super::goal::Goal;
use super::neighbourhoods::Neighbourhoods;
use super::program::Program;
use super::root::{Root, SETUP_PASSES, Solved};
use super::shapes::Owners;
use super::tree::LpTree;
use crate::Result;
use crate::oracles::simplex::WarmStart;
use crate::runtime::Meter;

/// The tree starts afresh once the root's reduced weights leave this part of its columns free.
const RESTART: f64 = 0.5;
/// The tree's work, for each unit that the neighbourhoods get.
const TREE_SHARE: f64 = 0.5;

/// It can be paused anywhere.
pub(super) struct Search {
    /// How many columns the root has.
    pub(super) column_count: usize,
    root: Root,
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

impl Search {
    pub(super) fn new(program: Program, owners: Vec<Owners>, start: &WarmStart, seed: u64) -> Self {
        Self {
            column_count: program.weights.len(),
            root: Root::new(program, start, seed),
            solved: None,
            neighbourhoods: Neighbourhoods::new(owners, seed),
            tree: None,
            outside: f64::INFINITY,
            owed: 0.0,
            spent: 0.0,
            seed,
        }
    }

    /// Whether the root's LP is solved.
    pub(super) fn has_optimum(&self) -> bool {
        self.solved.is_some()
    }

    /// Solves the root's LP as it is, with no cuts.
    pub(super) fn relax(&mut self, goal: &mut dyn Goal, meter: &mut Meter) -> Result<()> {
        self.root.relax(goal, meter).map(drop)
    }

    /// Searches on until the goal is reached, or the tree or the meter runs out.
    pub(super) fn advance(&mut self, goal: &mut dyn Goal, meter: &mut Meter) -> Result<()> {
        let start = meter.spent();
        if self.solved.is_none() {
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
                self.owed += TREE_SHARE * (meter.spent() - before);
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
