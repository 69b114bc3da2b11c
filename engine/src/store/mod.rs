//! The only stage that touches the disk: it finds and reads files, and saves all results or none.

mod depfile;
mod draft;
mod find;
mod fingerprint;
mod journal;
mod output;
mod overwrite;
mod reader;
mod save;

pub use depfile::depfile;
pub use draft::Drafts;
pub use find::{Place, find, variant_folders};
pub use output::{Output, Role};
pub use reader::{Documents, Store};
pub use save::all_or_none;
