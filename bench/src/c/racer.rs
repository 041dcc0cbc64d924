//! Compiling a contestant that is written in C, loading it into this process, and timing it.

use std::path::Path;

use crate::contestants::{Dictionary, Str};
use crate::keys::{KeySet, Spelling};
use crate::measure::{Cost, interleave, median, seconds};
use crate::setup::{Result, root};

const ROUNDS: usize = 15;

/// The percentage of the queries that are present in each workload: hit, miss and half.
const WORKLOADS: [u64; 3] = [100, 0, 50];

/// The answer for a key that is not in the table.
const ABSENT: u32 = u32::MAX;

#[repr(C)]
pub struct Query(*const u8, usize);

/// Answers each query. The same keys are given in the forms of Rust and of C.
pub type Racer = Box<dyn Fn(&[Str], &[Query], &mut [u32])>;

/// Compiles `bench/c/look_up.c` in `folder` with these `flags`, and loads it under a new `name`.
pub fn compile(folder: &Path, name: &str, flags: &str) -> Result<Racer> {
    let (source, library) = (root().join("bench/c/look_up.c"), folder.join(format!("{name}.so")));
    let compiler = "${CC:-cc} -O2 -shared -fPIC -fvisibility=hidden -I.";
    Cost::of_command(&format!("{compiler} {source:?} {flags} -o {library:?}"), folder)?;
    // SAFETY: the library is the one just compiled, whose only initialiser opens an image.
    let library = Box::leak(Box::new(unsafe { libloading::Library::new(&library) }?));
    // SAFETY: this is the type that `look_up.c` gives the function.
    let look_up =
        *unsafe { library.get::<unsafe extern "C" fn(*const Query, usize, *mut u32)>(b"look_up") }?;
    Ok(Box::new(move |_, queries, answers| {
        let count = queries.len().min(answers.len());
        // SAFETY: both slices have `count` items, and each query points to a static string.
        unsafe { look_up(queries.as_ptr(), count, answers.as_mut_ptr()) }
    }))
}

/// The same loop in Rust.
pub fn in_rust(dictionary: impl Dictionary<Str> + 'static) -> Racer {
    Box::new(move |keys, _, answers| {
        for (&key, answer) in keys.iter().zip(answers) {
            *answer = dictionary.get(key).map_or(ABSENT, |value| value as u32);
        }
    })
}

/// The times of a race, in nanoseconds for each lookup, by workload, then contestant, then round.
pub struct Times(Vec<Vec<Vec<f64>>>);

impl Times {
    /// Runs each workload with the `racers` in turn, and checks every answer.
    pub fn of(racers: &[Racer], keys: &KeySet<Str>, spelling: Spelling) -> Result<Self> {
        let workload = |&percent_present| {
            let queries = keys.queries(percent_present, spelling);
            let for_c =
                Vec::from_iter(queries.keys.iter().map(|key| Query(key.as_ptr(), key.len())));
            let expected = Vec::from_iter(queries.answers.iter().map(|one| one.unwrap_or(ABSENT)));
            let mut answers = expected.clone();
            interleave(racers.len(), ROUNDS, |turn| {
                answers.fill(ABSENT - 1);
                let (seconds, ()) = seconds(|| racers[turn](&queries.keys, &for_c, &mut answers));
                let each = seconds * 1e9 / expected.len() as f64;
                if answers == expected { Ok(each) } else { Err("a wrong answer".into()) }
            })
        };
        WORKLOADS.iter().map(workload).collect::<Result<_>>().map(Self)
    }

    /// For each workload, the time of contestant `own` relative to the fastest of `others`.
    pub fn ratios(&self, own: usize, others: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
        let against = |times: &[Vec<f64>], other: usize| {
            median(times[own].iter().zip(&times[other]).map(|(own, other)| own / other))
        };
        let worst =
            |times: &Vec<_>| others.clone().map(|other| against(times, other)).fold(0.0, f64::max);
        self.0.iter().map(worst).collect()
    }

    /// The nanoseconds that a hit takes contestant `own`.
    pub fn hit(&self, own: usize) -> f64 {
        median(self.0[0][own].iter().copied())
    }
}
