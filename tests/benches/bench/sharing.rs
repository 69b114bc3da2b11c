//! What `--share-slots` saves on FlexRay 3.0 networks of many small ECUs.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg32;
use serde_json::json;
use varislot_tests::{ALL, Project};

const SEEDS: u64 = 3;
const ECUS: u64 = 40;
const VARIANTS: usize = 3;
/// Each later release adds a variant and this many ECUs.
const RELEASES: u64 = 4;
const NEW_ECUS: u64 = 4;

/// Sums over the seeds.
#[derive(Default)]
struct Figures {
    first_slots: u64,
    first_bound: u64,
    last_slots: u64,
    last_bound: u64,
    moves: usize,
}

pub fn run() {
    println!("\n| Slots | First | Its bound | Last | Its bound | Moves |\n|---|---|---|---|---|---|");
    for (name, share_slots) in [("Whole", false), ("Shared", true)] {
        let mut sum = Figures::default();
        for seed in 1..=SEEDS {
            add_life(seed, share_slots, &mut sum);
        }
        println!(
            "| {name} | {} | {} | {} | {} | {} |",
            sum.first_slots, sum.first_bound, sum.last_slots, sum.last_bound, sum.moves
        );
    }
}

fn add_life(seed: u64, share_slots: bool, sum: &mut Figures) {
    let options = json!({"share_slots": share_slots});
    let mut ran = project(seed, 0).files().run("schedule", options.clone()).done();
    sum.first_slots += ran.slots();
    sum.first_bound += ran.result["lower_bound"].as_u64().unwrap();

    for release in 1..=RELEASES {
        let export = project(seed, release).files();
        ran = export.schedule_after(&ran.files, options.clone()).done();
        sum.moves += ran.moved().len();
    }
    sum.last_slots += ran.slots();
    sum.last_bound += ran.result["lower_bound"].as_u64().unwrap();
}

/// Each ECU has one to four PDUs. Half the ECUs are in all variants, and three have a key slot.
fn project(seed: u64, release: u64) -> Project {
    let mut project = Project {
        protocol: "3.0",
        payload_bytes: 16,
        static_slots: 100,
        ..Project::new(VARIANTS + release as usize)
    };
    for number in 0..ECUS + release * NEW_ECUS {
        let mut rng = Pcg32::seed_from_u64(seed << 32 | number);
        let ecu = format!("Ecu{number}");
        let key_slot = (number < 3).then_some(number as u32 + 1);
        let in_some_variants = rng.random::<u32>() | 1 << (number % VARIANTS as u64);
        let variants = if key_slot.is_some() || number % 2 == 0 {
            ALL
        } else {
            in_some_variants
        };
        project = project.ecu(&ecu, variants, key_slot);

        for pdu in 0..rng.random_range(1..=4) {
            let bytes = *[2, 4, 8, 8, 16].choose(&mut rng).unwrap();
            let period_ms = *[10, 20, 20, 40, 40, 80, 160, 1000].choose(&mut rng).unwrap();
            project = project.pdu(&format!("{ecu}_Pdu{pdu}"), &ecu, bytes, period_ms, variants);
        }
    }
    project
}
