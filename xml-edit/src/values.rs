//! Typed values out of elements, with one wording for those that are missing or cannot be read.

use crate::document::Node;
use crate::number;

/// Counts and positions stay below this, which leaves room for the arithmetic that follows.
const NUMBER_LIMIT: u64 = 1 << 27;
/// How many characters of a faulty value a message shows.
const SHOWN: usize = 60;

/// A node, with whatever else a reader must know to say where it is.
pub trait Handle: Copy {
    fn node(&self) -> Node<'_>;

    /// The first element at a path such as `A/*/B`.
    fn below(self, path: &str) -> Option<Self>;
}

impl Handle for Node<'_> {
    fn node(&self) -> Node<'_> {
        *self
    }

    fn below(self, path: &str) -> Option<Self> {
        self.find(path)
    }
}

/// Reads values and reports each fault, so that one run can name them all. A reader supplies only `error`.
pub trait ValueReader<H: Handle> {
    fn error(&self, element: H, code: &'static str, message: String);

    /// A child that must be there.
    fn required(&self, parent: H, name: &str) -> Option<H> {
        let child = parent.below(name);
        if child.is_none() {
            self.error(parent, "missing", format!("{} has no {name}", parent.node().name()));
        }
        child
    }

    /// The element's text as `parse` reads it. `expected` completes the words "which is not".
    fn parse<T>(&self, element: H, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let node = element.node();
        let text = node.text();
        let value = parse(&text);
        if value.is_none() {
            let shown: String = text.chars().take(SHOWN).collect();
            let message = format!("{} is `{shown}`, which is not {expected}", node.name());
            self.error(element, "bad-value", message);
        }
        value
    }

    /// The element's `text` as a whole number, for a format that has spellings of its own.
    fn integer(&self, _element: H, text: &str) -> Option<u64> {
        number::integer(text)
    }

    /// A count or position.
    fn number(&self, element: H) -> Option<u32> {
        self.parse(element, "a whole number below 2^27", |text| {
            let value = self.integer(element, text)?;
            (value < NUMBER_LIMIT).then_some(value as u32)
        })
    }

    fn required_number(&self, parent: H, name: &str) -> Option<u32> {
        self.number(self.required(parent, name)?)
    }

    fn optional_number(&self, parent: H, name: &str) -> Option<u32> {
        self.number(parent.below(name)?)
    }

    /// A child's truth value. One that is missing is false.
    fn flag(&self, parent: H, name: &str) -> bool {
        let Some(flag) = parent.below(name) else {
            return false;
        };
        self.parse(flag, "true or false", number::boolean).unwrap_or(false)
    }
}
