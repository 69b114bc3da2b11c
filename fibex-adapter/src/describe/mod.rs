//! What FIBEX files say about a network beyond its schedule, for an export.

mod coding;
mod describer;
mod elements;
mod multiplexer;
mod pdus;
mod receivers;
mod signals;

use varislot_core::Network;
use varislot_core::description::Description;

use crate::file::File;
use crate::links::Links;
use describer::Describer;

pub fn describe(files: &[File], network: &Network, links: &Links) -> Description {
    let mut description = Description::default();
    let mut owns: Vec<_> = links.files.values().collect();
    owns.sort_by_key(|own| own.file);
    for own in owns {
        let file = &files[own.file];
        let mut describer = Describer::new(file, &mut description);
        elements::describe_file(&mut describer, network);
        elements::describe_topology(&mut describer, network, own);
        elements::describe_frames(&mut describer, network, links);
        pdus::describe_all(&mut describer, network, own);
    }
    description
}
