//! Step charts in SVG.

use std::io::{self, Write};

use crate::text::{grouped, rounded};
use crate::write::run::{Moment, RunFacts};
use crate::write::target::Sink;

const WIDTH: f64 = 500.0;
const HEIGHT: f64 = 230.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 16.0;
const TOP: f64 = 24.0;
const BOTTOM: f64 = HEIGHT - 38.0;

/// The value and the bound against time.
pub(super) fn progress(run: &RunFacts, out: &mut Sink) -> io::Result<()> {
    let (trace, [(noun, _), _]) = (&run.trace, run.figures());
    let Some(last) = trace.last() else { return Ok(()) };
    let (scale, unit) = if last.seconds < 1.0 { (1e3, "milliseconds") } else { (1.0, "seconds") };
    let sign = if run.minimizes { -1.0 } else { 1.0 };
    // Before the first feasible allocation there is no value to draw.
    let series = |figure: fn(&Moment) -> Option<f64>| -> Vec<(f64, f64)> {
        let point = |at: &Moment| Some((at.seconds * scale, sign * figure(at)?));
        trace.iter().filter_map(point).filter(|point| point.1.is_finite()).collect()
    };
    let (values, bounds) = (series(|at| Some(at.value)), series(|at| at.bound));
    // The first figures can be so far off that all later ones would merge into one line.
    let top = last.bound.unwrap_or(last.value);
    let reach = (4.0 * (top - last.value)).max(0.1 * top.abs());
    let worst = values.first().map_or(last.value, |first| (sign * first.1).max(last.value - reach));
    let best = bounds.first().map_or(top, |first| (sign * first.1).min(top + reach));
    let (x, y) =
        (Axis::new(0.0, last.seconds * scale, 0.0), Axis::around(sign * worst, sign * best));
    let chart = Chart::open(x, y, unit, "The value and the bound over time", out)?;
    chart.steps(&bounds, "bound", out)?;
    chart.steps(&values, "value", out)?;
    writeln!(out, "<g class=value><text x={LEFT} y=12>● {noun}</text></g>")?;
    if !bounds.is_empty() {
        writeln!(out, "<g class=bound><text x={} y=12>● proven bound</text></g>", LEFT + 80.0)?;
    }
    writeln!(out, "</svg>")
}

/// Every agent's value, from the highest down.
pub(super) fn ranking(mut values: Vec<f64>, out: &mut Sink) -> io::Result<()> {
    values.sort_unstable_by(|a, b| b.total_cmp(a));
    let [highest, lowest] = [values.first(), values.last()].map(|end| end.copied().unwrap_or(0.0));
    let y = Axis::new((1.1 * lowest).clamp(f64::MIN, 0.0), highest.max(0.0), 0.0);
    let x = Axis::new(0.0, values.len() as f64, 1.0);
    let unit = format!("agents, of {}", grouped(values.len()));
    let chart = Chart::open(x, y, &unit, "The agents' values, from the highest down", out)?;
    let points = values.iter().chain(values.last()).enumerate();
    chart.steps(
        &points.map(|(rank, &value)| (rank as f64, value)).collect::<Vec<_>>(),
        "value",
        out,
    )?;
    writeln!(out, "</svg>")
}

struct Axis {
    low: f64,
    high: f64,
    step: f64,
}

impl Axis {
    /// An axis with round ticks, at least `finest` apart.
    fn new(low: f64, high: f64, finest: f64) -> Self {
        let high = if (high - low).is_normal() { high } else { low + 1.0 };
        let rough = (high - low) / 5.0;
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= rough);
        Self { low, high, step: step.unwrap_or(10.0 * power).max(finest) }
    }

    /// With a margin, so that no line lies on the edge.
    fn around(one: f64, other: f64) -> Self {
        let (low, high) = (one.min(other), one.max(other));
        let margin = (0.08 * (high - low)).max(1e-3 * high.abs());
        let floor = if low < 0.0 { f64::MIN } else { 0.0 };
        Self::new((low - margin).max(floor), (high + margin).min(f64::MAX), 0.0)
    }

    fn ticks(&self) -> impl Iterator<Item = f64> {
        let first = (self.low / self.step).ceil();
        let ticks = (0..=6).map(move |tick| (first + f64::from(tick)) * self.step);
        ticks.take_while(|&tick| tick <= self.high)
    }

    fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        from + (to - from) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }
}

struct Chart {
    x: Axis,
    y: Axis,
}

impl Chart {
    fn open(x: Axis, y: Axis, unit: &str, label: &str, out: &mut Sink) -> io::Result<Self> {
        writeln!(out, "<svg viewBox=\"0 0 {WIDTH} {HEIGHT}\" role=img aria-label=\"{label}\">")?;
        for tick in y.ticks() {
            let (at, text) = (y.place(tick, BOTTOM, TOP), rounded(tick, 6));
            writeln!(out, "<line x1={LEFT} x2={RIGHT} y1={at:.1} y2={at:.1} />")?;
            writeln!(out, "<text x={LEFT} y={at:.1} dx=-6 dy=4 text-anchor=end>{text}</text>")?;
        }
        for tick in x.ticks() {
            let (at, text) = (x.place(tick, LEFT, RIGHT), rounded(tick, 6));
            writeln!(out, "<text x={at:.1} y={BOTTOM} dy=16 text-anchor=middle>{text}</text>")?;
        }
        writeln!(out, "<line x1={LEFT} x2={RIGHT} y1={BOTTOM} y2={BOTTOM} />")?;
        let middle = (LEFT + RIGHT) / 2.0;
        writeln!(out, "<text x={middle} y={BOTTOM} dy=33 text-anchor=middle>{unit}</text>")?;
        Ok(Self { x, y })
    }

    /// Draws at most one step in each pixel of width, so a long trace makes no long page.
    fn steps(&self, points: &[(f64, f64)], class: &str, out: &mut Sink) -> io::Result<()> {
        let place = |&(x, y): &(f64, f64)| {
            let is_shown = (self.y.low..=self.y.high).contains(&y);
            (self.x.place(x, LEFT, RIGHT).round(), self.y.place(y, BOTTOM, TOP), is_shown)
        };
        let placed: Vec<_> = points.iter().map(place).collect();
        let Some(first) = placed.iter().position(|point| point.2) else { return Ok(()) };
        // A line that starts off the chart enters from the edge.
        let (mut x, mut y) = (placed[first].0, placed[first.saturating_sub(1)].1);
        write!(out, "<g class={class}><path d=\"M{x} {y:.1}")?;
        for pixel in placed[first..].chunk_by(|one, next| one.0 == next.0) {
            (x, y, _) = pixel[pixel.len() - 1];
            write!(out, "H{x}V{y:.1}")?;
        }
        writeln!(out, "\"/><circle cx={x} cy={y:.1} r=3 /></g>")
    }
}
