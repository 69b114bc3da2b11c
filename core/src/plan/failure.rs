//! The ways in which planning ends without a schedule.

use crate::{Diagnostic, Origin, Schedule};

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the input cannot be scheduled as it is")]
    BadInput(Vec<Diagnostic>),
    #[error("the run was cancelled")]
    Cancelled,
    #[error("no schedule was found")]
    Infeasible {
        /// Whether none exists under the given rules, rather than none being found.
        proved: bool,
        /// The best schedule, which has too many slots.
        best: Option<Box<Schedule>>,
        diagnostics: Vec<Diagnostic>,
    },
}

impl Failure {
    /// Something has to move and may not.
    pub(super) fn immovable(origin: &Origin, message: String) -> Self {
        Self::Infeasible {
            proved: true,
            best: None,
            diagnostics: vec![Diagnostic::violation("immovable", origin, message)],
        }
    }
}
