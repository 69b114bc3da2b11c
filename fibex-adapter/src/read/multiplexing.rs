//! The parts of a multiplexed PDU travel in it. They may have a triggering, but need no frame.

use varislot_core::{Network, Presence, reach};

/// Each part binds its multiplexed PDU with its timing, and keeps its routes only where that is not sent.
pub fn take_out_parts(network: &mut Network) {
    let framed = network.presence_in_frames();
    for outer in 0..network.pdus.len() {
        let mut covered: Presence = reach(&network.pdus[outer].routes);
        covered.join(&framed[outer]);
        for inner in network.pdus[outer].inner_pdus.clone() {
            network.pdus[inner].leave_out(&covered, &framed[inner]);
        }
    }
}
