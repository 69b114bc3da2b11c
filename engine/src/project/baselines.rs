//! Earlier releases, and which of their clusters go with which of the input's.

use varislot_adapter::{Layout, ReadOptions};
use varislot_core::{Diagnostic, Network};

use super::files::Files;

pub struct Baseline {
    /// As its files stand. Moves are counted against these.
    pub networks: Vec<Network>,
    /// The same in the layout of this run, if that is another.
    in_layout: Option<Vec<Network>>,
}

impl Baseline {
    pub fn of(networks: Vec<Network>) -> Self {
        Self {
            networks,
            in_layout: None,
        }
    }

    /// What is doubtful in an old release is not the user's to mend now, so its warnings are dropped.
    pub(super) fn read(files: &Files, cluster: Option<&str>, layout: Option<Layout>) -> Result<Self, Vec<Diagnostic>> {
        let options = ReadOptions {
            cluster,
            ..ReadOptions::default()
        };
        let mut opened = files.open(options)?;
        let mut baseline = Self::of(std::mem::take(opened.networks()));
        if layout.is_some() && opened.layout().is_some_and(|own| Some(own) != layout) {
            baseline.in_layout = Some(files.read(ReadOptions { layout, ..options })?.networks);
        }
        Ok(baseline)
    }

    /// The networks whose positions a schedule inherits.
    pub fn inherited(&self) -> &[Network] {
        self.in_layout.as_ref().unwrap_or(&self.networks)
    }

    pub(super) fn has_schedule(&self) -> bool {
        self.networks
            .iter()
            .any(|network| network.static_frames().next().is_some())
    }
}

/// From each release, the network with this one's cluster name. If this is the only cluster of `cluster_count`
/// that has traffic, a release's only such cluster serves under any name.
pub fn counterparts<'b>(
    network: &Network,
    cluster_count: usize,
    releases: impl IntoIterator<Item = &'b [Network]>,
) -> Vec<&'b Network> {
    releases
        .into_iter()
        .filter_map(|olds| counterpart(network, cluster_count, olds))
        .collect()
}

fn counterpart<'b>(network: &Network, cluster_count: usize, olds: &'b [Network]) -> Option<&'b Network> {
    let label = &network.cluster.label;
    let by_path = olds.iter().find(|old| old.cluster.label.key == label.key);
    let by_name = olds.iter().find(|old| old.cluster.label.name == label.name);
    if by_path.is_some() || by_name.is_some() || cluster_count != 1 {
        return by_path.or(by_name);
    }
    match olds.iter().filter(|old| old.has_traffic()).collect::<Vec<_>>()[..] {
        [only] => Some(only),
        _ => None,
    }
}
