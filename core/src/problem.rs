//! What the scheduler is given and what it returns.

use crate::short_window::bases_meeting;
use crate::{Channels, Presence, Repetition, ShortWindow, VariantSet};

/// Where an item is sent. Slots count from 1, cycles and bits from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Placement {
    pub slot: u32,
    pub base_cycle: u32,
    pub repetition: Repetition,
    pub bit_offset: u32,
}

impl Placement {
    pub fn cycles(&self) -> u64 {
        self.repetition.cycles(self.base_cycle)
    }
}

/// A set of ECUs, by their index in the network.
pub type EcuSet = VariantSet;

/// Whether an item may be sent more often than it asks, to save frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Oversampling {
    Forbidden,
    Allowed,
    /// It then needs an update bit.
    WithUpdateBit,
}

/// Payload outside an item that it needs for as long as it stays at its baseline position.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    pub bit_offset: u32,
    pub bits: u32,
    pub cycles: u64,
    /// Whether the bits are on the wire already. Otherwise they are only kept clear of new items.
    pub in_use: bool,
}

#[derive(Clone, Debug)]
pub struct Item {
    /// Index into [`Problem::senders`].
    pub sender: usize,
    pub bits: u32,
    /// Whether it needs room for an update bit when it is placed anew.
    pub needs_update_bit: bool,
    pub repetition: Repetition,
    pub oversampling: Oversampling,
    /// The ECUs that send or receive it, and so have each of its frames.
    pub ecus: EcuSet,
    /// Some occurrence must lie in one of these cycles.
    pub window: u64,
    /// Some occurrence must lie in each of these too.
    pub short_windows: Vec<ShortWindow>,
    pub variants: VariantSet,
    pub channels: Channels,
    /// How many moves it counts for.
    pub weight: u32,
    pub baseline: Option<Placement>,
    pub marks: Vec<Mark>,
    pub pinned: bool,
    /// The variants that keep the baseline position even if the item moves.
    pub released: VariantSet,
    /// An older position that only released variants use. It gives its sender no claim in other variants.
    pub older: bool,
}

impl Item {
    /// A new item on channel A with no window.
    pub fn new(sender: usize, bits: u32, repetition: Repetition, variants: VariantSet) -> Self {
        Self {
            sender,
            bits,
            needs_update_bit: false,
            repetition,
            oversampling: Oversampling::Forbidden,
            ecus: EcuSet::EMPTY,
            window: u64::MAX,
            short_windows: Vec::new(),
            variants,
            channels: Channels::A,
            weight: 1,
            baseline: None,
            marks: Vec::new(),
            pinned: false,
            released: VariantSet::EMPTY,
            older: false,
        }
    }

    /// The bits that it takes of a frame wherever it is. It may stay at a baseline position that lacks an update bit.
    pub(crate) fn least_bits(&self) -> u32 {
        let lacks_update_bit = self.baseline.is_some() && self.marks.iter().any(|mark| !mark.in_use);
        self.bits + u32::from(self.needs_update_bit && !lacks_update_bit)
    }

    /// Its volume: the bits that it takes in 64 cycles.
    pub(crate) fn cells(&self) -> u64 {
        u64::from(self.least_bits()) * u64::from(self.repetition.occurrences())
    }

    /// The base cycles at which it meets all its windows in this slot.
    pub(crate) fn bases_in(&self, slot: u32) -> u64 {
        bases_meeting(&self.short_windows, slot, self.repetition) & self.repetition.fold(self.window)
    }

    /// Whether some variant has to keep the baseline position.
    pub(crate) fn must_stay(&self) -> bool {
        self.pinned || !self.released.is_empty()
    }

    /// Whether all its variants keep the baseline position.
    pub(crate) fn is_wholly_released(&self) -> bool {
        self.variants.is_subset(&self.released)
    }

    /// The part that stays at the baseline position for the released variants, if the item moves.
    pub(crate) fn left_behind(&self) -> Option<Self> {
        if self.released.is_empty() {
            return None;
        }
        Some(Self {
            variants: self.released.clone(),
            weight: 0,
            older: true,
            ..self.clone()
        })
    }

    pub(crate) fn forget_baseline(&mut self) {
        self.baseline = None;
        self.marks.clear();
    }
}

/// A slot that belongs to a sender even when it is empty, such as a key slot.
#[derive(Clone, Debug)]
pub struct Claim {
    pub slot: u32,
    pub sender: usize,
    pub presence: Presence,
}

/// A slot that takes nothing new. Baseline items in it may stay.
#[derive(Clone, Debug)]
pub struct Hold {
    pub slot: u32,
    pub channels: Channels,
    /// Whether something is sent in it, so that it counts towards the highest slot.
    pub in_use: bool,
}

/// One row of the distribution that future items are expected to follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expected {
    pub bits: u32,
    pub repetition: Repetition,
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub payload_bits: u32,
    /// Items start at multiples of this: 1 for the bit layout, 8 for PDUs.
    pub alignment: u32,
    pub static_slots: u32,
    pub variants: usize,
    /// Where each sender is. It covers all of the sender's items.
    pub senders: Vec<Presence>,
    pub items: Vec<Item>,
    pub claims: Vec<Claim>,
    pub holds: Vec<Hold>,
    /// Whether senders that meet may have different cycles of one slot.
    pub shares_slots: bool,
    /// Empty to derive the distribution from the items.
    pub future: Vec<Expected>,
}

impl Problem {
    /// A problem in the bit layout whose senders are wherever their items are.
    pub fn of_items(payload_bits: u32, static_slots: u32, variants: usize, items: Vec<Item>) -> Self {
        let mut senders = vec![Presence::default(); items.iter().map(|item| item.sender + 1).max().unwrap_or(0)];
        for item in &items {
            senders[item.sender].add(item.channels, &item.variants);
        }

        Self {
            payload_bits,
            alignment: 1,
            static_slots,
            variants,
            senders,
            items,
            claims: Vec::new(),
            holds: Vec::new(),
            shares_slots: false,
            future: Vec::new(),
        }
    }

    /// Whether `at` is a legal position for the item, other items aside.
    pub fn allows(&self, item: &Item, at: &Placement) -> bool {
        (1..=self.static_slots).contains(&at.slot)
            && at.bit_offset + item.bits <= self.payload_bits
            && at.bit_offset.is_multiple_of(self.alignment)
            && at.repetition <= item.repetition
            && at.cycles() & item.window != 0
            && item
                .short_windows
                .iter()
                .all(|short| short.is_met_by(at.slot, at.cycles()))
    }

    /// The item's baseline position, if that is still a legal one.
    pub(crate) fn usable_baseline(&self, item: &Item) -> Option<Placement> {
        item.baseline.filter(|at| self.allows(item, at))
    }

    /// Whether senders that meet may take turns in the slot.
    pub(crate) fn is_shareable(&self, slot: u32) -> bool {
        self.shares_slots && !self.is_claimed(slot)
    }

    pub(crate) fn is_claimed(&self, slot: u32) -> bool {
        self.claims.iter().any(|claim| claim.slot == slot)
    }

    /// Whether the slot takes nothing new on one of these channels.
    pub(crate) fn is_held(&self, slot: u32, channels: Channels) -> bool {
        let mut holds = self.holds.iter();
        holds.any(|hold| hold.slot == slot && hold.channels.intersects(channels))
    }

    /// Whether the item is wider than half the payload. No two such items share a frame.
    pub(crate) fn is_wide(&self, item: &Item) -> bool {
        2 * item.least_bits() > self.payload_bits
    }

    /// The steps of `alignment` that the payload has.
    pub(crate) fn columns(&self) -> usize {
        (self.payload_bits / self.alignment) as usize
    }

    /// The indices of each sender's items.
    pub(crate) fn items_by_sender(&self) -> Vec<Vec<usize>> {
        let mut items = vec![Vec::new(); self.senders.len()];
        for (index, item) in self.items.iter().enumerate() {
            items[item.sender].push(index);
        }
        items
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// One for each item. Released variants of an item keep its baseline instead.
    pub placements: Vec<Placement>,
    /// Whether each item kept its baseline cycle, offset and marks. Its slot may have moved as a whole.
    pub kept: Vec<bool>,
    /// For each item that was placed anew, the bit of a shared byte that is kept for its update bit. Where there is
    /// none, an item that needs an update bit has room for it right behind itself.
    pub update_bits: Vec<Option<u32>>,
    /// The highest slot id in use. It may exceed the cluster's limit.
    pub slots: u32,
    /// The paper's bound, which ignores the baseline.
    pub lower_bound: u32,
    /// The tightest bound known for any schedule, with or without the baseline.
    pub tight_bound: u32,
    /// A further bound for schedules that move as few items as this one, or 0.
    pub baseline_bound: u32,
    /// The slots that each sender got.
    pub sender_slots: Vec<u32>,
}

impl Schedule {
    /// The total weight of the items that left their baseline position.
    pub fn moves(&self, problem: &Problem) -> u32 {
        let moved = |(item, at): &(&Item, &Placement)| item.baseline.is_some_and(|old| old != **at);
        problem
            .items
            .iter()
            .zip(&self.placements)
            .filter(moved)
            .map(|(item, _)| item.weight)
            .sum()
    }
}
