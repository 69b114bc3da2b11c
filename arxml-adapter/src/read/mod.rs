//! From a project to one network for each FlexRay cluster.

mod bookkeeping;
mod channels;
mod cluster;
mod container_timeouts;
mod contents;
mod details;
mod ecus;
mod event_signals;
mod expectations;
mod frame_details;
mod frames;
mod groups;
mod guest_ports;
mod holding;
mod kept_signals;
mod key_slots;
mod modes;
mod nesting;
mod nodes;
mod orphans;
mod pdus;
mod reader;
mod rival_groups;
mod shared;
mod signal_definitions;
mod signal_ports;
mod signal_traffic;
mod signal_triggerings;
mod signals;
mod survey;
mod timeouts;
mod timing;
mod transport;
mod triggerings;
mod turns;
mod unnamed_triggerings;
mod upkeep;
mod votes;
mod wrapper_needs;
mod wrapping;

use varislot_core::{Channel, Diagnostic, MAX_ITEMS, NamePatterns, Network, is_routed};

use crate::index::PathId;
use crate::links::Links;
use crate::model::Model;
use reader::Reader;
use shared::Shared;

#[derive(Clone, Copy, Default)]
pub struct ReadOptions<'o> {
    /// The short name or path of the only cluster to read.
    pub cluster: Option<&'o str>,
    /// Whether to read how signals are coded, which only an export needs.
    pub codings: bool,
    /// The names by which what varislot made is known, if they are not the default ones.
    pub patterns: Option<&'o NamePatterns>,
}

#[derive(Default)]
pub struct Reading<'a> {
    pub networks: Vec<Network>,
    /// Warnings, and violations of AUTOSAR's own rules.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each network.
    pub(crate) links: Vec<Links<'a>>,
}

pub fn read<'a>(model: &Model<'a>, options: ReadOptions) -> Result<Reading<'a>, Vec<Diagnostic>> {
    let clusters = survey::chosen_clusters(&model.index, options.cluster).map_err(|error| vec![error])?;
    let clusters = cluster::without_stubs(model, clusters);
    let shared = Shared::read(model);
    let read_clusters = || read_clusters(model, &shared, &clusters, options);
    let (mut reading, _) = rayon::join(read_clusters, || shared.strangers(&model.index));

    survey::warn_of_merged_variants(model);
    model.report_all(model.variants.note.iter().cloned().collect());
    reading.diagnostics = model.take_findings()?;
    Ok(reading)
}

fn read_clusters<'a>(model: &Model<'a>, shared: &Shared<'a>, clusters: &[PathId], options: ReadOptions) -> Reading<'a> {
    let patterns = options.patterns.cloned().unwrap_or_default();
    let mut reading = Reading::default();
    for &path in clusters {
        let Some(network) = cluster::read(model, path) else {
            continue;
        };
        let mut reader = Reader::new(model, shared, &patterns, network);
        reader.links.referrers = pdus::referrers(model, path);
        read_traffic(&mut reader, path);
        survey::warn_of_mixed_extracts(model, path);
        if options.codings {
            reader.network.description = Some(crate::describe::describe(model, &reader.network).into());
        }
        reading.networks.push(reader.network);
        reading.links.push(reader.links);
    }
    reading
}

/// Fills the network of one cluster.
fn read_traffic(reader: &mut Reader, cluster: PathId) {
    let channels = channels::read(reader, cluster);
    for &(channel, path) in &channels {
        ecus::read_connectors(reader, channel, path);
    }
    for &(channel, path) in &channels {
        pdus::read_triggerings(reader, channel, path);
    }
    for &(channel, path) in &channels {
        frames::read_triggerings(reader, channel, path);
    }
    frames::link_definitions(reader);
    let inner_ends = nesting::nest_pdus(reader);
    transport::take_out_carried_pdus(reader, cluster);
    reader.network.complete_routes();
    for (channel, ends) in Channel::BOTH.into_iter().zip(inner_ends) {
        ends.apply(reader, channel);
    }
    pdus::mark_routed_pdus(reader);

    signals::settle_guests(&mut reader.network);
    for &(channel, path) in &channels {
        signal_triggerings::read(reader, channel, path);
    }
    let guest_ports = reader.model.noted("I-PDU-PORT", "guest");
    guest_ports::note_spare(reader, &guest_ports);
    groups::read(reader);
    upkeep::read(reader, &guest_ports);
    kept_signals::read(reader);
    event_signals::read(reader);
    rival_groups::hold(reader);
    votes::read(reader);
    ecus::read_time_bases(reader);
    key_slots::read(reader);
    timing::read(reader, cluster);
    wrapper_needs::read(reader);
    expectations::read(reader, cluster);
    holding::hold_for_strangers(reader, cluster);

    reader.model.report_all(reader.signal_traffic.warnings(&reader.network));
    signal_triggerings::report_doubts(reader);
    nesting::report_untriggered_wrappers(reader);
    orphans::report(reader);
    unnamed_triggerings::report(reader);
    report_faults_of_routed_pdus(reader);
    report_limits(reader);
}

fn report_faults_of_routed_pdus(reader: &mut Reader) {
    for (pdu, faults) in reader.network.pdus.iter().zip(std::mem::take(&mut reader.pdu_faults)) {
        if is_routed(&pdu.routes) {
            reader.model.report_all(faults);
        }
    }
}

/// Says if the network is too large, or if the files cannot show all of it.
fn report_limits(reader: &Reader) {
    let network = &reader.network;
    let origin = &network.cluster.label.origin;
    if network.pdus.len() + network.signals.len() > MAX_ITEMS {
        let message = format!("more than {MAX_ITEMS} PDUs and signals");
        reader.model.report(Diagnostic::error("limit", origin, message));
    }
    if reader.shared.has_extracts {
        let message = "ECU extracts show only the slots that their ECUs use, so a slot that none of them shows may still be taken; \
                       give the extracts of all senders, or list such slots under reserved_slots in the settings";
        reader.model.report(Diagnostic::note("extracts", origin, message));
    }
}
