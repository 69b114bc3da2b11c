//! A system description for a network that has no files yet. Its signals have no PDUs; scheduling it adds them.

use std::collections::BTreeSet;

use varislot_core::{Channel, Namespace, Network, ONLY_VARIANT, Route, Signal, VariantSet, reach};
use varislot_xml_edit::Element;

use crate::elements::{Direction, named, port, reference};
use crate::schema::NAMESPACE;

const CRITERION: &str = "/Criteria/Variant";
const CONTROLLER: &str = "FLEXRAY-COMMUNICATION-CONTROLLER";
const CYCLE_START: &str = "TD-EVENT-FR-CLUSTER-CYCLE-START";

/// Renames the network's cluster, variants, ECUs and signals to legal short names, and describes it in AUTOSAR R20-11.
pub fn unscheduled_system(network: &mut Network) -> Vec<u8> {
    let mut names = [(); 3].map(|()| Namespace::default());
    network.cluster.label.name = varislot_core::identifier(&network.cluster.label.name);
    network
        .variants
        .iter_mut()
        .for_each(|name| *name = names[0].unique(name));
    network
        .ecus
        .iter_mut()
        .for_each(|ecu| ecu.label.name = names[1].unique(&ecu.label.name));
    network
        .signals
        .iter_mut()
        .for_each(|signal| signal.label.name = names[2].unique(&signal.label.name));
    let labels = network
        .ecus
        .iter_mut()
        .map(|ecu| &mut ecu.label)
        .chain(network.signals.iter_mut().map(|signal| &mut signal.label));
    labels.for_each(|label| label.key = label.name.clone());
    let skeleton = Skeleton {
        network,
        cluster: format!("/Topology/{}", network.cluster.label.name),
    };
    let signal = |signal: &Signal| {
        named("I-SIGNAL", &signal.label.name)
            .with(Element::text("DATA-TYPE-POLICY", "LEGACY"))
            .with(Element::text("LENGTH", signal.bits))
            .with(reference(
                "SYSTEM-SIGNAL-REF",
                "SYSTEM-SIGNAL",
                &format!("/SystemSignals/{}", signal.label.name),
            ))
    };
    let packages = [
        ("System", vec![skeleton.system()]),
        ("Topology", vec![skeleton.cluster()]),
        ("Ecus", (0..network.ecus.len()).map(|ecu| skeleton.ecu(ecu)).collect()),
        ("Signals", network.signals.iter().map(signal).collect()),
        (
            "SystemSignals",
            network
                .signals
                .iter()
                .map(|signal| named("SYSTEM-SIGNAL", &signal.label.name))
                .collect(),
        ),
        ("Timing", vec![skeleton.timing()]),
        ("Criteria", vec![named("POST-BUILD-VARIANT-CRITERION", "Variant")]),
        ("Variants", skeleton.variants()),
    ];
    let packages = packages
        .into_iter()
        .filter_map(|(name, elements)| Some(named("AR-PACKAGE", name).with(Element::list("ELEMENTS", elements)?)));
    Element::new("AUTOSAR")
        .attribute("xmlns", NAMESPACE)
        .attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
        .attribute("xsi:schemaLocation", format!("{NAMESPACE} AUTOSAR_00049.xsd"))
        .with(Element::list("AR-PACKAGES", packages))
        .to_document()
}

struct Skeleton<'n> {
    network: &'n Network,
    cluster: String,
}

/// Each ECU on a route, and whether it sends.
fn ends(route: &Route) -> impl Iterator<Item = (usize, bool)> {
    let receivers = route.receivers.values().filter(|ecu| route.senders.of(ecu).is_empty());
    route
        .senders
        .values()
        .map(|&ecu| (ecu, true))
        .chain(receivers.map(|&ecu| (ecu, false)))
}

fn time(name: &'static str, ns: u64) -> Element {
    Element::new(name)
        .with(Element::text("CSE-CODE", 0))
        .with(Element::text("CSE-CODE-FACTOR", ns / 1000))
}

impl Skeleton<'_> {
    /// The element as one post-build twin for each variant, unless all have it.
    fn twins(&self, element: Element, variants: &VariantSet) -> Vec<Element> {
        if *variants == self.network.all_variants() {
            return vec![element];
        }
        let twin = |variant: usize| {
            let condition = Element::new("POST-BUILD-VARIANT-CONDITION")
                .with(reference(
                    "MATCHING-CRITERION-REF",
                    "POST-BUILD-VARIANT-CRITERION",
                    CRITERION,
                ))
                .with(Element::text("VALUE", variant + 1));
            let point =
                Element::new("VARIATION-POINT").with(Element::text("SHORT-LABEL", &self.network.variants[variant]));
            element
                .clone()
                .with(point.with(condition.inside(&["POST-BUILD-VARIANT-CONDITIONS"])))
        };
        variants.iter().map(twin).collect()
    }

    fn ecu_path(&self, ecu: usize) -> String {
        format!("/Ecus/{}", self.network.ecus[ecu].label.name)
    }

    fn system(&self) -> Element {
        let ecus = (0..self.network.ecus.len()).map(|ecu| ("ECU-INSTANCE", self.ecu_path(ecu)));
        let signals = self
            .network
            .signals
            .iter()
            .map(|signal| ("I-SIGNAL", format!("/Signals/{}", signal.label.name)));
        let entries = [("FLEXRAY-CLUSTER", self.cluster.clone())]
            .into_iter()
            .chain(ecus)
            .chain(signals);
        let entries = entries
            .map(|(kind, path)| reference("FIBEX-ELEMENT-REF", kind, &path).inside(&["FIBEX-ELEMENT-REF-CONDITIONAL"]));
        named("SYSTEM", "System")
            .with(Element::text("CATEGORY", "SYSTEM_DESCRIPTION"))
            .with(Element::list("FIBEX-ELEMENTS", entries))
    }

    fn cluster(&self) -> Element {
        let cluster = &self.network.cluster;
        let conditional = Element::new("FLEXRAY-CLUSTER-CONDITIONAL")
            .with(Element::text(
                "BAUDRATE",
                cluster.parameters.with_defaults().bits_per_second,
            ))
            .with(Element::list(
                "PHYSICAL-CHANNELS",
                self.network.channels.iter().map(|channel| self.channel(channel)),
            ))
            .with(Element::text("PROTOCOL-NAME", "FlexRay"))
            .with(Element::text("PROTOCOL-VERSION", "2.1"))
            .with(Element::text("CYCLE", cluster.cycle_ns as f64 / 1e9))
            .with(Element::text("CYCLE-COUNT-MAX", cluster.cycle_count - 1))
            .with(Element::text("NUMBER-OF-STATIC-SLOTS", cluster.static_slots))
            .with(Element::text(
                "PAYLOAD-LENGTH-STATIC",
                cluster.payload_bits.div_ceil(16),
            ));
        named("FLEXRAY-CLUSTER", &cluster.label.name).with(conditional.inside(&["FLEXRAY-CLUSTER-VARIANTS"]))
    }

    fn channel(&self, channel: Channel) -> Element {
        let presence = self.network.presence();
        let connectors = presence.iter().enumerate().flat_map(|(ecu, presence)| {
            let hears = self
                .network
                .signals
                .iter()
                .map(|signal| signal.routes[channel.index()].receivers.of(&ecu));
            let connector = reference(
                "COMMUNICATION-CONNECTOR-REF",
                "FLEXRAY-COMMUNICATION-CONNECTOR",
                &format!("{}/Connector{channel}", self.ecu_path(ecu)),
            );
            // An ECU that sends is attached just where the schedule has it, or it could come to meet another in its slots.
            let variants = if presence.on(channel).is_empty() {
                hears.fold(VariantSet::EMPTY, |all, set| all.or(&set))
            } else {
                presence.on(channel).clone()
            };
            self.twins(
                connector.inside(&["COMMUNICATION-CONNECTOR-REF-CONDITIONAL"]),
                &variants,
            )
        });
        let triggerings = self.network.signals.iter().flat_map(|signal| {
            let (name, route) = (&signal.label.name, &signal.routes[channel.index()]);
            let ports = ends(route).map(|(ecu, _)| {
                reference(
                    "I-SIGNAL-PORT-REF",
                    "I-SIGNAL-PORT",
                    &format!("{}/Connector{channel}/SP_{name}", self.ecu_path(ecu)),
                )
            });
            let triggering =
                named("I-SIGNAL-TRIGGERING", &format!("ST_{name}")).with(Element::list("I-SIGNAL-PORT-REFS", ports));
            self.twins(
                triggering.with(reference("I-SIGNAL-REF", "I-SIGNAL", &format!("/Signals/{name}"))),
                &route.variants,
            )
        });
        named("FLEXRAY-PHYSICAL-CHANNEL", channel.name())
            .with(Element::list("COMM-CONNECTORS", connectors))
            .with(Element::list("I-SIGNAL-TRIGGERINGS", triggerings))
            .with(Element::text("CHANNEL-NAME", format!("CHANNEL-{channel}")))
    }

    fn ecu(&self, index: usize) -> Element {
        let ecu = &self.network.ecus[index];
        let settings = Element::new("FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL")
            .with(ecu.key_slots.first().map(|key| Element::text("KEY-SLOT-ID", key.slot)))
            .with(Element::text(
                "KEY-SLOT-USED-FOR-START-UP",
                ecu.key_slots.iter().any(|key| key.startup),
            ))
            .with(Element::text(
                "KEY-SLOT-USED-FOR-SYNC",
                ecu.key_slots.iter().any(|key| key.sync),
            ))
            .with(
                ecu.key_slots
                    .get(1)
                    .map(|key| Element::text("SECOND-KEY-SLOT-ID", key.slot)),
            );
        let controller =
            named(CONTROLLER, "Controller").with(settings.inside(&["FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS"]));
        let connectors = self.network.channels.iter().map(|channel| {
            let ports = self.network.signals.iter().flat_map(|signal| {
                let own = ends(&signal.routes[channel.index()]).filter(|(ecu, _)| *ecu == index);
                own.map(|(_, is_sender)| {
                    let direction = if is_sender { Direction::Out } else { Direction::In };
                    port("I-SIGNAL-PORT", &format!("SP_{}", signal.label.name), direction)
                })
            });
            named("FLEXRAY-COMMUNICATION-CONNECTOR", &format!("Connector{channel}"))
                .with(reference(
                    "COMM-CONTROLLER-REF",
                    CONTROLLER,
                    &format!("{}/Controller", self.ecu_path(index)),
                ))
                .with(Element::list("ECU-COMM-PORT-INSTANCES", ports))
        });
        named("ECU-INSTANCE", &ecu.label.name)
            .with(controller.inside(&["COMM-CONTROLLERS"]))
            .with(Element::list("CONNECTORS", connectors))
    }

    fn timing(&self) -> Element {
        let (mut events, mut constraints, mut repetitions) = (Vec::new(), Vec::new(), BTreeSet::new());
        let mut event = |signal: &Signal, suffix: &str, kind: &str| {
            let (name, channel) = (
                format!("{}_{suffix}", signal.label.name),
                reach(&signal.routes).channels().iter().next().unwrap_or(Channel::A),
            );
            events.push(
                named("TD-EVENT-I-SIGNAL", &name)
                    .with(reference(
                        "I-SIGNAL-REF",
                        "I-SIGNAL",
                        &format!("/Signals/{}", signal.label.name),
                    ))
                    .with(reference(
                        "PHYSICAL-CHANNEL-REF",
                        "FLEXRAY-PHYSICAL-CHANNEL",
                        &format!("{}/{channel}", self.cluster),
                    ))
                    .with(Element::text("TD-EVENT-TYPE", kind)),
            );
            format!("/Timing/Timing/{name}")
        };
        for (signal, period) in self
            .network
            .signals
            .iter()
            .filter_map(|signal| Some((signal, signal.timing.period_ns?)))
        {
            let (name, sent) = (&signal.label.name, event(signal, "Sent", "I-SIGNAL-SENT-TO-COM"));
            constraints.push(
                named("PERIODIC-EVENT-TRIGGERING", &format!("{name}_Period"))
                    .with(reference("EVENT-REF", "TD-EVENT-I-SIGNAL", &sent))
                    .with(time("PERIOD", period)),
            );
            let release = signal
                .timing
                .release_ns
                .filter(|release| *release > 0)
                .map(|release| ("Release", sent, release));
            let deadline = signal.timing.deadline_ns.filter(|deadline| *deadline != period);
            let deadline = deadline.map(|deadline| {
                (
                    "Deadline",
                    event(signal, "Available", "I-SIGNAL-AVAILABLE-FOR-RTE"),
                    deadline,
                )
            });
            for (suffix, target, limit) in release.into_iter().chain(deadline) {
                let repetition = self
                    .network
                    .cluster
                    .repetition(period)
                    .map_or(1, |repetition| repetition.get());
                repetitions.insert(repetition);
                constraints.push(
                    named("OFFSET-TIMING-CONSTRAINT", &format!("{name}_{suffix}"))
                        .with(reference(
                            "SOURCE-REF",
                            CYCLE_START,
                            &format!("/Timing/Timing/Every{repetition}"),
                        ))
                        .with(reference("TARGET-REF", "TD-EVENT-I-SIGNAL", &target))
                        .with(time("MINIMUM", 0))
                        .with(time("MAXIMUM", limit)),
                );
            }
        }
        events.extend(repetitions.into_iter().map(|repetition| {
            named(CYCLE_START, &format!("Every{repetition}"))
                .with(Element::text("CYCLE-REPETITION", repetition))
                .with(reference("FR-CLUSTER-REF", "FLEXRAY-CLUSTER", &self.cluster))
        }));
        named("SYSTEM-TIMING", "Timing")
            .with(Element::list("TIMING-DESCRIPTIONS", events))
            .with(Element::list("TIMING-REQUIREMENTS", constraints))
            .with(reference("SYSTEM-REF", "SYSTEM", "/System/System"))
    }

    fn variants(&self) -> Vec<Element> {
        const SET: &str = "POST-BUILD-VARIANT-CRITERION-VALUE-SET";
        if self.network.variants == [ONLY_VARIANT] {
            return Vec::new();
        }
        let mut names = Namespace::new(&self.network.variants);
        let mut elements = Vec::new();
        for (index, name) in self.network.variants.iter().enumerate() {
            let value = Element::new("POST-BUILD-VARIANT-CRITERION-VALUE")
                .with(reference(
                    "VARIANT-CRITERION-REF",
                    "POST-BUILD-VARIANT-CRITERION",
                    CRITERION,
                ))
                .with(Element::text("VALUE", index + 1));
            let set = names.unique(&format!("{name}_Values"));
            elements.push(named(SET, &set).with(value.inside(&["POST-BUILD-VARIANT-CRITERION-VALUES"])));
            let values = reference(
                "POST-BUILD-VARIANT-CRITERION-VALUE-SET-REF",
                SET,
                &format!("/Variants/{set}"),
            );
            elements.push(
                named("PREDEFINED-VARIANT", name).with(values.inside(&["POST-BUILD-VARIANT-CRITERION-VALUE-SET-REFS"])),
            );
        }
        elements
    }
}
