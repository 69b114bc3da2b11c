//! The low-level parameters of a cluster and of its controllers.

/// What a parameter's value counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    BitsPerSecond,
    Picoseconds,
    Macroticks,
    Microticks,
    Bits,
    Bytes,
    Count,
    /// 0 or 1.
    Flag,
}

macro_rules! parameters {
    ($($name:ident, $unit:ident, $words:literal;)*) => {
        /// The cycle, the payload and the number of static slots are not among these: every cluster has them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Parameter {
            $($name,)*
        }

        impl Parameter {
            pub fn unit(self) -> Unit {
                match self {
                    $(Self::$name => Unit::$unit,)*
                }
            }

            /// What messages call it.
            pub fn words(self) -> &'static str {
                match self {
                    $(Self::$name => $words,)*
                }
            }
        }
    };
}

parameters! {
    Speed, BitsPerSecond, "speed";
    Macrotick, Picoseconds, "macrotick";
    StaticSlot, Macroticks, "static slot";
    Minislots, Count, "number of minislots";
    Minislot, Macroticks, "minislot";
    IdleTime, Macroticks, "network idle time";
    SymbolWindow, Macroticks, "symbol window";
    MacroticksPerCycle, Count, "number of macroticks in a cycle";
    ActionPointOffset, Macroticks, "action point offset";
    MinislotActionPointOffset, Macroticks, "minislot action point offset";
    SymbolWindowActionPointOffset, Macroticks, "symbol window action point offset";
    StartSequence, Bits, "transmission start sequence";
    Bit, Picoseconds, "bit time";
    SamplePeriod, Picoseconds, "sample clock period";
    CasRxLowMax, Bits, "longest collision avoidance symbol";
    CasRxLowMin, Bits, "shortest collision avoidance symbol";
    ColdStartAttempts, Count, "number of coldstart attempts";
    DetectIdleTimeError, Flag, "detection of idle time errors";
    DynamicSlotIdlePhase, Count, "dynamic slot idle phase";
    IgnoreAfterTx, Bits, "pause after transmission";
    ListenNoise, Count, "listen noise";
    MaxInitializationError, Picoseconds, "maximum initialization error";
    MaxWithoutCorrectionFatal, Count, "fatal limit of cycles without clock correction";
    MaxWithoutCorrectionPassive, Count, "passive limit of cycles without clock correction";
    NmVectorLength, Bytes, "network management vector";
    OffsetCorrectionMax, Picoseconds, "maximum offset correction";
    OffsetCorrectionStart, Macroticks, "start of offset correction";
    SafetyMargin, Macroticks, "safety margin";
    SyncNodeMax, Count, "limit of sync nodes";
    TransceiverStandbyDelay, Picoseconds, "transceiver standby delay";
    WakeupRxIdle, Bits, "received wakeup idle phase";
    WakeupRxLow, Bits, "received wakeup low phase";
    WakeupRxWindow, Bits, "wakeup window";
    WakeupTxIdle, Bits, "sent wakeup idle phase";
    WakeupTxLow, Bits, "sent wakeup low phase";

    Microtick, Picoseconds, "microtick";
    SamplesPerMicrotick, Count, "number of samples in a microtick";
    MicroticksPerCycle, Count, "number of microticks in a cycle";
    ListenTimeout, Microticks, "listen timeout";
    MaxDrift, Microticks, "maximum drift";
    DecodingCorrection, Microticks, "decoding correction";
    AcceptedStartupRange, Microticks, "accepted startup range";
    AllowHaltDueToClock, Flag, "halt on a clock error";
    AllowPassiveToActive, Count, "return from passive to active";
    ClusterDriftDamping, Microticks, "cluster drift damping";
    DelayCompensationA, Microticks, "delay compensation on A";
    DelayCompensationB, Microticks, "delay compensation on B";
    ExternOffsetCorrection, Microticks, "external offset correction";
    ExternRateCorrection, Microticks, "external rate correction";
    ExternalSync, Flag, "external synchronisation";
    FallBackInternal, Flag, "fallback to the internal clock";
    KeySlotOnly, Flag, "key-slot-only mode";
    LatestTx, Count, "last minislot to send in";
    MacroInitialOffsetA, Macroticks, "initial macrotick offset on A";
    MacroInitialOffsetB, Macroticks, "initial macrotick offset on B";
    MaxDynamicPayload, Count, "longest dynamic payload";
    MicroInitialOffsetA, Microticks, "initial microtick offset on A";
    MicroInitialOffsetB, Microticks, "initial microtick offset on B";
    NmVectorEarlyUpdate, Flag, "early update of the network management vector";
    OffsetCorrectionOut, Microticks, "largest offset correction";
    RateCorrectionOut, Microticks, "largest rate correction";
    TwoKeySlotMode, Flag, "two-key-slot mode";
    WakeupByController, Flag, "wakeup by the controller";
    WakeupPattern, Count, "wakeup pattern";
}

impl Parameter {
    /// A value with its unit.
    pub fn show(self, value: u64) -> String {
        match self.unit() {
            Unit::BitsPerSecond => format!("{value} bit/s"),
            Unit::Picoseconds if value >= 1_000_000 => format!("{} µs", value as f64 / 1e6),
            Unit::Picoseconds => format!("{} ns", value as f64 / 1e3),
            Unit::Macroticks => format!("{value} MT"),
            Unit::Microticks => format!("{value} microticks"),
            Unit::Bits => format!("{value} bits"),
            Unit::Bytes => format!("{value} bytes"),
            Unit::Count => value.to_string(),
            Unit::Flag => (value != 0).to_string(),
        }
    }
}
