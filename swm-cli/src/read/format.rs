//! The options that settle a doubt about a file.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;

use crate::error::{Result, error};

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Reading (found from the file unless given)")]
pub(crate) struct Format {
    /// Whether the table's first row is a header
    #[arg(long, value_name = "yes|no", hide_possible_values = true)]
    pub(crate) header: Option<Answer>,
    /// What separates the table's cells
    #[arg(long)]
    pub(crate) delimiter: Option<Delimiter>,
    /// The decimal mark of numbers in tables
    #[arg(long, value_name = "MARK")]
    pub(crate) decimal: Option<Mark>,
    /// The encoding of text without a byte-order mark, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(crate) encoding: Option<&'static Encoding>,
    /// The workbook's sheet
    #[arg(long, value_name = "NAME")]
    pub(crate) sheet: Option<String>,
}

impl Format {
    pub(super) fn header(&self) -> Option<bool> {
        self.header.map(Answer::is_yes)
    }

    /// The options that also hold for weights and prices.
    pub(super) fn shared(&self) -> Self {
        Self { decimal: self.decimal, encoding: self.encoding, ..Self::default() }
    }

    /// Refuses the options that describe the cells of a table, for a file that is `kind`.
    pub(super) fn refuse_for(&self, kind: &str) -> Result<()> {
        refuse("--header", &self.header, kind)?;
        refuse("--delimiter", &self.delimiter, kind)?;
        refuse("--sheet", &self.sheet, kind)
    }
}

/// Refuses an option that was given for something that it does not apply to.
pub(crate) fn refuse<T>(flag: &str, option: &Option<T>, target: &str) -> Result<()> {
    match option {
        Some(_) => Err(error!("{flag} does not apply to {target}")),
        None => Ok(()),
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("not an encoding; try utf-8, windows-1250, windows-1251, gbk or shift_jis")
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Answer {
    Yes,
    No,
}

impl Answer {
    pub(crate) fn is_yes(self) -> bool {
        self == Self::Yes
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum Mark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

impl Mark {
    pub(super) fn sign(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
#[repr(u8)]
pub(crate) enum Delimiter {
    #[value(alias = ",")]
    Comma = b',',
    #[value(alias = ";")]
    Semicolon = b';',
    Tab = b'\t',
    #[value(alias = "|")]
    Pipe = b'|',
    Space = b' ',
    None = b'\n',
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum ProblemLayout {
    /// Agents down the first column, items across the header
    Wide,
    /// A row for each offer: agent, item, value
    Long,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(crate) enum MatrixLayout {
    /// A cell of 0 or 1 for each row and column
    #[value(alias = "wide")]
    Grid,
    /// A row's name and a column's name on each line
    Pairs,
    /// One row's column names on each line
    Baskets,
}
