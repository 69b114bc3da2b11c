//! Chooses among an item's old positions, where its variants had different ones.

use std::cmp::Reverse;

use super::history::Stay;
use crate::{Channels, Placement, VariantSet};

/// All stays of an item at one position.
pub struct Place<'s> {
    /// One, or one for each slot of a series.
    pub placements: &'s [Placement],
    pub channels: Channels,
    pub variants: VariantSet,
}

impl Place<'_> {
    fn is_part_of(&self, other: &Self) -> bool {
        self.placements.len() < other.placements.len() && self.placements.iter().all(|at| other.placements.contains(at))
    }
}

/// The distinct positions of the stays, for an item that is now in `variants`.
pub fn gather<'s>(stays: &'s [Stay], variants: &VariantSet) -> Vec<Place<'s>> {
    let mut places: Vec<Place> = Vec::new();
    for stay in stays {
        let variants = stay.variants.and(variants);
        match places.iter_mut().find(|place| place.placements == stay.placements()) {
            Some(place) => {
                place.channels = place.channels.or(stay.channel.into());
                place.variants = place.variants.or(&variants);
            }
            None => places.push(Place {
                placements: stay.placements(),
                channels: stay.channel.into(),
                variants,
            }),
        }
    }
    places
}

/// How places are ranked: by these fields in their order, the more the better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_current: bool,
    /// A new variant may have inherited only some slots of a series.
    is_whole: bool,
    has_leader: bool,
    free_variants: usize,
    variants: usize,
}

/// The place that all variants are to have, but for those that are `protected` from moving. The first among equals.
pub fn choose_main<'a, 's>(
    places: &'a [Place<'s>],
    older: &VariantSet,
    protected: &VariantSet,
    leader: Option<usize>,
) -> Option<&'a Place<'s>> {
    places.iter().min_by_key(|place| {
        Reverse(Rank {
            is_current: !place.variants.is_subset(older),
            is_whole: !places.iter().any(|other| place.is_part_of(other)),
            has_leader: leader.is_some_and(|leader| place.variants.contains(leader)),
            free_variants: place.variants.minus(protected).len(),
            variants: place.variants.len(),
        })
    })
}

/// The variants that had the item at another place than `main`.
pub fn variants_elsewhere(places: &[Place], main: &Place) -> VariantSet {
    let others = places.iter().filter(|place| place.placements != main.placements);
    VariantSet::union(others.map(|place| &place.variants))
}
