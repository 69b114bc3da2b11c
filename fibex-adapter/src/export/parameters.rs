//! Cluster and controller parameters: those of the source, completed to a set that fills the cycle.

use varislot_core::{BusTiming, Cluster, Details, Diagnostic, Ecu};
use varislot_xml_edit::Element;

use crate::elements::autosar_name;

/// The range of the network idle time in FlexRay 2.1A, in macroticks.
const IDLE_TIME: std::ops::RangeInclusive<u64> = 2..=805;

pub struct Derived {
    cluster: Cluster,
    timing: BusTiming,
    static_slot: u64,
}

impl Derived {
    pub fn of(cluster: &Cluster) -> (Self, Vec<Diagnostic>) {
        let (given, mut timing) = (&cluster.parameters, cluster.parameters.with_defaults());
        let static_slot = given
            .static_slot
            .unwrap_or_else(|| timing.static_slot(cluster.payload_bits));
        let rest =
            (cluster.cycle_ns / timing.macrotick_ns).saturating_sub(static_slot * u64::from(cluster.static_slots));
        let left = |timing: &BusTiming| rest.saturating_sub(timing.dynamic_part());
        if given.minislots.is_none() && left(&timing) > *IDLE_TIME.end() {
            timing.minislots =
                left(&timing).saturating_sub(timing.idle_time + timing.action_point_offset) / timing.minislot.max(1);
        }
        let fits = given
            .idle_time
            .map_or(IDLE_TIME.contains(&left(&timing)), |idle| left(&timing) >= idle);
        timing.idle_time = given
            .idle_time
            .unwrap_or(left(&timing).clamp(*IDLE_TIME.start(), *IDLE_TIME.end()));
        let mut findings = Vec::new();
        if !fits {
            let message = format!(
                "no consistent timing was found: {} static slots of {static_slot} MT do not suit the cycle",
                cluster.static_slots
            );
            findings.push(Diagnostic::warning(
                "derived-parameters",
                &cluster.label.origin,
                message,
            ));
        }
        if !timing.assumed.is_empty() || given.static_slot.is_none() {
            let BusTiming {
                macrotick_ns,
                minislots,
                idle_time,
                ..
            } = timing;
            let message = format!(
                "the source lacks low-level parameters, so they are derived or defaults: macrotick {macrotick_ns} ns, static slot \
                 {static_slot} MT, {minislots} minislots, idle time {idle_time} MT; check them before use on a real bus"
            );
            findings.push(Diagnostic::note("derived-parameters", &cluster.label.origin, message));
        }
        (
            Self {
                cluster: cluster.clone(),
                timing,
                static_slot,
            },
            findings,
        )
    }

    fn macroticks(&self) -> u64 {
        self.cluster.cycle_ns / self.timing.macrotick_ns
    }

    /// A bit is sampled eight times, and a microtick is two samples at 10 Mbit/s and one below.
    fn samples_per_microtick(&self) -> u64 {
        if self.timing.bits_per_second >= 10_000_000 {
            2
        } else {
            1
        }
    }

    fn sample_us(&self) -> f64 {
        1e6 / 8.0 / self.timing.bits_per_second as f64
    }

    pub fn cluster(&self, element: Element, channels: impl Iterator<Item = Element>) -> Element {
        let (cluster, timing) = (&self.cluster, &self.timing);
        let or = |name, default| given_or(&cluster.details, name, default);
        let wake_up = [
            ("flexray:WAKE-UP-SYMBOL-RX-IDLE", 59),
            ("flexray:WAKE-UP-SYMBOL-RX-LOW", 50),
            ("flexray:WAKE-UP-SYMBOL-RX-WINDOW", 301),
            ("flexray:WAKE-UP-SYMBOL-TX-IDLE", 180),
            ("flexray:WAKE-UP-SYMBOL-TX-LOW", 60),
        ];
        let at_this_speed =
            |(name, bits): (&'static str, u64)| or(name, (bits * timing.bits_per_second).div_ceil(10_000_000));
        element.with_all([
            Element::text("fx:SPEED", timing.bits_per_second),
            Element::text("fx:IS-HIGH-LOW-BIT-ORDER", true),
            Element::text("fx:BIT-COUNTING-POLICY", "SAWTOOTH"),
            Element::text("fx:PROTOCOL", "FlexRay").attribute("xsi:type", "flexray:PROTOCOL-TYPE"),
            Element::text("fx:PROTOCOL-VERSION", if cluster.protocol_3 { "3.0" } else { "2.1" }),
            Element::new("fx:CHANNEL-REFS").with_all(channels),
            Element::text("fx:MEDIUM", "ELECTRICAL"),
            Element::text("fx:NUMBER-OF-CYCLES", cluster.cycle_count),
            or("flexray:COLD-START-ATTEMPTS", 8),
            Element::text("flexray:ACTION-POINT-OFFSET", timing.action_point_offset),
            or("flexray:DYNAMIC-SLOT-IDLE-PHASE", 1),
            Element::text("flexray:MINISLOT", timing.minislot),
            Element::text(
                "flexray:MINISLOT-ACTION-POINT-OFFSET",
                timing.minislot_action_point_offset,
            ),
            Element::text("flexray:N-I-T", timing.idle_time),
            Element::text("flexray:SAMPLE-CLOCK-PERIOD", self.sample_us()),
            Element::text("flexray:STATIC-SLOT", self.static_slot),
            Element::text("flexray:SYMBOL-WINDOW", timing.symbol_window),
            Element::text("flexray:T-S-S-TRANSMITTER", timing.start_sequence_bits),
            Element::new("flexray:WAKE-UP").with_all(wake_up.map(at_this_speed)),
            or("flexray:LISTEN-NOISE", 2),
            Element::text("flexray:MACRO-PER-CYCLE", self.macroticks()),
            Element::text("flexray:MACROTICK", timing.macrotick_ns as f64 / 1e3),
            or("flexray:MAX-WITHOUT-CLOCK-CORRECTION-FATAL", 2),
            or("flexray:MAX-WITHOUT-CLOCK-CORRECTION-PASSIVE", 2),
            Element::text("flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH", cluster.nm_vector_bits / 8),
            Element::text("flexray:NUMBER-OF-MINISLOTS", timing.minislots),
            Element::text("flexray:NUMBER-OF-STATIC-SLOTS", cluster.static_slots),
            or(
                "flexray:OFFSET-CORRECTION-START",
                self.macroticks().saturating_sub(timing.idle_time / 2),
            ),
            Element::text("flexray:PAYLOAD-LENGTH-STATIC", cluster.payload_bits.div_ceil(16)),
            or("flexray:SYNC-NODE-MAX", 15),
            or("flexray:CAS-RX-LOW-MAX", 87),
            Element::text("flexray:BIT", 1e6 / timing.bits_per_second as f64),
            Element::text("flexray:CYCLE", cluster.cycle_ns as f64 / 1e3),
            or("flexray:CLUSTER-DRIFT-DAMPING", 2),
        ])
    }

    pub fn controller(&self, element: Element, ecu: &Ecu, variant: usize) -> Element {
        let (timing, samples) = (&self.timing, self.samples_per_microtick());
        let or = |name, default| given_or(&ecu.details, name, default);
        let flag = |name: &'static str, default: bool| {
            Element::text(
                name,
                ecu.details
                    .get(autosar_name(&name[8..]))
                    .map_or(default, |value| *value != 0),
            )
        };
        let usage = match ecu.key_slots.iter().find(|key| key.variants.contains(variant)) {
            Some(key) => Element::text(
                if key.startup {
                    "flexray:STARTUP-SYNC"
                } else {
                    "flexray:SYNC"
                },
                key.slot,
            ),
            None => Element::new("flexray:NONE"),
        };
        let microtick_us = self.sample_us() * samples as f64;
        let microticks = (self.cluster.cycle_ns as f64 / 1e3 / microtick_us).round() as u64;
        // Two clocks may be 1,500 ppm off each, in opposite directions.
        let drift = (microticks as f64 * 0.003 / 0.9985).ceil() as u64;
        // From the start of a frame to the sample that finds its first byte start sequence.
        let decoding = (8 * (timing.start_sequence_bits + 1) + 11).div_ceil(samples);
        let per_macrotick = ((timing.macrotick_ns as f64 / 1e3 / microtick_us).round() as u64).max(1);
        let initial = (
            timing.action_point_offset + decoding.div_ceil(per_macrotick),
            decoding.next_multiple_of(per_macrotick) - decoding,
        );
        let longest_frame = timing
            .static_slot(self.cluster.payload_bits)
            .div_ceil(timing.minislot.max(1));
        element.with_all([
            usage.inside(&["flexray:KEY-SLOT-USAGE"]),
            or(
                "flexray:MAX-DYNAMIC-PAYLOAD-LENGTH",
                if timing.minislots > longest_frame {
                    u64::from(self.cluster.payload_bits / 16)
                } else {
                    0
                },
            ),
            or("flexray:CLUSTER-DRIFT-DAMPING", 2),
            or("flexray:DECODING-CORRECTION", decoding),
            or("flexray:LISTEN-TIMEOUT", 2 * (microticks + drift)),
            or("flexray:MAX-DRIFT", drift),
            or("flexray:EXTERN-OFFSET-CORRECTION", 0),
            or("flexray:EXTERN-RATE-CORRECTION", 0),
            or("flexray:LATEST-TX", timing.minislots.saturating_sub(longest_frame + 1)),
            or("flexray:MICRO-PER-CYCLE", microticks),
            or("flexray:OFFSET-CORRECTION-OUT", 127),
            or("flexray:RATE-CORRECTION-OUT", drift),
            or("flexray:SAMPLES-PER-MICROTICK", samples),
            or("flexray:DELAY-COMPENSATION-A", 0),
            or("flexray:DELAY-COMPENSATION-B", 0),
            or("flexray:WAKE-UP-PATTERN", 33),
            flag("flexray:ALLOW-HALT-DUE-TO-CLOCK", true),
            or("flexray:ALLOW-PASSIVE-TO-ACTIVE", 0),
            or("flexray:ACCEPTED-STARTUP-RANGE", 212),
            or("flexray:MACRO-INITIAL-OFFSET-A", initial.0),
            or("flexray:MACRO-INITIAL-OFFSET-B", initial.0),
            or("flexray:MICRO-INITIAL-OFFSET-A", initial.1),
            or("flexray:MICRO-INITIAL-OFFSET-B", initial.1),
            flag("flexray:SINGLE-SLOT-ENABLED", false),
            Element::text("flexray:MICROTICK", microtick_us),
        ])
    }
}

fn given_or(details: &Details, name: &'static str, default: u64) -> Element {
    Element::text(
        name,
        details
            .get(autosar_name(name.trim_start_matches("flexray:")))
            .unwrap_or(&default),
    )
}
