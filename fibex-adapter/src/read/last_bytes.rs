//! Some exporters name a big-endian PDU by its last byte. That is assumed for a whole file if some frame of it fits in
//! no other way.

use std::ops::Range;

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
    let as_written = |own: &Mapping| own.bit_offset..own.bit_offset + bits(own);
    let by_last_byte = |own: &Mapping| own.bit_offset + 8 - bits(own)..own.bit_offset + 8;
    let fits_in_no_other_way = |frame: &Frame| {
        fits_by_last_bytes(frame)
            && (overflows(frame) || (has_overlap(frame, as_written) && !has_overlap(frame, by_last_byte)))
    };
    if !frames.iter().any(fits_in_no_other_way) {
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

/// Whether a PDU lies on another or on an update bit, if each has the bits that `span` gives.
fn has_overlap(frame: &Frame, span: impl Fn(&Mapping) -> Range<u32>) -> bool {
    let update_bits = frame.mappings.iter().filter_map(|mapping| mapping.update_bit);
    let mut spans: Vec<Range<u32>> = frame.mappings.iter().map(span).collect();
    spans.extend(update_bits.map(|bit| bit..bit + 1));
    spans.sort_by_key(|span| span.start);
    spans.windows(2).any(|pair| pair[1].start < pair[0].end)
}
