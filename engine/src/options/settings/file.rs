//! Reads `varislot.toml`.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use varislot_core::{Diagnostic, suggest};

use super::lines::Lines;
use super::values::{EcuSettings, Expected, Override, Room, Settings, Slots};
use super::{names, table};
use crate::ending::origin_of;
use crate::options::request::{Layout, Request, Strategy, VariantFiles};
use crate::options::slot_budget::Budget;

/// The file in the working folder that serves when a request names no input.
pub const SETTINGS_FILE: &str = "varislot.toml";

pub fn unused_settings(path: &Path) -> Diagnostic {
    Diagnostic::warning(
        "settings",
        &origin_of(path),
        "these settings are not used; name them with --config",
    )
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Keys {
    inputs: Paths,
    baselines: Paths,
    variants: BTreeMap<Spanned<String>, Paths>,
    released: Vec<Spanned<String>>,
    cluster: Option<String>,
    layout: Option<Layout>,
    strategy: Option<Strategy>,
    effort: Option<u32>,
    max_extra_moves: Option<u32>,
    slot_budget: Option<Budget>,
    share_slots: bool,
    max_frames: Option<NonZeroU32>,
    extensibility: Option<bool>,
    update_bits: UpdateBits,
    reserved_slots: Vec<Spanned<Slots>>,
    pinned: Vec<Spanned<String>>,
    exclude: Vec<Spanned<String>>,
    ecus: BTreeMap<Spanned<String>, EcuKeys>,
    names: BTreeMap<Spanned<String>, String>,
    future: Vec<Spanned<Expected>>,
    timing: Vec<Spanned<Override>>,
    timing_table: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct EcuKeys {
    reserved_slots: Vec<Spanned<Slots>>,
    keep_free: Vec<Spanned<Room>>,
    max_frames: Option<NonZeroU32>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum UpdateBits {
    #[default]
    Add,
    Keep,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a path or a list of paths")]
enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

impl Default for Paths {
    fn default() -> Self {
        Self::Many(Vec::new())
    }
}

impl Paths {
    fn below(&self, folder: &Path) -> Vec<PathBuf> {
        match self {
            Self::One(path) => vec![folder.join(path)],
            Self::Many(paths) => paths.iter().map(|path| folder.join(path)).collect(),
        }
    }
}

#[derive(Default)]
pub struct SettingsFile {
    /// The keys that a request can give too.
    defaults: Request,
    pub settings: Settings,
}

impl SettingsFile {
    /// `read` gives the text of a file: the settings themselves, and the table that they name.
    pub fn parse(
        path: &Path,
        mut read: impl FnMut(&Path) -> Result<String, Diagnostic>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let text = read(path).map_err(|error| vec![error])?;
        let lines = Lines::new(origin_of(path), &text);
        let keys: Keys = toml::from_str(&text).map_err(|error| vec![syntax_error(&error, &text, &lines)])?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let table_path = keys.timing_table.as_ref().map(|table| folder.join(table));

        let mut errors = Vec::new();
        let defaults = defaults(&keys, folder);
        let mut settings = settings(keys, &lines, &mut errors);
        if let Some(path) = table_path {
            let text = read(&path).map_err(|error| vec![error])?;
            settings
                .overrides
                .splice(..0, table::read(origin_of(&path), &text, &mut errors));
        }
        if errors.is_empty() {
            Ok(Self { defaults, settings })
        } else {
            Err(errors)
        }
    }

    /// Fills in what the request leaves open.
    pub fn complete(&self, request: &mut Request) {
        let defaults = &self.defaults;
        if !request.has_input() {
            request.inputs = defaults.inputs.clone();
            request.variants = defaults.variants.clone();
        }
        if request.baselines.is_empty() {
            request.baselines = defaults.baselines.clone();
        }
        request.cluster = request.cluster.take().or(defaults.cluster.clone());
        request.layout = request.layout.or(defaults.layout);
        request.strategy = request.strategy.or(defaults.strategy);
        request.effort = request.effort.or(defaults.effort);
        request.max_extra_moves = request.max_extra_moves.or(defaults.max_extra_moves);
        request.slot_budget = request.slot_budget.or(defaults.slot_budget);
        request.share_slots |= defaults.share_slots;
    }
}

fn syntax_error(error: &toml::de::Error, text: &str, lines: &Lines) -> Diagnostic {
    let origin = lines.origin_at(error.span().map_or(0, |span| span.start));
    let mut message = suggest::for_serde(error.message());
    let line = text.lines().nth(origin.line as usize - 1);
    if line.is_some_and(|line| line.contains('\u{A0}')) {
        message += "; the line has a no-break space, which TOML does not take for a blank";
    }
    Diagnostic::error("settings", &origin, message)
}

fn defaults(keys: &Keys, folder: &Path) -> Request {
    Request {
        inputs: keys.inputs.below(folder),
        variants: variant_files(keys, folder),
        baselines: keys.baselines.below(folder),
        cluster: keys.cluster.clone(),
        layout: keys.layout,
        strategy: keys.strategy,
        effort: keys.effort,
        max_extra_moves: keys.max_extra_moves,
        slot_budget: keys.slot_budget,
        share_slots: keys.share_slots,
        ..Request::default()
    }
}

/// In the order of the file, which is the order of the variants.
fn variant_files(keys: &Keys, folder: &Path) -> Vec<VariantFiles> {
    let mut variants: Vec<_> = keys.variants.iter().collect();
    variants.sort_by_key(|(name, _)| name.span().start);

    let mut files = Vec::new();
    for (name, paths) in variants {
        for path in paths.below(folder) {
            files.push(VariantFiles {
                name: name.get_ref().clone(),
                path,
            });
        }
    }
    files
}

fn settings(keys: Keys, lines: &Lines, errors: &mut Vec<Diagnostic>) -> Settings {
    let ecus = keys.ecus.into_iter().map(|(name, own)| EcuSettings {
        name: lines.locate(name),
        reserved_slots: lines.locate_all(own.reserved_slots),
        keep_free: lines.locate_all(own.keep_free),
        max_frames: own.max_frames.map(NonZeroU32::get),
    });
    let mut settings = Settings {
        released: lines.locate_all(keys.released),
        extensibility: keys.extensibility,
        max_frames: keys.max_frames.map(NonZeroU32::get),
        keep_update_bits: keys.update_bits == UpdateBits::Keep,
        reserved_slots: lines.locate_all(keys.reserved_slots),
        pinned: lines.locate_all(keys.pinned),
        exclude: lines.locate_all(keys.exclude),
        ecus: ecus.collect(),
        future: lines.locate_all(keys.future),
        overrides: lines.locate_all(keys.timing),
        ..Settings::default()
    };
    for (name, pattern) in keys.names {
        if let Err(error) = names::set_pattern(&mut settings, &lines.locate(name), pattern) {
            errors.push(error);
        }
    }
    settings
}
