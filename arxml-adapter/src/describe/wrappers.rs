//! Secured and container PDUs, which take in the signals of the PDUs that lie at fixed places in them.

use rustc_hash::FxHashSet;
use varislot_core::description::PduContent;

use super::view::View;
use super::{multiplexer, pdus};
use crate::index::{El, PathId};

const MAX_DEPTH: usize = 8;
/// No frame is longer.
const MAX_BYTES: u32 = 254;

/// A PDU with all that is in it.
pub fn content(view: &mut View, path: PathId) -> PduContent {
    let mut walk = Walk {
        view,
        entered: FxHashSet::from_iter([path]),
    };
    let mut content = walk.content(path, 0);
    content.move_signals_to_static_part();
    content
}

struct Walk<'w, 'v, 'a> {
    view: &'w mut View<'v, 'a>,
    /// PDUs may contain each other, so each is entered once.
    entered: FxHashSet<PathId>,
}

/// A PDU, and the byte of its wrapper at which it starts.
struct Inner {
    pdu: PathId,
    byte: u32,
}

impl Walk<'_, '_, '_> {
    fn content(&mut self, path: PathId, depth: usize) -> PduContent {
        let mut content = pdus::own_content(self.view, path);
        let inners = match self.view.kind(path) {
            "SECURED-I-PDU" => payload(self.view, path, &content),
            "CONTAINER-I-PDU" => contained(self.view, path, &content),
            "MULTIPLEXED-I-PDU" => {
                multiplexer::add(self.view, path, &mut content);
                Vec::new()
            }
            _ => Vec::new(),
        };
        for Inner { pdu, byte } in inners {
            if depth < MAX_DEPTH && byte <= MAX_BYTES && self.entered.insert(pdu) {
                let inner = self.content(pdu, depth + 1);
                take_in(self.view, &mut content, inner, 8 * byte);
            } else {
                let what = "a PDU is in it twice, too deep or too far out, and its signals are not exported";
                self.view.lose("PDU", &content.label, what);
            }
        }
        content
    }
}

fn take_in(view: &mut View, outer: &mut PduContent, mut inner: PduContent, offset: u32) {
    inner.shift(offset);
    outer.signals.append(&mut inner.signals);
    outer.groups.append(&mut inner.groups);
    outer.period_ns = outer.period_ns.into_iter().chain(inner.period_ns).min();
    if outer.multiplexer.is_none() {
        outer.multiplexer = inner.multiplexer;
    } else if inner.multiplexer.is_some() {
        view.lose("PDU", &outer.label, "only the first multiplexer is exported");
    }
    let what = "its signals are exported as those of the PDU around it, without its own name and timing";
    view.lose("wrapped PDU", &inner.label, what);
}

fn payload(view: &mut View, secured: PathId, content: &PduContent) -> Vec<Inner> {
    view.lose("secured PDU", &content.label, "the authentication is not exported");
    // Such a PDU has only the authentication. Its payload is sent by itself.
    if view.flag(secured, "USE-AS-CRYPTOGRAPHIC-I-PDU") == Some(true) {
        return Vec::new();
    }
    let byte = match view.text(secured, "USE-SECURED-PDU-HEADER") {
        Some(header) if header.ends_with("08-BIT") => 1,
        Some(header) if header.ends_with("16-BIT") => 2,
        Some(header) if header.ends_with("32-BIT") => 4,
        _ => 0,
    };
    let pdu = view
        .find(secured, "PAYLOAD-REF")
        .and_then(|reference| triggered(view, reference));
    if pdu.is_none() {
        view.lose(
            "secured PDU",
            &content.label,
            "the payload is missing, and is not exported",
        );
    }
    pdu.into_iter().map(|pdu| Inner { pdu, byte }).collect()
}

/// Only a container without headers has its PDUs at fixed places.
fn contained(view: &mut View, container: PathId, content: &PduContent) -> Vec<Inner> {
    let is_static = view.text(container, "HEADER-TYPE").as_deref() == Some("NO-HEADER");
    let mut references = view.all(container, "CONTAINED-PDU-TRIGGERING-REFS/*");
    references.extend(view.all(
        container,
        "CONTAINED-I-PDU-TRIGGERING-PROPSS/*/CONTAINED-PDU-TRIGGERING-REF",
    ));

    let mut inners: Vec<Inner> = Vec::new();
    references.retain(|&reference| triggered(view, reference).is_none_or(|pdu| view.is_switched_on(pdu)));
    for reference in references {
        match placed(view, reference).filter(|_| is_static) {
            Some(inner) if inners.iter().any(|known| known.pdu == inner.pdu) => {}
            Some(inner) => inners.push(inner),
            None => {
                let what = "the PDUs in it have no fixed place, and their signals are not exported";
                view.lose("container PDU", &content.label, what);
            }
        }
    }
    inners
}

/// The offset is beside the reference, or else in the contained PDU.
fn placed(view: &mut View, reference: El) -> Option<Inner> {
    let pdu = triggered(view, reference)?;
    let beside = Some(reference.parent()).filter(|parent| parent.node.is("CONTAINED-I-PDU-PROPS"));
    let properties = beside.or_else(|| view.find(pdu, "CONTAINED-I-PDU-PROPS"))?;
    if properties.find("UPDATE-INDICATION-BIT-POSITION").is_some() {
        view.lose("wrapped PDU", &view.model.label(pdu), "the update bit is not exported");
    }
    let byte = view.number(properties.find("OFFSET"))?;
    Some(Inner { pdu, byte })
}

/// The PDU of the triggering that a reference leads to.
fn triggered(view: &mut View, reference: El) -> Option<PathId> {
    let triggering = view.model.index.resolve(reference).ok()?;
    view.target(triggering, "I-PDU-REF")
}
