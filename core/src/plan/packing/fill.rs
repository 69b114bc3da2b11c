//! Finds each homeless bundle a place in a bin, or opens a new one.
//!
//! The room in a bin is searched with the scheduler's grid, as a slot whose items are sent in every cycle.

use std::cmp::Reverse;

use super::bins::{Bin, Tenant};
use super::bundles::{Bundle, Homeless};
use super::housing::Housing;
use super::policy::Policy;
use super::trim;
use crate::solve::grid::{Piece, Slot, widen};
use crate::{Channels, Repetition, VariantSet};

/// The bins with a vacancy that are compared.
const COMPARED: usize = 24;
/// What a spare bit costs that is sent anyway, against one that makes a PDU longer.
const SPARE_BIT: f32 = 0.9;
/// What such a bit costs more for each doubling of the rate at which it is sent.
const FASTER_BIT: f32 = 0.02;
/// The risk of an overlap, in moves: a fixed part, and one for two signals that together are in all variants.
const OVERLAP: f32 = 0.3;
const OVERLAP_IN_ALL: f32 = 0.8;

/// Places the homeless bundles that the ECUs `senders` send.
pub fn fill(housing: &mut Housing, senders: &[usize], mut homeless: Vec<Homeless>, policy: Policy) {
    let bundles = &housing.bundles;
    let bins = &mut housing.bins;
    homeless.sort_by_key(|entry| hardest_first(&bundles[entry.bundle], &entry.variants));

    let own: Vec<usize> = (0..bins.len()).filter(|&bin| bins[bin].senders == senders).collect();
    // The grids borrow their variant sets from these copies, since the bins themselves change.
    let settled: Vec<Bin> = own.iter().map(|&bin| bins[bin].clone()).collect();
    let everywhere = all_variants(&homeless, &settled);
    let mut rooms = Vec::new();
    for (&bin, copy) in own.iter().zip(&settled) {
        rooms.push(Room {
            bin,
            grid: grid_of(copy, bundles, &everywhere),
        });
    }

    let first_new = bins.len();
    let mut filler = Filler {
        bins,
        bundles,
        policy,
        payload_bits: housing.network.cluster.payload_bits,
        everywhere: &everywhere,
        rooms,
        scratch: Vec::new(),
    };
    for entry in &homeless {
        filler.place(entry);
    }

    for bin in bins.split_off(first_new) {
        bins.extend(trim::parts(&bin, bundles, policy));
    }
}

/// Fast bundles go first, then those with a narrow window, the wide, and those in many variants.
fn hardest_first(bundle: &Bundle, variants: &VariantSet) -> impl Ord + use<> {
    let bases = bundle.repetition.fold(bundle.window);
    (
        bundle.repetition,
        bases.count_ones(),
        Reverse(bundle.bits),
        Reverse(variants.len()),
    )
}

fn all_variants(homeless: &[Homeless], bins: &[Bin]) -> VariantSet {
    let tenants = bins.iter().flat_map(|bin| &bin.tenants).map(|tenant| &tenant.variants);
    VariantSet::union(homeless.iter().map(|entry| &entry.variants).chain(tenants))
}

/// A bin of the sender, with the bits that are taken in it.
struct Room<'a> {
    bin: usize,
    grid: Slot<'a>,
}

struct Vacancy {
    room: usize,
    start: u32,
}

struct Filler<'a> {
    bins: &'a mut Vec<Bin>,
    bundles: &'a [Bundle],
    policy: Policy,
    payload_bits: u32,
    /// All variants in which the sender has a bundle.
    everywhere: &'a VariantSet,
    rooms: Vec<Room<'a>>,
    scratch: Vec<u64>,
}

impl<'a> Filler<'a> {
    fn place(&mut self, homeless: &'a Homeless) {
        let bundle = &self.bundles[homeless.bundle];
        let variants = &homeless.variants;
        let vacancy = match self.find_vacancy(bundle, variants) {
            Some(vacancy) => vacancy,
            None => self.open_bin(bundle),
        };

        let room = &mut self.rooms[vacancy.room];
        let bin = &mut self.bins[room.bin];
        let solid = !bin.overlaps || self.everywhere.is_subset(variants);
        let piece = Piece {
            solid,
            ..piece(bundle.bits, variants)
        };
        room.grid.add(piece.at(vacancy.start as usize, 0));
        room.grid.open = room.grid.solid.contains(&0);

        bin.admit(
            Tenant {
                bundle: homeless.bundle,
                start: vacancy.start,
                variants: variants.clone(),
            },
            bundle,
        );
    }

    /// The cheapest place in a bin, unless a new bin would be cheaper. Among equals, the first in the slowest bin.
    fn find_vacancy(&mut self, bundle: &Bundle, variants: &VariantSet) -> Option<Vacancy> {
        let mut candidates: Vec<usize> = (0..self.rooms.len())
            .filter(|&room| self.is_candidate(room, bundle))
            .collect();
        candidates.sort_by_key(|&room| Reverse(self.bin(room).repetition));

        let mut best = None;
        // A vacancy wins a tie with a new bin.
        let mut least = ((bundle.bits * bundle.repetition.occurrences()) as f32).next_up();
        let mut compared = 0;
        for room in candidates {
            let starts = self.free_starts(room, bundle, variants);
            if starts.is_empty() || !variants.is_subset(&self.bin(room).open_to) || self.has_rival_in(room, variants) {
                continue;
            }
            for start in starts {
                let vacancy = Vacancy { room, start };
                let cost = self.cells_taken(&vacancy, bundle) + self.risk(&vacancy, bundle, variants);
                if cost < least {
                    least = cost;
                    best = Some(vacancy);
                }
            }

            compared += 1;
            if compared == COMPARED {
                break;
            }
        }
        best
    }

    /// The bits in 64 cycles that no other signal has there. A new bin is cut down to the bytes that it uses.
    fn cells_taken(&self, vacancy: &Vacancy, bundle: &Bundle) -> f32 {
        let bin = self.bin(vacancy.room);
        let used = &self.rooms[vacancy.room].grid.used;
        let doublings = bundle.repetition.level() - bin.repetition.level();
        let spare_bit = bundle.repetition.occurrences() as f32 * (SPARE_BIT + FASTER_BIT * doublings as f32).min(1.0);

        let mut cells = 0.0;
        for bit in (vacancy.start as usize..)
            .take(bundle.bits as usize)
            .filter(|&bit| used[bit] == 0)
        {
            let mut byte = used[bit - bit % 8..].iter().take(8);
            let is_sent_anyway = bin.pdu.is_some() || byte.any(|&cycles| cycles != 0);
            cells += if is_sent_anyway {
                spare_bit
            } else {
                bin.repetition.occurrences() as f32
            };
        }
        cells
    }

    /// The price, in cells, of the moves that later variants may cause.
    fn risk(&self, vacancy: &Vacancy, bundle: &Bundle, variants: &VariantSet) -> f32 {
        let Some(price) = self.policy.cells_per_move else {
            return 0.0;
        };
        let own = piece(bundle.bits, variants).at(vacancy.start as usize, 0);
        let others = self.rooms[vacancy.room].grid.areas.iter();

        let mut moves = 0.0;
        for other in others.filter(|other| other.columns_shared_with(&own) > 0) {
            let share = (variants.len() + other.variants.len()) as f32 / self.everywhere.len() as f32;
            moves += OVERLAP + OVERLAP_IN_ALL * share;
        }
        moves * price as f32
    }

    fn bin(&self, room: usize) -> &Bin {
        &self.bins[self.rooms[room].bin]
    }

    fn is_candidate(&self, room: usize, bundle: &Bundle) -> bool {
        if !self.rooms[room].grid.open {
            return false;
        }
        let bin = self.bin(room);
        (self.policy.borrow || bin.repetition == bundle.repetition)
            && bin.is_open_to(bundle)
            && bin.bits >= bundle.bits
            && bin.suits(bundle)
    }

    /// The free places that have something to their left, or are in line with a signal of other variants.
    fn free_starts(&mut self, room: usize, bundle: &Bundle, variants: &VariantSet) -> Vec<u32> {
        let piece = Piece {
            solid: !self.bin(room).overlaps || self.policy.cells_per_move.is_none(),
            ..piece(bundle.bits, variants)
        };
        let grid = &self.rooms[room].grid;
        grid.blocked_for(&piece, &mut self.scratch);
        widen(&mut self.scratch, piece.width);

        let step = if bundle.byte_aligned { u8::BITS as usize } else { 1 };
        let is_free = |start: usize| self.scratch[start] == 0;
        let is_at_an_edge = |start: usize| {
            let mut edges = grid
                .areas
                .iter()
                .flat_map(|area| [area.offset, area.offset + area.width]);
            start == 0 || !is_free(start - step) || edges.any(|edge| usize::from(edge).next_multiple_of(step) == start)
        };
        let starts = (0..self.scratch.len()).step_by(step);
        starts
            .filter(|&start| is_free(start) && is_at_an_edge(start))
            .map(|start| start as u32)
            .collect()
    }

    /// Whether another PDU is on this one's bits of the wire in one of the variants.
    fn has_rival_in(&self, room: usize, variants: &VariantSet) -> bool {
        self.bin(room)
            .rivals
            .iter()
            .any(|&rival| self.bins[rival].variants().intersects(variants))
    }

    fn open_bin(&mut self, bundle: &Bundle) -> Vacancy {
        let whole_bytes_of_payload = self.payload_bits / u8::BITS * u8::BITS;
        let bits = self
            .policy
            .bits
            .min(whole_bytes_of_payload)
            .max(bundle.bits.next_multiple_of(u8::BITS));

        self.rooms.push(Room {
            bin: self.bins.len(),
            grid: Slot::new(bits as usize, Channels::A),
        });
        self.bins.push(Bin::for_bundle(bundle, bits, self.everywhere.clone()));
        Vacancy {
            room: self.rooms.len() - 1,
            start: 0,
        }
    }
}

/// Bits of a bin as a piece of the grid, which nothing may overlap.
fn piece(bits: u32, variants: &VariantSet) -> Piece<'_> {
    Piece {
        item: 0,
        width: bits as usize,
        has_spare_byte: false,
        weight: 1,
        repetition: Repetition::EVERY_CYCLE,
        bases: 1,
        variants,
        channels: Channels::A,
        solid: true,
    }
}

fn grid_of<'a>(bin: &'a Bin, bundles: &[Bundle], everywhere: &'a VariantSet) -> Slot<'a> {
    let mut grid = Slot::new(bin.bits as usize, Channels::A);
    for &bit in &bin.blocked {
        grid.add(piece(1, everywhere).at(bit as usize, 0));
    }
    for tenant in &bin.tenants {
        let piece = Piece {
            solid: !bin.overlaps,
            ..piece(bundles[tenant.bundle].bits, &tenant.variants)
        };
        grid.add(piece.at(tenant.start as usize, 0));
    }
    grid
}
