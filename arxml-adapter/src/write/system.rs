//! The FIBEX-ELEMENTS of each SYSTEM.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::VariantSet;

use super::draft::Draft;
use super::job::Job;
use super::lists;
use crate::elements::reference;
use crate::index::{El, PathId};
use crate::model::Model;
use crate::parts::Part;

const ENTRIES: &str = "FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF";

/// What the SYSTEMs list, with the entries that were added.
#[derive(Default)]
pub struct Systems<'a> {
    /// By part. Each is read when it is first needed.
    listings: FxHashMap<usize, Vec<Listing<'a>>>,
}

/// An element that the SYSTEMs must list.
pub struct Member<'m> {
    pub kind: &'m str,
    pub path: &'m str,
    /// The variants that an entry which is there already must cover. A first entry covers all that no other
    /// SYSTEM switches off, except that a frame's spares the released variants that do not send it.
    pub variants: &'m VariantSet,
}

impl<'a> Systems<'a> {
    /// Lists the element in the part's SYSTEMs that name the cluster, or in all of them if none does.
    pub fn enlist(&mut self, draft: &mut Draft<'a>, job: Job<'a>, part: &Part<'a>, member: Member) {
        let listings = self.listings.entry(part.id).or_insert_with(|| {
            let systems = job.model.index.of_kind("SYSTEM").iter();
            systems
                .filter_map(|&system| Listing::read(job.model, part, system))
                .collect()
        });

        let cluster = &job.before.cluster.label.key;
        let is_cluster_named = listings.iter().any(|listing| listing.listed.contains_key(cluster));
        for listing in listings {
            if !is_cluster_named || listing.listed.contains_key(cluster) {
                listing.add(draft, &member, &job.plan.released);
            }
        }
    }
}

/// One SYSTEM in one part.
struct Listing<'a> {
    /// The element that takes new entries.
    holder: El<'a>,
    /// The variants in which it lists each path.
    listed: FxHashMap<String, VariantSet>,
}

impl<'a> Listing<'a> {
    fn read(model: &Model, part: &Part<'a>, system: PathId) -> Option<Self> {
        let mut listed: FxHashMap<String, VariantSet> = FxHashMap::default();
        for entry in part.elements(system).into_iter().flat_map(|el| el.find_all(ENTRIES)) {
            // Signals are most of the list, and none is ever added.
            if let Ok(path) = model.index.resolve(entry)
                && model.index.kind(path) != "I-SIGNAL"
            {
                let variants = model.conditions.of_entry(entry, &model.file_scopes);
                listed
                    .entry(model.index.text(path).to_owned())
                    .or_default()
                    .add(variants);
            }
        }

        let holder = part.holder(system, "FIBEX-ELEMENTS")?;
        Some(Self { holder, listed })
    }

    fn add(&mut self, draft: &mut Draft<'a>, member: &Member, released: &VariantSet) {
        let context = draft.model.live(self.holder);
        let switched_on = match draft.model.index.get(member.path) {
            Some(path) => draft.model.listing.switched_on(path, context.clone()),
            None => context.clone(),
        };
        let allowed = switched_on.or(&member.variants.and(context));
        let missing = match self.listed.get(member.path) {
            Some(listed) => member.variants.and(context).minus(listed),
            None if member.kind == "FLEXRAY-FRAME" => allowed.minus(&released.minus(member.variants)),
            None => allowed,
        };

        for twin in lists::twins(draft, &missing, context, &[]) {
            let entry =
                reference("FIBEX-ELEMENT-REF", member.kind, member.path).inside(&["FIBEX-ELEMENT-REF-CONDITIONAL"]);
            draft.append(self.holder, "FIBEX-ELEMENTS", entry.with(twin.point));
        }
        self.listed.entry(member.path.to_owned()).or_default().add(&missing);
    }
}

/// Removes the part's elements of these paths, and their entries in its SYSTEMs.
pub fn remove_members<'a>(draft: &mut Draft<'a>, part: &Part<'a>, paths: &FxHashSet<PathId>) {
    for &path in paths {
        draft.remove_all(part.elements(path));
    }
    delist(draft, part, paths, "SYSTEM", ENTRIES);
}

/// Removes the entries for `paths` from the lists at `steps` below every element of `kind`.
pub fn delist<'a>(draft: &mut Draft<'a>, part: &Part<'a>, paths: &FxHashSet<PathId>, kind: &str, steps: &str) {
    if paths.is_empty() {
        return;
    }
    let index = &draft.model.index;
    for owner in index.of_kind(kind).iter().flat_map(|&owner| part.elements(owner)) {
        for reference in owner.find_all(steps) {
            if index.resolve(reference).is_ok_and(|path| paths.contains(&path)) {
                draft.remove(reference.parent());
            }
        }
    }
}
