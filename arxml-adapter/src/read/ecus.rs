//! ECUs: their connectors, ports and key slots.

use varislot_core::{Channel, Diagnostic, Ecu, KeySlot, PerVariant, Route, VariantSet};

use super::Reader;
use crate::index::{El, PathId};

impl<'a> Reader<'_, 'a> {
    /// The ECU behind a connector, which is thereby known to be its connector for the channel.
    fn ecu_of(&mut self, connector: PathId, channel: Channel) -> usize {
        let path = self.project.index.parent(connector);
        let ecu = self.ids.get(&path).copied().unwrap_or_else(|| {
            let absent = self.network.all_variants().minus(&self.in_use(path));
            self.network.ecus.push(Ecu {
                label: self.project.label(path),
                absent,
                ..Ecu::default()
            });
            self.links.ecus.push(path);
            self.ids.insert(path, self.links.ecus.len() - 1);
            self.links.ecus.len() - 1
        });
        self.links.connectors.entry((ecu, channel)).or_insert(connector);
        ecu
    }

    /// An extract may refer to ECUs that it does not have.
    fn outside_target(&self, reference: El) -> Option<PathId> {
        let (target, faults) = self.project.deferring(|| self.project.target(reference));
        let tolerated = |fault: Diagnostic| Diagnostic::warning(fault.code, &fault.origin, fault.message);
        faults.into_iter().for_each(|fault| {
            self.project.report(if self.shared.has_extracts {
                tolerated(fault)
            } else {
                fault
            })
        });
        target
    }

    pub(super) fn read_connectors(&mut self, channel: Channel, path: PathId) {
        let project = self.project;
        let references = project.below(path, "COMM-CONNECTORS/*/COMMUNICATION-CONNECTOR-REF");
        let mut connectors: Vec<_> = references
            .into_iter()
            .filter_map(|el| Some((self.outside_target(el)?, el)))
            .collect();
        connectors.sort_by_key(|(connector, _)| project.index.text(*connector));
        for (connector, reference) in connectors {
            let ecu = self.ecu_of(connector, channel);
            let variants = project
                .live(reference)
                .and(&project.live_path(connector))
                .and(&self.in_use(self.links.ecus[ecu]));
            self.network.ecus[ecu].attached.add(channel.into(), &variants);
        }
    }

    /// Who sends and receives by the ports that these triggering elements refer to, in the variants `within`.
    pub(super) fn route(
        &mut self,
        triggerings: &[El<'a>],
        ports: &str,
        channel: Channel,
        within: &VariantSet,
    ) -> Route {
        let project = self.project;
        let mut route = Route {
            variants: VariantSet::union(triggerings.iter().map(|&el| project.live(el))).and(within),
            ..Route::default()
        };
        let mut ends: [Vec<(usize, VariantSet)>; 2] = Default::default();
        for reference in triggerings.iter().flat_map(|triggering| triggering.find_all(ports)) {
            let Some(port) = self.outside_target(reference) else {
                continue;
            };
            let direction = |el| {
                project.parse(el, "IN or OUT", |text| {
                    ["OUT", "IN"].iter().position(|known| *known == text)
                })
            };
            let directions = project.values(port, "COMMUNICATION-DIRECTION", direction);
            if let Some(el) = project.instances(port).next().filter(|_| directions.is_empty()) {
                project.required(el, "COMMUNICATION-DIRECTION");
            }
            let ecu = self.ecu_of(project.index.parent(port), channel);
            let variants = project
                .live(reference)
                .and(within)
                .and(&self.in_use(self.links.ecus[ecu]));
            directions
                .into_iter()
                .for_each(|(direction, el)| ends[direction].push((ecu, variants.and(project.live(el)))));
        }
        [route.senders, route.receivers] = ends.map(|mut ends| {
            ends.sort_by_key(|(ecu, _)| *ecu);
            ends.into_iter().collect::<PerVariant<usize>>()
        });
        route
    }

    pub(super) fn read_key_slots(&mut self) {
        let project = self.project;
        for (ecu, &path) in self.links.ecus.iter().enumerate() {
            let connectors = Channel::BOTH
                .into_iter()
                .filter_map(|channel| self.links.connectors.get(&(ecu, channel)));
            let references = connectors.flat_map(|&connector| project.below(connector, "COMM-CONTROLLER-REF"));
            let mut controllers: Vec<PathId> = references.filter_map(|reference| project.target(reference)).collect();
            if controllers.is_empty() {
                controllers = self.members(path, "COMM-CONTROLLERS/FLEXRAY-COMMUNICATION-CONTROLLER");
            }
            controllers.sort_unstable();
            controllers.dedup();
            self.network.ecus[ecu].details = super::cluster::details(
                controllers
                    .iter()
                    .flat_map(|&path| project.below(path, "*/*"))
                    .collect(),
            );
            let slots = &mut self.network.ecus[ecu].key_slots;
            for (controller, name) in controllers
                .into_iter()
                .flat_map(|controller| [(controller, "KEY-SLOT-ID"), (controller, "SECOND-KEY-SLOT-ID")])
            {
                for (slot, el) in project.values(controller, &format!("*/*/{name}"), |el| project.number(el)) {
                    let (startup, sync) = (
                        project.flag(el.parent(), "KEY-SLOT-USED-FOR-START-UP"),
                        project.flag(el.parent(), "KEY-SLOT-USED-FOR-SYNC"),
                    );
                    match slots
                        .iter_mut()
                        .find(|known| (known.slot, known.startup, known.sync) == (slot, startup, sync))
                    {
                        Some(known) => known.variants.add(project.live(el)),
                        None if slot == 0 => {}
                        None => slots.push(KeySlot {
                            slot,
                            variants: project.live(el).clone(),
                            startup,
                            sync,
                            origin: project.origin(el),
                        }),
                    }
                }
            }
        }
    }
}
