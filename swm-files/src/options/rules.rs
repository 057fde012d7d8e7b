//! The values of the options that state rules and roles.

use std::fmt;

use swm_core::Number;

use super::values::Word;
use crate::error::{Result, error};
use crate::number;
use crate::text::{folded, quoted};

/// `3`, `2..4`, `..4` or `2..`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Range {
    pub(crate) least: usize,
    pub(crate) most: Option<usize>,
}

impl Range {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let (least, most) = text.split_once("..").unwrap_or((text, text));
        let end = |end: &str| (!end.is_empty()).then(|| end.trim().parse::<usize>()).transpose();
        match (end(least), end(most)) {
            (Ok(Some(least)), Ok(Some(most))) if least > most => {
                Err(error!("{least} is above {most}"))
            }
            (Ok(least), Ok(most)) if least.or(most).is_some() => {
                Ok(Self { least: least.unwrap_or(0), most })
            }
            _ => Err(error!("{} is not a range such as 3, 2..4, ..4 or 2..", quoted(text))),
        }
    }

    /// The ends of a limit or a quota, which has at least one.
    pub(crate) fn ends<T: Number>(self) -> [Option<T>; 2] {
        let least = (self.least > 0 || self.most.is_none()).then_some(self.least);
        [least, self.most].map(|end| end.map(|end| T::from_finite(end as f64)))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.least, self.most) {
            (least, None) => write!(f, "at least {least}"),
            (least, Some(most)) if least == most => write!(f, "exactly {most}"),
            (0, Some(most)) => write!(f, "at most {most}"),
            (least, Some(most)) => write!(f, "{least} to {most}"),
        }
    }
}

/// What a column or a row of a table stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Agent,
    Item,
    Value,
    Choice,
    Conflict,
    Size,
    Capacity,
    Minimum,
    Budget,
    Room,
    Supply,
    Entitlement,
    Group,
    Pool,
    Optional,
}

impl Word for Role {
    const WORDS: &[(&str, Self)] = &[
        ("agent", Self::Agent),
        ("item", Self::Item),
        ("value", Self::Value),
        ("choice", Self::Choice),
        ("conflict", Self::Conflict),
        ("size", Self::Size),
        ("capacity", Self::Capacity),
        ("minimum", Self::Minimum),
        ("budget", Self::Budget),
        ("room", Self::Room),
        ("supply", Self::Supply),
        ("entitlement", Self::Entitlement),
        ("group", Self::Group),
        ("pool", Self::Pool),
        ("optional", Self::Optional),
    ];
}

impl Role {
    /// `capacity=max_papers`.
    pub(super) fn with_heading(text: &str) -> Result<(Self, String)> {
        match text.split_once('=') {
            Some((role, heading)) if !heading.is_empty() => {
                Ok((Self::parse(role)?, heading.into()))
            }
            _ => Err(error!("{} is not ROLE=HEADING, as in capacity=load", quoted(text))),
        }
    }

    /// The side that `--optional` names.
    pub(super) fn of_side(text: &str) -> Result<Self> {
        match text {
            "items" => Ok(Self::Item),
            "agents" => Ok(Self::Agent),
            _ => Err(error!("{} is not one of items, agents", quoted(text))),
        }
    }

    /// Whether its cells are numbers.
    pub(crate) fn is_numeric(self) -> bool {
        use Role::{Agent, Conflict, Group, Item, Optional, Pool};
        !matches!(self, Agent | Item | Conflict | Group | Pool | Optional)
    }

    /// Whether it is a number that belongs to an agent.
    pub(crate) fn is_of_agents(self) -> bool {
        matches!(
            self,
            Self::Capacity | Self::Minimum | Self::Budget | Self::Room | Self::Entitlement
        )
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.word())
    }
}

/// What a word in a cell stands for.
#[derive(Clone, Debug)]
pub(crate) struct Meaning {
    /// In lower case.
    pub(crate) word: String,
    /// As written. With none, the word forbids its pair.
    pub(crate) number: Option<String>,
}

impl Meaning {
    /// `yes=2` or `conflict=forbid`.
    pub(super) fn parse(text: &str) -> Result<Self> {
        let Some((word, meaning)) = text.rsplit_once('=').filter(|(word, _)| !word.is_empty())
        else {
            return Err(error!("{} is not WORD=NUMBER or WORD=forbid", quoted(text)));
        };
        let number = (meaning != "forbid").then(|| checked_number(meaning)).transpose()?;
        Ok(Self { word: folded(word), number })
    }
}

/// A number as written, since its type is not known yet.
pub(super) fn checked_number(text: &str) -> Result<String> {
    number::signed::<f64>(text.trim()).map(|_| text.trim().into())
}

/// A concave curve of an agent's sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Curve {
    Sqrt,
    Log1p,
}

impl Word for Curve {
    const WORDS: &[(&str, Self)] = &[("sqrt", Self::Sqrt), ("log1p", Self::Log1p)];
}
