//! Moves single signals out of varislot's own PDUs where they now conflict.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::bins::Tenant;
use super::bundles::{Ecus, Homeless, senders_of, sent};
use super::housing::Housing;
use crate::plan::failure::Failure;
use crate::plan::history::Stay;
use crate::solve::SolveError;
use crate::solve::conflicts::Conflicts;
use crate::{Channel, Control, Item, Label, PduKind, Repetition, VariantSet};

/// What it is worth, in cells, to keep a signal that is in all variants, and one that has an overlap less.
const WORTH_OF_ALL_VARIANTS: usize = 128;
const WORTH_OF_NO_OVERLAP: usize = 64;
/// Further overlaps make no difference.
const MOST_OVERLAPS: usize = 8;

/// Takes the fewest signals out so that no two overlap, and no two PDUs do because of a signal.
pub fn evict(housing: &mut Housing, control: &Control) -> Result<Vec<Homeless>, Failure> {
    let mut graph = Graph::of_tenants(housing);
    for (a, b) in rival_pdus(housing) {
        graph.add_rival(housing, a, b);
        graph.add_rival(housing, b, a);
    }

    let conflicts = Conflicts::between(&graph.nodes, &graph.edges).map_err(|error| graph.explain(housing, &error))?;
    let mut homeless = Vec::new();
    for node in conflicts.evict(&graph.nodes, &|node| graph.worth_of_keeping(housing, node), control) {
        // A user's PDU that has to give way is moved by the scheduler.
        let Some(address) = graph.addresses.get(node) else {
            continue;
        };
        let tenant = &mut housing.bins[address.bin].tenants[address.tenant];
        let staying = &graph.nodes[node].released;

        let leaving = tenant.variants.minus(staying);
        if !leaving.is_empty() {
            homeless.push(Homeless {
                bundle: tenant.bundle,
                variants: leaving,
            });
        }
        tenant.variants = staying.clone();
        housing.older[tenant.bundle].add(staying);
    }

    for bin in &mut housing.bins {
        bin.tenants.retain(|tenant| !tenant.variants.is_empty());
    }
    Ok(homeless)
}

/// Indices of a bin and of one of its tenants.
struct Address {
    bin: usize,
    tenant: usize,
}

/// The conflict graph, with its nodes as the scheduler's items so that the same rules decide who stays.
struct Graph {
    /// The tenants, then the user's PDUs that are in the way of some.
    nodes: Vec<Item>,
    edges: Vec<(usize, usize)>,
    /// For the nodes that are tenants.
    addresses: Vec<Address>,
    /// The nodes of each bin's tenants.
    nodes_of_bin: Vec<Range<usize>>,
}

impl Graph {
    /// All tenants, with the conflicts within each bin.
    fn of_tenants(housing: &Housing) -> Self {
        let mut graph = Self {
            nodes: Vec::new(),
            edges: Vec::new(),
            addresses: Vec::new(),
            nodes_of_bin: Vec::new(),
        };

        for (index, bin) in housing.bins.iter().enumerate() {
            let first = graph.nodes.len();
            for (position, tenant) in bin.tenants.iter().enumerate() {
                for (earlier, other) in bin.tenants[..position].iter().enumerate() {
                    if tenant.collides_with(other) {
                        graph.edges.push((first + earlier, first + position));
                    }
                }
                graph
                    .nodes
                    .push(tenant_node(housing, bin.pdu.unwrap_or_default(), tenant));
                graph.addresses.push(Address {
                    bin: index,
                    tenant: position,
                });
            }
            graph.nodes_of_bin.push(first..graph.nodes.len());
        }
        graph
    }

    /// If `pdu` is one of varislot's own, keeps its signals out of the variants that have `other` on the same bits.
    fn add_rival(&mut self, housing: &mut Housing, pdu: usize, other: usize) {
        let Some(bin) = own_bin(housing, pdu) else { return };
        // In these variants one of the two is at an older position, and so not on those bits.
        let elsewhere = housing.baseline.pdus[pdu].older.or(&housing.baseline.pdus[other].older);

        if let Some(rival) = own_bin(housing, other) {
            housing.bins[bin].rivals.push(rival);
            self.connect_bins(bin, rival, &elsewhere);
        } else {
            let theirs = sent(&housing.pdus[other].routes).minus(&elsewhere);
            housing.bins[bin].open_to = housing.bins[bin].open_to.minus(&theirs);
            self.connect_to_users_pdu(bin, housing.pdus[other].bits, theirs);
        }
    }

    fn connect_bins(&mut self, bin: usize, rival: usize, elsewhere: &VariantSet) {
        for a in self.nodes_of_bin[bin].clone() {
            for b in self.nodes_of_bin[rival].clone() {
                if a < b
                    && self.nodes[a]
                        .variants
                        .minus(elsewhere)
                        .intersects(&self.nodes[b].variants)
                {
                    self.edges.push((a, b));
                }
            }
        }
    }

    /// The user's PDU is one item, so at most one signal gives way to it. Otherwise it moves itself.
    fn connect_to_users_pdu(&mut self, bin: usize, bits: u32, variants: VariantSet) {
        let pdu_node = self.nodes.len();
        for node in self.nodes_of_bin[bin].clone() {
            if self.nodes[node].variants.intersects(&variants) {
                self.edges.push((node, pdu_node));
            }
        }
        self.nodes.push(Item::new(0, bits, Repetition::EVERY_CYCLE, variants));
    }

    /// In cells. The signal to move is small and in few variants, so that it finds room easily, and it overlaps
    /// others, which it then cannot meet in a later variant.
    fn worth_of_keeping(&self, housing: &Housing, node: usize) -> u64 {
        let item = &self.nodes[node];
        let overlaps = self
            .addresses
            .get(node)
            .map_or(0, |address| housing.bins[address.bin].overlaps_of(address.tenant));

        let for_variants = WORTH_OF_ALL_VARIANTS * item.variants.len() / housing.network.variants.len();
        let for_safety = WORTH_OF_NO_OVERLAP * MOST_OVERLAPS.saturating_sub(overlaps);
        item.cells() + (for_variants + for_safety) as u64
    }

    fn explain(&self, housing: &Housing, error: &SolveError) -> Failure {
        let SolveError::ItemsCollide(a, b) = *error else {
            return Failure::Cancelled;
        };
        let first = self.label(housing, a);
        let second = self.label(housing, b);
        let message = format!(
            "{} overlaps {}, and both are pinned or released",
            first.name, second.name
        );
        Failure::immovable(&first.origin, message)
    }

    /// The label of a tenant's first signal.
    fn label<'a>(&self, housing: &Housing<'a>, node: usize) -> &'a Label {
        let address = &self.addresses[node];
        let tenant = &housing.bins[address.bin].tenants[address.tenant];
        &housing.network.signals[housing.bundles[tenant.bundle].first_signal()].label
    }
}

/// The PDU's bin, if varislot made the PDU.
fn own_bin(housing: &Housing, pdu: usize) -> Option<usize> {
    if housing.pdus[pdu].kind == PduKind::Packed {
        housing.bin_of[pdu]
    } else {
        None
    }
}

fn tenant_node(housing: &Housing, pdu: usize, tenant: &Tenant) -> Item {
    let mut counts = false;
    let mut protected = VariantSet::EMPTY;
    for home in housing.homes(tenant.bundle) {
        if home.is_at(pdu, tenant.start) {
            counts |= home.counts;
            protected.add(&housing.protected(tenant.bundle, home));
        }
    }

    let bundle = &housing.bundles[tenant.bundle];
    Item {
        weight: if counts { bundle.members.len() as u32 } else { 0 },
        pinned: bundle
            .members
            .iter()
            .any(|member| housing.network.signals[member.signal].pinned),
        released: protected.and(&tenant.variants),
        ..Item::new(0, bundle.bits, bundle.repetition, tenant.variants.clone())
    }
}

/// A PDU at one of its baseline positions.
struct Resident<'a> {
    pdu: usize,
    stay: &'a Stay,
}

/// Pairs of PDUs of one sender that the baseline has on the same bits of the wire.
fn rival_pdus(housing: &Housing) -> BTreeSet<(usize, usize)> {
    let mut pairs = BTreeSet::new();
    for residents in residents_by_slot(housing).values() {
        for a in residents {
            for b in residents.iter().filter(|b| b.pdu != a.pdu) {
                if covers(housing, a, b.stay) && senders(housing, a.pdu) == senders(housing, b.pdu) {
                    pairs.insert((a.pdu.min(b.pdu), a.pdu.max(b.pdu)));
                }
            }
        }
    }
    pairs
}

fn residents_by_slot<'a>(housing: &Housing<'a>) -> BTreeMap<(Channel, u32), Vec<Resident<'a>>> {
    let mut slots: BTreeMap<(Channel, u32), Vec<Resident>> = BTreeMap::new();
    for (pdu, history) in housing.baseline.pdus.iter().enumerate() {
        for stay in &history.stays {
            // An older position is a matter for the scheduler, which keeps it clear in its own variants.
            let is_older = !history.older.is_empty() && stay.variants.is_subset(&history.older);
            if !is_older {
                slots
                    .entry((stay.channel, stay.placement.slot))
                    .or_default()
                    .push(Resident { pdu, stay });
            }
        }
    }
    slots
}

/// Whether the resident lies on the first bit, or on an update bit, of another stay in its slot.
fn covers(housing: &Housing, resident: &Resident, other: &Stay) -> bool {
    let at = resident.stay.placement;
    let is_inside = |bit: u32| bit.wrapping_sub(at.bit_offset) < housing.pdus[resident.pdu].bits;
    let is_hit = is_inside(other.placement.bit_offset) || other.update_bits.iter().any(|update| is_inside(update.bit));
    is_hit && at.cycles() & other.placement.cycles() != 0
}

fn senders(housing: &Housing, pdu: usize) -> Ecus {
    match housing.bin_of[pdu] {
        Some(bin) => housing.bins[bin].senders.clone(),
        None => senders_of(&housing.pdus[pdu].routes),
    }
}
