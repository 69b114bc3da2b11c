//! Carries the frames of one baseline over into a network, in that network's indices and variants.

use std::collections::BTreeSet;

use crate::wire::{VariantMap, match_labels, match_pdus};
use crate::{
    Channel, Diagnostic, Frame, FrameDetails, Label, Mapping, MappingName, Network, PerVariant, PortName, Presence,
    Route, Selection, VariantSet,
};

pub struct Heir<'a> {
    network: &'a mut Network,
    old: &'a Network,
    released: &'a VariantSet,
    variants: VariantMap,
    /// Those that the baseline does not have.
    new_variants: VariantSet,
    /// For each PDU and ECU of the baseline, the network's.
    pdus: Vec<Option<usize>>,
    ecus: Vec<Option<usize>>,
    /// For each PDU, where it had a frame before this baseline was looked at.
    framed: Vec<Presence>,
    /// The frames that the network had then.
    known_frames: usize,
}

impl<'a> Heir<'a> {
    pub fn new(network: &'a mut Network, old: &'a Network, released: &'a VariantSet) -> Self {
        let labels = |network: &'a Network| network.ecus.iter().map(|ecu| &ecu.label).collect::<Vec<&Label>>();
        let current: Vec<&Label> = network.ecus.iter().map(|ecu| &ecu.label).collect();
        let variants = VariantMap::new(old, network);
        Self {
            new_variants: network.all_variants().minus(&variants.translate(&old.all_variants())),
            variants,
            pdus: match_pdus(network, old),
            ecus: match_labels(&current, &labels(old)),
            framed: network.presence_in_frames(),
            known_frames: network.frames.len(),
            network,
            old,
            released,
        }
    }

    pub fn old_pdus_now_held(&self) -> Vec<usize> {
        let is_held = |old: &usize| self.pdus[*old].is_some_and(|pdu| self.network.pdus[pdu].held);
        (0..self.old.pdus.len()).filter(is_held).collect()
    }

    /// A warning for each frame whose PDUs need new ones, which cannot have all that it has.
    pub fn name_uncopied(&self) -> Vec<Diagnostic> {
        let old_presence = self.old.presence_in_frames();
        let warning = |frame: &Frame| {
            let element = frame.details.uncopied.as_ref()?;
            let mut mappings = frame.mappings.iter();
            let heir = mappings.find_map(|mapping| self.mapping(frame, mapping, &old_presence))?;
            let message = format!(
                "this {} of the baseline's {} is not inherited; add it to the frame of {} in the result",
                element.name, frame.label.name, self.network.pdus[heir.pdu].label.name
            );
            Some(Diagnostic::warning("not-inherited", &element.origin, message))
        };
        self.old.frames.iter().filter_map(warning).collect()
    }

    /// Gives PDUs without frames the senders and receivers that only frames can name.
    pub fn inherit_ends(&mut self) {
        let has_ports_on_frames_alone = self.network.has_ports_on_frames_alone;
        self.change_unframed_routes(|route, old| {
            let names_no_ecu = route.senders.is_empty() && route.receivers.is_empty() && route.inherited.is_empty();
            if names_no_ecu || has_ports_on_frames_alone {
                route.supply_only_sender(&old.senders);
            }
            if has_ports_on_frames_alone {
                route.receivers.merge(&old.receivers, &route.variants);
            }
        });
        self.inherit_listeners();
        if has_ports_on_frames_alone {
            self.inherit_selections();
        }
    }

    /// A new port for a PDU without frames lists the signals that the baseline's did. New variants follow all others.
    fn inherit_selections(&mut self) {
        for (old_pdu, pdu) in self.old.pdus.iter().zip(&self.pdus) {
            let Some(pdu) = *pdu else { continue };
            let known = VariantSet::union(self.network.pdus[pdu].selections.iter().map(|own| &own.variants));
            for old in &old_pdu.selections {
                let variants = self.variants.translate(&old.variants).or(&self.new_variants);
                let variants = variants.minus(&known).minus(self.framed[pdu].on(old.channel));
                if let Some(ecu) = self.ecus[old.ecu].filter(|_| !variants.is_empty()) {
                    self.network.pdus[pdu].selections.push(Selection {
                        ecu,
                        variants,
                        ..old.clone()
                    });
                }
            }
        }
    }

    /// Those are the receivers that the baseline names on its frames alone.
    pub fn inherit_listeners(&mut self) {
        self.change_unframed_routes(|route, old| {
            for (&ecu, variants) in old.inherited.iter() {
                if old.receivers.of(&ecu).is_empty() {
                    route.inherited.add(ecu, &variants.and(&route.variants));
                }
            }
        });
    }

    /// `change` gets each route that has no frame, and the baseline's as far as it has none.
    fn change_unframed_routes(&mut self, change: impl Fn(&mut Route, &Route)) {
        for (old_pdu, pdu) in self.old.pdus.iter().zip(&self.pdus) {
            let Some(pdu) = *pdu else { continue };
            for channel in Channel::BOTH {
                let route = &self.network.pdus[pdu].routes[channel.index()];
                let unframed = route.variants.minus(self.framed[pdu].on(channel));
                let old = &old_pdu.routes[channel.index()];
                if unframed.is_empty() || old.variants.is_empty() {
                    continue;
                }
                let old = Route {
                    senders: self.ends(&old.senders, &unframed),
                    receivers: self.ends(&old.receivers, &unframed),
                    inherited: self.ends(&old.inherited, &unframed),
                    variants: unframed,
                };
                change(&mut self.network.pdus[pdu].routes[channel.index()], &old);
            }
        }
    }

    /// A PDU that the baseline has in the dynamic segment alone stays out of the static one.
    pub fn inherit_dynamic_frames(&mut self, warnings: &mut Vec<Diagnostic>) {
        let mut dynamic = vec![Presence::default(); self.network.pdus.len()];
        let old_presence = self.old.presence_in_frames();
        for old in self.old.frames.iter().filter(|frame| self.old.is_dynamic(frame)) {
            let frame = self.translate_fixed(old, &old_presence);
            let is_inherited = self.network.is_dynamic(&frame) && !self.collides(&frame);
            for mapping in &frame.mappings {
                dynamic[mapping.pdu].add(frame.channel.into(), &mapping.variants);
                if !is_inherited {
                    warnings.push(left_out(&self.network.pdus[mapping.pdu].label));
                }
            }
            if is_inherited {
                self.add(frame);
            }
        }

        for (old, pdu) in self.old.pdus.iter().zip(&self.pdus) {
            let Some(pdu) = *pdu else { continue };
            let is_static_too = old.routes.iter().any(|route| !route.variants.is_empty());
            if !is_static_too && dynamic[pdu] != Presence::default() {
                let everywhere = Presence::new(self.network.channels, &self.network.all_variants());
                self.network.pdus[pdu].leave_out(&everywhere, &self.framed[pdu]);
            }
        }
    }

    /// A held frame cannot be mended, so it is inherited only while it still suits its PDUs.
    pub fn inherit_held_frames(&mut self, held: &[bool]) {
        let old_presence = self.old.presence_in_frames();
        for (index, old) in self.old.static_frames() {
            if !held[index] || old.senders.is_empty() || !self.are_pdus_unchanged(old) {
                continue;
            }
            let frame = self.translate_fixed(old, &old_presence);
            let is_static = !self.network.is_dynamic(&frame) && frame.bits <= self.network.cluster.payload_bits;
            if is_static && self.has_senders_of_its_pdus(&frame) && !self.collides(&frame) {
                self.add(frame);
            }
        }
    }

    pub fn inherit_static_frames(&mut self) {
        let taken: BTreeSet<String> = self
            .network
            .frames
            .iter()
            .map(|frame| frame.label.key.clone())
            .collect();
        let old_presence = self.old.presence_in_frames();
        for (_, old) in self.old.static_frames() {
            if old.timings.len() == 1 && !old.senders.is_empty() && !taken.contains(&old.label.key) {
                let mappings = old
                    .mappings
                    .iter()
                    .filter_map(|mapping| self.mapping(old, mapping, &old_presence));
                let frame = self.translate(old, mappings.collect());
                self.add(frame);
            }
        }
    }

    /// A frame that is not edited later must have its PDUs just where they are routed.
    fn translate_fixed(&self, old: &Frame, old_presence: &[Presence]) -> Frame {
        let mut mappings = Vec::new();
        for old_mapping in &old.mappings {
            let Some(mut mapping) = self.mapping(old, old_mapping, old_presence) else {
                continue;
            };
            let routed = &self.network.pdus[mapping.pdu].routes[old.channel.index()].variants;
            mapping.variants = mapping.variants.and(routed);
            mappings.push(mapping);
        }
        mappings.retain(|mapping| !mapping.variants.is_empty());

        let mut frame = self.translate(old, mappings);
        for mapping in &frame.mappings {
            let route = &self.network.pdus[mapping.pdu].routes[frame.channel.index()];
            frame.senders.merge(&route.senders, &mapping.variants);
            frame.receivers.merge(&route.receivers, &mapping.variants);
            if route.receivers.is_empty() && self.old.is_dynamic(old) {
                frame
                    .receivers
                    .merge(&self.ends(&old.receivers, &mapping.variants), &mapping.variants);
            }
        }
        frame
    }

    /// The mapping in the variants in which its PDU has no frame yet. One that all variants with the PDU had is there
    /// for new variants too.
    fn mapping(&self, frame: &Frame, old: &Mapping, old_presence: &[Presence]) -> Option<Mapping> {
        let pdu = self.pdus[old.pdu]?;
        let mut variants = self.variants.translate(&old.variants);
        if old_presence[old.pdu].on(frame.channel).is_subset(&old.variants) {
            variants.add(
                &self.network.pdus[pdu].routes[frame.channel.index()]
                    .variants
                    .and(&self.new_variants),
            );
        }
        let variants = variants.minus(self.framed[pdu].on(frame.channel));
        (!variants.is_empty()).then_some(Mapping { pdu, variants, ..*old })
    }

    fn translate(&self, old: &Frame, mappings: Vec<Mapping>) -> Frame {
        let variants = VariantSet::union(mappings.iter().map(|mapping| &mapping.variants));
        Frame {
            label: Label {
                origin: self.network.cluster.label.origin.clone(),
                ..old.label.clone()
            },
            channel: old.channel,
            timings: old.timings.clone(),
            bits: old.bits,
            senders: self.ends(&old.senders, &variants),
            receivers: self.receivers(old, &mappings, &variants),
            preamble: old.preamble,
            foreign: false,
            definition: None,
            details: self.details(&old.details),
            variants,
            mappings,
        }
    }

    /// A receiver stays while it wants one of the PDUs, or while a released variant has the frame. That is judged for
    /// each set of files.
    fn receivers(&self, old: &Frame, mappings: &[Mapping], variants: &VariantSet) -> PerVariant<usize> {
        let mut receivers = PerVariant::default();
        for (ecu, receiving) in self.ends(&old.receivers, variants).iter() {
            let mut wanted = VariantSet::EMPTY;
            for mapping in mappings {
                let route = &self.network.pdus[mapping.pdu].routes[old.channel.index()];
                let wanting = route.receivers.of(ecu).or(&route.inherited.of(ecu));
                wanted.add(&self.network.scopes_of(&wanting).and(&mapping.variants));
            }
            if wanted.is_empty() && !variants.intersects(self.released) {
                continue;
            }
            let staying = wanted.or(&self.released.minus(&self.new_variants));
            let is_spared = |scope: &&VariantSet| !scope.intersects(&staying);
            let spared = VariantSet::union(self.network.scopes.iter().filter(is_spared));
            receivers.add(*ecu, &receiving.minus(&spared));
        }
        receivers
    }

    fn details(&self, old: &FrameDetails) -> FrameDetails {
        let port = |port: &PortName| {
            Some(PortName {
                ecu: self.ecus[port.ecu]?,
                ..port.clone()
            })
        };
        let mapping = |mapping: &MappingName| {
            Some(MappingName {
                pdu: self.pdus[mapping.pdu]?,
                name: mapping.name.clone(),
                variants: self.variants.translate(&mapping.variants),
            })
        };
        FrameDetails {
            ports: old.ports.iter().filter_map(port).collect(),
            mappings: old.mappings.iter().filter_map(mapping).collect(),
            chosen_triggerings: Vec::new(),
            has_remains: false,
            ..old.clone()
        }
    }

    /// The ECUs that the network still has, as far as they are in the variants `within`. New variants get those that
    /// all the others had.
    fn ends(&self, old: &PerVariant<usize>, within: &VariantSet) -> PerVariant<usize> {
        let mut ends = PerVariant::default();
        for (&ecu, variants) in old.iter() {
            if let Some(ecu) = self.ecus[ecu] {
                let mut now = self.variants.translate(variants);
                if *variants == old.variants() {
                    now.add(&self.new_variants);
                }
                let variants = now.and(within);
                ends.add(ecu, &variants.minus(&self.network.ecus[ecu].absent));
            }
        }
        ends
    }

    fn are_pdus_unchanged(&self, old: &Frame) -> bool {
        old.mappings.iter().all(|mapping| {
            let before = &self.old.pdus[mapping.pdu];
            self.pdus[mapping.pdu].is_none_or(|pdu| {
                let now = &self.network.pdus[pdu];
                let is_faster = now.timing.period_ns.is_some() && now.timing.period_ns < before.timing.period_ns;
                now.bits <= before.bits && !is_faster
            })
        })
    }

    /// Whether no variant has come to have a second sender.
    fn has_senders_of_its_pdus(&self, frame: &Frame) -> bool {
        let counted: usize = frame.senders.iter().map(|(_, variants)| variants.len()).sum();
        counted == frame.senders.variants().len()
    }

    /// Whether a frame that the network had is sent at the same time.
    fn collides(&self, frame: &Frame) -> bool {
        let cluster = &self.network.cluster;
        let meets = |other: &Frame| {
            frame.timings.iter().any(|own| {
                let mut in_slot = other.timings.iter().filter(|theirs| theirs.slot == own.slot);
                in_slot.any(|theirs| theirs.cycle_mask(cluster) & own.cycle_mask(cluster) != 0)
            })
        };
        self.network.frames[..self.known_frames]
            .iter()
            .any(|other| other.channel == frame.channel && other.variants.intersects(&frame.variants) && meets(other))
    }

    /// No frame spans two sets of files, and what several sets of the baseline have alike is one frame in one set.
    fn add(&mut self, frame: Frame) {
        if !self.network.channels.has(frame.channel) {
            return;
        }
        for scope in self.network.scopes.clone() {
            let part = frame.within(&scope);
            if part.mappings.is_empty() {
                continue;
            }
            let has_several_sets = self.old.scopes.len() > 1 && scope.len() > 1;
            let inherited = &mut self.network.frames[self.known_frames..];
            let alike = inherited.iter_mut().filter(|_| has_several_sets).find(|known| {
                known.label.key == part.label.key && known.timings == part.timings && known.channel == part.channel
            });
            match alike {
                Some(known) => known.join(&part),
                None => self.network.frames.push(part),
            }
        }
    }
}

fn left_out(label: &Label) -> Diagnostic {
    let message = format!(
        "{} is in the baseline's dynamic segment, in a slot that is now static or taken; \
         it is left out until you give it a frame",
        label.name
    );
    Diagnostic::warning("segment", &label.origin, message)
}
