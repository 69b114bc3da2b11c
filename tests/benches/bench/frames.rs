//! What schedules in the pdu layout cost the ECUs, over the life of generated ARXML projects.

use serde_json::json;
use varislot_tests::{Project, Ran};

const SEEDS: u64 = 3;
const PDUS: usize = 120;
const VARIANTS: usize = 3;
/// Each later release adds a variant and this many PDUs.
const RELEASES: usize = 4;
const NEW_PDUS: usize = 8;

/// Sums over the seeds.
#[derive(Default)]
struct Figures {
    first_slots: u64,
    first_frames: u64,
    last_slots: u64,
    last_frames: u64,
    moves: usize,
}

pub fn run() {
    println!(
        "\n| Strategy | Slots, first | Frames, first | Slots, last | Frames, last | Moves |\n|---|---|---|---|---|---|"
    );
    for strategy in ["paper", "best"] {
        let mut sum = Figures::default();
        for seed in 1..=SEEDS {
            add_life(seed, strategy, &mut sum);
        }
        println!(
            "| `{strategy}` | {} | {} | {} | {} | {} |",
            sum.first_slots, sum.first_frames, sum.last_slots, sum.last_frames, sum.moves
        );
    }
}

fn add_life(seed: u64, strategy: &str, sum: &mut Figures) {
    let export = |release: usize| Project::random(seed, PDUS + release * NEW_PDUS, 0, VARIANTS + release).files();
    let options = json!({"strategy": strategy});

    let mut ran = export(0).run("schedule", options.clone()).done();
    sum.first_slots += ran.slots();
    sum.first_frames += most_frames(&ran);
    for release in 1..=RELEASES {
        ran = export(release).schedule_after(&ran.files, options.clone()).done();
        sum.moves += ran.moved().len();
    }
    sum.last_slots += ran.slots();
    sum.last_frames += most_frames(&ran);
}

/// Those of the ECU that has most.
fn most_frames(ran: &Ran) -> u64 {
    let ecus = ran.result["ecus"].as_array().unwrap();
    ecus.iter().map(|ecu| ecu["frames"].as_u64().unwrap()).max().unwrap()
}
