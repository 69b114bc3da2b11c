//! Turns plans into edits of the FIBEX files that they were made for.

use rustc_hash::FxHashSet;
use varislot_core::plan::{FrameEdit, Plan};
use varislot_core::{CycleRule, Diagnostic, Frame, FrameTiming, NamePatterns, Namespace, Network, PduKind};
use varislot_xml_edit::{Editor, Element, Node};

use crate::Reading;
use crate::elements::{self, FX, HO};
use crate::file::{File, id, short_name};
use crate::read::{Links, Port};

struct Writer<'w, 'a> {
    file: &'w File<'a>,
    index: usize,
    editor: Editor<'a>,
    patterns: &'w NamePatterns,
    ids: Namespace,
    frame_names: Namespace,
    /// The prefix of the `xsi:type` that the file's slot ids have, if they have one.
    type_prefix: Option<String>,
    /// Whether the file declares the namespace of short names at its root.
    has_ho: bool,
}

#[derive(Clone, Copy)]
struct Job<'j, 'a> {
    network: &'j Network,
    links: &'j Links<'a>,
}

impl Reading<'_> {
    /// The new bytes of each file, or `None` where nothing changes. There is one plan for each network.
    pub fn write(
        &self,
        plans: &[Option<&Plan>],
        patterns: &NamePatterns,
    ) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        let mut results = Vec::new();
        for (index, file) in self.files.iter().enumerate() {
            let mut writer = Writer::new(file, index, patterns);
            for ((network, links), plan) in self.networks.iter().zip(&self.links).zip(plans) {
                let edits = plan
                    .iter()
                    .flat_map(|plan| &plan.frames)
                    .filter(|edit| links.files.get(&edit.scope) == Some(&index));
                writer.write(Job { network, links }, &edits.collect::<Vec<_>>());
            }
            results.push((!writer.editor.is_unchanged()).then(|| {
                writer
                    .editor
                    .finish(&|parent, child| elements::rank(parent.name(), child))
            }));
        }
        let errors: Vec<Diagnostic> = self.files.iter().flat_map(|file| file.findings.take()).collect();
        if errors.is_empty() { Ok(results) } else { Err(errors) }
    }
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(file: &'w File<'a>, index: usize, patterns: &'w NamePatterns) -> Self {
        let mut editor = Editor::new(file.root.document());
        let prefix = |namespace: &str| {
            let (name, _) = file
                .root
                .attributes()
                .find(|(name, value)| name.starts_with("xmlns") && *value == namespace)?;
            Some(
                name.strip_prefix("xmlns:")
                    .map_or(String::new(), |prefix| format!("{prefix}:")),
            )
        };
        editor.translate_prefix("fx:", &prefix(FX).unwrap_or_else(|| file.root.prefix().to_owned()));
        prefix(HO).inspect(|prefix| editor.translate_prefix("ho:", prefix));
        let declares_xsi = file.root.attributes().any(|(name, _)| name == "xmlns:xsi");
        let slot_type = file
            .root
            .descendants()
            .find(|node| node.is("SLOT-ID"))
            .and_then(|slot| slot.attribute("type"));
        let type_prefix = slot_type
            .filter(|_| declares_xsi)
            .and_then(|kind| Some(kind.strip_suffix("SLOT-ID-TYPE")?.to_owned()));
        let frame_names = Namespace::new(file.root.find_all("ELEMENTS/FRAMES/FRAME").into_iter().map(short_name));
        Self {
            file,
            index,
            editor,
            patterns,
            ids: Namespace::new(file.ids.keys()),
            frame_names,
            type_prefix,
            has_ho: prefix(HO).is_some(),
        }
    }

    fn write(&mut self, job: Job<'_, 'a>, edits: &[&FrameEdit]) {
        let edit_of = |reference: &Node| {
            let triggering = reference.parent()?;
            edits.iter().find(|edit| {
                edit.existing
                    .is_some_and(|index| job.links.frames[index].0.id() == triggering.id())
            })
        };
        let (mut kept, mut abandoned) = (FxHashSet::default(), Vec::new());
        for edit in edits {
            let old = edit.existing.map(|index| &job.links.frames[index]);
            let users = || {
                old.and_then(|(_, frame, _)| self.file.references.get(&id(*frame)))
                    .into_iter()
                    .flatten()
            };
            let is_whole = |frame: &Frame| {
                frame
                    .mappings
                    .iter()
                    .any(|mapping| job.network.pdus[mapping.pdu].kind == PduKind::WholeFrame)
            };
            let was_whole = edit.existing.is_some_and(|index| is_whole(&job.network.frames[index]));
            let are_all_edited = users().all(|user| edit_of(user).is_some());
            abandoned.extend(old.filter(|_| !was_whole && are_all_edited).map(|(_, frame, _)| *frame));
            let Some(wanted) = &edit.wanted else {
                let gone = old
                    .into_iter()
                    .flat_map(|(triggering, _, ports)| ports.iter().map(|port| port.node).chain([*triggering]));
                gone.for_each(|node| self.editor.remove_entry(node));
                continue;
            };
            // A frame that other triggerings send too may only change if they all change. The first keeps it, with
            // those that need the same content.
            let first = users().filter_map(edit_of).find_map(|other| other.wanted.as_ref());
            let keeps = are_all_edited
                && first.is_none_or(|first| (first.bits, &first.mappings) == (wanted.bits, &wanted.mappings));
            let frame = match old.filter(|_| keeps) {
                _ if is_whole(wanted) => self.pdu_id(job, wanted.mappings[0].pdu),
                Some(&(_, frame, _)) => {
                    if kept.insert(frame.id()) {
                        self.update_frame(job, frame, wanted);
                    }
                    id(frame)
                }
                None => self.add_frame(job, wanted),
            };
            let triggering = self.write_triggering(job, old.map(|(triggering, ..)| *triggering), wanted, &frame);
            self.write_ports(job, old.map_or(&[], |(.., ports)| ports), wanted, &triggering);
        }
        abandoned
            .into_iter()
            .filter(|frame| !kept.contains(&frame.id()))
            .for_each(|frame| self.editor.remove_entry(frame));
    }

    fn pdu_id(&self, job: Job<'_, 'a>, pdu: usize) -> String {
        job.links
            .pdus
            .get(&(self.index, pdu))
            .map(|node| id(*node))
            .unwrap_or_default()
    }

    fn instance(
        &mut self,
        job: Job<'_, 'a>,
        frame: &str,
        mapping: &varislot_core::Mapping,
        high_low: Option<u32>,
    ) -> Element {
        let pdu = self.pdu_id(job, mapping.pdu);
        elements::pdu_instance(&self.ids.unique(&format!("{frame}_{pdu}")), &pdu, mapping, high_low)
    }

    fn add_frame(&mut self, job: Job<'_, 'a>, wanted: &Frame) -> String {
        let name = self.frame_names.unique(&self.patterns.frame_name(job.network, wanted));
        let frame = self.ids.unique(&name);
        let instances = wanted
            .mappings
            .iter()
            .map(|mapping| self.instance(job, &frame, mapping, None))
            .collect();
        let element = elements::frame(&frame, &name, wanted.bits, instances);
        let element = if self.has_ho {
            element
        } else {
            element.attribute("xmlns:ho", HO)
        };
        self.editor
            .append(self.file.root, &["fx:ELEMENTS", "fx:FRAMES"].map(Element::new), element);
        frame
    }

    /// Leaves a number that is right in its own spelling.
    fn set_number(&mut self, parent: Node<'a>, name: &'static str, value: u32) {
        if parent.child(&name[3..]).and_then(|old| self.file.number(old)) != Some(value) {
            self.editor.set_child(parent, name, value);
        }
    }

    fn update_frame(&mut self, job: Job<'_, 'a>, frame: Node<'a>, wanted: &Frame) {
        let (file, mut old) = (self.file, frame.find_all("PDU-INSTANCES/PDU-INSTANCE"));
        let high_low = |instance: Node<'a>| {
            file.flag(instance, "IS-HIGH-LOW-BYTE-ORDER").then(|| {
                if file.required_number(instance, "BIT-POSITION").unwrap_or(0) % 8 == 7 {
                    7
                } else {
                    0
                }
            })
        };
        let order = old.first().copied().and_then(high_low);
        for mapping in &wanted.mappings {
            let pdu = self.pdu_id(job, mapping.pdu);
            let Some(position) = old.iter().position(|&instance| {
                file.optional_target(instance, "PDU-REF")
                    .is_some_and(|target| id(target) == pdu)
            }) else {
                let instance = self.instance(job, &id(frame), mapping, order);
                self.editor.append(frame, &[Element::new("fx:PDU-INSTANCES")], instance);
                continue;
            };
            let instance = old.remove(position);
            self.set_number(
                instance,
                "fx:BIT-POSITION",
                mapping.bit_offset + high_low(instance).unwrap_or(0),
            );
            match mapping.update_bit {
                Some(bit) => self.set_number(instance, "fx:PDU-UPDATE-BIT-POSITION", bit),
                None => instance
                    .child("PDU-UPDATE-BIT-POSITION")
                    .into_iter()
                    .for_each(|bit| self.editor.remove(bit)),
            }
        }
        old.into_iter().for_each(|instance| self.editor.remove_entry(instance));
        self.set_number(frame, "fx:BYTE-LENGTH", wanted.bits / 8);
    }

    fn timing(&self, timing: &FrameTiming) -> Element {
        self.type_prefix
            .iter()
            .fold(elements::timing(timing), |element, prefix| {
                elements::typed(element, prefix)
            })
    }

    /// Returns the triggering's id.
    fn write_triggering(&mut self, job: Job<'_, 'a>, old: Option<Node<'a>>, wanted: &Frame, frame: &str) -> String {
        let Some(old) = old else {
            let triggering = self
                .ids
                .unique(&self.patterns.frame_triggering.replace("{frame}", frame));
            let element = elements::frame_triggering(
                &triggering,
                wanted.timings.iter().map(|timing| self.timing(timing)),
                frame,
            );
            if let Some(&channel) = job.links.channels.get(&(self.index, wanted.channel)) {
                self.editor
                    .append(channel, &[Element::new("fx:FRAME-TRIGGERINGS")], element);
            }
            return triggering;
        };
        old.child("FRAME-REF")
            .into_iter()
            .for_each(|reference| self.editor.set_attribute(reference, "ID-REF", frame));
        for timing in &wanted.timings {
            match (old.find("TIMINGS/ABSOLUTELY-SCHEDULED-TIMING"), timing.cycles) {
                (Some(node), CycleRule::Repeated { base, repetition }) => {
                    let values = [
                        ("fx:SLOT-ID", timing.slot),
                        ("fx:BASE-CYCLE", base),
                        ("fx:CYCLE-REPETITION", repetition),
                    ];
                    values
                        .into_iter()
                        .for_each(|(name, value)| self.set_number(node, name, value));
                }
                _ => self
                    .editor
                    .append(old, &[Element::new("fx:TIMINGS")], self.timing(timing)),
            }
        }
        id(old)
    }

    /// An entry for a port that lists its PDUs. It names single signals if the ECU's old entry for the PDU did.
    fn included(
        &mut self,
        job: Job<'_, 'a>,
        port: &str,
        connector: Node<'a>,
        wanted: &Frame,
        pdu: usize,
    ) -> Option<Element> {
        let triggering = *job.links.pdu_triggerings.get(&(self.index, pdu, wanted.channel))?;
        let entry = self.ids.unique(&format!("{port}_{}", self.pdu_id(job, pdu)));
        let earlier = connector
            .find_all("*/*/INCLUDED-PDUS/INCLUDED-PDU")
            .into_iter()
            .find(|&old| self.included_pdu(old) == Some(self.pdu_id(job, pdu)));
        let signals = earlier
            .into_iter()
            .flat_map(Node::descendants)
            .filter(|node| node.is("SIGNAL-INSTANCE-REF"))
            .filter_map(|node| node.attribute("ID-REF"));
        let signals = signals.map(|signal| {
            elements::identified("fx:INCLUDED-SIGNAL", &self.ids.unique(&format!("{entry}_{signal}")))
                .with(elements::reference("fx:SIGNAL-INSTANCE-REF", &signal))
        });
        Some(elements::included_pdu(&entry, &id(triggering), signals.collect()))
    }

    fn included_pdu(&self, entry: Node<'a>) -> Option<String> {
        Some(id(self.file.optional_target(
            self.file.optional_target(entry, "PDU-TRIGGERING-REF")?,
            "PDU-REF",
        )?))
    }

    fn write_ports(&mut self, job: Job<'_, 'a>, old: &[Port<'a>], wanted: &Frame, triggering: &str) {
        let ends = wanted
            .senders
            .values()
            .map(|&ecu| (ecu, true))
            .chain(wanted.receivers.values().map(|&ecu| (ecu, false)));
        for (ecu, is_sender) in ends {
            let Some(&connector) = job.links.connectors.get(&(self.index, ecu, wanted.channel)) else {
                continue;
            };
            let route = |pdu: usize| &job.network.pdus[pdu].routes[wanted.channel.index()];
            let names = |ends: &varislot_core::PerVariant<usize>| ends.of(&ecu).intersects(&self.file.variants);
            // Listing a PDU makes the ECU its receiver, which it is not if it heard only some of the PDU's frames.
            let heard_all = |pdu: usize| {
                let frames = job
                    .network
                    .frames
                    .iter()
                    .filter(|frame| frame.channel == wanted.channel && frame.variants == self.file.variants);
                frames
                    .filter(|frame| frame.mappings.iter().any(|mapping| mapping.pdu == pdu))
                    .all(|frame| names(&frame.receivers))
            };
            let all: Vec<usize> = wanted.mappings.iter().map(|mapping| mapping.pdu).collect();
            let own: Vec<usize> = all
                .iter()
                .copied()
                .filter(|&pdu| {
                    is_sender || names(&route(pdu).receivers) || (names(&route(pdu).inherited) && heard_all(pdu))
                })
                .collect();
            let Some(port) = old.iter().find(|port| (port.ecu, port.is_sender) == (ecu, is_sender)) else {
                let port = self.ids.unique(&format!(
                    "{}_{}_{triggering}",
                    job.network.ecus[ecu].label.name,
                    if is_sender { "Tx" } else { "Rx" }
                ));
                let has_lists = connector
                    .find(if is_sender {
                        "OUTPUTS/*/INCLUDED-PDUS"
                    } else {
                        "INPUTS/*/INCLUDED-PDUS"
                    })
                    .is_some();
                let listed = own
                    .iter()
                    .filter(|_| has_lists || own.len() < all.len())
                    .map(|&pdu| self.included(job, &port, connector, wanted, pdu));
                let listed = listed.collect::<Option<Vec<_>>>().unwrap_or_default();
                let (list, element) = elements::port(is_sender, &port, triggering, listed);
                self.editor.append(connector, &[Element::new(list)], element);
                continue;
            };
            let Some(list) = port.node.child("INCLUDED-PDUS") else {
                continue;
            };
            let entries: Vec<(Node, Option<String>)> =
                list.children().map(|entry| (entry, self.included_pdu(entry))).collect();
            let own: Vec<(usize, Option<String>)> =
                own.into_iter().map(|pdu| (pdu, Some(self.pdu_id(job, pdu)))).collect();
            let missing = own
                .iter()
                .filter(|(_, pdu)| !entries.iter().any(|(_, listed)| listed == pdu));
            match missing
                .map(|&(pdu, _)| self.included(job, &id(port.node), connector, wanted, pdu))
                .collect::<Option<Vec<_>>>()
            {
                _ if own.is_empty() => self.editor.remove_entry(port.node),
                // A PDU without a triggering cannot be listed.
                None => self.editor.replace(list, Element::new("fx:COMPLETE-FRAME")),
                Some(new) => {
                    new.into_iter().for_each(|entry| self.editor.append(list, &[], entry));
                    entries
                        .iter()
                        .filter(|(_, listed)| !own.iter().any(|(_, pdu)| pdu == listed))
                        .for_each(|(entry, _)| self.editor.remove(*entry));
                }
            }
        }
    }
}
