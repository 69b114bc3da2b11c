//! The ports of a frame's sender and receivers. Each takes the complete frame, or lists its PDUs.

use rustc_hash::FxHashSet;
use varislot_core::{Frame, Selection, identifier};
use varislot_xml_edit::{Element, Node};

use super::draft::Draft;
use super::job::Job;
use super::reception::Reception;
use crate::elements::{self, Direction};
use crate::file::{File, id, short_name};
use crate::links::Port;

/// Gives each ECU that sends or receives the frame a port for the triggering with this id. `existing` is the index of
/// the frame that the triggering had.
pub fn write<'a>(draft: &mut Draft<'a>, job: Job<'a>, existing: Option<usize>, frame: &Frame, triggering_id: &str) {
    let old = existing.map_or(&[][..], |index| &job.frames[index].ports);
    for port in old {
        if port.direction == Direction::In && frame.receivers.of(&port.ecu).is_empty() {
            draft.editor.remove_entry(port.node);
        }
    }
    for (direction, ecus) in [(Direction::Out, &frame.senders), (Direction::In, &frame.receivers)] {
        for &ecu in ecus.values() {
            let Some(&connector) = job.links.connectors.get(&(ecu, frame.channel)) else {
                continue;
            };
            let end = End {
                job,
                frame,
                ecu,
                direction,
                connector,
            };
            let own = old.iter().filter(|port| port.ecu == ecu && port.direction == direction);
            let ports: Vec<Node> = own.map(|port| port.node).collect();
            let old_frame = existing.map(|index| &job.network.frames[index]);
            end.write(draft, old_frame, &ports, triggering_id);
        }
    }
}

/// One ECU as the sender or a receiver of a frame.
struct End<'f, 'a> {
    job: Job<'a>,
    frame: &'f Frame,
    ecu: usize,
    direction: Direction,
    connector: Node<'a>,
}

impl<'a> End<'_, 'a> {
    /// `ports` are those that it has for the `old` frame.
    fn write(&self, draft: &mut Draft<'a>, old: Option<&Frame>, ports: &[Node<'a>], triggering_id: &str) {
        let mut has_complete_frame = ports.iter().any(|&port| takes_complete_frame(port));
        let unlisted = old
            .filter(|_| !has_complete_frame)
            .into_iter()
            .flat_map(|old| &old.mappings);
        let unwanted: Vec<usize> = unlisted.map(|mapping| mapping.pdu).collect();
        let needs_complete_frame = self.direction == Direction::In && self.reception().needs_complete_frame(&unwanted);

        if ports.is_empty() {
            has_complete_frame = !self.add_port(draft, triggering_id);
        } else {
            self.update_ports(draft, ports, triggering_id, needs_complete_frame);
        }
        if needs_complete_frame && !has_complete_frame {
            let port_id = draft.ids.unique(&self.usual_id(triggering_id));
            let port = elements::port(self.direction, &port_id, triggering_id, None);
            draft.append(self.connector, self.direction.port_list(), port);
        }
    }

    /// The port lists its PDUs if it has only some of them, or if the connector's other ports do. Returns whether it
    /// has such a list.
    fn add_port(&self, draft: &mut Draft<'a>, triggering_id: &str) -> bool {
        let lists = match self.direction {
            Direction::Out => "OUTPUTS/*/INCLUDED-PDUS",
            Direction::In => "INPUTS/*/INCLUDED-PDUS",
        };
        let is_sending = self.direction == Direction::Out;
        let mut known = self.frame.details.ports.iter();
        let known = known.find(|port| port.ecu == self.ecu && port.is_sending == is_sending);
        let port_id = draft.new_id(known.map(|port| &*port.name), &self.usual_id(triggering_id));

        let own = self.own_pdus();
        let mut list = self.signals_of_other_slots(draft, &port_id);
        let takes_all =
            own.len() == self.frame.mappings.len() && own.iter().all(|&pdu| self.selected_signals(pdu).is_empty());
        let mut lists_pdus = false;
        if list.is_none() && (!takes_all || self.connector.find(lists).is_some()) {
            let entries = self.new_entries(draft, &port_id, &own).unwrap_or_default();
            lists_pdus = !entries.is_empty();
            list = Element::list("fx:INCLUDED-PDUS", entries);
        }

        let port = elements::port(self.direction, &port_id, triggering_id, list);
        draft.append(self.connector, self.direction.port_list(), port);
        lists_pdus
    }

    /// A list of the signals that the ECU takes of a frame without PDUs, if all its old ports for the frame name some.
    fn signals_of_other_slots(&self, draft: &mut Draft, port_id: &str) -> Option<Element> {
        let others = self.job.other_slots(self.frame);
        let mut ports: Vec<&Port> = others.iter().flat_map(|(_, link)| &link.ports).collect();
        ports.retain(|port| port.ecu == self.ecu && port.direction == self.direction);

        let signals = signals_of_all(ports.iter().map(|port| port.node));
        if ports.first()?.node.child("INCLUDED-SIGNALS").is_some() {
            return Element::list("fx:INCLUDED-SIGNALS", signal_entries(draft, port_id, &signals));
        }
        let references = signals
            .iter()
            .map(|signal| elements::reference("fx:SIGNAL-INSTANCE-REF", signal));
        Element::list("fx:SIGNAL-INSTANCE-REFS", references)
    }

    fn usual_id(&self, triggering_id: &str) -> String {
        let infix = match self.direction {
            Direction::Out => "Tx",
            Direction::In => "Rx",
        };
        let ecu_name = &self.job.network.ecus[self.ecu].label.name;
        identifier(&format!("{ecu_name}_{infix}_{triggering_id}"))
    }

    /// Lists the ECU's PDUs once the frame has others too, or else it would become a receiver of those.
    fn narrow_port(&self, draft: &mut Draft<'a>, port: Node<'a>) {
        let own = self.own_pdus();
        if own.len() < self.frame.mappings.len()
            && let Some(complete) = port.child("COMPLETE-FRAME")
            && let Some(entries) = self.new_entries(draft, &id(port), &own)
            && let Some(list) = Element::list("fx:INCLUDED-PDUS", entries)
        {
            draft.editor.replace(complete, list);
        }
    }

    /// An ECU may have a port for each PDU. The first gets those that none has, unless one takes the complete frame.
    /// A port that does so stays as it is if it is the user's, or if the ECU needs it.
    fn update_ports(&self, draft: &mut Draft<'a>, ports: &[Node<'a>], triggering_id: &str, needs_complete_frame: bool) {
        let own = self.own_pdus();
        let entries = ports.iter().flat_map(|port| port.find_all("INCLUDED-PDUS/*"));
        let listed: Vec<String> = entries.filter_map(|entry| self.listed_pdu_id(entry)).collect();
        let has_complete_frame = ports.iter().any(|&port| takes_complete_frame(port));

        let mut missing = own.clone();
        missing.retain(|&pdu| !has_complete_frame && !listed.contains(&self.job.pdu_id(pdu)));
        let own_ids: Vec<String> = own.iter().map(|&pdu| self.job.pdu_id(pdu)).collect();
        for &port in ports {
            if !takes_complete_frame(port) {
                self.update_list(draft, port, &own_ids, &std::mem::take(&mut missing));
            } else if !needs_complete_frame && id(port) == self.usual_id(triggering_id) {
                self.narrow_port(draft, port);
            }
        }
    }

    /// Leaves the port its entries for the PDUs with `own_ids`, and gives it those for the `missing` ones.
    fn update_list(&self, draft: &mut Draft<'a>, port: Node<'a>, own_ids: &[String], missing: &[usize]) {
        let Some(list) = port.child("INCLUDED-PDUS") else {
            return;
        };
        let is_own = |entry: &Node<'a>| self.listed_pdu_id(*entry).is_some_and(|id| own_ids.contains(&id));
        let (kept, stale): (Vec<Node>, Vec<Node>) = list.children().partition(is_own);
        if kept.is_empty() && missing.is_empty() {
            draft.editor.remove_entry(port);
            return;
        }

        let Some(new_entries) = self.new_entries(draft, &id(port), missing) else {
            draft.editor.replace(list, Element::new("fx:COMPLETE-FRAME"));
            return;
        };
        for entry in new_entries {
            draft.editor.append(list, &[], entry);
        }
        for entry in stale {
            draft.editor.remove(entry);
        }
    }

    /// The PDUs of the frame that the ECU sends or receives.
    fn own_pdus(&self) -> Vec<usize> {
        let pdus = self.frame.mappings.iter().map(|mapping| mapping.pdu);
        pdus.filter(|&pdu| self.direction == Direction::Out || self.reception().can_list(pdu))
            .collect()
    }

    fn reception(&self) -> Reception<'_, 'a> {
        Reception {
            job: self.job,
            frame: self.frame,
            ecu: self.ecu,
        }
    }

    /// The id of the PDU that an INCLUDED-PDU is for.
    fn listed_pdu_id(&self, entry: Node<'a>) -> Option<String> {
        let triggering = self.job.file.optional_target(entry, "PDU-TRIGGERING-REF")?;
        self.job.file.optional_target(triggering, "PDU-REF").map(id)
    }

    /// `None` if one of the PDUs has no triggering, and so cannot be listed.
    fn new_entries(&self, draft: &mut Draft, port_id: &str, pdus: &[usize]) -> Option<Vec<Element>> {
        let mut entries = Vec::new();
        for &pdu in pdus {
            let triggering = self.job.links.pdu_triggerings.get(&(pdu, self.frame.channel))?[0];
            let entry_id = draft.ids.unique(&format!("{port_id}_{}", self.job.pdu_id(pdu)));
            let signals = self.included_signals(draft, &entry_id, pdu);
            entries.push(elements::included_pdu(&entry_id, &id(triggering), signals));
        }
        Some(entries)
    }

    /// A new entry names single signals if all of the ECU's old entries for the PDU did, here or else in a baseline.
    fn included_signals(&self, draft: &mut Draft, entry_id: &str, pdu: usize) -> Vec<Element> {
        let pdu_id = Some(self.job.pdu_id(pdu));
        let mut old_entries = self.connector.find_all("*/*/INCLUDED-PDUS/INCLUDED-PDU");
        old_entries.retain(|&entry| self.listed_pdu_id(entry) == pdu_id);
        let signals = if old_entries.is_empty() {
            self.selected_signals(pdu)
        } else {
            signals_of_all(old_entries.into_iter())
        };
        signal_entries(draft, entry_id, &signals)
    }

    /// The ids of the signal instances that the ECU selects of the PDU and its parts. None, if it takes all.
    fn selected_signals(&self, pdu: usize) -> Vec<String> {
        let Job {
            file, links, planned, ..
        } = self.job;
        let is_own = |selection: &&Selection| {
            selection.ecu == self.ecu
                && selection.channel == self.frame.channel
                && selection.variants.intersects(&file.variants)
        };
        let selections: Vec<&Selection> = planned.pdus[pdu].selections.iter().filter(is_own).collect();
        let takes_frames = self.reception().takes_with_frames(pdu);
        if takes_frames || selections.is_empty() || selections.iter().any(|selection| selection.signals.is_empty()) {
            return Vec::new();
        }

        let holders = [&pdu]
            .into_iter()
            .chain(&planned.pdus[pdu].inner_pdus)
            .filter_map(|holder| links.pdus.get(holder));
        let instances = holders.flat_map(|holder| holder.find_all("SIGNAL-INSTANCES/SIGNAL-INSTANCE"));
        let names = selections.iter().flat_map(|selection| &selection.signals).cloned();
        instances_of(file, instances, &names.collect())
    }
}

fn takes_complete_frame(port: Node) -> bool {
    port.child("INCLUDED-PDUS").is_none()
}

/// The ids of the instances of the signals with these names. None if one is missing, since it may have a new name.
fn instances_of<'a>(
    file: &File<'a>,
    instances: impl Iterator<Item = Node<'a>>,
    names: &FxHashSet<String>,
) -> Vec<String> {
    let mut missing = names.clone();
    let mut ids = Vec::new();
    for instance in instances {
        let name = file.optional_target(instance, "SIGNAL-REF").map(short_name);
        if let Some(name) = name.filter(|name| names.contains(name)) {
            missing.remove(&name);
            ids.push(id(instance));
        }
    }
    if missing.is_empty() { ids } else { Vec::new() }
}

/// The ids of the signal instances that ports or their entries name. None, if one of them takes all.
fn signals_of_all<'a>(owners: impl Iterator<Item = Node<'a>>) -> Vec<String> {
    let lists: Vec<Vec<String>> = owners.map(listed_signal_ids).collect();
    if lists.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let mut seen = FxHashSet::default();
    let signals = lists.iter().flatten().filter(|&signal| seen.insert(signal));
    signals.cloned().collect()
}

fn signal_entries(draft: &mut Draft, owner_id: &str, signals: &[String]) -> Vec<Element> {
    let entry = |signal: &String| elements::included_signal(&draft.ids.unique(&format!("{owner_id}_{signal}")), signal);
    signals.iter().map(entry).collect()
}

fn listed_signal_ids(entry: Node) -> Vec<String> {
    let references = entry.descendants().filter(|node| node.is("SIGNAL-INSTANCE-REF"));
    references
        .filter_map(|reference| Some(reference.attribute("ID-REF")?.into_owned()))
        .collect()
}
