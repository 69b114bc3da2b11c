//! Finds the files that paths stand for, and gives each the name that its result gets.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use varislot_core::Diagnostic;

use super::reader::Store;
use crate::ending::origin_of;
use crate::file_names::file_names;
use crate::formats;
use crate::options::{Reading, SETTINGS_FILE, VariantFiles, unused_settings};

#[derive(Clone)]
pub struct Place {
    pub path: PathBuf,
    /// Its name below an output folder. That of a variant's file starts with the variant's folder.
    pub relative: PathBuf,
    pub variant: Option<String>,
    /// Whether the user named it, rather than a folder that it is in.
    pub is_named: bool,
}

impl Place {
    /// Its name below its variant's folder.
    pub fn relative_to_variant(&self) -> PathBuf {
        self.relative
            .components()
            .skip(usize::from(self.variant.is_some()))
            .collect()
    }

    fn variant_folder(&self) -> PathBuf {
        self.relative
            .components()
            .take(usize::from(self.variant.is_some()))
            .collect()
    }
}

/// Each folder directly in `folder` as a variant with the folder's name.
pub fn variant_folders(store: &mut Store, folder: &Path) -> Result<Vec<VariantFiles>, Diagnostic> {
    let mut variants = Vec::new();
    for path in store.entries(folder)?.unwrap_or_default() {
        if store.entries(&path)?.is_some() {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            variants.push(VariantFiles { name, path });
        }
    }
    Ok(variants)
}

/// The files that all variants share, then those of each variant.
pub fn find(
    store: &mut Store,
    shared: &[PathBuf],
    variants: &[VariantFiles],
    reading: &Reading,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Place>, Diagnostic> {
    let mut finder = Finder {
        store,
        findings,
        has_settings: reading.has_settings,
        output: reading.output.as_ref().and_then(|output| output.canonicalize().ok()),
        variant: None,
        seen: BTreeSet::new(),
        places: Vec::new(),
    };
    finder.add_set(shared, Path::new(""))?;

    let (names, paths) = by_variant(variants);
    for (name, folder) in names.iter().zip(file_names(&names)) {
        finder.variant = Some(name.clone());
        finder.add_set(&paths[name], Path::new(&folder))?;
    }
    tell_apart(&mut finder.places);
    Ok(finder.places)
}

/// The names in the order of their first use, and the paths of each.
fn by_variant(variants: &[VariantFiles]) -> (Vec<String>, BTreeMap<&String, Vec<PathBuf>>) {
    let mut names = Vec::new();
    let mut paths: BTreeMap<&String, Vec<PathBuf>> = BTreeMap::new();
    for variant in variants {
        if !paths.contains_key(&variant.name) {
            names.push(variant.name.clone());
        }
        paths.entry(&variant.name).or_default().push(variant.path.clone());
    }
    (names, paths)
}

struct Finder<'f, 'm> {
    store: &'f mut Store<'m>,
    findings: &'f mut Vec<Diagnostic>,
    has_settings: bool,
    /// The real path of the run's output folder.
    output: Option<PathBuf>,
    variant: Option<String>,
    /// Links can lead to a file twice, or in a circle.
    seen: BTreeSet<PathBuf>,
    places: Vec<Place>,
}

impl Finder<'_, '_> {
    /// Adds the files of one variant, or the shared ones. Their results go into `folder`.
    fn add_set(&mut self, paths: &[PathBuf], folder: &Path) -> Result<(), Diagnostic> {
        self.seen.clear();
        for (index, path) in paths.iter().enumerate() {
            let before = self.places.len();
            self.add_named(path, folder)?;
            // A later path may add nothing because an earlier one had its files.
            let adds_nothing = self.places.len() == before;
            if adds_nothing && (index == 0 || self.store.entries(path)?.is_some_and(|entries| entries.is_empty())) {
                let message = format!(
                    "the folder has no file that ends in .{}",
                    formats::extensions().join(", .")
                );
                return Err(Diagnostic::error("unreadable", &origin_of(path), message));
            }
        }
        Ok(())
    }

    fn add_named(&mut self, path: &Path, folder: &Path) -> Result<(), Diagnostic> {
        if !self.is_new(path) {
            return Ok(());
        }
        match self.store.entries(path)? {
            Some(entries) => self.add_entries(&entries, folder),
            None => self.add_file(Place {
                is_named: true,
                ..self.place(path, folder)
            }),
        }
    }

    fn add_entries(&mut self, entries: &[PathBuf], folder: &Path) -> Result<(), Diagnostic> {
        for path in entries {
            if !self.is_new(path) {
                continue;
            }
            let place = self.place(path, folder);
            match self.store.entries(path)? {
                Some(_) if self.is_output(path) => {}
                Some(inner) => self.add_entries(&inner, &place.relative)?,
                None if has_known_extension(path) => self.add_file(place)?,
                None if path.ends_with(SETTINGS_FILE) && !self.has_settings => {
                    self.findings.push(unused_settings(path))
                }
                None => {}
            }
        }
        Ok(())
    }

    fn add_file(&mut self, place: Place) -> Result<(), Diagnostic> {
        if let Some(folder) = self.store.real_path(&place.path).as_deref().and_then(Path::parent) {
            self.store.finish_interrupted_save(folder)?;
        }
        self.places.push(place);
        Ok(())
    }

    fn place(&self, path: &Path, folder: &Path) -> Place {
        Place {
            path: path.to_owned(),
            relative: folder.join(path.file_name().unwrap_or_default()),
            variant: self.variant.clone(),
            is_named: false,
        }
    }

    fn is_new(&mut self, path: &Path) -> bool {
        self.seen
            .insert(self.store.real_path(path).unwrap_or_else(|| path.to_owned()))
    }

    fn is_output(&self, folder: &Path) -> bool {
        self.output.is_some() && self.store.real_path(folder) == self.output
    }
}

fn has_known_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    formats::extensions()
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

/// Files that would get the same name under `-o` keep as many of their folders as it takes to differ.
fn tell_apart(places: &mut [Place]) {
    const MOST_FOLDERS: usize = 63;
    let key = |place: &Place| place.relative.to_string_lossy().to_lowercase();
    for _ in 0..MOST_FOLDERS {
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        for place in &*places {
            *uses.entry(key(place)).or_default() += 1;
        }
        let mut has_changed = false;
        for place in places.iter_mut().filter(|place| uses[&key(place)] > 1) {
            if let Some(longer) = with_one_more_folder(place) {
                place.relative = longer;
                has_changed = true;
            }
        }
        if !has_changed {
            return;
        }
    }
}

fn with_one_more_folder(place: &Place) -> Option<PathBuf> {
    let full = std::path::absolute(&place.path).unwrap_or_else(|_| place.path.clone());
    let parts: Vec<Component> = full
        .components()
        .filter(|part| matches!(part, Component::Normal(_)))
        .collect();
    let first = parts
        .len()
        .checked_sub(place.relative_to_variant().components().count() + 1)?;
    Some(place.variant_folder().join(parts[first..].iter().collect::<PathBuf>()))
}
