//! Turns a solution into what each slot carries, with update bits where this run makes PDUs share a frame.

use std::collections::BTreeMap;

use super::derived::{Derived, Source};
use super::framing::Occupant;
use super::history::Stay;
use super::rules::Rules;
use super::update_bits;
use crate::interruption::checkpoint;
use crate::wire::UpdateBit;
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
    /// The bit of a shared byte that it may have as its update bit, in a new place.
    shared_bit: Option<u32>,
}

/// Also records in the network which variants keep an older position.
pub fn of(
    network: &mut Network,
    derived: &Derived,
    schedule: &Schedule,
    rules: &Rules,
    warnings: &mut Vec<Diagnostic>,
) -> Vec<Occupant> {
    let mut occupants = Vec::with_capacity(derived.problem.items.len());
    for slot in by_slot(derived, schedule).values() {
        checkpoint();
        for placed in slot {
            let bits = if placed.kept {
                placed.update_bits_in_old_place(network, slot, rules, warnings)
            } else {
                placed.update_bits_in_new_place(network, slot, rules)
            };
            for channel in Channel::BOTH {
                for &ecu in &derived.members[placed.item.sender] {
                    placed.add_occupants(network, channel, ecu, &bits, &mut occupants);
                }
            }
        }
    }

    record_older_variants(network, derived, schedule);
    occupants
}

/// The position at which an item leaves its released variants behind, if it moves and has any.
fn left_behind(item: &Item, schedule: &Schedule, index: usize) -> Option<Placement> {
    if schedule.kept[index] || item.released.is_empty() {
        None
    } else {
        item.baseline
    }
}

fn by_slot<'a>(derived: &'a Derived, schedule: &Schedule) -> BTreeMap<u32, Vec<Placed<'a>>> {
    let mut slots: BTreeMap<u32, Vec<Placed>> = BTreeMap::new();
    for (index, (item, source)) in derived.problem.items.iter().zip(&derived.sources).enumerate() {
        let Some(pdu) = source.pdu else { continue };

        let mut variants = item.variants.clone();
        if let Some(at) = left_behind(item, schedule, index) {
            let reach = Presence::new(item.channels, &item.released);
            slots.entry(at.slot).or_default().push(Placed {
                pdu,
                item,
                source,
                at,
                reach,
                kept: true,
                shared_bit: None,
            });
            variants = variants.minus(&item.released);
        }

        let at = schedule.placements[index];
        let reach = Presence::new(item.channels, &variants);
        let kept = schedule.kept[index];
        slots.entry(at.slot).or_default().push(Placed {
            pdu,
            item,
            source,
            at,
            reach,
            kept,
            shared_bit: schedule.update_bits[index],
        });
    }
    slots
}

fn record_older_variants(network: &mut Network, derived: &Derived, schedule: &Schedule) {
    for pdu in &mut network.pdus {
        pdu.older = VariantSet::EMPTY;
    }

    if derived.problem.items.iter().all(|item| item.released.is_empty()) {
        return;
    }

    let mut main_places = vec![Vec::new(); network.pdus.len()];
    for ((item, source), at) in derived
        .problem
        .items
        .iter()
        .zip(&derived.sources)
        .zip(&schedule.placements)
    {
        if let Some(pdu) = source.pdu.filter(|_| !item.older) {
            main_places[pdu].push((*at, item.bits, source.further_slots));
        }
    }

    for (index, (item, source)) in derived.problem.items.iter().zip(&derived.sources).enumerate() {
        let Some(pdu) = source.pdu else { continue };
        let older = &mut network.pdus[pdu].older;
        if left_behind(item, schedule, index).is_some() {
            older.add(&item.released);
        }
        if item.older && !main_places[pdu].contains(&(schedule.placements[index], item.bits, source.further_slots)) {
            older.add(&item.variants);
        }
    }
}

/// Whether each of the variants has one of the bits in each of the cycles.
fn covers(bits: &[UpdateBit], cycles: u64, variants: &VariantSet) -> bool {
    variants.iter().all(|variant| {
        let own = bits.iter().filter(|bit| bit.variants.contains(variant));
        own.fold(cycles, |left, bit| left & !bit.cycles) == 0
    })
}

impl Placed<'_> {
    /// The baseline's stays at the item's baseline position.
    fn stays(&self) -> impl Iterator<Item = &Stay> {
        self.source
            .stays
            .iter()
            .filter(|stay| Some(stay.placement) == self.item.baseline)
    }

    fn had_variants(&self) -> VariantSet {
        VariantSet::union(self.stays().map(|stay| &stay.variants))
    }

    /// Whether the other, which is in the same slot, is another PDU in one of this one's frames.
    fn shares_frame_with(&self, other: &Placed) -> bool {
        other.pdu != self.pdu && other.at.cycles() & self.at.cycles() != 0 && other.reach.meets(&self.reach)
    }

    fn already_shared_with(&self, mate: &Placed) -> bool {
        mate.kept && self.had_variants().intersects(&mate.had_variants())
    }

    fn needs_update_bit_when_sharing(&self, network: &Network, rules: &Rules) -> bool {
        let occurrences = self.source.occurrences(self.at.repetition);
        rules.add_update_bits
            && network.framed
            && update_bits::is_needed(&network.pdus[self.pdu], occurrences, &network.cluster)
    }

    /// The bit that the scheduler has left for it, if it had an update bit before or needs one now.
    fn update_bits_in_new_place(&self, network: &Network, slot: &[Placed], rules: &Rules) -> Vec<UpdateBit> {
        let is_wanted = self.source.had_update_bit
            || (self.needs_update_bit_when_sharing(network, rules)
                && slot.iter().any(|other| self.shares_frame_with(other)));

        let bit = self.shared_bit.unwrap_or(self.at.bit_offset + self.item.bits);
        if is_wanted && bit < network.cluster.payload_bits {
            vec![UpdateBit {
                slot: self.at.slot,
                bit,
                cycles: u64::MAX,
                variants: self.reach.variants(),
            }]
        } else {
            Vec::new()
        }
    }

    /// Whether it is this run that makes the PDU need an update bit beside the mate: the two are new to each other,
    /// or the PDU is no longer renewed for each occurrence.
    fn has_new_need_beside(&self, mate: &Placed) -> bool {
        !self.already_shared_with(mate) || self.stays().any(|stay| stay.was_always_fresh)
    }

    /// The old update bits, then the spare bit wherever the PDU has come to need one. Warns if it still lacks one.
    fn update_bits_in_old_place(
        &self,
        network: &Network,
        slot: &[Placed],
        rules: &Rules,
        warnings: &mut Vec<Diagnostic>,
    ) -> Vec<UpdateBit> {
        let mut bits = self.inherited_update_bits();
        if !self.needs_update_bit_when_sharing(network, rules) {
            return bits;
        }

        let spare_marks = self.item.marks.iter().filter(|mark| !mark.in_use);
        let lacking = spare_marks.fold(0, |all, mark| all | mark.cycles);
        let mut unprotected = None;
        for mate in slot {
            let cycles = lacking & mate.at.cycles();
            if cycles == 0 || !self.shares_frame_with(mate) {
                continue;
            }

            let meeting = self.variants_with(mate);
            match self.source.spare_bit {
                // Variants in other files than those where the two meet see no change in the frame.
                Some(bit) if self.has_new_need_beside(mate) || network.pdus[self.pdu].can_stop => {
                    bits.push(UpdateBit {
                        slot: self.at.slot,
                        bit,
                        cycles,
                        variants: network.scopes_of(&meeting),
                    })
                }
                _ if covers(&bits, cycles, &meeting) => {}
                _ => unprotected = unprotected.or(Some(mate)),
            }
        }

        if let Some(mate) = unprotected {
            warnings.push(self.lack_warning(network, mate));
        }
        bits
    }

    fn variants_with(&self, mate: &Placed) -> VariantSet {
        self.reach.variants().and(&mate.reach.variants())
    }

    /// Variants that are new to the position take the update bits of those that had it.
    fn inherited_update_bits(&self) -> Vec<UpdateBit> {
        let newcomers = self.reach.variants().minus(&self.had_variants());
        let old = || self.stays().flat_map(|stay| &stay.update_bits);
        let for_newcomers = old().map(|bit| UpdateBit {
            variants: newcomers.clone(),
            ..*bit
        });
        old().cloned().chain(for_newcomers).collect()
    }

    fn lack_warning(&self, network: &Network, mate: &Placed) -> Diagnostic {
        let label = &network.pdus[self.pdu].label;
        let name = &label.name;
        let other = &network.pdus[mate.pdu].label.name;
        let variants = network.in_variants(&self.variants_with(mate));
        let message = if self.has_new_need_beside(mate) {
            format!("{name} now shares a frame with {other}{variants} and cannot be given the update bit that it needs")
        } else {
            format!(
                "{name} shares a frame with {other}{variants} and lacks an update bit, although it is not renewed \
                 each time that it is sent; this is left as it is"
            )
        };
        Diagnostic::warning("update-bit", &label.origin, message)
    }

    /// An update bit that the baseline has on the other channel only is not one on this channel.
    fn is_of_other_channel(&self, bit: &UpdateBit, channel: Channel) -> bool {
        let has_bit = |stay: &Stay| stay.update_bits.contains(bit);
        self.stays().any(has_bit)
            && self.stays().any(|stay| stay.channel == channel)
            && !self.stays().any(|stay| stay.channel == channel && has_bit(stay))
    }

    /// Adds what one ECU sends on one channel: an occupant for each set of variants and cycles with the same update
    /// bit. Where several of `bits` apply, the earliest wins.
    fn add_occupants(
        &self,
        network: &Network,
        channel: Channel,
        ecu: usize,
        bits: &[UpdateBit],
        occupants: &mut Vec<Occupant>,
    ) {
        let senders = &network.pdus[self.pdu].routes[channel.index()].senders;
        let sent = senders.of(&ecu).and(self.reach.on(channel));
        if sent.is_empty() {
            return;
        }
        let bits: Vec<&UpdateBit> = bits
            .iter()
            .filter(|bit| !self.is_of_other_channel(bit, channel))
            .collect();

        // Set 0 is where the PDU is sent, and set `n + 1` is where `bits[n]` applies.
        let sets = std::iter::once(&sent).chain(bits.iter().map(|bit| &bit.variants));
        for (variants, members) in classes(sets) {
            let [0, with_bits @ ..] = &members[..] else {
                continue;
            };
            let occupant = |cycles: u64, update_bit: Option<u32>| Occupant {
                channel,
                slot: self.at.slot,
                sender: ecu,
                cycles,
                mapping: Mapping {
                    bit_offset: self.at.bit_offset,
                    pdu: self.pdu,
                    update_bit,
                    variants: variants.clone(),
                    big_endian: false,
                },
            };

            let mut left = self.at.cycles();
            for set in with_bits {
                let update = bits[set - 1];
                if left & update.cycles != 0 {
                    occupants.push(occupant(left & update.cycles, Some(update.bit)));
                }
                left &= !update.cycles;
            }
            if left != 0 {
                occupants.push(occupant(left, None));
            }
        }
    }
}
