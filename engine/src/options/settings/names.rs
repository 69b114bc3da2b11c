//! The patterns under `[names]`.

use varislot_core::{Diagnostic, identifier, suggest};

use super::values::{Located, Settings};

struct Key {
    name: &'static str,
    /// What may stand in braces.
    words: &'static [&'static str],
    store: fn(&mut Settings, String),
}

const KEYS: [Key; 7] = [
    Key {
        name: "frame",
        words: &["cluster", "channel", "slot", "base", "repetition", "ecu"],
        store: |settings, pattern| settings.patterns.frame = pattern,
    },
    Key {
        name: "frame_triggering",
        words: &["frame"],
        store: |settings, pattern| settings.patterns.frame_triggering = pattern,
    },
    Key {
        name: "frame_port",
        words: &["frame"],
        store: |settings, pattern| settings.patterns.frame_port = pattern,
    },
    Key {
        name: "pdu",
        words: &["ecu", "repetition", "n"],
        store: |settings, pattern| settings.pdu_name = Some(pattern),
    },
    Key {
        name: "pdu_triggering",
        words: &["pdu"],
        store: |settings, pattern| settings.patterns.pdu_triggering = pattern,
    },
    Key {
        name: "pdu_port",
        words: &["pdu"],
        store: |settings, pattern| settings.patterns.pdu_port = pattern,
    },
    Key {
        name: "mapping",
        words: &["name"],
        store: |settings, pattern| settings.patterns.mapping = pattern,
    },
];

pub fn set_pattern(settings: &mut Settings, name: &Located<String>, pattern: String) -> Result<(), Diagnostic> {
    let Some(key) = KEYS.iter().find(|key| key.name == name.value) else {
        let hint = suggest::closest(&name.value, KEYS.iter().map(|key| key.name));
        return Err(name.error(format!("unknown key `{}`{hint}", name.value)));
    };
    check(&pattern, key.words).map_err(|message| name.error(message))?;
    (key.store)(settings, pattern);
    Ok(())
}

fn check(pattern: &str, words: &[&str]) -> Result<(), String> {
    let mut filled = pattern.to_owned();
    for word in words {
        filled = filled.replace(&format!("{{{word}}}"), "x");
    }
    if let Some((_, rest)) = filled.split_once('{') {
        let word = rest.split('}').next().unwrap_or(rest);
        return Err(format!(
            "`{{{word}}}` means nothing in this pattern{}",
            suggest::closest(word, words.iter().copied())
        ));
    }
    if identifier(&filled) != filled {
        return Err(format!(
            "`{pattern}` does not give a short name: letters, digits and _, a letter first"
        ));
    }
    Ok(())
}
