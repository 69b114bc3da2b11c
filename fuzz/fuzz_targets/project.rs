//! Reads, schedules and writes the input. Its corpus decides whether that is ARXML, FIBEX or JSON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let command = [
        r#""schedule""#,
        r#""schedule", "fresh": true, "report": "r""#,
        r#""export", "to": "fibex""#,
        r#""export", "to": "arxml""#,
    ][bytes.len() % 4];
    let request = format!(r#"{{"command": {command}, "inputs": ["x"], "in_memory": true, "threads": 1}}"#);
    varislot_engine::run(request.as_bytes(), &[("x".to_owned(), bytes.to_vec())].into(), &Default::default());
});
