//! Puts a handler of ours in place of the program's for a while.

use std::ffi::c_int;
use std::ptr::{null, null_mut};
use std::sync::Mutex;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, AtomicUsize};

use crate::parallel::lock;

pub const POLITE_KILLS: &[c_int] = &[libc::SIGTERM, libc::SIGHUP];

/// What is known of one signal. A handler can take no lock, so each field is atomic.
struct Slot {
    /// The process that holds it, or 0. A forked child has our handler, but nobody to act on it.
    holder: AtomicU32,
    has_arrived: AtomicBool,
    /// The action that ours replaced.
    handler: AtomicUsize,
    flags: AtomicI32,
}

static SLOTS: [Slot; 32] = [const {
    Slot {
        holder: AtomicU32::new(0),
        has_arrived: AtomicBool::new(false),
        handler: AtomicUsize::new(0),
        flags: AtomicI32::new(0),
    }
}; 32];

/// For each signal: how often our handler has been put in, and the holds since the last time.
static COUNTS: Mutex<[(u64, usize); 32]> = Mutex::new([(0, 0); 32]);

extern "C" fn note(signal: c_int) {
    let slot = &SLOTS[signal as usize];
    if slot.holder.load(SeqCst) == std::process::id() {
        return slot.has_arrived.store(true, SeqCst);
    }
    restore(signal);
    // SAFETY: a handler may call this, and the signal was sent to this process.
    unsafe { libc::raise(signal) };
}

fn current(signal: c_int) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, and the call only writes to it.
    unsafe {
        let mut action = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action);
        action
    }
}

fn is_ours(signal: c_int) -> bool {
    current(signal).sa_sigaction == note as *const () as usize
}

fn install(signal: c_int, handler: usize, flags: c_int) {
    let mut action = current(signal);
    (action.sa_sigaction, action.sa_flags) = (handler, flags);
    // SAFETY: the handler is `note`, which does only what is safe at any moment, or one that the system gave us.
    unsafe { libc::sigaction(signal, &action, null_mut()) };
}

/// Puts the earlier action back, unless the program has installed another since.
fn restore(signal: c_int) {
    let slot = &SLOTS[signal as usize];
    if is_ours(signal) {
        install(signal, slot.handler.load(SeqCst), slot.flags.load(SeqCst));
    }
}

/// While any of these lives, its signal is only noted. The last one passes it on.
pub struct Hold {
    signal: c_int,
    /// Incremented when our handler is reinstalled, as after a fork. An older `Hold` does nothing when dropped.
    term: u64,
}

impl Hold {
    /// Holds a signal that would end the process if `is_fatal`, and else one that has a handler.
    pub fn new(signal: c_int, is_fatal: bool) -> Option<Self> {
        let (slot, mut counts) = (SLOTS.get(signal as usize)?, lock(&COUNTS));
        let (term, holds) = &mut counts[signal as usize];
        if slot.holder.load(SeqCst) != std::process::id() || !is_ours(signal) {
            restore(signal);
            let action = current(signal);
            (*term, *holds) = (*term + 1, 0);
            slot.handler.store(action.sa_sigaction, SeqCst);
            slot.flags.store(action.sa_flags, SeqCst);
            slot.has_arrived.store(false, SeqCst);
        }
        let handler = slot.handler.load(SeqCst);
        if handler == libc::SIG_IGN || (handler == libc::SIG_DFL) != is_fatal {
            return None;
        }
        *holds += 1;
        slot.holder.store(std::process::id(), SeqCst);
        install(signal, note as *const () as usize, libc::SA_RESTART | libc::SA_ONSTACK);
        Some(Self { signal, term: *term })
    }

    fn slot(&self) -> &Slot {
        &SLOTS[self.signal as usize]
    }

    pub fn has_arrived(&self) -> bool {
        let is_current = lock(&COUNTS)[self.signal as usize].0 == self.term;
        is_current && self.slot().holder.load(SeqCst) == std::process::id() && self.slot().has_arrived.load(SeqCst)
    }

    /// Lets the signal take its course, if it has come.
    pub fn pass_on(&self) {
        if self.has_arrived() {
            deliver(self.signal);
        }
    }
}

fn deliver(signal: c_int) {
    let is_fatal = is_ours(signal) && SLOTS[signal as usize].handler.load(SeqCst) == libc::SIG_DFL;
    if is_fatal {
        crate::temporary::remove_all();
    }
    restore(signal);
    if SLOTS[signal as usize].has_arrived.swap(false, SeqCst) {
        // SAFETY: the process was sent this signal a moment ago, and any thread may take it.
        unsafe { libc::raise(signal) };
    }
    if is_fatal {
        // The first process of a container survives that, but its files are gone by now.
        std::process::exit(128 + signal);
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let (slot, mut counts) = (self.slot(), lock(&COUNTS));
        let (term, holds) = &mut counts[self.signal as usize];
        if *term != self.term || slot.holder.load(SeqCst) != std::process::id() {
            return;
        }
        *holds -= 1;
        if *holds == 0 {
            slot.holder.store(0, SeqCst);
            if slot.has_arrived.load(SeqCst) { deliver(self.signal) } else { restore(self.signal) }
        }
    }
}
