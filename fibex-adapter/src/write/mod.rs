//! Turns plans into edits of the FIBEX files that they were made for.

mod draft;
mod frames;
mod job;
mod ports;
mod reception;
mod triggerings;

use rustc_hash::FxHashSet;
use varislot_core::plan::framing::{Claim, Twin};
use varislot_core::plan::{FrameEdit, Plan};
use varislot_core::{Diagnostic, Frame, NamePatterns, Network, PduKind};

use crate::file::{File, id};
use crate::links::{FrameLink, Links};
use draft::Draft;
use job::Job;

pub fn write(
    files: &[File],
    networks: &[Network],
    links: &[Links],
    plans: &[Option<&Plan>],
    patterns: &NamePatterns,
) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
    let mut results = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let mut draft = Draft::new(file);
        for ((network, links), plan) in networks.iter().zip(links).zip(plans) {
            if let Some(plan) = plan
                && let Some(own) = links.files.get(&file.scope)
                && own.file == index
            {
                let job = Job {
                    file,
                    patterns,
                    network,
                    planned: &plan.network,
                    edits: &plan.frames,
                    links: own,
                    frames: &links.frames,
                };
                write_cluster(&mut draft, job, plan);
            }
        }
        results.push(draft.finish());
    }

    let errors: Vec<Diagnostic> = files.iter().flat_map(File::take_findings).collect();
    if errors.is_empty() { Ok(results) } else { Err(errors) }
}

fn write_cluster<'a>(draft: &mut Draft<'a>, job: Job<'a>, plan: &Plan) {
    let is_own = |edit: &&FrameEdit| edit.scope == job.file.scope;
    let edits = plan.frames.iter().filter(is_own);

    // The node ids of the FRAMEs that have been rewritten.
    let mut kept = FxHashSet::default();
    let mut definitions = Vec::new();
    for edit in &plan.frames {
        let wanted = edit.wanted.as_ref().filter(|_| is_own(&edit) && edit.twin.is_none());
        definitions.push(wanted.map(|wanted| write_definition(draft, job, edit, wanted, &mut kept)));
    }

    for (index, edit) in plan.frames.iter().enumerate().filter(|(_, edit)| is_own(edit)) {
        let old = edit.existing.map(|index| &job.frames[index]);
        let definition = match edit.twin {
            Some(Twin::Frame(twin)) => Some(id(job.frames[twin].definition)),
            Some(Twin::Edit(twin)) => definitions[twin].clone(),
            None => definitions[index].clone(),
        };
        if let Some((wanted, definition)) = edit.wanted.as_ref().zip(definition) {
            let triggering = triggerings::write(draft, job, edit, wanted, &definition);
            ports::write(draft, job, edit.existing, wanted, &triggering);
        } else if let Some(old) = old {
            remove_triggering(draft, old);
        }
    }

    for edit in edits {
        if let Some(old) = edit.existing
            && edit.claim != Claim::None
            && !is_item(job.network, &job.network.frames[old])
            && !kept.contains(&job.frames[old].definition.id())
        {
            draft.editor.remove_entry(job.frames[old].definition);
        }
    }
}

/// Returns the id of the FRAME that the edit's triggering should send.
fn write_definition<'a>(
    draft: &mut Draft<'a>,
    job: Job<'a>,
    edit: &FrameEdit,
    wanted: &Frame,
    kept: &mut FxHashSet<u32>,
) -> String {
    if is_item(job.network, wanted) {
        return job.pdu_id(wanted.mappings[0].pdu);
    }
    let (Some(old), Claim::Keeps) = (edit.existing, edit.claim) else {
        return frames::add(draft, job, edit, wanted);
    };

    // Triggerings that keep a definition want the same content, so the first writes it for all.
    let definition = job.frames[old].definition;
    if kept.insert(definition.id()) {
        frames::update(draft, job, definition, wanted);
    }
    id(definition)
}

/// In a format without PDUs the FRAME is itself what is scheduled, so it is never rewritten or removed.
fn is_item(network: &Network, frame: &Frame) -> bool {
    frame
        .mappings
        .iter()
        .any(|mapping| network.pdus[mapping.pdu].kind == PduKind::WholeFrame)
}

fn remove_triggering<'a>(draft: &mut Draft<'a>, old: &FrameLink<'a>) {
    for port in &old.ports {
        draft.editor.remove_entry(port.node);
    }
    draft.editor.remove_entry(old.triggering);
}
