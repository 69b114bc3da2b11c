//! What frame triggerings and PDU triggerings have in common: ports, references to other triggerings, and twins.

use varislot_core::{Channel, PerVariant, PortName, VariantSet};
use varislot_xml_edit::Element;

use super::draft::Draft;
use super::groups::{self, Owner};
use super::job::Job;
use super::lists::{self, Change, Twin, Wanted};
use super::output::Output;
use super::parts::Part;
use super::ports::{Need, PORT_LIST, Purpose};
use crate::elements::{self, Direction, named, reference};
use crate::index::{El, PathId};

/// The element names around one kind of triggering.
pub struct Tags {
    pub element: &'static str,
    /// The list of them in a channel, and of references to them in another triggering.
    pub list: &'static str,
    pub conditional: &'static str,
    pub reference: &'static str,
}

impl Tags {
    pub const SIGNAL: Self = Self {
        element: "I-SIGNAL-TRIGGERING",
        list: "I-SIGNAL-TRIGGERINGS",
        conditional: "I-SIGNAL-TRIGGERING-REF-CONDITIONAL",
        reference: "I-SIGNAL-TRIGGERING-REF",
    };
    const PDU: Self = Self {
        element: "PDU-TRIGGERING",
        list: "PDU-TRIGGERINGS",
        conditional: "PDU-TRIGGERING-REF-CONDITIONAL",
        reference: "PDU-TRIGGERING-REF",
    };
    const PDU_IN_FIRST_RELEASE: Self = Self {
        element: "I-PDU-TRIGGERING",
        list: "I-PDU-TRIGGERINGS",
        conditional: "I-PDU-TRIGGERING-REF-CONDITIONAL",
        reference: "I-PDU-TRIGGERING-REF",
    };

    /// Those of PDU triggerings, which release 4.0.1 spells differently.
    pub fn pdu<'a>(job: Job<'a>, part: &Part<'a>) -> Self {
        if job.is_first_release(part) {
            Self::PDU_IN_FIRST_RELEASE
        } else {
            Self::PDU
        }
    }
}

/// The element names around one kind of port.
pub struct PortTags {
    pub element: &'static str,
    pub reference: &'static str,
    /// The list of references in a triggering.
    pub list: &'static str,
}

/// A triggering as it should be in one part.
pub struct Triggering<'t, 'a> {
    /// Its element name, and that of the channel's list for it.
    pub kind: &'static str,
    pub list: &'static str,
    pub channel: Channel,
    pub name: &'t str,
    pub variants: VariantSet,
    pub existing: Vec<El<'a>>,
    /// The reference to the frame or PDU.
    pub subject: Element,
    /// The children that follow the variation point.
    pub tail: Vec<Element>,

    pub port_tags: PortTags,
    /// The wish for the name of a new port.
    pub port_name: String,
    pub senders: &'t PerVariant<usize>,
    pub receivers: &'t PerVariant<usize>,
    /// The names that ports have had, in the files or in a baseline.
    pub port_names: &'t [PortName],
    /// The note that new ports of the `noted_receivers` get, which says why they are there.
    pub port_note: &'static str,
    pub noted_receivers: Vec<usize>,
    /// The ECUs whose ports it gives up.
    pub former_receivers: Vec<usize>,
    /// The path of the PDU that a new port brings into its ECU's PDU group.
    pub group_member: Option<&'t str>,

    pub inner_tags: Tags,
    /// The paths of the triggerings that it refers to.
    pub inner: PerVariant<String>,
    /// Whether a reference to a triggering that is not among `inner` should go.
    pub is_stale: &'t dyn Fn(PathId) -> bool,
}

/// The ECUs among `old` that are not among `new` in any variant of the part.
pub fn no_longer(old: &PerVariant<usize>, new: &PerVariant<usize>, part: &Part) -> Vec<usize> {
    old.values()
        .copied()
        .filter(|ecu| !new.of(ecu).intersects(&part.variants))
        .collect()
}

/// Returns the existing elements that stay.
pub fn write<'a>(
    output: &mut Output<'a>,
    job: Job<'a>,
    part: &Part<'a>,
    triggering: &Triggering<'_, 'a>,
) -> Vec<El<'a>> {
    let Some(channel) = job.links.channel(triggering.channel) else {
        return Vec::new();
    };
    let path = format!("{}/{}", job.model.index.text(channel), triggering.name);
    let mut writer = TriggeringWriter {
        output,
        job,
        part,
        triggering,
        path,
    };

    let mut covered = VariantSet::EMPTY;
    let mut staying = Vec::new();
    for &el in &triggering.existing {
        let variants = lists::restrict(&mut writer.output.draft, el, &triggering.variants, &part.variants);
        if !variants.is_empty() {
            writer.update(el, &variants);
            covered.add(&variants);
            staying.push(el);
        }
    }

    writer.add_twins(channel, covered);
    staying
}

/// An entry that refers to an inner triggering.
struct InnerEntry<'a> {
    target: PathId,
    el: El<'a>,
}

struct TriggeringWriter<'w, 'a> {
    output: &'w mut Output<'a>,
    job: Job<'a>,
    part: &'w Part<'a>,
    triggering: &'w Triggering<'w, 'a>,
    path: String,
}

impl<'a> TriggeringWriter<'_, 'a> {
    /// Gives an existing element, which these variants have, its inner triggerings and ports.
    fn update(&mut self, el: El<'a>, variants: &VariantSet) {
        let triggering = self.triggering;
        let present = self.inner_entries(el);
        let change = Change {
            wanted: self.wanted_inner(&present),
            unwanted: self.unwanted_inner(&present),
        };
        let relevant = variants.and(&triggering.variants);
        lists::sync(
            &mut self.output.draft,
            el,
            triggering.inner_tags.list,
            change,
            &relevant,
        );

        self.give_up_ports(el);
        let own_ports = self.ports_of(&[el]);
        for port in self.missing_port_references(variants, &own_ports) {
            self.output.draft.append(el, triggering.port_tags.list, port);
        }
    }

    fn give_up_ports(&mut self, el: El<'a>) {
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

    /// Adds elements for the variants that are not `covered`.
    fn add_twins(&mut self, channel: PathId, mut covered: VariantSet) {
        let model = self.job.model;
        let triggering = self.triggering;
        let namesakes: Vec<El> = match model.index.get(&self.path) {
            Some(path) => model.index.elements(path).collect(),
            None => Vec::new(),
        };

        // A channel that is itself split into twins needs the triggering in each.
        let mut holders = self.part.elements(channel);
        holders.sort_by_key(|holder| holder.node.child(triggering.list).is_none());
        for holder in holders {
            let context = model.live(holder);
            let missing = triggering.variants.and(context).minus(&covered);
            covered.add(&missing);

            let last_twin = triggering
                .existing
                .iter()
                .copied()
                .rfind(|el| el.parent().parent() == holder);
            let classes = self.classes_of_inherited_ports(&missing);
            for twin in lists::twins_by_class(&mut self.output.draft, &classes, context, &namesakes) {
                let element = self.new_element(twin);
                self.output
                    .draft
                    .add_beside(last_twin, holder, triggering.list, element);
            }
        }
    }

    /// A reference to a port has no condition, so variants that differ in a baseline's ports need twins of their own.
    fn classes_of_inherited_ports(&self, variants: &VariantSet) -> Vec<VariantSet> {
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

    fn new_element(&mut self, twin: Twin) -> Element {
        let triggering = self.triggering;
        let ports = self.missing_port_references(&twin.variants, &[]);
        let inner = self.wanted_inner(&[]);
        let inner = lists::new_list(
            &mut self.output.draft,
            triggering.inner_tags.list,
            inner,
            &twin.variants,
        );

        named(triggering.kind, triggering.name)
            .with(Element::list(triggering.port_tags.list, ports))
            .with(triggering.subject.clone())
            .with(inner)
            .with(twin.point)
            .with_all(triggering.tail.iter().cloned())
    }

    fn inner_entries(&self, el: El<'a>) -> Vec<InnerEntry<'a>> {
        let tags = &self.triggering.inner_tags;
        let mut entries = Vec::new();
        for reference in el.find_all(&format!("{}/*/{}", tags.list, tags.reference)) {
            if let Ok(target) = self.job.model.index.resolve(reference) {
                entries.push(InnerEntry {
                    target,
                    el: reference.parent(),
                });
            }
        }
        entries
    }

    fn wanted_inner(&self, present: &[InnerEntry<'a>]) -> Vec<Wanted<'a>> {
        let index = &self.job.model.index;
        let tags = &self.triggering.inner_tags;
        let mut wanted = Vec::new();
        for (path, variants) in self.triggering.inner.iter() {
            let existing = present.iter().filter(|entry| index.text(entry.target) == path);
            wanted.push(Wanted {
                variants: variants.clone(),
                element: reference(tags.reference, tags.element, path).inside(&[tags.conditional]),
                existing: existing.map(|entry| entry.el).collect(),
            });
        }
        wanted
    }

    fn unwanted_inner(&self, present: &[InnerEntry<'a>]) -> Vec<El<'a>> {
        let mut unwanted = Vec::new();
        for entry in present {
            let path = self.job.model.index.text(entry.target);
            let is_wanted = self.triggering.inner.values().any(|inner| inner == path);
            if !is_wanted && (self.triggering.is_stale)(entry.target) {
                unwanted.push(entry.el);
            }
        }
        unwanted
    }

    fn ports_of(&self, elements: &[El<'a>]) -> Vec<PathId> {
        let steps = format!("{}/*", self.triggering.port_tags.list);
        self.job
            .model
            .index
            .targets(elements.iter().flat_map(|el| el.find_all(&steps)))
    }

    /// References to the ports that an element in these variants needs besides its `own`.
    fn missing_port_references(&mut self, variants: &VariantSet, own: &[PathId]) -> Vec<Element> {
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
            let path = match fitting.or_else(|| self.widen_own_port(holder, &need, &of_twins)) {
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

    /// Gives one of varislot's own among the `ports` twins for the variants that lack it, so that it keeps its name.
    fn widen_own_port(&mut self, holder: El<'a>, need: &Need, ports: &[PathId]) -> Option<PathId> {
        let model = self.job.model;
        let is_sending = need.direction == Direction::Out;
        let mut names = self.triggering.port_names.iter();
        let known = names.find(|port| port.is_own && port.ecu == need.node && port.is_sending == is_sending)?;
        let is_known =
            |port: &PathId| model.index.parent(*port) == need.connector && model.index.name(*port) == known.name;
        let port = ports.iter().copied().find(is_known)?;

        let namesakes: Vec<El> = model.index.elements(port).collect();
        let missing = need.variants.minus(&model.live_path(port));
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
