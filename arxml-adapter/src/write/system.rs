//! The FIBEX-ELEMENTS of each SYSTEM.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::VariantSet;

use super::{Job, Writer, reference};
use crate::index::{El, PathId};

/// The element of a SYSTEM that takes new entries, and the variants in which it lists each path.
pub type Listing<'a> = (El<'a>, FxHashMap<String, VariantSet>);

impl<'a> Writer<'_, 'a> {
    fn listing(&self, part: usize, system: PathId) -> Option<Listing<'a>> {
        let (project, mut listed) = (self.project, FxHashMap::<String, VariantSet>::default());
        for el in self
            .in_part(part, system)
            .into_iter()
            .flat_map(|el| el.find_all("FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF"))
        {
            if let Some(path) = project
                .index
                .resolve(el)
                .ok()
                .filter(|&path| project.index.kind(path) != "I-SIGNAL")
            {
                let variants = project.conditions.of_entry(el, &project.file_scopes);
                listed
                    .entry(project.index.text(path).to_owned())
                    .or_default()
                    .add(variants);
            }
        }
        Some((self.holder(part, system, "FIBEX-ELEMENTS")?, listed))
    }

    /// Makes sure that the part's SYSTEMs that describe the cluster list the element, at least in these variants.
    pub(super) fn enlist(&mut self, part: usize, job: Job, kind: &str, path: &str, variants: &VariantSet) {
        let project = self.project;
        let mut systems = self.listed.remove(&part).unwrap_or_else(|| {
            project
                .index
                .of_kind("SYSTEM")
                .iter()
                .filter_map(|&system| self.listing(part, system))
                .collect()
        });
        let cluster = &job.before.cluster.label.key;
        let is_named = systems.iter().any(|(_, listed)| listed.contains_key(cluster));
        for (system, listed) in systems
            .iter_mut()
            .filter(|(_, listed)| !is_named || listed.contains_key(cluster))
        {
            let context = project.live(*system);
            let missing = listed
                .get(path)
                .map_or(context.clone(), |known| variants.and(context).minus(known));
            for (_, point) in self.twins(&missing, context, &[]) {
                let entry = reference("FIBEX-ELEMENT-REF", kind, path).inside(&["FIBEX-ELEMENT-REF-CONDITIONAL"]);
                self.append(*system, "FIBEX-ELEMENTS", entry.with(point));
            }
            listed.entry(path.to_owned()).or_default().add(&missing);
        }
        self.listed.insert(part, systems);
    }

    /// Removes the entries for `paths` from the lists at `steps` below every element of `kind`.
    pub(super) fn delist(&mut self, part: usize, paths: &FxHashSet<PathId>, kind: &str, steps: &str) {
        let index = &self.project.index;
        let owners: Vec<El> = index
            .of_kind(kind)
            .iter()
            .filter(|_| !paths.is_empty())
            .flat_map(|&owner| self.in_part(part, owner))
            .collect();
        for reference in owners.into_iter().flat_map(|owner| owner.find_all(steps)) {
            if index.resolve(reference).is_ok_and(|path| paths.contains(&path)) {
                self.remove(reference.parent());
            }
        }
    }

    pub(super) fn remove_from_system(&mut self, part: usize, paths: &FxHashSet<PathId>) {
        paths
            .iter()
            .flat_map(|&path| self.in_part(part, path))
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|el| self.remove(el));
        self.delist(part, paths, "SYSTEM", "FIBEX-ELEMENTS/*/FIBEX-ELEMENT-REF");
    }
}
