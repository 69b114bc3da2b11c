//! What frame triggerings and PDU triggerings have in common: ports, references to other triggerings, and twins.

mod port_references;

use varislot_core::{Channel, PerVariant, PortName, VariantSet};
use varislot_xml_edit::Element;

use super::job::Job;
use super::lists::{self, Change, Share, Twin, Wanted};
use super::output::Output;
use crate::elements::{named, reference};
use crate::index::{El, PathId};
use crate::parts::Part;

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
    /// Whether that holds only for the `noted_receivers`. The other ECUs have the PDU already, and start it as they did.
    pub keeps_groups: bool,
    /// The ECUs that go on receiving that PDU on some channel, and so keep it in their groups.
    pub staying_ecus: Vec<PathId>,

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
        writer.give_up_ports(el);
        let variants = lists::restrict(&mut writer.output.draft, el, &triggering.variants, &part.variants);
        if !variants.is_empty() {
            writer.update(el, &variants);
            covered.add(&variants);
            staying.push(el);
        }
    }

    writer.add_twins(channel, &covered);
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
            &[el],
            triggering.inner_tags.list,
            change,
            &relevant,
        );

        let own_ports = self.ports_of(&[el]);
        for port in self.missing_port_references(variants, &own_ports) {
            self.output.draft.append(el, triggering.port_tags.list, port);
        }
    }

    /// Adds elements for the variants that are not `covered`.
    fn add_twins(&mut self, channel: PathId, covered: &VariantSet) {
        let model = self.job.model;
        let triggering = self.triggering;
        let namesakes: Vec<El> = match model.index.get(&self.path) {
            Some(path) => model.index.elements(path).collect(),
            None => Vec::new(),
        };

        // A channel that is itself split into twins needs the triggering in each.
        let holders = self.part.holders(channel, triggering.list);
        for Share { holder, variants } in lists::share_out(model, &holders, &triggering.variants.minus(covered)) {
            let context = model.live(holder);
            let last_twin = triggering
                .existing
                .iter()
                .copied()
                .rfind(|el| el.parent().parent() == holder);
            let classes = self.classes_by_ports(&variants);
            for twin in lists::twins_by_class(&mut self.output.draft, &classes, context, &namesakes) {
                let element = self.new_element(twin);
                self.output
                    .draft
                    .add_beside(last_twin, holder, triggering.list, element);
            }
        }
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
}
