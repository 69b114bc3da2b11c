//! The content of one file, whose format is recognised by what is in it.

use varislot_core::{Diagnostic, Origin};
use varislot_xml_edit::{Document, Encoding, decode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Arxml,
    Fibex,
    Json,
}

impl Format {
    pub fn name(self) -> &'static str {
        ["ARXML", "FIBEX", "JSON"][self as usize]
    }
}

pub enum Content {
    Xml(Document),
    Json(String, Encoding),
}

impl Content {
    /// An error comes with `true` if the file is sound but in some other format.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<(Format, Self), (Diagnostic, bool)> {
        let fault = |line, message: String| {
            Diagnostic::error(
                "unreadable",
                &Origin {
                    line,
                    ..Origin::file(name)
                },
                message,
            )
        };
        let (text, encoding) = decode(bytes).map_err(|message| (fault(0, message), false))?;
        match text.trim_start().chars().next() {
            None => Err((fault(0, "the file is empty".to_owned()), false)),
            Some('{') if text.contains("\"varislot") || text.contains("\"items\"") => {
                if encoding.is_unicode() {
                    return Ok((Format::Json, Self::Json(text, encoding)));
                }
                // JSON cannot declare a code page, and a wrong guess would change the names that baselines are matched by.
                let bytes = encoding.encode(text);
                let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
                let line = valid.matches('\n').count() as u32 + 1;
                Err((
                    fault(line, "this line is not valid UTF-8; save the file as UTF-8".to_owned()),
                    false,
                ))
            }
            Some('<') => {
                let mut document = Document::from_text(name, text, encoding)
                    .map_err(|error| (fault(error.line, error.message), false))?;
                let format = match document.root().name() {
                    "AUTOSAR" => varislot_arxml::prepare(&mut document)
                        .map(|()| Format::Arxml)
                        .map_err(|error| (error, false))?,
                    "FIBEX" => {
                        varislot_fibex::prepare(&mut document);
                        Format::Fibex
                    }
                    other => {
                        return Err((
                            fault(
                                document.root().line(),
                                format!("this is XML with the root {other}, not ARXML or FIBEX"),
                            ),
                            true,
                        ));
                    }
                };
                Ok((format, Self::Xml(document)))
            }
            Some(first) => Err((
                fault(0, "this is not ARXML, FIBEX or varislot/1 JSON".to_owned()),
                matches!(first, '{' | '['),
            )),
        }
    }

    /// The bytes, if they need no encoding.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Xml(document) => document.as_bytes(),
            Self::Json(text, encoding) => encoding.is_plain().then_some(text.as_bytes()),
        }
    }

    pub fn into_bytes(self) -> Vec<u8> {
        match self {
            Self::Xml(document) => document.into_bytes(),
            Self::Json(text, encoding) => encoding.encode(text),
        }
    }
}
