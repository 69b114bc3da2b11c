//! A look at the files as a whole: which clusters they have, and whether they belong together.

use std::path::Path;

use varislot_core::{Diagnostic, Origin, list};

use crate::index::{El, Index, PathId};
use crate::model::Model;
use crate::parts;
use crate::schema::is_extract;

/// What a user may have given in place of a FlexRay cluster: its element name, and how a message calls it.
const OTHER_CONTENT: [(&str, &str); 4] = [
    ("ECUC-MODULE-CONFIGURATION-VALUES", "an ECU configuration (ECUC)"),
    ("CAN-CLUSTER", "a CAN cluster"),
    ("ETHERNET-CLUSTER", "an Ethernet cluster"),
    ("LIN-CLUSTER", "a LIN cluster"),
];

/// The clusters with the `wanted` short name or path, or else all.
pub fn chosen_clusters(index: &Index, wanted: Option<&str>) -> Result<Vec<PathId>, Diagnostic> {
    let mut all = index.of_kind("FLEXRAY-CLUSTER").to_vec();
    all.sort_by_key(|&path| index.text(path));
    if all.is_empty() {
        let message = format!("the input has no FlexRay cluster{}", other_content(index));
        return Err(no_cluster(index, message));
    }
    let Some(wanted) = wanted else {
        return Ok(all);
    };

    let mut chosen = all.clone();
    chosen.retain(|&path| index.name(path) == wanted || index.text(path) == wanted);
    if chosen.is_empty() {
        let names = list(all.iter().map(|&path| index.name(path)));
        let message = format!("no FlexRay cluster is called {wanted}; there is {names}");
        return Err(no_cluster(index, message));
    }
    Ok(chosen)
}

fn no_cluster(index: &Index, message: String) -> Diagnostic {
    let files = list(index.documents.iter().map(|document| document.name()));
    Diagnostic::error("no-cluster", &Origin::file(&files), message)
}

/// `; it has a CAN cluster` or the like, or nothing.
fn other_content(index: &Index) -> String {
    let mut found = Vec::new();
    for (kind, description) in OTHER_CONTENT {
        if !index.of_kind(kind).is_empty() {
            found.push(description);
        }
    }
    if found.is_empty() {
        String::new()
    } else {
        format!("; it has {}", found.join(" and "))
    }
}

/// A SYSTEM with the ECUs in its file.
struct System<'a> {
    el: El<'a>,
    ecus: Vec<PathId>,
}

impl<'a> System<'a> {
    fn read(index: &Index, el: El<'a>) -> Self {
        let is_in_file = |ecu: &PathId| {
            index
                .elements_from(*ecu, el.file)
                .next()
                .is_some_and(|first| first.file == el.file)
        };
        Self {
            el,
            ecus: index
                .of_kind("ECU-INSTANCE")
                .iter()
                .copied()
                .filter(is_in_file)
                .collect(),
        }
    }

    fn folder(&self) -> Option<&Path> {
        Path::new(&**self.el.node.document().name()).parent()
    }

    /// An extract also has the partners of its ECU, so it counts only if it has just one.
    fn describes_same_ecus(&self, other: &Self) -> bool {
        if is_extract(self.el.node) || is_extract(other.el.node) {
            self.ecus.len() == 1 && self.ecus == other.ecus
        } else {
            self.ecus.iter().any(|ecu| other.ecus.contains(ecu))
        }
    }
}

/// One ECU's files in two folders are more likely two variants than parts of one.
pub fn warn_of_merged_variants(model: &Model) {
    let index = &model.index;
    let systems: Vec<System> = index
        .elements_of_kind("SYSTEM")
        .map(|el| System::read(index, el))
        .collect();

    for (position, system) in systems.iter().enumerate() {
        let rival = systems[..position].iter().find(|other| {
            model.file_scopes[system.el.file] == model.file_scopes[other.el.file]
                && system.describes_same_ecus(other)
                && system.folder() != other.folder()
        });
        if let Some(rival) = rival {
            let message = format!(
                "{} describes the same ECUs, and the two are merged; if they are variants, use --variant or --variant-folders",
                model.origin(rival.el)
            );
            model.report(Diagnostic::warning("merged", &model.origin(system.el), message));
            return;
        }
    }
}

/// Extracts of several files each are told apart by their folders. Otherwise only one of them would get a new frame.
pub fn warn_of_mixed_extracts(model: &Model, cluster: PathId) {
    let extracts = parts::declared_extracts(&model.index);
    if extracts.len() < 2 {
        return;
    }

    for part in parts::of(model) {
        let is_mixed = match part.count_among(&extracts) {
            0 => part.is_partial,
            count => count > 1,
        };
        let mut copies = part.elements(cluster);
        copies.retain(|el| el.find("*/*/CYCLE").is_some());
        copies.dedup_by_key(|el| el.file);
        if is_mixed && let [first, second, ..] = copies[..] {
            let message = format!(
                "{} has the cluster too, and nothing says to which extract each belongs, so only one gets new frames; \
                 give each extract's files a folder of their own",
                model.origin(first)
            );
            model.report(Diagnostic::warning("merged", &model.origin(second), message));
            return;
        }
    }
}
