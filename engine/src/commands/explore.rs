//! `explore`: which payload length and cycle duration suit the network.

use std::path::Path;

use varislot_core::explore::{self, Exploration, RuledOut};
use varislot_core::plan::Failure;
use varislot_core::{Control, Diagnostic, Network, Severity, show_time};

use super::product::Product;
use crate::ending::{Status, Stop};
use crate::options::ProjectOptions;
use crate::project::{Cluster, Files, read_clusters};
use crate::report::exploration_page;
use crate::results::{ExploreFigures, Figures, Point};
use crate::store::{Output, Role};

pub fn explore(
    files: &Files,
    options: &ProjectOptions,
    page: Option<&Path>,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Stop> {
    let clusters = read_clusters(files, options.reading.as_stored(), &options.rules, findings)?;
    let [Cluster { network, rules }] = &clusters[..] else {
        return Err(Stop::usage("the input has several clusters; choose one with --cluster"));
    };
    // The present schedule is given up, so its faults do not matter.
    findings.retain(|finding| finding.severity != Severity::Violation);

    options.rules.start_clock(control);
    let exploration = explore::explore(network, rules, control).map_err(|failure| match failure {
        Failure::Cancelled => Stop::cancelled(),
        Failure::BadInput(diagnostics) | Failure::Infeasible { diagnostics, .. } => diagnostics.into(),
    })?;
    let notes = notes(network, &exploration);
    findings.extend(notes.iter().cloned());
    if exploration.points.is_empty() {
        let origin = &network.cluster.label.origin;
        return Err(Diagnostic::error("explore", origin, "no cycle duration suits all items").into());
    }

    let figures = figures(network, &exploration);
    let mut files = Vec::new();
    if let Some(path) = page {
        let notes: Vec<String> = notes.into_iter().map(|note| note.message).collect();
        let bytes = exploration_page(&network.cluster.label.name, &figures, &notes);
        files.push(Output {
            path: path.to_owned(),
            bytes,
            role: Role::Page,
        });
    }
    let status = if figures.recommended.is_some() {
        Status::Done
    } else {
        Status::Rejected
    };
    Ok(Product {
        status,
        files,
        ..Product::of_figures(Figures::Explore(figures))
    })
}

fn figures(network: &Network, exploration: &Exploration) -> ExploreFigures {
    let cluster = &network.cluster;
    let points: Vec<Point> = exploration.points.iter().map(Point::of).collect();
    let is_current = |point: &Point| point.cycle_ns == cluster.cycle_ns && point.payload_bits == cluster.payload_bits;
    ExploreFigures {
        recommended: exploration.best().map(Point::of),
        current: points.iter().copied().find(is_current),
        points,
    }
}

fn notes(network: &Network, exploration: &Exploration) -> Vec<Diagnostic> {
    let label = &network.cluster.label;
    let caution = "changing the payload length or the cycle gives up any existing schedule: \
                   every ECU must be configured and tested anew";
    let mut notes = vec![Diagnostic::warning("explore", &label.origin, caution)];

    let assumed = &exploration.timing.assumed;
    if !assumed.is_empty() {
        let message = format!(
            "{} does not give all timing parameters; assuming {}",
            label.name,
            assumed.join(", ")
        );
        notes.push(Diagnostic::note("explore", &label.origin, message));
    }
    if let Some(slot) = exploration.renumbered_key_slot {
        let message = format!(
            "the slot counts hold only if the key slots are renumbered from 1 on; with key slot {slot} as it is, \
             the cluster needs at least {slot} static slots"
        );
        notes.push(Diagnostic::note("explore", &label.origin, message));
    }
    for RuledOut { cycle_ns, why } in &exploration.ruled_out {
        let message = format!("a cycle of {} is ruled out: {why}", show_time(*cycle_ns));
        notes.push(Diagnostic::note("explore", &label.origin, message));
    }
    notes
}
