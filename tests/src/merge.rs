//! Edits scheduled files in place as a user would: it makes in them the changes that lie between two exports.

use varislot_xml_edit::{Document, Node};

use crate::Files;

/// `scheduled` is the result of `old`. A file that only `new` has is taken as it is.
pub fn edited(scheduled: &Files, old: &Files, new: &Files) -> Files {
    let mut files = Files::default();
    for (name, bytes) in &new.0 {
        let parse = |files: &Files| Document::parse(name, files.0[name].clone()).unwrap();
        let text = if old.0.contains_key(name) && name.ends_with("xml") {
            let [own, old, new] = [scheduled, old, new].map(parse);
            without_deleted_signals(merge(own.root(), Some(old.root()), Some(new.root())))
        } else {
            String::from_utf8(bytes.clone()).unwrap()
        };
        files = files.and(name, text);
    }
    files
}

/// Twins have the same identity.
fn identity(node: Node) -> (String, Option<String>) {
    let is_entry = node.name().ends_with("-REF") || node.name().ends_with("-REF-CONDITIONAL");
    let target = || node.children().next().unwrap_or(node).text().into_owned();
    let name = node.attribute("ID").map(String::from).or(node.text_at("SHORT-NAME"));
    (node.name().to_owned(), name.or_else(|| is_entry.then(target)))
}

fn namesakes<'d>(parent: Option<Node<'d>>, child: Node) -> Vec<Node<'d>> {
    let wanted = identity(child);
    let children = parent.into_iter().flat_map(Node::children);
    children
        .filter(|&other| other.name() == child.name() && identity(other) == wanted)
        .collect()
}

fn source(nodes: &[Node]) -> String {
    nodes.iter().map(|node| node.source()).collect()
}

fn merge(own: Node, old: Option<Node>, new: Option<Node>) -> String {
    let mut content = String::new();
    for child in own.children() {
        let [owns, olds, news] = [Some(own), old, new].map(|parent| namesakes(parent, child));
        if child.is("SHORT-NAME") || source(&olds) == source(&news) {
            content += child.source();
        } else if owns[0].id() == child.id() {
            content += &merge_namesakes(&owns, &olds, &news);
        }
    }
    for child in new.into_iter().flat_map(Node::children) {
        if namesakes(Some(own), child).is_empty() && namesakes(old, child).is_empty() {
            content += child.source();
        }
    }
    let start_tag = &own.source()[..=own.source().find('>').unwrap()];
    format!("{start_tag}{content}</{}{}>", own.prefix(), own.name())
}

fn merge_namesakes(owns: &[Node], olds: &[Node], news: &[Node]) -> String {
    let is_list = owns[0].child("SHORT-NAME").is_none() && owns[0].name().ends_with('S');
    let is_single = owns.len() == 1 && olds.len() < 2 && news.len() < 2;
    let has_additions = source(owns) != source(olds) && owns[0].children().next().is_some();
    if is_single && has_additions && (is_list || !news.is_empty() || owns[0].is("AR-PACKAGE")) {
        merge(owns[0], olds.first().copied(), news.first().copied())
    } else {
        source(news)
    }
}

/// Who deletes a signal deletes its mapping, and the references to its triggering, with it.
fn without_deleted_signals(mut text: String) -> String {
    let document = Document::parse("merged", text.clone().into()).unwrap();
    for reference in document.root().descendants() {
        let is_to_signal = reference.is("I-SIGNAL-REF") || reference.is("I-SIGNAL-TRIGGERING-REF");
        let name = reference.text();
        let defined = format!("<SHORT-NAME>{}<", name.rsplit('/').next().unwrap());
        if is_to_signal && !text.contains(&defined) {
            text = text.replace(reference.parent().unwrap().source(), "");
        }
    }
    text
}
