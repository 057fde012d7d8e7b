//! `swm demo`: both kinds of problem, through the readers and solvers that files go through.

use std::io::Write;

use swm_core::BigRational;

use super::input::noted;
use super::outputs::Outputs;
use super::solve::Job;
use crate::args::{Output, Search};
use crate::error::Result;
use crate::read::format::Format;
use crate::read::source::Source;
use crate::read::{Matrix, NamedProblem};
use crate::write::file::Target;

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
    let (search, format) = (Search::default(), Format::default());
    let outputs = Outputs::of_answer(&Output::default(), &[])?;
    let say = |text: &str| Target::standard_output().write(|out| writeln!(out, "{text}"));

    say(WELFARE)?;
    let source = Source::new(include_bytes!("demo/teams.json").into(), "json", None)?;
    let (problem, reading) =
        noted("teams.json".into(), |notes| NamedProblem::read(&source, None, &format, notes))?;
    Job::<f64>::new(&search)?.problem(&problem, reading, &outputs)?;

    say(MATRIX)?;
    let source = Source::new(include_bytes!("demo/visitors.csv").into(), "csv", None)?;
    let (matrix, reading) = noted("visitors.csv".into(), |notes| {
        Matrix::read(&source, None, None, &format, notes)?.finish(notes)
    })?;
    Job::<BigRational>::new(&search)?.matrix(&matrix, reading, &outputs)?;
    say(NEXT.trim_end())
}
