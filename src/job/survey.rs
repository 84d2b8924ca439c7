//! What the command needs to know to choose a model, and to explain a result.

use std::sync::Arc;

use serde::Serialize;

use super::edges::store::Store;
use super::input::files::Files;
use super::settings::Job;
use super::steps::Backbone;
use crate::error::Result;
use crate::table::{Needs, Reading, Rows, Side, Table, nodes_reached};

/// The weights of the edges, by their size.
#[derive(Clone, Copy, Serialize)]
pub struct Survey {
    least: f64,
    greatest: f64,
    has_fractions: bool,
    has_negatives: bool,
}

impl Survey {
    const NONE: Self = Self { least: f64::MAX, greatest: 0.0, has_fractions: false, has_negatives: false };

    fn merge(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            has_fractions: self.has_fractions || other.has_fractions,
            has_negatives: self.has_negatives || other.has_negatives,
        }
    }
}

impl Job {
    pub(crate) fn survey(&self, files: &Arc<Files>) -> Result<Survey> {
        self.on_edges(files, None, 1, |store| {
            let partials = store.fold(
                Needs::Weights,
                || Survey::NONE,
                |survey, edges, rows| {
                    let (mut sizes, mut positive) = (vec![0; rows.len()], vec![0; rows.len()]);
                    edges.weights.clone().by_size().fill(rows.clone(), Reading::Real, &mut sizes)?;
                    edges.fill(rows.clone(), Reading::Positive, Side::Forward, &mut positive)?;
                    edges.clear_others(rows, Side::Forward, &mut sizes);
                    for (size, positive) in sizes.into_iter().zip(positive).filter(|&(size, _)| size != 0) {
                        let (size, has_negatives) = (f64::from_bits(size), positive == 0);
                        let has_fractions = size.fract() != 0.0;
                        *survey = survey.merge(Survey { least: size, greatest: size, has_fractions, has_negatives });
                    }
                    Ok(())
                },
            )?;
            Ok(partials.into_iter().fold(Survey::NONE, Survey::merge))
        })
    }
}

impl Backbone {
    /// The nodes of the network, and those of the backbone. `None` if the ids do not fit in memory.
    pub fn count_nodes(&self) -> Result<Option<[usize; 2]>> {
        let (job, files) = (&self.store.streamed.job, &self.store.streamed.dataset.files);
        let count = |store: &Store| {
            let reading = store.sizes(job.options.models());
            store.loaded().map(|edges| nodes_reached(edges, reading, &self.mask)).transpose()
        };
        if self.report.spilled || self.store.loaded().is_some() {
            return count(&self.store);
        }
        // A global cut loads only the weights. Work with two masks loads the ids too.
        job.on_edges(files, None, 2, |store| count(&store))
    }
}
