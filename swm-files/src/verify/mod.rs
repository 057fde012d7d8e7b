//! A result's claims against the definitions.

mod aims;
mod allocation;
mod joint;
mod totals;

use std::borrow::Cow;
use std::path::Path;

use abmp::Scheme;
use swm_core::{Allocation, Number};

use self::totals::Truth;
use crate::error::{Error, Result};
use crate::explain::explain_matrix;
use crate::input::Input;
use crate::named::{NamedMatrix, NamedProblem};
use crate::read::json::claims::Claims;
use crate::read::source::Source;
use crate::write::Answer;
use crate::write::amount::Amount;

/// A result in JSON, to verify or to start a search from.
///
/// One that is well formed but wrong gives an error of the kind
/// [`Refuted`](crate::ErrorKind::Refuted).
pub struct SavedResult {
    name: String,
    source: Source,
    is_exact: bool,
}

impl SavedResult {
    /// Reads the file at `path`, or standard input for `-`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is not a JSON object of version 1.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_input(&Input::file(path.as_ref()))
    }

    /// As [`read`](Self::read), for the content of a file called `name`.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::from_input(&Input::memory(name, bytes))
    }

    pub(crate) fn from_input(input: &Input) -> Result<Self> {
        let source = Source::open(input, None).map_err(|error| error.in_file(input.name()))?;
        let saved = Self { name: input.name(), source, is_exact: false };
        Ok(Self { is_exact: saved.with_claims(|claims| Ok(claims.are_exact()))?, ..saved })
    }

    /// Whether its values have exact twins, which only exact numbers can check in full.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Its allocation.
    ///
    /// # Errors
    ///
    /// If that is not a feasible allocation of `input`.
    pub fn allocation<T: Number>(&self, input: &NamedProblem<T>) -> Result<Allocation> {
        self.with_claims(|claims| {
            let (allocation, _) = claims.allocation(&input.agents, &input.items)?;
            binding(claims, input, &allocation).map(|_| allocation)
        })
    }

    /// Its scheme.
    ///
    /// # Errors
    ///
    /// If that is not a scheme for `input`.
    pub fn scheme<T: Number>(&self, input: &NamedMatrix<T>) -> Result<Scheme> {
        self.with_claims(|claims| scheme(claims, input))
    }

    /// Recomputes the allocation's feasibility and values, and checks the bound from the result's prices
    /// where it can.
    ///
    /// # Errors
    ///
    /// At the first claim that is false.
    pub fn verify_allocation<'a, T: Number>(
        &self,
        input: &'a NamedProblem<T>,
    ) -> Result<Answer<'a>> {
        self.with_claims(|claims| {
            let (allocation, _) = claims.allocation(&input.agents, &input.items)?;
            let binding = binding(claims, input, &allocation)?;
            let welfare = Amount::of(&allocation::check(claims, &binding)?);
            aims::check(claims, input, &allocation)?;
            let answer = Answer::verified(
                &input.notes,
                self.name.clone(),
                "welfare",
                welfare,
                input.minimizes,
            );
            Ok(answer.with_bound_check(aims::unchecked(claims, &binding)?))
        })
    }

    /// Recomputes the scheme's validity and value.
    ///
    /// # Errors
    ///
    /// At the first claim that is false.
    pub fn verify_scheme<'a, T: Number>(&self, input: &'a NamedMatrix<T>) -> Result<Answer<'a>> {
        let value = self.with_claims(|claims| {
            let value = input.instance.partition_value(&scheme(claims, input)?);
            let truth = Truth::of(value.map_err(Error::new)?);
            truth.check_totals(claims, "value").map(|_| Amount::of(&truth.value))
        })?;
        Ok(Answer::verified(&input.notes, self.name.clone(), "value", value, false)
            .with_bound_check(Some("a matrix has no check of it")))
    }

    fn with_claims<R>(&self, check: impl FnOnce(&Claims) -> Result<R>) -> Result<R> {
        let checked = Claims::read(&self.source).and_then(|claims| check(&claims));
        checked.map_err(|error| error.in_file(&self.name))
    }
}

/// The problem whose rules the allocation must keep, if it does.
fn binding<'a, T: Number>(
    claims: &Claims,
    input: &'a NamedProblem<T>,
    allocation: &Allocation,
) -> Result<Cow<'a, NamedProblem<T>>> {
    let binding = input.binding(allocation)?;
    match allocation::values(&binding, allocation) {
        Err(error) if claims.node("short").is_some() && !input.aims.is_best_effort => {
            Err(error.advise("It is a best effort, so pass", "--best-effort"))
        }
        values => values.map(|_| binding),
    }
}

fn scheme<T: Number>(claims: &Claims, input: &NamedMatrix<T>) -> Result<Scheme> {
    Scheme::new(&input.instance, claims.scheme(&input.rows, &input.columns)?)
        .map_err(|fault| explain_matrix(&fault, &input.rows, &input.columns).refuting())
}
