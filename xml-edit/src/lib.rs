//! Reads XML with source spans, and applies edits that keep every other byte.
//!
//! ```
//! use varislot_xml_edit::{Document, Editor, Element};
//!
//! let source = "<a>\r\n\t<b>1<!-- why --></b>\r\n</a>";
//! let document = Document::parse("x.xml", source.into()).unwrap();
//! let mut editor = Editor::new(&document);
//! editor.append(document.root(), &[], Element::text("c", "2 < 3"));
//! assert_eq!(editor.finish(&|_, _| None), b"<a>\r\n\t<b>1<!-- why --></b>\r\n\t<c>2 &lt; 3</c>\r\n</a>");
//! ```
//!
//! Only what lies inside a removed or replaced element is lost. A DTD is refused, so no entity is
//! ever expanded and nothing is fetched.

mod compare;
mod document;
mod editor;
mod element;
mod encoding;
pub mod number;
mod parser;
mod span;
mod splice;
mod stand_ins;
mod style;
mod text;
mod values;

pub use compare::{Difference, differences};
pub use document::{Document, Node, Part, XmlError};
pub use editor::Editor;
pub use element::{Content, Element};
pub use encoding::{Encoding, decode};
pub use values::{Handle, ValueReader};
