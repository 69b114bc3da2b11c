//! One complete FIBEX file for one variant of a network.

mod codings;
mod parameters;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use varislot_core::Values;
use varislot_core::plan::framing::frames_for;
use varislot_core::protocol::{Needs, cluster_breaches, complete_cluster, complete_controller};
use varislot_core::{
    Channel, CycleRule, Diagnostic, Frame, Label, Mapping, NamePatterns, Namespace, Network, Pdu, PduKind, Signal,
    SignalMapping, Timing, identifier,
};
use varislot_xml_edit::Element;

use crate::elements::{self, Anchor, Direction, FLEXRAY, FX, HO, identified, named, reference};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    #[default]
    V3_1,
    V4_1,
}

/// The file for each variant, and what the user should know about them.
pub fn export(network: &Network, version: Version, patterns: &NamePatterns) -> (Vec<Vec<u8>>, Vec<Diagnostic>) {
    let timings = || {
        network
            .pdus
            .iter()
            .map(|pdu| &pdu.timing)
            .chain(network.signals.iter().map(|signal| &signal.timing))
    };
    let has_windows = timings().any(|timing| timing.window(network.cluster.cycle_ns) != u64::MAX);
    let network = with_frames(network, patterns);
    let mut findings = Vec::new();
    let cluster = &network.cluster;
    let complete = |variant| {
        let controllers: Vec<Values> = network.ecus.iter().map(|ecu| ecu.details.of(variant)).collect();
        let slots = network
            .frames
            .iter()
            .flat_map(|frame| &frame.timings)
            .map(|timing| timing.slot);
        let needs = Needs {
            controllers: &controllers,
            highest_slot: slots.max().unwrap_or(0),
        };
        complete_cluster(cluster, &cluster.details.of(variant), &needs)
    };
    if let Some(breach) = cluster_breaches(cluster, &complete(0)).first() {
        let message = format!("no consistent timing was found: {}", breach.message);
        findings.push(Diagnostic::warning(
            "derived-parameters",
            &cluster.label.origin,
            message,
        ));
    }
    if complete(0) != cluster.details.of(0) {
        let message = "the source lacks low-level parameters, so they are derived or defaults; check them before use on a real bus";
        findings.push(Diagnostic::note("derived-parameters", &cluster.label.origin, message));
    }
    findings.extend(has_windows.then(|| {
let message = "release dates and deadlines are not exported; the schedule meets them, but rescheduling the export may not";
Diagnostic::note("not-exported", &network.cluster.label.origin, message)
}));
    let ids = Ids::of(&network);
    let file = |variant| {
        let frames = network
            .frames
            .iter()
            .enumerate()
            .filter(|(_, frame)| frame.variants.contains(variant))
            .collect();
        Exporter {
            network: &network,
            ids: &ids,
            parameters: complete(variant),
            variant,
            frames,
        }
        .document(version)
    };
    ((0..network.variants.len()).map(file).collect(), findings)
}

/// Positions become frames. Items of the bit layout become signals, in one full-length PDU for each frame.
fn with_frames<'n>(network: &'n Network, patterns: &NamePatterns) -> Cow<'n, Network> {
    if network.framed {
        return Cow::Borrowed(network);
    }
    let mut framed = Network {
        frames: frames_for(network),
        framed: true,
        ..network.clone()
    };
    let first_signal = framed.signals.len();
    framed.signals.extend(network.pdus.iter().map(|item| Signal {
        label: item.label.clone(),
        bits: item.bits,
        ..Signal::default()
    }));
    for frame in &mut framed.frames {
        frame.label = Label::new(
            &patterns.frame_name(network, frame),
            network.cluster.label.origin.clone(),
        );
        frame.bits = frame.bits.next_multiple_of(16);
        if frame
            .mappings
            .iter()
            .any(|mapping| network.pdus[mapping.pdu].kind == PduKind::Bits)
        {
            let signal = |m: &Mapping| SignalMapping {
                update_bit: m.update_bit,
                ..SignalMapping::plain(first_signal + m.pdu, m.bit_offset, m.variants.clone())
            };
            let repetition = if let CycleRule::Repeated { repetition, .. } = frame.timings[0].cycles {
                repetition
            } else {
                1
            };
            let (label, timing) = (
                Label::new(&format!("Pdu_{}", frame.label.name), frame.label.origin.clone()),
                Timing::periodic(u64::from(repetition) * network.cluster.cycle_ns),
            );
            framed.pdus.push(Pdu {
                label,
                bits: frame.bits,
                timing,
                contents: frame.mappings.iter().map(signal).collect(),
                ..Pdu::default()
            });
            frame.mappings = vec![Mapping {
                bit_offset: 0,
                pdu: framed.pdus.len() - 1,
                update_bit: None,
                variants: frame.variants.clone(),
                big_endian: false,
            }];
        }
    }
    Cow::Owned(framed)
}

/// Ids come from names, so they are the same in every variant and stay when other elements come and go.
/// Those of parts join the ids of their owners with a dot, which no other id has.
struct Ids {
    ecus: Vec<String>,
    pdus: Vec<String>,
    signals: Vec<String>,
    frames: Vec<String>,
}

impl Ids {
    fn of(network: &Network) -> Self {
        let assign = |prefix: &str, labels: Vec<&Label>| {
            let mut users: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
            labels
                .iter()
                .for_each(|label| _ = users.entry(&label.name).or_default().insert(&label.key));
            let mut names = Namespace::default();
            let wish = |label: &Label| {
                if users[&*label.name].len() > 1 {
                    format!("{prefix}_{}", label.key.trim_start_matches('/'))
                } else {
                    format!("{prefix}_{}", label.name)
                }
            };
            labels.iter().map(|label| names.unique(&wish(label))).collect()
        };
        Self {
            ecus: assign("Ecu", network.ecus.iter().map(|ecu| &ecu.label).collect()),
            pdus: assign("Pdu", network.pdus.iter().map(|pdu| &pdu.label).collect()),
            signals: assign("Signal", network.signals.iter().map(|signal| &signal.label).collect()),
            frames: assign("Frame", network.frames.iter().map(|frame| &frame.label).collect()),
        }
    }
}

struct Exporter<'e> {
    network: &'e Network,
    ids: &'e Ids,
    parameters: Values,
    variant: usize,
    frames: Vec<(usize, &'e Frame)>,
}

fn flexray(kind: &'static str, id: &str, name: Option<&str>) -> Element {
    let element = name.map_or_else(|| identified(kind, id), |name| named(kind, id, &identifier(name)));
    element.attribute("xsi:type", format!("flexray:{}-TYPE", &kind[3..]))
}

impl Exporter<'_> {
    fn mappings<'f>(&self, frame: &'f Frame) -> impl Iterator<Item = &'f Mapping> + use<'f> {
        let variant = self.variant;
        frame
            .mappings
            .iter()
            .filter(move |mapping| mapping.variants.contains(variant))
    }

    fn pdus(&self, channel: Option<Channel>) -> BTreeSet<usize> {
        let frames = self
            .frames
            .iter()
            .filter(|(_, frame)| channel.is_none_or(|channel| frame.channel == channel));
        frames
            .flat_map(|(_, frame)| self.mappings(frame))
            .map(|mapping| mapping.pdu)
            .collect()
    }

    /// A signal group's update bit is no signal, and FIBEX has no place for it.
    fn contents(&self, pdu: usize) -> impl Iterator<Item = &SignalMapping> {
        self.network.pdus[pdu]
            .contents
            .iter()
            .filter(|m| m.variants.contains(self.variant) && self.network.signals[m.signal].bits > 0)
    }

    fn document(&self, version: Version) -> Vec<u8> {
        let (network, pdus) = (self.network, self.pdus(None));
        let signals: BTreeSet<usize> = pdus
            .iter()
            .flat_map(|&pdu| self.contents(pdu))
            .map(|mapping| mapping.signal)
            .collect();
        let signals: Vec<(&Signal, &str)> = signals
            .into_iter()
            .map(|signal| (&network.signals[signal], &*self.ids.signals[signal]))
            .collect();
        let signal = |(signal, id): &(&Signal, &str)| {
            named("fx:SIGNAL", id, &identifier(&signal.label.name))
                .with(reference("fx:CODING-REF", &format!("{id}.Coding")))
        };
        let channels = network
            .channels
            .iter()
            .map(|channel| reference("fx:CHANNEL-REF", &format!("Channel_{channel}")));
        let channels = Element::new("fx:CHANNEL-REFS").with_all(channels);
        let cluster = flexray("fx:CLUSTER", "Cluster", Some(&network.cluster.label.name))
            .with_all(parameters::of_cluster(&network.cluster, &self.parameters, channels));
        let content = Element::new("fx:ELEMENTS")
            .with(cluster.inside(&["fx:CLUSTERS"]))
            .with(Element::list(
                "fx:CHANNELS",
                network.channels.iter().map(|channel| self.channel(channel)),
            ))
            .with(Element::list(
                "fx:ECUS",
                (0..network.ecus.len()).filter_map(|ecu| self.ecu(ecu)),
            ))
            .with(Element::list("fx:PDUS", pdus.iter().map(|&pdu| self.pdu(pdu))))
            .with(Element::list(
                "fx:FRAMES",
                self.frames
                    .iter()
                    .map(|&(index, frame)| self.frame(&self.ids.frames[index], frame)),
            ))
            .with(Element::list("fx:SIGNALS", signals.iter().map(signal)));
        Element::new("fx:FIBEX")
            .attribute("xmlns:fx", FX)
            .attribute("xmlns:ho", HO)
            .attribute("xmlns:flexray", FLEXRAY)
            .attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
            .attribute("VERSION", if version == Version::V3_1 { "3.1.0" } else { "4.1.0" })
            .with(named(
                "fx:PROJECT",
                "Project",
                &identifier(&network.variants[self.variant]),
            ))
            .with(content)
            .with(codings::processing_information(&signals))
            .to_document()
    }

    fn channel(&self, channel: Channel) -> Element {
        let pdu_triggering = |pdu: usize| {
            let of_signals = self
                .contents(pdu)
                .filter_map(|mapping| self.network.signals[mapping.signal].timing.period_ns);
            let period = of_signals
                .chain(self.network.pdus[pdu].timing.period_ns)
                .min()
                .map(|ns| Element::text("fx:VALUE", format!("PT{}S", ns as f64 / 1e9)));
            identified("fx:PDU-TRIGGERING", &format!("{}.{channel}", self.ids.pdus[pdu]))
                .with(
                    period.map(|period| period.inside(&["fx:TIMINGS", "fx:CYCLIC-TIMING", "fx:REPEATING-TIME-RANGE"])),
                )
                .with(reference("fx:PDU-REF", &self.ids.pdus[pdu]))
        };
        let frame_triggerings =
            self.frames
                .iter()
                .filter(|(_, frame)| frame.channel == channel)
                .map(|&(index, frame)| {
                    let timings = frame
                        .timings
                        .iter()
                        .map(|timing| elements::typed(elements::timing(timing), "flexray:"));
                    elements::frame_triggering(
                        &format!("{}.Triggering", self.ids.frames[index]),
                        timings,
                        &self.ids.frames[index],
                    )
                });
        flexray(
            "fx:CHANNEL",
            &format!("Channel_{channel}"),
            Some(&format!("Channel_{channel}")),
        )
        .with(Element::list(
            "fx:PDU-TRIGGERINGS",
            self.pdus(Some(channel)).into_iter().map(pdu_triggering),
        ))
        .with(Element::list("fx:FRAME-TRIGGERINGS", frame_triggerings))
        .with(Element::text("flexray:FLEXRAY-CHANNEL-NAME", channel))
    }

    fn ecu(&self, index: usize) -> Option<Element> {
        let (ecu, id) = (&self.network.ecus[index], &self.ids.ecus[index]);
        let connector = |channel: Channel| {
            let [inputs, outputs] = [false, true].map(|is_sender| self.ports(index, channel, is_sender));
            (ecu.attached.on(channel).contains(self.variant) || !inputs.is_empty() || !outputs.is_empty()).then(|| {
                flexray("fx:CONNECTOR", &format!("{id}.{channel}"), None)
                    .with(reference("fx:CHANNEL-REF", &format!("Channel_{channel}")))
                    .with(reference("fx:CONTROLLER-REF", &format!("{id}.Controller")))
                    .with(Element::list("fx:INPUTS", inputs))
                    .with(Element::list("fx:OUTPUTS", outputs))
                    .with(Element::text("flexray:WAKE-UP-CHANNEL", false))
            })
        };
        let connectors = Element::list("fx:CONNECTORS", self.network.channels.iter().filter_map(connector))?;
        let usage = match ecu.key_slots.iter().find(|key| key.variants.contains(self.variant)) {
            Some(key) if key.startup => Element::text("flexray:STARTUP-SYNC", key.slot),
            Some(key) if key.sync => Element::text("flexray:SYNC", key.slot),
            _ => Element::new("flexray:NONE"),
        };
        let values = complete_controller(
            &self.network.cluster,
            &self.parameters,
            &ecu.details.of(self.variant),
            0,
        );
        let controller = flexray("fx:CONTROLLER", &format!("{id}.Controller"), Some(&ecu.label.name))
            .with(usage.inside(&["flexray:KEY-SLOT-USAGE"]))
            .with_all(parameters::of_controller(&values));
        Some(
            named("fx:ECU", id, &identifier(&ecu.label.name))
                .with(controller.inside(&["fx:CONTROLLERS"]))
                .with(connectors),
        )
    }

    fn ports(&self, ecu: usize, channel: Channel, is_sender: bool) -> Vec<Element> {
        let has = |ends: &varislot_core::PerVariant<usize>| ends.of(&ecu).contains(self.variant);
        let frames = self.frames.iter().filter(|(_, frame)| {
            frame.channel == channel && has(if is_sender { &frame.senders } else { &frame.receivers })
        });
        let port = |&(index, frame): &(usize, &Frame)| {
            let id = format!(
                "{}.{}.{}",
                self.ids.ecus[ecu],
                if is_sender { "Tx" } else { "Rx" },
                self.ids.frames[index]
            );
            let route = |pdu: &usize| &self.network.pdus[*pdu].routes[channel.index()];
            let hears = |pdu: &usize| has(&route(pdu).receivers);
            let all: BTreeSet<usize> = self.mappings(frame).map(|mapping| mapping.pdu).collect();
            // A receiver that the source names on the frame alone gets the whole frame.
            let is_whole =
                is_sender || all.iter().all(hears) || all.iter().any(|pdu| !hears(pdu) && has(&route(pdu).inherited));
            let some = all.iter().filter(|pdu| !is_whole && hears(pdu));
            let included = some.map(|&pdu| {
                elements::included_pdu(
                    &format!("{id}.{}", self.ids.pdus[pdu]),
                    &format!("{}.{channel}", self.ids.pdus[pdu]),
                    Vec::new(),
                )
            });
            let direction = if is_sender { Direction::Out } else { Direction::In };
            elements::port(
                direction,
                &id,
                &format!("{}.Triggering", self.ids.frames[index]),
                included.collect(),
            )
        };
        frames.map(port).collect()
    }

    fn pdu(&self, index: usize) -> Element {
        let (pdu, id) = (&self.network.pdus[index], &self.ids.pdus[index]);
        let instances = self.contents(index).map(|mapping| {
            identified(
                "fx:SIGNAL-INSTANCE",
                &format!("{id}.{}.{}", self.ids.signals[mapping.signal], mapping.start),
            )
            .with(Element::text("fx:BIT-POSITION", mapping.start))
            .with(Element::text("fx:IS-HIGH-LOW-BYTE-ORDER", mapping.big_endian))
            .with(reference("fx:SIGNAL-REF", &self.ids.signals[mapping.signal]))
            .with(
                mapping
                    .update_bit
                    .map(|bit| Element::text("fx:SIGNAL-UPDATE-BIT-POSITION", bit)),
            )
        });
        named("fx:PDU", id, &identifier(&pdu.label.name))
            .with(Element::text("fx:BYTE-LENGTH", pdu.bits.div_ceil(8)))
            .with(Element::text("fx:PDU-TYPE", "APPLICATION"))
            .with(Element::list("fx:SIGNAL-INSTANCES", instances))
    }

    fn frame(&self, id: &str, frame: &Frame) -> Element {
        let instance = |m: &Mapping| {
            elements::pdu_instance(
                &format!("{id}.{}.{}", self.ids.pdus[m.pdu], m.bit_offset),
                &self.ids.pdus[m.pdu],
                m,
                Anchor::LittleEndian,
            )
        };
        elements::frame(
            id,
            &identifier(&frame.label.name),
            frame.bits,
            self.mappings(frame).map(instance).collect(),
        )
    }
}
