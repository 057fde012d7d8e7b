//! Named sets of agents or of items: groups and pools.

use foldhash::HashMap;

use crate::error::Result;
use crate::names::Names;
use crate::notes::Notes;
use crate::read::cells::Cell;
use crate::text::quoted;

pub(super) struct Groups {
    pub(super) names: Names,
    /// The members of each. A long table repeats them.
    members: Vec<Vec<usize>>,
}

impl Groups {
    pub(super) fn new(noun: &'static str) -> Self {
        Self { names: Names::new(noun), members: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Puts `member` into each group that the cell lists.
    pub(super) fn enrol(&mut self, member: usize, cell: Cell) -> Result<()> {
        let names = cell.text().split([';', '|', '\n']).map(str::trim);
        for name in names.filter(|name| !name.is_empty()) {
            let group = cell.read(|_| self.names.intern(name))?;
            self.members.resize_with(self.names.len(), Vec::new);
            self.members[group].push(member);
        }
        Ok(())
    }

    /// Each group's name and members.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, impl Iterator<Item = usize>)> {
        self.names.given().zip(self.members.iter().map(|members| members.iter().copied()))
    }

    /// Warns of names that look alike, and of one such as `Mon, Wed` that shares a part with another.
    pub(super) fn doubt(&self, notes: &mut Notes) {
        notes.look_alikes(&self.names);
        let (noun, mut first_with) = (self.names.noun, HashMap::default());
        for name in self.names.given() {
            let parts = name.split([',', '/', '+', '&']).flat_map(|part| part.split(" and "));
            for part in parts.map(str::trim).filter(|part| !part.is_empty()) {
                let other = *first_with.entry(part).or_insert(name);
                if other != name {
                    let [other, name, part] = [other, name, part].map(quoted);
                    return notes.warn(format_args!(
                        "{other} and {name} are read as two {noun}s, though both have {part}; if a cell lists {noun}s, put \";\" between them"
                    ));
                }
            }
        }
    }
}
