//! ECUs: their connectors and ports.

use varislot_core::{Channel, Diagnostic, PerVariant, Route, VariantSet};
use varislot_xml_edit::ValueReader;

use super::nodes;
use super::reader::Reader;
use crate::elements::Direction;
use crate::file_sets::Lookup;
use crate::index::{El, PathId};
use crate::model::{Model, Stated};

/// Attaches the ECUs that the channel names, in the order of their paths.
pub fn read_connectors(reader: &mut Reader, channel: Channel, path: PathId) {
    let model = reader.model;
    let references = model.below(path, "COMM-CONNECTORS/*/COMMUNICATION-CONNECTOR-REF");
    let mut connectors = Stated::read(references, |reference| target_in_ecu(reader, reference));
    connectors.sort_by_key(|connector| model.index.text(connector.value));

    for references in connectors.chunk_by(|one, other| one.value == other.value) {
        let connector = references[0].value;
        let ecu = nodes::of_connector(reader, connector, channel);
        let variants = VariantSet::union(references.iter().map(|reference| model.live(reference.el)))
            .and(&model.live_path(connector))
            .and(&model.in_use(reader.links.ecus[ecu]));
        reader.network.ecus[ecu].attached.add(channel.into(), &variants);
        reader.listed.insert((ecu, channel));
    }
}

/// Only a warning depends on these, so one that cannot be read is passed over.
pub fn read_time_bases(reader: &mut Reader) {
    let model = reader.model;
    for (ecu, &path) in reader.network.ecus.iter_mut().zip(&reader.links.ecus) {
        for el in model.below(path, "COM-CONFIGURATION-TX-TIME-BASE") {
            if let (Some(base_ns @ 1..), _faults) = model.deferring(|| model.seconds(el)) {
                ecu.time_bases_ns.add(base_ns, model.live(el));
            }
        }
    }
}

/// Who sends and receives by the `ports` that these triggering elements refer to, in the variants `within`.
pub fn route(reader: &mut Reader, triggerings: &[El], ports: &str, channel: Channel, within: &VariantSet) -> Route {
    let model = reader.model;
    let variants = model.live_any(triggerings).and(within);

    let files = model.file_sets.around(triggerings);
    let mut senders = Vec::new();
    let mut receivers = Vec::new();
    for (port, referring) in ports_of(reader, triggerings, ports) {
        let directions = directions(model, files.narrow(port));
        let ecu = nodes::of_connector(reader, model.index.parent(port), channel);
        let referring = referring
            .and(within)
            .and(&model.in_use(files.narrow(reader.links.ecus[ecu])));
        for direction in directions {
            let using = referring.and(model.live(direction.el));
            // The list of connectors is optional. An ECU that it lacks is on the channel wherever it uses a port.
            if !reader.listed.contains(&(ecu, channel)) {
                reader.network.ecus[ecu].attached.add(channel.into(), &using);
            }
            match direction.value {
                Direction::Out => senders.push((ecu, using)),
                Direction::In => receivers.push((ecu, using)),
            }
        }
    }

    Route {
        variants,
        senders: by_ecu(senders),
        receivers: by_ecu(receivers),
        ..Route::default()
    }
}

/// Each port once, with the variants that refer to it. Every variant's own file may have the same reference.
fn ports_of(reader: &Reader, triggerings: &[El], ports: &str) -> Vec<(PathId, VariantSet)> {
    let mut found: Vec<(PathId, VariantSet)> = Vec::new();
    for reference in triggerings.iter().flat_map(|triggering| triggering.find_all(ports)) {
        let Some(port) = target_in_ecu(reader, reference) else {
            continue;
        };
        let variants = reader.model.live(reference);
        match found.iter_mut().find(|(known, _)| *known == port) {
            Some((_, referring)) => referring.add(variants),
            None => found.push((port, variants.clone())),
        }
    }
    found
}

fn by_ecu(mut ends: Vec<(usize, VariantSet)>) -> PerVariant<usize> {
    ends.sort_by_key(|(ecu, _)| *ecu);
    ends.into_iter().collect()
}

fn directions<'a>(model: &Model<'a>, port: Lookup) -> Vec<Stated<'a, Direction>> {
    model.required_values(port, Direction::ELEMENT, |el| {
        model.parse(el, "IN or OUT", Direction::parse)
    })
}

/// The target of a reference to a connector or port. An extract may refer to ECUs that it does not have.
fn target_in_ecu(reader: &Reader, reference: El) -> Option<PathId> {
    let model = reader.model;
    match model.index.needed_target(reference) {
        Ok(target) => return Some(target),
        Err(fault) if reader.shared.has_extracts => {
            model.report(Diagnostic::warning(fault.code, &fault.origin, fault.message));
        }
        Err(fault) => model.report(fault),
    }
    None
}
