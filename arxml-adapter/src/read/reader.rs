//! One cluster's network while it is being read.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Diagnostic, Label, NamePatterns, Network, VariantSet};

use super::contents::Content;
use super::shared::Shared;
use super::signal_traffic::SignalTraffic;
use super::wrapping::Carried;
use crate::index::PathId;
use crate::links::Links;
use crate::model::Model;

pub struct Reader<'p, 'a> {
    pub model: &'p Model<'a>,
    pub shared: &'p Shared<'a>,
    pub patterns: &'p NamePatterns,
    pub network: Network,
    pub links: Links<'a>,

    /// The ECUs whose connector a channel lists, each with that channel.
    pub listed: FxHashSet<(usize, Channel)>,
    /// The index in the network of each PDU and signal.
    pub ids: FxHashMap<PathId, usize>,
    /// The contents of PDUs that are yet to be added, with what is wrong in them.
    pub read_ahead: FxHashMap<PathId, (Vec<Content>, Vec<Diagnostic>)>,
    /// What is wrong with each PDU. It only matters for those in the static segment.
    pub pdu_faults: Vec<Vec<Diagnostic>>,
    /// What travels inside each PDU.
    pub carried: Vec<Carried>,
    /// By the indices of a wrapper and of a PDU in it at any depth, the variants in which it is there.
    pub wrapped_in: BTreeMap<[usize; 2], VariantSet>,
    /// PDUs that travel inside others.
    pub nested: FxHashSet<PathId>,
    pub signal_traffic: SignalTraffic,
}

impl<'p, 'a> Reader<'p, 'a> {
    pub fn new(model: &'p Model<'a>, shared: &'p Shared<'a>, patterns: &'p NamePatterns, network: Network) -> Self {
        Self {
            patterns,
            model,
            shared,
            network,
            links: Links::default(),

            listed: FxHashSet::default(),
            ids: FxHashMap::default(),
            read_ahead: FxHashMap::default(),
            pdu_faults: Vec::new(),
            carried: Vec::new(),
            wrapped_in: BTreeMap::new(),
            nested: FxHashSet::default(),
            signal_traffic: SignalTraffic::default(),
        }
    }

    pub fn known_pdu(&self, path: PathId) -> Option<usize> {
        self.known_among(&self.links.pdus, path)
    }

    /// The PDUs that have this one in them at any depth, each with the variants in which it does.
    pub fn wrappers_of(&self, pdu: usize) -> impl Iterator<Item = (usize, &VariantSet)> {
        let own = self.wrapped_in.iter().filter(move |([_, inner], _)| *inner == pdu);
        own.map(|([outer, _], variants)| (*outer, variants))
    }

    pub fn known_signal(&self, path: PathId) -> Option<usize> {
        self.known_among(&self.links.signals, path)
    }

    /// A faulty reference can lead to an element of another kind, whose index means nothing in this list.
    fn known_among(&self, list: &[PathId], path: PathId) -> Option<usize> {
        self.ids
            .get(&path)
            .copied()
            .filter(|&index| list.get(index) == Some(&path))
    }

    pub fn warn(&self, label: &Label, code: &'static str, message: String) {
        self.model.report(Diagnostic::warning(code, &label.origin, message));
    }
}
