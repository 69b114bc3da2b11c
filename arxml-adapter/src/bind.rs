//! Files bound to one variant, for tools that cannot read variation points.

use varislot_core::Diagnostic;
use varislot_xml_edit::Editor;

use crate::index::El;
use crate::model::Model;

/// Each file that describes the variant, by its index.
pub fn bind(model: &Model, variant: usize) -> Result<Vec<(usize, Vec<u8>)>, Vec<Diagnostic>> {
    let mut bound = Vec::new();
    for (file, scope) in model.file_scopes.iter().enumerate() {
        if scope.contains(variant) {
            bound.push((file, bind_file(model, file, variant)));
        }
    }
    model.take_findings()?;
    Ok(bound)
}

fn bind_file(model: &Model, file: usize, variant: usize) -> Vec<u8> {
    let root = model.index.root(file);
    let mut editor = Editor::new(root.node.document());

    let mut open = vec![root];
    while let Some(parent) = open.pop() {
        for node in parent.node.children() {
            let el = parent.at(node);
            if node.is("VARIATION-POINT") {
                editor.remove(node);
            } else if !model.live(el).contains(variant) || defines_variants(el) {
                editor.remove_entry(node);
            } else if refers_to_absent(model, el, variant) {
                remove_reference(&mut editor, el);
            } else {
                open.push(el);
            }
        }
    }
    editor.finish(&|_, _| None)
}

fn defines_variants(el: El) -> bool {
    el.node.is("PREDEFINED-VARIANT") || el.node.is("EVALUATED-VARIANT-SET")
}

/// Whether it is a reference to something that only other variants have.
fn refers_to_absent(model: &Model, el: El, variant: usize) -> bool {
    el.node.name().ends_with("-REF")
        && model
            .index
            .resolve(el)
            .is_ok_and(|target| !model.live_path(target).contains(variant))
}

/// Only a list can do without an entry; a lone reference is left for the user to see.
fn remove_reference<'a>(editor: &mut Editor<'a>, reference: El<'a>) {
    let parent = reference.parent().node;
    if parent.name().ends_with("-REFS") {
        editor.remove_entry(reference.node);
    } else if parent.name().ends_with("-REF-CONDITIONAL") {
        editor.remove_entry(parent);
    }
}
