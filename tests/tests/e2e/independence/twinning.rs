//! Joins the files of two variants into one file with variation points.

use varislot_tests::{Files, Project};
use varislot_xml_edit::{Document, Node};

use crate::sources::{flat, only_in};

/// What may have a variation point, apart from the elements of a package and the `-REF-CONDITIONAL`s.
const VARIABLE: [&str; 15] = [
    "FLEXRAY-FRAME-TRIGGERING",
    "PDU-TRIGGERING",
    "I-SIGNAL-TRIGGERING",
    "PDU-TO-FRAME-MAPPING",
    "I-SIGNAL-TO-I-PDU-MAPPING",
    "I-PDU-TIMING",
    "FRAME-PORT",
    "I-PDU-PORT",
    "I-SIGNAL-PORT",
    "FLEXRAY-COMMUNICATION-CONTROLLER",
    "FLEXRAY-COMMUNICATION-CONTROLLER-CONDITIONAL",
    "FLEXRAY-COMMUNICATION-CONNECTOR",
    "FLEXRAY-PHYSICAL-CHANNEL",
    "PERIODIC-EVENT-TRIGGERING",
    "SYSTEM-MAPPING",
];

/// Where the two differ, the smallest element that may vary has a twin for each.
pub fn twinned(first: &Files, second: &Files) -> Files {
    let [first, second] = [first, second].map(|files| Document::parse("bus", files.text().into()).unwrap());
    let joined = join(Some(first.root()), Some(second.root())).unwrap();

    let with_variants = flat(&Project::new(2)).text();
    let start = with_variants.find("<AR-PACKAGE><SHORT-NAME>Variants<").unwrap();
    let end = joined.rfind("</AR-PACKAGES>").unwrap();
    Files::one("bus.arxml", format!("{}{}", &joined[..end], &with_variants[start..]))
}

fn may_vary(node: Node) -> bool {
    let is_in_package = node.parent().is_some_and(|parent| parent.is("ELEMENTS"));
    is_in_package || node.name().ends_with("-REF-CONDITIONAL") || VARIABLE.contains(&node.name())
}

/// `None` if the difference needs a variation point further up.
fn join(first: Option<Node>, second: Option<Node>) -> Option<String> {
    if let Some((first, second)) = first.zip(second)
        && first.source() == second.source()
    {
        return Some(first.source().to_owned());
    }
    let either = first.or(second)?;
    let is_list = either.child("SHORT-NAME").is_none() && either.name().ends_with('S');
    if (is_list || either.is("AR-PACKAGE") || first.and(second).is_some())
        && let Some(joined) = join_children(first, second)
    {
        return Some(joined);
    }
    may_vary(either).then(|| twin(first, 1) + &twin(second, 2))
}

fn join_children(first: Option<Node>, second: Option<Node>) -> Option<String> {
    let either = first.or(second)?;
    either.children().next()?;

    let mut content = String::new();
    for child in first.into_iter().flat_map(Node::children) {
        content += &join_child(child, Some(child), counterpart(second, child))?;
    }
    for child in second.into_iter().flat_map(Node::children) {
        if counterpart(first, child).is_none() {
            content += &join_child(child, None, Some(child))?;
        }
    }
    let start_tag = &either.source()[..=either.source().find('>')?];
    Some(format!("{start_tag}{content}</{}>", either.name()))
}

fn join_child(child: Node, first: Option<Node>, second: Option<Node>) -> Option<String> {
    if child.is("SHORT-NAME") {
        return Some(child.source().to_owned());
    }
    join(first, second)
}

fn counterpart<'d>(parent: Option<Node<'d>>, child: Node) -> Option<Node<'d>> {
    let siblings = child.parent()?.children();
    let is_alone = siblings.filter(|sibling| sibling.name() == child.name()).count() == 1;
    let is_entry = child.name().ends_with("-REF-CONDITIONAL");
    let is_same = |other: &Node| match child.text_at("SHORT-NAME") {
        Some(name) => other.text_at("SHORT-NAME") == Some(name),
        None => other.source() == child.source() || (is_alone && !is_entry && is_only_one(*other)),
    };
    parent?
        .children()
        .filter(|other| other.name() == child.name())
        .find(is_same)
}

fn is_only_one(node: Node) -> bool {
    let siblings = node.parent().into_iter().flat_map(Node::children);
    siblings.filter(|sibling| sibling.name() == node.name()).count() == 1
}

fn twin(node: Option<Node>, variant: u32) -> String {
    let Some(node) = node else {
        return String::new();
    };
    let (content, end_tag) = node.source().split_at(node.source().rfind("</").unwrap());
    format!("{content}{}{end_tag}", only_in(variant))
}
