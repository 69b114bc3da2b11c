//! What PDU triggerings and signal triggerings have in common.

use rustc_hash::FxHashSet;

use crate::index::{El, PathId};
use crate::model::Model;

/// Something that a triggering is for, with the elements of the triggering that are for it.
pub struct Triggered<'a> {
    pub subject: PathId,
    pub elements: Vec<El<'a>>,
}

/// The elements of a triggering, by where their `reference` leads. One that does not say belongs to all.
pub fn by_subject<'a>(model: &Model<'a>, triggering: PathId, reference: &str) -> Vec<Triggered<'a>> {
    let targets = model.values(triggering, reference, |el| model.target(el));
    let mut subjects: Vec<PathId> = targets.iter().map(|target| target.value).collect();
    subjects.sort_unstable();
    subjects.dedup();

    let mut triggered = Vec::with_capacity(subjects.len());
    for subject in subjects {
        let others = targets.iter().filter(|target| target.value != subject);
        let for_others: FxHashSet<_> = others.map(|target| target.el.parent().key()).collect();
        let is_for_other = |el: El| for_others.contains(&el.key());
        let elements = model.instances(triggering).filter(|&el| !is_for_other(el)).collect();
        triggered.push(Triggered { subject, elements });
    }
    triggered
}
