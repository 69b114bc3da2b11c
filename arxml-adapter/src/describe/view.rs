//! The model as one variant sees it. Nothing here fails: what cannot be read is a loss.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use varislot_adapter::{Known, running_text};
use varislot_core::description::{Coding, Losses, Prose};
use varislot_core::{Label, PerVariant, VariantSet};
use varislot_xml_edit::{Node, ValueReader, number};

use super::components::{self, InitialValues};
use super::receivers::Receivers;
use crate::elements::MARKER;
use crate::index::{El, PathId};
use crate::model::Model;

pub struct Describer<'d, 'a> {
    model: &'d Model<'a>,
    receivers: Receivers,
    initial_values: InitialValues<'a>,
    losses: Losses,
}

impl<'d, 'a> Describer<'d, 'a> {
    pub fn new(model: &'d Model<'a>, receivers: Receivers) -> Self {
        Self {
            model,
            receivers,
            initial_values: components::initial_values(model),
            losses: Losses::default(),
        }
    }

    /// Reads an element once for each class of variants that see the same in it.
    pub fn in_each_variant<T: PartialEq + Clone>(
        &mut self,
        path: PathId,
        read: impl Fn(&mut View<'_, 'a>, PathId) -> T,
    ) -> PerVariant<T> {
        let mut values = PerVariant::default();
        let mut unread = self.model.live_path(path);
        while let Some(variant) = unread.first() {
            let mut view = View {
                model: self.model,
                receivers: &self.receivers,
                initial_values: &self.initial_values,
                losses: &mut self.losses,
                variant,
                alike: unread.clone(),
            };
            let value = read(&mut view, path);
            unread = unread.minus(&view.alike);
            values.add(value, &view.alike);
        }
        values
    }

    pub fn into_losses(self) -> Losses {
        self.losses
    }
}

pub struct View<'v, 'a> {
    pub model: &'v Model<'a>,
    receivers: &'v Receivers,
    initial_values: &'v InitialValues<'a>,
    losses: &'v mut Losses,
    variant: usize,
    /// The variants that would have seen the same so far.
    alike: VariantSet,
}

impl<'a> View<'_, 'a> {
    fn is_among(&mut self, variants: &VariantSet) -> bool {
        let is_among = variants.contains(self.variant);
        self.alike = if is_among {
            self.alike.and(variants)
        } else {
            self.alike.minus(variants)
        };
        is_among
    }

    pub fn has(&mut self, el: El) -> bool {
        let model = self.model;
        self.is_among(model.live(el))
    }

    /// Whether no condition in a SYSTEM's list takes the signal or PDU out of the variant.
    pub fn is_switched_on(&mut self, path: PathId) -> bool {
        let all = VariantSet::all(self.model.variants.names.len());
        let variants = self.model.listing.switched_on(path, all);
        self.is_among(&variants)
    }

    /// The element name that the path has in the variant.
    pub fn kind(&mut self, path: PathId) -> &'a str {
        let model = self.model;
        if let [only] = model.kinds(path)[..] {
            return only;
        }
        let own = model.index.elements(path).find(|&el| self.has(el));
        own.map_or(model.index.kind(path), |el| el.node.name())
    }

    /// What the variant has at `steps` below the elements of a path.
    pub fn all(&mut self, path: PathId, steps: &str) -> Vec<El<'a>> {
        let mut found: Vec<El> = self
            .model
            .index
            .elements(path)
            .flat_map(|el| el.find_all(steps))
            .collect();
        found.retain(|&el| self.has(el));
        found
    }

    pub fn find(&mut self, path: PathId, steps: &str) -> Option<El<'a>> {
        self.all(path, steps).into_iter().next()
    }

    /// The same below one element.
    pub fn inside(&mut self, el: El<'a>, steps: &str) -> Vec<El<'a>> {
        let mut found = el.find_all(steps);
        found.retain(|&el| self.has(el));
        found
    }

    /// The named elements at `steps`, each once however many files have it.
    pub fn members(&mut self, path: PathId, steps: &str) -> Vec<El<'a>> {
        let mut seen = FxHashSet::default();
        let mut found = self.all(path, steps);
        found.retain(|&el| seen.insert(self.model.index.path(el)));
        found
    }

    pub fn target(&mut self, path: PathId, steps: &str) -> Option<PathId> {
        let reference = self.find(path, steps)?;
        self.model.index.resolve(reference).ok()
    }

    pub fn text(&mut self, path: PathId, steps: &str) -> Option<String> {
        Some(self.find(path, steps)?.node.text().into_owned())
    }

    pub fn number(&self, el: Option<El>) -> Option<u32> {
        let (value, _faults) = self.model.deferring(|| self.model.number(el?));
        value
    }

    pub fn number_at(&mut self, path: PathId, steps: &str) -> Option<u32> {
        let el = self.find(path, steps);
        self.number(el)
    }

    pub fn flag(&mut self, path: PathId, steps: &str) -> Option<bool> {
        number::boolean(&self.text(path, steps)?)
    }

    /// The keys of the ECUs that have an input port for a signal or PDU.
    pub fn receivers(&mut self, subject: PathId) -> BTreeSet<String> {
        let (index, receivers) = (&self.model.index, self.receivers);
        let ecus = receivers.of(subject).filter(|(_, variants)| self.is_among(variants));
        ecus.map(|(&ecu, _)| index.text(ecu).to_owned()).collect()
    }

    /// This only gives a warning, so a condition on a component that cannot be evaluated is no reason to fail.
    pub fn initial_values_of_components(&mut self, system_signal: PathId) -> Vec<El<'a>> {
        let model = self.model;
        let mut values = self.initial_values.get(&system_signal).cloned().unwrap_or_default();
        values.retain(|&el| self.is_among(model.conditions.of_entry(el, &model.file_scopes)));
        values
    }

    /// What an export calls a UNIT.
    pub fn unit_name(&mut self, unit: PathId) -> Option<String> {
        match self.find(unit, "DISPLAY-NAME") {
            Some(name) => running_text(name.node),
            None => Some(self.model.index.name(unit).to_owned()),
        }
    }

    /// Whether the element names a unit, and the signal has another.
    pub fn is_in_other_unit(&mut self, el: El, coding: &Coding) -> bool {
        let unit = self.model.optional_target(el, "UNIT-REF");
        let name = unit.and_then(|unit| self.unit_name(unit));
        name.is_some() && coding.unit.is_some() && name != coding.unit
    }

    /// A tool that pads its numbers with zeros means something else by them, so the reading is named.
    pub fn name_octal_numbers(&mut self, el: El, signal: &Label) {
        let is_changed = |node: Node| {
            let text = node.text();
            !node.is("VT") && number::octal(&text).is_some_and(|value| number::integer(&text) != Some(value))
        };
        if el.node.descendants().any(is_changed) {
            self.lose(
                "signal",
                signal,
                "a number with a leading zero is exported as the octal one that AUTOSAR reads",
            );
        }
    }

    /// In English, if there is a choice.
    pub fn prose(&mut self, path: PathId, owner: &Label) -> Prose {
        let mut one_of = |steps: &str| {
            let texts = self.all(path, steps);
            let english = texts
                .iter()
                .find(|el| el.node.attribute("L").is_some_and(|language| language == "EN"));
            let chosen = running_text(english.or(texts.first())?.node);
            if texts
                .iter()
                .any(|el| running_text(el.node).is_some_and(|text| Some(&text) != chosen.as_ref()))
            {
                self.lose("element", owner, "the description is exported in one language only");
            }
            chosen
        };
        Prose {
            long_name: one_of("LONG-NAME/L-4"),
            description: one_of("DESC/L-2"),
        }
    }

    pub fn lose(&mut self, noun: &'static str, owner: &Label, what: &str) {
        self.losses.add(noun, owner, what);
    }

    /// Names the children of a path's elements that are not known.
    pub fn name_rest(&mut self, path: PathId, known: &Known, owner: &Label) {
        for el in self.model.index.elements(path) {
            if self.model.live(el).contains(self.variant) {
                self.name_rest_of(el, known, owner);
            }
        }
    }

    pub fn name_rest_of(&mut self, el: El, known: &Known, owner: &Label) {
        self.name_nodes(el.node.children(), known, owner);
    }

    pub fn name_nodes<'n>(&mut self, nodes: impl Iterator<Item = Node<'n>>, known: &Known, owner: &Label) {
        let rest = nodes.filter(|&node| !node.is("VARIATION-POINT") && !is_own_note(node));
        known.name_rest(rest, owner, self.losses);
    }
}

/// varislot's notes say nothing about the bus.
fn is_own_note(node: Node) -> bool {
    let is_marked = |group: &Node| group.attribute("GID").is_some_and(|gid| gid == MARKER);
    node.is("ADMIN-DATA")
        && node.children().all(|child| child.is("SDGS"))
        && node.find_all("SDGS/*").iter().all(is_marked)
}
