//! What the files say about the PDUs in a frame. Writing compares with it, so it must see what reading saw.

use varislot_xml_edit::ValueReader;

use crate::index::{El, PathId};
use crate::model::Model;

/// The way from a frame triggering to its timings.
pub const TIMINGS: &str = "ABSOLUTELY-SCHEDULED-TIMINGS/FLEXRAY-ABSOLUTELY-SCHEDULED-TIMING";

/// A PDU-TO-FRAME-MAPPING.
#[derive(Clone, Copy, PartialEq)]
pub struct PduMapping {
    pub pdu: PathId,
    /// The lowest bit that the PDU covers.
    pub bit_offset: u32,
    pub update_bit: Option<u32>,
    pub big_endian: bool,
    /// Whether it is big endian and names its first byte, where AUTOSAR asks for that byte's highest bit.
    pub names_byte: bool,
}

impl PduMapping {
    pub fn read(model: &Model, el: El) -> Option<Self> {
        let pdu = model.required_target(el, "PDU-REF")?;
        let start = model.required_number(el, "START-POSITION").unwrap_or(0);
        let big_endian = is_big_endian(el);
        Some(Self {
            pdu,
            // A big-endian PDU is named by its most significant bit, though some tools name its byte.
            bit_offset: if big_endian && start % 8 == 7 { start - 7 } else { start },
            update_bit: model.optional_number(el, "UPDATE-INDICATION-BIT-POSITION"),
            big_endian,
            names_byte: big_endian && start.is_multiple_of(8),
        })
    }
}

pub fn is_big_endian(mapping: El) -> bool {
    mapping.has_text("PACKING-BYTE-ORDER", "MOST-SIGNIFICANT-BYTE-FIRST")
}

/// The references to PDU triggerings in the elements of a frame triggering.
pub fn pdu_triggering_references<'a>(triggerings: &[El<'a>]) -> Vec<El<'a>> {
    let mut references = Vec::new();
    for triggering in triggerings {
        references.extend(triggering.find_all("PDU-TRIGGERINGS/*/PDU-TRIGGERING-REF"));
        references.extend(triggering.find_all("I-PDU-TRIGGERINGS/*/I-PDU-TRIGGERING-REF"));
    }
    references
}
