//! What a caller asks for. `docs/schema/request.json` is generated from these types, with their comments.

use std::path::PathBuf;

use serde::Deserialize;
use varislot_core::suggest;

use super::slot_budget::Budget;
use crate::ending::Stop;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    Bit,
    Pdu,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Strategy {
    Best,
    Paper,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum FibexVersion {
    #[serde(rename = "3.1")]
    V3_1,
    #[serde(rename = "4.1")]
    V4_1,
}

/// A file or folder of one variant.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct VariantFiles {
    pub name: String,
    pub path: PathBuf,
}

/// Fields mean what the command line's flags of the same name do, and win over the settings file.
/// A path may be the name of a document in memory.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "varislot request", extend("required" = ["command"])))]
#[serde(default, deny_unknown_fields)]
pub struct Request {
    #[cfg_attr(test, schemars(with = "Command"))]
    pub command: Option<Command>,
    /// Files or folders. For diff: the old, then the new.
    pub inputs: Vec<PathBuf>,
    /// A set of files for each variant.
    pub variants: Vec<VariantFiles>,
    /// Take each folder in an input folder as one variant.
    pub variant_folders: bool,
    /// Earlier releases.
    pub baselines: Vec<PathBuf>,
    /// The settings file.
    pub config: Option<PathBuf>,
    /// The only cluster to work on.
    pub cluster: Option<String>,
    /// Variants in which nothing may move.
    pub released: Vec<String>,
    /// 0 or none for all cores.
    pub threads: Option<usize>,

    /// A folder, or the page for report and explore.
    pub output: Option<PathBuf>,
    /// schedule: replace the inputs.
    pub in_place: bool,
    /// schedule: write no schedule.
    pub dry_run: bool,
    /// Hand results back as documents and write no file. Needs no output.
    pub in_memory: bool,
    /// schedule: also write this page.
    pub report: Option<PathBuf>,
    /// Write a Make rule that lists all that was read.
    pub depfile: Option<PathBuf>,

    /// schedule: place everything anew that may move.
    pub fresh: bool,
    /// schedule: `paper` is the published algorithm.
    pub strategy: Option<Strategy>,
    /// schedule: whether items are packed bit by bit or in PDUs.
    pub layout: Option<Layout>,
    /// schedule: trades time for fewer slots.
    #[cfg_attr(test, schemars(range(max = varislot_core::solve::Options::MAX_EFFORT)))]
    pub effort: Option<u32>,
    /// schedule: further moves to spend on winning slots back.
    pub max_extra_moves: Option<u32>,
    /// schedule: slots to spend on avoiding later moves: a slot id, a share of the lower bound such as "115%", or "all".
    pub slot_budget: Option<Budget>,
    /// schedule, FlexRay 3.0 only: ECUs may own different cycles of one slot.
    pub share_slots: bool,
    /// schedule: seconds.
    #[cfg_attr(test, schemars(range(min = 0)))]
    pub time_limit: Option<f64>,

    /// check: also hold ARXML to its schema.
    pub strict: bool,

    /// export: the format to write.
    #[cfg_attr(test, schemars(extend("enum" = crate::schemas::or_null(super::export::Target::keys()))))]
    pub to: Option<String>,
    /// export to FIBEX.
    pub fibex_version: Option<FibexVersion>,
    /// export to JSON: replace every name.
    pub anonymise: bool,

    /// diff: give the text as Markdown.
    pub markdown: bool,

    /// generate: which of the paper's sets to follow.
    #[cfg_attr(test, schemars(extend("enum" = crate::schemas::or_null(varislot_core::generate::Recipe::SETS))))]
    pub set: Option<String>,
    /// generate: the same seed gives the same problems.
    pub seed: Option<u64>,
    /// generate: each adds a variant and some signals.
    pub iterations: Option<usize>,
    /// generate: signals in the first iteration.
    pub signals: Option<usize>,
    /// generate: variants in the first iteration.
    pub variant_count: Option<usize>,
    /// generate: ECUs in the first iteration.
    pub ecus: Option<usize>,
    /// generate: signals that all variants have.
    pub common_percent: Option<f64>,
    /// generate: signals that only one variant has.
    pub specific_percent: Option<f64>,
    /// generate: the static payload.
    pub payload_bits: Option<u32>,
}

impl Request {
    pub fn parse(json: &[u8]) -> Result<Self, Stop> {
        serde_json::from_slice(json).map_err(|error| {
            Stop::usage(format!(
                "the request is faulty: {}",
                suggest::for_serde(&error.to_string())
            ))
        })
    }

    /// Whether it needs no input from a settings file.
    pub fn has_input(&self) -> bool {
        !self.inputs.is_empty() || !self.variants.is_empty() || self.command == Some(Command::Generate)
    }

    /// Where to write `what`. Documents in memory need no place.
    pub fn output_for(&self, what: &str) -> Result<PathBuf, Stop> {
        match &self.output {
            Some(path) => Ok(path.clone()),
            None if self.in_memory => Ok(PathBuf::new()),
            None => Err(Stop::usage(format!("say where to write {what}, with -o"))),
        }
    }
}
