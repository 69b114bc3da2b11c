//! Parses the parts of one file, and reports each fault with its line and key.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::Deserialize;
use varislot_core::{Diagnostic, Origin, suggest};

use crate::text::{members, offset_in};

pub struct Parser<'a> {
    file: Arc<str>,
    text: &'a str,
    newlines: Vec<usize>,
    unknown_keys: BTreeSet<String>,
    pub findings: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub fn new(file: &str, text: &'a str) -> Self {
        Self {
            file: file.into(),
            text,
            newlines: text.match_indices('\n').map(|(at, _)| at).collect(),
            unknown_keys: BTreeSet::new(),
            findings: Vec::new(),
        }
    }

    /// `part` is a slice of the text.
    pub fn origin(&self, part: &str, path: &str) -> Origin {
        let offset = offset_in(self.text, part);
        Origin {
            file: self.file.clone(),
            line: self.newlines.partition_point(|&at| at < offset) as u32 + 1,
            path: path.to_owned(),
        }
    }

    pub fn error(&mut self, origin: &Origin, message: impl Into<String>) {
        self.findings.push(Diagnostic::error("bad-value", origin, message));
    }

    /// Parses an object that should have only these keys.
    pub fn object<T: Deserialize<'a>>(&mut self, part: &'a str, path: &str, keys: &[&str]) -> Option<T> {
        self.name_unknown_keys(part, path, keys);
        self.parse(part, path)
    }

    pub fn parse<T: Deserialize<'a>>(&mut self, part: &'a str, path: &str) -> Option<T> {
        match serde_json::from_str(part) {
            Ok(value) => Some(value),
            Err(error) => {
                self.report(part, path, &error);
                None
            }
        }
    }

    /// Unknown keys stay in the file, but may be typing errors, so each is named once.
    fn name_unknown_keys(&mut self, part: &str, path: &str, keys: &[&str]) {
        for (key, value) in members(part) {
            if !keys.contains(&key.as_str()) && self.unknown_keys.insert(key.clone()) {
                let hint = suggest::closest(&key, keys.iter().copied());
                let message = format!("the key `{key}` is kept but means nothing to varislot{hint}");
                self.findings.push(Diagnostic::warning(
                    "unknown-key",
                    &self.origin(value.get(), path),
                    message,
                ));
            }
        }
    }

    fn report(&mut self, part: &str, path: &str, error: &serde_json::Error) {
        let mut origin = self.origin(part, path);
        origin.line += error.line().saturating_sub(1) as u32;

        let whole = error.to_string();
        let message = whole.rsplit_once(" at line ").map_or(&*whole, |(message, _)| message);
        match key_of_error(part, error) {
            Some(key) => self.error(&origin, format!("{key}: {message}")),
            None => self.error(&origin, message),
        }
    }
}

/// serde raises an error at the end of the value that it is about.
fn key_of_error(object: &str, error: &serde_json::Error) -> Option<String> {
    let lines_before = object.split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = lines_before.map(str::len).sum::<usize>() + error.column();
    let found = members(object).into_iter().find(|(_, value)| {
        let start = offset_in(object, value.get());
        start < at && at <= start + value.get().len()
    });
    found.map(|(key, _)| key)
}
