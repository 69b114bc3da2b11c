//! The page of a parameter exploration: a chart and a table of the share of the cycle that each choice needs.

use std::fmt::Write;

use varislot_core::explore::{Exploration, Point};
use varislot_core::{Network, show_time};

use super::html::{card, details, document, plain, table, text};

/// The chart ends at this share; what needs more is of no interest.
const TOP: f64 = 1.5;
/// Colour and dash pattern of each cycle's line.
const LINES: [(&str, &str); 4] = [
    ("#0b5cad", "none"),
    ("#b3541e", "8 4"),
    ("#1b7a4b", "2 3"),
    ("#7a3fa0", "10 3 2 3"),
];

fn parameters(point: &Point) -> String {
    format!("{}, {} bytes", show_time(point.cycle_ns), point.payload_bits / 8)
}

fn percent(point: &Point) -> String {
    format!(
        "{}{:.1} %",
        if point.is_scheduled { "" } else { "≥ " },
        100.0 * point.share
    )
}

pub fn exploration_page(
    network: &Network,
    exploration: &Exploration,
    current: Option<&Point>,
    notes: &[String],
) -> Vec<u8> {
    let (best, name) = (exploration.best(), &network.cluster.label.name);
    let remark = |point: &Point| {
        format!(
            "{} of the cycle; {} of {} slots",
            percent(point),
            point.slots,
            point.available
        )
    };
    let mut cards = best.map_or_else(
        || card("Recommended", "none", "no combination fits"),
        |best| card("Recommended cycle and payload", parameters(best), remark(best)),
    );
    cards.extend(current.map(|current| {
        card(
            "Present parameters, scheduled anew",
            parameters(current),
            remark(current),
        )
    }));
    let notes: String = notes.iter().map(|note| format!("<li>{}</li>", text(note))).collect();
    let head = [
        "Payload (bytes)",
        "Slots needed",
        "Slots that fit",
        "Slot (MT)",
        "Share of the cycle",
        "Result",
    ]
    .map(str::to_owned);
    let tables = exploration
        .points
        .chunk_by(|a, b| a.cycle_ns == b.cycle_ns)
        .map(|points| {
            let row = |point: &Point| {
                let is_best = best.is_some_and(|best| std::ptr::eq(best, point));
                let verdict = match (is_best, point.fits()) {
                    (true, _) => "recommended",
                    (_, true) => "fits",
                    _ if point.slots > varislot_core::MAX_STATIC_SLOTS => "over 1,023 slots",
                    _ => "does not fit",
                };
                let numbers = [
                    u64::from(point.payload_bits / 8),
                    point.slots.into(),
                    point.available.into(),
                    point.static_slot,
                ]
                .map(|number| number.to_string());
                plain(numbers.into_iter().chain([percent(point)]))
                    .into_iter()
                    .chain([(verdict.to_owned(), is_best)])
                    .collect()
            };
            let fitting = points.iter().filter(|point| point.fits()).count();
            let summary = format!(
                "Cycle {}: {fitting} of {} payloads fit; {} items oversampled",
                show_time(points[0].cycle_ns),
                points.len(),
                points[0].oversampled
            );
            let has_best = best.is_some_and(|best| best.cycle_ns == points[0].cycle_ns);
            details(
                &summary,
                if has_best { 0 } else { usize::MAX },
                &table("numbers", &head, points.iter().map(row)),
            )
        });
    let body = format!(
        "<article>\n<h1>Network parameters for {}</h1>\n<div class=\"cards\">{cards}</div>\n<div class=\"alert\"><ul>{notes}</ul></div>\n\
         <h2>Share of the cycle</h2>\n<p>The static slots that a new schedule needs, with the dynamic segment, the symbol window and \
         the network idle time. Lower is better.</p>\n{}\n<h2>All combinations</h2>\n{}</article>\n",
        text(name),
        chart(exploration, best, current),
        tables.collect::<String>(),
    );
    document(&format!("Network parameters for {name}"), &body)
}

fn chart(exploration: &Exploration, best: Option<&Point>, current: Option<&Point>) -> String {
    // A logarithmic axis, since the short payloads differ most.
    let least = exploration
        .points
        .iter()
        .map(|point| point.payload_bits / 8)
        .min()
        .unwrap_or(2)
        .min(128);
    let x = |bytes: u32| 60.0 + 740.0 * (f64::from(bytes) / f64::from(least)).ln() / (256.0 / f64::from(least)).ln();
    let y = |share: f64| 380.0 - 360.0 * share / TOP;
    let mut svg = "<svg class=\"chart\" viewBox=\"0 0 960 430\" role=\"img\" aria-label=\"Share of the cycle by payload length\">\
                   <clipPath id=\"plot\"><rect x=\"55\" y=\"20\" width=\"750\" height=\"360\"/></clipPath>"
        .to_owned();
    _ = write!(
        svg,
        "<rect x=\"60\" y=\"20\" width=\"740\" height=\"{:.0}\" fill=\"#f1f2f4\"/><text x=\"66\" y=\"36\">does not fit</text>",
        y(1.0) - 20.0
    );
    for share in (0..=6).map(|step| f64::from(step) / 4.0) {
        let (at, colour) = (y(share), if share == 1.0 { "#222" } else { "#d5d9de" });
        _ = write!(
            svg,
            "<path d=\"M60 {at}H800\" stroke=\"{colour}\"/><text x=\"54\" y=\"{}\" text-anchor=\"end\">{} %</text>",
            at + 4.0,
            share * 100.0
        );
    }
    for bytes in [2, 4, 8, 16, 32, 64, 128, 254]
        .into_iter()
        .filter(|bytes| *bytes >= least)
    {
        _ = write!(
            svg,
            "<path d=\"M{0:.1} 380v5\" stroke=\"#222\"/><text x=\"{0:.1}\" y=\"399\" text-anchor=\"middle\">{bytes}</text>",
            x(bytes)
        );
    }
    svg += "<text x=\"430\" y=\"422\" text-anchor=\"middle\">static payload in bytes</text>";
    let cycles = exploration
        .points
        .chunk_by(|a, b| a.cycle_ns == b.cycle_ns)
        .filter(|points| points.iter().any(|point| point.share < TOP));
    for (index, points) in cycles.enumerate() {
        let ((colour, dashes), row) = (LINES[index % LINES.len()], 40 + 22 * index);
        let stroke = format!(
            "fill=\"none\" stroke=\"{colour}\" stroke-width=\"{}\" stroke-dasharray=\"{dashes}\"",
            if index < LINES.len() { 2 } else { 1 }
        );
        let path: String = points
            .iter()
            .map(|point| format!("{:.1},{:.1} ", x(point.payload_bits / 8), y(point.share.min(20.0))))
            .collect();
        _ = write!(
            svg,
            "<polyline points=\"{path}\" {stroke} clip-path=\"url(#plot)\"/><path d=\"M815 {row}h36\" {stroke}/>"
        );
        _ = write!(
            svg,
            "<text x=\"857\" y=\"{}\">cycle {}</text>",
            row + 4,
            show_time(points[0].cycle_ns)
        );
    }
    for (point, label, fill, shift) in [(current, "present", "#fff", -12.0), (best, "recommended", "#222", 22.0)] {
        if let Some(point) = point.filter(|point| point.share <= TOP) {
            let (x, y) = (x(point.payload_bits / 8), y(point.share));
            _ = write!(
                svg,
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{fill}\" stroke=\"#222\" stroke-width=\"2\"/>"
            );
            _ = write!(
                svg,
                "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" font-weight=\"bold\">{label}</text>",
                x.max(105.0),
                y + shift
            );
        }
    }
    svg + "</svg>"
}
