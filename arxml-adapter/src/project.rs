//! Any number of files as one model, in which every element knows the variants that have it.

use std::cell::RefCell;
use std::collections::BTreeSet;

use varislot_core::{Diagnostic, Label, Origin, VariantSet, has_errors};
use varislot_xml_edit::{Document, number};

use crate::index::{El, Index, PathId};
use crate::variants::{Conditions, Variants};

/// One input file.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub document: &'a Document,
    /// The one variant that the file describes, if the project has a set of files for each.
    pub variant: Option<&'a str>,
}

pub struct Project<'a> {
    pub(crate) index: Index<'a>,
    pub(crate) variants: Variants,
    pub(crate) conditions: Conditions,
    /// The variants that each file describes.
    pub(crate) file_scopes: Vec<VariantSet>,
    findings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Project<'a> {
    pub fn open(sources: &[Source<'a>]) -> Result<Self, Vec<Diagnostic>> {
        let index = Index::new(sources.iter().map(|source| source.document).collect());
        let (variants, file_scopes) = Variants::read(&index, sources)?;
        // Asking for a line makes a file's table of lines, which every label needs later.
        let count_lines = || sources.iter().for_each(|source| _ = source.document.root().line());
        let (conditions, ()) = rayon::join(|| Conditions::evaluate(&index, &variants, &file_scopes), count_lines);
        Ok(Self {
            index,
            variants,
            conditions,
            file_scopes,
            findings: RefCell::default(),
        })
    }

    pub fn variant_names(&self) -> &[String] {
        &self.variants.names
    }

    /// The variants that have the element. A condition on it that cannot be evaluated becomes an error now.
    pub(crate) fn live(&self, el: El) -> &VariantSet {
        let (variants, fault) = self.conditions.of(el);
        fault.into_iter().for_each(|fault| self.report(fault.clone()));
        variants
    }

    /// The variants that have any element of the path.
    pub(crate) fn live_path(&self, path: PathId) -> VariantSet {
        VariantSet::union(self.index.elements(path).map(|el| self.live(el)))
    }

    /// The elements of a path that some variant has.
    pub(crate) fn instances(&self, path: PathId) -> impl Iterator<Item = El<'a>> {
        self.index.elements(path).filter(|&el| !self.live(el).is_empty())
    }

    /// What some variant has at `steps` below the elements of a path.
    pub(crate) fn below(&self, path: PathId, steps: &str) -> Vec<El<'a>> {
        let mut found = Vec::new();
        self.index
            .elements(path)
            .for_each(|el| el.node.visit(steps, &mut |node| found.push(el.at(node))));
        found.retain(|&el| !self.live(el).is_empty());
        found
    }

    pub(crate) fn origin(&self, el: El) -> Origin {
        origin(&self.index, el)
    }

    pub(crate) fn label(&self, path: PathId) -> Label {
        let origin = self
            .index
            .elements(path)
            .next()
            .map(|el| self.origin(el))
            .unwrap_or_default();
        Label {
            name: self.index.name(path).to_owned(),
            key: self.index.text(path).to_owned(),
            origin,
        }
    }

    pub(crate) fn report(&self, finding: Diagnostic) {
        self.findings.borrow_mut().push(finding);
    }

    pub(crate) fn error(&self, el: El, code: &'static str, message: impl Into<String>) {
        self.report(Diagnostic::error(code, &self.origin(el), message));
    }

    /// Runs `read` and returns what it would have reported, for the caller to report if it matters.
    pub(crate) fn deferring<T>(&self, read: impl FnOnce() -> T) -> (T, Vec<Diagnostic>) {
        let before = self.findings.borrow().len();
        let value = read();
        (value, self.findings.borrow_mut().split_off(before))
    }

    /// All that was reported, each once, as an error if any of it is one.
    pub(crate) fn take_findings(&self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let (mut findings, mut seen) = (self.findings.take(), BTreeSet::new());
        findings.retain(|finding| seen.insert(finding.to_string()));
        if has_errors(&findings) {
            Err(findings)
        } else {
            Ok(findings)
        }
    }

    /// The target of a reference that scheduling needs.
    pub(crate) fn target(&self, reference: El) -> Option<PathId> {
        let report = |why: String| {
            self.error(
                reference,
                "dangling-reference",
                format!("{} leads nowhere: {why}", reference.node.name()),
            )
        };
        self.index.resolve(reference).map_err(report).ok()
    }

    /// The target of a child reference that must be there.
    pub(crate) fn required_target(&self, el: El, name: &str) -> Option<PathId> {
        self.target(self.required(el, name)?)
    }

    /// The target of a reference that may be missing or dangle.
    pub(crate) fn optional_target(&self, el: El, path: &str) -> Option<PathId> {
        self.index.resolve(el.find(path)?).ok()
    }

    pub(crate) fn required(&self, el: El<'a>, name: &str) -> Option<El<'a>> {
        el.find(name).or_else(|| {
            self.error(el, "missing", format!("{} has no {name}", el.node.name()));
            None
        })
    }

    pub(crate) fn parse<T>(&self, el: El, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let text = el.node.text();
        parse(&text).or_else(|| {
            self.error(
                el,
                "bad-value",
                format!(
                    "{} is `{}`, which is not {expected}",
                    el.node.name(),
                    text.chars().take(60).collect::<String>()
                ),
            );
            None
        })
    }

    /// A count or position. The cap leaves room for the arithmetic that follows.
    pub(crate) fn number(&self, el: El) -> Option<u32> {
        self.parse(el, "a whole number below 2^27", |text| {
            number::integer(text)
                .filter(|value| *value < 1 << 27)
                .map(|value| value as u32)
        })
    }

    pub(crate) fn seconds(&self, el: El) -> Option<u64> {
        self.parse(el, "a time in seconds", |text| number::nanoseconds(text, 1_000_000_000))
    }

    pub(crate) fn flag(&self, el: El, name: &str) -> bool {
        el.find(name)
            .and_then(|flag| self.parse(flag, "true or false", number::boolean))
            .unwrap_or(false)
    }

    /// Reports two places that say different things. Unless `everywhere`, they must meet in a variant.
    pub(crate) fn demand_agreement<T: PartialEq>(&self, what: &str, values: &[(T, El)], everywhere: bool) {
        for (position, (value, el)) in values.iter().enumerate() {
            let clashes = |(other, earlier): &&(T, El)| {
                other != value && (everywhere || self.live(*el).intersects(self.live(*earlier)))
            };
            if let Some((_, earlier)) = values[..position].iter().find(clashes) {
                let shown = |el: &El| {
                    Some(el.node.text())
                        .filter(|text| !text.is_empty())
                        .map_or(String::new(), |text| format!(" `{text}`"))
                };
                let message = format!(
                    "{what}{} disagrees with{} at {}",
                    shown(el),
                    shown(earlier),
                    self.origin(*earlier)
                );
                return self.error(*el, "disagreement", message.replace("with at", "with"));
            }
        }
    }

    /// The values at `steps` below a path, which must agree within each variant.
    pub(crate) fn values<T: PartialEq>(
        &self,
        path: PathId,
        steps: &str,
        read: impl Fn(El<'a>) -> Option<T>,
    ) -> Vec<(T, El<'a>)> {
        let values: Vec<(T, El)> = self
            .below(path, steps)
            .into_iter()
            .filter_map(|el| Some((read(el)?, el)))
            .collect();
        self.demand_agreement(steps.rsplit('/').next().unwrap_or(steps), &values, false);
        values
    }
}

pub(crate) fn origin(index: &Index, el: El) -> Origin {
    Origin {
        file: el.node.document().name().clone(),
        line: el.node.line(),
        path: index.text(index.path(el)).to_owned(),
    }
}
