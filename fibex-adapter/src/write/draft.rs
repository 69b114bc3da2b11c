//! The edits to one file, in that file's own spelling.

use varislot_core::{FrameTiming, Namespace};
use varislot_xml_edit::{Editor, Element, Node, ValueReader};

use crate::elements::{self, FX, HO};
use crate::file::{File, short_name};

pub struct Draft<'a> {
    file: &'a File<'a>,
    pub editor: Editor<'a>,
    pub ids: Namespace,
    pub frame_names: Namespace,
    /// The prefix of the `xsi:type` that the file's slot ids have, if they have one.
    type_prefix: Option<String>,
    /// Whether the file declares the namespace of short names at its root.
    pub declares_ho: bool,
}

impl<'a> Draft<'a> {
    pub fn new(file: &'a File<'a>) -> Self {
        let root = file.root;
        let mut editor = Editor::new(root.document());
        let fx_prefix = declared_prefix(root, FX);
        editor.translate_prefix("fx:", fx_prefix.as_deref().unwrap_or(root.prefix()));
        let ho_prefix = declared_prefix(root, HO);
        if let Some(prefix) = &ho_prefix {
            editor.translate_prefix("ho:", prefix);
        }

        Self {
            file,
            editor,
            ids: Namespace::new(file.ids.keys()),
            frame_names: Namespace::new(root.find_all("ELEMENTS/FRAMES/FRAME").into_iter().map(short_name)),
            type_prefix: type_prefix(root),
            declares_ho: ho_prefix.is_some(),
        }
    }

    /// The id that the element has in a baseline, or else one like the `wish`. A path of another format is no id.
    pub fn new_id(&mut self, inherited: Option<&str>, wish: &str) -> String {
        let inherited = inherited.filter(|id| !id.is_empty() && !id.contains('/'));
        match inherited {
            Some(id) if self.ids.take_as_it_is(id) => id.to_owned(),
            _ => self.ids.unique(wish),
        }
    }

    /// Adds an entry to a list, which is made if `parent` lacks it.
    pub fn append(&mut self, parent: Node<'a>, list: &'static str, entry: Element) {
        self.editor.append(parent, &[Element::new(list)], entry);
    }

    /// Sets the child with this `fx:` name, but leaves a number that is right in its own spelling.
    pub fn set_number(&mut self, parent: Node<'a>, name: &'static str, value: u32) {
        if self.file.optional_number(parent, name.trim_start_matches("fx:")) != Some(value) {
            self.editor.set_child(parent, name, value);
        }
    }

    pub fn timing(&self, timing: &FrameTiming) -> Element {
        let element = elements::timing(timing);
        match &self.type_prefix {
            Some(prefix) => elements::typed(element, prefix),
            None => element,
        }
    }

    /// The new bytes, or `None` if nothing changes.
    pub fn finish(self) -> Option<Vec<u8>> {
        if self.editor.is_unchanged() {
            return None;
        }
        Some(
            self.editor
                .finish(&|parent, child| elements::rank(parent.name(), child)),
        )
    }
}

/// The prefix, with its colon, that the root gives a namespace. It is empty for the default namespace.
fn declared_prefix(root: Node, namespace: &str) -> Option<String> {
    let (name, _) = root
        .attributes()
        .find(|(name, value)| name.starts_with("xmlns") && *value == namespace)?;
    match name.strip_prefix("xmlns:") {
        Some(prefix) => Some(format!("{prefix}:")),
        None => Some(String::new()),
    }
}

fn type_prefix(root: Node) -> Option<String> {
    if !root.attributes().any(|(name, _)| name == "xmlns:xsi") {
        return None;
    }
    let first_slot = root.descendants().find(|node| node.is("SLOT-ID"))?;
    let slot_type = first_slot.attribute("type")?;
    slot_type.strip_suffix("SLOT-ID-TYPE").map(str::to_owned)
}
