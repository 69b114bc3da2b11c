//! Works out senders and receivers that the files give on frames only.

use rustc_hash::FxHashMap;

use crate::{Channels, Frame, Mapping, Network, Pdu, PerVariant, Presence, Route, VariantSet, reach};

impl Network {
    /// Completes the PDUs' routes from their frames, and takes out what only the dynamic segment carries.
    /// A reader calls this once, last.
    pub fn complete_routes(&mut self) {
        let mut routes: Vec<[Route; 2]> = self.pdus.iter().map(|pdu| pdu.routes.clone()).collect();
        inherit_senders(self, &mut routes);
        inherit_receivers(self, &mut routes);

        let segments = segments(self);
        for ((pdu, routes), segments) in self.pdus.iter_mut().zip(routes).zip(segments) {
            pdu.routes = routes;
            clear_dynamic_routes(pdu, &segments);
            // Where only some variants give it a period, the others renew it at no known time.
            let untimed = reach(&pdu.routes).variants().minus(&pdu.periods.variants());
            pdu.sporadic |= !pdu.periods.is_empty() && !untimed.is_empty();
            // A period from the settings gives it slots, and does not renew it.
            pdu.sporadic |= pdu.event_driven && pdu.periods.is_empty();
        }
    }
}

/// The route that the files give a PDU on the frame's channel.
fn declared<'n>(network: &'n Network, frame: &Frame, mapping: &Mapping) -> &'n Route {
    &network.pdus[mapping.pdu].routes[frame.channel.index()]
}

/// A PDU is sent where its frames are, and by their senders wherever it names none.
fn inherit_senders(network: &Network, routes: &mut [[Route; 2]]) {
    for (_, frame) in network.static_frames() {
        let scope = network.scopes.iter().find(|scope| scope.intersects(&frame.variants));
        for mapping in &frame.mappings {
            let declared = declared(network, frame, mapping);
            let route = &mut routes[mapping.pdu][frame.channel.index()];

            // Where the files say which variants use the PDU, a frame that has it in others is out of date.
            if scope.is_none_or(|scope| !scope.intersects(&declared.variants)) {
                route.variants.add(&mapping.variants);
            }

            let without_sender = mapping
                .variants
                .and(&route.variants)
                .minus(&declared.senders.variants());
            route.senders.merge(&frame.senders, &without_sender);
        }
    }
}

fn inherit_receivers(network: &Network, routes: &mut [[Route; 2]]) {
    let hearings = hearings(network);
    for route in routes.iter_mut().flatten() {
        route.inherited = PerVariant::default();
    }
    for (_, frame) in network.static_frames() {
        let scope = network.scopes.iter().find(|scope| scope.intersects(&frame.variants));
        for (&ecu, variants) in frame.receivers.iter() {
            let receiver = Receiver {
                network,
                hearings: &hearings,
                frame,
                scope: scope.unwrap_or(&frame.variants),
                ecu,
                variants,
            };
            receiver.inherit(routes);
        }
    }
}

/// How an ECU receives the frames of a PDU.
struct Hearing {
    /// Where the PDU has a frame that the ECU does not receive.
    missed: Presence,
    /// Whether varislot made all its ports for the others.
    has_only_own_ports: bool,
}

/// By PDU and ECU, for each ECU that receives one of the PDU's frames.
type Hearings = FxHashMap<(usize, usize), Hearing>;

fn hearings(network: &Network) -> Hearings {
    let mut frames_of_pdu = vec![Vec::new(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            frames_of_pdu[mapping.pdu].push(frame);
        }
    }

    let mut hearings = Hearings::default();
    for (pdu, frames) in frames_of_pdu.iter().enumerate() {
        for &ecu in frames.iter().flat_map(|frame| frame.receivers.values()) {
            hearings.entry((pdu, ecu)).or_insert_with(|| hearing(frames, ecu));
        }
    }
    hearings
}

fn hearing(frames: &[&Frame], ecu: usize) -> Hearing {
    let mut hearing = Hearing {
        missed: Presence::default(),
        has_only_own_ports: true,
    };
    for frame in frames {
        if frame.receivers.values().any(|&receiver| receiver == ecu) {
            hearing.has_only_own_ports &= frame.details.has_only_own_ports(ecu);
        } else {
            hearing.missed.add(frame.channel.into(), &frame.variants);
        }
    }
    hearing
}

/// An ECU that receives a frame in some variants.
struct Receiver<'a> {
    network: &'a Network,
    hearings: &'a Hearings,
    frame: &'a Frame,
    /// The variants of the frame's files. What other files say about its PDUs does not explain its ports.
    scope: &'a VariantSet,
    ecu: usize,
    variants: &'a VariantSet,
}

impl Receiver<'_> {
    /// It is taken to want a PDU if it hears all of the PDU's frames, and either the PDU names no receivers, no PDU of
    /// the frame names this one, or the reader found that it takes whole frames.
    fn inherit(&self, routes: &mut [[Route; 2]]) {
        let mappings = &self.frame.mappings;
        let declared = |mapping| declared(self.network, self.frame, mapping);
        let is_named = mappings
            .iter()
            .any(|mapping| self.is_among(&declared(mapping).receivers));
        // With nothing to go by, it must not lose any of them.
        let is_unexplained = !is_named && !mappings.iter().any(|mapping| self.hears_all_frames_of(mapping.pdu));

        for mapping in mappings {
            let declared = declared(mapping);
            let names_receivers = declared
                .receivers
                .iter()
                .any(|(_, variants)| is_named || variants.intersects(self.scope));
            if names_receivers && self.has_only_own_ports_for(mapping.pdu) {
                continue;
            }
            // Where a frame's ports list its PDUs, only one that takes the whole frame wants more than it names.
            if self.network.has_ports_on_frames_alone && !declared.inherited.of(&self.ecu).intersects(self.variants) {
                continue;
            }
            let may_want = !is_named || declared.receivers.is_empty() || self.is_among(&declared.inherited);
            if is_unexplained || (may_want && self.hears_all_frames_of(mapping.pdu)) {
                let route = &mut routes[mapping.pdu][self.frame.channel.index()];
                let variants = self.variants.and(&mapping.variants);
                route.inherited.add(self.ecu, &variants);
                // A frame that is never sent will go, so the PDU's other frames must take over its receivers.
                if self.is_never_sent() {
                    route.receivers.add(self.ecu, &variants);
                }
            }
        }
    }

    /// Ports that varislot made for a PDU's receivers show no wish of their own.
    fn has_only_own_ports_for(&self, pdu: usize) -> bool {
        self.hearings[&(pdu, self.ecu)].has_only_own_ports
    }

    fn is_never_sent(&self) -> bool {
        let timings = &self.frame.timings;
        self.network.framed
            && timings
                .iter()
                .all(|timing| timing.cycle_mask(&self.network.cluster) == 0)
    }

    fn is_among(&self, ecus: &PerVariant<usize>) -> bool {
        ecus.iter()
            .any(|(&ecu, variants)| ecu == self.ecu && variants.intersects(self.scope))
    }

    fn hears_all_frames_of(&self, pdu: usize) -> bool {
        let missed = &self.hearings[&(pdu, self.ecu)].missed;
        !missed.on(self.frame.channel).intersects(self.variants)
    }
}

/// Where the frames of each segment have a PDU.
#[derive(Clone, Default)]
struct Segments {
    in_static: Presence,
    in_dynamic: Presence,
}

fn segments(network: &Network) -> Vec<Segments> {
    let mut segments = vec![Segments::default(); network.pdus.len()];
    for frame in &network.frames {
        for mapping in &frame.mappings {
            let own = &mut segments[mapping.pdu];
            let presence = if network.is_dynamic(frame) {
                &mut own.in_dynamic
            } else {
                &mut own.in_static
            };
            presence.add(frame.channel.into(), &mapping.variants);
        }
    }
    segments
}

/// A PDU with only dynamic frames is not meant for the static segment, even on a channel or in a variant that has none.
fn clear_dynamic_routes(pdu: &mut Pdu, segments: &Segments) {
    let in_dynamic = segments.in_dynamic.variants();
    if in_dynamic.is_empty() {
        return;
    }
    let in_static = segments.in_static.variants();
    let mut covered = segments.in_dynamic.clone();
    covered.add(Channels::BOTH, &in_dynamic.minus(&in_static));
    if in_static.is_empty() {
        pdu.lacks_dynamic_frame = reach(&pdu.routes).variants().minus(&in_dynamic);
        covered.add(Channels::BOTH, &pdu.lacks_dynamic_frame);
    }
    pdu.leave_out(&covered, &segments.in_static);
}
