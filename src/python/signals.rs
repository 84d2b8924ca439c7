//! Holds signals back while native work winds down, and then lets them take their usual course.
//!
//! Python runs its handlers only on its main thread, which may be waiting inside Polars. And for a
//! signal that has no handler it runs nothing at all.

use std::ffi::c_int;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use crate::parallel::lock;

/// A bit for each signal that has arrived and is being held.
static ARRIVED: AtomicU32 = AtomicU32::new(0);
/// An entry for each signal of each [`Held`]. It has the action that ours replaced.
static HOLDS: Mutex<Vec<(c_int, system::Action)>> = Mutex::new(Vec::new());

/// The process that holds them. A forked child has the handler, but nobody to act on it.
static HOLDER: AtomicU32 = AtomicU32::new(0);

extern "C" fn note(signal: c_int) {
    if HOLDER.load(Ordering::Relaxed) != std::process::id() {
        return system::die_of(signal);
    }
    ARRIVED.fetch_or(1 << signal, Ordering::Relaxed);
}

/// While this lives, its signals are only noted. Those that arrived are raised again when it goes.
pub struct Held(Vec<c_int>);

impl Held {
    /// Those of `signals` that a handler would catch.
    pub fn if_handled(signals: &[c_int]) -> Self {
        Self::new(signals, system::is_handler)
    }

    /// SIGTERM and SIGHUP, where they would end the process at once.
    pub fn if_fatal() -> Self {
        Self::new(system::POLITE_KILLS, system::is_default)
    }

    fn new(signals: &[c_int], applies: fn(&system::Action) -> bool) -> Self {
        let mut holds = lock(&HOLDS);
        HOLDER.store(std::process::id(), Ordering::Relaxed);
        let held = signals.iter().filter(|signal| (1..32).contains(*signal)).filter_map(|&signal| {
            let earlier = holds.iter().find(|hold| hold.0 == signal).map(|hold| hold.1);
            let action = Some(earlier.unwrap_or_else(|| system::current(signal))).filter(applies)?;
            system::install(signal, note, &action);
            holds.push((signal, action));
            Some(signal)
        });
        Self(held.collect())
    }

    pub fn has_arrived(&self) -> bool {
        self.0.iter().any(|signal| ARRIVED.load(Ordering::Relaxed) & (1 << signal) != 0)
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        let mut holds = lock(&HOLDS);
        for &signal in &self.0 {
            let Some(place) = holds.iter().position(|hold| hold.0 == signal) else { continue };
            let (_, action) = holds.swap_remove(place);
            if holds.iter().all(|hold| hold.0 != signal) {
                system::restore(signal, note, &action);
                if ARRIVED.fetch_and(!(1 << signal), Ordering::Relaxed) & (1 << signal) != 0 {
                    system::raise(signal, &action);
                }
            }
        }
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::c_int;
    use std::ptr::{null, null_mut};

    pub type Action = libc::sigaction;

    pub const POLITE_KILLS: &[c_int] = &[libc::SIGTERM, libc::SIGHUP];

    pub fn current(signal: c_int) -> Action {
        // SAFETY: zeros are a valid `sigaction`, and the call only writes to it.
        unsafe {
            let mut action = std::mem::zeroed();
            libc::sigaction(signal, null(), &mut action);
            action
        }
    }

    pub fn is_default(action: &Action) -> bool {
        action.sa_sigaction == libc::SIG_DFL
    }

    pub fn is_handler(action: &Action) -> bool {
        !is_default(action) && action.sa_sigaction != libc::SIG_IGN
    }

    pub fn install(signal: c_int, handler: extern "C" fn(c_int), earlier: &Action) {
        let mut ours = *earlier;
        (ours.sa_sigaction, ours.sa_flags) = (handler as usize, libc::SA_RESTART | libc::SA_ONSTACK);
        // SAFETY: our one handler does only what is safe at any moment.
        unsafe { libc::sigaction(signal, &ours, null_mut()) };
    }

    /// Puts `earlier` back, unless the program has installed a handler of its own since.
    pub fn restore(signal: c_int, handler: extern "C" fn(c_int), earlier: &Action) {
        if current(signal).sa_sigaction == handler as usize {
            // SAFETY: the system gave us this action for this signal.
            unsafe { libc::sigaction(signal, earlier, null_mut()) };
        }
    }

    pub fn die_of(signal: c_int) {
        // SAFETY: both calls are allowed in a signal handler.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    pub fn raise(signal: c_int, action: &Action) {
        // SAFETY: the process was sent this signal a moment ago, and any thread may take it.
        unsafe { libc::raise(signal) };
        if is_default(action) {
            // The first process of a container survives that, but its files are gone by now.
            std::process::exit(128 + signal);
        }
    }
}

/// Elsewhere nothing is held.
#[cfg(not(unix))]
mod system {
    use std::ffi::c_int;

    pub type Action = ();

    pub const POLITE_KILLS: &[c_int] = &[];

    pub fn current(_: c_int) -> Action {}

    pub fn is_default(_: &Action) -> bool {
        false
    }

    pub use is_default as is_handler;

    pub fn install(_: c_int, _: extern "C" fn(c_int), _: &Action) {}

    pub fn restore(_: c_int, _: extern "C" fn(c_int), _: &Action) {}

    pub fn die_of(_: c_int) {}

    pub fn raise(_: c_int, _: &Action) {}
}
