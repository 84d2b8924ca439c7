//! A weight column without ends: what the expressions work on.

use arrow_buffer::BooleanBuffer;

use super::columns::codes::Codes;
use super::columns::ids::Ids;
use super::groups::outcome::Outcome;
use super::groups::single::single_fits;
use super::groups::strategy::fit_by;
use super::rows::edges::{Edges, Side};
use crate::error::Result;
use crate::mdl::{Fitter, GroupFit, Model, Rule, Task};

/// The backbone of each group of rows that agree in `keys`.
pub fn mask_by(edges: &Edges, keys: &[Ids], task: Task) -> Result<BooleanBuffer> {
    let outcome = Outcome::new(&task, edges.len(), 1);
    fit_by(edges, &[Codes::of_key(keys, &edges.workers)?], &task.into(), &outcome)?;
    Ok(outcome.finish().0.remove(0))
}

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

/// `L(k)` in bits at each of `sizes`, with all the rows as one group.
pub fn length_curve(edges: &Edges, task: Task, sizes: &[u64]) -> Result<Vec<f64>> {
    let mut keys = edges.keys(task.domain.into())?;
    keys.retain(|&key| key != 0);
    Ok(Fitter::new(task).curve(&mut keys, sizes))
}
