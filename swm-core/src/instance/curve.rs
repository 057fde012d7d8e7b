//! Rising curves over one agent's value, of which the fair objectives are sums.

/// Each is 0 at 0, and changes its course at the `knee`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    /// A line up to `height`, and then flat.
    Cap { knee: f64, height: f64 },
    /// A line up to `height`, which is at least `weight`, and then `weight` times a logarithm.
    Log { knee: f64, height: f64, weight: f64 },
    /// The value itself, and from the knee on `height` more. It is not concave, so it is only for
    /// searches that must keep a value above the knee.
    Step { knee: f64, height: f64 },
}

impl Curve {
    #[inline]
    pub(crate) fn at(self, value: f64) -> f64 {
        match self {
            Self::Cap { knee, height } | Self::Log { knee, height, .. } if value < knee => {
                value * (height / knee)
            }
            Self::Cap { height, .. } => height,
            Self::Log { knee, height, weight } => height + weight * (value / knee).ln(),
            Self::Step { knee, height } => value + if value < knee { 0.0 } else { height },
        }
    }

    /// How much the curve rises from `value` with `gain`.
    #[inline]
    pub(crate) fn rise(self, value: f64, gain: f64) -> f64 {
        match self {
            // A fault must reach the ledger.
            _ if !gain.is_finite() => gain,
            Self::Cap { knee, height } => gain.min((knee - value).max(0.0)) * (height / knee),
            Self::Log { knee, weight, .. } if value >= knee => weight * (gain / value).ln_1p(),
            _ => self.at(value + gain) - self.at(value),
        }
    }

    /// The slope just above `value`.
    pub(crate) fn slope(self, value: f64) -> f64 {
        match self {
            Self::Cap { knee, height } | Self::Log { knee, height, .. } if value < knee => {
                height / knee
            }
            Self::Cap { .. } => 0.0,
            Self::Log { weight, .. } => weight / value,
            Self::Step { .. } => 1.0,
        }
    }

    /// The value at which a concave curve is highest above a line of this slope.
    pub(crate) fn peak(self, slope: f64) -> f64 {
        match self {
            _ if slope >= self.slope(0.0) => 0.0,
            Self::Log { knee, weight, .. } => knee.max(weight / slope),
            _ => self.knee(),
        }
    }

    pub(crate) fn knee(self) -> f64 {
        let (Self::Cap { knee, .. } | Self::Log { knee, .. } | Self::Step { knee, .. }) = self;
        knee
    }
}
