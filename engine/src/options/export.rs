//! The options of `export`.

use std::path::PathBuf;

use varislot_adapter::{Adapter, FibexVersion};
use varislot_core::suggest;

use super::request::{self, Request};
use crate::ending::Stop;
use crate::formats::{self, ADAPTERS};

pub struct ExportTask {
    pub target: Target,
    pub folder: PathBuf,
    pub anonymise: bool,
    pub fibex_version: FibexVersion,
}

#[derive(Clone, Copy)]
pub enum Target {
    Format(&'static dyn Adapter),
    /// The communication matrix.
    Matrix,
    /// The items that lack a period or a sender, as a table to fill in.
    TimingTable,
}

impl Target {
    /// Each target with its value of `--to`.
    fn all() -> Vec<(String, Self)> {
        let formats = ADAPTERS
            .iter()
            .map(|&adapter| (formats::key(adapter), Self::Format(adapter)));
        let tables = [
            ("csv".to_owned(), Self::Matrix),
            ("timing".to_owned(), Self::TimingTable),
        ];
        formats.chain(tables).collect()
    }

    pub fn keys() -> Vec<String> {
        Self::all().into_iter().map(|(key, _)| key).collect()
    }

    fn named(name: &str) -> Result<Self, Stop> {
        if let Some((_, target)) = Self::all().into_iter().find(|(key, _)| key == name) {
            return Ok(target);
        }
        let hint = suggest::closest(name, Self::keys().iter().map(String::as_str));
        Err(Stop::usage(format!(
            "the request is faulty: unknown value `{name}`{hint}"
        )))
    }
}

impl ExportTask {
    pub(super) fn new(request: &Request) -> Result<Self, Stop> {
        let name = request
            .to
            .as_deref()
            .ok_or_else(|| Stop::usage("say which format to export, with --to"))?;
        let target = Target::named(name)?;
        let folder = request.output_for("the export")?;
        if (request.anonymise && name != "json") || (request.fibex_version.is_some() && name != "fibex") {
            return Err(Stop::usage(
                "--anonymise goes with --to json, and --fibex-version with --to fibex",
            ));
        }
        let fibex_version = match request.fibex_version {
            Some(request::FibexVersion::V4_1) => FibexVersion::V4_1,
            Some(request::FibexVersion::V3_1) | None => FibexVersion::V3_1,
        };
        Ok(Self {
            target,
            folder,
            anonymise: request.anonymise,
            fibex_version,
        })
    }
}
