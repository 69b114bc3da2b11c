//! Turns a solution into what each slot carries, with update bits where this run makes PDUs share a frame.

use std::collections::BTreeMap;

use super::framing::Occupant;
use super::items::{Derived, Source};
use super::{Rules, update_bits};
use crate::{Channel, Diagnostic, Item, Mapping, Network, Placement, Presence, Schedule, VariantSet, classes};

/// An item, or the part of it that released variants keep, at its final position.
struct Placed<'a> {
    pdu: usize,
    item: &'a Item,
    source: &'a Source,
    at: Placement,
    reach: Presence,
    /// Whether it has the cycle and offset of its baseline, and so its old update bits.
    kept: bool,
}

/// Also records in the network which variants keep an older position.
pub fn of(
    network: &mut Network,
    derived: &Derived,
    schedule: &Schedule,
    rules: &Rules,
    found: &mut Vec<Diagnostic>,
) -> Vec<Occupant> {
    let mut slots: BTreeMap<u32, Vec<Placed>> = BTreeMap::new();
    let mut older = vec![VariantSet::EMPTY; network.pdus.len()];
    for (index, (item, source)) in derived.problem.items.iter().zip(&derived.sources).enumerate() {
        let Some(pdu) = source.pdu else { continue };
        let mut add = |at: Placement, variants: &VariantSet, kept| {
            let reach = Presence::new(item.channels, variants);
            slots.entry(at.slot).or_default().push(Placed {
                pdu,
                item,
                source,
                at,
                reach,
                kept,
            });
        };
        match (item.baseline, schedule.kept[index]) {
            (Some(old), false) if !item.released.is_empty() => {
                add(old, &item.released, true);
                add(schedule.placements[index], &item.variants.minus(&item.released), false);
                older[pdu].add(&item.released);
            }
            (_, kept) => add(schedule.placements[index], &item.variants, kept),
        }
        if item.older {
            older[pdu].add(&item.variants);
        }
    }
    let mut occupants = Vec::new();
    for slot in slots.values() {
        for placed in slot {
            let bits = update_bits_of(network, placed, slot, rules, found);
            occupants.extend(placed.occupants(network, &derived.members[placed.item.sender], &bits));
        }
    }
    network
        .pdus
        .iter_mut()
        .zip(older)
        .for_each(|(pdu, older)| pdu.older = older);
    occupants
}

/// Update bits as bit, cycles and variants. Earlier entries win.
type Bits = Vec<(u32, u64, VariantSet)>;

fn update_bits_of(
    network: &Network,
    placed: &Placed,
    slot: &[Placed],
    rules: &Rules,
    found: &mut Vec<Diagnostic>,
) -> Bits {
    let (pdu, all) = (&network.pdus[placed.pdu], placed.reach.variants());
    let needed = network.framed && update_bits::is_needed(pdu, placed.at.repetition, &network.cluster);
    let mates = || {
        let shares = |other: &&Placed| other.at.cycles() & placed.at.cycles() != 0 && other.reach.meets(&placed.reach);
        slot.iter()
            .filter(move |other| other.pdu != placed.pdu && shares(other))
    };
    if !placed.kept {
        let wanted = placed.source.had_update_bit || (needed && rules.add_update_bits && mates().next().is_some());
        let bit = placed.at.bit_offset + placed.item.bits;
        return (wanted && bit < network.cluster.payload_bits)
            .then_some((bit, u64::MAX, all))
            .into_iter()
            .collect();
    }
    let mut bits = placed.inherited_bits();
    if !needed || !rules.add_update_bits {
        return bits;
    }
    for mate in mates().filter(|mate| !(mate.kept && placed.had_variants().intersects(&mate.had_variants()))) {
        // Variants in other files than those where the two meet see no change in the frame.
        let meeting = all.and(&mate.reach.variants());
        let variants = network.scopes_of(&meeting);
        let lacking = placed
            .item
            .marks
            .iter()
            .filter(|mark| !mark.in_use)
            .fold(0, |all, mark| all | mark.cycles)
            & mate.at.cycles();
        match placed.source.spare_bit {
            _ if lacking == 0 => {}
            Some(bit) => bits.push((bit, lacking, variants)),
            None => {
                let (name, other, variants) = (
                    &pdu.label.name,
                    &network.pdus[mate.pdu].label.name,
                    network.in_variants(&meeting),
                );
                let message = format!(
                    "{name} now shares a frame with {other}{variants} and cannot be given the update bit that it needs"
                );
                found.push(Diagnostic::warning("update-bit", &pdu.label.origin, message));
            }
        }
    }
    bits
}

impl Placed<'_> {
    fn stays(&self) -> impl Iterator<Item = &super::baseline::Stay> {
        self.source
            .stays
            .iter()
            .filter(|stay| Some(stay.placement) == self.item.baseline)
    }

    fn had_variants(&self) -> VariantSet {
        VariantSet::union(self.stays().map(|stay| &stay.variants))
    }

    /// Variants that are new to the position take the update bits of those that had it.
    fn inherited_bits(&self) -> Bits {
        let mut bits: Bits = self.stays().flat_map(|stay| stay.update_bits.iter().cloned()).collect();
        let newcomers = self.reach.variants().minus(&self.had_variants());
        bits.extend(
            bits.iter()
                .map(|&(bit, cycles, _)| (bit, cycles, newcomers.clone()))
                .collect::<Vec<_>>(),
        );
        bits
    }

    fn occupants(&self, network: &Network, ecus: &[usize], bits: &Bits) -> Vec<Occupant> {
        let mut occupants = Vec::new();
        for (channel, &ecu) in Channel::BOTH
            .into_iter()
            .flat_map(|channel| ecus.iter().map(move |ecu| (channel, ecu)))
        {
            let sent = network.pdus[self.pdu].routes[channel.index()]
                .senders
                .of(&ecu)
                .and(self.reach.on(channel));
            // An update bit that the baseline has on the other channel only is not one on this channel.
            let is_foreign = |bit: &&(u32, u64, VariantSet)| {
                let has = |stay: &&super::baseline::Stay| stay.update_bits.contains(bit);
                self.stays().any(|stay| has(&stay))
                    && self.stays().any(|stay| stay.channel == channel)
                    && !self.stays().filter(has).any(|stay| stay.channel == channel)
            };
            let bits: Vec<_> = bits.iter().filter(|bit| !is_foreign(bit)).collect();
            for (variants, members) in classes([&sent].into_iter().chain(bits.iter().map(|bit| &bit.2))) {
                if members[0] != 0 {
                    continue;
                }
                let mut left = self.at.cycles();
                let choices = members[1..]
                    .iter()
                    .map(|&member| (Some(bits[member - 1].0), bits[member - 1].1));
                for (update_bit, cycles) in choices.chain([(None, u64::MAX)]) {
                    if left & cycles != 0 {
                        let (pdu, bit_offset, variants) = (self.pdu, self.at.bit_offset, variants.clone());
                        let mapping = Mapping {
                            bit_offset,
                            pdu,
                            update_bit,
                            variants,
                            big_endian: false,
                        };
                        occupants.push(Occupant {
                            channel,
                            slot: self.at.slot,
                            sender: ecu,
                            cycles: left & cycles,
                            mapping,
                        });
                    }
                    left &= !cycles;
                }
            }
        }
        occupants
    }
}
