//! The job as Rust programs see it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::input::discover::{discover, with_folders, would_find};
use super::input::files::Files;
use super::input::table_formats::{self, Disk};
use super::output::file::Destination;
use super::report::Report;
use super::setup::{Monitor, Setup};
use super::steps::find_backbone;
use crate::error::{Error, Result};
use crate::options::{Merge, Options};
use crate::plan::{Columns, Format, Plan, Weighting};

/// Finds the backbone of the edges in some files. Make one with [`Job::new`], and set its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// Parquet or Arrow IPC files, folders of them, or glob patterns.
    pub inputs: Vec<PathBuf>,
    /// The column of source ids.
    pub source: String,
    /// The column of target ids.
    pub target: String,
    /// The column of weights.
    pub weight: String,
    /// Columns that split the table into separate networks.
    pub by: Vec<String>,
    /// If set, every row is written, with a Boolean column of this name that marks the backbone.
    pub flag: Option<String>,
    /// If set, the rows of each pair become one edge first, and other columns are dropped.
    pub merge: Option<Merge>,
    /// How to choose the backbone.
    pub options: Options,
    /// In bytes. The default is half of the memory available, within any container's limit.
    pub memory_limit: Option<u64>,
    /// Where to spill. The default is the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// Lets another thread follow the job, or stop it.
    pub monitor: Arc<Monitor>,
}

impl Job {
    /// The default options, on columns named `source`, `target` and `weight`.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            source: "source".into(),
            target: "target".into(),
            weight: "weight".into(),
            by: Vec::new(),
            flag: None,
            merge: None,
            options: Options::default(),
            memory_limit: None,
            temp_dir: None,
            monitor: Arc::default(),
        }
    }

    /// Writes the backbone's rows to `output`, in input order and with all their columns.
    ///
    /// The output is Arrow IPC if its name ends in `.arrow`, `.ipc` or `.feather`, else Parquet. If it lies in
    /// an input folder, or matches an input pattern, it is not read as an input. A file of that name
    /// which this crate did not write is then kept beside it, as `_NAME.kept`.
    ///
    /// # Errors
    ///
    /// On a bad option, bad data, a failed read or write, or [`Monitor::cancel`](crate::Monitor::cancel).
    /// Whatever stood at `output` is then untouched.
    pub fn extract(&self, output: impl AsRef<Path>) -> Result<Report> {
        self.extract_to(output.as_ref()).map_err(Error::public)
    }

    fn extract_to(&self, output: &Path) -> Result<Report> {
        let plan = self.plan(Format::of(output));
        let setup = Setup::new(plan, self.memory_limit, self.temp_dir.clone(), self.monitor.clone())?;
        if self.inputs.is_empty() {
            return Err(Error::Option("there is no input; name at least one file".into()));
        }
        let found = self.inputs.iter().map(|input| discover(input, &[output.to_owned()]));
        let (paths, roots): (Vec<_>, Vec<_>) = found.collect::<Result<_>>()?;
        let is_within_input = self.inputs.iter().any(|input| would_find(input, output));
        let destination = Destination::check(output, &paths.concat(), is_within_input)?;
        let (paths, _) = table_formats::check(paths.concat(), &self.inputs, &Disk)?;
        let files = Files::open(&with_folders(paths, &roots))?;
        let backbone = find_backbone(&setup, &files.into())?;
        backbone.write(&destination)?;
        Ok(backbone.report)
    }

    fn plan(&self, format: Format) -> Plan {
        let Self { source, target, weight, by, flag, merge, options, .. } = self.clone();
        Plan {
            columns: Columns { source, target, weight, by },
            weighting: Weighting { merge, ..Weighting::default() },
            options,
            flag,
            format: Some(format),
            ..Plan::default()
        }
    }
}
