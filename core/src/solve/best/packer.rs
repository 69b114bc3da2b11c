//! Places pieces one by one at their cheapest position.

use super::leads::Leads;
use super::score::{Choice, Scorer};
use super::stretches::{AreaIndex, STRETCH};
use crate::solve::grid::{Piece, Slot, Spot};
use crate::solve::prices::Prices;
use crate::{CYCLES, Control, Repetition};

/// Fruitless searches in a row after which pieces of that kind begin to go without.
const PATIENCE: u32 = 32;
/// The work of one probe, in items that are looked at.
const PROBE_ITEMS: usize = 40;
/// The work of looking at a stretch at all, in items.
const SLOT_OVERHEAD: usize = 4;
/// The work of scoring one position, in items.
const SCORING: usize = 10;
/// The pieces beyond which overlaps are sought by following leads.
const VERY_MANY_PIECES: usize = 10_000;
/// How much longer the search for an overlap goes on while the piece has nowhere else to go.
const DESPERATION: usize = 4;
/// For so many probes, one slot with unused cells is compared.
const PROBES_PER_UNUSED: usize = 8;

const LEVELS: usize = Repetition::ALL.len();
/// Numbers of variants are told apart by their binary logarithm, of which there are fewer than this.
const MAGNITUDES: usize = 16;

/// A position and its cost.
#[derive(Clone, Copy, PartialEq)]
pub struct Offer {
    pub spot: Spot,
    pub cost: f32,
}

impl Offer {
    fn new(slot: usize, choice: Choice) -> Self {
        Self {
            spot: Spot::new(slot, choice.offset, choice.base),
            cost: choice.cost,
        }
    }
}

pub struct Packing {
    /// One for each piece, unless the run has been cancelled.
    pub spots: Vec<Spot>,
    /// The items that opened a slot beyond the target.
    pub overflow: Vec<usize>,
    pub cost: f32,
    /// The cells of the pieces that lie over other items.
    pub overlapping_cells: u64,
}

/// Whether a piece may open a slot although it might fit an old one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NewSlot {
    Allowed,
    Forbidden,
}

/// All that decides whether a piece fits among unused cells.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Shape {
    width: usize,
    level: usize,
    bases: u64,
}

/// The last shape that was looked for in a slot, and the column before which it does not fit.
#[derive(Clone, Copy, Default)]
struct Resume {
    shape: Shape,
    column: usize,
}

/// How the search for overlaps has gone for one kind of piece. With hundreds of variants nearly every two items meet,
/// and searching is wasted.
#[derive(Clone, Copy, Default)]
struct Luck {
    /// Searches in a row that found no overlap.
    misses: u32,
    /// How many pieces go without a search now.
    pause: u32,
}

pub struct Packer<'s, 'a> {
    slots: &'s mut Vec<Slot<'a>>,
    columns: usize,
    scorer: Scorer<'a>,
    index: AreaIndex<'a>,
    /// For each slot and repetition, a width from which on nothing fits its unused cells.
    too_wide: Vec<[usize; LEVELS]>,
    /// For each slot.
    resume: Vec<Resume>,
    /// How long the search for an overlap goes on while the piece has somewhere else to go.
    probes: usize,
    control: &'a Control,
    /// The stretch at which the next such search starts, so that all get their turn.
    cursor: usize,
    /// What the present search has taken so far, in items.
    work: usize,
    /// The words of a set of variants. An item takes that much longer to look at.
    variant_words: usize,
    follows_leads: bool,
    leads: Leads<'a>,
    /// For each repetition and rough number of variants.
    luck: [[Luck; MAGNITUDES]; LEVELS],
}

impl<'s, 'a> Packer<'s, 'a> {
    pub fn new(
        slots: &'s mut Vec<Slot<'a>>,
        columns: usize,
        prices: Prices,
        probes: usize,
        control: &'a Control,
    ) -> Self {
        Self {
            too_wide: vec![[usize::MAX; LEVELS]; slots.len()],
            resume: vec![Resume::default(); slots.len()],
            slots,
            columns,
            scorer: Scorer::new(prices),
            index: AreaIndex::default(),
            probes,
            control,
            cursor: 0,
            work: 0,
            variant_words: (prices.variants as usize).div_ceil(u64::BITS as usize),
            follows_leads: false,
            leads: Leads::default(),
            luck: [[Luck::default(); MAGNITUDES]; LEVELS],
        }
    }

    /// Places the pieces in their order. Slots are opened freely until there are `target`, and then only at need.
    pub fn place_all(&mut self, pieces: &[Piece<'a>], target: usize) -> Packing {
        let capacity = self.columns as u64 * u64::from(CYCLES);
        let mut unused_cells: u64 = self.slots.iter().filter(|slot| slot.open).map(Slot::unused_cells).sum();
        let mut wanted_cells: u64 = pieces.iter().map(|piece| piece.body().cells()).sum();

        let mut packing = Packing {
            spots: Vec::with_capacity(pieces.len()),
            overflow: Vec::new(),
            cost: 0.0,
            overlapping_cells: 0,
        };
        self.follows_leads = pieces.len() > VERY_MANY_PIECES;
        for piece in pieces.iter().take_while(|_| !self.control.is_cancelled()) {
            let spare_slots = target.saturating_sub(self.slots.len()) as u64;
            self.scorer.crowded = wanted_cells > unused_cells + spare_slots * capacity;

            let new_slot = if spare_slots > 0 {
                NewSlot::Allowed
            } else {
                NewSlot::Forbidden
            };
            let Offer { spot, cost } = match self.cheapest(piece, new_slot) {
                Some(offer) => offer,
                None => {
                    packing.overflow.push(piece.item);
                    self.in_new_slot(piece)
                }
            };
            if spot.slot == self.slots.len() {
                self.open_slot(piece);
                unused_cells += capacity;
            }

            let slot = &mut self.slots[spot.slot];
            let body = piece.body();
            let taken = slot.unused_cells_under(&body, spot.offset, piece.repetition.cycles(spot.base));
            unused_cells -= taken;
            wanted_cells -= body.cells();

            packing.spots.push(slot.settle(piece, spot));
            packing.cost += cost;
            packing.overlapping_cells += body.cells() - taken;
            if self.follows_leads && taken > 0 && !piece.solid {
                self.leads
                    .add(piece, spot.slot * self.stretches_in_a_slot() + spot.offset / STRETCH);
            }
        }
        packing
    }

    fn open_slot(&mut self, piece: &Piece) {
        self.slots.push(Slot::new(self.columns, piece.channels));
        self.too_wide.push([usize::MAX; LEVELS]);
        self.resume.push(Resume::default());
    }

    fn in_new_slot(&self, piece: &Piece) -> Offer {
        Offer {
            spot: Spot::in_empty_slot(self.slots.len(), piece),
            cost: self.scorer.in_empty_slot(piece),
        }
    }

    pub fn cheapest(&mut self, piece: &Piece<'a>, new_slot: NewSlot) -> Option<Offer> {
        let mut apart = self.in_unused_cells(piece);
        if apart.is_none() && new_slot == NewSlot::Allowed {
            apart = Some(self.in_new_slot(piece));
        }
        if piece.solid || apart.is_some_and(|offer| offer.cost <= self.scorer.least_overlap_cost(piece)) {
            return apart;
        }

        // Past the time limit an overlap is sought only to save a slot.
        if apart.is_some() && self.control.is_overdue() {
            return apart;
        }

        let level = piece.repetition.level();
        let magnitude = piece.variant_count.max(1).ilog2() as usize % MAGNITUDES;
        let luck = &mut self.luck[level][magnitude];
        if apart.is_some() && luck.pause > 0 {
            luck.pause -= 1;
            return apart;
        }

        let best = self.improve_by_overlap(piece, apart);
        let luck = &mut self.luck[level][magnitude];
        luck.misses = if best == apart { luck.misses + 1 } else { 0 };
        luck.pause = luck.misses.saturating_sub(PATIENCE);
        best
    }

    /// A position over other items that is cheaper than `best`, or else `best`.
    fn improve_by_overlap(&mut self, piece: &Piece<'a>, mut best: Option<Offer>) -> Option<Offer> {
        self.work = 0;
        if self.follows_leads {
            best = self.follow_leads(piece, best);
            if best.is_some() {
                return best;
            }
        }

        let stretches = self.slots.len() * self.stretches_in_a_slot();
        for stretch in (self.cursor..stretches).chain(0..self.cursor) {
            if self.is_tired(best) {
                self.cursor = stretch;
                break;
            }
            best = self.over_others(piece, stretch, best).or(best);
        }
        best
    }

    /// The first lead that improves on `best` ends the search. Those that do not are forgotten.
    fn follow_leads(&mut self, piece: &Piece<'a>, best: Option<Offer>) -> Option<Offer> {
        let mut first = 0;
        while !self.is_tired(best)
            && let Some((rank, stretch)) = self.leads.next_for(piece, first)
        {
            if let Some(offer) = self.over_others(piece, stretch, best) {
                return Some(offer);
            }
            self.leads.remove(rank);
            first = rank;
        }
        best
    }

    fn is_tired(&self, best: Option<Offer>) -> bool {
        let usual_work = self.probes * PROBE_ITEMS;
        match best {
            Some(_) => self.work * self.variant_words >= usual_work,
            None => self.work >= usual_work * DESPERATION,
        }
    }

    /// Stretches are numbered through all slots.
    fn stretches_in_a_slot(&self) -> usize {
        self.columns.div_ceil(STRETCH)
    }

    /// A position over other items, in one stretch, that is cheaper than `best`.
    fn over_others(&mut self, piece: &Piece<'a>, stretch: usize, best: Option<Offer>) -> Option<Offer> {
        let slot = stretch / self.stretches_in_a_slot();
        let number = stretch % self.stretches_in_a_slot();
        if number * STRETCH + piece.width > self.columns {
            return None;
        }
        let stretch = self.index.stretch(self.slots, slot, number, piece.width);
        self.work += stretch.areas.len() + SLOT_OVERHEAD;
        if !stretch.slot.takes(piece) {
            return None;
        }

        let limit = best.map_or(f32::MAX, |offer| offer.cost);
        let choice = self.scorer.over_others(&stretch, piece, limit);
        self.work += SCORING * std::mem::take(&mut self.scorer.scored);
        Some(Offer::new(slot, choice?))
    }

    /// The cheapest position that overlaps nothing, in the first few slots that have one.
    fn in_unused_cells(&mut self, piece: &Piece) -> Option<Offer> {
        let shape = Shape {
            width: piece.width,
            level: piece.repetition.level(),
            bases: piece.bases,
        };
        let mut best: Option<Offer> = None;
        let mut found = 0;
        for (index, slot) in self.slots.iter().enumerate() {
            let too_wide = &mut self.too_wide[index][shape.level];
            if piece.width >= *too_wide || !slot.takes(piece) {
                continue;
            }

            let resume = &mut self.resume[index];
            if resume.shape != shape {
                *resume = Resume { shape, column: 0 };
            }

            if let Some(choice) = self.scorer.in_unused_cells(slot, piece, &mut resume.column) {
                if best.is_none_or(|best| choice.cost < best.cost) {
                    best = Some(Offer::new(index, choice));
                }
                found += 1;
            } else if !fails_only_by_window(&mut self.scorer, slot, piece) {
                *too_wide = piece.width;
            }

            if found * PROBES_PER_UNUSED >= self.probes {
                break;
            }
        }
        best
    }
}

/// Whether a piece that does not fit the slot's unused cells would, if any base cycle suited it.
fn fails_only_by_window(scorer: &mut Scorer, slot: &Slot, piece: &Piece) -> bool {
    let without_window = Piece {
        bases: piece.repetition.bases(),
        ..*piece
    };
    piece.bases != without_window.bases && scorer.in_unused_cells(slot, &without_window, &mut 0).is_some()
}
