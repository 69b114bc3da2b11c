//! The varislot/1 format, and the options of the search.

use serde_json::{Value, json};
use varislot_tests::Files;

fn problem(static_slots: u32, items: Value) -> Files {
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": static_slots});
    Files::one(
        "p.json",
        format!(
            "{:#}",
            json!({"format": "varislot/1", "cluster": cluster, "variants": ["V1", "V2", "V3"], "items": items})
        ),
    )
}

fn item(name: &str, bits: u32, variants: &[&str], at: Option<(u32, u32)>) -> Value {
    let placement = at.map(|(slot, bit)| json!({"slot": slot, "base_cycle": 0, "repetition": 1, "bit_offset": bit}));
    json!({"name": name, "sender": "E", "bits": bits, "period_us": 5000, "variants": variants, "placement": placement})
}

fn generated(options: Value) -> Files {
    let mut request = json!({"inputs": [], "set": "sae3", "seed": 5, "signals": 400});
    request
        .as_object_mut()
        .unwrap()
        .extend(options.as_object().unwrap().clone());
    Files::default().run("generate", request).done().files
}

#[test]
fn a_schedule_is_its_problem_with_placements_and_every_other_byte() {
    let head = "{ \"format\":\"varislot/1\", \"owner\": {\"x\": 1.50},\r\n\"cluster\":{\"cycle_us\":5e3,\"payload_bits\":16.0,\"static_slots\":2},\"items\":[\r\n";
    let item = "{\"name\":\"\\u00c4\",\"sender\":\"E\",\"bits\":16,\"period_us\":20000,\"release_us\":5000,\"deadline_us\":10000";
    let ran = Files::one("p.json", format!("{head}{item} }}]}}"))
        .schedule()
        .ends(0, &["p.json:1: the key `owner` is kept"]);
    let placement = ", \"placement\": {\"slot\": 1, \"base_cycle\": 1, \"repetition\": 4, \"bit_offset\": 0}";
    assert_eq!(ran.files.settled().text(), format!("{head}{item}{placement} }}]}}"));
}

#[test]
fn all_faulty_items_are_named_with_their_line() {
    let items = json!([item("A", 8, &["V9"], None), {"name": "B", "sender": "E", "bits": -1, "period_us": 5000}, {"name": "C"}, item("A", 8, &["V1"], None)]);
    problem(4, items).schedule().ends(
        2,
        &[
            "in/p.json:14: A: no variant is called `V9`",
            "p.json:27: items[1]: bits: -1",
            "missing field `sender`",
            "two items have this name",
        ],
    );
    problem(4, json!([])).schedule().ends(2, &["nothing to schedule"]);
    problem(4, json!([]))
        .replace("varislot/1", "varislot/2")
        .schedule()
        .ends(2, &["this release reads varislot/1"]);
    problem(2000, json!([])).schedule().ends(2, &["1 to 1023"]);
}

#[test]
fn names_that_are_empty_or_in_a_code_page_are_refused() {
    let files = problem(4, json!([item("A", 8, &["V1"], None)]));
    for (name, what) in [("A", "an item"), ("E", "an ECU"), ("V2", "a variant")] {
        files
            .replace(&format!("\"{name}\""), "\" \"")
            .schedule()
            .ends(2, &[&format!("{what} needs a name")]);
    }
    let latin: Vec<u8> = files
        .text()
        .bytes()
        .map(|byte| if byte == b'A' { 0xC4 } else { byte })
        .collect();
    Files::one("p.json", latin)
        .schedule()
        .ends(2, &["p.json:15: this line is not valid UTF-8"]);
}

#[test]
fn faulty_placements_are_caught_and_repaired() {
    let given = problem(
        4,
        json!([
            item("A", 8, &["V1"], Some((1, 0))),
            item("B", 8, &["V1"], Some((1, 7))),
            item("C", 8, &["V2"], Some((5, 0))),
            item("D", 8, &["V2"], Some((2, 9)))
        ]),
    );
    given.check().ends(
        1,
        &[
            "B overlaps A",
            "slot 5 is not one of the static slots",
            "D ends at bit 17",
        ],
    );
    given.scheduled();
    problem(4, json!([item("A", 8, &["V1"], Some((1, 0)))]))
        .replace("\"repetition\": 1", "\"repetition\": 3")
        .scheduled();
}

#[test]
fn released_placements_are_stored_and_kept() {
    let given = problem(
        4,
        json!([
            item("A", 16, &["V1", "V3"], Some((1, 0))),
            item("B", 16, &["V2", "V3"], Some((1, 0)))
        ]),
    );
    for layout in ["bit", "pdu"] {
        let result = given
            .run("schedule", json!({"released": ["V1", "V2"], "layout": layout}))
            .done()
            .files
            .settled();
        assert_eq!(result.text().matches("released_placements").count(), 1);
    }
}

#[test]
fn extra_moves_buy_slots_and_a_failure_says_what_would_help() {
    let halves = |slots| {
        problem(
            slots,
            json!([
                item("A", 8, &["V1"], Some((1, 0))),
                item("B", 8, &["V1"], Some((2, 0))),
                item("New", 16, &["V1"], None)
            ]),
        )
    };
    let (plain, paid) = (
        halves(3).schedule().done(),
        halves(3).run("schedule", json!({"max_extra_moves": 1})).done(),
    );
    assert_eq!(
        [(plain.slots(), plain.moved().len()), (paid.slots(), paid.moved().len())],
        [(3, 0), (2, 1)]
    );
    assert_eq!([&plain.result["proof"], &paid.result["proof"]], ["gap", "optimal"]);
    let ran = halves(2).schedule().ends(
        1,
        &[
            "found no schedule within 2 slots",
            "--max-extra-moves 1 would make it fit",
            "--fresh would make it fit",
        ],
    );
    assert_eq!(ran.result["proof"], "not-found");
}

#[test]
fn extra_moves_are_not_spent_again_on_their_result() {
    let mut items: Vec<Value> = (1..=4)
        .map(|slot| item(&format!("Old{slot}"), 2, &["V1"], Some((slot, 0))))
        .collect();
    items.push(item("New", 2, &["V1"], None));
    let given = problem(9, items.into());
    let options = json!({"max_extra_moves": 1});

    let first = given.run("schedule", options.clone()).done();
    assert_eq!((first.slots(), first.moved()), (3, vec!["Old4"]));
    assert_eq!(first.files.run("schedule", options.clone()).done().files, first.files);
    assert_eq!(given.schedule_after(&first.files, options).done().files, first.files);
}

#[test]
fn the_generator_is_seeded_and_the_result_is_the_same_on_any_number_of_threads() {
    let line = generated(json!({"iterations": 2}));
    assert!(
        line == generated(json!({"iterations": 2}))
            && line.below("sae3-5-01").text() != generated(json!({"seed": 6})).text()
    );
    for (strategy, layout) in [("best", "bit"), ("paper", "bit"), ("best", "pdu")] {
        let results = [1, 2, 7].map(|threads| {
            let options = json!({"threads": threads, "strategy": strategy, "layout": layout});
            line.below("sae3-5-02")
                .schedule_after(
                    &line.below("sae3-5-01").run("schedule", options.clone()).done().files,
                    options,
                )
                .done()
                .files
        });
        assert!(results.iter().all(|result| *result == results[0]));
        results[0].clone().settled();
    }
}

#[test]
fn hundreds_of_variants_and_the_widest_payload() {
    let ran = generated(json!({"set": "synth", "variant_count": 340, "payload_bits": 2032, "common_percent": 10}))
        .schedule()
        .done();
    assert!(ran.slots() <= 23);
    ran.files.settled();
}

#[test]
fn an_item_that_gains_a_channel_leaves_its_pdu_alone() {
    let old = problem(
        4,
        json!([item("Kept", 8, &["V1", "V2"], None), item("Gains", 8, &["V2"], None)]),
    );
    let old = old.run("schedule", json!({"layout": "pdu"})).done().files;
    let given = old.replace(
        "\"name\": \"Gains\",",
        "\"name\": \"Gains\", \"channels\": [\"A\", \"B\"],",
    );
    assert_eq!(
        given.run("schedule", json!({"released": ["V1"]})).done().moved(),
        ["Gains"]
    );
}
