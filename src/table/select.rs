//! The rows of a table's backbone.

use std::sync::Mutex;

use arrow_buffer::BooleanBuffer;

use super::columns::Mask;
use super::forest::connect;
use super::groups::Table;
use super::model_selection::{ModelSelection, run};
use super::rows::Needs;
use crate::error::Result;
use crate::mdl::{Lengths, Model, Task};
use crate::options::{Method, Options};
use crate::parallel::{lock, unlock};

/// What won in one network.
pub struct Winner {
    pub method: Method,
    pub model: Model,
    /// Its lead over the runner-up, in bits.
    pub margin: Option<f64>,
}

pub struct Selection {
    pub mask: BooleanBuffer,
    /// For each network, if anything was left to choose.
    pub winners: Vec<Winner>,
    /// The groups whose cut fell among equal weights.
    pub split_groups: u64,
    /// The edges that were added to join the backbone's pieces.
    pub added_edges: u64,
}

/// The backbone that `options` ask for.
pub fn select(table: &impl Table, options: &Options) -> Result<Selection> {
    let fitted = fit(table, options)?;
    if !options.connected {
        return Ok(fitted);
    }
    let reading = table.sizes(options.models());
    let (mask, added_edges) = connect(table, fitted.mask, reading)?;
    Ok(Selection { mask, added_edges, ..fitted })
}

fn fit(table: &impl Table, options: &Options) -> Result<Selection> {
    if let (Some(model), false) = (&options.model, options.is_automatic()) {
        let request = Task::cut(model, options.rule()).into();
        let (mut masks, totals) = run(table, options.method, options, &request)?;
        let split_groups = totals.iter().map(|totals| totals.split_groups(0)).sum();
        return Ok(Selection { mask: masks.remove(0), winners: Vec::new(), split_groups, added_edges: 0 });
    }
    let methods = match options.method {
        Method::Auto => vec![Method::Global, Method::Local],
        method => vec![method],
    };
    let fitted = ModelSelection::fit(table, options, &methods, options.models())?;
    let mut split_groups = 0;
    let (masks, winners): (Vec<_>, _) = (0..table.network_count())
        .map(|network| {
            let ranking = fitted.ranking(network);
            let (place, Lengths { best: shortest, .. }) = ranking[0];
            let winner = &fitted.candidates[place];
            let margin = ranking.get(1).map(|(_, next)| (next.best - shortest).max(0.0));
            split_groups += winner.split_groups[network];
            (&winner.mask, Winner { method: winner.method, model: winner.model, margin })
        })
        .unzip();
    Ok(Selection { mask: combine(table, &masks)?, winners, split_groups, added_edges: 0 })
}

/// Takes each row's bit from the mask of its network.
fn combine(table: &impl Table, masks: &[&BooleanBuffer]) -> Result<BooleanBuffer> {
    if let [first, rest @ ..] = masks
        && rest.iter().all(|mask| std::ptr::eq(*mask, *first))
    {
        return Ok((*first).clone());
    }
    let combined = Mutex::new(Mask::none(table.row_count()));
    table.fold(
        Needs::Weights,
        || (),
        |(), edges, rows| {
            let mut combined = lock(&combined);
            for row in rows.filter(|&row| masks[edges.network(row)].value(edges.number(row))) {
                combined.set(edges.number(row));
            }
            Ok(())
        },
    )?;
    Ok(unlock(combined).finish())
}
