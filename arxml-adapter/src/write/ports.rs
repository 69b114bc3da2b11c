//! The ports by which ECUs send and receive frames and PDUs.

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::VariantSet;

use super::draft::Draft;
use super::job::Job;
use super::names::short_name;
use crate::elements::Direction;
use crate::file_sets::Lookup;
use crate::index::{El, PathId};
use crate::model::Model;
use crate::parts::Part;

pub const PORT_LIST: &str = "ECU-COMM-PORT-INSTANCES";

/// An ECU that needs a port for a triggering.
pub struct Need {
    /// Its index in the network.
    pub node: usize,
    pub ecu: PathId,
    /// The one that takes a new port.
    pub connector: PathId,
    /// All that belong to the same controller.
    pub connectors: Vec<PathId>,
    pub direction: Direction,
    pub variants: VariantSet,
}

impl Need {
    pub fn is_met_by(&self, model: &Model, port: Lookup) -> bool {
        if !self.connectors.contains(&model.index.parent(port.path)) {
            return false;
        }
        let fitting = model.instances(port).filter(|&el| self.direction.is_stated_by(el));
        self.variants
            .is_subset(&VariantSet::union(fitting.map(|el| model.live(el))))
    }
}

/// What a new port is for. All twins of a triggering share it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Purpose {
    pub part: usize,
    /// The path of the triggering.
    pub triggering: String,
    pub connector: PathId,
    pub direction: Direction,
}

#[derive(Default)]
pub struct Ports {
    /// The paths of the new ports.
    added: FxHashMap<Purpose, String>,
    /// Ports, by part, that a new triggering element took over from its twins.
    reused: FxHashSet<(usize, PathId)>,
}

impl Ports {
    /// Keeps a port even if all triggering elements that referred to it are removed.
    pub fn reuse(&mut self, part: &Part, port: PathId) {
        self.reused.insert((part.id, port));
    }

    pub fn added(&self, purpose: &Purpose) -> Option<&str> {
        self.added.get(purpose).map(String::as_str)
    }

    /// The name for a new port. Parts that have the same ECU give its port the same name.
    pub fn name(&self, draft: &mut Draft, job: Job, purpose: &Purpose, wish: &str) -> String {
        let scope = job.parts[purpose.part].scope;
        for other in job.parts.iter().filter(|other| other.scope == scope) {
            if let Some(path) = self.added(&Purpose {
                part: other.id,
                ..purpose.clone()
            }) {
                return short_name(path).to_owned();
            }
        }
        draft.names.unique(scope, job.model.index.text(purpose.connector), wish)
    }

    /// Notes the path of a new port.
    pub fn add(&mut self, purpose: Purpose, path: String) {
        self.added.insert(purpose, path);
    }

    /// Removes the ports to which only references remain that are removed, by themselves or with their triggerings.
    /// `references` are all references to such ports.
    pub fn remove_unused<'a>(&self, draft: &mut Draft<'a>, parts: &[Part<'a>], references: &[El<'a>]) {
        for part in parts {
            let mut in_use = FxHashSet::default();
            let mut orphans = Vec::new();
            for reference in part.own(references) {
                let Ok(port) = draft.model.index.resolve(reference) else {
                    continue;
                };
                let triggering = reference.parent().parent();
                if draft.is_removed(triggering) || draft.is_removed(reference) {
                    orphans.push(port);
                } else {
                    in_use.insert(port);
                }
            }

            for port in orphans {
                if !in_use.contains(&port) && !self.reused.contains(&(part.id, port)) {
                    draft.remove_all(part.elements(port));
                }
            }
        }
    }
}
