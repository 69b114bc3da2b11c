//! Hands out the cycles of slots, as a buddy allocator hands out memory.
//!
//! The fast items go first, so that a sender's slower ones fill the frames that it has already. An item that needs
//! further cycles takes the smallest free class of cycles that holds it.

use std::cmp::Reverse;

use crate::solve::anchored::Anchor;
use crate::solve::error::SolveError;
use crate::solve::grid::{Piece, Slot, Spot, free_bases, widen};
use crate::solve::unit::Unit;
use crate::{Channels, Control, Placement, Problem, Repetition, ones};

/// A position for each of the items `taking_turns`. The baseline stays, but for the items that are `leaving`, which
/// are sorted.
pub fn hand_out(
    problem: &Problem,
    leaving: &[usize],
    taking_turns: &[usize],
    control: &Control,
) -> Result<Vec<Anchor>, SolveError> {
    let units = Unit::split(problem, control)?;
    let mut bus = Bus::of_baseline(problem, &units, leaving);

    let sender_of = |item: usize| problem.items[item].sender;
    let mut pieces: Vec<Piece> = taking_turns
        .iter()
        .filter_map(|&item| units[sender_of(item)].piece(item))
        .collect();
    pieces.sort_by_cached_key(|piece| {
        let sender = sender_of(piece.item);
        let variants = problem.senders[sender].variants().len();
        let freedom = piece.bases.count_ones();
        (
            piece.repetition,
            freedom,
            Reverse(variants),
            sender,
            Reverse(piece.width),
        )
    });

    let mut anchors = Vec::new();
    for piece in &pieces {
        if control.is_cancelled() {
            return Err(SolveError::Cancelled);
        }
        let offer = bus.best_offer(sender_of(piece.item), piece);
        anchors.push(bus.accept(sender_of(piece.item), piece, offer));
    }
    Ok(anchors)
}

/// What one sender has of a slot.
struct Share<'a> {
    sender: usize,
    /// The cycles that it owns on each channel.
    cycles: [u64; 2],
    payload: Slot<'a>,
}

impl Share<'_> {
    fn own(&mut self, channels: Channels, cycles: u64) {
        for channel in channels.iter() {
            self.cycles[channel.index()] |= cycles;
        }
    }

    /// Those that it owns on all of the channels.
    fn cycles_on(&self, channels: Channels) -> u64 {
        channels
            .iter()
            .fold(u64::MAX, |all, channel| all & self.cycles[channel.index()])
    }
}

/// A position for a piece. Offers are ranked by these fields in their order, the less the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    /// The cycles that the sender does not own yet.
    further_cycles: u32,
    /// Those of the largest free class that it cuts.
    cut_cycles: u32,
    slot: u32,
    offset: usize,
    base: u32,
}

struct Bus<'a> {
    problem: &'a Problem,
    /// By slot id, up to the highest that is in use.
    slots: Vec<Vec<Share<'a>>>,
}

impl<'a> Bus<'a> {
    fn of_baseline(problem: &'a Problem, units: &'a [Unit], leaving: &[usize]) -> Self {
        let mut bus = Self {
            problem,
            slots: vec![Vec::new()],
        };
        for claim in &problem.claims {
            bus.share(claim.slot, claim.sender)
                .own(claim.presence.channels(), u64::MAX);
        }

        for (index, item) in problem.items.iter().enumerate() {
            let is_leaving = leaving.binary_search(&index).is_ok();
            let variants = if is_leaving { &item.released } else { &item.variants };
            if let Some(at) = problem.usable_baseline(item).filter(|_| !variants.is_empty()) {
                let share = bus.own(item.sender, item.channels, &at);
                units[item.sender].occupy(&mut share.payload, item, variants);
            }
        }
        bus
    }

    /// A sender that has no share of the slot gets an empty one.
    fn share(&mut self, slot: u32, sender: usize) -> &mut Share<'a> {
        if self.slots.len() <= slot as usize {
            self.slots.resize_with(slot as usize + 1, Vec::new);
        }
        let shares = &mut self.slots[slot as usize];
        let index = shares.iter().position(|share| share.sender == sender);
        let index = index.unwrap_or_else(|| {
            shares.push(Share {
                sender,
                cycles: [0; 2],
                payload: Slot::new(self.problem.columns(), Channels::BOTH),
            });
            shares.len() - 1
        });
        &mut shares[index]
    }

    /// Gives the sender the cycles of a position, or all cycles if the slot cannot be shared.
    fn own(&mut self, sender: usize, channels: Channels, at: &Placement) -> &mut Share<'a> {
        let is_shareable = self.problem.is_shareable(at.slot);
        let share = self.share(at.slot, sender);
        share.own(channels, if is_shareable { at.cycles() } else { u64::MAX });
        share
    }

    /// A slot above those in use is taken only if none of them has room.
    fn best_offer(&self, sender: usize, piece: &Piece) -> Offer {
        let unused = self.slots.len() as u32;
        let mut best: Option<Offer> = None;
        for slot in (1..unused).filter(|&slot| !self.problem.is_held(slot, piece.channels)) {
            best = best.into_iter().chain(self.offer_in(slot, sender, piece)).min();
            if best.is_some_and(|offer| offer.further_cycles == 0) {
                break;
            }
        }

        best.unwrap_or_else(|| {
            let mut slot = unused;
            while self.problem.is_held(slot, piece.channels) {
                slot += 1;
            }
            Offer {
                further_cycles: piece.repetition.occurrences(),
                cut_cycles: u64::BITS,
                slot,
                offset: 0,
                base: piece.bases.trailing_zeros(),
            }
        })
    }

    fn offer_in(&self, slot: u32, sender: usize, piece: &Piece) -> Option<Offer> {
        let shares = &self.slots[slot as usize];
        let foreign = self.cycles_of_rivals(shares, sender, piece.channels);
        let mut bases = free_bases(piece, foreign);
        if bases == 0 {
            return None;
        }

        // At each offset, the cycles in which the sender's own items are in the way.
        let mut blocked = vec![0];
        let mut owned = 0;
        if let Some(share) = shares.iter().find(|share| share.sender == sender) {
            share.payload.blocked_for(piece, &mut blocked);
            widen(&mut blocked, piece.width);
            owned = share.cycles_on(piece.channels);
        }

        let mut offers = Vec::new();
        for (offset, &taken) in blocked.iter().enumerate() {
            let fitting = bases & free_bases(piece, taken);
            bases &= !fitting;
            offers.extend(ones(fitting).map(|base| Offer {
                further_cycles: (piece.repetition.cycles(base) & !owned).count_ones(),
                cut_cycles: largest_free_class(piece.repetition, base, foreign | owned),
                slot,
                offset,
                base,
            }));
        }
        offers.into_iter().min()
    }

    /// The cycles of the other senders that meet this one on one of the channels.
    fn cycles_of_rivals(&self, shares: &[Share], sender: usize, channels: Channels) -> u64 {
        let senders = &self.problem.senders;
        let mut cycles = 0;
        for share in shares.iter().filter(|share| share.sender != sender) {
            for channel in channels.iter() {
                if senders[sender]
                    .on(channel)
                    .intersects(senders[share.sender].on(channel))
                {
                    cycles |= share.cycles[channel.index()];
                }
            }
        }
        cycles
    }

    fn accept(&mut self, sender: usize, piece: &Piece<'a>, offer: Offer) -> Anchor {
        let at = Placement {
            slot: offer.slot,
            base_cycle: offer.base,
            repetition: piece.repetition,
            bit_offset: offer.offset as u32 * self.problem.alignment,
        };
        let share = self.own(sender, piece.channels, &at);
        let spot = share.payload.settle(piece, Spot::new(0, offer.offset, offer.base));
        Anchor {
            update_bit: spot.update_bit,
            ..Anchor::new(piece.item, at)
        }
    }
}

/// How many cycles the largest class has that holds this one and none of the `taken` cycles, or 0.
fn largest_free_class(repetition: Repetition, base: u32, taken: u64) -> u32 {
    let mut wider = Repetition::ALL.into_iter().filter(|&wider| wider <= repetition);
    let free = wider.find(|wider| wider.cycles(base % wider.get()) & taken == 0);
    free.map_or(0, Repetition::occurrences)
}
