//! Text without its markup.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

/// The text of content that has no elements.
pub fn character_data(content: &str) -> Cow<'_, str> {
    if !content.contains(['<', '&']) {
        return Cow::Borrowed(content);
    }

    let mut reader = Reader::from_str(content);
    let mut text = String::new();
    loop {
        match reader.read_event() {
            Ok(Event::Text(run)) => text.push_str(&run),
            Ok(Event::CData(run)) => text.push_str(&run),
            Ok(Event::GeneralRef(name)) => text.push_str(&unescape(&format!("&{};", &*name)).unwrap_or_default()),
            Ok(Event::Eof) | Err(_) => return Cow::Owned(text),
            Ok(_) => {}
        }
    }
}
