//! Each group's cut in terms of its rows, for a caller that holds the edges elsewhere.

use super::columns::{Codes, Ids};
use super::groups::{Grouped, ties};
use super::rows::Edges;
use crate::error::Result;
use crate::mdl::{Fitter, Task};

pub struct Threshold {
    /// Any row of the group.
    pub row: u32,
    /// The model's place in the task.
    pub model: u32,
    pub length: f64,
    /// A row with the lightest weight kept, if any is.
    pub lightest: Option<u32>,
    /// Where only some rows of that weight stay: the last of them.
    pub last: Option<u32>,
    /// Where only some rows of that weight and with the last one's ids stay: how many.
    pub quota: Option<u32>,
}

/// The cuts of the groups of rows that agree in `by`, under each model of `task`.
pub fn group_thresholds(edges: &Edges, by: &[Ids], task: Task) -> Result<Vec<Threshold>> {
    let keys = edges.keys(task.into())?;
    let groups = Codes::of_key(by, &edges.workers)?.numbers(edges.len(), &edges.workers)?;
    let groups = Grouped { keys: &keys, groups: &groups, back: None }.lists(&edges.workers)?;

    let (mut fitter, mut cuts, mut keys) = (Fitter::new(task), Vec::new(), Vec::new());
    for arcs in groups.iter().filter(|arcs| !arcs.is_empty()) {
        keys.clear();
        keys.extend(arcs.iter().map(|&(key, _)| key));
        for (model, fit) in (0..).zip(fitter.fit(&mut keys)?) {
            let kept = fit.cut.threshold().and_then(|threshold| arcs.iter().filter(|arc| arc.0 >= threshold).min());
            let (mut last, mut quota) = (None, None);
            if fit.cut.ties > 0 {
                let mut tied: Vec<_> =
                    arcs.iter().filter(|arc| arc.0 == fit.cut.floor).map(|arc| arc.1 as usize).collect();
                let count = ties::first(edges, &mut tied, fit.cut.ties, |&row| row).len();
                let (row, (kept, dropped)) = (tied[count - 1], tied.split_at(count));
                let twins =
                    |rows: &[usize]| rows.iter().filter(|&&other| ties::compare_ids(edges, row, other).is_eq()).count();
                (last, quota) = (Some(row as u32), (twins(dropped) > 0).then(|| twins(kept) as u32));
            }
            cuts.push(Threshold {
                row: arcs[0].1,
                model,
                length: fit.lengths.best,
                lightest: kept.map(|arc| arc.1),
                last,
                quota,
            });
        }
    }
    Ok(cuts)
}
