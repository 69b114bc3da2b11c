//! The words for encodings that AUTOSAR and FIBEX share.

use varislot_core::description::Encoding;

const CHARACTER_SETS: [&str; 6] = ["ISO-8859-1", "ISO-8859-2", "WINDOWS-1252", "UTF-8", "UTF-16", "UCS-2"];

const WORDS: [(&str, Encoding); 6] = [
    ("2C", Encoding::TwosComplement),
    ("1C", Encoding::OnesComplement),
    ("SM", Encoding::SignAndMagnitude),
    ("BCD-P", Encoding::PackedDecimal),
    ("BCD-UP", Encoding::UnpackedDecimal),
    ("DSP-FRACTIONAL", Encoding::Fractional),
];

pub fn encoding_of_word(word: &str) -> Option<Encoding> {
    if CHARACTER_SETS.contains(&word) {
        return Some(Encoding::Text {
            character_set: word.to_owned(),
        });
    }
    WORDS
        .into_iter()
        .find(|(known, _)| *known == word)
        .map(|(_, encoding)| encoding)
}

/// `None` for those that each format has its own word for.
pub fn word_of_encoding(encoding: &Encoding) -> Option<&str> {
    match encoding {
        Encoding::Text { character_set } => Some(character_set),
        _ => WORDS
            .into_iter()
            .find(|(_, known)| known == encoding)
            .map(|(word, _)| word),
    }
}
