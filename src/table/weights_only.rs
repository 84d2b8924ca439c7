//! A weight column without ends: what the expressions work on.

use arrow_buffer::BooleanBuffer;

use super::columns::codes::Codes;
use super::groups::outcome::Outcome;
use super::groups::strategy::fit_by;
use super::rows::edges::Edges;
use crate::error::Result;
use crate::mdl::{Fitter, Task};

/// The backbone of each group.
pub fn mask_by(edges: &Edges, groups: Codes, task: Task) -> Result<BooleanBuffer> {
    let outcome = Outcome::new(&task, edges.len(), 1);
    fit_by(edges, &[groups], &task.into(), &outcome)?;
    Ok(outcome.finish().0.remove(0))
}

/// `L(k)` in bits at each of `sizes`, with all the rows as one group.
pub fn length_curve(edges: &Edges, task: Task, sizes: &[u64]) -> Result<Vec<f64>> {
    let mut keys = edges.keys(task.domain.into())?;
    keys.retain(|&key| key != 0);
    Ok(Fitter::new(task).curve(&mut keys, sizes))
}
