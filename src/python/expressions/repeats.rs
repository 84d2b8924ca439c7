//! Polars works out an expression anew for each field of `.struct.unnest()`, unless it is in a
//! `select` on the in-memory engine. So the first of those calls leaves its fits for the others.

use std::hash::{BuildHasher, Hash};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread;
use std::time::Duration;

use foldhash::quality::RandomState;

use crate::error::Result;
use crate::parallel::lock;
use crate::table::{Edges, Found, Needs, Reading, Rows, Side};

/// Two hashes with random seeds. Keeping the weights to compare them would hold on to a whole column.
type Digest = [u64; 2];

type Fits = Arc<Vec<Found>>;

struct Waiting {
    digest: Digest,
    /// Locked while the first call fits, so that the others wait for its result.
    fits: Arc<Mutex<Option<Fits>>>,
    calls_left: usize,
}

/// Oldest first. Polars may prune the calls that an entry waits for, so entries also go by age.
static WAITING: Mutex<Vec<Waiting>> = Mutex::new(Vec::new());
const MOST_WAITING: usize = 8;
/// The fits of more groups than this take memory worth giving back, and wait only for a while.
const FEW_GROUPS: usize = 1 << 12;
const PATIENCE: Duration = Duration::from_secs(30);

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
) -> Result<Fits> {
    if calls <= 1 {
        return fit().map(Arc::new);
    }
    let digest = digest(edges, reading, question)?;
    let shared = place_for(digest, calls);
    let mut shared = lock(&shared);
    if let Some(fits) = &*shared {
        return Ok(fits.clone());
    }
    let fits = shared.insert(Arc::new(fit()?));
    if fits.len() > FEW_GROUPS {
        // Without a thread, newer entries still push this one out.
        let _ = thread::Builder::new().spawn(move || {
            thread::sleep(PATIENCE);
            lock(&WAITING).retain(|waiting| waiting.digest != digest);
        });
    }
    Ok(fits.clone())
}

/// Counts one of `calls`, and gives the place that they share.
fn place_for(digest: Digest, calls: usize) -> Arc<Mutex<Option<Fits>>> {
    let mut all = lock(&WAITING);
    let found = all.iter().position(|waiting| waiting.digest == digest).map(|place| all.remove(place));
    let Waiting { fits, calls_left, .. } = found.unwrap_or(Waiting { digest, fits: Arc::default(), calls_left: calls });
    if calls_left > 1 {
        all.push(Waiting { digest, fits: fits.clone(), calls_left: calls_left - 1 });
    }
    if all.len() > MOST_WAITING {
        all.remove(0);
    }
    fits
}
