//! Keeps the codes that an encoder would not give back.
//!
//! East Asian code pages have two codes for some characters, and codes that can only be read. In the text, each such
//! code is a character of Unicode's private planes, whose number holds the bytes.

use encoding_rs::Encoding;

/// Stand-ins for codes of one or two bytes start here.
const SHORT_CODES: u32 = 0xF_0000;
/// Stand-ins for EUC-JP's codes of three bytes start here. Those all have the same first byte.
const LONG_CODES: u32 = 0x10_0000;
const LONG_CODE_LEAD: u8 = 0x8F;
const LONGEST_CODE: usize = 4;

/// `None` if the bytes are not valid, or have a code for which there is no stand-in.
pub fn decode(charset: &'static Encoding, mut bytes: &[u8]) -> Option<String> {
    let mut text = String::with_capacity(bytes.len());
    loop {
        let ascii = bytes.split_off(..Encoding::ascii_valid_up_to(bytes))?;
        text.push_str(str::from_utf8(ascii).ok()?);
        if bytes.is_empty() {
            return Some(text);
        }
        let length =
            (1..=LONGEST_CODE.min(bytes.len())).find(|&length| meaning(charset, &bytes[..length]).is_some())?;
        let code = bytes.split_off(..length)?;
        if needs_stand_in(charset, code) {
            text.push(stand_in(code)?);
        } else {
            text.push_str(&meaning(charset, code)?);
        }
    }
}

/// Characters that the charset lacks become XML character references.
pub fn encode(charset: &'static Encoding, text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut encoded = 0;
    for (at, character) in text.char_indices() {
        if let Some(code) = code_of(character).filter(|code| needs_stand_in(charset, code)) {
            bytes.extend_from_slice(&charset.encode(&text[encoded..at]).0);
            bytes.extend(code);
            encoded = at + character.len_utf8();
        }
    }
    bytes.extend_from_slice(&charset.encode(&text[encoded..]).0);
    bytes
}

fn meaning(charset: &'static Encoding, code: &[u8]) -> Option<String> {
    let text = charset.decode_without_bom_handling_and_without_replacement(code)?;
    Some(text.into_owned())
}

fn needs_stand_in(charset: &'static Encoding, code: &[u8]) -> bool {
    meaning(charset, code).is_some_and(|text| charset.encode(&text).0 != code)
}

fn stand_in(code: &[u8]) -> Option<char> {
    let (start, held) = match *code {
        [only] => (SHORT_CODES, [0, only]),
        [first, second] => (SHORT_CODES, [first, second]),
        [LONG_CODE_LEAD, second, third] => (LONG_CODES, [second, third]),
        _ => return None,
    };
    char::from_u32(start + u32::from(u16::from_be_bytes(held)))
}

fn code_of(stand_in: char) -> Option<Vec<u8>> {
    let number = u32::from(stand_in);
    let [.., high, low] = number.to_be_bytes();
    match number {
        LONG_CODES.. => Some(vec![LONG_CODE_LEAD, high, low]),
        SHORT_CODES.. if high == 0 => Some(vec![low]),
        SHORT_CODES.. => Some(vec![high, low]),
        _ => None,
    }
}
