//! The head of the page, and the parts of its lists.

use std::io::{self, Write};
use std::path::Path;

use crate::text::{duration, grouped, printable};
use crate::write::amount::Amount;
use crate::write::run::Run;
use crate::write::target::Sink;

pub(super) const MOST_LINES: usize = 50;

/// Text that is safe in an element and in a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    let text = printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

pub(super) fn head(run: &Run, out: &mut Sink) -> io::Result<()> {
    let name =
        Path::new(run.notes.file.as_deref().unwrap_or("Result")).file_name().unwrap_or_default();
    let (title, style) = (escaped(&name.to_string_lossy()), include_str!("style.css"));
    writeln!(
        out,
        "<!doctype html>\n<html lang=en><head><meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <title>swm: {title}</title>\n<style>\n{style}</style></head><body>\n<h1>{title}</h1>\n\
         <p>{}. Solved by {} with seed {}: {}.</p><dl>",
        escaped(&run.notes.facts.join("; ")),
        escaped(&run.solver),
        run.seed,
        run.ending(),
    )?;
    let figures = [
        (run.noun, Some(run.value.to_string())),
        ("proven upper bound", run.bound.as_ref().map(Amount::to_string)),
        ("gap", run.shown_gap()),
        ("solving time", Some(duration(run.seconds))),
    ];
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
    let width = if longest > 0.0 { 100.0 * (size / longest) } else { 0.0 };
    format!(
        "<td class=number>{figure}<td class=track>\
         <div class=\"bar {class}\" style=\"width:{width:.1}%\"></div>"
    )
}

pub(super) fn open_list(title: &str, count: usize, header: &str, out: &mut Sink) -> io::Result<()> {
    writeln!(out, "<h2>{title}</h2>")?;
    if count > MOST_LINES {
        writeln!(out, "<p>The {MOST_LINES} of highest value, of {}.</p>", grouped(count))?;
    }
    writeln!(out, "<div class=scroll><table class=list><tr>{header}")
}
