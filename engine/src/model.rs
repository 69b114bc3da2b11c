//! One interface to the three formats, and the loading of projects and baselines through it.

use std::path::{Path, PathBuf};

use varislot_arxml::ReadOptions;
use varislot_core::plan::{Plan, Rules};
use varislot_core::{Diagnostic, NamePatterns, Network};
use varislot_xml_edit::Document;

use crate::content::{Content, Format};
use crate::file_names::file_names;
use crate::inputs::Files;
use crate::json;
use crate::request::{Layout, VariantFiles};
use crate::run::{Run, Stop, origin_of, usage};

pub enum Opened<'a> {
    Arxml(Box<varislot_arxml::Project<'a>>, varislot_arxml::Reading<'a>),
    Fibex(varislot_fibex::Reading<'a>),
    Json(Box<json::Reading<'a>>),
}

impl Files {
    pub fn documents(&self) -> impl Iterator<Item = (&Document, Option<&str>)> {
        let contents = self.contents.iter().zip(&self.places);
        contents.filter_map(|(content, place)| {
            if let Content::Xml(document) = content {
                Some((document, place.variant.as_deref()))
            } else {
                None
            }
        })
    }

    /// `layout` applies to JSON only; without one, the file's own is taken.
    pub fn open(&self, options: ReadOptions, layout: Option<Layout>) -> Result<Opened<'_>, Stop> {
        Ok(match (self.format, &self.contents[..]) {
            (Format::Arxml, _) => {
                let sources: Vec<_> = self
                    .documents()
                    .map(|(document, variant)| varislot_arxml::Source { document, variant })
                    .collect();
                let project = varislot_arxml::Project::open(&sources)?;
                let reading = project.read(options)?;
                Opened::Arxml(Box::new(project), reading)
            }
            (Format::Fibex, _) => {
                let sources: Vec<_> = self
                    .documents()
                    .map(|(document, variant)| varislot_fibex::Source { document, variant })
                    .collect();
                Opened::Fibex(varislot_fibex::read(&sources, options.cluster)?)
            }
            (_, [Content::Json(text, encoding)]) if self.places[0].variant.is_none() => Opened::Json(Box::new(
                json::read(&self.places[0].path.display().to_string(), text, *encoding, layout)?,
            )),
            _ => {
                return Err(usage(
                    "a varislot/1 file holds a whole problem with all its variants, so name just one, without --variant",
                ));
            }
        })
    }
}

impl Opened<'_> {
    pub fn parts(&mut self) -> (&mut Vec<Network>, &mut Vec<Diagnostic>) {
        match self {
            Self::Arxml(_, reading) => (&mut reading.networks, &mut reading.diagnostics),
            Self::Fibex(reading) => (&mut reading.networks, &mut reading.diagnostics),
            Self::Json(reading) => (&mut reading.networks, &mut reading.diagnostics),
        }
    }

    pub fn into_parts(mut self) -> (Vec<Network>, Vec<Diagnostic>) {
        let (networks, diagnostics) = self.parts();
        (std::mem::take(networks), std::mem::take(diagnostics))
    }

    /// The new bytes of each file, or `None` where nothing changes.
    pub fn write(
        &self,
        plans: &[Option<&Plan>],
        patterns: &NamePatterns,
    ) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        match self {
            Self::Arxml(project, reading) => project.write(reading, plans, patterns),
            Self::Fibex(reading) => reading.write(plans, patterns),
            Self::Json(reading) => Ok(plans.iter().map(|plan| reading.write(&(*plan)?.network)).collect()),
        }
    }
}

/// The baseline networks for one of the input's: those with its name, or else a lone one for a lone one.
pub fn counterparts<'b>(network: &Network, is_alone: bool, baselines: &'b [Vec<Network>]) -> Vec<&'b Network> {
    let pick = |networks: &'b Vec<Network>| {
        let mut busy = networks.iter().filter(|old| old.has_traffic());
        let lone = busy.next().filter(|_| is_alone && busy.next().is_none());
        let named = networks
            .iter()
            .find(|old| old.cluster.label.key == network.cluster.label.key);
        named
            .or_else(|| {
                networks
                    .iter()
                    .find(|old| old.cluster.label.name == network.cluster.label.name)
            })
            .or(lone)
    };
    baselines.iter().filter_map(pick).collect()
}

impl Run<'_> {
    pub fn read_options(&self) -> ReadOptions<'_> {
        ReadOptions {
            cluster: self.request.cluster.as_deref(),
            codings: false,
        }
    }

    pub fn load_inputs(&mut self) -> Result<Files, Stop> {
        let (inputs, variants) = (self.request.inputs.clone(), self.request.variants.clone());
        self.load_project(&inputs, variants)
    }

    /// With `variant_folders`, each folder stands for the variants in it.
    pub fn load_project(&mut self, paths: &[PathBuf], mut variants: Vec<VariantFiles>) -> Result<Files, Stop> {
        let mut shared = Vec::new();
        for path in paths {
            let folders = if self.request.variant_folders {
                self.variant_folders(path)?
            } else {
                Vec::new()
            };
            if folders.is_empty() {
                shared.push(path.clone());
            } else {
                let beside = self.entries(path)?.unwrap_or_default().into_iter();
                shared.extend(beside.filter(|entry| {
                    entry
                        .extension()
                        .is_some_and(|extension| extension.eq_ignore_ascii_case("arxml"))
                }));
            }
            variants.extend(folders);
        }
        self.load(&shared, &variants)
    }

    /// The networks of the input with the settings applied. It is an error if none has anything in its static segment.
    pub fn networks(&mut self, files: &Files, codings: bool) -> Result<Vec<(Network, Rules)>, Stop> {
        let (mut networks, diagnostics) = files
            .open(
                ReadOptions {
                    codings,
                    ..self.read_options()
                },
                None,
            )?
            .into_parts();
        self.diagnostics.extend(diagnostics);
        let rules = self.apply_settings(&mut networks)?;
        demand_traffic(&networks)?;
        Ok(networks
            .into_iter()
            .zip(rules)
            .filter(|(network, _)| network.has_traffic())
            .collect())
    }

    /// Each baseline's networks. Files that only make sense together are one baseline.
    pub fn baselines(&mut self, input: &Files, layout: Option<Layout>) -> Result<Vec<Vec<Network>>, Stop> {
        let paths = self.request.baselines.clone();
        let before = self.diagnostics.len();
        let apart: Result<Vec<_>, Stop> = paths
            .iter()
            .map(|path| self.baseline(std::slice::from_ref(path), input, layout))
            .collect();
        let baselines = match apart {
            Err(alone) if paths.len() > 1 => vec![self.baseline(&paths, input, layout).map_err(|_| alone)?],
            other => other?,
        };
        // What is doubtful in an old release is not the user's to mend now.
        let noted = self.diagnostics.split_off(before);
        self.diagnostics
            .extend(noted.into_iter().filter(|diagnostic| diagnostic.code == "recovered"));
        Ok(baselines)
    }

    fn baseline(&mut self, paths: &[PathBuf], input: &Files, layout: Option<Layout>) -> Result<Vec<Network>, Stop> {
        let files = match paths {
            [path] if !self.request.variant_folders => self.baseline_folder(path, input)?,
            _ => self.load_project(paths, Vec::new())?,
        };
        let options = ReadOptions {
            cluster: self.read_options().cluster.filter(|_| files.format == input.format),
            codings: false,
        };
        let (networks, _) = files.open(options, layout)?.into_parts();
        if networks.iter().all(|network| network.static_frames().next().is_none()) {
            return Err(
                Diagnostic::error("baseline", &origin_of(&paths[0]), "the baseline has no schedule in it").into(),
            );
        }
        Ok(networks)
    }

    /// A file or folder that is compared with. A folder of FIBEX files that describe one cluster each time, as an
    /// export makes, has a variant in each.
    pub fn load_release(&mut self, path: &Path) -> Result<Files, Stop> {
        let mut files = self.load_project(&[path.to_owned()], Vec::new())?;
        let is_undivided = files.places.len() > 1 && files.places.iter().all(|place| place.variant.is_none());
        if files.format == Format::Fibex && is_undivided && files.open(ReadOptions::default(), None).is_err() {
            for place in &mut files.places {
                place.variant = place.path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
            }
        }
        Ok(files)
    }

    /// The result of a run with `--variant` has a folder for each, and is recognised by those.
    fn baseline_folder(&mut self, path: &Path, input: &Files) -> Result<Files, Stop> {
        let mut names: Vec<String> = input.places.iter().filter_map(|place| place.variant.clone()).collect();
        names.dedup();
        let (folders, mut variants) = (file_names(&names), self.variant_folders(path)?);
        if !variants.iter().any(|variant| folders.contains(&variant.name)) {
            return self.load_release(path);
        }
        for variant in &mut variants {
            variant.name = folders
                .iter()
                .position(|folder| *folder == variant.name)
                .map_or(&variant.name, |index| &names[index])
                .clone();
        }
        let shared = input
            .places
            .iter()
            .filter(|place| place.variant.is_none())
            .map(|place| path.join(&place.relative));
        let shared: Vec<PathBuf> = shared.filter(|path| self.exists(path)).collect();
        variants.retain(|variant| !shared.iter().any(|file| file.starts_with(&variant.path)));
        self.load(&shared, &variants)
    }
}

pub fn demand_traffic(networks: &[Network]) -> Result<(), Stop> {
    let empty = |network: &Network| {
        let lacking = if network.ecus.is_empty() { "no ECUs, and " } else { "" };
        let message =
            format!("nothing to schedule: the cluster has {lacking}no PDU, signal or frame for its static segment");
        Diagnostic::error("nothing-to-schedule", &network.cluster.label.origin, message)
    };
    if networks.iter().any(Network::has_traffic) {
        Ok(())
    } else {
        Err(networks.iter().map(empty).collect::<Vec<_>>().into())
    }
}
