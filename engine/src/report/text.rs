//! The result of each command for a terminal.

use std::cmp::Reverse;

use varislot_core::{count, list, show_time};

use super::messages::SHOWN;
use super::{markdown, phrases};
use crate::options::TextStyle;
use crate::results::{
    Change, CheckFigures, DiffFigures, EcuFigures, ExploreFigures, Figures, Point, ScheduledCluster, name_order,
};

/// A slot budget is suggested if at least one in so many static slots is free.
const MANY_FREE: u32 = 4;

/// What became of a run's files.
pub struct Saved {
    pub written: Vec<String>,
    /// Those that had their bytes already.
    pub unchanged: usize,
    pub is_dry_run: bool,
}

pub fn summary(figures: &Figures, saved: &Saved, style: TextStyle) -> String {
    let text = match figures {
        Figures::None {} | Figures::Infeasible(_) => String::new(),
        Figures::Schedule(schedule) => schedule.clusters.iter().map(scheduled_cluster).collect(),
        Figures::Check(check) => checked(check),
        Figures::Diff(diff) if style == TextStyle::Markdown => markdown::diff(diff),
        Figures::Diff(diff) => differences(diff),
        Figures::Explore(exploration) => explored(exploration),
    };
    text + &files(saved)
}

fn files(saved: &Saved) -> String {
    if !saved.written.is_empty() {
        format!("Wrote {}\n", list(&saved.written))
    } else if saved.is_dry_run {
        "Dry run: nothing written\n".to_owned()
    } else if saved.unchanged > 0 {
        format!("{} up to date\n", count(saved.unchanged, "file"))
    } else {
        String::new()
    }
}

fn scheduled_cluster(cluster: &ScheduledCluster) -> String {
    let figures = &cluster.figures;
    let mut text = format!(
        "{}: {} of {} static slots",
        cluster.name, figures.slots, figures.static_slots
    );
    if figures.bounds.slots_with_room > figures.slots {
        text += &format!(", {} with the room kept free", figures.bounds.slots_with_room);
    }
    text += &format!(", {}\n", phrases::bound(&figures.bounds));

    text += &format!(
        "{}: {} new, {} moved, {} changed in place, {} removed\n",
        count(cluster.variants, "variant"),
        cluster.totals.added,
        cluster.moved.len(),
        cluster.changed,
        cluster.totals.removed
    );
    let mut moved: Vec<&Change> = cluster.moved.iter().collect();
    moved.sort_by(|a, b| name_order(&a.name, &b.name));
    text.extend(moved.into_iter().take(SHOWN).map(change_line));
    if cluster.moved.len() > SHOWN {
        text += &format!("  and {} more; --json lists them all\n", cluster.moved.len() - SHOWN);
    }
    text + &frames_line(&cluster.ecus) + &budget_line(cluster)
}

/// The ECUs with the most frames.
fn frames_line(ecus: &[EcuFigures]) -> String {
    let mut ecus: Vec<&EcuFigures> = ecus.iter().filter(|ecu| ecu.frames > 0).collect();
    if ecus.is_empty() {
        return String::new();
    }
    ecus.sort_by_key(|ecu| Reverse(ecu.frames));
    let figures = ecus.iter().map(|ecu| format!("{} {}", ecu.name, ecu.frames));
    format!("Frames per ECU: {}\n", list(figures))
}

fn budget_line(cluster: &ScheduledCluster) -> String {
    let figures = &cluster.figures;
    let free = figures.static_slots.saturating_sub(figures.bounds.slots_with_room);
    if cluster.items_at_risk == 0 || free * MANY_FREE < figures.static_slots {
        return String::new();
    }
    format!(
        "With {}, --slot-budget could keep {} from overlapping or sharing a slot, and so from moving in later variants\n",
        count(free as usize, "free slot"),
        count(cluster.items_at_risk, "item")
    )
}

fn change_line(change: &Change) -> String {
    let sender = if change.sender.is_empty() {
        String::new()
    } else {
        format!(" ({})", change.sender)
    };
    let reason = if change.reason.is_empty() {
        String::new()
    } else {
        format!(": {}", change.reason)
    };
    format!("  {}{sender} {}{reason}\n", change.name, change.places())
}

fn checked(check: &CheckFigures) -> String {
    let mut text = String::new();
    for cluster in &check.clusters {
        let variants = count(cluster.variants, "variant");
        text += &format!(
            "{}: {} of {} static slots, {variants}\n",
            cluster.name, cluster.slots, cluster.static_slots
        );
        text += &frames_line(&cluster.ecus);
    }
    text + &format!(
        "{}, {}\n",
        count(check.violations, "violation"),
        count(check.warnings, "warning")
    )
}

fn differences(diff: &DiffFigures) -> String {
    let mut text = phrases::totals(&diff.changes) + "\n";
    for (kind, changes) in diff.changes.by_kind() {
        if !changes.is_empty() {
            text += &format!("{}:\n", kind.name());
            text.extend(changes.iter().map(change_line));
        }
    }
    for (title, names) in phrases::ecu_groups(diff) {
        text += &format!("{title}: {names}\n");
    }
    text
}

/// The best payload for each cycle, and the present parameters.
fn explored(exploration: &ExploreFigures) -> String {
    let mut text = format!(
        "{:>10} {:>9} {:>7} {:>9} {:>14} {:>11}\n",
        "cycle", "payload", "slots", "available", "share of cycle", "oversampled"
    );
    for points in exploration.cycles() {
        let best = points
            .iter()
            .min_by(|a, b| b.fits.cmp(&a.fits).then(a.share.total_cmp(&b.share)));
        for point in points {
            if Some(point) == best || Some(*point) == exploration.current {
                text += &point_line(point, exploration);
            }
        }
    }
    let tried = exploration.points.len();
    text + &match exploration.recommended {
        Some(best) => format!(
            "Recommended: a cycle of {} and a payload of {} bytes, of {tried} combinations\n",
            show_time(best.cycle_ns),
            best.payload_bytes()
        ),
        None => format!("None of the {tried} combinations fits\n"),
    }
}

fn point_line(point: &Point, exploration: &ExploreFigures) -> String {
    let mut marks = Vec::new();
    if Some(*point) == exploration.recommended {
        marks.push("recommended");
    }
    if Some(*point) == exploration.current {
        marks.push("present");
    }
    if !point.fits {
        marks.push("does not fit");
    }
    let line = format!(
        "{:>10} {:>7} B {:>7} {:>9} {:>12.1} % {:>11}  {}",
        show_time(point.cycle_ns),
        point.payload_bytes(),
        point.slots,
        point.available_slots,
        100.0 * point.share,
        point.oversampled,
        marks.join(", ")
    );
    format!("{}\n", line.trim_end())
}
