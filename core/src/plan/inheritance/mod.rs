//! Lets an input that lacks its frames inherit the baseline's, so that scheduling it is editing that baseline.
//!
//! Frames that the scheduler leaves alone are inherited before it runs. The others follow once loose signals have
//! their PDUs, and framing treats them as it does the input's own.

mod heir;

use std::borrow::Cow;

use super::framing::{self, FrameEdit, Occupant};
use super::held::Held;
use super::planner::Planner;
use super::rules::Rules;
use crate::wire::{Position, pdu_positions};
use crate::{CYCLES, Diagnostic, Network, PduKind};
use heir::Heir;

/// The network as it is to be planned: with the baselines' dynamic and held frames after its own.
pub fn before_planning<'n>(
    network: &'n Network,
    baselines: &[&Network],
    rules: &Rules,
    warnings: &mut Vec<Diagnostic>,
) -> Cow<'n, Network> {
    let mut network = Cow::Borrowed(network);
    if !network.framed {
        return network;
    }
    for old in baselines.iter().filter(|old| old.framed) {
        let mut heir = Heir::new(network.to_mut(), old, &rules.released);
        warnings.extend(heir.name_uncopied());
        heir.inherit_ends();
        heir.inherit_dynamic_frames(warnings);
        let held = held_frames(&heir, old, rules);
        heir.inherit_held_frames(&held);
    }
    if rules.fresh {
        keep_rates(network.to_mut());
    }
    network
}

/// The edits that give the occupants their frames. The first `own_frames` of the network are the input's own.
pub fn frame_edits(
    planner: &Planner,
    network: &mut Network,
    own_frames: usize,
    occupants: &[Occupant],
) -> Vec<FrameEdit> {
    before_framing(network, planner.baselines, planner.rules);
    let given = framing::Given {
        held: &planner.held.frames_of(network),
        first_inherited: own_frames,
        released: &planner.rules.released,
    };
    framing::edits(network, &given, occupants)
}

/// Adds the baselines' other frames, for the PDUs that have none yet.
fn before_framing(network: &mut Network, baselines: &[&Network], rules: &Rules) {
    for old in baselines.iter().filter(|old| old.framed) {
        let mut heir = Heir::new(network, old, &rules.released);
        heir.inherit_listeners();
        heir.inherit_static_frames();
    }
}

/// For each frame of the baseline, whether scheduling the baseline itself would hold it.
fn held_frames(heir: &Heir, old: &Network, rules: &Rules) -> Vec<bool> {
    let mut old = Cow::Borrowed(old);
    for pdu in heir.old_pdus_now_held() {
        old.to_mut().pdus[pdu].held = true;
    }
    Held::find(&old, &pdu_positions(&old), rules).frames
}

/// Placing anew must not send a PDU of the user's less often than its frames do now.
fn keep_rates(network: &mut Network) {
    let span_ns = u64::from(CYCLES) * network.cluster.cycle_ns;
    let positions = pdu_positions(network);
    for (pdu, positions) in network.pdus.iter_mut().zip(positions) {
        let most = positions.iter().map(Position::occurrences).max();
        if let Some(most @ 1..) = most.filter(|_| pdu.kind != PduKind::Packed) {
            let gap_ns = span_ns / u64::from(most);
            pdu.timing.latency_ns = Some(pdu.timing.latency_ns.map_or(gap_ns, |latency| latency.min(gap_ns)));
        }
    }
}
