//! Exports to each format.

use serde_json::json;
use varislot_tests::oracle::{arxml_wire, assert_valid, fibex_wire};
use varislot_tests::{ALL, Files, Project};

use crate::{clashing, small};

fn loose() -> Files {
    Project::random(4, 0, 60, 3).files().scheduled()
}

#[test]
fn bound_files_have_no_variation_points_and_the_same_wire() {
    let result = clashing().files().scheduled();
    let bound = result.export("arxml");
    assert!(!bound.text().contains("VARIATION-POINT"));
    assert_valid(&bound);
    (0..3).for_each(|variant| {
        assert_eq!(
            arxml_wire(&bound.below(&format!("V{}/", variant + 1)), variant),
            arxml_wire(&result, variant)
        )
    });
    bound.settled();
}

#[test]
fn a_json_schedule_in_the_pdu_layout_becomes_a_system_description() {
    for result in [loose(), clashing().files().scheduled()] {
        let json = result.export("json").settled();
        let system = json.export("arxml").settled();
        assert_valid(&system);
        assert_eq!(
            system
                .run_with(&json, "diff", json!({"inputs": ["old", "in"]}))
                .done()
                .result["moved"],
            json!([])
        );
    }
    (0..3).for_each(|variant| {
        assert_eq!(
            arxml_wire(&loose().export("json").export("arxml"), variant),
            arxml_wire(&loose(), variant)
        )
    });
    let bit_level = loose()
        .export("json")
        .run("schedule", json!({"layout": "bit", "fresh": true}))
        .done()
        .files;
    bit_level
        .run("export", json!({"to": "arxml"}))
        .ends(1, &["--layout pdu"]);
}

#[test]
fn a_bit_level_schedule_goes_to_fibex_exactly_and_stays_so() {
    let schedule = loose()
        .export("json")
        .run("schedule", json!({"layout": "bit", "fresh": true}))
        .done()
        .files;
    let (parsed, exported): (serde_json::Value, _) = (
        serde_json::from_str(&schedule.text()).unwrap(),
        schedule.export("fibex").below("V2"),
    );
    let wire = fibex_wire(&exported);
    let in_v2 = |item: &&serde_json::Value| {
        item["variants"]
            .as_array()
            .is_none_or(|variants| variants.contains(&json!("V2")))
    };
    assert_eq!(
        wire.len(),
        parsed["items"].as_array().unwrap().iter().filter(in_v2).count()
    );
    for item in parsed["items"].as_array().unwrap().iter().filter(in_v2) {
        let [slot, base, repetition, offset] = ["slot", "base_cycle", "repetition", "bit_offset"]
            .map(|key| item["placement"][key].as_u64().unwrap() as u32);
        let bits = (base..64).step_by(repetition as usize).flat_map(|cycle| {
            (0..item["bits"].as_u64().unwrap() as u32).map(move |bit| ('A', slot, cycle, offset + bit, bit))
        });
        assert_eq!(wire[item["name"].as_str().unwrap()], bits.collect());
    }
    let fresh = fibex_wire(&exported.run("schedule", json!({"fresh": true})).done().files);
    wire.iter().for_each(|(name, bits)| {
        assert_eq!(
            fresh[name]
                .iter()
                .map(|bit| (bit.1, bit.3))
                .collect::<std::collections::BTreeSet<_>>()
                .len(),
            bits.iter()
                .map(|bit| bit.3)
                .collect::<std::collections::BTreeSet<_>>()
                .len()
        )
    });
}

#[test]
fn fibex_has_codings_key_slots_and_a_timing_that_fills_the_cycle() {
    let method = "<ELEMENTS><UNIT><SHORT-NAME>Kmh</SHORT-NAME><DISPLAY-NAME>km/h</DISPLAY-NAME></UNIT><COMPU-METHOD><SHORT-NAME>Scale</SHORT-NAME><UNIT-REF DEST=\"UNIT\">/SystemSignals/Kmh</UNIT-REF>\
        <COMPU-INTERNAL-TO-PHYS><COMPU-SCALES><COMPU-SCALE><COMPU-RATIONAL-COEFFS><COMPU-NUMERATOR><V>-10</V><V>1</V></COMPU-NUMERATOR><COMPU-DENOMINATOR><V>4</V></COMPU-DENOMINATOR></COMPU-RATIONAL-COEFFS></COMPU-SCALE>\
        <COMPU-SCALE><LOWER-LIMIT>255</LOWER-LIMIT><COMPU-CONST><VT>&lt;invalid&gt;</VT></COMPU-CONST></COMPU-SCALE></COMPU-SCALES></COMPU-INTERNAL-TO-PHYS></COMPU-METHOD>";
    let properties = "<PHYSICAL-PROPS><SW-DATA-DEF-PROPS-VARIANTS><SW-DATA-DEF-PROPS-CONDITIONAL><COMPU-METHOD-REF DEST=\"COMPU-METHOD\">/SystemSignals/Scale</COMPU-METHOD-REF></SW-DATA-DEF-PROPS-CONDITIONAL></SW-DATA-DEF-PROPS-VARIANTS></PHYSICAL-PROPS></SYSTEM-SIGNAL>";
    let source = small()
        .files()
        .scheduled()
        .replace_after("<SHORT-NAME>SystemSignals<", "<ELEMENTS>", method)
        .replace("</SYSTEM-SIGNAL>", properties);
    let exported = source
        .run("export", json!({"to": "fibex", "fibex_version": "4.1"}))
        .ends(0, &["derived or defaults"])
        .files
        .below("V1");
    for text in [exported.text(), exported.export("fibex").text()] {
        [
            "<ho:V>-2.5<",
            "<ho:V>0.25<",
            ">km/h<",
            "<ho:VT>&lt;invalid&gt;<",
            "<flexray:STARTUP-SYNC>2<",
        ]
        .iter()
        .for_each(|part| assert!(text.contains(part), "{part}"));
        let value = |name: &str| {
            text.split_once(&format!("<flexray:{name}>"))
                .unwrap()
                .1
                .split_once('<')
                .unwrap()
                .0
                .parse::<u32>()
                .unwrap()
        };
        assert_eq!(
            value("STATIC-SLOT") * 20 + value("MINISLOT") * value("NUMBER-OF-MINISLOTS") + value("N-I-T"),
            value("MACRO-PER-CYCLE")
        );
    }
    assert!(exported.text().contains("VERSION=\"4.1.0\""));
    Project {
        static_slots: 400,
        ..small()
    }
    .files()
    .scheduled()
    .run("export", json!({"to": "fibex"}))
    .ends(0, &["no consistent timing"]);
    small()
        .files()
        .run("export", json!({"to": "fibex"}))
        .ends(1, &["run `varislot schedule` first"]);
}

#[test]
fn an_anonymous_export_has_no_name_and_the_same_problem() {
    let project = Project {
        variants: vec!["Cabrio".into(), "Estate".into()],
        ..small()
    }
    .signal("Secret", "Brake", 3, 80, ALL);
    let exported = project
        .files()
        .scheduled()
        .run("export", json!({"to": "json", "anonymise": true}))
        .done()
        .files;
    ["Cabrio", "Brake", "Gateway", "Speed", "Secret", "Chassis"]
        .iter()
        .for_each(|name| assert!(!exported.text().contains(name), "{name}"));
    assert_eq!(
        (
            exported.0.keys().next().unwrap().as_str(),
            exported.check().done().slots()
        ),
        ("network.json", 2)
    );
}

#[test]
fn names_stay_text_in_csv_xml_and_file_names() {
    let item = json!({"name": "=1+1,\"<b>", "sender": "@E", "bits": 8, "period_us": 5000});
    let cluster = json!({"cycle_us": 5000, "payload_bits": 16, "static_slots": 2});
    let problem =
        json!({"format": "varislot/1", "cluster": cluster, "variants": ["../up", "..\\UP", "CON"], "items": [item]});
    let schedule = Files::one("p.json", problem.to_string()).scheduled();
    assert!(schedule.export("csv").text().contains(",\"'=1+1,\"\"<b>\",,'@E,"));
    let exported = schedule.export("fibex");
    assert_eq!(
        exported.0.keys().collect::<Vec<_>>(),
        ["_.._UP_2.xml", "_.._up.xml", "_CON.xml"]
    );
    assert_eq!(fibex_wire(&exported.below("_CON")).len(), 1);
    assert_valid(&schedule.export("arxml"));
}

#[test]
fn the_matrix_names_the_cycles_and_the_pdu_of_each_position() {
    let twice = Project::new(1)
        .pdu("P", "E", 1, 20, ALL)
        .frame(1, 0, 4, &[("P", 0)])
        .frame(1, 1, 4, &[("P", 0)]);
    let matrix = twice.files().export("csv").text();
    assert!(
        matrix.contains(",A,1,0,4,0,8,little,P_S,P,") && matrix.contains(",A,1,1,4,0,8,little,P_S,P,"),
        "{matrix}"
    );
    let released = Files::one("p.json", include_str!("../../stored/0.1/json-pdu/network.json"));
    let matrix = released.export("csv").text();
    assert!(
        matrix.contains("1,0,1,8,8,little,Launch,Pdu_Brake_1_1,")
            && matrix.contains("3,0,1,0,8,little,Launch,Pdu_Brake_1_2,")
    );
}
