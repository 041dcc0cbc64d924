//! The key sets that lookups are raced on, and the summary of the races.

use std::collections::HashSet;
use std::path::Path;

use crate::chart::Chart;
use crate::contestants::{Field, Str, any_case, embedded, integers, pairs, strings, texts};
use crate::keys::{self, Key, KeySet, Spelling, UKRAINIAN, WORDS};
use crate::measure::heading;
use crate::race::{self, BASELINE, Standing, WORKLOADS};
use crate::setup::{Result, root};

/// Races on the sets, and among the peers, whose names `choice` has parts of: `words+ids:phf`.
pub fn run(folder: &Path, choice: &str) -> Result {
    let (sets, peers) = choice.split_once(':').unwrap_or((choice, ""));
    let mut season = Season { folder, sets, peers, summary: Vec::new(), chart: Chart::default() };
    macro_rules! embedded {
        ($($name:literal: $module:ident,)*) => {$(
            season.race($name, || KeySet::words(embedded::$module::KEYS), embedded::$module::enter)?;
        )*};
    }
    embedded! {
        "38 keywords, embedded": keywords,
        "181 three-letter codes, embedded": codes,
        "1,000 words, embedded": words,
        "2,500 names of 10 to 70 bytes, embedded": names,
        "37 keywords in any case, embedded": keywords_any_case,
        "2,500 names in any case, embedded": names_any_case,
    }
    season.race("3,000 words", || some_words(3_000), strings::enter)?;
    season.race("3,000 u64", || KeySet::integers(3_000), integers::enter)?;
    season.race("663,473 words", || KeySet::words(&WORDS), strings::enter)?;
    season.race("1M words in two languages", two_languages, strings::enter)?;
    season.race("10M ids", || KeySet::generated(10_000_000, keys::id), strings::enter)?;
    season.race("3M URLs", || KeySet::generated(3_000_000, keys::url), strings::enter)?;
    season.race("5M paths", || KeySet::generated(5_000_000, keys::path), strings::enter)?;
    season.race("2M hex digests", || KeySet::generated(2_000_000, keys::digest), strings::enter)?;
    let domains = || KeySet::generated(1_000_000, keys::domain).with_values(|_| (0, 0));
    season.race("1M domain names, a set", domains, strings::enter_sets)?;
    season.race("630,791 words in any case", distinct_in_any_case, any_case::enter)?;
    let answer_and_size = |text: String| (keys::read_text(&text), text.len());
    season.race(
        "663,473 words to text",
        || KeySet::words(&WORDS).with_values(|index| answer_and_size(keys::text(index))),
        |field, words| texts::enter(field, words, &keys::pack((0..words.len()).map(keys::text))),
    )?;
    let pairs = || KeySet::generated(1_000_000, keys::place).map(pairs::Pair::split);
    season.race("1M pairs of short strings", pairs, pairs::enter)?;
    season.race("1M u64", || KeySet::integers(1_000_000), integers::enter)?;
    season.race("10M u64", || KeySet::integers(10_000_000), integers::enter)?;

    let workloads = WORKLOADS.map(|workload| workload.name);
    heading(
        "Summary",
        &[&["Keys"][..], &workloads, &["bytes/key", "best peer", "its hit, half, chain"]].concat(),
    );
    season.summary.iter().for_each(|row| println!("{row}"));
    season.chart.save(&root().join("bench/target/lookups.svg"))
}

/// `count` of the words, evenly spaced.
fn some_words(count: usize) -> KeySet<Str> {
    KeySet::words(&Vec::from_iter((0..count).map(|index| WORDS[index * WORDS.len() / count])))
}

/// English and Ukrainian, half of each.
fn two_languages() -> KeySet<Str> {
    let ukrainian = UKRAINIAN.iter().step_by(3).take(500_000);
    KeySet::words(&WORDS[..500_000].iter().chain(ukrainian).copied().collect::<Vec<_>>())
}

fn distinct_in_any_case() -> KeySet<Str> {
    let mut seen = HashSet::new();
    let words = WORDS.iter().filter(|word| word.is_ascii() && seen.insert(word.to_lowercase()));
    KeySet::words(&words.copied().collect::<Vec<_>>())
}

struct Season<'a> {
    folder: &'a Path,
    sets: &'a str,
    peers: &'a str,
    summary: Vec<String>,
    chart: Chart,
}

impl Season<'_> {
    fn race<K: Key>(
        &mut self,
        set: &str,
        keys: impl FnOnce() -> KeySet<K>,
        enter: impl FnOnce(&mut Field<'_, K>, &[K]) -> Result,
    ) -> Result {
        let chosen = |choice: &str, name: &str| choice.split('+').any(|part| name.contains(part));
        if !chosen(self.sets, set) {
            return Ok(());
        }
        let invited = &|name: &str| is_ours(name) || name == BASELINE || chosen(self.peers, name);
        let (keys, spelling) = (keys(), Spelling::AsStored);
        let mut field = Field { contestants: Vec::new(), folder: self.folder, spelling, invited };
        enter(&mut field, &keys.present)?;
        let standings = race::run(set, &keys, &field.contestants, BASELINE)?;
        self.chart.add(set, standings.iter().filter(|one| one.name == "fks" || !is_ours(one.name)));
        let (ours, peers): (Vec<_>, Vec<_>) = standings.iter().partition(|one| is_ours(one.name));
        let best = peers.into_iter().min_by(|a, b| a.ratio("half").total_cmp(&b.ratio("half")));
        let best: &Standing = best.ok_or("no peer")?;
        let [hit, half, chain] = ["hit", "half", "chain"].map(|workload| best.ratio(workload));
        for one in ours.into_iter().filter(|one| matches!(one.name, "fks" | "fks, verified")) {
            let (variant, peer) = (&one.name["fks".len()..], best.name);
            self.summary.push(format!(
                "| {set}{variant} | {one} | {peer} | {hit:.2}, {half:.2}, {chain:.2} |"
            ));
        }
        Ok(())
    }
}

fn is_ours(name: &str) -> bool {
    name.starts_with("fks")
}
