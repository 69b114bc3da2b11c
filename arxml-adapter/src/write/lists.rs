//! Brings list entries to the variants that should have them, touching as few as it can.

use varislot_core::{Diagnostic, Namespace, Origin, VariantSet};
use varislot_xml_edit::Element;

use super::Writer;
use crate::index::El;
use crate::variants::Point;

/// An entry that a list should have.
pub struct Wanted<'a> {
    pub variants: VariantSet,
    /// Without a variation point, which goes last.
    pub element: Element,
    /// The elements that are this entry already, in some variants.
    pub existing: Vec<El<'a>>,
}

impl<'a> Writer<'_, 'a> {
    fn select(&mut self, wanted: &VariantSet, context: &VariantSet) -> Vec<Point> {
        let (project, maker) = (self.project, &self.maker);
        let select = |(wanted, context): &(VariantSet, VariantSet)| {
            maker.select(wanted, context).unwrap_or_else(|| {
                let names = varislot_core::list(wanted.iter().map(|variant| &project.variants.names[variant]));
                let message = format!(
                    "no condition on the project's criteria and system constants selects just the variants {names}"
                );
                project.report(Diagnostic::error(
                    "variation-point",
                    &Origin::file(project.index.documents[0].name()),
                    message,
                ));
                Vec::new()
            })
        };
        self.points
            .entry((wanted.clone(), context.clone()))
            .or_insert_with_key(select)
            .clone()
    }

    /// The variants and variation point of each twin that `wanted` needs beside the `existing` ones.
    pub(super) fn twins(
        &mut self,
        wanted: &VariantSet,
        context: &VariantSet,
        existing: &[El],
    ) -> Vec<(VariantSet, Option<Element>)> {
        if wanted.is_empty() {
            return Vec::new();
        }
        let points = self.select(wanted, context);
        let mut labels = Namespace::new(
            existing
                .iter()
                .filter_map(|el| el.node.find("VARIATION-POINT/SHORT-LABEL"))
                .map(|label| label.text()),
        );
        let is_alone = points.len() == 1
            && existing.is_empty()
            && points[0].conditions.iter().all(|part| part.name == "SW-SYSCOND");
        let twin = |point: Point| {
            let label = (!is_alone).then(|| Element::text("SHORT-LABEL", labels.unique(&point.label)));
            (
                point.variants,
                (!point.conditions.is_empty())
                    .then(|| Element::new("VARIATION-POINT").with(label).with_all(point.conditions)),
            )
        };
        points.into_iter().map(twin).collect()
    }

    /// The entries of a new list.
    pub(super) fn entries(&mut self, wanted: Vec<Wanted>, context: &VariantSet) -> Vec<Element> {
        let twins = |entry: Wanted| {
            self.twins(&entry.variants.and(context), context, &[])
                .into_iter()
                .map(move |(_, point)| entry.element.clone().with(point))
        };
        wanted.into_iter().flat_map(twins).collect()
    }

    /// Removes the element, or narrows its condition, so that among the `relevant` variants it has only `wanted` ones.
    /// Returns the variants that have it then, which may be fewer than are wanted.
    pub(super) fn restrict(&mut self, el: El<'a>, wanted: &VariantSet, relevant: &VariantSet) -> VariantSet {
        let live = self.project.live(el);
        if live.and(relevant).is_subset(wanted) {
            return live.clone();
        }
        let context = self.project.live(el.parent());
        let Some(point) = live
            .intersects(wanted)
            .then(|| self.select(&live.and(wanted), context))
            .and_then(|points| points.into_iter().next())
        else {
            self.remove(el);
            return VariantSet::EMPTY;
        };
        let editor = &mut self.editors[el.file];
        let Some(old) = el.node.child("VARIATION-POINT") else {
            // No twin has this label: those that are added count from the variants' own names.
            editor.append(
                el.node,
                &[],
                Element::new("VARIATION-POINT")
                    .with(Element::text("SHORT-LABEL", "Kept"))
                    .with_all(point.conditions),
            );
            return point.variants;
        };
        for name in ["SW-SYSCOND", "POST-BUILD-VARIANT-CONDITIONS"] {
            match (
                old.child(name),
                point.conditions.iter().find(|condition| condition.name == name),
            ) {
                (Some(node), Some(condition)) => editor.replace(node, condition.clone()),
                (Some(node), None) => editor.remove(node),
                (None, Some(condition)) => editor.append(old, &[], condition.clone()),
                (None, None) => {}
            }
        }
        point.variants
    }

    /// Makes the list below `parent` hold the `wanted` entries in the `relevant` variants, and none of the `unwanted`.
    pub(super) fn sync(
        &mut self,
        parent: El<'a>,
        list: &'static str,
        wanted: Vec<Wanted<'a>>,
        unwanted: &[El<'a>],
        relevant: &VariantSet,
    ) {
        unwanted
            .iter()
            .for_each(|&el| _ = self.restrict(el, &VariantSet::EMPTY, relevant));
        let context = self.project.live(parent);
        for entry in wanted {
            let covered: Vec<VariantSet> = entry
                .existing
                .iter()
                .map(|&el| self.restrict(el, &entry.variants, relevant))
                .collect();
            let missing = entry
                .variants
                .and(context)
                .and(relevant)
                .minus(&VariantSet::union(&covered));
            for (_, point) in self.twins(&missing, context, &entry.existing) {
                match entry.existing.last() {
                    Some(last) => self.editors[last.file].insert_after(last.node, entry.element.clone().with(point)),
                    None => self.append(parent, list, entry.element.clone().with(point)),
                }
            }
        }
    }
}
