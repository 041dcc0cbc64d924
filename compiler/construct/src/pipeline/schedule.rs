//! Dividing the work among threads so that it fits in the memory budget.

use fks_format::dense::Class;

use crate::entries::{Slice, Store};
use crate::search::SeedSearch;
use crate::settings::Settings;

/// A thread is not worth starting for fewer bytes of entries than this.
const MIN_BYTES_PER_THREAD: u64 = 64 << 10;

/// How many threads work on `store`, if each needs this many `bytes` of memory.
fn threads_for(store: &Store, bytes: u64, settings: &Settings) -> u64 {
    let wanted = match settings.threads {
        0 => std::thread::available_parallelism().map_or(1, usize::from),
        threads => threads,
    };
    let affordable = budget(settings) / bytes.max(1);
    (wanted as u64).min(affordable).min(store.bytes() / MIN_BYTES_PER_THREAD).clamp(1, 256)
}

/// The bytes of memory that all threads have together.
fn budget(settings: &Settings) -> u64 {
    settings.memory / 4
}

/// The slices to work on, and how many threads do that.
pub struct Schedule {
    pub slices: Vec<Slice>,
    pub threads: usize,
}

impl Schedule {
    /// The memory of a thread, in slices. It holds one slice, an index of it and up to three pieces.
    const SLICES_PER_THREAD: u64 = 6;

    pub fn new(store: &Store, settings: &Settings) -> Self {
        let threads =
            threads_for(store, Self::SLICES_PER_THREAD * store.least_slice_bytes(), settings);
        let slices = store.slices(budget(settings) / Self::SLICES_PER_THREAD / threads);
        Self { slices, threads: threads as usize }
    }
}

/// How many threads solve the parts of a dense table, and how much of a part each lays out at a time.
pub struct PartSchedule {
    pub threads: usize,
    pub window_bytes: u64,
}

impl PartSchedule {
    /// A thread works on one window, while up to two others wait to be written.
    const WINDOWS_PER_THREAD: u64 = 3;

    /// Each window takes a pass over its part, so smaller ones would save little and cost much time.
    const SMALLEST_WINDOW: u64 = 1 << 20;

    pub fn new(classes: &[Class], store: &Store, settings: &Settings) -> Self {
        let memory_for_part = classes.iter().map(|class| {
            let cells = u64::from(class.cells_in_part());
            cells
                * (SeedSearch::BYTES_PER_KEY + Self::WINDOWS_PER_THREAD * u64::from(class.cell_len))
        });
        let threads = threads_for(store, memory_for_part.max().unwrap_or(0), settings);
        let share = budget(settings) / threads / Self::WINDOWS_PER_THREAD;
        Self { threads: threads as usize, window_bytes: share.max(Self::SMALLEST_WINDOW) }
    }
}
