//! Every temporary file and folder that has a name. Each goes when it is dropped, or before the process ends.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::Builder;

use crate::parallel::lock;

const PREFIX: &str = "polars-backbone-";

/// Each with the process that made it, since a forked child must leave its parent's. `None` once the process is ending.
static LISTED: Mutex<Option<Vec<(u32, PathBuf)>>> = Mutex::new(Some(Vec::new()));

pub struct Temporary(PathBuf);

impl Temporary {
    pub fn folder(parent: &Path) -> io::Result<Self> {
        Self::new(|| Ok(((), Builder::new().prefix(PREFIX).tempdir_in(parent)?.keep()))).map(|((), folder)| folder)
    }

    pub fn file(folder: &Path) -> io::Result<(File, Self)> {
        Self::new(|| Ok(Builder::new().prefix(PREFIX).tempfile_in(folder)?.keep()?))
    }

    /// A hidden file that is to be renamed, and so has the permissions of any new file.
    pub fn partial_file(folder: &Path) -> io::Result<(File, Self)> {
        let open = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        Self::new(|| {
            Ok(Builder::new().prefix(&format!(".{PREFIX}")).suffix(".partial").make_in(folder, open)?.keep()?)
        })
    }

    fn new<T>(create: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut listed = lock(&LISTED);
        let listed = listed.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        let (made, path) = create()?;
        listed.push((std::process::id(), path.clone()));
        Ok((made, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        if let Some(listed) = &mut *lock(&LISTED) {
            listed.extract_if(.., |(_, path)| *path == self.0).for_each(remove);
        }
    }
}

/// For a process that is about to end. No more can be made.
pub extern "C" fn remove_all() {
    let mut listed = lock(&LISTED);
    listed.take().into_iter().flatten().for_each(remove);
}

fn remove((owner, path): (u32, PathBuf)) {
    if owner == std::process::id() && fs::remove_file(&path).is_err() {
        // Another thread may still be adding files. Nobody is left to hear of any other failure.
        let has_grown = |error: io::Error| error.kind() == io::ErrorKind::DirectoryNotEmpty;
        (0..100).find(|_| !fs::remove_dir_all(&path).is_err_and(has_grown));
    }
}
