//! Follows the references from each frame triggering to its ports and PDUs, and from those to their own ports.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_adapter::wiring::{End, Key, Load, Role, WiredFrame, WiredPort, Wiring, Wish};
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
    for &path in model.index.of_kind("FLEXRAY-PHYSICAL-CHANNEL") {
        let mut channel = Channel {
            model,
            patterns: patterns.clone(),
            path,
            asked: FxHashMap::default(),
            placed_signals: FxHashMap::default(),
            carriers: FxHashMap::default(),
            ends: FxHashMap::default(),
        };
        channel.read(&mut wiring);
    }
    wiring
}

struct Channel<'m, 'a> {
    model: &'m Model<'a>,
    patterns: NamePatterns,
    path: PathId,
    /// The variants in which a triggering asks for each PDU, and for each signal that varislot placed.
    asked: FxHashMap<PathId, VariantSet>,
    /// For each PDU, the mappings of the signals that varislot placed in it.
    placed_signals: FxHashMap<PathId, Vec<Mapped>>,
    /// For each signal that the user mapped, its PDUs.
    carriers: FxHashMap<PathId, Vec<Mapped>>,
    /// By PDU and ECU, the variants in which a port of that ECU names the PDU.
    ends: FxHashMap<[Key<'m>; 2], VariantSet>,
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
            self.note_carrier(&asked, &placed);
            self.placed_signals.insert(asked.subject, placed);
            self.ask_for(&asked, triggering, "I-PDU-PORT-REFS/*", wiring);
        }
    }

    fn note_carrier(&mut self, pdu: &Mapped, placed: &[Mapped]) {
        for signal in self.subjects(pdu.subject, "I-SIGNAL-TO-PDU-MAPPINGS/*/I-SIGNAL-REF") {
            if placed.iter().all(|own| own.subject != signal.subject) {
                self.carriers.entry(signal.subject).or_default().push(Mapped {
                    subject: pdu.subject,
                    variants: pdu.variants.and(&signal.variants),
                });
            }
        }
    }

    /// Only the signals that varislot placed count by themselves. The others cannot leave their PDUs, and ask for those.
    fn read_signal_triggerings(&mut self, wiring: &mut Wiring<'m>) {
        let placed = self.placed_signals.values().flatten();
        let placed: FxHashSet<PathId> = placed.map(|mapped| mapped.subject).collect();
        for triggering in self.model.members(self.path, "I-SIGNAL-TRIGGERINGS/*") {
            for asked in self.triggered_signals(triggering) {
                if placed.contains(&asked.subject) {
                    self.ask_for(&asked, triggering, SIGNAL_PORTS, wiring);
                } else {
                    self.ask_for_carriers(&asked, triggering, wiring);
                }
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

    fn ask_for(&mut self, asked: &Mapped, triggering: PathId, ports: &str, wiring: &mut Wiring<'m>) {
        self.asked.entry(asked.subject).or_default().add(&asked.variants);
        for port in self.ports(triggering, ports, &asked.variants) {
            self.wish(asked.subject, port, wiring);
        }
    }

    /// Most receivers of a signal have a port for its PDU too, and need no second wish.
    fn ask_for_carriers(&mut self, signal: &Mapped, triggering: PathId, wiring: &mut Wiring<'m>) {
        let index = &self.model.index;
        let ports = self.model.targets_below(triggering, SIGNAL_PORTS);
        for pdu in self.carriers.get(&signal.subject).cloned().unwrap_or_default() {
            let within = pdu.variants.and(&signal.variants);
            let is_known = |&port: &PathId| {
                let key = [pdu.subject, index.ecu_of_port(port)].map(|path| index.text(path).into());
                self.ends.get(&key).is_some_and(|known| within.is_subset(known))
            };
            if ports.iter().all(is_known) {
                continue;
            }
            for port in self.ports(triggering, SIGNAL_PORTS, &within) {
                if port.end.role == Role::Receiver {
                    self.wish(pdu.subject, port, wiring);
                }
            }
        }
    }

    fn wish(&mut self, subject: PathId, port: WiredPort<'m>, wiring: &mut Wiring<'m>) {
        let index = &self.model.index;
        let known = self.ends.entry([index.text(subject).into(), port.end.ecu.clone()]);
        known.or_default().add(&port.variants);
        wiring.wishes.push(Wish {
            subject: index.text(subject).into(),
            channel: index.text(self.path).into(),
            port,
        });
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
