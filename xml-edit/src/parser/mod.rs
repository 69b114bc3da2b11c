//! Finds where each element lies in a text.

mod halves;
mod namespaces;
mod scanner;
mod tags;

use crate::span::Span;
use scanner::{Fault, Scanner};

/// From this size on, the two halves of a text are read at the same time.
const LARGE: usize = 4 << 20;

pub struct Parsed {
    pub spans: Vec<Span>,
    /// The namespaces that the spans refer to by number.
    pub namespaces: Vec<String>,
}

pub fn parse(text: &str) -> Result<Parsed, Fault> {
    let scanner = if text.len() >= LARGE
        && let Some(scanner) = halves::scan(text, halves::middle_by_work(text.as_bytes()))
    {
        scanner
    } else {
        Scanner::scan_whole(text)?
    };
    Ok(Parsed {
        spans: scanner.spans,
        namespaces: scanner.namespaces.names,
    })
}
