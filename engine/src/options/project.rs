//! Which files make up a project, and what applies to its networks.

use std::path::PathBuf;

use varislot_adapter::ReadOptions;

use super::request::{Request, VariantFiles};
use super::rules::RuleOptions;
use super::settings::Settings;
use crate::ending::Stop;

pub struct ProjectOptions {
    /// The files and folders that all variants share.
    pub inputs: Vec<PathBuf>,
    pub variants: Vec<VariantFiles>,
    pub baselines: Vec<PathBuf>,
    pub reading: Reading,
    pub rules: RuleOptions,
}

impl ProjectOptions {
    /// For reading the project's own files, whose names follow its settings.
    pub fn as_stored(&self) -> ReadOptions<'_> {
        ReadOptions {
            patterns: Some(&self.rules.settings.patterns),
            ..self.reading.as_stored()
        }
    }
}

/// How paths become networks, for inputs and earlier releases alike.
pub struct Reading {
    /// Whether each folder in a folder is one variant.
    pub variant_folders: bool,
    pub cluster: Option<String>,
    /// Where this run writes. Earlier results there are no part of an input folder.
    pub output: Option<PathBuf>,
    /// Whether a settings file is in use, so that one among the inputs is no surprise.
    pub has_settings: bool,
}

impl ProjectOptions {
    pub(super) fn new(request: &Request, settings: Settings) -> Result<Self, Stop> {
        Ok(Self {
            inputs: request.inputs.clone(),
            variants: request.variants.clone(),
            baselines: request.baselines.clone(),
            reading: Reading::new(request),
            rules: RuleOptions::new(request, settings)?,
        })
    }
}

impl Reading {
    /// For reading files in the layout that they have.
    pub fn as_stored(&self) -> ReadOptions<'_> {
        ReadOptions {
            cluster: self.cluster.as_deref(),
            ..ReadOptions::default()
        }
    }
    pub(super) fn new(request: &Request) -> Self {
        Self {
            variant_folders: request.variant_folders,
            cluster: request.cluster.clone(),
            output: request.output.clone(),
            has_settings: request.config.is_some(),
        }
    }
}
