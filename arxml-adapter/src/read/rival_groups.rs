//! Signals that are in one signal group in some variants and in another elsewhere. The network has just one for each.

use varislot_core::is_routed;

use super::reader::Reader;

/// Keeps the signals of both groups from being placed or moved, which could split one of them.
pub fn hold(reader: &mut Reader) {
    if reader.links.groups.len() < 2 {
        return;
    }
    let carriers = reader.network.carriers();
    for group in 0..reader.links.groups.len() {
        let signals = &reader.network.signals;
        let members = members(reader, group);
        let is_placed =
            |&signal: &usize| is_routed(&signals[signal].routes) && reader.network.is_loose(signal, &carriers[signal]);
        let is_in_rival = |signal: &&usize| signals[**signal].group != Some(group);
        if members.iter().any(is_placed)
            && let Some(&signal) = members.iter().find(is_in_rival)
            && let Some(rival) = signals[signal].group
        {
            hold_both(reader, signal, [rival, group]);
        }
    }
}

fn hold_both(reader: &mut Reader, signal: usize, groups: [usize; 2]) {
    for member in groups.map(|group| members(reader, group)).concat() {
        reader.network.signals[member].held = true;
    }
    let label = &reader.network.signals[signal].label;
    let [one, other] = groups.map(|group| &reader.network.signal_groups[group].name);
    let message = format!(
        "{} is in both {one} and {other}, so their signals stay where they are, and those without a PDU get none; \
         give the group one name in all variants, or map them into PDUs yourself",
        label.name
    );
    reader.warn(label, "held", message);
}

fn members(reader: &Reader, group: usize) -> Vec<usize> {
    let paths = reader
        .model
        .targets_below(reader.links.groups[group], "I-SIGNAL-REFS/*");
    paths.into_iter().filter_map(|path| reader.known_signal(path)).collect()
}
