//! All that a user asks for, as one value. `_plan/plan.py` builds it for Python and the command, and
//! [`Job`](crate::Job) for Rust. Nothing changes it afterwards.

use crate::error::{Error, Result};
use crate::mdl::Model;
use crate::message::{Part, message};
use crate::network::backbones::Rival;
use crate::options::{Merge, Options};
use crate::table::{Ends, Ids, Weights};

#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "python", derive(serde::Deserialize), serde(deny_unknown_fields))]
pub struct Plan {
    pub columns: Columns,
    pub weighting: Weighting,
    /// A rival heeds only `directed`, `direction` and `connected`.
    pub options: Options,
    /// A method that chooses instead of MDL.
    pub rival: Option<Rival>,
    /// Set for a summary: the models to compare, or an empty list for those that suit the weights.
    pub models: Option<Vec<Model>>,
    /// If set, every row is written, with a Boolean column of this name that marks the backbone.
    pub flag: Option<String>,
    /// The name of a column for a rival's scores.
    pub score: Option<String>,
    /// Set for a job that writes rows.
    pub format: Option<Format>,
}

/// The names of the columns that make a table a network, or several.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "python", derive(serde::Deserialize), serde(deny_unknown_fields))]
pub struct Columns {
    pub source: String,
    pub target: String,
    pub weight: String,
    pub by: Vec<String>,
}

/// How a job derives the weights that are judged from the rows that it reads.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "python", derive(serde::Deserialize), serde(deny_unknown_fields))]
pub struct Weighting {
    /// Whether a weight counts by its size. It is written with its sign.
    pub absolute: bool,
    /// Whether a weight counts by its reciprocal. It is written as it is.
    pub distances: bool,
    pub no_self_loops: bool,
    /// Whether the weight is a new column, of overlaps.
    pub overlap: bool,
    /// For overlap: a column in which a zero or a null marks a row that is no edge.
    pub presence: Option<String>,
    pub merge: Option<Merge>,
}

/// What a job writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "python", derive(serde::Deserialize), serde(rename_all = "snake_case"))]
pub enum Format {
    Parquet,
    Ipc,
    /// Arrow IPC in the types that Polars takes, for the command to turn into text.
    ForPolars,
}

impl Plan {
    /// Refuses settings that no table could satisfy.
    pub fn check(&self) -> Result<()> {
        self.options.check()?;
        if self.models.is_some() {
            self.options.check_has_length()?;
        }
        Ok(())
    }

    /// The models to fit, unless the weights are to decide.
    pub fn named_models(&self) -> Option<&[Model]> {
        match self.models.as_deref() {
            Some([]) => None,
            Some(models) => Some(models),
            None => self.options.models(),
        }
    }

    pub fn ends(&self, source: Ids, target: Ids) -> Result<Ends> {
        let ends = Ends::new(source, target, self.options.directed)?;
        Ok(Ends { skips_loops: self.weighting.no_self_loops, ..ends })
    }

    /// The most masks, of a bit for each row, that the work holds at once.
    pub fn masks(&self) -> usize {
        if self.models.is_none() {
            return self.options.masks();
        }
        // A summary has a global and a local backbone under each model.
        2 * self.named_models().map_or(Model::tried().count(), <[_]>::len)
    }
}

impl Columns {
    pub fn ends(&self) -> [&str; 2] {
        [&self.source, &self.target]
    }

    /// The option that names the column `name`.
    pub fn role_of(&self, name: &str) -> &'static str {
        let roles = [("source", &self.source), ("target", &self.target), ("weight", &self.weight)];
        roles.into_iter().find(|(_, column)| *column == name).map_or("by", |(role, _)| role)
    }

    /// Refuses to merge within networks that a part of each edge tells apart.
    pub fn check_mergeable(&self) -> Result<()> {
        let roles = [&self.source, &self.target, &self.weight];
        let Some(name) = self.by.iter().find(|name| roles.contains(name)) else { return Ok(()) };
        let problem = format!(" must not include '{}', which is part of each edge", name.escape_debug());
        Err(Error::bad_option(message!["to merge edges, ", Part::option("by"), problem]))
    }
}

impl Weighting {
    /// The weights that a method judges, given those of the edges after any overlap and merging.
    pub fn judged(&self, weights: Weights) -> Result<Weights> {
        let sizes = if self.absolute { weights.by_size() } else { weights };
        if self.distances { sizes.reciprocals() } else { Ok(sizes) }
    }
}

/// Refuses a `flag` or a `score` that has the name of one of the `columns`, or of each other.
pub fn check_new_columns<'a>(
    columns: impl Iterator<Item = &'a String>,
    flag: Option<&'a String>,
    score: Option<&'a String>,
) -> Result<()> {
    let mut taken: Vec<_> = columns.collect();
    for (option, name) in [("flag", flag), ("score", score)] {
        let Some(name) = name else { continue };
        if taken.contains(&name) {
            let problem = format!(" '{}' is the name of a column already; choose another name", name.escape_debug());
            return Err(Error::bad_option(message![Part::option(option), problem]));
        }
        taken.push(name);
    }
    Ok(())
}
