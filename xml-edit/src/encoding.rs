//! Bytes to text and back, without loss.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::stand_ins;

/// How a text was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding {
    charset: &'static encoding_rs::Encoding,
    has_bom: bool,
}

/// Decodes by byte-order mark, then by XML declaration, then as UTF-8. Other bytes are read as
/// Windows-1252, which maps every byte and so gives them all back.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    let (charset, mark_length) = encoding_rs::Encoding::for_bom(&bytes).unwrap_or_else(|| (guessed(&bytes), 0));
    let mut encoding = Encoding {
        charset,
        has_bom: mark_length > 0,
    };
    bytes.drain(..mark_length);

    if charset == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, encoding)),
            Err(error) => bytes = error.into_bytes(),
        }
        encoding.charset = WINDOWS_1252;
    }

    match decode_reversibly(encoding.charset, &bytes) {
        Some(text) => Ok((text, encoding)),
        None => Err(format!("the file is not valid {}", encoding.charset.name())),
    }
}

/// The text, if encoding it gives the same bytes again.
fn decode_reversibly(charset: &'static encoding_rs::Encoding, bytes: &[u8]) -> Option<String> {
    let encoding = Encoding {
        charset,
        has_bom: false,
    };
    let is_reversible = |text: &String| encoding.encode(text.clone()) == bytes;
    let text = charset.decode_without_bom_handling_and_without_replacement(bytes)?;
    Some(text.into_owned())
        .filter(is_reversible)
        .or_else(|| stand_ins::decode(charset, bytes).filter(is_reversible))
}

/// The charset of a file without a byte-order mark. In UTF-16, half of the first character is zero.
fn guessed(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => declared(bytes).unwrap_or(UTF_8),
    }
}

fn declared(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let head = &head[..memchr::memchr(b'>', head)?];
    let value = head[memchr::memmem::find(head, b"encoding")?..]
        .split(|byte| b"\"'".contains(byte))
        .nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    let charset = encoding_rs::Encoding::for_label(value).or_else(|| windows_code_page(value));
    charset.map(encoding_rs::Encoding::output_encoding)
}

/// Names such as CP932, MS949 and windows-936, which Windows and Java write and the web's list lacks.
fn windows_code_page(label: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let label = str::from_utf8(label).ok()?.to_ascii_lowercase();
    let number = ["cp", "ms", "windows-"]
        .iter()
        .find_map(|prefix| label.strip_prefix(prefix))?;
    match number {
        "932" => Some(encoding_rs::SHIFT_JIS),
        "936" => Some(encoding_rs::GBK),
        "949" => Some(encoding_rs::EUC_KR),
        "950" => Some(encoding_rs::BIG5),
        _ => None,
    }
}

impl Encoding {
    /// Whether it is UTF-8 without a byte-order mark.
    pub fn is_plain(&self) -> bool {
        self.charset == UTF_8 && !self.has_bom
    }

    /// Whether it is UTF-8 or UTF-16, rather than a code page.
    pub fn is_unicode(&self) -> bool {
        [UTF_8, UTF_16LE, UTF_16BE].contains(&self.charset)
    }

    /// Characters that the encoding lacks become XML character references.
    pub fn encode(&self, text: String) -> Vec<u8> {
        if self.charset == UTF_16LE {
            return self.encode_utf16(&text, u16::to_le_bytes);
        }
        if self.charset == UTF_16BE {
            return self.encode_utf16(&text, u16::to_be_bytes);
        }

        let mut bytes = if self.charset == UTF_8 {
            text.into_bytes()
        } else {
            stand_ins::encode(self.charset, &text)
        };
        if self.has_bom {
            bytes.splice(..0, *b"\xEF\xBB\xBF");
        }
        bytes
    }

    fn encode_utf16(&self, text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        let mut bytes = Vec::new();
        if self.has_bom {
            bytes.extend(to_bytes(0xFEFF));
        }
        bytes.extend(text.encode_utf16().flat_map(to_bytes));
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_comes_back_as_it_was() {
        let utf16 =
            |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
        for bytes in [
            "<a>ä</a>".into(),
            "\u{FEFF}<a>ä</a>".into(),
            b"<?xml version='1.0' encoding= 'ISO-8859-1'?><a>\xE4</a><!--\x81-->".to_vec(),
            b"<?xml version='1.0' encoding='UTF-8'?><a>\xE4</a>".to_vec(),
            utf16(u16::to_le_bytes, "\u{FEFF}<a>ä</a>"),
            utf16(u16::to_be_bytes, "<a>ä</a>"),
        ] {
            let (text, encoding) = decode(bytes.clone()).unwrap();
            assert!(text.contains("<a>ä</a>"), "{text}");
            assert_eq!(encoding.encode(text), bytes);
        }
    }

    #[test]
    fn a_character_with_two_codes_keeps_each_through_an_edit() {
        let cases: [(&str, &[u8], char); 5] = [
            ("Shift_JIS", b"\xFB\xFC\xEE\xE0\xF0\x40\x87\x90\x81\xE0", '髙'),
            ("CP932", b"\xEE\xE0\xFB\xFC", '髙'),
            ("EUC-JP", b"\x8F\xB0\xA1\xA4\xA2", 'あ'),
            ("Big5", b"\xA2\xCC\xA4\x51\x88\x62", '十'),
            ("GBK", b"\xA2\xE3\x80", '€'),
        ];
        for (name, codes, character) in cases {
            let file = |root: &str| {
                [
                    format!("<?xml encoding='{name}'?><{root}/><!--").as_bytes(),
                    codes,
                    b"-->",
                ]
                .concat()
            };
            let (text, encoding) = decode(file("old")).unwrap();
            assert!(text.contains(character), "{text}");
            assert_eq!(encoding.encode(text.replace("old", "edited")), file("edited"), "{name}");
        }
    }

    #[test]
    fn a_code_that_is_cut_short_is_refused() {
        let error = decode(b"<?xml encoding='Shift_JIS'?><a>\xEE\xE0\x81</a>".to_vec()).unwrap_err();
        assert_eq!(error, "the file is not valid Shift_JIS");
    }
}
