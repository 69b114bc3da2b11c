//! Periods, release dates, deadlines and latencies from the timing extensions.

mod data_elements;
mod events;
mod times;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Channel, Cluster, Diagnostic, PerVariant, Severity, Timing, VariantSet, show_time};

use super::reader::Reader;
use crate::index::{El, PathId};
use data_elements::{OBSERVED, signals_by_data_element};
use events::{Event, Hop, event, hops, is_ambiguous, mentioned, mentioned_event, unlike_twins};
use times::time;

const FOLLOWED_CONSTRAINTS: [&str; 4] = [
    "PERIODIC-EVENT-TRIGGERING",
    "OFFSET-TIMING-CONSTRAINT",
    "LATENCY-TIMING-CONSTRAINT",
    "AGE-CONSTRAINT",
];

/// Constraints that can be about a PDU or signal, and that say nothing which a static schedule could follow.
const OTHER_CONSTRAINTS: [&str; 6] = [
    "SPORADIC-EVENT-TRIGGERING",
    "BURST-PATTERN-EVENT-TRIGGERING",
    "CONCRETE-PATTERN-EVENT-TRIGGERING",
    "ARBITRARY-EVENT-TRIGGERING",
    "SYNCHRONIZATION-TIMING-CONSTRAINT",
    "SYNCHRONIZATION-POINT-CONSTRAINT",
];

pub fn read(reader: &mut Reader, cluster: PathId) {
    let model = reader.model;
    let constraints = |kind| {
        let all = model.index.elements_of_kind(kind);
        all.filter(|&el| !model.conditions.of_entry(el, &model.file_scopes).is_empty())
    };
    let carriers = reader.network.carriers();
    let mut timings = Timings {
        reader,
        cluster,
        carriers,
        data_elements: OnceCell::new(),
        earliest_sendings: FxHashMap::default(),
    };

    // An offset is read in the light of the period, and a latency counts from the release date.
    for constraint in constraints("PERIODIC-EVENT-TRIGGERING") {
        timings.read_period(constraint);
    }
    for constraint in constraints("OFFSET-TIMING-CONSTRAINT") {
        timings.read_offset(constraint);
    }
    for constraint in ["LATENCY-TIMING-CONSTRAINT", "AGE-CONSTRAINT"]
        .into_iter()
        .flat_map(constraints)
    {
        timings.read_latency(constraint);
    }
    for constraint in OTHER_CONSTRAINTS.into_iter().flat_map(constraints) {
        timings.pass_over_data_event(constraint);
        timings.pass_over(constraint, "varislot does not know this kind of constraint");
    }

    let twins = unlike_twins(model);
    if !twins.is_empty() {
        for constraint in FOLLOWED_CONSTRAINTS.into_iter().flat_map(constraints) {
            timings.warn_if_ambiguous(constraint, &twins);
        }
    }
}

struct Timings<'r, 'p, 'a> {
    reader: &'r mut Reader<'p, 'a>,
    cluster: PathId,
    carriers: Vec<Vec<usize>>,
    data_elements: OnceCell<FxHashMap<PathId, PathId>>,
    /// For each PDU or signal with an offset for its sending, the time at which a value can first come.
    earliest_sendings: FxHashMap<PathId, PerVariant<u64>>,
}

impl Timings<'_, '_, '_> {
    fn read_period(&mut self, constraint: El) {
        let Some(event) = event(self.reader, constraint, "EVENT-REF") else {
            self.check_period_of_data(constraint);
            self.pass_over_complex_event(constraint);
            return self.pass_over_frame_event(constraint);
        };
        let period_ns = self.time(constraint, "PERIOD").filter(|&period| period > 0);
        let limit = Timing {
            period_ns,
            ..Timing::default()
        };
        self.tighten(event.subject, &limit);
        if let Some(period_ns) = period_ns.filter(|_| !event.is_sending) {
            self.check_jitter(constraint, &event, period_ns);
        }
    }

    /// A period that is no multiple of the time between two slots makes the values wait for different times.
    fn check_jitter(&self, constraint: El, reception: &Event, period_ns: u64) {
        let cluster = &self.reader.network.cluster;
        let Some(allowed_ns) = self.time(constraint, "JITTER") else {
            return;
        };
        let Some(repetition) = cluster.repetition(period_ns) else {
            if allowed_ns < spread_within_cycle(cluster, period_ns) {
                let why =
                    "its JITTER is not kept to, since the slots for a period below the cycle are not evenly spaced";
                self.say(Severity::Warning, constraint, reception, why);
            }
            return;
        };
        let gap_ns = u64::from(repetition.get()) * cluster.cycle_ns;
        if !period_ns.is_multiple_of(gap_ns) && allowed_ns < gap_ns {
            let why = "its JITTER is not kept to, since no repetition of the cycle gives that period";
            self.say(Severity::Warning, constraint, reception, why);
        }
    }

    /// An offset from the start of a cycle is a release date for a sending, and a window for a reception.
    fn read_offset(&mut self, constraint: El) {
        let (Some(event), Some(origin)) = (
            event(self.reader, constraint, "TARGET-REF"),
            self.cycle_start(constraint),
        ) else {
            self.pass_over_data_event(constraint);
            return self.pass_over(
                constraint,
                "it is no offset of a PDU or signal from the start of a cycle",
            );
        };
        let minimum_ns = self.time(constraint, "MINIMUM");
        let earliest_ns = minimum_ns.filter(|&earliest| earliest > 0);
        let latest_ns = self.time(constraint, "MAXIMUM");

        let period_ns = self.period_of(event.subject);
        let span_ns = self.span_ns(origin);
        let has_several_instances = span_ns.zip(period_ns).is_some_and(|(span, period)| span > period);
        let is_beyond_first = period_ns.is_some() && latest_ns.or(earliest_ns) >= period_ns;
        if has_several_instances && is_beyond_first {
            let width_ns = latest_ns.map(|latest| latest.saturating_sub(minimum_ns.unwrap_or(0)));
            let is_narrow = width_ns.is_some() && width_ns < period_ns;
            let severity = if is_narrow { Severity::Warning } else { Severity::Note };
            let why = "it is about several periods at once, so the period alone is met";
            return self.say(severity, constraint, &event, why);
        }
        if span_ns.zip(period_ns).is_some_and(|(span, period)| 2 * span <= period) {
            let why = "its cycle start comes more often than the period, and is taken to be that of cycle 0";
            self.say(Severity::Warning, constraint, &event, why);
        }

        let mut limit = Timing::default();
        if event.is_sending {
            limit.release_ns = latest_ns.or(earliest_ns);
            if let Some(first_ns) = minimum_ns.or(latest_ns) {
                let variants = self.variants_of(constraint);
                self.earliest_sendings
                    .entry(event.subject)
                    .or_default()
                    .add(first_ns, &variants);
            }
        } else {
            limit.release_ns = earliest_ns;
            limit.deadline_ns = latest_ns;
        }
        self.tighten(event.subject, &limit);
    }

    /// The constraint's source, if that is the start of a cycle of this cluster.
    fn cycle_start<'e>(&self, constraint: El) -> Option<El<'e>>
    where
        Self: 'e,
    {
        let model = self.reader.model;
        let source = model.follow(constraint, "SOURCE-REF")?;
        let is_own = model
            .optional_target(source, "FR-CLUSTER-REF")
            .is_none_or(|path| path == self.cluster);
        (source.node.is("TD-EVENT-FR-CLUSTER-CYCLE-START") && is_own).then_some(source)
    }

    /// The time between two occurrences of a cycle start event, if it says which cycles it is for.
    fn span_ns(&self, cycle_start: El) -> Option<u64> {
        let cycles = varislot_xml_edit::number::integer(&cycle_start.find("CYCLE-REPETITION")?.node.text())?;
        (cycles > 0).then(|| cycles.min(u64::from(u32::MAX)) * self.reader.network.cluster.cycle_ns)
    }

    /// A limit on the time until a reception binds each trip over the bus that it covers.
    fn read_latency(&mut self, constraint: El) {
        let hops = hops(self.reader, constraint);
        if hops.is_empty() {
            self.pass_over_complex_event(constraint);
            self.pass_over_data_event(constraint);
            return self.pass_over_frame_event(constraint);
        }
        let longest_ns = self.time(constraint, "MAXIMUM");
        let has_minimum = self.time(constraint, "MINIMUM").is_some_and(|least| least > 0);

        for Hop { event, is_whole_chain } in hops {
            if let Some(longest_ns) = longest_ns {
                self.limit_latency(constraint, &event, longest_ns);
            }
            if has_minimum {
                self.say(Severity::Warning, constraint, &event, "its MINIMUM is not kept to");
            }
            if !is_whole_chain {
                let why = "its chain has more than this trip over the bus, which may take all of its MAXIMUM";
                self.say(Severity::Note, constraint, &event, why);
            }
        }
    }

    /// Without a release date a value can come at any moment, so every gap between two slots counts.
    fn limit_latency(&mut self, constraint: El, event: &Event, longest_ns: u64) {
        let release_ns = self.timing_of(event.subject).and_then(|timing| timing.release_ns);
        let start_ns = release_ns.map(|release_ns| self.start_of_latency(constraint, event, release_ns, longest_ns));
        let limit = Timing {
            deadline_ns: Some(longest_ns.saturating_add(start_ns.unwrap_or(0))),
            latency_ns: release_ns.is_none().then_some(longest_ns),
            ..Timing::default()
        };
        self.tighten(event.subject, &limit);
    }

    /// The earliest sending, if that leaves a whole cycle after the release date. Otherwise that date, with a warning.
    fn start_of_latency(&self, constraint: El, event: &Event, release_ns: u64, longest_ns: u64) -> u64 {
        let cycle_ns = self.reader.network.cluster.cycle_ns;
        let leaves_a_cycle =
            |start_ns: u64| start_ns.saturating_add(longest_ns) / cycle_ns > release_ns.div_ceil(cycle_ns);
        match self.earliest_sending(event.subject, &self.variants_of(constraint)) {
            Some(earliest_ns) if earliest_ns >= release_ns || leaves_a_cycle(earliest_ns) => earliest_ns,
            _ => {
                let why = format!(
                    "its MAXIMUM is kept to only from the release date of {}, and a value can be sent before that",
                    show_time(release_ns)
                );
                self.say(Severity::Warning, constraint, event, &why);
                release_ns
            }
        }
    }

    /// `None` if in one of the variants a value can come at any moment.
    fn earliest_sending(&self, subject: PathId, variants: &VariantSet) -> Option<u64> {
        let sendings = self.earliest_sendings.get(&subject)?;
        let needed = variants.and(&self.variants_with(subject));
        let own = sendings.iter().filter(|(_, stating)| stating.intersects(variants));
        own.map(|(&ns, _)| ns)
            .min()
            .filter(|_| needed.is_subset(&sendings.variants()))
    }

    /// Those that trigger the PDU or signal.
    fn variants_with(&self, subject: PathId) -> VariantSet {
        let model = self.reader.model;
        let triggerings = Channel::BOTH
            .into_iter()
            .flat_map(|channel| self.reader.links.triggerings_of(subject, channel));
        let triggered = triggerings.fold(VariantSet::EMPTY, |all, &path| all.or(&model.live_path(path)));
        triggered.and(&model.in_use(subject))
    }

    fn variants_of(&self, constraint: El) -> VariantSet {
        let model = self.reader.model;
        model.conditions.of_entry(constraint, &model.file_scopes).clone()
    }

    fn time(&self, constraint: El, name: &str) -> Option<u64> {
        time(self.reader.model, constraint, name)
    }

    /// Its own period, or else that of its PDU.
    fn period_of(&mut self, subject: PathId) -> Option<u64> {
        let own = self.timing_of(subject)?.period_ns;
        own.or_else(|| {
            let pdu = *self.carriers[self.reader.known_signal(subject)?].first()?;
            self.reader.network.pdus[pdu].timing.period_ns
        })
    }

    fn tighten(&mut self, subject: PathId, limit: &Timing) {
        if let Some(timing) = self.timing_of(subject) {
            timing.tighten(limit);
        }
    }

    fn timing_of(&mut self, subject: PathId) -> Option<&mut Timing> {
        if let Some(signal) = self.reader.known_signal(subject) {
            return Some(&mut self.reader.network.signals[signal].timing);
        }
        let pdu = self.reader.known_pdu(subject)?;
        Some(&mut self.reader.network.pdus[pdu].timing)
    }

    /// The signal of the network that carries a component's data element, if the constraint is about one.
    fn data_event(&self, constraint: El) -> Option<Event> {
        let model = self.reader.model;
        let events = mentioned(self.reader, constraint).into_iter();
        let mut elements =
            events.filter_map(|event| OBSERVED.iter().find_map(|name| model.optional_target(event, name)));

        let signals = || self.data_elements.get_or_init(|| signals_by_data_element(self.reader));
        Some(Event {
            subject: *elements.find_map(|element| signals().get(&element))?,
            is_sending: false,
            is_of_frame: false,
        })
    }

    /// Says so if a component is to receive a data element more often than its signal is sent.
    fn check_period_of_data(&mut self, constraint: El) {
        let el = self.reader.model.follow(constraint, "EVENT-REF");
        if el.is_some_and(|el| {
            el.has_text(
                "TD-EVENT-VARIABLE-DATA-PROTOTYPE-TYPE",
                "VARIABLE-DATA-PROTOTYPE-RECEIVED",
            )
        }) && let Some(event) = self.data_event(constraint)
            && let (Some(asked_ns @ 1..), _faults) = self.reader.model.deferring(|| self.time(constraint, "PERIOD"))
            && let Some(period_ns) = self.period_of(event.subject).filter(|&period| period > asked_ns)
        {
            let why = format!("it is not kept to, since that has a period of {}", show_time(period_ns));
            self.say(Severity::Warning, constraint, &event, &why);
        }
    }

    fn pass_over_data_event(&self, constraint: El) {
        if let Some(event) = self.data_event(constraint) {
            let why = "it is not kept to, since it is stated for a component's data element, operation or trigger; give the signal a deadline";
            self.say(Severity::Warning, constraint, &event, why);
        }
    }

    fn warn_if_ambiguous(&self, constraint: El, twins: &FxHashSet<PathId>) {
        if is_ambiguous(self.reader, constraint, twins)
            && let Some(event) = mentioned_event(self.reader, constraint)
        {
            let why = "its events differ between variants and only the first are kept to; give each variant a constraint of its own";
            self.say(Severity::Warning, constraint, &event, why);
        }
    }

    /// Says so if the constraint is about an event that a formula makes of the network's.
    fn pass_over_complex_event(&self, constraint: El) {
        if mentioned(self.reader, constraint)
            .iter()
            .any(|el| el.node.is("TD-EVENT-COMPLEX"))
        {
            self.pass_over(constraint, "it is about a complex event");
        }
    }

    /// Says so if the constraint is about a frame of the network.
    fn pass_over_frame_event(&self, constraint: El) {
        if let Some(event) = mentioned_event(self.reader, constraint).filter(|event| event.is_of_frame) {
            self.say(
                Severity::Warning,
                constraint,
                &event,
                "constraints on frames are not checked",
            );
        }
    }

    /// Says so if the constraint is about anything in the network.
    fn pass_over(&self, constraint: El, why: &str) {
        if let Some(event) = mentioned_event(self.reader, constraint) {
            self.say(
                Severity::Warning,
                constraint,
                &event,
                &format!("it is not kept to, since {why}"),
            );
        }
    }

    fn say(&self, severity: Severity, constraint: El, event: &Event, what: &str) {
        let model = self.reader.model;
        let name = model.index.name(model.index.path(constraint));
        let message = format!("{name} constrains {}, but {what}", model.index.name(event.subject));
        model.report(Diagnostic::new(
            severity,
            "constraint",
            &model.origin(constraint),
            message,
        ));
    }
}

/// How much the waits for a slot can differ under a period below the cycle. Each gap may exceed it by one slot.
fn spread_within_cycle(cluster: &Cluster, period_ns: u64) -> u64 {
    if cluster.cycle_ns.is_multiple_of(period_ns) {
        (cluster.cycle_ns / period_ns - 1) * cluster.slot_ns()
    } else {
        period_ns
    }
}
