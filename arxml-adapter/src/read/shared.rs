//! What all clusters of a project have in common.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::elements::LISTENER_NOTE;
use crate::index::{Index, PathId};
use crate::model::Model;
use crate::schema::is_extract;
use crate::strangers::{self, Stranger};

pub struct Shared<'a> {
    /// The PDU that maps each signal.
    pub mapped: FxHashMap<PathId, PathId>,
    pub strangers: Vec<Stranger<'a>>,
    pub has_extracts: bool,
    /// The frame ports that varislot made for an ECU which no PDU of the frame names.
    pub listener_ports: FxHashSet<PathId>,
}

impl<'a> Shared<'a> {
    pub fn read(model: &Model<'a>) -> Self {
        let index = &model.index;
        let (strangers, mapped) = rayon::join(|| strangers::find(index), || pdus_by_signal(index));
        Self {
            mapped,
            strangers,
            listener_ports: model.noted("FRAME-PORT", LISTENER_NOTE),
            has_extracts: index.elements_of_kind("SYSTEM").any(|system| is_extract(system.node)),
        }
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
