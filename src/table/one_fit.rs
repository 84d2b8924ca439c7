//! The fit of a whole column of weights.

use super::groups::single::single_fits;
use super::rows::edges::{Edges, Side};
use crate::error::Result;
use crate::mdl::{Fitter, GroupFit, Model, Rule, Task};

/// The fit of all the rows as one group, and a row that has the lightest weight kept.
pub fn fit_column(edges: &Edges, model: &Model, rule: Rule) -> Result<(GroupFit, Option<usize>)> {
    let task = Task { with_lengths: true, ..Task::cut(model, rule) };
    let (rows, reading) = (0..edges.len(), task.domain.into());
    let fit = if edges.len() > Fitter::MOST_SORTED {
        single_fits(edges, &task.into())?[0]
    } else {
        let mut keys = edges.keys(reading)?;
        keys.retain(|&key| key != 0);
        Fitter::new(task).fit(&mut keys)?[0]
    };
    let mut lightest = None;
    if let Some(threshold) = fit.cut.threshold() {
        edges.read(rows, reading, Side::Forward, |first, keys| {
            lightest = lightest.or_else(|| Some(first + keys.iter().position(|&key| key == threshold)?));
        })?;
    }
    Ok((fit, lightest))
}
