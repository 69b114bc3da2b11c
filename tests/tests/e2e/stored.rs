//! What users stored with a release opens whole in this one.
//!
//! `tests/stored/RELEASE/CASE` has a project as that release wrote it, and `CASE.csv` the matrix that it read from it.

use std::fs;
use std::path::{Path, PathBuf};

use varislot_tests::Files;

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect()
}

#[test]
fn stored_projects_pass_check_keep_their_bytes_and_mean_the_same() {
    let releases = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("stored"));
    let cases: Vec<PathBuf> = releases
        .iter()
        .flat_map(|release| entries(release))
        .filter(|path| path.is_dir())
        .collect();
    assert!(!cases.is_empty());
    for case in cases {
        let files = entries(&case).iter().fold(Files::default(), |files, path| {
            files.and(path.file_name().unwrap().to_str().unwrap(), fs::read(path).unwrap())
        });
        files.check().done();
        let again = files.schedule().done().files;
        assert!(
            !again.0.is_empty() && again.0.iter().all(|(name, bytes)| files.0[name] == *bytes),
            "{case:?}"
        );
        let (stored, now) = (
            fs::read_to_string(case.with_extension("csv")).unwrap(),
            files.export("csv").text(),
        );
        assert_eq!(stored.lines().count(), now.lines().count(), "{case:?}");
        // A later release may add columns.
        stored
            .lines()
            .zip(now.lines())
            .for_each(|(then, now)| assert!(now.starts_with(then), "{case:?}: {now}"));
    }
}
