//! Measures one job in a process of its own, so that peak memory is that job's.

use std::process::Command;
use std::time::Instant;

pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    pub solve_ms: f64,
}

/// The run with the median time of five.
pub fn measure(kind: &str, input: &str, prepare: impl Fn()) -> Cost {
    let mut costs = [(); 5].map(|()| {
        prepare();
        let output = Command::new(std::env::current_exe().unwrap())
            .args(["child", kind, input])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let [seconds, megabytes, solve_ms] = serde_json::from_slice(&output.stdout).unwrap();
        Cost {
            seconds,
            megabytes,
            solve_ms,
        }
    });
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let [_, _, median, _, _] = costs;
    median
}

pub fn child(kind: &str, input: &str) {
    let (started, mut solve_ms) = (Instant::now(), 0.0);
    if kind == "varislot" {
        let ran = varislot_tests::call(&serde_json::from_str(input).unwrap(), &[]);
        assert!(
            ran.status < 2 && (ran.status == 0 || ran.result["points"].is_array()),
            "{}",
            ran.messages()
        );
        solve_ms = ran.result["solve_ms"].as_f64().unwrap_or(0.0);
    } else {
        let model = autosar_data::AutosarModel::new();
        let (file, _) = model.load_file(input, false).unwrap();
        // Freeing the model is no part of what is compared.
        std::mem::forget((file.serialize().unwrap(), file, model));
    }
    let seconds = started.elapsed().as_secs_f64();
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse().ok())
        .unwrap_or(0.0);
    println!("[{seconds}, {}, {solve_ms}]", kilobytes * 1.024e-3);
}
