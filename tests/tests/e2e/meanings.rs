//! Random frames mean the same by a source, by its export, and by the export of that.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use serde_json::json;
use varislot_tests::decoder::decode;
use varislot_tests::oracle::assert_valid;
use varislot_tests::{ALL, Files, Project, Signal};

use crate::sources::{
    container, encoded, extend, flat, multiplexer, named, ratio, retyped, scaled, scales, tag, triggering,
};
use crate::with_element;

/// Each PDU with its length, and the bytes that its signals fill.
const PDUS: [(&str, u32, Range<u32>); 11] = [
    ("Plain", 12, 0..12),
    ("Beside", 4, 0..4),
    ("Dynamic", 16, 0..16),
    ("Sealed", 16, 0..0),
    ("Payload", 10, 0..10),
    ("Crate", 16, 0..0),
    ("Parcel", 6, 0..6),
    ("Switched", 16, 0..0),
    ("Fixed", 16, 1..6),
    ("PageA", 16, 6..16),
    ("PageB", 16, 6..16),
];
const SLOTS: [u32; 5] = [1, 2, 3, 4, 25];

fn signals(rng: &mut Pcg32, pdu: &str, bytes: Range<u32>) -> Vec<Signal> {
    let big_endian = rng.random_bool(0.5);
    let (mut signals, mut start) = (Vec::new(), 8 * bytes.start);
    loop {
        let mut lengths = vec![1, 3, 4, 4, 8, 8, 13, 16, 32, 32, 64];
        lengths.retain(|bits| start + bits <= 8 * bytes.end && (*bits < 32 || start % 8 == 0));
        let Some(&bits) = lengths.choose(rng) else {
            return signals;
        };
        signals.push(Signal {
            name: format!("{pdu}_{}", signals.len()),
            bits,
            start: if big_endian { start ^ 7 } else { start },
            big_endian,
        });
        start += bits;
    }
}

fn method(rng: &mut Pcg32, bits: u32) -> String {
    let top = 2f64.powi(bits as i32 - 1);
    let mut real = || f64::from(rng.random_range(1..2000)) / 16.0 - 60.03;
    let (line, other) = (ratio(&[real(), real()], &[3.0]), ratio(&[real(), real()], &[1.0]));
    let curve = ratio(&[real(), real(), real()], &[0.5, 0.0, 2.0]);
    let text = |raw: u32| {
        tag("LOWER-LIMIT", raw) + &tag("UPPER-LIMIT", raw) + &tag("COMPU-CONST", tag("VT", format!("&lt;{raw}&gt;")))
    };
    let below = format!("<UPPER-LIMIT INTERVAL-TYPE=\"OPEN\">{top}</UPPER-LIMIT>{line}");
    let above = format!("{}{}{other}", tag("LOWER-LIMIT", top), tag("UPPER-LIMIT", 1.5 * top));

    let forward = |content: String| tag("COMPU-INTERNAL-TO-PHYS", content);
    let conversion = match rng.random_range(0..6) {
        0 => forward(scales(&[line])),
        1 => forward(scales(&[curve])),
        2 => forward(scales(&[below, above])),
        3 => forward(scales(&[below, above, text(1)])),
        4 => forward(scales(&[text(0), text(1), text(2)]) + &tag("COMPU-DEFAULT-VALUE", tag("VT", "else"))),
        _ => tag("COMPU-PHYS-TO-INTERNAL", scales(&[line])),
    };
    format!("<UNIT-REF DEST=\"UNIT\">/SystemSignals/Heat</UNIT-REF>{conversion}")
}

fn source(rng: &mut Pcg32) -> Files {
    let mut project = Project {
        payload_bytes: 16,
        ..Project::new(1)
    };
    for (name, length, bytes) in PDUS {
        let signals = signals(rng, name, bytes);
        project = project
            .pdu(name, "Brake", length, 5, ALL)
            .with(name, |pdu| pdu.signals = Some(signals));
    }
    let project = project
        .frame(1, 0, 1, &[("Plain", 0), ("Beside", 12)])
        .frame(2, 0, 1, &[("Sealed", 0)])
        .frame(3, 0, 1, &[("Crate", 0)])
        .frame(4, 0, 1, &[("Switched", 0)])
        .frame(25, 0, 1, &[("Dynamic", 0)]);

    let secured = triggering("PAYLOAD-REF", "Payload") + &tag("USE-SECURED-PDU-HEADER", "SECURED-PDU-HEADER-08-BIT");
    let mut files = retyped(&flat(&project), "Sealed", "SECURED-I-PDU", &secured);
    files = retyped(&files, "Crate", "CONTAINER-I-PDU", &container("NO-HEADER", &["Parcel"]));
    files = extend(
        &files,
        "I-SIGNAL-I-PDU",
        "Parcel",
        &tag("CONTAINED-I-PDU-PROPS", tag("OFFSET", rng.random_range(0..10))),
    );
    files = retyped(
        &files,
        "Switched",
        "MULTIPLEXED-I-PDU",
        &multiplexer("Fixed", &["PageA", "PageB"]),
    );
    files = with_element(
        &files,
        "SystemSignals",
        &named("UNIT", "Heat", &tag("DISPLAY-NAME", "°C")),
    );

    for signal in project.messages.iter().flat_map(|pdu| pdu.signals.iter().flatten()) {
        let encodings: &[&str] = match signal.bits {
            32 | 64 => &["IEEE754", "ISO-8859-1", "2C"],
            _ => &["NONE", "NONE", "2C", "1C", "SM"],
        };
        files = encoded(&files, &signal.name, encodings.choose(rng).unwrap());
        if signal.bits < 32 && rng.random_bool(0.8) {
            files = scaled(&files, &signal.name, &method(rng, signal.bits));
        }
    }
    files
}

#[test]
fn random_frames_mean_the_same_in_every_export() {
    for seed in 0..std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap()) {
        let mut rng = Pcg32::seed_from_u64(seed);
        let source = source(&mut rng);
        let version = if seed % 2 == 0 { "3.1" } else { "4.1" };
        let fibex = source
            .run("export", json!({"to": "fibex", "fibex_version": version}))
            .done()
            .files;
        let arxml = fibex.export("arxml");
        assert_valid(&arxml);
        let exports = [fibex.export("fibex"), arxml.export("fibex"), fibex, arxml];

        for _ in 0..8 {
            let payloads: BTreeMap<u32, Vec<u8>> = SLOTS.map(|slot| (slot, rng.random::<[u8; 16]>().to_vec())).into();
            let meant = decode(&source, &payloads);
            assert!(SLOTS.iter().all(|slot| meant.keys().any(|(at, _)| at == slot)));
            for (index, export) in exports.iter().enumerate() {
                assert_eq!(decode(export, &payloads), meant, "seed {seed}, export {index}");
            }
        }
    }
}
