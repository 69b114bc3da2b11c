#![no_main]

use varislot_xml_edit::number;

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = (number::integer(text), number::boolean(text));
    assert!(number::nanoseconds(text, 1_000_000_000).is_none_or(|ns| ns < 1 << 60));
});
