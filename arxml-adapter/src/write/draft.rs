//! The edits to all files of a project.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use varislot_core::{Diagnostic, Origin, VariantSet, list};
use varislot_xml_edit::{Document, Editor, Element, Node, ValueReader};

use super::names::Names;
use crate::elements::named;
use crate::index::El;
use crate::model::Model;
use crate::parts::Part;
use crate::schema;
use crate::variants::{Point, PointMaker};

pub struct Draft<'a> {
    pub model: &'a Model<'a>,
    pub names: Names<'a>,
    /// By file.
    editors: Vec<Editor<'a>>,
    /// The keys of the list entries that are removed.
    removed: FxHashSet<(usize, u32)>,
    point_maker: PointMaker<'a, 'a>,
    /// What `points` has answered, by its arguments.
    points: FxHashMap<(VariantSet, VariantSet), Vec<Point>>,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            names: Names::new(&model.index),
            editors: model
                .index
                .documents
                .iter()
                .map(|document| Editor::new(document))
                .collect(),
            removed: FxHashSet::default(),
            point_maker: PointMaker::new(&model.index, &model.variants),
            points: FxHashMap::default(),
        }
    }

    /// The editor of the file that has the element.
    pub fn editor(&mut self, el: El) -> &mut Editor<'a> {
        &mut self.editors[el.file]
    }

    /// Adds an entry to a list, which is made if `parent` lacks it.
    pub fn append(&mut self, parent: El<'a>, list: &'static str, entry: Element) {
        self.editor(parent).append(parent.node, &[Element::new(list)], entry);
    }

    /// Adds an entry behind its `twin`, or without one at the end of the list.
    pub fn add_beside(&mut self, twin: Option<El<'a>>, parent: El<'a>, list: &'static str, entry: Element) {
        match twin {
            Some(twin) => self.editor(twin).insert_after(twin.node, entry),
            None => self.append(parent, list, entry),
        }
    }

    pub fn remove(&mut self, entry: El<'a>) {
        self.removed.insert(entry.key());
        self.editor(entry).remove_entry(entry.node);
    }

    pub fn remove_all(&mut self, entries: Vec<El<'a>>) {
        for entry in entries {
            self.remove(entry);
        }
    }

    pub fn is_removed(&self, entry: El) -> bool {
        self.removed.contains(&entry.key())
    }

    /// Leaves a number that is right in its own spelling.
    pub fn set_number(&mut self, el: El<'a>, value: u32) {
        if self.model.number(el) != Some(value) {
            self.editor(el).set_text(el.node, &value.to_string());
        }
    }

    /// Adds an element to a package, which is made in the file of `near` if the part lacks it.
    pub fn add_to_package(&mut self, part: &Part<'a>, package: &str, near: El<'a>, element: Element) {
        let candidates = match self.model.index.get(package) {
            Some(path) => part.elements(path),
            None => Vec::new(),
        };
        let with_kin = candidates.iter().find(|candidate| {
            let members = candidate.node.child("ELEMENTS");
            members.is_some_and(|members| members.child(element.name).is_some())
        });
        if let Some(&existing) = with_kin.or(candidates.first()) {
            self.append(existing, "ELEMENTS", element);
            return;
        }

        let mut wrappers = Vec::new();
        for name in package.split('/').skip(1) {
            wrappers.push(Element::new("AR-PACKAGES"));
            wrappers.push(named("AR-PACKAGE", name));
        }
        wrappers.push(Element::new("ELEMENTS"));
        let root = self.model.index.root(near.file);
        self.editor(root).append(root.node, &wrappers, element);
    }

    /// Exclusive alternatives that select just `wanted` among `context`. It is an error if there are none.
    pub fn points(&mut self, wanted: &VariantSet, context: &VariantSet) -> Vec<Point> {
        let points = self.points.entry((wanted.clone(), context.clone())).or_insert_with(|| {
            self.point_maker.select(wanted, context).unwrap_or_else(|| {
                self.model.report(cannot_select(self.model, wanted));
                Vec::new()
            })
        });
        points.clone()
    }

    /// The new bytes of each file, or `None` where nothing changes.
    pub fn finish(self) -> Vec<Option<Vec<u8>>> {
        let finish = |(editor, document): (Editor, &&Document)| {
            let version = schema::version(document);
            let rank = |parent: Node, child: &str| schema::rank(version, parent, child);
            (!editor.is_unchanged()).then(|| editor.finish(&rank))
        };
        let documents = &self.model.index.documents;
        self.editors.into_par_iter().zip(documents).map(finish).collect()
    }
}

fn cannot_select(model: &Model, wanted: &VariantSet) -> Diagnostic {
    let names = list(wanted.iter().map(|variant| &model.variants.names[variant]));
    let message =
        format!("no condition on the project's criteria and system constants selects just the variants {names}");
    Diagnostic::error(
        "variation-point",
        &Origin::file(model.index.documents[0].name()),
        message,
    )
}
