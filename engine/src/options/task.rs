//! What one run is to do.

use std::path::{Path, PathBuf};

use varislot_adapter::Layout;

use super::export::ExportTask;
use super::generate::GenerateTask;
use super::project::{ProjectOptions, Reading};
use super::request::{self, Command, Request};
use super::settings::SettingsFile;
use crate::ending::Stop;

pub struct Options {
    pub task: Task,
    pub delivery: Delivery,
    /// Whether to hold back all files but the report of a schedule and the depfile.
    pub dry_run: bool,
    pub depfile: Option<PathBuf>,
    pub style: TextStyle,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Disk,
    /// Files are handed back as documents.
    Memory,
}

/// Which of the files that a run has read it may replace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overwrite {
    Nothing,
    /// Each input with its own schedule.
    Inputs,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextStyle {
    Plain,
    Markdown,
}

pub enum Task {
    OnProject {
        project: Box<ProjectOptions>,
        action: Action,
    },
    Diff(DiffTask),
    Generate(GenerateTask),
}

/// A command that works on one project.
pub enum Action {
    Schedule(ScheduleTask),
    Check { strict: bool },
    Export(ExportTask),
    Report { page: PathBuf },
    Explore { page: Option<PathBuf> },
}

pub struct ScheduleTask {
    pub destination: Destination,
    /// The layout that the user chose, if any.
    pub layout: Option<Layout>,
    pub report: Option<PathBuf>,
}

pub enum Destination {
    Folder(PathBuf),
    InPlace,
}

pub struct DiffTask {
    pub old: PathBuf,
    pub new: PathBuf,
    pub reading: Reading,
}

impl Options {
    pub fn new(command: Command, mut request: Request, settings: SettingsFile) -> Result<Self, Stop> {
        refuse_blank_outputs(&request)?;
        settings.complete(&mut request);
        Ok(Self {
            task: task(command, &request, settings)?,
            delivery: if request.in_memory {
                Delivery::Memory
            } else {
                Delivery::Disk
            },
            dry_run: request.dry_run,
            depfile: request.depfile,
            style: if request.markdown {
                TextStyle::Markdown
            } else {
                TextStyle::Plain
            },
        })
    }

    pub fn overwrite(&self) -> Overwrite {
        match self.action() {
            Some(Action::Schedule(task)) if matches!(task.destination, Destination::InPlace) => Overwrite::Inputs,
            _ => Overwrite::Nothing,
        }
    }

    /// The folder that gets the project, scheduled or exported.
    pub fn result_folder(&self) -> Option<&Path> {
        match self.action()? {
            Action::Schedule(task) => match &task.destination {
                Destination::Folder(folder) => Some(folder),
                Destination::InPlace => None,
            },
            Action::Export(task) => Some(&task.folder),
            _ => None,
        }
    }

    fn action(&self) -> Option<&Action> {
        match &self.task {
            Task::OnProject { action, .. } => Some(action),
            Task::Diff(_) | Task::Generate(_) => None,
        }
    }
}

/// A field of a form that was left blank must not stand for the working folder, where the inputs may be.
fn refuse_blank_outputs(request: &Request) -> Result<(), Stop> {
    if request.in_memory {
        return Ok(());
    }
    let outputs = [
        ("output", &request.output),
        ("report", &request.report),
        ("depfile", &request.depfile),
    ];
    for (field, path) in outputs {
        if path
            .as_ref()
            .is_some_and(|path| path.to_string_lossy().trim().is_empty())
        {
            return Err(Stop::usage(format!("`{field}` is blank; give a path, or leave it out")));
        }
    }
    Ok(())
}

fn task(command: Command, request: &Request, settings: SettingsFile) -> Result<Task, Stop> {
    let action = match command {
        Command::Diff => return diff_task(request).map(Task::Diff),
        Command::Generate => return GenerateTask::new(request).map(Task::Generate),
        Command::Schedule => Action::Schedule(schedule_task(request)?),
        Command::Check => Action::Check { strict: request.strict },
        Command::Export => Action::Export(ExportTask::new(request)?),
        Command::Report => Action::Report {
            page: page_path(request, "report.html")?,
        },
        Command::Explore if request.output.is_none() && !request.in_memory => Action::Explore { page: None },
        Command::Explore => Action::Explore {
            page: Some(page_path(request, "explore.html")?),
        },
    };
    let project = Box::new(ProjectOptions::new(request, settings.settings)?);
    Ok(Task::OnProject { project, action })
}

fn schedule_task(request: &Request) -> Result<ScheduleTask, Stop> {
    let choices = [request.output.is_some(), request.in_place, request.dry_run];
    if choices.into_iter().filter(|chosen| *chosen).count() != 1 && !request.in_memory {
        return Err(Stop::usage("give one of -o DIR, --in-place and --dry-run"));
    }
    let destination = if request.in_place {
        Destination::InPlace
    } else {
        Destination::Folder(request.output.clone().unwrap_or_default())
    };
    let layout = request.layout.map(|layout| match layout {
        request::Layout::Bit => Layout::Bit,
        request::Layout::Pdu => Layout::Pdu,
    });
    Ok(ScheduleTask {
        destination,
        layout,
        report: request.report.clone(),
    })
}

fn diff_task(request: &Request) -> Result<DiffTask, Stop> {
    let [old, new] = &request.inputs[..] else {
        return Err(Stop::usage("diff needs two inputs, the old and the new"));
    };
    Ok(DiffTask {
        old: old.clone(),
        new: new.clone(),
        reading: Reading::new(request),
    })
}

fn page_path(request: &Request, default: &str) -> Result<PathBuf, Stop> {
    let path = request.output_for("the page")?;
    Ok(if path.as_os_str().is_empty() {
        default.into()
    } else {
        path
    })
}
