//! The page of a schedule.

use std::collections::BTreeSet;

use varislot_core::diff::ChangeKind;
use varislot_core::{count, list, show_time};

use super::delays::delays;
use super::markup::{Cell, Fold, card, details, document, list_items, script_data, table, text};
use crate::report::phrases::{self, place};
use crate::results::{Change, Changes, ClusterPage, EcuFigures, EcuRow, GridItem, GridPlace, Oversampled, PageBound};

const MOST_VIOLATIONS: usize = 200;
/// Moves matter most, so their list stays open until it is this many times as long as another.
const MOVES_WEIGHT: usize = 10;

pub fn schedule_page(clusters: &[ClusterPage]) -> Vec<u8> {
    let articles: String = clusters.iter().map(article).collect();
    let title = format!("Schedule of {}", list(clusters.iter().map(|cluster| &cluster.name)));
    document(
        &title,
        &format!("{articles}<script>\n{}</script>\n", include_str!("report.js")),
    )
}

fn article(page: &ClusterPage) -> String {
    let parts = [
        format!("<h1>{}</h1>\n", text(&page.name)),
        facts(page),
        fast_items(&page.grid.items),
        violations(&page.violations),
        format!("<div class=\"cards\">{}</div>\n", cards(page)),
        include_str!("grid.html").to_owned(),
        format!(
            "<script type=\"application/json\">{}</script>\n",
            script_data(&page.grid)
        ),
        page.changes.as_ref().map(changes).unwrap_or_default(),
        frames(&page.ecus),
        load(page),
        headroom(page),
        delays(page),
        oversampling(&page.oversampled),
    ];
    format!("<article>\n{}</article>\n", parts.concat())
}

fn facts(page: &ClusterPage) -> String {
    format!(
        "<p class=\"facts\">FlexRay static segment: cycle {}, payload {} bits, {}, {}</p>\n",
        show_time(page.cycle_ns),
        page.grid.payload,
        count(page.grid.variants.len(), "variant"),
        count(page.grid.ecus.len(), "ECU")
    )
}

/// Names what has several slots in every cycle. A PDU stands for its signals.
fn fast_items(items: &[GridItem]) -> String {
    let is_outermost = |item: &&GridItem| item.pdus.as_ref().is_none_or(Vec::is_empty);
    let described: Vec<String> = items.iter().filter(is_outermost).filter_map(in_several_slots).collect();
    if described.is_empty() {
        return String::new();
    }
    format!(
        "<p class=\"facts\">Several times in each cycle: {}</p>\n",
        text(list(described))
    )
}

fn in_several_slots(item: &GridItem) -> Option<String> {
    let first = item.places.first()?;
    let is_alike =
        |place: &&GridPlace| (place.channel, place.set, place.cycles) == (first.channel, first.set, u64::MAX);
    let slots: BTreeSet<u32> = item.places.iter().filter(is_alike).map(|place| place.slot).collect();
    if slots.len() < 2 {
        return None;
    }
    let period = item
        .period
        .as_ref()
        .map_or(String::new(), |period| format!("{period}, "));
    Some(format!("{} ({period}slots {})", item.name, list(slots)))
}

fn violations(messages: &[String]) -> String {
    if messages.is_empty() {
        return String::new();
    }
    let summary = format!("This schedule has {}", count(messages.len(), "violation"));
    let listed = format!(
        "<ul>{}</ul>",
        list_items(&messages[..messages.len().min(MOST_VIOLATIONS)])
    );
    format!(
        "<div class=\"alert\">{}</div>\n",
        details(&summary, Fold::for_rows(messages.len()), &listed)
    )
}

fn cards(page: &ClusterPage) -> String {
    let bound = match &page.bound {
        PageBound::OfRun(bounds) => phrases::bound(bounds),
        PageBound::Lower(bound) => format!("lower bound {bound}"),
        PageBound::Unknown => String::new(),
    };
    let mut cards = card(
        "Static slots used",
        format!("{} of {}", page.slots, page.static_slots),
        bound,
    );
    cards += &moves_card(page.changes.as_ref());
    if let Some(common) = page.common_slots {
        cards += &saving_card(page.slots, common);
    }
    if let Some(ecu) = page.ecus.iter().rev().max_by_key(|ecu| ecu.frames) {
        cards += &card("Most frames on one ECU", ecu.frames.to_string(), &ecu.name);
    }
    let owned = count(page.variant_slots[page.fullest_variant] as usize, "slot");
    let fullest = &page.grid.variants[page.fullest_variant];
    cards
        + &card(
            "Variant that sets the slot count",
            fullest,
            format!("its ECUs own {owned}"),
        )
}

fn moves_card(changes: Option<&Changes>) -> String {
    const CAPTION: &str = "Moved against the baseline";
    let Some(changes) = changes else {
        return card(CAPTION, "–", "no baseline was given");
    };
    let remark = format!("{} new, {} removed", changes.added.len(), changes.removed.len());
    card(CAPTION, count(changes.moved.len(), "item"), remark)
}

fn saving_card(slots: u32, common: u32) -> String {
    let saved = 100.0 * (f64::from(common) - f64::from(slots)) / f64::from(common);
    let figure = if slots > common {
        "none".to_owned()
    } else {
        format!("{saved:.0} %")
    };
    let remark = format!(
        "one new schedule for all variants needs {}",
        count(common as usize, "slot")
    );
    card("Bandwidth saved", figure, remark)
}

fn changes(changes: &Changes) -> String {
    let mut html = "<h2>Changes against the baseline</h2>\n".to_owned();
    if changes.is_empty() {
        return html + "<p>None.</p>\n";
    }
    html += "<p>Cycle 1/4 means base cycle 1 with repetition 4.</p>\n";
    for (kind, changes) in changes.by_kind() {
        if !changes.is_empty() {
            html += &change_list(kind, changes);
        }
    }
    html
}

fn change_list(kind: ChangeKind, changes: &[Change]) -> String {
    let (title, head): (&str, &[&str]) = match kind {
        ChangeKind::Moved => ("Moved", &["Item", "Sender", "From", "To", "Cause"]),
        ChangeKind::Changed => ("Changed in place", &["Item", "Sender", "Position", "Change"]),
        ChangeKind::Added => ("New", &["Item", "Sender", "Position", "Variants"]),
        ChangeKind::Removed => ("Removed", &["Item", "Sender", "Position", "Variants"]),
    };
    let length = if kind == ChangeKind::Moved {
        changes.len() / MOVES_WEIGHT
    } else {
        changes.len()
    };
    let rows = changes.iter().map(|change| change_row(kind, change));
    details(
        &format!("{title} ({})", changes.len()),
        Fold::for_rows(length),
        &table("words", head, rows),
    )
}

fn change_row(kind: ChangeKind, change: &Change) -> Vec<Cell> {
    let variants = list(change.variants.iter());
    let rest = match kind {
        ChangeKind::Moved => vec![place(&change.from), place(&change.to), &change.reason],
        ChangeKind::Changed => vec![place(&change.to), &change.reason],
        ChangeKind::Added => vec![place(&change.to), &variants],
        ChangeKind::Removed => vec![place(&change.from), &variants],
    };
    [&*change.name, &change.sender]
        .into_iter()
        .chain(rest)
        .map(Cell::plain)
        .collect()
}

fn frames(ecus: &[EcuFigures]) -> String {
    let most = ecus.iter().map(|ecu| ecu.frames).max();
    let row = |ecu: &EcuFigures| {
        let frames = Cell {
            text: ecu.frames.to_string(),
            is_stressed: Some(ecu.frames) == most,
        };
        let limit = ecu.max_frames.map_or(Cell::plain("–"), Cell::plain);
        vec![Cell::plain(&ecu.name), Cell::plain(ecu.slots), frames, limit]
    };
    format!(
        "<h2>Frames</h2>\n<p>The static frames that each ECU sends or receives in its fullest variant. \
         Each takes a message buffer.</p>\n{}",
        table("numbers", &["ECU", "Slots", "Frames", "Limit"], ecus.iter().map(row))
    )
}

fn load(page: &ClusterPage) -> String {
    let mut head = vec!["ECU", "Slots owned"];
    head.extend(page.grid.variants.iter().map(String::as_str));

    let most = page.variant_slots[page.fullest_variant];
    let mut total = vec![Cell::plain("Slots owned in the variant"), Cell::plain("")];
    total.extend(page.variant_slots.iter().map(|&slots| Cell {
        text: slots.to_string(),
        is_stressed: slots == most,
    }));

    format!(
        "<h2>Load</h2>\n<p>What each ECU sends in each variant, in full slots. The highest value of each row is marked.</p>\n{}",
        table("numbers", &head, page.senders.iter().map(load_row).chain([total]))
    )
}

fn load_row(ecu: &EcuRow) -> Vec<Cell> {
    let peak = ecu.volumes.iter().copied().fold(0.0, f64::max);
    let is_even = ecu.volumes.iter().all(|&volume| volume == peak);
    let mut cells = vec![Cell::plain(&ecu.name), Cell::plain(ecu.slots)];
    for &volume in &ecu.volumes {
        if volume == 0.0 {
            cells.push(Cell::plain("–"));
        } else {
            cells.push(Cell {
                text: format!("{volume:.2}"),
                is_stressed: volume == peak && !is_even,
            });
        }
    }
    cells
}

fn headroom(page: &ClusterPage) -> String {
    let mut head = vec!["ECU".to_owned()];
    head.extend(page.periods_ns.iter().copied().map(show_time));
    format!(
        "<h2>Headroom</h2>\n<p>The widest item, in bits, that each ECU can add to all its variants without a new slot, by period. \
         An update bit needs room besides.</p>\n{}",
        table("numbers", &head, page.senders.iter().map(headroom_row))
    )
}

fn headroom_row(ecu: &EcuRow) -> Vec<Cell> {
    let mut cells = vec![Cell::plain(&ecu.name)];
    cells.extend(ecu.headroom.iter().map(|&bits| {
        if bits == 0 {
            Cell::plain("–")
        } else {
            Cell::plain(bits)
        }
    }));
    cells
}

fn oversampling(items: &[Oversampled]) -> String {
    let heading = "<h2>Oversampling</h2>\n".to_owned();
    if items.is_empty() {
        return heading + "<p>Every item is sent just as often as its period asks.</p>\n";
    }
    let summary = format!("Sent more often than the period asks ({})", items.len());
    let table = table(
        "numbers",
        &["Item", "Period", "Sent every", "Factor"],
        items.iter().map(oversampled_row),
    );
    heading + &details(&summary, Fold::for_rows(items.len()), &table)
}

fn oversampled_row(item: &Oversampled) -> Vec<Cell> {
    vec![
        Cell::plain(&item.name),
        Cell::plain(show_time(item.period_ns)),
        Cell::plain(show_time(item.sent_every_ns)),
        Cell::plain(format!("{:.2} ×", item.period_ns as f64 / item.sent_every_ns as f64)),
    ]
}
