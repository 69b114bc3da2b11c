//! Frame triggerings with their frames.

use rustc_hash::FxHashMap;
use varislot_core::plan::framing::link_definition;
use varislot_core::{Channel, CycleRule, Diagnostic, Frame, FrameTiming, Label, Mapping, VariantSet};
use varislot_xml_edit::{ValueReader, number};

use super::reader::Reader;
use super::{bookkeeping, ecus, frame_details, pdus, unnamed_triggerings};
use crate::file_sets::Lookup;
use crate::index::{El, PathId};
use crate::links::FrameLink;
use crate::mappings::{PduMapping, TIMINGS};
use crate::model::{Model, Stated};

/// What a triggering element sends, and when.
#[derive(PartialEq, Eq, Hash)]
struct Sending {
    definition: PathId,
    timings: Vec<FrameTiming>,
}

pub fn read_triggerings(reader: &mut Reader, channel: Channel, path: PathId) {
    for triggering in reader.model.members(path, "FRAME-TRIGGERINGS/FLEXRAY-FRAME-TRIGGERING") {
        read_triggering(reader, channel, triggering);
    }
}

/// Adds one frame to the network for each thing that the triggering's elements send in a set of files.
fn read_triggering(reader: &mut Reader, channel: Channel, triggering: PathId) {
    let model = reader.model;

    // A fragment names no frame. It only adds to a triggering in another file.
    let (whole, fragments): (Vec<El>, Vec<El>) = model
        .instances(triggering)
        .partition(|el| el.find("FRAME-REF").is_some());
    if whole.is_empty()
        && let Some(&fragment) = fragments.first()
    {
        model.required(fragment, "FRAME-REF");
    }

    let static_slots = reader.network.cluster.static_slots;
    let sendings = Stated::read(whole, |el| sending(model, el, static_slots));
    model.demand_agreement("the frame or timing of this triggering", &sendings);

    for (sending, mut triggerings) in alike_in_each_set_of_files(model, &sendings) {
        let files = model.file_sets.around(&triggerings);
        let variants = model.live_any(&triggerings);
        triggerings.extend(fragments.iter().filter(|&&el| model.live(el).intersects(&variants)));
        let link = FrameLink {
            definition: sending.definition,
            triggerings,
            files,
        };
        add_frame(reader, channel, link, sending.timings.clone(), &variants);
    }
}

/// In the order in which they first occur.
fn alike_in_each_set_of_files<'s, 'a>(
    model: &Model,
    sendings: &'s [Stated<'a, Sending>],
) -> Vec<(&'s Sending, Vec<El<'a>>)> {
    let mut groups = Vec::new();
    let mut positions = FxHashMap::default();
    for Stated { value, el } in sendings {
        let position = *positions
            .entry((value, &model.file_scopes[el.file]))
            .or_insert(groups.len());
        if position == groups.len() {
            groups.push((value, Vec::new()));
        }
        groups[position].1.push(*el);
    }
    groups
}

fn sending(model: &Model, triggering: El, static_slots: u32) -> Option<Sending> {
    let elements = triggering.find_all(TIMINGS);
    let mut timings: Vec<FrameTiming> = elements.into_iter().filter_map(|el| timing(model, el)).collect();
    timings.sort_unstable();

    // Scheduling does not need the dynamic segment, so a reference may dangle there.
    let is_dynamic = !timings.is_empty() && timings.iter().all(|timing| timing.slot > static_slots);
    let definition = if is_dynamic {
        model.optional_target(triggering, "FRAME-REF")?
    } else {
        model.required_target(triggering, "FRAME-REF")?
    };
    Some(Sending { definition, timings })
}

fn timing(model: &Model, el: El) -> Option<FrameTiming> {
    let slot = model.required_number(el, "SLOT-ID")?;
    let cycles = match el.find("COMMUNICATION-CYCLE") {
        Some(cycle) => cycle_rule(model, cycle)?,
        None => CycleRule::Missing,
    };
    Some(FrameTiming { slot, cycles })
}

fn cycle_rule(model: &Model, cycle: El) -> Option<CycleRule> {
    if let Some(base) = cycle.find("CYCLE-REPETITION/BASE-CYCLE")
        && let Some(repetition) = cycle.find("CYCLE-REPETITION/CYCLE-REPETITION")
    {
        return Some(CycleRule::Repeated {
            base: model.number(base)?,
            repetition: model.parse(repetition, "a repetition", parse_repetition)?,
        });
    }
    match cycle.find("CYCLE-COUNTER/CYCLE-COUNTER") {
        Some(counter) => model.number(counter).map(CycleRule::Counter),
        None => Some(CycleRule::Missing),
    }
}

fn parse_repetition(text: &str) -> Option<u32> {
    let digits = text.strip_prefix("CYCLE-REPETITION-").unwrap_or(text);
    number::integer(digits)?.try_into().ok()
}

fn add_frame<'a>(
    reader: &mut Reader<'_, 'a>,
    channel: Channel,
    link: FrameLink<'a>,
    timings: Vec<FrameTiming>,
    triggered: &VariantSet,
) {
    let model = reader.model;
    let index = &model.index;
    let label = Label {
        name: index.name(link.definition).to_owned(),
        key: index.text(index.path(link.triggerings[0])).to_owned(),
        origin: model.origin(link.triggerings[0]),
    };
    let mut frame = Frame::new(
        label,
        channel,
        triggered.and(&model.in_use(link.files.narrow(link.definition))),
        0,
    );
    frame.timings = timings;

    let ((), faults) = model.deferring(|| fill_frame(reader, &link, &mut frame));
    if !reader.network.is_dynamic(&frame) {
        model.report_all(faults);
    }

    if !frame.variants.is_empty() {
        reader.network.frames.push(frame);
        reader.links.frames.push(link);
    }
}

fn fill_frame(reader: &mut Reader, link: &FrameLink, frame: &mut Frame) {
    let model = reader.model;
    let definition = link.files.narrow(link.definition);
    frame.bits = length(model, definition, &frame.variants).unwrap_or(reader.network.cluster.payload_bits);

    let route = ecus::route(
        reader,
        &link.triggerings,
        "FRAME-PORT-REFS/*",
        frame.channel,
        &frame.variants,
    );
    frame.senders = route.senders;
    frame.receivers = route.receivers;

    frame.preamble = link
        .triggerings
        .iter()
        .any(|&el| model.flag(el, "PAYLOAD-PREAMBLE-INDICATOR"));

    for mapping in model.members(definition, "PDU-TO-FRAME-MAPPINGS/*") {
        read_mapping(reader, link, mapping, frame);
    }
    check_twin_lengths(reader, definition, frame);
    frame_details::read(reader, link, frame);
    frame.details.chosen_triggerings = unnamed_triggerings::chosen_by(reader, link, frame);
    bookkeeping::check(reader, link, frame);
}

/// The most bits that the frame has in any of these variants.
fn length(model: &Model, definition: Lookup, variants: &VariantSet) -> Option<u32> {
    model
        .values(definition, "FRAME-LENGTH", |el| model.number(el))
        .iter()
        .filter(|bytes| model.live(bytes.el).intersects(variants))
        .map(|bytes| 8 * bytes.value)
        .max()
}

/// The network has only the greatest length. A shorter twin that does not hold its PDUs is lengthened by an edit.
fn check_twin_lengths(reader: &Reader, definition: Lookup, frame: &mut Frame) {
    let model = reader.model;
    for el in model.below(definition, "FRAME-LENGTH") {
        let Some(bytes) = model.number(el).filter(|bytes| 8 * bytes < frame.bits) else {
            continue;
        };
        let sticks_out = |mapping: &&Mapping| {
            let variants = mapping.variants.and(model.live(el));
            let end = mapping.bit_offset + reader.network.pdus[mapping.pdu].bits_in(&variants);
            !variants.is_empty() && (end > 8 * bytes || mapping.update_bit >= Some(8 * bytes))
        };
        if let Some(mapping) = frame.mappings.iter().find(sticks_out) {
            let pdu = &reader.network.pdus[mapping.pdu].label.name;
            let message = format!(
                "{pdu} does not fit in the {bytes} bytes of this twin of {}",
                frame.label.name
            );
            model.report(Diagnostic::violation("frame-length", &model.origin(el), message));
            frame.details.has_remains = true;
        }
    }
}

fn read_mapping(reader: &mut Reader, link: &FrameLink, mapping: PathId, frame: &mut Frame) {
    let model = reader.model;
    let mut elements: Vec<El> = model.instances(link.files.narrow(mapping)).collect();
    elements.retain(|&el| model.live(el).intersects(&frame.variants));
    if !reader.network.is_dynamic(frame) {
        elements.retain(|&el| !frame_details::note_if_deleted(reader, link, el, frame));
    }
    let found = Stated::read(elements, |el| PduMapping::read(model, el));
    model.demand_agreement("the PDU mapping", &found);

    for copies in found.chunk_by(|one, other| one.value == other.value) {
        let mapped = &copies[0].value;
        let pdu = pdus::index_of(reader, mapped.pdu);
        let live = VariantSet::union(copies.iter().map(|copy| model.live(copy.el)));
        let variants = live
            .and(&frame.variants)
            .and(&model.in_use(link.files.narrow(mapped.pdu)));
        if variants.is_empty() {
            frame.details.has_remains |= is_only_in_other_variants_files(model, mapped.pdu, copies[0].el);
            continue;
        }

        if mapped.names_byte {
            warn_of_start_position(model, copies[0].el, mapped);
        }

        let same = frame.mappings.iter_mut().find(|known| {
            let is_same_place = known.bit_offset == mapped.bit_offset && known.update_bit == mapped.update_bit;
            known.pdu == pdu && is_same_place && known.big_endian == mapped.big_endian
        });
        match same {
            Some(known) => known.variants.add(&variants),
            None => frame.mappings.push(Mapping {
                bit_offset: mapped.bit_offset,
                pdu,
                update_bit: mapped.update_bit,
                variants,
                big_endian: mapped.big_endian,
            }),
        }
    }
}

/// Whether the user has deleted the PDU from the set of files that has the mapping.
fn is_only_in_other_variants_files(model: &Model, pdu: PathId, mapping: El) -> bool {
    let scope = &model.file_scopes[mapping.file];
    let mut copies = model.index.elements(pdu);
    copies.all(|copy| !model.file_scopes[copy.file].intersects(scope))
}

fn warn_of_start_position(model: &Model, el: El, mapped: &PduMapping) {
    let message = format!(
        "{} is big endian and starts at bit {}, where AUTOSAR has the highest bit of a byte; it is taken to mean {}",
        model.index.name(mapped.pdu),
        mapped.bit_offset,
        mapped.bit_offset + 7
    );
    model.report(Diagnostic::warning("alignment", &model.origin(el), message));
}

/// The frames of the network that have one FLEXRAY-FRAME, and all that refers to it.
#[derive(Default)]
struct Users {
    sharers: Vec<usize>,
    referrers: Vec<Option<usize>>,
}

/// Tells the network which of its frames share a FLEXRAY-FRAME. Each set of files has its own copy of one.
pub fn link_definitions(reader: &mut Reader) {
    let model = reader.model;
    let mut users: FxHashMap<(PathId, &VariantSet), Users> = FxHashMap::default();
    let mut frame_of_triggering = FxHashMap::default();
    for (frame, link) in reader.links.frames.iter().enumerate() {
        let scope = &model.file_scopes[link.triggerings[0].file];
        users.entry((link.definition, scope)).or_default().sharers.push(frame);
        for triggering in &link.triggerings {
            frame_of_triggering.insert(triggering.key(), frame);
        }
    }

    for &reference in &model.index.landmarks.frame_references {
        if reference.node.is("FRAME-REF")
            && let Ok(definition) = model.index.resolve(reference)
            && let Some(users) = users.get_mut(&(definition, &model.file_scopes[reference.file]))
        {
            users
                .referrers
                .push(frame_of_triggering.get(&reference.parent().key()).copied());
        }
    }

    for users in users.values() {
        link_definition(&mut reader.network.frames, &users.sharers, &users.referrers);
    }
}
