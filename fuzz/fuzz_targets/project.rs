//! Reads, schedules and writes the input. Its corpus decides whether that is ARXML, FIBEX or JSON.
#![no_main]

use varislot_engine::{Outcome, Status};
use varislot_xml_edit::{Document, Editor};

const COMMANDS: [&str; 6] = [
    r#""schedule""#,
    r#""schedule", "fresh": true, "report": "r""#,
    r#""schedule", "baselines": ["x"]"#,
    r#""export", "to": "fibex""#,
    r#""export", "to": "arxml""#,
    r#""export", "to": "csv""#,
];
const NUMBERS: [&str; 14] = [
    "0",
    "1",
    "2",
    "3",
    "5",
    "7",
    "8",
    "16",
    "63",
    "64",
    "254",
    "1023",
    "134217727",
    "0.0025",
];

fn run(command: &str, bytes: &[u8]) -> Outcome {
    let request = format!(r#"{{"command": {command}, "inputs": ["x"], "in_memory": true, "threads": 1}}"#);
    varislot_engine::run(
        request.as_bytes(),
        &[("x".to_owned(), bytes.to_vec())].into(),
        &Default::default(),
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let choice = bytes.len() % COMMANDS.len();
    let first = run(COMMANDS[choice], bytes);
    if choice < 3 && first.status == Status::Done {
        let second = run(COMMANDS[0], &first.documents["x"]);
        assert!(
            second.documents.get("x") == first.documents.get("x"),
            "a second run differs: {}",
            second.result
        );
    }
});

/// Removes an element, or gives it a number or the text of another of its name. Random bytes rarely get past the parser.
fn edit(bytes: &[u8], seed: usize) -> Option<Vec<u8>> {
    let document = Document::parse("x", bytes.to_vec()).ok()?;
    let nodes: Vec<_> = document
        .root()
        .descendants()
        .filter(|node| node.parent().is_some())
        .collect();
    let (node, pick, mut editor) = (
        *nodes.get(seed % nodes.len().max(1))?,
        seed >> 16,
        Editor::new(&document),
    );
    let alike: Vec<_> = nodes.iter().filter(|other| other.name() == node.name()).collect();
    let other = alike[pick / 4 % alike.len()];
    match (pick % 4, other.attribute("ID-REF")) {
        (1.., Some(target)) => editor.set_attribute(node, "ID-REF", &target),
        (1, _) if node.children().next().is_none() => editor.set_text(node, NUMBERS[pick / 4 % NUMBERS.len()]),
        (2.., _) if node.children().next().is_none() => editor.set_text(node, &other.text()),
        _ => editor.remove(node),
    }
    Some(editor.finish(&|_, _| None))
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let edited = (!seed.is_multiple_of(11))
        .then(|| edit(&data[..size], seed as usize))
        .flatten();
    match edited.filter(|edited| edited.len() <= max_size) {
        Some(edited) => {
            data[..edited.len()].copy_from_slice(&edited);
            edited.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
});
