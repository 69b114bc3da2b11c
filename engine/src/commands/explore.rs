//! `explore`: which payload length and cycle duration suit the network.

use std::fmt::Write;

use serde_json::{Value, json};
use varislot_core::explore::{Exploration, Point};
use varislot_core::plan::Failure;
use varislot_core::{Diagnostic, Network, Severity, show_time};

use crate::report::exploration_page;
use crate::run::{Run, Status, Stop, usage};

pub fn explore(run: &mut Run) -> Result<Status, Stop> {
    let files = run.load_inputs()?;
    let [(network, rules)] = &run.networks(&files, false)?[..] else {
        return Err(usage("the input has several clusters; choose one with --cluster"));
    };
    run.diagnostics
        .retain(|finding| finding.severity != Severity::Violation);
    let exploration =
        varislot_core::explore::explore(network, rules, run.control).map_err(|failure| match failure {
            Failure::Cancelled => Stop(Status::Cancelled, Vec::new()),
            Failure::BadInput(diagnostics) | Failure::Infeasible { diagnostics, .. } => diagnostics.into(),
        })?;
    let origin = &network.cluster.label.origin;
    let notes = notes(network, &exploration);
    run.diagnostics.extend(
        notes
            .iter()
            .map(|(severity, message)| Diagnostic::new(*severity, "explore", origin, message)),
    );
    if exploration.points.is_empty() {
        return Err(Diagnostic::error("explore", origin, "no cycle duration suits all items").into());
    }
    let is_current = |point: &&Point| {
        (point.cycle_ns, point.payload_bits) == (network.cluster.cycle_ns, network.cluster.payload_bits)
    };
    let (best, current) = (exploration.best(), exploration.points.iter().find(is_current));
    run.text = table(&exploration, best, current);
    run.set(json!({"recommended": best.map(point), "current": current.map(point), "points": exploration.points.iter().map(point).collect::<Vec<_>>()}));
    if run.request.output.is_some() || run.request.in_memory {
        let notes: Vec<String> = notes.into_iter().map(|(_, message)| message).collect();
        let path = run.page_path("explore.html")?;
        run.write_page(path, exploration_page(network, &exploration, current, &notes))?;
    }
    Ok(if best.is_some() { Status::Done } else { Status::Rejected })
}

fn notes(network: &Network, exploration: &Exploration) -> Vec<(Severity, String)> {
    let assumed = &exploration.timing.assumed;
    let mut notes = vec![(Severity::Warning, "changing the payload length or the cycle gives up any existing schedule: every ECU must be configured and tested anew".to_owned())];
    notes.extend((!assumed.is_empty()).then(|| {
        (
            Severity::Note,
            format!(
                "{} does not give all timing parameters; assuming {}",
                network.cluster.label.name,
                assumed.join(", ")
            ),
        )
    }));
    notes.extend(exploration.ruled_out.iter().map(|(cycle, why)| {
        (
            Severity::Note,
            format!("a cycle of {} is ruled out: {why}", show_time(*cycle)),
        )
    }));
    notes
}

fn point(point: &Point) -> Value {
    json!({
        "cycle_us": point.cycle_ns as f64 / 1e3,
        "payload_bits": point.payload_bits,
        "slots": point.slots,
        "scheduled": point.is_scheduled,
        "available_slots": point.available,
        "static_slot_mt": point.static_slot,
        "share": point.share,
        "oversampled": point.oversampled,
        "fits": point.fits(),
    })
}

/// The best payload for each cycle, and the present parameters.
fn table(exploration: &Exploration, best: Option<&Point>, current: Option<&Point>) -> String {
    let mut text = format!(
        "{:>10} {:>9} {:>7} {:>9} {:>14} {:>11}\n",
        "cycle", "payload", "slots", "available", "share of cycle", "oversampled"
    );
    let is = |point: &Point, other: Option<&Point>| other.is_some_and(|other| std::ptr::eq(point, other));
    for points in exploration.points.chunk_by(|a, b| a.cycle_ns == b.cycle_ns) {
        let least = points
            .iter()
            .min_by(|a, b| b.fits().cmp(&a.fits()).then(a.share.total_cmp(&b.share)));
        for point in points.iter().filter(|point| is(point, least) || is(point, current)) {
            let marks = [
                (is(point, best), "recommended"),
                (is(point, current), "present"),
                (!point.fits(), "does not fit"),
            ];
            let marks: Vec<&str> = marks
                .into_iter()
                .filter(|(applies, _)| *applies)
                .map(|(_, mark)| mark)
                .collect();
            let Point {
                slots,
                available,
                oversampled,
                ..
            } = point;
            let (cycle, bytes, share) = (show_time(point.cycle_ns), point.payload_bits / 8, 100.0 * point.share);
            _ = writeln!(
                text,
                "{}",
                format!(
                    "{cycle:>10} {bytes:>7} B {slots:>7} {available:>9} {share:>12.1} % {oversampled:>11}  {}",
                    marks.join(", ")
                )
                .trim_end()
            );
        }
    }
    text + &match best {
        Some(best) => format!(
            "Recommended: a cycle of {} and a payload of {} bytes, of {} combinations\n",
            show_time(best.cycle_ns),
            best.payload_bits / 8,
            exploration.points.len()
        ),
        None => format!("None of the {} combinations fits\n", exploration.points.len()),
    }
}
