//! Rising concave curves over one agent's value, of which the fair objectives are sums.
//!
//! Each is 0 at 0. Values may span all of `f64`, so a slope is never formed alone where it could
//! overflow: a step is divided by the knee first.

use std::sync::Arc;

/// A curve with one `knee`, which is above 0.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Curve {
    /// A line up to `height`, and then flat.
    Cap { knee: f64, height: f64 },
    /// A line up to `height`, which is at least `weight`, and then `weight` times a logarithm.
    Log { knee: f64, height: f64, weight: f64 },
}

impl Curve {
    #[inline]
    pub(crate) fn at(self, value: f64) -> f64 {
        match self {
            Self::Cap { knee, height } | Self::Log { knee, height, .. } if value < knee => {
                value / knee * height
            }
            Self::Cap { height, .. } => height,
            Self::Log { knee, height, weight } => {
                height + weight * log_of_growth(knee, value - knee)
            }
        }
    }

    /// How much the curve rises from `value` with `gain`.
    #[inline]
    fn rise(self, value: f64, gain: f64) -> f64 {
        match self {
            Self::Cap { knee, height } => gain.min((knee - value).max(0.0)) / knee * height,
            Self::Log { knee, weight, .. } if value >= knee => weight * log_of_growth(value, gain),
            Self::Log { .. } => self.at(value + gain) - self.at(value),
        }
    }

    /// How much the tangent just above `value` rises with `step`.
    fn tangent_rise(self, value: f64, step: f64) -> f64 {
        match self {
            Self::Cap { knee, height } | Self::Log { knee, height, .. } if value < knee => {
                step / knee * height
            }
            Self::Cap { .. } => 0.0,
            Self::Log { weight, .. } => step / value * weight,
        }
    }

    /// The slope just above `value`.
    pub(crate) fn slope(self, value: f64) -> f64 {
        self.tangent_rise(value, 1.0)
    }

    /// The value at which the curve is highest above a line of this slope.
    pub(crate) fn peak(self, slope: f64) -> f64 {
        match self {
            _ if slope >= self.slope(0.0) => 0.0,
            Self::Log { knee, weight, .. } => knee.max(weight / slope),
            Self::Cap { knee, .. } => knee,
        }
    }

    pub(crate) fn knee(self) -> f64 {
        let (Self::Cap { knee, .. } | Self::Log { knee, .. }) = self;
        knee
    }
}

/// The logarithm of (`from` + `gain`) / `from`, also where that overflows.
#[inline]
fn log_of_growth(from: f64, gain: f64) -> f64 {
    let growth = gain / from;
    if growth.is_finite() { growth.ln_1p() } else { gain.ln() - from.ln() }
}

/// A line of this `slope` that is flat from the `knee` on. The knee may be negative, or infinite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    pub(crate) knee: f64,
    pub(crate) slope: f64,
}

impl Ramp {
    pub(crate) const fn line(slope: f64) -> Self {
        Self { knee: f64::INFINITY, slope }
    }

    pub(crate) fn at(self, value: f64) -> f64 {
        self.slope * (value.min(self.knee) - self.knee.min(0.0))
    }

    /// How much the ramp rises from `value` with `gain`.
    #[inline]
    pub(super) fn rise(self, value: f64, gain: f64) -> f64 {
        self.slope * gain.min((self.knee - value).max(0.0))
    }
}

/// What a stage makes of one agent's value.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Curve(Curve),
    /// Their sum. An agent with costs needs this shape, which goes on below 0.
    Ramps(Arc<[Ramp]>),
}

impl Shape {
    /// The same for values of at least 0, as one curve if it is one.
    pub(super) fn simplified(&self) -> Self {
        let Self::Ramps(ramps) = self else { return self.clone() };
        let rising: Arc<[Ramp]> = ramps.iter().copied().filter(|ramp| ramp.knee > 0.0).collect();
        match *rising {
            [Ramp { knee, slope }] if knee.is_normal() && (knee * slope).is_normal() => {
                Self::Curve(Curve::Cap { knee, height: knee * slope })
            }
            _ => Self::Ramps(rising),
        }
    }

    pub(crate) fn at(&self, value: f64) -> f64 {
        match self {
            Self::Curve(curve) => curve.at(value),
            Self::Ramps(ramps) => ramps.iter().map(|ramp| ramp.at(value)).sum(),
        }
    }

    /// How much it rises from `value` with `gain`, which is not negative.
    #[inline]
    pub(super) fn rise(&self, value: f64, gain: f64) -> f64 {
        match self {
            // A fault must reach the ledger.
            _ if !gain.is_finite() => gain,
            Self::Curve(curve) => curve.rise(value, gain),
            Self::Ramps(ramps) => ramps.iter().map(|ramp| ramp.rise(value, gain)).sum(),
        }
    }

    /// How much the tangent just above `value` rises with `step`.
    pub(super) fn tangent_rise(&self, value: f64, step: f64) -> f64 {
        match self {
            Self::Curve(curve) => curve.tangent_rise(value, step),
            Self::Ramps(ramps) => {
                ramps.iter().filter(|ramp| value < ramp.knee).map(|ramp| ramp.slope * step).sum()
            }
        }
    }

    /// The value from which it is flat, which may be infinite.
    pub(super) fn flat_from(&self) -> f64 {
        match self {
            Self::Curve(Curve::Cap { knee, .. }) => *knee,
            Self::Curve(Curve::Log { .. }) => f64::INFINITY,
            Self::Ramps(ramps) => ramps.iter().map(|ramp| ramp.knee).fold(0.0, f64::max),
        }
    }
}
