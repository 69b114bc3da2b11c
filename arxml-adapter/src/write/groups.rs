//! PDU groups. Com starts only the PDUs that are in one, so each new PDU port needs an entry.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use varislot_core::VariantSet;
use varislot_xml_edit::Element;

use super::draft::Draft;
use super::job::Job;
use super::lists;
use super::names::{package_of, parent_path, short_name};
use super::system::{self, Member, Systems};
use crate::elements::{Direction, named, reference};
use crate::index::{El, PathId};
use crate::parts::Part;
use crate::pdu_groups::{self, MEMBERS};

const GROUP: &str = "I-SIGNAL-I-PDU-GROUP";
const MEMBER_LIST: &str = "I-SIGNAL-I-PDUS";

const ECU_LIST: &str = "ASSOCIATED-COM-I-PDU-GROUP-REFS";

/// Whose group it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Owner {
    pub part: usize,
    pub ecu: PathId,
    pub direction: Direction,
}

enum Group<'a> {
    Existing(El<'a>),
    New {
        path: String,
        ecu: El<'a>,
        entries: Vec<Element>,
    },
}

/// The group that takes each owner's new PDUs.
#[derive(Default)]
pub struct Groups<'a> {
    chosen: BTreeMap<Owner, Group<'a>>,
    /// The paths of the PDUs that have joined. One on both channels has two ports, and needs one entry.
    joined: BTreeSet<(Owner, String)>,
}

impl<'a> Groups<'a> {
    /// Puts the PDU with this path in a group of the owner.
    pub fn join(&mut self, draft: &mut Draft<'a>, systems: &mut Systems<'a>, job: Job<'a>, owner: Owner, pdu: &str) {
        if !self.joined.insert((owner, pdu.to_owned())) || is_in_a_group(job, owner, pdu) {
            return;
        }
        let group = match self.chosen.entry(owner) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(free) => match best_group(job, owner).or_else(|| new_group(draft, systems, job, owner)) {
                Some(group) => free.insert(group),
                None => return,
            },
        };

        // Where the PDU has no triggering its entry does no harm, and without a condition it also serves later variants.
        let entry = reference("I-SIGNAL-I-PDU-REF", "I-SIGNAL-I-PDU", pdu).inside(&["I-SIGNAL-I-PDU-REF-CONDITIONAL"]);
        match group {
            Group::Existing(group) => add_entry(draft, *group, pdu, entry),
            Group::New { entries, .. } => entries.push(entry),
        }
    }

    /// Writes the new groups, once all their entries are known.
    pub fn write_new(self, draft: &mut Draft<'a>, parts: &[Part<'a>]) {
        for (owner, group) in self.chosen {
            let Group::New { path, ecu, entries } = group else {
                continue;
            };
            let element = named(GROUP, short_name(&path))
                .with(owner.direction.element())
                .with(Element::list(MEMBER_LIST, entries));
            draft.add_to_package(&parts[owner.part], parent_path(&path), ecu, element);
            draft.append(ecu, ECU_LIST, reference("ASSOCIATED-COM-I-PDU-GROUP-REF", GROUP, &path));
        }
    }
}

/// Takes the PDUs out of all groups of the part.
pub fn remove_members<'a>(draft: &mut Draft<'a>, part: &Part<'a>, pdus: &FxHashSet<PathId>) {
    system::delist(draft, part, pdus, GROUP, MEMBERS);
}

/// Takes the PDU with this path out of the owner's groups, unless another ECU names such a group too.
pub fn leave<'a>(draft: &mut Draft<'a>, job: Job<'a>, owner: Owner, pdu: &str) {
    let model = job.model;
    let others = job.links.ecus.iter().filter(|&&ecu| ecu != owner.ecu);
    let mut shared: Vec<PathId> = Vec::new();
    for &ecu in others {
        shared.extend(pdu_groups::of_ecu(model, ecu, owner.direction).values());
    }
    for &group in pdu_groups::of_ecu(model, owner.ecu, owner.direction).values() {
        let mut references = job.parts[owner.part].own(&model.below(group, MEMBERS));
        references.retain(|reference| reference.node.text() == pdu && !shared.contains(&group));
        draft.remove_all(references.into_iter().map(El::parent).collect());
    }
}

/// Whether the owner's groups have the PDU wherever it exists, as they may for the other channel.
fn is_in_a_group(job: Job, owner: Owner, pdu: &str) -> bool {
    let (model, part) = (job.model, &job.parts[owner.part]);
    let Some(path) = model.index.get(pdu) else {
        return false;
    };
    let mut variants = VariantSet::EMPTY;
    for (&group, running) in pdu_groups::of_ecu(model, owner.ecu, owner.direction).iter() {
        let mut references = part.own(&model.below(group, MEMBERS));
        references.retain(|&reference| model.index.resolve(reference) == Ok(path));
        variants.add(&model.live_any(&references).and(running));
    }
    let needed = part
        .live(owner.ecu)
        .and(&model.in_use(owner.ecu))
        .and(&model.in_use(path));
    !variants.is_empty() && needed.is_subset(&variants)
}

/// Gives the group's entry for the PDU to the variants that lack one.
fn add_entry<'a>(draft: &mut Draft<'a>, group: El<'a>, pdu: &str, entry: Element) {
    let mut references = group.find_all(MEMBERS);
    references.retain(|reference| reference.node.text() == pdu);
    let present: Vec<El> = references.into_iter().map(El::parent).collect();

    let context = draft.model.live(group);
    let missing = context.minus(&draft.model.live_any(&present));
    for twin in lists::twins(draft, &missing, context, &present) {
        draft.add_beside(
            present.last().copied(),
            group,
            MEMBER_LIST,
            entry.clone().with(twin.point),
        );
    }
}

/// The owner's group that has the most PDUs of this cluster. One that has only those of others will not do, nor one
/// that holds groups, is for a special mode, sleeps with a partial network, or is not the owner's in some variant.
fn best_group<'a>(job: Job<'a>, owner: Owner) -> Option<Group<'a>> {
    let cluster_pdus: FxHashSet<PathId> = job.links.pdus.iter().copied().collect();

    let mut best = None;
    let mut most = 0;
    let partial = pdu_groups::of_partial_networks(job.model);
    for (&group, running) in pdu_groups::of_ecu(job.model, owner.ecu, owner.direction).iter() {
        let Some(holder) = job.parts[owner.part].holder(group, MEMBER_LIST) else {
            continue;
        };
        let model = job.model;
        let needed = job.parts[owner.part].live(owner.ecu).and(&model.in_use(owner.ecu));
        let is_in_all_variants = needed.is_subset(&model.live(holder).and(running));
        let is_special = partial.contains(&group) || holder.find("COMMUNICATION-MODE").is_some();
        if is_special || !is_in_all_variants || pdu_groups::has_subgroups(model, group) {
            continue;
        }
        let members = job.model.targets_below(group, MEMBERS);
        let own = members.iter().filter(|member| cluster_pdus.contains(member)).count();
        if (own > 0 || members.is_empty()) && own >= most {
            best = Some(Group::Existing(holder));
            most = own;
        }
    }
    best
}

/// `None` if the part does not have the ECU.
fn new_group<'a>(draft: &mut Draft<'a>, systems: &mut Systems<'a>, job: Job<'a>, owner: Owner) -> Option<Group<'a>> {
    let index = &job.model.index;
    let part = &job.parts[owner.part];
    let ecu = part.holder(owner.ecu, ECU_LIST)?;

    let suffix = match owner.direction {
        Direction::Out => "Tx",
        Direction::In => "Rx",
    };
    let wish = format!("{}_{}_{suffix}", index.name(owner.ecu), job.before.cluster.label.name);
    let package = package_of(index, index.of_kind(GROUP).iter().copied(), "PduGroups");
    let path = draft.names.unique_path(part.scope, &package, &wish);

    let member = Member {
        kind: GROUP,
        path: &path,
        variants: &VariantSet::EMPTY,
    };
    systems.enlist(draft, job, part, member);
    Some(Group::New {
        path,
        ecu,
        entries: Vec::new(),
    })
}
