//! A value as results show it.

use std::fmt::{self, Display};

use swm_core::Number;

use crate::text::rounded;

/// A value, with its exact twin under `--rational`.
#[derive(Clone)]
pub(crate) struct Amount {
    pub(crate) float: f64,
    pub(crate) exact: Option<String>,
}

impl Amount {
    pub(crate) fn of<T: Number>(number: &T) -> Self {
        // Adding 0 turns -0, the sum of no floats, into 0.
        Self { float: number.to_float() + 0.0, exact: T::EXACT.then(|| number.to_string()) }
    }

    pub(crate) fn negated_if(self, negate: bool) -> Self {
        let flipped = |exact: String| match exact.strip_prefix('-') {
            Some(positive) => positive.into(),
            None if exact == "0" => exact,
            None => format!("-{exact}"),
        };
        if negate { Self { float: 0.0 - self.float, exact: self.exact.map(flipped) } } else { self }
    }
}

impl Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let near = rounded(self.float, 9);
        match self.exact.as_ref().filter(|exact| **exact != near && exact.len() <= 40) {
            Some(exact) => write!(f, "{exact} ({near})"),
            None => f.write_str(&near),
        }
    }
}

/// The gap in the number type, where the libraries give a float.
pub(crate) fn gap<T: Number>(value: &T, bound: &T) -> T {
    let size = if bound.abs() > value.abs() { bound.abs() } else { value.abs() };
    if size.is_zero() { size } else { (bound.clone() - value) / size }
}
