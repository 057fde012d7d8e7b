//! What options can be set to.

use swm_core::Objective;

use crate::error::{Result, error};
use crate::names::nearest;
use crate::text::quoted;

/// A value that is one of a few words.
pub(crate) trait Word: Copy + PartialEq + 'static {
    const WORDS: &[(&str, Self)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0)
    }

    fn parse(word: &str) -> Result<Self> {
        let words = || Self::WORDS.iter().map(|entry| entry.0);
        let found = Self::WORDS.iter().find(|entry| entry.0 == word);
        found.map(|entry| entry.1).ok_or_else(|| {
            let spelled: Vec<_> = words().filter(|word| word.len() > 1).collect();
            let error = error!("{} is not one of {}", quoted(word), spelled.join(", "));
            match nearest(word, spelled) {
                Some(near) => error.hint(format_args!("Did you mean \"{near}\"?")),
                None => error,
            }
        })
    }
}

impl Word for bool {
    const WORDS: &[(&str, Self)] = &[("yes", true), ("no", false)];
}

impl Word for Objective {
    const WORDS: &[(&str, Self)] = &[
        ("sum", Self::Sum),
        ("nash", Self::Nash),
        ("max-min", Self::MaxMin),
        ("leximin", Self::Leximin),
    ];
}

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

impl Word for Mark {
    const WORDS: &[(&str, Self)] =
        &[("point", Self::Point), (".", Self::Point), ("comma", Self::Comma), (",", Self::Comma)];
}

impl Mark {
    pub(crate) fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(crate) enum Delimiter {
    Comma = b',',
    Semicolon = b';',
    Tab = b'\t',
    Pipe = b'|',
    Space = b' ',
    None = b'\n',
}

impl Word for Delimiter {
    const WORDS: &[(&str, Self)] = &[
        ("comma", Self::Comma),
        (",", Self::Comma),
        ("semicolon", Self::Semicolon),
        (";", Self::Semicolon),
        ("tab", Self::Tab),
        ("pipe", Self::Pipe),
        ("|", Self::Pipe),
        ("space", Self::Space),
        ("none", Self::None),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Layout {
    /// Agents down the first column and items across the header; for a matrix, a grid.
    Wide,
    /// A row for each offer: agent, item, value.
    Long,
    /// A row is an agent and then its choices, best first.
    Choices,
    /// A matrix with a row's name and a column's name on each line.
    Pairs,
    /// A matrix with one row's column names on each line.
    Baskets,
}

impl Word for Layout {
    const WORDS: &[(&str, Self)] = &[
        ("wide", Self::Wide),
        ("long", Self::Long),
        ("choices", Self::Choices),
        ("grid", Self::Wide),
        ("pairs", Self::Pairs),
        ("baskets", Self::Baskets),
    ];
}
