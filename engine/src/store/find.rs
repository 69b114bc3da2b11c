//! Finds the files that paths stand for, and gives each the name that its result gets.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use varislot_core::{Diagnostic, MAX_VARIANTS};

use super::memory::direct;
use super::reader::Store;
use crate::ending::{Stop, origin_of};
use crate::file_names::file_names;
use crate::formats;
use crate::options::{Reading, SETTINGS_FILE, VariantFiles, unused_settings};

/// A path at which to look for files.
pub enum Input {
    /// A file or folder that the user gave.
    Named(PathBuf),
    /// A file that lies in such a folder, and may be anything.
    Found(PathBuf),
}

impl Input {
    fn path(&self) -> &Path {
        let (Self::Named(path) | Self::Found(path)) = self;
        path
    }
}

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

pub fn earlier_results(folder: &Path) -> Diagnostic {
    Diagnostic::note(
        "skipped",
        &origin_of(folder),
        "left out: this run writes its results here",
    )
}

/// The files that all variants share, then those of each variant.
pub fn find(
    store: &mut Store,
    shared: &[Input],
    variants: &[VariantFiles],
    reading: &Reading,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<Place>, Stop> {
    let (names, paths) = by_variant(variants);
    if let Some(one_too_many) = names.get(MAX_VARIANTS) {
        let origin = origin_of(paths[one_too_many][0].path());
        return Err(Diagnostic::error("limit", &origin, format!("more than {MAX_VARIANTS} variants")).into());
    }

    let mut finder = Finder {
        output: store.real_output(reading),
        store,
        findings,
        has_settings: reading.has_settings,
        variant: None,
        seen: BTreeSet::new(),
        places: Vec::new(),
    };
    finder.add_set(shared, Path::new(""))?;
    for (name, folder) in names.iter().zip(file_names(&names)) {
        finder.variant = Some(name.clone());
        finder.add_set(&paths[name], Path::new(&folder))?;
    }
    tell_apart(&mut finder.places);
    Ok(finder.places)
}

/// The names in the order of their first use, and the paths of each.
fn by_variant(variants: &[VariantFiles]) -> (Vec<String>, BTreeMap<&String, Vec<Input>>) {
    let mut names = Vec::new();
    let mut paths: BTreeMap<&String, Vec<Input>> = BTreeMap::new();
    for variant in variants {
        if !paths.contains_key(&variant.name) {
            names.push(variant.name.clone());
        }
        paths
            .entry(&variant.name)
            .or_default()
            .push(Input::Named(variant.path.clone()));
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
    fn add_set(&mut self, inputs: &[Input], folder: &Path) -> Result<(), Stop> {
        self.seen.clear();
        for (index, input) in inputs.iter().enumerate() {
            let before = self.places.len();
            let path = match input {
                Input::Named(path) => path,
                Input::Found(path) => {
                    self.add_entries(std::slice::from_ref(path), folder)?;
                    continue;
                }
            };
            self.add_named(path, folder)?;
            // A later path may add nothing because an earlier one had its files.
            let adds_nothing = self.places.len() == before;
            if adds_nothing && (index == 0 || self.store.entries(path)?.is_some_and(|entries| entries.is_empty())) {
                return Err(no_files(path).into());
            }
        }
        Ok(())
    }

    fn add_named(&mut self, path: &Path, folder: &Path) -> Result<(), Stop> {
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

    fn add_entries(&mut self, entries: &[PathBuf], folder: &Path) -> Result<(), Stop> {
        for path in entries {
            if !self.is_new(path) {
                continue;
            }
            let place = self.place(path, folder);
            if self.store.is_at(path, self.output.as_deref()) {
                self.findings.push(earlier_results(path));
                continue;
            }
            match self.store.entries(path)? {
                Some(inner) => self.add_entries(&inner, &place.relative)?,
                None if formats::has_known_extension(path) => self.add_file(place)?,
                None if path.ends_with(SETTINGS_FILE) && !self.has_settings => {
                    self.findings.push(unused_settings(path))
                }
                None => {}
            }
        }
        Ok(())
    }

    fn add_file(&mut self, place: Place) -> Result<(), Stop> {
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
            .insert(self.store.real_path(path).unwrap_or_else(|| direct(path)))
    }
}

fn no_files(folder: &Path) -> Diagnostic {
    let endings = formats::extensions().join(", .");
    Diagnostic::error(
        "unreadable",
        &origin_of(folder),
        format!("the folder has no file that ends in .{endings}"),
    )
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
