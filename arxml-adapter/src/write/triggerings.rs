//! What frame triggerings and PDU triggerings have in common: ports, references to other triggerings, and twins.

use varislot_core::{Channel, PerVariant, VariantSet};
use varislot_xml_edit::Element;

use super::lists::Wanted;
use super::{Job, Writer, elements, reference};
use crate::index::{El, PathId};

/// A triggering as it should be in one part.
pub struct Triggering<'t, 'a> {
    pub channel: Channel,
    pub name: String,
    pub variants: VariantSet,
    /// The variants in which it is or was, and so may be changed.
    pub relevant: VariantSet,
    pub existing: Vec<El<'a>>,
    /// The channel's list for it.
    pub list: &'static str,
    /// The port element, its reference and the list of those.
    pub port_names: [&'static str; 3],
    pub port_name: String,
    pub senders: &'t PerVariant<usize>,
    pub receivers: &'t PerVariant<usize>,
    /// For the triggerings that it refers to: their list, conditional, reference and element.
    pub inner_names: [&'static str; 4],
    pub inner: Vec<(String, VariantSet)>,
    /// Whether a reference that is not among `inner` should go.
    pub is_stale: &'t dyn Fn(PathId) -> bool,
    /// Makes a new element from its name, port list, inner list and variation point.
    pub make: &'t dyn Fn(&str, [Option<Element>; 3]) -> Element,
    /// The path of the PDU, for a PDU triggering.
    pub pdu: Option<&'t str>,
}

impl<'a> Writer<'_, 'a> {
    /// Returns the existing elements that stay.
    pub(super) fn write_triggering(
        &mut self,
        part: usize,
        job: Job<'_, 'a>,
        triggering: &Triggering<'_, 'a>,
    ) -> Vec<El<'a>> {
        let project = self.project;
        let Some(channel) = job.links.channels[triggering.channel.index()] else {
            return Vec::new();
        };
        let path = format!("{}/{}", project.index.text(channel), triggering.name);
        let [list, conditional, inner_reference, inner_kind] = triggering.inner_names;
        let inner = |existing: &[(PathId, El<'a>)]| -> Vec<Wanted<'a>> {
            let entry = |(target, variants): &(String, VariantSet)| Wanted {
                variants: variants.clone(),
                element: reference(inner_reference, inner_kind, target).inside(&[conditional]),
                existing: existing
                    .iter()
                    .filter(|(path, _)| project.index.text(*path) == target)
                    .map(|(_, el)| *el)
                    .collect(),
            };
            triggering.inner.iter().map(entry).collect()
        };
        let (mut covered, mut staying) = (VariantSet::EMPTY, Vec::new());
        for &el in &triggering.existing {
            let variants = self.restrict(el, &triggering.variants, &triggering.relevant);
            if variants.is_empty() {
                continue;
            }
            let references = el.find_all(&format!("{list}/*/{inner_reference}"));
            let present: Vec<(PathId, El)> = references
                .into_iter()
                .filter_map(|el| Some((project.index.resolve(el).ok()?, el.parent())))
                .collect();
            let is_unwanted = |path: PathId| {
                (triggering.is_stale)(path)
                    && !triggering
                        .inner
                        .iter()
                        .any(|(target, _)| target == project.index.text(path))
            };
            let unwanted: Vec<El> = present
                .iter()
                .filter(|(path, _)| is_unwanted(*path))
                .map(|(_, el)| *el)
                .collect();
            self.sync(
                el,
                list,
                inner(&present),
                &unwanted,
                &variants.and(&triggering.variants),
            );
            for port in self.port_references(part, job, triggering, &path, &variants, Some(el)) {
                self.append(el, triggering.port_names[2], port);
            }
            covered.add(&variants);
            staying.push(el);
        }
        let twins: Vec<El> = project
            .index
            .get(&path)
            .map(|path| project.index.elements(path).collect())
            .unwrap_or_default();
        // A channel that is itself split into twins needs the triggering in each.
        let mut holders = self.in_part(part, channel);
        holders.sort_by_key(|holder| holder.node.child(triggering.list).is_none());
        for holder in holders {
            let context = project.live(holder);
            let missing = triggering.variants.and(context).minus(&covered);
            covered.add(&missing);
            for (variants, point) in self.twins(&missing, context, &twins) {
                let ports = Element::list(
                    triggering.port_names[2],
                    self.port_references(part, job, triggering, &path, &variants, None),
                );
                let inner = Element::list(list, self.entries(inner(&[]), &variants));
                let element = (triggering.make)(&triggering.name, [ports, inner, point]);
                match triggering.existing.iter().rfind(|el| el.parent().parent() == holder) {
                    Some(last) => self.editors[last.file].insert_after(last.node, element),
                    None => self.append(holder, triggering.list, element),
                }
            }
        }
        staying
    }

    /// References to the ports that a triggering element in these variants lacks. Ports are made as needed.
    fn port_references(
        &mut self,
        part: usize,
        job: Job<'_, 'a>,
        triggering: &Triggering<'_, 'a>,
        path: &str,
        variants: &VariantSet,
        el: Option<El<'a>>,
    ) -> Vec<Element> {
        let (project, [kind, name, list]) = (self.project, triggering.port_names);
        let ports_of = |el: El<'a>| {
            el.find_all(&format!("{list}/*"))
                .into_iter()
                .filter_map(|port| project.index.resolve(port).ok())
        };
        let (own, of_twins): (Vec<PathId>, Vec<PathId>) = (
            el.into_iter().flat_map(ports_of).collect(),
            triggering.existing.iter().copied().flat_map(ports_of).collect(),
        );
        let ends = triggering
            .senders
            .iter()
            .map(|end| (end, true))
            .chain(triggering.receivers.iter().map(|end| (end, false)));
        let mut references = Vec::new();
        for ((&ecu, needed), is_sender) in ends.filter(|((_, needed), _)| needed.intersects(variants)) {
            let Some(&connector) = job.links.connectors.get(&(ecu, triggering.channel)) else {
                continue;
            };
            let serves = |port: &&PathId| {
                let direction = if is_sender { "OUT" } else { "IN" };
                let fitting = project
                    .instances(**port)
                    .filter(|el| el.has_text("COMMUNICATION-DIRECTION", direction));
                project.index.parent(project.index.parent(**port)) == job.links.ecus[ecu]
                    && needed
                        .and(variants)
                        .is_subset(&VariantSet::union(fitting.map(|el| project.live(el))))
            };
            let Some(holder) = self
                .holder(part, connector, "ECU-COMM-PORT-INSTANCES")
                .filter(|_| own.iter().find(serves).is_none())
            else {
                continue;
            };
            let key = (part, format!("{path} {is_sender}"), connector);
            let inherited = of_twins.iter().find(serves);
            self.reused_ports.extend(inherited.map(|&port| (part, port)));
            let port = inherited
                .map(|&port| project.index.text(port).to_owned())
                .or_else(|| self.ports.get(&key).cloned());
            let port = port.unwrap_or_else(|| {
                let port = self.port_name(part, connector, &key.1, &triggering.port_name);
                self.append(
                    holder,
                    "ECU-COMM-PORT-INSTANCES",
                    elements::port(kind, &port, is_sender),
                );
                triggering
                    .pdu
                    .into_iter()
                    .for_each(|pdu| self.join_group(part, job, ecu, is_sender, pdu));
                self.ports
                    .entry(key)
                    .or_insert(format!("{}/{port}", project.index.text(connector)))
                    .clone()
            });
            references.push(reference(name, kind, &port));
        }
        references
    }

    /// Parts that have the same ECU give its port the same name.
    fn port_name(&mut self, part: usize, connector: PathId, triggering: &str, wish: &str) -> String {
        let scope = self.parts[part].scope;
        let mut others = (0..self.parts.len()).filter(|&other| self.parts[other].scope == scope);
        let known = others.find_map(|other| {
            Some(
                self.ports
                    .get(&(other, triggering.to_owned(), connector))?
                    .rsplit('/')
                    .next()?
                    .to_owned(),
            )
        });
        known.unwrap_or_else(|| self.unique(scope, self.project.index.text(connector), wish))
    }

    /// Removes the ports that only removed triggerings referred to. `references` are all references to such ports.
    pub(super) fn remove_unused_ports(&mut self, references: &[El<'a>]) {
        let index = &self.project.index;
        let resolved: Vec<(PathId, El)> = references
            .iter()
            .filter_map(|&el| Some((index.resolve(el).ok()?, el)))
            .collect();
        let (gone, staying): (Vec<_>, Vec<_>) = resolved
            .into_iter()
            .partition(|(_, el)| self.removed.contains(&el.parent().parent().key()));
        for (part, files) in self.parts.iter().map(|part| &part.files).enumerate() {
            let in_use: rustc_hash::FxHashSet<PathId> = staying
                .iter()
                .filter(|(_, el)| files.contains(&el.file))
                .map(|(port, _)| *port)
                .collect();
            for &(port, _) in gone
                .iter()
                .filter(|(port, el)| files.contains(&el.file) && !in_use.contains(port))
            {
                if !self.reused_ports.contains(&(part, port)) {
                    self.in_part(part, port).into_iter().for_each(|el| self.remove(el));
                }
            }
        }
    }
}
