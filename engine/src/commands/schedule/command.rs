//! Schedules a project, and says what that changed.

use std::path::{Path, PathBuf};

use varislot_adapter::{Layout, ReadOptions};
use varislot_core::diff::Change;
use varislot_core::load::footprints;
use varislot_core::{Control, Diagnostic, Network};

use super::describe::{bounds, describe, ecus_within_limits, explain};
use super::judge::guard_released;
use super::scheduled::Scheduled;
use super::scheduler::{Lines, Scheduler};
use crate::commands::comparison::{Comparison, UNRELATED, compare};
use crate::commands::page::cluster_page;
use crate::commands::product::{Failure, Product};
use crate::ending::Stop;
use crate::options::{Destination, ProjectOptions, ScheduleTask};
use crate::project::{Baseline, File, Project, counterparts};
use crate::report::schedule_page;
use crate::results::{ClusterPage, Figures, PageBound, ScheduleFigures};
use crate::store::{Output, Place, Role};

/// `on_written` gets the path and bytes of each changed file while they are still being verified.
pub fn schedule(
    project: Project,
    options: &ProjectOptions,
    task: &ScheduleTask,
    control: &Control,
    on_written: &(dyn Fn(&Path, &[u8]) + Sync),
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Failure> {
    let stored = own_schedule(&project, options, task)?;
    let Project { mut files, baselines } = project;
    let scheduler = Scheduler {
        read: ReadOptions {
            layout: task.layout,
            ..options.as_stored()
        },
        rules: &options.rules,
        baselines: &baselines,
        control,
        lines: if matches!(task.destination, Destination::InPlace) {
            Lines::OfResult
        } else {
            Lines::OfInput
        },
        on_written: &|file| {
            if let Some(bytes) = file.content.as_bytes() {
                on_written(&path_of_result(&task.destination, &file.place), bytes);
            }
        },
    };
    let clusters = scheduler.schedule(&mut files, findings)?;

    let mut described = Vec::new();
    let mut pages = Vec::new();
    for cluster in &clusters {
        let olds = predecessors(cluster, clusters.len(), &baselines, stored.as_ref());
        let (comparison, footprints) = rayon::join(|| compare(&olds, &cluster.after), || footprints(&cluster.after));
        let changes = changes(cluster, &olds, comparison, findings)?;
        let ecus = ecus_within_limits(cluster, &footprints, findings)?;
        described.push(describe(cluster, &changes, ecus));
        if task.report.is_some() {
            pages.push(page(cluster, &changes, control));
        }
    }
    free_meanwhile(clusters, baselines);

    Ok(Product {
        report: task.report.clone().map(|path| Output {
            path,
            bytes: schedule_page(&pages),
            role: Role::Page,
        }),
        files: files
            .all
            .into_iter()
            .map(|file| output(&task.destination, file))
            .collect(),
        ..Product::of_figures(Figures::Schedule(ScheduleFigures::new(described)))
    })
}

/// Freeing a large project takes long enough to be worth doing on all threads, while the files are saved.
fn free_meanwhile(clusters: Vec<Scheduled>, baselines: Vec<Baseline>) {
    for Scheduled {
        before, plan, after, ..
    } in clusters
    {
        rayon::spawn(move || drop(before));
        rayon::spawn(move || drop(plan));
        rayon::spawn(move || drop(after));
    }
    rayon::spawn(move || drop(baselines));
}

/// Moves are counted against the input as it stands, so an input that is to get a layout is read in its own too.
fn own_schedule(project: &Project, options: &ProjectOptions, task: &ScheduleTask) -> Result<Option<Network>, Stop> {
    match project.files.format().no_bit_layout {
        Some(why) if task.layout == Some(Layout::Bit) => Err(Stop::usage(why)),
        None if task.layout.is_some() && project.baselines.is_empty() => Ok(project
            .files
            .read(options.reading.as_stored())?
            .networks
            .into_iter()
            .next()),
        _ => Ok(None),
    }
}

/// What a cluster's result is compared with: its baselines, or else its input.
fn predecessors<'n>(
    cluster: &'n Scheduled,
    cluster_count: usize,
    baselines: &'n [Baseline],
    stored: Option<&'n Network>,
) -> Vec<&'n Network> {
    let olds = counterparts(
        &cluster.before,
        cluster_count,
        baselines.iter().map(|baseline| &baseline.networks[..]),
    );
    if olds.is_empty() {
        vec![stored.unwrap_or(&cluster.before)]
    } else {
        olds
    }
}

fn changes(
    cluster: &Scheduled,
    olds: &[&Network],
    mut comparison: Comparison,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Change>, Stop> {
    if !comparison.is_related {
        findings.push(Diagnostic::warning(
            "baseline",
            &cluster.before.cluster.label.origin,
            UNRELATED,
        ));
    }
    for change in &mut comparison.changes {
        explain(cluster, change);
    }
    guard_released(cluster, olds, &comparison.changes, findings)?;
    Ok(comparison.changes)
}

fn page(cluster: &Scheduled, changes: &[Change], control: &Control) -> ClusterPage {
    ClusterPage {
        bound: PageBound::OfRun(bounds(cluster)),
        ..cluster_page(&cluster.after, &cluster.rules, Some(changes), control)
    }
}

fn path_of_result(destination: &Destination, place: &Place) -> PathBuf {
    match destination {
        Destination::Folder(folder) => folder.join(&place.relative),
        Destination::InPlace => place.path.clone(),
    }
}

fn output(destination: &Destination, file: File) -> Output {
    Output {
        path: path_of_result(destination, &file.place),
        bytes: file.content.into_bytes(),
        role: Role::Schedule { of: file.place.path },
    }
}
