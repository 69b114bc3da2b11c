//! Any number of files as one model, in which every element knows the variants that have it.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use varislot_adapter::Findings;
use varislot_core::interruption::checkpoint;
use varislot_core::{Diagnostic, Label, Origin, PerVariant, VariantSet, has_errors};
use varislot_xml_edit::{ValueReader, number};

use crate::elements::MARKER;
use crate::facts::Facts;
use crate::file_sets::Lookup;
use crate::index::{El, PathId};
use crate::source::Source;

/// Fewer are not worth handing to another thread.
const ITEMS_PER_JOB: usize = 64;

/// A value, with the element that states it.
pub struct Stated<'a, T> {
    pub value: T,
    pub el: El<'a>,
}

impl<'a, T> Stated<'a, T> {
    /// The value of each element that has one.
    pub fn read(elements: impl IntoIterator<Item = El<'a>>, mut read: impl FnMut(El<'a>) -> Option<T>) -> Vec<Self> {
        elements
            .into_iter()
            .filter_map(|el| Some(Self { value: read(el)?, el }))
            .collect()
    }
}

/// The facts, with what one thread has found wrong in them.
pub struct Model<'a> {
    facts: Arc<Facts<'a>>,
    findings: Findings,
}

impl<'a> Deref for Model<'a> {
    type Target = Facts<'a>;

    fn deref(&self) -> &Facts<'a> {
        &self.facts
    }
}

impl<'a> Model<'a> {
    pub fn open(sources: &[Source<'a>]) -> Result<Self, Vec<Diagnostic>> {
        // Asking for a line makes a file's table of lines, which every label needs later.
        let count_lines = || {
            for source in sources {
                source.document.root().line();
            }
        };
        let (facts, ()) = rayon::join(|| Facts::read(sources), count_lines);
        Ok(Self::of(Arc::new(facts?)))
    }

    fn of(facts: Arc<Facts<'a>>) -> Self {
        Self {
            facts,
            findings: Findings::default(),
        }
    }

    /// Reads the items on all threads. Each result comes with what it would have reported.
    pub fn read_each<T: Send>(
        &self,
        items: &[PathId],
        read: impl Fn(&Self, PathId) -> T + Sync,
    ) -> Vec<(T, Vec<Diagnostic>)> {
        let own_model = || Self::of(self.facts.clone());
        let items = items.par_iter().with_min_len(ITEMS_PER_JOB);
        items
            .map_init(own_model, |model, &item| model.deferring(|| read(model, item)))
            .collect()
    }

    /// The variants that have the element. A condition on it that cannot be evaluated becomes an error now.
    pub fn live(&self, el: El) -> &VariantSet {
        let (variants, fault) = self.conditions.of(el);
        if let Some(fault) = fault {
            self.report(fault.clone());
        }
        variants
    }

    /// The elements of a path, whether or not a variant has them.
    pub fn elements(&self, path: impl Into<Lookup>) -> impl Iterator<Item = El<'a>> {
        let Lookup { path, files } = path.into();
        self.file_sets.runs(files).iter().flat_map(move |run| {
            let from_start = self.index.elements_from(path, run.start);
            from_start.take_while(|el| el.file < run.end)
        })
    }

    /// The variants that have any element of the path.
    pub fn live_path(&self, path: impl Into<Lookup>) -> VariantSet {
        VariantSet::union(self.elements(path).map(|el| self.live(el)))
    }

    /// The variants that have the element and, if some SYSTEM lists it, do list it.
    pub fn in_use(&self, path: impl Into<Lookup>) -> VariantSet {
        let path = path.into();
        self.listing.switched_on(path.path, self.live_path(path))
    }

    /// The elements of a path that some variant has.
    pub fn instances(&self, path: impl Into<Lookup>) -> impl Iterator<Item = El<'a>> {
        self.elements(path).filter(|&el| !self.live(el).is_empty())
    }

    /// What some variant has at `steps` below the elements of a path.
    pub fn below(&self, path: impl Into<Lookup>, steps: &str) -> Vec<El<'a>> {
        checkpoint();
        let mut found = Vec::new();
        for el in self.elements(path) {
            el.node.visit(steps, &mut |node| found.push(el.at(node)));
        }
        found.retain(|&el| !self.live(el).is_empty());
        found
    }

    /// The element names that the path has. Variants may differ in the kind of a PDU.
    pub fn kinds(&self, path: PathId) -> SmallVec<[&'a str; 2]> {
        let mut kinds = SmallVec::new();
        for kind in self.instances(path).map(|el| el.node.name()) {
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        kinds
    }

    pub fn has_below(&self, path: PathId, steps: &str) -> bool {
        !self.below(path, steps).is_empty()
    }

    /// The named elements at `steps` below a path, sorted by name so that the order of the files does not matter.
    pub fn members(&self, parent: impl Into<Lookup>, steps: &str) -> Vec<PathId> {
        let parent = parent.into();
        let elements = self.below(parent, steps);
        let mut paths: Vec<PathId> = elements.into_iter().map(|el| self.index.path(el)).collect();
        paths.retain(|&path| path != parent.path);
        paths.sort_unstable();
        paths.dedup();
        paths.sort_by_key(|&path| self.index.text(path));
        paths
    }

    /// What the references at `steps` below a path lead to. Those that dangle are passed over.
    pub fn targets_below(&self, path: PathId, steps: &str) -> Vec<PathId> {
        self.index.targets(self.below(path, steps))
    }

    /// The same, each with the variants that have a reference to it.
    pub fn targets_per_variant(&self, path: PathId, steps: &str) -> PerVariant<PathId> {
        let target = |el| Some((self.index.resolve(el).ok()?, self.live(el).clone()));
        self.below(path, steps).into_iter().filter_map(target).collect()
    }

    /// The variants that have any of the elements.
    pub fn live_any(&self, elements: &[El]) -> VariantSet {
        VariantSet::union(elements.iter().map(|&el| self.live(el)))
    }

    /// The notes that varislot left on the element under `key`.
    pub fn notes(&self, path: PathId, key: &str) -> Vec<El<'a>> {
        let has_gid = |el: El, gid: &str| el.node.attribute("GID").is_some_and(|value| value == gid);
        let mut notes = self.below(path, "ADMIN-DATA/SDGS/SDG/SD");
        notes.retain(|&note| has_gid(note, key) && has_gid(note.parent(), MARKER));
        notes
    }

    /// The paths of this kind on which varislot left a note under `key`.
    pub fn noted(&self, kind: &str, key: &str) -> FxHashSet<PathId> {
        let mut paths = self.index.of_kind(kind).to_vec();
        paths.retain(|&path| self.elements(path).any(|el| el.node.child("ADMIN-DATA").is_some()));
        paths.retain(|&path| !self.notes(path, key).is_empty());
        paths.into_iter().collect()
    }

    /// The variants that, by its notes, keep an older position of a PDU or signal.
    pub fn older(&self, path: PathId) -> VariantSet {
        let names = &self.variants.names;
        let notes = self.notes(path, "released");
        notes
            .iter()
            .filter_map(|note| names.iter().position(|name| *name == note.node.text()))
            .collect()
    }

    pub fn origin(&self, el: El) -> Origin {
        self.index.origin(el)
    }

    pub fn label(&self, path: PathId) -> Label {
        let origin = self.index.first(path).map(|el| self.origin(el)).unwrap_or_default();
        Label {
            name: self.index.name(path).to_owned(),
            key: self.index.text(path).to_owned(),
            origin,
        }
    }

    pub fn report(&self, finding: Diagnostic) {
        self.findings.add([finding]);
    }

    pub fn report_all(&self, findings: Vec<Diagnostic>) {
        self.findings.add(findings);
    }

    /// Runs `read` and returns what it would have reported, for the caller to report if it matters.
    pub fn deferring<T>(&self, read: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
        self.findings.deferring(read)
    }

    /// All that was reported, each once, as an error if any of it is one.
    pub fn take_findings(&self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let mut findings = self.findings.take();
        let mut seen = BTreeSet::new();
        findings.retain(|finding| seen.insert(finding.to_string()));
        if has_errors(&findings) {
            Err(findings)
        } else {
            Ok(findings)
        }
    }

    /// The target of a reference that scheduling needs.
    pub fn target(&self, reference: El) -> Option<PathId> {
        match self.index.needed_target(reference) {
            Ok(target) => Some(target),
            Err(fault) => {
                self.report(fault);
                None
            }
        }
    }

    /// The target of a child reference that must be there.
    pub fn required_target(&self, el: El, name: &str) -> Option<PathId> {
        self.target(self.required(el, name)?)
    }

    /// The target of a reference that may be missing or dangle.
    pub fn optional_target(&self, el: El, path: &str) -> Option<PathId> {
        self.index.resolve(el.find(path)?).ok()
    }

    /// The element of such a target that goes with the reference.
    pub fn follow(&self, el: El, path: &str) -> Option<El<'a>> {
        self.referent(el.find(path)?)
    }

    /// The first of the [`Self::referents`], or else the target's first element.
    pub fn referent(&self, reference: El) -> Option<El<'a>> {
        let own = self.referents(reference).next();
        own.or_else(|| self.index.first(self.index.resolve(reference).ok()?))
    }

    /// The elements of a reference's target that share a variant with it. Others may use the name for something else.
    pub fn referents(&self, reference: El) -> impl Iterator<Item = El<'a>> {
        let variants = self.conditions.of_entry(reference, &self.file_scopes);
        let files = self.file_sets.around(&[reference]);
        let target = self.index.resolve(reference).ok();
        let elements = target
            .into_iter()
            .flat_map(move |path| self.elements(files.narrow(path)));
        elements.filter(|&el| self.conditions.of_entry(el, &self.file_scopes).intersects(variants))
    }

    /// Whether an element of a PDU or signal triggering says that it is for something other than `subject`.
    pub fn triggers_other(&self, triggering: El, subject: PathId) -> bool {
        let mut targets = ["I-PDU-REF", "I-SIGNAL-REF", "I-SIGNAL-GROUP-REF"].into_iter();
        let target = targets.find_map(|name| self.optional_target(triggering, name));
        target.is_some_and(|target| target != subject)
    }

    /// The variants in which these elements of a triggering are for `subject`.
    pub fn triggering_variants(&self, elements: impl IntoIterator<Item = El<'a>>, subject: PathId) -> VariantSet {
        let (mut own, mut others) = (VariantSet::EMPTY, VariantSet::EMPTY);
        for el in elements {
            if self.triggers_other(el, subject) {
                others.add(self.live(el));
            } else {
                own.add(self.live(el));
            }
        }
        own.minus(&others)
    }

    pub fn seconds(&self, el: El) -> Option<u64> {
        self.parse(el, "a time in seconds", |text| number::nanoseconds(text, 1_000_000_000))
    }

    /// Reports two places that say different things in one variant.
    pub fn demand_agreement<T: PartialEq>(&self, what: &str, values: &[Stated<T>]) {
        if !all_agree(values) && self.has_variant_with_several(values) {
            self.report_first_clash(what, values, |one, other| self.live(one).intersects(self.live(other)));
        }
    }

    fn has_variant_with_several<T>(&self, values: &[Stated<T>]) -> bool {
        let sets = || values.iter().map(|stated| self.live(stated.el));
        sets().map(VariantSet::len).sum::<usize>() > VariantSet::union(sets()).len()
    }

    /// Reports two places that say different things, whichever variants have them.
    pub fn demand_one_value<T: PartialEq>(&self, what: &str, values: &[Stated<T>]) {
        self.report_first_clash(what, values, |_, _| true);
    }

    fn report_first_clash<T: PartialEq>(&self, what: &str, values: &[Stated<T>], must_agree: impl Fn(El, El) -> bool) {
        if all_agree(values) {
            return;
        }
        for (position, later) in values.iter().enumerate() {
            let clash = values[..position]
                .iter()
                .find(|earlier| earlier.value != later.value && must_agree(later.el, earlier.el));
            if let Some(earlier) = clash {
                let message = format!(
                    "{what}{} disagrees with{} at {}",
                    quoted(later.el),
                    quoted(earlier.el),
                    self.origin(earlier.el)
                );
                self.error(later.el, "disagreement", message.replace("with at", "with"));
                return;
            }
        }
    }

    /// The values at `steps` below a path, which must agree within each variant.
    pub fn values<T: PartialEq>(
        &self,
        path: impl Into<Lookup>,
        steps: &str,
        read: impl Fn(El<'a>) -> Option<T>,
    ) -> Vec<Stated<'a, T>> {
        let values = Stated::read(self.below(path, steps), read);
        let what = steps.rsplit('/').next().unwrap_or(steps);
        self.demand_agreement(what, &values);
        values
    }

    /// The same for a child that must be there.
    pub fn required_values<T: PartialEq>(
        &self,
        path: impl Into<Lookup>,
        name: &str,
        read: impl Fn(El<'a>) -> Option<T>,
    ) -> Vec<Stated<'a, T>> {
        let path = path.into();
        let values = self.values(path, name, read);
        if let Some(el) = self.instances(path).next()
            && values.is_empty()
        {
            self.required(el, name);
        }
        values
    }
}

impl<'e> ValueReader<El<'e>> for Model<'_> {
    fn error(&self, el: El<'e>, code: &'static str, message: String) {
        self.report(Diagnostic::error(code, &self.origin(el), message));
    }

    /// A tool that pads its numbers with zeros means something else by them, so the reading is named.
    fn integer(&self, el: El<'e>, text: &str) -> Option<u64> {
        let Some(value) = number::octal(text) else {
            return number::integer(text);
        };
        if number::integer(text) != Some(value) {
            let name = el.node.name();
            let message = format!("{name} is `{text}`, which AUTOSAR reads as the octal number for {value}");
            self.report(Diagnostic::warning("bad-value", &self.origin(el), message));
        }
        Some(value)
    }
}

fn all_agree<T: PartialEq>(values: &[Stated<T>]) -> bool {
    values.iter().all(|stated| stated.value == values[0].value)
}

/// An element's text for a message, if it has any.
fn quoted(el: El) -> String {
    let text = el.node.text();
    if text.is_empty() {
        String::new()
    } else {
        format!(" `{text}`")
    }
}
