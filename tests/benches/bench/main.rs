//! The project's benchmarks: `cargo bench --bench bench -- [quality|budget [SVG]|frames|sharing|scale|large-file [FILE]|explore]`.
//! Times are compared within one run.

mod budget;
mod frames;
mod process;
mod quality;
mod sharing;

use serde_json::json;
use varislot_tests::{Project, call};

use process::{Cost, measure};

fn main() {
    let arguments: Vec<String> = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let folder = tempfile::tempdir().unwrap();
    let scratch = folder.path().to_str().unwrap();
    match arguments[..] {
        ["child", kind, input] => process::child(kind, input),
        ["quality"] => quality::run(),
        ["budget"] => budget::run(None),
        ["budget", picture] => budget::run(Some(picture)),
        ["frames"] => frames::run(),
        ["sharing"] => sharing::run(),
        ["scale"] => scale(scratch),
        ["explore"] => explore(scratch),
        ["large-file"] => large_file(scratch, None),
        ["large-file", file] => large_file(scratch, Some(file)),
        [] => {
            quality::run();
            budget::run(None);
            frames::run();
            sharing::run();
            scale(scratch);
            large_file(scratch, None);
            explore(scratch);
        }
        _ => eprintln!("choose quality, budget [SVG], frames, sharing, scale, large-file [FILE] or explore"),
    }
}

fn generate(scratch: &str, set: &str, signals: usize, variants: usize, payload_bits: u32) -> String {
    let request = json!({"command": "generate", "set": set, "seed": 1, "signals": signals, "variant_count": variants, "payload_bits": payload_bits, "output": scratch});
    call(&request, &[]).done();
    format!("{scratch}/{set}-1-01.json")
}

fn schedule(scratch: &str, input: &str) -> Cost {
    let output = format!("{scratch}/out");
    measure(
        "varislot",
        &json!({"command": "schedule", "inputs": [input], "output": output}).to_string(),
        || _ = std::fs::remove_dir_all(&output),
    )
}

fn scale(scratch: &str) {
    println!(
        "\n| Set, 340 variants | 5,000 signals | 50,000 signals | Ratio | Solving alone | Memory |\n|---|---|---|---|---|---|"
    );
    for (set, payload_bits) in [("synth", 256), ("sae1", 128), ("sae7", 128)] {
        let [small, large] =
            [5_000, 50_000].map(|signals| schedule(scratch, &generate(scratch, set, signals, 340, payload_bits)));
        let (ratio, solving) = (
            large.seconds / small.seconds,
            format!("{:.0} ms, {:.0} ms", small.solve_ms, large.solve_ms),
        );
        println!(
            "| {set} | {:.2} s | {:.2} s | {ratio:.1} | {solving} | {:.0} MB |",
            small.seconds, large.seconds, large.megabytes
        );
    }
}

fn explore(scratch: &str) {
    let input = generate(scratch, "synth", 25_000, 4, 64);
    let cost = measure(
        "varislot",
        &json!({"command": "explore", "inputs": [input]}).to_string(),
        || (),
    );
    println!(
        "\nexplore, 25,000 signals: {:.1} s, {:.0} times one schedule",
        cost.seconds,
        cost.seconds / schedule(scratch, &input).seconds
    );
}

/// Without a file, a project of 6,000 PDUs in which most of the slow ones have a frame already.
fn large_file(scratch: &str, file: Option<&str>) {
    let own = format!("{scratch}/large.arxml");
    if file.is_none() {
        let mut project = Project {
            payload_bytes: 64,
            ..Project::random(0, 6000, 0, 4)
        };
        let mut next = std::collections::BTreeMap::new();
        let mut slots = 2;
        for pdu in project
            .messages
            .clone()
            .iter()
            .take(4500)
            .filter(|pdu| pdu.period_us > Some(10_000))
        {
            let repetition = (1 << (pdu.period_us.unwrap() / 5000).ilog2()).min(64);
            let (slot, base) = next.entry((&pdu.sender, repetition)).or_insert((0, 0));
            if *base % repetition == 0 {
                slots += 1;
                *slot = slots;
            }
            project = project.frame(*slot, *base % repetition, repetition, &[(&pdu.name, 0)]);
            *base += 1;
        }
        std::fs::write(&own, project.arxml()).unwrap();
    }
    let file = file.unwrap_or(&own);
    let (ours, theirs) = (schedule(scratch, file), measure("autosar-data", file, || ()));
    println!(
        "\n| {} MB of ARXML | Time | Memory |\n|---|---|---|",
        std::fs::metadata(file).unwrap().len() / 1_000_000
    );
    println!(
        "| `schedule`, verified and saved | {:.2} s | {:.0} MB |",
        ours.seconds, ours.megabytes
    );
    println!(
        "| autosar-data, load and serialise | {:.2} s | {:.0} MB |",
        theirs.seconds, theirs.megabytes
    );
    println!(
        "| Ratio | {:.2} | {:.2} |",
        ours.seconds / theirs.seconds,
        ours.megabytes / theirs.megabytes
    );
}
