//! Turns files, folders and glob patterns into a list of files.

use std::fs;
use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result};

pub struct Found {
    pub path: PathBuf,
    /// The folders between the place that all the inputs share and the file.
    pub folders: Vec<String>,
}

/// The files of `input` in order of name, and the folder that it names or lies in.
///
/// `outputs` are left out of a folder or a pattern, so that a job can be run again.
pub fn discover(input: &Path, outputs: &[PathBuf]) -> Result<(Vec<PathBuf>, PathBuf)> {
    let mut files = Vec::new();
    let root = expand(input, &mut files)?;
    if input.is_file() {
        return Ok((files, root));
    }
    if files.is_empty() {
        return Err(Error::file(input, "holds no data files; check the path"));
    }
    let is_output = |file: &PathBuf| {
        outputs.iter().any(|output| file.file_name() == output.file_name() && real_name(file) == real_name(output))
    };
    // If nothing else is there, the output is what the user named.
    if !files.iter().all(is_output) {
        files.retain(|file| !is_output(file));
    }
    Ok((files, root))
}

fn real_folder(folder: &Path) -> Option<PathBuf> {
    fs::canonicalize(Path::new(".").join(folder)).ok()
}

/// With the links among its folders followed. The file itself need not exist.
fn real_name(file: &Path) -> Option<PathBuf> {
    Some(real_folder(file.parent()?)?.join(file.file_name()?))
}

pub fn with_folders(files: Vec<PathBuf>, roots: &[PathBuf]) -> Vec<Found> {
    let names = |path: &Path| -> Vec<String> {
        let path = std::path::absolute(path.join(".")).unwrap_or_else(|_| path.to_owned());
        path.components().map(|part| part.as_os_str().to_string_lossy().into_owned()).collect()
    };
    let first = roots.first().map(|root| names(root)).unwrap_or_default();
    let shared = roots.iter().map(|root| names(root).iter().zip(&first).take_while(|(a, b)| a == b).count());
    let shared = shared.min().unwrap_or(usize::MAX);
    let found = files
        .into_iter()
        .map(|path| Found { folders: names(path.parent().unwrap_or(&path)).into_iter().skip(shared).collect(), path });
    found.collect()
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
    for pattern in readings(&escaped(pattern, root)) {
        for path in glob::glob(&pattern).map_err(|error| not_a_pattern(input, error))? {
            let path = path.map_err(|error| Error::file(error.path(), error.error()))?;
            if is_visible(path.strip_prefix(root).unwrap_or(&path)) && (path.is_file() || takes_folders(&pattern)) {
                walk(&path, files)?;
            }
        }
        if !files.is_empty() {
            break;
        }
    }
    Ok(root.to_owned())
}

/// A pattern, and what it means if it matches no file.
fn readings(pattern: &str) -> [String; 2] {
    [pattern.to_owned(), format!("{}/**/*", pattern.trim_end_matches('/'))]
}

/// A folder that matches is read whole. But `**` matches a folder and then the files in it, which must not count twice.
fn takes_folders(pattern: &str) -> bool {
    !pattern.contains("**")
}

fn not_a_pattern(input: &Path, error: glob::PatternError) -> Error {
    Error::file(input, format!("is neither a file nor a glob pattern ({error}); check the path"))
}

/// Those of the files in a folder that a `pattern` within it stands for. An empty one stands for the folder.
pub fn matching(pattern: &str, files: &[String]) -> Result<Vec<String>> {
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let mut found = Vec::new();
    for reading in readings(if pattern.is_empty() { "*" } else { pattern }) {
        let glob = glob::Pattern::new(&reading).map_err(|error| not_a_pattern(pattern.as_ref(), error))?;
        let is_match = |file: &Path| {
            let names = file.ancestors().take(if takes_folders(&reading) { usize::MAX } else { 1 });
            names.filter(|name| name.file_name().is_some()).any(|name| glob.matches_path_with(name, options))
        };
        if found.is_empty() {
            found.extend(files.iter().filter(|file| is_visible(file.as_ref()) && is_match(file.as_ref())).cloned());
        }
    }
    found.sort_by(|a, b| Path::new(a).cmp(Path::new(b)));
    Ok(found)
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
    let root = root_of(input);
    let is_match = || {
        let below = real_name(path)?.strip_prefix(real_folder(root)?).ok()?.to_str()?.to_owned();
        matching(input.strip_prefix(root).ok()?.to_str()?, &[below]).ok()?.pop()
    };
    !input.is_file() && is_match().is_some()
}

fn is_visible(below_root: &Path) -> bool {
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
