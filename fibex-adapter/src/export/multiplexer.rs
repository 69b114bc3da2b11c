//! The MULTIPLEXER of a PDU. Each part gets one segment of whole bytes, from whose start its positions count, so that
//! no reader has to piece a part together.

use std::ops::Range;

use varislot_core::description::{Field, Losses, Multiplexer, PduContent};
use varislot_core::{Namespace, identifier};
use varislot_xml_edit::Element;

use crate::elements::{identified, named, reference};

/// The bytes of the multiplexed PDU that its parts take, and the ids of their PDUs.
pub struct Parts {
    pub dynamic_bytes: Range<u32>,
    /// Alternatives with the same PDU have the same id.
    pub alternative_ids: Vec<String>,
    pub static_bytes: Range<u32>,
    pub static_id: String,
    selector_name: String,
}

impl Parts {
    pub fn of(id: &str, whole: &PduContent, multiplexer: &Multiplexer, losses: &mut Losses) -> Self {
        let alternatives = multiplexer.alternatives.iter().map(|alternative| &alternative.content);
        let dynamic_bytes = hull(&multiplexer.dynamic_segments, alternatives);
        let static_bytes = hull(&multiplexer.static_segments, multiplexer.static_part.iter());
        if !are_just(&multiplexer.dynamic_segments, &dynamic_bytes)
            || !are_just(&multiplexer.static_segments, &static_bytes)
        {
            let what = "the segments of a part are widened to one run of whole bytes, with its signals where they were";
            losses.add("PDU", &whole.label, what);
        }
        if multiplexer
            .alternatives
            .iter()
            .skip(1)
            .any(|alternative| alternative.is_initial)
        {
            losses.add("PDU", &whole.label, "which alternative is sent first is not exported");
        }

        let fallback = || format!("{}_Selector", whole.label.name);
        Self {
            dynamic_bytes,
            alternative_ids: alternative_ids(id, multiplexer),
            static_bytes,
            static_id: format!("{id}.Static.Pdu"),
            selector_name: identifier(&multiplexer.selector_name.clone().unwrap_or_else(fallback)),
        }
    }
}

fn alternative_ids(id: &str, multiplexer: &Multiplexer) -> Vec<String> {
    let mut names = Namespace::default();
    let mut ids: Vec<String> = Vec::new();
    for (index, alternative) in multiplexer.alternatives.iter().enumerate() {
        let label = &alternative.content.label;
        let mut earlier = multiplexer.alternatives[..index].iter();
        ids.push(match earlier.position(|other| other.content.label.key == label.key) {
            Some(same) => ids[same].clone(),
            None => format!("{id}.Dynamic.{}", names.unique(&label.name)),
        });
    }
    ids
}

/// The bytes from the first to the last that the segments, the signals or their update bits touch.
fn hull<'c>(segments: &[Field], parts: impl Iterator<Item = &'c PduContent>) -> Range<u32> {
    let mut runs: Vec<Range<u32>> = segments.iter().map(|segment| segment.bytes()).collect();
    for placed in parts.flat_map(|part| &part.signals) {
        runs.push(placed.field().bytes());
        runs.extend(placed.update_bit.map(|bit| bit / 8..bit / 8 + 1));
    }
    let start = runs.iter().map(|run| run.start).min().unwrap_or(0);
    start..runs.iter().map(|run| run.end).max().unwrap_or(0)
}

fn are_just(segments: &[Field], bytes: &Range<u32>) -> bool {
    let bits: u64 = segments.iter().map(|segment| u64::from(segment.bits)).sum();
    segments.is_empty() || bits == 8 * bytes.len() as u64
}

pub fn element(id: &str, multiplexer: &Multiplexer, parts: &Parts) -> Element {
    let switch =
        named("fx:SWITCH", &format!("{id}.Switch"), &parts.selector_name).with_all(field(multiplexer.selector));

    let alternatives = multiplexer.alternatives.iter().zip(&parts.alternative_ids).enumerate();
    let instances = alternatives.map(|(index, (alternative, pdu))| {
        identified("fx:SWITCHED-PDU-INSTANCE", &format!("{id}.Switched.{index}"))
            .with(reference("fx:PDU-REF", pdu))
            .with(Element::text("fx:SWITCH-CODE", alternative.code))
    });
    let dynamic = identified("fx:DYNAMIC-PART", &format!("{id}.Dynamic"))
        .with(segment(&parts.dynamic_bytes))
        .with(Element::list("fx:SWITCHED-PDU-INSTANCES", instances));

    let fixed = multiplexer.static_part.as_ref().map(|_| {
        let instance = identified("fx:STATIC-PDU-INSTANCE", &format!("{id}.Static.Instance"));
        identified("fx:STATIC-PART", &format!("{id}.Static"))
            .with(segment(&parts.static_bytes))
            .with(instance.with(reference("fx:PDU-REF", &parts.static_id)))
    });
    Element::new("fx:MULTIPLEXER").with(switch).with(dynamic).with(fixed)
}

fn segment(bytes: &Range<u32>) -> Element {
    let run = Field {
        start: 8 * bytes.start,
        bits: 8 * (bytes.end - bytes.start),
        big_endian: false,
    };
    Element::new("fx:SEGMENT-POSITION")
        .with_all(field(run))
        .inside(&["fx:SEGMENT-POSITIONS"])
}

fn field(field: Field) -> [Element; 3] {
    [
        Element::text("fx:BIT-POSITION", field.start),
        Element::text("fx:IS-HIGH-LOW-BYTE-ORDER", field.big_endian),
        Element::text("ho:BIT-LENGTH", field.bits),
    ]
}
