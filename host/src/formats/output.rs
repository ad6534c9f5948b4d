//! Writing files so that a failure leaves nothing behind and loses nothing.

use std::collections::HashSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

/// Writes a file whole or not at all. An existing file is replaced only by a complete one.
pub fn write_file(path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
    let mut batch = Batch::default();
    batch.add(path, content)?;
    batch.commit()
}

/// Makes a folder, and any above it that are missing.
pub fn create_folder(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    if path.is_file() {
        return Err(Error::file(
            path,
            "this is a file, where a folder is needed",
        ));
    }
    fs::create_dir_all(path).map_err(|cause| Error::io(path, &cause))
}

/// Refuses, before any work is done, outputs that have no folder to go in, or that would replace
/// an input or each other, under whatever name.
pub fn check_outputs(
    outputs: impl IntoIterator<Item = impl AsRef<Path>>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let inputs: HashSet<PathBuf> = inputs
        .into_iter()
        .filter_map(|input| fs::canonicalize(input).ok())
        .collect();
    let mut taken = HashSet::new();
    for output in outputs {
        let Some(target) = destination(output.as_ref())? else {
            continue;
        };
        if inputs.contains(&target) {
            let cause = "this is also an input; choose another name for the output";
            return Err(Error::file(output, cause));
        }
        if !taken.insert(target) {
            let cause = "two outputs have this name; give each its own";
            return Err(Error::file(output, cause));
        }
    }
    Ok(())
}

/// Files that belong together: none appears until all have been written in full.
///
/// Dropping a batch without [`commit`](Self::commit) leaves every file as it was.
#[derive(Debug, Default)]
pub struct Batch {
    files: Vec<(TempPath, PathBuf)>,
    streams: Vec<(Vec<u8>, PathBuf)>,
}

impl Batch {
    /// Writes `content` to a temporary file beside `path`.
    pub fn add(&mut self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Result<()> {
        let (path, content) = (path.as_ref(), content.as_ref());
        match destination(path)? {
            Some(target) => {
                let staged = stage(&target, content).map_err(|cause| Error::io(path, &cause))?;
                self.files.push((staged, target));
            }
            None => self.streams.push((content.to_vec(), path.to_owned())),
        }
        Ok(())
    }

    /// Moves every file into place.
    pub fn commit(self) -> Result<()> {
        for (content, path) in self.streams {
            fs::write(&path, content).map_err(|cause| Error::io(path, &cause))?;
        }
        for (staged, path) in self.files {
            let moved = staged.persist(&path);
            moved.map_err(|failure| Error::io(path, &failure.error))?;
        }
        Ok(())
    }
}

/// The regular file that `path` names once links are followed; `None` for a pipe or a device,
/// which must be written into and not replaced.
fn destination(path: &Path) -> Result<Option<PathBuf>> {
    let refuse = |cause| Err(Error::file(path, cause));
    let failed = |cause| Error::io(path, &cause);
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return refuse("this is a folder; name a file to write");
    }
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => Ok(None),
        Ok(found) if found.permissions().readonly() => refuse("the file is read-only"),
        Ok(_) => fs::canonicalize(path).map(Some).map_err(failed),
        Err(_) => {
            let absolute = std::path::absolute(path).map_err(failed)?;
            match (absolute.parent(), absolute.file_name()) {
                (Some(folder), Some(name)) if folder.is_dir() => {
                    Ok(Some(fs::canonicalize(folder).map_err(failed)?.join(name)))
                }
                _ => refuse("the folder to write it in does not exist"),
            }
        }
    }
}

fn stage(target: &Path, content: &[u8]) -> std::io::Result<TempPath> {
    let folder = target.parent().unwrap_or(target);
    // Created like any other file, since a temporary one would be readable by its owner alone.
    let mut file = tempfile::Builder::new()
        .prefix(".horopter-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file_mut().write_all(content)?;
    file.as_file().sync_data()?;
    Ok(file.into_temp_path())
}
