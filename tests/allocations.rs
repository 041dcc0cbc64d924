//! Opening and reading an image allocate nothing.
//!
//! This test has no harness, so that no other thread allocates while it counts. A count for each
//! thread would not do, because a thread-local variable itself allocates on some targets.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use fks::{Case, Map};
use fks_compiler::Table;

static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);

struct Counting;

// SAFETY: it only counts, and leaves the rest to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        // SAFETY: the caller has met the same conditions.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System.alloc` above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() {
    let keys: Vec<_> = (0..400).map(|len| "Éa".repeat(len)).collect();
    for case in [Case::Exact, Case::Ascii, Case::Unicode] {
        let start = ALLOCATIONS.load(Relaxed);
        let table = Table::from_entries(keys.iter().zip(&keys)).ignore_case(case).ordered();
        let image = table.to_bytes().unwrap();
        let built = ALLOCATIONS.load(Relaxed);
        assert!(built > start, "allocations are counted");

        let map = Map::<str, str, _>::from_bytes(&image).unwrap();
        assert!(
            keys.iter().all(|key| map.get(key) == Some(key) && map.get_index_of(key).is_some())
        );
        assert_eq!(map.get_many(keys.iter().map(String::as_str)).flatten().count(), keys.len());
        assert!(map.keys().eq(&keys) && map.get("absent").is_none());
        map.verify().and(map.image().stats()).unwrap();
        assert_eq!(ALLOCATIONS.load(Relaxed), built);

        let entries = || keys.iter().map(|key| ((&key[..], 7_u32, &key[..]), (0.5_f32, &key[..])));
        let image = Table::from_entries(entries()).ignore_case(case).to_bytes().unwrap();
        let built = ALLOCATIONS.load(Relaxed);
        let map = Map::<(&str, u32, &str), (f32, &str), _>::from_bytes(&image).unwrap();
        assert!(entries().all(|(key, record)| map.get(&key) == Some(record)));
        assert_eq!(map.get_many(entries().map(|(key, _)| key)).flatten().count(), keys.len());
        assert!(map.iter().count() == keys.len() && map.verify().is_ok());
        assert_eq!(ALLOCATIONS.load(Relaxed), built);
    }
}
