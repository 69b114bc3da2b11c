//! What a command returns.

use varislot_core::{Diagnostic, Severity};

use crate::ending::{Status, Stop};
use crate::results::Figures;
use crate::store::Output;

pub struct Product {
    pub status: Status,
    pub figures: Figures,
    /// The page beside a schedule, which a dry run writes too.
    pub report: Option<Output>,
    pub files: Vec<Output>,
}

impl Product {
    pub fn of_figures(figures: Figures) -> Self {
        Self {
            status: Status::Done,
            figures,
            report: None,
            files: Vec::new(),
        }
    }

    pub fn of_files(files: Vec<Output>) -> Self {
        Self {
            files,
            ..Self::of_figures(Figures::None {})
        }
    }
}

/// An early end, with the figures that are known all the same.
pub struct Failure {
    pub stop: Stop,
    pub figures: Box<Figures>,
}

impl<T: Into<Stop>> From<T> for Failure {
    fn from(stop: T) -> Self {
        Self {
            stop: stop.into(),
            figures: Box::new(Figures::None {}),
        }
    }
}

/// What the reader found is for `check` to fail on. A command that only shows a schedule warns of it.
pub fn soften(findings: &mut [Diagnostic]) {
    for finding in findings {
        finding.severity = finding.severity.max(Severity::Warning);
    }
}
