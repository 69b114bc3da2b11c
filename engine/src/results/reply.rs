//! The one object that answers a request.

use serde::Serialize;
use varislot_core::{Diagnostic, Severity};

use super::figures::Figures;

/// Later releases may add fields, diagnostic codes and values of proof.
/// The command's --json prints this without text and messages.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(title = "varislot result"))]
pub struct Reply {
    /// 0 done, 1 no schedule or violations, 2 bad input, 3 cancelled, 4 internal error.
    pub status: i32,
    #[serde(flatten)]
    pub figures: Figures,
    /// The files that were written. Missing if the run ended early.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub written: Option<Vec<String>>,
    /// The diagnostics that are violations.
    pub violations: Vec<Finding>,
    /// All findings, the gravest first.
    pub diagnostics: Vec<Finding>,
    /// The result for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The diagnostics for people.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub messages: Option<String>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "diagnostic"))]
pub struct Finding {
    #[cfg_attr(test, schemars(extend("enum" = ["error", "violation", "warning", "note"])))]
    severity: &'static str,
    /// The kind of finding.
    code: &'static str,
    message: String,
    file: String,
    /// 0 if none applies.
    line: u32,
    /// AUTOSAR path, FIBEX id or item name.
    path: String,
}

impl Finding {
    pub fn all(diagnostics: &[Diagnostic]) -> Vec<Self> {
        diagnostics.iter().map(Self::of).collect()
    }

    pub fn violations(diagnostics: &[Diagnostic]) -> Vec<Self> {
        diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.severity == Severity::Violation)
            .map(Self::of)
            .collect()
    }

    fn of(diagnostic: &Diagnostic) -> Self {
        Self {
            severity: diagnostic.severity.name(),
            code: diagnostic.code,
            message: diagnostic.message.clone(),
            file: diagnostic.origin.file.to_string(),
            line: diagnostic.origin.line,
            path: diagnostic.origin.path.clone(),
        }
    }
}
