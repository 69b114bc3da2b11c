//! One FIBEX file, with its elements by id.

use rustc_hash::FxHashMap;
use varislot_adapter::Findings;
use varislot_core::interruption::checkpoint;
use varislot_core::{Diagnostic, Label, Origin, VariantSet};
use varislot_xml_edit::{Document, Node, ValueReader};

use crate::counting::Counting;
use crate::vocabulary::is_followed;

pub struct File<'a> {
    pub root: Node<'a>,
    pub scope: usize,
    pub variants: VariantSet,
    pub counting: Counting,
    /// More than one element for an id is a fault, but only if scheduling needs it.
    pub ids: FxHashMap<String, Vec<Node<'a>>>,
    /// How many elements of each kind have each short name.
    names: FxHashMap<(&'a str, String), usize>,
    /// The references to each frame.
    references: FxHashMap<String, Vec<Node<'a>>>,
    /// The references that the reader does not follow, those of manufacturers included, by the id that they name.
    unfollowed: FxHashMap<String, Vec<Node<'a>>>,
    findings: Findings,
}

pub fn id(node: Node) -> String {
    node.attribute("ID").unwrap_or_default().into_owned()
}

pub fn short_name(node: Node) -> String {
    node.child("SHORT-NAME")
        .map(|name| name.text().into_owned())
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| id(node))
}

pub fn origin(node: Node) -> Origin {
    let path = [node]
        .into_iter()
        .chain(node.ancestors())
        .find_map(|node| node.attribute("ID"))
        .unwrap_or_default();
    Origin {
        file: node.document().name().clone(),
        line: node.line(),
        path: path.into_owned(),
    }
}

impl<'a> File<'a> {
    /// The file describes one variant, which has the number of its scope.
    pub fn new(document: &'a Document, scope: usize) -> Self {
        let mut file = Self {
            root: document.root(),
            scope,
            variants: VariantSet::one(scope),
            counting: Counting::of(document.root()),
            ids: FxHashMap::default(),
            names: FxHashMap::default(),
            references: FxHashMap::default(),
            unfollowed: FxHashMap::default(),
            findings: Findings::default(),
        };
        for node in file.root.all_descendants() {
            file.note(node);
        }
        file
    }

    fn note(&mut self, node: Node<'a>) {
        checkpoint();
        if let Some(target) = node.attribute("ID-REF") {
            if node.is("FRAME-REF") && !node.is_hidden() {
                self.references.entry(target.to_string()).or_default().push(node);
            }
            if !is_followed(node) {
                self.unfollowed.entry(target.into_owned()).or_default().push(node);
            }
        } else if let Some(id) = node.attribute("ID").filter(|_| !node.is_hidden()) {
            self.ids.entry(id.into_owned()).or_default().push(node);
            *self.names.entry((node.name(), short_name(node))).or_default() += 1;
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    pub fn unfollowed_references_to(&self, node: Node) -> &[Node<'a>] {
        self.unfollowed.get(&id(node)).map_or(&[], Vec::as_slice)
    }

    /// Elements are the same across files if they have the same short name. Where that is not unique, the id joins it.
    pub fn label(&self, node: Node<'a>) -> Label {
        let name = short_name(node);
        let key = match self.names.get(&(node.name(), name.clone())) {
            None | Some(1) => name.clone(),
            Some(_) => format!("{name}#{}", id(node)),
        };
        Label {
            name,
            key,
            origin: origin(node),
        }
    }

    /// The references to a frame, in the order of the file.
    pub fn references_to(&self, node: Node) -> &[Node<'a>] {
        self.references.get(&id(node)).map_or(&[], Vec::as_slice)
    }

    /// What a reference such as `PDU-REF` leads to, which is an element such as `PDU`.
    fn lookup(&self, reference: Node<'a>) -> Result<Node<'a>, String> {
        checkpoint();
        let id = reference.attribute("ID-REF").unwrap_or_default();
        let kind = reference.name().trim_end_matches("-REF");
        let mut found = self.ids.get(&*id).into_iter().flatten().filter(|node| node.is(kind));
        match (found.next(), found.next()) {
            (Some(node), None) => Ok(*node),
            (Some(first), Some(second)) => Err(format!(
                "the id {id} is used twice, in lines {} and {}",
                first.line(),
                second.line()
            )),
            (None, _) => Err(format!("no {kind} has the id {id}")),
        }
    }

    /// The target of a reference that must lead somewhere.
    pub fn resolve(&self, reference: Node<'a>) -> Option<Node<'a>> {
        match self.lookup(reference) {
            Ok(target) => Some(target),
            Err(why) => {
                let message = format!("{} leads nowhere: {why}", reference.name());
                self.error(reference, "dangling-reference", message);
                None
            }
        }
    }

    /// The target of a child reference that must be there.
    pub fn target(&self, node: Node<'a>, reference: &str) -> Option<Node<'a>> {
        self.resolve(self.required(node, reference)?)
    }

    pub fn optional_target(&self, node: Node<'a>, reference: &str) -> Option<Node<'a>> {
        self.lookup(node.find(reference)?).ok()
    }

    /// The PDUs that a multiplexer names. None, if the PDU or frame has no multiplexer.
    pub fn multiplexed_in(&self, holder: Node<'a>) -> impl Iterator<Item = Node<'a>> {
        let inside = holder.child("MULTIPLEXER").into_iter().flat_map(Node::descendants);
        inside.filter_map(|instance| self.optional_target(instance, "PDU-REF"))
    }

    pub fn report_all(&self, findings: Vec<Diagnostic>) {
        self.findings.add(findings);
    }

    pub fn take_findings(&self) -> Vec<Diagnostic> {
        self.findings.take()
    }

    /// Runs `read` and drops what it reports.
    pub fn leniently<T>(&self, read: impl FnOnce() -> T) -> T {
        self.findings.deferring(read).0
    }
}

impl<'n> ValueReader<Node<'n>> for File<'_> {
    fn error(&self, node: Node<'n>, code: &'static str, message: String) {
        self.findings.add([Diagnostic::error(code, &origin(node), message)]);
    }
}
