//! Periods, release dates and deadlines from the timing extensions.

use varislot_core::Timing;
use varislot_xml_edit::number;

use super::Reader;
use crate::index::{El, PathId};

/// The nanoseconds of CSE codes 0 to 9.
const CSE_NS: [u64; 10] = [
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
    1_000_000_000,
    10_000_000_000,
    60_000_000_000,
    3_600_000_000_000,
];

/// The sending or the reception of a signal or PDU of the network.
#[derive(Clone, Copy, PartialEq)]
struct Event {
    subject: PathId,
    is_sending: bool,
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn read_timing_extensions(&mut self, cluster: PathId) {
        let project = self.project;
        let constraints = |kind: &str| {
            project
                .index
                .of_kind(kind)
                .iter()
                .flat_map(|&path| project.index.elements(path))
                .collect::<Vec<El>>()
        };
        for constraint in constraints("PERIODIC-EVENT-TRIGGERING") {
            if let Some(event) = self.event(constraint, "EVENT-REF") {
                let period_ns = self.time(constraint, "PERIOD").filter(|period| *period > 0);
                self.tighten(event, |_| Timing {
                    period_ns,
                    ..Timing::default()
                });
            }
        }
        for constraint in constraints("OFFSET-TIMING-CONSTRAINT") {
            let source = project
                .optional_target(constraint, "SOURCE-REF")
                .and_then(|path| project.index.elements(path).next());
            let is_ours = |source: &El| {
                project
                    .optional_target(*source, "FR-CLUSTER-REF")
                    .is_none_or(|path| path == cluster)
            };
            let from_cycle_start = source
                .filter(is_ours)
                .is_some_and(|source| source.node.is("TD-EVENT-FR-CLUSTER-CYCLE-START"));
            if let Some(event) = self.event(constraint, "TARGET-REF").filter(|_| from_cycle_start) {
                let limit = self.time(constraint, "MAXIMUM");
                let (release_ns, deadline_ns) = if event.is_sending { (limit, None) } else { (None, limit) };
                self.tighten(event, |_| Timing {
                    period_ns: None,
                    release_ns,
                    deadline_ns,
                });
            }
        }
        // These count from the release date, so they come last.
        for constraint in [constraints("LATENCY-TIMING-CONSTRAINT"), constraints("AGE-CONSTRAINT")].concat() {
            let chain = project
                .optional_target(constraint, "SCOPE-REF")
                .and_then(|path| project.index.elements(path).next());
            let ends = chain.and_then(|chain| self.event(chain, "STIMULUS-REF").zip(self.event(chain, "RESPONSE-REF")));
            let response = ends
                .filter(|(from, to)| from.is_sending && from.subject == to.subject)
                .map(|(_, to)| to);
            if let Some(event) = response
                .or_else(|| self.event(constraint, "SCOPE-REF"))
                .filter(|event| !event.is_sending)
            {
                let limit = self.time(constraint, "MAXIMUM");
                self.tighten(event, |known| Timing {
                    deadline_ns: limit.map(|limit| limit + known.release_ns.unwrap_or(0)),
                    ..Timing::default()
                });
            }
        }
    }

    fn event(&self, owner: El<'a>, reference: &str) -> Option<Event> {
        let project = self.project;
        let el = project
            .index
            .elements(project.optional_target(owner, reference)?)
            .next()?;
        let subject = match el.node.name() {
            "TD-EVENT-I-SIGNAL" => project.optional_target(el, "I-SIGNAL-REF"),
            "TD-EVENT-I-PDU" => project.optional_target(el, "I-PDU-REF"),
            _ => None,
        };
        let channel = project.optional_target(el, "PHYSICAL-CHANNEL-REF");
        let is_ours = channel.is_none() || self.links.channels.contains(&channel);
        let subject =
            subject.filter(|subject| is_ours && self.ids.contains_key(subject) && !project.live(owner).is_empty())?;
        Some(Event {
            subject,
            is_sending: el
                .node
                .child("TD-EVENT-TYPE")
                .is_none_or(|kind| kind.text().contains("-SENT-")),
        })
    }

    fn time(&self, constraint: El<'a>, name: &str) -> Option<u64> {
        let (project, time) = (self.project, constraint.find(name)?);
        let unit = |text: &str| CSE_NS.get(usize::try_from(number::integer(text)?).ok()?).copied();
        let unit = project.parse(project.required(time, "CSE-CODE")?, "a time unit (0 to 9)", unit)?;
        project.parse(project.required(time, "CSE-CODE-FACTOR")?, "a time", |text| {
            number::nanoseconds(text, unit)
        })
    }

    fn tighten(&mut self, event: Event, limit: impl Fn(&Timing) -> Timing) {
        let id = self.ids[&event.subject];
        let timing = match self.known_signal(event.subject) {
            Some(signal) => &mut self.network.signals[signal].timing,
            None if self.links.pdus.get(id) == Some(&event.subject) => &mut self.network.pdus[id].timing,
            None => return,
        };
        timing.tighten(&limit(timing));
    }
}
