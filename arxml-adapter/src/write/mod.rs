//! Turns plans into edits of the files that a project was read from.

mod draft;
mod frame_definitions;
mod frame_triggerings;
mod frames;
mod groups;
mod job;
mod lists;
mod names;
mod notes;
mod output;
mod pdu_definitions;
mod pdu_triggerings;
mod pdus;
mod ports;
mod remains;
mod system;
mod triggerings;

use rustc_hash::FxHashMap;
use varislot_core::plan::Plan;
use varislot_core::{Diagnostic, NamePatterns};

use crate::model::Model;
use crate::parts;
use crate::read::Reading;
use job::Job;
use output::Output;

pub fn write(
    model: &Model,
    reading: &Reading,
    plans: &[Option<&Plan>],
    patterns: &NamePatterns,
) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
    let parts = parts::of(model);
    let mut output = Output::new(model);
    let mut cluster_of_signal = FxHashMap::default();

    for ((before, links), plan) in reading.networks.iter().zip(&reading.links).zip(plans) {
        let Some(plan) = plan else { continue };
        let job = Job {
            model,
            patterns,
            parts: &parts,
            before,
            plan,
            links,
        };
        pdus::refuse_second_pdu(job, &mut cluster_of_signal);
        let written_pdus = pdus::write(&mut output, job);
        frames::write(&mut output, job, &written_pdus);
        remains::remove(&mut output.draft, job);
        notes::write(&mut output.draft, job);
    }
    output.groups.write_new(&mut output.draft, &parts);

    model.take_findings()?;
    Ok(output.draft.finish())
}
