//! The time of a slot, and the delay and slack that follow from it.

use serde_json::{Value, json};
use varislot_tests::Files;

/// Twelve items in slots 21 to 32, each released at 1 ms with its deadline at 2 ms.
fn problem(slot_us: Value) -> Files {
    let item = |slot: u32| {
        json!({"name": format!("S{slot}"), "sender": "E", "bits": 16, "period_us": 5000, "release_us": 1000, "deadline_us": 2000,
            "placement": {"slot": slot, "base_cycle": 0, "repetition": 1, "bit_offset": 0}})
    };
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 60, "slot_us": slot_us});
    let items: Vec<Value> = (21..=32).map(item).collect();
    let file = json!({"format": "varislot/1", "cluster": cluster, "items": items});
    Files::one("p.json", file.to_string())
}

#[test]
fn the_matrix_ends_with_delay_and_slack() {
    let matrix = problem(json!(50)).export("csv").text();
    let lines: Vec<&str> = matrix.lines().collect();
    assert!(lines[0].ends_with(",variants,worst_delay_ms,slack_ms"), "{matrix}");
    assert!(lines[1].ends_with(",default,0.05,0.95"), "{matrix}");
    assert!(lines[12].ends_with(",default,0.6,0.4"), "{matrix}");
}

#[test]
fn a_negative_slack_is_a_number_in_the_matrix() {
    let matrix = problem(json!(80)).export("csv").text();
    assert!(matrix.lines().last().unwrap().ends_with(",1.56,-0.56"), "{matrix}");
}

#[test]
fn the_report_shows_the_ten_tightest_and_folds_the_others() {
    let page = problem(json!(50)).run("report", json!({})).done().files.text();
    let (_, section) = page.split_once("<h2>Delay and slack</h2>").unwrap();
    let (tightest, others) = section.split_once("The other items (2)").unwrap();
    assert!(tightest.contains("<tbody>\n<tr><th scope=\"row\">S32</th><td>600 µs</td><td>400 µs</td>"));
    assert_eq!(tightest.matches("scope=\"row\"").count(), 10);
    assert!(others.contains("S21</th><td>50 µs</td><td>950 µs</td>"));
}

#[test]
fn a_slot_time_from_the_formula_is_noted() {
    let exported = problem(Value::Null).run("export", json!({"to": "csv"}));
    exported.ends(0, &["does not state how long a static slot is; assuming 15 µs"]);
}

#[test]
fn a_slot_time_that_cannot_be_is_refused() {
    for slot_us in [0, 5001] {
        problem(json!(slot_us)).check().ends(2, &["a static slot takes"]);
    }
}

#[test]
fn the_slot_time_survives_a_conversion() {
    let in_json = |slot_us: f64| {
        let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 60, "slot_us": slot_us});
        let items = json!([{"name": "S", "sender": "E", "bits": 16, "period_us": 5000}]);
        let file = json!({"format": "varislot/1", "cluster": cluster, "items": items});
        let problem = Files::one("p.json", file.to_string());
        problem.run("schedule", json!({"layout": "pdu"})).done().files
    };
    for format in ["arxml", "fibex"] {
        for slot_us in [50.0, 37.5] {
            let back = in_json(slot_us).export(format).export("json").text();
            let back: Value = serde_json::from_str(&back).unwrap();
            assert_eq!(back["cluster"]["slot_us"].as_f64(), Some(slot_us), "{format}");
        }
        let refused = in_json(50.001).run("export", json!({"to": format}));
        assert!(
            refused.messages().contains("whole macroticks"),
            "{}",
            refused.messages()
        );
    }
}
