//! One run: the request, what it reads and writes, and how it ends.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};
use varislot_core::{Control, Diagnostic, Origin, Severity};

use crate::request::{Command, Request};
use crate::save::{self, Draft, Fingerprint, Output};
use crate::settings::Settings;
use crate::{commands, suggest, summary};

/// Files in memory, by the name that stands for their path.
pub type Documents = BTreeMap<String, Vec<u8>>;

/// Threads beyond this gain nothing.
const MAX_THREADS: usize = 64;
/// Enough for the deepest nesting that the readers accept, however small the host's own stacks are.
const STACK_BYTES: usize = 8 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    /// No feasible schedule, or violations.
    Rejected = 1,
    BadInput = 2,
    Cancelled = 3,
}

pub struct Outcome {
    pub status: Status,
    /// One JSON object.
    pub result: String,
    /// The files of an `in_memory` request.
    pub documents: Documents,
}

/// Ends a run early.
pub struct Stop(pub Status, pub Vec<Diagnostic>);

impl From<Vec<Diagnostic>> for Stop {
    fn from(errors: Vec<Diagnostic>) -> Self {
        Self(Status::BadInput, errors)
    }
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        vec![error].into()
    }
}

pub fn usage(message: impl Into<String>) -> Stop {
    Diagnostic::error("usage", &Origin::default(), message).into()
}

pub fn origin_of(path: &Path) -> Origin {
    Origin::file(&path.display().to_string())
}

pub struct Run<'r> {
    pub request: Request,
    pub settings: Settings,
    pub memory: &'r Documents,
    pub control: &'r Control,
    pub diagnostics: Vec<Diagnostic>,
    /// The fields of the result.
    pub fields: Map<String, Value>,
    /// The result for people.
    pub text: String,
    /// Every file that was read from disk, as it was then.
    pub read: BTreeMap<PathBuf, Fingerprint>,
    /// Every folder whose files were listed.
    pub listed: Vec<PathBuf>,
    pub outputs: Vec<Output>,
    pub drafts: Vec<Draft>,
}

/// Runs a JSON request on threads of its own, which have all ended when it returns.
pub fn run(request: &[u8], memory: &Documents, control: &Control) -> Outcome {
    let (request, fault) = match serde_json::from_slice::<Request>(request) {
        Ok(request) => (request, None),
        Err(error) => (
            Request::default(),
            Some(usage(format!(
                "the request is faulty: {}",
                suggest::for_serde(&error.to_string())
            ))),
        ),
    };
    let (settings, diagnostics, fields, text, read, listed, outputs, drafts) = Default::default();
    let mut run = Run {
        request,
        settings,
        memory,
        control,
        diagnostics,
        fields,
        text,
        read,
        listed,
        outputs,
        drafts,
    };
    let threads = run
        .request
        .threads
        .filter(|threads| *threads > 0)
        .or(std::thread::available_parallelism().ok().map(usize::from));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(1).min(MAX_THREADS))
        .stack_size(STACK_BYTES);
    let pool = pool.thread_name(|_| "varislot".to_owned());
    let ending = match fault {
        Some(fault) => Err(fault),
        None => pool
            .build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(|| run.execute()))
            .unwrap_or_else(|error| Err(usage(error.to_string()))),
    };
    run.finish(ending)
}

impl Run<'_> {
    fn execute(&mut self) -> Result<Status, Stop> {
        let command = self
            .request
            .command
            .ok_or_else(|| usage("the request has no command"))?;
        self.load_settings(command)?;
        let status = match command {
            Command::Schedule => commands::schedule(self),
            Command::Check => commands::check(self),
            Command::Export => commands::export(self),
            Command::Diff => commands::diff(self),
            Command::Report => commands::report(self),
            Command::Explore => commands::explore(self),
            Command::Generate => commands::generate(self),
        }?;
        self.stop_if_cancelled()?;
        if let Some(path) = self.request.depfile.clone().filter(|_| status == Status::Done) {
            let rule = save::depfile(&path, self.read.keys().chain(&self.listed));
            self.outputs.push(Output {
                path,
                bytes: rule,
                always: true,
            });
        }
        if self.request.dry_run {
            self.outputs
                .retain(|output| [&self.request.report, &self.request.depfile].contains(&&Some(output.path.clone())));
        }
        let mut files: Vec<&Path> = self.outputs.iter().map(|output| &*output.path).collect();
        if !self.request.in_memory {
            self.control.begin("saving", 0);
            files = save::all_or_none(&self.outputs, &self.read, std::mem::take(&mut self.drafts))?;
        }
        self.text
            .push_str(&summary::files(&files, self.outputs.len(), self.request.dry_run));
        self.fields.insert(
            "written".to_owned(),
            json!(files.iter().map(|path| path.display().to_string()).collect::<Vec<_>>()),
        );
        Ok(status)
    }

    pub fn stop_if_cancelled(&self) -> Result<(), Stop> {
        if self.control.is_cancelled() {
            Err(Stop(Status::Cancelled, Vec::new()))
        } else {
            Ok(())
        }
    }

    pub fn write(&mut self, path: PathBuf, bytes: Vec<u8>) {
        self.outputs.push(Output {
            path,
            bytes,
            always: false,
        });
    }

    /// Adds the fields of a JSON object to the result.
    pub fn set(&mut self, object: Value) {
        if let Value::Object(fields) = object {
            self.fields.extend(fields);
        }
    }

    pub fn output(&self, what: &str) -> Result<PathBuf, Stop> {
        self.request
            .output
            .clone()
            .or(self.request.in_memory.then(PathBuf::new))
            .ok_or_else(|| usage(format!("say where to write {what}, with -o")))
    }

    fn finish(mut self, ending: Result<Status, Stop>) -> Outcome {
        let status = ending.unwrap_or_else(|Stop(status, diagnostics)| {
            self.diagnostics.extend(diagnostics);
            self.diagnostics.extend((status == Status::Cancelled).then(|| {
                Diagnostic::error(
                    "cancelled",
                    &Origin::default(),
                    "the run was cancelled; nothing was written",
                )
            }));
            self.outputs.clear();
            self.text.clear();
            status
        });
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        let mut seen = std::collections::BTreeSet::new();
        self.diagnostics
            .retain(|diagnostic| seen.insert(diagnostic.to_string()));
        let describe = |keep: &dyn Fn(&Diagnostic) -> bool| {
            self.diagnostics
                .iter()
                .filter(|d| keep(d))
                .map(summary::diagnostic)
                .collect::<Vec<_>>()
        };
        let mut result = Map::from_iter([("status".to_owned(), json!(status as i32))]);
        result.append(&mut self.fields);
        result.insert(
            "violations".to_owned(),
            describe(&|diagnostic| diagnostic.severity == Severity::Violation).into(),
        );
        result.insert("diagnostics".to_owned(), describe(&|_| true).into());
        result.insert("text".to_owned(), summary::printable(&self.text).into());
        result.insert(
            "messages".to_owned(),
            summary::printable(&summary::messages(&self.diagnostics)).into(),
        );
        let handed_back = self.outputs.into_iter().filter(|_| self.request.in_memory);
        let documents = handed_back
            .map(|output| {
                (
                    output.path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"),
                    output.bytes,
                )
            })
            .collect();
        Outcome {
            status,
            result: Value::Object(result).to_string(),
            documents,
        }
    }
}

/// The result of a run that ended in a fault of varislot's own.
pub fn internal_error(status: i32, why: &str) -> String {
    let error = Diagnostic::error(
        "internal",
        &Origin::default(),
        format!("internal error, please report it: {why}"),
    );
    json!({"status": status, "violations": [], "diagnostics": [summary::diagnostic(&error)], "text": "", "messages": format!("{error}\n")}).to_string()
}
