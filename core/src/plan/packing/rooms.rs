//! Bins as they fill, and the search for those that have bits for a bundle.
//!
//! A bin only fills up. So one that had no bits for a bundle is not looked into again for the like of it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::bins::Bin;
use super::bundles::Bundle;
use super::survey::Survey;
use crate::{Repetition, VariantSet};

pub struct Room<'a> {
    pub bin: Cow<'a, Bin>,
    /// The variants in which it is full or takes nobody, or in which another PDU is on its bits of the wire.
    pub closed_to: VariantSet,
    is_open: bool,
    /// The last bundle that found no bits in it.
    refused: Option<Refusal<'a>>,
}

#[derive(Clone, Copy)]
struct Refusal<'a> {
    bits: u32,
    /// `None` if it could overlap nothing.
    variants: Option<&'a VariantSet>,
}

impl Refusal<'_> {
    fn covers(&self, other: &Self) -> bool {
        self.bits <= other.bits && self.variants == other.variants
    }
}

/// A bundle that looks for a place in some variants.
#[derive(Clone, Copy)]
pub struct Seeker<'a> {
    pub bundle: &'a Bundle,
    pub variants: &'a VariantSet,
    pub may_overlap: bool,
}

impl<'a> Room<'a> {
    /// If it has, `survey` shows where.
    fn has_bits_for(&mut self, seeker: Seeker<'a>, survey: &mut Survey) -> bool {
        let Seeker { bundle, variants, .. } = seeker;
        if !self.is_open || self.closed_to.intersects(variants) || self.bin.bits < bundle.bits {
            return false;
        }
        let own = Refusal {
            bits: bundle.bits,
            variants: (self.bin.overlaps && seeker.may_overlap).then_some(variants),
        };
        if self.refused.is_some_and(|refusal| refusal.covers(&own)) {
            return false;
        }

        survey.take(&self.bin, own.variants);
        let has_bits = survey.free_starts(bundle).next().is_some();
        if !has_bits && !bundle.byte_aligned {
            self.refused = Some(own);
        }
        has_bits
    }
}

/// What makes bundles alike in the bits that they can take, in the rooms of one repetition.
#[derive(PartialEq, Eq, Hash)]
struct Likeness<'a> {
    level: usize,
    bits: u32,
    byte_aligned: bool,
    variants: &'a VariantSet,
}

/// What is known of the rooms for bundles that are alike.
#[derive(Default)]
struct Shortlist {
    /// Those that had bits when they were last looked into. Rising.
    known: Vec<usize>,
    /// No room from this one on has been looked into.
    next: usize,
}

#[derive(Default)]
pub struct Rooms<'a> {
    pub all: Vec<Room<'a>>,
    /// For each repetition, the rooms that are open. Rising.
    open: [Vec<usize>; Repetition::ALL.len()],
    shortlists: FxHashMap<Likeness<'a>, Shortlist>,
    survey: Survey,
}

impl<'a> Rooms<'a> {
    /// Returns the index of the new room.
    pub fn add(&mut self, bin: Cow<'a, Bin>, closed_to: VariantSet) -> usize {
        let index = self.all.len();
        self.open[bin.repetition.level()].push(index);
        self.all.push(Room {
            bin,
            closed_to,
            is_open: true,
            refused: None,
        });
        index
    }

    pub fn is_all_used(&mut self, room: usize) -> bool {
        self.survey.is_all_used(&self.all[room].bin)
    }

    /// It is offered to no bundle any more.
    pub fn close(&mut self, room: usize) {
        self.all[room].is_open = false;
        let open = &mut self.open[self.all[room].bin.repetition.level()];
        if let Ok(position) = open.binary_search(&room) {
            open.remove(position);
        }
    }

    /// Shows `look` each room of a repetition that has bits for the seeker, oldest first, for as long as it returns true.
    pub fn search(&mut self, level: usize, seeker: Seeker<'a>, mut look: impl FnMut(usize, &Bin, &Survey) -> bool) {
        let open = &self.open[level];
        if open.is_empty() {
            return;
        }
        let likeness = Likeness {
            level,
            bits: seeker.bundle.bits,
            byte_aligned: seeker.bundle.byte_aligned,
            variants: seeker.variants,
        };
        let Shortlist { known, next } = self.shortlists.entry(likeness).or_default();

        let mut position = 0;
        while let Some(&room) = known.get(position) {
            if !self.all[room].has_bits_for(seeker, &mut self.survey) {
                known.remove(position);
            } else if look(room, &self.all[room].bin, &self.survey) {
                position += 1;
            } else {
                return;
            }
        }

        for &room in &open[open.partition_point(|room| *room < *next)..] {
            *next = room + 1;
            if self.all[room].has_bits_for(seeker, &mut self.survey) {
                known.push(room);
                if !look(room, &self.all[room].bin, &self.survey) {
                    return;
                }
            }
        }
    }
}
