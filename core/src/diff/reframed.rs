//! What each ECU's controller is set up for, variant by variant. That can differ although the ECU's own items do not,
//! as when a frame was split or renamed.

use std::collections::{BTreeMap, BTreeSet};

use crate::wire::VariantMap;
use crate::{Channel, Cluster, Frame, Network, PerVariant, VariantSet};

/// The ECUs whose view of the bus differs in some variant. A change of the cluster's parameters reaches every ECU.
pub fn ecus(old: &Network, new: &Network) -> Vec<String> {
    if !have_same_shape(&old.cluster, &new.cluster) {
        return new.ecus.iter().map(|ecu| ecu.label.name.clone()).collect();
    }
    if !(old.framed && new.framed) {
        return Vec::new();
    }

    let views = Views::new(old, new);
    let is_changed = |ecu: &&str| !views.before.contains_key(ecu) || views.differences(ecu).next().is_some();
    views
        .now
        .keys()
        .copied()
        .filter(is_changed)
        .map(str::to_owned)
        .collect()
}

/// The names of the frames that some ECU sends or receives in another way, each with the variants in which it does.
pub fn changed_frames(old: &Network, new: &Network) -> PerVariant<String> {
    if !(old.framed && new.framed) {
        return PerVariant::default();
    }
    let views = Views::new(old, new);
    let ecus: BTreeSet<&str> = views.before.keys().chain(views.now.keys()).copied().collect();
    let mut frames: BTreeMap<&str, VariantSet> = BTreeMap::new();
    for difference in ecus.into_iter().flat_map(|ecu| views.differences(ecu)) {
        if let Some(frame) = difference.frame {
            frames.entry(frame).or_default().add(&difference.variants);
        }
    }
    frames
        .into_iter()
        .map(|(name, variants)| (name.to_owned(), variants))
        .collect()
}

fn have_same_shape(a: &Cluster, b: &Cluster) -> bool {
    a.cycle_ns == b.cycle_ns && a.payload_bits == b.payload_bits && a.static_slots == b.static_slots
}

/// When a frame is sent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Time {
    channel: Channel,
    slot: u32,
    cycles: u64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Setting<'n> {
    KeySlot(u32),
    Frame {
        time: Time,
        bits: u32,
        is_sending: bool,
    },
    /// What the ECU's configuration refers to: the frame, its triggering, or a port.
    Name {
        time: Time,
        name: &'n str,
    },
    /// One that the ECU sends or receives.
    Pdu {
        time: Time,
        bit_offset: u32,
        update_bit: Option<u32>,
    },
}

/// The variants that have a setting, and the frame that it is for.
#[derive(Default)]
struct Use<'n> {
    variants: VariantSet,
    frame: Option<&'n str>,
}

type View<'n> = BTreeMap<Setting<'n>, Use<'n>>;

/// By the name of the ECU.
struct Views<'n> {
    before: BTreeMap<&'n str, View<'n>>,
    now: BTreeMap<&'n str, View<'n>>,
    map: VariantMap,
    /// The new network's variants that the old one has too.
    known: VariantSet,
}

impl<'n> Views<'n> {
    fn new(old: &'n Network, new: &'n Network) -> Self {
        // Two formats spell their names in their own ways.
        let has_names = old.has_ports_on_frames_alone == new.has_ports_on_frames_alone;
        let map = VariantMap::new(old, new);
        Self {
            before: Viewer {
                network: old,
                has_names,
            }
            .views(),
            now: Viewer {
                network: new,
                has_names,
            }
            .views(),
            known: map.translate(&old.all_variants()),
            map,
        }
    }

    /// The settings that only one side has at all, or has in a variant that both sides know.
    fn differences(&self, ecu: &str) -> impl Iterator<Item = Use<'n>> {
        let views = [self.before.get(ecu), self.now.get(ecu)];
        let settings: BTreeSet<&Setting> = views.into_iter().flatten().flat_map(View::keys).collect();
        settings.into_iter().filter_map(move |setting| {
            let [before, now] = views.map(|view| view?.get(setting));
            let had = before.map_or(VariantSet::EMPTY, |used| self.map.translate(&used.variants));
            let has = now.map_or(VariantSet::EMPTY, |used| used.variants.and(&self.known));
            let variants = had.minus(&has).or(&has.minus(&had));
            (before.is_none() || now.is_none() || !variants.is_empty()).then(|| Use {
                variants,
                frame: now.or(before).and_then(|used| used.frame),
            })
        })
    }
}

struct Viewer<'n> {
    network: &'n Network,
    has_names: bool,
}

/// An ECU as the sender or a receiver of a frame.
#[derive(Clone, Copy)]
struct End<'n> {
    ecu: usize,
    is_sending: bool,
    variants: &'n VariantSet,
}

impl<'n> Viewer<'n> {
    fn views(&self) -> BTreeMap<&'n str, View<'n>> {
        let network = self.network;
        let mut views: Vec<View> = network.ecus.iter().map(|_| View::new()).collect();
        for ((ecu, view), presence) in network.ecus.iter().zip(&mut views).zip(network.presence()) {
            for key in &ecu.key_slots {
                let used = view.entry(Setting::KeySlot(key.slot)).or_default();
                used.variants.add(&key.variants.and(&presence.variants()));
            }
        }

        for (_, frame) in network.static_frames() {
            for (ecus, is_sending) in [(&frame.senders, true), (&frame.receivers, false)] {
                for (&ecu, variants) in ecus.iter() {
                    let end = End {
                        ecu,
                        is_sending,
                        variants,
                    };
                    self.add_frame(&mut views[ecu], frame, end);
                }
            }
        }
        network.ecus.iter().map(|ecu| &*ecu.label.name).zip(views).collect()
    }

    fn add_frame(&self, view: &mut View<'n>, frame: &'n Frame, end: End) {
        let mut add = |setting, variants: &VariantSet| {
            if !variants.is_empty() {
                let used = view.entry(setting).or_default();
                used.variants.add(variants);
                used.frame = Some(&frame.label.name);
            }
        };

        for timing in &frame.timings {
            let time = Time {
                channel: frame.channel,
                slot: timing.slot,
                cycles: timing.cycle_mask(&self.network.cluster),
            };
            let setting = Setting::Frame {
                time,
                bits: frame.bits,
                is_sending: end.is_sending,
            };
            add(setting, end.variants);
            for name in self.names(frame, end) {
                add(Setting::Name { time, name }, end.variants);
            }

            // Formats differ in how well they can say which PDUs of a frame an ECU takes.
            for mapping in frame.mappings.iter().filter(|_| end.is_sending || self.has_names) {
                let route = &self.network.pdus[mapping.pdu].routes[frame.channel.index()];
                let mut variants = mapping.variants.and(end.variants);
                if !end.is_sending {
                    variants = variants.and(&route.receivers.of(&end.ecu).or(&route.inherited.of(&end.ecu)));
                }
                let setting = Setting::Pdu {
                    time,
                    bit_offset: mapping.bit_offset,
                    update_bit: mapping.update_bit,
                };
                add(setting, &variants);
            }
        }
    }

    fn names(&self, frame: &'n Frame, end: End) -> Vec<&'n str> {
        if !self.has_names {
            return Vec::new();
        }
        let ports = frame.details.ports.iter();
        let own = ports.filter(|port| port.ecu == end.ecu && port.is_sending == end.is_sending);
        let mut names = vec![&*frame.label.key, &*frame.details.definition];
        names.extend(own.map(|port| &*port.name));
        names
    }
}
