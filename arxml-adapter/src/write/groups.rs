//! PDU groups. Com starts only the PDUs that are in one, so each new PDU port needs an entry.

use rustc_hash::FxHashSet;
use varislot_xml_edit::Element;

use super::{Job, Writer, elements, named, reference};
use crate::index::{El, PathId};

const GROUP: &str = "I-SIGNAL-I-PDU-GROUP";

pub enum Group<'a> {
    Existing(El<'a>),
    New {
        path: String,
        ecu: El<'a>,
        entries: Vec<Element>,
    },
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn join_group(&mut self, part: usize, job: Job<'_, 'a>, ecu: usize, is_sender: bool, pdu: &str) {
        let key = (part, job.links.ecus[ecu], is_sender);
        let Some(mut group) = self
            .groups
            .remove(&key)
            .or_else(|| self.find_group(part, job, ecu, is_sender))
        else {
            return;
        };
        // Where the PDU has no triggering its entry does no harm, and without a condition it also serves later variants.
        let entry = reference("I-SIGNAL-I-PDU-REF", "I-SIGNAL-I-PDU", pdu).inside(&["I-SIGNAL-I-PDU-REF-CONDITIONAL"]);
        match &mut group {
            Group::Existing(el)
                if el
                    .node
                    .find_all("I-SIGNAL-I-PDUS/*/*")
                    .iter()
                    .any(|known| known.text() == pdu) => {}
            Group::Existing(el) => self.append(*el, "I-SIGNAL-I-PDUS", entry),
            Group::New { entries, .. } => entries.push(entry),
        }
        self.groups.insert(key, group);
    }

    /// The ECU's group for the direction that has the most PDUs of this cluster. If none has any, a new one.
    fn find_group(&mut self, part: usize, job: Job<'_, 'a>, ecu: usize, is_sender: bool) -> Option<Group<'a>> {
        let (project, ecu) = (self.project, job.links.ecus[ecu]);
        let targets = |path: PathId, steps: &str| {
            project
                .below(path, steps)
                .into_iter()
                .filter_map(|el| project.index.resolve(el).ok())
                .collect::<Vec<_>>()
        };
        let (mut open, mut groups) = (targets(ecu, "ASSOCIATED-COM-I-PDU-GROUP-REFS/*"), Vec::new());
        while let Some(group) = open.pop() {
            if !groups.contains(&group) {
                groups.push(group);
                open.extend(targets(group, "CONTAINED-I-SIGNAL-I-PDU-GROUP-REFS/*"));
            }
        }
        let ours: FxHashSet<PathId> = job.links.pdus.iter().copied().collect();
        let direction = if is_sender { "OUT" } else { "IN" };
        let scored = groups.iter().filter_map(|&group| {
            let el = self
                .holder(part, group, "I-SIGNAL-I-PDUS")
                .filter(|el| el.has_text("COMMUNICATION-DIRECTION", direction))?;
            let members = targets(group, "I-SIGNAL-I-PDUS/*/I-SIGNAL-I-PDU-REF");
            let own = members.iter().filter(|member| ours.contains(member)).count();
            (own > 0 || members.is_empty()).then_some((own, el))
        });
        if let Some((_, el)) = scored.max_by_key(|(own, _)| *own) {
            return Some(Group::Existing(el));
        }
        let ecu_element = self.holder(part, ecu, "ASSOCIATED-COM-I-PDU-GROUP-REFS")?;
        let package = self.package_of(project.index.of_kind(GROUP).iter().copied(), "PduGroups");
        let wish = format!(
            "{}_{}_{}",
            project.index.name(ecu),
            job.before.cluster.label.name,
            if is_sender { "Tx" } else { "Rx" }
        );
        let path = format!("{package}/{}", self.unique(self.parts[part].scope, &package, &wish));
        self.enlist(part, job, GROUP, &path, &varislot_core::VariantSet::EMPTY);
        Some(Group::New {
            path,
            ecu: ecu_element,
            entries: Vec::new(),
        })
    }

    pub(super) fn write_new_groups(&mut self) {
        let mut groups: Vec<_> = std::mem::take(&mut self.groups).into_iter().collect();
        groups.sort_by_key(|(key, _)| *key);
        for ((part, _, is_sender), group) in groups {
            let Group::New { path, ecu, entries } = group else {
                continue;
            };
            let (package, name) = path.rsplit_once('/').unwrap_or_default();
            self.add_to_package(
                part,
                package,
                ecu,
                named(GROUP, name)
                    .with(elements::direction(is_sender))
                    .with(Element::list("I-SIGNAL-I-PDUS", entries)),
            );
            self.append(
                ecu,
                "ASSOCIATED-COM-I-PDU-GROUP-REFS",
                reference("ASSOCIATED-COM-I-PDU-GROUP-REF", GROUP, &path),
            );
        }
    }
}
