//! Polars works out an expression anew for each field of `.struct.unnest()`, unless it is in a
//! `select` on the in-memory engine. So the first of those calls leaves its fits for the others.

use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, LazyLock, Mutex};

use foldhash::quality::RandomState;

use crate::error::Result;
use crate::parallel::lock;
use crate::table::{Edges, Found, Needs, Reading, Rows, Side};

/// Two hashes with random seeds. Keeping the weights to compare them would hold on to a whole column.
type Digest = [u64; 2];

struct Last {
    digest: Digest,
    fits: Arc<Vec<Found>>,
    calls_left: usize,
}

static LAST: Mutex<Option<Last>> = Mutex::new(None);

fn digest(edges: &Edges, reading: Reading, question: impl Hash) -> Result<Digest> {
    static HASHERS: LazyLock<[RandomState; 2]> = LazyLock::new(Default::default);
    let add = |digest: Digest, more: Digest| [0, 1].map(|half| digest[half].wrapping_add(more[half]));
    let shares = edges.fold(Needs::Weights, Digest::default, |digest, edges, rows| {
        edges.read(rows, reading, Side::Forward, |first, keys| {
            *digest = add(*digest, HASHERS.each_ref().map(|hasher| hasher.hash_one((first, keys))));
        })
    })?;
    Ok(shares.into_iter().fold(HASHERS.each_ref().map(|hasher| hasher.hash_one(&question)), add))
}

/// Runs `fit` once for all of `calls` that ask the same `question` of the same weights.
pub fn once_for(
    calls: usize,
    (edges, reading): (&Edges, Reading),
    question: impl Hash,
    fit: impl FnOnce() -> Result<Vec<Found>>,
) -> Result<Arc<Vec<Found>>> {
    if calls <= 1 {
        return fit().map(Arc::new);
    }
    let digest = digest(edges, reading, question)?;
    // Held while fitting, so that the other calls wait for the result.
    let mut last = lock(&LAST);
    let (fits, calls_left) = match last.take().filter(|last| last.digest == digest) {
        Some(Last { fits, calls_left, .. }) => (fits, calls_left - 1),
        None => (Arc::new(fit()?), calls - 1),
    };
    *last = (calls_left > 0).then(|| Last { digest, fits: fits.clone(), calls_left });
    Ok(fits)
}
