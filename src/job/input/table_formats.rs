//! Folders that a log or a catalogue governs. Not every file in one is part of its table.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::error::{Error, Result};

/// Where the files are: on a disk, unless the methods are overridden.
pub trait Storage {
    /// Those in a folder, if it is one.
    fn names(&self, folder: &Path) -> Result<Vec<String>> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        Ok(entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect())
    }

    fn read(&self, file: &Path) -> Result<Vec<u8>> {
        fs::read(file).map_err(|error| Error::file(file, format!("cannot be read: {error}")))
    }

    /// The whole paths of a file: as it was named and, since a link can lead into a table, as it is.
    fn paths(&self, file: &Path) -> Vec<PathBuf> {
        [std::path::absolute(file), fs::canonicalize(file)].into_iter().flatten().collect()
    }
}

pub struct Disk;

impl Storage for Disk {}

/// For each: a folder within the table's own, how the name of some file in that ends, what it is, and the remedy.
const FORMATS: [[&str; 4]; 3] = [
    ["_delta_log", "", "a Delta table", "give its folder, as the only input, to the Python package or the command"],
    ["metadata", ".metadata.json", "an Iceberg table", "in Python, pass polars.scan_iceberg(...) to backbone_parquet"],
    [".hoodie", "", "a Hudi table", "read it with Hudi, and save it as Parquet or pass it to backbone_parquet"],
];

/// Spark's streaming sink lists the files that it has committed here.
const SINK_LOG: &str = "_spark_metadata";

/// `files`, less those that a streaming sink never committed, and any warnings. `named` are the inputs as given.
///
/// The files of a table with deleted rows are refused. One file that is named by itself is always read.
pub fn check(files: Vec<PathBuf>, named: &[PathBuf], storage: &impl Storage) -> Result<(Vec<PathBuf>, Vec<String>)> {
    let paths: Vec<_> = files.iter().map(|file| storage.paths(file)).collect();
    let mut folders = BTreeMap::<&Path, BTreeSet<usize>>::new();
    for (place, paths) in paths.iter().enumerate() {
        let above = paths.iter().flat_map(|path| path.ancestors().skip(1));
        above.for_each(|folder| _ = folders.entry(folder).or_default().insert(place));
    }
    let (mut warnings, mut left_out) = (BTreeMap::new(), BTreeSet::new());
    for (folder, within) in folders {
        let Some(&first) = within.first() else { continue };
        let (file, is_alone) = (files[first].display(), within.len() == 1 && named.contains(&files[first]));
        for [inner, ending, what, remedy] in FORMATS {
            if storage.names(&folder.join(inner))?.iter().any(|name| name.ends_with(ending)) {
                if !is_alone {
                    return Err(Error::file(
                        folder,
                        format!("is {what}, whose files also hold deleted rows; {remedy}"),
                    ));
                }
                let warning =
                    format!("{file} is one file of {what}, and may hold deleted rows. For the table, {remedy}.");
                warnings.insert(first, warning);
            }
        }
        let Some(committed) = committed_names(&folder.join(SINK_LOG), storage)? else { continue };
        let is_committed =
            |path: &PathBuf| path.file_name().is_some_and(|name| committed.contains(&*name.to_string_lossy()));
        let strays: Vec<_> = within.iter().copied().filter(|&place| !paths[place].iter().any(is_committed)).collect();
        let Some(&stray) = strays.first() else { continue };
        let problem = format!("Spark never committed {}: it is not in {SINK_LOG}", files[stray].display());
        if is_alone {
            warnings.insert(stray, format!("{problem}. It was read since you named it."));
        } else if strays.len() == within.len() {
            return Err(Error::file(
                folder,
                format!("has no file that its {SINK_LOG} lists; check that the stream has run"),
            ));
        } else {
            warnings.insert(stray, format!("{problem}. Such files were left out, {} in all.", strays.len()));
            left_out.extend(strays);
        }
    }
    let kept = files.into_iter().enumerate().filter(|(place, _)| !left_out.contains(place));
    Ok((kept.map(|(_, file)| file).collect(), warnings.into_values().collect()))
}

/// `None` if there is no such log. Spark makes each name unique, and the folder may have moved since.
///
/// The log has a file for each batch, named by its number. One that ends in `.compact` sums up those before it.
fn committed_names(log: &Path, storage: &impl Storage) -> Result<Option<BTreeSet<String>>> {
    let numbered = |name: String| Some((name.trim_end_matches(".compact").parse::<u64>().ok()?, name));
    let names = storage.names(log)?;
    if names.is_empty() {
        return Ok(None);
    }
    let batches: BTreeMap<_, _> = names.into_iter().filter_map(numbered).collect();
    let first = batches.iter().rfind(|(_, name)| name.ends_with(".compact")).map_or(0, |(&number, _)| number);
    let mut committed = BTreeSet::new();
    for file in batches.range(first..).map(|(_, name)| log.join(name)) {
        // The first line gives the version.
        for line in String::from_utf8_lossy(&storage.read(&file)?).lines().skip(1).filter(|line| !line.is_empty()) {
            let entry: Value = serde_json::from_str(line).unwrap_or_default();
            let damaged = || Error::file(&file, "is damaged, so the committed files are not known; copy it again");
            let name = entry["path"].as_str().and_then(|path| path.rsplit('/').next()).ok_or_else(damaged)?;
            let name = percent_decode_str(name).decode_utf8_lossy().into_owned();
            _ = if entry["action"] == "delete" { committed.remove(&name) } else { committed.insert(name) };
        }
    }
    Ok(Some(committed))
}
