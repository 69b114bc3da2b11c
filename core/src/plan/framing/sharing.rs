//! Who keeps a frame definition that several triggerings share.
//!
//! It may change only if all of them change. The first that still wants a frame keeps it, together with those that
//! want the same content.

use std::collections::BTreeMap;

use super::edit::{Claim, FrameEdit};
use crate::network::FrameDefinition;
use crate::{Frame, Network};

/// Notes that the frames `sharers` have one definition. `referrers` has an entry for each reference to that
/// definition, in the order of the files: the frame whose triggering holds it, or `None` if it is no frame's.
pub fn link_definition(frames: &mut [Frame], sharers: &[usize], referrers: &[Option<usize>]) {
    let mut ranks: BTreeMap<usize, usize> = sharers.iter().map(|&frame| (frame, usize::MAX)).collect();
    let mut has_other_users = false;
    for (position, referrer) in referrers.iter().enumerate() {
        match referrer.and_then(|frame| ranks.get_mut(&frame)) {
            Some(rank) => *rank = position.min(*rank),
            None => has_other_users = true,
        }
    }

    for (frame, rank) in ranks {
        frames[frame].definition = Some(FrameDefinition {
            id: sharers[0],
            rank,
            has_other_users,
        });
    }
}

/// Gives each edit of an existing frame its claim.
pub fn settle_claims(network: &Network, edits: &mut [FrameEdit]) {
    let mut edit_of = vec![None; network.frames.len()];
    for (position, edit) in edits.iter().enumerate() {
        if let Some(frame) = edit.existing {
            edit_of[frame] = Some(position);
        }
    }

    for sharers in sharers_by_definition(network).into_values() {
        let positions: Option<Vec<usize>> = sharers.iter().map(|sharer| edit_of[sharer.frame]).collect();
        if let Some(positions) = positions {
            settle_one_definition(edits, &positions);
        }
    }
}

struct Sharer {
    frame: usize,
    rank: usize,
}

/// For each definition that only this network's frames use, those frames in the order of the files.
fn sharers_by_definition(network: &Network) -> BTreeMap<usize, Vec<Sharer>> {
    let mut definitions: BTreeMap<usize, Vec<Sharer>> = BTreeMap::new();
    for (index, frame) in network.frames.iter().enumerate() {
        if let Some(definition) = frame.definition
            && !definition.has_other_users
        {
            definitions.entry(definition.id).or_default().push(Sharer {
                frame: index,
                rank: definition.rank,
            });
        }
    }

    for sharers in definitions.values_mut() {
        sharers.sort_by_key(|sharer| sharer.rank);
    }
    definitions
}

/// `positions` are those of the edits of all frames that have the definition.
fn settle_one_definition(edits: &mut [FrameEdit], positions: &[usize]) {
    let keeper = positions.iter().find_map(|&position| edits[position].wanted.clone());
    for &position in positions {
        let edit = &mut edits[position];
        edit.claim = match (&edit.wanted, &keeper) {
            (Some(wanted), Some(keeper)) if has_same_content(wanted, keeper) => Claim::Keeps,
            _ => Claim::GivesUp,
        };
    }
}

fn has_same_content(one: &Frame, other: &Frame) -> bool {
    one.bits == other.bits && one.mappings == other.mappings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Channel, Cluster, Label, VariantSet};

    fn frame(bits: u32) -> Frame {
        Frame::new(Label::default(), Channel::A, VariantSet::one(0), bits)
    }

    /// The claims on a definition that three frames share, if the first ones are to have these lengths.
    fn claims(referrers: &[Option<usize>], wanted_bits: &[Option<u32>]) -> Vec<Claim> {
        let cluster = Cluster::new(Label::default(), 5_000_000, 64, 10);
        let mut network = Network::new(cluster, vec!["only".to_owned()]);
        network.frames = vec![frame(64); 3];
        link_definition(&mut network.frames, &[0, 1, 2], referrers);

        let mut edits = Vec::new();
        for (index, bits) in wanted_bits.iter().enumerate() {
            edits.push(FrameEdit::new(0, Some(index), bits.map(frame)));
        }
        settle_claims(&network, &mut edits);
        edits.iter().map(|edit| edit.claim).collect()
    }

    #[test]
    fn the_first_in_the_files_keeps_a_definition_with_those_that_agree() {
        let backwards = [Some(2), Some(1), Some(0)];
        assert_eq!(
            claims(&backwards, &[Some(8), Some(16), None]),
            [Claim::GivesUp, Claim::Keeps, Claim::GivesUp]
        );
        assert_eq!(
            claims(&backwards, &[Some(8), Some(16), Some(8)]),
            [Claim::Keeps, Claim::GivesUp, Claim::Keeps]
        );
    }

    #[test]
    fn a_definition_stays_while_any_user_is_not_edited() {
        assert_eq!(claims(&[Some(0), Some(1), Some(2)], &[Some(8); 2]), [Claim::None; 2]);
        assert_eq!(
            claims(&[Some(0), Some(1), Some(2), None], &[Some(8); 3]),
            [Claim::None; 3]
        );
    }
}
