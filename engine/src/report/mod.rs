//! Self-contained HTML pages.

mod data;
mod exploration;
mod html;
mod tables;

use std::path::PathBuf;

use varislot_core::diff::Change;
use varislot_core::plan::Rules;
use varislot_core::{Diagnostic, Network, Schedule, list};

use crate::run::{Run, Stop, origin_of};
pub use exploration::exploration_page;

pub struct Cluster<'c> {
    pub network: &'c Network,
    pub rules: &'c Rules,
    /// `None` without a baseline.
    pub changes: Option<Vec<Change>>,
    /// Known only in the run that made it.
    pub schedule: Option<&'c Schedule>,
}

pub fn page(clusters: &[Cluster]) -> Vec<u8> {
    let section = |cluster: &Cluster| {
        let load = varislot_core::load::load(cluster.network, cluster.rules);
        format!(
            "<article>\n<h1>{}</h1>\n{}{}<script type=\"application/json\">{}</script>\n{}{}{}</article>\n",
            html::text(&cluster.network.cluster.label.name),
            tables::headline(cluster, &load),
            include_str!("grid.html"),
            html::script_data(&data::of(cluster)),
            tables::changes(cluster),
            tables::load(cluster.network, &load),
            tables::oversampling(cluster.network),
        )
    };
    let body =
        clusters.iter().map(section).collect::<String>() + "<script>\n" + include_str!("report.js") + "</script>\n";
    html::document(
        &format!(
            "Schedule of {}",
            list(clusters.iter().map(|cluster| &cluster.network.cluster.label.name))
        ),
        &body,
    )
}

impl Run<'_> {
    pub fn page_path(&self, in_memory: &str) -> Result<PathBuf, Stop> {
        self.output("the page").map(|path| {
            if path.as_os_str().is_empty() {
                in_memory.into()
            } else {
                path
            }
        })
    }

    pub fn write_page(&mut self, path: PathBuf, page: Vec<u8>) -> Result<(), Stop> {
        if path.canonicalize().is_ok_and(|real| {
            self.read
                .keys()
                .any(|input| input.canonicalize().is_ok_and(|input| input == real))
        }) {
            return Err(Diagnostic::error("save", &origin_of(&path), "the page would overwrite this input").into());
        }
        self.write(path, page);
        Ok(())
    }
}
