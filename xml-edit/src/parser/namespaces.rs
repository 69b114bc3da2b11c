//! The namespace declarations that are in scope while a text is scanned.

use quick_xml::events::BytesStart;

const MAX_BINDINGS: usize = 1024;

#[derive(Clone, PartialEq)]
pub struct Binding {
    /// How many elements are open around the one that declares it.
    depth: usize,
    prefix: String,
    namespace: u8,
}

pub struct Namespaces {
    /// All that have been declared. The first is the empty one.
    pub names: Vec<String>,
    pub bindings: Vec<Binding>,
}

impl Namespaces {
    pub fn new() -> Self {
        Self {
            names: vec![String::new()],
            bindings: Vec::new(),
        }
    }

    /// Takes in the declarations of a start tag at this depth.
    pub fn declare(&mut self, tag: &BytesStart, depth: usize) -> Result<(), &'static str> {
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|_| "not well-formed XML: a faulty attribute")?;
            let Some(prefix) = declared_prefix(attribute.key.as_ref()) else {
                continue;
            };
            match u8::try_from(self.number(&attribute.value)) {
                Ok(namespace) if self.bindings.len() < MAX_BINDINGS => {
                    self.bindings.push(Binding {
                        depth,
                        prefix: prefix.to_owned(),
                        namespace,
                    });
                }
                _ => return Err("too many namespaces"),
            }
        }
        Ok(())
    }

    fn number(&mut self, name: &str) -> usize {
        if let Some(known) = self.names.iter().position(|known| known == name) {
            return known;
        }
        self.names.push(name.to_owned());
        self.names.len() - 1
    }

    /// The number of the namespace that a prefix, without its colon, stands for.
    #[inline]
    pub fn of_prefix(&self, prefix: &str) -> u8 {
        // Most prefixes are empty, and comparing lengths alone is then much faster.
        let mut innermost_first = self.bindings.iter().rev();
        innermost_first
            .find(|binding| binding.prefix.len() == prefix.len() && (prefix.is_empty() || binding.prefix == prefix))
            .map_or(0, |binding| binding.namespace)
    }

    /// Drops the declarations of an element at this depth, which has ended.
    #[inline]
    pub fn leave(&mut self, depth: usize) {
        while self.bindings.last().is_some_and(|binding| binding.depth >= depth) {
            self.bindings.pop();
        }
    }
}

/// The prefix that an attribute declares, which is empty for the default namespace.
fn declared_prefix(key: &str) -> Option<&str> {
    if key == "xmlns" {
        Some("")
    } else {
        key.strip_prefix("xmlns:")
    }
}
