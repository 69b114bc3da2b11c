//! Follows the references from each frame triggering to its ports and PDUs, and from those to their own ports.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_adapter::wiring::{End, Load, Role, WiredFrame, WiredPort, Wiring, Wish};
use varislot_core::{NamePatterns, VariantSet};

use crate::elements::LISTENER_NOTE;
use crate::index::{El, PathId};
use crate::model::Model;

const SIGNAL_PORTS: &str = "I-SIGNAL-PORT-REFS/*";

pub fn read<'m>(model: &'m Model, patterns: &NamePatterns) -> Wiring<'m> {
    let mut wiring = Wiring {
        keeps_wishes: true,
        ..Wiring::default()
    };
    for mut channel in channels(model, patterns) {
        channel.read(&mut wiring);
    }
    wiring
}

pub fn wishes_by_signals<'m>(model: &'m Model, patterns: &NamePatterns, pdus: &FxHashSet<String>) -> Vec<Wish<'m>> {
    let pdus: Vec<PathId> = pdus.iter().filter_map(|key| model.index.get(key)).collect();
    let channels = channels(model, patterns);
    channels
        .iter()
        .flat_map(|channel| channel.wishes_by_signals(&pdus))
        .collect()
}

fn channels<'m, 'a>(model: &'m Model<'a>, patterns: &NamePatterns) -> Vec<Channel<'m, 'a>> {
    let channel = |&path| Channel {
        model,
        patterns: patterns.clone(),
        path,
        asked: FxHashMap::default(),
        placed_signals: FxHashMap::default(),
    };
    model
        .index
        .of_kind("FLEXRAY-PHYSICAL-CHANNEL")
        .iter()
        .map(channel)
        .collect()
}

struct Channel<'m, 'a> {
    model: &'m Model<'a>,
    patterns: NamePatterns,
    path: PathId,
    /// The variants in which a triggering asks for each PDU, and for each signal that varislot placed.
    asked: FxHashMap<PathId, VariantSet>,
    /// For each PDU, the mappings of the signals that varislot placed in it.
    placed_signals: FxHashMap<PathId, Vec<Mapped>>,
}

#[derive(Clone)]
struct Mapped {
    subject: PathId,
    variants: VariantSet,
}

impl<'m, 'a> Channel<'m, 'a> {
    fn read(&mut self, wiring: &mut Wiring<'m>) {
        let model = self.model;
        let frame_triggerings = model.members(self.path, "FRAME-TRIGGERINGS/FLEXRAY-FRAME-TRIGGERING");
        for list in ["PDU-TRIGGERINGS/*", "I-PDU-TRIGGERINGS/*"] {
            for triggering in model.members(self.path, list) {
                self.read_pdu_triggering(triggering, wiring);
            }
        }
        self.read_signal_triggerings(wiring);

        for triggering in frame_triggerings {
            for reference in model.below(triggering, "FRAME-REF") {
                wiring.frames.extend(self.frame(triggering, reference));
            }
        }
    }

    fn read_pdu_triggering(&mut self, triggering: PathId, wiring: &mut Wiring<'m>) {
        for asked in self.subjects(triggering, "I-PDU-REF") {
            let placed = self.placed_in(asked.subject);
            self.placed_signals.insert(asked.subject, placed);
            self.ask_for(&asked, triggering, "I-PDU-PORT-REFS/*", wiring);
        }
    }

    /// Only the signals that varislot placed count by themselves. The others cannot leave their PDUs.
    fn read_signal_triggerings(&mut self, wiring: &mut Wiring<'m>) {
        let model = self.model;
        let placed = self.placed_signals.values().flatten();
        let placed: FxHashSet<PathId> = placed.map(|mapped| mapped.subject).collect();
        if placed.is_empty() {
            return;
        }

        for triggering in model.members(self.path, "I-SIGNAL-TRIGGERINGS/*") {
            let signals = self.triggered_signals(triggering);
            for asked in signals.iter().filter(|asked| placed.contains(&asked.subject)) {
                self.ask_for(asked, triggering, SIGNAL_PORTS, wiring);
            }
        }
    }

    fn triggered_signals(&self, triggering: PathId) -> Vec<Mapped> {
        let mut signals = self.subjects(triggering, "I-SIGNAL-REF");
        for group in self.subjects(triggering, "I-SIGNAL-GROUP-REF") {
            let members = self.model.targets_below(group.subject, "I-SIGNAL-REFS/*").into_iter();
            signals.extend(members.map(|subject| Mapped {
                subject,
                variants: group.variants.clone(),
            }));
        }
        signals
    }

    /// The receivers of the signals that the user mapped into these PDUs, as receivers of the PDUs.
    fn wishes_by_signals(&self, pdus: &[PathId]) -> Vec<Wish<'m>> {
        let carriers = self.carriers_of_users_signals(pdus);
        let mut wishes = Vec::new();
        for triggering in self.triggerings_that_may_name(&carriers) {
            for signal in self.triggered_signals(triggering) {
                for pdu in carriers.get(&signal.subject).into_iter().flatten() {
                    let ports = self.ports(triggering, SIGNAL_PORTS, &pdu.variants.and(&signal.variants));
                    let inputs = ports.into_iter().filter(|port| port.end.role == Role::Receiver);
                    wishes.extend(inputs.map(|port| self.wish(pdu.subject, port)));
                }
            }
        }
        wishes
    }

    /// By signal.
    fn carriers_of_users_signals(&self, pdus: &[PathId]) -> FxHashMap<PathId, Vec<Mapped>> {
        let mut carriers: FxHashMap<PathId, Vec<Mapped>> = FxHashMap::default();
        for &pdu in pdus {
            let placed = self.placed_in(pdu);
            let mut signals = self.subjects(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF");
            signals.retain(|signal| placed.iter().all(|own| own.subject != signal.subject));
            for Mapped { subject, variants } in signals {
                carriers
                    .entry(subject)
                    .or_default()
                    .push(Mapped { subject: pdu, variants });
            }
        }
        carriers
    }

    /// Those of the signals, and those of all groups.
    fn triggerings_that_may_name(&self, signals: &FxHashMap<PathId, Vec<Mapped>>) -> BTreeSet<PathId> {
        let model = self.model;
        let mut references = model.below(self.path, "I-SIGNAL-TRIGGERINGS/*/I-SIGNAL-REF");
        references.retain(|&reference| {
            model
                .index
                .resolve(reference)
                .is_ok_and(|signal| signals.contains_key(&signal))
        });
        references.extend(model.below(self.path, "I-SIGNAL-TRIGGERINGS/*/I-SIGNAL-GROUP-REF"));
        references
            .into_iter()
            .map(|reference| model.index.path(reference))
            .collect()
    }

    fn ask_for(&mut self, asked: &Mapped, triggering: PathId, ports: &str, wiring: &mut Wiring<'m>) {
        self.asked.entry(asked.subject).or_default().add(&asked.variants);
        for port in self.ports(triggering, ports, &asked.variants) {
            wiring.wishes.push(self.wish(asked.subject, port));
        }
    }

    fn wish(&self, subject: PathId, port: WiredPort<'m>) -> Wish<'m> {
        Wish {
            subject: self.model.index.text(subject).into(),
            channel: self.model.index.text(self.path).into(),
            port,
        }
    }

    fn frame(&self, triggering: PathId, reference: El<'a>) -> Option<WiredFrame<'m>> {
        let model = self.model;
        let definition = model.index.resolve(reference).ok()?;
        let sent = model.live(reference).and(&model.in_use(definition));

        let mut load = Vec::new();
        for pdu in self.subjects(definition, "PDU-TO-FRAME-MAPPINGS/*/PDU-REF") {
            let carried = pdu.variants.and(&sent);
            load.push(Load {
                may_go: self.is_packed(pdu.subject),
                ..self.load(pdu.subject, &carried)
            });
            for signal in self.placed_signals.get(&pdu.subject).into_iter().flatten() {
                load.push(self.load(signal.subject, &carried.and(&signal.variants)));
            }
        }
        Some(WiredFrame {
            node: reference.parent().node,
            channel: model.index.text(self.path).into(),
            ports: self.ports(triggering, "FRAME-PORT-REFS/*", &sent),
            load,
        })
    }

    /// What has no triggering at all is asked for wherever a frame has it.
    fn load(&self, subject: PathId, carried: &VariantSet) -> Load<'m> {
        Load {
            key: self.model.index.text(subject).into(),
            variants: match self.asked.get(&subject) {
                Some(asked) => carried.and(asked),
                None => carried.clone(),
            },
            may_go: false,
        }
    }

    /// The targets of the references at `steps`, each once, with the variants that have both.
    fn subjects(&self, owner: PathId, steps: &str) -> Vec<Mapped> {
        let model = self.model;
        let mut referring: BTreeMap<PathId, VariantSet> = BTreeMap::new();
        for reference in model.below(owner, steps) {
            if let Ok(subject) = model.index.resolve(reference) {
                referring.entry(subject).or_default().add(model.live(reference));
            }
        }
        let in_use = |(subject, variants): (PathId, VariantSet)| Mapped {
            subject,
            variants: variants.and(&model.in_use(subject)),
        };
        referring.into_iter().map(in_use).collect()
    }

    fn is_packed(&self, pdu: PathId) -> bool {
        !self.model.notes(pdu, "packed").is_empty()
    }

    fn placed_in(&self, pdu: PathId) -> Vec<Mapped> {
        let model = self.model;
        if self.is_packed(pdu) {
            return self.subjects(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF");
        }
        let annotated = model.below(pdu, "I-SIGNAL-TO-PDU-MAPPINGS/*/ADMIN-DATA");
        let mappings = annotated.into_iter().map(|data| model.index.path(data));
        mappings
            .filter(|&mapping| !model.notes(mapping, "guest").is_empty())
            .flat_map(|mapping| self.subjects(mapping, "I-SIGNAL-REF"))
            .collect()
    }

    fn ports(&self, triggering: PathId, steps: &str, within: &VariantSet) -> Vec<WiredPort<'m>> {
        let model = self.model;
        let mut ports = Vec::new();
        let mut referred = self.subjects(triggering, steps);
        // A PDU port that was made for guests asks for nothing that their own ports do not.
        referred.retain(|port| model.notes(port.subject, "guest").is_empty());
        for port in referred {
            let ecu = model.index.ecu_of_port(port.subject);
            let referring = port.variants.and(within).and(&model.in_use(ecu));
            let directions = model.below(port.subject, "COMMUNICATION-DIRECTION");
            for (text, role) in [("OUT", Role::Sender), ("IN", Role::Receiver)] {
                let mut stating = directions.clone();
                stating.retain(|direction| direction.node.text() == text);
                if stating.is_empty() {
                    continue;
                }
                ports.push(WiredPort {
                    end: End {
                        ecu: model.index.text(ecu).into(),
                        role,
                    },
                    variants: referring.and(&model.live_any(&stating)),
                    is_for_wishes: self.patterns.is_frame_port_name(model.index.name(port.subject))
                        && model.notes(port.subject, LISTENER_NOTE).is_empty(),
                });
            }
        }
        ports
    }
}
