//! How a run ends.

use std::path::Path;

use varislot_core::{Control, Diagnostic, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    /// No feasible schedule, or violations.
    Rejected = 1,
    BadInput = 2,
    Cancelled = 3,
    InternalError = 4,
}

/// Ends a run early. Nothing is written then.
pub struct Stop {
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
}

impl Stop {
    pub fn rejected(diagnostics: Vec<Diagnostic>) -> Self {
        Self {
            status: Status::Rejected,
            diagnostics,
        }
    }

    pub fn cancelled() -> Self {
        let error = Diagnostic::error(
            "cancelled",
            &Origin::default(),
            "the run was cancelled; nothing was written",
        );
        Self {
            status: Status::Cancelled,
            diagnostics: vec![error],
        }
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Diagnostic::error("usage", &Origin::default(), message).into()
    }

    pub fn if_cancelled(control: &Control) -> Result<(), Self> {
        if control.is_cancelled() {
            Err(Self::cancelled())
        } else {
            Ok(())
        }
    }
}

impl From<Vec<Diagnostic>> for Stop {
    fn from(errors: Vec<Diagnostic>) -> Self {
        Self {
            status: Status::BadInput,
            diagnostics: errors,
        }
    }
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        vec![error].into()
    }
}

pub fn origin_of(path: &Path) -> Origin {
    Origin::file(&path.display().to_string())
}
