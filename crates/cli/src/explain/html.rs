//! The report as one page that loads nothing. All text passes through [`escape`].

use gyre::tooling::{Event, EventKind, Listing, LoopSummary, Report, Row};

use super::text::{counts, heading, overview};
use super::{Sources, costs_on, milliseconds};

pub(super) fn render(account: &Report, sources: &Sources) -> String {
    let title = escape(account.listings.first().map_or("", |listing| listing.declared.file.as_str()));
    let mut loops: Vec<_> = account.loops.iter().collect();
    loops.sort_by(|a, b| b.share.total_cmp(&a.share));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>gyre explain: {title}</title>
<style>{style}</style>
<h1>{title}</h1>
<p>{overview}</p>
<h2>Timeline</h2>
{timeline}
<h2>Loops</h2>
{loops}
<h2>Code</h2>
<p class="hint">Choose a line to see what it became. Inlined code belongs to the line of its call.</p>
{listings}
<script>{script}</script>
</html>
"#,
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        overview = escape(&overview(account)),
        timeline = timeline(account),
        loops = join(loops, |summary| loop_card(summary, sources)),
        listings = join(&account.listings, |code| listing(code, sources)),
    )
}

fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    entities.into_iter().fold(text.to_owned(), |text, (special, entity)| text.replace(special, entity))
}

fn join<T>(items: impl IntoIterator<Item = T>, render: impl FnMut(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

fn timeline(account: &Report) -> String {
    let total = milliseconds(account.elapsed).max(f64::MIN_POSITIVE);
    let label =
        |event: &Event| escape(&format!("{:.1} ms: {}", milliseconds(event.at + event.took), event.subject));
    let lane = |name: &str, kind: EventKind| {
        let events = || account.events.iter().filter(move |event| event.kind == kind);
        if events().next().is_none() {
            return String::new();
        }
        let mark = |event: &Event| {
            let [left, width] = [event.at, event.took].map(|time| 100.0 * milliseconds(time) / total);
            format!(r#"<i style="left:{left:.2}%;width:{width:.2}%" title="{}"></i>"#, label(event))
        };
        format!(
            r#"<details class="{name}"><summary><span>{name} ({})</span><span class="lane">{}</span></summary><ol>{}</ol></details>"#,
            events().count(),
            join(events(), mark),
            join(events(), |event| format!("<li>{}</li>", label(event))),
        )
    };
    format!(
        r#"<div class="timeline">{}{}{}<p class="axis"><span>0</span><span>{total:.1} ms</span></p></div>"#,
        lane("compiled", EventKind::Compiled),
        lane("declined", EventKind::Declined),
        lane("collected", EventKind::Collected),
    )
}

fn loop_card(summary: &LoopSummary, sources: &Sources) -> String {
    let line = |(number, text): (u32, &str)| {
        let costs = escape(&costs_on(summary, number));
        format!("<div><b>{number}</b>{}<em>{costs}</em></div>", escape(text))
    };
    format!(
        r#"<details class="loop"{}><summary><meter value="{:.3}"></meter> {}</summary><div class="code">{}</div><p>{}</p><ul>{}</ul></details>"#,
        if summary.is_native { " open" } else { "" },
        summary.share,
        escape(&heading(summary)),
        join(sources.lines(summary.pos.file.as_str(), summary.pos.line, summary.last_line), line),
        counts(summary),
        join(&summary.notes, |note| format!("<li>{}</li>", escape(note))),
    )
}

fn listing(listing: &Listing, sources: &Sources) -> String {
    let file = listing.declared.file;
    let line_of = |row: &Row| row.pos.filter(|pos| pos.file == file).map(|pos| pos.line);
    let lines = || listing.bytecode.iter().filter_map(line_of);
    let source = sources.lines(file.as_str(), lines().min().unwrap_or(1), lines().max().unwrap_or(0));
    let source = join(source, |(number, text)| {
        format!(r#"<div data-line="{number}"><b>{number}</b>{}</div>"#, escape(text))
    });
    let rows = |rows: &[Row]| {
        join(rows, |row| match line_of(row) {
            Some(line) => format!(r#"<div data-line="{line}">{}</div>"#, escape(&row.text)),
            None => format!("<div>{}</div>", escape(&row.text)),
        })
    };
    let columns = [
        ("Source", source),
        ("Bytecode", rows(&listing.bytecode)),
        ("SSA", rows(&listing.ssa)),
        ("Machine code", rows(&listing.assembly)),
    ];
    let column = |(name, rows): (&str, String)| {
        format!(r#"<section><h3>{name}</h3><div class="code">{rows}</div></section>"#)
    };
    format!(
        r#"<details class="listing"{}><summary>{}</summary><div class="columns">{}</div></details>"#,
        if listing.assembly.is_empty() { "" } else { " open" },
        escape(&listing.title),
        join(columns.into_iter().filter(|(_, rows)| !rows.is_empty()), column),
    )
}
