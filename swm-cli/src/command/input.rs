//! Reads what the arguments name, and warns of what was left out.

use std::path::Path;
use std::time::Instant;

use swm_core::Number;

use crate::args::{MatrixInput, ProblemInput};
use crate::error::Result;
use crate::read::format::{Answer, refuse};
use crate::read::source::{Source, file_name};
use crate::read::{Matrix, NamedInstance, NamedProblem, Notes};
use crate::write::{self, Reading};

/// Runs `read`, which reads the file called `file` and perhaps others, and times it.
pub(super) fn noted<R>(
    file: String,
    read: impl FnOnce(&mut Notes) -> Result<R>,
) -> Result<(R, Reading)> {
    let (started, mut notes) = (Instant::now(), Notes::default());
    let input = read(&mut notes)?;
    for warning in &notes.warnings {
        write::tell("warning", &format_args!("{file}: {warning}"));
    }
    Ok((input, Reading { file, facts: notes.facts, seconds: started.elapsed().as_secs_f64() }))
}

impl ProblemInput {
    pub(super) fn paths(&self) -> Vec<&Path> {
        vec![&self.path]
    }

    pub(super) fn read<T: Number>(&self) -> Result<(NamedProblem<T>, Reading)> {
        noted(file_name(&self.path), |notes| {
            Source::with(&self.path, self.format.encoding, |source| {
                NamedProblem::read(source, self.layout, &self.format, notes)
            })
        })
    }
}

impl MatrixInput {
    pub(super) fn paths(&self) -> Vec<&Path> {
        [&self.path].into_iter().chain(&self.weights).map(|path| &**path).collect()
    }

    pub(super) fn read<T: Number>(&self) -> Result<(NamedInstance<T>, Reading)> {
        self.read_beside(None)
    }

    /// Reads the matrix and its weights. The options may also be meant for a file of `prices`.
    pub(super) fn read_beside<T: Number>(
        &self,
        prices: Option<&Path>,
    ) -> Result<(NamedInstance<T>, Reading)> {
        let (format, labels) = (&self.format, self.labels.map(Answer::is_yes));
        noted(file_name(&self.path), |notes| {
            let mut matrix = Source::with(&self.path, format.encoding, |source| {
                if source.matrix_market().is_some() && prices.or(self.weights.as_deref()).is_none()
                {
                    refuse("--decimal", &format.decimal, "Matrix Market")?;
                }
                Matrix::read(source, self.layout, labels, format, notes)
            })?;
            if let Some(path) = &self.weights {
                Source::with(path, format.encoding, |source| {
                    matrix.read_weights(source, &file_name(path), format, notes)
                })?;
            }
            // The reader has checked the ones, so only the weights can be at fault now.
            let weighted_by = self.weights.as_ref().unwrap_or(&self.path);
            matrix.finish(notes).map_err(|error| error.in_file(file_name(weighted_by)))
        })
    }
}
