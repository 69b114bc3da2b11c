//! Puts each bundle back where the baseline had it, if that still suits it.

use std::collections::BTreeMap;

use super::bins::Tenant;
use super::bundles::{Bundle, Homeless, Member, has_dynamic_length};
use super::housing::Housing;
use crate::plan::history::Home;
use crate::{Channels, VariantSet};

/// Returns the bundles that are left without a place in some variants.
pub fn move_in(housing: &mut Housing) -> Vec<Homeless> {
    adopt_routes(housing);

    let mut homeless = Vec::new();
    for bundle in 0..housing.bundles.len() {
        let homes = homes_to_take(housing, bundle);
        let variants = settle(housing, bundle, &homes);
        if !variants.is_empty() {
            homeless.push(Homeless { bundle, variants });
        }
    }
    homeless
}

/// Who sends a bundle, and on which channels.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Sending<'a> {
    senders: &'a [usize],
    channels: Channels,
}

/// Bundles that may not move count before all others.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Votes {
    immovable: usize,
    all: usize,
}

/// A PDU that only the baseline has, or that is just a grouping of items, follows most of its signals.
fn adopt_routes(housing: &mut Housing) {
    let network = housing.network;
    let mut ballots: BTreeMap<usize, BTreeMap<Sending, Votes>> = BTreeMap::new();
    for (index, bundle) in housing.bundles.iter().enumerate() {
        for home in housing.homes(index) {
            let has_own_route = network.framed && home.pdu < network.pdus.len();
            if has_own_route {
                continue;
            }

            let sending = Sending {
                senders: &bundle.senders,
                channels: bundle.channels,
            };
            let votes = ballots.entry(home.pdu).or_default().entry(sending).or_default();
            votes.all += 1;
            if network.signals[bundle.first_signal()].pinned || !housing.protected(index, home).is_empty() {
                votes.immovable += 1;
            }
        }
    }

    for (pdu, ballot) in ballots {
        if let Some(bin) = housing.bin_of[pdu]
            && let Some((winner, _)) = ballot.into_iter().max_by_key(|(_, votes)| *votes)
        {
            housing.bins[bin].senders = winner.senders.into();
            housing.bins[bin].channels = winner.channels;
        }
    }
}

/// The old places that still suit the bundle. The one that most free variants had comes last.
fn homes_to_take(housing: &Housing, index: usize) -> Vec<Home> {
    let bundle = &housing.bundles[index];
    let mut homes = distinct(housing.homes(index));
    homes.retain(|home| is_habitable(housing, bundle, home) && !would_give_released_a_port(housing, index, home));

    let mut protected = VariantSet::EMPTY;
    for home in &homes {
        protected.add(&housing.protected(index, home));
    }
    if bundle.variants.is_subset(&protected) {
        homes.retain(|home| !housing.protected(index, home).is_empty());
    }

    homes.sort_by_key(|home| {
        let free = home.variants.minus(&housing.protected(index, home));
        (free.len(), home.variants.len())
    });
    homes
}

/// Joins the homes that differ only in their variants.
fn distinct(homes: &[Home]) -> Vec<Home> {
    let mut distinct: Vec<Home> = Vec::new();
    for home in homes {
        match distinct.iter_mut().find(|known| known.is_at(home.pdu, home.start)) {
            Some(known) => known.variants.add(&home.variants),
            None => distinct.push(home.clone()),
        }
    }
    distinct
}

fn is_habitable(housing: &Housing, bundle: &Bundle, home: &Home) -> bool {
    let Some(bin) = housing.bin_of[home.pdu] else {
        return false;
    };
    let bin = &housing.bins[bin];
    let pdu = housing.pdus[home.pdu];
    let span = home.start..home.start.saturating_add(bundle.bits);
    let is_in_the_way = |bit: &u32| span.contains(bit) || (bundle.is_open_ended && *bit >= span.end);

    span.end <= bin.bits
        && (!bundle.byte_aligned || home.start.is_multiple_of(u8::BITS))
        && !is_behind_open_end(housing, bundle, home)
        && (!pdu.closed
            || pdu
                .contents
                .iter()
                .any(|mapping| mapping.signal == bundle.first_signal()))
        && bin.suits(bundle)
        && bundle
            .members
            .iter()
            .all(|member| would_not_move(housing, member, home))
        && !bin.blocked.iter().any(is_in_the_way)
}

/// A reference to a port has no condition, so a released variant that has the PDU would gain the bundle's new receiver.
fn would_give_released_a_port(housing: &Housing, index: usize, home: &Home) -> bool {
    let bundle = &housing.bundles[index];
    let history = &housing.baseline.pdus[home.pdu];
    let frozen = housing.bin_of[home.pdu].and_then(|bin| housing.bins[bin].frozen_receivers.as_ref());
    let Some(frozen) = frozen.filter(|_| !history.receivers.is_empty()) else {
        return false;
    };

    let is_new = |ecu: &usize| !frozen.contains(ecu) && !history.receivers.contains(ecu);
    let sent = VariantSet::union(history.stays.iter().map(|stay| &stay.variants));
    let with_released = housing.network.scopes_of(&sent.and(&housing.rules.released));
    let must_stay = housing.network.signals[bundle.first_signal()].pinned || !housing.protected(index, home).is_empty();
    bundle.receivers.iter().any(is_new) && bundle.variants.intersects(&with_released) && !must_stay
}

/// Whether the home lies behind another bundle's signal of dynamic length, with which the PDU ends.
fn is_behind_open_end(housing: &Housing, bundle: &Bundle, home: &Home) -> bool {
    let is_in_front = |start: u32, variants: &VariantSet| start < home.start && variants.intersects(&bundle.variants);
    let mut in_baseline = housing.open_ends.get(&home.pdu).into_iter().flatten();
    let mut in_input = housing.pdus[home.pdu].contents.iter();
    in_baseline.any(|end| is_in_front(end.start, &end.variants))
        || in_input.any(|end| has_dynamic_length(housing.network, end.signal) && is_in_front(end.start, &end.variants))
}

/// Whether a signal is new, or would be where it was if its bundle took this home.
fn would_not_move(housing: &Housing, member: &Member, home: &Home) -> bool {
    let own = &housing.baseline.homes[member.signal];
    own.is_empty()
        || own
            .iter()
            .any(|own| own.is_at(home.pdu, home.start + member.offset) && !own.big_endian)
}

/// Each home takes the variants that must keep it, and the last takes all that are left, if it is open to them.
/// Returns the variants that got no place.
fn settle(housing: &mut Housing, index: usize, homes: &[Home]) -> VariantSet {
    let bundle = &housing.bundles[index];
    let mut left = bundle.variants.clone();
    for (position, home) in homes.iter().enumerate() {
        let Some(bin) = housing.bin_of[home.pdu] else { continue };
        let is_main = position + 1 == homes.len() && left.is_subset(&housing.bins[bin].open_to);
        let variants = if is_main {
            left.clone()
        } else {
            // A PDU of the user's is not put back into a variant for the sake of its guests.
            let open_to = &housing.bins[bin].open_to;
            let protected = housing.protected(index, home).and(&left);
            if housing.bins[bin].overlaps {
                protected
            } else {
                protected.and(open_to)
            }
        };
        if variants.is_empty() || !housing.bins[bin].suits(bundle) {
            continue;
        }

        left = left.minus(&variants);
        if !is_main {
            housing.older[index].add(&variants);
        }
        housing.bins[bin].admit(
            Tenant {
                bundle: index,
                start: home.start,
                bits: bundle.bits,
                variants,
            },
            bundle,
        );
    }
    left
}
