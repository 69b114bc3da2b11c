//! ARXML as the guard against losses sees it. Nothing here uses the reader or the writer.

mod ownership;
mod settings;
mod wiring;

use rustc_hash::{FxHashMap, FxHashSet};
use varislot_adapter::Audit;
use varislot_adapter::wiring::{Dangling, Target, Wiring, Wish};
use varislot_core::{NamePatterns, Origin, VariantSet};
use varislot_xml_edit::{Difference, Node};

use crate::index::{El, PathId, is_reference};
use crate::model::Model;
use crate::pdu_groups;
use crate::variants::Formula;

pub struct ArxmlAudit<'m, 'a> {
    model: &'m Model<'a>,
    special_groups: FxHashSet<PathId>,
}

impl<'m, 'a> ArxmlAudit<'m, 'a> {
    pub fn new(model: &'m Model<'a>) -> Self {
        // A condition that cannot be evaluated is the reader's to report.
        let (special_groups, _faults) = model.deferring(|| pdu_groups::special(model));
        Self { model, special_groups }
    }

    fn variants_of(&self, el: El) -> &VariantSet {
        self.model.conditions.of_entry(el, &self.model.file_scopes)
    }

    /// The variants in which some file has an element of the path.
    fn variants_with(&self, path: &str) -> VariantSet {
        let index = &self.model.index;
        let elements = index.get(path).into_iter().flat_map(|path| index.elements(path));
        VariantSet::union(elements.map(|el| self.variants_of(el)))
    }
}

impl Audit for ArxmlAudit<'_, '_> {
    fn is_owned(&self, difference: Difference) -> bool {
        ownership::is_owned(difference)
    }

    fn is_annotation(&self, node: Node) -> bool {
        ownership::is_annotation(node)
    }

    fn setting_in(&self, file: usize, removed: Node) -> Option<String> {
        settings::first_in(&self.model.index, El { node: removed, file }, &self.special_groups)
    }

    fn origin(&self, file: usize, node: Node) -> Origin {
        self.model.origin(El { node, file })
    }

    fn endangered(&self, file: usize, difference: Difference) -> Vec<Target> {
        let Some(root) = ownership::narrowed_element(difference) else {
            return Vec::new();
        };
        let index = &self.model.index;
        let named = [root].into_iter().chain(root.descendants());
        named
            .filter(|node| node.child("SHORT-NAME").is_some())
            .map(|node| El { node, file })
            .map(|el| Target {
                key: index.text(index.path(el)).to_owned(),
                variants: self.variants_of(el).clone(),
            })
            .collect()
    }

    fn condition_for_other_variant<'a>(&self, file: usize, difference: Difference<'a>) -> Option<Node<'a>> {
        let root = ownership::touched_conditions(difference)?;
        let mut formulas = root.descendants().filter(|node| node.is("SW-SYSCOND"));
        formulas.find(|&node| {
            // An element that no variant has is named for that.
            let el = El { node, file };
            !self.variants_of(el).is_empty()
                && Formula::parse(&self.model.index, el)
                    .is_ok_and(|formula| formula.names_other_variant(&self.model.variants.values))
        })
    }

    fn dangling(&self, once: &FxHashMap<String, VariantSet>) -> Vec<Dangling> {
        let mut lost: FxHashMap<&str, VariantSet> = FxHashMap::default();
        for (path, variants) in once {
            lost.insert(path, variants.minus(&self.variants_with(path)));
        }
        lost.retain(|_, variants| !variants.is_empty());
        if lost.is_empty() {
            return Vec::new();
        }

        let index = &self.model.index;
        let mut found = Vec::new();
        for root in (0..index.documents.len()).map(|file| index.root(file)) {
            for node in root.node.all_descendants().filter(|&node| is_reference(node)) {
                let el = root.at(node);
                if let Ok(path) = index.absolute_path(el)
                    && let Some(variants) = lost.get(&*path)
                    && variants.intersects(self.variants_of(el))
                {
                    found.push(Dangling {
                        origin: self.model.origin(el),
                        element: node.name().to_owned(),
                        target: Target {
                            key: path.into_owned(),
                            variants: variants.and(self.variants_of(el)),
                        },
                    });
                }
            }
        }
        found
    }

    fn leading_to_other_files(&self, file: usize, added: Node) -> Vec<Dangling> {
        let (index, file_scopes) = (&self.model.index, &self.model.file_scopes);
        let mut found = Vec::new();
        for node in [added]
            .into_iter()
            .chain(added.descendants())
            .filter(|&node| is_reference(node))
        {
            let el = El { node, file };
            let Ok(target) = index.resolve(el) else { continue };
            if index
                .elements_from(target, file)
                .next()
                .is_some_and(|near| near.file == file)
            {
                continue;
            }
            let with_target = VariantSet::union(index.elements(target).map(|el| &file_scopes[el.file]));
            let variants = self.variants_of(el).minus(&with_target);
            if !variants.is_empty() {
                found.push(Dangling {
                    origin: self.model.origin(el),
                    element: node.name().to_owned(),
                    target: Target {
                        key: index.text(target).to_owned(),
                        variants,
                    },
                });
            }
        }
        found
    }

    fn wiring(&self, patterns: &NamePatterns) -> Wiring<'_> {
        // A condition that cannot be evaluated is the reader's to report.
        self.model.deferring(|| wiring::read(self.model, patterns)).0
    }

    fn wishes_by_signals(&self, patterns: &NamePatterns, pdus: &FxHashSet<String>) -> Vec<Wish<'_>> {
        self.model
            .deferring(|| wiring::wishes_by_signals(self.model, patterns, pdus))
            .0
    }
}
