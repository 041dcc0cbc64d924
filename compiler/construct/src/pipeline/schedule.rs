//! Dividing the work among threads so that it fits in the memory budget.

use crate::entries::{Slice, Store};
use crate::settings::Settings;

/// The slices to work on, and how many threads do that.
pub struct Schedule {
    pub slices: Vec<Slice>,
    pub threads: usize,
}

impl Schedule {
    /// The memory of a thread, in slices. It holds one slice, an index of it and up to three pieces.
    const SLICES_PER_THREAD: u64 = 6;

    /// A thread is not worth starting for fewer bytes of entries than this.
    const MIN_BYTES_PER_THREAD: u64 = 64 << 10;

    pub fn new(store: &Store, settings: &Settings) -> Self {
        let wanted = match settings.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let slice_budget = settings.memory / 4 / Self::SLICES_PER_THREAD;
        let affordable = slice_budget / store.least_slice_bytes().max(1);
        let worthwhile = store.bytes() / Self::MIN_BYTES_PER_THREAD;
        let threads = (wanted as u64).min(affordable).min(worthwhile).clamp(1, 256);
        Self { slices: store.slices(slice_budget / threads), threads: threads as usize }
    }
}
