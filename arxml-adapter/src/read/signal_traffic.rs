//! Where the signals in the user's PDUs are triggered, and where their PDUs send them. The inside of those PDUs is the
//! user's, so a difference is only named.

use rustc_hash::FxHashMap;
use varislot_core::{Channel, Diagnostic, Label, Network, Pdu, Presence, VariantSet, count, is_routed, list, reach};

const CODE: &str = "unmapped-signal";

/// What the network cannot show about the signals in wrapped PDUs, by their index.
#[derive(Default)]
pub struct SignalTraffic {
    wanted: FxHashMap<usize, Presence>,
    wrapped: FxHashMap<usize, Presence>,
}

/// The signals that share a warning. Many projects leave all signal triggerings unconditional.
#[derive(Default)]
struct Unsent<'n> {
    in_some_variants: Vec<&'n Label>,
    on_channel: [Vec<&'n Label>; 2],
}

impl SignalTraffic {
    /// `covered` is where a wrapper sends the PDU.
    pub fn note_wrapped(&mut self, pdu: &Pdu, covered: &Presence) {
        for mapping in &pdu.contents {
            let sent = self.wrapped.entry(mapping.signal).or_default();
            sent.join(&covered.within(&mapping.variants));
        }
    }

    pub fn note_wanted(&mut self, signal: usize, channel: Channel, variants: &VariantSet) {
        self.wanted.entry(signal).or_default().add(channel.into(), variants);
    }

    pub fn warnings(&self, network: &Network) -> Vec<Diagnostic> {
        let all = network.all_variants();
        let carriers = network.carriers();

        let mut warnings = Vec::new();
        let mut unsent = Unsent::default();
        for (index, sent) in self.sent(network).into_iter().enumerate() {
            let Some(sent) = sent else { continue };
            let label = &network.signals[index].label;
            let wanted = self.wanted(network, index);
            if sent.covers(&wanted) || (!carriers[index].is_empty() && network.is_loose(index, &carriers[index])) {
                continue;
            }

            let missing = wanted.variants().minus(&sent.variants());
            if missing.is_empty() {
                let lacks = |channel: &Channel| !wanted.on(*channel).is_subset(sent.on(*channel));
                for channel in Channel::BOTH.into_iter().filter(lacks) {
                    unsent.on_channel[channel.index()].push(label);
                }
            } else if wanted.variants() == all {
                unsent.in_some_variants.push(label);
            } else {
                let variants = network.in_variants(&missing);
                let message = format!(
                    "{} is triggered{variants}, but its PDU does not send it there",
                    label.name
                );
                warnings.push(Diagnostic::warning(CODE, &label.origin, message));
            }
        }

        warnings.extend(shared_warning(
            &unsent.in_some_variants,
            "in all variants but sent only in some",
        ));
        for (channel, labels) in Channel::BOTH.into_iter().zip(&unsent.on_channel) {
            warnings.extend(shared_warning(
                labels,
                &format!("on channel {channel} but sent only on the other"),
            ));
        }
        warnings
    }

    fn wanted(&self, network: &Network, signal: usize) -> Presence {
        let wanted = self.wanted.get(&signal).cloned();
        wanted.unwrap_or_else(|| reach(&network.signals[signal].routes))
    }

    /// For each signal that travels in a routed PDU, where it is sent.
    fn sent(&self, network: &Network) -> Vec<Option<Presence>> {
        let mut sent: Vec<Option<Presence>> = vec![None; network.signals.len()];
        // Some variants may send a PDU in the dynamic segment, where it has no route.
        for (pdu, mut presence) in network.pdus.iter().zip(network.presence_in_frames()) {
            if !is_routed(&pdu.routes) {
                continue;
            }
            presence.join(&reach(&pdu.routes));
            for mapping in &pdu.contents {
                let own = sent[mapping.signal].get_or_insert_default();
                own.join(&presence.within(&mapping.variants));
            }
            for &signal in &pdu.inner_signals {
                sent[signal].get_or_insert_default();
            }
        }

        for (&signal, wrapped) in &self.wrapped {
            if let Some(own) = &mut sent[signal] {
                own.join(wrapped);
            }
        }
        sent
    }
}

fn shared_warning(signals: &[&Label], fate: &str) -> Option<Diagnostic> {
    let first = signals.first()?;
    let names = list(signals.iter().map(|label| &label.name));
    let message = format!("{} triggered {fate}: {names}", count(signals.len(), "signal"));
    Some(Diagnostic::warning(CODE, &first.origin, message))
}
