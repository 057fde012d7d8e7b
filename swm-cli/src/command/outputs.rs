//! The outputs that were asked for: checked before the work, and written after it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use swm_core::Number;
use swm_files::{Answer, Error, Form, Result, Solved, Target};

use crate::args::Output;
use crate::terminal;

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
        let others = [report.map(|path| (Form::Html, path)), trace.map(|path| (Form::Trace, path))];
        let mut outputs: Vec<(Form, Target)> = Vec::new();
        for (form, path) in result.transpose()?.into_iter().chain(others.into_iter().flatten()) {
            let target = Target::new(path)?;
            if inputs.iter().any(|input| target.would_replace(input)) {
                return Err(refusal(target.name(), "an output would replace this input"));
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
                return Err(refusal(target.name(), "two outputs would be written here"));
            }
        }
        Ok(Self(outputs))
    }

    /// For a subcommand whose answer is a few fields.
    pub(super) fn of_answer(output: &Output, inputs: &[&Path]) -> Result<Self> {
        if let Some(path) = &output.file
            && form_of(path)? != Form::Json
        {
            return Err(refusal(
                path.display(),
                "only solve writes CSV and xlsx; name a .json file",
            ));
        }
        Self::of_search(output, None, None, inputs)
    }

    pub(super) fn write_solved<T: Number>(&self, solved: &Solved<T>) -> Result<()> {
        self.write(|_| true, |form, out| solved.write(form, out))
    }

    pub(super) fn write_answer(&self, answer: &Answer) -> Result<()> {
        self.write(
            |form| matches!(form, Form::Summary | Form::Json),
            |form, out| answer.write(form, out),
        )
    }

    /// Writes a failure that is a result to the outputs in JSON, and hands it on.
    pub(super) fn write_failure(&self, error: Error) -> Error {
        if let Some(Err(unwritten)) =
            Answer::failure(&error).map(|answer| self.write_answer(&answer))
        {
            terminal::tell("error", &unwritten);
        }
        error
    }

    /// One output that fails does not cost the others.
    fn write(
        &self,
        is_wanted: impl Fn(Form) -> bool,
        fill: impl Fn(Form, &mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let wanted = self.0.iter().filter(|(form, _)| is_wanted(*form));
        let written = wanted.map(|(form, target)| target.write(|out| fill(*form, out)));
        let mut failures: Vec<_> = written.filter_map(Result::err).collect();
        let last = failures.pop();
        failures.iter().for_each(|failure| terminal::tell("error", failure));
        last.map_or(Ok(()), Err)
    }
}

fn form_of(path: &Path) -> Result<Form> {
    match Form::of_path(path)? {
        Form::Html => Err(refusal(path.display(), "a page is written by --report")),
        form => Ok(form),
    }
}

fn refusal(file: impl std::fmt::Display, cause: &str) -> Error {
    Error::new(format_args!("{file}: {cause}"))
}
