//! `swm demo`: both kinds of problem, through the readers and solvers that files go through.

use swm_core::BigRational;
use swm_files::{NamedMatrix, NamedProblem, Options, Result, SOLVERS, Target};

use super::outputs::Outputs;
use super::solve::Job;
use crate::args::{Output, Search};

const WELFARE: &str = "\
1. A welfare problem. Three teams share six pieces of equipment. The studio wants to cover its
   tasks, the shop has a budget, and the lab's returns diminish.
";

const MATRIX: &str = "
2. A matrix partition. A row says which visitors an advertiser wants. The seller groups the visitors
   differently for each advertiser, so that even those whom nobody wants find a buyer.
";

const NEXT: &str = "
Now try your own files: `swm solve PROBLEM` and `swm abmp solve MATRIX`; add --report page.html.
";

pub(super) fn run() -> Result<()> {
    let search = Search { solver: SOLVERS[0].into(), ..Search::default() };
    let options = Options::new();
    let outputs = Outputs::of_answer(&Output::default(), &[])?;
    let say = |text: &str| Target::standard_output().write(|out| writeln!(out, "{text}"));

    say(WELFARE)?;
    let problem =
        NamedProblem::from_bytes("teams.json", include_str!("demo/teams.json"), &options)?;
    Job::<f64>::new(&search)?.problem(&problem, false, &outputs)?;

    say(MATRIX)?;
    let matrix =
        NamedMatrix::from_bytes("visitors.csv", include_str!("demo/visitors.csv"), &options)?;
    Job::<BigRational>::new(&search)?.matrix(&matrix, &outputs)?;
    say(NEXT.trim_end())
}
