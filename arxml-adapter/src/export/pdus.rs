//! PDUs of every kind, and the triggerings of PDUs and signals.

use varislot_core::Channel;
use varislot_core::description::{Field, Multiplexer, PduContent, Purpose, Transmission};
use varislot_xml_edit::Element;

use super::builder::{Builder, Ends, PortKind, byte_order, described};
use super::catalog::{PduShape, Place};
use super::signals::{self, Mapped};
use super::timing::{self, Extensions};
use crate::elements::{named, reference};

const SIGNAL_PDU: &str = "I-SIGNAL-I-PDU";
const PDU_PORTS: PortKind = PortKind {
    port: "I-PDU-PORT",
    reference: "I-PDU-PORT-REF",
    list: "I-PDU-PORT-REFS",
};
const SIGNAL_PORTS: PortKind = PortKind {
    port: "I-SIGNAL-PORT",
    reference: "I-SIGNAL-PORT-REF",
    list: "I-SIGNAL-PORT-REFS",
};

pub struct WrittenPdu {
    pub place: Place,
    kind: &'static str,
    signals: Vec<Mapped>,
    /// Those of a multiplexed PDU.
    parts: Vec<WrittenPdu>,
}

impl WrittenPdu {
    pub fn reference(&self, name: &'static str) -> Element {
        reference(name, self.kind, &self.place.path())
    }

    fn with_parts(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.parts)
    }

    pub fn triggering_name(&self) -> String {
        format!("PT_{}", self.place.tag)
    }
}

/// When a PDU is sent, and the path of the multiplexed PDU that it is a part of.
#[derive(Clone)]
struct Setting {
    period_ns: Option<u64>,
    transmission: Transmission,
    whole: Option<String>,
}

pub fn write(
    builder: &mut Builder,
    content: &PduContent,
    period_ns: Option<u64>,
    extensions: &mut Extensions,
) -> WrittenPdu {
    let setting = Setting {
        period_ns,
        transmission: content.transmission,
        whole: None,
    };
    let written = write_as(builder, content, kind(content), &setting);

    // The other kinds have no timing of their own.
    if written.kind != SIGNAL_PDU && written.parts.is_empty() {
        if let Some(period_ns) = period_ns {
            extensions.add_pdu_period(&written.place.tag, written.reference("I-PDU-REF"), period_ns);
        }
        if content.transmission != Transmission::default() {
            let what = "the offset, event timing and minimum delay are not exported";
            builder.losses.add("PDU", &content.label, what);
        }
    }
    written
}

fn kind(content: &PduContent) -> &'static str {
    match content.purpose {
        _ if content.multiplexer.is_some() => "MULTIPLEXED-I-PDU",
        Purpose::Application => SIGNAL_PDU,
        Purpose::NetworkManagement => "NM-PDU",
        _ if !content.signals.is_empty() => SIGNAL_PDU,
        Purpose::Transport => "N-PDU",
        Purpose::DiagnosticRequest | Purpose::DiagnosticResponse => "DCM-I-PDU",
        Purpose::Other(_) => "USER-DEFINED-I-PDU",
    }
}

fn write_as(builder: &mut Builder, content: &PduContent, kind: &'static str, setting: &Setting) -> WrittenPdu {
    let shape = PduShape {
        key: content.label.key.clone(),
        whole: setting.whole.clone(),
        kind,
        purpose: content.purpose.clone(),
        bits: content.bits,
        selector: content.multiplexer.as_ref().map(|multiplexer| multiplexer.selector),
    };
    let name = builder.losses.legal_name(&content.label);
    let place = builder.catalogs.pdus.place("Pdus", &name, shape);
    let (signals, mappings) = signals::write_all(builder, content, setting.transmission);
    let mut written = WrittenPdu {
        place,
        kind,
        signals,
        parts: Vec::new(),
    };

    let pdu = described(kind, &name, &content.prose).with(Element::text("LENGTH", content.bits.div_ceil(8)));
    let filler = Element::text("UNUSED-BIT-PATTERN", 0);
    let pdu = match (&content.multiplexer, &content.purpose) {
        (Some(multiplexer), _) => with_multiplexer(builder, pdu.with(filler), multiplexer, setting, &mut written),
        _ if kind == SIGNAL_PDU => pdu
            .with(timing::of_signal_pdu(setting.period_ns, setting.transmission))
            .with(Element::list("I-SIGNAL-TO-PDU-MAPPINGS", mappings))
            .with(filler),
        (_, Purpose::NetworkManagement) => pdu
            .with(Element::list("I-SIGNAL-TO-I-PDU-MAPPINGS", mappings))
            .with(filler),
        (_, Purpose::DiagnosticRequest) => pdu.with(Element::text("DIAG-PDU-TYPE", "DIAG-REQUEST")),
        (_, Purpose::DiagnosticResponse) => pdu.with(Element::text("DIAG-PDU-TYPE", "DIAG-RESPONSE")),
        (_, Purpose::Other(word)) if !word.is_empty() => pdu.with(Element::text("CDD-TYPE", word)),
        _ => pdu,
    };
    if content.purpose != Purpose::Application && (kind == SIGNAL_PDU || content.multiplexer.is_some()) {
        let what = "the type is not exported, since in AUTOSAR a PDU of that type has no signals";
        builder.losses.add("PDU", &content.label, what);
    }
    builder.add_listed(&written.place, pdu);
    written
}

/// The parts have the timing of the whole.
fn with_multiplexer(
    builder: &mut Builder,
    pdu: Element,
    multiplexer: &Multiplexer,
    setting: &Setting,
    whole: &mut WrittenPdu,
) -> Element {
    let setting = Setting {
        whole: Some(whole.place.path()),
        ..setting.clone()
    };
    let mut keys: Vec<&str> = Vec::new();
    for content in multiplexer.parts() {
        if !keys.contains(&&*content.label.key) {
            keys.push(&content.label.key);
            whole.parts.push(write_as(builder, content, SIGNAL_PDU, &setting));
        }
    }
    let reference_to = |content: &PduContent| {
        let part = keys.iter().position(|key| *key == content.label.key);
        part.map(|part| whole.parts[part].reference("I-PDU-REF"))
    };

    let initial = multiplexer
        .alternatives
        .iter()
        .position(|alternative| alternative.is_initial);
    let alternatives = multiplexer.alternatives.iter().enumerate().map(|(index, alternative)| {
        Element::new("DYNAMIC-PART-ALTERNATIVE")
            .with(reference_to(&alternative.content))
            .with(Element::text("INITIAL-DYNAMIC-PART", index == initial.unwrap_or(0)))
            .with(Element::text("SELECTOR-FIELD-CODE", alternative.code))
    });
    let dynamic = Element::new("DYNAMIC-PART")
        .with(segments(&multiplexer.dynamic_segments))
        .with(Element::list("DYNAMIC-PART-ALTERNATIVES", alternatives));
    let fixed = multiplexer.static_part.as_ref().map(|content| {
        let part = Element::new("STATIC-PART").with(segments(&multiplexer.static_segments));
        part.with(reference_to(content)).inside(&["STATIC-PARTS"])
    });

    let selector = multiplexer.selector;
    pdu.with(dynamic.inside(&["DYNAMIC-PARTS"]))
        .with(byte_order("SELECTOR-FIELD-BYTE-ORDER", selector.big_endian))
        .with(Element::text("SELECTOR-FIELD-LENGTH", selector.bits))
        .with(Element::text("SELECTOR-FIELD-START-POSITION", selector.start))
        .with(fixed)
        .with(Element::text("TRIGGER-MODE", "STATIC-OR-DYNAMIC-PART-TRIGGER"))
}

fn segments(segments: &[Field]) -> Option<Element> {
    let segment = |field: &Field| {
        Element::new("SEGMENT-POSITION")
            .with(byte_order("SEGMENT-BYTE-ORDER", field.big_endian))
            .with(Element::text("SEGMENT-LENGTH", field.bits))
            .with(Element::text("SEGMENT-POSITION", field.start))
    };
    Element::list("SEGMENT-POSITIONS", segments.iter().map(segment))
}

/// Those of one channel.
#[derive(Default)]
pub struct Triggerings {
    pub of_pdus: Vec<Element>,
    pub of_signals: Vec<Element>,
}

impl Triggerings {
    pub fn add(&mut self, builder: &mut Builder, channel: Channel, whole: &WrittenPdu, ends: &Ends) {
        for pdu in whole.with_parts() {
            self.add_one(builder, channel, pdu, whole, ends);
        }
    }

    fn add_one(&mut self, builder: &mut Builder, channel: Channel, pdu: &WrittenPdu, whole: &WrittenPdu, ends: &Ends) {
        let mut references = Vec::new();
        for signal in &pdu.signals {
            let name = &signal.triggering_name;
            let own = ends_of_signal(builder, whole, signal, ends);
            let ports = builder.port_references(&SIGNAL_PORTS, name, channel, &own);
            self.of_signals.push(
                named("I-SIGNAL-TRIGGERING", name)
                    .with(ports)
                    .with(signal.reference.clone()),
            );

            let path = format!("{}/{name}", builder.channel_path(channel));
            let reference = reference("I-SIGNAL-TRIGGERING-REF", "I-SIGNAL-TRIGGERING", &path);
            references.push(reference.inside(&["I-SIGNAL-TRIGGERING-REF-CONDITIONAL"]));
        }

        let name = pdu.triggering_name();
        let triggering = named("PDU-TRIGGERING", &name)
            .with(builder.port_references(&PDU_PORTS, &name, channel, ends))
            .with(pdu.reference("I-PDU-REF"))
            .with(Element::list("I-SIGNAL-TRIGGERINGS", references));
        self.of_pdus.push(triggering);
    }
}

/// A receiver of the PDU that names none of its signals, in any part, takes them all.
fn ends_of_signal(builder: &Builder, pdu: &WrittenPdu, signal: &Mapped, of_pdu: &Ends) -> Ends {
    let mut ends = of_pdu.clone();
    ends.receivers.retain(|&ecu| {
        let key = &builder.variant.network.ecus[ecu].label.key;
        let mut all = pdu.with_parts().flat_map(|part| &part.signals);
        signal.receivers.contains(key) || all.all(|other| !other.receivers.contains(key))
    });
    ends
}
