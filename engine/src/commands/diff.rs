//! `diff`: the change list between two schedules.

use varislot_core::diff::{self, Diff};
use varislot_core::wire::join_parts;
use varislot_core::{Diagnostic, Network, Severity};

use super::product::Product;
use crate::ending::Stop;
use crate::options::Reading;
use crate::project::{Files, counterparts, demand_traffic};
use crate::results::{Changes, DiffFigures, Figures};

pub fn diff(old: &Files, new: &Files, reading: &Reading, findings: &mut Vec<Diagnostic>) -> Result<Product, Stop> {
    let mut olds = busy_networks(old, reading, findings)?;
    let mut news = busy_networks(new, reading, findings)?;
    if old.format() != new.format() {
        olds.iter_mut().chain(&mut news).for_each(join_parts);
    }

    let mut all = Diff::default();
    for mut found in compare_clusters(&olds, &news) {
        all.changes.append(&mut found.changes);
        all.affected.append(&mut found.affected);
        all.untouched.append(&mut found.untouched);
    }
    Ok(Product::of_figures(Figures::Diff(DiffFigures {
        changes: Changes::of(&all.changes),
        untouched: &all.untouched - &all.affected,
        regenerate: all.affected,
    })))
}

fn busy_networks(files: &Files, reading: &Reading, findings: &mut Vec<Diagnostic>) -> Result<Vec<Network>, Stop> {
    let mut read = files.read(reading.as_stored())?;
    findings.extend(
        read.findings
            .into_iter()
            .filter(|finding| finding.severity == Severity::Warning),
    );
    demand_traffic(&read.networks)?;
    read.networks.retain(Network::has_traffic);
    Ok(read.networks)
}

/// A cluster that only one side has is compared with itself, emptied.
fn compare_clusters(olds: &[Network], news: &[Network]) -> Vec<Diff> {
    let emptied = |network: &Network| Network {
        frames: Vec::new(),
        ..network.clone()
    };
    let mut diffs = Vec::new();
    let mut gone: Vec<&Network> = olds.iter().collect();
    for new in news {
        match counterparts(new, news.len(), [olds]).first() {
            Some(old) => {
                diffs.push(diff::diff_with_ecus(old, new));
                gone.retain(|other| other.cluster.label != old.cluster.label);
            }
            None => diffs.push(diff::diff_with_ecus(&emptied(new), new)),
        }
    }
    diffs.extend(gone.into_iter().map(|old| diff::diff_with_ecus(old, &emptied(old))));
    diffs
}
