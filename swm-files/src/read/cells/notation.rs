//! Numbers as people write them in tables: `1,234.5`, `1.234,5`, `12%`, `€ 3`.

use std::borrow::Cow;

use swm_core::Number;

use super::table::{Cell, Kind};
use crate::error::{Error, Result, error};
use crate::number::{self, is_decimal, is_digits};
use crate::options::Mark;
use crate::text::quoted;

const CURRENCIES: &[&str] = &[
    "US$", "R$", "A$", "C$", "$", "€", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪", "USD", "EUR",
    "GBP", "CHF", "JPY", "zł", "kr",
];

/// How the numbers of one table are written.
pub(crate) struct Notation<'a> {
    mark: Option<Mark>,
    /// The cell that showed the mark, unless the user gave it.
    witness: Option<Cell<'a>>,
}

impl<'a> Notation<'a> {
    /// Takes the decimal mark from the first of the `cells` that only one mark can read.
    pub(crate) fn new(given: Option<Mark>, cells: impl IntoIterator<Item = Cell<'a>>) -> Self {
        if given.is_some() {
            return Self { mark: given, witness: None };
        }
        let marked = |cell: &Cell| cell.kind() == Kind::Text && !fits_both_marks(cell.text());
        let shown = cells.into_iter().filter(marked).find_map(|cell| {
            match (plain(cell.text(), Mark::Point), plain(cell.text(), Mark::Comma)) {
                (Some(_), None) => Some((Mark::Point, cell)),
                (None, Some(_)) => Some((Mark::Comma, cell)),
                _ => None,
            }
        });
        let (mark, witness) = shown.unzip();
        Self { mark, witness }
    }

    pub(crate) fn amount<T: Number>(&self, cell: Cell) -> Result<T> {
        cell.read(|_| number::amount(&self.plain(cell)?))
    }

    #[inline]
    pub(crate) fn signed<T: Number>(&self, cell: Cell) -> Result<T> {
        let points_are_decimal =
            self.mark.map_or(!cell.is_among_semicolons(), |mark| mark == Mark::Point);
        match number::plain(cell.text()).filter(|_| points_are_decimal) {
            Some(number) => Ok(number),
            None => cell.read(|_| number::signed(&self.plain(cell)?)),
        }
    }

    pub(crate) fn whole(&self, cell: Cell) -> Result<usize> {
        cell.read(|_| number::whole(&self.plain(cell)?))
    }

    /// The cell's number, near enough for evidence, whichever decimal mark it needs.
    pub(crate) fn estimate(&self, cell: Cell) -> Option<f64> {
        let likely = self.mark.filter(|_| cell.kind() == Kind::Text).unwrap_or(Mark::Point);
        number::signed(&plain(cell.text(), likely).or_else(|| plain(cell.text(), likely.other()))?)
            .ok()
    }

    fn plain<'t>(&self, cell: Cell<'t>) -> Result<Cow<'t, str>> {
        let text = cell.text();
        if cell.kind() == Kind::Number || is_digits(text) {
            return Ok(text.into());
        }
        let reading = plain(text, self.mark.unwrap_or(Mark::Point));
        let reading = reading.ok_or_else(|| self.unreadable(text))?;
        // Programs write `1.234` for a decimal, but semicolons are the sign of a decimal comma.
        let doubtful = || text.contains(',') || text.contains('.') && cell.is_among_semicolons();
        if self.mark.is_none()
            && doubtful()
            && let Some(other) = plain(text, Mark::Comma)
        {
            return Err(error!("{} is ambiguous", quoted(text)).hint(format_args!(
                "Pass --decimal point to read {reading}, or --decimal comma to read {other}"
            )));
        }
        Ok(reading)
    }

    fn unreadable(&self, text: &str) -> Error {
        let error = error!("{} is not a number", quoted(text));
        match (self.mark, self.witness) {
            (Some(mark), None) if is_number(text) => {
                error.hint(format_args!("The decimal mark was given as \"{}\"", mark.sign()))
            }
            (_, Some(witness)) if is_number(text) => error!(
                "{} and {} ({}) have different decimal marks",
                quoted(text),
                quoted(witness.text()),
                witness.place()
            ),
            _ => error,
        }
    }
}

/// Whether `text` is a number under either decimal mark.
pub(crate) fn is_number(text: &str) -> bool {
    [Mark::Point, Mark::Comma].into_iter().any(|mark| plain(text, mark).is_some())
}

/// A quick test for `-12` and `1.234`, which are numbers under either mark.
fn fits_both_marks(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    match digits.split_once('.') {
        Some((whole, part)) => {
            whole.len() <= 3
                && whole >= "1"
                && part.len() == 3
                && is_digits(whole)
                && is_digits(part)
        }
        None => is_digits(digits),
    }
}

/// Whether `text` is what programs and people write where they have no number.
#[inline]
pub(crate) fn is_missing(text: &str) -> bool {
    let words = ["-", "–", "—", "na", "n/a", "nan", "#n/a", "<na>", "null"];
    !text.as_bytes().last().is_some_and(u8::is_ascii_digit)
        && words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Whether `text` is what programs write where a number went wrong.
pub(crate) fn is_unfinished(text: &str) -> bool {
    infinity(text).is_some() || text.eq_ignore_ascii_case("#div/0!")
}

/// The infinity, of either sign, that `text` spells.
pub(crate) fn infinity(text: &str) -> Option<f64> {
    let size = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let is_infinite = ["inf", "infinity", "∞"].iter().any(|word| word.eq_ignore_ascii_case(size));
    is_infinite
        .then(|| if text.starts_with(['-', '−']) { f64::NEG_INFINITY } else { f64::INFINITY })
}

/// Whether a cell of a matrix says yes, says no, or is neither.
pub(crate) fn truth(text: &str) -> Option<bool> {
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if let Some(bit) = number::bit(text) {
        Some(bit)
    } else if among(&["true", "yes", "x", "✓", "✔"]) {
        Some(true)
    } else if among(&["false", "no"]) {
        Some(false)
    } else {
        // `1.000` was a bit above, so only a comma or a wide digit is left to read.
        plain(text, Mark::Comma).and_then(|text| number::bit(&text))
    }
}

/// Whether `text` is a number or a truth value, as against a name.
pub(crate) fn is_datum(text: &str) -> bool {
    truth(text).is_some() || is_number(text)
}

/// `text` as a plain number, if it is a number with this decimal mark.
pub(crate) fn plain(text: &str, mark: Mark) -> Option<Cow<'_, str>> {
    if is_digits(text) && !text.is_empty() || mark == Mark::Point && is_decimal(text) {
        return Some(text.into());
    }
    if !text.is_ascii() && text.contains(|c| narrow(c) != c) {
        let narrowed: String = text.chars().map(narrow).collect();
        return plain(&narrowed, mark).map(|text| text.into_owned().into());
    }
    let (sign, text) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let bare = |currency: &&str| text.strip_prefix(currency).or(text.strip_suffix(currency));
    let text = CURRENCIES.iter().find_map(bare).unwrap_or(text).trim();
    let number = if let Some(share) = text.strip_suffix('%') {
        format!("{sign}{}/100", decimal(share.trim_end(), mark)?)
    } else if let Some((above, below)) = text.split_once('/') {
        format!("{sign}{}/{}", decimal(above.trim(), mark)?, decimal(below.trim(), mark)?)
    } else {
        format!("{sign}{}", decimal(text, mark)?)
    };
    (!number.starts_with("--")).then_some(number.into())
}

/// The ASCII form of a full-width character or a typeset minus.
fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        '−' => '-',
        '’' => '\'',
        _ => c,
    }
}

/// Drops the thousands separators, which must stand where thousands are, and writes a point.
fn decimal(text: &str, mark: Mark) -> Option<String> {
    if text.starts_with(char::is_alphabetic) {
        return None;
    }
    let (whole, fraction) = text.split_once(mark.sign()).unwrap_or((text, ""));
    let separators = [mark.other().sign(), ' ', '\''];
    let mut number = whole.to_string();
    if let Some(separator) = whole.chars().find(|c| separators.contains(c)) {
        let groups: Vec<&str> = whole.split(separator).collect();
        let [first, middle @ .., last] = groups.as_slice() else { return None };
        // Groups of two are lakhs and crores, which are written with commas.
        let fits = |group: &&str| group.len() == 3 || group.len() == 2 && separator == ',';
        let valid = (1..=3).contains(&first.len()) && !first.starts_with('0') && last.len() == 3;
        if !(valid && middle.iter().all(fits) && groups.iter().copied().all(is_digits)) {
            return None;
        }
        number = groups.concat();
    }
    if !fraction.is_empty() {
        number = format!("{number}.{fraction}");
    }
    is_decimal(&number).then_some(number)
}
