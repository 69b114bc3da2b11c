//! The command line. Each command's arguments serialise to the request that it stands for.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand};
use serde::Serialize;

/// Schedules the FlexRay static segment for many vehicle variants at once
#[derive(Parser)]
#[command(
    name = "varislot",
    version,
    after_help = "Exit status: 0 done; 1 no feasible schedule, or violations; 2 bad input or usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Action,
    /// Print one JSON object on standard output instead of text
    #[arg(long, global = true, help_heading = "General")]
    pub json: bool,
    /// Use this libvarislot instead of the one that is linked in
    #[arg(long, global = true, value_name = "PATH", help_heading = "General")]
    pub plugin: Option<PathBuf>,
    /// How many threads to use; the result is the same [default: all cores]
    #[arg(long, global = true, value_name = "N", help_heading = "General")]
    pub threads: Option<usize>,
}

#[derive(Subcommand)]
pub enum Action {
    #[command(flatten)]
    Request(Box<Request>),
    /// Print shell completions
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Subcommand, Serialize)]
#[serde(tag = "command", rename_all = "lowercase")]
pub enum Request {
    /// Place what is new, move as little as possible, and write the files back
    #[command(group(ArgGroup::new("destination").required(true)))]
    Schedule {
        #[command(flatten)]
        #[serde(flatten)]
        project: Project,
        /// Write the results into this folder
        #[arg(short, long, value_name = "DIR", group = "destination")]
        output: Option<PathBuf>,
        /// Replace the input files
        #[arg(long, group = "destination")]
        in_place: bool,
        /// Write no schedule
        #[arg(long, group = "destination")]
        dry_run: bool,
        /// Inherit positions from an earlier release [default: the input's own]
        #[arg(long = "baseline", value_name = "FILE|DIR")]
        baselines: Vec<PathBuf>,
        /// Place everything anew that may move
        #[arg(long)]
        fresh: bool,
        /// `paper` is the published algorithm [default: best]
        #[arg(long, value_parser = ["best", "paper"])]
        strategy: Option<String>,
        /// Whether items are packed bit by bit or in PDUs [default: pdu for XML, the file's own or bit for JSON]
        #[arg(long, value_parser = ["bit", "pdu"])]
        layout: Option<String>,
        /// Trade time for fewer slots, from 0 to 9 [default: 3]
        #[arg(long, value_name = "N")]
        effort: Option<u32>,
        /// Spend up to this many further moves on winning slots back [default: 0]
        #[arg(long, value_name = "N")]
        max_extra_moves: Option<u32>,
        /// Spend slots on avoiding later moves: up to id N, up to P% of the lower bound, or all
        #[arg(long, value_name = "N|P%|all")]
        slot_budget: Option<String>,
        /// FlexRay 3.0 only: let ECUs own different cycles of one slot
        #[arg(long)]
        share_slots: bool,
        /// Stop improving after this time; the result then depends on the machine
        #[arg(long, value_name = "SECONDS")]
        time_limit: Option<f64>,
        /// Also write an HTML report
        #[arg(long, value_name = "FILE")]
        report: Option<PathBuf>,
    },
    /// Verify a schedule
    Check {
        #[command(flatten)]
        #[serde(flatten)]
        project: Project,
        /// Fail if anything moved since this release
        #[arg(long = "baseline", value_name = "FILE|DIR")]
        baselines: Vec<PathBuf>,
        /// Also hold ARXML to its release's schema
        #[arg(long)]
        strict: bool,
    },
    /// Write the network in another format
    Export {
        #[command(flatten)]
        #[serde(flatten)]
        project: Project,
        /// The format to write; `timing` is a table of the items that lack a period or a sender
        #[arg(long, value_parser = ["fibex", "arxml", "json", "csv", "timing"])]
        to: String,
        /// Write into this folder
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// The FIBEX version to write [default: 3.1]
        #[arg(long, value_name = "VERSION", value_parser = ["3.1", "4.1"])]
        fibex_version: Option<String>,
        /// Replace every name in a JSON export, for bug reports
        #[arg(long, alias = "anonymize")]
        anonymise: bool,
    },
    /// List what changed between two schedules, and the ECUs that it affects
    Diff {
        /// The old and the new schedule, each a file or folder in any format
        #[arg(num_args = 2, required = true, value_names = ["OLD", "NEW"], action = clap::ArgAction::Set)]
        inputs: Vec<PathBuf>,
        /// Print Markdown
        #[arg(long)]
        markdown: bool,
        /// Take each folder in OLD and NEW as the files of one variant
        #[arg(long)]
        variant_folders: bool,
        /// Compare only this cluster
        #[arg(long, value_name = "NAME")]
        cluster: Option<String>,
    },
    /// Write one self-contained HTML page about a schedule
    Report {
        #[command(flatten)]
        #[serde(flatten)]
        project: Project,
        /// Show the changes since this release
        #[arg(long = "baseline", value_name = "FILE|DIR")]
        baselines: Vec<PathBuf>,
        /// The page to write
        #[arg(short, long, value_name = "FILE.html")]
        output: PathBuf,
    },
    /// Try every payload length and cycle duration, and recommend one
    Explore {
        #[command(flatten)]
        #[serde(flatten)]
        project: Project,
        /// Also write a page with the chart and all combinations
        #[arg(short, long, value_name = "FILE.html")]
        output: Option<PathBuf>,
    },
    /// Write benchmark problems, one for each iteration of a product line
    Generate {
        /// Which of the paper's sets to follow
        #[arg(long, value_parser = ["synth", "sae1", "sae2", "sae3", "sae4", "sae5", "sae6", "sae7"])]
        set: String,
        /// The same seed gives the same problems
        #[arg(long, value_name = "N")]
        seed: u64,
        /// Each iteration adds a variant and some signals [default: 1]
        #[arg(long, value_name = "N")]
        iterations: Option<usize>,
        /// Write into this folder
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// Signals in the first iteration [default: 5043]
        #[arg(long, value_name = "N")]
        signals: Option<usize>,
        /// Variants in the first iteration [default: 4]
        #[arg(long = "variants", value_name = "N")]
        variant_count: Option<usize>,
        /// ECUs in the first iteration [default: the set's]
        #[arg(long, value_name = "N")]
        ecus: Option<usize>,
        /// Signals that all variants have [default: the set's]
        #[arg(long = "common", value_name = "PERCENT")]
        common_percent: Option<f64>,
        /// Signals that only one variant has [default: 3]
        #[arg(long = "specific", value_name = "PERCENT")]
        specific_percent: Option<f64>,
        /// The static payload [default: the set's]
        #[arg(long, value_name = "N")]
        payload_bits: Option<u32>,
    },
}

#[derive(Args, Serialize)]
pub struct Project {
    /// ARXML, FIBEX or JSON files, or folders of them [default: those in varislot.toml]
    #[arg(value_name = "FILE|DIR")]
    inputs: Vec<PathBuf>,
    /// The files of one variant, where each has its own
    #[arg(long = "variant", value_name = "NAME=FILE|DIR", value_parser = variant, help_heading = "Project")]
    variants: Vec<Variant>,
    /// Take each folder in an input folder as the files of one variant
    #[arg(long, help_heading = "Project")]
    variant_folders: bool,
    /// A variant in production, in which nothing may move
    #[arg(long, value_name = "NAME", help_heading = "Project")]
    released: Vec<String>,
    /// Work on this cluster only
    #[arg(long, value_name = "NAME", help_heading = "Project")]
    cluster: Option<String>,
    /// The settings file
    #[arg(long, value_name = "FILE", help_heading = "Project")]
    config: Option<PathBuf>,
    /// After a successful run, write a Make rule that lists all that was read
    #[arg(long, value_name = "FILE", help_heading = "Project")]
    depfile: Option<PathBuf>,
}

#[derive(Clone, Serialize)]
struct Variant {
    name: String,
    path: PathBuf,
}

fn variant(text: &str) -> Result<Variant, &'static str> {
    let (name, path) = text
        .split_once('=')
        .filter(|(name, path)| !name.is_empty() && !path.is_empty())
        .ok_or("expected NAME=FILE or NAME=DIR")?;
    Ok(Variant {
        name: name.to_owned(),
        path: path.into(),
    })
}
