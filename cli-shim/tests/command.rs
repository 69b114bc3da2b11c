//! The command as a build script sees it: exit status, streams and files.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/chassis/system.arxml");

fn varislot(folder: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_varislot"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn the_example_fails_check_until_it_is_scheduled() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| varislot(folder.path(), arguments);
    assert_eq!(run(&["check", EXAMPLE]).0, 1);
    let (status, text, _) = run(&["schedule", EXAMPLE, "-o", "out"]);
    assert!(
        status == 0 && text.contains("lower bound") && text.contains("1 moved") && text.contains("it meets"),
        "{text}"
    );
    assert_eq!(run(&["check", "out", "--strict"]).0, 0);
    assert_eq!(run(&["check", "out", "--baseline", EXAMPLE]).0, 1);
    assert!(run(&["schedule", "out", "--in-place"]).1.contains("1 file up to date"));
}

#[test]
fn json_is_all_that_goes_to_standard_output() {
    let folder = tempfile::tempdir().unwrap();
    let (status, out, _) = varislot(folder.path(), &["schedule", EXAMPLE, "--dry-run", "--json"]);
    let result: Value = serde_json::from_str(&out).unwrap();
    assert!(status == 0 && result["slots"].is_u64() && result["lower_bound"].is_u64() && result["solve_ms"].is_f64());
    assert!(result["moved"].is_array() && result["diagnostics"].is_array());
    let (status, out, errors) = varislot(folder.path(), &["schedule", "missing.arxml", "-o", "out", "--json"]);
    assert_eq!(
        (
            status,
            &serde_json::from_str::<Value>(&out).unwrap()["diagnostics"][0]["file"]
        ),
        (2, &"missing.arxml".into())
    );
    assert!(errors.starts_with("error: missing.arxml: cannot read"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in [
        &["schedule", EXAMPLE][..],
        &["schedule", EXAMPLE, "--dry-run", "--effort", "10"],
        &["check"],
        &["check", "."],
        &["check", EXAMPLE, "--plugin", EXAMPLE],
    ] {
        assert_eq!(varislot(folder.path(), arguments).0, 2, "{arguments:?}");
    }
}

#[test]
fn inputs_with_one_name_do_not_overwrite_each_other_and_old_results_are_no_input() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("a", fs::read_to_string(EXAMPLE).unwrap()),
        ("b", "<AUTOSAR/>".to_owned()),
    ] {
        fs::create_dir(folder.path().join(name)).unwrap();
        fs::write(folder.path().join(name).join("x.arxml"), text).unwrap();
    }
    for inputs in [&["a/x.arxml", "b/x.arxml"][..], &["."]] {
        assert_eq!(
            varislot(folder.path(), &[&["schedule", "-o", "out"], inputs].concat()).0,
            0
        );
        assert_eq!(
            fs::read_to_string(folder.path().join("out/b/x.arxml")).unwrap(),
            "<AUTOSAR/>"
        );
        assert_eq!(fs::read_dir(folder.path().join("out")).unwrap().count(), 2);
    }
    let (status, _, errors) = varislot(folder.path(), &["report", "a", "-o", "a/x.arxml"]);
    assert!(status == 2 && errors.contains("would overwrite this input"));
}

#[test]
fn settings_in_the_working_folder_name_the_inputs() {
    let (status, text, _) = varislot(Path::new(EXAMPLE).parent().unwrap(), &["schedule", "--dry-run"]);
    assert!(status == 0 && text.contains("1 moved"), "{text}");
}

#[test]
fn a_file_beyond_the_size_limit_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    fs::File::create(folder.path().join("huge.arxml"))
        .unwrap()
        .set_len(2 << 30)
        .unwrap();
    assert!(
        varislot(folder.path(), &["check", "huge.arxml"])
            .2
            .contains("larger than 1 GiB")
    );
}
