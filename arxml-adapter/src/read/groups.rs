//! What PDU groups say: who sends and receives a PDU that has no ports, and which PDUs can be stopped.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use varislot_core::{Channel, Network, PduKind, PerVariant, Route, VariantSet, reach};

use super::reader::Reader;
use crate::elements::Direction;
use crate::index::{El, PathId};
use crate::pdu_groups::{self, MEMBERS};

/// The groups that have a PDU, each with the variants in which it does.
type Memberships = BTreeMap<usize, PerVariant<PathId>>;

pub fn read(reader: &mut Reader) {
    if reader.model.index.of_kind("I-SIGNAL-I-PDU-GROUP").is_empty() {
        return;
    }
    let ecus = 0..reader.network.ecus.len();
    let outputs: Vec<Memberships> = ecus
        .clone()
        .map(|ecu| memberships(reader, ecu, Direction::Out))
        .collect();
    let inputs: Vec<Memberships> = ecus.map(|ecu| memberships(reader, ecu, Direction::In)).collect();

    let hearers = hearers(&reader.network);
    for (pdu, hearers) in hearers.iter().enumerate() {
        for channel in Channel::BOTH {
            let senders = members_on_channel(reader, &outputs, pdu, channel);
            let receivers = members_on_channel(reader, &inputs, pdu, channel);
            let route = &mut reader.network.pdus[pdu].routes[channel.index()];
            route.supply_only_sender(&senders);
            supply_receivers(route, &receivers, &hearers[channel.index()], &reader.network.scopes);
        }
    }

    let partial = pdu_groups::of_partial_networks(reader.model);
    let special = pdu_groups::special(reader.model);
    let placing = senders_of_placed_signals(&reader.network);
    for (ecu, memberships) in outputs.iter().enumerate() {
        // The PDUs of one mode stop together, but varislot's own join no group of a mode and go on.
        let sleeping = if placing.contains(&ecu) { &special } else { &partial };
        mark_stoppable(reader, ecu, memberships, sleeping);
    }
    for memberships in inputs.iter().chain(&outputs) {
        close_to_guests(reader, memberships, &special);
    }
}

/// Only those signals have senders of their own.
fn senders_of_placed_signals(network: &Network) -> FxHashSet<usize> {
    let routes = network.signals.iter().flat_map(|signal| &signal.routes);
    routes.flat_map(|route| route.senders.values().copied()).collect()
}

/// A new signal in a PDU that an ECU has only in a partial network or a special mode would sleep with it.
fn close_to_guests(reader: &mut Reader, memberships: &Memberships, special: &FxHashSet<PathId>) {
    for (&pdu, groups) in memberships {
        let lasting = groups.iter().filter(|(group, _)| !special.contains(group));
        let awake = VariantSet::union(lasting.map(|(_, variants)| variants));
        let pdu = &mut reader.network.pdus[pdu];
        pdu.closed |= awake.is_empty()
            || groups
                .variants()
                .minus(&awake)
                .intersects(&reach(&pdu.routes).variants());
    }
}

/// A wrapper runs with the groups of what it carries.
fn memberships(reader: &Reader, ecu: usize, direction: Direction) -> Memberships {
    let model = reader.model;
    let mut found = Memberships::new();
    for (&group, variants) in pdu_groups::of_ecu(model, reader.links.ecus[ecu], direction).iter() {
        for reference in model.below(group, MEMBERS) {
            if let Ok(path) = model.index.resolve(reference)
                && let Some(pdu) = reader.known_pdu(path)
                && model.live(reference).intersects(variants)
                && (direction == Direction::Out || !is_for_spare_port(reader, reference, ecu, pdu))
            {
                found
                    .entry(pdu)
                    .or_default()
                    .add(group, &model.live(reference).and(variants));
            }
        }
    }

    for ([outer, inner], variants) in &reader.wrapped_in {
        if let Some(groups) = found.get(inner).cloned() {
            found.entry(*outer).or_default().merge(&groups, variants);
        }
    }
    found
}

/// Such an entry was made with the port, and shows no wish of its own.
fn is_for_spare_port(reader: &Reader, entry: El, ecu: usize, pdu: usize) -> bool {
    let scope = |el: El| &reader.model.file_scopes[el.file];
    let mut ports = reader.links.spare_ports.iter();
    ports.any(|port| port.ecu == ecu && port.pdu == pdu && scope(port.el).intersects(scope(entry)))
}

/// The ECUs on the channel that have the PDU in a group.
fn members_on_channel(reader: &Reader, by_ecu: &[Memberships], pdu: usize, channel: Channel) -> PerVariant<usize> {
    let mut ecus = PerVariant::default();
    for (ecu, memberships) in by_ecu.iter().enumerate() {
        if let Some(groups) = memberships.get(&pdu) {
            ecus.add(
                ecu,
                &groups.variants().and(reader.network.ecus[ecu].attached.on(channel)),
            );
        }
    }
    ecus
}

/// For each PDU and channel, the ECUs that receive one of its frames.
fn hearers(network: &Network) -> Vec<[BTreeSet<usize>; 2]> {
    let mut hearers: Vec<[BTreeSet<usize>; 2]> = vec![Default::default(); network.pdus.len()];
    for (_, frame) in network.static_frames() {
        for mapping in &frame.mappings {
            hearers[mapping.pdu][frame.channel.index()].extend(frame.receivers.values());
        }
    }
    hearers
}

/// Groups do not say on which bus a PDU goes. So they count only in the sets of files in which nothing else names a
/// receiver, and for the ECUs that get the PDU by a frame of this channel.
fn supply_receivers(route: &mut Route, members: &PerVariant<usize>, hearers: &BTreeSet<usize>, scopes: &[VariantSet]) {
    if members.is_empty() {
        return;
    }
    let scopes_without = |named: VariantSet| VariantSet::union(scopes.iter().filter(|scope| !scope.intersects(&named)));
    let without_receiver = scopes_without(route.receivers.variants().or(&route.inherited.variants()));
    for (&ecu, variants) in members.iter() {
        let mut open = without_receiver.clone();
        if hearers.contains(&ecu) {
            open.add(&scopes_without(route.receivers.of(&ecu)));
        }
        route.inherited.add(ecu, &variants.and(&route.variants).and(&open));
    }
}

/// A PDU can be stopped while the ECU's frames go on if another PDU runs with a group that it is not in, or with none.
fn mark_stoppable(reader: &mut Reader, ecu: usize, memberships: &Memberships, sleeping: &FxHashSet<PathId>) {
    let own = sent_pdus(reader, ecu);
    let (packed, users): (Vec<usize>, Vec<usize>) = own
        .into_iter()
        .partition(|&pdu| reader.network.pdus[pdu].kind == PduKind::Packed);
    let groups_of = |pdu: &usize| -> BTreeSet<PathId> {
        let groups = memberships.get(pdu).into_iter().flat_map(PerVariant::values);
        groups.copied().collect()
    };

    let sent_in = |pdu: &usize| reach(&reader.network.pdus[*pdu].routes).variants();
    let mut all_groups = PerVariant::default();
    for pdu in &users {
        if let Some(groups) = memberships.get(pdu) {
            all_groups.merge(groups, &sent_in(pdu));
        }
    }
    let is_in_all_groups = |pdu: &usize| {
        let own = &memberships[pdu];
        let sent = sent_in(pdu);
        all_groups
            .iter()
            .all(|(group, variants)| variants.and(&sent).is_subset(&own.of(group)))
    };
    let is_com_pdu = |pdu: &usize| reader.model.index.kind(reader.links.pdus[*pdu]) == "I-SIGNAL-I-PDU";
    let has_unstoppable = users.iter().any(|pdu| is_com_pdu(pdu) && groups_of(pdu).is_empty());

    // A PDU may be in a group in some variants only.
    let grouped_in = |pdu: &usize| memberships.get(pdu).map(PerVariant::variants).unwrap_or_default();
    let own_in = |pdu: &usize| {
        let [on_a, on_b] = &reader.network.pdus[*pdu].routes;
        on_a.senders.of(&ecu).or(&on_b.senders.of(&ecu))
    };
    let mut ungrouped_in = VariantSet::EMPTY;
    for pdu in users.iter().filter(|pdu| is_com_pdu(pdu)) {
        ungrouped_in.add(&own_in(pdu).minus(&grouped_in(pdu)));
    }
    let meets_ungrouped = |pdu: &usize| own_in(pdu).and(&grouped_in(pdu)).intersects(&ungrouped_in);

    let can_sleep = |pdu: &usize| {
        let own = memberships.get(pdu).into_iter().flat_map(PerVariant::iter);
        let lasting = own.filter(|(group, _)| !sleeping.contains(group));
        let awake = VariantSet::union(lasting.map(|(_, variants)| variants));
        !groups_of(pdu).is_empty() && (awake.is_empty() || grouped_in(pdu).minus(&awake).intersects(&own_in(pdu)))
    };
    let can_stop = |pdu: &usize| {
        !groups_of(pdu).is_empty()
            && (has_unstoppable || meets_ungrouped(pdu) || can_sleep(pdu) || !is_in_all_groups(pdu))
    };

    // varislot's own PDUs are alone in their group unless the user has groups too, so by itself that stops nothing.
    let mut stoppable: Vec<usize> = users.into_iter().filter(can_stop).collect();
    let stops_pdus = !stoppable.is_empty();
    stoppable.extend(
        packed
            .iter()
            .filter(|pdu| can_sleep(pdu) || (stops_pdus && can_stop(pdu))),
    );

    reader.network.ecus[ecu].stops_pdus = stops_pdus;
    for (&pdu, groups) in memberships {
        reader.network.pdus[pdu].in_group.add(&groups.variants());
    }
    for pdu in packed {
        reader.network.pdus[pdu].sporadic |= stops_pdus;
    }
    for pdu in stoppable {
        reader.network.pdus[pdu].can_stop = true;
        reader.network.pdus[pdu].sporadic = true;
    }
}

fn sent_pdus(reader: &Reader, ecu: usize) -> Vec<usize> {
    let is_sent = |route: &Route| route.senders.of(&ecu) != VariantSet::EMPTY;
    let pdus = &reader.network.pdus;
    (0..pdus.len())
        .filter(|&pdu| pdus[pdu].routes.iter().any(is_sent))
        .collect()
}
