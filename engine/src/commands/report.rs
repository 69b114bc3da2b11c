//! `report`: the HTML page for files as they are.

use crate::baselines::compare;
use crate::model::counterparts;
use crate::report::{Cluster, page};
use crate::run::{Run, Status, Stop};

pub fn report(run: &mut Run) -> Result<Status, Stop> {
    let (path, files) = (run.page_path("report.html")?, run.load_inputs()?);
    let (networks, baselines) = (run.networks(&files, false)?, run.baselines(&files, None)?);
    let clusters = networks.iter().map(|(network, rules)| {
        let olds = counterparts(network, networks.len() == 1, &baselines);
        Cluster {
            network,
            rules,
            changes: (!olds.is_empty()).then(|| compare(&olds, network).changes),
            schedule: None,
        }
    });
    let page = page(&clusters.collect::<Vec<_>>());
    run.diagnostics
        .iter_mut()
        .for_each(|finding| finding.severity = finding.severity.max(varislot_core::Severity::Warning));
    run.write_page(path, page)?;
    Ok(Status::Done)
}
