//! A project's life, drawn from a seed. After each release the tests' own reader checks the manual's five promises.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::{Value, json};
use varislot_tests::frames::{SeenFrame, frames, unused};
use varislot_tests::life::Life;
use varislot_tests::merge::edited;
use varislot_tests::oracle::{Wire, assert_sound, wire};
use varislot_tests::shape::Shape;
use varislot_tests::{Files, Message, Project};

/// Lives with a rare turn: a mapping name with two meanings in variant folders, one PDU mapped twice in a frame, a port
/// that new variants need, a PDU that is deleted from one folder, ports and group entries that outlive a signal, and
/// a signal's new receiver beside a released variant.
const RARE_SEEDS: [u64; 13] = [19, 52, 67, 69, 173, 184, 195, 237, 274, 299, 690, 800, 803];

/// `VARISLOT_SEEDS` asks for a longer run, and `VARISLOT_LIVES` for just some seeds, as in `67,300..400`.
fn seeds() -> Vec<u64> {
    if let Ok(list) = std::env::var("VARISLOT_LIVES") {
        return list.split(',').flat_map(range).collect();
    }
    let count = std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap());
    let rare = RARE_SEEDS.into_iter().filter(|&seed| seed >= count);
    (0..count).chain(rare).collect()
}

fn range(text: &str) -> std::ops::Range<u64> {
    let number = |text: &str| text.parse().unwrap();
    match text.split_once("..") {
        Some((first, end)) => number(first)..number(end),
        None => number(text)..number(text) + 1,
    }
}

/// Saves the files below the folder that `VARISLOT_KEEP` names, if it is set.
pub fn keep(release: &str, stage: &str, files: &Files) {
    let Some(root) = std::env::var_os("VARISLOT_KEEP") else {
        return;
    };
    for (name, bytes) in &files.0 {
        let path = Path::new(&root).join(release).join(stage).join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    AgainstBaseline,
    InPlace,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bus {
    Plain,
    /// With periods below the cycle and short windows, and in half the lives with shared slots.
    Timed,
}

struct Release {
    project: Project,
    export: Files,
    result: Files,
    /// What the result has in each variant.
    frames: Vec<BTreeMap<String, SeenFrame>>,
    wires: Vec<Wire>,
}

impl Release {
    fn new(project: Project, export: Files, result: Files) -> Self {
        let variants = || 0..project.variants.len();
        Self {
            frames: variants().map(|variant| frames(&result, variant)).collect(),
            wires: variants().map(|variant| wire(&project, &result, variant)).collect(),
            project,
            export,
            result,
        }
    }
}

fn live(seed: u64, bus: Bus, shape: Shape, way: Way) {
    let (is_released, has_folders) = (seed & 2 != 0, seed & 4 != 0);
    let share_slots = bus == Bus::Timed && seed & 8 == 0;
    let released = if is_released { vec!["V1"] } else { Vec::new() };
    let options = json!({"released": released, "share_slots": share_slots});
    let folder = |release: u32| format!("{seed}/{bus:?}/{shape:?}/{way:?}/{release}");

    let mut life = match bus {
        Bus::Plain => Life::new(seed),
        Bus::Timed => Life::timed(seed),
    };
    let project = shape.project(&life.project);
    let export = shape.export(&project, has_folders);
    let result = export.run("schedule", json!({"share_slots": share_slots})).done().files;
    keep(&folder(0), "result", &result);
    let mut old = Release::new(project, export, result);

    for number in 1..=3 {
        life.advance(u32::from(is_released));
        let project = shape.project(&life.project);
        let export = shape.export(&project, has_folders);
        keep(&folder(number), "export", &export);
        let ran = match way {
            Way::AgainstBaseline => export.schedule_after(&old.result, options.clone()),
            Way::InPlace => {
                let given = edited(&old.result, &old.export, &export);
                keep(&folder(number), "edited", &given);
                given.run("schedule", options.clone())
            }
        };
        let ran = ran.done();
        keep(&folder(number), "result", &ran.files);
        let new = Release::new(project, export, ran.files);

        for (variant, wire) in new.wires.iter().enumerate() {
            assert_sound(&new.project, wire, variant);
        }
        if is_released {
            assert_eq!(new.frames[0], old.frames[0], "released means identical");
        }
        assert_inherited_whole(&new, &options);
        assert_no_debris(&new, is_released);
        let again = new.result.run("schedule", options.clone()).done().files;
        assert!(again == new.result, "a run on a result changes nothing");
        assert_true_moves(&old, &new, &ran.result["moved"], way);
        assert_true_diff(&old, &new);
        old = new;
    }
}

/// The same export against its own result gives that result's frames, with all their names.
fn assert_inherited_whole(release: &Release, options: &Value) {
    let heir = release
        .export
        .schedule_after(&release.result, options.clone())
        .done()
        .files;
    for (variant, own) in release.frames.iter().enumerate() {
        let inherited = frames(&heir, variant);
        for path in inherited.keys().chain(own.keys()) {
            assert_eq!(
                inherited.get(path),
                own.get(path),
                "the baseline is inherited whole in variant {variant}"
            );
        }
    }
}

fn signal_of(message: &Message) -> &str {
    message
        .signals
        .as_ref()
        .map_or(&message.name, |signals| &signals[0].name)
}

/// A port can stay for as long as a released variant has its frame.
fn assert_no_debris(release: &Release, is_released: bool) {
    assert_eq!(unused(&release.result), [""; 0], "no debris");
    let all = &release.frames;

    for (variant, own) in all.iter().enumerate() {
        let messages = release.project.messages.iter();
        let asked: BTreeSet<&str> = messages
            .filter(|message| message.variants >> variant & 1 == 1)
            .map(signal_of)
            .collect();
        for (path, frame) in own {
            assert!(!frame.mappings.is_empty(), "{path} is sent empty");
            for mapping in &frame.mappings {
                let is_asked_for = mapping.signals.iter().any(|signal| asked.contains(&**signal));
                assert!(is_asked_for, "{} is sent for nothing in variant {variant}", mapping.pdu);
            }
            if !is_released {
                let twins: Vec<&SeenFrame> = all.iter().filter_map(|frames| frames.get(path)).collect();
                assert_ports_are_needed(release, frame, &twins);
            }
        }
    }
}

fn assert_ports_are_needed(release: &Release, frame: &SeenFrame, twins: &[&SeenFrame]) {
    let mappings = || twins.iter().flat_map(|twin| &twin.mappings);
    let is_carried = |message: &&Message| mappings().any(|mapping| mapping.signals.contains(signal_of(message)));
    let messages: Vec<&Message> = release.project.messages.iter().filter(is_carried).collect();
    for ecu in frame.ecus() {
        let is_named = messages
            .iter()
            .any(|message| message.sender == ecu || message.receivers.iter().any(|name| name == ecu));
        assert!(is_named, "{ecu} has a port on {} for nothing", frame.definition);
    }
}

/// The slots, cycles and frame bits of a message's lowest bit in a variant.
fn position(release: &Release, message: &Message, variant: usize) -> Option<Vec<[u32; 3]>> {
    let wire = &release.wires[variant];
    let is_asked = message.variants >> variant & 1 == 1;
    let bits = wire.get(signal_of(message)).filter(|_| is_asked)?;
    Some(
        bits.iter()
            .filter(|bit| bit.4 == 0)
            .map(|bit| [bit.1, bit.2, bit.3])
            .collect(),
    )
}

fn assert_true_moves(old: &Release, new: &Release, moved: &Value, way: Way) {
    let positions = |release: &Release, message: &Message| -> Vec<_> {
        let variants = 0..release.project.variants.len();
        variants.map(|variant| position(release, message, variant)).collect()
    };
    for before in &old.project.messages {
        let Some(now) = new.project.messages.iter().find(|message| message.name == before.name) else {
            continue;
        };
        let (was, is) = (positions(old, before), positions(new, now));
        let has_moved = was
            .iter()
            .zip(&is)
            .any(|(was, is)| was.is_some() && is.is_some() && was != is);
        let has_new_position = is.iter().any(|position| position.is_some() && !was.contains(position));
        let change = moved
            .as_array()
            .unwrap()
            .iter()
            .find(|change| change["name"] == now.name);

        // In place, a guest that is deleted with its host has left no trace of where it was.
        let may_be_new = way == Way::InPlace && now.signals.is_none();
        assert!(
            change.is_some() || !has_moved || may_be_new,
            "{} moved unreported",
            now.name
        );
        assert!(
            change.is_none() || has_moved || has_new_position,
            "{} is said to move",
            now.name
        );
    }
}

fn assert_true_diff(old: &Release, new: &Release) {
    let ran = new
        .result
        .run_with(&old.result, "diff", json!({"inputs": ["old", "in"]}))
        .done();
    for ecu in ran.result["untouched"].as_array().unwrap() {
        let view = |release: &Release, variant: usize| -> Vec<_> {
            let own = release.frames[variant].clone().into_iter();
            let own = own.filter(|(_, frame)| frame.ecus().contains(ecu.as_str().unwrap()));
            own.map(|(path, frame)| (path, frame.definition, frame.timings, frame.bytes))
                .collect()
        };
        for variant in 0..old.project.variants.len() {
            assert_eq!(view(old, variant), view(new, variant), "{ecu} is said to be untouched");
        }
    }
}

/// Names every seed that fails, so that one long run shows them all.
fn live_all(bus: Bus, shape: Shape, way: Way) {
    let fails = |&seed: &u64| {
        let thread = std::thread::Builder::new().name(format!("seed {seed} {bus:?} {shape:?} {way:?}"));
        thread
            .spawn(move || live(seed, bus, shape, way))
            .unwrap()
            .join()
            .is_err()
    };
    assert_eq!(seeds().into_iter().filter(fails).collect::<Vec<_>>(), [0; 0]);
}

#[test]
fn the_promises_hold_against_a_baseline() {
    live_all(Bus::Plain, Shape::System, Way::AgainstBaseline);
}

#[test]
fn the_promises_hold_in_place() {
    live_all(Bus::Plain, Shape::System, Way::InPlace);
}

#[test]
fn the_promises_hold_for_extracts_against_a_baseline() {
    live_all(Bus::Plain, Shape::Extracts, Way::AgainstBaseline);
}

#[test]
fn the_promises_hold_for_fibex_against_a_baseline() {
    live_all(Bus::Plain, Shape::Fibex, Way::AgainstBaseline);
}

#[test]
fn the_promises_hold_for_fibex_in_place() {
    live_all(Bus::Plain, Shape::Fibex, Way::InPlace);
}

#[test]
fn the_promises_hold_on_a_timed_bus_against_a_baseline() {
    live_all(Bus::Timed, Shape::System, Way::AgainstBaseline);
}

#[test]
fn the_promises_hold_on_a_timed_bus_in_place() {
    live_all(Bus::Timed, Shape::System, Way::InPlace);
}

#[test]
fn the_promises_hold_on_a_timed_bus_in_fibex() {
    live_all(Bus::Timed, Shape::Fibex, Way::AgainstBaseline);
}
