//! The walk through the PDUs that travel inside a secured, container or multiplexed PDU.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use varislot_core::{Diagnostic, PerVariant, VariantSet};
use varislot_xml_edit::ValueReader;

use crate::index::{El, PathId};
use crate::model::Model;

/// How deep PDUs may be packed into each other.
const MAX_DEPTH: usize = 8;
/// Down to this depth a PDU is a layer of each wrapper that has it. Below, it is only one of the first, so that PDUs
/// which contain each other cost no more than others.
const REPEATED_DEPTH: usize = 2;

/// The ways from a container to the triggerings of its PDUs.
const CONTAINED: [&str; 2] = [
    "CONTAINED-PDU-TRIGGERING-REFS/*",
    "CONTAINED-I-PDU-TRIGGERING-PROPSS/*/CONTAINED-PDU-TRIGGERING-REF",
];
/// The ways from a multiplexed PDU to its parts.
const PARTS: [&str; 2] = [
    "STATIC-PARTS/*/I-PDU-REF",
    "DYNAMIC-PARTS/*/DYNAMIC-PART-ALTERNATIVES/*/I-PDU-REF",
];

/// All PDUs inside one, at any depth.
pub type Carried = BTreeMap<PathId, Carriage>;

#[derive(Default)]
pub struct Carriage {
    /// The triggerings by which its wrappers name the PDU.
    pub triggerings: Vec<PathId>,
    /// The variants in which they do.
    pub variants: VariantSet,
}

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
    /// The variants in which it belongs to the outer PDU.
    pub variants: VariantSet,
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
        variants: VariantSet::all(model.variants.names.len()),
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
    variants: VariantSet,
    is_layer: bool,
    /// Whether it travels in the outer PDU, and what it carries is still to be noted.
    is_carried: bool,
}

impl Walk<'_, '_> {
    fn enter(&mut self, visit: Visit) {
        let model = self.model;
        let (inners, faults) = model.deferring(|| directly_inside(model, visit.path));
        if visit.is_layer {
            self.nest.layers.push(Layer {
                path: visit.path,
                offset: visit.offset,
                variants: visit.variants.clone(),
                faults,
            });
        }

        for inner in inners {
            self.descend(&visit, inner);
        }
    }

    fn descend(&mut self, wrapper: &Visit, inner: Inner) {
        let depth = wrapper.depth + 1;
        let variants = wrapper.variants.and(&inner.variants);
        let is_apart = inner.form == Form::Apart;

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
            is_carried = self.carry(&inner, depth, &variants);
        }

        if is_layer || is_carried {
            let offset = match inner.form {
                Form::Fixed { header_bits } => wrapper.offset.map(|offset| offset + header_bits),
                Form::Apart | Form::Varying => None,
            };
            self.enter(Visit {
                path: inner.pdu,
                depth,
                offset,
                variants,
                is_layer,
                is_carried,
            });
        }
    }

    /// Notes a carried PDU. Returns whether it is new to a variant or nearer the top, so that more may lie within reach.
    fn carry(&mut self, inner: &Inner, depth: usize, variants: &VariantSet) -> bool {
        let carriage = self.nest.carried.entry(inner.pdu).or_default();
        let is_new = !variants.is_subset(&carriage.variants);
        carriage.triggerings.extend(inner.triggering);
        carriage.variants.add(variants);

        let least = self.depths.entry(inner.pdu).or_insert(usize::MAX);
        let is_nearer = depth < *least;
        *least = depth.min(*least);
        is_new || is_nearer
    }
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

/// What a PDU says about one that is directly inside it.
struct Inner {
    pdu: PathId,
    form: Form,
    /// The triggering by which it is named, if it is.
    triggering: Option<PathId>,
    variants: VariantSet,
}

/// Variants may differ in what a PDU wraps, and even in its kind.
fn directly_inside(model: &Model, path: PathId) -> Vec<Inner> {
    let of_kind = |kind| match kind {
        "SECURED-I-PDU" => payloads(model, path),
        "CONTAINER-I-PDU" => triggered_pdus(model, &targets(model, path, &CONTAINED), Form::Varying),
        "MULTIPLEXED-I-PDU" => parts(model, path),
        _ => Vec::new(),
    };
    model.kinds(path).into_iter().flat_map(of_kind).collect()
}

fn payloads(model: &Model, secured: PathId) -> Vec<Inner> {
    let is_apart = |el: &El| model.flag(*el, "USE-AS-CRYPTOGRAPHIC-I-PDU");
    let apart_in = VariantSet::union(model.instances(secured).filter(is_apart).map(|el| model.live(el)));

    let mut apart = PerVariant::default();
    let mut wrapped = PerVariant::default();
    for reference in model.below(secured, "PAYLOAD-REF") {
        if let Some(triggering) = model.target(reference) {
            apart.add(triggering, &model.live(reference).and(&apart_in));
            wrapped.add(triggering, &model.live(reference).minus(&apart_in));
        }
    }

    let mut inners = Vec::new();
    for (&header_bits, variants) in header_sizes(model, secured).iter() {
        let mut own = PerVariant::default();
        own.merge(&wrapped, variants);
        inners.extend(triggered_pdus(model, &own, Form::Fixed { header_bits }));
    }
    inners.extend(triggered_pdus(model, &apart, Form::Apart));
    inners
}

fn parts(model: &Model, multiplexed: PathId) -> Vec<Inner> {
    let part = |(&pdu, variants): (&PathId, &VariantSet)| Inner {
        pdu,
        form: Form::Varying,
        triggering: None,
        variants: variants.clone(),
    };
    targets(model, multiplexed, &PARTS).iter().map(part).collect()
}

/// Those that the container names in each variant.
pub fn contained_triggerings(model: &Model, container: PathId) -> PerVariant<PathId> {
    targets(model, container, &CONTAINED)
}

/// What the references on these ways lead to in each variant. Those that dangle are passed over.
fn targets(model: &Model, owner: PathId, ways: &[&str]) -> PerVariant<PathId> {
    let mut found = PerVariant::default();
    for reference in ways.iter().flat_map(|steps| model.below(owner, steps)) {
        if let Ok(target) = model.index.resolve(reference) {
            found.add(target, model.live(reference));
        }
    }
    found
}

/// The bits before the payload in each variant.
fn header_sizes(model: &Model, secured: PathId) -> PerVariant<u32> {
    let mut sizes = PerVariant::default();
    for header in model.below(secured, "USE-SECURED-PDU-HEADER") {
        let bits = match header.node.text() {
            text if text.ends_with("08-BIT") => 8,
            text if text.ends_with("16-BIT") => 16,
            text if text.ends_with("32-BIT") => 32,
            _ => 0,
        };
        sizes.add(bits, &model.live(header).minus(&sizes.variants()));
    }
    sizes.add(0, &model.live_path(secured).minus(&sizes.variants()));
    sizes
}

fn triggered_pdus(model: &Model, triggerings: &PerVariant<PathId>, form: Form) -> Vec<Inner> {
    let mut inners = Vec::new();
    for (&triggering, naming) in triggerings.iter() {
        for (&pdu, triggered) in targets(model, triggering, &["I-PDU-REF"]).iter() {
            inners.push(Inner {
                pdu,
                form,
                triggering: Some(triggering),
                variants: naming.and(triggered),
            });
        }
    }
    inners
}
