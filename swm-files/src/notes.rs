//! What a reader found, for the user to check.

use std::fmt::Display;
use std::time::Instant;

use indexmap::IndexMap;

use crate::error::{Error, Result};
use crate::names::Names;
use crate::text::{counted, quoted, squeezed};

#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    pub(crate) file: Option<String>,
    pub(crate) seconds: f64,
    pub(crate) facts: Vec<String>,
    /// What the columns and rows of a table were taken for.
    pub(crate) roles: Vec<String>,
    /// What was left out, or looks like a slip.
    pub(crate) warnings: Vec<String>,
    /// Options that are yet to be tried, each with the position of its warning.
    pub(crate) suggestions: Vec<(usize, String)>,
    /// Names that were read as others, and are yet to be warned of.
    respellings: IndexMap<String, String>,
}

impl Notes {
    /// Takes the notes of `read`, which reads the file called `file` and perhaps others.
    pub(crate) fn take<R>(
        file: String,
        read: impl FnOnce(&mut Self) -> Result<R>,
    ) -> Result<(R, Self)> {
        let (started, mut notes) = (Instant::now(), Self { file: Some(file), ..Self::default() });
        let found = read(&mut notes).map_err(|error| notes.blame(error))?;
        Ok((found, Self { seconds: started.elapsed().as_secs_f64(), ..notes }))
    }

    pub(crate) fn fact(&mut self, fact: impl Display) {
        self.facts.push(fact.to_string());
    }

    pub(crate) fn role(&mut self, role: impl Display) {
        self.roles.push(role.to_string());
    }

    pub(crate) fn warn(&mut self, warning: impl Display) {
        self.warnings.push(self.blame(Error::new(warning)).to_string());
    }

    /// Warns that the table may mean something else, which `options` would say.
    pub(crate) fn suggest(&mut self, doubt: impl Display, options: impl Display) {
        self.suggestions.push((self.warnings.len(), options.to_string()));
        self.warn(doubt);
    }

    /// Records that `name` is read as `known`, if that is spelled otherwise.
    pub(crate) fn respell(&mut self, name: &str, known: &str) {
        if name != known {
            self.respellings.insert(name.into(), known.into());
        }
    }

    /// One warning for all that were [respelled](Self::respell) since the last.
    pub(crate) fn warn_of_respellings(&mut self) {
        let mut changed = std::mem::take(&mut self.respellings).into_iter();
        let Some((name, known)) = changed.next() else { return };
        let (name, known) = (quoted(&name), quoted(&known));
        let more = likewise(changed.len(), "other spelling");
        self.warn(format_args!(
            "{name} is read as {known}, from which it differs only in case or spacing{more}"
        ));
    }

    /// Places `error` in the file that was read, unless it is in another.
    pub(crate) fn blame(&self, error: Error) -> Error {
        self.file.iter().fold(error, Error::in_file)
    }

    /// Where names are made by being mentioned, a slip of the keyboard makes a second one.
    pub(crate) fn look_alikes(&mut self, names: &Names) {
        let mut first_with_key = foldhash::HashMap::default();
        let mut twins = names.given().enumerate().filter_map(|(position, name)| {
            // A program that met a gap in a column of whole ids writes the rest as 101.0.
            let whole =
                name.split_once('.').filter(|(_, decimals)| decimals.bytes().all(|b| b == b'0'));
            let key = squeezed(whole.map_or(name.trim_end_matches('.'), |(whole, _)| whole));
            first_with_key.insert(key, position).map(|earlier| [earlier, position])
        });
        if let Some([one, other]) = twins.next().map(|twins| twins.map(|twin| names.mention(twin)))
        {
            let more = likewise(twins.count(), "other pair");
            self.warn(format_args!("{one} and {other} look alike, and are read as two{more}"));
        }
    }
}

fn likewise(count: usize, noun: &str) -> String {
    if count == 0 { String::new() } else { format!(", and likewise {}", counted(count, noun)) }
}
