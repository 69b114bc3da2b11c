//! The stages around the solver pass a checkpoint for each item, and go no further than the one after a cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde_json::{Value, json};
use varislot_adapter::{ReadOptions, Source};
use varislot_core::plan::{Rules, plan};
use varislot_core::{Control, NamePatterns, diff, interruption, verify};

use crate::project::parse;
use crate::{Documents, Status, run};

const ITEMS: usize = 200;

/// The one file that the request makes of `input`.
fn made_by(mut request: Value, input: &[u8]) -> Vec<u8> {
    request["in_memory"] = true.into();
    let documents = Documents::from([("in".to_owned(), input.to_vec())]);
    let outcome = run(request.to_string().as_bytes(), &documents, &Control::default());
    assert_eq!(outcome.status, Status::Done, "{}", outcome.result);
    outcome.documents.into_values().next().unwrap()
}

/// A scheduled project as JSON, ARXML and FIBEX.
fn projects() -> [Vec<u8>; 3] {
    let size =
        json!({"command": "generate", "set": "sae1", "seed": 1, "signals": ITEMS, "variant_count": 1, "output": "o"});
    let json = made_by(
        json!({"command": "schedule", "inputs": ["in"], "layout": "pdu"}),
        &made_by(size, b""),
    );
    let export = |to| {
        made_by(
            json!({"command": "export", "inputs": ["in"], "to": to, "output": "o"}),
            &json,
        )
    };
    [export("arxml"), export("fibex"), json]
}

/// How many checkpoints the stage passes if all from `cancelled_at` on end it, and whether it finishes.
fn checkpoints(cancelled_at: usize, stage: &(impl Fn() + Sync)) -> (usize, bool) {
    let passed = Arc::new(AtomicUsize::new(0));
    let counter = passed.clone();
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let is_finished = one_thread.install(|| {
        interruption::watch(move || counter.fetch_add(1, Relaxed) >= cancelled_at);
        interruption::catch(stage).is_some()
    });
    (passed.load(Relaxed), is_finished)
}

#[track_caller]
fn assert_interruptible(least: usize, stage: impl Fn() + Sync) {
    /// Each job that was already waiting for a thread gets to its own first checkpoint.
    const WAITING_JOBS: usize = 8;
    let (all, is_finished) = checkpoints(usize::MAX, &stage);
    assert!(is_finished && all >= least, "only {all} checkpoints");
    for cancelled_at in [0, all / 2, all - 1] {
        let (passed, is_finished) = checkpoints(cancelled_at, &stage);
        assert!(
            !is_finished && passed <= cancelled_at + WAITING_JOBS,
            "{passed} of {all}, cancelled at {cancelled_at}"
        );
    }
}

#[test]
fn reading_writing_and_judging() {
    for bytes in projects() {
        let parsed = parse("in", bytes.clone()).ok().unwrap();
        if parsed.content.as_xml().is_some() {
            assert_interruptible(ITEMS, || _ = parse("in", bytes.clone()));
        }
        let open = || {
            let source = Source {
                name: "in".to_owned(),
                content: &parsed.content,
                variant: None,
            };
            parsed.adapter.open(&[source], ReadOptions::default()).ok().unwrap()
        };
        assert_interruptible(ITEMS, || _ = open());

        let network = open().networks().remove(0);
        let (pdus, frames) = (network.pdus.len(), network.frames.len());
        assert_interruptible(ITEMS, || _ = network.clone());
        assert_interruptible(pdus + frames, || _ = verify::verify(&network));
        assert_interruptible(ITEMS, || _ = diff::diff(&network, &network));

        let afresh = Rules {
            fresh: true,
            ..Rules::default()
        };
        let planned = plan(&network, &[], &afresh, &Control::default()).ok().unwrap();
        let (opening, _) = checkpoints(usize::MAX, &|| _ = open());
        assert_interruptible(opening + 1, || {
            _ = open().write(&[Some(&planned)], &NamePatterns::default())
        });
    }
}

#[test]
fn a_run_that_is_interrupted_ends_as_cancelled() {
    let control = Control::default();
    control.cancel();
    for bytes in projects() {
        let request = br#"{"command": "check", "inputs": ["in"], "in_memory": true}"#;
        let outcome = run(request, &Documents::from([("in".to_owned(), bytes)]), &control);
        assert_eq!(outcome.status, Status::Cancelled);
    }
}
