//! PDUs as bins: finds each bundle of signals a place in one, or opens a new one.

use std::cmp::Reverse;

use crate::solve::grid::{Piece, Slot, widen};
use crate::{Channels, Repetition, VariantSet};

/// How an ECU's signals are packed. Later policies save slots with more, or less regular, PDUs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    /// The size of a new PDU, unless its first signal is wider or the payload is narrower.
    bits: u32,
    /// Whether a new PDU is cut where its bytes serve different variants, so that others can overlap the parts.
    split: bool,
    /// Whether a signal may take spare bits of a faster PDU.
    borrow: bool,
    /// A signal narrower than this overlaps no other, so that no later variant can make it move.
    apart_below: u32,
}

impl Policy {
    pub const ALL: [Self; 8] = [
        Self {
            bits: 64,
            split: false,
            borrow: false,
            apart_below: u32::MAX,
        },
        Self {
            bits: 64,
            split: false,
            borrow: false,
            apart_below: 8,
        },
        Self {
            bits: 64,
            split: false,
            borrow: false,
            apart_below: 0,
        },
        Self::at_most(32),
        Self {
            bits: 8,
            split: true,
            borrow: false,
            apart_below: 0,
        },
        Self {
            bits: 64,
            split: true,
            borrow: true,
            apart_below: 0,
        },
        Self {
            bits: 16,
            split: true,
            borrow: true,
            apart_below: 0,
        },
        Self {
            bits: 8,
            split: true,
            borrow: true,
            apart_below: 0,
        },
    ];

    pub const fn at_most(bits: u32) -> Self {
        Self {
            bits: if bits < 32 { bits } else { 32 },
            split: true,
            borrow: false,
            apart_below: 0,
        }
    }
}

/// Signals that are placed as one: a single signal, or a signal group.
#[derive(Clone, Debug)]
pub struct Bundle {
    /// Each signal with its offset in the bundle.
    pub signals: Vec<(usize, u32)>,
    pub bits: u32,
    pub byte_aligned: bool,
    /// The ECUs that send it, sorted.
    pub senders: Vec<usize>,
    pub channels: Channels,
    pub variants: VariantSet,
    pub period_ns: u64,
    pub repetition: Repetition,
    pub window: u64,
}

#[derive(Clone, Debug)]
pub struct Tenant {
    pub bundle: usize,
    pub start: u32,
    pub variants: VariantSet,
}

#[derive(Clone, Debug)]
pub struct Bin {
    /// The PDU, unless the bin is new.
    pub pdu: Option<usize>,
    pub bits: u32,
    pub senders: Vec<usize>,
    pub channels: Channels,
    pub repetition: Repetition,
    /// How often a user's PDU is renewed, which can be less often than it is sent. Otherwise 0.
    pub period_ns: u64,
    /// Whether it takes no new tenant.
    pub closed: bool,
    /// The base cycles at which the PDU can be sent.
    pub bases: u64,
    /// The cycles of each position that it has.
    pub placed: Vec<u64>,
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
    pub fn variants(&self) -> VariantSet {
        VariantSet::union(self.tenants.iter().map(|tenant| &tenant.variants))
    }

    pub fn suits(&self, bundle: &Bundle) -> bool {
        self.repetition <= bundle.repetition
            && self.period_ns <= bundle.period_ns
            && self.bases & self.repetition.fold(bundle.window) != 0
            && self.placed.iter().all(|cycles| cycles & bundle.window != 0)
            && self.senders == bundle.senders
            && self.channels == bundle.channels
    }

    pub fn admit(&mut self, tenant: Tenant, bundle: &Bundle) {
        self.bases &= self.repetition.fold(bundle.window);
        self.tenants.push(tenant);
    }
}

fn piece<'a>(bits: u32, variants: &'a VariantSet, solid: bool) -> Piece<'a> {
    let (repetition, channels) = (Repetition::EVERY_CYCLE, Channels::A);
    Piece {
        item: 0,
        width: bits as usize,
        repetition,
        bases: 1,
        variants,
        channels,
        solid,
    }
}

/// Places the `homeless` (bundle and variants) of one sender in `bins`, of which `own` are that sender's.
pub fn fill(
    bins: &mut Vec<Bin>,
    mut own: Vec<usize>,
    bundles: &[Bundle],
    homeless: &mut [(usize, VariantSet)],
    policy: Policy,
    payload_bits: u32,
) {
    homeless.sort_by_key(|(index, variants)| {
        let bundle = &bundles[*index];
        (
            bundle.repetition,
            bundle.repetition.fold(bundle.window).count_ones(),
            Reverse(bundle.bits),
            Reverse(variants.len()),
        )
    });
    let settled: Vec<Bin> = own.iter().map(|&index| bins[index].clone()).collect();
    let everywhere = VariantSet::union(
        homeless
            .iter()
            .map(|(_, set)| set)
            .chain(settled.iter().flat_map(|bin| &bin.tenants).map(|t| &t.variants)),
    );
    let mut grids: Vec<Slot> = settled.iter().map(|bin| grid_of(bin, bundles, &everywhere)).collect();
    let (first_new, mut scratch) = (bins.len(), Vec::new());
    for (index, variants) in homeless.iter() {
        let bundle = &bundles[*index];
        let mut candidates: Vec<usize> = (0..own.len())
            .filter(|&at| grids[at].open && bins[own[at]].suits(bundle))
            .collect();
        candidates.retain(|&at| policy.borrow || bins[own[at]].repetition == bundle.repetition);
        candidates.sort_by_key(|&at| Reverse(bins[own[at]].repetition));
        let found = candidates.into_iter().find_map(|at| {
            let bin = &bins[own[at]];
            let is_welcome = !bin.closed && variants.is_subset(&bin.open_to) && bin.bits >= bundle.bits;
            let piece = piece(bundle.bits, variants, !bin.overlaps || bundle.bits < policy.apart_below);
            let start = is_welcome.then(|| room(&grids[at], &piece, bundle.byte_aligned, &mut scratch))??;
            bin.rivals
                .iter()
                .all(|&rival| !bins[rival].variants().intersects(variants))
                .then_some((at, start))
        });
        let (at, start) = found.unwrap_or_else(|| {
            let bits = policy
                .bits
                .min(payload_bits / 8 * 8)
                .max(bundle.bits.next_multiple_of(8));
            own.push(bins.len());
            grids.push(Slot::new(bits as usize, Channels::A));
            bins.push(new_bin(bundle, bits, everywhere.clone()));
            (own.len() - 1, 0)
        });
        let solid = !bins[own[at]].overlaps || everywhere.is_subset(variants);
        grids[at].add(piece(bundle.bits, variants, solid).at(start as usize, 0));
        grids[at].open = grids[at].solid.contains(&0);
        bins[own[at]].admit(
            Tenant {
                bundle: *index,
                start,
                variants: variants.clone(),
            },
            bundle,
        );
    }
    let made = bins.split_off(first_new);
    bins.extend(made.iter().flat_map(|bin| parts(bin, bundles, policy.split)));
}

fn new_bin(bundle: &Bundle, bits: u32, open_to: VariantSet) -> Bin {
    let (rivals, blocked, tenants, placed) = Default::default();
    let Bundle {
        channels, repetition, ..
    } = *bundle;
    Bin {
        pdu: None,
        bits,
        senders: bundle.senders.clone(),
        channels,
        repetition,
        period_ns: 0,
        closed: false,
        bases: repetition.bases(),
        open_to,
        overlaps: true,
        rivals,
        blocked,
        tenants,
        placed,
    }
}

fn grid_of<'a>(bin: &'a Bin, bundles: &[Bundle], everywhere: &'a VariantSet) -> Slot<'a> {
    let mut grid = Slot::new(bin.bits as usize, Channels::A);
    bin.blocked
        .iter()
        .for_each(|&bit| grid.add(piece(1, everywhere, true).at(bit as usize, 0)));
    for tenant in &bin.tenants {
        grid.add(piece(bundles[tenant.bundle].bits, &tenant.variants, !bin.overlaps).at(tenant.start as usize, 0));
    }
    grid
}

fn room(grid: &Slot, piece: &Piece, byte_aligned: bool, scratch: &mut Vec<u64>) -> Option<u32> {
    grid.blocked_for(piece, scratch);
    widen(scratch, piece.width);
    (0..scratch.len())
        .step_by(if byte_aligned { 8 } else { 1 })
        .find(|&start| scratch[start] == 0)
        .map(|start| start as u32)
}

/// A new bin without its unused bytes and, if `split`, cut wherever the variants change and no signal crosses.
fn parts(bin: &Bin, bundles: &[Bundle], split: bool) -> Vec<Bin> {
    let mut tenants = bin.tenants.clone();
    tenants.sort_by_key(|tenant| tenant.start);
    // Runs of bytes that signals tie together: first bit, end and tenants.
    let mut runs: Vec<(u32, u32, Vec<Tenant>)> = Vec::new();
    for tenant in tenants {
        let (start, end) = (
            tenant.start / 8 * 8,
            (tenant.start + bundles[tenant.bundle].bits).next_multiple_of(8),
        );
        match runs.last_mut().filter(|run| start < run.1) {
            Some(run) => {
                run.1 = run.1.max(end);
                run.2.push(tenant);
            }
            None => runs.push((start, end, vec![tenant])),
        }
    }
    let mut parts: Vec<Bin> = Vec::new();
    for (start, end, tenants) in runs {
        let variants = VariantSet::union(tenants.iter().map(|tenant| &tenant.variants));
        if parts.last().is_none_or(|part| split && part.variants() != variants) {
            parts.push(Bin {
                bits: 0,
                tenants: Vec::new(),
                ..bin.clone()
            });
        }
        if let Some(part) = parts.last_mut() {
            let base = part.bits;
            part.tenants.extend(tenants.into_iter().map(|tenant| Tenant {
                start: base + tenant.start - start,
                ..tenant
            }));
            part.bits += end - start;
        }
    }
    parts
}
