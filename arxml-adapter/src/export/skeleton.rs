//! A system description for a network that has no frames. Its signals have no PDUs; scheduling it adds them.

use varislot_core::description::Losses;
use varislot_core::protocol::Configuration;
use varislot_core::{Channel, KeySlot, Label, Namespace, Network, Route, Signal, VariantSet};
use varislot_xml_edit::Element;

use super::document::{document, listed, package, system};
use super::timing::Extensions;
use super::topology;
use super::variants::Variants;
use crate::elements::{Direction, named, port, reference};

/// Renames the network's cluster, variants, ECUs and signals to legal short names, and describes it.
pub fn unscheduled_system(network: &mut Network, configuration: &Configuration, losses: &mut Losses) -> Vec<u8> {
    let variants = Variants::of(network, losses);
    network.variants = variants.names.clone();
    network.cluster.label.name = losses.legal_name(&network.cluster.label);
    rename(network.ecus.iter_mut().map(|ecu| &mut ecu.label), losses);
    rename(network.signals.iter_mut().map(|signal| &mut signal.label), losses);

    let skeleton = Skeleton {
        network,
        configuration,
        variants: &variants,
    };
    let system_signals = network
        .signals
        .iter()
        .map(|signal| named("SYSTEM-SIGNAL", &signal.label.name));
    let packages = [
        package("System", [skeleton.system()]),
        package("Topology", [skeleton.cluster()]),
        package("Ecus", (0..network.ecus.len()).map(|ecu| skeleton.ecu(ecu, losses))),
        package("Signals", network.signals.iter().map(signal)),
        package("SystemSignals", system_signals),
        package("Timing", skeleton.timing()),
    ];
    let packages = packages.into_iter().flatten().chain(variants.packages());
    document(Element::new("AR-PACKAGES").with_all(packages))
}

fn rename<'l>(labels: impl Iterator<Item = &'l mut Label>, losses: &mut Losses) {
    let mut taken = Namespace::default();
    for label in labels {
        let name = taken.unique(&label.name);
        if name != label.name {
            losses.add("element", label, "the name is changed to a legal short name");
        }
        label.key = name.clone();
        label.name = name;
    }
}

fn signal(signal: &Signal) -> Element {
    let name = &signal.label.name;
    named("I-SIGNAL", name)
        .with(Element::text("DATA-TYPE-POLICY", "LEGACY"))
        .with(Element::text("LENGTH", signal.bits))
        .with(reference(
            "SYSTEM-SIGNAL-REF",
            "SYSTEM-SIGNAL",
            &format!("/SystemSignals/{name}"),
        ))
}

/// An ECU on a route.
struct End {
    ecu: usize,
    direction: Direction,
}

fn ends(route: &Route) -> impl Iterator<Item = End> {
    let senders = route.senders.values().map(|&ecu| End {
        ecu,
        direction: Direction::Out,
    });
    let receivers = route.receivers.values().filter(|ecu| route.senders.of(ecu).is_empty());
    senders.chain(receivers.map(|&ecu| End {
        ecu,
        direction: Direction::In,
    }))
}

struct Skeleton<'s> {
    network: &'s Network,
    configuration: &'s Configuration,
    variants: &'s Variants,
}

impl Skeleton<'_> {
    fn ecu_path(&self, ecu: usize) -> String {
        format!("/Ecus/{}", self.network.ecus[ecu].label.name)
    }

    fn system(&self) -> Element {
        let network = self.network;
        let cluster = listed("FLEXRAY-CLUSTER", &format!("/Topology/{}", network.cluster.label.name));
        let ecus = (0..network.ecus.len()).map(|ecu| listed("ECU-INSTANCE", &self.ecu_path(ecu)));
        let names = network.signals.iter().map(|signal| &signal.label.name);
        let signals = names.map(|name| listed("I-SIGNAL", &format!("/Signals/{name}")));
        system([cluster].into_iter().chain(ecus).chain(signals))
    }

    fn cluster(&self) -> Element {
        let cluster = &self.network.cluster;
        let channel = |channel: Channel| {
            topology::channel(channel)
                .with(Element::list("COMM-CONNECTORS", self.attachments(channel)))
                .with(Element::list("I-SIGNAL-TRIGGERINGS", self.triggerings(channel)))
        };
        let channels = self.network.channels.iter().map(channel).collect();
        let content = topology::cluster_content(cluster, &self.configuration.cluster, channels);
        named("FLEXRAY-CLUSTER", &cluster.label.name).with(content)
    }

    /// An ECU that sends is attached just where the schedule has it, or it could come to meet another in its slots.
    fn attachments(&self, channel: Channel) -> Vec<Element> {
        let mut attachments = Vec::new();
        for (ecu, presence) in self.network.presence().iter().enumerate() {
            let mut variants = presence.on(channel).clone();
            if variants.is_empty() {
                variants = self.variants_that_receive(ecu, channel);
            }
            attachments.extend(
                self.variants
                    .twins(topology::attachment(&self.ecu_path(ecu), channel), &variants),
            );
        }
        attachments
    }

    fn variants_that_receive(&self, ecu: usize, channel: Channel) -> VariantSet {
        let routes = self
            .network
            .signals
            .iter()
            .map(|signal| &signal.routes[channel.index()]);
        routes.fold(VariantSet::EMPTY, |all, route| all.or(&route.receivers.of(&ecu)))
    }

    fn triggerings(&self, channel: Channel) -> Vec<Element> {
        let connector = topology::connector_name(channel);
        let mut triggerings = Vec::new();
        for signal in &self.network.signals {
            let (name, route) = (&signal.label.name, &signal.routes[channel.index()]);
            let ports = ends(route).map(|end| {
                let path = format!("{}/{connector}/SP_{name}", self.ecu_path(end.ecu));
                reference("I-SIGNAL-PORT-REF", "I-SIGNAL-PORT", &path)
            });
            let triggering = named("I-SIGNAL-TRIGGERING", &format!("ST_{name}"))
                .with(Element::list("I-SIGNAL-PORT-REFS", ports))
                .with(reference("I-SIGNAL-REF", "I-SIGNAL", &format!("/Signals/{name}")));
            triggerings.extend(self.variants.twins(triggering, &route.variants));
        }
        triggerings
    }

    fn ecu(&self, index: usize, losses: &mut Losses) -> Element {
        let ecu = &self.network.ecus[index];
        let key_slots: Vec<&KeySlot> = ecu.key_slots.iter().collect();
        let values = &self.configuration.controllers[index];
        let connector = |channel| topology::connector(&self.ecu_path(index), channel, self.ports(index, channel));
        named("ECU-INSTANCE", &ecu.label.name)
            .with(topology::controllers(&ecu.label, &key_slots, values, losses))
            .with(Element::list("CONNECTORS", self.network.channels.iter().map(connector)))
    }

    fn ports(&self, ecu: usize, channel: Channel) -> Vec<Element> {
        let mut ports = Vec::new();
        for signal in &self.network.signals {
            for end in ends(&signal.routes[channel.index()]).filter(|end| end.ecu == ecu) {
                ports.push(port(
                    "I-SIGNAL-PORT",
                    &format!("SP_{}", signal.label.name),
                    end.direction,
                ));
            }
        }
        ports
    }

    fn timing(&self) -> Option<Element> {
        let mut extensions = Extensions::default();
        for signal in &self.network.signals {
            extensions.add_signal(signal, &self.network.cluster);
        }
        extensions.finish()
    }
}
