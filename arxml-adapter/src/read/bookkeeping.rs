//! AUTOSAR's own rules: the SYSTEM lists what is in use, and a frame triggering names the triggerings of its PDUs.

use varislot_core::{Diagnostic, Frame, Mapping, VariantSet};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::links::FrameLink;
use crate::mappings::pdu_triggering_references;
use crate::model::Stated;

pub fn check(reader: &Reader, link: &FrameLink, frame: &Frame) {
    for mapping in &frame.mappings {
        check_listed(reader, frame, reader.links.pdus[mapping.pdu], &mapping.variants);
    }
    check_listed(reader, frame, link.definition, &frame.variants);

    let mut named = Vec::new();
    let mut dangling = Vec::new();
    for el in pdu_triggering_references(&link.triggerings) {
        match reader.model.index.resolve(el) {
            Ok(value) => named.push(Stated { value, el }),
            Err(_) => dangling.push(el),
        }
    }

    for mapping in &frame.mappings {
        let is_triggered = !reader.links.pdu_triggerings(mapping.pdu, frame.channel).is_empty();
        if is_triggered {
            check_triggering_named(reader, link, frame, mapping, &named);
        } else if let Some(&reference) = dangling.first() {
            warn_of_lost_triggering(reader, mapping, reference);
        }
    }
}

fn check_listed(reader: &Reader, frame: &Frame, path: PathId, variants: &VariantSet) {
    let nowhere = VariantSet::EMPTY;
    let listed = reader.model.listing.listed.get(&path).unwrap_or(&nowhere);
    if !variants.and(&reader.model.listing.has_list).is_subset(listed) {
        let message = format!(
            "{} is missing from the system's FIBEX-ELEMENTS",
            reader.model.index.text(path)
        );
        reader
            .model
            .report(Diagnostic::violation("unlisted", &frame.label.origin, message));
    }
}

/// `named` are the PDU triggerings that the frame triggering refers to.
fn check_triggering_named(
    reader: &Reader,
    link: &FrameLink,
    frame: &Frame,
    mapping: &Mapping,
    named: &[Stated<PathId>],
) {
    let model = reader.model;
    let own = reader.links.pdu_triggerings(mapping.pdu, frame.channel);
    let mut missing = mapping.variants.clone();
    for &triggering in own {
        let references = named.iter().filter(|reference| reference.value == triggering);
        let naming = VariantSet::union(references.map(|reference| model.live(reference.el)));
        let elements = model.elements(link.files.narrow(triggering));
        let triggered = model.triggering_variants(elements, reader.links.pdus[mapping.pdu]);
        missing = missing.minus(&naming.and(&triggered));
    }

    if !missing.is_empty() {
        let message = format!(
            "the frame has {} but no PDU triggering for it{}",
            model.index.name(reader.links.pdus[mapping.pdu]),
            reader.network.in_variants(&missing)
        );
        model.report(Diagnostic::violation("pdu-triggering", &frame.label.origin, message));
    }
}

fn warn_of_lost_triggering(reader: &Reader, mapping: &Mapping, reference: El) {
    let model = reader.model;
    let name = model.index.name(reader.links.pdus[mapping.pdu]);
    let message = format!("{name} has lost its PDU triggering, but stays on the bus while this frame maps it");
    model.report(Diagnostic::warning(
        "dangling-reference",
        &model.origin(reference),
        message,
    ));
}
