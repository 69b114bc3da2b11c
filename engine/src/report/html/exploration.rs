//! The page of a parameter exploration: a chart and a table of the share of the cycle that each choice needs.

use varislot_core::{MAX_STATIC_SLOTS, show_time};

use super::chart::chart;
use super::markup::{Cell, Fold, card, details, document, list_items, table, text};
use crate::results::{ExploreFigures, Point};

pub fn exploration_page(cluster: &str, exploration: &ExploreFigures, notes: &[String]) -> Vec<u8> {
    let tables: String = exploration
        .cycles()
        .map(|points| cycle_table(points, exploration.recommended))
        .collect();
    let body = format!(
        "<article>\n<h1>Network parameters for {}</h1>\n<div class=\"cards\">{}</div>\n<div class=\"alert\"><ul>{}</ul></div>\n\
         <h2>Share of the cycle</h2>\n<p>The static slots that a new schedule needs, with the dynamic segment, the symbol window and \
         the network idle time. Lower is better.</p>\n{}\n<h2>All combinations</h2>\n{tables}</article>\n",
        text(cluster),
        cards(exploration),
        list_items(notes),
        chart(exploration),
    );
    document(&format!("Network parameters for {cluster}"), &body)
}

fn cards(exploration: &ExploreFigures) -> String {
    let mut cards = match &exploration.recommended {
        Some(best) => point_card("Recommended cycle and payload", best),
        None => card("Recommended", "none", "no combination fits"),
    };
    if let Some(current) = &exploration.current {
        cards += &point_card("Present parameters, scheduled anew", current);
    }
    cards
}

fn point_card(caption: &str, point: &Point) -> String {
    card(
        caption,
        format!("{}, {} bytes", show_time(point.cycle_ns), point.payload_bytes()),
        format!(
            "{} of the cycle; {} of {} slots",
            percent(point),
            point.slots,
            point.available_slots
        ),
    )
}

fn percent(point: &Point) -> String {
    format!(
        "{}{:.1} %",
        if point.scheduled { "" } else { "≥ " },
        100.0 * point.share
    )
}

fn cycle_table(points: &[Point], recommended: Option<Point>) -> String {
    let summary = format!(
        "Cycle {}: {} of {} payloads fit; {} items oversampled",
        show_time(points[0].cycle_ns),
        points.iter().filter(|point| point.fits).count(),
        points.len(),
        points[0].oversampled
    );
    let has_best = recommended.is_some_and(|best| best.cycle_ns == points[0].cycle_ns);
    let head = [
        "Payload (bytes)",
        "Slots needed",
        "Slots that fit",
        "Slot (MT)",
        "Share of the cycle",
        "Result",
    ];
    let rows = points.iter().map(|point| row(point, recommended));
    details(
        &summary,
        if has_best { Fold::Open } else { Fold::Closed },
        &table("numbers", &head, rows),
    )
}

fn row(point: &Point, recommended: Option<Point>) -> Vec<Cell> {
    let is_best = Some(*point) == recommended;
    let verdict = if is_best {
        "recommended"
    } else if point.fits {
        "fits"
    } else if point.slots > MAX_STATIC_SLOTS {
        "over 1,023 slots"
    } else {
        "does not fit"
    };
    vec![
        Cell::plain(point.payload_bytes()),
        Cell::plain(point.slots),
        Cell::plain(point.available_slots),
        Cell::plain(point.static_slot_mt),
        Cell::plain(percent(point)),
        Cell {
            text: verdict.to_owned(),
            is_stressed: is_best,
        },
    ]
}
