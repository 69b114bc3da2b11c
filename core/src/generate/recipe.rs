//! The parameters of the paper's benchmark sets.

use crate::Repetition;

/// The parameters of a product line. Shares are between 0 and 1.
#[derive(Clone, Debug)]
pub struct Recipe {
    pub cycle_us: u32,
    pub payload_bits: u32,
    pub static_slots: u32,
    pub signals: usize,
    pub variants: usize,
    pub ecus: usize,
    pub common_ecus: f64,
    /// Signals in every variant.
    pub common_signals: f64,
    /// Signals in one variant only.
    pub specific_signals: f64,
    /// Signals with a release date, and with a deadline.
    pub(super) releases: f64,
    pub(super) deadlines: f64,
    /// The weight of each repetition, from the fastest on.
    pub(super) repetitions: [u32; Repetition::ALL.len()],
    pub(super) widths: &'static [Width],
}

/// One row of the distribution of signal widths.
#[derive(Clone, Copy, Debug)]
pub(super) struct Width {
    pub bits: u32,
    pub weight: u32,
}

const SYNTH_WIDTHS: &[Width] = &[
    Width { bits: 1, weight: 18 },
    Width { bits: 2, weight: 4 },
    Width { bits: 3, weight: 3 },
    Width { bits: 4, weight: 8 },
    Width { bits: 5, weight: 2 },
    Width { bits: 6, weight: 3 },
    Width { bits: 7, weight: 10 },
    Width { bits: 8, weight: 27 },
    Width { bits: 9, weight: 2 },
    Width { bits: 10, weight: 8 },
    Width { bits: 11, weight: 2 },
    Width { bits: 12, weight: 4 },
    Width { bits: 13, weight: 1 },
    Width { bits: 16, weight: 2 },
    Width { bits: 32, weight: 6 },
];
const SAE_WIDTHS: &[Width] = &[
    Width { bits: 1, weight: 45 },
    Width { bits: 2, weight: 9 },
    Width { bits: 3, weight: 4 },
    Width { bits: 4, weight: 2 },
    Width { bits: 7, weight: 2 },
    Width { bits: 8, weight: 38 },
];

impl Recipe {
    pub const SETS: [&str; 8] = ["synth", "sae1", "sae2", "sae3", "sae4", "sae5", "sae6", "sae7"];

    /// One of the paper's eight sets.
    pub fn of_set(name: &str) -> Option<Self> {
        let sae = Self {
            cycle_us: 15_000,
            payload_bits: 32,
            static_slots: 641,
            signals: 5043,
            variants: 4,
            ecus: 3,
            common_ecus: 0.35,
            common_signals: 0.4,
            specific_signals: 0.03,
            releases: 0.0,
            deadlines: 0.0,
            repetitions: [15, 4, 2, 56, 12, 0, 11],
            widths: SAE_WIDTHS,
        };
        let six_ecus = Self {
            ecus: 6,
            releases: 0.2,
            repetitions: [15, 4, 2, 57, 11, 0, 11],
            ..sae.clone()
        };
        Some(match name {
            "synth" => Self {
                cycle_us: 5_000,
                payload_bits: 64,
                static_slots: 176,
                ecus: 23,
                common_ecus: 0.5,
                common_signals: 0.8,
                repetitions: [2, 9, 7, 64, 6, 3, 9],
                widths: SYNTH_WIDTHS,
                ..sae
            },
            "sae1" => Self {
                common_signals: 0.3,
                ..sae
            },
            "sae2" => Self { releases: 0.25, ..sae },
            "sae3" => Self {
                releases: 0.19,
                deadlines: 0.19,
                ..sae
            },
            "sae4" => Self { releases: 0.4, ..sae },
            "sae5" => Self {
                payload_bits: 64,
                static_slots: 546,
                ..six_ecus
            },
            "sae6" => Self {
                deadlines: 0.2,
                ..six_ecus
            },
            "sae7" => Self {
                ecus: 23,
                repetitions: [6, 12, 16, 4, 23, 11, 28],
                ..sae
            },
            _ => return None,
        })
    }

    /// The widest signal that the recipe can draw.
    pub fn widest(&self) -> u32 {
        self.widths.iter().map(|width| width.bits).max().unwrap_or(1)
    }
}
