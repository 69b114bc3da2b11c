//! The values of FRAME-TYPE and PDU-TYPE.

use varislot_core::description::Purpose;

const WORDS: [(&str, Purpose); 5] = [
    ("APPLICATION", Purpose::Application),
    ("NM", Purpose::NetworkManagement),
    ("TPL", Purpose::Transport),
    ("DIAG-REQUEST", Purpose::DiagnosticRequest),
    ("DIAG-RESPONSE", Purpose::DiagnosticResponse),
];

const OTHER_WORDS: [&str; 6] = [
    "DIAG-STATE",
    "SERVICE",
    "BAP",
    "XCP-PRE-CONFIGURED",
    "XCP-RUNTIME-CONFIGURED",
    "OTHER",
];

pub fn parse(word: &str) -> Purpose {
    let known = WORDS.into_iter().find(|(known, _)| *known == word);
    known.map_or_else(|| Purpose::Other(word.to_owned()), |(_, purpose)| purpose)
}

/// Whether the type is that of a protocol, such as network management or diagnostics, which sends when it needs to.
pub fn is_of_a_protocol(word: &str) -> bool {
    !["APPLICATION", "OTHER", ""].contains(&word)
}

/// `None` for a purpose that FIBEX has no word for.
pub fn word(purpose: &Purpose) -> Option<&'static str> {
    match purpose {
        Purpose::Other(word) if word.is_empty() => Some("OTHER"),
        Purpose::Other(word) => OTHER_WORDS.into_iter().find(|known| *known == word.replace('_', "-")),
        _ => WORDS
            .into_iter()
            .find(|(_, known)| known == purpose)
            .map(|(word, _)| word),
    }
}
