//! Files bound to one variant, for tools that cannot read variation points.

use varislot_core::Diagnostic;
use varislot_xml_edit::{Editor, Node};

use crate::index::{El, PathId};
use crate::model::Model;
use crate::variants::Formula;

/// The elements that put something on the bus, each with its reference to that.
const USES: [(&str, &str); 9] = [
    ("FLEXRAY-FRAME-TRIGGERING", "FRAME-REF"),
    ("PDU-TRIGGERING", "I-PDU-REF"),
    ("I-PDU-TRIGGERING", "I-PDU-REF"),
    ("PDU-TO-FRAME-MAPPING", "PDU-REF"),
    ("I-SIGNAL-TRIGGERING", "I-SIGNAL-REF"),
    ("I-SIGNAL-TRIGGERING", "I-SIGNAL-GROUP-REF"),
    ("I-SIGNAL-TO-I-PDU-MAPPING", "I-SIGNAL-REF"),
    ("I-SIGNAL-TO-I-PDU-MAPPING", "I-SIGNAL-GROUP-REF"),
    ("DYNAMIC-PART-ALTERNATIVE", "I-PDU-REF"),
];

/// Each file that describes the variant, by its index.
pub fn bind(model: &Model, variant: usize) -> Result<Vec<(usize, Vec<u8>)>, Vec<Diagnostic>> {
    let binding = Binding { model, variant };
    let mut bound = Vec::new();
    for (file, scope) in model.file_scopes.iter().enumerate() {
        if scope.contains(variant) {
            bound.push((file, binding.bind_file(file)));
        }
    }
    model.take_findings()?;
    Ok(bound)
}

struct Binding<'m, 'a> {
    model: &'m Model<'a>,
    variant: usize,
}

impl Binding<'_, '_> {
    fn bind_file(&self, file: usize) -> Vec<u8> {
        let root = self.model.index.root(file);
        let mut editor = Editor::new(root.node.document());

        let mut open = vec![root];
        while let Some(parent) = open.pop() {
            for node in parent.node.children() {
                let el = parent.at(node);
                if node.is("VARIATION-POINT") {
                    editor.remove(node);
                } else if !self.has(el) || defines_variants(el) {
                    editor.remove_entry(node);
                } else if self.refers_to_absent(el) {
                    remove_reference(&mut editor, el);
                } else if let Some(value) = self.value_of_formula(el) {
                    editor.set_text(node, &value);
                } else {
                    open.push(el);
                }
            }
        }
        editor.finish(&|_, _| None)
    }

    /// The number that a formula over system constants has in the variant. The bound files could not tell it.
    fn value_of_formula(&self, el: El) -> Option<String> {
        let is_constant = |node: Node| node.is("SYSC-REF") || node.is("SYSC-STRING-REF");
        let is_value_set = |node: Node| node.name().ends_with("-VALUE-SET");
        if !el.node.children().any(is_constant) || el.node.ancestors().any(is_value_set) {
            return None;
        }
        let formula = Formula::parse(&self.model.index, el).ok()?;
        let value = formula.evaluate(&self.model.variants.values[self.variant]).ok()?;
        value.real().is_ok().then(|| value.to_string())
    }

    /// What the SYSTEM does not list in this variant stays in the files, but nothing puts it on the bus.
    fn has(&self, el: El) -> bool {
        let uses_unlisted = |&(kind, reference): &(&str, &str)| {
            el.node.is(kind)
                && self
                    .model
                    .optional_target(el, reference)
                    .is_some_and(|subject| self.is_unlisted(subject))
        };
        self.model.live(el).contains(self.variant) && !USES.iter().any(uses_unlisted)
    }

    fn is_unlisted(&self, path: PathId) -> bool {
        self.model.live_path(path).contains(self.variant) && !self.model.in_use(path).contains(self.variant)
    }

    /// Whether it is a reference to something that only other variants have, or to a part of an unlisted ECU.
    fn refers_to_absent(&self, el: El) -> bool {
        if !el.node.name().ends_with("-REF") {
            return false;
        }
        let index = &self.model.index;
        let Ok(target) = index.resolve(el) else {
            return false;
        };
        let is_of_unlisted_ecu = [index.parent(target), index.ecu_of_port(target)]
            .into_iter()
            .any(|owner| index.kind(owner) == "ECU-INSTANCE" && self.is_unlisted(owner));
        is_of_unlisted_ecu || !index.elements(target).any(|el| self.has(el))
    }
}

fn defines_variants(el: El) -> bool {
    el.node.is("PREDEFINED-VARIANT") || el.node.is("EVALUATED-VARIANT-SET")
}

/// Only a list can do without an entry; a lone reference is left for the user to see.
fn remove_reference<'a>(editor: &mut Editor<'a>, reference: El<'a>) {
    let parent = reference.parent().node;
    if parent.name().ends_with("-REFS") {
        editor.remove_entry(reference.node);
    } else if parent.name().ends_with("-REF-CONDITIONAL") || reference.node.is("CONTAINED-PDU-TRIGGERING-REF") {
        editor.remove_entry(parent);
    }
}
