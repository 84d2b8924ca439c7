//! Turns files, folders and glob patterns into a list of files.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use super::table_formats::TableFormat;
use crate::error::{Error, Result};

pub struct Found {
    pub path: PathBuf,
    /// The folders between the place that all the inputs share and the file.
    pub folders: Vec<String>,
}

/// The files of `inputs` in the order given, and within a folder or a pattern in order of name.
/// Also returns the folder that each input names or lies in.
pub fn discover(inputs: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    if inputs.is_empty() {
        return Err(Error::Option("there is no input; name at least one file".into()));
    }
    let (mut files, mut roots) = (Vec::new(), Vec::new());
    for input in inputs {
        let before = files.len();
        roots.push(expand(input, &mut files)?);
        if files.len() == before {
            refuse_tables(&[input.join("_")])?;
            return Err(Error::file(input, "holds no data files; check the path"));
        }
        if !input.is_file() {
            refuse_tables(&files[before..])?;
        }
    }
    Ok((files, roots))
}

pub fn with_folders(files: Vec<PathBuf>, roots: &[PathBuf]) -> Vec<Found> {
    let names = |path: &Path| -> Vec<String> {
        let path = std::path::absolute(path.join(".")).unwrap_or_else(|_| path.to_owned());
        path.components().map(|part| part.as_os_str().to_string_lossy().into_owned()).collect()
    };
    let first = roots.first().map(|root| names(root)).unwrap_or_default();
    let shared = roots.iter().map(|root| names(root).iter().zip(&first).take_while(|(a, b)| a == b).count());
    let shared = shared.min().unwrap_or(0);
    let found = files
        .into_iter()
        .map(|path| Found { folders: names(path.parent().unwrap_or(&path)).into_iter().skip(shared).collect(), path });
    found.collect()
}

fn refuse_tables(files: &[PathBuf]) -> Result<()> {
    let files: Vec<_> = files.iter().filter_map(|file| std::path::absolute(file).ok()).collect();
    let folders: BTreeSet<_> = files.iter().flat_map(|file| file.ancestors().skip(1)).collect();
    let table = folders.into_iter().find_map(|folder| Some(Error::file(folder, TableFormat::of(folder)?.problem)));
    table.map_or(Ok(()), Err)
}

/// Appends the files of `input`, and returns the folder that it names or lies in.
fn expand(input: &Path, files: &mut Vec<PathBuf>) -> Result<PathBuf> {
    let is_pattern = |text: &str| text.contains(['*', '?', '[']);
    // A name that exists is never a pattern.
    let pattern = match fs::metadata(input) {
        Ok(found) => {
            walk(input, files)?;
            return Ok(if found.is_dir() { input } else { input.parent().unwrap_or(input) }.to_owned());
        }
        Err(error) => match input.to_str() {
            Some(pattern) if is_pattern(pattern) => pattern,
            _ => return Err(Error::file(input, format!("cannot be opened: {error}; check the path"))),
        },
    };
    let root = root_of(input);
    let matches = glob::glob(&escaped(pattern, root)).map_err(|error| {
        Error::file(input, format!("is neither a file nor a glob pattern ({error}); check the path"))
    })?;
    for path in matches {
        let path = path.map_err(|error| Error::file(error.path(), error.error()))?;
        // `**` matches a folder and then the files in it, which must not count twice.
        if is_visible(path.strip_prefix(root).unwrap_or(&path)) && (path.is_file() || !pattern.contains("**")) {
            walk(&path, files)?;
        }
    }
    Ok(root.to_owned())
}

/// The deepest folder of `input` that exists. Its name is never a pattern either.
fn root_of(input: &Path) -> &Path {
    input.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""))
}

fn escaped(pattern: &str, root: &Path) -> String {
    let (folder, rest) = pattern.split_at(root.as_os_str().len());
    glob::Pattern::escape(folder) + rest
}

/// Whether a new file at `path` would be among the files of `input`.
pub fn would_find(input: &Path, path: &Path) -> bool {
    let real = |folder: &Path| fs::canonicalize(Path::new(".").join(folder)).ok();
    let root = root_of(input);
    let below = || Some(real(path.parent()?)?.strip_prefix(real(root)?).ok()?.join(path.file_name()?));
    let Some(below) = below().filter(|below| !input.is_file() && is_visible(below)) else { return false };
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let pattern = input.strip_prefix(root).ok().and_then(|rest| glob::Pattern::new(rest.to_str()?).ok());
    // A folder that matches is read whole.
    input.is_dir()
        || pattern.is_some_and(|pattern| {
            below.ancestors().any(|part| part.file_name().is_some() && pattern.matches_path_with(part, options))
        })
}

pub fn is_visible(below_root: &Path) -> bool {
    !below_root.components().any(|part| matches!(part, Component::Normal(name) if is_hidden(&name.to_string_lossy())))
}

/// Markers such as `_SUCCESS`, checksums, and unfinished work. A Hive key may start with `_`.
fn is_hidden(name: &str) -> bool {
    name.starts_with('.') || (name.starts_with('_') && !name.contains('='))
}

fn walk(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let names = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let mut names: Vec<_> = names.map_err(|error| Error::file(path, format!("cannot be listed: {error}")))?;
    names.retain(|name| !is_hidden(&name.to_string_lossy()));
    names.sort();
    names.iter().try_for_each(|name| walk(&path.join(name), files))
}
