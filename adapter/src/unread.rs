//! Finds what an element says beyond what an export's reader takes from it.

use varislot_core::Label;
use varislot_core::description::Losses;
use varislot_xml_edit::{Node, Part};

/// What a reader takes from one kind of element.
pub struct Known {
    /// What warnings call the element that the loss is counted for.
    pub noun: &'static str,
    /// The names of the children, apart by blanks. `NAME=VALUE` stands for a value that says nothing.
    pub children: &'static str,
}

impl Known {
    /// Adds each other child that is not empty to the losses of `owner`.
    pub fn name_rest<'n>(&self, children: impl Iterator<Item = Node<'n>>, owner: &Label, losses: &mut Losses) {
        for child in children {
            if !child.is("SHORT-NAME") && !self.has(child) && says_something(child) {
                losses.add(self.noun, owner, &format!("{} is not exported", child.name()));
            }
        }
    }

    fn has(&self, child: Node) -> bool {
        self.children
            .split_ascii_whitespace()
            .any(|known| match known.split_once('=') {
                Some((name, neutral)) => child.is(name) && child.text() == neutral,
                None => child.is(known),
            })
    }
}

/// The parts count hidden children too.
fn says_something(node: Node) -> bool {
    !node.text().is_empty() || node.parts().len() > 1 || node.attribute("ID-REF").is_some()
}

/// The text of an element and of all in it, unless there is none.
pub fn running_text(node: Node) -> Option<String> {
    let mut text = String::new();
    let mut pending = vec![Part::Element(node)];
    while let Some(part) = pending.pop() {
        match part {
            Part::Text(run) => text.push_str(&run),
            Part::Element(line_break) if line_break.is("BR") => text.push('\n'),
            Part::Element(inner) => pending.extend(inner.parts().into_iter().rev()),
        }
    }
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}
