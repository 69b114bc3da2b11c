//! The timing of a signal PDU, and timing extensions for what has no timing of its own.

use std::collections::BTreeSet;

use varislot_core::description::Transmission;
use varislot_core::{Channel, Cluster, Signal, reach};
use varislot_xml_edit::Element;

use super::document::SYSTEM_PATH;
use crate::elements::{named, reference};

const CYCLE_START: &str = "TD-EVENT-FR-CLUSTER-CYCLE-START";
const SIGNAL_EVENT: &str = "TD-EVENT-I-SIGNAL";

/// The I-PDU-TIMING-SPECIFICATIONS.
pub fn of_signal_pdu(period_ns: Option<u64>, transmission: Transmission) -> Option<Element> {
    let seconds = |name: &'static str, ns: u64| Element::text(name, ns as f64 / 1e9);
    let offset = transmission
        .offset_ns
        .map(|ns| seconds("VALUE", ns).inside(&["TIME-OFFSET"]));
    let period = period_ns.map(|ns| seconds("VALUE", ns).inside(&["TIME-PERIOD"]));
    let cyclic = Element::list("CYCLIC-TIMING", offset.into_iter().chain(period));
    let event = Element::text("NUMBER-OF-REPETITIONS", 0).inside(&["EVENT-CONTROLLED-TIMING"]);
    let event = Some(event).filter(|_| transmission.on_event);

    let mode = Element::list("TRANSMISSION-MODE-TRUE-TIMING", cyclic.into_iter().chain(event))?;
    let timing = Element::new("I-PDU-TIMING")
        .with(transmission.minimum_delay_ns.map(|ns| seconds("MINIMUM-DELAY", ns)))
        .with(mode.inside(&["TRANSMISSION-MODE-DECLARATION"]));
    Some(timing.inside(&["I-PDU-TIMING-SPECIFICATIONS"]))
}

/// The content of a SYSTEM-TIMING.
#[derive(Default)]
pub struct Extensions {
    events: Vec<Element>,
    constraints: Vec<Element>,
    /// Those that have an event for the start of their first cycle.
    repetitions: BTreeSet<u32>,
}

impl Extensions {
    /// `pdu` is an I-PDU-REF.
    pub fn add_pdu_period(&mut self, name: &str, pdu: Element, period_ns: u64) {
        let event = named("TD-EVENT-I-PDU", &format!("{name}_Sent"))
            .with(pdu)
            .with(Element::text("TD-EVENT-TYPE", "I-PDU-SENT-TO-IF"));
        self.add_period(name, event.name, period_ns);
        self.events.push(event);
    }

    /// The period, release date and deadline of a signal whose name is a legal one.
    pub fn add_signal(&mut self, signal: &Signal, cluster: &Cluster) {
        let (name, timing) = (&signal.label.name, signal.timing);
        let Some(period_ns) = timing.period_ns else {
            return;
        };
        self.add_signal_event(signal, cluster, "Sent", "I-SIGNAL-SENT-TO-COM");
        self.add_period(name, SIGNAL_EVENT, period_ns);

        let repetition = cluster.repetition(period_ns).map_or(1, |repetition| repetition.get());
        if let Some(release) = timing.release_ns.filter(|release| *release > 0) {
            let limit = self.offset(&format!("{name}_Release"), &format!("{name}_Sent"), repetition, cluster);
            self.constraints.push(limit.with(time("MAXIMUM", release)));
        }
        if let Some(deadline) = timing.deadline_ns.filter(|deadline| *deadline != period_ns) {
            self.add_signal_event(signal, cluster, "Available", "I-SIGNAL-AVAILABLE-FOR-RTE");
            let limit = self.offset(
                &format!("{name}_Deadline"),
                &format!("{name}_Available"),
                repetition,
                cluster,
            );
            self.constraints.push(limit.with(time("MAXIMUM", deadline)));
        }
    }

    fn add_period(&mut self, name: &str, event_kind: &str, period_ns: u64) {
        let constraint = named("PERIODIC-EVENT-TRIGGERING", &format!("{name}_Period"))
            .with(reference("EVENT-REF", event_kind, &event_path(&format!("{name}_Sent"))))
            .with(time("PERIOD", period_ns));
        self.constraints.push(constraint);
    }

    fn add_signal_event(&mut self, signal: &Signal, cluster: &Cluster, suffix: &str, kind: &str) {
        let name = &signal.label.name;
        let channel = reach(&signal.routes).channels().iter().next().unwrap_or(Channel::A);
        let channel = format!("/Topology/{}/{channel}", cluster.label.name);
        let event = named(SIGNAL_EVENT, &format!("{name}_{suffix}"))
            .with(reference("I-SIGNAL-REF", "I-SIGNAL", &format!("/Signals/{name}")))
            .with(reference("PHYSICAL-CHANNEL-REF", "FLEXRAY-PHYSICAL-CHANNEL", &channel))
            .with(Element::text("TD-EVENT-TYPE", kind));
        self.events.push(event);
    }

    /// A constraint from the start of a repetition's first cycle to an event, still without its maximum.
    fn offset(&mut self, name: &str, event: &str, repetition: u32, cluster: &Cluster) -> Element {
        let start = format!("Every{repetition}");
        if self.repetitions.insert(repetition) {
            let path = format!("/Topology/{}", cluster.label.name);
            let event = named(CYCLE_START, &start)
                .with(Element::text("CYCLE-REPETITION", repetition))
                .with(reference("FR-CLUSTER-REF", "FLEXRAY-CLUSTER", &path));
            self.events.push(event);
        }
        named("OFFSET-TIMING-CONSTRAINT", name)
            .with(reference("SOURCE-REF", CYCLE_START, &event_path(&start)))
            .with(reference("TARGET-REF", SIGNAL_EVENT, &event_path(event)))
            .with(time("MINIMUM", 0))
    }

    /// `None` if there is nothing to say.
    pub fn finish(self) -> Option<Element> {
        let timing = named("SYSTEM-TIMING", "Timing")
            .with(Element::list("TIMING-DESCRIPTIONS", self.events)?)
            .with(Element::list("TIMING-REQUIREMENTS", self.constraints))
            .with(reference("SYSTEM-REF", "SYSTEM", SYSTEM_PATH));
        Some(timing)
    }
}

fn event_path(name: &str) -> String {
    format!("/Timing/Timing/{name}")
}

/// In microseconds.
fn time(name: &'static str, ns: u64) -> Element {
    Element::new(name)
        .with(Element::text("CSE-CODE", 0))
        .with(Element::text("CSE-CODE-FACTOR", ns / 1000))
}
