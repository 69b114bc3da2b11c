//! What an adapter is told and gives back when it writes a network anew.

use varislot_core::{NamePatterns, Network};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FibexVersion {
    #[default]
    V3_1,
    V4_1,
}

pub struct ExportOptions<'o> {
    pub patterns: &'o NamePatterns,
    /// Whether to replace every name.
    pub anonymise: bool,
    pub fibex_version: FibexVersion,
}

pub enum Exported {
    OneFile(Vec<u8>),
    /// In the order of the network's variants.
    FilePerVariant(Vec<Vec<u8>>),
    /// A file that still lacks its frames. Scheduling it with the baseline gives them.
    Unscheduled {
        bytes: Vec<u8>,
        baseline: Box<Network>,
    },
}
