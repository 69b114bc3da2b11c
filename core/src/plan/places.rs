//! Chooses among an item's old positions, where its variants had different ones.

use std::cmp::Reverse;

use super::history::Stay;
use crate::{Channels, Placement, VariantSet};

/// All stays of an item at one position.
pub struct Place {
    pub placement: Placement,
    pub channels: Channels,
    pub variants: VariantSet,
}

/// The distinct positions of the stays, for an item that is now in `variants`.
pub fn gather(stays: &[Stay], variants: &VariantSet) -> Vec<Place> {
    let mut places: Vec<Place> = Vec::new();
    for stay in stays {
        let variants = stay.variants.and(variants);
        match places.iter_mut().find(|place| place.placement == stay.placement) {
            Some(place) => {
                place.channels = place.channels.or(stay.channel.into());
                place.variants = place.variants.or(&variants);
            }
            None => places.push(Place {
                placement: stay.placement,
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
    has_leader: bool,
    free_variants: usize,
    variants: usize,
}

/// The place that all variants are to have, but for those that are `protected` from moving. The first among equals.
pub fn choose_main<'a>(
    places: &'a [Place],
    older: &VariantSet,
    protected: &VariantSet,
    leader: Option<usize>,
) -> Option<&'a Place> {
    places.iter().min_by_key(|place| {
        Reverse(Rank {
            is_current: !place.variants.is_subset(older),
            has_leader: leader.is_some_and(|leader| place.variants.contains(leader)),
            free_variants: place.variants.minus(protected).len(),
            variants: place.variants.len(),
        })
    })
}

/// The variants that had the item at another place than `main`.
pub fn variants_elsewhere(places: &[Place], main: &Place) -> VariantSet {
    let others = places.iter().filter(|place| place.placement != main.placement);
    VariantSet::union(others.map(|place| &place.variants))
}
