//! The outputs that were asked for: checked before the work, and written after it.

use std::io;
use std::path::{Path, PathBuf};

use swm_core::Number;

use crate::args::Output;
use crate::error::{Result, error};
use crate::read::source::{extension, file_name};
use crate::write::file::{Sink, Target};
use crate::write::json::{self, Document};
use crate::write::{self, Solved, csv, report, summary};

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Summary,
    Json,
    Csv,
    Report,
    Trace,
}

pub(super) struct Outputs(Vec<(Form, Target)>);

impl Outputs {
    /// For `solve`. No output may replace one of the `inputs`.
    pub(super) fn of_search(
        output: &Output,
        report: Option<&PathBuf>,
        trace: Option<&PathBuf>,
        inputs: &[&Path],
    ) -> Result<Self> {
        let result = output.file.as_ref().map(|path| form_of(path).map(|form| (form, path)));
        let others =
            [report.map(|path| (Form::Report, path)), trace.map(|path| (Form::Trace, path))];
        let mut outputs: Vec<(Form, Target)> = Vec::new();
        for (form, path) in result.transpose()?.into_iter().chain(others.into_iter().flatten()) {
            let target = Target::new(path)?;
            if inputs.iter().any(|input| target.would_replace(input)) {
                return Err(target.error("an output would replace this input"));
            }
            outputs.push((form, target));
        }
        let is_printed =
            |form| outputs.iter().any(|(of, to)| *of == form && to.is_standard_output());
        if output.json && !is_printed(Form::Json) {
            outputs.push((Form::Json, Target::standard_output()));
        } else if !outputs.iter().any(|(_, target)| target.is_standard_output()) {
            outputs.push((Form::Summary, Target::standard_output()));
        }
        for (position, (_, target)) in outputs.iter().enumerate() {
            if outputs[..position].iter().any(|(_, earlier)| earlier.collides_with(target)) {
                return Err(target.error("two outputs would be written here"));
            }
        }
        Ok(Self(outputs))
    }

    /// For a subcommand whose answer is a few fields.
    pub(super) fn of_answer(output: &Output, inputs: &[&Path]) -> Result<Self> {
        if let Some(path) = output.file.as_ref().filter(|path| extension(path) == "csv") {
            return Err(error!("only solve writes CSV; name a .json file").in_file(file_name(path)));
        }
        Self::of_search(output, None, None, inputs)
    }

    pub(super) fn write_solved<T: Number>(&self, solved: &Solved<T>) -> Result<()> {
        self.write(|form, out| match form {
            Form::Summary => summary::solved(solved, out),
            Form::Json => json::solved(solved, out),
            Form::Csv => csv::solved(solved, out),
            Form::Report => report::solved(solved, out),
            Form::Trace => csv::trace(&solved.run.trace, out),
        })
    }

    pub(super) fn write_answer(
        &self,
        fields: impl Fn(&mut Document) -> io::Result<()>,
        summary: impl Fn(&mut Sink) -> io::Result<()>,
    ) -> Result<()> {
        self.write(|form, out| match form {
            Form::Json => Document::write(out, |document| fields(document)),
            _ => summary(out),
        })
    }

    /// One output that fails does not cost the others.
    fn write(&self, fill: impl Fn(Form, &mut Sink) -> io::Result<()>) -> Result<()> {
        let written = self.0.iter().map(|(form, target)| target.write(|out| fill(*form, out)));
        let mut failures: Vec<_> = written.filter_map(Result::err).collect();
        let last = failures.pop();
        failures.iter().for_each(|failure| write::tell("error", failure));
        last.map_or(Ok(()), Err)
    }
}

fn form_of(path: &Path) -> Result<Form> {
    match &*extension(path) {
        "csv" => Ok(Form::Csv),
        "html" | "ods" | "tsv" | "xls" | "xlsx" => {
            Err(error!("--output writes .json or .csv").in_file(file_name(path)))
        }
        _ => Ok(Form::Json),
    }
}
