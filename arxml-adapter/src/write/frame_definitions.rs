//! A FLEXRAY-FRAME with its PDU mappings.

use varislot_core::plan::framing::bits_needed;
use varislot_core::{Frame, Mapping, Namespace, VariantSet};
use varislot_xml_edit::{Element, ValueReader};

use super::draft::Draft;
use super::job::{Job, WrittenPdus};
use super::lists::{self, Change, Wanted};
use super::names::{parent_path, short_name};
use super::output::Output;
use super::system::Member;
use crate::elements::{self, named, reference};
use crate::index::{El, PathId};
use crate::mappings::PduMapping;
use crate::model::Model;
use crate::parts::Part;

const MAPPING_LIST: &str = "PDU-TO-FRAME-MAPPINGS";
const UPDATE_BIT: &str = "UPDATE-INDICATION-BIT-POSITION";

/// A wanted frame with the names that it has in all parts.
pub struct NamedFrame<'a> {
    pub frame: &'a Frame,
    /// The frame whose place it takes.
    pub old: Option<&'a Frame>,
    /// The path of the FLEXRAY-FRAME.
    pub path: String,
    /// The name of its triggering.
    pub triggering: String,
    /// The byte order of new mappings.
    pub big_endian: bool,
}

/// Writes the frame in one part, which shows the `visible` mappings.
pub fn write<'a>(
    output: &mut Output<'a>,
    job: Job<'a>,
    part: &Part<'a>,
    pdus: &WrittenPdus,
    named: &NamedFrame,
    visible: &[&Mapping],
) {
    let Output { draft, systems, .. } = output;
    let frame = named.frame;
    let known = job.model.index.get(&named.path);
    let relevant = match named.old {
        Some(old) => old.variants.or(&frame.variants),
        None => frame.variants.clone(),
    };
    let mut old_mappings = OldMappings::read(job.model, part, known, &relevant);

    let mut wanted = Vec::new();
    for mapping in &frame.mappings {
        // Names are chosen from all of the frame's mappings and all files, so that every extract gets the same.
        let pdu = pdu_member(job, part, pdus, mapping);
        let same = old_mappings.take(frame, mapping, pdu.path);
        let wish = match frame.details.mapping_name(mapping.pdu, &mapping.variants) {
            Some(name) => name.to_owned(),
            None => job.patterns.mapping.replace("{name}", short_name(pdu.path)),
        };
        let name = old_mappings.name(&same, &wish);
        if !visible.contains(&mapping) {
            continue;
        }

        let existing = part.own(&same);
        for &el in &existing {
            move_mapping(draft, el, mapping);
        }
        let new = Mapping {
            big_endian: named.big_endian,
            ..mapping.clone()
        };
        wanted.push(Wanted {
            variants: mapping.variants.clone(),
            element: elements::pdu_mapping(&name, reference("PDU-REF", pdu.kind, pdu.path), &new),
            existing,
        });
        systems.enlist(draft, job, part, pdu);
    }

    let member = Member {
        kind: "FLEXRAY-FRAME",
        path: &named.path,
        variants: &frame.variants,
    };
    systems.enlist(draft, job, part, member);

    let holders = known.map_or(Vec::new(), |path| part.holders(path, MAPPING_LIST));
    if holders.is_empty() {
        add_frame(draft, job, part, named, wanted);
        return;
    }
    add_twins(draft, &holders, named, &wanted);
    set_lengths(draft, job, &holders, frame);
    let change = Change::replacing(part.own(&old_mappings.all), wanted);
    lists::sync(draft, &holders, MAPPING_LIST, change, &relevant);
}

/// The mapping elements that a frame has in all files of a scope.
struct OldMappings<'a> {
    model: &'a Model<'a>,
    /// Those of the variants that may change.
    all: Vec<El<'a>>,
    /// Those that a wanted mapping has taken.
    taken: Vec<El<'a>>,
    names: Namespace,
}

impl<'a> OldMappings<'a> {
    fn read(model: &'a Model<'a>, part: &Part, frame: Option<PathId>, relevant: &VariantSet) -> Self {
        let mut all = Vec::new();
        let mut names = Vec::new();
        if let Some(frame) = frame {
            all = model.below(part.file_set.narrow(frame), "PDU-TO-FRAME-MAPPINGS/*");
            all.retain(|&el| model.live(el).intersects(relevant));
            names.extend(model.index.names_in(frame));
        }
        Self {
            model,
            all,
            taken: Vec::new(),
            names: Namespace::new(names),
        }
    }

    /// The elements that can become the wanted mapping of the PDU with this path.
    fn take(&mut self, frame: &Frame, wanted: &Mapping, pdu: &str) -> Vec<El<'a>> {
        let mut same = Vec::new();
        for &el in &self.all {
            // One for a deleted PDU cannot be read, and goes with the other unwanted ones.
            let (Some(old), _faults) = self.model.deferring(|| PduMapping::read(self.model, el)) else {
                continue;
            };
            if self.model.index.text(old.pdu) != pdu || self.taken.contains(&el) {
                continue;
            }

            // An element may move only if all of its variants move with it.
            let live = self.model.live(el).and(&frame.variants);
            let is_in_place = old.bit_offset == wanted.bit_offset && old.update_bit == wanted.update_bit;
            if live.intersects(&wanted.variants) && (is_in_place || live.is_subset(&wanted.variants)) {
                same.push(el);
            }
        }
        self.taken.extend(&same);
        same
    }

    /// The name of the elements that were taken for a mapping, unless a twin of the frame has it for another.
    fn name(&mut self, taken: &[El<'a>], wish: &str) -> String {
        let index = &self.model.index;
        let is_rival = |own: El, other: &El<'a>| {
            let is_in_twin = self.model.live(other.parent()) != self.model.live(own.parent());
            index.path(*other) == index.path(own) && is_in_twin && !taken.contains(other)
        };
        match taken.first() {
            Some(&el) if !self.all.iter().any(|other| is_rival(el, other)) => index.name(index.path(el)).to_owned(),
            _ => self.names.unique(wish),
        }
    }
}

/// The element name and path of a mapping's PDU, which may be new.
fn pdu_member<'m>(job: Job<'m>, part: &Part, pdus: &'m WrittenPdus, mapping: &'m Mapping) -> Member<'m> {
    let index = &job.model.index;
    let variants = &mapping.variants;
    match job.links.pdus.get(mapping.pdu) {
        Some(&pdu) => Member {
            kind: kind_in(job.model, part, pdu, variants),
            path: index.text(pdu),
            variants,
        },
        None => Member {
            kind: "I-SIGNAL-I-PDU",
            path: pdus.paths.get(&(part.scope, mapping.pdu)).map_or("", String::as_str),
            variants,
        },
    }
}

/// Variants may differ in the kind of a PDU.
fn kind_in<'m>(model: &Model<'m>, part: &Part, pdu: PathId, variants: &VariantSet) -> &'m str {
    let mut elements = model.elements(part.file_set.narrow(pdu));
    let own = elements.find(|&el| model.live(el).intersects(variants));
    own.map_or(model.index.kind(pdu), |el| el.node.name())
}

/// Gives a mapping element the wanted position and update bit. It keeps its byte order.
fn move_mapping<'a>(draft: &mut Draft<'a>, el: El<'a>, wanted: &Mapping) {
    let Some(old) = PduMapping::read(draft.model, el) else {
        return;
    };
    let editor = draft.editor(el);

    if old.bit_offset != wanted.bit_offset {
        let moved = Mapping {
            big_endian: old.big_endian,
            ..wanted.clone()
        };
        editor.set_child(el.node, "START-POSITION", elements::start_position(&moved));
    }

    if old.update_bit != wanted.update_bit {
        if let Some(bit) = wanted.update_bit {
            editor.set_child(el.node, UPDATE_BIT, bit);
        } else if let Some(bit) = el.node.child(UPDATE_BIT) {
            editor.remove(bit);
        }
    }
}

/// Twins may differ in length, so each changes only as far as its own variants need.
fn set_lengths<'a>(draft: &mut Draft<'a>, job: Job, elements: &[El<'a>], frame: &Frame) {
    for length in elements.iter().filter_map(|el| el.find("FRAME-LENGTH")) {
        let mappings = frame.within(job.model.live(length)).mappings;
        let needed = mappings.iter().map(|mapping| bits_needed(&job.plan.network, mapping));
        let present = job.model.number(length).map_or(frame.bits, |bytes| 8 * bytes);
        draft.set_number(length, needed.fold(present, u32::max).min(frame.bits) / 8);
    }
}

/// A frame that is itself under conditions gets twins for the variants that are new to it.
fn add_twins<'a>(draft: &mut Draft<'a>, existing: &[El<'a>], new: &NamedFrame, mappings: &[Wanted]) {
    let model = draft.model;
    let Some(&last) = existing.last() else { return };
    let context = model.live(last.parent());
    let missing = new.frame.variants.and(context).minus(&model.live_any(existing));
    for twin in lists::twins(draft, &missing, context, existing) {
        let list = lists::new_list(draft, MAPPING_LIST, mappings.to_vec(), &twin.variants);
        let element = frame_element(new, twin.point, list);
        draft.editor(last).insert_after(last.node, element);
    }
}

fn frame_element(new: &NamedFrame, point: Option<Element>, mappings: Option<Element>) -> Element {
    named("FLEXRAY-FRAME", short_name(&new.path))
        .with(point)
        .with(Element::text("FRAME-LENGTH", new.frame.bits / 8))
        .with(mappings)
}

/// A part that lacks the frame's channel gets no frame.
fn add_frame<'a>(draft: &mut Draft<'a>, job: Job<'a>, part: &Part<'a>, new: &NamedFrame, mappings: Vec<Wanted>) {
    let channel = job.links.channel(new.frame.channel);
    let Some(near) = channel.and_then(|channel| part.holder(channel, "FRAME-TRIGGERINGS")) else {
        return;
    };
    let list = lists::new_list(draft, MAPPING_LIST, mappings, &part.variants);
    draft.add_to_package(part, parent_path(&new.path), near, frame_element(new, None, list));
}
