//! `schedule`: read, plan, write, read back, verify, and only then save.

use std::fmt::Write;

use serde_json::{Value, json};
use varislot_core::diff::{Change, ChangeKind, diff};
use varislot_core::plan::{Failure, Plan, Rules, plan};
use varislot_core::verify::{INNER_FAULTS, highest_slot, verify};
use varislot_core::{Diagnostic, Network, Origin, PduKind, Schedule, Severity, count, list};

use super::check::{against_baselines, released_violation};
use crate::inputs::{Content, Files, Format};
use crate::model::{Opened, counterparts, demand_traffic};
use crate::request::Layout;
use crate::run::{Run, Status, Stop, origin_of, usage};
use crate::settings::allow_older;
use crate::{report, summary};

/// One cluster, from its input to its result.
pub struct Scheduled {
    pub before: Network,
    pub rules: Rules,
    pub plan: Plan,
    pub after: Network,
}

pub fn schedule(run: &mut Run) -> Result<Status, Stop> {
    let request = &run.request;
    if usize::from(request.output.is_some()) + usize::from(request.in_place) + usize::from(request.dry_run) != 1
        && !request.in_memory
    {
        return Err(usage("give one of -o DIR, --in-place and --dry-run"));
    }
    let mut files = run.load_inputs()?;
    let layout = layout(run, &files)?;
    // Moves are counted against each file as it stands; positions are inherited in the layout of this run.
    let baselines = run.baselines(&files, None)?;
    let inherited =
        if layout.is_some() && files.format == Format::Json { Some(run.baselines(&files, layout)?) } else { None };
    let own = (baselines.is_empty() && inherited.is_some())
        .then(|| files.open(run.read_options(), None).map(|opened| opened.into_parts().0))
        .transpose()?;
    let clusters = schedule_files(run, &mut files, layout, inherited.as_ref().unwrap_or(&baselines))?;
    let (mut results, mut pages) = (Vec::new(), Vec::new());
    for cluster in &clusters {
        let mut olds = counterparts(&cluster.before, clusters.len() == 1, &baselines);
        olds.extend(olds.is_empty().then(|| own.iter().flatten().next().unwrap_or(&cluster.before)));
        let changes = against_baselines(&olds, &cluster.after);
        guard_released(run, cluster, &olds, &changes)?;
        results.push(describe(run, cluster, &changes));
        pages.push(report::Cluster {
            network: &cluster.after,
            rules: &cluster.rules,
            changes: Some(changes),
            schedule: Some(&cluster.plan.schedule),
        });
    }
    run.set(overall(&results));
    if let Some(path) = run.request.report.clone() {
        run.write_page(path, report::page(&pages))?;
    }
    let read: Vec<_> = files.places.iter().filter_map(|place| place.path.canonicalize().ok()).collect();
    for (place, content) in files.places.into_iter().zip(files.contents) {
        let path = if run.request.in_place {
            place.path.clone()
        } else {
            run.request.output.clone().unwrap_or_default().join(&place.relative)
        };
        if !run.request.in_memory
            && path
                .canonicalize()
                .is_ok_and(|real| read.contains(&real) && place.path.canonicalize().ok() != Some(real))
        {
            return Err(Diagnostic::error(
                "save",
                &origin_of(&path),
                format!("the result of {} would overwrite this other input", place.path.display()),
            )
            .into());
        }
        run.write(path, content.into_bytes());
    }
    Ok(Status::Done)
}

/// The layout that a JSON problem is to get, if the user chose one.
fn layout(run: &Run, files: &Files) -> Result<Option<Layout>, Stop> {
    match (run.request.layout, files.format) {
        (Some(Layout::Bit), Format::Arxml) => {
            Err(usage("AUTOSAR puts each signal in one PDU, so ARXML cannot hold --layout bit"))
        }
        (Some(Layout::Bit), Format::Fibex) => Err(usage(
            "the PDUs of a FIBEX file are not taken apart; for --layout bit, schedule a JSON problem and export that --to fibex",
        )),
        (layout, _) => Ok(layout),
    }
}

/// Replaces the files' contents with their scheduled ones, once those have been read back and verified.
pub fn schedule_files(
    run: &mut Run,
    files: &mut Files,
    layout: Option<Layout>,
    baselines: &[Vec<Network>],
) -> Result<Vec<Scheduled>, Stop> {
    let mut opened = files.open(run.read_options(), layout)?;
    let layout = if let Opened::Json(reading) = &opened { Some(reading.layout) } else { None };
    let (networks, _) = opened.parts();
    let rules = run.apply_settings(networks)?;
    demand_traffic(networks)?;
    let plans = plan_all(run, networks, &rules, baselines);
    let (given_faults, warnings): (Vec<_>, Vec<_>) =
        opened.parts().1.drain(..).partition(|d| d.severity == Severity::Violation);
    run.diagnostics.extend(warnings);
    let plans = plans?;
    run.control.begin("writing", 0);
    let written = opened.write(&plans.iter().map(Option::as_ref).collect::<Vec<_>>(), &run.settings.patterns)?;
    let (befores, _) = opened.into_parts();
    let has_changed = written.iter().any(Option::is_some);
    run.control.begin("verifying", 0);
    for ((content, place), bytes) in files.contents.iter_mut().zip(&files.places).zip(written) {
        if let Some(bytes) = bytes {
            *content =
                Content::parse(&place.path.display().to_string(), bytes).map_err(|(error, _)| unsound(vec![error]))?.1;
        }
    }
    let (mut afters, mut faults) = (befores.clone(), given_faults.clone());
    if has_changed {
        (afters, faults) =
            files.open(run.read_options(), layout).map_err(|Stop(_, errors)| unsound(errors))?.into_parts();
        faults.retain(|fault| fault.severity == Severity::Violation);
        run.apply_settings(&mut afters)?;
    }
    let clusters = befores.into_iter().zip(afters).zip(rules).zip(plans);
    let clusters: Vec<Scheduled> = clusters
        .filter_map(|(((before, after), rules), plan)| Some(Scheduled { before, rules, plan: plan?, after }))
        .collect();
    judge(run, &clusters, &given_faults, faults)?;
    Ok(clusters)
}

fn plan_all(
    run: &mut Run,
    networks: &[Network],
    rules: &[Rules],
    baselines: &[Vec<Network>],
) -> Result<Vec<Option<Plan>>, Stop> {
    let (is_alone, mut plans) = (networks.iter().filter(|network| network.has_traffic()).count() == 1, Vec::new());
    let mut stop: Option<Stop> = None;
    for (network, rules) in networks.iter().zip(rules) {
        let (olds, origin) = (counterparts(network, is_alone, baselines), &network.cluster.label.origin);
        if !network.has_traffic() {
            run.diagnostics.push(Diagnostic::note(
                "nothing-to-schedule",
                origin,
                "this cluster has nothing in its static segment",
            ));
        } else if olds.len() < baselines.len() {
            run.diagnostics.push(Diagnostic::warning("baseline", origin, "a baseline has no cluster of this name"));
        }
        let failure = network
            .has_traffic()
            .then(|| plan(network, &olds, rules, run.control))
            .transpose()
            .map(|plan| plans.push(plan))
            .err();
        let Stop(status, diagnostics) = match failure {
            None => continue,
            Some(Failure::Cancelled) => return Err(Stop(Status::Cancelled, Vec::new())),
            Some(Failure::BadInput(errors)) => errors.into(),
            Some(Failure::Infeasible { proved, best, diagnostics }) => {
                let bounds = best.map_or(json!({}), |best| json!({"slots": best.slots, "lower_bound": best.lower_bound, "tight_bound": best.tight_bound}));
                run.set(bounds);
                run.set(json!({"static_slots": network.cluster.static_slots, "proof": if proved { "infeasible" } else { "not-found" }, "moved": []}));
                Stop(Status::Rejected, diagnostics)
            }
        };
        let stop = stop.get_or_insert(Stop(status, Vec::new()));
        stop.0 = if status == Status::BadInput { status } else { stop.0 };
        stop.1.extend(diagnostics);
    }
    stop.map_or(Ok(plans), Err)
}

fn unsound(mut findings: Vec<Diagnostic>) -> Stop {
    let message = "the result did not pass verification, so nothing was written; line numbers are those of that result";
    findings.push(Diagnostic::note("verification", &Origin::default(), message));
    Stop(Status::Rejected, findings)
}

/// Fails unless the result is what was planned and has no violation, other than those inside PDUs that the input had too.
fn judge(
    run: &mut Run,
    clusters: &[Scheduled],
    given_faults: &[Diagnostic],
    mut findings: Vec<Diagnostic>,
) -> Result<(), Stop> {
    for Scheduled { plan, after, rules, .. } in clusters {
        let mut released = (!rules.released.is_empty()).then(|| after.clone());
        released.iter_mut().for_each(|network| allow_older(network, &rules.released));
        let (found, strayed) =
            rayon::join(|| verify(released.as_ref().unwrap_or(after)), || diff(&plan.network, after).changes);
        findings.extend(found.into_iter().chain(plan.diagnostics.iter().cloned()));
        findings.extend(strayed.iter().filter(|change| change.kind != ChangeKind::Changed).map(|change| {
            Diagnostic::violation(
                "write-back",
                &change.origin,
                format!("{} is not where it was planned ({})", change.name, change.kind.name()),
            )
        }));
    }
    if findings.iter().any(|finding| finding.severity == Severity::Violation) {
        let given: Vec<Diagnostic> =
            clusters.iter().flat_map(|cluster| verify(&cluster.before)).chain(given_faults.iter().cloned()).collect();
        let packed =
            || clusters.iter().flat_map(|cluster| &cluster.after.pdus).filter(|pdu| pdu.kind == PduKind::Packed);
        let mut blocking = Vec::new();
        for finding in findings.iter_mut().filter(|finding| finding.severity == Severity::Violation) {
            let same = given.iter().find(|old| {
                (old.code, &old.origin.path, old.severity) == (finding.code, &finding.origin.path, Severity::Violation)
            });
            match same {
                Some(old)
                    if INNER_FAULTS.contains(&old.code)
                        && packed().all(|pdu| pdu.label.origin.path != old.origin.path) =>
                {
                    *finding = Diagnostic::warning(
                        old.code,
                        &old.origin,
                        format!("{}; this was so in the input and is left as it is", finding.message),
                    );
                }
                Some(old) => blocking.push(Diagnostic::violation(
                    old.code,
                    &old.origin,
                    format!("{}; moving items cannot repair this", finding.message),
                )),
                None => blocking.push(finding.clone()),
            }
        }
        if !blocking.is_empty() {
            let is_new = blocking.iter().any(|finding| !finding.message.ends_with("cannot repair this"));
            return Err(if is_new { unsound(blocking) } else { Stop(Status::Rejected, blocking) });
        }
    }
    for Scheduled { before, after, .. } in clusters {
        if after.static_frames().all(|(_, frame)| frame.timings.is_empty()) {
            findings.push(Diagnostic::error(
                "nothing-to-schedule",
                &before.cluster.label.origin,
                "nothing could be scheduled: no item has both a sender and a period",
            ));
        }
    }
    // The user's line numbers are those of the input.
    let labels = clusters.iter().flat_map(|cluster| {
        let network = &cluster.before;
        let (pdus, signals, frames) = (
            network.pdus.iter().map(|p| &p.label),
            network.signals.iter().map(|s| &s.label),
            network.frames.iter().map(|f| &f.label),
        );
        pdus.chain(signals).chain(frames).chain([&network.cluster.label])
    });
    let lines: rustc_hash::FxHashMap<(&str, &str), u32> =
        labels.map(|label| ((&*label.origin.file, &*label.origin.path), label.origin.line)).collect();
    for finding in findings.iter_mut().filter(|_| !run.request.in_place) {
        finding.origin.line =
            lines.get(&(&*finding.origin.file, &*finding.origin.path)).copied().unwrap_or(finding.origin.line);
    }
    if varislot_core::has_errors(&findings) {
        return Err(findings.into());
    }
    run.diagnostics.extend(findings);
    Ok(())
}

/// Nothing that a released variant had may move or gain an update bit. What is new to it is named.
fn guard_released(run: &mut Run, cluster: &Scheduled, olds: &[&Network], changes: &[Change]) -> Result<(), Stop> {
    let (network, released) = (&cluster.after, &cluster.rules.released);
    let broken: Vec<Diagnostic> =
        changes.iter().filter_map(|change| released_violation(network, released, change)).collect();
    if !broken.is_empty() {
        return Err(Stop(Status::Rejected, broken));
    }
    for variant in released.iter() {
        let (name, origin) = (&network.variants[variant], &cluster.before.cluster.label.origin);
        let is_known = olds.iter().any(|old| {
            old.static_frames().next().is_some() && (old.variants.contains(name) || old.variants.len() == 1)
        });
        let new: Vec<&str> =
            changes.iter().filter(|change| change.joined.contains(variant)).map(|change| &*change.name).collect();
        if !is_known {
            run.diagnostics.push(Diagnostic::warning(
                "released",
                origin,
                format!("variant {name} is released, but the baseline has no schedule for it"),
            ));
        } else if !new.is_empty() {
            run.diagnostics.push(Diagnostic::warning(
                "released",
                origin,
                format!("released variant {name} gains {}: {}", count(new.len(), "item"), list(new)),
            ));
        }
    }
    Ok(())
}

/// How good the slot count is known to be, as a word for programs and a phrase for people.
pub fn proof(slots: u32, schedule: &Schedule) -> (&'static str, String) {
    if slots <= schedule.tight_bound {
        ("optimal", "proved optimal".to_owned())
    } else if slots <= schedule.baseline_bound {
        (
            "optimal-for-baseline",
            format!("{} above the bound; no schedule with as few moves has fewer", slots - schedule.tight_bound),
        )
    } else {
        ("gap", format!("at most {} above the optimum", slots - schedule.tight_bound))
    }
}

fn describe(run: &mut Run, cluster: &Scheduled, changes: &[Change]) -> Value {
    let (network, schedule) = (&cluster.after, &cluster.plan.schedule);
    let (slots, limit, name) = (highest_slot(network), network.cluster.static_slots, &network.cluster.label.name);
    let ((word, phrase), kind) = (proof(slots.max(schedule.slots), schedule), |kind| summary::of_kind(changes, kind));
    let spare =
        if schedule.slots > slots { format!(", {} with the room kept free", schedule.slots) } else { String::new() };
    _ = writeln!(
        run.text,
        "{name}: {slots} of {limit} static slots{spare}, lower bound {} ({phrase})",
        schedule.lower_bound
    );
    let [added, moved, changed, removed] =
        [ChangeKind::Added, ChangeKind::Moved, ChangeKind::Changed, ChangeKind::Removed].map(|k| kind(k).count());
    _ = writeln!(
        run.text,
        "{}: {added} new, {moved} moved, {changed} changed in place, {removed} removed",
        count(network.variants.len(), "variant")
    );
    run.text.push_str(&summary::moves(changes));
    json!({
        "name": name,
        "slots": slots,
        "static_slots": limit,
        "lower_bound": schedule.lower_bound,
        "tight_bound": schedule.tight_bound,
        "proof": word,
        "moved": kind(ChangeKind::Moved).map(summary::change).collect::<Vec<_>>(),
        "added": added,
        "removed": removed,
        "solve_ms": cluster.plan.solve_time.as_secs_f64() * 1e3,
    })
}

/// The figures of the cluster with the most slots, with the moves, counts and times of all.
fn overall(clusters: &[Value]) -> Value {
    let mut all = clusters.iter().rev().max_by_key(|cluster| cluster["slots"].as_u64()).cloned().unwrap_or_default();
    all["moved"] = clusters.iter().filter_map(|cluster| cluster["moved"].as_array()).flatten().cloned().collect();
    all["solve_ms"] = clusters.iter().filter_map(|cluster| cluster["solve_ms"].as_f64()).sum::<f64>().into();
    for key in ["added", "removed"] {
        all[key] = clusters.iter().filter_map(|cluster| cluster[key].as_u64()).sum::<u64>().into();
    }
    let without = |key: &str, mut object: Value| {
        object.as_object_mut().and_then(|fields| fields.shift_remove(key));
        object
    };
    all["clusters"] = clusters.iter().map(|cluster| without("moved", cluster.clone())).collect();
    without("name", all)
}
