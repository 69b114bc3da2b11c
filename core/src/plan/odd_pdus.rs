//! PDUs that are sent in a way that the scheduler could not have made, and that it therefore leaves alone.

use super::rules::Rules;
use crate::wire::Position;
use crate::{CYCLES, Delay, Network, Pdu, PduKind, Spacing};

/// For each PDU, whether it is one. `positions` has those of each.
pub fn find(network: &Network, positions: &[Vec<Position>], rules: &Rules) -> Vec<bool> {
    let is_odd = |(index, (pdu, positions)): (usize, (&Pdu, &Vec<Position>))| {
        if positions.is_empty() {
            return false;
        }
        if pdu.bits == 0 {
            return true;
        }
        match Spacing::of(network, pdu, &network.all_variants()) {
            Some(spacing) => is_odd_when_fast(network, pdu, positions, &spacing, rules),
            None => is_odd_when_slow(network, index, positions, rules),
        }
    };
    network.pdus.iter().zip(positions).enumerate().map(is_odd).collect()
}

fn is_odd_when_fast(network: &Network, pdu: &Pdu, positions: &[Position], spacing: &Spacing, rules: &Rules) -> bool {
    let cluster = &network.cluster;
    // A guess at the length of a slot is no reason to refuse a project that may well work.
    if !spacing.can_bridge_the_rest_of_the_cycle() {
        return cluster.stated_slot_ns().is_none();
    }
    if !network.framed {
        return false;
    }

    let needed = spacing.fewest_slots().unwrap_or(u32::MAX).saturating_mul(CYCLES);
    let would_be_sent_less =
        rules.fresh && pdu.kind != PduKind::Packed && positions.iter().any(|position| position.occurrences() > needed);
    let keeps_its_period = |position: &Position| {
        Delay::longest_gap_ns(cluster, &position.cells).is_some_and(|gap_ns| gap_ns <= spacing.gap_ns)
    };
    (would_be_sent_less || is_scattered(positions)) && positions.iter().all(keeps_its_period)
}

fn is_odd_when_slow(network: &Network, index: usize, positions: &[Position], rules: &Rules) -> bool {
    if !network.framed {
        return false;
    }
    if positions.iter().any(Position::is_series) {
        return rules.fresh || is_scattered(positions) || !has_been_fast(network, index);
    }

    // One position gives at most one occurrence in each cycle.
    let pdu = &network.pdus[index];
    let fits_one_position = positions.iter().all(|position| position.occurrences() <= CYCLES);
    let may_be_placed_anew = pdu.timing.period_ns.is_some() && rules.fresh && !pdu.pinned && fits_one_position;
    is_scattered(positions) && !may_be_placed_anew
}

/// Whether its several slots are owed to a period below the cycle: one that it had when varislot made its frames, or that
/// of another PDU in them.
fn has_been_fast(network: &Network, pdu: usize) -> bool {
    let frames = network.static_frames().map(|(_, frame)| frame);
    let mut own = frames.filter(|frame| frame.mappings.iter().any(|mapping| mapping.pdu == pdu));
    own.any(|frame| {
        let mut mates = frame.mappings.iter().map(|mapping| &network.pdus[mapping.pdu]);
        frame.details.is_own || mates.any(|mate| network.is_fast(mate))
    })
}

/// Whether some position is neither one cycle class at one offset nor a series. A part of such a position is fine: a
/// new variant may have inherited only some of a PDU's frames, and gets the others too.
fn is_scattered(positions: &[Position]) -> bool {
    let is_regular = |position: &Position| position.placements().next().is_some();
    let is_plain = |own: &Position| positions.iter().any(|whole| is_regular(whole) && own.is_part_of(whole));
    !positions.iter().all(is_plain)
}
