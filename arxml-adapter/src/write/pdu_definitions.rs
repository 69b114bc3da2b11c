//! An I-SIGNAL-I-PDU with its signal mappings.

use rustc_hash::FxHashSet;
use varislot_core::{Namespace, Pdu, PduKind, PerVariant, VariantSet};
use varislot_xml_edit::{Element, ValueReader};

use super::job::Job;
use super::lists::{self, Change, Wanted};
use super::names::{parent_path, short_name};
use super::output::Output;
use super::system::Member;
use crate::elements::{self, Place, named};
use crate::index::{El, PathId};
use crate::model::Model;
use crate::parts::Part;

const MAPPING_LIST: &str = "I-SIGNAL-TO-PDU-MAPPINGS";

/// A signal at its place, or a signal group, which has none.
#[derive(Clone, Copy, PartialEq)]
pub struct Content {
    pub path: PathId,
    pub place: Option<Place>,
}

/// A PDU as it should be in one part.
pub struct NamedPdu<'p> {
    /// Its index in the plan's network.
    pub index: usize,
    pub pdu: &'p Pdu,
    pub path: String,
    /// What varislot has put in it, and how much of that the part shows.
    pub contents: &'p PerVariant<Content>,
    pub visible: PerVariant<Content>,
    /// All signals and groups that varislot places on the cluster. What refers to others is left alone.
    pub placed: &'p FxHashSet<PathId>,
}

/// An existing mapping of something that varislot places.
struct OldMapping<'a> {
    el: El<'a>,
    target: PathId,
    start: Option<u32>,
}

impl<'a> OldMapping<'a> {
    fn read(model: &Model, el: El<'a>, placed: &FxHashSet<PathId>) -> Option<Self> {
        let target = model
            .optional_target(el, "I-SIGNAL-REF")
            .or_else(|| model.optional_target(el, "I-SIGNAL-GROUP-REF"))?;
        if !placed.contains(&target) {
            return None;
        }
        Some(Self {
            el,
            target,
            start: model.optional_number(el, "START-POSITION"),
        })
    }

    fn maps(&self, content: &Content) -> bool {
        self.target == content.path && content.place.is_none_or(|place| self.start == Some(place.start))
    }
}

pub fn write<'a>(output: &mut Output<'a>, job: Job<'a>, part: &Part<'a>, named: &NamedPdu) {
    let model = job.model;
    let known = model.index.get(&named.path);
    let elements = match known {
        Some(path) => model.below(path, "I-SIGNAL-TO-PDU-MAPPINGS/*"),
        None => Vec::new(),
    };
    let names = Namespace::new(elements.iter().map(|&el| model.index.name(model.index.path(el))));
    let old: Vec<OldMapping> = elements
        .into_iter()
        .filter_map(|el| OldMapping::read(model, el, named.placed))
        .collect();

    let wanted = wanted_mappings(job, part, named, &old, names);
    match known.and_then(|path| part.holder(path, MAPPING_LIST)) {
        Some(holder) => {
            let present: Vec<El> = old.iter().map(|mapping| mapping.el).collect();
            let change = Change::replacing(part.own(&present), wanted);
            lists::sync(&mut output.draft, &[holder], MAPPING_LIST, change, &part.variants);
        }
        None => add_pdu(output, job, part, named, wanted),
    }
}

/// Names are chosen from all contents and all files, so that every extract gets the same.
fn wanted_mappings<'a>(
    job: Job<'a>,
    part: &Part<'a>,
    named: &NamedPdu,
    old: &[OldMapping<'a>],
    mut names: Namespace,
) -> Vec<Wanted<'a>> {
    let index = &job.model.index;
    let mut wanted = Vec::new();
    for content in named.contents.values() {
        let same: Vec<El> = old.iter().filter(|old| old.maps(content)).map(|old| old.el).collect();
        let name = match same.first() {
            Some(&el) => index.name(index.path(el)).to_owned(),
            None => names.unique(&job.patterns.mapping.replace("{name}", index.name(content.path))),
        };

        let target = index.text(content.path);
        let element = match content.place {
            Some(place) => elements::signal_mapping(&name, guest_note(named.pdu), target, place),
            None => elements::signal_group_mapping(&name, target),
        };
        wanted.push(Wanted {
            variants: named.visible.of(content),
            element,
            existing: part.own(&same),
        });
    }
    wanted
}

/// Marks a signal in a user's PDU as one that varislot still answers for.
fn guest_note(pdu: &Pdu) -> Option<Element> {
    if pdu.kind == PduKind::Packed {
        return None;
    }
    elements::notes([elements::note("guest", "true")])
}

/// A part that has none of the cluster's channels gets no PDU.
fn add_pdu<'a>(output: &mut Output<'a>, job: Job<'a>, part: &Part<'a>, new: &NamedPdu, mappings: Vec<Wanted>) {
    let Some(near) = job.first_channel(part) else {
        return;
    };
    let draft = &mut output.draft;
    let length = if job.is_first_release(part) {
        new.pdu.bits
    } else {
        new.pdu.bits / 8
    };

    let element = named("I-SIGNAL-I-PDU", short_name(&new.path))
        .with(pdu_notes(job, new.pdu))
        .with(Element::text("LENGTH", length))
        .with(declared_period(job, new).map(elements::cyclic_timing))
        .with(lists::new_list(draft, MAPPING_LIST, mappings, &part.variants))
        .with(Element::text("UNUSED-BIT-PATTERN", 0));
    draft.add_to_package(part, parent_path(&new.path), near, element);

    let member = Member {
        kind: "I-SIGNAL-I-PDU",
        path: &new.path,
        variants: &VariantSet::EMPTY,
    };
    output.systems.enlist(draft, job, part, member);
}

fn pdu_notes(job: Job, pdu: &Pdu) -> Option<Element> {
    let mut notes = Vec::new();
    if pdu.kind == PduKind::Packed {
        notes.push(elements::note("packed", "true"));
    }
    for variant in pdu.older.iter() {
        notes.push(elements::note("released", &job.before.variants[variant]));
    }
    elements::notes(notes)
}

/// The user's PDU gets no timing in a receiver's extract, where a copy could disagree with the original.
fn declared_period(job: Job, named: &NamedPdu) -> Option<u64> {
    let is_copy = job.model.index.get(&named.path).is_some();
    if is_copy && named.pdu.kind != PduKind::Packed {
        return None;
    }
    named.pdu.timing.period_ns
}
