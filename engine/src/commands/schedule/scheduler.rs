//! Replaces the content of files with their scheduled form, once that has passed the guards.

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use varislot_adapter::{Opened, ReadOptions, Source};
use varislot_core::plan::{Plan, Rules};
use varislot_core::{Control, Diagnostic, Network, Severity};
use varislot_xml_edit::differences;

use super::judge::{judge, unsound, use_lines_of_input};
use super::losses::{self, Edit, FileDifferences};
use super::planning::plan_all;
use super::scheduled::Scheduled;
use crate::commands::product::Failure;
use crate::ending::Stop;
use crate::options::RuleOptions;
use crate::project::{self, Baseline, File, Files, apply_settings, demand_traffic};

pub struct Scheduler<'s> {
    pub read: ReadOptions<'s>,
    pub rules: &'s RuleOptions,
    pub baselines: &'s [Baseline],
    pub control: &'s Control,
    pub lines: Lines,
    /// Gets each changed file while it is still being verified.
    pub on_written: &'s (dyn Fn(&File) + Sync),
}

/// Warnings name the input's files. Their lines are the result's only if that replaces the input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lines {
    OfInput,
    OfResult,
}

/// Networks with the violations that their reader, or the guard against losses, found.
#[derive(Clone)]
struct Read {
    networks: Vec<Network>,
    faults: Vec<Diagnostic>,
}

/// A result that has not been verified yet.
struct Written {
    input: Read,
    rules: Vec<Rules>,
    plans: Vec<Option<Plan>>,
    /// The new form of each file, or `None` where nothing changes.
    files: Vec<Option<File>>,
}

impl Scheduler<'_> {
    pub fn schedule(&self, files: &mut Files, findings: &mut Vec<Diagnostic>) -> Result<Vec<Scheduled>, Failure> {
        let mut opened = files.open(self.read)?;
        let written = self.plan_and_write(files, &mut *opened, findings)?;
        let result = if written.files.iter().all(Option::is_none) {
            written.input.clone()
        } else {
            self.read_back(files, &*opened, &written, findings)?
        };
        drop(opened);

        let clusters = pair_up(written.input.networks, written.rules, written.plans, result.networks);
        let mut warnings = judge(&clusters, &written.input.faults, result.faults)?;
        if self.lines == Lines::OfInput {
            use_lines_of_input(&clusters, &mut warnings);
        }
        findings.extend(warnings);

        for (file, new) in files.all.iter_mut().zip(written.files) {
            if let Some(new) = new {
                *file = new;
            }
        }
        Ok(clusters)
    }

    fn plan_and_write(
        &self,
        files: &Files,
        opened: &mut dyn Opened,
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Written, Failure> {
        let rules = apply_settings(opened.networks(), self.rules, findings)?;
        demand_traffic(opened.networks())?;

        self.rules.start_clock(self.control);
        let plans = plan_all(opened.networks(), &rules, self.baselines, self.control, findings);
        // Violations are judged on the result, where scheduling may have mended them.
        let (faults, warnings): (Vec<_>, Vec<_>) = opened
            .findings()
            .drain(..)
            .partition(|finding| finding.severity == Severity::Violation);
        findings.extend(warnings);
        let plans = plans?;

        self.control.begin("writing", 0);
        let borrowed: Vec<Option<&Plan>> = plans.iter().map(Option::as_ref).collect();
        let bytes = opened.write(&borrowed, &self.rules.settings.patterns)?;

        self.control.begin("verifying", 0);
        Ok(Written {
            input: Read {
                networks: std::mem::take(opened.networks()),
                faults,
            },
            rules,
            plans,
            files: parse_again(files, bytes)?,
        })
    }

    /// Reads the bytes that are to be saved, and compares them with the input's.
    fn read_back(
        &self,
        files: &Files,
        input: &dyn Opened,
        written: &Written,
        findings: &[Diagnostic],
    ) -> Result<Read, Stop> {
        let options = ReadOptions {
            layout: input.layout(),
            ..self.read
        };
        let new_files = &written.files;
        let on_written = self.on_written;

        let mut compared = Vec::new();
        let opened = rayon::in_place_scope(|scope| {
            scope.spawn(|_| new_files.iter().flatten().for_each(on_written));
            scope.spawn(|_| compared = compare(&files.all, new_files));
            files.adapter.open(&sources_of_result(files, new_files), options)
        });
        let mut result = opened.map_err(unsound)?;

        let mut faults = std::mem::take(result.findings());
        faults.retain(|finding| finding.severity == Severity::Violation);
        if let Some((before, after)) = input.audit().zip(result.audit()) {
            faults.extend(losses::find(&Edit {
                before: &*before,
                after: &*after,
                files: &compared,
                networks: &written.input.networks,
                patterns: &self.rules.settings.patterns,
            }));
        }

        let mut networks = std::mem::take(result.networks());
        let mut warnings = Vec::new();
        apply_settings(&mut networks, self.rules, &mut warnings)?;
        faults.extend(not_yet_given(warnings, findings));
        Ok(Read { networks, faults })
    }
}

/// Some warnings depend on the frames, such as that for a wrapper which a baseline's frames send too rarely.
fn not_yet_given(mut found: Vec<Diagnostic>, given: &[Diagnostic]) -> Vec<Diagnostic> {
    let messages: FxHashSet<&str> = given.iter().map(|finding| &*finding.message).collect();
    found.retain(|finding| finding.severity == Severity::Warning && !messages.contains(&*finding.message));
    found
}

fn parse_again(files: &Files, written: Vec<Option<Vec<u8>>>) -> Result<Vec<Option<File>>, Stop> {
    let parse = |(file, bytes): (&File, Option<Vec<u8>>)| {
        let parsed = bytes.map(|bytes| project::parse(&file.name(), bytes)).transpose();
        let parsed = parsed.map_err(|why| unsound(vec![why.into_error()]))?;
        Ok(parsed.map(|parsed| File {
            place: file.place.clone(),
            content: parsed.content,
        }))
    };
    // All are parsed first, so that the same fault is named whatever the number of threads.
    let results: Vec<_> = files.all.par_iter().zip(written).map(parse).collect();
    results.into_iter().collect()
}

fn sources_of_result<'f>(files: &'f Files, new_files: &'f [Option<File>]) -> Vec<Source<'f>> {
    let mut sources = files.sources();
    for (source, new) in sources.iter_mut().zip(new_files) {
        if let Some(new) = new {
            source.content = &new.content;
        }
    }
    sources
}

fn compare<'f>(old_files: &'f [File], new_files: &'f [Option<File>]) -> Vec<FileDifferences<'f>> {
    let mut compared = Vec::new();
    for (file, (old, new)) in old_files.iter().zip(new_files).enumerate() {
        if let Some(old) = old.content.as_xml()
            && let Some(new) = new.as_ref().and_then(|new| new.content.as_xml())
        {
            compared.push(FileDifferences {
                file,
                differences: differences(old, new),
            });
        }
    }
    compared
}

/// The clusters that have a plan.
fn pair_up(befores: Vec<Network>, rules: Vec<Rules>, plans: Vec<Option<Plan>>, afters: Vec<Network>) -> Vec<Scheduled> {
    let mut clusters = Vec::new();
    for (((before, rules), plan), after) in befores.into_iter().zip(rules).zip(plans).zip(afters) {
        if let Some(plan) = plan {
            clusters.push(Scheduled {
                before,
                rules,
                plan,
                after,
            });
        }
    }
    clusters
}
