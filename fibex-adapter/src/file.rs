//! One FIBEX file, with its elements by id.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use varislot_core::{Diagnostic, Label, Origin, VariantSet};
use varislot_xml_edit::{Document, Node, number};

pub struct File<'a> {
    pub root: Node<'a>,
    pub scope: usize,
    pub variants: VariantSet,
    /// More than one element for an id is a fault, but only if scheduling needs it.
    pub ids: FxHashMap<String, Vec<Node<'a>>>,
    /// How many elements of each kind have each short name.
    names: FxHashMap<(&'a str, String), usize>,
    /// The references to each frame and frame triggering.
    pub references: FxHashMap<String, Vec<Node<'a>>>,
    pub findings: RefCell<Vec<Diagnostic>>,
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
    pub fn new(document: &'a Document, scope: usize, variants: VariantSet) -> Self {
        let (ids, names, references, findings) = Default::default();
        let mut file = Self {
            root: document.root(),
            scope,
            variants,
            ids,
            names,
            references,
            findings,
        };
        for node in file.root.descendants() {
            if let Some(id) = node.attribute("ID") {
                file.ids.entry(id.into_owned()).or_default().push(node);
                *file.names.entry((node.name(), short_name(node))).or_default() += 1;
            } else if let Some(target) = node
                .attribute("ID-REF")
                .filter(|_| node.is("FRAME-REF") || node.is("FRAME-TRIGGERING-REF"))
            {
                file.references.entry(target.into_owned()).or_default().push(node);
            }
        }
        file
    }

    /// Elements are the same across files if they have the same short name. Where that is not unique, the id joins it.
    pub fn label(&self, node: Node<'a>) -> Label {
        let name = short_name(node);
        let is_unique = self
            .names
            .get(&(node.name(), name.clone()))
            .is_none_or(|count| *count == 1);
        Label {
            key: if is_unique {
                name.clone()
            } else {
                format!("{name}#{}", id(node))
            },
            name,
            origin: origin(node),
        }
    }

    pub fn error(&self, node: Node, code: &'static str, message: String) {
        self.findings
            .borrow_mut()
            .push(Diagnostic::error(code, &origin(node), message));
    }

    pub fn required(&self, node: Node<'a>, name: &str) -> Option<Node<'a>> {
        node.find(name).or_else(|| {
            self.error(node, "missing", format!("{} has no {name}", node.name()));
            None
        })
    }

    /// What a reference such as `PDU-REF` leads to, which is an element such as `PDU`.
    pub fn lookup(&self, reference: Node<'a>) -> Result<Node<'a>, String> {
        let (id, kind) = (
            reference.attribute("ID-REF").unwrap_or_default(),
            reference.name().trim_end_matches("-REF"),
        );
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

    pub fn resolve(&self, reference: Node<'a>) -> Option<Node<'a>> {
        self.lookup(reference)
            .map_err(|why| {
                self.error(
                    reference,
                    "dangling-reference",
                    format!("{} leads nowhere: {why}", reference.name()),
                )
            })
            .ok()
    }

    /// The target of a child reference that must be there.
    pub fn target(&self, node: Node<'a>, reference: &str) -> Option<Node<'a>> {
        self.resolve(self.required(node, reference)?)
    }

    pub fn optional_target(&self, node: Node<'a>, reference: &str) -> Option<Node<'a>> {
        self.lookup(node.find(reference)?).ok()
    }

    pub fn parse<T>(&self, node: Node, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let text = node.text();
        parse(&text).or_else(|| {
            self.error(
                node,
                "bad-value",
                format!(
                    "{} is `{}`, which is not {expected}",
                    node.name(),
                    text.chars().take(60).collect::<String>()
                ),
            );
            None
        })
    }

    /// A count or position. The cap leaves room for the arithmetic that follows.
    pub fn number(&self, node: Node) -> Option<u32> {
        self.parse(node, "a whole number below 2^27", |text| {
            number::integer(text)
                .filter(|value| *value < 1 << 27)
                .map(|value| value as u32)
        })
    }

    pub fn required_number(&self, node: Node<'a>, name: &str) -> Option<u32> {
        self.number(self.required(node, name)?)
    }

    pub fn flag(&self, node: Node, name: &str) -> bool {
        node.child(name)
            .and_then(|flag| self.parse(flag, "true or false", number::boolean))
            .unwrap_or(false)
    }

    /// Runs `read` and drops what it reports.
    pub fn leniently<T>(&self, read: impl FnOnce() -> T) -> T {
        let before = self.findings.borrow().len();
        let value = read();
        self.findings.borrow_mut().truncate(before);
        value
    }
}
