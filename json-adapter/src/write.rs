//! Fills placements into the text of a varislot/1 file, and keeps every other byte.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;
use varislot_adapter::Layout;
use varislot_core::Network;
use varislot_core::interruption::checkpoint;

use crate::entries::ItemEntry;
use crate::items::Item;
use crate::positions::Positions;
use crate::text::{members, offset_in, one_line};

/// A member of an item with its new value, as JSON.
struct Member {
    key: &'static str,
    value: String,
}

struct Splice {
    range: Range<usize>,
    text: String,
}

/// The text with the positions that `network` has, or `None` if it has them already.
pub fn with_positions(text: &str, items: &[Item], layout: Layout, network: &Network) -> Option<String> {
    let positions = Positions::of(network);
    let first_entry = if layout == Layout::Pdu { network.pdus.len() } else { 0 };
    let edit = |(index, item)| splices_for(item, &positions, network, first_entry + index);
    let edits: Vec<Vec<Splice>> = items.par_iter().enumerate().panic_fuse().map(edit).collect();

    let added: usize = edits.iter().flatten().map(|splice| splice.text.len()).sum();
    let mut out = String::with_capacity(text.len() + added);
    let mut copied = 0;
    for (item, splices) in items.iter().zip(edits) {
        let start = offset_in(text, item.text);
        for splice in splices {
            out.push_str(&text[copied..start + splice.range.start]);
            out.push_str(&splice.text);
            copied = start + splice.range.end;
        }
    }
    if copied == 0 {
        return None;
    }
    Some(out + &text[copied..])
}

/// What gives the item the position of the network's entry with this index.
fn splices_for(item: &Item, positions: &Positions, network: &Network, index: usize) -> Vec<Splice> {
    checkpoint();
    let mut placed = item.entry.clone();
    if positions.entries[index].positions.is_empty() {
        if !is_excluded(network, index) {
            return Vec::new();
        }
        clear_position(&mut placed);
    } else if positions.fill(&mut placed, index, None).is_err() {
        return Vec::new();
    }
    splices(item.text, changed_members(&item.entry, &placed))
}

/// Entries count the PDUs, then the signals.
fn is_excluded(network: &Network, entry: usize) -> bool {
    match network.pdus.get(entry) {
        Some(pdu) => pdu.excluded,
        None => network.signals[entry - network.pdus.len()].excluded,
    }
}

fn clear_position(entry: &mut ItemEntry) {
    entry.placement = None;
    entry.further_slots = None;
    entry.update_bit = None;
    entry.pdu = None;
    entry.released_placements = Default::default();
}

fn changed_members(old: &ItemEntry, new: &ItemEntry) -> Vec<Member> {
    let members = [
        if_changed("placement", &old.placement, &new.placement),
        if_changed("further_slots", &old.further_slots, &new.further_slots),
        if_changed("update_bit", &old.update_bit, &new.update_bit),
        if_changed("pdu", &old.pdu, &new.pdu),
        if_changed(
            "released_placements",
            &old.released_placements,
            &new.released_placements,
        ),
    ];
    members.into_iter().flatten().collect()
}

fn if_changed<T: PartialEq + Serialize>(key: &'static str, old: &T, new: &T) -> Option<Member> {
    (old != new).then(|| Member {
        key,
        value: one_line(new),
    })
}

/// Replaces the values of members that the object has, and adds the others at its end, in its own manner.
fn splices(object: &str, changed: Vec<Member>) -> Vec<Splice> {
    if changed.is_empty() {
        return Vec::new();
    }
    // A key that the text neither spells out nor hides behind an escape is not there.
    let may_have_one = object.contains('\\') || changed.iter().any(|member| object.contains(member.key));
    let present = if may_have_one { members(object) } else { BTreeMap::new() };
    let gap = gap_before_members(object);
    let end = object[..object.len() - 1].trim_end().len();

    let mut splices = Vec::with_capacity(changed.len());
    for Member { key, value } in changed {
        splices.push(match present.get(key) {
            Some(old) => {
                let start = offset_in(object, old.get());
                Splice {
                    range: start..start + old.get().len(),
                    text: value,
                }
            }
            None => Splice {
                range: end..end,
                text: format!(",{gap}\"{key}\": {value}"),
            },
        });
    }
    splices.sort_by_key(|splice| splice.range.start);
    splices
}

/// The line break and indentation after the opening brace, or a blank if the object is on one line.
fn gap_before_members(object: &str) -> &str {
    let inside = &object[1..];
    let gap = &inside[..inside.len() - inside.trim_start().len()];
    if gap.contains('\n') { gap } else { " " }
}
