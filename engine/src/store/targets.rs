//! Finds the real file that each output goes to, and makes its folder.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use varislot_core::Diagnostic;

use super::fingerprint::Fingerprint;
use super::output::{Output, cannot_write};
use super::{hidden, paths};
use crate::file_names::fault_on_windows;

/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;

pub struct Target<'o> {
    pub output: &'o Output,
    /// The file behind the output's path, so that a symbolic link stays one.
    pub path: PathBuf,
    /// Of the output's bytes.
    pub content: Fingerprint,
}

impl Target<'_> {
    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }
}

/// The folders that were made for a save, each after its parent.
#[derive(Default)]
pub struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn make(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
        for folder in missing.into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => self.0.push(folder.to_owned()),
                Err(_) if folder.is_dir() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// One that is no longer empty stays.
    pub fn remove(self) {
        for folder in self.0.iter().rev() {
            _ = fs::remove_dir(folder);
        }
    }
}

pub fn resolve<'o>(outputs: &'o [Output], new_folders: &mut NewFolders) -> Result<Vec<Target<'o>>, Diagnostic> {
    let mut targets = Vec::new();
    for output in outputs {
        let path = refuse_bad_names(&output.path).and_then(|()| real_file(&output.path, new_folders));
        targets.push(Target {
            output,
            path: path.map_err(|error| cannot_write(&output.path, error))?,
            content: Fingerprint::of(&output.bytes),
        });
    }
    Ok(targets)
}

fn refuse_bad_names(path: &Path) -> io::Result<()> {
    if path.file_name().is_some_and(hidden::is_own) {
        return Err(io::Error::other("varislot needs this name for saving"));
    }
    for part in path.components() {
        if let Component::Normal(name) = part
            && cfg!(windows)
            && let Some(fault) = fault_on_windows(&name.to_string_lossy())
        {
            return Err(io::Error::other(fault));
        }
    }
    Ok(())
}

/// Where a path such as `new/../a.arxml` leads shows only once its folders exist.
fn real_file(path: &Path, new_folders: &mut NewFolders) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
            return Err(io::Error::other("it is not a file name"));
        };
        new_folders.make(folder)?;
        let file = paths::real(folder)?.join(name);
        match fs::read_link(&file) {
            Ok(next) => path = file.with_file_name(next),
            // On Windows an existing file may be spelt in another case, or have a short name.
            Err(_) => return Ok(paths::real(&file).unwrap_or(file)),
        }
    }
    Err(io::Error::other("its symbolic links lead in a circle"))
}
