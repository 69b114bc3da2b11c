//! FIBEX's names for the low-level parameters, in the order of tool exports. Times are in microseconds.

use varislot_core::Parameter::{self, *};

pub const PS_PER_TIME_UNIT: f64 = 1e6;

/// Of a CLUSTER. Those of the wakeup symbol are inside its WAKE-UP.
pub const OF_CLUSTER: &[(&str, Parameter)] = &[
    ("fx:SPEED", Speed),
    ("flexray:COLD-START-ATTEMPTS", ColdStartAttempts),
    ("flexray:ACTION-POINT-OFFSET", ActionPointOffset),
    ("flexray:DYNAMIC-SLOT-IDLE-PHASE", DynamicSlotIdlePhase),
    ("flexray:MINISLOT", Minislot),
    ("flexray:MINISLOT-ACTION-POINT-OFFSET", MinislotActionPointOffset),
    ("flexray:N-I-T", IdleTime),
    ("flexray:SAMPLE-CLOCK-PERIOD", SamplePeriod),
    ("flexray:STATIC-SLOT", StaticSlot),
    ("flexray:SYMBOL-WINDOW", SymbolWindow),
    ("flexray:T-S-S-TRANSMITTER", StartSequence),
    ("flexray:WAKE-UP-SYMBOL-RX-IDLE", WakeupRxIdle),
    ("flexray:WAKE-UP-SYMBOL-RX-LOW", WakeupRxLow),
    ("flexray:WAKE-UP-SYMBOL-RX-WINDOW", WakeupRxWindow),
    ("flexray:WAKE-UP-SYMBOL-TX-IDLE", WakeupTxIdle),
    ("flexray:WAKE-UP-SYMBOL-TX-LOW", WakeupTxLow),
    ("flexray:LISTEN-NOISE", ListenNoise),
    ("flexray:MACRO-PER-CYCLE", MacroticksPerCycle),
    ("flexray:MACROTICK", Macrotick),
    ("flexray:MAX-INITIALIZATION-ERROR", MaxInitializationError),
    ("flexray:MAX-WITHOUT-CLOCK-CORRECTION-FATAL", MaxWithoutCorrectionFatal),
    (
        "flexray:MAX-WITHOUT-CLOCK-CORRECTION-PASSIVE",
        MaxWithoutCorrectionPassive,
    ),
    ("flexray:NETWORK-MANAGEMENT-VECTOR-LENGTH", NmVectorLength),
    ("flexray:NUMBER-OF-MINISLOTS", Minislots),
    ("flexray:OFFSET-CORRECTION-START", OffsetCorrectionStart),
    ("flexray:SYNC-NODE-MAX", SyncNodeMax),
    ("flexray:CAS-RX-LOW-MAX", CasRxLowMax),
    ("flexray:CAS-RX-LOW-MIN", CasRxLowMin),
    ("flexray:BIT", Bit),
    ("flexray:CLUSTER-DRIFT-DAMPING", ClusterDriftDamping),
    ("flexray:OFFSET-CORRECTION-MAX", OffsetCorrectionMax),
];

/// Of a CONTROLLER.
pub const OF_CONTROLLER: &[(&str, Parameter)] = &[
    ("flexray:MAX-DYNAMIC-PAYLOAD-LENGTH", MaxDynamicPayload),
    ("flexray:CLUSTER-DRIFT-DAMPING", ClusterDriftDamping),
    ("flexray:DECODING-CORRECTION", DecodingCorrection),
    ("flexray:LISTEN-TIMEOUT", ListenTimeout),
    ("flexray:MAX-DRIFT", MaxDrift),
    ("flexray:EXTERN-OFFSET-CORRECTION", ExternOffsetCorrection),
    ("flexray:EXTERN-RATE-CORRECTION", ExternRateCorrection),
    ("flexray:LATEST-TX", LatestTx),
    ("flexray:MICRO-PER-CYCLE", MicroticksPerCycle),
    ("flexray:OFFSET-CORRECTION-OUT", OffsetCorrectionOut),
    ("flexray:RATE-CORRECTION-OUT", RateCorrectionOut),
    ("flexray:SAMPLES-PER-MICROTICK", SamplesPerMicrotick),
    ("flexray:DELAY-COMPENSATION-A", DelayCompensationA),
    ("flexray:DELAY-COMPENSATION-B", DelayCompensationB),
    ("flexray:WAKE-UP-PATTERN", WakeupPattern),
    ("flexray:ALLOW-HALT-DUE-TO-CLOCK", AllowHaltDueToClock),
    ("flexray:ALLOW-PASSIVE-TO-ACTIVE", AllowPassiveToActive),
    ("flexray:ACCEPTED-STARTUP-RANGE", AcceptedStartupRange),
    ("flexray:MACRO-INITIAL-OFFSET-A", MacroInitialOffsetA),
    ("flexray:MACRO-INITIAL-OFFSET-B", MacroInitialOffsetB),
    ("flexray:MICRO-INITIAL-OFFSET-A", MicroInitialOffsetA),
    ("flexray:MICRO-INITIAL-OFFSET-B", MicroInitialOffsetB),
    ("flexray:SINGLE-SLOT-ENABLED", KeySlotOnly),
    ("flexray:MICROTICK", Microtick),
];

/// The name without its prefix.
pub fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}
