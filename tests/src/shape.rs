//! The forms in which a project's releases are exported.

use crate::{Files, Message, Project, Signal, fibex};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    System,
    Extracts,
    Fibex,
}

impl Shape {
    /// The project as far as the format can state it.
    pub fn project(self, project: &Project) -> Project {
        let mut project = project.clone();
        if self == Self::Fibex {
            project.messages = project.messages.iter().map(as_fibex_pdu).collect();
        }
        project
    }

    /// FIBEX always has a folder for each variant.
    pub fn export(self, project: &Project, has_folders: bool) -> Files {
        match self {
            Self::Fibex => fibex_folders(project),
            _ => project.split(self == Self::Extracts, has_folders),
        }
    }
}

/// FIBEX has no loose signals. It names ECUs on frames alone, so a PDU with other ECUs is another PDU.
fn as_fibex_pdu(message: &Message) -> Message {
    let name = format!("{}_{}_{}", message.name, message.sender, message.receivers.join("_"));
    let signal = Signal {
        name: format!("{name}_S"),
        bits: 8,
        start: 0,
        big_endian: false,
    };
    Message {
        name,
        bits: message.bits.next_multiple_of(8),
        signals: Some(vec![signal]),
        window_us: None,
        ..message.clone()
    }
}

/// With settings that name the senders and receivers.
fn fibex_folders(project: &Project) -> Files {
    let entry = |pdu: &Message| {
        let (name, sender, receivers) = (&pdu.name, &pdu.sender, &pdu.receivers);
        format!("[[timing]]\nitem = {name:?}\nsender = {sender:?}\nreceivers = {receivers:?}\n")
    };
    let mut files = Files::one("varislot.toml", project.messages.iter().map(entry).collect::<String>());
    for (variant, name) in project.variants.iter().enumerate() {
        let mut own = project.clone();
        own.messages.retain(|message| message.variants >> variant & 1 == 1);
        files = files.and(&format!("{name}/bus.xml"), fibex::files(&own, "3.1.0").text());
    }
    files
}
