//! The table that a job works on: its inputs, or their merged edges.

use super::input::dataset::{Dataset, Purpose};
use super::input::files::Files;
use super::merge;
use super::output::format::Format;
use super::settings::Job;
use crate::error::Result;
use crate::table;

impl Job {
    /// Runs `work` on the inputs, or on their merged edges with the totals of the rows merged.
    /// It will hold `masks` bits for each row, and write the rows in `format`, if it has one.
    pub(super) fn on_edges<T>(
        &self,
        inputs: &Files,
        format: Option<Format>,
        masks: usize,
        work: impl FnOnce(&Self, &Dataset, Option<table::Totals>) -> Result<T>,
    ) -> Result<T> {
        let result = self.dataset(inputs, format).and_then(|dataset| match self.merge {
            None => work(self, &dataset, None),
            Some(_) => {
                let (file, totals) = merge::merge(self, &dataset, masks)?;
                let (job, merged) = (Self { merge: None, ..self.clone() }, Files::open(&[file.path().to_owned()])?);
                work(&job, &job.dataset(&merged, format)?, Some(totals))
            }
        });
        // A changed input can cause any error, so it is the first thing to name.
        inputs.check_unchanged()?;
        result
    }

    /// The table, once it is known that `format` can hold the columns that will be written.
    fn dataset<'a>(&self, files: &'a Files, format: Option<Format>) -> Result<Dataset<'a>> {
        let ends = [&self.source, &self.target].map(String::as_str);
        let decodes_all = self.merge.is_none() && format.is_some_and(|format| format != Format::Parquet);
        let decoded = (!decodes_all).then_some(&self.by[..]);
        let dataset = Dataset::new(files, &Purpose { ends, decoded, keeps_every_row: self.flag.is_some() })?;
        let is_written =
            |name: &String| self.merge.is_none() || self.by.contains(name) || ends.contains(&name.as_str());
        let written = dataset.columns.iter().filter(|column| is_written(column.name()));
        format.map_or(Ok(()), |format| format.check(written))?;
        Ok(dataset)
    }
}
