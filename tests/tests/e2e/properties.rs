//! What holds for any project, on seeded random ones.

use rand::{Rng, SeedableRng};
use serde_json::json;
use varislot_tests::oracle::{assert_schedule, assert_valid, fibex_wire, only_adds, wire};
use varislot_tests::{Files, Project};

/// `VARISLOT_SEEDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("VARISLOT_SEEDS").map_or(16, |count| count.parse().unwrap())
}

fn shaped(project: &Project, seed: u64) -> Files {
    project.split(seed & 2 != 0, seed & 4 != 0)
}

#[test]
fn a_scheduled_project_is_sound_keeps_its_bytes_and_is_stable() {
    for seed in seeds() {
        let project = Project {
            both_channels: seed % 5 == 0,
            ..Project::random(seed, 25, 25, 3)
        };
        let given = shaped(&project, seed);
        let result = given
            .run(
                "schedule",
                json!({"strategy": if seed & 8 == 0 { "best" } else { "paper" }}),
            )
            .done()
            .files
            .settled();
        assert_schedule(&project, &result, 0);
        assert_valid(&result);
        assert!(only_adds(&given.text(), &result.text()), "seed {seed}");
        assert_schedule(
            &project,
            &result
                .run("schedule", json!({"fresh": true, "effort": 0}))
                .done()
                .files
                .settled(),
            0,
        );
    }
}

#[test]
fn a_grown_project_moves_only_what_it_reports_and_nothing_that_is_released() {
    for seed in seeds() {
        let mut old = shaped(&Project::random(seed, 30, 30, 2), seed).scheduled();
        for (variants, released) in [
            (4, if seed & 8 == 0 { 0 } else { 2 }),
            (5, if seed & 8 == 0 { 1 } else { 3 }),
        ] {
            let project = Project::random(seed, 10 * variants, 10 * variants, variants);
            let options = json!({"released": project.variants[..released]});
            let ran = shaped(&project, seed).schedule_after(&old, options.clone()).done();
            assert_schedule(&project, &ran.files, released);
            for variant in 0..if variants == 4 { 2 } else { 4 } {
                let now = wire(&project, &ran.files, variant);
                for (name, _) in wire(&project, &old, variant)
                    .iter()
                    .filter(|(name, bits)| now[*name] != **bits)
                {
                    assert!(
                        variant >= released
                            && ran
                                .moved()
                                .iter()
                                .any(|moved| name == moved || name.starts_with(&format!("{moved}_"))),
                        "seed {seed}: {name}"
                    );
                }
            }
            old = ran.files;
            old.check().done();
            assert!(
                old.run("schedule", options).done().files == old,
                "seed {seed}: a second run changes the result"
            );

            // Without `released`, a port that only a released variant kept may go, but no signal moves.
            let plain = old.schedule().done().files;
            assert!((0..variants).all(|variant| wire(&project, &plain, variant) == wire(&project, &old, variant)));
        }
    }
}

#[test]
fn any_frames_in_the_input_are_repaired_in_place() {
    for seed in seeds() {
        let (mut project, mut rng) = (
            Project {
                both_channels: seed % 5 == 0,
                ..Project::random(seed, 30, 10, 3)
            },
            rand_pcg::Pcg32::seed_from_u64(seed),
        );
        for pdu in project
            .messages
            .clone()
            .iter()
            .filter(|message| message.signals.is_some())
        {
            let (repetition, byte) = (1 << rng.random_range(0..4), rng.random_range(0..12));
            let of_sender: Vec<usize> = (0..project.frames.len())
                .filter(|&f| project.message(&project.frames[f].pdus[0].0).sender == pdu.sender)
                .collect();
            match of_sender.last().filter(|_| rng.random_bool(0.5)) {
                Some(&frame) => project.frames[frame].pdus.push((pdu.name.clone(), byte)),
                None => {
                    project = project.frame(
                        rng.random_range(1..12),
                        rng.random_range(0..repetition),
                        repetition,
                        &[(&pdu.name, byte)],
                    )
                }
            }
        }
        let result = shaped(&project, seed).scheduled();
        assert_schedule(&project, &result, 0);
        assert_valid(&result);
    }
}

#[test]
fn fibex_has_the_same_bits_on_the_wire_in_every_variant() {
    for seed in seeds() {
        let mut project = Project {
            both_channels: seed % 3 == 0,
            ..Project::random(seed, 30, 10, 3)
        };
        // FIBEX has no place for windows.
        project.messages.iter_mut().for_each(|message| message.window_us = None);
        let result = project.files().scheduled();
        let exported = result
            .run(
                "export",
                json!({"to": "fibex", "fibex_version": if seed & 2 == 0 { "3.1" } else { "4.1" }}),
            )
            .done()
            .files;
        for (variant, name) in project.variants.iter().enumerate() {
            let own = exported.below(name).settled();
            assert_eq!(fibex_wire(&own), wire(&project, &result, variant));
            assert_eq!(
                fibex_wire(&own.export("fibex")),
                fibex_wire(&own),
                "varislot reads back what it wrote"
            );
            varislot_tests::oracle::assert_sound(
                &project,
                &fibex_wire(&own.run("schedule", json!({"fresh": true})).done().files.settled()),
                variant,
            );
        }
    }
}
