//! The parts of the schedule page that need no script.

use varislot_core::diff::ChangeKind;
use varislot_core::load::Load;
use varislot_core::verify::{highest_slot, verify};
use varislot_core::wire::{Position, entries};
use varislot_core::{Network, Repetition, Severity, count, list, show_time};

use super::Cluster;
use super::html::{card, details, plain, table, text};
use crate::summary::of_kind;

fn titles<const N: usize>(titles: [&str; N]) -> Vec<String> {
    titles.map(str::to_owned).into()
}

/// The most slots that a variant's ECUs own, and of the variants with that many the one that sends most.
fn fullest(network: &Network, load: &Load) -> (u32, String) {
    let most = load.variant_slots.iter().copied().max().unwrap_or(0);
    let volume = |variant: &usize| load.ecus.iter().map(|ecu| ecu.volume[*variant]).sum::<f64>();
    let candidates = (0..network.variants.len())
        .rev()
        .filter(|&variant| load.variant_slots[variant] == most);
    (
        most,
        candidates
            .max_by(|a, b| volume(a).total_cmp(&volume(b)))
            .map(|variant| network.variants[variant].clone())
            .unwrap_or_default(),
    )
}

pub fn headline(cluster: &Cluster, load: &Load) -> String {
    let (network, slots) = (cluster.network, highest_slot(cluster.network));
    let bound = match (cluster.schedule, load.bounds) {
        (Some(schedule), _) => crate::commands::bound_text(slots, schedule),
        (None, Some((bound, _))) => format!("lower bound {bound}"),
        (None, None) => String::new(),
    };
    let mut cards = card(
        "Static slots used",
        format!("{slots} of {}", network.cluster.static_slots),
        bound,
    );
    cards += &match &cluster.changes {
        Some(changes) => {
            let [moved, added, removed] =
                [ChangeKind::Moved, ChangeKind::Added, ChangeKind::Removed].map(|kind| of_kind(changes, kind).count());
            card(
                "Moved against the baseline",
                count(moved, "item"),
                format!("{added} new, {removed} removed"),
            )
        }
        None => card("Moved against the baseline", "–", "no baseline was given"),
    };
    if let Some((_, common)) = load.bounds.filter(|(_, common)| *common > 0) {
        let saved = 100.0 * (f64::from(common) - f64::from(slots)) / f64::from(common);
        let figure = if slots > common {
            "none".to_owned()
        } else {
            format!("{saved:.0} %")
        };
        cards += &card(
            "Bandwidth saved",
            figure,
            format!(
                "one new schedule for all variants needs {}",
                count(common as usize, "slot")
            ),
        );
    }
    let (most, name) = fullest(network, load);
    cards += &card(
        "Variant that sets the slot count",
        name,
        format!("its ECUs own {}", count(most as usize, "slot")),
    );
    let mut judged = network.clone();
    crate::settings::allow_older(&mut judged, &cluster.rules.released);
    let faults: Vec<_> = verify(&judged)
        .into_iter()
        .filter(|finding| finding.severity == Severity::Violation)
        .collect();
    let listed: String = faults
        .iter()
        .take(200)
        .map(|fault| format!("<li>{}</li>", text(&fault.message)))
        .collect();
    let alert = format!(
        "<div class=\"alert\">{}</div>\n",
        details(
            &format!("This schedule has {}", count(faults.len(), "violation")),
            faults.len(),
            &format!("<ul>{listed}</ul>")
        )
    );
    let facts = [
        format!("cycle {}", show_time(network.cluster.cycle_ns)),
        format!("payload {} bits", network.cluster.payload_bits),
        count(network.variants.len(), "variant"),
        count(network.ecus.len(), "ECU"),
    ];
    format!(
        "<p class=\"facts\">FlexRay static segment: {}</p>\n{}<div class=\"cards\">{cards}</div>\n",
        facts.join(", "),
        if faults.is_empty() { "" } else { &alert }
    )
}

pub fn changes(cluster: &Cluster) -> String {
    let Some(changes) = &cluster.changes else {
        return String::new();
    };
    let mut html = "<h2>Changes against the baseline</h2>\n".to_owned()
        + if changes.is_empty() {
            "<p>None.</p>\n"
        } else {
            "<p>Cycle 1/4 means base cycle 1 with repetition 4.</p>\n"
        };
    let place = |position: &Option<Position>| position.as_ref().map(Position::describe).unwrap_or_default();
    for (kind, title) in [
        (ChangeKind::Moved, "Moved"),
        (ChangeKind::Changed, "Changed in place"),
        (ChangeKind::Added, "New"),
        (ChangeKind::Removed, "Removed"),
    ] {
        let row = |change: &varislot_core::diff::Change| {
            let (name, sender) = (change.name.clone(), change.sender.clone());
            match kind {
                ChangeKind::Moved => plain([
                    name,
                    sender,
                    place(&change.from),
                    place(&change.to),
                    change.reason.clone(),
                ]),
                ChangeKind::Changed => plain([name, sender, place(&change.to), change.reason.clone()]),
                _ => plain([
                    name,
                    sender,
                    place(&change.from) + &place(&change.to),
                    list(change.variants.iter()),
                ]),
            }
        };
        let head = match kind {
            ChangeKind::Moved => titles(["Item", "Sender", "From", "To", "Cause"]),
            ChangeKind::Changed => titles(["Item", "Sender", "Position", "Change"]),
            _ => titles(["Item", "Sender", "Position", "Variants"]),
        };
        if let rows @ 1.. = of_kind(changes, kind).count() {
            let length = if kind == ChangeKind::Moved { rows / 10 } else { rows };
            html += &details(
                &format!("{title} ({rows})"),
                length,
                &table("words", &head, of_kind(changes, kind).map(row)),
            );
        }
    }
    html
}

pub fn load(network: &Network, load: &Load) -> String {
    let senders = || network.ecus.iter().zip(&load.ecus).filter(|(_, load)| load.slots > 0);
    let (most, _) = fullest(network, load);
    let head: Vec<String> = titles(["ECU", "Slots owned"])
        .into_iter()
        .chain(network.variants.iter().cloned())
        .collect();
    let rows = senders().map(|(ecu, load)| {
        let peak = load.volume.iter().copied().fold(0.0, f64::max);
        let is_even = load.volume.iter().all(|&volume| volume == peak);
        let volumes = load.volume.iter().map(|&volume| {
            if volume == 0.0 {
                ("–".to_owned(), false)
            } else {
                (format!("{volume:.2}"), volume == peak && !is_even)
            }
        });
        plain([ecu.label.name.clone(), load.slots.to_string()])
            .into_iter()
            .chain(volumes)
            .collect()
    });
    let total = plain(["Slots owned in the variant".to_owned(), String::new()])
        .into_iter()
        .chain(
            load.variant_slots
                .iter()
                .map(|&slots| (slots.to_string(), slots == most)),
        );
    let volumes = table("numbers", &head, rows.chain([total.collect()]));
    let repetitions = || {
        Repetition::ALL
            .into_iter()
            .filter(|repetition| *repetition <= network.cluster.slowest())
    };
    let periods = repetitions().map(|repetition| show_time(u64::from(repetition.get()) * network.cluster.cycle_ns));
    let room = |bits: u32| if bits == 0 { "–".to_owned() } else { bits.to_string() };
    let rows = senders().map(|(ecu, load)| {
        plain(
            [ecu.label.name.clone()]
                .into_iter()
                .chain(repetitions().map(|r| room(load.headroom[r.level()]))),
        )
    });
    let headroom = table(
        "numbers",
        &titles(["ECU"]).into_iter().chain(periods).collect::<Vec<_>>(),
        rows,
    );
    format!(
        "<h2>Load</h2>\n<p>What each ECU sends in each variant, in full slots. The highest value of each row is marked.</p>\n{volumes}\
         <h2>Headroom</h2>\n<p>The widest item, in bits, that each ECU can add to all its variants without a new slot, by period. \
         An update bit needs room besides.</p>\n{headroom}"
    )
}

pub fn oversampling(network: &Network) -> String {
    let all = entries(network);
    let rows = all.iter().filter(|entry| entry.is_item).filter_map(|entry| {
        let sent_every = u64::from(entry.positions.first()?.placement()?.repetition.get()) * network.cluster.cycle_ns;
        let period = entry.timing.period_ns.filter(|period| *period > sent_every)?;
        Some(plain([
            entry.label.name.clone(),
            show_time(period),
            show_time(sent_every),
            format!("{:.2} ×", period as f64 / sent_every as f64),
        ]))
    });
    let rows: Vec<_> = rows.collect();
    let content = match rows.len() {
        0 => "<p>Every item is sent just as often as its period asks.</p>\n".to_owned(),
        length => details(
            &format!("Sent more often than the period asks ({length})"),
            length,
            &table("numbers", &titles(["Item", "Period", "Sent every", "Factor"]), rows),
        ),
    };
    format!("<h2>Oversampling</h2>\n{content}")
}
