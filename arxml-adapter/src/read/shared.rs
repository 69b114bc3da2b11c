//! What all clusters of a project have in common.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::elements::LISTENER_NOTE;
use crate::index::{Index, PathId};
use crate::model::Model;
use crate::schema::is_extract;
use crate::strangers::{self, Stranger};

pub struct Shared<'a> {
    pub has_extracts: bool,
    /// The frame ports that varislot made for an ECU which no PDU of the frame names.
    pub listener_ports: FxHashSet<PathId>,
    /// The PDU that maps each signal.
    pub mapped: FxHashMap<PathId, PathId>,
    strangers: OnceLock<Vec<Stranger<'a>>>,
}

impl<'a> Shared<'a> {
    pub fn read(model: &Model<'a>) -> Self {
        let index = &model.index;
        let listener_ports = || model.noted("FRAME-PORT", LISTENER_NOTE);
        let (mapped, listener_ports) = rayon::join(|| pdus_by_signal(index), listener_ports);
        Self {
            has_extracts: index.elements_of_kind("SYSTEM").any(|system| is_extract(system.node)),
            listener_ports,
            mapped,
            strangers: OnceLock::new(),
        }
    }

    /// They are looked for once. Reading needs them last, so another thread can do that meanwhile.
    pub fn strangers(&self, index: &Index<'a>) -> &[Stranger<'a>] {
        self.strangers.get_or_init(|| strangers::find(index))
    }
}

fn pdus_by_signal(index: &Index) -> FxHashMap<PathId, PathId> {
    let mut pdus = FxHashMap::default();
    for mapping in index.elements_of_kind("I-SIGNAL-TO-I-PDU-MAPPING") {
        if let Some(reference) = mapping.find("I-SIGNAL-REF")
            && let Ok(signal) = index.resolve(reference)
        {
            pdus.insert(signal, index.parent(index.path(mapping)));
        }
    }
    pdus
}
