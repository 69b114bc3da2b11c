//! PDUs as bins, which hold bundles of signals.

use super::bundles::{Bundle, Ecus};
use crate::{Channels, Placement, Repetition, ShortWindow, Timing, VariantSet};

/// A bundle at one place of a bin, in some variants.
#[derive(Clone, Debug)]
pub struct Tenant {
    pub bundle: usize,
    pub start: u32,
    /// Those of the bundle.
    pub bits: u32,
    pub variants: VariantSet,
}

impl Tenant {
    /// The first bit after it.
    pub fn end(&self) -> u32 {
        self.start + self.bits
    }

    pub fn collides_with(&self, other: &Self) -> bool {
        self.shares_bits_with(other) && other.variants.intersects(&self.variants)
    }

    fn shares_bits_with(&self, other: &Self) -> bool {
        other.start < self.end() && self.start < other.end()
    }
}

#[derive(Clone, Debug)]
pub struct Bin {
    /// The PDU, unless the bin is new.
    pub pdu: Option<usize>,
    pub bits: u32,
    pub senders: Ecus,
    pub channels: Channels,
    pub repetition: Repetition,
    /// How often a user's PDU is renewed, which can be less often than it is sent. For another it is no longer than
    /// the cycle.
    pub period_ns: u64,
    /// What a new tenant's timing must be, if the PDU is sent several times in a cycle.
    pub pace: Option<Timing>,
    /// Whether it takes no new tenant.
    pub closed: bool,
    /// Its receivers, if a released variant has it and so must not see it gain a port.
    pub frozen_receivers: Option<Vec<usize>>,
    /// The base cycles at which the PDU can be sent.
    pub bases: u64,
    /// The positions that it has.
    pub placed: Vec<Placement>,
    /// Those of the PDU and of all that is in it.
    pub short_windows: Vec<ShortWindow>,
    /// The variants that a new tenant may have.
    pub open_to: VariantSet,
    /// Whether tenants that share no variant may overlap. Not so in the user's own PDUs.
    pub overlaps: bool,
    /// Bins on the same bits of the wire, in other variants.
    pub rivals: Vec<usize>,
    /// Bits that are closed to all tenants.
    pub blocked: Vec<u32>,
    pub tenants: Vec<Tenant>,
}

impl Bin {
    /// A new, empty bin that is sent as the bundle needs it.
    pub fn for_bundle(bundle: &Bundle, bits: u32, open_to: VariantSet) -> Self {
        Self {
            pdu: None,
            bits,
            senders: bundle.senders.clone(),
            channels: bundle.channels,
            repetition: bundle.repetition,
            period_ns: bundle.pace.map_or(0, |_| bundle.period_ns),
            pace: bundle.pace,
            closed: bundle.is_open_ended,
            frozen_receivers: None,
            bases: bundle.repetition.bases(),
            placed: Vec::new(),
            short_windows: Vec::new(),
            open_to,
            overlaps: true,
            rivals: Vec::new(),
            blocked: Vec::new(),
            tenants: Vec::new(),
        }
    }

    pub fn variants(&self) -> VariantSet {
        VariantSet::union(self.tenants.iter().map(|tenant| &tenant.variants))
    }

    /// How many tenants are on the bits of this one, in other variants.
    pub fn overlaps_of(&self, tenant: usize) -> usize {
        let own = &self.tenants[tenant];
        let overlaps = |other: &&Tenant| own.shares_bits_with(other) && !own.variants.intersects(&other.variants);
        self.tenants.iter().filter(overlaps).count()
    }

    /// Whether it is sent often enough, at the right time and on the right route for the bundle.
    pub fn suits(&self, bundle: &Bundle) -> bool {
        self.repetition <= bundle.repetition
            && self.period_ns <= bundle.period_ns
            && self.bases & self.repetition.fold(bundle.window) != 0
            && self.placed.iter().all(|at| at.cycles() & bundle.window != 0)
            && bundle.short_window.as_ref().is_none_or(|short| self.can_meet(short))
            && self.senders == bundle.senders
            && self.channels == bundle.channels
    }

    /// Whether one slot is sure to meet this window and those that the bin has.
    fn can_meet(&self, short: &ShortWindow) -> bool {
        let is_met = |window: &ShortWindow| self.placed.iter().all(|at| window.is_met_by(at.slot, at.cycles()));
        let goes_with = |other: &ShortWindow| other == short || (!self.placed.is_empty() && is_met(other));
        is_met(short) && self.short_windows.iter().all(goes_with)
    }

    /// Whether it may take the bundle as a new tenant. One with an open end gets a PDU of its own, and one with a short
    /// window goes only where that window binds already.
    pub fn is_open_to(&self, bundle: &Bundle) -> bool {
        let adds_port = |known: &Vec<usize>| bundle.receivers.iter().any(|ecu| !known.contains(ecu));
        let adds_window = |short: &ShortWindow| !self.short_windows.contains(short);
        !self.closed
            && self.pace == bundle.pace
            && !bundle.is_open_ended
            && !bundle.short_window.as_ref().is_some_and(adds_window)
            && !self.frozen_receivers.as_ref().is_some_and(adds_port)
    }

    pub fn admit(&mut self, tenant: Tenant, bundle: &Bundle) {
        self.closed |= bundle.is_open_ended;
        self.pace = bundle.pace.or(self.pace);
        self.bases &= self.repetition.fold(bundle.window);
        self.short_windows.extend(bundle.short_window.clone());
        self.tenants.push(tenant);
    }
}
