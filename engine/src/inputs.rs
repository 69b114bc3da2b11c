//! Finds the input files and reads them.

use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use rayon::prelude::*;
use varislot_core::{Diagnostic, list};
use varislot_xml_edit::decode;

use crate::content::{Content, Format};
use crate::file_names::file_names;
use crate::request::VariantFiles;
use crate::run::{Run, Stop, origin_of, usage};
use crate::save::{self, Fingerprint};

pub const MAX_FILE_BYTES: u64 = 1 << 30;
const EXTENSIONS: [&str; 5] = ["arxml", "xml", "fibex", "fbx", "json"];

#[derive(Clone)]
pub struct Place {
    pub path: PathBuf,
    /// Its name below an output folder.
    pub relative: PathBuf,
    pub variant: Option<String>,
    /// Whether the user named it, rather than a folder that it is in.
    named: bool,
}

pub struct Files {
    pub format: Format,
    pub places: Vec<Place>,
    pub contents: Vec<Content>,
}

fn io_error(path: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error("unreadable", &origin_of(path), format!("cannot read: {error}"))
}

fn read_from_disk(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let too_large = || Diagnostic::error("limit", &origin_of(path), "the file is larger than 1 GiB");
    let file = std::fs::File::open(path).map_err(|error| io_error(path, &error))?;
    let size = Some(file.metadata().map_or(0, |metadata| metadata.len()))
        .filter(|size| *size <= MAX_FILE_BYTES)
        .ok_or_else(too_large)?;
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(MAX_FILE_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| io_error(path, &error))?;
    Some(bytes)
        .filter(|bytes| bytes.len() as u64 <= MAX_FILE_BYTES)
        .ok_or_else(too_large)
}

impl Run<'_> {
    fn in_memory(&self, path: &Path) -> Option<&Vec<u8>> {
        self.memory
            .iter()
            .find(|(name, _)| Path::new(name) == path)
            .map(|(_, bytes)| bytes)
    }

    /// A document of that name wins over a file. Only a file has a fingerprint.
    fn bytes_of(&self, path: &Path) -> Result<(Vec<u8>, Option<Fingerprint>), Diagnostic> {
        match self.in_memory(path) {
            Some(bytes) => Ok((bytes.clone(), None)),
            None => read_from_disk(path)
                .map(|bytes| (Fingerprint::of(&bytes), bytes))
                .map(|(fingerprint, bytes)| (bytes, Some(fingerprint))),
        }
    }

    pub fn read_text(&mut self, path: &Path) -> Result<String, Diagnostic> {
        let (bytes, fingerprint) = self.bytes_of(path)?;
        self.read
            .extend(fingerprint.map(|fingerprint| (path.to_owned(), fingerprint)));
        decode(bytes)
            .map(|(text, _)| text)
            .map_err(|message| Diagnostic::error("unreadable", &origin_of(path), message))
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.in_memory(path).is_some() || path.is_file()
    }

    /// The files and folders directly in a folder, sorted, or `None` if the path is no folder.
    pub fn entries(&mut self, folder: &Path) -> Result<Option<Vec<PathBuf>>, Diagnostic> {
        let below = |name: &String| Some(folder.join(Path::new(name).strip_prefix(folder).ok()?.components().next()?));
        let mut entries: BTreeSet<PathBuf> = self.memory.keys().filter_map(below).collect();
        if entries.is_empty() && self.in_memory(folder).is_none() && folder.is_dir() {
            self.diagnostics.extend(save::recover(folder)?);
            self.listed.push(folder.to_owned());
            let listing =
                std::fs::read_dir(folder).and_then(|listing| listing.map(|entry| Ok(entry?.path())).collect());
            entries = listing.map_err(|error| io_error(folder, &error))?;
        } else if entries.is_empty() {
            return Ok(None);
        }
        entries.retain(|path| {
            path.file_name()
                .is_some_and(|name| !name.to_string_lossy().starts_with('.'))
        });
        Ok(Some(entries.into_iter().collect()))
    }

    /// Each folder directly in `folder` as a variant with the folder's name.
    pub fn variant_folders(&mut self, folder: &Path) -> Result<Vec<VariantFiles>, Diagnostic> {
        let mut variants = Vec::new();
        for path in self.entries(folder)?.unwrap_or_default() {
            if self.entries(&path)?.is_some() {
                variants.push(VariantFiles {
                    name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                    path,
                });
            }
        }
        Ok(variants)
    }

    fn find(
        &mut self,
        path: &Path,
        like: &Place,
        seen: &mut BTreeSet<PathBuf>,
        found: &mut Vec<Place>,
    ) -> Result<(), Diagnostic> {
        // Links can lead to a file twice, or in a circle.
        let real = path.canonicalize().ok().filter(|_| self.in_memory(path).is_none());
        if !seen.insert(real.clone().unwrap_or_else(|| path.to_owned())) {
            return Ok(());
        }
        let name = path.file_name().unwrap_or_default();
        let Some(entries) = self.entries(path)? else {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            if like.named || EXTENSIONS.iter().any(|known| extension == **known) {
                self.diagnostics.extend(
                    real.as_deref()
                        .and_then(Path::parent)
                        .map(save::recover)
                        .transpose()?
                        .flatten(),
                );
                found.push(Place {
                    path: path.to_owned(),
                    relative: like.relative.join(name),
                    ..like.clone()
                });
            } else if name == "varislot.toml" && self.request.config.is_none() {
                self.diagnostics.push(Diagnostic::warning(
                    "settings",
                    &origin_of(path),
                    "these settings are not used; name them with --config",
                ));
            }
            return Ok(());
        };
        // Earlier results below an input folder are no part of the input.
        if !like.named
            && real.is_some()
            && real
                == self
                    .request
                    .output
                    .as_ref()
                    .and_then(|output| output.canonicalize().ok())
        {
            return Ok(());
        }
        let inner = Place {
            relative: if like.named {
                like.relative.clone()
            } else {
                like.relative.join(name)
            },
            named: false,
            ..like.clone()
        };
        entries
            .iter()
            .try_for_each(|entry| self.find(entry, &inner, seen, found))
    }

    /// Reads files and folders as one project.
    pub fn load(&mut self, paths: &[PathBuf], variants: &[VariantFiles]) -> Result<Files, Stop> {
        let mut names: Vec<String> = Vec::new();
        variants
            .iter()
            .for_each(|variant| names.extend((!names.contains(&variant.name)).then(|| variant.name.clone())));
        let mut places = Vec::new();
        for (variant, folder) in [(None, String::new())]
            .into_iter()
            .chain(names.iter().map(Some).zip(file_names(&names)))
        {
            let own = variants
                .iter()
                .filter(|files| Some(&files.name) == variant)
                .map(|files| &files.path);
            let (like, mut seen) = (
                Place {
                    path: PathBuf::new(),
                    relative: folder.into(),
                    variant: variant.cloned(),
                    named: true,
                },
                BTreeSet::new(),
            );
            for path in paths.iter().filter(|_| variant.is_none()).chain(own) {
                let (count, is_first) = (places.len(), seen.is_empty());
                self.find(path, &like, &mut seen, &mut places)?;
                if places.len() == count && (is_first || self.entries(path)?.is_some_and(|entries| entries.is_empty()))
                {
                    return Err(Diagnostic::error(
                        "unreadable",
                        &origin_of(path),
                        format!("the folder has no file that ends in .{}", EXTENSIONS.join(", .")),
                    )
                    .into());
                }
            }
        }
        tell_apart(&mut places);
        self.control.begin("reading", places.len());
        let parse = |place: &Place| {
            let (bytes, fingerprint) = self.bytes_of(&place.path).map_err(|error| (error, false))?;
            self.control.advance();
            Content::parse(&place.path.display().to_string(), bytes)
                .map(|(format, content)| (format, content, fingerprint))
        };
        let parsed: Vec<_> = places.par_iter().map(parse).collect();
        let (mut files, mut formats, mut errors) = (
            Files {
                format: Format::Arxml,
                places: Vec::new(),
                contents: Vec::new(),
            },
            BTreeSet::new(),
            Vec::new(),
        );
        for (place, parsed) in places.into_iter().zip(parsed) {
            match parsed {
                Ok((format, content, fingerprint)) => {
                    self.read
                        .extend(fingerprint.map(|fingerprint| (place.path.clone(), fingerprint)));
                    formats.insert(format);
                    files.places.push(place);
                    files.contents.push(content);
                }
                Err((error, true)) if !place.named => self.diagnostics.push(Diagnostic::note(
                    "skipped",
                    &error.origin,
                    format!("left out: {}", error.message),
                )),
                Err((error, _)) => errors.push(error),
            }
        }
        self.stop_if_cancelled()?;
        match (formats.first(), formats.len()) {
            _ if !errors.is_empty() => Err(errors.into()),
            (None, _) => Err(usage(
                "there is no input; name ARXML, FIBEX or JSON files, or folders that have them",
            )),
            (Some(&format), 1) => Ok(Files { format, ..files }),
            _ => Err(usage(format!(
                "the inputs mix {}; one project has one format, so name its files",
                list(formats.iter().map(|format| format.name()))
            ))),
        }
    }
}

/// Files that would get the same name under `-o` keep as many of their folders as it takes to differ.
fn tell_apart(places: &mut [Place]) {
    let key = |place: &Place| place.relative.to_string_lossy().to_lowercase();
    for depth in 1.. {
        let mut keys: Vec<String> = places.iter().map(key).collect();
        keys.sort_unstable();
        let clashing: BTreeSet<&String> = keys
            .windows(2)
            .filter(|pair| pair[0] == pair[1])
            .map(|pair| &pair[0])
            .collect();
        let mut changed = false;
        for place in places.iter_mut().filter(|place| clashing.contains(&key(place))) {
            let full = std::path::absolute(&place.path).unwrap_or_else(|_| place.path.clone());
            let parts: Vec<_> = full
                .components()
                .filter(|part| matches!(part, Component::Normal(_)))
                .collect();
            let folder: PathBuf = place
                .relative
                .components()
                .take(usize::from(place.variant.is_some()))
                .collect();
            let own = place.relative.components().count() - folder.components().count();
            if let Some(first) = parts.len().checked_sub(own + 1).filter(|_| depth < 64) {
                (place.relative, changed) = (folder.join(parts[first..].iter().collect::<PathBuf>()), true);
            }
        }
        if !changed {
            return;
        }
    }
}
