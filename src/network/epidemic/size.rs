//! The expected size of the epidemic cluster.
//!
//! `u(i→j)`, the chance that `j` does not link `i` to the cluster, satisfies
//! `u(i→j) = 1 − φ + φ Π u(j→k)` over the neighbours `k ≠ i`. Node `i` is in the cluster with
//! probability `1 − Π u(i→j)`. We keep `−ln u`, which turns the products into sums.

use std::cell::LazyCell;

use rayon::prelude::*;

use super::contacts::{Contacts, STRIDE, distinct_arcs, iteration_limit};
use super::cores::leads_to_a_core;
use super::threshold::threshold;
use crate::error::{Error, Result};
use crate::network::Graph;
use crate::parallel::{Workers, on_pool};

/// How far the mean message may still be from its limit.
const TOLERANCE: f64 = 1e-9;
/// Near the threshold the messages fall ever more slowly. After this many iterations it is quicker
/// to ask whether `p` is at or below it, where they end at 0.
const PATIENCE: usize = 500;
/// A change this small is rounding.
const NOISE: f64 = 1e-14;

/// The expected share of `population`, or else of the nodes, in the cluster, for each of `chances`.
pub fn shares(
    graph: &Graph,
    chances: &[f64],
    population: Option<usize>,
    max_iterations: Option<usize>,
) -> Result<Vec<f64>> {
    let population = population.unwrap_or(graph.nodes);
    if population < graph.nodes {
        return Err(Error::Data(format!(
            "population is {population}, but the network has {} nodes; give at least that many",
            graph.nodes
        )));
    }
    on_pool(|| {
        let mut arcs = distinct_arcs(graph);
        // The other messages are 0 in the limit, but around a heavy cycle they take for ever to fall.
        let matters = leads_to_a_core(graph.nodes, &arcs, graph.directed);
        arcs.retain(|arc| matters[arc.target as usize]);
        let mut contacts = Contacts::new(graph.nodes, &arcs);
        let limit = iteration_limit(max_iterations, arcs.len());
        let critical = LazyCell::new(|| threshold(graph, max_iterations));
        let is_subcritical = |p: f64| critical.as_ref().is_ok_and(|critical| p <= critical * (1.0 + 1e-6));
        chances
            .iter()
            .map(|&p| Ok(size(&mut contacts, p, limit, &is_subcritical, &graph.workers)? / population.max(1) as f64))
            .collect()
    })
}

/// Starts from "every neighbour is in the cluster", from where the messages only ever fall.
fn size(
    contacts: &mut Contacts,
    p: f64,
    limit: usize,
    is_subcritical: &dyn Fn(f64) -> bool,
    workers: &Workers,
) -> Result<f64> {
    let transmits = contacts.transmissibilities(-(-p).ln_1p());
    let mut messages = vec![f64::INFINITY; transmits.len()];
    let (mut last_mean, mut last_fall) = (f64::INFINITY, f64::NAN);
    for iteration in 0..limit {
        workers.check()?;
        if iteration == PATIENCE && is_subcritical(p) {
            return Ok(0.0);
        }
        contacts.add_up(&messages);
        let totals = messages.par_chunks_mut(STRIDE).enumerate().map(|(piece, messages)| {
            let links = (piece * STRIDE..).zip(messages).map(|(arc, message)| {
                let links = -transmits[arc] * (-contacts.onward(arc)).exp_m1();
                *message = -(-links).ln_1p();
                links
            });
            links.sum::<f64>()
        });
        let mean = totals.collect::<Vec<_>>().iter().sum::<f64>() / transmits.len().max(1) as f64;
        // If the falls shrink geometrically, this is the sum of those still to come.
        let fall = last_mean - mean;
        let to_come = fall * fall / (last_fall - fall);
        if fall <= NOISE * mean || (last_fall.is_finite() && (0.0..TOLERANCE).contains(&to_come) && fall < TOLERANCE) {
            contacts.add_up(&messages);
            return Ok((0..contacts.weights.len()).map(|node| -(-contacts.at_node(node)).exp_m1()).sum::<f64>() + 0.0);
        }
        (last_mean, last_fall) = (mean, fall);
    }
    Err(Error::Data(format!(
        "the epidemic size at p = {p:e} did not converge in {limit} iterations, as happens very near \
         the threshold; raise max_iterations, or move p"
    )))
}
