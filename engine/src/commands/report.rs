//! `report`: the HTML page for files as they are.

use std::path::Path;

use varislot_core::{Control, Diagnostic};

use super::comparison::compare;
use super::page::cluster_page;
use super::product::{Product, soften};
use crate::ending::Stop;
use crate::options::ProjectOptions;
use crate::project::{Cluster, Project, counterparts, read_clusters};
use crate::report::schedule_page;
use crate::store::{Output, Role};

pub fn report(
    project: &Project,
    options: &ProjectOptions,
    path: &Path,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Stop> {
    let clusters = read_clusters(&project.files, options.reading.as_stored(), &options.rules, findings)?;
    soften(findings);

    let mut pages = Vec::new();
    for Cluster { network, rules } in &clusters {
        let olds = counterparts(network, clusters.len(), project.releases());
        let changes = if olds.is_empty() {
            None
        } else {
            Some(compare(&olds, network).changes)
        };
        pages.push(cluster_page(network, rules, changes.as_deref(), control));
    }
    Ok(Product::of_files(vec![Output {
        path: path.to_owned(),
        bytes: schedule_page(&pages),
        role: Role::Page,
    }]))
}
