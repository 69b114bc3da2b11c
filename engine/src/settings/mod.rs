//! `varislot.toml`.

mod apply;
mod table;
mod time;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use varislot_core::{Diagnostic, NamePatterns, Origin};

use crate::request::{Command, Layout, Strategy, VariantFiles};
use crate::run::{Run, Stop, origin_of};
use crate::suggest;
pub use apply::allow_older;
use time::Time;

const DEFAULT_FILE: &str = "varislot.toml";

#[derive(Deserialize)]
#[serde(untagged, expecting = "a path or a list of paths")]
enum Paths {
    One(PathBuf),
    Many(Vec<PathBuf>),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a slot number or a range such as \"10-12\"")]
enum Slots {
    One(u32),
    Range(String),
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum UpdateBits {
    #[default]
    Add,
    Keep,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    inputs: Option<Paths>,
    baselines: Option<Paths>,
    variants: BTreeMap<Spanned<String>, Paths>,
    released: Vec<Spanned<String>>,
    cluster: Option<String>,
    layout: Option<Layout>,
    strategy: Option<Strategy>,
    effort: Option<u32>,
    max_extra_moves: Option<u32>,
    extensibility: Option<bool>,
    update_bits: UpdateBits,
    reserved_slots: Vec<Spanned<Slots>>,
    pinned: Vec<Spanned<String>>,
    ecus: BTreeMap<Spanned<String>, EcuSettings>,
    names: BTreeMap<Spanned<String>, String>,
    future: Vec<Spanned<Expected>>,
    timing: Vec<Spanned<Override>>,
    timing_table: Option<PathBuf>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct EcuSettings {
    reserved_slots: Vec<Spanned<Slots>>,
    keep_free: Vec<Spanned<Room>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Room {
    bits: u32,
    period: Time,
    count: Option<u16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Expected {
    bits: u32,
    period: Time,
    weight: Option<f64>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Override {
    item: String,
    period: Option<Time>,
    release: Option<Time>,
    deadline: Option<Time>,
    sender: Option<String>,
    #[serde(default)]
    receivers: Vec<String>,
    /// Whether its names may differ from the project's in letter case, as a spreadsheet's often do.
    #[serde(skip)]
    any_case: bool,
}

#[derive(Default)]
pub struct Settings {
    file: File,
    name: PathBuf,
    text: String,
    /// Those of the table, then those of the file, so that the file's win.
    overrides: Vec<(Override, Origin)>,
    pub patterns: NamePatterns,
    pdu_name: Option<String>,
}

impl Paths {
    fn below(&self, folder: &Path) -> Vec<PathBuf> {
        match self {
            Self::One(path) => vec![folder.join(path)],
            Self::Many(paths) => paths.iter().map(|path| folder.join(path)).collect(),
        }
    }
}

impl Settings {
    /// Only the name patterns, for a network that already has the rest applied.
    pub fn only_patterns(&self) -> Self {
        Self {
            patterns: self.patterns.clone(),
            ..Self::default()
        }
    }

    fn origin_at(&self, offset: usize) -> Origin {
        Origin {
            line: self.text.bytes().take(offset).filter(|byte| *byte == b'\n').count() as u32 + 1,
            ..origin_of(&self.name)
        }
    }

    fn origin<T>(&self, value: &Spanned<T>) -> Origin {
        self.origin_at(value.span().start)
    }

    fn read_patterns(&mut self) -> Vec<Diagnostic> {
        let (mut patterns, mut pdu_name, mut errors) = (NamePatterns::default(), String::new(), Vec::new());
        let mut known: [(&str, &mut String, &[&str]); 7] = [
            (
                "frame",
                &mut patterns.frame,
                &["cluster", "channel", "slot", "base", "repetition", "ecu"],
            ),
            ("frame_triggering", &mut patterns.frame_triggering, &["frame"]),
            ("frame_port", &mut patterns.frame_port, &["frame"]),
            ("pdu", &mut pdu_name, &["ecu", "repetition", "n"]),
            ("pdu_triggering", &mut patterns.pdu_triggering, &["pdu"]),
            ("pdu_port", &mut patterns.pdu_port, &["pdu"]),
            ("mapping", &mut patterns.mapping, &["name"]),
        ];
        for (key, pattern) in &self.file.names {
            let mut error = |message| errors.push(Diagnostic::error("settings", &self.origin(key), message));
            let Some((_, target, words)) = known.iter_mut().find(|(name, ..)| name == key.get_ref()) else {
                error(format!(
                    "unknown key `{key}`{}",
                    suggest::closest(key.get_ref(), known.iter().map(|(name, ..)| *name))
                ));
                continue;
            };
            let plain = words.iter().fold(pattern.clone(), |plain, word| {
                plain.replace(&format!("{{{word}}}"), "x")
            });
            match plain
                .split_once('{')
                .map(|(_, rest)| rest.split('}').next().unwrap_or(rest))
            {
                Some(word) => error(format!(
                    "`{{{word}}}` means nothing in this pattern{}",
                    suggest::closest(word, words.iter().copied())
                )),
                None if varislot_core::identifier(&plain) != plain => error(format!(
                    "`{pattern}` does not give a short name: letters, digits and _, a letter first"
                )),
                None => pattern.clone_into(target),
            }
        }
        (self.patterns, self.pdu_name) = (patterns, Some(pdu_name).filter(|name| !name.is_empty()));
        errors
    }
}

impl Run<'_> {
    /// Reads the settings, and fills in what the request leaves open. With no input at all, the file in the
    /// working folder is taken.
    pub fn load_settings(&mut self, command: Command) -> Result<(), Stop> {
        let has_input =
            !self.request.inputs.is_empty() || !self.request.variants.is_empty() || command == Command::Generate;
        if self.request.config.is_none() && self.exists(DEFAULT_FILE.as_ref()) {
            let unused = Diagnostic::warning(
                "settings",
                &Origin::file(DEFAULT_FILE),
                "these settings are not used; name them with --config",
            );
            self.diagnostics
                .extend((has_input && command == Command::Schedule).then_some(unused));
            self.request.config = (!has_input).then(|| DEFAULT_FILE.into());
        }
        let Some(name) = self.request.config.clone() else {
            return Ok(());
        };
        let mut settings = Settings {
            text: self.read_text(&name)?,
            name: name.clone(),
            ..Settings::default()
        };
        settings.file = toml::from_str(&settings.text).map_err(|error| {
            Diagnostic::error(
                "settings",
                &settings.origin_at(error.span().map_or(0, |span| span.start)),
                suggest::for_serde(error.message()),
            )
        })?;
        let (mut errors, folder) = (settings.read_patterns(), name.parent().unwrap_or(Path::new("")));
        if let Some(path) = settings.file.timing_table.as_ref().map(|path| folder.join(path)) {
            settings.overrides = table::read(&origin_of(&path), &self.read_text(&path)?, &mut errors);
        }
        let inline: Vec<_> = settings
            .file
            .timing
            .iter()
            .map(|entry| (entry.get_ref().clone(), settings.origin(entry)))
            .collect();
        settings.overrides.extend(inline);
        let (request, file) = (&mut self.request, &settings.file);
        if !has_input {
            request.inputs = file.inputs.iter().flat_map(|paths| paths.below(folder)).collect();
            let mut variants: Vec<_> = file.variants.iter().collect();
            variants.sort_by_key(|(name, _)| name.span().start);
            for (name, paths) in variants {
                request
                    .variants
                    .extend(paths.below(folder).into_iter().map(|path| VariantFiles {
                        name: name.get_ref().clone(),
                        path,
                    }));
            }
        }
        if request.baselines.is_empty() {
            request.baselines = file.baselines.iter().flat_map(|paths| paths.below(folder)).collect();
        }
        request.cluster = request.cluster.take().or(file.cluster.clone());
        (request.layout, request.strategy) = (request.layout.or(file.layout), request.strategy.or(file.strategy));
        (request.effort, request.max_extra_moves) = (
            request.effort.or(file.effort),
            request.max_extra_moves.or(file.max_extra_moves),
        );
        self.settings = settings;
        if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
    }
}
