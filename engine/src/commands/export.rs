//! `export`: the network in another format.

use std::path::{Path, PathBuf};

use varislot_core::plan::Rules;
use varislot_core::verify::verify;
use varislot_core::{Diagnostic, Network, Severity, VariantSet, count};
use varislot_fibex::Version;

use super::schedule::schedule_files;
use crate::content::{Content, Format};
use crate::file_names::{file_name, file_names};
use crate::inputs::Files;
use crate::model::Opened;
use crate::request::{FibexVersion, Layout, Target};
use crate::run::{Run, Status, Stop, origin_of, usage};
use crate::settings::allow_older;
use crate::{json, matrix};

pub fn export(run: &mut Run) -> Result<Status, Stop> {
    let (target, folder) = (
        run.request
            .to
            .ok_or_else(|| usage("say which format to export, with --to"))?,
        run.output("the export")?,
    );
    if (run.request.anonymise && target != Target::Json)
        || (run.request.fibex_version.is_some() && target != Target::Fibex)
    {
        return Err(usage(
            "--anonymise goes with --to json, and --fibex-version with --to fibex",
        ));
    }
    let files = run.load_inputs()?;
    let released = |(mut network, rules): (Network, Rules)| {
        allow_older(
            &mut network,
            &if target == Target::Fibex {
                rules.released
            } else {
                VariantSet::EMPTY
            },
        );
        network
    };
    let networks: Vec<Network> = run.networks(&files, true)?.into_iter().map(released).collect();
    // What the reader found is for `check` to fail on.
    run.diagnostics
        .iter_mut()
        .for_each(|finding| finding.severity = finding.severity.max(Severity::Warning));
    let clusters = file_names(
        &networks
            .iter()
            .map(|network| network.cluster.label.name.clone())
            .collect::<Vec<_>>(),
    );
    let stem = match &files.places[..] {
        _ if run.request.anonymise => "network".to_owned(),
        [only] => file_name(&only.path.file_stem().unwrap_or_default().to_string_lossy()),
        _ => clusters[0].clone(),
    };
    match (target, files.format) {
        (Target::Csv, _) => run.write(
            folder.join(format!("{stem}.csv")),
            matrix::csv(&networks).map_err(|error| usage(error.to_string()))?,
        ),
        (Target::Json, _) => {
            for (index, network) in networks.iter().enumerate() {
                let (bytes, warning) = json::of_network(network, run.request.anonymise);
                let name = match (networks.len(), run.request.anonymise) {
                    (1, _) => stem.clone(),
                    (_, true) => format!("{stem}{}", index + 1),
                    _ => clusters[index].clone(),
                };
                run.diagnostics.extend(warning);
                run.write(folder.join(format!("{name}.json")), bytes);
            }
        }
        (Target::Fibex, _) => {
            for (network, cluster) in networks.iter().zip(&clusters) {
                to_fibex(
                    run,
                    network,
                    &if networks.len() > 1 {
                        folder.join(cluster)
                    } else {
                        folder.clone()
                    },
                )?;
            }
        }
        (Target::Arxml, Format::Arxml) => bind(run, &files, &folder)?,
        (Target::Arxml, Format::Json) => describe_system(run, files, &folder.join(format!("{stem}.arxml")))?,
        (Target::Arxml, Format::Fibex) => {
            return Err(usage(
                "FIBEX does not convert to ARXML directly; export it --to json, and that --to arxml",
            ));
        }
    }
    let inputs: Vec<PathBuf> = run.read.keys().filter_map(|path| path.canonicalize().ok()).collect();
    match run
        .outputs
        .iter()
        .find(|output| !run.request.in_memory && output.path.canonicalize().is_ok_and(|real| inputs.contains(&real)))
    {
        Some(output) => Err(Diagnostic::error(
            "save",
            &origin_of(&output.path),
            "the export would overwrite this input; choose another folder",
        )
        .into()),
        None => Ok(Status::Done),
    }
}

/// Other tools take what they are given for a working schedule, so a faulty one is not handed on.
fn demand_schedule(run: &mut Run, network: &Network) -> Result<(), Stop> {
    let findings = verify(network)
        .into_iter()
        .filter(|finding| finding.severity == Severity::Violation);
    let (inner, mut faults): (Vec<_>, Vec<_>) =
        findings.partition(|finding| network.framed && varislot_core::verify::INNER_FAULTS.contains(&finding.code));
    run.diagnostics.extend(inner.into_iter().map(|fault| Diagnostic {
        severity: Severity::Warning,
        ..fault
    }));
    if faults.is_empty() {
        return Ok(());
    }
    let message = format!(
        "the schedule has {}, so it is not exported; run `varislot schedule` first",
        count(faults.len(), "violation")
    );
    faults.push(Diagnostic::note("export", &network.cluster.label.origin, message));
    Err(Stop(Status::Rejected, faults))
}

fn to_fibex(run: &mut Run, network: &Network, folder: &Path) -> Result<(), Stop> {
    demand_schedule(run, network)?;
    let version = if run.request.fibex_version == Some(FibexVersion::V4_1) {
        Version::V4_1
    } else {
        Version::V3_1
    };
    let (files, findings) = varislot_fibex::export(network, version, &run.settings.patterns);
    run.diagnostics.extend(findings);
    file_names(&network.variants)
        .iter()
        .zip(files)
        .for_each(|(name, bytes)| run.write(folder.join(format!("{name}.xml")), bytes));
    Ok(())
}

fn bind(run: &mut Run, files: &Files, folder: &Path) -> Result<(), Stop> {
    let Opened::Arxml(project, _) = files.open(run.read_options(), None)? else {
        return Ok(());
    };
    for (variant, name) in file_names(project.variant_names()).iter().enumerate() {
        for (file, bytes) in project.bind(variant)? {
            let place = &files.places[file];
            run.write(
                folder.join(name).join(
                    place
                        .relative
                        .components()
                        .skip(usize::from(place.variant.is_some()))
                        .collect::<PathBuf>(),
                ),
                bytes,
            );
        }
    }
    Ok(())
}

/// Writes a system whose signals have no PDUs, and schedules it with the JSON schedule as its baseline.
fn describe_system(run: &mut Run, mut files: Files, path: &Path) -> Result<(), Stop> {
    let (mut networks, _) = files.open(run.read_options(), Some(Layout::Pdu))?.into_parts();
    run.apply_settings(&mut networks)?;
    let mut network = networks.remove(0);
    demand_schedule(run, &network).map_err(|Stop(status, mut faults)| {
        let message = "ARXML needs a schedule in the pdu layout, as `varislot schedule --layout pdu` makes";
        faults.push(Diagnostic::note("export", &network.cluster.label.origin, message));
        Stop(status, faults)
    })?;
    let skeleton = varislot_arxml::unscheduled_system(&mut network);
    (files.format, files.places[0].path) = (Format::Arxml, path.to_owned());
    files.contents[0] = Content::parse(&path.display().to_string(), skeleton)
        .map_err(|(error, _)| error)?
        .1;
    (run.settings, run.request.cluster, run.request.released) = (run.settings.only_patterns(), None, Vec::new());
    let baseline = [vec![network]];
    for cluster in schedule_files(run, &mut files, None, &baseline)? {
        let changes = varislot_core::diff::diff(&baseline[0][0], &cluster.after).changes;
        if let Some(change) = crate::summary::of_kind(&changes, varislot_core::diff::ChangeKind::Moved).next() {
            let message = format!("{} cannot keep its position in ARXML: {}", change.name, change.reason);
            return Err(Stop(
                Status::Rejected,
                vec![Diagnostic::violation(
                    "export",
                    &baseline[0][0].cluster.label.origin,
                    message,
                )],
            ));
        }
    }
    files
        .contents
        .into_iter()
        .for_each(|content| run.write(path.to_owned(), content.into_bytes()));
    Ok(())
}
