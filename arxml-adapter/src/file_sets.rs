//! Each variant may have files of its own. What one of them says is looked up among those alone, however many there are.

use std::ops::Range;

use varislot_core::VariantSet;

use crate::index::{El, PathId};

/// One variant's files with those that all share, or else all files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FileSet(usize);

impl FileSet {
    pub const ALL: Self = Self(0);

    /// The smallest that has the files of all these variants.
    pub fn of_scope(scope: &VariantSet) -> Self {
        match scope.first() {
            Some(variant) if scope.len() == 1 => Self(1 + variant),
            _ => Self::ALL,
        }
    }

    /// The path as these files have it.
    pub fn narrow(self, path: PathId) -> Lookup {
        Lookup { path, files: self }
    }
}

/// A path, and the files in which its elements are wanted.
#[derive(Clone, Copy)]
pub struct Lookup {
    pub path: PathId,
    pub files: FileSet,
}

impl From<PathId> for Lookup {
    fn from(path: PathId) -> Self {
        FileSet::ALL.narrow(path)
    }
}

pub struct FileSets {
    /// For each set, its files as rising runs.
    runs: Vec<Vec<Range<usize>>>,
    /// For each file, the smallest set that has all its variants.
    of_file: Vec<FileSet>,
}

impl FileSets {
    /// `scopes` has the variants that each file describes.
    pub fn new(scopes: &[VariantSet], variant_count: usize) -> Self {
        let of_file: Vec<FileSet> = scopes.iter().map(FileSet::of_scope).collect();
        let mut runs = vec![Vec::new(); 1 + variant_count];
        for (file, &set) in of_file.iter().enumerate() {
            if set == FileSet::ALL {
                for own in &mut runs {
                    add_file(own, file);
                }
            } else {
                add_file(&mut runs[FileSet::ALL.0], file);
                add_file(&mut runs[set.0], file);
            }
        }
        Self { runs, of_file }
    }

    pub fn runs(&self, set: FileSet) -> &[Range<usize>] {
        &self.runs[set.0]
    }

    /// The set that speaks for every variant of these elements.
    pub fn around(&self, elements: &[El]) -> FileSet {
        let mut sets = elements.iter().map(|el| self.of_file[el.file]);
        match sets.next() {
            Some(first) if sets.all(|set| set == first) => first,
            _ => FileSet::ALL,
        }
    }
}

fn add_file(runs: &mut Vec<Range<usize>>, file: usize) {
    match runs.last_mut() {
        Some(last) if last.end == file => last.end += 1,
        _ => runs.push(file..file + 1),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variant_has_its_own_files_and_the_shared_ones() {
        let (shared, first, second) = (VariantSet::all(2), VariantSet::one(0), VariantSet::one(1));
        let sets = FileSets::new(&[shared.clone(), first, second.clone(), second, shared], 2);
        let files = |set| -> Vec<usize> { sets.runs(set).iter().cloned().flatten().collect() };
        assert_eq!(files(sets.of_file[0]), [0, 1, 2, 3, 4]);
        assert_eq!(files(sets.of_file[1]), [0, 1, 4]);
        assert_eq!(files(sets.of_file[2]), [0, 2, 3, 4]);
    }
}
