//! What a wrapper must follow besides the periods of what it carries. This runs once the timing has been read.

use super::container_timeouts;
use super::reader::Reader;

pub fn read(reader: &mut Reader) {
    for wrapper in 0..reader.network.pdus.len() {
        for kind in reader.model.kinds(reader.links.pdus[wrapper]) {
            match kind {
                "SECURED-I-PDU" => stop_with_payload(reader, wrapper),
                "CONTAINER-I-PDU" => container_timeouts::read(reader, wrapper),
                _ => {}
            }
        }
    }
}

/// An authenticator that is sent apart is renewed only when its payload is.
fn stop_with_payload(reader: &mut Reader, secured: usize) {
    let pdus = &mut reader.network.pdus;
    for turn in pdus[secured].turns.concat() {
        pdus[secured].sporadic |= pdus[turn.pdu].sporadic;
        pdus[secured].can_stop |= pdus[turn.pdu].can_stop;
    }
}
