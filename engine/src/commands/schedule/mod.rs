//! `schedule`: read, plan, write, read back, verify, and only then save.

mod describe;
mod judge;

use std::path::PathBuf;

use serde_json::json;
use varislot_core::plan::{Failure, Plan, Rules, plan};
use varislot_core::{Diagnostic, Network, Severity};

use crate::baselines::{Comparison, UNRELATED, compare};
use crate::content::{Content, Format};
use crate::inputs::{Files, Place};
use crate::model::{Opened, counterparts, demand_traffic};
use crate::report;
use crate::request::{Command, Layout, Request};
use crate::run::{Run, Status, Stop, origin_of, usage};
use crate::save::Draft;
pub use describe::bound_text;
use describe::{describe, explain, overall};
use judge::{guard_released, judge, unsound};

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
    let inherited = if layout.is_some() && files.format == Format::Json {
        Some(run.baselines(&files, layout)?)
    } else {
        None
    };
    let own = (baselines.is_empty() && inherited.is_some())
        .then(|| files.open(run.read_options(), None).map(|opened| opened.into_parts().0))
        .transpose()?;
    let clusters = schedule_files(run, &mut files, layout, inherited.as_ref().unwrap_or(&baselines))?;
    let (mut results, mut pages) = (Vec::new(), Vec::new());
    for cluster in &clusters {
        let mut olds = counterparts(&cluster.before, clusters.len() == 1, &baselines);
        olds.extend(
            olds.is_empty()
                .then(|| own.iter().flatten().next().unwrap_or(&cluster.before)),
        );
        let Comparison {
            mut changes,
            is_related,
        } = compare(&olds, &cluster.after);
        run.diagnostics.extend(
            (!is_related).then(|| Diagnostic::warning("baseline", &cluster.before.cluster.label.origin, UNRELATED)),
        );
        changes.iter_mut().for_each(|change| explain(cluster, change));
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
    // Freeing a large project takes long enough to be worth doing while the files are saved.
    drop(pages);
    rayon::spawn(move || drop((clusters, baselines)));
    let read: Vec<_> = files
        .places
        .iter()
        .filter_map(|place| place.path.canonicalize().ok())
        .collect();
    for (place, content) in files.places.into_iter().zip(files.contents) {
        let path = destination(&run.request, &place);
        if !run.request.in_memory
            && path
                .canonicalize()
                .is_ok_and(|real| read.contains(&real) && place.path.canonicalize().ok() != Some(real))
        {
            return Err(Diagnostic::error(
                "save",
                &origin_of(&path),
                format!(
                    "the result of {} would overwrite this other input",
                    place.path.display()
                ),
            )
            .into());
        }
        run.write(path, content.into_bytes());
    }
    Ok(Status::Done)
}

fn destination(request: &Request, place: &Place) -> PathBuf {
    if request.in_place {
        place.path.clone()
    } else {
        request.output.clone().unwrap_or_default().join(&place.relative)
    }
}

/// The layout that a JSON problem is to get, if the user chose one.
fn layout(run: &Run, files: &Files) -> Result<Option<Layout>, Stop> {
    match (run.request.layout, files.format) {
        (Some(Layout::Bit), Format::Arxml) => Err(usage(
            "AUTOSAR puts each signal in one PDU, so ARXML cannot hold --layout bit",
        )),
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
    let layout = if let Opened::Json(reading) = &opened {
        Some(reading.layout)
    } else {
        None
    };
    let (networks, _) = opened.parts();
    let rules = run.apply_settings(networks)?;
    demand_traffic(networks)?;
    let plans = plan_all(run, networks, &rules, baselines);
    let (given_faults, warnings): (Vec<_>, Vec<_>) = opened
        .parts()
        .1
        .drain(..)
        .partition(|d| d.severity == Severity::Violation);
    run.diagnostics.extend(warnings);
    let plans = plans?;
    run.control.begin("writing", 0);
    let written = opened.write(
        &plans.iter().map(Option::as_ref).collect::<Vec<_>>(),
        &run.settings.patterns,
    )?;
    let (befores, _) = opened.into_parts();
    let changed: Vec<usize> = (0..written.len()).filter(|&file| written[file].is_some()).collect();
    run.control.begin("verifying", 0);
    for ((content, place), bytes) in files.contents.iter_mut().zip(&files.places).zip(written) {
        if let Some(bytes) = bytes {
            *content = Content::parse(&place.path.display().to_string(), bytes)
                .map_err(|(error, _)| unsound(vec![error]))?
                .1;
        }
    }
    let (afters, faults) = if changed.is_empty() {
        (befores.clone(), given_faults.clone())
    } else {
        read_back(run, files, layout, &changed)?
    };
    let clusters = befores.into_iter().zip(afters).zip(rules).zip(plans);
    let clusters: Vec<Scheduled> = clusters
        .filter_map(|(((before, after), rules), plan)| {
            Some(Scheduled {
                before,
                rules,
                plan: plan?,
                after,
            })
        })
        .collect();
    judge(run, &clusters, &given_faults, faults)?;
    Ok(clusters)
}

/// The networks of the result, and the violations that their reader found. The changed files are drafted meanwhile.
fn read_back(
    run: &mut Run,
    files: &Files,
    layout: Option<Layout>,
    changed: &[usize],
) -> Result<(Vec<Network>, Vec<Diagnostic>), Stop> {
    let (request, options) = (&run.request, run.read_options());
    let is_saved = request.command == Some(Command::Schedule) && !request.dry_run && !request.in_memory;
    let draft = |&file: &usize| {
        Draft::write(
            &destination(request, &files.places[file]),
            files.contents[file].as_bytes()?,
        )
    };
    let (read, drafts) = rayon::join(
        || files.open(options, layout).map(Opened::into_parts),
        || {
            changed
                .iter()
                .filter(|_| is_saved)
                .filter_map(draft)
                .take(Draft::MOST)
                .collect()
        },
    );
    run.drafts = drafts;
    let (mut networks, mut faults) = read.map_err(|Stop(_, errors)| unsound(errors))?;
    faults.retain(|fault| fault.severity == Severity::Violation);
    run.apply_settings(&mut networks)?;
    Ok((networks, faults))
}

fn plan_all(
    run: &mut Run,
    networks: &[Network],
    rules: &[Rules],
    baselines: &[Vec<Network>],
) -> Result<Vec<Option<Plan>>, Stop> {
    let (is_alone, mut plans) = (
        networks.iter().filter(|network| network.has_traffic()).count() == 1,
        Vec::new(),
    );
    let mut stop: Option<Stop> = None;
    for (network, rules) in networks.iter().zip(rules) {
        let (olds, origin) = (
            counterparts(network, is_alone, baselines),
            &network.cluster.label.origin,
        );
        if !network.has_traffic() {
            run.diagnostics.push(Diagnostic::note(
                "nothing-to-schedule",
                origin,
                "this cluster has nothing in its static segment",
            ));
        } else if olds.len() < baselines.len() {
            run.diagnostics.push(Diagnostic::warning(
                "baseline",
                origin,
                "a baseline has no cluster of this name",
            ));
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
            Some(Failure::Infeasible {
                proved,
                best,
                diagnostics,
            }) => {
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
