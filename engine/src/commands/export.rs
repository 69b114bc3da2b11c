//! `export`: the network in another format.

use std::path::{Path, PathBuf};

use varislot_adapter::{Adapter, BoundVariant, ExportOptions, Exported, Layout, ReadOptions};
use varislot_core::diff::{ChangeKind, diff};
use varislot_core::verify::{INNER_FAULTS, cluster_faults, verify};
use varislot_core::{Control, Diagnostic, Network, Severity, count};

use super::product::{Failure, Product, soften};
use super::schedule::{Lines, Scheduler};
use super::{matrix, timing_table};
use crate::ending::Stop;
use crate::file_names::{file_name, file_names};

use crate::options::{ExportTask, ProjectOptions, Target};
use crate::project::{self, Baseline, Cluster, File, Files, allow_older, apply_settings, read_clusters};
use crate::report;
use crate::store::{Output, Place, Role};

pub fn export(
    files: &Files,
    options: &ProjectOptions,
    task: &ExportTask,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Failure> {
    let read = ReadOptions {
        codings: true,
        ..options.reading.as_stored()
    };
    let clusters = read_clusters(files, read, &options.rules, findings)?;
    soften(findings);

    let names = Names::new(files, &clusters, task);
    let exporter = Exporter {
        files,
        options,
        task,
        control,
        names,
    };
    let outputs = match task.target {
        Target::Matrix => vec![exporter.matrix(&clusters, findings)],
        Target::TimingTable => exporter.timing_table(clusters, findings),
        Target::Format(adapter) => exporter.in_format(adapter, clusters, findings)?,
    };
    Ok(Product::of_files(outputs))
}

/// The names of the exported files, without their endings.
struct Names {
    /// Of a file that has the whole project.
    whole: String,
    /// Of each cluster's file, where there are several.
    files: Vec<String>,
    /// Of each cluster's folder, where there are several.
    folders: Vec<String>,
}

impl Names {
    fn new(files: &Files, clusters: &[Cluster], task: &ExportTask) -> Self {
        let names: Vec<String> = clusters
            .iter()
            .map(|cluster| cluster.network.cluster.label.name.clone())
            .collect();
        let folders = file_names(&names);
        if task.anonymise {
            let files = (1..=clusters.len()).map(|number| format!("network{number}")).collect();
            return Self {
                whole: "network".to_owned(),
                files,
                folders,
            };
        }
        let whole = match &files.all[..] {
            [only] => file_name(&only.place.path.file_stem().unwrap_or_default().to_string_lossy()),
            _ => folders[0].clone(),
        };
        Self {
            whole,
            files: folders.clone(),
            folders,
        }
    }

    fn file_of(&self, cluster: usize) -> &str {
        if self.files.len() == 1 {
            &self.whole
        } else {
            &self.files[cluster]
        }
    }

    fn folder_of(&self, cluster: usize) -> &str {
        if self.folders.len() == 1 {
            ""
        } else {
            &self.folders[cluster]
        }
    }
}

struct Exporter<'e> {
    files: &'e Files,
    options: &'e ProjectOptions,
    task: &'e ExportTask,
    control: &'e Control,
    names: Names,
}

impl Exporter<'_> {
    fn output(&self, relative: impl AsRef<Path>, bytes: Vec<u8>) -> Output {
        Output {
            path: self.task.folder.join(relative),
            bytes,
            role: Role::Export,
        }
    }

    fn matrix(&self, clusters: &[Cluster], findings: &mut Vec<Diagnostic>) -> Output {
        for Cluster { network, .. } in clusters {
            findings.extend(matrix::losses(network));
            warn_of_unread(network, findings);
        }
        let rows: Vec<_> = clusters
            .iter()
            .flat_map(|cluster| matrix::rows(&cluster.network))
            .collect();
        self.output(format!("{}.csv", self.names.whole), report::matrix(&rows))
    }

    /// No file, if it would have no rows.
    fn timing_table(&self, clusters: Vec<Cluster>, findings: &mut Vec<Diagnostic>) -> Vec<Output> {
        let networks: Vec<Network> = clusters.into_iter().map(|cluster| cluster.network).collect();
        let rows = timing_table::rows(&networks);
        if rows.is_empty() {
            let message = "every item has a period and a sender, so there is no table to fill in";
            findings.push(Diagnostic::note("export", &networks[0].cluster.label.origin, message));
            return Vec::new();
        }
        vec![self.output("timing.csv", report::timing_table(&rows))]
    }

    fn in_format(
        &self,
        adapter: &dyn Adapter,
        clusters: Vec<Cluster>,
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Output>, Failure> {
        if adapter.format() == self.files.format()
            && let Some(variants) = self.files.open(self.options.reading.as_stored())?.bind()
        {
            return Ok(self.bound_files(variants?));
        }
        let has_layouts = self.files.format().no_bit_layout.is_none();
        let networks = match adapter.format().export_layout {
            Some(layout) if has_layouts => self.in_layout(adapter, layout, findings)?,
            Some(_) => with_their_faults(clusters, findings),
            None => as_they_are(adapter, clusters, findings)?,
        };
        let mut outputs = Vec::new();
        for (cluster, network) in networks.iter().enumerate() {
            if adapter.format().is_for_other_tools {
                findings.extend(as_warnings(cluster_faults(network)));
            }
            outputs.extend(self.convert(adapter, cluster, network, findings)?);
            warn_of_unread(network, findings);
        }
        Ok(outputs)
    }

    fn bound_files(&self, variants: Vec<BoundVariant>) -> Vec<Output> {
        let names: Vec<String> = variants.iter().map(|variant| variant.name.clone()).collect();
        let mut outputs = Vec::new();
        for (variant, folder) in variants.into_iter().zip(file_names(&names)) {
            for file in variant.files {
                let name = self.files.all[file.source].place.relative_to_variant();
                outputs.push(self.output(Path::new(&folder).join(name), file.bytes));
            }
        }
        outputs
    }

    /// The networks in the layout that the target needs.
    fn in_layout(
        &self,
        target: &dyn Adapter,
        layout: Layout,
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Network>, Stop> {
        let name = target.format().name;
        let mut opened = self.files.open(ReadOptions {
            layout: Some(layout),
            ..self.options.reading.as_stored()
        })?;

        let mut networks = std::mem::take(opened.networks());
        apply_settings(&mut networks, &self.options.rules, &mut Vec::new())?;
        for network in &networks {
            if let Err(mut stop) = demand_schedule(network, findings) {
                let message =
                    format!("{name} needs a schedule in the pdu layout, as `varislot schedule --layout pdu` makes");
                stop.diagnostics
                    .push(Diagnostic::note("export", &network.cluster.label.origin, message));
                return Err(stop);
            }
        }
        Ok(networks)
    }

    fn convert(
        &self,
        adapter: &dyn Adapter,
        cluster: usize,
        network: &Network,
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<Output>, Failure> {
        let options = ExportOptions {
            patterns: &self.options.rules.settings.patterns,
            anonymise: self.task.anonymise,
            fibex_version: self.task.fibex_version,
        };
        let ending = adapter.format().extensions[0];
        let name = format!("{}.{ending}", self.names.file_of(cluster));
        match adapter.export(network, &options, findings) {
            Exported::OneFile(bytes) if adapter.format().is_for_other_tools => {
                Ok(vec![read_back(self.output(name, bytes), network)?])
            }
            Exported::OneFile(bytes) => Ok(vec![self.output(name, bytes)]),
            Exported::FilePerVariant(files) => {
                let folder = Path::new(self.names.folder_of(cluster));
                let named = file_names(&network.variants).into_iter().zip(files);
                Ok(named
                    .map(|(name, bytes)| self.output(folder.join(format!("{name}.{ending}")), bytes))
                    .collect())
            }
            Exported::Unscheduled { bytes, baseline } => {
                Ok(vec![self.with_frames(self.output(name, bytes), *baseline, findings)?])
            }
        }
    }

    /// Schedules a file that lacks its frames, with the source as its baseline. Nothing may move.
    fn with_frames(&self, output: Output, source: Network, findings: &mut Vec<Diagnostic>) -> Result<Output, Failure> {
        let mut files = as_files(&output.path, output.bytes)?;

        let baselines = [Baseline::of(vec![source])];
        let scheduler = Scheduler {
            read: ReadOptions::default(),
            rules: &self.options.rules.for_conversion(),
            baselines: &baselines,
            control: self.control,
            lines: Lines::OfInput,
            on_written: &|_| {},
        };
        for cluster in scheduler.schedule(&mut files, findings)? {
            demand_no_move(&baselines[0].networks[0], &cluster.after, files.format().name)?;
        }
        Ok(Output {
            bytes: files.all.remove(0).content.into_bytes(),
            ..output
        })
    }
}

fn as_files(path: &Path, bytes: Vec<u8>) -> Result<Files, Stop> {
    let parsed = project::parse(&path.display().to_string(), bytes).map_err(|why| why.into_error())?;
    let place = Place {
        path: path.to_owned(),
        relative: PathBuf::new(),
        variant: None,
        is_named: true,
    };
    Ok(Files {
        adapter: parsed.adapter,
        all: vec![File {
            place,
            content: parsed.content,
        }],
    })
}

/// Passes an export on only if it can be read, and has everything where the source has it.
fn read_back(output: Output, source: &Network) -> Result<Output, Stop> {
    let mut files = as_files(&output.path, output.bytes)?;
    let read = files.read(ReadOptions::default()).map_err(|faults| {
        let mut stop = Stop::from(faults);
        let message = "the export would have this fault, so it is not written; line numbers are those of the export";
        stop.diagnostics
            .push(Diagnostic::note("export", &source.cluster.label.origin, message));
        stop
    })?;
    for exported in &read.networks {
        demand_no_move(source, exported, files.format().name)?;
    }
    Ok(Output {
        bytes: files.all.remove(0).content.into_bytes(),
        ..output
    })
}

/// What the files say beyond the description of the network. Their other clusters may have said the same.
fn warn_of_unread(network: &Network, findings: &mut Vec<Diagnostic>) {
    for warning in network
        .description
        .iter()
        .flat_map(|description| description.losses.warnings())
    {
        if !findings.contains(&warning) {
            findings.push(warning);
        }
    }
}

fn as_warnings(mut faults: Vec<Diagnostic>) -> Vec<Diagnostic> {
    for fault in faults.iter_mut().filter(|fault| fault.severity == Severity::Violation) {
        fault.severity = Severity::Warning;
    }
    faults
}

/// An existing bus comes into the format in which it is to be developed as it is, and its faults can be mended there.
fn with_their_faults(clusters: Vec<Cluster>, findings: &mut Vec<Diagnostic>) -> Vec<Network> {
    let mut networks = Vec::new();
    for Cluster { network, .. } in clusters {
        let mut faults = verify(&network);
        faults.retain(|finding| finding.severity == Severity::Violation);
        for fault in &mut faults {
            fault.message += "; the export has this fault too";
        }
        findings.extend(as_warnings(faults));
        networks.push(network);
    }
    networks
}

fn as_they_are(
    target: &dyn Adapter,
    clusters: Vec<Cluster>,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Network>, Stop> {
    let mut networks = Vec::new();
    for Cluster { mut network, rules } in clusters {
        if target.format().is_for_other_tools {
            allow_older(&mut network, &rules.released);
            demand_schedule(&network, findings)?;
        }
        networks.push(network);
    }
    Ok(networks)
}

/// Other tools take what they are given for a working schedule, so a faulty one is not handed on.
fn demand_schedule(network: &Network, findings: &mut Vec<Diagnostic>) -> Result<(), Stop> {
    let mut faults = Vec::new();
    for fault in verify(network)
        .into_iter()
        .filter(|finding| finding.severity == Severity::Violation)
    {
        if network.framed && INNER_FAULTS.contains(&fault.code) {
            findings.push(Diagnostic {
                severity: Severity::Warning,
                ..fault
            });
        } else {
            faults.push(fault);
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    let violations = count(faults.len(), "violation");
    let message = format!("the schedule has {violations}, so it is not exported; run `varislot schedule` first");
    faults.push(Diagnostic::note("export", &network.cluster.label.origin, message));
    Err(Stop::rejected(faults))
}

fn demand_no_move(source: &Network, exported: &Network, format: &str) -> Result<(), Stop> {
    let changes = diff(source, exported).changes;
    let Some(change) = changes.iter().find(|change| change.kind == ChangeKind::Moved) else {
        return Ok(());
    };
    let message = format!(
        "{} cannot keep its position in {format}: {}",
        change.name, change.reason
    );
    Err(Stop::rejected(vec![Diagnostic::violation(
        "export",
        &source.cluster.label.origin,
        message,
    )]))
}
