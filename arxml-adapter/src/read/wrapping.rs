//! The walk through the PDUs that travel inside a secured, container or multiplexed PDU.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use varislot_core::Diagnostic;
use varislot_xml_edit::ValueReader;

use crate::index::PathId;
use crate::model::Model;

/// How deep PDUs may be packed into each other.
const MAX_DEPTH: usize = 8;
/// Down to this depth a PDU is a layer of each wrapper that has it. Below, it is only one of the first, so that PDUs
/// which contain each other cost no more than others.
const REPEATED_DEPTH: usize = 2;

/// All PDUs inside one, at any depth, each with the triggerings by which its wrappers name it.
pub type Carried = BTreeMap<PathId, Vec<PathId>>;

#[derive(Default)]
pub struct Nest {
    /// The PDUs whose timing and signals count as the outer one's. It is itself the first.
    pub layers: Vec<Layer>,
    pub carried: Carried,
}

pub struct Layer {
    pub path: PathId,
    /// Where it starts in the outer PDU, if that is fixed.
    pub offset: Option<u32>,
    /// What is wrong with the way in which it names them.
    pub faults: Vec<Diagnostic>,
}

/// `nested` has the PDUs that earlier walks have met inside others, and gets those that this one meets.
pub fn walk(model: &Model, outer: PathId, nested: &mut FxHashSet<PathId>) -> Nest {
    let mut walk = Walk {
        model,
        nested,
        nest: Nest::default(),
        depths: BTreeMap::new(),
    };
    walk.enter(Visit {
        path: outer,
        depth: 0,
        offset: Some(0),
        is_layer: true,
        is_carried: true,
    });
    walk.nest.carried.remove(&outer);
    walk.nest
}

struct Walk<'w, 'a> {
    model: &'w Model<'a>,
    nested: &'w mut FxHashSet<PathId>,
    nest: Nest,
    /// The least depth at which each carried PDU was met.
    depths: BTreeMap<PathId, usize>,
}

struct Visit {
    path: PathId,
    depth: usize,
    offset: Option<u32>,
    is_layer: bool,
    /// Whether it travels in the outer PDU, and what it carries is still to be noted.
    is_carried: bool,
}

impl Walk<'_, '_> {
    fn enter(&mut self, visit: Visit) {
        let model = self.model;
        let (wrapping, faults) = model.deferring(|| Wrapping::read(model, visit.path));
        if visit.is_layer {
            self.nest.layers.push(Layer {
                path: visit.path,
                offset: visit.offset,
                faults,
            });
        }

        if let Some(wrapping) = wrapping {
            for inner in wrapping.inner {
                self.descend(&visit, wrapping.form, inner);
            }
        }
    }

    fn descend(&mut self, wrapper: &Visit, form: Form, inner: Inner) {
        let depth = wrapper.depth + 1;
        let is_apart = form == Form::Apart;

        let mut is_layer = wrapper.is_layer;
        if is_layer && !is_apart {
            let is_first_meeting = self.nested.insert(inner.pdu);
            is_layer = is_first_meeting || depth <= REPEATED_DEPTH;
        }
        if depth > MAX_DEPTH {
            return;
        }

        let mut is_carried = wrapper.is_carried && !is_apart;
        if is_carried {
            is_carried = self.carry(&inner, depth);
        }

        if is_layer || is_carried {
            let offset = match form {
                Form::Fixed { header_bits } => wrapper.offset.map(|offset| offset + header_bits),
                Form::Apart | Form::Varying => None,
            };
            self.enter(Visit {
                path: inner.pdu,
                depth,
                offset,
                is_layer,
                is_carried,
            });
        }
    }

    /// Notes a carried PDU. Returns whether it was not met this near the top before, so that more may lie within reach.
    fn carry(&mut self, inner: &Inner, depth: usize) -> bool {
        self.nest.carried.entry(inner.pdu).or_default().extend(inner.triggering);
        let least = self.depths.entry(inner.pdu).or_insert(usize::MAX);
        let is_nearer = depth < *least;
        *least = depth.min(*least);
        is_nearer
    }
}

/// What one PDU says about those directly inside it.
struct Wrapping {
    form: Form,
    inner: Vec<Inner>,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// A secured PDU, whose payload follows its header.
    Fixed { header_bits: u32 },
    /// A secured PDU that has only the authentication. Its payload is sent by itself.
    Apart,
    /// A container or a multiplexed PDU.
    Varying,
}

struct Inner {
    pdu: PathId,
    /// The triggering by which it is named, if it is.
    triggering: Option<PathId>,
}

impl Wrapping {
    /// `None` for a PDU that wraps nothing.
    fn read(model: &Model, path: PathId) -> Option<Self> {
        match model.index.kind(path) {
            "SECURED-I-PDU" => Some(Self::secured(model, path)),
            "CONTAINER-I-PDU" => Some(Self::container(model, path)),
            "MULTIPLEXED-I-PDU" => Some(Self::multiplexed(model, path)),
            _ => None,
        }
    }

    fn secured(model: &Model, path: PathId) -> Self {
        let references = model.below(path, "PAYLOAD-REF");
        let triggerings = references.into_iter().filter_map(|el| model.target(el)).collect();
        let is_apart = model
            .instances(path)
            .any(|el| model.flag(el, "USE-AS-CRYPTOGRAPHIC-I-PDU"));
        let header_bits = header_bits(model, path);
        Self {
            form: if is_apart {
                Form::Apart
            } else {
                Form::Fixed { header_bits }
            },
            inner: triggered_pdus(model, triggerings),
        }
    }

    fn container(model: &Model, path: PathId) -> Self {
        Self {
            form: Form::Varying,
            inner: triggered_pdus(model, contained_triggerings(model, path)),
        }
    }

    fn multiplexed(model: &Model, path: PathId) -> Self {
        let mut parts = model.targets_below(path, "STATIC-PARTS/*/I-PDU-REF");
        parts.extend(model.targets_below(path, "DYNAMIC-PARTS/*/DYNAMIC-PART-ALTERNATIVES/*/I-PDU-REF"));
        Self {
            form: Form::Varying,
            inner: parts.into_iter().map(|pdu| Inner { pdu, triggering: None }).collect(),
        }
    }
}

pub fn contained_triggerings(model: &Model, container: PathId) -> Vec<PathId> {
    let ways = [
        "CONTAINED-PDU-TRIGGERING-REFS/*",
        "CONTAINED-I-PDU-TRIGGERING-PROPSS/*/CONTAINED-PDU-TRIGGERING-REF",
    ];
    let mut triggerings: Vec<PathId> = ways
        .iter()
        .flat_map(|steps| model.targets_below(container, steps))
        .collect();
    triggerings.dedup();
    triggerings
}

fn header_bits(model: &Model, secured: PathId) -> u32 {
    let headers = model.below(secured, "USE-SECURED-PDU-HEADER");
    match headers.first().map(|header| header.node.text()) {
        Some(text) if text.ends_with("08-BIT") => 8,
        Some(text) if text.ends_with("16-BIT") => 16,
        Some(text) if text.ends_with("32-BIT") => 32,
        _ => 0,
    }
}

fn triggered_pdus(model: &Model, triggerings: Vec<PathId>) -> Vec<Inner> {
    let mut inner = Vec::new();
    for triggering in triggerings {
        for pdu in model.targets_below(triggering, "I-PDU-REF") {
            inner.push(Inner {
                pdu,
                triggering: Some(triggering),
            });
        }
    }
    inner
}
