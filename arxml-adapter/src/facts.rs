//! What is worked out once for a set of files, and shared by all threads that read them.

use varislot_core::{Diagnostic, VariantSet};

use crate::file_sets::FileSets;
use crate::index::Index;
use crate::listing::Listing;
use crate::source::Source;
use crate::variants::{Conditions, Variants};

pub struct Facts<'a> {
    pub index: Index<'a>,
    pub variants: Variants,
    pub conditions: Conditions,
    pub listing: Listing,
    /// The variants that each file describes.
    pub file_scopes: Vec<VariantSet>,
    pub file_sets: FileSets,
}

impl<'a> Facts<'a> {
    pub fn read(sources: &[Source<'a>]) -> Result<Self, Vec<Diagnostic>> {
        let index = Index::new(sources.iter().map(|source| source.document).collect());
        let variants = Variants::read(&index, sources)?;
        let file_scopes: Vec<VariantSet> = sources.iter().map(|source| variants.scope_of(source)).collect();
        let conditions = Conditions::evaluate(&index, &variants, &file_scopes);
        Ok(Self {
            listing: Listing::read(&index, &conditions, &file_scopes),
            file_sets: FileSets::new(&file_scopes, variants.names.len()),
            index,
            variants,
            conditions,
            file_scopes,
        })
    }
}
