//! The private functions that lead from a string to its keyword.

use fks::Case;
use fks_options::Result;

use super::keywords::Keyword;
use super::options::Options;
use crate::small::Table;
use crate::source::Source;

/// Writes `candidate`, which gives the position in the word array of the only keyword that a string
/// can be, and `matches`, which compares the two.
pub fn write(source: &mut Source, keywords: &[Keyword<'_>], options: &Options) -> Result<()> {
    let distinct = keywords.iter().enumerate().filter(|(_, keyword)| !keyword.is_repeat);
    let (positions, keys): (Vec<_>, Vec<_>) =
        distinct.map(|(position, keyword)| (position, &keyword.text[..])).unzip();
    let case = if options.ignore_case { Case::Ascii } else { Case::Exact };
    let table = Table::new(&keys, case)?;
    table.write_for_strings(source, &keys, case);

    // A check has the length of a keyword. Its other bits, at least three, are from the hash.
    let (shortest, longest) = table.lengths;
    let lengths = (longest - shortest + 1).next_power_of_two();
    let largest =
        [0xFF, 0xFFFF].into_iter().find(|&all| 8 * lengths - 1 <= all).unwrap_or(0xFF_FFFF);
    let (mask, check_type) = (largest & !(lengths - 1), source.narrowest(largest));
    let check =
        |key: usize| (keys[key].len() - shortest) | (table.hashes[key] >> 8) as usize & mask;
    source.fill("\nstatic const ${type} @checks[]", &[("type", &check_type)]);
    source.initialiser(table.keys().map(|key| check(key).to_string()));
    let position_type = source.narrowest(keywords.len() - 1);
    source.fill("\nstatic const ${type} @positions[]", &[("type", &position_type)]);
    source.initialiser(table.keys().map(|key| positions[key].to_string()));

    // If the program can change the word array, a keyword may have become shorter, or null.
    let ends_at_nul = !options.compare_lengths && keys.iter().all(|key| !key.contains(&0));
    let same = match options.can_change_words() {
        false => "@same",
        true if ends_at_nul => "@spells",
        true => "@same_unless_cleared",
    };
    let lower = if options.ignore_case { "@lower" } else { "" };
    source.fill(
        &include_str!("../templates/gperf_candidate.c.in")
            .replace("${lower}", lower)
            .replace("${same}", same),
        &[
            ("ends_at_nul", &u8::from(ends_at_nul)),
            ("shortest", &shortest),
            ("range", &(longest - shortest)),
            ("mask", &mask),
            ("total", &keywords.len()),
        ],
    );
    if options.ignore_case {
        write_case_comparison(source, options);
    }
    Ok(())
}

/// The end of the name of the case-insensitive comparison that gperf would call.
pub fn case_function(options: &Options) -> &'static str {
    match options {
        Options { compare_lengths: true, .. } => "memcmp",
        Options { compare_strncmp: true, .. } => "strncmp",
        _ => "strcmp",
    }
}

/// Defines that comparison and its table, as gperf does, because the user's code may call it.
fn write_case_comparison(source: &mut Source, options: &Options) {
    source.fill(include_str!("../templates/gperf_downcase.c.in"), &[]);
    source.initialiser((0..=u8::MAX).map(|byte| byte.to_ascii_lowercase().to_string()));
    let function = case_function(options);
    let (limit, goes_on) = match function {
        "strcmp" => ("", "$at == 0 || $one[$at - 1]"),
        "strncmp" => (", size_t $len", "$at < $len && ($at == 0 || $one[$at - 1])"),
        _ => (", size_t $len", "$at < $len"),
    };
    let template = include_str!("../templates/gperf_case.c.in");
    source.fill(
        &template.replace("${limit}", limit).replace("${goes_on}", goes_on),
        &[("function", &function), ("FUNCTION", &function.to_uppercase())],
    );
}
