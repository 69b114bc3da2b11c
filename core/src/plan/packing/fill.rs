//! Finds each homeless bundle a place in a bin, or opens a new one.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::bins::{Bin, Tenant};
use super::bundles::{Bundle, Ecus, Homeless};
use super::housing::Housing;
use super::policy::Policy;
use super::rooms::{Rooms, Seeker};
use super::survey::{self, Survey};
use super::trim;
use crate::{Control, VariantSet};

/// The bins with a vacancy that are compared.
const COMPARED: usize = 24;
/// What a spare bit costs that is sent anyway, against one that makes a PDU longer.
const SPARE_BIT: f32 = 0.9;
/// What such a bit costs more for each doubling of the rate at which it is sent.
const FASTER_BIT: f32 = 0.02;
/// The risk of an overlap, in moves: a fixed part, and one for two signals that together are in all variants.
const OVERLAP: f32 = 0.3;
const OVERLAP_IN_ALL: f32 = 0.8;

/// The homeless bundles that the same ECUs send, and the bins that might take them.
pub struct Queue {
    pub senders: Ecus,
    /// The hardest first.
    homeless: Vec<Homeless>,
    /// All variants in which the senders have a bundle.
    everywhere: VariantSet,
    openings: Vec<Opening>,
}

/// A bin that is not full in all variants.
struct Opening {
    bin: usize,
    closed_to: VariantSet,
}

/// Where one policy puts the bundles of a queue.
pub struct Filling {
    /// The bins that gain tenants, each with its index.
    pub joined: Vec<(usize, Bin)>,
    pub opened: Vec<Bin>,
}

impl Queue {
    pub fn new(housing: &Housing, senders: Ecus, mut homeless: Vec<Homeless>) -> Self {
        let Housing { bins, bundles, .. } = housing;
        homeless.sort_by_cached_key(|entry| hardest_first(&bundles[entry.bundle], &entry.variants));

        let own: Vec<usize> = (0..bins.len()).filter(|&bin| bins[bin].senders == senders).collect();
        let wanted = VariantSet::union(homeless.iter().map(|entry| &entry.variants));
        let mut everywhere = wanted.clone();
        let mut openings = Vec::new();
        for bin in own {
            everywhere.add(&bins[bin].variants());
            let mut closed_to = survey::full_variants(&bins[bin]);
            closed_to.add(&wanted.minus(&bins[bin].open_to));
            for &rival in &bins[bin].rivals {
                closed_to.add(&bins[rival].variants());
            }
            if !bins[bin].closed && !wanted.is_subset(&closed_to) {
                openings.push(Opening { bin, closed_to });
            }
        }

        Self {
            senders,
            homeless,
            everywhere,
            openings,
        }
    }

    /// After a cancellation, bundles are left out.
    pub fn fill(&self, housing: &Housing, policy: Policy, control: &Control) -> Filling {
        let mut filler = Filler::new(self, housing, policy);
        for entry in self.homeless.iter().take_while(|_| !control.is_cancelled()) {
            filler.place(entry);
        }

        let mut filling = Filling {
            joined: Vec::new(),
            opened: Vec::new(),
        };
        for (index, room) in filler.rooms.all.into_iter().enumerate() {
            let Cow::Owned(bin) = room.bin else { continue };
            match self.openings.get(index) {
                Some(opening) => filling.joined.push((opening.bin, bin)),
                None => filling.opened.extend(trim::parts(bin, policy)),
            }
        }
        filling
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

struct Vacancy {
    room: usize,
    start: u32,
}

struct Filler<'a> {
    queue: &'a Queue,
    bundles: &'a [Bundle],
    policy: Policy,
    payload_bits: u32,
    /// One for each of the queue's openings, then the new ones.
    rooms: Rooms<'a>,
}

impl<'a> Filler<'a> {
    fn new(queue: &'a Queue, housing: &'a Housing, policy: Policy) -> Self {
        let mut rooms = Rooms::default();
        for opening in &queue.openings {
            rooms.add(Cow::Borrowed(&housing.bins[opening.bin]), opening.closed_to.clone());
        }
        Self {
            queue,
            bundles: &housing.bundles,
            policy,
            payload_bits: housing.network.cluster.payload_bits,
            rooms,
        }
    }

    fn place(&mut self, homeless: &'a Homeless) {
        let bundle = &self.bundles[homeless.bundle];
        let variants = &homeless.variants;
        let seeker = Seeker {
            bundle,
            variants,
            may_overlap: self.policy.cells_per_move.is_some(),
        };
        let vacancy = match self.find_vacancy(seeker) {
            Some(vacancy) => vacancy,
            None => self.open_bin(bundle),
        };

        let room = &mut self.rooms.all[vacancy.room];
        let tenant = Tenant {
            bundle: homeless.bundle,
            start: vacancy.start,
            bits: bundle.bits,
            variants: variants.clone(),
        };
        room.bin.to_mut().admit(tenant, bundle);
        room.closed_to.add(&survey::full_variants(&room.bin));

        let is_closed_to_all = self.queue.everywhere.is_subset(&room.closed_to);
        if is_closed_to_all || (!seeker.may_overlap && self.rooms.is_all_used(vacancy.room)) {
            self.rooms.close(vacancy.room);
        }
        self.close_rivals(vacancy.room, variants);
    }

    fn close_rivals(&mut self, room: usize, variants: &VariantSet) {
        for rival in self.rooms.all[room].bin.rivals.clone() {
            if let Ok(room) = self.queue.openings.binary_search_by_key(&rival, |opening| opening.bin) {
                self.rooms.all[room].closed_to.add(variants);
            }
        }
    }

    /// The cheapest place in a bin, unless a new bin would be cheaper. Among equals, the first in the slowest bin.
    fn find_vacancy(&mut self, seeker: Seeker<'a>) -> Option<Vacancy> {
        let bundle = seeker.bundle;
        let own = bundle.repetition.level();
        let fastest = if self.policy.borrow { 0 } else { own };
        let (policy, everywhere) = (self.policy, &self.queue.everywhere);

        let mut best = None;
        // A vacancy wins a tie with a new bin.
        let mut least = ((bundle.bits * bundle.repetition.occurrences()) as f32).next_up();
        let mut compared = 0;
        for level in (fastest..=own).rev() {
            self.rooms.search(level, seeker, |room, bin, survey| {
                if !bin.is_open_to(bundle) || !bin.suits(bundle) {
                    return true;
                }
                for start in survey.free_starts(bundle) {
                    let cost = cells_taken(bin, survey, start, bundle) + risk(bin, start, seeker, policy, everywhere);
                    if cost < least {
                        least = cost;
                        best = Some(Vacancy { room, start });
                    }
                }
                compared += 1;
                compared < COMPARED
            });
            if compared == COMPARED {
                break;
            }
        }
        best
    }

    fn open_bin(&mut self, bundle: &Bundle) -> Vacancy {
        let whole_bytes_of_payload = self.payload_bits / u8::BITS * u8::BITS;
        let bits = self
            .policy
            .bits
            .min(whole_bytes_of_payload)
            .max(bundle.bits.next_multiple_of(u8::BITS));

        let bin = Bin::for_bundle(bundle, bits, self.queue.everywhere.clone());
        Vacancy {
            room: self.rooms.add(Cow::Owned(bin), VariantSet::EMPTY),
            start: 0,
        }
    }
}

/// The bits in 64 cycles that no other signal has there. A new bin is cut down to the bytes that it uses.
fn cells_taken(bin: &Bin, survey: &Survey, start: u32, bundle: &Bundle) -> f32 {
    let doublings = bundle.repetition.level() - bin.repetition.level();
    let spare_bit = bundle.repetition.occurrences() as f32 * (SPARE_BIT + FASTER_BIT * doublings as f32).min(1.0);

    let mut cells = 0.0;
    for bit in (start..start + bundle.bits).filter(|&bit| !survey.is_used(bit)) {
        cells += if bin.pdu.is_some() || survey.is_in_used_byte(bit) {
            spare_bit
        } else {
            bin.repetition.occurrences() as f32
        };
    }
    cells
}

/// The price, in cells, of the moves that later variants may cause. The senders have bundles `everywhere`.
fn risk(bin: &Bin, start: u32, seeker: Seeker, policy: Policy, everywhere: &VariantSet) -> f32 {
    let Some(price) = policy.cells_per_move else {
        return 0.0;
    };
    let is_overlapped = |other: &&Tenant| other.start < start + seeker.bundle.bits && start < other.end();

    let mut moves = 0.0;
    for other in bin.tenants.iter().filter(is_overlapped) {
        let share = (seeker.variants.len() + other.variants.len()) as f32 / everywhere.len() as f32;
        moves += OVERLAP + OVERLAP_IN_ALL * share;
    }
    moves * price as f32
}
