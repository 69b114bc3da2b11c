//! The names around a frame, which of its parts varislot made, and what is left of PDUs that the user deleted.

use varislot_core::{Diagnostic, Frame, MappingName, PortName};
use varislot_xml_edit::ValueReader;

use super::reader::Reader;
use crate::elements::Direction;
use crate::index::{El, PathId};
use crate::links::FrameLink;
use crate::mappings::pdu_triggering_references;

pub fn read(reader: &Reader, link: &FrameLink, frame: &mut Frame) {
    let model = reader.model;
    let details = &mut frame.details;
    details.definition = model.index.text(link.definition).to_owned();
    details.is_own = reader.patterns.is_frame_name(&frame.label.name);
    details.big_endian = frame.mappings.first().map(|mapping| mapping.big_endian);
    details.ports = ports(reader, link);

    // Each variant's own file may map another PDU under the same name.
    for reference in model.below(link.files.narrow(link.definition), "PDU-TO-FRAME-MAPPINGS/*/PDU-REF") {
        let variants = model.live(reference).and(&frame.variants);
        if !variants.is_empty()
            && let Ok(path) = model.index.resolve(reference)
            && let Some(pdu) = reader.known_pdu(path)
        {
            let name = model.index.name(model.index.path(reference)).to_owned();
            details.mappings.push(MappingName { pdu, name, variants });
        }
    }

    // Only an inherited frame needs these, so a fault in them is passed over.
    model.deferring(|| {
        let triggering = link.triggerings[0];
        details.has_dynamic_length = model.flag(triggering, "ALLOW-DYNAMIC-L-SDU-LENGTH");
        details.message_id = model.optional_number(triggering, "MESSAGE-ID");
    });
}

fn ports(reader: &Reader, link: &FrameLink) -> Vec<PortName> {
    let model = reader.model;
    let references = link.triggerings.iter().flat_map(|el| el.find_all("FRAME-PORT-REFS/*"));
    let mut paths = model.index.targets(references);
    paths.sort_unstable();
    paths.dedup();

    let port = |path: PathId| {
        let name = model.index.name(path);
        Some(PortName {
            ecu: *reader.links.nodes.get(&model.index.parent(path))?,
            is_sending: Direction::Out.is_stated_by(model.index.first(path)?),
            name: name.to_owned(),
            is_own: reader.patterns.is_frame_port_name(name) && !reader.shared.listener_ports.contains(&path),
        })
    };
    paths.into_iter().filter_map(port).collect()
}

/// Whether a mapping is for a PDU that was deleted with its triggering. If so it is noted, for the writer to clear away.
///
/// A mistyped reference leaves the frame with the triggering of a PDU that it does not map, and a missing file leaves
/// triggerings that lead nowhere. Both remain errors.
pub fn note_if_deleted(reader: &mut Reader, link: &FrameLink, mapping: El, frame: &mut Frame) -> bool {
    let model = reader.model;
    let Some(reference) = mapping.find("PDU-REF") else {
        return false;
    };
    let (Err(_), Ok(path)) = (model.index.resolve(reference), model.index.absolute_path(reference)) else {
        return false;
    };

    let references = pdu_triggering_references(&link.triggerings);
    let mapped = model.targets_below(link.definition, "PDU-TO-FRAME-MAPPINGS/*/PDU-REF");
    let is_for_mapped_pdu = |triggering: PathId| {
        let pdus = model.targets_below(triggering, "I-PDU-REF");
        pdus.iter().any(|pdu| mapped.contains(pdu))
    };
    if references.is_empty() || !model.index.targets(references).into_iter().all(is_for_mapped_pdu) {
        return false;
    }

    let message = format!("{} maps {path}, which is in none of the files", frame.label.name);
    model.report(Diagnostic::violation("deleted-pdu", &model.origin(reference), message));
    reader.links.deleted_pdus.push(path.into_owned());
    frame.details.has_remains = true;
    true
}
