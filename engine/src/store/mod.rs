//! The only stage that touches the disk: it finds and reads files, and saves all results or none.

mod access;
mod bytes;
mod commit;
mod depfile;
mod draft;
mod entry;
mod find;
mod fingerprint;
mod hidden;
mod journal;
mod lock;
mod memory;
mod output;
mod overwrite;
mod paths;
mod reader;
mod recovery;
mod retry;
mod save;
mod stale;
mod targets;
mod variant_folders;
mod wildcards;

pub use depfile::depfile;
pub use draft::Drafts;
pub use find::{Input, Place, find};
pub use memory::{Documents, Memory};
pub use output::{Output, Role};
pub use reader::Store;
pub use save::all_or_none;
pub use stale::stale_results;
pub use variant_folders::{Division, divide};
pub use wildcards::expand;
