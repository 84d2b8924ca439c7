//! The rows of a table's backbone.

use std::sync::Mutex;

use arrow_buffer::BooleanBuffer;

use super::columns::mask::Mask;
use super::contest::{Contest, run};
use super::groups::table::Table;
use super::rows::passes::Needs;
use crate::error::Result;
use crate::mdl::{Model, Task};
use crate::options::{Method, Options};
use crate::parallel::{lock, unlock};

/// What won in one network.
pub struct Choice {
    pub method: Method,
    pub model: Model,
    /// Its lead over the runner-up, in bits.
    pub margin: Option<f64>,
}

/// The mask of the backbone and, if anything was left to choose, each network's choice.
pub fn select(table: &impl Table, options: &Options) -> Result<(BooleanBuffer, Vec<Choice>)> {
    if let (Some(model), false) = (&options.model, options.is_automatic()) {
        let request = Task::cut(model, options.rule()).into();
        let (mut masks, _) = run(table, options.method, options, &request)?;
        return Ok((masks.remove(0), Vec::new()));
    }
    let methods = match options.method {
        Method::Auto => vec![Method::Global, Method::Local],
        method => vec![method],
    };
    let contest = Contest::hold(table, options, &methods, options.model.as_ref().map(std::slice::from_ref))?;
    let (masks, choices): (Vec<_>, _) = (0..table.network_count())
        .map(|network| {
            let ranking = contest.ranking(network);
            let (winner, shortest) = (&contest.entrants[ranking[0].0], ranking[0].1.best);
            let margin = ranking.get(1).map(|(_, next)| (next.best - shortest).max(0.0));
            (&winner.mask, Choice { method: winner.method, model: winner.model, margin })
        })
        .unzip();
    Ok((combine(table, &masks)?, choices))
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
