//! The textbook dictionaries, by the places in memory that a lookup reads one after another.
//!
//! They get ideal hash functions, and their keys are taken to lie in their slots or nodes. Chaining
//! has a list for each key, and open addressing two slots for each.

use std::hash::BuildHasher;

use crate::keys::{self, KeySet};
use crate::measure::heading;
use crate::setup::Result;

type Str = &'static str;

/// Gives whether a key is present, and the probes that it took to tell.
type Lookup = Box<dyn Fn(Str) -> (bool, usize)>;

pub fn run() -> Result {
    let KeySet { present, absent, .. } = KeySet::words(&keys::WORDS);
    let tables: [(&str, Lookup); 8] = [
        ("chaining", chains::<1>(&present)),
        ("linear probing", open_addressing(&present, |_, _| 1)),
        ("double hashing", open_addressing(&present, |key, slots| 1 + hash(key, 1, slots - 1))),
        ("two-choice chaining", chains::<2>(&present)),
        ("cuckoo", cuckoo(&present)?),
        ("binary search", binary_search(&present)),
        ("FKS, literal c² layout", literal_fks(&present)),
        ("fks", fks(&present)?),
    ];
    heading(
        "Memory probes on 663,473 words",
        &["", "hit, mean", "hit, worst", "miss, mean", "miss, worst"],
    );
    for (name, lookup) in tables {
        print!("| {name} |");
        for (keys, expected) in [(&present, true), (&absent, false)] {
            let (found, probes): (Vec<_>, Vec<_>) = keys.iter().map(|key| lookup(key)).unzip();
            if found.contains(&!expected) {
                return Err(format!("{name} gave a wrong answer").into());
            }
            let mean = probes.iter().sum::<usize>() as f64 / probes.len() as f64;
            print!(" {mean:.2} | {} |", probes.iter().max().unwrap_or(&0));
        }
        println!();
    }
    Ok(())
}

fn hash(key: Str, function: usize, range: usize) -> usize {
    foldhash::quality::FixedState::with_seed(keys::scramble(function)).hash_one(key) as usize
        % range
}

/// A prime, so that double hashing visits every slot.
fn slots_for(keys: &[Str]) -> usize {
    let is_prime = |&n: &usize| (2..=n.isqrt()).all(|divisor| n % divisor != 0);
    (2 * keys.len()..).find(is_prime).expect("there is no last prime")
}

/// Each key joins the shortest of its `CHOICES` lists. A probe reads a list's head, or a node.
fn chains<const CHOICES: usize>(keys: &[Str]) -> Lookup {
    let mut lists = vec![Vec::new(); keys.len()];
    let choices =
        |key, slots| std::array::from_fn::<_, CHOICES, _>(|choice| hash(key, choice, slots));
    for &key in keys {
        let shortest = choices(key, keys.len()).into_iter().min_by_key(|&list| lists[list].len());
        lists[shortest.unwrap_or(0)].push(key);
    }
    Box::new(move |key| {
        let mut probes = 0;
        for list in choices(key, lists.len()).map(|list| &lists[list]) {
            match list.iter().position(|&other| other == key) {
                Some(node) => return (true, probes + 2 + node),
                None => probes += 1 + list.len(),
            }
        }
        (false, probes)
    })
}

fn open_addressing(keys: &[Str], step: fn(Str, usize) -> usize) -> Lookup {
    let search = move |slots: &[Option<Str>], key| {
        let (mut slot, mut probes) = (hash(key, 0, slots.len()), 1);
        while slots[slot].is_some_and(|other| other != key) {
            (slot, probes) = ((slot + step(key, slots.len())) % slots.len(), probes + 1);
        }
        (slot, probes)
    };
    let mut slots = vec![None; slots_for(keys)];
    for &key in keys {
        let (slot, _) = search(&slots, key);
        slots[slot] = Some(key);
    }
    Box::new(move |key| {
        let (slot, probes) = search(&slots, key);
        (slots[slot].is_some(), probes)
    })
}

/// Two tables, each with a tenth more slots than there are keys: at two slots a key it fails.
fn cuckoo(keys: &[Str]) -> Result<Lookup> {
    let size = keys.len() * 11 / 10;
    let mut tables = [vec![None; size], vec![None; size]];
    for &key in keys {
        let mut sides = (0..1000).map(|kick| kick % 2);
        let homeless =
            sides.try_fold(key, |key, side| tables[side][hash(key, side, size)].replace(key));
        if homeless.is_some() {
            return Err("cuckoo hashing met a cycle".into());
        }
    }
    Ok(Box::new(move |key| {
        let side = (0..2).position(|side| tables[side][hash(key, side, size)] == Some(key));
        (side.is_some(), side.map_or(2, |side| side + 1))
    }))
}

fn binary_search(keys: &[Str]) -> Lookup {
    let mut sorted = keys.to_vec();
    sorted.sort_unstable();
    Box::new(move |key| {
        let (mut rest, mut probes) = (&sorted[..], 0);
        while let Some(&middle) = rest.get(rest.len() / 2) {
            probes += 1;
            rest = match key.cmp(middle) {
                std::cmp::Ordering::Less => &rest[..rest.len() / 2],
                std::cmp::Ordering::Equal => return (true, probes),
                std::cmp::Ordering::Greater => &rest[rest.len() / 2 + 1..],
            };
        }
        (false, probes)
    })
}

/// m buckets, each with c² cells that point to records: a probe of the bucket, the cell, the record.
fn literal_fks(keys: &[Str]) -> Lookup {
    let mut buckets = vec![Vec::new(); keys.len()];
    keys.iter().for_each(|&key| buckets[hash(key, 0, keys.len())].push(key));
    let solve = |members: &Vec<Str>| {
        let place = |function| {
            let mut cells = vec![None; members.len().pow(2)];
            let fits = |&key: &Str| {
                cells[hash(key, function, members.len().pow(2))].replace(key).is_none()
            };
            members.iter().all(fits).then_some((function, cells))
        };
        (1..).find_map(place).expect("half of all functions fit")
    };
    let tables: Vec<_> = buckets.iter().map(solve).collect();
    Box::new(move |key| match &tables[hash(key, 0, tables.len())] {
        (_, cells) if cells.is_empty() => (false, 1),
        (function, cells) => {
            cells[hash(key, *function, cells.len())].map_or((false, 2), |other| (other == key, 3))
        }
    })
}

/// The real image: a probe of the bucket, whose filter and seed are read at once, and if the filter
/// admits the key, one of its cell.
fn fks(keys: &[Str]) -> Result<Lookup> {
    let image = fks::Image::from_bytes(fks_compiler::Table::from_keys(keys).to_bytes()?)?;
    Ok(Box::new(move |key| {
        let trace = image.explain(key.as_bytes());
        (trace.found, 1 + usize::from(trace.cell.is_some()))
    }))
}
