//! PDUs that travel inside secured, container and multiplexed PDUs.

use std::collections::BTreeMap;

use varislot_core::{Channel, Pdu, Presence, VariantSet, is_routed, reach};

use super::Reader;
use super::pdus::NESTING;
use crate::Project;
use crate::index::PathId;

pub(super) struct Wrapping {
    /// Each PDU inside, with the triggering by which it is named, if it is.
    pub inner: Vec<(PathId, Option<PathId>)>,
    /// Where they start, if that is fixed.
    pub header_bits: Option<u32>,
    /// Whether the wrapper has only the authentication, and they are sent by themselves.
    pub is_apart: bool,
}

impl Project<'_> {
    pub(super) fn wrapping(&self, path: PathId) -> Option<Wrapping> {
        let targets = |steps: &[&str]| -> Vec<PathId> {
            steps
                .iter()
                .flat_map(|steps| self.below(path, steps))
                .filter_map(|el| self.index.resolve(el).ok())
                .collect()
        };
        let triggered = |steps: &[&str]| {
            let references = targets(steps)
                .into_iter()
                .flat_map(|triggering| self.below(triggering, "I-PDU-REF"));
            references
                .filter_map(|el| Some((self.index.resolve(el).ok()?, Some(self.index.path(el)))))
                .collect()
        };
        let inner = match self.index.kind(path) {
            "SECURED-I-PDU" => {
                self.below(path, "PAYLOAD-REF")
                    .into_iter()
                    .for_each(|reference| _ = self.target(reference));
                let is_apart = self
                    .instances(path)
                    .any(|el| self.flag(el, "USE-AS-CRYPTOGRAPHIC-I-PDU"));
                let header = self.below(path, "USE-SECURED-PDU-HEADER").first().and_then(|el| {
                    [("08-BIT", 8), ("16-BIT", 16), ("32-BIT", 32)]
                        .into_iter()
                        .find(|(end, _)| el.node.text().ends_with(end))
                });
                let header_bits = (!is_apart).then(|| header.map_or(0, |(_, bits)| bits));
                return Some(Wrapping {
                    inner: triggered(&["PAYLOAD-REF"]),
                    header_bits,
                    is_apart,
                });
            }
            "CONTAINER-I-PDU" => triggered(&[
                "CONTAINED-PDU-TRIGGERING-REFS/*",
                "CONTAINED-I-PDU-TRIGGERING-PROPSS/*/CONTAINED-PDU-TRIGGERING-REF",
            ]),
            "MULTIPLEXED-I-PDU" => {
                let parts = targets(&[
                    "STATIC-PARTS/*/I-PDU-REF",
                    "DYNAMIC-PARTS/*/DYNAMIC-PART-ALTERNATIVES/*/I-PDU-REF",
                ]);
                parts.into_iter().map(|part| (part, None)).collect()
            }
            _ => return None,
        };
        Some(Wrapping {
            inner,
            header_bits: None,
            is_apart: false,
        })
    }

    /// All PDUs inside one, at any depth, each with the triggerings that name it.
    fn nested_in(&self, outer: PathId) -> BTreeMap<PathId, Vec<PathId>> {
        let (mut found, mut level) = (BTreeMap::<PathId, Vec<PathId>>::new(), vec![outer]);
        for _ in 0..NESTING {
            let wrappings = std::mem::take(&mut level)
                .into_iter()
                .filter_map(|path| self.deferring(|| self.wrapping(path)).0);
            for (inner, triggering) in wrappings
                .filter(|wrapping| !wrapping.is_apart)
                .flat_map(|wrapping| wrapping.inner)
            {
                level.extend((!found.contains_key(&inner)).then_some(inner));
                found.entry(inner).or_default().extend(triggering);
            }
        }
        found.remove(&outer);
        found
    }
}

impl Reader<'_, '_> {
    /// A PDU inside another has a triggering too, but needs no place of its own where its wrapper is sent.
    pub(super) fn nest_pdus(&mut self) {
        if self.nested.is_empty() {
            return;
        }
        let mut framed = vec![Presence::default(); self.network.pdus.len()];
        for frame in &self.network.frames {
            frame
                .mappings
                .iter()
                .for_each(|mapping| framed[mapping.pdu].add(frame.channel.into(), &mapping.variants));
        }
        let mut wrapped: BTreeMap<usize, Presence> = BTreeMap::new();
        for (outer, sent) in framed.iter().enumerate() {
            let mut sent = sent.clone();
            sent.join(&reach(&self.network.pdus[outer].routes));
            for (path, triggerings) in self.project.nested_in(self.links.pdus[outer]) {
                let inner = self.pdu(path);
                let signals: Vec<usize> = self.network.pdus[inner]
                    .contents
                    .iter()
                    .map(|mapping| mapping.signal)
                    .collect();
                self.network.pdus[outer].inner_pdus.push(inner);
                self.network.pdus[outer].inner_signals.extend(signals);
                let covered = wrapped.entry(inner).or_default();
                covered.join(&sent);
                // The triggering that a wrapper names is the payload's, whichever channel the wrapper is on.
                let is_named = |channel: &Channel| {
                    triggerings
                        .iter()
                        .any(|&path| Some(self.project.index.parent(path)) == self.links.channels[channel.index()])
                };
                covered.add(Channel::BOTH.into_iter().filter(is_named).collect(), &sent.variants());
            }
        }
        for (inner, covered) in wrapped {
            self.keep_unwrapped(inner, &covered, framed.get(inner).unwrap_or(&Presence::default()));
        }
    }

    fn keep_unwrapped(&mut self, inner: usize, covered: &Presence, framed: &Presence) {
        let (pdu, mut unasked) = (&mut self.network.pdus[inner], VariantSet::EMPTY);
        for (channel, route) in Channel::BOTH.into_iter().zip(&mut pdu.routes) {
            let old = std::mem::take(route);
            let variants = old.variants.minus(&covered.on(channel).minus(framed.on(channel)));
            unasked.add(&variants.minus(framed.on(channel)));
            route.senders.merge(&old.senders, &variants);
            route.receivers.merge(&old.receivers, &variants);
            route.variants = variants;
        }
        if !is_routed(&pdu.routes) && *framed == Presence::default() {
            *pdu = Pdu {
                label: pdu.label.clone(),
                timing: pdu.timing,
                ..Pdu::default()
            };
        } else if !unasked.is_empty() {
            let (label, variants) = (&self.network.pdus[inner].label, self.network.in_variants(&unasked));
            let message = format!(
                "{} is also triggered where no PDU wraps it, and so is sent by itself{variants}",
                label.name
            );
            self.warn(label, "unwrapped", message);
        }
    }
}
