//! The race: every dictionary on every key set.

use std::path::Path;

use crate::Result;
use crate::contestants::{Contestant, digest, embedded, integers, strings};
use crate::keys::{self, Key, KeySet, Queries};
use crate::measure::{heading, interleave, median, seconds};

const ROUNDS: usize = 9;

/// Times are given relative to this contestant's.
const BASELINE: &str = "hashbrown";

#[derive(Clone, Copy, PartialEq)]
enum Style {
    OneByOne,
    Batched,
    Chained,
}

/// Each workload's name, its percentage of hits, and its style.
const WORKLOADS: [(&str, u64, Style); 5] = [
    ("hit", 100, Style::OneByOne),
    ("miss", 0, Style::OneByOne),
    ("half", 50, Style::OneByOne),
    ("batched", 100, Style::Batched),
    ("chain", 100, Style::Chained),
];

/// The relative times of hits on one key set, for the chart.
pub struct Standings {
    pub set: &'static str,
    pub hits: Vec<(String, f64)>,
}

/// Races on each set whose name contains `only`.
pub fn run(folder: &Path, only: &str) -> Result<Vec<Standings>> {
    let strings = |set, keys: KeySet<_>| race(set, &keys, &strings::all(&keys.present, folder)?);
    let integers = |set, keys: KeySet<_>| race(set, &keys, &integers::all(&keys.present, folder)?);
    type Race<'a> = &'a dyn Fn(&'static str) -> Result<Standings>;
    let sets: [(&str, Race<'_>); 7] = [
        ("50 words", &|set| race(set, &KeySet::words(embedded::WORDS_50), &embedded::fifty()?)),
        ("1,000 words", &|set| {
            race(set, &KeySet::words(embedded::WORDS_1000), &embedded::thousand()?)
        }),
        ("663,473 words", &|set| strings(set, KeySet::words(&keys::WORDS))),
        ("10M ids", &|set| strings(set, KeySet::generated(10_000_000, keys::id))),
        ("3M URLs", &|set| strings(set, KeySet::generated(3_000_000, keys::url))),
        ("1M u64", &|set| integers(set, KeySet::integers(1_000_000))),
        ("10M u64", &|set| integers(set, KeySet::integers(10_000_000))),
    ];
    sets.into_iter().filter(|(set, _)| set.contains(only)).map(|(set, race)| race(set)).collect()
}

fn race<K: Key>(set: &'static str, keys: &KeySet<K>, field: &[Contestant<K>]) -> Result<Standings> {
    let baseline = field.iter().position(|one| one.name == BASELINE).ok_or("no baseline")?;
    let mut rows: Vec<_> = field.iter().map(|one| vec![one.name.to_owned()]).collect();
    let mut nanoseconds = vec![format!("*{BASELINE}, ns*")];
    let mut hits = Vec::new();
    for (workload, percent_present, style) in WORKLOADS {
        // Those that cannot batch would only repeat their hits.
        let runs = |index: &usize| {
            style != Style::Batched || *index == baseline || field[*index].dictionary.batches()
        };
        let runners: Vec<_> = (0..field.len()).filter(runs).collect();
        let queries = keys.queries(percent_present);
        if let Some(wrong) = field.iter().find(|one| !one.dictionary.is_right(&queries)) {
            return Err(format!("{} gave a wrong answer on {set}", wrong.name).into());
        }
        let times =
            interleave(runners.len(), ROUNDS, |turn| time(&field[runners[turn]], &queries, style))?;
        let times_of =
            |index| runners.iter().position(|&runner| runner == index).map(|at| &times[at]);
        let base = times_of(baseline).ok_or("no baseline")?;
        nanoseconds.push(format!("*{:.1}*", median(base.iter().copied())));
        for (index, row) in rows.iter_mut().enumerate() {
            let ratio = times_of(index)
                .map(|own| median(own.iter().zip(base).map(|(own, base)| own / base)));
            row.push(ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
            match (workload, row[0].as_str()) {
                ("hit", name) => hits.extend(ratio.map(|ratio| (name.to_owned(), ratio))),
                ("batched", "fks") => {
                    hits.extend(ratio.map(|ratio| ("fks, get_many".to_owned(), ratio)))
                }
                _ => {}
            }
        }
    }

    let workloads = WORKLOADS.map(|(name, ..)| name);
    heading(set, &[&[""][..], &workloads, &["build, s", "peak, MiB", "bytes/key"]].concat());
    let payload: usize = keys.present.iter().map(|key| key.payload()).sum();
    for (row, one) in rows.iter().zip(field) {
        let build = one.build.filter(|_| keys.present.len() > 1000);
        let build =
            build.map_or("|".to_owned(), |cost| format!("{:.2} | {:.0}", cost.seconds, cost.peak));
        let over =
            |bytes| format!("{:.2}", (bytes as f64 - payload as f64) / keys.present.len() as f64);
        println!("| {} | {build} | {} |", row.join(" | "), one.bytes.map(over).unwrap_or_default());
    }
    println!("| {} | | | |", nanoseconds.join(" | "));
    Ok(Standings { set, hits })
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
