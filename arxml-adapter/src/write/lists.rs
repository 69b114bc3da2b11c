//! Brings list entries to the variants that should have them, touching as few as it can.

use varislot_core::{Namespace, VariantSet};
use varislot_xml_edit::Element;

use super::draft::Draft;
use crate::index::El;
use crate::model::Model;

/// An entry that a list should have.
#[derive(Clone)]
pub struct Wanted<'a> {
    pub variants: VariantSet,
    /// Without a variation point, which goes last.
    pub element: Element,
    /// The elements that are this entry already, in some variants.
    pub existing: Vec<El<'a>>,
}

/// How an existing list should change.
pub struct Change<'a> {
    pub wanted: Vec<Wanted<'a>>,
    pub unwanted: Vec<El<'a>>,
}

impl<'a> Change<'a> {
    /// Makes the `wanted` entries take the place of all that are `present`.
    pub fn replacing(mut present: Vec<El<'a>>, wanted: Vec<Wanted<'a>>) -> Self {
        present.retain(|el| !wanted.iter().any(|entry| entry.existing.contains(el)));
        Self {
            wanted,
            unwanted: present,
        }
    }
}

/// One of the copies of an element that together cover some variants.
pub struct Twin {
    pub variants: VariantSet,
    /// `None` if it needs no condition.
    pub point: Option<Element>,
}

/// The twins that the `wanted` variants need beside the `existing` ones, in a parent that `context` has.
pub fn twins(draft: &mut Draft, wanted: &VariantSet, context: &VariantSet, existing: &[El]) -> Vec<Twin> {
    twins_by_class(draft, std::slice::from_ref(wanted), context, existing)
}

/// The same for several sets of variants, so that no twin is in two of them.
pub fn twins_by_class(draft: &mut Draft, classes: &[VariantSet], context: &VariantSet, existing: &[El]) -> Vec<Twin> {
    let mut points = Vec::new();
    for class in classes.iter().filter(|class| !class.is_empty()) {
        points.extend(draft.points(class, context));
    }
    let old_labels = existing
        .iter()
        .filter_map(|el| el.node.find("VARIATION-POINT/SHORT-LABEL"));
    let mut labels = Namespace::new(old_labels.map(|label| label.text()));
    let needs_no_label = points.len() == 1
        && existing.is_empty()
        && points[0]
            .conditions
            .iter()
            .all(|condition| condition.name == "SW-SYSCOND");

    let mut twins = Vec::new();
    for point in points {
        let mut element = Element::new("VARIATION-POINT");
        if !needs_no_label {
            element = element.with(Element::text("SHORT-LABEL", labels.unique(&point.label)));
        }
        twins.push(Twin {
            variants: point.variants,
            point: (!point.conditions.is_empty()).then(|| element.with_all(point.conditions)),
        });
    }
    twins
}

/// A list for a new parent that `context` has, or nothing if it would be empty.
pub fn new_list(draft: &mut Draft, name: &'static str, wanted: Vec<Wanted>, context: &VariantSet) -> Option<Element> {
    let mut entries = Vec::new();
    for entry in wanted {
        for twin in twins(draft, &entry.variants.and(context), context, &[]) {
            entries.push(entry.element.clone().with(twin.point));
        }
    }
    Element::list(name, entries)
}

/// The variants for which one element of a parent takes a new entry.
pub struct Share<'a> {
    pub holder: El<'a>,
    pub variants: VariantSet,
}

/// Gives each variant to the first holder that it has. So each twin of a parent gets an entry, but only one fragment.
pub fn share_out<'a>(model: &Model, holders: &[El<'a>], variants: &VariantSet) -> Vec<Share<'a>> {
    let mut left = variants.clone();
    let mut shares = Vec::new();
    for &holder in holders {
        let variants = left.and(model.live(holder));
        if !variants.is_empty() {
            left = left.minus(&variants);
            shares.push(Share { holder, variants });
        }
    }
    shares
}

/// Changes the list in the `relevant` variants. `holders` are the elements of its parent.
pub fn sync<'a>(
    draft: &mut Draft<'a>,
    holders: &[El<'a>],
    list: &'static str,
    change: Change<'a>,
    relevant: &VariantSet,
) {
    for el in change.unwanted {
        restrict(draft, el, &VariantSet::EMPTY, relevant);
    }

    let model = draft.model;
    for entry in change.wanted {
        let mut missing = entry.variants.and(relevant);
        for &el in &entry.existing {
            let covered = restrict(draft, el, &entry.variants, relevant);
            missing = missing.minus(&covered);
        }

        for share in share_out(model, holders, &missing) {
            let context = model.live(share.holder);
            let mut neighbours = entry.existing.clone();
            neighbours.retain(|el| model.live(el.parent()) == context);
            for twin in twins(draft, &share.variants, context, &neighbours) {
                let element = entry.element.clone().with(twin.point);
                draft.add_beside(neighbours.last().copied(), share.holder, list, element);
            }
        }
    }
}

/// Removes the element, or narrows its condition, so that among the `relevant` variants it has only `wanted` ones.
/// Returns the variants that have it then, which may be fewer than are wanted.
pub fn restrict<'a>(draft: &mut Draft<'a>, el: El<'a>, wanted: &VariantSet, relevant: &VariantSet) -> VariantSet {
    let live = draft.model.live(el);
    if live.and(relevant).is_subset(wanted) {
        return live.clone();
    }

    let context = draft.model.live(el.parent());
    if live.intersects(wanted)
        && let Some(point) = draft.points(&live.and(wanted), context).into_iter().next()
    {
        set_conditions(draft, el, point.conditions);
        return point.variants;
    }

    draft.remove(el);
    VariantSet::EMPTY
}

fn set_conditions<'a>(draft: &mut Draft<'a>, el: El<'a>, conditions: Vec<Element>) {
    let editor = draft.editor(el);
    let Some(point) = el.node.child("VARIATION-POINT") else {
        // No twin has this label: those that are added count from the variants' own names.
        let point = Element::new("VARIATION-POINT")
            .with(Element::text("SHORT-LABEL", "Kept"))
            .with_all(conditions);
        editor.append(el.node, &[], point);
        return;
    };

    for name in ["SW-SYSCOND", "POST-BUILD-VARIANT-CONDITIONS"] {
        let new = conditions.iter().find(|condition| condition.name == name);
        match (point.child(name), new) {
            (Some(old), Some(new)) => editor.replace(old, new.clone()),
            (Some(old), None) => editor.remove(old),
            (None, Some(new)) => editor.append(point, &[], new.clone()),
            (None, None) => {}
        }
    }
}
