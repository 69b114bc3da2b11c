//! Whatever parses comes back byte for byte, and is still well-formed after edits.
#![no_main]

use varislot_xml_edit::{Document, Editor, Element};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(document) = Document::parse("x", bytes.to_vec()) else {
        return;
    };
    assert_eq!(Editor::new(&document).finish(&|_, _| None), bytes);
    let mut editor = Editor::new(&document);
    for node in document.root().descendants() {
        _ = (node.text(), node.attribute("ID"), node.line());
        match (node.id() as usize + bytes.len()) % 7 {
            0 if node.parent().is_some() => editor.remove_entry(node),
            1 => editor.append(node, &[Element::new("b")], Element::text("a", "<")),
            2 if node.parent().is_some() => editor.insert_after(node, Element::new("c")),
            3 => editor.replace(node, Element::text("d", "&")),
            4 if node.children().next().is_none() => editor.set_text(node, "]]>"),
            5 => editor.set_attribute(node, "ID", "\"'"),
            _ => {}
        }
    }
    Document::parse("x", editor.finish(&|_, name| Some(name.len()))).unwrap();
});
