//! One run, from the request to the outcome. This is the only place that knows every stage.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use varislot_core::{Control, Diagnostic, Origin, interruption};

use crate::commands::{self, Depth, Failure, Product};
use crate::ending::{Status, Stop};
use crate::options::{
    Action, Command, Delivery, DiffTask, Options, ProjectOptions, Request, SETTINGS_FILE, SettingsFile, Task,
    unused_settings,
};
use crate::project::{Loader, Project};
use crate::report::{self, Saved};
use crate::results::{Figures, Finding, Reply};
use crate::store::{self, Documents, Drafts, Memory, Output, Store};
use crate::threads::on_own_threads;

pub struct Outcome {
    pub status: Status,
    /// One JSON object.
    pub result: String,
    /// The files of an `in_memory` request.
    pub documents: Documents,
}

/// How a run ended, before it is put into JSON.
struct Ended {
    status: Status,
    figures: Figures,
    text: String,
    /// `None` if the run ended early.
    written: Option<Vec<String>>,
    documents: Documents,
}

/// Runs a JSON request on threads of its own, which have all ended when it returns.
pub fn run(request: &[u8], documents: &Documents, control: &Control) -> Outcome {
    let mut findings = Vec::new();
    let ending = start(request, documents, control, &mut findings);
    outcome(ending, findings)
}

/// The outcome of a run that ended in a fault of varislot's own.
pub fn internal_error(why: &str) -> Outcome {
    let error = Diagnostic::error(
        "internal",
        &Origin::default(),
        format!("internal error, please report it: {why}"),
    );
    outcome(
        Err(Stop {
            status: Status::InternalError,
            diagnostics: vec![error],
        }
        .into()),
        Vec::new(),
    )
}

fn start(
    request: &[u8],
    documents: &Documents,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Ended, Failure> {
    let request = Request::parse(request)?;
    let mut store = Store::new(Memory::new(documents)?, control);
    let ending = on_own_threads(request.threads, control, || {
        stages(request, &mut store, control, findings)
    });
    findings.splice(..0, store.into_findings());
    ending.map_err(|error| Stop::usage(error.to_string()))?
}

fn stages(
    request: Request,
    store: &mut Store,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Ended, Failure> {
    let options = until_cancelled(|| Ok(options(request, store, findings)?))?;

    let drafts = Drafts::default();
    let draft = |path: &Path, bytes: &[u8]| {
        if options.delivery == Delivery::Disk && !options.dry_run {
            drafts.offer(path, bytes);
        }
    };
    let product = until_cancelled(|| match &options.task {
        Task::OnProject { project, action } => on_project(project, action, store, control, &draft, findings),
        Task::Diff(task) => Ok(diff(task, store, control, findings)?),
        Task::Generate(task) => Ok(commands::generate(task, control)?),
    })?;

    deliver(product, &options, store, &drafts, control, findings)
}

fn until_cancelled<T>(stage: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    interruption::catch(stage).ok_or_else(Stop::cancelled)?
}

/// With no input at all, the settings in the working folder are taken.
fn options(mut request: Request, store: &mut Store, findings: &mut Vec<Diagnostic>) -> Result<Options, Stop> {
    let command = request
        .command
        .ok_or_else(|| Stop::usage("the request has no command"))?;
    if request.config.is_none() && store.is_file(SETTINGS_FILE.as_ref()) {
        if !request.has_input() {
            request.config = Some(SETTINGS_FILE.into());
        } else if command == Command::Schedule {
            findings.push(unused_settings(SETTINGS_FILE.as_ref()));
        }
    }
    let settings = match &request.config {
        Some(path) => SettingsFile::parse(path, |path| store.read_text(path))?,
        None => SettingsFile::default(),
    };
    Options::new(command, request, settings)
}

fn on_project(
    options: &ProjectOptions,
    action: &Action,
    store: &mut Store,
    control: &Control,
    draft: &(dyn Fn(&Path, &[u8]) + Sync),
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Failure> {
    let project = load(options, action, store, control, findings)?;
    Ok(match action {
        Action::Schedule(task) => commands::schedule(project, options, task, control, draft, findings)?,
        Action::Check { strict: false } => commands::check(&project, options, Depth::Schedule, findings)?,
        Action::Check { strict: true } => commands::check(&project, options, Depth::Schema, findings)?,
        Action::Export(task) => commands::export(&project.files, options, task, control, findings)?,
        Action::Report { page } => commands::report(&project, options, page, control, findings)?,
        Action::Explore { page } => commands::explore(&project.files, options, page.as_deref(), control, findings)?,
    })
}

fn load(
    options: &ProjectOptions,
    action: &Action,
    store: &mut Store,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Project, Stop> {
    let mut loader = Loader {
        store,
        reading: &options.reading,
        control,
    };
    let files = loader.inputs(options, findings)?;
    let baselines = match action {
        Action::Schedule(task) => loader.baselines(&options.baselines, &files, task.layout)?,
        Action::Check { .. } | Action::Report { .. } => loader.baselines(&options.baselines, &files, None)?,
        Action::Export(_) | Action::Explore { .. } => Vec::new(),
    };
    Ok(Project { files, baselines })
}

fn diff(
    task: &DiffTask,
    store: &mut Store,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Product, Stop> {
    let mut loader = Loader {
        store,
        reading: &task.reading,
        control,
    };
    let old = loader.release(&task.old, findings)?;
    let new = loader.release(&task.new, findings)?;
    commands::diff(&old, &new, &task.reading, findings)
}

fn deliver(
    product: Product,
    options: &Options,
    store: &mut Store,
    drafts: &Drafts,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Ended, Failure> {
    let Product {
        status,
        figures,
        report,
        files,
    } = product;
    let mut outputs: Vec<Output> = report.into_iter().collect();
    if !options.dry_run {
        outputs.extend(files);
    }
    if let Some(path) = &options.depfile
        && status == Status::Done
    {
        outputs.push(store::depfile(path, store, findings));
    }

    let written = match save(&outputs, options, store, drafts, control, findings) {
        Ok(written) => written,
        Err(stop) => {
            return Err(Failure {
                stop,
                figures: Box::new(figures),
            });
        }
    };
    let saved = Saved {
        unchanged: outputs.len() - written.len(),
        written,
        is_dry_run: options.dry_run,
    };
    let text = report::summary(&figures, &saved, options.style);
    let documents = if options.delivery == Delivery::Memory {
        as_documents(outputs)
    } else {
        Documents::new()
    };
    Ok(Ended {
        status,
        figures,
        text,
        written: Some(saved.written),
        documents,
    })
}

/// Returns the names of the files that were written.
fn save(
    outputs: &[Output],
    options: &Options,
    store: &mut Store,
    drafts: &Drafts,
    control: &Control,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<String>, Stop> {
    Stop::if_cancelled(control)?;
    let paths = match options.delivery {
        Delivery::Memory => outputs.iter().map(|output| &*output.path).collect(),
        Delivery::Disk => {
            control.begin("saving", 0);
            let written = store::all_or_none(outputs, options.overwrite(), store, drafts)?;
            if let Some(folder) = options.result_folder() {
                findings.extend(store::stale_results(folder, outputs, store));
            }
            written
        }
    };
    Ok(paths.iter().map(|path| path.display().to_string()).collect())
}

fn as_documents(outputs: Vec<Output>) -> Documents {
    outputs
        .into_iter()
        .map(|output| (output.path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), output.bytes))
        .collect()
}

fn outcome(ending: Result<Ended, Failure>, mut findings: Vec<Diagnostic>) -> Outcome {
    let ended = match ending {
        Ok(ended) => ended,
        Err(Failure { stop, figures }) => {
            findings.extend(stop.diagnostics);
            Ended {
                status: stop.status,
                figures: *figures,
                text: String::new(),
                written: None,
                documents: Documents::new(),
            }
        }
    };
    let findings = gravest_first_and_each_once(findings);
    let reply = Reply {
        status: ended.status as i32,
        figures: ended.figures,
        written: ended.written,
        violations: Finding::violations(&findings),
        diagnostics: Finding::all(&findings),
        text: Some(report::printable(&ended.text)),
        messages: Some(report::printable(&report::messages(&findings))),
    };
    let result = serde_json::to_string(&reply).expect("a reply has only string keys");
    Outcome {
        status: ended.status,
        result,
        documents: ended.documents,
    }
}

fn gravest_first_and_each_once(mut findings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    findings.sort_by_key(|finding| finding.severity);
    let mut seen = BTreeSet::new();
    findings.retain(|finding| seen.insert(finding.to_string()));
    findings
}
