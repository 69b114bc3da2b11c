//! The ports that a triggering refers to: those it gives up, takes over from its twins, or needs anew.

use super::{Triggering, TriggeringWriter};
use varislot_core::VariantSet;
use varislot_xml_edit::Element;

use crate::elements::{self, Direction, named, reference};
use crate::index::{El, PathId};
use crate::write::draft::Draft;
use crate::write::groups::{self, Owner};
use crate::write::job::Job;
use crate::write::lists::{self};
use crate::write::output::Output;
use crate::write::ports::{Need, PORT_LIST, Purpose};

impl<'a> TriggeringWriter<'_, 'a> {
    pub(super) fn give_up_ports(&mut self, el: El<'a>) {
        let Job { model, links, .. } = self.job;
        let triggering = self.triggering;
        for reference in el.find_all(&format!("{}/*", triggering.port_tags.list)) {
            let Ok(port) = model.index.resolve(reference) else {
                continue;
            };
            let is_former = |node| triggering.former_receivers.contains(node);
            let is_input = model
                .instances(port)
                .all(|el| el.has_text(Direction::ELEMENT, Direction::In.text()));
            if !is_input || !links.nodes.get(&model.index.parent(port)).is_some_and(is_former) {
                continue;
            }

            self.output.draft.remove(reference);
            if let Some(pdu) = triggering.group_member {
                let owner = Owner {
                    part: self.part.id,
                    ecu: model.index.ecu_of_port(port),
                    direction: Direction::In,
                };
                groups::leave(&mut self.output.draft, self.job, owner, pdu);
            }
        }
    }

    /// A reference to a port has no condition, so variants that differ in a baseline's ports need twins of their own.
    pub(super) fn classes_of_inherited_ports(&self, variants: &VariantSet) -> Vec<VariantSet> {
        let triggering = self.triggering;
        let mut classes = vec![variants.clone()];
        if !triggering.existing.is_empty() {
            return classes;
        }
        for port in triggering.port_names.iter().filter(|port| !port.is_sending) {
            let receiving = triggering.receivers.of(&port.ecu);
            let deaf = variants
                .minus(&receiving)
                .minus(&self.job.plan.network.ecus[port.ecu].absent);
            if receiving.intersects(variants) && !deaf.is_empty() {
                classes = classes
                    .iter()
                    .flat_map(|class| [class.minus(&deaf), class.and(&deaf)])
                    .collect();
                classes.retain(|class| !class.is_empty());
            }
        }
        classes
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
            let Some(holder) = self.part.holder(need.connector, PORT_LIST) else {
                continue;
            };
            if own.iter().any(|&port| need.is_met_by(model, port)) {
                continue;
            }
            let fitting = of_twins.iter().copied().find(|&port| need.is_met_by(model, port));
            let path = match self.widen_own_port(holder, &need, variants, &of_twins).or(fitting) {
                Some(port) if own.contains(&port) => continue,
                Some(port) => {
                    self.output.ports.reuse(self.part, port);
                    model.index.text(port).to_owned()
                }
                None => self.new_port(holder, &need),
            };
            references.push(reference(tags.reference, tags.element, &path));
        }
        references
    }

    /// Gives one of varislot's own among the `ports` twins for the referring `variants` that lack it, so that it keeps
    /// its name.
    fn widen_own_port(
        &mut self,
        holder: El<'a>,
        need: &Need,
        variants: &VariantSet,
        ports: &[PathId],
    ) -> Option<PathId> {
        let model = self.job.model;
        let is_sending = need.direction == Direction::Out;
        let mut names = self.triggering.port_names.iter();
        let known = names.find(|port| port.is_own && port.ecu == need.node && port.is_sending == is_sending)?;
        let is_known =
            |port: &PathId| model.index.parent(*port) == need.connector && model.index.name(*port) == known.name;
        let port = ports.iter().copied().find(is_known)?;

        let namesakes: Vec<El> = model.index.elements(port).collect();
        let missing = variants.and(model.live(holder)).minus(&model.live_path(port));
        if missing.is_empty() {
            return None;
        }
        let draft = &mut self.output.draft;
        for twin in lists::twins(draft, &missing, model.live(holder), &namesakes) {
            let element = bare_port(self.triggering, need, &known.name).with(twin.point);
            draft.append(holder, PORT_LIST, element);
        }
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
    fn new_port(&mut self, holder: El<'a>, need: &Need) -> String {
        let Output {
            draft,
            systems,
            groups,
            ports,
        } = &mut *self.output;
        let purpose = Purpose {
            part: self.part.id,
            triggering: self.path.clone(),
            connector: need.connector,
            direction: need.direction,
        };
        if let Some(path) = ports.added(&purpose) {
            return path.to_owned();
        }

        let is_sending = need.direction == Direction::Out;
        let mut known = self.triggering.port_names.iter();
        let known = known.find(|port| port.ecu == need.node && port.is_sending == is_sending);
        let wish = known.map_or(&self.triggering.port_name, |port| &port.name);
        let name = ports.name(draft, self.job, &purpose, wish);
        let elements = port_elements(draft, self.job, self.triggering, holder, need, &name);
        let path = ports.add(draft, holder, purpose, &name, elements);
        if let Some(pdu) = self.triggering.group_member {
            let owner = Owner {
                part: self.part.id,
                ecu: need.ecu,
                direction: need.direction,
            };
            groups.join(draft, systems, self.job, owner, pdu);
        }
        path
    }
}

fn bare_port(triggering: &Triggering, need: &Need, name: &str) -> Element {
    let is_noted = need.direction == Direction::In && triggering.noted_receivers.contains(&need.node);
    let note = elements::notes(is_noted.then(|| elements::note(triggering.port_note, "true")));
    named(triggering.port_tags.element, name)
        .with(note)
        .with(need.direction.element())
}

/// A port that no released variant needs has the conditions of its triggering, so that those variants do not gain it.
fn port_elements<'a>(
    draft: &mut Draft<'a>,
    job: Job<'a>,
    triggering: &Triggering,
    holder: El<'a>,
    need: &Need,
    name: &str,
) -> Vec<Element> {
    let port = bare_port(triggering, need, name);
    let context = job.model.live(holder);
    if context.and(&job.plan.released).is_subset(&triggering.variants) {
        return vec![port];
    }
    let twins = lists::twins(draft, &triggering.variants.and(context), context, &[]);
    twins.into_iter().map(|twin| port.clone().with(twin.point)).collect()
}
