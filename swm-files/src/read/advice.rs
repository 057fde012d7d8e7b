//! Tries advice before it is given.
//!
//! A reader that stops, or warns, names the options that it thinks were meant. Each such piece of
//! advice is parsed from the very text that would be printed, and the table is read again with it.
//! If that reading stops with advice of its own, the two are put together and tried in turn. So the
//! user sees only options with which the table reads, and all of them at once.

use crate::error::{Error, Hint, Result};
use crate::notes::Notes;
use crate::options::Options;

/// The lead of the advice that is most likely meant.
pub(super) const PASS: &str = "Pass";
/// The one piece of advice that takes an option away.
pub(super) const WITHOUT_TRANSPOSE: &str = "the other options without --transpose";

/// Each trial reads the whole table.
const MOST_TRIALS: usize = 12;
/// A message stays within a few lines: past this many characters it takes no further cause, and
/// past the next no second piece of advice.
const ROOM_FOR_CAUSES: usize = 260;
const ROOM_FOR_ADVICE: usize = 640;

/// Reads by `read`, and leaves in its error or its warnings only the advice that works.
pub(super) fn tried<R>(
    options: &Options,
    notes: &mut Notes,
    read: impl Fn(&Options, &mut Notes) -> Result<R>,
) -> Result<R> {
    let outcome = read(options, notes);
    let quietly = |options: &Options| read(options, &mut Notes::default()).map(drop);
    let mut trials = Trials { options, read: &quietly, left: MOST_TRIALS };
    let found = outcome.map_err(|error| trials.revise(error))?;
    for (warning, advice) in std::mem::take(&mut notes.suggestions) {
        if let Some((_, options)) = trials.complete(PASS, advice).ways.first() {
            notes.warnings[warning] += &format!("; if so, pass {options}");
        }
    }
    Ok(found)
}

struct Trials<'a> {
    options: &'a Options,
    read: &'a dyn Fn(&Options) -> Result<()>,
    left: usize,
}

/// What came of one piece of advice.
#[derive(Default)]
struct Outcome {
    /// Leads, each with options that read the table.
    ways: Vec<(String, String)>,
    /// The further faults that were met on the way.
    faults: Vec<Error>,
}

impl Trials<'_> {
    fn revise(&mut self, mut error: Error) -> Error {
        let (mut hints, mut advice, mut obstacle) = (Vec::new(), Vec::new(), None);
        for Hint { text, options } in error.take_hints() {
            let Some(options) = options else {
                hints.push(text);
                continue;
            };
            let Outcome { ways, mut faults } = self.complete(&text, options);
            if ways.is_empty() {
                obstacle = obstacle.or(faults.pop().filter(|_| text == PASS));
            } else if advice.is_empty() {
                for fault in faults {
                    if length(&error) + length(&fault) <= ROOM_FOR_CAUSES {
                        error = error.and(fault);
                    }
                }
            }
            advice.extend(ways);
        }
        if let Some(obstacle) = obstacle.filter(|_| advice.is_empty()) {
            hints.push(format!("Read in the likeliest other way, it fails too: {obstacle}"));
        }
        error = hints.into_iter().fold(error, Error::hint);
        for (position, (lead, options)) in advice.into_iter().enumerate() {
            if position == 0 || length(&error) + lead.len() + options.len() <= ROOM_FOR_ADVICE {
                error = error.hint(format_args!("{lead} {options}"));
            }
        }
        error
    }

    /// Tries `advice`, and adds to it what the faults behind it call for.
    fn complete(&mut self, lead: &str, advice: String) -> Outcome {
        let (Some(left), Ok(options)) = (self.left.checked_sub(1), followed(self.options, &advice))
        else {
            return Outcome::default();
        };
        self.left = left;
        let Err(mut fault) = (self.read)(&options) else {
            return Outcome { ways: vec![(lead.into(), advice)], faults: Vec::new() };
        };
        let (hints, mut outcome) = (fault.take_hints(), Outcome::default());
        for Hint { text, options } in hints {
            let Some(more) =
                options.filter(|more| !format!("{advice} ").contains(&format!("{more} ")))
            else {
                continue;
            };
            // An alternative has no alternatives of its own, and makes no second guess.
            let is_guess = text != PASS || more.contains("--map");
            if lead != PASS && (is_guess || !outcome.ways.is_empty()) {
                continue;
            }
            let lead = if lead == PASS { &text } else { lead };
            let Outcome { ways, faults } = self.complete(lead, format!("{advice} {more}"));
            if outcome.ways.is_empty() && (!ways.is_empty() || outcome.faults.is_empty()) {
                outcome.faults = faults;
            }
            outcome.ways.extend(ways);
        }
        outcome.faults.insert(0, fault);
        outcome
    }
}

fn length(error: &Error) -> usize {
    error.to_string().len()
}

/// The options of a user who follows `advice`, and puts a number for `NUMBER`.
fn followed(options: &Options, advice: &str) -> Result<Options> {
    let mut options = options.clone();
    if advice.contains(WITHOUT_TRANSPOSE) {
        options.transposes = None;
    }
    let mut words = shell_words(&advice.replace(WITHOUT_TRANSPOSE, "")).into_iter().peekable();
    while let Some(flag) = words.next() {
        let value = words.next_if(|word| !word.starts_with("--")).unwrap_or_else(|| "yes".into());
        options.set(flag.trim_start_matches('-'), &value.replace("=NUMBER", "=1"))?;
    }
    Ok(options)
}

/// Undoes [`argument`](crate::text::argument), as a shell does.
fn shell_words(line: &str) -> Vec<String> {
    let (mut words, mut quote, mut letters) = (vec![String::new()], None, line.chars());
    while let Some(letter) = letters.next() {
        let word = words.len() - 1;
        match (quote, letter) {
            (None, ' ') => words.push(String::new()),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '\\') => words[word].extend(letters.next()),
            (Some(open), _) if open == letter => quote = None,
            _ => words[word].push(letter),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
