//! Some exporters name a big-endian PDU by its last byte. That is assumed for a whole file if some frame of it fits in
//! no other way.

use varislot_core::{Diagnostic, Frame, Mapping};

use super::reader::Reader;

/// Corrects and holds this file's frames, those from `first_frame` on, that are written in that way.
pub fn settle(reader: &mut Reader, first_frame: usize) {
    let pdus = &reader.network.pdus;
    let static_slots = reader.network.cluster.static_slots;
    let frames = &mut reader.network.frames[first_frame..];
    let variants = &reader.file.variants;
    let bits = |mapping: &Mapping| pdus[mapping.pdu].bits_in(variants);

    let overflows = |frame: &Frame| frame.mappings.iter().any(|own| own.bit_offset + bits(own) > frame.bits);
    let fits_by_last_bytes = |frame: &Frame| {
        frame.mappings.iter().all(|mapping| {
            let end = mapping.bit_offset + 8;
            mapping.big_endian && bits(mapping) <= end && end <= frame.bits
        })
    };
    if !frames.iter().any(|frame| overflows(frame) && fits_by_last_bytes(frame)) {
        return;
    }

    let mut notes = Vec::new();
    for frame in frames {
        if frame.mappings.is_empty() || !fits_by_last_bytes(frame) {
            continue;
        }
        for mapping in &mut frame.mappings {
            mapping.bit_offset = mapping.bit_offset + 8 - bits(mapping);
        }
        frame.foreign = true;
        if frame.timings.iter().any(|timing| timing.slot <= static_slots) {
            let message = format!(
                "this file names big-endian PDUs by their last byte, so {} stays as it is, with its PDUs",
                frame.label.name
            );
            notes.push(Diagnostic::note("held", &frame.label.origin, message));
        }
    }
    reader.file.report_all(notes);
}
