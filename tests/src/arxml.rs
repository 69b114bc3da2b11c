//! Writes a project as ARXML, the way another tool might.

use std::collections::BTreeMap;

use varislot_xml_edit::{Content, Element};

use crate::{ALL, Files, Frame, Message, Project};

/// One ECU's extract, one variant without variation points, both, or the whole.
#[derive(Clone, Copy, Default)]
pub struct View<'v> {
    pub ecu: Option<&'v str>,
    pub variant: Option<usize>,
}

fn text(name: &'static str, value: impl std::fmt::Display) -> Element {
    Element::text(name, value)
}

fn named(kind: &'static str, name: &str) -> Element {
    Element::new(kind).with(text("SHORT-NAME", name))
}

fn link(name: &'static str, kind: &str, path: String) -> Element {
    text(name, path).attribute("DEST", kind)
}

fn time(name: &'static str, us: u32) -> Element {
    Element::new(name)
        .with(text("CSE-CODE", 0))
        .with(text("CSE-CODE-FACTOR", us))
}

impl Project {
    pub fn arxml(&self) -> String {
        self.view(View::default())
    }

    pub fn files(&self) -> Files {
        Files::one("system.arxml", self.arxml())
    }

    /// In a folder for each variant if `per_variant`, and as a file for each ECU if `extracts`.
    pub fn split(&self, extracts: bool, per_variant: bool) -> Files {
        let mut files = Files::default();
        for variant in if per_variant {
            (0..self.variants.len()).map(Some).collect()
        } else {
            vec![None]
        } {
            let ecus = self
                .ecus
                .iter()
                .filter(|ecu| variant.is_none_or(|v| ecu.variants >> v & 1 == 1))
                .map(|ecu| Some(&*ecu.name));
            for ecu in if extracts { ecus.collect() } else { vec![None] } {
                let folder = variant.map_or(String::new(), |variant| format!("{}/", self.variants[variant]));
                files.0.insert(
                    format!("{folder}{}.arxml", ecu.unwrap_or("system")),
                    self.view(View { ecu, variant }).into(),
                );
            }
        }
        files
    }

    pub fn view(&self, view: View) -> String {
        String::from_utf8(
            Writer {
                project: self,
                view,
                ports: BTreeMap::new(),
            }
            .root()
            .to_document(),
        )
        .unwrap()
    }
}

struct Writer<'w> {
    project: &'w Project,
    view: View<'w>,
    ports: BTreeMap<(String, char), Vec<Element>>,
}

impl<'w> Writer<'w> {
    fn has(&self, variants: u32) -> bool {
        self.view.variant.is_none_or(|variant| variants >> variant & 1 == 1)
    }

    fn ecus(&self) -> Vec<&'w crate::Ecu> {
        self.project
            .ecus
            .iter()
            .filter(|ecu| self.has(ecu.variants) && self.view.ecu.is_none_or(|name| name == ecu.name))
            .collect()
    }

    fn sees(&self, message: &Message) -> bool {
        self.has(message.variants)
            && self
                .view
                .ecu
                .is_none_or(|ecu| ecu == message.sender || message.receivers.iter().any(|name| name == ecu))
    }

    fn messages(&self) -> Vec<&'w Message> {
        self.project
            .messages
            .iter()
            .filter(|message| self.sees(message))
            .collect()
    }

    fn signals(message: &Message) -> Vec<(&str, u32)> {
        message
            .signals
            .as_ref()
            .map_or(vec![(&*message.name, message.bits)], |signals| {
                signals.iter().map(|s| (&*s.name, s.bits)).collect()
            })
    }

    fn carried(&self, frame: &Frame) -> Vec<(&'w Message, u32)> {
        frame
            .pdus
            .iter()
            .map(|(name, byte)| (self.project.message(name), *byte))
            .filter(|(pdu, _)| self.sees(pdu))
            .collect()
    }

    fn frame_name(&self, frame: &Frame) -> String {
        format!("{}_Frame", frame.pdus[0].0)
            + &if self
                .project
                .frames
                .iter()
                .filter(|other| other.pdus[0].0 == frame.pdus[0].0)
                .count()
                > 1
            {
                format!("_{}_{}", frame.slot, frame.base)
            } else {
                String::new()
            }
    }

    fn channels(&self) -> &'static [char] {
        if self.project.both_channels {
            &['A', 'B']
        } else {
            &['A']
        }
    }

    /// The element under a formula, or as twins. `tail` are the children that follow the variation point.
    fn vary(&self, element: Element, variants: u32, tail: &[Element]) -> Vec<Element> {
        let chosen: Vec<usize> = (0..self.project.variants.len())
            .filter(|variant| variants >> variant & 1 == 1)
            .collect();
        let points = if self.view.variant.is_some() || chosen.len() == self.project.variants.len() {
            vec![None]
        } else if self.project.formulas {
            let mut formula = Element::new("SW-SYSCOND").attribute("BINDING-TIME", "PRE-COMPILE-TIME");
            for (position, variant) in chosen.iter().enumerate() {
                formula.content.push(Content::Element(link(
                    "SYSC-REF",
                    "SW-SYSTEMCONST",
                    "/Variants/Model".into(),
                )));
                formula.content.push(Content::Text(format!(
                    " == {}{}",
                    variant + 1,
                    if position + 1 < chosen.len() { " || " } else { "" }
                )));
            }
            vec![Some(formula.inside(&["VARIATION-POINT"]))]
        } else {
            let point = |&variant: &usize| {
                let criterion = link(
                    "MATCHING-CRITERION-REF",
                    "POST-BUILD-VARIANT-CRITERION",
                    "/Variants/Model".into(),
                );
                let condition = Element::new("POST-BUILD-VARIANT-CONDITION")
                    .with(criterion)
                    .with(text("VALUE", variant + 1));
                Some(
                    Element::new("VARIATION-POINT")
                        .with(text("SHORT-LABEL", &self.project.variants[variant]))
                        .with(condition.inside(&["POST-BUILD-VARIANT-CONDITIONS"])),
                )
            };
            chosen.iter().map(point).collect()
        };
        points
            .into_iter()
            .map(|point| element.clone().with(point).with_all(tail.iter().cloned()))
            .collect()
    }

    fn port_refs(
        &mut self,
        [kind, reference, list]: [&'static str; 3],
        name: &str,
        channel: char,
        sender: &str,
        receivers: &[String],
    ) -> Option<Element> {
        let ecus = self
            .ecus()
            .into_iter()
            .filter(|ecu| ecu.name == sender || receivers.contains(&ecu.name));
        Element::list(
            list,
            ecus.map(|ecu| {
                let port = named(kind, name).with(text(
                    "COMMUNICATION-DIRECTION",
                    if ecu.name == sender { "OUT" } else { "IN" },
                ));
                self.ports.entry((ecu.name.clone(), channel)).or_default().push(port);
                link(reference, kind, format!("/Ecus/{}/To{channel}/{name}", ecu.name))
            }),
        )
    }

    fn frame_triggering(&mut self, frame: &Frame, channel: char) -> Vec<Element> {
        let (name, pdus) = (self.frame_name(frame), self.carried(frame));
        let Some((first, _)) = pdus.first() else {
            return Vec::new();
        };
        let receivers: Vec<String> = pdus.iter().flat_map(|(pdu, _)| pdu.receivers.clone()).collect();
        let ports = self.port_refs(
            ["FRAME-PORT", "FRAME-PORT-REF", "FRAME-PORT-REFS"],
            &format!("{name}_Port"),
            channel,
            &first.sender,
            &receivers,
        );
        let triggered = pdus.iter().flat_map(|(pdu, _)| {
            let reference = link(
                "PDU-TRIGGERING-REF",
                "PDU-TRIGGERING",
                format!("/Topology/Chassis/{channel}/{}_PT", pdu.name),
            );
            self.vary(reference.inside(&["PDU-TRIGGERING-REF-CONDITIONAL"]), pdu.variants, &[])
        });
        let cycle = Element::new("CYCLE-REPETITION")
            .with(text("BASE-CYCLE", frame.base))
            .with(text(
                "CYCLE-REPETITION",
                format!("CYCLE-REPETITION-{}", frame.repetition),
            ));
        let timing = Element::new("FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING")
            .with(cycle.inside(&["COMMUNICATION-CYCLE"]))
            .with(text("SLOT-ID", frame.slot));
        let triggering = named("FLEXRAY-FRAME-TRIGGERING", &format!("{name}_FT"))
            .with(ports)
            .with(link("FRAME-REF", "FLEXRAY-FRAME", format!("/Frames/{name}")))
            .with(Element::list("PDU-TRIGGERINGS", triggered));
        let tail = [
            timing.inside(&["ABSOLUTELY-SCHEDULED-TIMINGS"]),
            text("PAYLOAD-PREAMBLE-INDICATOR", false),
        ];
        self.vary(
            triggering,
            pdus.iter().fold(0, |all, (pdu, _)| all | pdu.variants),
            &tail,
        )
    }

    fn channel(&mut self, channel: char) -> Element {
        let connector = |ecu: &crate::Ecu| {
            link(
                "COMMUNICATION-CONNECTOR-REF",
                "FLEXRAY-COMMUNICATION-CONNECTOR",
                format!("/Ecus/{}/To{channel}", ecu.name),
            )
        };
        let connectors: Vec<_> = self
            .ecus()
            .into_iter()
            .flat_map(|ecu| {
                self.vary(
                    connector(ecu).inside(&["COMMUNICATION-CONNECTOR-REF-CONDITIONAL"]),
                    ecu.variants,
                    &[],
                )
            })
            .collect();
        let frames: Vec<_> = self
            .project
            .frames
            .iter()
            .flat_map(|frame| self.frame_triggering(frame, channel))
            .collect();
        let (mut signals, mut pdus) = (Vec::new(), Vec::new());
        for message in self.messages() {
            let mut references = Vec::new();
            for (name, _) in Self::signals(message) {
                let ports = self.port_refs(
                    ["I-SIGNAL-PORT", "I-SIGNAL-PORT-REF", "I-SIGNAL-PORT-REFS"],
                    &format!("{name}_SP"),
                    channel,
                    &message.sender,
                    &message.receivers,
                );
                let triggering = named("I-SIGNAL-TRIGGERING", &format!("{name}_ST"))
                    .with(ports)
                    .with(link("I-SIGNAL-REF", "I-SIGNAL", format!("/Signals/{name}")));
                signals.extend(self.vary(triggering, message.variants, &[]));
                references.push(
                    link(
                        "I-SIGNAL-TRIGGERING-REF",
                        "I-SIGNAL-TRIGGERING",
                        format!("/Topology/Chassis/{channel}/{name}_ST"),
                    )
                    .inside(&["I-SIGNAL-TRIGGERING-REF-CONDITIONAL"]),
                );
            }
            if message.signals.is_some() {
                let ports = self.port_refs(
                    ["I-PDU-PORT", "I-PDU-PORT-REF", "I-PDU-PORT-REFS"],
                    &format!("{}_PP", message.name),
                    channel,
                    &message.sender,
                    &message.receivers,
                );
                let triggering = named("PDU-TRIGGERING", &format!("{}_PT", message.name))
                    .with(ports)
                    .with(link("I-PDU-REF", "I-SIGNAL-I-PDU", format!("/Pdus/{}", message.name)));
                pdus.extend(self.vary(
                    triggering.with(Element::list("I-SIGNAL-TRIGGERINGS", references)),
                    message.variants,
                    &[],
                ));
            }
        }
        let mut lists: Vec<_> = [
            Element::list("I-SIGNAL-TRIGGERINGS", signals),
            Element::list("PDU-TRIGGERINGS", pdus),
        ]
        .into_iter()
        .flatten()
        .collect();
        if self.project.schema == "4-0-1" {
            lists.reverse();
        }
        named("FLEXRAY-PHYSICAL-CHANNEL", &channel.to_string())
            .with(Element::list("COMM-CONNECTORS", connectors))
            .with(Element::list("FRAME-TRIGGERINGS", frames))
            .with_all(lists)
            .with(text("CHANNEL-NAME", format!("CHANNEL-{channel}")))
    }

    fn cluster(&mut self) -> Element {
        let conditional = Element::new("FLEXRAY-CLUSTER-CONDITIONAL")
            .with(Element::list(
                "PHYSICAL-CHANNELS",
                self.channels().iter().map(|&channel| self.channel(channel)),
            ))
            .with_all([
                text("PROTOCOL-NAME", "FlexRay"),
                text("PROTOCOL-VERSION", self.project.protocol),
                text("CYCLE", "0.005"),
                text("CYCLE-COUNT-MAX", 63),
            ])
            .with(self.project.slot_us.map(|_| text("MACROTICK-DURATION", "0.000001")))
            .with_all([
                text("NUMBER-OF-STATIC-SLOTS", self.project.static_slots),
                text("PAYLOAD-LENGTH-STATIC", self.project.payload_bytes / 2),
            ])
            .with(self.project.slot_us.map(|ticks| text("STATIC-SLOT-DURATION", ticks)));
        named("FLEXRAY-CLUSTER", "Chassis").with(conditional.inside(&["FLEXRAY-CLUSTER-VARIANTS"]))
    }

    fn ecu(&mut self, ecu: &crate::Ecu) -> Element {
        const KIND: &str = "FLEXRAY-COMMUNICATION-CONTROLLER";
        let settings = Element::new("FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL")
            .with(ecu.key_slot.map(|slot| text("KEY-SLOT-ID", slot)))
            .with_all(
                ["KEY-SLOT-USED-FOR-START-UP", "KEY-SLOT-USED-FOR-SYNC"].map(|flag| text(flag, ecu.key_slot.is_some())),
            );
        let controller =
            named(KIND, "Controller").with(settings.inside(&["FLEXRAY-COMMUNICATION-CONTROLLER-VARIANTS"]));
        let connectors = self.channels().iter().map(|&channel| {
            named("FLEXRAY-COMMUNICATION-CONNECTOR", &format!("To{channel}"))
                .with(link(
                    "COMM-CONTROLLER-REF",
                    KIND,
                    format!("/Ecus/{}/Controller", ecu.name),
                ))
                .with(Element::list(
                    "ECU-COMM-PORT-INSTANCES",
                    self.ports.remove(&(ecu.name.clone(), channel)).unwrap_or_default(),
                ))
        });
        named("ECU-INSTANCE", &ecu.name)
            .with(controller.inside(&["COMM-CONTROLLERS"]))
            .with(Element::list("CONNECTORS", connectors))
    }

    fn frame(&self, frame: &Frame) -> Option<Element> {
        let mappings = self.carried(frame).into_iter().flat_map(|(pdu, byte)| {
            let mapping = named("PDU-TO-FRAME-MAPPING", &pdu.name)
                .with(text("PACKING-BYTE-ORDER", "MOST-SIGNIFICANT-BYTE-FIRST"));
            self.vary(
                mapping
                    .with(link("PDU-REF", "I-SIGNAL-I-PDU", format!("/Pdus/{}", pdu.name)))
                    .with(text("START-POSITION", 8 * byte + 7)),
                pdu.variants,
                &[],
            )
        });
        Some(
            named("FLEXRAY-FRAME", &self.frame_name(frame))
                .with(text("FRAME-LENGTH", self.project.payload_bytes))
                .with(Element::list("PDU-TO-FRAME-MAPPINGS", mappings)?),
        )
    }

    fn pdu(message: &Message) -> Option<Element> {
        let steps = [
            "I-PDU-TIMING-SPECIFICATIONS",
            "I-PDU-TIMING",
            "TRANSMISSION-MODE-DECLARATION",
            "TRANSMISSION-MODE-TRUE-TIMING",
            "CYCLIC-TIMING",
            "TIME-PERIOD",
        ];
        let mappings = message.signals.as_ref()?.iter().map(|signal| {
            named("I-SIGNAL-TO-I-PDU-MAPPING", &signal.name)
                .with(link("I-SIGNAL-REF", "I-SIGNAL", format!("/Signals/{}", signal.name)))
                .with(text(
                    "PACKING-BYTE-ORDER",
                    if signal.big_endian {
                        "MOST-SIGNIFICANT-BYTE-FIRST"
                    } else {
                        "MOST-SIGNIFICANT-BYTE-LAST"
                    },
                ))
                .with(text("START-POSITION", signal.start))
        });
        let timing = message
            .period_us
            .map(|us| text("VALUE", f64::from(us) / 1e6).inside(&steps));
        let pdu = named("I-SIGNAL-I-PDU", &message.name)
            .with(text("LENGTH", message.bits / 8))
            .with(timing);
        Some(
            pdu.with(Element::list("I-SIGNAL-TO-PDU-MAPPINGS", mappings))
                .with(text("UNUSED-BIT-PATTERN", 0)),
        )
    }

    fn timing(&self) -> Option<Element> {
        let (mut events, mut constraints) = (vec![named("TD-EVENT-FR-CLUSTER-CYCLE-START", "Start")], Vec::new());
        for (message, period) in self
            .messages()
            .into_iter()
            .filter(|m| m.signals.is_none())
            .filter_map(|m| Some((m, m.period_us?)))
        {
            let event = |suffix: &str| format!("/Timing/Bus/{}_{suffix}", message.name);
            for (suffix, kind) in [
                ("Sent", "I-SIGNAL-SENT-TO-COM"),
                ("Received", "I-SIGNAL-AVAILABLE-FOR-RTE"),
            ] {
                let signal = link("I-SIGNAL-REF", "I-SIGNAL", format!("/Signals/{}", message.name));
                events.push(
                    named("TD-EVENT-I-SIGNAL", &format!("{}_{suffix}", message.name))
                        .with(signal)
                        .with(text("TD-EVENT-TYPE", kind)),
                );
            }
            let periodic = named("PERIODIC-EVENT-TRIGGERING", &format!("{}_Period", message.name));
            constraints.push(
                periodic
                    .with(link("EVENT-REF", "TD-EVENT-I-SIGNAL", event("Sent")))
                    .with(time("PERIOD", period)),
            );
            for (suffix, limit) in message
                .window_us
                .into_iter()
                .flat_map(|(release, deadline)| [("Sent", release), ("Received", deadline)])
            {
                let offset = named("OFFSET-TIMING-CONSTRAINT", &format!("{}_{suffix}_By", message.name));
                let ends = [
                    link(
                        "SOURCE-REF",
                        "TD-EVENT-FR-CLUSTER-CYCLE-START",
                        "/Timing/Bus/Start".into(),
                    ),
                    link("TARGET-REF", "TD-EVENT-I-SIGNAL", event(suffix)),
                ];
                constraints.push(offset.with_all(ends).with(time("MAXIMUM", limit)));
            }
        }
        let requirements = Element::list("TIMING-REQUIREMENTS", constraints)?;
        Some(
            named("SYSTEM-TIMING", "Bus")
                .with(Element::list("TIMING-DESCRIPTIONS", events))
                .with(requirements),
        )
    }

    fn variants(&self) -> Vec<Element> {
        let [kind, set, values, value, key, sets, set_reference] = match self.project.formulas {
            true => [
                "SW-SYSTEMCONST",
                "SW-SYSTEMCONSTANT-VALUE-SET",
                "SW-SYSTEMCONSTANT-VALUES",
                "SW-SYSTEMCONST-VALUE",
                "SW-SYSTEMCONST-REF",
                "SW-SYSTEMCONSTANT-VALUE-SET-REFS",
                "SW-SYSTEMCONSTANT-VALUE-SET-REF",
            ],
            false => [
                "POST-BUILD-VARIANT-CRITERION",
                "POST-BUILD-VARIANT-CRITERION-VALUE-SET",
                "POST-BUILD-VARIANT-CRITERION-VALUES",
                "POST-BUILD-VARIANT-CRITERION-VALUE",
                "VARIANT-CRITERION-REF",
                "POST-BUILD-VARIANT-CRITERION-VALUE-SET-REFS",
                "POST-BUILD-VARIANT-CRITERION-VALUE-SET-REF",
            ],
        };
        let definitions = self.project.variants.iter().enumerate().flat_map(|(index, name)| {
            let entry = Element::new(value)
                .with(link(key, kind, "/Variants/Model".into()))
                .with(text("VALUE", index + 1));
            let own = link(set_reference, set, format!("/Variants/{name}_Values"));
            [
                named(set, &format!("{name}_Values")).with(entry.inside(&[values])),
                named("PREDEFINED-VARIANT", name).with(own.inside(&[sets])),
            ]
        });
        [named(kind, "Model")]
            .into_iter()
            .chain(definitions)
            .filter(|_| self.view.variant.is_none() && self.project.variants.len() > 1)
            .collect()
    }

    fn root(&mut self) -> Element {
        let signals: Vec<_> = self.messages().into_iter().flat_map(Self::signals).collect();
        let signal = |(name, bits): &(&str, u32)| {
            named("I-SIGNAL", name).with(text("LENGTH", bits)).with(link(
                "SYSTEM-SIGNAL-REF",
                "SYSTEM-SIGNAL",
                format!("/SystemSignals/{name}"),
            ))
        };
        let mut packages = vec![
            ("Topology", vec![self.cluster()]),
            ("Ecus", self.ecus().into_iter().map(|ecu| self.ecu(ecu)).collect()),
            (
                "Frames",
                self.project
                    .frames
                    .iter()
                    .filter_map(|frame| self.frame(frame))
                    .collect(),
            ),
            ("Pdus", self.messages().into_iter().filter_map(Self::pdu).collect()),
            ("Signals", signals.iter().map(signal).collect()),
        ];
        let listed = packages
            .iter()
            .flat_map(|(package, elements)| elements.iter().map(move |element| (package, element)))
            .flat_map(|(package, element)| {
                let Content::Element(Element { content, .. }) = &element.content[0] else {
                    unreachable!()
                };
                let Content::Text(name) = &content[0] else {
                    unreachable!()
                };
                self.vary(
                    link("FIBEX-ELEMENT-REF", element.name, format!("/{package}/{name}"))
                        .inside(&["FIBEX-ELEMENT-REF-CONDITIONAL"]),
                    ALL,
                    &[],
                )
            });
        let category = text(
            "CATEGORY",
            if self.view.ecu.is_some() {
                "ECU_EXTRACT"
            } else {
                "SYSTEM_DESCRIPTION"
            },
        );
        let system = named("SYSTEM", "Vehicle")
            .with(category)
            .with(Element::list("FIBEX-ELEMENTS", listed));
        let system_signals = signals.iter().map(|(name, _)| named("SYSTEM-SIGNAL", name)).collect();
        packages.extend([
            ("SystemSignals", system_signals),
            ("System", vec![system]),
            ("Timing", self.timing().into_iter().collect()),
            ("Variants", self.variants()),
        ]);
        let packages = packages
            .into_iter()
            .filter_map(|(name, elements)| Some(named("AR-PACKAGE", name).with(Element::list("ELEMENTS", elements)?)));
        Element::new("AUTOSAR")
            .attribute("xmlns", "http://autosar.org/schema/r4.0")
            .attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
            .attribute(
                "xsi:schemaLocation",
                format!("http://autosar.org/schema/r4.0 AUTOSAR_{}.xsd", self.project.schema),
            )
            .with(Element::list("AR-PACKAGES", packages))
    }
}
