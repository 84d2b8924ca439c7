//! What every step of a job is given: the plan, and the means to carry it out.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Result;
use crate::options::Merge;
use crate::parallel::{Progress, Workers};
use crate::plan::Plan;

#[derive(Clone)]
pub struct Setup {
    pub plan: Arc<Plan>,
    /// In bytes.
    pub memory_limit: Option<u64>,
    pub temp_dir: PathBuf,
    pub monitor: Arc<Monitor>,
}

impl Setup {
    pub fn new(
        plan: Plan,
        memory_limit: Option<u64>,
        temp_dir: Option<PathBuf>,
        monitor: Arc<Monitor>,
    ) -> Result<Self> {
        if plan.weighting.merge.is_some() {
            plan.columns.check_mergeable()?;
        }
        plan.check()?;
        Ok(Self { plan: plan.into(), memory_limit, temp_dir: temp_dir.unwrap_or_else(std::env::temp_dir), monitor })
    }
}

/// What the edges are read for. A job goes through these in order, and skips those that its plan does not need.
/// Each before `Judge` writes a temporary file for the next.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// To weigh them by overlap. Their own weights only tell which rows are edges.
    Overlap,
    /// To make one edge of each pair's rows, whose weights may be negative if it `has_signs`.
    Merge { how: Merge, has_signs: bool },
    /// To choose or summarise backbones.
    Judge,
    /// To add the pairs at a distance of zero to a backbone that was chosen without them, and to report on the whole.
    AddZeroDistances,
}

/// Follows a [`Job`](crate::Job) from another thread, or stops it.
#[derive(Debug, Default)]
pub struct Monitor {
    progress: Arc<Progress>,
}

impl Monitor {
    /// Makes the job tidy up and return [`Error::Interrupted`](crate::Error::Interrupted).
    pub fn cancel(&self) {
        self.progress.stop();
    }

    /// The current phase in words, the rows done in it, and the rows it has in all (0 if unknown).
    pub fn progress(&self) -> (&'static str, u64, u64) {
        self.progress.phase()
    }

    pub(crate) fn workers(&self) -> Workers {
        Workers::ALL.followed_by(self.progress.clone())
    }
}
