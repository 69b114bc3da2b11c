//! Frames and their triggerings.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;
use varislot_core::{Channel, CycleRule, Frame, FrameTiming, Mapping, Namespace};
use varislot_xml_edit::Element;

use super::builder::{Builder, Ends, PortKind, described};
use super::catalog::{FrameShape, Place};
use super::pdus::WrittenPdu;
use crate::elements::{frame_timing, named, pdu_mapping, reference};

const PORTS: PortKind = PortKind {
    port: "FRAME-PORT",
    reference: "FRAME-PORT-REF",
    list: "FRAME-PORT-REFS",
};

/// The frames of one variant. Triggerings that send the same frame share it.
#[derive(Default)]
pub struct Frames {
    /// The mappings of the different frames of each name.
    namesakes: FxHashMap<String, Vec<Vec<Element>>>,
}

impl Frames {
    pub fn triggerings(
        &mut self,
        builder: &mut Builder,
        channel: Channel,
        pdus: &BTreeMap<usize, WrittenPdu>,
    ) -> Vec<Element> {
        let variant = builder.variant;
        let mut names = Namespace::default();
        let mut triggerings = Vec::new();
        for (_, frame) in variant.frames().filter(|(_, frame)| frame.channel == channel) {
            let mappings: Vec<&Mapping> = variant.mappings(frame).collect();
            let place = self.add_frame(builder, frame, mapping_elements(&mappings, pdus));
            if variant
                .frame_facts(frame)
                .purpose
                .is_some_and(|own| own != variant.common_purpose(frame))
            {
                let what = "the type is not that of its PDUs, and is not exported";
                builder.losses.add("frame", &frame.label, what);
            }

            let name = format!("FT_{}", names.unique(&place.tag));
            let ends = Ends {
                senders: variant.ecus_in(&frame.senders).collect(),
                receivers: variant.ecus_in(&frame.receivers).collect(),
            };
            let carried: BTreeSet<usize> = mappings.iter().map(|mapping| mapping.pdu).collect();
            let carried = carried.into_iter().map(|pdu| {
                let path = format!("{}/{}", builder.channel_path(channel), pdus[&pdu].triggering_name());
                reference("PDU-TRIGGERING-REF", "PDU-TRIGGERING", &path).inside(&["PDU-TRIGGERING-REF-CONDITIONAL"])
            });
            let triggering = named("FLEXRAY-FRAME-TRIGGERING", &name)
                .with(Element::list("PDU-TRIGGERINGS", carried))
                .with(builder.port_references(&PORTS, &name, channel, &ends))
                .with(reference("FRAME-REF", "FLEXRAY-FRAME", &place.path()))
                .with(Element::list("ABSOLUTELY-SCHEDULED-TIMINGS", timings(builder, frame)))
                .with(Element::text("ALLOW-DYNAMIC-L-SDU-LENGTH", false))
                .with(Element::text("PAYLOAD-PREAMBLE-INDICATOR", frame.preamble));
            triggerings.push(triggering);
        }
        triggerings
    }

    fn add_frame(&mut self, builder: &mut Builder, frame: &Frame, mappings: Vec<Element>) -> Place {
        let name = builder.losses.legal_name(&frame.label);
        let namesakes = self.namesakes.entry(name.clone()).or_default();
        let rank = namesakes
            .iter()
            .position(|known| *known == mappings)
            .unwrap_or_else(|| {
                namesakes.push(mappings.clone());
                namesakes.len() - 1
            });
        let shape = FrameShape { bits: frame.bits, rank };
        let place = builder.catalogs.frames.place("Frames", &name, shape);

        let element = described("FLEXRAY-FRAME", &name, &builder.variant.frame_facts(frame).prose)
            .with(Element::text("FRAME-LENGTH", frame.bits.div_ceil(8)))
            .with(Element::list("PDU-TO-FRAME-MAPPINGS", mappings));
        builder.add_listed(&place, element);
        place
    }
}

/// A frame has one byte order for its PDUs, which changes none of their bits.
fn mapping_elements(mappings: &[&Mapping], pdus: &BTreeMap<usize, WrittenPdu>) -> Vec<Element> {
    let big_endian = mappings
        .iter()
        .all(|mapping| mapping.big_endian && mapping.bit_offset.is_multiple_of(8));
    let mut names = Namespace::default();
    let mut element = |mapping: &Mapping| {
        let pdu = &pdus[&mapping.pdu];
        let mapping = Mapping {
            big_endian,
            ..mapping.clone()
        };
        pdu_mapping(&names.unique(&pdu.place.tag), pdu.reference("PDU-REF"), &mapping)
    };
    mappings.iter().map(|mapping| element(mapping)).collect()
}

fn timings(builder: &mut Builder, frame: &Frame) -> Vec<Element> {
    let mut elements = Vec::new();
    for timing in &frame.timings {
        let slot = Element::new("FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING").with(Element::text("SLOT-ID", timing.slot));
        elements.push(match timing.cycles {
            CycleRule::Repeated { repetition, .. } if FrameTiming::REPETITIONS.contains(&repetition) => {
                frame_timing(timing)
            }
            CycleRule::Repeated { .. } => {
                let what = "AUTOSAR has no such repetition, so the slot is exported without its cycles";
                builder.losses.add("frame", &frame.label, what);
                slot
            }
            CycleRule::Counter(cycle) => {
                slot.with(Element::text("CYCLE-COUNTER", cycle).inside(&["COMMUNICATION-CYCLE", "CYCLE-COUNTER"]))
            }
            CycleRule::Missing => slot,
        });
    }
    elements
}
