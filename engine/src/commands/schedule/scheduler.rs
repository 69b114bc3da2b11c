//! Replaces the content of files with their scheduled form, once that has been read back and verified.

use varislot_adapter::ReadOptions;
use varislot_core::plan::{Plan, Rules};
use varislot_core::{Control, Diagnostic, Network, Severity};

use super::judge::{judge, unsound, use_lines_of_input};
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

/// Networks with the violations that their reader found.
#[derive(Clone)]
struct Read {
    networks: Vec<Network>,
    faults: Vec<Diagnostic>,
}

/// A result that has not been verified yet.
struct Written<'s> {
    input: Read,
    /// How the input was read, with the layout that it turned out to have.
    read: ReadOptions<'s>,
    rules: Vec<Rules>,
    plans: Vec<Option<Plan>>,
    /// The new bytes of each file, or `None` where nothing changes.
    bytes: Vec<Option<Vec<u8>>>,
}

impl<'s> Scheduler<'s> {
    pub fn schedule(&self, files: &mut Files, findings: &mut Vec<Diagnostic>) -> Result<Vec<Scheduled>, Failure> {
        let written = self.plan_and_write(files, findings)?;

        self.control.begin("verifying", 0);
        let changed = replace_contents(files, written.bytes)?;
        let result = if changed.is_empty() {
            written.input.clone()
        } else {
            self.read_back(files, written.read, &changed)?
        };

        let clusters = pair_up(written.input.networks, written.rules, written.plans, result.networks);
        let mut warnings = judge(&clusters, &written.input.faults, result.faults)?;
        if self.lines == Lines::OfInput {
            use_lines_of_input(&clusters, &mut warnings);
        }
        findings.extend(warnings);
        Ok(clusters)
    }

    fn plan_and_write(&self, files: &Files, findings: &mut Vec<Diagnostic>) -> Result<Written<'s>, Failure> {
        let mut opened = files.open(self.read)?;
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
        Ok(Written {
            input: Read {
                networks: std::mem::take(opened.networks()),
                faults,
            },
            read: ReadOptions {
                layout: opened.layout(),
                ..self.read
            },
            rules,
            plans,
            bytes,
        })
    }

    fn read_back(&self, files: &Files, options: ReadOptions, changed: &[usize]) -> Result<Read, Stop> {
        let announce = || {
            for &file in changed {
                (self.on_written)(&files.all[file]);
            }
        };
        let (read, ()) = rayon::join(|| files.read(options), announce);
        let mut read = read.map_err(unsound)?;
        read.findings.retain(|finding| finding.severity == Severity::Violation);
        apply_settings(&mut read.networks, self.rules, &mut Vec::new())?;
        Ok(Read {
            networks: read.networks,
            faults: read.findings,
        })
    }
}

/// Returns the indices of the files that changed.
fn replace_contents(files: &mut Files, written: Vec<Option<Vec<u8>>>) -> Result<Vec<usize>, Stop> {
    let mut changed = Vec::new();
    for (index, (file, bytes)) in files.all.iter_mut().zip(written).enumerate() {
        if let Some(bytes) = bytes {
            file.content = project::parse(&file.name(), bytes)
                .map_err(|why| unsound(vec![why.into_error()]))?
                .content;
            changed.push(index);
        }
    }
    Ok(changed)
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
