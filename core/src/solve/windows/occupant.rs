//! What items take of a slot, and which of them must make way for another.

use crate::{Item, Mark, Placement, Problem, VariantSet};

/// What one item takes of a slot.
pub struct Occupant<'a> {
    pub item: &'a Item,
    /// The variants in which it is there, and those of them in which it cannot make way.
    pub variants: VariantSet,
    pub firm: VariantSet,
    pub spans: Vec<Mark>,
    pub is_kept: bool,
}

impl<'a> Occupant<'a> {
    /// The item at its baseline position, which it does not leave.
    pub fn kept(item: &'a Item, at: &Placement) -> Self {
        let mut spans = item.marks.clone();
        spans.push(body(at, item.bits));
        Self {
            item,
            variants: item.variants.clone(),
            firm: item.variants.clone(),
            spans,
            is_kept: true,
        }
    }

    fn meets(&self, other: &Self) -> bool {
        self.variants.intersects(&other.variants) && self.item.channels.intersects(other.item.channels)
    }

    /// Whether two senders that meet would newly own the same cycle, with items that do not meet and so never make way.
    fn takes_turn_of(&self, problem: &Problem, other: &Self) -> bool {
        let sender = |occupant: &Self| problem.senders[occupant.item.sender].only(occupant.item.channels);
        let is_new = !self.is_kept || !other.is_kept;
        let is_there = !other.variants.is_empty();
        self.item.sender != other.item.sender
            && is_new
            && is_there
            && !self.meets(other)
            && self.overlaps(other, |_| true)
            && sender(self).meets(&sender(other))
    }

    /// Of the spans for which `counts` holds. A frame has one sender, so another's takes the whole payload.
    fn overlaps(&self, other: &Self, counts: fn(&Mark) -> bool) -> bool {
        let is_foreign = self.item.sender != other.item.sender;
        let have_common_bits =
            |a: &Mark, b: &Mark| a.bit_offset < b.bit_offset + b.bits && b.bit_offset < a.bit_offset + a.bits;
        let overlap = |a: &Mark, b: &Mark| a.cycles & b.cycles != 0 && (is_foreign || have_common_bits(a, b));
        let mut own = self.spans.iter().filter(|span| counts(span));
        own.any(|a| other.spans.iter().any(|b| counts(b) && overlap(a, b)))
    }
}

pub fn body(at: &Placement, bits: u32) -> Mark {
    Mark {
        bit_offset: at.bit_offset,
        bits,
        cycles: at.cycles(),
        in_use: true,
    }
}

/// The moves of the occupants that must make way. `None` if one cannot, or if something new would lie on bits that are
/// kept clear for an item that stays.
pub fn moves_to_clear(problem: &Problem, comer: &Occupant, occupants: &[Occupant]) -> Option<u32> {
    if occupants.iter().any(|other| comer.takes_turn_of(problem, other)) {
        return None;
    }

    let mut moves = 0;
    for other in occupants.iter().filter(|other| comer.meets(other)) {
        if comer.overlaps(other, |span| span.in_use) {
            if other.firm.intersects(&comer.variants) {
                return None;
            }
            moves += other.item.weight;
        } else if !(comer.is_kept && other.is_kept) && comer.overlaps(other, |_| true) {
            return None;
        }
    }
    Some(moves)
}
