//! Replaces several files as one step.
//!
//! Each new file is first written whole beside its target. Then a journal goes into every folder involved,
//! and only then are the files renamed into place. So a journal always describes complete files, and
//! whoever finds one can finish the job.

use std::io;
use std::path::Path;

use varislot_core::Diagnostic;

use super::draft::Drafts;
use super::entry::{Entry, folders};
use super::journal;
use super::output::{Output, cannot_write};
use super::paths::plain_origin;

/// Each entry gets the bytes of the output at its index. Their folders must be locked.
pub fn replace_all(entries: &[Entry], outputs: &[&Output], drafts: &Drafts) -> Result<(), Diagnostic> {
    if let Err(error) = prepare(entries, outputs, drafts) {
        return Err(give_up(entries, error));
    }
    for (done, entry) in entries.iter().enumerate() {
        let Err(error) = entry.put_in_place() else { continue };
        return Err(match entries[..done].iter().try_for_each(Entry::undo) {
            Ok(()) => give_up(entries, cannot_write(&outputs[done].path, error)),
            Err(_) => left_to_next_run(&entry.path, &error),
        });
    }
    // A journal that stays describes a complete save, and goes with the next run.
    _ = journal::clean_up(entries);
    Ok(())
}

fn prepare(entries: &[Entry], outputs: &[&Output], drafts: &Drafts) -> Result<(), Diagnostic> {
    for (entry, output) in entries.iter().zip(outputs) {
        let written = entry.write_new_copy(&output.bytes, drafts);
        written.map_err(|error| cannot_write(&output.path, error))?;
    }
    // One rename is atomic by itself.
    if entries.len() < 2 {
        return Ok(());
    }
    for (entry, output) in entries.iter().zip(outputs) {
        let kept = entry.keep_old_copy();
        kept.map_err(|error| cannot_write(&output.path, error))?;
    }
    journal::write(entries)
}

fn give_up(entries: &[Entry], why: Diagnostic) -> Diagnostic {
    match (journal::clean_up(entries), folders(entries).first()) {
        (Err(error), Some(main_folder)) if journal::exists_in(main_folder) => left_to_next_run(main_folder, &error),
        _ => why,
    }
}

fn left_to_next_run(path: &Path, error: &io::Error) -> Diagnostic {
    let message = format!("cannot write: {error}; the next run will finish saving");
    Diagnostic::error("interrupted", &plain_origin(path), message)
}
