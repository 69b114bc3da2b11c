//! What a caller asks for. `docs/schema/request.json` describes the same.

use std::path::PathBuf;

use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Command {
    Schedule,
    Check,
    Export,
    Diff,
    Report,
    Explore,
    Generate,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    Bit,
    Pdu,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    Best,
    Paper,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Fibex,
    Arxml,
    Json,
    Csv,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
pub enum FibexVersion {
    #[default]
    #[serde(rename = "3.1")]
    V3_1,
    #[serde(rename = "4.1")]
    V4_1,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VariantFiles {
    pub name: String,
    pub path: PathBuf,
}

/// Whatever is given here wins over the settings file.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    pub command: Option<Command>,
    pub inputs: Vec<PathBuf>,
    pub variants: Vec<VariantFiles>,
    pub variant_folders: bool,
    pub baselines: Vec<PathBuf>,
    pub config: Option<PathBuf>,
    pub cluster: Option<String>,
    pub released: Vec<String>,
    pub threads: Option<usize>,

    pub output: Option<PathBuf>,
    pub in_place: bool,
    pub dry_run: bool,
    /// Whether results are handed back as documents instead of being saved.
    pub in_memory: bool,
    pub report: Option<PathBuf>,
    pub depfile: Option<PathBuf>,

    pub fresh: bool,
    pub strategy: Option<Strategy>,
    pub layout: Option<Layout>,
    pub effort: Option<u32>,
    pub max_extra_moves: Option<u32>,
    /// In seconds.
    pub time_limit: Option<f64>,

    pub strict: bool,

    pub to: Option<Target>,
    pub fibex_version: Option<FibexVersion>,
    pub anonymise: bool,

    pub markdown: bool,

    pub set: Option<String>,
    pub seed: Option<u64>,
    pub iterations: Option<usize>,
    pub signals: Option<usize>,
    pub variant_count: Option<usize>,
    pub ecus: Option<usize>,
    pub common_percent: Option<f64>,
    pub specific_percent: Option<f64>,
    pub payload_bits: Option<u32>,
}
