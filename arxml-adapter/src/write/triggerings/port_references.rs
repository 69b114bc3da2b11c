//! The ports that a triggering refers to: those it gives up, takes over from its twins, or needs anew.

use varislot_core::{PortName, VariantSet, classes};
use varislot_xml_edit::Element;

use super::{Triggering, TriggeringWriter};
use crate::elements::{self, Direction, named, reference};
use crate::index::{El, PathId};
use crate::write::groups::{self, Owner};
use crate::write::job::Job;
use crate::write::lists;
use crate::write::ports::{Need, PORT_LIST, Purpose};

impl<'a> TriggeringWriter<'_, 'a> {
    /// Removes the element's references to the ports of former receivers, and the PDU from their groups.
    pub(super) fn give_up_ports(&mut self, el: El<'a>) {
        let Job { model, links, .. } = self.job;
        let triggering = self.triggering;
        if triggering.former_receivers.is_empty() {
            return;
        }
        for reference in el.find_all(&format!("{}/*", triggering.port_tags.list)) {
            let Ok(port) = model.index.resolve(reference) else {
                continue;
            };
            let receiver = links.receiver_at(model, port);
            if !receiver.is_some_and(|ecu| triggering.former_receivers.contains(&ecu)) {
                continue;
            }

            self.output.draft.remove(reference);
            let ecu = model.index.ecu_of_port(port);
            if let Some(pdu) = triggering.group_member
                && !triggering.staying_ecus.contains(&ecu)
            {
                let owner = Owner {
                    part: self.part.id,
                    ecu,
                    direction: Direction::In,
                };
                groups::leave(&mut self.output.draft, self.job, owner, pdu);
            }
        }
    }

    /// A reference to a port has no condition, so variants that differ in their sender, or in a baseline's ports,
    /// need twins of their own.
    pub(super) fn classes_by_ports(&self, variants: &VariantSet) -> Vec<VariantSet> {
        let triggering = self.triggering;
        let mut sets = vec![variants.clone()];
        if triggering.existing.is_empty() {
            let without =
                |ecu: usize, with: &VariantSet| variants.minus(with).minus(&self.job.plan.network.ecus[ecu].absent);
            for port in triggering.port_names.iter().filter(|port| !port.is_sending) {
                sets.push(without(port.ecu, &triggering.receivers.of(&port.ecu)));
            }
            for (&ecu, sending) in triggering.senders.iter() {
                sets.push(without(ecu, sending).and(&triggering.senders.variants()));
            }
        }
        classes(&sets).into_iter().map(|(class, _)| class).collect()
    }

    pub(super) fn ports_of(&self, elements: &[El<'a>]) -> Vec<PathId> {
        let steps = format!("{}/*", self.triggering.port_tags.list);
        self.job
            .model
            .index
            .targets(elements.iter().flat_map(|el| el.find_all(&steps)))
    }

    /// References to the ports that an element in these variants needs besides its `own`.
    pub(super) fn missing_port_references(&mut self, variants: &VariantSet, own: &[PathId]) -> Vec<Element> {
        let model = self.job.model;
        let tags = &self.triggering.port_tags;
        let of_twins = self.ports_of(&self.triggering.existing);

        let mut references = Vec::new();
        for need in self.needs(variants) {
            if !self.part.has(need.connector)
                || own
                    .iter()
                    .any(|&port| need.is_met_by(model, self.part.file_set.narrow(port)))
            {
                continue;
            }
            let fitting = of_twins
                .iter()
                .copied()
                .find(|&port| need.is_met_by(model, self.part.file_set.narrow(port)));
            let path = match self.widen_own_port(&need, variants, &of_twins).or(fitting) {
                Some(port) if own.contains(&port) => continue,
                Some(port) => {
                    self.output.ports.reuse(self.part, port);
                    model.index.text(port).to_owned()
                }
                None => self.new_port(&need),
            };
            references.push(reference(tags.reference, tags.element, &path));
        }
        references
    }

    /// Gives one of varislot's own among the `ports` twins for the referring `variants` that lack it, so that it keeps
    /// its name.
    fn widen_own_port(&mut self, need: &Need, variants: &VariantSet, ports: &[PathId]) -> Option<PathId> {
        let model = self.job.model;
        let known = known_names(self.triggering, need).find(|port| port.is_own)?;
        let is_known =
            |port: &PathId| model.index.parent(*port) == need.connector && model.index.name(*port) == known.name;
        let port = ports.iter().copied().find(is_known)?;

        let missing = variants
            .and(&self.part.live(need.connector))
            .minus(&model.live_path(port));
        if missing.is_empty() {
            return None;
        }
        let namesakes: Vec<El> = model.index.elements(port).collect();
        self.add_port_elements(need, &known.name, &missing, &namesakes);
        Some(port)
    }

    /// The senders and then the receivers in these variants, as far as they have a connector to the channel.
    fn needs(&self, variants: &VariantSet) -> Vec<Need> {
        let links = self.job.links;
        let triggering = self.triggering;
        let mut needs = Vec::new();
        for (direction, ecus) in [
            (Direction::Out, triggering.senders),
            (Direction::In, triggering.receivers),
        ] {
            for (&ecu, needed) in ecus.iter() {
                if needed.intersects(variants)
                    && let Some(&connector) = links.connectors.get(&(ecu, triggering.channel))
                {
                    needs.push(Need {
                        node: ecu,
                        ecu: links.ecus[ecu],
                        connector,
                        connectors: links.connectors_of(ecu),
                        direction,
                        variants: needed.and(variants),
                    });
                }
            }
        }
        needs
    }

    /// The path of a new port, which is made unless that was done for another twin.
    fn new_port(&mut self, need: &Need) -> String {
        let (job, triggering) = (self.job, self.triggering);
        let purpose = Purpose {
            part: self.part.id,
            triggering: self.path.clone(),
            connector: need.connector,
            direction: need.direction,
        };
        if let Some(path) = self.output.ports.added(&purpose) {
            return path.to_owned();
        }

        let known = known_names(triggering, need).next();
        let wish = known.map_or(&triggering.port_name, |port| &port.name);
        let name = self.output.ports.name(&mut self.output.draft, job, &purpose, wish);
        self.add_port_elements(need, &name, &self.variants_of_new_port(need), &[]);
        let path = format!("{}/{name}", job.model.index.text(need.connector));
        self.output.ports.add(purpose, path.clone());

        if let Some(pdu) = triggering.group_member
            && (!triggering.keeps_groups || is_noted(triggering, need))
        {
            let owner = Owner {
                part: self.part.id,
                ecu: need.ecu,
                direction: need.direction,
            };
            let output = &mut *self.output;
            output
                .groups
                .join(&mut output.draft, &mut output.systems, job, owner, pdu);
        }
        path
    }

    /// A new port is in each twin of its connector that has the triggering. It has no condition of its own, unless a
    /// released variant without the triggering would gain it. Then it has those of the triggering.
    fn variants_of_new_port(&self, need: &Need) -> VariantSet {
        let triggered = &self.triggering.variants;
        let holders = self.part.elements(need.connector);
        let contexts = holders.into_iter().map(|holder| self.job.model.live(holder));
        let context = VariantSet::union(contexts.filter(|context| context.intersects(triggered)));
        if context.and(&self.job.plan.released).is_subset(triggered) {
            context
        } else {
            context.and(triggered)
        }
    }

    /// Gives these variants the port, in whichever twins of the connector they have.
    fn add_port_elements(&mut self, need: &Need, name: &str, variants: &VariantSet, namesakes: &[El]) {
        let (model, triggering) = (self.job.model, self.triggering);
        let note = elements::notes(is_noted(triggering, need).then(|| elements::note(triggering.port_note, "true")));
        let port = named(triggering.port_tags.element, name)
            .with(note)
            .with(need.direction.element());

        let draft = &mut self.output.draft;
        for share in lists::share_out(model, &self.part.holders(need.connector, PORT_LIST), variants) {
            for twin in lists::twins(draft, &share.variants, model.live(share.holder), namesakes) {
                draft.append(share.holder, PORT_LIST, port.clone().with(twin.point));
            }
        }
    }
}

fn is_noted(triggering: &Triggering, need: &Need) -> bool {
    need.direction == Direction::In && triggering.noted_receivers.contains(&need.node)
}

/// The names that ports for this need have had.
fn known_names<'t>(triggering: &Triggering<'t, '_>, need: &Need) -> impl Iterator<Item = &'t PortName> {
    let is_sending = need.direction == Direction::Out;
    let names = triggering.port_names.iter();
    names.filter(move |port| port.ecu == need.node && port.is_sending == is_sending)
}
