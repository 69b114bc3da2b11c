//! ECUs that ask for something in a PDU, but have a port for neither the PDU nor any of its frames.

use super::occurrence::Occurrence;
use crate::{Channel, Diagnostic, Network, Pdu, PerVariant, VariantSet};

pub fn check(network: &Network, pdu: &Pdu, occurrences: &[Occurrence], found: &mut Vec<Diagnostic>) {
    if !network.framed {
        return;
    }
    for channel in Channel::BOTH {
        let mut sent = VariantSet::EMPTY;
        let mut served = pdu.routes[channel.index()].receivers.clone();
        for occurrence in occurrences {
            // An unknown sender's frame may be one side of a larger picture.
            if occurrence.frame.channel == channel && !occurrence.frame.senders.is_empty() {
                sent.add(&occurrence.variants);
                served.merge(&occurrence.frame.receivers, &occurrence.variants);
            }
        }
        if sent.is_empty() {
            continue;
        }

        for (&ecu, variants) in listeners(network, pdu, channel).iter() {
            let deaf = variants.and(&sent).minus(&served.of(&ecu));
            if !deaf.is_empty() {
                let message = format!(
                    "{} receives something in {} but has no port for any of its frames{}",
                    network.ecus[ecu].label.name,
                    pdu.label.name,
                    network.in_any_of(&deaf)
                );
                found.push(Diagnostic::warning("receiver", &pdu.label.origin, message));
            }
        }
    }
}

/// The receivers of the PDU's contents. The readers list those of the user's own as inherited.
fn listeners(network: &Network, pdu: &Pdu, channel: Channel) -> PerVariant<usize> {
    let mut listeners = pdu.routes[channel.index()].inherited.clone();
    for mapping in &pdu.contents {
        let route = &network.signals[mapping.signal].routes[channel.index()];
        listeners.merge(&route.receivers, &mapping.variants);
    }
    listeners
}
