//! Loads the input and earlier releases from the store.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use varislot_adapter::{Layout, ReadOptions};
use varislot_core::wire::join_parts;
use varislot_core::{Control, Diagnostic, Network, list};

use super::baselines::Baseline;
use super::content::{Parsed, Unusable, parse};
use super::files::{File, Files};
use crate::ending::{Stop, origin_of};
use crate::file_names::file_names;
use crate::options::{ProjectOptions, Reading, VariantFiles};
use crate::store::{self, Division, Input, Place, Store};

/// All that a command gets from files.
pub struct Project {
    pub files: Files,
    pub baselines: Vec<Baseline>,
}

impl Project {
    /// The networks of each baseline, as its files stand.
    pub fn releases(&self) -> impl Iterator<Item = &[Network]> {
        self.baselines.iter().map(|baseline| &baseline.networks[..])
    }
}

pub struct Loader<'l, 'm> {
    pub store: &'l mut Store<'m>,
    pub reading: &'l Reading,
    pub control: &'l Control,
}

impl Loader<'_, '_> {
    pub fn inputs(&mut self, options: &ProjectOptions, findings: &mut Vec<Diagnostic>) -> Result<Files, Stop> {
        self.with_variant_folders(&options.inputs, &options.variants, findings)
    }

    /// Files that only make sense together are one baseline. `layout` is the one that this run gives the input.
    pub fn baselines(
        &mut self,
        paths: &[PathBuf],
        input: &Files,
        layout: Option<Layout>,
    ) -> Result<Vec<Baseline>, Stop> {
        let apart = paths.chunks(1).map(|path| self.baseline(path, input, layout)).collect();
        match apart {
            Err(alone) if paths.len() > 1 => match self.baseline(paths, input, layout) {
                Ok(together) => Ok(vec![together]),
                Err(_) => Err(alone),
            },
            other => other,
        }
    }

    /// A file or folder that is compared with. A folder of files that describe the same cluster each time, as an
    /// export makes, has a variant in each.
    pub fn release(&mut self, path: &Path, findings: &mut Vec<Diagnostic>) -> Result<Files, Stop> {
        let mut files = self.with_variant_folders(&[path.to_owned()], &[], findings)?;
        let is_undivided = files.all.len() > 1 && files.places().all(|place| place.variant.is_none());
        if files.format().has_one_variant && is_undivided && files.open(ReadOptions::default()).is_err() {
            for File { place, .. } in &mut files.all {
                place.variant = place.path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
            }
        }
        Ok(files)
    }

    fn baseline(&mut self, paths: &[PathBuf], input: &Files, layout: Option<Layout>) -> Result<Baseline, Stop> {
        let dropped = &mut Vec::new();
        let files = match paths {
            [path] if !self.reading.variant_folders => self.earlier_result(path, input, dropped)?,
            _ => self.with_variant_folders(paths, &[], dropped)?,
        };
        // Another format has other names for its clusters.
        let cluster = if files.format() == input.format() {
            self.reading.cluster.as_deref()
        } else {
            None
        };
        let mut baseline = Baseline::read(
            &files,
            cluster,
            layout.filter(|_| input.format().no_bit_layout.is_none()),
        )?;
        if files.format() != input.format() {
            baseline.networks.iter_mut().for_each(join_parts);
        }
        if !baseline.has_schedule() {
            return Err(
                Diagnostic::error("baseline", &origin_of(&paths[0]), "the baseline has no schedule in it").into(),
            );
        }
        Ok(baseline)
    }

    /// The result of a run with `--variant` has a folder for each, and is recognised by those.
    fn earlier_result(&mut self, path: &Path, input: &Files, findings: &mut Vec<Diagnostic>) -> Result<Files, Stop> {
        let mut names: Vec<String> = input.places().filter_map(|place| place.variant.clone()).collect();
        names.dedup();
        let folders = file_names(&names);
        let mut variants = store::divide(self.store, path, self.reading, findings)?.variants;
        if !variants.iter().any(|variant| folders.contains(&variant.name)) {
            return self.release(path, findings);
        }
        for variant in &mut variants {
            if let Some(index) = folders.iter().position(|folder| *folder == variant.name) {
                variant.name = names[index].clone();
            }
        }

        let shared = input
            .places()
            .filter(|place| place.variant.is_none())
            .map(|place| path.join(&place.relative));
        let shared: Vec<PathBuf> = shared.filter(|path| self.store.is_file(path)).collect();
        variants.retain(|variant| !shared.iter().any(|file| file.starts_with(&variant.path)));
        let shared: Vec<Input> = shared.into_iter().map(Input::Named).collect();
        self.files(&shared, &variants, findings)
    }

    /// With `variant_folders`, each folder stands for the variants in it and the shared files beside them.
    fn with_variant_folders(
        &mut self,
        paths: &[PathBuf],
        variants: &[VariantFiles],
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Files, Stop> {
        let mut shared = Vec::new();
        let mut variants = self.expanded_variants(variants)?;
        for path in self.expanded(paths)? {
            let division = if self.reading.variant_folders {
                store::divide(self.store, &path, self.reading, findings)?
            } else {
                Division::default()
            };
            if division.variants.is_empty() {
                shared.push(Input::Named(path));
            } else {
                shared.extend(division.files.into_iter().map(beside_variants));
                variants.extend(division.variants);
            }
        }
        self.files(&shared, &variants, findings)
    }

    fn expanded(&mut self, patterns: &[PathBuf]) -> Result<Vec<PathBuf>, Stop> {
        let mut paths = Vec::new();
        for pattern in patterns {
            paths.extend(store::expand(self.store, pattern, self.reading)?);
        }
        Ok(paths)
    }

    fn expanded_variants(&mut self, patterns: &[VariantFiles]) -> Result<Vec<VariantFiles>, Stop> {
        let mut variants = Vec::new();
        for VariantFiles { name, path } in patterns {
            for path in store::expand(self.store, path, self.reading)? {
                let name = name.clone();
                variants.push(VariantFiles { name, path });
            }
        }
        Ok(variants)
    }

    fn files(
        &mut self,
        shared: &[Input],
        variants: &[VariantFiles],
        findings: &mut Vec<Diagnostic>,
    ) -> Result<Files, Stop> {
        let places = store::find(self.store, shared, variants, self.reading, findings)?;
        let paths: Vec<&Path> = places.iter().map(|place| &*place.path).collect();

        let control = self.control;
        control.begin("reading", paths.len());
        let parsed = self.store.read_each(&paths, |path, bytes| {
            control.advance();
            parse(&path.display().to_string(), bytes)
        });
        Stop::if_cancelled(control)?;
        let mut usable = usable(places, parsed, findings)?;
        if self.reading.variant_folders {
            leave_out_other_formats(&mut usable, findings);
        }
        of_one_format(usable)
    }
}

/// An `.arxml` file there is surely meant as input, so it must be usable. Any other may be something else.
fn beside_variants(file: PathBuf) -> Input {
    if file.extension().is_some_and(|end| end.eq_ignore_ascii_case("arxml")) {
        Input::Named(file)
    } else {
        Input::Found(file)
    }
}

/// A file beside the variants' folders that is in another format, such as an export, is no part of them.
fn leave_out_other_formats(parsed: &mut Vec<(Place, Parsed)>, findings: &mut Vec<Diagnostic>) {
    let Some((_, of_a_variant)) = parsed.iter().find(|(place, _)| place.variant.is_some()) else {
        return;
    };
    let expected = of_a_variant.adapter.format().name;
    let is_other = |(place, file): &mut (Place, Parsed)| {
        place.variant.is_none() && !place.is_named && file.adapter.format().name != expected
    };
    for (place, file) in parsed.extract_if(.., is_other) {
        let format = file.adapter.format().name;
        let message = format!("left out: it is {format}, and the variants are {expected}");
        findings.push(Diagnostic::warning("skipped", &origin_of(&place.path), message));
    }
}

/// A file of another format is an error if the user named it, and else is left out.
fn usable(
    places: Vec<Place>,
    parsed: Vec<Result<Parsed, Unusable>>,
    findings: &mut Vec<Diagnostic>,
) -> Result<Vec<(Place, Parsed)>, Vec<Diagnostic>> {
    let mut usable = Vec::new();
    let mut errors = Vec::new();
    for (place, parsed) in places.into_iter().zip(parsed) {
        match parsed {
            Ok(parsed) => usable.push((place, parsed)),
            Err(Unusable::Foreign(why)) if !place.is_named => {
                findings.push(Diagnostic::note(
                    "skipped",
                    &why.origin,
                    format!("left out: {}", why.message),
                ));
            }
            Err(unusable) => errors.push(unusable.into_error()),
        }
    }
    if errors.is_empty() { Ok(usable) } else { Err(errors) }
}

fn of_one_format(parsed: Vec<(Place, Parsed)>) -> Result<Files, Stop> {
    let Some(adapter) = parsed.first().map(|(_, file)| file.adapter) else {
        return Err(Stop::usage(
            "there is no input; name ARXML, FIBEX or JSON files, or folders that have them",
        ));
    };
    let formats: BTreeSet<&str> = parsed.iter().map(|(_, file)| file.adapter.format().name).collect();
    if formats.len() > 1 {
        let message = format!(
            "the inputs mix {}; one project has one format, so name its files",
            list(formats)
        );
        return Err(Stop::usage(message));
    }
    let all = parsed
        .into_iter()
        .map(|(place, file)| File {
            place,
            content: file.content,
        })
        .collect();
    Ok(Files { adapter, all })
}
