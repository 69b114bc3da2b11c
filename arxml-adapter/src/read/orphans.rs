//! Frames, mappings and entries of the SYSTEM under conditions that none of the variants meets.

use varislot_core::{Diagnostic, VariantSet, count};

use super::reader::Reader;
use crate::index::{El, PathId};
use crate::model::Model;

/// They may be left from a retired variant, or belong to one whose definition was not given.
pub fn report(reader: &Reader) {
    // With a set of files for each variant, each set may also have the elements of all others.
    if reader.network.scopes.len() > 1 {
        return;
    }
    let model = reader.model;
    report_unlisted(model);
    let channels = reader.links.channels.iter().flatten().copied();
    let frames = reader.network.static_frames();
    let definitions = frames.map(|(frame, _)| reader.links.frames[frame].definition);

    let mut orphans = unused(model, channels, "FRAME-TRIGGERINGS/FLEXRAY-FRAME-TRIGGERING");
    orphans.extend(unused(model, definitions, "PDU-TO-FRAME-MAPPINGS/*"));
    orphans.sort_by_key(|el| el.key());
    orphans.dedup();
    if let Some(&first) = orphans.first() {
        let message = format!(
            "the frames have {} in none of the variants, such as this one, whose room counts as free; \
             if such a variant is built, give its PREDEFINED-VARIANT",
            count(orphans.len(), "element")
        );
        model.report(Diagnostic::note("no-variant", &model.origin(first), message));
    }
}

/// Their own triggerings need have no condition.
fn report_unlisted(model: &Model) {
    let listed = model.listing.listed.iter();
    let paths: Vec<PathId> = listed
        .filter(|(_, variants)| variants.is_empty())
        .map(|(&path, _)| path)
        .collect();
    if let Some(&first) = paths.iter().min_by_key(|&&path| model.index.text(path)) {
        let message = format!(
            "the system lists {} for none of the variants, such as this one, which counts as absent; \
             if such a variant is built, give its PREDEFINED-VARIANT",
            count(paths.len(), "element")
        );
        model.report(Diagnostic::note("no-variant", &model.label(first).origin, message));
    }
}

/// The bits of such a signal only look spare.
pub fn is_any_signal_of(model: &Model, pdu: PathId) -> bool {
    let listed = &model.listing.listed;
    let is_listed_for_none = |signal: &PathId| listed.get(signal).is_some_and(VariantSet::is_empty);
    let signals = || model.targets_below(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF");
    (model.listing.has_entry_for_none && signals().iter().any(is_listed_for_none))
        || !unused(model, [pdu].into_iter(), "I-SIGNAL-TO-PDU-MAPPINGS/*").is_empty()
}

/// The elements at `steps` below the `owners` that no variant has.
fn unused<'a>(model: &Model<'a>, owners: impl Iterator<Item = PathId>, steps: &str) -> Vec<El<'a>> {
    let elements = owners.flat_map(|owner| model.index.elements(owner));
    elements
        .flat_map(|owner| owner.find_all(steps))
        .filter(|&el| model.conditions.of_entry(el, &model.file_scopes).is_empty())
        .collect()
}
