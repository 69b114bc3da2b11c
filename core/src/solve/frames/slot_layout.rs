//! One slot with its items, its frames and what they cost.

use super::tariff::{self, Tariff};
use super::tree::Tree;
use crate::solve::grid::{Piece, Slot, Spot};
use crate::solve::unit::Unit;
use crate::{EcuSet, Item, VariantSet};

/// An item in a slot.
#[derive(Clone, Copy)]
pub enum Resident<'a> {
    /// At its baseline position.
    Kept {
        item: usize,
    },
    /// At its baseline position in its released variants, while the others have left.
    LeftBehind {
        item: usize,
    },
    New {
        piece: Piece<'a>,
        spot: Spot,
    },
}

impl Resident<'_> {
    pub fn item(&self) -> usize {
        match *self {
            Self::Kept { item } | Self::LeftBehind { item } => item,
            Self::New { piece, .. } => piece.item,
        }
    }

    pub fn cycles(&self, unit: &Unit) -> u64 {
        match self {
            Self::New { piece, spot } => piece.repetition.cycles(spot.base),
            _ => unit.problem.items[self.item()].baseline.map_or(0, |at| at.cycles()),
        }
    }
}

/// Why a sender has a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tenure {
    /// It has it even if it is empty.
    Claimed,
    /// It has it under the id of the baseline.
    Inherited,
    /// This run has opened it, and could give it another id.
    New,
}

/// The frames that the kept items of a slot had, which their ECUs have been generated for.
pub struct Past {
    tree: Tree,
    /// For each kept item that gets an update bit if another joins it in some cycles.
    unguarded: Vec<Unguarded>,
}

struct Unguarded {
    cycles: u64,
    ecus: EcuSet,
}

impl Past {
    pub fn of<'i>(kept: impl Iterator<Item = &'i Item>) -> Self {
        let mut tree = Tree::new();
        let mut unguarded = Vec::new();
        for item in kept {
            tree.add(item, item.baseline.map_or(0, |at| at.cycles()), &item.variants);
            for mark in item.marks.iter().filter(|mark| !mark.in_use) {
                unguarded.push(Unguarded {
                    cycles: mark.cycles,
                    ecus: item.ecus.clone(),
                });
            }
        }
        Self { tree, unguarded }
    }

    /// The ECUs for which a frame is cut, is sent in a further variant or gains an update bit if an item comes.
    pub fn disturbed_by(&self, cycles: u64, variants: &VariantSet) -> EcuSet {
        let mut ecus = EcuSet::EMPTY;
        for leaf in self.tree.leaves.iter().filter(|leaf| leaf.cycles & cycles != 0) {
            if leaf.is_cut_by(cycles) || !variants.is_subset(&leaf.variants) {
                ecus.add(&leaf.ecus);
            }
        }
        for item in self.unguarded.iter().filter(|item| item.cycles & cycles != 0) {
            ecus.add(&item.ecus);
        }
        ecus
    }
}

#[derive(Clone)]
pub struct SlotLayout<'a> {
    pub tenure: Tenure,
    pub residents: Vec<Resident<'a>>,
    pub grid: Slot<'a>,
    pub tree: Tree,
    /// What the new residents cost in risk and in disturbance.
    own_costs: f32,
}

/// What it takes to add residents to one slot and to price them.
#[derive(Clone, Copy)]
pub struct Setting<'a, 's> {
    pub unit: &'a Unit<'a>,
    pub tariff: &'a Tariff,
    pub past: &'s Past,
}

impl<'a> SlotLayout<'a> {
    /// `grid` must be empty.
    pub fn new(grid: Slot<'a>, tenure: Tenure) -> Self {
        Self {
            tenure,
            residents: Vec::new(),
            grid,
            tree: Tree::new(),
            own_costs: 0.0,
        }
    }

    /// The same slot without residents.
    pub fn emptied(&self) -> Self {
        let mut grid = Slot::new(self.grid.used.len(), self.grid.channels);
        grid.id = self.grid.id;
        grid.open = self.grid.open;
        grid.shared = self.grid.shared;
        Self::new(grid, self.tenure)
    }

    pub fn is_needed(&self) -> bool {
        self.tenure == Tenure::Claimed || !self.residents.is_empty()
    }

    /// Whether it has neither residents nor an id, and so can go on any channel.
    pub fn is_blank(&self) -> bool {
        self.residents.is_empty() && self.grid.id.is_none()
    }

    pub fn add(&mut self, resident: Resident<'a>, setting: Setting<'a, '_>) {
        let Setting { unit, tariff, past } = setting;
        let item = &unit.problem.items[resident.item()];
        let cycles = resident.cycles(unit);
        if self.is_blank() {
            self.grid.channels = item.channels;
        }

        let variants = match resident {
            Resident::Kept { .. } => &item.variants,
            Resident::LeftBehind { .. } => &item.released,
            Resident::New { piece, .. } => piece.variants,
        };
        if let Resident::New { piece, spot } = resident {
            self.own_costs += tariff.risk(&self.grid, &piece.body().at(spot.offset, spot.base));
            self.own_costs += tariff.disturbance(&past.disturbed_by(cycles, variants));
            self.grid.put(&piece, spot);
        } else {
            unit.occupy(&mut self.grid, item, variants);
        }
        self.tree.add(item, cycles, variants);
        self.residents.push(resident);
    }

    /// For having the slot at all.
    pub fn rent(&self, tariff: &Tariff) -> f32 {
        if self.tenure == Tenure::New { tariff.rent } else { 0.0 }
    }

    pub fn cost(&self, tariff: &Tariff) -> f32 {
        if self.residents.is_empty() {
            return 0.0;
        }
        let leaves = self.tree.leaves.iter();
        let frames: f32 = leaves.map(|leaf| tariff::of_frame(&tariff.frame, &leaf.ecus)).sum();
        let room: f32 = self.grid.used.iter().map(|&taken| tariff.room(taken)).sum();
        self.rent(tariff) + frames + room + self.own_costs
    }
}
