//! What a frame has besides its place on the bus: the names by which ECU configurations know it, and who made it.

use crate::{Label, VariantSet};

#[derive(Clone, Debug, Default)]
pub struct FrameDetails {
    /// The path or id of its definition. Empty for a frame that was never in a file.
    pub definition: String,
    pub ports: Vec<PortName>,
    pub mappings: Vec<MappingName>,
    /// The PDU triggerings that it refers to, where the PDU has others too.
    pub chosen_triggerings: Vec<ChosenTriggering>,
    /// The byte order of its first mapping.
    pub big_endian: Option<bool>,
    /// These two are for the dynamic segment.
    pub has_dynamic_length: bool,
    pub message_id: Option<u32>,
    /// The protocol that it serves, in the words of a format whose frames have types.
    pub protocol: Option<String>,
    /// Whether its name shows that varislot made it.
    pub is_own: bool,
    /// Whether it needs an edit for what the network does not show, such as the mapping of a deleted PDU.
    pub has_remains: bool,
    /// The first of its elements that bears on the bus, and that a frame made after it would lack.
    pub uncopied: Option<Label>,
}

#[derive(Clone, Debug)]
pub struct PortName {
    pub ecu: usize,
    pub is_sending: bool,
    pub name: String,
    /// Whether varislot made it for an ECU that names one of the frame's PDUs, so that it says nothing by itself.
    pub is_own: bool,
}

#[derive(Clone, Debug)]
pub struct MappingName {
    pub pdu: usize,
    pub name: String,
    pub variants: VariantSet,
}

#[derive(Clone, Debug)]
pub struct ChosenTriggering {
    pub pdu: usize,
    pub label: Label,
}

impl FrameDetails {
    /// Whether the ECU receives the frame by no port but varislot's own.
    pub fn has_only_own_ports(&self, ecu: usize) -> bool {
        let mut inputs = self.ports.iter().filter(|port| port.ecu == ecu && !port.is_sending);
        inputs.next().is_some_and(|first| first.is_own) && inputs.all(|port| port.is_own)
    }

    /// The name under which its variants had the PDU, or else any others did.
    pub fn mapping_name(&self, pdu: usize, variants: &VariantSet) -> Option<&str> {
        let of_pdu = || self.mappings.iter().filter(|mapping| mapping.pdu == pdu);
        let own = of_pdu().find(|mapping| mapping.variants.intersects(variants));
        Some(&own.or_else(|| of_pdu().next())?.name)
    }
}
