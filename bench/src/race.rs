//! One race: every workload for every contestant on one key set.

use std::fmt;

use crate::contestants::{Contestant, digest};
use crate::keys::{Key, KeySet, Queries, Spelling};
use crate::measure::{heading, interleave, median, seconds};
use crate::setup::Result;

const ROUNDS: usize = 9;

/// These peers are several times slower than the others, and would take most of the time of a run.
const SLOW_PEERS: [&str; 4] = ["std HashMap", "phf", "fst", "tinycdb"];
const ROUNDS_OF_SLOW_PEERS: usize = 3;

/// The times of exact tables are given relative to this contestant's.
pub const BASELINE: &str = "hashbrown";

#[derive(Clone, Copy, PartialEq)]
enum Style {
    OneByOne,
    Batched,
    Chained,
}

pub struct Workload {
    pub name: &'static str,
    percent_present: u64,
    style: Style,
}

pub const WORKLOADS: [Workload; 5] = [
    Workload { name: "hit", percent_present: 100, style: Style::OneByOne },
    Workload { name: "miss", percent_present: 0, style: Style::OneByOne },
    Workload { name: "half", percent_present: 50, style: Style::OneByOne },
    Workload { name: "chain", percent_present: 100, style: Style::Chained },
    Workload { name: "batched", percent_present: 100, style: Style::Batched },
];

/// How a contestant did. It prints as cells of a table.
pub struct Standing {
    pub name: &'static str,
    /// Its relative time in each workload that it ran.
    ratios: Vec<Option<f64>>,
    /// Its size beyond the keys and values.
    pub bytes_per_key: Option<f64>,
}

impl Standing {
    pub fn ratio(&self, workload: &str) -> f64 {
        let index = WORKLOADS.iter().position(|one| one.name == workload);
        index.and_then(|index| self.ratios[index]).unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let figures = self.ratios.iter().chain([&self.bytes_per_key]);
        let cells = figures.map(|figure| figure.map_or(String::new(), |x| format!("{x:.2}")));
        f.write_str(&cells.collect::<Vec<_>>().join(" | "))
    }
}

/// Runs the race and prints its table, with times relative to those of the contestant called `standard`.
pub fn run<K: Key>(
    set: &str,
    keys: &KeySet<K>,
    field: &[Contestant<K>],
    standard: &str,
) -> Result<Vec<Standing>> {
    let baseline = field.iter().position(|one| one.name == standard).ok_or("no baseline")?;
    let per_key = |bytes| (bytes as f64 - keys.payload as f64) / keys.present.len() as f64;
    let mut standings: Vec<_> = field
        .iter()
        .map(|one| Standing {
            name: one.name,
            ratios: Vec::new(),
            bytes_per_key: one.bytes.map(per_key),
        })
        .collect();
    let mut nanoseconds = Vec::new();
    for Workload { percent_present, style, .. } in WORKLOADS {
        let queries = [Spelling::AsStored, Spelling::AnyCase]
            .map(|spelling| keys.queries(percent_present, spelling));
        let queries = |one: &Contestant<K>| &queries[one.spelling as usize];
        // The other styles repeat the queries of the hits, which have been checked.
        let is_wrong = |one: &&Contestant<K>| !one.dictionary.is_right(queries(one));
        if let Some(wrong) = field.iter().filter(|_| style == Style::OneByOne).find(is_wrong) {
            return Err(format!("{} gave a wrong answer on {set}", wrong.name).into());
        }
        let mut rounds_left = Vec::from_iter(field.iter().map(|one| rounds(one, style, standard)));
        let times = interleave(field.len(), ROUNDS, |turn| {
            let Some(left) = rounds_left[turn].checked_sub(1) else { return Ok(None) };
            rounds_left[turn] = left;
            time(&field[turn], queries(&field[turn]), style).map(Some)
        })?;
        nanoseconds.push(format!("*{:.1}*", median(times[baseline].iter().flatten().copied())));
        for (standing, own) in standings.iter_mut().zip(&times) {
            let ratios =
                own.iter().zip(&times[baseline]).filter_map(|(&own, &base)| Some(own? / base?));
            standing.ratios.push(own[0].is_some().then(|| median(ratios)));
        }
    }

    let workloads = WORKLOADS.map(|workload| workload.name);
    heading(set, &[&[""][..], &workloads, &["bytes/key", "build, s", "peak, MiB"]].concat());
    for (standing, one) in standings.iter().zip(field) {
        let build = one.build.filter(|_| keys.present.len() > 10_000);
        let build =
            build.map_or("|".to_owned(), |cost| format!("{:.2} | {:.0}", cost.seconds, cost.peak));
        println!("| {} | {standing} | {build} |", one.name);
    }
    println!("| *{standard}, ns* | {} | | | |", nanoseconds.join(" | "));
    Ok(standings)
}

/// The number of rounds in which `one` takes part.
fn rounds<K>(one: &Contestant<K>, style: Style, standard: &str) -> usize {
    match style {
        _ if one.name == standard => ROUNDS,
        // Those that cannot batch would only repeat their hits.
        Style::Batched if !one.dictionary.batches() => 0,
        _ if SLOW_PEERS.contains(&one.name) => ROUNDS_OF_SLOW_PEERS,
        _ => ROUNDS,
    }
}

/// Nanoseconds for each query, with the cache as a run of other queries leaves it.
fn time<K: Key>(one: &Contestant<K>, queries: &Queries<K>, style: Style) -> Result<f64> {
    let dictionary = &one.dictionary;
    std::hint::black_box(dictionary.batched(&queries.keys[queries.keys.len() * 3 / 4..]));
    let (seconds, sum) = seconds(|| match style {
        Style::OneByOne => dictionary.one_by_one(&queries.keys),
        Style::Batched => dictionary.batched(&queries.keys),
        Style::Chained => dictionary.chained(queries),
    });
    if sum != queries.answers.iter().fold(0, |sum, answer| digest(sum, answer.map(u64::from))) {
        return Err(format!("{} gave a wrong answer", one.name).into());
    }
    Ok(seconds * 1e9 / queries.keys.len() as f64)
}
