//! PDU triggerings that no frame triggering refers to, although the PDU has frames. Some tools write one for each frame.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, ChosenTriggering, Frame, VariantSet};

use super::reader::Reader;
use crate::index::PathId;
use crate::links::FrameLink;
use crate::mappings::pdu_triggering_references;

/// Those that a frame refers to, where its variants have another for the same PDU.
pub fn chosen_by(reader: &Reader, link: &FrameLink, frame: &Frame) -> Vec<ChosenTriggering> {
    let model = reader.model;
    let mut chosen = Vec::new();
    for mapping in &frame.mappings {
        let all = reader.links.pdu_triggerings(mapping.pdu, frame.channel);
        let is_live = |path: &&PathId| model.live_path(**path).intersects(&mapping.variants);
        if all.len() < 2 || all.iter().filter(is_live).count() < 2 {
            continue;
        }
        let named = model.index.targets(pdu_triggering_references(&link.triggerings));
        let own = named.into_iter().filter(|path| all.contains(path));
        chosen.extend(own.map(|path| ChosenTriggering {
            pdu: mapping.pdu,
            label: model.label(path),
        }));
    }
    chosen
}

pub fn report(reader: &Reader) {
    let mut named = None;
    let pdus = &reader.network.pdus;
    // A wrapper may name a triggering in a frame's stead.
    let wrapped: FxHashSet<usize> = pdus.iter().flat_map(|outer| &outer.inner_pdus).copied().collect();
    for pdu in (0..pdus.len()).filter(|pdu| !wrapped.contains(pdu)) {
        for channel in Channel::BOTH {
            let triggerings = reader.links.pdu_triggerings(pdu, channel);
            if triggerings.len() > 1 {
                report_unnamed(
                    reader,
                    triggerings,
                    named.get_or_insert_with(|| named_by_frames(reader)),
                );
            }
        }
    }
}

/// The variants in which a frame triggering refers to each PDU triggering.
fn named_by_frames(reader: &Reader) -> FxHashMap<PathId, VariantSet> {
    let model = reader.model;
    let mut named: FxHashMap<PathId, VariantSet> = FxHashMap::default();
    for link in &reader.links.frames {
        for reference in pdu_triggering_references(&link.triggerings) {
            if let Ok(path) = model.index.resolve(reference) {
                let variants = model.conditions.of_entry(reference, &model.file_scopes);
                named.entry(path).or_default().add(variants);
            }
        }
    }
    named
}

/// The `triggerings` are those of one PDU on one channel.
fn report_unnamed(reader: &Reader, triggerings: &[PathId], named: &FxHashMap<PathId, VariantSet>) {
    let framed = VariantSet::union(triggerings.iter().filter_map(|path| named.get(path)));
    for &path in triggerings {
        let own = named.get(&path).unwrap_or(&VariantSet::EMPTY);
        let unnamed = reader.model.live_path(path).and(&framed).minus(own);
        if !unnamed.is_empty() {
            let label = reader.model.label(path);
            let message = format!(
                "no frame triggering refers to {}{}, only to another triggering of its PDU; \
                 move its ports and references there, and delete it",
                label.name,
                reader.network.in_variants(&unnamed)
            );
            reader.warn(&label, "unused", message);
        }
    }
}
