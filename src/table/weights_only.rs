//! A weight column without ends: what the expressions work on.

use std::ops::Range;

use arrow_buffer::BooleanBuffer;

use super::columns::{Codes, stretches};
use super::groups::{Outcome, fit_by, single_fits};
use super::rows::{Edges, Side, Span};
use crate::error::Result;
use crate::mdl::{Fitter, GroupFit, Model, Rule, Task};

/// The backbone of each group.
pub fn mask_by(edges: &Edges, groups: Codes, task: Task) -> Result<BooleanBuffer> {
    let outcome = Outcome::new(&task, edges.len(), 1);
    fit_by(edges, &[groups], &task.into(), &outcome)?;
    Ok(outcome.finish().0.remove(0))
}

/// `L(k)` in bits at each of `sizes`, with all the rows as one group.
pub fn length_curve(edges: &Edges, task: Task, sizes: &[u64]) -> Result<Vec<f64>> {
    let mut keys = edges.keys(task.into())?;
    keys.retain(|&key| key != 0);
    Ok(Fitter::new(task).curve(&mut keys, sizes))
}

/// A group's fit, and a row that has the lightest weight kept.
pub type Found = (GroupFit, Option<usize>);

/// Fits the groups that lie between one of `starts` and the next.
pub fn fit_stretches(edges: &Edges, starts: &[usize], model: &Model, rule: Rule) -> Result<Vec<Found>> {
    let task = Task { with_lengths: true, ..Task::cut(model, rule) };
    let groups: Vec<_> = starts.windows(2).map(|pair| pair[0]..pair[1]).collect();
    // A large group is a piece of work to itself, since it ends far from where it starts.
    let place = |row: usize| row / Fitter::MOST_SORTED;
    let pieces: Vec<_> = groups.chunk_by(|a, b| place(a.start) == place(b.end)).collect();
    let found = edges.workers.map(pieces.len(), |(): &mut (), piece| match pieces[piece] {
        [rows] if rows.len() > Fitter::MOST_SORTED => Ok(vec![fit_large(edges, rows.clone(), task)?]),
        small => fit_small(edges, small, task),
    })?;
    Ok(found.concat())
}

fn fit_large(edges: &Edges, rows: Range<usize>, task: Task) -> Result<Found> {
    let (fit, mut lightest) = (single_fits(&Span { edges, rows: rows.clone() }, &task.into())?[0], None);
    let mut blocks = stretches(rows, Fitter::MOST_SORTED);
    while let (None, Some(rows), Some(threshold)) = (lightest, blocks.next(), fit.cut.threshold()) {
        edges.read(rows, task.into(), Side::Forward, |first, keys| {
            lightest = lightest.or_else(|| Some(first + keys.iter().position(|&key| key == threshold)?));
        })?;
    }
    Ok((fit, lightest))
}

/// There is at least one group.
fn fit_small(edges: &Edges, groups: &[Range<usize>], task: Task) -> Result<Vec<Found>> {
    let all = groups[0].start..groups[groups.len() - 1].end;
    let (mut keys, mut arcs, mut fitter) = (vec![0; all.len()], Vec::new(), Fitter::new(task));
    edges.fill(all.clone(), task.into(), Side::Forward, &mut keys)?;
    let fit = |rows: &Range<usize>| {
        let keys = &keys[rows.start - all.start..rows.end - all.start];
        arcs.clear();
        arcs.extend_from_slice(keys);
        if keys.contains(&0) {
            arcs.retain(|&key| key != 0);
        }
        let fit = fitter.fit(&mut arcs)?[0];
        let lightest = fit.cut.threshold().and_then(|threshold| keys.iter().position(|&key| key == threshold));
        Ok((fit, lightest.map(|place| rows.start + place)))
    };
    groups.iter().map(fit).collect()
}
