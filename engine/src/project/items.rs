//! What the settings can change on a PDU or signal.

use varislot_core::{Label, Network, Route, Timing};

use super::lookup::{ItemKind, ItemRef};

pub struct Fields<'n> {
    pub label: &'n Label,
    pub timing: &'n mut Timing,
    pub routes: &'n mut [Route; 2],
    pub pinned: &'n mut bool,
    pub excluded: &'n mut bool,
}

pub fn fields(networks: &mut [Network], item: ItemRef) -> Fields<'_> {
    let network = &mut networks[item.network];
    match item.kind {
        ItemKind::Pdu => {
            let pdu = &mut network.pdus[item.index];
            Fields {
                label: &pdu.label,
                timing: &mut pdu.timing,
                routes: &mut pdu.routes,
                pinned: &mut pdu.pinned,
                excluded: &mut pdu.excluded,
            }
        }
        ItemKind::Signal => {
            let signal = &mut network.signals[item.index];
            Fields {
                label: &signal.label,
                timing: &mut signal.timing,
                routes: &mut signal.routes,
                pinned: &mut signal.pinned,
                excluded: &mut signal.excluded,
            }
        }
    }
}
