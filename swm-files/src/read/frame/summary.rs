//! Whether a line of numbers sums up others, and how likely that is to be an accident.

/// What a margin can say of its line.
#[derive(Clone, Copy, PartialEq)]
enum Summary {
    Sum,
    Mean,
    /// A pivot table's mean passes over the cells that it fills with 0.
    MeanOfNonZero,
    Most,
    Least,
}

/// The evidence so far that a row or a column is a margin.
pub(super) struct Evidence {
    /// The summaries that fit every line, each with the chance that ordinary cells would.
    fits: Vec<(Summary, f64)>,
    /// Whether each total is the sum of its parts to three digits.
    pub(super) adds_up: bool,
    /// The parts that equal the total in every line.
    copies: Option<Vec<usize>>,
    /// The least and the greatest total.
    totals: Option<(f64, f64)>,
}

impl Evidence {
    pub(super) fn new() -> Self {
        use Summary::{Least, Mean, MeanOfNonZero, Most, Sum};
        let fits = [Sum, Mean, MeanOfNonZero, Most, Least].map(|summary| (summary, 1.0)).into();
        Self { fits, adds_up: true, copies: None, totals: None }
    }

    /// Adds a line, whose `parts` come with their positions. Says whether any summary still fits.
    pub(super) fn add(&mut self, total: f64, parts: &[(usize, f64)]) -> bool {
        let values: Vec<f64> = parts.iter().map(|part| part.1).collect();
        self.adds_up &= (total - values.iter().sum::<f64>()).abs() <= 1e-3 * total.abs();
        let unit =
            values.iter().fold(last_digit(total), |unit, &value| unit.min(last_digit(value)));
        self.fits.retain_mut(|(summary, chance)| {
            summary.chance(total, &values, unit).map(|here| *chance *= here).is_some()
        });
        let equal = parts.iter().filter(|part| part.1 == total).map(|part| part.0);
        let is_kept =
            |at: &usize| self.copies.as_ref().is_none_or(|all| all.binary_search(at).is_ok());
        self.copies = Some(equal.filter(is_kept).collect());
        let (least, most) = self.totals.unwrap_or((total, total));
        self.totals = Some((least.min(total), most.max(total)));
        !self.fits.is_empty()
    }

    pub(super) fn has_lines(&self) -> bool {
        self.totals.is_some()
    }

    /// The chance that ordinary cells fit as well. People do repeat a line, or give one mark
    /// throughout, so unless it is `announced` such a line is taken for nothing but a sum.
    pub(super) fn chance(&self, announced: bool) -> f64 {
        let is_habit = self.copies.as_ref().is_some_and(|copies| !copies.is_empty())
            || self.totals.is_some_and(|(least, most)| least == most);
        let counts = |summary| announced || !is_habit || summary == Summary::Sum;
        // People add sums and means to their tables far more often than extremes.
        let weighed = |&(summary, chance): &(Summary, f64)| match summary {
            Summary::Sum if chance < 1.0 => chance / 5.0,
            Summary::Mean if chance < 1.0 => chance / 3.0,
            _ => chance,
        };
        self.fits.iter().filter(|fit| counts(fit.0)).map(weighed).fold(1.0, f64::min)
    }
}

impl Summary {
    /// If `total` is this summary of `parts` up to rounding to `unit`, the chance of so good a fit.
    fn chance(self, total: f64, parts: &[f64], unit: f64) -> Option<f64> {
        let parts =
            parts.iter().copied().filter(|&part| self != Self::MeanOfNonZero || part != 0.0);
        let (count, sum) = (parts.clone().count() as f64, parts.clone().sum::<f64>());
        if count == 0.0 {
            return (total == 0.0).then_some(1.0);
        }
        let (least, most) =
            parts.clone().fold((f64::MAX, f64::MIN), |(a, b), p| (a.min(p), b.max(p)));
        let (summary, rounding, range) = match self {
            Self::Sum => (sum, (count + 1.0) / 2.0 * unit, count * sum.abs()),
            Self::Mean | Self::MeanOfNonZero => (sum / count, unit, 2.0 * (most - least)),
            Self::Most => (most, 0.0, 2.0 * (most - least)),
            Self::Least => (least, 0.0, 2.0 * (most - least)),
        };
        let miss = (total - summary).abs();
        // Small whole numbers were not rounded, and would all fit if they could have been.
        let allowed = match (count > 1.0, unit < 1.0) {
            (true, true) => rounding,
            (true, false) => rounding.min(0.02 * total.abs()),
            (false, _) => 0.0,
        };
        let slack = if self == Self::Sum { 1e-3 } else { 1e-9 } * total.abs();
        let ties = (parts.filter(|&part| part == total).count() as f64 - 1.0) / count;
        let chance =
            if count > 1.0 { ((2.0 * miss + unit) / (range + unit)).max(ties) } else { 1.0 };
        (miss <= allowed + slack).then_some(chance.min(1.0))
    }
}

/// The value of a number's last decimal place, down to a millionth.
fn last_digit(number: f64) -> f64 {
    let is_whole = |&scale: &f64| (number * scale - (number * scale).round()).abs() < 1e-7;
    [1.0, 1e1, 1e2, 1e3, 1e4, 1e5].into_iter().find(is_whole).unwrap_or(1e6).recip()
}
