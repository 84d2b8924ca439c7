//! The epidemic threshold: where the weighted non-backtracking operator `B` has spectral radius 1.
//!
//! For any positive `x`, the radius lies between the least and the greatest of `(Bx)ᵢ / xᵢ`
//! (Collatz and Wielandt). Power iteration tightens those bounds until they fall on one side of 1,
//! so each trial moves one end of a bracket around the threshold for certain.

use rayon::prelude::*;

use super::contacts::{Contacts, STRIDE, distinct_arcs, iteration_limit};
use super::cores::cores;
use crate::error::{Error, Result};
use crate::network::Graph;
use crate::parallel::{Workers, on_pool};

/// The bracket's final width, as a logarithm. Its middle is then right to half of this.
const WIDTH: f64 = 2e-7;
/// The rounding error in the logarithm of a radius.
const NOISE: f64 = 4e-15;
/// Past this hazard, `p` rounds to 1.
const CERTAIN: f64 = 40.0;
/// Entries this far below the largest cannot move the radius, and may never settle.
const NEGLIGIBLE: f64 = 1e-40;

fn chance(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

/// The least `p` above which an epidemic can take hold; 1 if there is none.
pub fn threshold(graph: &Graph, max_iterations: Option<usize>) -> Result<f64> {
    on_pool(|| {
        let cores = cores(graph.nodes, &distinct_arcs(graph), graph.directed);
        let mut brackets: Vec<_> = cores
            .into_iter()
            .map(|core| {
                Bracket::new(Contacts::new(core.nodes.len(), &core.arcs), max_iterations, graph.workers.clone())
            })
            .collect();
        // The likeliest first: its threshold then rules most others out at once.
        brackets.sort_by(|a, b| a.low.total_cmp(&b.low));
        let least = brackets.into_iter().try_fold(CERTAIN.ln(), |least, bracket| bracket.close(least))?;
        Ok(chance(least.exp()))
    })
}

/// The search within one core. Hazards and radii are held as logarithms.
struct Bracket {
    contacts: Contacts,
    vector: Vec<f64>,
    /// The threshold is not below this.
    low: f64,
    limit: usize,
    iterations: usize,
    workers: Workers,
}

impl Bracket {
    fn new(contacts: Contacts, max_iterations: Option<usize>, workers: Workers) -> Self {
        // φ ≤ t·w, so the radius is at most t times the greatest strength.
        let strength = contacts.weights.iter().map(|weights| weights.iter().sum()).fold(0.0, f64::max);
        let arcs = contacts.weights.items.len();
        Self {
            vector: vec![1.0; arcs],
            low: -strength.min(f64::MAX).ln(),
            limit: iteration_limit(max_iterations, arcs),
            iterations: 0,
            contacts,
            workers,
        }
    }

    /// This core's threshold, or `ceiling` if that is lower. A secant search within the bracket.
    fn close(mut self, ceiling: f64) -> Result<f64> {
        let (mut high, mut trial, mut last) = (ceiling, self.low, None);
        while high - self.low > WIDTH {
            let Some((least, greatest)) = self.radius(trial)? else {
                let problem = format!("did not converge in {} iterations", self.limit);
                return Err(self.failure(&problem, high, "raise max_iterations"));
            };
            // φ is concave, so the radius grows no faster than the hazard: that moves the end further.
            if greatest < -NOISE {
                self.low = trial - greatest;
            } else if least > NOISE {
                high = trial - least;
            } else {
                return self.confirm(trial, high);
            }
            let radius = least.max(greatest - 1.0).midpoint(greatest);
            let slope = last.map_or(1.0, |(then, was): (f64, f64)| (radius - was) / (trial - then));
            last = Some((trial, radius));
            // Aim just past the estimate, to close the bracket from the other side.
            let estimate = trial - radius / slope - 0.3 * WIDTH * radius.signum();
            trial = if (self.low..high).contains(&estimate) { estimate } else { self.low.midpoint(high) };
        }
        Ok(if high == ceiling { ceiling } else { self.low.midpoint(high) })
    }

    /// At `trial` the radius is 1 to within rounding. That is the threshold only if the radius
    /// differs close by: around a cycle of all but certain edges it stays that near 1 for long.
    fn confirm(mut self, trial: f64, high: f64) -> Result<f64> {
        let is_below = self.radius(trial - 4.0 * WIDTH)?.is_some_and(|(_, greatest)| greatest < -NOISE);
        if is_below && self.radius(trial + 4.0 * WIDTH)?.is_some_and(|(least, _)| least > NOISE) {
            return Ok(trial);
        }
        let problem = "is set by a lone cycle of far heavier edges, and did not converge within rounding";
        Err(self.failure(problem, high, "cap the heaviest weights"))
    }

    fn failure(&self, problem: &str, high: f64, remedy: &str) -> Error {
        let (low, high) = (chance(self.low.exp()), chance(high.exp()));
        Error::Data(format!("the epidemic threshold {problem}; it lies between {low:e} and {high:e}; {remedy}"))
    }

    /// Bounds on the radius that lie on one side of 1, unless it is 1 to within rounding.
    fn radius(&mut self, hazard: f64) -> Result<Option<(f64, f64)>> {
        let transmits = self.contacts.transmissibilities(hazard.exp());
        let (mut scale, mut shift) = (1.0, 0.0);
        for step in 0.. {
            self.workers.check()?;
            self.iterations += 1;
            if self.iterations > self.limit {
                break;
            }
            self.contacts.add_up(&self.vector);
            let pieces = self.vector.par_chunks_mut(STRIDE).enumerate().map(|(piece, entries)| {
                let mut found = Step::NONE;
                for (arc, entry) in (piece * STRIDE..).zip(entries) {
                    let image = transmits[arc] * self.contacts.onward(arc);
                    // Adding some of the old vector damps the swings of a periodic operator.
                    let next = ((image + shift * *entry) * scale).max(NEGLIGIBLE.powi(5));
                    let ratio = image / *entry;
                    let least = if *entry > NEGLIGIBLE { ratio } else { f64::INFINITY };
                    found = found.merge(Step { least, greatest: ratio, old: *entry, image, largest: next });
                    *entry = next;
                }
                found
            });
            let found = pieces.collect::<Vec<_>>().into_iter().fold(Step::NONE, Step::merge);
            let growth = (found.image / found.old).max(f64::MIN_POSITIVE);
            (scale, shift) = (1.0 / (1.5 * growth * found.largest), 0.5 * growth);
            let (least, greatest) = (found.least.ln(), found.greatest.ln());
            // Tight bounds make for a good next trial, but are not worth a long wait.
            let margin = least.max(-greatest) - NOISE;
            if greatest - least < NOISE || (margin > 0.0 && (greatest - least < 0.1 * margin || step >= 30)) {
                self.rescale(found.largest);
                return Ok(Some((least, greatest)));
            }
        }
        Ok(None)
    }

    fn rescale(&mut self, largest: f64) {
        self.vector.iter_mut().for_each(|entry| *entry /= largest);
    }
}

/// What one iteration saw.
#[derive(Clone, Copy)]
struct Step {
    /// Of the ratios of image to entry.
    least: f64,
    greatest: f64,
    /// Sums of the entries and of their images.
    old: f64,
    image: f64,
    /// Of the new entries.
    largest: f64,
}

impl Step {
    const NONE: Self = Self { least: f64::INFINITY, greatest: 0.0, old: 0.0, image: 0.0, largest: 0.0 };

    #[inline]
    fn merge(self, other: Self) -> Self {
        // `min` and `max` take several times as long, since they look out for NaN on both sides.
        let either = |is_other, ours, theirs| if is_other { theirs } else { ours };
        Self {
            least: either(other.least < self.least, self.least, other.least),
            greatest: either(other.greatest > self.greatest, self.greatest, other.greatest),
            old: self.old + other.old,
            image: self.image + other.image,
            largest: either(other.largest > self.largest, self.largest, other.largest),
        }
    }
}
