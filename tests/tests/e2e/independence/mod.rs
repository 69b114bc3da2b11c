//! A variant that is scheduled with another gets all that it would get alone, or the run says what it lacks.

mod arxml_forms;
mod family;
mod fibex_forms;
mod judging;
mod twinning;

use serde_json::json;
use varislot_tests::{Files, Ran};

use crate::life::keep;
use crate::unlike_variants::folders;
use arxml_forms::ARXML;
use family::Family;
use fibex_forms::FIBEX;
pub use twinning::twinned;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Join {
    Folders,
    Twins,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    FromInputs,
    Afresh,
    /// Each variant has had a schedule of its own so far.
    FromOwnResults,
    /// What the first gets alone is the baseline.
    AfterTheFirst,
}

impl Start {
    const ALL: [Self; 4] = [
        Self::FromInputs,
        Self::Afresh,
        Self::FromOwnResults,
        Self::AfterTheFirst,
    ];
}

/// A frame that one variant holds can stand in the way of the other. Schedules that were made apart may also clash in
/// what varislot does not merge, such as two PDUs of one name.
fn is_fair_refusal(ran: &Ran, start: Start) -> bool {
    let reasons = ["moving items cannot repair this", "has one position on channel"];
    ran.status == 1 && (start == Start::FromOwnResults || reasons.iter().any(|reason| ran.messages().contains(reason)))
}

fn flattened(files: &Files) -> Files {
    files.map(|text| text.lines().map(str::trim).collect())
}

/// The files of each variant, without variation points.
fn shares(result: &Files, join: Join) -> [Files; 2] {
    let bound = match join {
        Join::Folders => result.clone(),
        Join::Twins => result.export("arxml"),
    };
    ["V1/", "V2/"].map(|folder| {
        let (name, bytes) = bound.below(folder).0.pop_first().unwrap();
        Files::one(&name[folder.len()..], bytes)
    })
}

/// `name` is that of the folder in which `VARISLOT_KEEP` keeps the files.
fn schedule_together(name: &str, inputs: [&Files; 2], alone: &[Ran; 2], join: Join, start: Start) -> Ran {
    let [first, second] = match start {
        Start::FromOwnResults => alone.each_ref().map(|ran| flattened(&ran.files)),
        _ => inputs.map(Files::clone),
    };
    let given = match join {
        Join::Folders => folders(&first, &second),
        Join::Twins => twinned(&first, &second),
    };
    keep(name, "given", &given.map(|text| text.replace("><", ">\n<")));
    keep(name, "first", &alone[0].files);

    match start {
        Start::AfterTheFirst => given.schedule_after(&alone[0].files, json!({})),
        _ => given.run("schedule", json!({"fresh": start == Start::Afresh})),
    }
}

fn unsettled(ran: &Ran) -> Vec<String> {
    if ran.status != 0 {
        vec![format!("refused: {:?}", ran.messages())]
    } else if ran.files.schedule().files != ran.files {
        vec!["a second run changes the result".to_owned()]
    } else {
        Vec::new()
    }
}

fn faults(inputs: [&Files; 2], alone: &[Ran; 2], together: &Ran, join: Join) -> Vec<String> {
    let mut found = unsettled(together);
    if together.status != 0 {
        return found;
    }
    for (variant, share) in shares(&together.files, join).iter().enumerate() {
        let own = judging::faults(share, inputs[variant], &alone[variant], together);
        found.extend(own.iter().map(|fault| format!("{fault} in V{}", variant + 1)));
    }
    found
}

/// `VARISLOT_SEEDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("VARISLOT_SEEDS").map_or(100, |count| count.parse().unwrap())
}

/// Every fault is named, so that one long run shows them all.
fn assert_independent(family: &Family, join: Join) {
    let mut found = Vec::new();
    for seed in seeds() {
        let [first, second] = family.draw(seed);
        let inputs = [&first.files, &second.files];
        let alone = inputs.map(Files::schedule);
        if alone.iter().any(|ran| is_fair_refusal(ran, Start::FromInputs)) {
            continue;
        }
        let alone = alone.map(Ran::done);
        for start in Start::ALL {
            let name = format!("{}{join:?}{start:?}{seed}", family.name);
            let together = schedule_together(&name, inputs, &alone, join, start);
            if !is_fair_refusal(&together, start) {
                let describe = |fault| format!("{name}\t{:?} {:?}\t{fault}", first.forms, second.forms);
                found.extend(faults(inputs, &alone, &together, join).iter().map(describe));
            }
        }
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

#[test]
fn variants_in_folders_are_independent() {
    assert_independent(&ARXML, Join::Folders);
}

#[test]
fn variants_with_twins_are_independent() {
    assert_independent(&ARXML, Join::Twins);
}

#[test]
fn variants_in_fibex_are_independent() {
    assert_independent(&FIBEX, Join::Folders);
}

/// The edit is made to a result, and once more after another tool has dropped varislot's notes.
#[test]
fn an_edited_result_gets_what_the_edited_input_would() {
    let mut found = Vec::new();
    for seed in seeds() {
        let Some((variant, edit_name, edit)) = ARXML.draw_with_edit(seed) else {
            continue;
        };
        let input = edit(&variant.files);
        let (earlier, alone) = (variant.files.schedule(), input.schedule());
        if [&earlier, &alone]
            .iter()
            .any(|ran| is_fair_refusal(ran, Start::FromInputs))
        {
            continue;
        }

        let edited = edit(&flattened(&earlier.done().files));
        for (notes, given) in [("Noted", edited.clone()), ("Unnoted", without_notes(&edited))] {
            let name = format!("Arxml{notes}{seed}");
            keep(&name, "given", &given.map(|text| text.replace("><", ">\n<")));
            let ran = given.schedule();
            if !is_fair_refusal(&ran, Start::FromInputs) {
                let mut faults = unsettled(&ran);
                if ran.status == 0 {
                    faults.extend(judging::faults(&ran.files, &input, &alone, &ran));
                }
                found.extend(
                    faults
                        .iter()
                        .map(|fault| format!("{name}\t{:?} {edit_name}\t{fault}", variant.forms)),
                );
            }
        }
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

/// Those on signal mappings and PDUs are gone, and those on ports are not.
fn without_notes(files: &Files) -> Files {
    files.map(|text| {
        let (head, pdus) = text.split_once("<SHORT-NAME>Pdus<").unwrap();
        format!(
            "{head}<SHORT-NAME>Pdus<{}",
            pdus.replace("GID=\"varislot\"", "GID=\"other\"")
        )
    })
}
