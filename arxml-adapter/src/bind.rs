//! Files bound to one variant, for tools that cannot read variation points.

use varislot_core::Diagnostic;
use varislot_xml_edit::Editor;

use crate::Project;
use crate::index::El;

impl Project<'_> {
    /// Each file that describes the variant, by its index, with only what the variant has and no variation point.
    pub fn bind(&self, variant: usize) -> Result<Vec<(usize, Vec<u8>)>, Vec<Diagnostic>> {
        let files = (0..self.file_scopes.len()).filter(|&file| self.file_scopes[file].contains(variant));
        let bound = files.map(|file| (file, self.bind_file(file, variant))).collect();
        self.take_findings().map(|_| bound)
    }

    fn bind_file(&self, file: usize, variant: usize) -> Vec<u8> {
        let root = self.index.root(file);
        let mut editor = Editor::new(root.node.document());
        let is_definition = |el: El| el.node.is("PREDEFINED-VARIANT") || el.node.is("EVALUATED-VARIANT-SET");
        let mut open = vec![root];
        while let Some(parent) = open.pop() {
            for el in parent.node.children().map(|node| parent.at(node)) {
                let leads_nowhere = || {
                    self.index
                        .resolve(el)
                        .is_ok_and(|target| !self.live_path(target).contains(variant))
                };
                if el.node.is("VARIATION-POINT") {
                    editor.remove(el.node);
                } else if !self.live(el).contains(variant) || is_definition(el) {
                    editor.remove_entry(el.node);
                } else if el.node.name().ends_with("-REF") && leads_nowhere() {
                    // Only a list can do without an entry; a lone reference is left for the user to see.
                    match parent.node.name() {
                        name if name.ends_with("-REFS") => editor.remove_entry(el.node),
                        name if name.ends_with("-REF-CONDITIONAL") => editor.remove_entry(parent.node),
                        _ => {}
                    }
                } else {
                    open.push(el);
                }
            }
        }
        editor.finish(&|_, _| None)
    }
}
