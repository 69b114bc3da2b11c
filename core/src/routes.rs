//! Works out senders and receivers that the files give on frames only.

use crate::{Frame, Mapping, Network, PerVariant, Route};

impl Network {
    /// Completes the PDUs' routes from their frames, and takes out what only the dynamic segment carries.
    /// A reader calls this once, last.
    pub fn complete_routes(&mut self) {
        let mut routes: Vec<[Route; 2]> = self.pdus.iter().map(|pdu| pdu.routes.clone()).collect();

        let mut segments = vec![[(false, false); 2]; self.pdus.len()];
        for frame in &self.frames {
            let (channel, dynamic) = (frame.channel.index(), self.is_dynamic(frame));
            let declared = |mapping: &Mapping| &self.pdus[mapping.pdu].routes[channel];
            for mapping in &frame.mappings {
                let (in_static, in_dynamic) = &mut segments[mapping.pdu][channel];
                *if dynamic { in_dynamic } else { in_static } = true;
                if dynamic {
                    continue;
                }
                let route = &mut routes[mapping.pdu][channel];
                // Where the files say which variants use the PDU, a frame that has it in others is out of date.
                let scope = self.scopes.iter().find(|scope| scope.intersects(&frame.variants));
                if scope.is_none_or(|scope| !scope.intersects(&declared(mapping).variants)) {
                    route.variants.add(&mapping.variants);
                }
                let unnamed = mapping
                    .variants
                    .and(&route.variants)
                    .minus(&declared(mapping).senders.variants());
                route.senders.merge(&frame.senders, &unnamed);
            }
        }
        self.inherit_receivers(&mut routes);
        for ((pdu, routes), segments) in self.pdus.iter_mut().zip(routes).zip(segments) {
            pdu.routes = routes;
            // A PDU that is dynamic on one channel and in no frame on the other is not meant for the static segment.
            let only_dynamic = segments.iter().any(|s| s.1) && !segments.iter().any(|s| s.0);
            for (route, segment) in pdu.routes.iter_mut().zip(segments) {
                if only_dynamic || segment == (false, true) {
                    *route = Route::default();
                }
            }
        }
    }

    /// A frame's receiver is taken to want a PDU if it hears all of the PDU's frames, and either the PDU names no
    /// receivers, no PDU of the frame names this one, or the reader found that it takes whole frames.
    fn inherit_receivers(&self, routes: &mut [[Route; 2]]) {
        let mut carrying = vec![Vec::new(); self.pdus.len()];
        self.static_frames().for_each(|(_, frame)| {
            frame
                .mappings
                .iter()
                .for_each(|mapping| carrying[mapping.pdu].push(frame))
        });
        routes
            .iter_mut()
            .flatten()
            .for_each(|route| route.inherited = PerVariant::default());
        for (_, frame) in self.static_frames() {
            let declared = |mapping: &Mapping| &self.pdus[mapping.pdu].routes[frame.channel.index()];
            for (ecu, variants) in frame.receivers.iter() {
                let names = |ends: &PerVariant<usize>| ends.values().any(|other| other == ecu);
                let is_deaf_to = |other: &&Frame| {
                    other.channel == frame.channel && other.variants.intersects(variants) && !names(&other.receivers)
                };
                let hears_all = |mapping: &Mapping| !carrying[mapping.pdu].iter().any(is_deaf_to);
                let is_named = frame.mappings.iter().any(|mapping| names(&declared(mapping).receivers));
                // With nothing to go by, it must not lose any of them.
                let is_unexplained = !is_named && !frame.mappings.iter().any(hears_all);
                for mapping in &frame.mappings {
                    let may_want =
                        !is_named || declared(mapping).receivers.is_empty() || names(&declared(mapping).inherited);
                    if is_unexplained || (may_want && hears_all(mapping)) {
                        routes[mapping.pdu][frame.channel.index()]
                            .inherited
                            .add(*ecu, &variants.and(&mapping.variants));
                    }
                }
            }
        }
    }
}
