//! A message for the user: the file, the place in it and the cause.

use std::fmt::Display;
use std::io;

use crate::text::printable;

/// A result with this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read, written, solved or verified.
///
/// The message names the file, the place in it, the cause and any way to mend it.
#[derive(Debug, thiserror::Error)]
#[error("{}", printable(&.0.message()))]
// Boxed, so that the `Result` of every cell read stays small.
pub struct Error(Box<Parts>);

/// What an [`Error`] means for its caller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input, or an option that does not fit it.
    Input,
    /// The system could not read or write a file.
    Io(io::ErrorKind),
    /// A result is well formed, but wrong.
    Refuted,
    /// No allocation keeps the rules, and that is proven.
    Infeasible,
    /// The search found no allocation that keeps the rules, though there may be one.
    NoneFound,
}

#[derive(Debug)]
struct Parts {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<String>,
    cause: String,
    hints: Vec<Hint>,
}

/// A way to mend a fault.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub(crate) text: String,
    /// The options that follow the text, as a shell takes them.
    pub(crate) options: Option<String>,
}

impl Parts {
    fn message(&self) -> String {
        let parts = [self.file.as_deref(), self.place.as_deref(), Some(&self.cause)];
        let mut message = parts.into_iter().flatten().collect::<Vec<_>>().join(": ");
        for Hint { text, options } in &self.hints {
            message += if message.ends_with('?') { " " } else { ". " };
            message += text;
            message.extend(options.iter().map(|options| format!(" {options}")));
        }
        message
    }
}

impl Error {
    /// Bad input or usage.
    pub fn new(cause: impl Display) -> Self {
        let (kind, cause) = (ErrorKind::Input, cause.to_string());
        Self(Box::new(Parts { kind, file: None, place: None, cause, hints: Vec::new() }))
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// A file that cannot be `done`: read or written.
    pub(crate) fn io(done: &str, cause: &io::Error) -> Self {
        Self::new(format_args!("cannot be {done}: {cause}")).of_kind(ErrorKind::Io(cause.kind()))
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    /// Marks a result as well formed but wrong.
    pub(crate) fn refuting(self) -> Self {
        self.of_kind(ErrorKind::Refuted)
    }

    /// Names the place, unless a closer one is known.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.0.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Names the file, unless one is known.
    pub(crate) fn in_file(mut self, file: impl Display) -> Self {
        self.0.file.get_or_insert_with(|| file.to_string());
        self
    }

    pub(crate) fn has_file(&self) -> bool {
        self.0.file.is_some()
    }

    /// Adds a way to mend the fault.
    pub(crate) fn hint(mut self, hint: impl Display) -> Self {
        self.0.hints.push(Hint { text: hint.to_string(), options: None });
        self
    }

    /// Adds `options` that may mend the fault, after a `lead` such as "Pass". The reader of
    /// problems tries them before anyone sees them.
    pub(crate) fn advise(mut self, lead: impl Display, options: impl Display) -> Self {
        self.0.hints.push(Hint { text: lead.to_string(), options: Some(options.to_string()) });
        self
    }

    pub(crate) fn take_hints(&mut self) -> Vec<Hint> {
        std::mem::take(&mut self.0.hints)
    }

    /// Adds a further fault to the cause.
    pub(crate) fn and(mut self, cause: impl Display) -> Self {
        self.0.cause = format!("{}; {cause}", self.0.cause);
        self
    }
}

/// An [`Error`] from a format string.
macro_rules! error {
    ($($format:tt)*) => { $crate::error::Error::new(format_args!($($format)*)) };
}
pub(crate) use error;
