//! Messages for the user, with the place in the input that each is about.

use std::fmt;
use std::sync::Arc;

/// A place in an input. Any part may be empty or 0 when it does not apply.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    pub file: Arc<str>,
    pub line: u32,
    /// The AUTOSAR path, FIBEX id or JSON path.
    pub path: String,
}

impl Origin {
    pub fn file(file: &str) -> Self {
        Self {
            file: file.into(),
            ..Self::default()
        }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if self.line > 0 {
            write!(f, ":{}", self.line)?;
        }
        match (self.file.is_empty(), self.path.is_empty()) {
            (_, true) => Ok(()),
            (true, false) => f.write_str(&self.path),
            (false, false) => write!(f, ": {}", self.path),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The schedule breaks a rule.
    Violation,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Violation => "violation",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for the kind of finding, for programs.
    pub code: &'static str,
    pub message: String,
    pub origin: Origin,
}

impl Diagnostic {
    pub fn new(severity: Severity, code: &'static str, origin: &Origin, message: impl Into<String>) -> Self {
        Self {
            severity,
            code,
            message: message.into(),
            origin: origin.clone(),
        }
    }

    pub fn error(code: &'static str, origin: &Origin, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, origin, message)
    }

    pub fn violation(code: &'static str, origin: &Origin, message: impl Into<String>) -> Self {
        Self::new(Severity::Violation, code, origin, message)
    }

    pub fn warning(code: &'static str, origin: &Origin, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, origin, message)
    }

    pub fn note(code: &'static str, origin: &Origin, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, code, origin, message)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.severity.name())?;
        if self.origin != Origin::default() {
            write!(f, "{}: ", self.origin)?;
        }
        f.write_str(&self.message)
    }
}

/// Whether any of the findings makes the input unusable.
pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics
        .iter()
        .any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// Names for a sentence: the first few, and how many more there are.
pub fn list<T: fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 6;
    let mut names = names.into_iter();
    let shown = names
        .by_ref()
        .take(SHOWN)
        .map(|name| name.to_string())
        .collect::<Vec<_>>()
        .join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// A count with its noun, such as `1 slot` or `3 slots`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
