//! A message for the user: the file, the place in it and the cause.

use std::fmt::{self, Display};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Boxed, so that the `Result` of every cell read stays small.
#[derive(Debug)]
pub(crate) struct Error(Box<Parts>);

#[derive(Debug)]
struct Parts {
    file: Option<String>,
    place: Option<String>,
    cause: String,
    refutes: bool,
}

impl Error {
    /// Bad input or usage.
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(Box::new(Parts { file: None, place: None, cause: cause.to_string(), refutes: false }))
    }

    /// Marks a result as well formed but wrong.
    pub(crate) fn refuting(mut self) -> Self {
        self.0.refutes = true;
        self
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

    /// Adds a way to mend the fault.
    pub(crate) fn hint(mut self, hint: impl Display) -> Self {
        let stop = if self.0.cause.ends_with('?') { "" } else { "." };
        self.0.cause = format!("{}{stop} {hint}", self.0.cause);
        self
    }

    pub(crate) fn refutes(&self) -> bool {
        self.0.refutes
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in [&self.0.file, &self.0.place].into_iter().flatten() {
            write!(f, "{part}: ")?;
        }
        f.write_str(&self.0.cause)
    }
}

/// An [`Error`] from a format string.
macro_rules! error {
    ($($format:tt)*) => { $crate::error::Error::new(format_args!($($format)*)) };
}
pub(crate) use error;
