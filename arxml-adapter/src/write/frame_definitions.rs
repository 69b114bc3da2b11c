//! A FLEXRAY-FRAME with its PDU mappings.

use varislot_core::{Frame, Mapping, Namespace, VariantSet};
use varislot_xml_edit::Element;

use super::draft::Draft;
use super::job::{Job, WrittenPdus};
use super::lists::{self, Change, Wanted};
use super::names::{parent_path, short_name};
use super::output::Output;
use super::parts::Part;
use super::system::Member;
use crate::elements::{self, named, reference};
use crate::index::{El, PathId};
use crate::mappings::PduMapping;
use crate::model::Model;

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
    let mut old_mappings = OldMappings::read(job.model, known, &relevant);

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

    if let Some(path) = known
        && let Some(holder) = part.holder(path, MAPPING_LIST)
    {
        let change = Change::replacing(part.own(&old_mappings.all), wanted);
        lists::sync(draft, holder, MAPPING_LIST, change, &relevant);
        set_length(draft, part, path, frame.bits);
    } else {
        add_frame(draft, job, part, named, wanted);
    }
}

/// The mapping elements that a frame has in all files.
struct OldMappings<'a> {
    model: &'a Model<'a>,
    /// Those of the variants that may change.
    all: Vec<El<'a>>,
    /// Those that a wanted mapping has taken.
    taken: Vec<El<'a>>,
    names: Namespace,
}

impl<'a> OldMappings<'a> {
    fn read(model: &'a Model<'a>, frame: Option<PathId>, relevant: &VariantSet) -> Self {
        let mut all = Vec::new();
        let mut names = Vec::new();
        if let Some(frame) = frame {
            all = model.below(frame, "PDU-TO-FRAME-MAPPINGS/*");
            all.retain(|&el| model.live(el).intersects(relevant));
            for el in model.index.elements(frame) {
                names.extend(el.node.find_all("PDU-TO-FRAME-MAPPINGS/*/SHORT-NAME"));
            }
        }
        Self {
            model,
            all,
            taken: Vec::new(),
            names: Namespace::new(names.into_iter().map(|name| name.text())),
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

    /// The name of the elements that were taken for a mapping, or a new one if there are none.
    fn name(&mut self, taken: &[El], wish: &str) -> String {
        let index = &self.model.index;
        match taken.first() {
            Some(&el) => index.name(index.path(el)).to_owned(),
            None => self.names.unique(wish),
        }
    }
}

/// The element name and path of a mapping's PDU, which may be new.
fn pdu_member<'m>(job: Job<'m>, part: &Part, pdus: &'m WrittenPdus, mapping: &'m Mapping) -> Member<'m> {
    let index = &job.model.index;
    let variants = &mapping.variants;
    match job.links.pdus.get(mapping.pdu) {
        Some(&pdu) => Member {
            kind: index.kind(pdu),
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

fn set_length<'a>(draft: &mut Draft<'a>, part: &Part<'a>, frame: PathId, bits: u32) {
    for el in part.elements(frame) {
        if let Some(length) = el.find("FRAME-LENGTH") {
            draft.set_number(length, bits / 8);
        }
    }
}

/// A part that lacks the frame's channel gets no frame.
fn add_frame<'a>(draft: &mut Draft<'a>, job: Job<'a>, part: &Part<'a>, new: &NamedFrame, mappings: Vec<Wanted>) {
    let channel = job.links.channel(new.frame.channel);
    let Some(near) = channel.and_then(|channel| part.holder(channel, "FRAME-TRIGGERINGS")) else {
        return;
    };
    let element = named("FLEXRAY-FRAME", short_name(&new.path))
        .with(Element::text("FRAME-LENGTH", new.frame.bits / 8))
        .with(lists::new_list(draft, MAPPING_LIST, mappings, &part.variants));
    draft.add_to_package(part, parent_path(&new.path), near, element);
}
