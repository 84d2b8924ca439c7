//! The bipartite configuration model (Saracco, Di Clemente, Gabrielli and Squartini 2015).
//!
//! A node is in a group with the chance `p = xy / (1 + xy)`, where each node's `x` and each group's `y` make every
//! expected degree and size the observed one. Equal degrees share one unknown.
//!
//! Some tables leave no choice: a node in every group has `p = 1`, which no finite `x` gives. In general that happens
//! where the `s` nodes of highest degree have all the memberships that `s` nodes could have, `Σ min(size, s)`: an
//! equality in Gale and Ryser's condition. Then each group either holds all of those nodes, or no others. Such cuts
//! split the table into blocks, which are fitted apart.

use crate::error::{Error, Result};
use crate::parallel::Workers;

/// The nodes of one degree, or the groups of one size.
#[derive(Clone, Copy)]
pub struct Class {
    pub degree: u64,
    pub count: u64,
}

impl Class {
    /// Those of `degrees`, the highest first. Zeros are left out.
    pub fn all(degrees: impl Iterator<Item = usize>) -> Vec<Self> {
        let mut degrees: Vec<_> = degrees.filter(|&degree| degree > 0).collect();
        degrees.sort_unstable();
        let classes = degrees.chunk_by(usize::eq).rev();
        classes.map(|same| Self { degree: same[0] as u64, count: same.len() as u64 }).collect()
    }
}

/// For each class of nodes, its chance to be in a group of each class.
pub fn chances(nodes: &[Class], groups: &[Class], workers: &Workers) -> Result<Vec<Vec<f64>>> {
    let (mut chances, mut above, mut through, mut held) = (Vec::new(), 0, 0, 0);
    for (place, class) in nodes.iter().enumerate() {
        (through, held) = (through + class.count, held + class.count * class.degree);
        if held < groups.iter().map(|group| group.count * group.degree.min(through)).sum() {
            continue;
        }
        // The block has the nodes from rank `above` to `through`. The largest groups hold them all, and the smallest none.
        let full = groups.partition_point(|group| group.degree >= through);
        let open = groups.partition_point(|group| group.degree > above);
        let less = |classes: &[Class], given: u64| -> Vec<_> {
            classes.iter().map(|class| Class { degree: class.degree - given, ..*class }).collect()
        };
        let block = less(&nodes[chances.len()..=place], groups[..full].iter().map(|group| group.count).sum());
        let [xs, ys] = fit(&block, &less(&groups[full..open], above), workers)?;
        for x in xs {
            let mut own = vec![1.0; full];
            own.extend(ys.iter().map(|y| x * y / (1.0 + x * y)));
            own.resize(groups.len(), 0.0);
            chances.push(own);
        }
        above = through;
    }
    Ok(chances)
}

/// The `x` and the `y` of a block that leaves a choice in every cell, by updating each side in turn.
///
/// On a nearly nested table that only creeps. So each round also carries on in the direction of the last, for as
/// long as its own updates agree: Nesterov's momentum, with restarts (O'Donoghue and Candès 2015).
fn fit(nodes: &[Class], groups: &[Class], workers: &Workers) -> Result<[Vec<f64>; 2]> {
    const MOST_ROUNDS: usize = 1 << 20;
    const TOLERANCE: f64 = 1e-13;
    let mut both = vec![1.0; nodes.len() + groups.len()];
    let (mut last, mut run) = (both.clone(), 0.0);
    for _ in 0..MOST_ROUNDS {
        workers.check()?;
        let start = both.clone();
        let (xs, ys) = both.split_at_mut(nodes.len());
        if groups.is_empty() || update(nodes, xs, groups, ys).max(update(groups, ys, nodes, xs)) < TOLERANCE {
            return Ok([xs.to_vec(), ys.to_vec()]);
        }
        let agreement =
            both.iter().zip(start.iter().zip(&last)).map(|(now, (start, last))| (now / start).ln() * (now / last).ln());
        run = if agreement.sum::<f64>() > 0.0 { run + 1.0 } else { 0.0 };
        for (now, last) in both.iter_mut().zip(&mut last) {
            (*now, *last) = (*now * (*now / *last).powf(run / (run + 3.0)), *now);
        }
    }
    Err(Error::Data("the null model did not settle on this table; use another method".into()))
}

/// One step of Newton's method for the logarithm of each of `own`. Returns the greatest relative error before it.
fn update(classes: &[Class], own: &mut [f64], others: &[Class], theirs: &[f64]) -> f64 {
    let mut worst = 0.0_f64;
    for (class, x) in classes.iter().zip(own) {
        let (mut mean, mut variance) = (0.0, 0.0);
        for (other, y) in others.iter().zip(theirs) {
            let absent = (1.0 + *x * y).recip();
            let present = other.count as f64 * *x * y * absent;
            (mean, variance) = (mean + present, variance + present * absent);
        }
        let error = class.degree as f64 - mean;
        worst = worst.max(error.abs() / class.degree as f64);
        // A longer step could overshoot.
        *x *= (error / variance).clamp(-1.0, 1.0).exp();
    }
    worst
}
