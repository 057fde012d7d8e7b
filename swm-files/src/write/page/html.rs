//! The head of the page, and the parts of its lists.

use std::io::{self, Write};
use std::path::Path;

use crate::text::{duration, grouped, printable};
use crate::write::amount::Amount;
use crate::write::run::RunFacts;
use crate::write::target::Sink;

pub(super) const MOST_LINES: usize = 50;

/// Text that is safe in an element and in a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

/// `objective` follows the solver's name, and `more` figures follow the gap.
pub(super) fn head(
    run: &RunFacts,
    objective: &str,
    more: Vec<(String, Amount)>,
    out: &mut Sink,
) -> io::Result<()> {
    let name =
        Path::new(run.notes.file.as_deref().unwrap_or("Result")).file_name().unwrap_or_default();
    let (title, style) = (escaped(&name.to_string_lossy()), include_str!("style.css"));
    writeln!(
        out,
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <title>swm: {title}</title>\n<style>\n{style}</style></head><body>\n<h1>{title}</h1>\n\
         <p>{}. Solved by {}{objective} with seed {}: {}.</p><dl>",
        escaped(&[&run.notes.facts[..], &run.notes.roles].concat().join("; ")),
        escaped(&run.solver),
        run.seed,
        run.ending(),
    )?;
    let [(noun, value), (side, bound)] = run.figures();
    let mut figures = vec![
        (noun.into(), value.as_ref().map(Amount::to_string)),
        (format!("proven {side}"), bound.as_ref().map(Amount::to_string)),
        ("gap".into(), run.shown_gap()),
    ];
    figures.extend(more.into_iter().map(|(name, figure)| (name, Some(figure.to_string()))));
    figures.push(("solving time".into(), Some(duration(run.seconds))));
    for (name, figure) in figures {
        writeln!(
            out,
            "<div><dt>{name}</dt><dd>{}</dd></div>",
            figure.as_deref().unwrap_or("none")
        )?;
    }
    writeln!(out, "</dl>")
}

/// A figure, and a bar of its `share` of the longest.
pub(super) fn bar(figure: &str, size: f64, longest: f64, class: &str) -> String {
    let width = if longest > 0.0 { 100.0 * (size / longest).min(1.0) } else { 0.0 };
    format!(
        "<td class=number>{figure}<td class=track>\
         <div class=\"bar {class}\" style=\"width:{width:.1}%\"></div>"
    )
}

pub(super) fn open_list(
    title: &str,
    count: usize,
    which: &str,
    header: &str,
    out: &mut Sink,
) -> io::Result<()> {
    writeln!(out, "<h2>{title}</h2>")?;
    if count > MOST_LINES {
        writeln!(out, "<p>The {MOST_LINES} {which}, of {}.</p>", grouped(count))?;
    }
    writeln!(out, "<div class=scroll><table class=list><tr>{header}")
}
